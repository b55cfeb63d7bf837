-- Delivery. An outbox worker holds the row's lock while it delivers, so a crash leaves the row for the next one.

-- A new receiver catches up on each domain's latest change. UPDATE needs the earlier steps too, since the parent may
-- be at any of them, but none that would lead a parent away from the present set, or from one that it was seen with.
CREATE OR REPLACE FUNCTION add_receiver(new_name text) RETURNS void LANGUAGE plpgsql SET lock_timeout = '50ms' AS $$
BEGIN
    IF EXISTS (SELECT FROM receiver WHERE name = new_name) THEN
        RETURN;
    END IF;
    -- Waits for every open transaction that has fanned a change out without this receiver. A stronger mode
    -- would also wait for readers, among them another caller that has got this far.
    -- It waits in short tries, since every DS change queues behind it meanwhile.
    LOOP
        BEGIN
            LOCK receiver IN EXCLUSIVE MODE;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.2);
        END;
    END LOOP;
    INSERT INTO receiver VALUES (new_name) ON CONFLICT DO NOTHING;
    IF FOUND THEN
        INSERT INTO outbox (receiver, name, change, repeated)
        SELECT new_name, name, id, true
        FROM (SELECT name, id, c AS step, max(id) OVER domain AS latest, c.ds_before = d.ds AS leads_away,
                     max(id) FILTER (WHERE is_learnt(channel)) OVER domain AS last_learnt
              FROM change c JOIN delegation d USING (name, number) WINDOW domain AS (PARTITION BY name)) steps
        WHERE (id = latest OR new_name = 'update' AND NOT leads_away AND id > coalesce(last_learnt, 0))
          AND is_for(new_name, step) AND (step).channel <> 'void';
    END IF;
END $$;

