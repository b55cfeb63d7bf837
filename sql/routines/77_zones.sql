-- Which zones are followed, and when each is refreshed.

-- Field 0 is the serial, and then come refresh, retry and expire (RFC 1035 §3.3.13).
CREATE OR REPLACE FUNCTION soa_field(soa bytea, field integer) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
    SELECT ('x' || encode(substring(soa FROM length(soa) - 19 + 4 * field FOR 4), 'hex'))::bit(32)::bigint
$$;

CREATE OR REPLACE FUNCTION soa_timer(soa bytea, field integer) RETURNS interval LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT greatest(soa_field(soa, field), 1) * interval '1 s'
$$;

CREATE OR REPLACE FUNCTION has_expired(z zone) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT z.soa IS NULL
        OR z.refreshed_at + greatest(soa_timer(z.soa, 3), soa_timer(z.soa, 1) + soa_timer(z.soa, 2)) < now()
$$;

CREATE OR REPLACE FUNCTION rescan_parents(parents text[], new_trigger text) RETURNS void LANGUAGE sql AS $$
    SELECT touch(ARRAY(SELECT name FROM delegation WHERE parent IN (SELECT unnest(parents) COLLATE "C")), new_trigger)
    WHERE parents <> '{}'
$$;

-- Their delegations stay, so that a mistake in a catalog loses nothing, but are no longer scanned.
CREATE OR REPLACE FUNCTION leave_zones(names text[]) RETURNS void LANGUAGE sql AS $$
    UPDATE zone SET active = false, holder = NULL, notified = false, announce_at = NULL, error = NULL
    WHERE name IN (SELECT unnest(names) COLLATE "C");
    SELECT rescan_parents(names, 'change');
$$;

-- Updates were dropped while these zones were not followed. One that did arrive is harmless to repeat.
CREATE OR REPLACE FUNCTION resume_zones(names text[]) RETURNS void LANGUAGE sql AS $$
    INSERT INTO outbox (receiver, name, change)
    SELECT r.name, d.name, max(c.id)
    FROM receiver r, zone z JOIN delegation d ON d.parent = z.name
    JOIN change c ON (c.name, c.number) = (d.name, d.number)
    WHERE r.name = 'update' AND z.name = ANY (names) AND NOT z.served AND d.superseded <> '{}' AND c.ds = d.ds
      AND c.kind <> 'ttl' AND NOT c.void AND NOT EXISTS (SELECT FROM outbox WHERE receiver = r.name AND name = d.name)
    GROUP BY r.name, d.name;
    NOTIFY cdsagent_outbox;
    SELECT rescan_parents(names, 'change');
$$;

-- `wanted` has objects with the columns of `zone` up to `served`. Returns what has begun and ended, and what clashes.
CREATE OR REPLACE FUNCTION adopt_zones(source text, wanted jsonb, may_migrate boolean)
RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    clashing text[];
    begun text[];
    returned text[];
    ended text[];
    changed bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('zones'));
    CREATE TEMP TABLE listed ON COMMIT DROP AS
    SELECT name COLLATE "C", is_catalog, label, coo, properties, served
    FROM jsonb_to_recordset(wanted)
         AS (name text, is_catalog boolean, label text, coo text, properties jsonb, served boolean);
    ANALYZE listed;
    -- RFC 9432 §5.1: one that is broken or has expired keeps its members, and gains none until it is read again.
    IF NOT may_migrate
            AND EXISTS (SELECT FROM zone z WHERE name = source AND (broken IS NOT NULL OR has_expired(z))) THEN
        DELETE FROM listed l WHERE NOT EXISTS (SELECT FROM zone WHERE name = l.name AND active AND catalog = source);
        UPDATE zone SET afresh = true WHERE name = source AND FOUND;
    END IF;
    -- RFC 9432 §5.2 and §4.3.1. The settings outrank every catalog.
    WITH taken AS (
        DELETE FROM listed l USING zone z
        WHERE z.name = l.name AND z.active AND source IS NOT NULL AND z.catalog IS DISTINCT FROM source
          AND NOT (may_migrate AND z.coo IS NOT DISTINCT FROM source
                   AND NOT EXISTS (SELECT FROM zone giver WHERE name = z.catalog AND has_expired(giver)))
        RETURNING l.name)
    SELECT ARRAY(SELECT name FROM taken) INTO clashing;
    SELECT array_agg(name), array_agg(name) FILTER (WHERE NOT z.active) INTO begun, returned
    FROM listed LEFT JOIN zone z USING (name) WHERE z.active IS NOT TRUE OR z.catalog IS DISTINCT FROM source;
    -- Rows that stay as they are must not use up ids, nor wait for a transfer that has them locked.
    INSERT INTO zone AS z (name, is_catalog, catalog, label, coo, properties, served)
    SELECT name, is_catalog, source, label, coo, properties, served FROM listed
    EXCEPT SELECT name, is_catalog, catalog, label, coo, properties, served FROM zone WHERE active
    ON CONFLICT (name) DO UPDATE SET
        active = true, is_catalog = excluded.is_catalog, catalog = source, label = excluded.label, coo = excluded.coo,
        properties = excluded.properties, served = excluded.served, was_served = z.was_served OR z.served,
        holder = NULL, refresh_at = now(), failures = 0,
        afresh = z.afresh OR z.label IS DISTINCT FROM excluded.label OR z.is_catalog <> excluded.is_catalog,
        announce_at = CASE WHEN z.serial IS NOT NULL THEN now() END, announcements = 0;
    GET DIAGNOSTICS changed = ROW_COUNT;
    ended := ARRAY(SELECT name FROM zone z WHERE active AND (
        catalog IS NOT DISTINCT FROM source AND NOT EXISTS (SELECT FROM listed WHERE name = z.name)
        OR source IS NULL AND catalog NOT IN (SELECT name FROM listed WHERE is_catalog) AND catalog IS NOT NULL));
    PERFORM leave_zones(ended);
    PERFORM resume_zones(returned) WHERE returned <> '{}';
    UPDATE control SET zones_version = zones_version + 1 WHERE changed > 0 OR ended <> '{}';
    DROP TABLE listed;
    NOTIFY cdsagent_zones;
    RETURN json_build_object('begun', begun, 'ended', ended, 'clashing', clashing);
