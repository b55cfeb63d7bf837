-- What the commands print, as JSON.

CREATE OR REPLACE FUNCTION known_name(domain text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT name FROM delegation WHERE name = domain),
                    refuse(format('%s is not a known delegation', domain)))
$$;

CREATE OR REPLACE FUNCTION known_registrar(key text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT id FROM registrar WHERE id = key), refuse(format('%s is not a known registrar', key)))
$$;

CREATE OR REPLACE FUNCTION last_verdict(d delegations) RETURNS json LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN d.outcome IS NOT NULL THEN json_build_object(
        'domain', d.domain, 'outcome', d.outcome, 'reason', d.reason, 'ds', d.verdict_ds, 'detail', d.detail,
        'time', rfc3339(d.scanned_at), 'dry_run', d.dry_run,
        'ds_broken', (SELECT ds_broken FROM schedule WHERE name = d.domain)) END
$$;

CREATE OR REPLACE FUNCTION show_delegation(key text) RETURNS json LANGUAGE sql AS $$
    SELECT known_name(key);
    SELECT json_build_object(
        'domain', domain, 'ds', d.ds, 'ds_ttl', ds_ttl, 'low_ttl_until', rfc3339(low_ttl_until),
        'automation', d.automation, 'suspended', d.suspended, 'registrar', d.registrar, 'statuses', d.statuses,
        'name_servers', name_servers, 'glue', d.glue, 'tech', tech, 'registrant', registrant,
        'previous_ds', previous_ds, 'last', last_verdict(d), 'next_scan', rfc3339(next_scan))
    FROM delegations d JOIN delegation ON name = domain WHERE domain = key;
$$;

-- Evidence of the first rules has only the reason to tell it by.
CREATE OR REPLACE FUNCTION found_ds_broken(d decision) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce((d.evidence ->> 'ds_broken')::boolean, reason_is(d.reason, 'broken'), false)
$$;

CREATE OR REPLACE FUNCTION decision_json(d decision) RETURNS json LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'id', d.id, 'time', rfc3339(d.time), 'domain', d.name, 'trigger', d.trigger, 'actor', d.actor,
        'outcome', d.outcome, 'reason', d.reason, 'detail', d.detail, 'ds_before', d.ds_before, 'ds', d.ds,
        'dry_run', d.dry_run, 'ds_broken', found_ds_broken(d), 'evidence', d.evidence)
$$;

-- A name that is no longer delegated keeps its history.
CREATE OR REPLACE FUNCTION show_history(key text) RETURNS SETOF json LANGUAGE sql AS $$
    SELECT known_name(key) WHERE NOT EXISTS (SELECT FROM decision WHERE name = key);
    SELECT decision_json(d) FROM decision d WHERE name = key ORDER BY id;
$$;

CREATE OR REPLACE FUNCTION decision_to_explain(key text, wanted bigint) RETURNS json LANGUAGE sql AS $$
    SELECT known_name(key) WHERE NOT EXISTS (SELECT FROM decision WHERE name = key);
    SELECT coalesce(
        (SELECT decision_json(d) FROM decision d WHERE name = key AND id = coalesce(wanted, id) AND NOT is_manual(d)
         ORDER BY id DESC LIMIT 1),
        refuse(concat(key, ' has no stored decision ', wanted || ' ', 'with evidence; only changes and refusals ',
                      'that a scan led to have any'))::json);
$$;

CREATE OR REPLACE FUNCTION export_ds(zone text) RETURNS SETOF json LANGUAGE sql AS $$
    SELECT refuse(format('no delegation of %s is stored', zone))
    WHERE zone IS NOT NULL AND NOT EXISTS (SELECT FROM delegation WHERE parent = zone);
    SELECT json_build_object('domain', domain, 'ds_ttl', ds_ttl, 'ds', ds) FROM delegations
    WHERE ds <> '{}' AND in_zone AND parent = coalesce(zone, parent) ORDER BY domain;
$$;

CREATE OR REPLACE FUNCTION show_poll_records(registrar_id text, only_id bigint) RETURNS SETOF json LANGUAGE sql AS $$
    SELECT known_registrar(registrar_id);
    SELECT refuse(format('%s has no record %s', registrar_id, only_id))
    WHERE only_id IS NOT NULL AND NOT EXISTS (SELECT FROM poll_records WHERE registrar = registrar_id AND id = only_id);
    SELECT record::json FROM (
        SELECT id, poll_record_json(p) || jsonb_build_object('queued', count(*) OVER (ORDER BY id DESC)) AS record
        FROM poll_records p WHERE registrar = registrar_id) records
    WHERE id = coalesce(only_id, id) ORDER BY id;
$$;

