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

-- Manual changes go first. Programs also use SQL and EPP, and may do so in bulk, so a command goes ahead of those.
CREATE OR REPLACE FUNCTION priority_of(channel text) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN channel = 'manual' THEN 2 WHEN channel IN ('sql', 'epp') THEN 1 ELSE 0 END
$$;

-- For a domain whose hook hangs. If its retries went first too, a few such domains would leave no time for the rest.
CREATE OR REPLACE FUNCTION drop_priority(for_receiver text, domain text) RETURNS void LANGUAGE sql AS $$
    UPDATE outbox SET priority = 0 WHERE (receiver, name, change) IN (
        SELECT receiver, name, change FROM outbox WHERE receiver = for_receiver AND name = domain AND priority > 0
        FOR UPDATE SKIP LOCKED)
$$;

CREATE OR REPLACE FUNCTION is_due(o outbox, ready_by timestamptz) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT o.ready_at <= now() AND (o.attempts = 0 OR o.ready_at <= ready_by)
$$;

-- Changes that have failed are batched apart from the others, so that their retries spoil no sound batch.
CREATE OR REPLACE FUNCTION may_join(o outbox, first outbox) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT o.change <> first.change AND o.batch_limit IS NOT DISTINCT FROM first.batch_limit
       AND (o.attempts = 0) = (first.attempts = 0)
$$;

-- Locks the next rows that are due and are the oldest of their domains. A manual change lends its priority to the
-- rows before it. With `first`, it takes only rows for the same batch, and looks no further than `horizon`.
CREATE OR REPLACE FUNCTION lock_deliveries(for_receiver text, ready_by timestamptz, most integer,
                                           first outbox DEFAULT NULL, horizon timestamptz DEFAULT 'infinity')
RETURNS outbox[] LANGUAGE plpgsql SET enable_material = off AS $$
DECLARE
    zone text := (SELECT parent FROM change WHERE id = first.change);
    taken outbox[];
BEGIN
    WITH ahead (urgent) AS MATERIALIZED (SELECT ARRAY(
        SELECT w FROM outbox manual JOIN outbox w USING (receiver, name)
        WHERE receiver = for_receiver AND manual.priority > 0 AND is_due(w, ready_by)
          AND (zone IS NULL OR may_join(w, first) AND (SELECT parent FROM change WHERE id = w.change) = zone)
          AND NOT EXISTS (SELECT FROM outbox WHERE receiver = w.receiver AND name = w.name
                          AND (change < w.change OR (priority, -change) > (manual.priority, -manual.change)))
        ORDER BY manual.priority DESC, manual.change LIMIT most FOR UPDATE OF w SKIP LOCKED))
    SELECT urgent || ARRAY(
        SELECT w FROM outbox w
        WHERE receiver = for_receiver AND is_due(w, ready_by) AND ready_at <= horizon
          AND (zone IS NULL OR may_join(w, first) AND (SELECT parent FROM change WHERE id = w.change) = zone)
          AND NOT EXISTS (SELECT FROM outbox WHERE receiver = w.receiver AND name = w.name
                          AND (change < w.change OR priority > 0))
        ORDER BY ready_at LIMIT most - cardinality(urgent) FOR UPDATE SKIP LOCKED)
    INTO taken FROM ahead;
    RETURN taken;
END $$;

-- A locked row's change, as the hook gets it. If the change must not be sent, this drops it and returns NULL.
CREATE OR REPLACE FUNCTION open_delivery(o outbox) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    c change;
BEGIN
    SELECT * INTO c FROM change WHERE id = o.change;
    IF is_obsolete(o, c) THEN
        PERFORM drop_obsolete(c.name);
        RETURN NULL;
    END IF;
    -- The set of a name's former holder must not be published for the next, except on the way to its removal.
    IF EXISTS (SELECT FROM delegation WHERE name = c.name AND number <> c.number) THEN
        DELETE FROM outbox WHERE (receiver, name, change) = (o.receiver, o.name, o.change)
            AND (SELECT last.kind FROM outbox w JOIN change last ON last.id = w.change
                 WHERE receiver = o.receiver AND w.name = c.name AND last.number = c.number
                 ORDER BY last.id DESC LIMIT 1) <> 'delete';
        IF FOUND THEN
            RETURN NULL;
        END IF;
    END IF;
    RETURN jsonb_build_object('id', c.id, 'time', rfc3339(c.time), 'domain', c.name, 'parent', c.parent,
                              'change', c.kind, 'channel', c.channel, 'ds_before', coalesce(o.ds_before, c.ds_before),
                              'ds', c.ds, 'ds_ttl', c.ttl, 'registrar', c.registrar, 'name_servers', c.hosts)
        || CASE WHEN only_checks(o, c) THEN jsonb_build_object('ds_before', c.ds, 'name_servers', NULL) ELSE '{}' END
        || coalesce((SELECT route_of_update(c) WHERE o.receiver = 'update'), '{}');
END $$;

-- The next change, which is locked until the transaction ends. The outbox is mostly empty when it is analysed, so the
-- planner is kept to the indexes here: after a burst of changes, any other plan would read them all for each one.
CREATE OR REPLACE FUNCTION take_delivery(for_receiver text, ready_by timestamptz) RETURNS SETOF json
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off AS $$
DECLARE
    o outbox;
    item jsonb;
