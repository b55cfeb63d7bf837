-- Transfers between registrars (RFC 5730 §2.9.3.4), and the queue of service messages.

CREATE OR REPLACE FUNCTION queue_transfer_message(to_registrar text, state jsonb) RETURNS void LANGUAGE sql AS $$
    INSERT INTO poll_queue (registrar, id, transfer)
    VALUES (to_registrar, nextval(pg_get_serial_sequence('change', 'id')), state)
$$;

-- The caller holds the domain's lock, and has checked the request.
CREATE OR REPLACE FUNCTION request_transfer(key text, by_registrar text, wait_ms bigint)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    t transfer;
BEGIN
    DELETE FROM transfer WHERE name = key;
    INSERT INTO transfer SELECT key, 'pending', by_registrar, registrar, now(), now() + wait_ms * interval '1 ms'
    FROM delegation WHERE name = key RETURNING * INTO t;
    PERFORM set_statuses(key, statuses || '{pendingTransfer}') FROM delegation WHERE name = key;
    PERFORM queue_transfer_message(t.loser, transfer_json(t));
    RETURN transfer_json(t);
END $$;

-- Another channel may have locked or moved the domain since the request.
CREATE OR REPLACE FUNCTION may_still_move(t transfer) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT coalesce(registrar = t.loser AND NOT statuses && '{clientTransferProhibited,serverTransferProhibited}', false)
    FROM delegation WHERE name = t.name
$$;

CREATE OR REPLACE FUNCTION hand_over(key text, gainer text) RETURNS void LANGUAGE sql AS $$
    SELECT set_registrar(key, gainer);
    INSERT INTO registration (name, transferred_at) VALUES (key, now())
    ON CONFLICT (name) DO UPDATE SET transferred_at = now();
$$;

-- The caller holds the domain's lock. Whoever did not cause the end is told of it.
CREATE OR REPLACE FUNCTION end_transfer(key text, ending text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    t transfer;
BEGIN
    UPDATE transfer was SET act_at = now(),
        status = CASE WHEN ending LIKE '%Approved' AND NOT may_still_move(was) THEN 'serverCancelled' ELSE ending END
    WHERE name = key AND status = 'pending' RETURNING * INTO STRICT t;
    PERFORM set_statuses(key, array_remove(statuses, 'pendingTransfer')) FROM delegation WHERE name = key;
    PERFORM hand_over(key, t.gainer) WHERE t.status LIKE '%Approved';
    PERFORM queue_transfer_message(t.gainer, transfer_json(t)) WHERE t.status <> 'clientCancelled';
    PERFORM queue_transfer_message(t.loser, transfer_json(t)) WHERE t.status NOT IN ('clientApproved', 'clientRejected');
    RETURN transfer_json(t);
END $$;

CREATE OR REPLACE FUNCTION approve_overdue_transfers(most integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    key text;
BEGIN
    FOR key IN SELECT name FROM transfer JOIN schedule USING (name) WHERE status = 'pending' AND act_at <= now()
               LIMIT most FOR UPDATE SKIP LOCKED LOOP
        PERFORM end_transfer(key, 'serverApproved');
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
