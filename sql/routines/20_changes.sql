-- How a DS set changes, whatever the channel. Only a set that is first read from the parent goes round apply_ds.

-- The first key of every advisory lock is ours; the second is an agent's id, or one of these.
CREATE OR REPLACE FUNCTION lock_space() RETURNS integer LANGUAGE sql IMMUTABLE AS 'SELECT 1667527521';
CREATE OR REPLACE FUNCTION lock_number(purpose text) RETURNS integer LANGUAGE sql IMMUTABLE AS $$
    SELECT -array_position('{migration,pause,feed,import,groups,zones,numbering,following}'::text[], purpose)
$$;

-- Returns the stored name.
CREATE OR REPLACE FUNCTION lock_delegation(domain text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM schedule WHERE name = name_key(domain) FOR UPDATE;
    IF NOT FOUND THEN
        RAISE no_data_found USING MESSAGE = format('%s is not a known delegation', name_key(domain));
    END IF;
    RETURN name_key(domain);
END $$;

-- Voids and repeats any scan under way. With a trigger, the delegations are due at once in any case.
CREATE OR REPLACE FUNCTION touch(names text[], new_trigger text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE schedule SET
        agent = NULL, lease = NULL, due_at = least(due_at, now()),
        ready_at = least(due_at, now()),
        trigger = CASE WHEN new_trigger = 'rescan' OR trigger IN ('sweep', 'retry') THEN coalesce(new_trigger, trigger)
                       ELSE trigger END
    WHERE name = ANY (names) AND (new_trigger IS NOT NULL OR lease IS NOT NULL);
    NOTIFY cdsagent_schedule;
END $$;

-- The caller's own setting if it is cdsagent, else that of the last agent to start.
CREATE OR REPLACE FUNCTION ttl_setting(key text) RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT coalesce(nullif(current_setting('cdsagent.' || key, true), ''), to_jsonb(control) ->> key)::integer
        FROM control);
END $$;

CREATE OR REPLACE FUNCTION kind_of_change(before text[], after text[]) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN before = after THEN 'ttl' WHEN after = '{}' THEN 'delete'
                WHEN before = '{}' THEN 'bootstrap' ELSE 'update' END
$$;

-- Ids and positions follow the clock, in microseconds, since a sequence alone goes back with a restore or a failover.
-- They stay below 2^53, and so exact in JSON, until the year 2255.
CREATE OR REPLACE FUNCTION next_number() RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = cdsagent, pg_temp SET lock_timeout = 0 AS $$
DECLARE
    number bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('numbering'));
    number := setval('last_number', greatest(nextval('last_number'),
                                             (extract(epoch FROM clock_timestamp()) * 1000000)::bigint));
    RAISE SQLSTATE 'CDS00'; -- rolling the block back frees the lock at once, and does not undo setval
EXCEPTION WHEN SQLSTATE 'CDS00' THEN
    RETURN number;
END $$;

CREATE OR REPLACE FUNCTION give_id() RETURNS trigger LANGUAGE plpgsql SET search_path = cdsagent, pg_temp AS $$
BEGIN
    NEW.id := next_number();
    RETURN NEW;
END $$;

DROP TRIGGER IF EXISTS give_id ON change;
CREATE TRIGGER give_id BEFORE INSERT ON change FOR EACH ROW WHEN (NEW.id IS NULL) EXECUTE FUNCTION give_id();
DROP TRIGGER IF EXISTS give_id ON message;
CREATE TRIGGER give_id BEFORE INSERT ON message FOR EACH ROW WHEN (NEW.id IS NULL) EXECUTE FUNCTION give_id();

