-- What `import --after-restore` adds to an import. The file has what the parent publishes, and the store is old.

-- The copies of served zones are old too, and are not served until they have been fetched afresh. Signers may have seen
-- versions that are lost, so the serial is raised above any that those can have had. True if `parent` is served.
-- The rows are locked before the import's own lock, as a transfer does.
CREATE OR REPLACE FUNCTION restore_served_zones(parent text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    WITH marked AS (
        UPDATE zone z SET restored = true, afresh = true, holder = NULL, refresh_at = now(), refreshed_at = 'epoch',
            serial = serial + CASE WHEN restored THEN 0
                ELSE least(100000 + 100 * abs(date_part('epoch', now() - refreshed_at)), 2 ^ 30)::bigint END
        WHERE active AND served AND NOT is_catalog AND (name = parent OR parent IS NULL AND name IN (
            SELECT d.parent FROM incoming i JOIN delegation d USING (name) WHERE i.ds IS NOT NULL))
        RETURNING id)
    DELETE FROM zone_step WHERE zone IN (TABLE marked);
    RETURN way_to_parent(parent) IS NOT DISTINCT FROM 'serving';
END $$;

-- What waited when the backup was made has been delivered since, and may have been replaced.
CREATE OR REPLACE FUNCTION restore_queues(zone text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM void_waiting(name) FROM (
        SELECT name FROM outbox JOIN incoming USING (name) WHERE ds IS NOT NULL
        UNION
        SELECT c.name FROM outbox o JOIN change c ON c.id = o.change
        WHERE parent = zone AND NOT EXISTS (SELECT FROM incoming WHERE line > 0)) waiting;
END $$;

-- A TTL that was lowered since the backup is not the usual one, and is still to be restored.
CREATE OR REPLACE FUNCTION restore_low_ttls() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE delegation d SET low_ttl = i.ds_ttl, normal_ttl = coalesce(normal_ttl, ttl_setting('default_ttl')),
        set_by = coalesce(set_by, 'import'),
        low_until = greatest(low_until, now() + make_interval(secs => ttl_setting('low_ttl_period')))
    FROM differing i WHERE d.name = i.name AND i.ds_ttl = ttl_setting('low_ttl')
        AND i.ds_ttl < coalesce(normal_ttl, ttl_setting('default_ttl'));
END $$;

-- The same for the names that the backup lacks, once they have been added.
CREATE OR REPLACE FUNCTION restore_low_ttls_of_new_rows() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE delegation d SET low_ttl = i.ds_ttl, normal_ttl = ttl_setting('default_ttl'), set_by = 'import',
        low_until = now() + make_interval(secs => ttl_setting('low_ttl_period'))
    FROM new_rows i WHERE d.name = i.name AND d.set_by IS NULL AND i.ds_ttl = ttl_setting('low_ttl')
        AND i.ds_ttl < ttl_setting('default_ttl');
END $$;

-- The scans that were lost may have found another request, or heard a server say no. So retries and the wait of
-- bootstrap-delay start again.
CREATE OR REPLACE FUNCTION restore_streaks() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE schedule SET fingerprint = NULL, streak_since = NULL, streak_retry_at = NULL, streak_retries = NULL
    WHERE name IN (SELECT name FROM schedule JOIN incoming USING (name) WHERE fingerprint IS NOT NULL
                   ORDER BY name FOR UPDATE OF schedule);
END $$;

-- Lists the secure domains that are not in the zone, since no file can confirm their DS sets.
CREATE OR REPLACE FUNCTION restore_list_undelegated(zone text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO import_effect SELECT name, 'spared', 'not in the zone, so it keeps the DS set of the backup'
    FROM delegation d WHERE parent = zone AND ds <> '{}' AND NOT is_in_zone(hosts, statuses)
        AND NOT EXISTS (SELECT FROM incoming WHERE name = d.name);
END $$;

-- The set may have come by a request, and then it shares the replay mark with the keys that signed that.
CREATE OR REPLACE FUNCTION restore_ds(key text, records text[]) RETURNS boolean LANGUAGE sql AS $$
    UPDATE delegation SET signed_for = as_set(signed_for || records) WHERE name = key AND signed_for IS NOT NULL;
    SELECT decide_ds(key, records, 'import', 'The parent had this set when the database was restored.', true);
    SELECT touch_if(true, key);
$$;