END $$;

-- Held by each daemon that follows zones, for as long as its session lasts.
CREATE OR REPLACE FUNCTION show_following() RETURNS void LANGUAGE sql AS $$
    SELECT pg_advisory_lock_shared(lock_space(), lock_number('following'))
$$;

-- For an agent whose settings name no zone. The wait is for the session of one that has just stopped following.
CREATE OR REPLACE FUNCTION leave_all_zones() RETURNS json LANGUAGE plpgsql SET lock_timeout = '2s' AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM zone WHERE active) THEN
        RETURN '[]';
    END IF;
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('following'));
    RETURN adopt_zones(NULL, '[]', false) -> 'ended';
EXCEPTION WHEN lock_not_available THEN
    RETURN NULL;
END $$;

-- NULL if it is still `known_version`.
CREATE OR REPLACE FUNCTION zone_directory(known_version bigint) RETURNS json LANGUAGE sql STABLE AS $$
    SELECT json_build_object('version', zones_version, 'zones', (
        SELECT coalesce(json_object_agg(name, properties || jsonb_build_object('is_catalog', is_catalog)), '{}')
        FROM zone WHERE active))
    FROM control WHERE zones_version <> known_version
$$;

-- Returns those that are locked, to be offered again.
CREATE OR REPLACE FUNCTION note_zone_notifications(names text[]) RETURNS json LANGUAGE sql AS $$
    NOTIFY cdsagent_zones;
    WITH noted AS (UPDATE zone SET notified = true WHERE name IN (
        SELECT name FROM zone WHERE name = ANY (names) AND active FOR UPDATE SKIP LOCKED) RETURNING name)
    SELECT to_json(ARRAY(SELECT name FROM zone WHERE name = ANY (names) AND active EXCEPT SELECT name FROM noted));
$$;

-- Until the copy has our update, a return by hand to the set before it would not show as a change.
CREATE OR REPLACE FUNCTION refresh_after_update(change_id bigint) RETURNS void LANGUAGE sql AS $$
    UPDATE zone SET notified = true WHERE name = (
        SELECT name FROM zone WHERE name = (SELECT parent FROM change WHERE id = change_id)
          AND active AND NOT served AND NOT notified FOR UPDATE SKIP LOCKED)
$$;

-- A NOTIFY may have come while no agent listened. Returns what is wrong with each broken catalog.
CREATE OR REPLACE FUNCTION recheck_zones() RETURNS json LANGUAGE sql AS $$
    SELECT note_zone_notifications(ARRAY(SELECT name FROM zone WHERE active));
    SELECT to_json(ARRAY(SELECT name || ': ' || broken FROM zone WHERE active AND is_catalog AND broken IS NOT NULL));
$$;

