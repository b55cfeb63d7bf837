-- What RDAP and the status pages read. Nothing here may give contact data, or who in the database acted.

CREATE OR REPLACE FUNCTION fresh_since() RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT now() - agent_duration('assessment_lifetime')
$$;

CREATE OR REPLACE FUNCTION score_of(survey bytea) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT get_byte(survey, 1)
$$;

-- NULL if there is no such domain.
CREATE OR REPLACE FUNCTION public_domain(key text) RETURNS json LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT json_build_object(
            'domain', d.name, 'roid', roid(number), 'name_servers', hosts, 'glue', glue, 'ds', d.ds,
            'ds_ttl', CASE WHEN d.ds = '{}' THEN NULL WHEN low_until > now() THEN low_ttl
                           ELSE coalesce(normal_ttl, (SELECT default_ttl FROM control)) END,
            'automation', automation, 'statuses', statuses, 'registrar', d.registrar,
            'created', rfc3339(created_at), 'transferred', rfc3339(transferred_at), 'now', rfc3339(now()),
            'changed', rfc3339(greatest(updated_at, (
                SELECT time FROM decision WHERE name = key AND is_change(outcome) AND NOT dry_run
                ORDER BY id DESC LIMIT 1))),
            'variants', ARRAY(SELECT other.name FROM member m JOIN member other USING (group_key)
                              WHERE m.name = key AND other.name <> key ORDER BY 1),
            'score', CASE WHEN surveyed_at > fresh_since() THEN score_of(survey) END, 'surveyed', rfc3339(surveyed_at),
            'imported', (SELECT envelope FROM assessment WHERE domain = key AND made_at > fresh_since()))
        FROM delegation d JOIN schedule s ON s.name = d.name LEFT JOIN registration r ON r.name = d.name
        WHERE d.name = key);
END $$;

CREATE OR REPLACE FUNCTION public_status(key text) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT public_domain(key)::jsonb || jsonb_build_object(
            'suspended', d.suspended, 'paused', is_paused(), 'low_ttl_until', rfc3339(low_ttl_until),
            'last', last_verdict(d), 'next_scan', rfc3339(greatest(next_scan, now())), 'due', next_scan <= now(),
            'survey', encode(survey, 'hex'),
            'ds_is_newer', EXISTS (SELECT FROM decision WHERE name = key AND is_change(outcome) AND NOT dry_run
                                                          AND is_manual(decision) AND time > surveyed_at),
            'history', ARRAY(
                SELECT jsonb_build_object('time', rfc3339(time), 'trigger', trigger, 'outcome', outcome,
                                          'reason', reason, 'detail', detail, 'ds_before', ds_before, 'ds', ds,
                                          'dry_run', dry_run, 'manual', is_manual(decision))
                FROM decision WHERE name = key
                  AND time >= coalesce((SELECT created_at FROM registration WHERE name = key), '-infinity')
                ORDER BY id DESC LIMIT 30))
        FROM delegations d JOIN schedule s ON s.name = domain WHERE domain = key);
END $$;

CREATE OR REPLACE FUNCTION public_registrar(key text) RETURNS json LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'id', id, 'automates', automates, 'now', rfc3339(now()),
        'imported', (SELECT envelope FROM assessment WHERE registrar = id AND made_at > fresh_since()))
    FROM registrar WHERE lower(id) = lower(key COLLATE "C") ORDER BY id <> key, id LIMIT 1
$$;

-- By registrar: how many of its domains have each score. It reads every row, so its result is kept for a while.
CREATE OR REPLACE FUNCTION registrar_scores() RETURNS json LANGUAGE sql STABLE AS $$
    SELECT coalesce(json_object_agg(registrar, scores), '{}') FROM (
        SELECT registrar, json_build_object('mean', round(sum(score * n) / sum(n), 1), 'domains', sum(n),
                                            'time', rfc3339(max(latest)), 'counts', json_object_agg(score, n)) AS scores
        FROM (SELECT registrar, score_of(survey) AS score, count(*) AS n, max(surveyed_at) AS latest
              FROM delegation JOIN schedule USING (name)
              WHERE registrar IS NOT NULL AND surveyed_at > (SELECT fresh_since()) GROUP BY 1, 2) tally
        GROUP BY registrar) each
$$;

-- `given` is a temporary table with the columns of `assessment`, and each one's line.
CREATE OR REPLACE FUNCTION import_assessments(file text, skip_unknown boolean) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    unknown bigint;
    stale bigint;
    stored bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    ANALYZE given;
    PERFORM refuse(format('%s:%s: %s is on line %s too', file, max(line), coalesce(domain, registrar), min(line)))
    FROM given GROUP BY domain, registrar HAVING count(*) > 1 ORDER BY max(line) LIMIT 1;
    WITH gone AS (DELETE FROM given g WHERE NOT EXISTS (SELECT FROM delegation WHERE name = g.domain)
                                        AND NOT EXISTS (SELECT FROM registrar WHERE id = g.registrar) RETURNING *)
    SELECT count(CASE WHEN skip_unknown THEN '' ELSE refuse(format(
        '%s:%s: %s is not known here; --skip-unknown passes over such', file, line, coalesce(domain, registrar))) END)
    INTO unknown FROM (SELECT * FROM gone ORDER BY line) in_order;
    DELETE FROM given WHERE made_at <= fresh_since();
    GET DIAGNOSTICS stale = ROW_COUNT;
    DELETE FROM assessment WHERE made_at <= fresh_since();
    DELETE FROM assessment WHERE domain IN (SELECT domain FROM given);
    DELETE FROM assessment WHERE registrar IN (SELECT registrar FROM given);
    INSERT INTO assessment SELECT domain, registrar, envelope, coalesce(made_at, now()) FROM given;
    GET DIAGNOSTICS stored = ROW_COUNT;
    RETURN json_build_object('stored', stored, 'stale', stale, 'unknown', unknown);
END $$;
