-- The version of a followed zone that is served: the primary's records, with our DS sets and our serial.

CREATE OR REPLACE FUNCTION soa_with_serial(soa bytea, serial bigint) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$
    SELECT overlay(soa PLACING substring(int8send(serial) FROM 5) FROM length(soa) - 19 FOR 4)
$$;

CREATE OR REPLACE FUNCTION ds_data(record text) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$
    SELECT substring(int8send(split_part(record, ' ', 1)::bigint * 65536 + split_part(record, ' ', 2)::bigint * 256
                              + split_part(record, ' ', 3)::bigint) FROM 5) || decode(split_part(record, ' ', 4), 'hex')
$$;

CREATE OR REPLACE FUNCTION serve_ds(z zone, names text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    WITH asked AS (SELECT DISTINCT name COLLATE "C", reverse(name) COLLATE "C" AS reversed FROM unnest(names) name),
    wanted AS (
        SELECT reversed, ds_ttl AS ttl, ds_data(record) AS data
        FROM asked JOIN delegations ON domain = name, unnest(ds) record
        WHERE parent = z.name
          AND EXISTS (SELECT FROM zone_record r WHERE zone = z.id AND r.reversed = asked.reversed AND type = 2)),
    held AS (SELECT reversed, ttl, data FROM asked JOIN zone_record USING (reversed) WHERE zone = z.id AND own),
    gone AS (
        DELETE FROM zone_record r USING (TABLE held EXCEPT TABLE wanted) old
        WHERE zone = z.id AND own AND (r.reversed, r.data) = (old.reversed, old.data) RETURNING r.*),
    new AS (
        INSERT INTO zone_record SELECT z.id, 43, ttl, true, false, reversed, data
        FROM (TABLE wanted EXCEPT TABLE held) fresh
        RETURNING *)
    INSERT INTO zone_step (zone, previous, added, type, ttl, reversed, data)
    SELECT z.id, z.serial, added, type, ttl, reversed, data
    FROM (SELECT false AS added, * FROM gone UNION ALL SELECT true, * FROM new) steps WHERE z.serial IS NOT NULL;
END $$;

-- It starts from the time and the primary's serial, so that it rises even past a lost database or an earlier set-up.
-- No step is as long as half the circle (RFC 1982 §3.1).
CREATE OR REPLACE FUNCTION next_serial(previous bigint, soa bytea) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT least(previous + 2147483647,
                 greatest(previous + 1, date_part('epoch', now())::bigint, soa_field(soa, 0) + 1))
$$;

-- The caller holds the zone's lock, and has stored the steps for other types.
-- A version is made only if anything differs.
CREATE OR REPLACE FUNCTION serve_version(z zone, names text[], new_soa bytea, new_ttl integer)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    new_serial bigint := next_serial(z.serial, new_soa);
BEGIN
    PERFORM serve_ds(z, names);
    IF z.serial IS NOT NULL AND (soa_with_serial(z.soa, 0), z.soa_ttl) = (soa_with_serial(new_soa, 0), new_ttl)
            AND NOT EXISTS (SELECT FROM zone_step WHERE zone = z.id AND previous = z.serial) THEN
        RETURN;
    END IF;
    INSERT INTO zone_step (zone, previous, added, type, ttl, reversed, data)
    SELECT z.id, z.serial, added, 6, ttl, reverse(z.name), soa
    FROM (VALUES (false, z.soa_ttl, soa_with_serial(z.soa, z.serial)),
                 (true, new_ttl, soa_with_serial(new_soa, new_serial))) AS ends (added, ttl, soa)
    WHERE z.serial IS NOT NULL;
    -- Times need not be in the order of the steps, and those that stay must have no gap.
    DELETE FROM zone_step WHERE zone = z.id AND previous <= (
        SELECT max(previous)
        FROM (SELECT previous, time FROM zone_step WHERE zone = z.id ORDER BY previous LIMIT 16) oldest
        WHERE time < now() - interval '7 days');
    UPDATE zone SET serial = new_serial, announce_at = now(), announcements = 0 WHERE id = z.id;
    NOTIFY cdsagent_zones;
END $$;

-- One zone's waiting DS changes become one version. False if there was none to take.
CREATE OR REPLACE FUNCTION serve_changes() RETURNS boolean
LANGUAGE plpgsql SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off AS $$
DECLARE
    z zone;
    names text[];
BEGIN
    SELECT * INTO z FROM zone WHERE id = ANY (ARRAY(SELECT DISTINCT zone FROM unserved)) AND serial IS NOT NULL
    ORDER BY serial LIMIT 1 FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    WITH taken AS (DELETE FROM unserved WHERE zone = z.id RETURNING name) SELECT array_agg(name) INTO names FROM taken;
    PERFORM serve_version(z, names, z.soa, z.soa_ttl);
    RETURN true;
END $$;

-- Whether it has records, or names below it.
CREATE OR REPLACE FUNCTION is_node(z zone, owner text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    back text COLLATE "C" := reverse(owner);
BEGIN
    RETURN owner = z.name OR EXISTS (SELECT FROM zone_record WHERE zone = z.id AND reversed = back)
        OR EXISTS (SELECT FROM zone_record WHERE zone = z.id AND reversed > back || '.' AND reversed < back || '/');
END $$;

-- By itself, or by a wildcard at its closest encloser (RFC 4592 §3.3.1).
CREATE OR REPLACE FUNCTION is_matched(z zone, owner text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    encloser text := owner;
BEGIN
    WHILE encloser <> '.' AND NOT is_node(z, encloser) LOOP
        encloser := name_above(encloser);
    END LOOP;
    RETURN encloser = owner OR is_node(z, '*.' || ltrim(encloser, '.'));
END $$;

-- NULL while the zone cannot be served. With `owner`, it has what a DS query for that name needs.
CREATE OR REPLACE FUNCTION served_state(key text, owner text) RETURNS json
LANGUAGE plpgsql STABLE SET enable_seqscan = off AS $$
DECLARE
    z zone := (SELECT stored FROM zone stored
               WHERE name = key AND active AND serial IS NOT NULL AND NOT has_expired(stored));
    back text COLLATE "C" := reverse(owner);
BEGIN
    IF z.id IS NULL THEN
        RETURN NULL;
    END IF;
    RETURN json_build_object(
        'id', z.id, 'serial', z.serial, 'soa', encode(soa_with_serial(z.soa, z.serial), 'hex'), 'soa_ttl', z.soa_ttl,
        'ds', (SELECT json_agg(json_build_object('ttl', ttl, 'data', encode(data, 'hex')))
               FROM zone_record WHERE zone = z.id AND reversed = back AND own),
        'exists', owner IS NOT NULL AND is_matched(z, owner),
        'below_cut', owner IS NOT NULL AND is_below_cut(z.id, key, owner));
END $$;

-- RFC 1996 §3.6: it is sent again until it is acknowledged, a few times.
CREATE OR REPLACE FUNCTION take_announcement() RETURNS json LANGUAGE sql AS $$
    UPDATE zone SET announcements = announcements + 1,
                    announce_at = CASE WHEN announcements < 7 THEN next_attempt(announcements + 1) END
    WHERE name = (SELECT name FROM zone WHERE announce_at <= now() AND active
                  ORDER BY announce_at LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING json_build_object('zone', name, 'serial', serial, 'soa', encode(soa_with_serial(soa, serial), 'hex'),
                                'soa_ttl', soa_ttl, 'notify', properties -> 'notify', 'tries', announcements)
$$;

CREATE OR REPLACE FUNCTION announcement_done(key text, of_serial bigint) RETURNS void LANGUAGE sql AS $$
    UPDATE zone SET announce_at = NULL
    WHERE name = (SELECT name FROM zone WHERE name = key AND serial = of_serial FOR UPDATE SKIP LOCKED)
$$;
