-- How agents share the work. An agent never waits for a row: it skips it, and comes back.

-- The advisory lock shows at once that a process has died; the lease covers one that hangs or is cut off.
CREATE OR REPLACE VIEW live_agent AS
SELECT * FROM agent WHERE expires_at > now() AND id::oid IN (
    SELECT objid FROM pg_locks
    WHERE locktype = 'advisory' AND classid = lock_space()::oid AND objsubid = 2
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database()));

CREATE OR REPLACE FUNCTION register_agent(on_host text, process integer, of_kind text, is_dry_run boolean,
                                          lease_ms bigint) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    new_id integer;
BEGIN
    INSERT INTO agent (host, pid, kind, dry_run, expires_at)
    VALUES (on_host, process, of_kind, is_dry_run, now() + lease_ms * interval '1 ms') RETURNING id INTO new_id;
    PERFORM pg_advisory_unlock_all();
    PERFORM pg_advisory_lock(lock_space(), new_id);
    RETURN new_id;
END $$;

-- Brings stored state in line with the settings of an agent that starts to sweep.
CREATE OR REPLACE FUNCTION adopt_settings(interval_ms bigint, is_dry_run boolean) RETURNS void LANGUAGE sql AS $$
    UPDATE control SET low_ttl = ttl_setting('low_ttl'), low_ttl_period = ttl_setting('low_ttl_period'),
                       default_ttl = ttl_setting('default_ttl');
    UPDATE schedule s SET due_at = sooner.at, ready_at = sooner.at
    FROM (SELECT name, CASE WHEN dry_run AND NOT is_dry_run THEN now()
                            ELSE slot_after(name, page_of(ctid), epoch_ms(scanned_at), sweep_ms(announces, interval_ms))
                       END AS at
          FROM schedule
          WHERE agent IS NULL AND due_at > now()
            AND (dry_run AND NOT is_dry_run
                 OR due_at > scanned_at + sweep_ms(announces, interval_ms) * interval '1.2 ms')
          FOR UPDATE SKIP LOCKED) sooner
    WHERE s.name = sooner.name;
$$;

CREATE OR REPLACE FUNCTION retire_agent(agent_id integer) RETURNS void LANGUAGE sql AS $$
    UPDATE schedule SET agent = NULL, lease = NULL, ready_at = due_at
    WHERE name IN (SELECT name FROM schedule WHERE name IN (SELECT unnest(claimed_by(agent_id)))
                                               AND agent = agent_id FOR UPDATE SKIP LOCKED);
    UPDATE agent SET expires_at = '-infinity' WHERE id = agent_id;
    DELETE FROM agent WHERE id = agent_id AND claimed_by(agent_id) = '{}';
    NOTIFY cdsagent_schedule;
$$;

CREATE OR REPLACE FUNCTION is_paused() RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT paused_at IS NOT NULL FROM control);
END $$;

-- Once this has committed, no agent commits another verdict. True if it changed anything.
CREATE OR REPLACE FUNCTION set_paused(paused boolean) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('pause'));
    NOTIFY cdsagent_schedule;
    UPDATE control SET paused_at = CASE WHEN paused THEN now() END WHERE paused <> (paused_at IS NOT NULL);
    RETURN FOUND;
END $$;

-- Renews the agent's lease, frees the work of dead agents and restores TTLs.
-- Returns how many agents there are, or 0 if this one was retired.
CREATE OR REPLACE FUNCTION maintain(agent_id integer, lease_ms bigint) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    self agent;
    lease interval := lease_ms * interval '1 ms';
BEGIN
    UPDATE agent SET expires_at = now() + lease
    WHERE id = agent_id AND isfinite(expires_at) AND expires_at < now() + lease * 0.75;
    SELECT * INTO self FROM agent WHERE id = agent_id AND isfinite(expires_at);
    -- A frozen agent that leaves its rows unread keeps the transaction open, and no timeout ends that.
    PERFORM pg_terminate_backend(l.pid)
    FROM agent a
    JOIN pg_locks l ON l.locktype = 'advisory' AND (classid, objid, objsubid) = (lock_space()::oid, a.id::oid, 2)
    WHERE a.expires_at <= now() AND l.pid <> pg_backend_pid()
      AND EXISTS (SELECT FROM pg_stat_activity s WHERE s.pid = l.pid AND datname = current_database()
                                                   AND usename = current_user AND wait_event = 'ClientWrite');
    PERFORM retire_agent(id)
    FROM (SELECT id FROM agent WHERE id NOT IN (SELECT id FROM live_agent) FOR UPDATE SKIP LOCKED) dead;
    IF self.kind <> 'urgent' AND NOT self.dry_run AND NOT is_paused() THEN
        PERFORM restore_ttls(CASE WHEN self.kind = 'sweep' THEN 1000 END); -- a single run has no next tick
        PERFORM approve_overdue_transfers(CASE WHEN self.kind = 'sweep' THEN 1000 END);
    END IF;
    RETURN CASE WHEN self.id IS NULL THEN 0
                ELSE greatest(1, (SELECT count(*) FROM agent WHERE kind <> 'urgent' AND expires_at > now())) END;
