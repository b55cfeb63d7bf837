-- What a NOTIFY(CDS) does to the schedule. It only ever makes a scan sooner.

-- A sweep's scan under way is voided and repeated. An urgent one is left to finish, and followed by another,
-- so that a stream of notifications cannot keep every scan from ending.
CREATE OR REPLACE FUNCTION schedule_sooner(domain text, at timestamptz) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE schedule SET again_at = least(again_at, at)
    WHERE name = domain AND lease IS NOT NULL AND (is_urgent(trigger) OR at > now());
    IF NOT FOUND THEN
        UPDATE schedule SET agent = NULL, lease = NULL, due_at = least(due_at, at),
            ready_at = least(ready_at, at),
            trigger = CASE WHEN trigger = 'rescan' THEN trigger ELSE 'notify' END
        WHERE name = domain;
    END IF;
END $$;

-- Returns the numbers of those whose delegations someone has locked, to be offered again.
CREATE OR REPLACE FUNCTION note_notifications(batch json, may_report boolean)
RETURNS SETOF integer LANGUAGE plpgsql AS $$
DECLARE
    note record;
    d delegation;
    allowed text;
BEGIN
    -- Losing one in a crash loses only haste.
    SET LOCAL synchronous_commit = off;
    FOR note IN SELECT * FROM json_to_recordset(batch)
                    AS (n integer, zone text, agent_domain text, scan boolean, delay_ms bigint, limited boolean) LOOP
        SELECT * INTO d FROM delegation WHERE name = note.zone;
        CONTINUE WHEN NOT FOUND;
        PERFORM FROM schedule WHERE name = d.name FOR UPDATE SKIP LOCKED;
        IF NOT FOUND THEN
            RETURN NEXT note.n;
            CONTINUE;
        END IF;
        allowed := allowed_agent(note.agent_domain, d.hosts);
        IF note.scan THEN
            UPDATE schedule SET agent_domain = allowed WHERE name = d.name AND allowed IS NOT NULL;
            PERFORM schedule_sooner(d.name, now() + note.delay_ms * interval '1 ms');
        END IF;
        IF note.limited AND may_report AND NOT is_paused() THEN
            PERFORM remind(d, 'rate-limited', 'report', allowed,
                           '{"event": "problem", "reason": "rate-limited"}', false);
        END IF;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION show_dsync(zone text) RETURNS SETOF json LANGUAGE sql AS $$
    SELECT refuse('no delegation is stored, so the parent is not known; import its zone, or give --origin')
    WHERE zone IS NULL AND NOT EXISTS (SELECT FROM delegation);
    SELECT to_json(r) FROM (
        SELECT '*.' || ltrim(parent, '.') AS domain, parent, true AS own, NULL AS endpoint
        FROM (SELECT zone COLLATE "C" AS parent WHERE zone IS NOT NULL
              UNION SELECT parent FROM delegation WHERE zone IS NULL) parents
        UNION ALL
        SELECT name, parent, false, notify_endpoint FROM delegation JOIN registrar ON id = registrar
        WHERE automates AND parent = coalesce(zone, parent)
        UNION ALL
        -- A record two labels down hides the wildcard from its siblings, whose search then ends here (RFC 9859 §4.1).
        SELECT DISTINCT parent, parent, true, NULL FROM delegation JOIN registrar ON id = registrar
        WHERE automates AND parent = coalesce(zone, parent) AND name_above(name) <> parent
        ORDER BY parent, own DESC, domain) r;
$$;
