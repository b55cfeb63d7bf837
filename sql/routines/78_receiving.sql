-- A transfer, in one transaction: begin_receiving, COPY into received, finish_receiving.

CREATE OR REPLACE FUNCTION begin_receiving() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE received (n bigint, removed boolean, inward boolean, type integer, ttl integer,
                                reversed text COLLATE "C", data bytea, value text COLLATE "C") ON COMMIT DROP;
    CREATE TEMP TABLE delta (added boolean, type integer, ttl integer, reversed text COLLATE "C", data bytea)
    ON COMMIT DROP;
END $$;

-- Whether an IXFR starts by removing a record that the copy lacks, so that the two have drifted apart.
CREATE OR REPLACE FUNCTION receiving_has_drifted(z zone) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM (SELECT DISTINCT ON (reversed, type, data) * FROM received ORDER BY reversed, type, data, n) first
        WHERE removed AND NOT EXISTS (SELECT FROM zone_record r WHERE zone = z.id AND NOT own
                                      AND (r.reversed, r.type, r.data) = (first.reversed, first.type, first.data)));
END $$;

-- Brings the copy up to date, and notes in `delta` what that changed, unless it is the first.
CREATE OR REPLACE FUNCTION receiving_update_copy(z zone, is_full boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF z.soa IS NULL THEN
        INSERT INTO zone_record
        SELECT DISTINCT ON (reversed, type, data) z.id, type, ttl, false, inward, reversed, data, value
        FROM received ORDER BY reversed, type, data;
        RETURN;
    END IF;
    CREATE TEMP TABLE latest ON COMMIT DROP AS
    SELECT DISTINCT ON (reversed, type, data) * FROM received ORDER BY reversed, type, data, n DESC;
    ANALYZE latest;
    IF is_full THEN
        WITH gone AS (DELETE FROM zone_record r WHERE zone = z.id AND NOT own AND NOT EXISTS (
            SELECT FROM latest l WHERE (l.reversed, l.type, l.data, l.ttl) = (r.reversed, r.type, r.data, r.ttl))
            RETURNING *)
        INSERT INTO delta SELECT false, type, ttl, reversed, data FROM gone;
    ELSE
        WITH gone AS (DELETE FROM zone_record r USING latest l
                      WHERE zone = z.id AND NOT own AND (l.reversed, l.type, l.data) = (r.reversed, r.type, r.data)
                        AND (l.removed OR l.ttl <> r.ttl) RETURNING r.*)
        INSERT INTO delta SELECT false, type, ttl, reversed, data FROM gone;
    END IF;
    WITH new AS (
        INSERT INTO zone_record SELECT z.id, type, ttl, false, inward, reversed, data, value FROM latest l
        WHERE NOT removed AND NOT EXISTS (SELECT FROM zone_record r WHERE zone = z.id AND NOT own
                                          AND (r.reversed, r.type, r.data) = (l.reversed, l.type, l.data))
        RETURNING *)
    INSERT INTO delta SELECT true, type, ttl, reversed, data FROM new;
    ANALYZE delta;
END $$;

-- The names whose delegations may differ: those of changed records, those whose glue changed, and those below a cut
-- or DNAME that came or went. Starting afresh also undoes what other channels have done to the delegations.
CREATE OR REPLACE FUNCTION receiving_find_touched(z zone) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE touched (reversed text COLLATE "C", new_ds boolean) ON COMMIT DROP;
    IF z.soa IS NULL THEN
        INSERT INTO touched SELECT DISTINCT reversed, true FROM received WHERE type = 2
        UNION SELECT reverse(name), true FROM delegation WHERE parent = z.name;
    ELSE
        INSERT INTO touched SELECT reversed, bool_or(type = 43) AND NOT z.restored FROM (
            SELECT reversed, type FROM delta WHERE type IN (2, 43)
            UNION ALL
            SELECT reversed, 2 FROM received WHERE z.afresh AND type = 2
            UNION ALL
            SELECT reverse(name), 2 FROM delegation WHERE z.afresh AND parent = z.name
            UNION ALL
            SELECT r.reversed, 2 FROM delta d
            JOIN zone_record r ON zone = z.id AND inward AND value = reverse(d.reversed)
            WHERE d.type IN (1, 28)
            UNION ALL
            SELECT below.reversed, 2 FROM delta d, LATERAL (
                SELECT reversed FROM zone_record
                WHERE zone = z.id AND reversed > d.reversed || '.' AND reversed < d.reversed || '/' AND type = 2
                OFFSET 0) below
            WHERE d.type = 39 OR d.type = 2 AND d.reversed <> reverse(z.name)
            UNION ALL
            SELECT r.reversed, 2 FROM delta d, LATERAL (
                SELECT reversed FROM zone_record
                WHERE zone = z.id AND reversed > d.reversed || '.' AND reversed < d.reversed || '/' AND type IN (1, 28)
                OFFSET 0) below
            JOIN zone_record r ON zone = z.id AND inward AND value = reverse(below.reversed)
            WHERE d.type = 39 OR d.type = 2 AND d.reversed <> reverse(z.name) AND EXISTS (
                SELECT FROM zone_record
                WHERE zone = z.id AND reversed >= d.reversed AND reversed < d.reversed || '/' AND type = 39)) names
        GROUP BY reversed;
    END IF;
    ANALYZE touched;
END $$;

CREATE OR REPLACE FUNCTION is_below_cut(zone_id integer, apex text, owner text)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM zone_record WHERE zone = zone_id AND type = 2 AND reversed = ANY (ARRAY(
        SELECT reverse(above) FROM unnest(names_above(owner)) above WHERE length(above) > length(apex))))
