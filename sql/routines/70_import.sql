-- An import, in one transaction: begin_import, COPY into incoming, finish_import. NULL means "not mentioned".
-- With nothing stored there is nothing to compare: begin_first_load, COPY into delegation, finish_first_load.

-- False if anything is stored.
CREATE OR REPLACE FUNCTION begin_first_load() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM delegation) THEN
        RETURN false;
    END IF;
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    RETURN NOT EXISTS (SELECT FROM delegation) AND NOT EXISTS (SELECT FROM departed);
END $$;

CREATE OR REPLACE FUNCTION finish_first_load(zone text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
BEGIN
    IF has_label_rules() THEN
        INSERT INTO unindexed SELECT name FROM delegation ON CONFLICT (name) DO UPDATE SET name = excluded.name;
    END IF;
    PERFORM declare_parent(zone), take_over_zone(zone);
    -- Another channel may have added a few meanwhile, each with its schedule row.
    INSERT INTO schedule (name) SELECT name FROM delegation WHERE name NOT IN (SELECT name FROM schedule);
    GET DIAGNOSTICS added = ROW_COUNT;
    NOTIFY cdsagent_schedule;
    RETURN json_build_object('added', added, 'changed', 0, 'removed', 0, 'spared', 0, 'unchanged', 0,
                             'examples', ARRAY(
        SELECT json_build_object('action', 'added', 'domain', name, 'what', NULL)
        FROM delegation ORDER BY name LIMIT 100));
END $$;

CREATE OR REPLACE FUNCTION begin_import() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE incoming (
        line bigint, name text COLLATE "C", hosts text[], glue text[], ds text[], ds_ttl integer,
        automation boolean, statuses text[], registrar text COLLATE "C", tech text, registrant text) ON COMMIT DROP;
    CREATE TEMP TABLE import_effect (name text COLLATE "C", action text, what text) ON COMMIT DROP;
END $$;

CREATE OR REPLACE FUNCTION import_refuse_repeats(file text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM incoming WHERE line IN (
        SELECT line FROM (SELECT line, row_number() OVER (
            PARTITION BY name, hosts, glue, ds, ds_ttl, automation, statuses, registrar, tech, registrant ORDER BY line)
            FROM incoming WHERE name IN (SELECT name FROM incoming GROUP BY name HAVING count(*) > 1)) numbered
        WHERE row_number > 1);
    PERFORM refuse(format('%s:%s: %s is on line %s too, with other values', file, max(line), name, min(line)))
    FROM incoming GROUP BY name HAVING count(*) > 1 ORDER BY max(line) LIMIT 1;
    -- A registrar learns the name servers from the registry.
    PERFORM refuse(format('%s:%s: %s is not a known delegation, and has no name servers', file, line, name))
    FROM (SELECT line, name FROM incoming i
          WHERE hosts IS NULL AND NOT is_registrar_role() AND NOT EXISTS (SELECT FROM delegation WHERE name = i.name)
          ORDER BY line LIMIT 1) unknown;
END $$;

-- A file may be older than an EPP create, and a zone has no place for a domain that is on hold.
CREATE OR REPLACE FUNCTION is_kept_by_epp(d delegation) RETURNS boolean LANGUAGE sql STABLE COST 1000 AS $$
    SELECT EXISTS (SELECT FROM registration
                   WHERE name = d.name AND (creator IS NOT NULL OR NOT is_in_zone(d.hosts, d.statuses)))
        OR NOT is_in_zone(d.hosts, d.statuses)
           AND EXISTS (SELECT FROM registrar WHERE id = d.registrar AND password_hash IS NOT NULL)
$$;

-- What EPP has done within a day is likely to be newer than the file. DS sets have a rule of their own.
-- It follows import_compare, under whose locks no further command can slip in.
CREATE OR REPLACE FUNCTION import_spare_epp() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    WITH deleted AS (SELECT name FROM departed WHERE superseded IS NOT NULL AND time > now() - interval '1 day'),
         not_changed AS (DELETE FROM differing WHERE name IN (TABLE deleted)),
         not_added AS (DELETE FROM newcomers WHERE name IN (TABLE deleted)),
         gone AS (DELETE FROM incoming WHERE name IN (TABLE deleted) RETURNING name)
    INSERT INTO import_effect SELECT name, 'spared', 'deleted over EPP' FROM gone;
    WITH spared AS (
        UPDATE differing i SET hosts = NULL, glue = NULL, automation = NULL, statuses = NULL, registrar = NULL
        FROM registration r JOIN delegation d USING (name)
        WHERE i.name = r.name AND greatest(created_at, updated_at, transferred_at) > now() - interval '1 day'
          AND (i.hosts <> d.hosts OR i.glue <> d.glue OR i.automation <> d.automation OR i.statuses <> d.statuses
               OR i.registrar <> coalesce(d.registrar, ''))
        RETURNING i.name)
    INSERT INTO import_effect SELECT name, 'spared', 'changed over EPP' FROM spared;
END $$;

-- Locks the names in import_effect, and strikes out those that another channel has meanwhile given a reason to stay.
CREATE OR REPLACE FUNCTION import_confirm_removals(parents text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    ANALYZE import_effect;
    WITH held AS MATERIALIZED (
        SELECT name FROM schedule WHERE name IN (SELECT name FROM import_effect) ORDER BY name FOR UPDATE)
    DELETE FROM import_effect e WHERE NOT EXISTS (SELECT FROM held WHERE name = e.name);
    DELETE FROM import_effect e
    WHERE (SELECT parent <> ALL (parents) OR is_kept_by_epp(d) FROM delegation d WHERE d.name = e.name);
END $$;

-- Removes the names in import_effect. As in remove_delegation, a delegation and its schedule row go in one statement.
CREATE OR REPLACE FUNCTION import_drop() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    WITH held AS (DELETE FROM schedule WHERE name IN (SELECT name FROM import_effect) RETURNING name),
         gone AS (DELETE FROM delegation WHERE name IN (SELECT name FROM held) RETURNING *)
    INSERT INTO departed (name, automation, suspended, statuses, signed_at, hosts, ds, lagging)
    SELECT name, automation, suspended, statuses, signed_at, hosts, ds, superseded FROM gone
    ON CONFLICT (name) DO UPDATE SET
        (time, automation, suspended, statuses, signed_at, hosts, ds, lagging, superseded) =
        (now(), excluded.automation, excluded.suspended, excluded.statuses, excluded.signed_at, excluded.hosts,
         excluded.ds, excluded.lagging, NULL);
END $$;

CREATE OR REPLACE FUNCTION import_remove(parents text[], force boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM refuse_if_served(parent) FROM unnest(parents) parent;
    -- Materialized, since the planner would otherwise call is_kept_by_epp for every delegation, before the join.
    WITH lacking AS MATERIALIZED (
        SELECT name FROM delegation d
        WHERE parent = ANY (parents) AND NOT EXISTS (SELECT FROM incoming WHERE name = d.name))
    INSERT INTO import_effect SELECT name, 'removed' FROM lacking l
    WHERE (SELECT NOT is_kept_by_epp(d) FROM delegation d WHERE d.name = l.name);
    IF FOUND AND NOT force THEN
        PERFORM refuse(format('the file lacks %s of the %s stored delegations of %s, which is over a tenth; if it is '
                              'complete, import it with --force', count(e.name), count(*), parent))
        FROM delegation d LEFT JOIN import_effect e USING (name) WHERE parent = ANY (parents)
        GROUP BY parent HAVING count(e.name) * 10 > count(*);
    END IF;
    PERFORM import_confirm_removals(parents);
    PERFORM import_drop();
END $$;

CREATE OR REPLACE FUNCTION glue_for(glue text[], hosts text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT entry FROM unnest(glue) entry WHERE split_part(entry, ' ', 1) = ANY (hosts))
$$;

-- Picks out and locks the stored delegations about which the file may have news. The new names are settled here
-- too, so that one that is deleted while the import goes on does not count as new.
CREATE OR REPLACE FUNCTION import_compare(zone text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE newcomers ON COMMIT DROP AS
    SELECT * FROM incoming i WHERE NOT EXISTS (SELECT FROM delegation WHERE name = i.name);
    CREATE TEMP TABLE differing ON COMMIT DROP AS
    SELECT i.*, CASE WHEN d.ds <> '{}' THEN d.normal_ttl END AS ttl_before
    FROM incoming i JOIN delegation d USING (name)
    WHERE zone <> d.parent OR i.hosts <> d.hosts OR i.glue <> d.glue OR i.ds <> d.ds
       OR (i.ds IS NOT NULL AND d.superseded <> '{}')
       OR (i.ds_ttl IS NOT NULL AND i.ds_ttl IS DISTINCT FROM d.normal_ttl)
       OR i.automation <> d.automation OR i.statuses <> d.statuses OR i.registrar <> coalesce(d.registrar, '')
       OR i.tech <> coalesce(d.tech, '') OR i.registrant <> coalesce(d.registrant, '');
    ANALYZE differing, newcomers (name);
    PERFORM FROM schedule WHERE name IN (SELECT name FROM differing) ORDER BY name FOR UPDATE;
END $$;

CREATE OR REPLACE FUNCTION import_fields(zone text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    names text[];
BEGIN
    WITH changed AS (
        UPDATE delegation d SET
            parent = coalesce(zone, d.parent), hosts = coalesce(i.hosts, d.hosts),
            glue = coalesce(i.glue, glue_for(d.glue, coalesce(i.hosts, d.hosts))),
            -- A TTL that we lowered is not the parent's choice.
            normal_ttl = coalesce(nullif(i.ds_ttl, d.low_ttl), d.normal_ttl),
            automation = coalesce(i.automation, d.automation), statuses = coalesce(i.statuses, d.statuses),
            registrar = coalesce(i.registrar, d.registrar), tech = coalesce(i.tech, d.tech),
            registrant = coalesce(i.registrant, d.registrant)
        FROM differing i JOIN delegation was USING (name) WHERE d.name = i.name
        RETURNING d.name,
            concat_ws(', ', CASE WHEN d.hosts <> was.hosts THEN 'name servers' END,
                CASE WHEN d.glue <> was.glue THEN 'glue' END, CASE WHEN d.automation <> was.automation THEN 'flag' END,
                CASE WHEN d.statuses <> was.statuses THEN 'statuses' END,
                CASE WHEN d.registrar IS DISTINCT FROM was.registrar THEN 'registrar' END) AS judged,
            concat_ws(', ', CASE WHEN d.parent <> was.parent THEN 'parent' END,
                CASE WHEN d.normal_ttl IS DISTINCT FROM was.normal_ttl THEN 'DS TTL' END,
                CASE WHEN (d.tech, d.registrant) IS DISTINCT FROM (was.tech, was.registrant)
                     THEN 'contacts' END) AS other
    ), noted AS (
        INSERT INTO import_effect SELECT name, 'changed', concat_ws(', ', nullif(judged, ''), nullif(other, ''))
        FROM changed WHERE judged <> '' OR other <> '')
    SELECT ARRAY(SELECT name FROM changed WHERE judged <> '') INTO names;
    PERFORM touch(names, 'change');
END $$;

-- A set that we have replaced since the file last caught up is lag. Any other is the parent's own doing.
CREATE OR REPLACE FUNCTION import_ds(force boolean, excerpt_of text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    secure bigint;
    removals bigint;
BEGIN
    CREATE TEMP TABLE compared ON COMMIT DROP AS
    SELECT name, i.ds, i.ds = d.ds AS same,
           array_position(d.superseded, ds_digest(i.ds)) AS lag
    FROM differing i JOIN delegation d USING (name) WHERE i.ds IS NOT NULL;
    ANALYZE compared;
    SELECT count(*) INTO removals FROM compared WHERE NOT same AND lag IS NULL AND ds = '{}';
    IF removals > 10 AND NOT force THEN
        secure := CASE WHEN excerpt_of IS NULL
                       THEN (SELECT count(*) FROM incoming JOIN delegation d USING (name) WHERE d.ds <> '{}')
                       ELSE (SELECT count(*) FROM delegation WHERE parent = excerpt_of AND ds <> '{}') END;
        PERFORM refuse(format('the %s would remove the DS sets of %s of its %s secure delegations, which is over a '
                              'tenth; if that is meant, %s it with --force',
                              CASE WHEN excerpt_of IS NULL THEN 'file' ELSE 'transfer' END, removals, secure,
                              CASE WHEN excerpt_of IS NULL THEN 'import' ELSE 'refresh' END))
        WHERE removals * 10 > secure;
    END IF;
    INSERT INTO import_effect SELECT name, 'changed', 'DS set' FROM compared
    WHERE CASE WHEN NOT same AND lag IS NULL
               THEN change_by_hand(name, ds, 'import', 'Changed by hand at the parent, as an import shows.') END;
    -- The file may have cut the usual TTL as well, but resolvers hold the earlier set for the earlier one.
    UPDATE delegation d SET low_until = greatest(low_until, clock_timestamp() + make_interval(secs => ttl_before))
    FROM differing i WHERE d.name = i.name AND ttl_before > d.normal_ttl
      AND d.name IN (SELECT name FROM compared WHERE NOT same AND lag IS NULL);
    -- A file that shows the present set may yet be older than a return to it.
    UPDATE delegation d SET superseded = coalesce(superseded[lag:], '{}')
    FROM compared c WHERE d.name = c.name AND d.superseded <> '{}';
END $$;

CREATE OR REPLACE FUNCTION import_add(zone text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
    ruled boolean := has_label_rules();
    is_served boolean := EXISTS (SELECT FROM zone z WHERE z.name = import_add.zone AND served);
BEGIN
    WITH new AS (
        INSERT INTO delegation (name, parent, hosts, glue, ds, normal_ttl, automation, suspended, statuses, registrar,
                                tech, registrant, signed_at, superseded)
        SELECT name, coalesce(zone, name_above(name)), coalesce(i.hosts, '{}'), coalesce(glue, '{}'),
               coalesce(i.ds, '{}'), ds_ttl, coalesce(i.automation, was.automation, true),
               was.suspended IS TRUE AND coalesce(i.ds, '{}') = '{}',
               coalesce(i.statuses, was.statuses, '{}'), registrar, tech, registrant, signed_at,
               coalesce(CASE WHEN is_served AND i.ds = was.ds THEN was.lagging END, '{}')
        FROM newcomers i LEFT JOIN departed was USING (name)
        WHERE NOT EXISTS (SELECT FROM delegation WHERE name = i.name)
        RETURNING name
    ), noted AS (INSERT INTO import_effect SELECT name, 'added' FROM new LIMIT 100
    ), queued AS (INSERT INTO unindexed SELECT name FROM new WHERE ruled
                  ON CONFLICT (name) DO UPDATE SET name = excluded.name) -- as in queue_for_index
    INSERT INTO schedule (name) SELECT name FROM new;
    GET DIAGNOSTICS added = ROW_COUNT;
    NOTIFY cdsagent_schedule;
    RETURN added;
END $$;

-- A `transfer` gives only what has changed, and gives it once.
CREATE OR REPLACE FUNCTION finish_import(file text, zone text, complete boolean, force boolean, transfer boolean)
RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    ANALYZE incoming;
    IF EXISTS (SELECT FROM incoming WHERE line > 0) THEN
        PERFORM import_refuse_repeats(file);
    END IF;
    PERFORM meet_registrar(registrar)
    FROM (SELECT DISTINCT registrar FROM incoming WHERE registrar IS NOT NULL ORDER BY 1) named;
    IF complete THEN
        PERFORM import_remove(CASE WHEN zone IS NULL THEN ARRAY(SELECT DISTINCT name_above(name) FROM incoming)
                                   ELSE ARRAY[zone] END, force);
    END IF;
    PERFORM take_over_zone(zone) WHERE complete;
    PERFORM prune_departed();
    PERFORM import_compare(zone);
    PERFORM import_spare_epp()
    WHERE NOT force AND NOT transfer AND EXISTS (SELECT FROM registration UNION ALL SELECT FROM departed);
    PERFORM import_fields(zone);
    PERFORM import_ds(force, CASE WHEN transfer THEN zone END);
    added := import_add(zone);
    PERFORM declare_parent(name) FROM (SELECT zone AS name WHERE zone IS NOT NULL
                                       UNION SELECT name_above(name) FROM incoming
                                       WHERE zone IS NULL AND added > 0) parents;
    RETURN (
        WITH effect AS (SELECT name, action, string_agg(what, ', ') AS what,
                               row_number() OVER (PARTITION BY action ORDER BY name) AS n
                        FROM import_effect GROUP BY name, action),
             counts AS (SELECT count(*) FILTER (WHERE action = 'changed') AS changed,
                               count(*) FILTER (WHERE action = 'removed') AS removed,
                               count(*) FILTER (WHERE action = 'spared') AS spared FROM effect)
        SELECT json_build_object(
            'added', added, 'changed', changed, 'removed', removed, 'spared', spared,
            'unchanged', (SELECT count(*) FROM incoming) - added - changed,
            'examples', ARRAY(SELECT json_build_object('action', action, 'domain', name, 'what', what)
                              FROM effect WHERE n <= 100 ORDER BY action, name))
        FROM counts);
END $$;
