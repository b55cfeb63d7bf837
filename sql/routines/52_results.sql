-- What a finished scan does to the store.

-- Records of different digest types can be compared only by tag and algorithm.
CREATE OR REPLACE FUNCTION share_key(ones text[], others text[]) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT EXISTS (SELECT FROM unnest(ones) one, string_to_array(one, ' ') a,
                               unnest(others) other, string_to_array(other, ' ') b
                   WHERE a[:2] = b[:2] AND (a[3] <> b[3] OR a[4] = b[4]))
$$;

-- Signers date their signatures differently, so another operator's requests are not held to the replay mark.
CREATE OR REPLACE FUNCTION mark_holds(old_hosts text[], signed_for text[], hosts text[], ds text[])
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT (hosts <> old_hosts OR ds <> '{}' AND signed_for IS NOT NULL AND NOT share_key(ds, signed_for)) IS NOT TRUE
$$;

-- A trigger, since name servers and DS sets change through every channel.
CREATE OR REPLACE FUNCTION clear_replay_mark() RETURNS trigger
LANGUAGE plpgsql SET search_path = cdsagent, pg_temp AS $$
BEGIN
    IF NOT mark_holds(OLD.hosts, NEW.signed_for, NEW.hosts, NEW.ds) THEN
        NEW.signed_at := NULL;
    END IF;
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER clear_replay_mark BEFORE UPDATE OF hosts, ds ON delegation FOR EACH ROW
WHEN (NEW.signed_at IS NOT NULL AND (NEW.hosts <> OLD.hosts OR NEW.ds <> OLD.ds)) EXECUTE FUNCTION clear_replay_mark();

CREATE OR REPLACE FUNCTION record_decision(result scan_result) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    decided bigint;
BEGIN
    INSERT INTO decision (name, trigger, outcome, reason, detail, ds_before, ds, dry_run, evidence)
    SELECT name, s.trigger, result.outcome, result.reason, result.detail, d.ds, as_set(result.ds),
           coalesce(result.dry_run, false), result.evidence
    FROM delegation d JOIN schedule s USING (name) WHERE name = result.name
    RETURNING id INTO STRICT decided;
    PERFORM apply_proposal(result, decided) WHERE (result.proposal).type IS NOT NULL;
END $$;

CREATE OR REPLACE FUNCTION follow_problem(result scan_result) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    d delegation := (SELECT stored FROM delegation stored WHERE name = result.name);
    s schedule := (SELECT stored FROM schedule stored WHERE name = result.name);
BEGIN
    IF result.problem THEN
        UPDATE schedule SET trouble_since = now() WHERE name = d.name AND trouble_since IS NULL;
        PERFORM alert_on_problem(d, coalesce(s.trouble_since, now()),
                                jsonb_build_object('outcome', result.outcome, 'reason', result.reason,
                                                   'detail', result.detail),
                                coalesce(allowed_agent(s.agent_domain, d.hosts), result.agent_domain),
                                result.operator_mail, result.for_history IS TRUE OR s.trigger = 'notify');
    ELSE
        -- A notification that came during this scan keeps its agent domain for the next.
        UPDATE schedule SET trouble_since = NULL, agent_domain = CASE WHEN again_at IS NOT NULL THEN agent_domain END
        WHERE name = d.name;
        PERFORM alert_on_resolution(d, s.trouble_since, CASE WHEN result.outcome <> 'skipped' THEN result.detail END);
    END IF;
END $$;

-- RFC 9859 §4.3: a child is trusted to announce its changes from when it does until a sweep finds one.
CREATE OR REPLACE FUNCTION still_announces(was boolean, trigger text, r scan_result) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN trigger = 'notify' AND is_change(r.outcome) THEN true
                WHEN trigger = 'sweep' AND (r.for_history OR is_change(r.outcome)) THEN false ELSE was END
$$;

-- Stores what `admit` has returned. Returns the numbers of those that had a verdict.
CREATE OR REPLACE FUNCTION store_results(held scan_result[], interval_ms bigint)
RETURNS SETOF integer LANGUAGE plpgsql AS $$
BEGIN
    UPDATE schedule s SET agent = NULL, lease = NULL,
        ready_at = CASE WHEN r.delay_ms IS NULL THEN due_at
                        ELSE least(again_at, now() + r.delay_ms * interval '1 ms') END
    FROM unnest(held) r WHERE s.name = r.name AND r.outcome IS NULL;
    PERFORM record_decision(r) FROM unnest(held) r WHERE r.for_history;
    UPDATE delegation d SET signed_at = r.signed_at, signed_for = d.ds
    FROM unnest(held) r WHERE d.name = r.name AND r.outcome = 'unchanged' AND r.signed_at IS NOT NULL;
    PERFORM follow_problem(r) FROM unnest(held) r JOIN schedule s USING (name)
    WHERE r.problem OR NOT r.problem AND (s.trouble_since IS NOT NULL OR s.agent_domain IS NOT NULL);
    RETURN QUERY
    UPDATE schedule s SET agent = NULL, lease = NULL, again_at = NULL, scanned_at = now(),
        padding = NULL, uses_queue = is_swept_by_page(page_of(s.ctid)),
        (due_at, ready_at, trigger, announces) = (
            SELECT at, at, CASE at WHEN again_at THEN 'notify' WHEN retry THEN 'retry' ELSE 'sweep' END, announcing
            FROM (SELECT now() + r.delay_ms * interval '1 ms',
                         still_announces(announces, trigger, r)) a (retry, announcing),
                 least(again_at, retry, next_slot(r.name, now(), sweep_ms(announcing, interval_ms))) at),
        audited_at = CASE WHEN r.quick THEN audited_at ELSE now() END,
        quick_scans = quick_scans + (r.quick IS TRUE)::integer,
        survey = coalesce(decode(r.survey, 'hex'), s.survey),
        surveyed_at = CASE WHEN r.survey IS NULL THEN surveyed_at ELSE now() END,
        outcome = r.outcome, reason = r.reason, detail = r.detail, ds = r.ds, ds_broken = r.ds_broken IS TRUE,
        objections = coalesce(r.objections, s.objections),
        dry_run = coalesce(r.dry_run, false), fingerprint = r.fingerprint, streak_since = r.streak_since,
        streak_retry_at = r.streak_retry_at, streak_retries = r.streak_retries
    FROM unnest(held) r WHERE s.name = r.name AND r.outcome IS NOT NULL
    RETURNING r.n;
END $$;

-- Returns the verdicts that counted, and those to be offered again because someone has locked their rows.
CREATE OR REPLACE FUNCTION record_results(batch json, interval_ms bigint)
RETURNS TABLE (number integer, recorded boolean) LANGUAGE plpgsql AS $$
DECLARE
    results scan_result[] := ARRAY(SELECT r FROM json_populate_recordset(NULL::scan_result, batch) r);
    held scan_result[] := ARRAY(SELECT r FROM admit(results) r);
BEGIN
    RETURN QUERY SELECT store_results(held, interval_ms), true;
    IF cardinality(held) < cardinality(results) THEN
        RETURN QUERY SELECT r.n, false FROM unnest(results) r JOIN schedule s ON s.name = r.name AND s.lease = r.lease;
    END IF;
END $$;
