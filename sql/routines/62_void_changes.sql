-- Changes that must not reach the parent after all.

-- 'update', 'serving', or NULL if it may be any receiver or none.
CREATE OR REPLACE FUNCTION way_to_parent(parent text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT CASE WHEN served THEN 'serving' ELSE 'update' END FROM zone WHERE name = parent AND active),
                    -- Followed zones make this receiver too, and then it does not show that there is an update-server.
                    (SELECT name FROM receiver WHERE name = 'update' AND NOT EXISTS (SELECT FROM zone WHERE active)));
END $$;

CREATE OR REPLACE FUNCTION waiting_for(domain text) RETURNS SETOF outbox LANGUAGE sql STABLE AS $$
    SELECT o.* FROM receiver r JOIN outbox o ON o.receiver = r.name AND o.name = domain
$$;

-- Whether the UPDATE has the set as its own prerequisite. It then sets only the TTL, and a parent that has another set
-- shows as a conflict.
CREATE OR REPLACE FUNCTION only_checks(o outbox, c change) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT o.receiver = 'update' AND (is_learnt(c.channel) OR coalesce(o.ds_before, c.ds_before) = c.ds)
$$;

CREATE OR REPLACE FUNCTION is_obsolete(o outbox, c change) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF c.void OR c.hosts IS NULL OR only_checks(o, c) THEN
        RETURN c.void;
    ELSIF NOT EXISTS (SELECT FROM delegation WHERE name = c.name AND number = c.number AND hosts = c.hosts) THEN
        -- A hook that is not the way to the parent is still told of what has got there.
        RETURN o.receiver = 'update' OR o.repeated OR way_to_parent(c.parent) IS NULL;
    END IF;
    -- A primary with another NS set never takes it, and a change by hand must not be stuck behind it.
    RETURN o.receiver = 'update' AND o.attempts > 0 AND EXISTS (
        SELECT FROM outbox later JOIN change ON id = later.change
        WHERE receiver = o.receiver AND later.name = o.name AND id > c.id AND priority_of(channel) > 0);
END $$;

-- The receiver's next change then starts from the set that the dropped one started from. A row that is being delivered
-- is passed over, and dropped if that fails.
CREATE OR REPLACE FUNCTION drop_obsolete(domain text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    o outbox;
    c change;
BEGIN
    FOR o IN SELECT w.* FROM waiting_for(domain) w ORDER BY receiver, change LOOP
        SELECT * INTO c FROM change WHERE id = o.change;
        CONTINUE WHEN is_obsolete(o, c) IS NOT TRUE;
        DELETE FROM outbox WHERE (receiver, name, change) = (
            SELECT receiver, name, change FROM outbox WHERE (receiver, name, change) = (o.receiver, domain, c.id)
            FOR UPDATE SKIP LOCKED)
        RETURNING * INTO o;
        CONTINUE WHEN NOT FOUND OR o.repeated AND c.void;
        UPDATE outbox next SET ds_before = coalesce(o.ds_before, c.ds_before) FROM change n
        WHERE (receiver, next.name, next.change) = (o.receiver, domain, n.id)
          AND n.id = (SELECT min(change) FROM outbox WHERE receiver = o.receiver AND name = domain AND change > c.id)
          AND n.number = c.number AND coalesce(next.ds_before, n.ds_before) = c.ds;
        -- A receiver that never had the void set needs no return from it.
        DELETE FROM outbox back USING change n
        WHERE (receiver, back.name, back.change) = (o.receiver, domain, n.id)
          AND n.channel = 'void' AND back.ds_before = n.ds;
    END LOOP;
END $$;

-- The parent was seen with a set of its own, which these would overwrite.
CREATE OR REPLACE FUNCTION void_waiting(domain text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE change SET void = true WHERE id = ANY (ARRAY(SELECT change FROM waiting_for(domain)));
    IF FOUND THEN
        PERFORM drop_obsolete(domain);
    END IF;
END $$;

-- The first change that the outbox shows the parent to lack. To take back one that has got there could restore the DS
-- record of a retired key, so a queue that no agent has tried for a day is no proof: it may have been given up.
CREATE OR REPLACE FUNCTION first_undelivered(d delegation) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT min(id) FROM waiting_for(d.name) o JOIN change c ON c.id = o.change
    WHERE receiver = coalesce(way_to_parent(d.parent), receiver) AND NOT repeated AND number = d.number
      AND (attempts > 0 OR time > now() - interval '1 day'
           OR EXISTS (SELECT FROM zone WHERE name = d.parent AND active))
      AND (kind = 'ttl' OR ds_digest(c.ds_before) = ANY (d.superseded))
$$;

-- A bootstrap that the zone with the new NS set lacked. It may have been published since, but no DS set breaks nothing.
CREATE OR REPLACE FUNCTION unseen_bootstrap(d delegation, shown text[]) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT max(id) FROM change
    WHERE name = d.name AND number = d.number AND kind = 'bootstrap' AND ds_digest('{}') = ANY (d.superseded)
      AND CASE way_to_parent(d.parent)
          WHEN 'serving' THEN NOT EXISTS (SELECT FROM zone z JOIN zone_record r ON r.zone = z.id
                                          WHERE z.name = d.parent AND reversed = reverse(d.name) AND own)
          WHEN 'update' THEN shown = '{}' AND id IN (SELECT change FROM waiting_for(d.name) WHERE receiver = 'update')
          ELSE shown = '{}' END
$$;

-- For a delegation that has a new NS set, and that the caller has locked. `shown` is the DS set that came with it.
CREATE OR REPLACE FUNCTION void_after_move(domain text, shown text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    d delegation := (SELECT stored FROM delegation stored WHERE name = domain);
    undelivered bigint := first_undelivered(d);
    since bigint := least(undelivered, unseen_bootstrap(d, shown));
    first change;
BEGIN
    UPDATE change SET void = true WHERE name = domain AND id >= since AND hosts <> d.hosts;
    -- A later change by hand stays in force.
    SELECT * INTO first FROM change c WHERE name = domain AND id >= since AND void AND hosts IS NOT NULL
        AND NOT EXISTS (SELECT FROM change WHERE name = domain AND id > c.id AND NOT void AND kind <> 'ttl')
    ORDER BY id LIMIT 1;
    IF first.ds_before <> d.ds THEN
        UPDATE change SET void = true WHERE name = domain AND id > first.id;
        PERFORM decide_ds(domain, first.ds_before, 'void', format(
            'The automated change of %s is void: it was asked of the name servers %s, and those changed before the '
            'parent had it.', rfc3339(first.time), array_to_string(first.hosts, ', ')));
        -- No file can lag with a set that was never published.
        UPDATE delegation
        SET superseded = d.superseded[:(SELECT max(n) - 1 FROM unnest(array_positions(d.superseded, ds_digest(ds))) n)]
        WHERE name = domain AND since = undelivered AND ds_digest(ds) = ANY (d.superseded);
    END IF;
    PERFORM drop_obsolete(domain);
END $$;

-- An earlier version may have left such changes waiting.
DO $$
BEGIN
    PERFORM void_after_move(lock_delegation(name), NULL)
    FROM (SELECT DISTINCT d.name FROM outbox o JOIN change c ON c.id = o.change JOIN delegation d ON d.name = c.name
          WHERE NOT void AND c.hosts <> d.hosts ORDER BY 1) moved;
END $$;
