-- What the operator's overview and the metrics read. It reads every row, so its result is kept for a while.

CREATE OR REPLACE FUNCTION seconds_since(moment timestamptz) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT coalesce(date_part('epoch', now() - moment), 0)::bigint
$$;

-- A DNS host is known by the zone that its servers' names are in.
CREATE OR REPLACE FUNCTION refusals_by_host() RETURNS json LANGUAGE sql STABLE AS $$
    SELECT coalesce(json_agg(top), '[]') FROM (
        SELECT host, count(*) AS count, mode() WITHIN GROUP (ORDER BY reason COLLATE "C") AS reason,
               min(name) AS example
        FROM schedule JOIN delegation USING (name), LATERAL (SELECT DISTINCT name_above(unnest(hosts)) AS host) h
        WHERE is_refusal(outcome, reason) GROUP BY host ORDER BY 2 DESC, host COLLATE "C" LIMIT 10) top
$$;

CREATE OR REPLACE FUNCTION changes_by_day(days integer) RETURNS json LANGUAGE sql STABLE SET timezone = 'UTC' AS $$
    WITH tally AS (SELECT time::date AS day, kind, count(*) AS n FROM change
                   WHERE time >= current_date - (days - 1) AND kind <> 'ttl' GROUP BY 1, 2)
    SELECT json_agg(json_build_object('day', to_char(current_date - ago, 'YYYY-MM-DD'), 'counts', (
        SELECT coalesce(json_object_agg(kind, n), '{}') FROM tally WHERE day = current_date - ago)) ORDER BY ago DESC)
    FROM generate_series(0, days - 1) ago
$$;

-- What is cheap enough to read for each request. A count that began with the daemon would miss the daemon itself.
CREATE OR REPLACE FUNCTION agent_status() RETURNS json LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'paused', is_paused(), 'sweeping', count(*) FILTER (WHERE kind = 'sweep') > 0,
        'agents', coalesce(json_agg(json_build_object(
            'host', host, 'pid', pid, 'daemon', kind = 'sweep', 'dry_run', dry_run,
            'started', rfc3339(started_at)) ORDER BY id), '[]'))
    FROM live_agent WHERE kind <> 'urgent'
$$;

CREATE OR REPLACE FUNCTION overview(interval_ms bigint) RETURNS jsonb LANGUAGE sql STABLE AS $$
    WITH status AS (SELECT show_status()::jsonb AS it),
    tally AS (SELECT outcome, reason, count(*) AS n,
                     count(*) FILTER (WHERE scanned_at > now() - interval_ms * interval '1.1 ms') AS swept
              FROM schedule GROUP BY 1, 2)
    SELECT it || jsonb_build_object(
        'time', rfc3339(now()), 'swept', (SELECT coalesce(sum(swept), 0) FROM tally),
        'due_seconds', seconds_since((it ->> 'due_since')::timestamptz),
        'verdicts', ARRAY(SELECT jsonb_build_object('outcome', outcome, 'reason', reason, 'count', n,
                                                    'refusal', is_refusal(outcome, reason) IS TRUE)
                          FROM tally WHERE outcome IS NOT NULL ORDER BY n DESC, reason COLLATE "C"),
        'outbox', ARRAY(SELECT queue || jsonb_build_object('seconds', seconds_since((queue ->> 'oldest')::timestamptz))
                        FROM jsonb_array_elements(it -> 'outbox') queue),
        'hosts', refusals_by_host(), 'days', changes_by_day(30),
        'last_day', (SELECT coalesce(json_object_agg(kind, n), '{}') FROM (
            SELECT kind, count(*) AS n FROM change WHERE time > now() - interval '24 hours' GROUP BY 1) recent),
        'failing_zones', (SELECT count(*) FROM zone WHERE active AND coalesce(error, broken) IS NOT NULL),
        'lifted_locks', (SELECT count(*) FROM errand WHERE lock IS NOT NULL AND watch_until < now()))
    FROM status
$$;
