-- The short way for what nearly every scan finds: no proposal, nothing for the history, and nothing pending.
-- Returns the numbers, from 1, of those that it has not stored, which record_results then deals with.
-- Both must leave the same schedule row. They list its columns apart, since a function for each row is too slow.
CREATE OR REPLACE FUNCTION record_quiet(names text[], leases bigint[], surveys text[], new_outcome text,
                                        new_reason text, new_detail text, quick boolean, interval_ms bigint,
                                        marks bigint[] DEFAULT '{}') -- each a new replay mark, or 0
RETURNS SETOF bigint LANGUAGE plpgsql AS $$
DECLARE
    stored bigint[];
    notified_ms bigint := sweep_ms(true, interval_ms);
    now_ms bigint := epoch_ms(now());
BEGIN
    -- If a crash undoes this, the scans are merely repeated.
    SET LOCAL synchronous_commit = off;
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('pause'));
    IF NOT is_paused() THEN
        WITH held AS (
            SELECT s.ctid, s.name, n, mark, decode(nullif(q.survey, ''), 'hex') AS seen, page_of(s.ctid) AS page,
                   CASE WHEN announces THEN notified_ms ELSE interval_ms END AS every_ms
            FROM unnest(names, leases, surveys, marks) WITH ORDINALITY AS q (name, lease, survey, mark, n)
            JOIN schedule s ON s.name = q.name COLLATE "C" AND s.lease = q.lease
            WHERE again_at IS NULL AND trouble_since IS NULL AND agent_domain IS NULL
            FOR UPDATE OF s SKIP LOCKED
        ), marked AS (
            UPDATE delegation d SET signed_at = mark, signed_for = d.ds FROM held WHERE d.name = held.name AND mark > 0
        ), done AS (
            UPDATE schedule s SET agent = NULL, lease = NULL, scanned_at = now(),
                (due_at, ready_at) = (SELECT at, at FROM (SELECT slot_after(s.name, page, now_ms, every_ms) OFFSET 0)
                                                         slot (at)),
                trigger = 'sweep', padding = NULL, uses_queue = is_swept_by_page(page),
                audited_at = CASE WHEN quick THEN audited_at ELSE now() END, quick_scans = quick_scans + quick::integer,
                survey = coalesce(seen, survey), surveyed_at = CASE WHEN seen IS NULL THEN surveyed_at ELSE now() END,
                outcome = new_outcome, reason = new_reason, detail = new_detail, ds = NULL, dry_run = false,
                ds_broken = false, fingerprint = NULL,
                streak_since = NULL, streak_retry_at = NULL, streak_retries = NULL
            FROM held WHERE s.ctid = held.ctid RETURNING n)
        SELECT array_agg(n) INTO stored FROM done;
    END IF;
    IF cardinality(stored) IS DISTINCT FROM cardinality(names) THEN
        RETURN QUERY SELECT generate_series(1, cardinality(names))::bigint EXCEPT SELECT unnest(stored);
    END IF;
END $$;

-- These touch a batch of rows by key. A plan made while the tables were small must not outlive that.
DO $$
DECLARE
    routine regprocedure;
BEGIN
    FOR routine IN SELECT oid FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace
        AND proname IN ('claim', 'retire_agent', 'admit', 'store_results', 'record_results', 'record_quiet') LOOP
        EXECUTE format('ALTER FUNCTION %s SET enable_seqscan = off SET enable_hashjoin = off '
                       'SET enable_mergejoin = off SET enable_bitmapscan = off '
                       'SET plan_cache_mode = force_generic_plan', routine);
    END LOOP;
END $$;
