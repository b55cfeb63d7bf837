-- Who is told what, and how often.

CREATE OR REPLACE FUNCTION agent_duration(key text) RETURNS interval LANGUAGE sql STABLE AS $$
    SELECT current_setting('cdsagent.' || key)::bigint * interval '1 s'
$$;

CREATE OR REPLACE FUNCTION receiver_for(audience text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN audience IN ('report', 'webhook') THEN audience ELSE 'mail' END
$$;

CREATE OR REPLACE FUNCTION can_alert(audience text, recipient text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT recipient IS NOT NULL AND CASE
                WHEN audience = 'report' THEN current_setting('cdsagent.reports', true) = 'true'
                ELSE EXISTS (SELECT FROM channel WHERE name = receiver_for(audience)) END
           AND NOT EXISTS (SELECT FROM mailbox WHERE address = lower_ascii(recipient) AND opted_out));
END $$;

CREATE OR REPLACE FUNCTION queue_alert(d delegation, to_audience text, to_recipient text, what jsonb)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF can_alert(to_audience, to_recipient) THEN
        INSERT INTO message (receiver, audience, recipient, name, event)
        VALUES (receiver_for(to_audience), to_audience, to_recipient, d.name,
                what || jsonb_build_object('domain', d.name, 'registrar', d.registrar));
        NOTIFY cdsagent_outbox;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION alert_on_change(was delegation, new_ds text[], channel text)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    kind text := kind_of_change(was.ds, new_ds);
    what jsonb := jsonb_build_object('event', 'change', 'change', kind, 'channel', channel, 'ds_before', was.ds,
                                     'ds', new_ds);
BEGIN
    PERFORM queue_alert(was, 'webhook', '', what);
    IF NOT (kind = 'update' AND channel = 'automation' AND was.automated) THEN
        PERFORM queue_alert(was, 'tech', was.tech, what);
        PERFORM queue_alert(was, 'registrant', was.registrant, what)
        WHERE lower_ascii(was.registrant) IS DISTINCT FROM lower_ascii(was.tech);
    END IF;
END $$;

-- Twice, then at doubling intervals. The second time comes early if there is `is_new`.
-- An operator's count stays whatever the address, which the child could otherwise change at each scan.
CREATE OR REPLACE FUNCTION remind(d delegation, of_reason text, to_audience text, to_recipient text, what jsonb,
                                  is_new boolean) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    so_far told;
    count integer := 0;
BEGIN
    IF NOT can_alert(to_audience, to_recipient) THEN
        RETURN;
    END IF;
    SELECT * INTO so_far FROM told WHERE (name, reason, audience) = (d.name, of_reason, to_audience);
    IF FOUND AND (so_far.recipient = to_recipient OR to_audience IN ('operator', 'report')) THEN
        count := so_far.times;
        IF so_far.next_at > now() AND NOT (is_new AND count = 1) THEN
            RETURN;
        END IF;
    END IF;
    -- A twentieth early, so that a daily sweep does not miss a daily reminder by a moment.
    INSERT INTO told VALUES (d.name, of_reason, to_audience, to_recipient, count + 1,
                             now() + agent_duration('reminder_interval') * 0.95 * 2 ^ least(count, 12),
                             what ? 'since') -- only a problem that has a start can be resolved
    ON CONFLICT (name, reason, audience) DO UPDATE SET
        recipient = excluded.recipient, times = excluded.times, next_at = excluded.next_at,
        unresolved = excluded.unresolved;
    PERFORM queue_alert(d, to_audience, to_recipient, what);
END $$;

-- RFC 9859 §4.2.1: reports go nowhere but to the child's own DNS operator.
CREATE OR REPLACE FUNCTION allowed_agent(agent_domain text, hosts text[]) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT agent_domain FROM unnest(hosts) host
        WHERE host <> '.' AND right('.' || agent_domain, length(host) + 1) = '.' || host LIMIT 1);
END $$;

-- Whether the report's name is within 255 octets, whatever its code. An escape is one octet, and the root another.
CREATE OR REPLACE FUNCTION report_fits(child text, agent_domain text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT length(regexp_replace('_er.59.' || child || '99._er.' || agent_domain, '\\[0-9]{3}', 'x', 'g')) < 255
$$;

CREATE OR REPLACE FUNCTION alert_on_problem(d delegation, since timestamptz, problem jsonb, agent_domain text,
                                           rname text, is_new boolean) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    reason text := problem ->> 'reason';
    what jsonb := problem || jsonb_build_object('event', 'problem', 'since', rfc3339(since));
BEGIN
    IF can_alert('report', agent_domain) AND report_fits(d.name, agent_domain) THEN
        PERFORM remind(d, reason, 'report', agent_domain, what, is_new);
    ELSIF lower_ascii(rname) IS DISTINCT FROM lower_ascii(d.tech) THEN
        -- Whoever the SOA names is an outsider, and the name of a registry's lock can tell of an investigation.
        PERFORM remind(d, reason, 'operator', rname, what || CASE WHEN reason_is(reason, 'lock') THEN
            '{"detail": "The request is sound, but a lock is set at the registry."}'::jsonb ELSE '{}' END, is_new);
    END IF;
    PERFORM remind(d, reason, 'tech', d.tech, what, is_new), remind(d, reason, 'webhook', '', what, is_new);
    IF now() - since >= agent_duration('escalate_after') THEN
        what := what || '{"event": "escalation"}';
        PERFORM remind(d, 'lasting', 'registrant', d.registrant, what, false),
                remind(d, 'lasting', 'webhook', '', what, false);
    END IF;
END $$;

-- Only those who heard of the problem hear of its end, and of contacts only those who still are.
CREATE OR REPLACE FUNCTION alert_on_resolution(d delegation, since timestamptz, detail text) RETURNS void LANGUAGE sql AS $$
    SELECT queue_alert(d, audience, recipient,
                jsonb_build_object('event', 'resolved', 'since', rfc3339(since), 'detail', detail))
    FROM (SELECT DISTINCT audience, recipient FROM told
          WHERE name = d.name AND unresolved AND audience <> 'report' AND detail IS NOT NULL
            AND recipient = CASE audience WHEN 'tech' THEN d.tech WHEN 'registrant' THEN d.registrant
                                          ELSE recipient END) heard;
    UPDATE told SET unresolved = false WHERE name = d.name AND unresolved;
$$;