BEGIN
    WHILE item IS NULL LOOP
        o := (lock_deliveries(for_receiver, ready_by, 1))[1];
        IF o.change IS NULL THEN
            RETURN;
        END IF;
        item := open_delivery(o);
    END LOOP;
    RETURN NEXT item::json;
END $$;

-- Whether changes come so fast that a batch should wait for more: eight in the last second, and still coming.
CREATE OR REPLACE FUNCTION changes_are_streaming() RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT count(*) = 8 AND max(time) > now() - interval '250 ms'
    FROM (SELECT time FROM change WHERE time > now() - interval '1 s' ORDER BY time DESC LIMIT 8) latest
$$;

-- The same for UPDATE: an array of changes for different domains of one parent. A daemon gets false instead while a
-- batch is filling, which lasts a second at most.
CREATE OR REPLACE FUNCTION take_delivery_batch(ready_by timestamptz) RETURNS SETOF json
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off AS $$
DECLARE
    most CONSTANT integer := 250;
    oldest timestamptz;
    horizon timestamptz;
    first outbox;
    batch json;
BEGIN
    SELECT ready_at INTO oldest FROM outbox w
    WHERE receiver = 'update' AND is_due(w, ready_by)
      AND NOT EXISTS (SELECT FROM outbox WHERE receiver = w.receiver AND name = w.name AND change < w.change)
    ORDER BY ready_at LIMIT 1;
    IF NOT isfinite(ready_by) AND oldest > now() - interval '1 s' AND changes_are_streaming() AND NOT EXISTS (
        SELECT FROM outbox WHERE receiver = 'update' AND ready_at BETWEEN oldest AND now() OFFSET most - 1) THEN
        RETURN NEXT 'false';
        RETURN;
    END IF;
    -- This bounds the search for a parent that has few changes in a long queue.
    horizon := (SELECT ready_at FROM outbox WHERE receiver = 'update' AND ready_at >= oldest
                ORDER BY ready_at OFFSET 20 * most LIMIT 1);
    WHILE batch IS NULL LOOP
        first := (lock_deliveries('update', ready_by, 1))[1];
        IF first.change IS NULL THEN
            RETURN;
        END IF;
        SELECT json_agg(item) INTO batch
        FROM unnest(first || lock_deliveries('update', ready_by, coalesce(first.batch_limit, most) - 1, first,
                                             coalesce(horizon, 'infinity'))) o, open_delivery(o) item
        WHERE item IS NOT NULL;
    END LOOP;
    RETURN NEXT batch;
END $$;

-- They keep their places in the queue, and this does not count as an attempt.
CREATE OR REPLACE FUNCTION limit_batch(change_ids bigint[], most integer) RETURNS void LANGUAGE sql AS $$
    UPDATE outbox SET batch_limit = greatest(most, 1) WHERE receiver = 'update' AND change = ANY (change_ids)
$$;

-- Resolvers could fetch the earlier set until now, so its TTL runs from now. Returns the changes for which that could
-- not be stored, because another transaction holds the delegation.
CREATE OR REPLACE FUNCTION extend_low_ttls(change_ids bigint[]) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
    c record;
    held bigint[] := '{}';
BEGIN
    FOR c IN SELECT id, name, until
             FROM change, LATERAL (SELECT clock_timestamp() + make_interval(secs => ttl_before)) cached (until)
             WHERE id = ANY (change_ids) AND kind <> 'ttl'
               AND (SELECT low_until FROM delegation WHERE name = change.name) < until LOOP
        PERFORM FROM delegation WHERE name = c.name FOR NO KEY UPDATE SKIP LOCKED;
        IF FOUND THEN
            UPDATE delegation SET low_until = c.until WHERE name = c.name AND low_until < c.until;
        ELSE
            held := held || c.id;
        END IF;
    END LOOP;
    RETURN held;
END $$;

-- The changes have one parent. This waits up to a second for delegations that are held. It holds none of the others
-- meanwhile, since that could deadlock with a registry's transaction.
CREATE OR REPLACE FUNCTION deliveries_done(for_receiver text, change_ids bigint[]) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    deadline timestamptz := clock_timestamp() + interval '1 s';
    held bigint[];
BEGIN
    LOOP
        BEGIN
            held := extend_low_ttls(change_ids);
            EXIT WHEN held = '{}' OR clock_timestamp() > deadline;
            RAISE lock_not_available; -- rolling the block back frees its locks
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.02);
        END;
    END LOOP;
    DELETE FROM outbox WHERE receiver = for_receiver AND change = ANY (change_ids) AND change <> ALL (held);
    PERFORM refresh_after_update(change_ids[1]) WHERE for_receiver = 'update';
    IF held <> '{}' THEN
        UPDATE outbox SET repeated = true WHERE receiver = for_receiver AND change = ANY (held);
        PERFORM delivery_failed(for_receiver, id, 'an open transaction holds the delegation') FROM unnest(held) id;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION delivery_failed(for_receiver text, change_id bigint, why text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE outbox SET attempts = attempts + 1, error = why, ready_at = next_attempt(attempts), batch_limit = NULL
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