-- Whether the set is one that the parent had. It may have been changed there since, so it is never written back.
CREATE OR REPLACE FUNCTION is_learnt(channel text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT channel IN ('import', 'parent', 'registry', 'void')
$$;

-- UPDATE can make sure that it overwrites nothing, and a hook cannot. So the hook gets a learnt set only where it is
-- known not to be the way to the parent, or to take back a void one that it was given.
CREATE OR REPLACE FUNCTION is_for(receiver text, c change) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN NOT c.void AND (receiver = 'update' OR NOT (c.channel = 'import' OR c.channel = 'void' AND c.kind = 'ttl')
                           OR EXISTS (SELECT FROM zone WHERE name = c.parent AND active));
END $$;

CREATE OR REPLACE FUNCTION publish(was delegation, new_ds text[], old_ttl integer, new_ttl integer, by_channel text,
                                   by_decision bigint, unsent boolean DEFAULT false) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    made change;
BEGIN
    INSERT INTO change (name, parent, kind, channel, decision, ds_before, ds, ttl_before, ttl, number, registrar,
                        statuses, void, hosts)
    VALUES (was.name, was.parent, kind_of_change(was.ds, new_ds), by_channel, by_decision, was.ds, new_ds,
            CASE WHEN was.ds <> '{}' THEN old_ttl END, CASE WHEN new_ds <> '{}' THEN new_ttl END,
            was.number, was.registrar, was.statuses, unsent,
            -- A registrar's change is stored only once the registry has it.
            CASE WHEN by_channel = 'automation' AND was.ds <> new_ds AND NOT is_registrar_role() THEN was.hosts END)
    RETURNING * INTO made;
    INSERT INTO poll_queue (registrar, id, change) SELECT made.registrar, made.id, made.id
    WHERE by_channel IN ('automation', 'void') AND made.kind <> 'ttl' AND made.registrar IS NOT NULL;
    -- The lock makes add_receiver wait for us, and passes over a receiver that is being forgotten.
    INSERT INTO outbox (receiver, name, change, priority)
    SELECT r.name, was.name, made.id, priority_of(by_channel)
    FROM (SELECT name FROM receiver FOR KEY SHARE) r WHERE is_for(r.name, made);
    INSERT INTO unserved SELECT id, was.name FROM zone WHERE name = was.parent;
    NOTIFY cdsagent_outbox;
END $$;

-- The caller holds the delegation's lock, and has recorded the decision.
-- When `restoring`, the change was made long ago and only the store has lost it.
CREATE OR REPLACE FUNCTION apply_ds(domain text, new_ds text[], channel text, by_decision bigint,
                                    restoring boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    was delegation;
    normal integer;
    low integer;
    cached integer; -- how long resolvers may hold the earlier set
BEGIN
    SELECT * INTO STRICT was FROM delegation WHERE name = domain;
    normal := coalesce(was.normal_ttl, ttl_setting('default_ttl'));
    low := least(normal, ttl_setting('low_ttl'));
    cached := CASE WHEN was.ds = '{}' THEN 0 WHEN was.low_until > clock_timestamp() THEN was.low_ttl ELSE normal END;
    UPDATE delegation SET
        ds = new_ds, previous_ds = was.ds,
        superseded = CASE WHEN cardinality(superseded) < 64 THEN superseded ELSE superseded[:1] || superseded[3:] END
                     || ds_digest(was.ds),
        set_by = channel, shown_since = NULL, shown_in = NULL,
        suspended = new_ds = '{}' AND channel NOT IN ('automation', 'void') AND NOT restoring,
        automated = channel = 'automation', normal_ttl = normal, low_ttl = low,
        low_until = greatest(low_until, clock_timestamp()
                             + make_interval(secs => greatest(cached, ttl_setting('low_ttl_period'))))
    WHERE name = domain;
    PERFORM publish(was, new_ds, cached, low, channel, by_decision, restoring);
    PERFORM alert_on_change(was, new_ds, channel) WHERE NOT restoring;
END $$;

-- Records and makes a change that no scan led to. The caller holds the delegation's lock.
CREATE OR REPLACE FUNCTION decide_ds(key text, new_ds text[], channel text, why text, restoring boolean DEFAULT false)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    old_ds text[] := (SELECT ds FROM delegation WHERE name = key);
    decided bigint;
BEGIN
    INSERT INTO decision (name, trigger, outcome, detail, ds_before, ds)
    VALUES (key, channel, kind_of_change(old_ds, new_ds), why, old_ds, new_ds) RETURNING id INTO decided;
    UPDATE schedule SET ds = coalesce(ds, old_ds), audited_at = NULL WHERE name = key;
    PERFORM apply_ds(key, new_ds, channel, decided, restoring), touch(ARRAY[key], NULL);
END $$;

-- False if the set is as it was. It makes no scan due, which could undo the change before anyone saw it.
CREATE OR REPLACE FUNCTION change_by_hand(domain text, records text[], channel text, note text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    key text := lock_delegation(domain);
    new_ds text[] := as_set(ARRAY(SELECT checked_ds(record) FROM unnest(records) record));
BEGIN
    IF records IS NULL THEN
        PERFORM refuse('the DS set is NULL; to remove it, give an empty array');
    END IF;
    IF (SELECT ds FROM delegation WHERE name = key) = new_ds THEN
        RETURN false;
    END IF;
    PERFORM void_waiting(key) WHERE channel = 'import';
    PERFORM decide_ds(key, new_ds, channel, note || CASE
        WHEN new_ds = '{}' THEN ' Automation is suspended until there is a DS set again.' ELSE '' END);
    PERFORM drop_obsolete(key) FROM outbox WHERE receiver = 'update' AND name = key AND attempts > 0;
    RETURN true;
END $$;

-- Waits for what is still to be delivered, since the earlier set is served until then.
CREATE OR REPLACE FUNCTION restore_ttls(most integer) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    domain text;
    was delegation;
BEGIN
    FOR domain IN
        SELECT name FROM delegation JOIN schedule USING (name)
        WHERE low_until <= now()
          AND NOT EXISTS (SELECT FROM receiver r JOIN outbox o ON o.receiver = r.name AND o.name = delegation.name)
        LIMIT most FOR UPDATE OF schedule SKIP LOCKED
    LOOP
        UPDATE delegation SET low_until = NULL WHERE name = domain AND low_until <= now() RETURNING * INTO was;
        IF was.ds <> '{}' AND was.low_ttl <> was.normal_ttl THEN
            PERFORM publish(was, was.ds, was.low_ttl, was.normal_ttl,
                            CASE WHEN is_learnt(was.set_by) THEN was.set_by ELSE 'automation' END, NULL);
        END IF;
    END LOOP;
END $$;

-- Differs after a restart, a failover, and the restore of a dump.
CREATE OR REPLACE FUNCTION server_run() RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (extract(epoch FROM pg_postmaster_start_time()) * 1000000)::bigint # 'change'::regclass::oid::bigint;
END $$;

-- Numbered at commit, under a lock that is held until the commit shows. So the feed never fills in behind a reader.
CREATE OR REPLACE FUNCTION enter_feed() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = cdsagent, pg_temp AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('feed'));
    UPDATE change SET position = next_number(), server_run = server_run() WHERE id = NEW.id;
    NOTIFY cdsagent_changes;
    RETURN NULL;
END $$;

DROP TRIGGER IF EXISTS enter_feed ON change;
CREATE CONSTRAINT TRIGGER enter_feed AFTER INSERT ON change DEFERRABLE INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION enter_feed();