$$;

-- RFC 6672 §2.4. The highest cut or DNAME above the name decides, and a DNAME at a cut is the child's.
CREATE OR REPLACE FUNCTION is_below_dname(zone_id integer, apex text, owner text)
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT type = 39 FROM zone_record
            WHERE zone = zone_id AND (type = 39 OR type = 2 AND reversed <> reverse(apex)) AND reversed = ANY (ARRAY(
                SELECT reverse(above) FROM unnest(names_above(owner)) above WHERE length(above) >= length(apex)))
            ORDER BY length(reversed), type LIMIT 1) IS TRUE;
END $$;

CREATE OR REPLACE FUNCTION glue_in_zone(zone_id integer, hosts text[]) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT DISTINCT (reverse(reversed) || ' ' || value) COLLATE "C" FROM zone_record
                 WHERE zone = zone_id AND type IN (1, 28) AND reversed = ANY (ARRAY(SELECT reverse(unnest(hosts))))
                 ORDER BY 1);
END $$;

-- A DS set is mentioned only where it has changed at the primary, since elsewhere ours may be newer.
CREATE OR REPLACE FUNCTION receiving_fill_incoming(z zone) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- For many names, one search of the whole copy is cheaper than a look above each.
    may_have_dname boolean := CASE WHEN EXISTS (SELECT FROM touched OFFSET 1000)
        THEN EXISTS (SELECT FROM zone_record WHERE zone = z.id AND type = 39) ELSE true END;
BEGIN
    INSERT INTO incoming (line, name, hosts, glue, ds, ds_ttl)
    SELECT 0, cut.name, cut.hosts,
           CASE WHEN NOT inward THEN '{}' WHEN NOT may_have_dname THEN glue_in_zone(z.id, cut.hosts)
                ELSE glue_in_zone(z.id, ARRAY(SELECT host FROM unnest(cut.hosts) host
                                              WHERE NOT is_below_dname(z.id, z.name, host))) END,
           CASE WHEN new_ds OR d.name IS NULL THEN coalesce(cut.ds, '{}') END,
           CASE WHEN new_ds OR d.name IS NULL THEN ttl END
    FROM (SELECT reverse(reversed) AS name, new_ds, bool_or(inward) AS inward, min(ttl) FILTER (WHERE type = 43) AS ttl,
                 array_agg(value ORDER BY value) FILTER (WHERE type = 2) AS hosts,
                 array_agg(value ORDER BY value) FILTER (WHERE type = 43) AS ds
          FROM touched JOIN zone_record USING (reversed) WHERE zone = z.id AND NOT own AND type IN (2, 43)
          GROUP BY reversed, new_ds) cut
    LEFT JOIN delegation d USING (name)
    WHERE cut.hosts IS NOT NULL AND cut.name <> z.name
      AND CASE WHEN name_above(cut.name) = z.name THEN true ELSE NOT is_below_cut(z.id, z.name, cut.name) END
      AND CASE WHEN may_have_dname THEN NOT is_below_dname(z.id, z.name, cut.name) ELSE true END
    ORDER BY 2;
    ANALYZE incoming;
END $$;

-- A name that stayed in the store while it was on hold comes back with whatever DS set the primary has. In a served
-- zone that is no change at the primary, and ours stays, unless the name servers differ too.
CREATE OR REPLACE FUNCTION receiving_handle_returned(z zone) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE returned ON COMMIT DROP AS
    SELECT name, i.hosts <> d.hosts AS moved
    FROM (SELECT reverse(reversed) AS name, count(*) FROM delta WHERE type = 2
          GROUP BY reversed HAVING bool_and(added)) new
    JOIN incoming i USING (name) JOIN delegation d USING (name) WHERE count = cardinality(i.hosts) AND NOT z.restored;
    UPDATE incoming i SET ds = '{}' FROM returned r WHERE r.name = i.name AND ds IS NULL AND (moved OR NOT z.served)
        AND NOT EXISTS (SELECT FROM zone_record WHERE zone = z.id AND reversed = reverse(i.name) AND type = 43
                                                  AND NOT own);
END $$;

