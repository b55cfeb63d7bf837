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

-- RFC 1982 §3.2. Of two serials that differ by exactly 2^31, neither is the newer.
CREATE OR REPLACE FUNCTION note_serial(zone text, new_serial bigint, force boolean) RETURNS void LANGUAGE sql AS $$
    SELECT refuse(format('the serial of %s is %s, which is %s %s, the last one imported; if this edition is the '
                         'present one, import it with --force', zone, new_serial,
                         CASE ahead WHEN 2147483648 THEN 'neither higher nor lower than' ELSE 'lower than' END, serial))
    FROM edition, mod(new_serial - serial + 4294967296, 4294967296) ahead
    WHERE parent = zone AND ahead >= 2147483648 AND NOT force;
    INSERT INTO edition SELECT zone, new_serial WHERE new_serial IS NOT NULL
    ON CONFLICT (parent) DO UPDATE SET serial = new_serial;
$$;

CREATE OR REPLACE FUNCTION finish_first_load(zone text, serial bigint, force boolean)
RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
BEGIN
    PERFORM note_serial(zone, serial, force);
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

CREATE OR REPLACE FUNCTION import_check_rows(file text) RETURNS void LANGUAGE plpgsql AS $$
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

-- A zone has no place for a domain that is on hold or has no name servers, and a file may be older than an EPP create.
CREATE OR REPLACE FUNCTION is_rightly_missing(d delegation) RETURNS boolean LANGUAGE sql STABLE COST 1000 AS $$
    SELECT NOT is_in_zone('{any.host.}', d.statuses) -- on hold
        OR EXISTS (SELECT FROM registration WHERE name = d.name AND (creator IS NOT NULL OR d.hosts = '{}'))
        OR d.hosts = '{}' AND EXISTS (SELECT FROM registrar WHERE id = d.registrar AND password_hash IS NOT NULL)
$$;

-- What EPP has done within a day is likely to be newer than the file. DS sets have a rule of their own.
-- It runs after import_compare, whose locks keep further EPP commands out.
CREATE OR REPLACE FUNCTION import_spare_epp() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    WITH deleted AS (SELECT name FROM departed WHERE superseded IS NOT NULL AND time > now() - interval '1 day'),
         not_changed AS (DELETE FROM differing WHERE name IN (TABLE deleted)),
         not_added AS (DELETE FROM new_rows WHERE name IN (TABLE deleted)),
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