-- A claim ends with its backend, or else after six hours. `tried_before` keeps a single run from going round.
CREATE OR REPLACE FUNCTION claim_zone(tried_before timestamptz) RETURNS json LANGUAGE sql AS $$
    UPDATE zone z SET holder = pg_backend_pid(), notified = false, tried_at = now(),
                      refresh_at = now() + interval '6 hours'
    WHERE name = (
        SELECT name FROM zone
        WHERE active AND tried_at < tried_before AND (
            refresh_at <= now() OR isfinite(tried_before) AND holder IS NULL
            OR notified AND holder IS NULL AND tried_at < now() - interval '200 ms'
            OR holder IS NOT NULL AND (holder = pg_backend_pid() OR holder NOT IN (SELECT pid FROM pg_stat_activity)))
        ORDER BY NOT is_catalog, NOT notified, refresh_at LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING json_build_object('zone', name, 'is_catalog', is_catalog, 'primaries', properties -> 'primaries',
                                'serial', CASE WHEN NOT afresh THEN soa_field(soa, 0) END)
$$;

-- With no `why`, the copy is as new as the primary's. True if the zone's error has changed.
CREATE OR REPLACE FUNCTION release_zone(key text, why text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    was zone;
BEGIN
    SELECT * INTO was FROM zone WHERE name = key AND holder = pg_backend_pid() FOR UPDATE;
    UPDATE zone SET holder = NULL, error = why, failures = CASE WHEN why IS NULL THEN 0 ELSE failures + 1 END,
        refreshed_at = CASE WHEN why IS NULL THEN now() ELSE refreshed_at END,
        refresh_at = CASE WHEN why IS NULL THEN now() + least(soa_timer(soa, 1), '28 days')
                          ELSE least(now() + soa_timer(soa, 2), next_attempt(failures)) END
    WHERE name = was.name;
    IF why IS NULL AND was.soa IS NOT NULL AND has_expired(was) THEN
        PERFORM touch(ARRAY(SELECT name FROM delegation JOIN schedule USING (name)
                            WHERE parent = key AND automation AND reason_is(reason, 'disabled')), 'change');
    END IF;
    IF was.announce_at <= now() THEN
        NOTIFY cdsagent_zones; -- take_announcement may have passed over the locked row
    END IF;
    RETURN was.name IS NOT NULL AND was.error IS DISTINCT FROM why;
END $$;

CREATE OR REPLACE FUNCTION known_zone(key text) RETURNS zone LANGUAGE plpgsql AS $$
DECLARE
    z zone;
BEGIN
    SELECT * INTO z FROM zone WHERE name = key FOR UPDATE;
    PERFORM refuse(format('%s is not a zone that is followed by transfer', key)) WHERE NOT FOUND;
    RETURN z;
END $$;

CREATE OR REPLACE FUNCTION zone_json(z zone) RETURNS json LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'zone', z.name, 'is_catalog', z.is_catalog, 'followed', z.active, 'catalog', z.catalog, 'served', z.served,
        'primary_serial', soa_field(z.soa, 0), 'serial', z.serial % 4294967296, 'refreshed', rfc3339(z.refreshed_at),
        'expired', has_expired(z), 'error', coalesce(z.error, z.broken), 'properties', z.properties)
$$;

CREATE OR REPLACE FUNCTION request_refresh(key text, force boolean) RETURNS json LANGUAGE sql AS $$
    SELECT refuse(format('%s is no longer followed', key)) WHERE NOT (known_zone(key)).active;
    NOTIFY cdsagent_zones;
    UPDATE zone z SET holder = NULL, refresh_at = now(), afresh = afresh OR force, forced = forced OR force
    WHERE name = key RETURNING zone_json(z);
$$;

CREATE OR REPLACE FUNCTION drop_copy(key text) RETURNS void LANGUAGE sql AS $$
    WITH gone AS (DELETE FROM zone WHERE name = key RETURNING id),
         steps AS (DELETE FROM zone_step WHERE zone = (SELECT id FROM gone)),
         queued AS (DELETE FROM unserved WHERE zone = (SELECT id FROM gone))
    DELETE FROM zone_record WHERE zone = (SELECT id FROM gone)
$$;

-- For a file that has a whole zone. One that is no longer followed is maintained again.
CREATE OR REPLACE FUNCTION take_over_zone(key text) RETURNS void LANGUAGE sql AS $$
    SELECT refuse_if_served(key);
    -- The lock is in a subquery, since a select list is worked out before its row is locked.
    SELECT drop_copy(key), rescan_parents(ARRAY[key], 'change')
    FROM (SELECT FROM zone WHERE name = key AND NOT active FOR UPDATE) left_zone;
$$;

-- One that the settings or a catalog still name is followed again from the next start.
CREATE OR REPLACE FUNCTION forget_zone(key text, force boolean) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    z zone;
    removed bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('zones'));
    z := known_zone(key); -- on its own, since the planner drops the call from a condition that `force` decides
    PERFORM refuse(format('%s is still followed; if no agent is set to follow it any more, give --force', key))
    WHERE z.active AND NOT force;
    PERFORM leave_zones(ARRAY(SELECT name FROM zone WHERE catalog = key AND active)), drop_copy(key);
    -- Locked first, so that one that is being moved to another parent stays. Then as in remove_delegation.
    PERFORM FROM schedule WHERE name IN (SELECT name FROM delegation WHERE parent = key) ORDER BY name FOR UPDATE;
    WITH held AS (DELETE FROM schedule WHERE name IN (SELECT name FROM delegation WHERE parent = key) RETURNING name)
    DELETE FROM delegation WHERE name IN (SELECT name FROM held);
    GET DIAGNOSTICS removed = ROW_COUNT;
    DELETE FROM parent_zone WHERE name = key;
    DELETE FROM edition WHERE parent = (SELECT parent FROM edition WHERE parent = key FOR UPDATE SKIP LOCKED);
    UPDATE control SET zones_version = zones_version + 1;
    RETURN json_build_object('zone', key, 'removed', removed);
END $$;
