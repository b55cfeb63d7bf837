-- What a registry reads. docs/reference/sql.md is their contract.

CREATE OR REPLACE VIEW delegations AS
SELECT name AS domain, parent, hosts AS name_servers, glue, d.ds,
       CASE WHEN d.ds = '{}' THEN NULL WHEN low_until > now() THEN low_ttl
            ELSE coalesce(normal_ttl, (SELECT default_ttl FROM control)) END AS ds_ttl,
       CASE WHEN d.ds <> '{}' AND low_until > now() THEN low_until END AS low_ttl_until,
       automation, suspended, registrar, statuses,
       scanned_at, outcome, reason, detail, CASE WHEN outcome IS NOT NULL THEN coalesce(s.ds, d.ds) END AS verdict_ds,
       dry_run, due_at AS next_scan, is_in_zone(hosts, statuses) AS in_zone
FROM delegation d LEFT JOIN schedule s USING (name);

CREATE OR REPLACE VIEW contacts AS
SELECT name AS domain, tech, registrant FROM delegation;

CREATE OR REPLACE VIEW registrars AS
SELECT id, automates, can_remove_ds, notify_endpoint FROM registrar;

CREATE OR REPLACE VIEW history AS
SELECT id, time, name AS domain, trigger, actor, outcome, reason, detail, ds_before, ds, dry_run, evidence
FROM decision;

CREATE OR REPLACE VIEW changes AS
SELECT position, id, time, name AS domain, parent, kind AS change, channel, ds_before, ds, ttl AS ds_ttl,
       registrar, decision
FROM change;

CREATE OR REPLACE VIEW poll_records AS
SELECT c.id, registrar, c.name AS domain, roid(number) AS roid, c.time, kind AS change, statuses,
       c.ds_before, c.ds, ttl AS ds_ttl, d.detail,
       NOT EXISTS (SELECT FROM poll_queue q WHERE q.change = c.id) AS acknowledged
FROM change c LEFT JOIN decision d ON d.id = c.decision
WHERE channel IN ('automation', 'void') AND kind <> 'ttl' AND registrar IS NOT NULL;

CREATE OR REPLACE VIEW undelivered AS
SELECT receiver, o.name AS domain, o.change AS id, c.time, kind AS change, attempts, ready_at AS next_attempt, error
FROM outbox o JOIN change c ON c.id = o.change
UNION ALL
SELECT receiver, name, id, time, event ->> 'event', attempts, ready_at, error FROM message;

-- A position that is not stored was given before a restore or a failover, and later ones are higher. But if one run of
-- the server has numbered changes on both sides of it, the clock was behind, and the reader would miss some.
CREATE OR REPLACE FUNCTION is_unsound_cursor(cursor bigint) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT cursor > (SELECT pruned_position FROM control)
       AND NOT EXISTS (SELECT FROM change WHERE position IN (cursor, least(cursor, 1::bigint << 62) + 1))
       AND (SELECT server_run FROM change WHERE position < cursor ORDER BY position DESC LIMIT 1)
           = coalesce((SELECT server_run FROM change WHERE position > cursor ORDER BY position LIMIT 1), server_run())
$$;

CREATE OR REPLACE FUNCTION changes_after(cursor bigint, most integer DEFAULT 1000)
RETURNS SETOF changes LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF most < 0 THEN
        PERFORM refuse(format('cannot return %s changes', most));
    ELSIF cursor > 0 AND cursor < (SELECT pruned_position FROM control) THEN
        RAISE SQLSTATE '72000' USING
            MESSAGE = format('changes after position %s have been pruned', cursor),
            HINT = 'Read cdsagent.delegations afresh, and follow the feed from its end.';
    ELSIF is_unsound_cursor(cursor) THEN
        RAISE SQLSTATE '72000' USING
            MESSAGE = format('the feed has no position %s; the database may have been restored', cursor),
            HINT = 'Read cdsagent.delegations afresh, and follow the feed from its end.';
    END IF;
    RETURN QUERY SELECT * FROM changes WHERE position > coalesce(cursor, 0) ORDER BY position LIMIT most;
END $$;