END $$;

-- Leases due delegations to the agent. `standing` has the stored facts, and policy/ says what follows from them.
CREATE OR REPLACE FUNCTION claim(agent_id integer, most integer, due_by timestamptz, only_names text[],
                                 audit_ms bigint) -- NULL unless the sweep is quick
RETURNS TABLE (domain text, lease_id bigint, urgent boolean, parent text, registrar text, hosts text, glue text,
               ds text, standing json, outcome text, reason text, dry_run boolean, quick_turn bigint,
               retried boolean) LANGUAGE plpgsql AS $$
DECLARE
    places tid[];
    takes text;
    any_zones boolean := EXISTS (SELECT FROM zone);
BEGIN
    -- A claim that a crash undoes merely voids its scans. Leases are random, so none comes twice even then.
    SET LOCAL synchronous_commit = off;
    SELECT kind INTO takes FROM agent WHERE id = agent_id AND isfinite(expires_at) FOR KEY SHARE;
    IF NOT FOUND OR is_paused() THEN
        RETURN;
    ELSIF only_names IS NOT NULL THEN
        places := ARRAY(SELECT ctid FROM schedule WHERE name = ANY (only_names) AND agent IS NULL AND trigger = 'rescan'
                       LIMIT most FOR UPDATE SKIP LOCKED);
    ELSIF takes = 'urgent' THEN
        places := ARRAY(SELECT ctid FROM schedule WHERE indexed_at <= now() AND is_urgent(trigger)
                       ORDER BY indexed_at LIMIT most FOR UPDATE SKIP LOCKED);
    ELSE
        places := take_due(agent_id, most, due_by, takes = 'all');
    END IF;
    IF cardinality(places) = 0 THEN
        RETURN;
    END IF;
    lease_id := random() * 1e18;
    -- A statement of its own, whose snapshot is younger than the locks and so shows the rows as they are.
    RETURN QUERY
    UPDATE schedule s SET agent = agent_id, lease = lease_id, ready_at = 'infinity', again_at = NULL,
        -- A row that its first verdict will move to another page must move now, since that page decides its slot.
        padding = CASE WHEN s.outcome IS NULL THEN decode(repeat('00', 144), 'hex') END
    FROM delegation d LEFT JOIN registrar r ON r.id = d.registrar
    WHERE s.ctid = ANY (places) AND d.name = s.name
    RETURNING s.name, lease_id, is_urgent(s.trigger), d.parent, d.registrar, array_to_string(d.hosts, ','),
              array_to_string(d.glue, ','), array_to_string(d.ds, ','),
              -- What is false or empty is left out, which is nearly all of it for most delegations.
              json_strip_nulls(json_build_object(
                  'stored', true, 'undelegated', nullif(d.hosts = '{}', false),
                  'automation_off', nullif(NOT d.automation, false), 'suspended', nullif(d.suspended, false),
                  'unfollowed', nullif(any_zones AND (SELECT NOT active OR soa IS NOT NULL AND has_expired(z)
                                                      FROM zone z WHERE name = d.parent), false),
                  'registrar_automates', nullif(r.automates, false),
                  'registry_automates', nullif(d.registry_automates, false),
                  'registrar_cannot_remove', nullif(NOT r.can_remove_ds, false),
                  'on_hold', nullif(NOT is_in_zone(d.hosts, d.statuses), false), 'statuses', nullif(d.statuses, '{}'),
                  'signed_at', d.signed_at, 'signed_for', CASE WHEN d.ds = '{}' THEN d.signed_for END,
                  'objections', s.objections,
                  'streak', CASE WHEN s.fingerprint IS NOT NULL THEN json_build_object(
                      'fingerprint', s.fingerprint, 'since', s.streak_since, 'retry_at', s.streak_retry_at,
                      'retries', s.streak_retries) END)),
              s.outcome, s.reason, s.dry_run,
              -- Audits have slots too, so that they are spread over their interval.
              CASE WHEN audit_ms IS NOT NULL AND s.trigger = 'sweep' AND reason_is(s.reason, 'quiet')
                        AND slot_from(name_hash(s.name || 'audit'), epoch_ms(s.audited_at), audit_ms) > now()
                   THEN d.number + s.quick_scans END,
              s.trigger = 'retry';
END $$;

CREATE OR REPLACE FUNCTION has_work_left(due_by timestamptz, only_names text[]) RETURNS boolean LANGUAGE sql AS $$
    SELECT NOT is_paused() AND CASE
        WHEN only_names IS NULL THEN EXISTS (SELECT FROM schedule WHERE agent IS NULL AND due_at <= due_by)
        ELSE EXISTS (SELECT FROM schedule WHERE name = ANY (only_names) AND agent IS NULL AND trigger = 'rescan') END
$$;
