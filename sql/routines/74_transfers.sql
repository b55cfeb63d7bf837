-- Transfers between registrars (RFC 5730 §2.9.3.4), and the queue of service messages.

CREATE OR REPLACE FUNCTION queue_transfer_message(to_registrar text, state jsonb) RETURNS void LANGUAGE sql AS $$
    INSERT INTO poll_queue (registrar, id, transfer)
    VALUES (to_registrar, next_number(), state)
$$;

-- The caller holds the locks, and has checked the request. Each of a group's `moving` members gets a row.
CREATE OR REPLACE FUNCTION request_transfer(key text, moving text[], by_registrar text, wait_ms bigint)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    names text[] := coalesce(moving, ARRAY[key]);
BEGIN
    DELETE FROM transfer WHERE name = ANY (names);
    INSERT INTO transfer
    SELECT name, 'pending', by_registrar, registrar, now(), now() + wait_ms * interval '1 ms', moving
    FROM delegation WHERE name = ANY (names);
    PERFORM set_statuses(name, statuses || '{pendingTransfer}') FROM delegation WHERE name = ANY (names);
    PERFORM queue_transfer_message(loser, transfer_json(t)) FROM transfer t WHERE name = names[1];
    RETURN (SELECT transfer_json(t) FROM transfer t WHERE name = key);
END $$;

-- The domains that are still part of a pending transfer.
CREATE OR REPLACE FUNCTION moving_with(key text) RETURNS text[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT other.name
                 FROM transfer t, unnest(coalesce(t.members, ARRAY[key])) WITH ORDINALITY AS m (name, n)
                 JOIN transfer other ON other.name = m.name COLLATE "C"
                 WHERE t.name = key AND other.status = 'pending' AND other.requested_at = t.requested_at ORDER BY n)
$$;

-- Another channel may have locked or moved a domain since the request. An exempted one may have become allocated
-- again, and would take along members that nobody asked for.
CREATE OR REPLACE FUNCTION may_still_move(names text[]) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT bool_and(registrar IS NOT DISTINCT FROM loser
                    AND NOT statuses && '{clientTransferProhibited,serverTransferProhibited}'
                    AND (primary_of(key_of(name)) IS NULL OR members_of(key_of(name)) <@ names))
    FROM delegation JOIN transfer USING (name) WHERE name = ANY (names)
$$;

CREATE OR REPLACE FUNCTION change_sponsor(key text, gainer text) RETURNS void LANGUAGE sql AS $$
    SELECT set_registrar(key, gainer);
    INSERT INTO registration (name, transferred_at) VALUES (key, now())
    ON CONFLICT (name) DO UPDATE SET transferred_at = now();
$$;

-- The caller holds the locks. Whoever did not cause the end is told of it.
CREATE OR REPLACE FUNCTION end_transfer(key text, ending text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    names text[] := moving_with(key);
    t transfer;
BEGIN
    IF ending LIKE '%Approved' AND NOT may_still_move(names) THEN
        ending := 'serverCancelled';
    END IF;
    UPDATE transfer SET act_at = now(), status = ending WHERE name = ANY (names);
    SELECT * INTO STRICT t FROM transfer WHERE name = names[1];
    PERFORM set_statuses(name, array_remove(statuses, 'pendingTransfer')) FROM delegation WHERE name = ANY (names);
    PERFORM change_sponsor(name, t.gainer) FROM unnest(names) name WHERE ending LIKE '%Approved';
    PERFORM queue_transfer_message(t.gainer, transfer_json(t)) WHERE ending <> 'clientCancelled';
    PERFORM queue_transfer_message(t.loser, transfer_json(t)) WHERE ending NOT IN ('clientApproved', 'clientRejected');
    RETURN (SELECT transfer_json(named) FROM transfer named WHERE name = key);
END $$;

-- An agent waits for no row, so a group of which any is locked is left for the next time.
CREATE OR REPLACE FUNCTION approve_overdue_transfers(most integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    key text;
    names text[];
BEGIN
    FOR key IN SELECT name FROM transfer WHERE status = 'pending' AND act_at <= now() LIMIT most LOOP
        names := as_set(moving_with(key) || members_of(key_of(key)));
        CONTINUE WHEN cardinality(names) > (
            SELECT count(*) FROM (SELECT FROM schedule WHERE name = ANY (names) FOR UPDATE SKIP LOCKED) locked);
        PERFORM end_transfer(key, 'serverApproved')
        FROM transfer WHERE name = key AND status = 'pending' AND act_at <= now();
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION poll_record_json(p poll_records) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT to_jsonb(p) || jsonb_build_object('time', rfc3339(p.time))
$$;

-- A poll record, or a message with a `transfer`. NULL if the queue is empty.
CREATE OR REPLACE FUNCTION first_message(of_registrar text) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT poll_record_json(p) FROM poll_records p WHERE p.id = q.change),
                    jsonb_build_object('id', id, 'time', rfc3339(time), 'transfer', transfer))
           || jsonb_build_object('queued', (SELECT count(*) FROM poll_queue WHERE registrar = of_registrar))
    FROM poll_queue q WHERE registrar = of_registrar ORDER BY id LIMIT 1
$$;

-- How many messages are left, or NULL if the registrar has none with that id.
CREATE OR REPLACE FUNCTION acknowledge(of_registrar text, message_id bigint) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM poll_queue WHERE registrar = of_registrar AND id = message_id;
    RETURN CASE WHEN FOUND THEN (SELECT count(*) FROM poll_queue WHERE registrar = of_registrar) END;
END $$;