-- The primary of a served zone never gets our DS sets. So a DS change there is always meant, and is never lag; but the
-- set that it has for a removed delegation that returns may be long out of date.
CREATE OR REPLACE FUNCTION receiving_handle_served(z zone) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    -- The schedule row is the lock, and a verdict takes it first too.
    WITH locked AS MATERIALIZED (
        SELECT name FROM incoming i JOIN delegation d USING (name) JOIN schedule s USING (name)
        LEFT JOIN returned USING (name)
        WHERE z.soa IS NOT NULL AND d.superseded <> '{}' AND i.ds IS NOT NULL AND coalesce(moved, EXISTS (
            SELECT FROM delta WHERE type = 43 AND reversed = reverse(i.name) GROUP BY data HAVING count(*) = 1))
        ORDER BY name FOR UPDATE OF s)
    UPDATE delegation SET superseded = '{}' WHERE name IN (TABLE locked);
    UPDATE incoming i SET ds = was.ds FROM departed was
    WHERE was.name = i.name AND was.hosts = i.hosts AND ds_digest(i.ds) = ANY (was.lagging)
      AND NOT EXISTS (SELECT FROM delegation WHERE name = i.name);
END $$;

CREATE OR REPLACE FUNCTION receiving_remove(z zone) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    removals bigint;
BEGIN
    -- Materialized, as in import_remove.
    WITH lacking AS MATERIALIZED (
        SELECT name FROM touched JOIN delegation d ON name = reverse(reversed)
        WHERE parent = z.name AND NOT EXISTS (SELECT FROM incoming WHERE name = d.name))
    INSERT INTO import_effect SELECT name, 'removed' FROM lacking l
    WHERE (SELECT NOT is_rightly_missing(d) FROM delegation d WHERE d.name = l.name);
    GET DIAGNOSTICS removals = ROW_COUNT;
    IF is_more_than_a_few(removals) AND NOT z.forced THEN
        PERFORM refuse_over_a_tenth(removals, count(*), 'the transfer removes %s of its %s delegations',
                                    'if that is meant, refresh')
        FROM delegation WHERE parent = z.name;
    END IF;
    PERFORM import_drop(ARRAY[z.name]) WHERE removals > 0;
END $$;

CREATE OR REPLACE FUNCTION receiving_import(z zone, serial bigint) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    effect json;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import')), begin_import();
    PERFORM receiving_find_touched(z);
    PERFORM receiving_fill_incoming(z);
    PERFORM receiving_handle_returned(z);
    PERFORM receiving_handle_served(z) WHERE z.served;
    PERFORM receiving_remove(z);
    effect := finish_import(z.name, z.name, false, z.forced, true, serial);
    -- Each version of the copy is an edition, also for the sets that it leaves as they were.
    PERFORM note_shown(ARRAY(
        SELECT name FROM delegation d WHERE parent = z.name AND superseded <> '{}' AND ds = ARRAY(
            SELECT value FROM zone_record
            WHERE zone = z.id AND reversed = reverse(d.name) AND type = 43 AND NOT own ORDER BY value)), serial::text)
    WHERE NOT z.served;
    RETURN effect;
END $$;

-- Returns the import's counts; or `drifted`, or `lost` if the claim no longer stands, and then nothing has changed.
CREATE OR REPLACE FUNCTION finish_receiving(key text, new_soa bytea, new_ttl integer, is_full boolean)
RETURNS json LANGUAGE plpgsql SET work_mem = '64MB' SET default_statistics_target = 10 AS $$
DECLARE
    z zone;
    effect json := '{}';
    is_large boolean;
BEGIN
    -- In the same order as an agent that adopts its settings.
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('zones')) FROM zone WHERE name = key AND is_catalog;
    SELECT * INTO z FROM zone WHERE name = key AND holder = pg_backend_pid() FOR UPDATE;
    IF NOT FOUND THEN
        RETURN '{"lost": true}';
    END IF;
    ANALYZE received;
    -- A zone that the statistics do not know is taken to have one row, and joins with it then take quadratic time.
    is_large := NOT z.is_catalog AND EXISTS (SELECT FROM received OFFSET 1000);
    IF is_large AND z.soa IS NOT NULL THEN
        ANALYZE zone_record;
    END IF;
    IF NOT is_full AND receiving_has_drifted(z) THEN
        RETURN '{"drifted": true}';
    END IF;
    PERFORM receiving_update_copy(z, is_full);
    IF is_large THEN
        ANALYZE zone_record;
    END IF;
    IF NOT z.is_catalog THEN
        effect := receiving_import(z, soa_field(new_soa, 0));
        IF is_large THEN
            ANALYZE delegation;
        END IF;
        INSERT INTO zone_step (zone, previous, added, type, ttl, reversed, data)
        SELECT z.id, z.serial, added, type, ttl, reversed, data FROM delta WHERE type <> 43 AND z.serial IS NOT NULL;
        PERFORM serve_version(z, ARRAY(SELECT reverse(reversed) FROM touched WHERE z.serial IS NOT NULL
                                       UNION ALL
                                       SELECT name FROM delegation
                                       WHERE z.serial IS NULL AND parent = key AND ds <> '{}'),
                              new_soa, new_ttl);
    END IF;
    UPDATE zone SET soa = new_soa, soa_ttl = new_ttl, afresh = false, forced = false, restored = false WHERE name = key;
    RETURN effect;
END $$;
