-- What is forgotten, and when.

CREATE OR REPLACE FUNCTION prune_alerts(cutoff timestamptz) RETURNS void LANGUAGE sql AS $$
    DELETE FROM told WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM told t
        WHERE NOT unresolved AND next_at < now() - interval '7 days'
           OR NOT EXISTS (SELECT FROM delegation WHERE name = t.name)
        FOR UPDATE SKIP LOCKED));
    DELETE FROM mailbox WHERE address IN (
        SELECT address FROM mailbox WHERE NOT opted_out AND rested_at < now() FOR UPDATE SKIP LOCKED);
    DELETE FROM message WHERE id IN (
        SELECT id FROM message WHERE time < cutoff AND attempts > 0 FOR UPDATE SKIP LOCKED);
$$;

CREATE OR REPLACE FUNCTION prune_departed() RETURNS void LANGUAGE sql AS $$
    DELETE FROM departed WHERE name IN (
        SELECT name FROM departed WHERE time < now() - interval '30 days' FOR UPDATE SKIP LOCKED)
$$;

-- One bounded step; true if there may be more. What is undelivered stays, as does each delegation's last decision.
CREATE OR REPLACE FUNCTION prune(retention_ms bigint) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    cutoff timestamptz := now() - retention_ms * interval '1 ms';
    step CONSTANT integer := 5000;
    changes_gone integer;
    decisions_gone integer;
    last_position bigint;
BEGIN
    WITH gone AS (
        DELETE FROM change WHERE id IN (
            SELECT id FROM change WHERE time < cutoff AND NOT EXISTS (SELECT FROM outbox WHERE change = change.id)
            LIMIT step FOR UPDATE SKIP LOCKED)
        RETURNING position)
    SELECT count(*), max(position) INTO changes_gone, last_position FROM gone;
    UPDATE control SET pruned_position = last_position WHERE pruned_position < last_position;
    DELETE FROM decision WHERE id IN (
        SELECT id FROM decision d WHERE time < cutoff
            AND (EXISTS (SELECT FROM decision later WHERE later.name = d.name AND later.id > d.id)
                 OR NOT EXISTS (SELECT FROM delegation WHERE name = d.name))
        LIMIT step FOR UPDATE SKIP LOCKED);
    GET DIAGNOSTICS decisions_gone = ROW_COUNT;
    PERFORM prune_alerts(cutoff), prune_departed();
    DELETE FROM poll_queue WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM poll_queue WHERE change IS NULL AND time < cutoff FOR UPDATE SKIP LOCKED));
    RETURN step IN (changes_gone, decisions_gone);
END $$;