-- Locks and removes the names in import_effect, except those that another channel has meanwhile given another parent
-- or made rightly missing.
CREATE OR REPLACE FUNCTION import_drop(parents text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    ANALYZE import_effect;
    WITH locked AS MATERIALIZED (
        SELECT name FROM schedule WHERE name IN (SELECT name FROM import_effect) ORDER BY name FOR UPDATE)
    DELETE FROM import_effect e WHERE NOT EXISTS (SELECT FROM locked WHERE name = e.name);
    DELETE FROM import_effect e
    WHERE (SELECT parent <> ALL (parents) OR is_rightly_missing(d) FROM delegation d WHERE d.name = e.name);
    -- As in remove_delegation, a delegation and its schedule row go in one statement.
    WITH locked AS (DELETE FROM schedule WHERE name IN (SELECT name FROM import_effect) RETURNING name),
         gone AS (DELETE FROM delegation WHERE name IN (SELECT name FROM locked) RETURNING *)
    INSERT INTO departed (name, automation, suspended, statuses, signed_at, signed_for, hosts, ds, lagging)
    SELECT name, automation, suspended, statuses, signed_at, signed_for, hosts, ds, superseded FROM gone
    ON CONFLICT (name) DO UPDATE SET
        (time, automation, suspended, statuses, signed_at, signed_for, hosts, ds, lagging, superseded) =
        (now(), excluded.automation, excluded.suspended, excluded.statuses, excluded.signed_at, excluded.signed_for,
         excluded.hosts, excluded.ds, excluded.lagging, NULL);
END $$;

-- The guard against a file or a transfer that is cut short. `what` has a %s each for `removals` and `total`.
CREATE OR REPLACE FUNCTION refuse_over_a_tenth(removals bigint, total bigint, what text, remedy text)
RETURNS void LANGUAGE sql AS $$
    SELECT refuse(format(what || ', which is over a tenth; %s it with --force', removals, total, remedy))
    WHERE removals * 10 > total
$$;

-- In a small zone any one removal is over a tenth, so a few are let through where they are routine: of DS sets, and
-- of delegations in a transfer, which no operator attends. Asking this first also saves counting a large zone.
CREATE OR REPLACE FUNCTION is_more_than_a_few(removals bigint) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT removals > 10
$$;

CREATE OR REPLACE FUNCTION import_remove(parents text[], force boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM refuse_if_served(parent) FROM unnest(parents) parent;
    -- Materialized, since the planner would otherwise call is_rightly_missing for every delegation, before the join.
    WITH lacking AS MATERIALIZED (
        SELECT name FROM delegation d
        WHERE parent = ANY (parents) AND NOT EXISTS (SELECT FROM incoming WHERE name = d.name))
    INSERT INTO import_effect SELECT name, 'removed' FROM lacking l
    WHERE (SELECT NOT is_rightly_missing(d) FROM delegation d WHERE d.name = l.name);
    IF FOUND AND NOT force THEN
        PERFORM refuse_over_a_tenth(count(e.name), count(*), 'the file lacks %s of the %s stored delegations of '
                                    || parent, 'if it is complete, import')
        FROM delegation d LEFT JOIN import_effect e USING (name) WHERE parent = ANY (parents) GROUP BY parent;
    END IF;
    PERFORM import_drop(parents);
END $$;

CREATE OR REPLACE FUNCTION glue_for(glue text[], hosts text[]) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT entry FROM unnest(glue) entry WHERE split_part(entry, ' ', 1) = ANY (hosts))
$$;

-- Selects and locks the stored delegations from which the file may differ. The new names are determined here
-- too, so that one that is deleted while the import goes on does not count as new.
CREATE OR REPLACE FUNCTION import_compare(zone text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE new_rows ON COMMIT DROP AS
    SELECT * FROM incoming i WHERE NOT EXISTS (SELECT FROM delegation WHERE name = i.name);
    CREATE TEMP TABLE differing ON COMMIT DROP AS
    SELECT i.*, CASE WHEN d.ds <> '{}' THEN d.normal_ttl END AS ttl_before, d.hosts AS hosts_before
    FROM incoming i JOIN delegation d USING (name)
    WHERE zone <> d.parent OR i.hosts <> d.hosts OR i.glue <> d.glue OR i.ds <> d.ds
       OR (i.ds IS NOT NULL AND d.superseded <> '{}')
       OR (i.ds_ttl IS NOT NULL AND i.ds_ttl IS DISTINCT FROM d.normal_ttl)
       OR i.automation <> d.automation OR i.statuses <> d.statuses OR i.registrar <> coalesce(d.registrar, '')
       OR i.tech <> coalesce(d.tech, '') OR i.registrant <> coalesce(d.registrant, '');
    ANALYZE differing, new_rows (name);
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

-- Whether a DS change of ours is still waiting to be delivered to the parent, so that a later file may show it.
CREATE OR REPLACE FUNCTION is_publishing(domain text) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM waiting_for(domain) o JOIN change c ON c.id = o.change
                   WHERE kind <> 'ttl' AND NOT is_learnt(channel)
                     AND receiver = coalesce(way_to_parent(parent), receiver))
$$;

-- An edition (a version of the parent zone) shows the present DS set of these names, which they also had earlier.
-- It may date from that earlier time, so replaced sets are forgotten only once three editions in a row show it.
CREATE OR REPLACE FUNCTION note_shown(names text[], edition text) RETURNS void LANGUAGE sql AS $$
    UPDATE delegation d SET
        shown_since = coalesce(shown_since, now()), shown_in = shown_in || edition,
        superseded = CASE WHEN cardinality(shown_in) >= 2 THEN '{}' ELSE superseded END
    WHERE name IN (SELECT name FROM schedule WHERE name IN (SELECT unnest(names) COLLATE "C") FOR UPDATE SKIP LOCKED)
      AND superseded <> '{}' AND edition <> ALL (coalesce(shown_in, '{}')) AND NOT is_publishing(name)
$$;

-- A file that goes on showing a replaced set may be right, if the parent went back by hand before any file showed ours.
-- An UPDATE that has our set as its prerequisite finds that out.
CREATE OR REPLACE FUNCTION ask_parent(d delegation) RETURNS void LANGUAGE sql AS $$
    INSERT INTO outbox (receiver, name, change, ds_before, repeated)
    SELECT r.name, d.name, id, ds, true
    FROM (SELECT name FROM receiver WHERE name = 'update' FOR KEY SHARE) r,
         (SELECT * FROM change WHERE name = d.name AND number = d.number ORDER BY id DESC LIMIT 1) last
    WHERE time < now() - interval '1 day' AND NOT void AND way_to_parent(d.parent) = 'update'
      AND NOT EXISTS (SELECT FROM outbox WHERE receiver = r.name AND name = d.name);
$$;

-- Follows import_ds. The content tells editions apart too, since CSV has no serial and some zones never change theirs.
CREATE OR REPLACE FUNCTION import_note_lag(serial bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    names text[] := ARRAY(SELECT name FROM compared WHERE same AND lag IS NOT NULL);
BEGIN
    IF names <> '{}' THEN
        PERFORM note_shown(names, concat_ws(' ', serial, (
            SELECT sum(hashtextextended(ROW(name, hosts, glue, ds)::text COLLATE "C", 0)) FROM incoming)));
    END IF;
    PERFORM ask_parent(d) FROM compared c JOIN delegation d USING (name) WHERE NOT same AND lag IS NOT NULL;
    -- Where no primary can be asked, only the operator knows which set the parent has.
    INSERT INTO import_effect SELECT name, 'spared', 'the file still has a DS set that was replaced over a day ago'
    FROM compared c JOIN delegation d USING (name)
    WHERE NOT same AND lag IS NOT NULL AND way_to_parent(parent) IS NULL AND NOT is_publishing(name)
      AND NOT EXISTS (SELECT FROM change WHERE name = d.name AND kind <> 'ttl' AND time > now() - interval '1 day');
END $$;

-- If the file has a DS set that we have replaced since it last showed ours, it is only lagging. Any other set was
-- changed at the parent. `transfer_of` is the zone if the rows are from a transfer, which lists only what changed.
CREATE OR REPLACE FUNCTION import_ds(force boolean, transfer_of text, restoring boolean)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    removals bigint;
BEGIN
    UPDATE delegation d SET superseded = '{}' FROM differing i
    WHERE d.name = i.name AND superseded <> '{}' AND shown_since <= now() - interval '30 days';
    CREATE TEMP TABLE compared ON COMMIT DROP AS
    SELECT name, i.ds, i.ds = d.ds AS same,
           CASE WHEN NOT restoring THEN array_position(d.superseded, ds_digest(i.ds)) END AS lag
    FROM differing i JOIN delegation d USING (name) WHERE i.ds IS NOT NULL
        -- A zone file may have the NS records of a name whose DS records `export` still leaves out.
        AND (restoring OR line > 0 OR transfer_of IS NOT NULL OR i.ds <> '{}' OR is_in_zone(d.hosts, d.statuses));
    ANALYZE compared;
    SELECT count(*) INTO removals FROM compared WHERE NOT same AND lag IS NULL AND ds = '{}';
    IF is_more_than_a_few(removals) AND NOT force THEN
        PERFORM refuse_over_a_tenth(
            removals, secure, 'the ' || source || ' would remove the DS sets of %s of its %s secure delegations',
            'if that is meant, ' || command)
        FROM (SELECT count(*), 'file', 'import' FROM incoming JOIN delegation d USING (name) WHERE d.ds <> '{}'
              HAVING transfer_of IS NULL
              UNION ALL
              SELECT count(*), 'transfer', 'refresh' FROM delegation WHERE parent = transfer_of AND ds <> '{}'
              HAVING transfer_of IS NOT NULL) counted (secure, source, command);
    END IF;
    INSERT INTO import_effect SELECT name, 'changed', 'DS set' FROM compared
    WHERE CASE WHEN same OR lag IS NOT NULL THEN false WHEN restoring THEN restore_ds(name, ds)
               ELSE change_by_hand(name, ds, 'import', 'Changed by hand at the parent, as an import shows.') END;
    -- The file may have cut the usual TTL as well, but resolvers hold the earlier set for the earlier one.
    UPDATE delegation d SET low_until = greatest(low_until, clock_timestamp() + make_interval(secs => ttl_before))
    FROM differing i WHERE d.name = i.name AND ttl_before > d.normal_ttl
      AND d.name IN (SELECT name FROM compared WHERE NOT same AND lag IS NULL);
    -- A file that shows the present set may yet be older than a return to it.
    -- The primary of a served zone keeps its old sets, whatever the signer has.
    UPDATE delegation d SET superseded = coalesce(superseded[lag:], '{}'), shown_in = CASE WHEN same THEN shown_in END
    FROM compared c WHERE d.name = c.name AND d.superseded <> '{}'
        AND NOT (restoring AND way_to_parent(d.parent) IS NOT DISTINCT FROM 'serving');
END $$;

-- Follows import_ds, which has recorded what the parent is known to have.
CREATE OR REPLACE FUNCTION import_void_moved() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM void_after_move(name, i.ds) FROM differing i
    WHERE hosts <> hosts_before AND EXISTS (SELECT FROM change WHERE name = i.name AND hosts IS NOT NULL);
    INSERT INTO import_effect SELECT name, 'changed', 'an automated change is void' FROM differing i
    WHERE hosts <> hosts_before
      AND EXISTS (SELECT FROM change WHERE name = i.name AND channel = 'void' AND time >= statement_timestamp());
END $$;

CREATE OR REPLACE FUNCTION import_add(zone text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
    ruled boolean := has_label_rules();
    is_served boolean := EXISTS (SELECT FROM zone z WHERE z.name = import_add.zone AND served);
BEGIN
    WITH new AS (
        INSERT INTO delegation (name, parent, hosts, glue, ds, normal_ttl, automation, suspended, statuses, registrar,
                                tech, registrant, signed_at, signed_for, superseded)
        SELECT name, coalesce(zone, name_above(name)), coalesce(i.hosts, '{}'), coalesce(glue, '{}'),
               coalesce(i.ds, '{}'), ds_ttl, coalesce(i.automation, was.automation, true),
               was.suspended IS TRUE AND coalesce(i.ds, '{}') = '{}',
               coalesce(i.statuses, was.statuses, '{}'), registrar, tech, registrant,
               CASE WHEN signed_at IS NOT NULL AND mark_holds(was.hosts, signed_for, i.hosts, i.ds) THEN signed_at END,
               signed_for,
               coalesce(CASE WHEN is_served AND i.ds = was.ds THEN was.lagging END, '{}')
        FROM new_rows i LEFT JOIN departed was USING (name)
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
CREATE OR REPLACE FUNCTION finish_import(file text, zone text, complete boolean, force boolean, transfer boolean,
                                         serial bigint DEFAULT NULL, restoring boolean DEFAULT false)
RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    added bigint;
BEGIN
    -- The signer's zone gives the DS sets; the names and the serial come from the primary alone.
    IF restoring AND restore_served_zones(zone) THEN
        complete := false;
        serial := NULL;
    END IF;
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    PERFORM refuse_if_served(zone) WHERE complete;
    PERFORM note_serial(zone, serial, force OR transfer); -- a transfer has been checked against the copy
    ANALYZE incoming;
    IF EXISTS (SELECT FROM incoming WHERE line > 0) THEN
        PERFORM import_check_rows(file);
    END IF;
    PERFORM ensure_registrar(registrar)
    FROM (SELECT DISTINCT registrar FROM incoming WHERE registrar IS NOT NULL ORDER BY 1) named;
    IF complete THEN
        PERFORM import_remove(CASE WHEN zone IS NULL THEN ARRAY(SELECT DISTINCT name_above(name) FROM incoming)
                                   ELSE ARRAY[zone] END, force);
    END IF;
    PERFORM take_over_zone(zone) WHERE complete;
    PERFORM prune_departed();
    PERFORM import_compare(zone);
    PERFORM import_spare_epp()
    WHERE NOT (force OR transfer OR restoring) AND EXISTS (SELECT FROM registration UNION ALL SELECT FROM departed);
    PERFORM restore_queues(zone), restore_low_ttls(), restore_streaks(), restore_list_undelegated(zone) WHERE restoring;
    PERFORM import_fields(zone);
    PERFORM import_ds(force, CASE WHEN transfer THEN zone END, restoring);
    PERFORM import_void_moved();
    PERFORM import_note_lag(serial) WHERE NOT transfer;
    added := import_add(zone);
    PERFORM restore_low_ttls_of_new_rows() WHERE restoring;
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
