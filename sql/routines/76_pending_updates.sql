-- The registrar's role: the registry holds the truth, and a change counts once the registry shows it.

-- Stores what an EPP info showed. True if the scan that holds `lease_id` may go on, since nothing has changed.
CREATE OR REPLACE FUNCTION mirror_domain(key text, lease_id bigint, shown jsonb) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    was delegation;
    new_hosts text[] := texts_of(shown -> 'hosts');
    new_ds text[] := as_set(ARRAY(SELECT checked_ds(record) FROM unnest(texts_of(shown -> 'ds')) record));
    flag boolean := shown -> 'automation';
BEGIN
    PERFORM FROM schedule WHERE name = key AND lease = lease_id FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    SELECT * INTO was FROM delegation WHERE name = key;
    PERFORM write_delegation(key, new_hosts, CASE WHEN shown ? 'glue' THEN texts_of(shown -> 'glue')
                                                  ELSE glue_for(was.glue, new_hosts) END, NULL);
    -- Statuses that EPP lacks are the registrar's own locks.
    PERFORM set_statuses(key, texts_of(shown -> 'statuses')
                              || ARRAY(SELECT unnest(was.statuses) EXCEPT SELECT unnest(epp_statuses())));
    IF was.registry_automates IS FALSE THEN
        PERFORM change_by_hand(key, new_ds, 'registry', 'Changed at the registry, and not by this agent.');
    END IF;
    -- Neither the first set that we see nor the registry's own automation is a change of ours, or a manual one.
    -- So this one write goes round apply_ds: it has no decision, and nothing is published.
    UPDATE delegation SET ds = new_ds, registry_automates = flag, suspended = suspended AND new_ds = '{}'
    WHERE name = key AND (ds <> new_ds OR registry_automates IS DISTINCT FROM flag);
    PERFORM touch_if(FOUND AND (was.ds <> new_ds OR flag <> coalesce(was.registry_automates, false)), key);
    RETURN EXISTS (SELECT FROM schedule WHERE name = key AND lease = lease_id);
END $$;

CREATE OR REPLACE FUNCTION pending_update_is_free(e errand) RETURNS boolean LANGUAGE sql AS $$
    SELECT e.free_at <= now() OR e.holder = pg_backend_pid()
        OR e.holder IS NOT NULL AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE pid = e.holder)
$$;

CREATE OR REPLACE FUNCTION pending_updates_due(of_registry text, resting_too boolean) RETURNS json LANGUAGE sql AS $$
    SELECT to_json(ARRAY(SELECT name FROM errand e
                         WHERE registry = of_registry AND (pending_update_is_free(e) OR resting_too AND holder IS NULL)
                         ORDER BY free_at LIMIT 100))
$$;

-- NULL if there is none, and false if another agent is working on it.
CREATE OR REPLACE FUNCTION take_pending_update(key text, hold_ms bigint) RETURNS json LANGUAGE sql AS $$
    UPDATE errand e SET holder = pg_backend_pid(), free_at = now() + hold_ms * interval '1 ms'
    WHERE name = key AND (holder IS NULL OR pending_update_is_free(e));
    SELECT CASE WHEN holder = pg_backend_pid()
                THEN json_build_object('ds', result -> 'ds', 'keys', keys, 'lock', lock) ELSE 'false' END
    FROM errand WHERE name = key;
$$;

-- True if the gate admits the proposal, which may then be sent. Whatever else the gate makes of it is stored.
CREATE OR REPLACE FUNCTION begin_pending_update(verdict json, to_registry text, new_keys text[], lifted jsonb,
                                                hold_ms bigint, interval_ms bigint)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    held scan_result[] := ARRAY(SELECT r FROM admit(ARRAY[json_populate_record(NULL::scan_result, verdict)]) r);
    until timestamptz := now() + hold_ms * interval '1 ms';
BEGIN
    IF (held[1].proposal).type IS NULL THEN
        PERFORM store_results(held, interval_ms);
        RETURN false;
    END IF;
    INSERT INTO errand AS e
    VALUES (held[1].name, to_registry, verdict, new_keys, lifted, until, pg_backend_pid(), until)
    ON CONFLICT (name) DO UPDATE SET
        registry = to_registry, result = verdict, keys = new_keys, lock = coalesce(lifted, e.lock),
        watch_until = until, holder = pg_backend_pid(), free_at = until
    WHERE e.holder IS NULL OR pending_update_is_free(e);
    RETURN FOUND;
END $$;

-- The registry shows the change, as the DS set `shown`. It was admitted before it was sent, so it is
-- recorded whatever has happened here meanwhile, a pause included.
CREATE OR REPLACE FUNCTION confirm_pending_update(key text, shown text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    made scan_result;
BEGIN
    PERFORM FROM schedule WHERE name = key FOR UPDATE;
    made := (SELECT json_populate_record(NULL::scan_result, result) FROM errand WHERE name = key FOR UPDATE);
    UPDATE errand SET result = NULL, keys = NULL WHERE name = key;
    made.ds := shown;
    made.proposal := ROW('ds', shown);
    PERFORM record_decision(made) FROM delegation WHERE name = made.name AND ds <> as_set(shown);
END $$;

-- One that is `finished` goes. Any other is looked at again, until it is not `needed` and no lost command can arrive.
CREATE OR REPLACE FUNCTION release_pending_update(key text, finished boolean, needed boolean, delay_ms bigint)
RETURNS void LANGUAGE sql AS $$
    DELETE FROM errand WHERE name = key AND holder = pg_backend_pid()
        AND (finished OR watch_until <= now() - CASE WHEN needed THEN interval '30 days' ELSE '0' END);
    UPDATE errand SET holder = NULL, free_at = now() + delay_ms * interval '1 ms'
    WHERE name = key AND holder = pg_backend_pid();
$$;