CREATE OR REPLACE FUNCTION show_status() RETURNS json LANGUAGE sql STABLE AS $$
    WITH tally AS (
        SELECT outcome, reason, count(*) AS n, count(*) FILTER (WHERE due_at <= now()) AS due,
               min(due_at) FILTER (WHERE due_at <= now()) AS oldest
        FROM schedule GROUP BY outcome, reason)
    SELECT json_build_object(
        'schema', (SELECT max(version) FROM schema_migrations),
        'paused', is_paused(),
        'delegations', coalesce(sum(n), 0),
        'due', coalesce(sum(due), 0),
        'due_since', rfc3339(min(oldest)),
        'agents', ARRAY(SELECT json_build_object('host', host, 'pid', pid, 'daemon', kind = 'sweep', 'dry_run', dry_run,
                                                 'started', rfc3339(started_at))
                        FROM live_agent WHERE kind <> 'urgent' ORDER BY id),
        'outcomes', (SELECT coalesce(json_object_agg(outcome, n), '{}') FROM (
            SELECT outcome, sum(n) AS n FROM tally WHERE outcome IS NOT NULL GROUP BY 1 ORDER BY 2 DESC) o),
        'reasons', (SELECT coalesce(json_object_agg(reason, n ORDER BY n DESC), '{}')
                    FROM tally WHERE reason IS NOT NULL),
        'outbox', ARRAY(
            SELECT json_build_object(
                'receiver', r.name, 'pending', count(u.id), 'failing', count(u.error), 'oldest', rfc3339(min(u.time)),
                'error', (SELECT domain || ': ' || error FROM undelivered
                          WHERE receiver = r.name AND error IS NOT NULL ORDER BY id LIMIT 1))
            FROM (SELECT name FROM receiver UNION SELECT name FROM channel UNION SELECT receiver FROM message) r
            LEFT JOIN undelivered u ON u.receiver = r.name GROUP BY r.name ORDER BY r.name),
        'conflicts', ARRAY(SELECT DISTINCT name FROM change
                           WHERE time > now() - interval '7 days' AND channel = 'parent' AND kind <> 'ttl'
                           ORDER BY name LIMIT 100))
    FROM tally
$$;

CREATE OR REPLACE FUNCTION refuse_second_rollback(key text) RETURNS void LANGUAGE sql AS $$
    SELECT refuse(format('the last change of %s was a rollback, and another would bring back the set that it '
                         'undid; if that is meant, use --force', key))
    FROM delegation WHERE name = key AND set_by = 'rollback'
$$;

CREATE OR REPLACE FUNCTION roll_back(key text, new_ds text[], expected text[], note text)
RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    result json := change_by_command(key, new_ds, expected, note);
BEGIN
    UPDATE delegation SET set_by = 'rollback' WHERE name = key;
    RETURN result;
END $$;

-- Returns a mark for rescan_verdicts.
CREATE OR REPLACE FUNCTION start_rescans(names text[]) RETURNS bigint LANGUAGE sql AS $$
    SELECT request_rescan(name) FROM unnest(as_set(names)) name;
    SELECT coalesce(max(id), 0) FROM decision;
$$;

CREATE OR REPLACE FUNCTION rescan_state(names text[]) RETURNS json LANGUAGE sql AS $$
    SELECT json_build_object(
        'pending', count(*) > 0, 'paused', is_paused(),
        'served', EXISTS (SELECT FROM live_agent WHERE kind = 'urgent') OR count(*) = count(live_agent.id))
    FROM schedule LEFT JOIN live_agent ON live_agent.id = agent WHERE name = ANY (names) AND trigger = 'rescan'
$$;

-- A change is taken from the history, since the next sweep may already have found the child in sync.
CREATE OR REPLACE FUNCTION rescan_verdicts(names text[], mark bigint) RETURNS SETOF json LANGUAGE sql AS $$
    SELECT coalesce(
        (SELECT json_build_object('domain', name, 'outcome', outcome, 'reason', reason, 'ds', ds, 'detail', detail,
                                  'time', rfc3339(time), 'dry_run', dry_run, 'ds_broken', found_ds_broken(d))
         FROM decision d WHERE name = key AND id > mark AND trigger = 'rescan' ORDER BY id LIMIT 1),
        (SELECT last_verdict(d) FROM delegations d WHERE domain = known_name(key)))
    FROM unnest(names) WITH ORDINALITY AS asked (key, n) ORDER BY n
$$;

CREATE OR REPLACE FUNCTION dnssec_state(d delegations) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN NOT d.in_zone THEN 'undelegated' WHEN d.ds = '{}' THEN 'insecure'
                WHEN reason_is(d.reason, 'broken') AND d.verdict_ds = d.ds THEN 'broken' ELSE 'secure' END
$$;

-- `placed` is the key of a name that is not stored, if it has one. Its status is then left to the caller.
CREATE OR REPLACE FUNCTION show_group(asked text, placed text) RETURNS json LANGUAGE sql AS $$
    SELECT known_name(asked) WHERE placed IS NULL;
    WITH it AS (SELECT key, coalesce(group_status(key), 'registered') AS status
                FROM coalesce(key_of(asked), placed) key)
    SELECT json_build_object(
        'domain', asked, 'primary', (SELECT primary_of(key) FROM it),
        'status', min(status) FILTER (WHERE domain = asked),
        'partly_secure', coalesce(bool_or(state = 'secure') AND bool_or(state IN ('insecure', 'broken')), false),
        'members', coalesce(json_agg(json_build_object(
            'domain', domain, 'status', status, 'registrar', registrar, 'dnssec', state, 'ds', ds,
            'automation', automation, 'last', last_verdict(d)) ORDER BY n), '[]'))
    FROM it, unnest(coalesce(nullif(members_of(key), '{}'), ARRAY[asked])) WITH ORDINALITY AS m (name, n)
    JOIN delegations d ON domain = name COLLATE "C", dnssec_state(d) state;
$$;