CREATE OR REPLACE FUNCTION forget_receiver(old_name text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    dropped bigint;
BEGIN
    -- This waits for a delivery under way, so it comes before the lock that holds up every DS change.
    DELETE FROM outbox WHERE receiver = old_name;
    GET DIAGNOSTICS dropped = ROW_COUNT;
    DELETE FROM receiver WHERE name = old_name;
    IF NOT FOUND THEN
        PERFORM refuse(format('%s is not a receiver with a queue', old_name));
    END IF;
    RETURN dropped;
END $$;

CREATE OR REPLACE FUNCTION retry_now(for_receiver text) RETURNS bigint LANGUAGE sql AS $$
    NOTIFY cdsagent_outbox;
    WITH hastened AS (
        UPDATE outbox SET ready_at = now() WHERE (receiver, name, change) IN (
            SELECT receiver, name, change FROM outbox WHERE receiver = for_receiver AND ready_at > now()
            FOR UPDATE SKIP LOCKED)
        RETURNING 1)
    SELECT count(*) FROM hastened;
$$;

-- A followed zone has `primaries`. Its next transfer shows whether a removal that was learnt from it still stands.
CREATE OR REPLACE FUNCTION route_of_update(c change) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object('primaries', properties -> 'primaries',
                              'withheld', served OR NOT active OR is_learnt(c.channel) AND c.ds = '{}')
    FROM zone WHERE name = c.parent
$$;

-- The next change that is the oldest for its domain, as the hook gets it. Locked until the transaction ends.
CREATE OR REPLACE FUNCTION take_delivery(for_receiver text, ready_by timestamptz) RETURNS SETOF json
LANGUAGE plpgsql AS $$
DECLARE
    o outbox;
    c change;
BEGIN
    LOOP
        SELECT * INTO o FROM outbox w
        WHERE receiver = for_receiver AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
          AND NOT EXISTS (SELECT FROM outbox WHERE receiver = w.receiver AND name = w.name AND change < w.change)
        ORDER BY ready_at LIMIT 1 FOR UPDATE SKIP LOCKED;
        IF NOT FOUND THEN
            RETURN;
        END IF;
        SELECT * INTO c FROM change WHERE id = o.change;
        IF is_obsolete(o, c) THEN
            PERFORM drop_obsolete(c.name);
            CONTINUE;
        END IF;
        -- The set of a name's former holder must not be published for the next, except on the way to its removal.
        EXIT WHEN NOT EXISTS (SELECT FROM delegation WHERE name = c.name AND number <> c.number)
            OR (SELECT last.kind FROM outbox w JOIN change last ON last.id = w.change
                WHERE receiver = for_receiver AND w.name = c.name AND last.number = c.number
                ORDER BY last.id DESC LIMIT 1) = 'delete';
        DELETE FROM outbox WHERE receiver = for_receiver AND change = c.id;
    END LOOP;
    RETURN NEXT (
        jsonb_build_object('id', c.id, 'time', rfc3339(c.time), 'domain', c.name, 'parent', c.parent, 'change', c.kind,
                           'channel', c.channel, 'ds_before', coalesce(o.ds_before, c.ds_before), 'ds', c.ds,
                           'ds_ttl', c.ttl, 'registrar', c.registrar, 'name_servers', c.hosts)
        || CASE WHEN only_checks(o, c) THEN jsonb_build_object('ds_before', c.ds, 'name_servers', NULL) ELSE '{}' END
        || coalesce((SELECT route_of_update(c) WHERE for_receiver = 'update'), '{}'))::json;
END $$;

-- Resolvers could fetch the earlier set until now, so its TTL runs from now.
CREATE OR REPLACE FUNCTION delivery_done(for_receiver text, change_id bigint) RETURNS void
LANGUAGE plpgsql SET lock_timeout = '1s' AS $$
BEGIN
    DELETE FROM outbox WHERE receiver = for_receiver AND change = change_id;
    PERFORM refresh_after_update(change_id) WHERE for_receiver = 'update';
    UPDATE delegation d SET low_until = clock_timestamp() + make_interval(secs => c.ttl_before)
    FROM change c
    WHERE c.id = change_id AND c.kind <> 'ttl' AND d.name = c.name
      AND d.low_until < clock_timestamp() + make_interval(secs => c.ttl_before);
EXCEPTION WHEN lock_not_available THEN
    UPDATE outbox SET repeated = true WHERE receiver = for_receiver AND change = change_id;
    PERFORM delivery_failed(for_receiver, change_id, 'an open transaction holds the delegation');
END $$;

CREATE OR REPLACE FUNCTION delivery_failed(for_receiver text, change_id bigint, why text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE outbox SET attempts = attempts + 1, error = why, ready_at = next_attempt(attempts)
    WHERE receiver = for_receiver AND change = change_id;
    -- No primary takes a DS set for a name that is no longer delegated.
    DELETE FROM outbox WHERE receiver = 'update' AND receiver = for_receiver AND change = change_id
        AND NOT EXISTS (SELECT FROM delegation WHERE name = outbox.name);
    PERFORM drop_obsolete(name) FROM change WHERE id = change_id;
END $$;

-- The parent holds a set that we did not expect. True unless that is merely a later one of our own.
CREATE OR REPLACE FUNCTION delivery_conflict(change_id bigint, found_ds text[]) RETURNS boolean
LANGUAGE plpgsql SET lock_timeout = '1s' AS $$
DECLARE
    domain text := (SELECT name FROM change WHERE id = change_id);
    reached bigint;
BEGIN
    PERFORM FROM schedule WHERE name = domain FOR UPDATE;
    -- The change before this one was dropped, and had arrived all the same.
    UPDATE outbox o SET ds_before = NULL FROM change c
    WHERE (receiver, o.change, c.id) = ('update', change_id, change_id) AND NOT is_learnt(channel)
      AND o.ds_before IS NOT NULL AND NOT (repeated AND o.ds_before = c.ds) AND c.ds_before = as_set(found_ds);
    IF FOUND THEN
        RETURN false;
    END IF;
    SELECT max(id) INTO reached FROM outbox o JOIN change c ON c.id = o.change
    WHERE receiver = 'update' AND o.name = domain AND id > change_id AND as_set(found_ds) IN (c.ds_before, c.ds);
    IF reached IS NULL AND EXISTS (SELECT FROM delegation d JOIN zone z ON z.name = d.parent
                                   WHERE d.name = domain AND was_served
                                     AND ds_digest(as_set(found_ds)) = ANY (superseded)) THEN
        PERFORM delivery_failed('update', change_id, 'the primary has a DS set that was replaced while the agent '
                                                     'served the zone; copy the present one there, from export');
        RETURN false;
    END IF;
    DELETE FROM outbox WHERE receiver = 'update' AND name = domain AND (reached IS NULL OR change < reached);
    IF reached IS NOT NULL OR NOT EXISTS (SELECT FROM delegation WHERE name = domain) THEN
        RETURN false;
    END IF;
    RETURN change_by_hand(domain, found_ds, 'parent',
        'The DS set was changed by hand at the parent''s primary, so ours was not published over it.');
EXCEPTION WHEN lock_not_available THEN
    PERFORM delivery_failed('update', change_id, 'an open transaction holds the delegation');
    RETURN false;
WHEN invalid_parameter_value THEN
    -- An error would leave this change at the head of the queue, in the way of every other domain.
    PERFORM delivery_failed('update', change_id, 'the DS set at the primary was changed by hand to one that cannot be '
                                                 'stored; mend it there: ' || SQLERRM);
    RETURN false;
END $$;
