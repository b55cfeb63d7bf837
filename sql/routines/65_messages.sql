-- Delivery of reports, mail and the webhook. As with changes, the outbox worker holds the rows' locks meanwhile.

CREATE OR REPLACE FUNCTION open_channel(new_name text) RETURNS void LANGUAGE sql AS $$
    INSERT INTO channel VALUES (new_name) ON CONFLICT DO NOTHING
$$;

CREATE OR REPLACE FUNCTION close_channel(old_name text) RETURNS bigint LANGUAGE sql AS $$
    DELETE FROM channel WHERE name = old_name;
    WITH dropped AS (DELETE FROM message WHERE receiver = old_name RETURNING 1) SELECT count(*) FROM dropped;
$$;

CREATE OR REPLACE FUNCTION retry_messages_now(for_receiver text) RETURNS bigint LANGUAGE sql AS $$
    WITH retried AS (
        UPDATE message SET ready_at = now() WHERE id IN (
            SELECT id FROM message WHERE receiver = for_receiver AND ready_at > now() FOR UPDATE SKIP LOCKED)
        RETURNING 1)
    SELECT count(*) FROM retried
$$;

CREATE OR REPLACE FUNCTION event_json(m message) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT m.event || jsonb_build_object('id', m.id, 'time', rfc3339(m.time))
$$;

-- Several at once, since each may take its time to fail.
CREATE OR REPLACE FUNCTION take_reports(ready_by timestamptz) RETURNS SETOF json LANGUAGE sql AS $$
    SELECT json_agg(json_build_object('id', id, 'domain', name, 'reason', event ->> 'reason',
                                      'agent_domain', recipient))
    FROM (SELECT * FROM message
          WHERE receiver = 'report' AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
          ORDER BY ready_at LIMIT 64 FOR UPDATE SKIP LOCKED) taken
    HAVING count(*) > 0
$$;

CREATE OR REPLACE FUNCTION take_webhook(ready_by timestamptz) RETURNS SETOF jsonb LANGUAGE sql AS $$
    SELECT event_json(m) FROM message m
    WHERE receiver = 'webhook' AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
      AND NOT EXISTS (SELECT FROM message WHERE receiver = 'webhook' AND name = m.name AND id < m.id)
    ORDER BY ready_at LIMIT 1 FOR UPDATE SKIP LOCKED
$$;

-- When an address may next be written to: once no more events are coming, and within its allowance of 8 mails.
CREATE OR REPLACE FUNCTION mail_time(oldest message, gathering boolean) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT greatest(
        (SELECT least(time + agent_duration('digest_gather'), oldest.time + interval '1 hour') FROM message
         WHERE gathering AND receiver = 'mail' AND lower_ascii(recipient) = lower_ascii(oldest.recipient)
         ORDER BY id DESC LIMIT 1),
        (SELECT rested_at - 7 * agent_duration('digest_interval') FROM mailbox
         WHERE address = lower_ascii(oldest.recipient)))
$$;

-- All that waits for one address, either as a registrant or not. A single run does not wait for more events.
CREATE OR REPLACE FUNCTION take_mail(ready_by timestamptz) RETURNS SETOF json LANGUAGE plpgsql AS $$
DECLARE
    oldest message;
    later timestamptz;
BEGIN
    LOOP
        SELECT * INTO oldest FROM message
        WHERE receiver = 'mail' AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
        ORDER BY ready_at LIMIT 1 FOR UPDATE SKIP LOCKED;
        IF NOT FOUND OR NOT pg_try_advisory_xact_lock(lock_space() + 1, hashtext(lower_ascii(oldest.recipient))) THEN
            RETURN;
        END IF;
        -- An opt-out passes over mail that is being tried at that moment.
        IF EXISTS (SELECT FROM opt_outs WHERE address = lower_ascii(oldest.recipient)) THEN
            DELETE FROM message WHERE id = oldest.id;
            CONTINUE;
        END IF;
        later := mail_time(oldest, NOT isfinite(ready_by));
        EXIT WHEN coalesce(later, now()) <= now();
        UPDATE message SET ready_at = later WHERE id IN (
            SELECT id FROM message
            WHERE receiver = 'mail' AND lower_ascii(recipient) = lower_ascii(oldest.recipient) AND ready_at <= now()
            FOR UPDATE SKIP LOCKED);
    END LOOP;
    RETURN QUERY
    SELECT json_build_object('id', min(id), 'to', oldest.recipient, 'audience', oldest.audience,
                             'events', json_agg(event ORDER BY id))
    FROM (SELECT id, event_json(m) AS event FROM message m
          WHERE receiver = 'mail' AND lower_ascii(recipient) = lower_ascii(oldest.recipient)
            AND (audience = 'registrant') = (oldest.audience = 'registrant')
          ORDER BY id LIMIT 20000 FOR UPDATE SKIP LOCKED) mail;
END $$;

CREATE OR REPLACE FUNCTION messages_done(ids bigint[]) RETURNS void LANGUAGE sql AS $$
    WITH gone AS (DELETE FROM message WHERE id = ANY (ids) RETURNING receiver, lower_ascii(recipient) AS address)
    INSERT INTO mailbox (address, rested_at)
    SELECT DISTINCT address, now() + agent_duration('digest_interval') FROM gone WHERE receiver = 'mail'
    ON CONFLICT (address) DO UPDATE
    SET rested_at = greatest(mailbox.rested_at, now()) + agent_duration('digest_interval')
$$;

-- True if they are given up. A report is given up after some tries, since only the child can mend its agent domain.
CREATE OR REPLACE FUNCTION messages_failed(ids bigint[], why text, hopeless boolean)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    UPDATE message SET attempts = attempts + 1, error = why, ready_at = next_attempt(attempts) WHERE id = ANY (ids);
    DELETE FROM message WHERE id = ANY (ids) AND (hopeless OR receiver = 'report' AND attempts >= 6);
    RETURN FOUND;
END $$;

CREATE OR REPLACE FUNCTION set_opt_out(address text, opted_out boolean) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    stored text := (SELECT m.address FROM mailbox m WHERE m.address = lower_ascii(set_opt_out.address));
    key text := coalesce(stored, lower_ascii(checked_mail(address, NULL)), refuse('name a mail address'));
    was boolean := EXISTS (SELECT FROM mailbox m WHERE m.address = key AND m.opted_out);
BEGIN
    PERFORM refuse_null(opted_out, 'the flag');
    INSERT INTO mailbox VALUES (key, opted_out)
    ON CONFLICT ON CONSTRAINT mailbox_pkey DO UPDATE SET opted_out = excluded.opted_out;
    DELETE FROM message WHERE id IN (
        SELECT id FROM message WHERE opted_out AND receiver = 'mail' AND lower_ascii(recipient) = key
        FOR UPDATE SKIP LOCKED);
    RETURN was <> opted_out;
END $$;

CREATE OR REPLACE VIEW opt_outs AS
SELECT address FROM mailbox WHERE opted_out;
