-- Written by cdsagent with schema version 9, and dumped by make.py.

DO $$
DECLARE
    role text;
BEGIN
    FOR role IN SELECT unnest('{cdsagent_agent,cdsagent_registry,cdsagent_reader}'::text[])
                EXCEPT SELECT rolname FROM pg_roles LOOP
        EXECUTE format('CREATE ROLE %I NOLOGIN', role);
    END LOOP;
END $$;


SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA cdsagent;

CREATE TYPE cdsagent.scan_result AS (
	n integer,
	name text COLLATE pg_catalog."C",
	lease bigint,
	outcome text,
	delay_ms bigint,
	reason text,
	detail text,
	ds text[],
	dry_run boolean,
	quick boolean,
	signed_at bigint,
	evidence json,
	fingerprint text,
	streak_since bigint,
	streak_retry_at bigint,
	streak_retries integer,
	trouble boolean,
	agent_domain text,
	operator_mail text,
	survey text
);

CREATE FUNCTION cdsagent.acknowledge(of_registrar text, message_id bigint) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM poll_queue WHERE registrar = of_registrar AND id = message_id;
    RETURN CASE WHEN FOUND THEN (SELECT count(*) FROM poll_queue WHERE registrar = of_registrar) END;
END $$;

CREATE FUNCTION cdsagent.add_receiver(new_name text) RETURNS void
    LANGUAGE plpgsql
    SET lock_timeout TO '50ms'
    AS $$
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
        INSERT INTO outbox (receiver, name, change)
        SELECT new_name, name, id
        FROM (SELECT name, id, max(id) OVER (PARTITION BY name) AS latest, c.ds_before = d.ds AS leads_away
              FROM change c JOIN delegation d USING (name, number)) steps
        WHERE id = latest OR new_name = 'update' AND NOT leads_away;
    END IF;
END $$;

CREATE FUNCTION cdsagent.adopt_label_rules(rules text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF rules = (SELECT label_rules FROM control) THEN
        RETURN false;
    END IF;
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('groups'));
    UPDATE control SET label_rules = rules;
    INSERT INTO unindexed SELECT name FROM delegation ON CONFLICT DO NOTHING;
    RETURN true;
END $$;

CREATE FUNCTION cdsagent.adopt_settings(interval_ms bigint, is_dry_run boolean) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE control SET low_ttl = ttl_setting('low_ttl'), low_ttl_period = ttl_setting('low_ttl_period'),
                       default_ttl = ttl_setting('default_ttl');
    UPDATE schedule s SET due_at = sooner.at, ready_at = sooner.at
    FROM (SELECT name, CASE WHEN dry_run AND NOT is_dry_run THEN now()
                            ELSE next_slot(name, scanned_at, sweep_ms(announces, interval_ms)) END AS at
          FROM schedule
          WHERE agent IS NULL AND due_at > now()
            AND (dry_run AND NOT is_dry_run
                 OR due_at > scanned_at + sweep_ms(announces, interval_ms) * interval '1.2 ms')
          FOR UPDATE SKIP LOCKED) sooner
    WHERE s.name = sooner.name;
$$;

CREATE FUNCTION cdsagent.adopt_zones(source text, wanted jsonb, may_migrate boolean) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    clashing text[];
    begun text[];
    returned text[];
    ended text[];
    changed bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('zones'));
    CREATE TEMP TABLE listed ON COMMIT DROP AS
    SELECT name COLLATE "C", is_catalog, label, coo, properties, served
    FROM jsonb_to_recordset(wanted)
         AS (name text, is_catalog boolean, label text, coo text, properties jsonb, served boolean);
    ANALYZE listed;
    -- RFC 9432 §5.1: one that is broken or has expired keeps its members, and gains none until it is read again.
    IF NOT may_migrate
            AND EXISTS (SELECT FROM zone z WHERE name = source AND (broken IS NOT NULL OR has_expired(z))) THEN
        DELETE FROM listed l WHERE NOT EXISTS (SELECT FROM zone WHERE name = l.name AND active AND catalog = source);
        UPDATE zone SET afresh = true WHERE name = source AND FOUND;
    END IF;
    -- RFC 9432 §5.2 and §4.3.1. The settings outrank every catalog.
    WITH taken AS (
        DELETE FROM listed l USING zone z
        WHERE z.name = l.name AND z.active AND source IS NOT NULL AND z.catalog IS DISTINCT FROM source
          AND NOT (may_migrate AND z.coo IS NOT DISTINCT FROM source
                   AND NOT EXISTS (SELECT FROM zone giver WHERE name = z.catalog AND has_expired(giver)))
        RETURNING l.name)
    SELECT ARRAY(SELECT name FROM taken) INTO clashing;
    SELECT array_agg(name), array_agg(name) FILTER (WHERE NOT z.active) INTO begun, returned
    FROM listed LEFT JOIN zone z USING (name) WHERE z.active IS NOT TRUE OR z.catalog IS DISTINCT FROM source;
    -- Rows that stay as they are must not use up ids, nor wait for a transfer that has them locked.
    INSERT INTO zone AS z (name, is_catalog, catalog, label, coo, properties, served)
    SELECT name, is_catalog, source, label, coo, properties, served FROM listed
    EXCEPT SELECT name, is_catalog, catalog, label, coo, properties, served FROM zone WHERE active
    ON CONFLICT (name) DO UPDATE SET
        active = true, is_catalog = excluded.is_catalog, catalog = source, label = excluded.label, coo = excluded.coo,
        properties = excluded.properties, served = excluded.served, was_served = z.was_served OR z.served,
        holder = NULL, refresh_at = now(), failures = 0,
        afresh = z.afresh OR z.label IS DISTINCT FROM excluded.label OR z.is_catalog <> excluded.is_catalog,
        announce_at = CASE WHEN z.serial IS NOT NULL THEN now() END, announcements = 0;
    GET DIAGNOSTICS changed = ROW_COUNT;
    ended := ARRAY(SELECT name FROM zone z WHERE active AND (
        catalog IS NOT DISTINCT FROM source AND NOT EXISTS (SELECT FROM listed WHERE name = z.name)
        OR source IS NULL AND catalog NOT IN (SELECT name FROM listed WHERE is_catalog) AND catalog IS NOT NULL));
    PERFORM leave_zones(ended);
    PERFORM resume_zones(returned) WHERE returned <> '{}';
    UPDATE control SET zones_version = zones_version + 1 WHERE changed > 0 OR ended <> '{}';
    DROP TABLE listed;
    NOTIFY cdsagent_zones;
    RETURN json_build_object('begun', begun, 'ended', ended, 'clashing', clashing);
END $$;

CREATE FUNCTION cdsagent.agent_duration(key text) RETURNS interval
    LANGUAGE sql STABLE
    AS $$
    SELECT current_setting('cdsagent.' || key)::bigint * interval '1 s'
$$;

CREATE FUNCTION cdsagent.allowed_agent(agent_domain text, hosts text[]) RETURNS text
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    RETURN (SELECT agent_domain FROM unnest(hosts) host
        WHERE host <> '.' AND right('.' || agent_domain, length(host) + 1) = '.' || host LIMIT 1);
END $$;

CREATE FUNCTION cdsagent.announcement_done(key text, of_serial bigint) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE zone SET announce_at = NULL
    WHERE name = (SELECT name FROM zone WHERE name = key AND serial = of_serial FOR UPDATE SKIP LOCKED)
$$;

CREATE FUNCTION cdsagent.apply_ds(domain text, new_ds text[], channel text, by_decision bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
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
        suspended = new_ds = '{}' AND channel <> 'automation',
        automated = channel = 'automation', normal_ttl = normal, low_ttl = low,
        low_until = greatest(low_until, clock_timestamp()
                             + make_interval(secs => greatest(cached, ttl_setting('low_ttl_period'))))
    WHERE name = domain;
    PERFORM publish(was, new_ds, cached, low, channel, by_decision), tell_of_change(was, new_ds, channel);
END $$;

CREATE FUNCTION cdsagent.approve_overdue_transfers(most integer) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    key text;
    names text[];
BEGIN
    FOR key IN SELECT name FROM transfer WHERE status = 'pending' AND act_at <= now() LIMIT most LOOP
        names := as_set(moving_with(key) || members_of(key_of(key)));
        CONTINUE WHEN cardinality(names) > (
            SELECT count(*) FROM (SELECT FROM schedule WHERE name = ANY (names) FOR UPDATE SKIP LOCKED) held);
        PERFORM end_transfer(key, 'serverApproved')
        FROM transfer WHERE name = key AND status = 'pending' AND act_at <= now();
    END LOOP;
END $$;

CREATE FUNCTION cdsagent.as_set(items text[]) RETURNS text[]
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    RETURN (SELECT ARRAY(SELECT DISTINCT item COLLATE "C" FROM unnest(items) item ORDER BY 1));
END $$;

CREATE FUNCTION cdsagent.begin_errand(verdict json, to_registry text, new_keys text[], lifted jsonb, hold_ms bigint) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    key text := verdict ->> 'name';
    until timestamptz := now() + hold_ms * interval '1 ms';
BEGIN
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('pause'));
    PERFORM FROM schedule WHERE name = key AND lease = (verdict ->> 'lease')::bigint AND NOT is_paused()
    FOR UPDATE SKIP LOCKED;
    IF FOUND THEN
        INSERT INTO errand AS e VALUES (key, to_registry, verdict, new_keys, lifted, until, pg_backend_pid(), until)
        ON CONFLICT (name) DO UPDATE SET
            registry = to_registry, result = verdict, keys = new_keys, lock = coalesce(lifted, e.lock),
            watch_until = until, holder = pg_backend_pid(), free_at = until
        WHERE e.holder IS NULL OR errand_is_free(e);
    END IF;
    RETURN FOUND;
END $$;

CREATE FUNCTION cdsagent.begin_first_load() RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF EXISTS (SELECT FROM delegation) THEN
        RETURN false;
    END IF;
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    RETURN NOT EXISTS (SELECT FROM delegation) AND NOT EXISTS (SELECT FROM departed);
END $$;

CREATE FUNCTION cdsagent.begin_import() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    CREATE TEMP TABLE incoming (
        line bigint, name text COLLATE "C", hosts text[], glue text[], ds text[], ds_ttl integer,
        automation boolean, statuses text[], registrar text COLLATE "C", tech text, registrant text) ON COMMIT DROP;
    CREATE TEMP TABLE import_effect (name text COLLATE "C", action text, what text) ON COMMIT DROP;
END $$;

CREATE FUNCTION cdsagent.begin_receiving() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    CREATE TEMP TABLE received (n bigint, removed boolean, inward boolean, type integer, ttl integer,
                                reversed text COLLATE "C", data bytea, value text COLLATE "C") ON COMMIT DROP;
    CREATE TEMP TABLE delta (added boolean, type integer, ttl integer, reversed text COLLATE "C", data bytea)
    ON COMMIT DROP;
END $$;

CREATE FUNCTION cdsagent.can_tell(audience text, recipient text) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT recipient IS NOT NULL AND CASE
                WHEN audience = 'report' THEN current_setting('cdsagent.reports', true) = 'true'
                ELSE EXISTS (SELECT FROM channel WHERE name = receiver_for(audience)) END
           AND NOT EXISTS (SELECT FROM mailbox WHERE address = lower(recipient) AND opted_out));
END $$;

CREATE FUNCTION cdsagent.change_by_command(key text, new_ds text[], expected text[], note text) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    changed boolean;
BEGIN
    PERFORM refuse_too_many(new_ds, 'DS records'), lock_delegation(key);
    PERFORM refuse(format('the DS set of %s has just changed; look at it, and try again', key))
    FROM delegation WHERE name = key AND expected IS NOT NULL AND ds <> as_set(expected);
    changed := change_by_hand(key, new_ds, 'manual', note);
    RETURN (SELECT json_build_object('domain', domain, 'changed', changed, 'ds', ds, 'ds_ttl', ds_ttl,
                                     'automation', automation, 'suspended', suspended)
            FROM delegations WHERE domain = key);
END $$;

CREATE FUNCTION cdsagent.change_by_hand(domain text, records text[], channel text, note text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    key text := lock_delegation(domain);
    new_ds text[] := as_set(ARRAY(SELECT checked_ds(record) FROM unnest(records) record));
    old_ds text[];
    decided bigint;
BEGIN
    IF records IS NULL THEN
        PERFORM refuse('the DS set is NULL; to remove it, give an empty array');
    END IF;
    SELECT ds INTO old_ds FROM delegation WHERE name = key;
    IF old_ds = new_ds THEN
        RETURN false;
    END IF;
    INSERT INTO decision (name, trigger, outcome, detail, ds_before, ds)
    VALUES (key, channel, kind_of_change(old_ds, new_ds),
            note || CASE WHEN new_ds = '{}' THEN ' Automation is suspended until there is a DS set again.' ELSE '' END,
            old_ds, new_ds)
    RETURNING id INTO decided;
    UPDATE schedule SET ds = coalesce(ds, old_ds), audited_at = NULL WHERE name = key;
    PERFORM apply_ds(key, new_ds, channel, decided), touch(ARRAY[key], NULL);
    RETURN true;
END $$;

CREATE FUNCTION cdsagent.change_domain(key text, sponsor text, changes jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM refuse_foreign_glue(key, sponsor, texts_of(changes -> 'glue'));
    PERFORM write_delegation(key, texts_of(changes -> 'hosts'), texts_of(changes -> 'glue'), NULL)
    WHERE changes ? 'hosts';
    PERFORM set_statuses(key, texts_of(changes -> 'statuses')) WHERE changes ? 'statuses';
    PERFORM set_automation(key, (changes -> 'automation')::boolean) WHERE changes ? 'automation';
    PERFORM change_by_hand(key, texts_of(changes -> 'ds'), 'epp', format('Set by %s over EPP.', sponsor))
    WHERE changes ? 'ds';
    INSERT INTO registration (name) VALUES (key) ON CONFLICT DO NOTHING;
    UPDATE registration SET
        updater = CASE WHEN created_at IS DISTINCT FROM now() THEN sponsor END,
        updated_at = nullif(now(), created_at),
        keys = CASE WHEN changes ? 'keys' THEN texts_of(changes -> 'keys') ELSE keys END,
        auth_hash = CASE WHEN changes ? 'auth_hash' THEN changes ->> 'auth_hash' ELSE auth_hash END
    WHERE name = key;
END $$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE cdsagent.change (
    id bigint NOT NULL,
    "position" bigint,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    parent text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    channel text NOT NULL,
    decision bigint,
    ds_before text[] NOT NULL,
    ds text[] NOT NULL,
    ttl_before integer,
    ttl integer,
    number bigint NOT NULL,
    registrar text COLLATE pg_catalog."C",
    statuses text[] NOT NULL,
    CONSTRAINT change_kind_check CHECK ((kind = ANY (ARRAY['update'::text, 'bootstrap'::text, 'delete'::text, 'ttl'::text])))
);

CREATE VIEW cdsagent.changes AS
 SELECT change."position",
    change.id,
    change."time",
    change.name AS domain,
    change.parent,
    change.kind AS change,
    change.channel,
    change.ds_before,
    change.ds,
    change.ttl AS ds_ttl,
    change.registrar,
    change.decision
   FROM cdsagent.change;

CREATE FUNCTION cdsagent.changes_after(cursor bigint, most integer DEFAULT 1000) RETURNS SETOF cdsagent.changes
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
BEGIN
    IF most < 0 THEN
        PERFORM refuse(format('cannot return %s changes', most));
    ELSIF cursor > 0 AND cursor < (SELECT pruned_position FROM control) THEN
        RAISE snapshot_too_old USING
            MESSAGE = format('changes after position %s have been pruned', cursor),
            HINT = 'Read cdsagent.delegations afresh, and follow the feed from its end.';
    END IF;
    RETURN QUERY SELECT * FROM changes WHERE position > coalesce(cursor, 0) ORDER BY position LIMIT most;
END $$;

CREATE FUNCTION cdsagent.changes_by_day(days integer) RETURNS json
    LANGUAGE sql STABLE
    SET "TimeZone" TO 'UTC'
    AS $$
    WITH tally AS (SELECT time::date AS day, kind, count(*) AS n FROM change
                   WHERE time >= current_date - (days - 1) AND kind <> 'ttl' GROUP BY 1, 2)
    SELECT json_agg(json_build_object('day', to_char(current_date - ago, 'YYYY-MM-DD'), 'counts', (
        SELECT coalesce(json_object_agg(kind, n), '{}') FROM tally WHERE day = current_date - ago)) ORDER BY ago DESC)
    FROM generate_series(0, days - 1) ago
$$;

CREATE FUNCTION cdsagent.checked_ds(record text) RETURNS text
    LANGUAGE plpgsql
    AS $_$
DECLARE
    fields text[] := regexp_match(record, '^\s*([0-9]{1,5})\s+([0-9]{1,3})\s+([0-9]{1,3})\s+([0-9A-Fa-f\s]+)$');
    digest text := upper(regexp_replace(fields[4], '\s', '', 'g'));
    digits integer := CASE fields[3]::integer WHEN 1 THEN 40 WHEN 2 THEN 64 WHEN 4 THEN 96 END;
BEGIN
    IF fields IS NULL OR fields[1]::integer > 65535 OR fields[2]::integer NOT BETWEEN 1 AND 255
            OR fields[3]::integer > 255 THEN
        RETURN refuse(format('%L is not a DS record: TAG ALGORITHM DIGEST-TYPE HEX', record));
    ELSIF length(digest) <> digits OR length(digest) % 2 = 1 OR length(digest) NOT BETWEEN 2 AND 128 THEN
        RETURN refuse(format('the digest of %L has the wrong length for its type', record));
    END IF;
    RETURN concat_ws(' ', fields[1]::integer, fields[2]::integer, fields[3]::integer, digest);
END $_$;

CREATE FUNCTION cdsagent.checked_glue(entry text, hosts text[]) RETURNS text
    LANGUAGE plpgsql
    AS $_$
DECLARE
    fields text[] := regexp_match(entry, '^\s*(\S+)\s+([0-9A-Fa-f:.]+)\s*$');
BEGIN
    IF fields IS NULL OR name_key(fields[1]) <> ALL (hosts) THEN
        RETURN refuse(format('%L is not glue: one of the name servers, a blank, and an address', entry));
    END IF;
    RETURN name_key(fields[1]) || ' ' || host(fields[2]::inet);
EXCEPTION WHEN invalid_text_representation THEN
    RETURN refuse(format('%L is not an IP address', fields[2]));
END $_$;

CREATE FUNCTION cdsagent.checked_mail(address text) RETURNS text
    LANGUAGE sql
    AS $_$
    SELECT CASE WHEN address IS NULL OR address = '' THEN NULL
                WHEN address ~ '^[^[:space:][:cntrl:]@<>,;:"()\\]+@[^[:space:][:cntrl:]@<>,;:"()\\]+$'
                     AND octet_length(address) <= 254 THEN address
                ELSE refuse(format('%L is not one bare mail address', address)) END
$_$;

CREATE FUNCTION cdsagent.checked_name(typed text) RETURNS text
    LANGUAGE sql
    AS $_$
    SELECT CASE WHEN name_key(typed) COLLATE "C" ~ '^([a-z0-9_/-]{1,63}\.)+$' AND length(name_key(typed)) <= 254
                THEN name_key(typed)
                ELSE refuse(format('%L is not a domain name in A-labels', typed)) END
$_$;

CREATE FUNCTION cdsagent.checked_registrar(id text) RETURNS text
    LANGUAGE sql
    AS $_$
    SELECT CASE WHEN id ~ '^[^[:cntrl:] ]([^[:cntrl:]]{0,62}[^[:cntrl:] ])?$' THEN id
                ELSE refuse(format('%L is not a registrar ID: up to 64 characters, with no blank at either end',
                                   id)) END
$_$;

CREATE FUNCTION cdsagent.checked_status(status text) RETURNS text
    LANGUAGE sql
    AS $_$
    SELECT coalesce(
        (SELECT standard FROM unnest(epp_statuses()) standard WHERE lower(standard) = lower(status)),
        CASE WHEN status COLLATE "C" ~ '^[A-Za-z0-9_-]{1,64}$' THEN status
             ELSE refuse(format('%L is not a status: use letters, digits, - and _', status)) END)
$_$;

CREATE FUNCTION cdsagent.claim(agent_id integer, most integer, due_by timestamp with time zone, only_names text[], blocking text[], audit_ms bigint) RETURNS TABLE(domain text, lease_id bigint, urgent boolean, hosts text, glue text, ds text, automation boolean, unfollowed boolean, suspended boolean, automates boolean, registry_automates boolean, can_remove_ds boolean, lock text, signed_at bigint, outcome text, reason text, dry_run boolean, fingerprint text, streak_since bigint, streak_retry_at bigint, streak_retries integer, quick_turn bigint)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_bitmapscan TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
    places tid[];
    takes text;
    any_zones boolean := EXISTS (SELECT FROM zone);
    as_registrar boolean := is_registrar_role();
BEGIN
    -- A claim that a crash undoes merely voids its scans. Leases are random, so none comes twice even then.
    SET LOCAL synchronous_commit = off;
    SELECT kind INTO takes FROM agent WHERE id = agent_id AND isfinite(expires_at) FOR KEY SHARE;
    IF NOT FOUND OR is_paused() THEN
        RETURN;
    ELSIF only_names IS NOT NULL THEN
        places := ARRAY(SELECT ctid FROM schedule WHERE name = ANY (only_names) AND agent IS NULL AND trigger = 'rescan'
                       LIMIT most FOR UPDATE SKIP LOCKED);
    ELSIF takes = 'urgent' THEN
        places := ARRAY(SELECT ctid FROM schedule WHERE ready_at <= now() AND is_urgent(trigger)
                       ORDER BY ready_at LIMIT most FOR UPDATE SKIP LOCKED);
    ELSE
        places := ARRAY(SELECT ctid FROM schedule
                       WHERE ready_at <= now() AND due_at <= due_by AND (takes = 'all' OR NOT is_urgent(trigger))
                       ORDER BY ready_at LIMIT most FOR UPDATE SKIP LOCKED);
    END IF;
    IF cardinality(places) = 0 THEN
        RETURN;
    END IF;
    lease_id := random() * 1e18;
    IF as_registrar THEN
        blocking := blocking || '{serverupdateprohibited}';
    END IF;
    -- A statement of its own, whose snapshot is younger than the locks and so shows the rows as they are.
    RETURN QUERY
    UPDATE schedule s SET agent = agent_id, lease = lease_id, ready_at = 'infinity', again_at = NULL
    FROM delegation d LEFT JOIN registrar r ON r.id = d.registrar
    WHERE s.ctid = ANY (places) AND d.name = s.name
    RETURNING s.name, lease_id, is_urgent(s.trigger), array_to_string(d.hosts, ','), array_to_string(d.glue, ','),
              array_to_string(d.ds, ','), d.automation,
              any_zones AND (SELECT NOT active OR soa IS NOT NULL AND has_expired(z) FROM zone z WHERE name = d.parent),
              d.suspended, r.automates AND NOT as_registrar,
              d.registry_automates AND as_registrar, r.can_remove_ds,
              CASE WHEN cardinality(blocking) > 0 THEN
                  (SELECT min(status) FROM unnest(d.statuses) status WHERE lower(status) = ANY (blocking)) END,
              d.signed_at, s.outcome, s.reason, s.dry_run, s.fingerprint, s.streak_since, s.streak_retry_at,
              s.streak_retries,
              -- Audits have slots too, so that they are spread over their interval.
              CASE WHEN audit_ms IS NOT NULL AND s.trigger = 'sweep' AND s.reason IN ('no-signal', 'in-sync')
                        AND slot_from(s.name || 'audit', (date_part('epoch', s.audited_at) * 1000)::bigint,
                                      audit_ms) > now()
                   THEN d.number + s.quick_scans END;
END $$;

CREATE FUNCTION cdsagent.claim_zone(tried_before timestamp with time zone) RETURNS json
    LANGUAGE sql
    AS $$
    UPDATE zone z SET holder = pg_backend_pid(), notified = false, tried_at = now(),
                      refresh_at = now() + interval '6 hours'
    WHERE name = (
        SELECT name FROM zone
        WHERE active AND tried_at < tried_before AND (
            refresh_at <= now() OR isfinite(tried_before) AND holder IS NULL
            OR notified AND holder IS NULL AND tried_at < now() - interval '200 ms'
            OR holder IS NOT NULL AND (holder = pg_backend_pid() OR holder NOT IN (SELECT pid FROM pg_stat_activity)))
        ORDER BY NOT is_catalog, NOT notified, refresh_at LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING json_build_object('zone', name, 'is_catalog', is_catalog, 'primaries', properties -> 'primaries',
                                'serial', CASE WHEN NOT afresh THEN soa_field(soa, 0) END)
$$;

CREATE FUNCTION cdsagent.close_channel(old_name text) RETURNS bigint
    LANGUAGE sql
    AS $$
    DELETE FROM channel WHERE name = old_name;
    WITH dropped AS (DELETE FROM message WHERE receiver = old_name RETURNING 1) SELECT count(*) FROM dropped;
$$;

CREATE FUNCTION cdsagent.confirm_errand(key text, shown text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    made scan_result;
BEGIN
    PERFORM FROM schedule WHERE name = key FOR UPDATE;
    made := (SELECT json_populate_record(NULL::scan_result, result) FROM errand WHERE name = key FOR UPDATE);
    UPDATE errand SET result = NULL, keys = NULL WHERE name = key;
    made.ds := shown;
    PERFORM record_decision(made) FROM delegation WHERE name = made.name AND ds <> as_set(shown);
END $$;

CREATE FUNCTION cdsagent.count_exempted() RETURNS bigint
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce(sum(size), 0)::bigint
    FROM (SELECT group_key, count(*) AS size FROM member GROUP BY 1 HAVING count(*) > 1) groups
    WHERE primary_of(group_key) IS NULL
$$;

CREATE FUNCTION cdsagent.create_domain(key text, sponsor text, ruled boolean) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM meet_registrar(sponsor);
    INSERT INTO schedule (name) VALUES (checked_name(key)) ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    IF NOT ruled AND has_label_rules() THEN
        RAISE 'label-rules: the database has adopted some, and this agent has none; set them, and reload';
    END IF;
    WITH former AS (DELETE FROM departed WHERE name = key RETURNING superseded)
    INSERT INTO delegation (name, parent, hosts, registrar, superseded)
    VALUES (key, name_above(key), '{}', sponsor, coalesce((SELECT superseded FROM former), '{}'));
    INSERT INTO registration (name, creator, created_at) VALUES (key, sponsor, now());
    INSERT INTO parent_zone SELECT unnest(names_above(key)), false ON CONFLICT DO NOTHING;
    NOTIFY cdsagent_schedule;
    RETURN true;
END $$;

CREATE TABLE cdsagent.decision (
    id bigint NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    trigger text NOT NULL,
    actor text DEFAULT SESSION_USER NOT NULL,
    outcome text NOT NULL,
    reason text,
    detail text NOT NULL,
    ds_before text[] NOT NULL,
    ds text[] NOT NULL,
    dry_run boolean DEFAULT false NOT NULL,
    evidence json
);

CREATE FUNCTION cdsagent.decision_json(d cdsagent.decision) RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT json_build_object(
        'id', d.id, 'time', rfc3339(d.time), 'domain', d.name, 'trigger', d.trigger, 'actor', d.actor,
        'outcome', d.outcome, 'reason', d.reason, 'detail', d.detail, 'ds_before', d.ds_before, 'ds', d.ds,
        'dry_run', d.dry_run, 'evidence', d.evidence)
$$;

CREATE FUNCTION cdsagent.decision_to_explain(key text, wanted bigint) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT known_name(key) WHERE NOT EXISTS (SELECT FROM decision WHERE name = key);
    SELECT coalesce(
        (SELECT decision_json(d) FROM decision d WHERE name = key AND id = coalesce(wanted, id) AND evidence IS NOT NULL
         ORDER BY id DESC LIMIT 1),
        refuse(concat(key, ' has no stored decision ', wanted || ' ', 'with evidence; only changes and refusals ',
                      'that a scan led to have any'))::json);
$$;

CREATE FUNCTION cdsagent.declare_parent(zone text) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO parent_zone SELECT zone WHERE NOT EXISTS (SELECT FROM parent_zone WHERE name = zone AND declared)
    ON CONFLICT (name) DO UPDATE SET declared = true
$$;

CREATE FUNCTION cdsagent.delete_domain(key text, sponsor text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    sets text[];
    decided bigint;
BEGIN
    INSERT INTO decision (name, trigger, outcome, detail, ds_before, ds)
    SELECT key, 'epp', 'delete', format('The domain was deleted by %s over EPP.', sponsor), ds, '{}'
    FROM delegation WHERE name = key AND ds <> '{}' RETURNING id INTO decided;
    PERFORM apply_ds(key, '{}', 'epp', decided) WHERE decided IS NOT NULL;
    sets := (SELECT superseded FROM delegation WHERE name = key);
    PERFORM remove_delegation(key);
    INSERT INTO departed (name, automation, suspended, statuses, superseded) VALUES (key, true, false, '{}', sets);
    RETURN true;
END $$;

CREATE FUNCTION cdsagent.delivery_conflict(change_id bigint, found_ds text[]) RETURNS boolean
    LANGUAGE plpgsql
    SET lock_timeout TO '1s'
    AS $$
DECLARE
    domain text := (SELECT name FROM change WHERE id = change_id);
    reached bigint;
BEGIN
    PERFORM FROM schedule WHERE name = domain FOR UPDATE;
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

CREATE FUNCTION cdsagent.delivery_done(for_receiver text, change_id bigint) RETURNS void
    LANGUAGE plpgsql
    SET lock_timeout TO '1s'
    AS $$
BEGIN
    DELETE FROM outbox WHERE receiver = for_receiver AND change = change_id;
    PERFORM refresh_after_update(change_id) WHERE for_receiver = 'update';
    UPDATE delegation d SET low_until = clock_timestamp() + make_interval(secs => c.ttl_before)
    FROM change c
    WHERE c.id = change_id AND c.kind <> 'ttl' AND d.name = c.name
      AND d.low_until < clock_timestamp() + make_interval(secs => c.ttl_before);
EXCEPTION WHEN lock_not_available THEN
    PERFORM delivery_failed(for_receiver, change_id, 'an open transaction holds the delegation');
END $$;

CREATE FUNCTION cdsagent.delivery_failed(for_receiver text, change_id bigint, why text) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE outbox SET attempts = attempts + 1, error = why, ready_at = next_attempt(attempts)
    WHERE receiver = for_receiver AND change = change_id;
    -- No primary takes a DS set for a name that is no longer delegated.
    DELETE FROM outbox WHERE receiver = 'update' AND receiver = for_receiver AND change = change_id
        AND NOT EXISTS (SELECT FROM delegation WHERE name = outbox.name);
$$;

CREATE FUNCTION cdsagent.is_in_zone(hosts text[], statuses text[]) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT hosts <> '{}' AND NOT statuses && '{clientHold,serverHold}'
$$;

CREATE TABLE cdsagent.control (
    single boolean DEFAULT true NOT NULL,
    paused_at timestamp with time zone,
    low_ttl integer DEFAULT 300 NOT NULL,
    low_ttl_period integer DEFAULT 172800 NOT NULL,
    default_ttl integer DEFAULT 3600 NOT NULL,
    pruned_position bigint DEFAULT 0 NOT NULL,
    label_rules text,
    zones_version bigint DEFAULT 0 NOT NULL,
    CONSTRAINT control_single_check CHECK (single)
);

CREATE TABLE cdsagent.delegation (
    name text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    parent text NOT NULL COLLATE pg_catalog."C",
    hosts text[] NOT NULL,
    glue text[] DEFAULT '{}'::text[] NOT NULL,
    ds text[] DEFAULT '{}'::text[] NOT NULL,
    previous_ds text[],
    superseded text[] DEFAULT '{}'::text[] NOT NULL,
    normal_ttl integer,
    low_ttl integer,
    low_until timestamp with time zone,
    automation boolean DEFAULT true NOT NULL,
    suspended boolean DEFAULT false NOT NULL,
    registrar text COLLATE pg_catalog."C",
    statuses text[] DEFAULT '{}'::text[] NOT NULL,
    tech text,
    registrant text,
    signed_at bigint,
    automated boolean DEFAULT false NOT NULL,
    registry_automates boolean
);

CREATE TABLE cdsagent.schedule (
    name text NOT NULL COLLATE pg_catalog."C",
    due_at timestamp with time zone DEFAULT now() NOT NULL,
    ready_at timestamp with time zone DEFAULT now() NOT NULL,
    trigger text DEFAULT 'new'::text NOT NULL,
    agent integer,
    lease bigint,
    scanned_at timestamp with time zone,
    outcome text,
    reason text,
    detail text,
    ds text[],
    dry_run boolean DEFAULT false NOT NULL,
    fingerprint text,
    streak_since bigint,
    streak_retry_at bigint,
    streak_retries integer,
    again_at timestamp with time zone,
    announces boolean DEFAULT false NOT NULL,
    agent_domain text,
    trouble_since timestamp with time zone,
    audited_at timestamp with time zone,
    quick_scans integer DEFAULT 0 NOT NULL,
    survey bytea,
    surveyed_at timestamp with time zone
);

CREATE VIEW cdsagent.delegations AS
 SELECT d.name AS domain,
    d.parent,
    d.hosts AS name_servers,
    d.glue,
    d.ds,
        CASE
            WHEN (d.ds = '{}'::text[]) THEN NULL::integer
            WHEN (d.low_until > now()) THEN d.low_ttl
            ELSE COALESCE(d.normal_ttl, ( SELECT control.default_ttl
               FROM cdsagent.control))
        END AS ds_ttl,
        CASE
            WHEN ((d.ds <> '{}'::text[]) AND (d.low_until > now())) THEN d.low_until
            ELSE NULL::timestamp with time zone
        END AS low_ttl_until,
    d.automation,
    d.suspended,
    d.registrar,
    d.statuses,
    s.scanned_at,
    s.outcome,
    s.reason,
    s.detail,
        CASE
            WHEN (s.outcome IS NOT NULL) THEN COALESCE(s.ds, d.ds)
            ELSE NULL::text[]
        END AS verdict_ds,
    s.dry_run,
    s.due_at AS next_scan,
    cdsagent.is_in_zone(d.hosts, d.statuses) AS in_zone
   FROM (cdsagent.delegation d
     LEFT JOIN cdsagent.schedule s USING (name));

CREATE FUNCTION cdsagent.dnssec_state(d cdsagent.delegations) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN NOT d.in_zone THEN 'undelegated' WHEN d.ds = '{}' THEN 'insecure'
                WHEN d.reason = 'ds-broken' AND d.verdict_ds = d.ds THEN 'broken' ELSE 'secure' END
$$;

CREATE FUNCTION cdsagent.drop_copy(key text) RETURNS void
    LANGUAGE sql
    AS $$
    WITH gone AS (DELETE FROM zone WHERE name = key RETURNING id),
         steps AS (DELETE FROM zone_step WHERE zone = (SELECT id FROM gone)),
         queued AS (DELETE FROM unserved WHERE zone = (SELECT id FROM gone))
    DELETE FROM zone_record WHERE zone = (SELECT id FROM gone)
$$;

CREATE FUNCTION cdsagent.ds_data(record text) RETURNS bytea
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT substring(int8send(split_part(record, ' ', 1)::bigint * 65536 + split_part(record, ' ', 2)::bigint * 256
                              + split_part(record, ' ', 3)::bigint) FROM 5) || decode(split_part(record, ' ', 4), 'hex')
$$;

CREATE FUNCTION cdsagent.ds_digest(ds text[]) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT encode(sha256(convert_to(ds::text, 'UTF8')), 'base64')
$$;

CREATE FUNCTION cdsagent.edit_delegation(key text, enabled boolean, new_registrar text, added text[], removed text[], new_tech text, new_registrant text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    changed boolean := CASE WHEN new_registrar IS NULL THEN false ELSE set_registrar(key, new_registrar) END;
    was delegation;
BEGIN
    PERFORM lock_delegation(key);
    SELECT * INTO was FROM delegation WHERE name = key;
    RETURN true = ANY (ARRAY[
        changed, set_automation(key, coalesce(enabled, was.automation)),
        set_statuses(key, ARRAY(SELECT status FROM unnest(was.statuses) status WHERE lower(status) NOT IN (
            SELECT lower(given) FROM unnest(removed || added) given)) || added),
        set_contacts(key, coalesce(new_tech, was.tech), coalesce(new_registrant, was.registrant))]);
END $$;

CREATE FUNCTION cdsagent.edit_delegations(names text[], enabled boolean, new_registrar text, added text[], removed text[], new_tech text, new_registrant text) RETURNS SETOF json
    LANGUAGE sql
    AS $$
    -- The statement's own view is from before the edits, in which one member of a group may move the next.
    SELECT unnest(ARRAY(
        SELECT json_build_object(
            'domain', key, 'changed',
            true = ANY (ARRAY[edit_delegation(key, enabled, new_registrar, added, removed, new_tech, new_registrant),
                              EXISTS (SELECT FROM delegation
                                      WHERE name = key AND coalesce(registrar, '') <> new_registrar)]))
        FROM unnest(as_set(names)) key))
$$;

CREATE FUNCTION cdsagent.edit_registrar(key text, does_automate boolean, can_remove boolean, endpoint text, enabled boolean, new_hash text, new_certificate_name text) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    switched bigint;
BEGIN
    PERFORM put_registrar(key, does_automate, can_remove, endpoint),
            set_credentials(key, new_hash, new_certificate_name);
    IF enabled IS NOT NULL THEN
        switched := set_registrar_automation(key, enabled);
    END IF;
    RETURN (SELECT registrar_json(r, switched) FROM registrar r WHERE id = key);
END $$;

CREATE FUNCTION cdsagent.end_transfer(key text, ending text) RETURNS jsonb
    LANGUAGE plpgsql
    AS $$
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
    PERFORM hand_over(name, t.gainer) FROM unnest(names) name WHERE ending LIKE '%Approved';
    PERFORM queue_transfer_message(t.gainer, transfer_json(t)) WHERE ending <> 'clientCancelled';
    PERFORM queue_transfer_message(t.loser, transfer_json(t)) WHERE ending NOT IN ('clientApproved', 'clientRejected');
    RETURN (SELECT transfer_json(named) FROM transfer named WHERE name = key);
END $$;

CREATE FUNCTION cdsagent.enter_feed() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('feed'));
    UPDATE change SET position = nextval('feed_position') WHERE id = NEW.id;
    NOTIFY cdsagent_changes;
    RETURN NULL;
END $$;

CREATE FUNCTION cdsagent.epp_statuses() RETURNS text[]
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT '{clientDeleteProhibited,clientHold,clientRenewProhibited,clientTransferProhibited,clientUpdateProhibited,
             inactive,ok,pendingCreate,pendingDelete,pendingRenew,pendingTransfer,pendingUpdate,serverDeleteProhibited,
             serverHold,serverRenewProhibited,serverTransferProhibited,serverUpdateProhibited}'::text[]
$$;

CREATE TABLE cdsagent.errand (
    name text NOT NULL COLLATE pg_catalog."C",
    registry text NOT NULL,
    result json,
    keys text[],
    lock jsonb,
    watch_until timestamp with time zone NOT NULL,
    holder integer,
    free_at timestamp with time zone NOT NULL
);

CREATE FUNCTION cdsagent.errand_is_free(e cdsagent.errand) RETURNS boolean
    LANGUAGE sql
    AS $$
    SELECT e.free_at <= now() OR e.holder = pg_backend_pid()
        OR e.holder IS NOT NULL AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE pid = e.holder)
$$;

CREATE FUNCTION cdsagent.errands_due(of_registry text, resting_too boolean) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT to_json(ARRAY(SELECT name FROM errand e
                         WHERE registry = of_registry AND (errand_is_free(e) OR resting_too AND holder IS NULL)
                         ORDER BY free_at LIMIT 100))
$$;

CREATE TABLE cdsagent.message (
    id bigint NOT NULL,
    receiver text NOT NULL,
    audience text NOT NULL,
    recipient text NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    event jsonb NOT NULL,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    ready_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    error text
);

CREATE FUNCTION cdsagent.event_json(m cdsagent.message) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT m.event || jsonb_build_object('id', m.id, 'time', rfc3339(m.time))
$$;

CREATE FUNCTION cdsagent.export_ds(zone text) RETURNS SETOF json
    LANGUAGE sql
    AS $$
    SELECT refuse(format('no delegation of %s is stored', zone))
    WHERE zone IS NOT NULL AND NOT EXISTS (SELECT FROM delegation WHERE parent = zone);
    SELECT json_build_object('domain', domain, 'ds_ttl', ds_ttl, 'ds', ds) FROM delegations
    WHERE ds <> '{}' AND in_zone AND parent = coalesce(zone, parent) ORDER BY domain;
$$;

CREATE FUNCTION cdsagent.finish_first_load(zone text) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    added bigint;
BEGIN
    IF has_label_rules() THEN
        INSERT INTO unindexed SELECT name FROM delegation ON CONFLICT (name) DO UPDATE SET name = excluded.name;
    END IF;
    PERFORM declare_parent(zone), take_over_zone(zone);
    -- Another channel may have added a few meanwhile, each with its schedule row.
    INSERT INTO schedule (name) SELECT name FROM delegation WHERE name NOT IN (SELECT name FROM schedule);
    GET DIAGNOSTICS added = ROW_COUNT;
    NOTIFY cdsagent_schedule;
    RETURN json_build_object('added', added, 'changed', 0, 'removed', 0, 'spared', 0, 'unchanged', 0,
                             'examples', ARRAY(
        SELECT json_build_object('action', 'added', 'domain', name, 'what', NULL)
        FROM delegation ORDER BY name LIMIT 100));
END $$;

CREATE FUNCTION cdsagent.finish_import(file text, zone text, complete boolean, force boolean, transfer boolean) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    added bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    ANALYZE incoming;
    IF EXISTS (SELECT FROM incoming WHERE line > 0) THEN
        PERFORM import_refuse_repeats(file);
    END IF;
    PERFORM meet_registrar(registrar)
    FROM (SELECT DISTINCT registrar FROM incoming WHERE registrar IS NOT NULL ORDER BY 1) named;
    IF complete THEN
        PERFORM import_remove(CASE WHEN zone IS NULL THEN ARRAY(SELECT DISTINCT name_above(name) FROM incoming)
                                   ELSE ARRAY[zone] END, force);
    END IF;
    PERFORM take_over_zone(zone) WHERE complete;
    PERFORM prune_departed();
    PERFORM import_compare(zone);
    PERFORM import_spare_epp()
    WHERE NOT force AND NOT transfer AND EXISTS (SELECT FROM registration UNION ALL SELECT FROM departed);
    PERFORM import_fields(zone);
    PERFORM import_ds(force, CASE WHEN transfer THEN zone END);
    added := import_add(zone);
    PERFORM declare_parent(name) FROM (SELECT zone AS name WHERE zone IS NOT NULL
                                       UNION SELECT name_above(name) FROM incoming
                                       WHERE zone IS NULL AND added > 0) parents;
    RETURN (
        WITH effect AS (SELECT name, action, string_agg(what, ', ') AS what,
                               row_number() OVER (PARTITION BY action ORDER BY name) AS n
                        FROM import_effect GROUP BY name, action),
             counts AS (SELECT count(*) FILTER (WHERE action = 'changed') AS changed,
                               count(*) FILTER (WHERE action = 'removed') AS removed,
                               count(*) FILTER (WHERE action = 'spared') AS spared FROM effect)
        SELECT json_build_object(
            'added', added, 'changed', changed, 'removed', removed, 'spared', spared,
            'unchanged', (SELECT count(*) FROM incoming) - added - changed,
            'examples', ARRAY(SELECT json_build_object('action', action, 'domain', name, 'what', what)
                              FROM effect WHERE n <= 100 ORDER BY action, name))
        FROM counts);
END $$;

CREATE FUNCTION cdsagent.finish_receiving(key text, new_soa bytea, new_ttl integer, is_full boolean) RETURNS json
    LANGUAGE plpgsql
    SET work_mem TO '64MB'
    SET default_statistics_target TO '10'
    AS $$
DECLARE
    z zone;
    effect json := '{}';
    is_large boolean;
BEGIN
    -- In the same order as an agent that adopts its settings.
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('zones')) FROM zone WHERE name = key AND is_catalog;
    SELECT * INTO z FROM zone WHERE name = key AND holder = pg_backend_pid() FOR UPDATE;
    IF NOT FOUND THEN
        RETURN '{"lost": true}';
    END IF;
    ANALYZE received;
    -- A zone that the statistics do not know is taken to have one row, and joins with it then take quadratic time.
    is_large := NOT z.is_catalog AND EXISTS (SELECT FROM received OFFSET 1000);
    IF is_large AND z.soa IS NOT NULL THEN
        ANALYZE zone_record;
    END IF;
    IF NOT is_full AND receiving_has_drifted(z) THEN
        RETURN '{"drifted": true}';
    END IF;
    PERFORM receiving_update_copy(z, is_full);
    IF is_large THEN
        ANALYZE zone_record;
    END IF;
    IF NOT z.is_catalog THEN
        effect := receiving_import(z);
        IF is_large THEN
            ANALYZE delegation;
        END IF;
        INSERT INTO zone_step (zone, previous, added, type, ttl, reversed, data)
        SELECT z.id, z.serial, added, type, ttl, reversed, data FROM delta WHERE type <> 43 AND z.serial IS NOT NULL;
        PERFORM serve_version(z, ARRAY(SELECT reverse(reversed) FROM touched WHERE z.serial IS NOT NULL
                                       UNION ALL
                                       SELECT name FROM delegation
                                       WHERE z.serial IS NULL AND parent = key AND ds <> '{}'),
                              new_soa, new_ttl);
    END IF;
    UPDATE zone SET soa = new_soa, soa_ttl = new_ttl, afresh = false, forced = false WHERE name = key;
    RETURN effect;
END $$;

CREATE FUNCTION cdsagent.first_message(of_registrar text) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce((SELECT poll_record_json(p) FROM poll_records p WHERE p.id = q.change),
                    jsonb_build_object('id', id, 'time', rfc3339(time), 'transfer', transfer))
           || jsonb_build_object('queued', (SELECT count(*) FROM poll_queue WHERE registrar = of_registrar))
    FROM poll_queue q WHERE registrar = of_registrar ORDER BY id LIMIT 1
$$;

CREATE FUNCTION cdsagent.follow_new_sponsor() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE registration SET auth_hash = NULL WHERE name = NEW.name AND auth_hash IS NOT NULL;
    PERFORM end_transfer(name, 'serverCancelled') FROM transfer WHERE name = NEW.name AND status = 'pending';
    RETURN NULL;
END $$;

CREATE FUNCTION cdsagent.follow_trouble(result cdsagent.scan_result) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    d delegation := (SELECT stored FROM delegation stored WHERE name = result.name);
    s schedule := (SELECT stored FROM schedule stored WHERE name = result.name);
BEGIN
    IF result.trouble THEN
        UPDATE schedule SET trouble_since = now() WHERE name = d.name AND trouble_since IS NULL;
        PERFORM tell_of_trouble(d, coalesce(s.trouble_since, now()),
                                jsonb_build_object('outcome', result.outcome, 'reason', result.reason,
                                                   'detail', result.detail),
                                coalesce(allowed_agent(s.agent_domain, d.hosts), result.agent_domain),
                                result.operator_mail, result.evidence IS NOT NULL OR s.trigger = 'notify');
    ELSE
        -- A notification that came during this scan keeps its agent domain for the next.
        UPDATE schedule SET trouble_since = NULL, agent_domain = CASE WHEN again_at IS NOT NULL THEN agent_domain END
        WHERE name = d.name;
        PERFORM tell_of_relief(d, s.trouble_since, CASE WHEN result.outcome <> 'skipped' THEN result.detail END);
    END IF;
END $$;

CREATE FUNCTION cdsagent.forget_label_rules() RETURNS json
    LANGUAGE sql
    AS $$
    SELECT pg_advisory_xact_lock(lock_space(), lock_number('groups'));
    UPDATE control SET label_rules = NULL;
    DELETE FROM unindexed;
    WITH gone AS (DELETE FROM member RETURNING head)
    SELECT json_build_object('dissolved', count(DISTINCT head)) FROM gone;
$$;

CREATE FUNCTION cdsagent.forget_receiver(old_name text) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION cdsagent.forget_zone(key text, force boolean) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    z zone;
    removed bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('zones'));
    z := known_zone(key); -- on its own, since the planner drops the call from a condition that `force` decides
    PERFORM refuse(format('%s is still followed; if no agent is set to follow it any more, give --force', key))
    WHERE z.active AND NOT force;
    PERFORM leave_zones(ARRAY(SELECT name FROM zone WHERE catalog = key AND active)), drop_copy(key);
    -- Locked first, so that one that is being moved to another parent stays. Then as in remove_delegation.
    PERFORM FROM schedule WHERE name IN (SELECT name FROM delegation WHERE parent = key) ORDER BY name FOR UPDATE;
    WITH held AS (DELETE FROM schedule WHERE name IN (SELECT name FROM delegation WHERE parent = key) RETURNING name)
    DELETE FROM delegation WHERE name IN (SELECT name FROM held);
    GET DIAGNOSTICS removed = ROW_COUNT;
    DELETE FROM parent_zone WHERE name = key;
    UPDATE control SET zones_version = zones_version + 1;
    RETURN json_build_object('zone', key, 'removed', removed);
END $$;

CREATE FUNCTION cdsagent.fresh_since() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
    SELECT now() - agent_duration('assessment_lifetime')
$$;

CREATE FUNCTION cdsagent.glue_for(glue text[], hosts text[]) RETURNS text[]
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ARRAY(SELECT entry FROM unnest(glue) entry WHERE split_part(entry, ' ', 1) = ANY (hosts))
$$;

CREATE FUNCTION cdsagent.glue_in_zone(zone_id integer, hosts text[]) RETURNS text[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(SELECT DISTINCT (reverse(reversed) || ' ' || value) COLLATE "C" FROM zone_record
                 WHERE zone = zone_id AND type IN (1, 28) AND reversed = ANY (ARRAY(SELECT reverse(unnest(hosts))))
                 ORDER BY 1);
END $$;

CREATE FUNCTION cdsagent.group_status(key text) RETURNS text
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    IF primary_of(key) IS NOT NULL THEN
        RETURN 'allocated';
    END IF;
    RETURN (SELECT CASE WHEN count(*) > 1 THEN 'exempted' WHEN count(*) = 1 THEN 'registered' END
            FROM member WHERE group_key = key);
END $$;

CREATE FUNCTION cdsagent.hand_over(key text, gainer text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT set_registrar(key, gainer);
    INSERT INTO registration (name, transferred_at) VALUES (key, now())
    ON CONFLICT (name) DO UPDATE SET transferred_at = now();
$$;

CREATE TABLE cdsagent.zone (
    name text NOT NULL COLLATE pg_catalog."C",
    id integer NOT NULL,
    is_catalog boolean NOT NULL,
    active boolean DEFAULT true NOT NULL,
    catalog text COLLATE pg_catalog."C",
    label text,
    coo text COLLATE pg_catalog."C",
    properties jsonb NOT NULL,
    served boolean NOT NULL,
    was_served boolean DEFAULT false NOT NULL,
    members jsonb,
    broken text,
    soa bytea,
    soa_ttl integer,
    afresh boolean DEFAULT false NOT NULL,
    forced boolean DEFAULT false NOT NULL,
    notified boolean DEFAULT false NOT NULL,
    holder integer,
    refresh_at timestamp with time zone DEFAULT now() NOT NULL,
    tried_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    refreshed_at timestamp with time zone,
    failures integer DEFAULT 0 NOT NULL,
    error text,
    serial bigint,
    announce_at timestamp with time zone,
    announcements integer DEFAULT 0 NOT NULL
);

CREATE FUNCTION cdsagent.has_expired(z cdsagent.zone) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT z.soa IS NULL
        OR z.refreshed_at + greatest(soa_timer(z.soa, 3), soa_timer(z.soa, 1) + soa_timer(z.soa, 2)) < now()
$$;

CREATE FUNCTION cdsagent.has_label_rules() RETURNS boolean
    LANGUAGE sql
    AS $$
    SELECT pg_advisory_xact_lock_shared(lock_space(), lock_number('groups'));
    SELECT label_rules IS NOT NULL FROM control;
$$;

CREATE FUNCTION cdsagent.has_work_left(due_by timestamp with time zone, only_names text[]) RETURNS boolean
    LANGUAGE sql
    AS $$
    SELECT NOT is_paused() AND CASE
        WHEN only_names IS NULL THEN EXISTS (SELECT FROM schedule WHERE agent IS NULL AND due_at <= due_by)
        ELSE EXISTS (SELECT FROM schedule WHERE name = ANY (only_names) AND agent IS NULL AND trigger = 'rescan') END
$$;

CREATE FUNCTION cdsagent.hasten(domain text, at timestamp with time zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION cdsagent.import_add(zone text) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
    added bigint;
    ruled boolean := has_label_rules();
    is_served boolean := EXISTS (SELECT FROM zone z WHERE z.name = import_add.zone AND served);
BEGIN
    WITH new AS (
        INSERT INTO delegation (name, parent, hosts, glue, ds, normal_ttl, automation, suspended, statuses, registrar,
                                tech, registrant, signed_at, superseded)
        SELECT name, coalesce(zone, name_above(name)), coalesce(i.hosts, '{}'), coalesce(glue, '{}'),
               coalesce(i.ds, '{}'), ds_ttl, coalesce(i.automation, was.automation, true),
               was.suspended IS TRUE AND coalesce(i.ds, '{}') = '{}',
               coalesce(i.statuses, was.statuses, '{}'), registrar, tech, registrant, signed_at,
               coalesce(CASE WHEN is_served AND i.ds = was.ds THEN was.lagging END, '{}')
        FROM newcomers i LEFT JOIN departed was USING (name)
        WHERE NOT EXISTS (SELECT FROM delegation WHERE name = i.name)
        RETURNING name
    ), noted AS (INSERT INTO import_effect SELECT name, 'added' FROM new LIMIT 100
    ), queued AS (INSERT INTO unindexed SELECT name FROM new WHERE ruled
                  ON CONFLICT (name) DO UPDATE SET name = excluded.name) -- as in queue_for_index
    INSERT INTO schedule (name) SELECT name FROM new;
    GET DIAGNOSTICS added = ROW_COUNT;
    NOTIFY cdsagent_schedule;
    RETURN added;
END $$;

CREATE FUNCTION cdsagent.import_assessments(file text, skip_unknown boolean) RETURNS json
    LANGUAGE plpgsql
    AS $$
DECLARE
    unknown bigint;
    stale bigint;
    stored bigint;
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import'));
    ANALYZE given;
    PERFORM refuse(format('%s:%s: %s is on line %s too', file, max(line), coalesce(domain, registrar), min(line)))
    FROM given GROUP BY domain, registrar HAVING count(*) > 1 ORDER BY max(line) LIMIT 1;
    WITH gone AS (DELETE FROM given g WHERE NOT EXISTS (SELECT FROM delegation WHERE name = g.domain)
                                        AND NOT EXISTS (SELECT FROM registrar WHERE id = g.registrar) RETURNING *)
    SELECT count(CASE WHEN skip_unknown THEN '' ELSE refuse(format(
        '%s:%s: %s is not known here; --skip-unknown passes over such', file, line, coalesce(domain, registrar))) END)
    INTO unknown FROM (SELECT * FROM gone ORDER BY line) in_order;
    DELETE FROM given WHERE made_at <= fresh_since();
    GET DIAGNOSTICS stale = ROW_COUNT;
    DELETE FROM assessment WHERE made_at <= fresh_since();
    DELETE FROM assessment WHERE domain IN (SELECT domain FROM given);
    DELETE FROM assessment WHERE registrar IN (SELECT registrar FROM given);
    INSERT INTO assessment SELECT domain, registrar, envelope, coalesce(made_at, now()) FROM given;
    GET DIAGNOSTICS stored = ROW_COUNT;
    RETURN json_build_object('stored', stored, 'stale', stale, 'unknown', unknown);
END $$;

CREATE FUNCTION cdsagent.import_compare(zone text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    CREATE TEMP TABLE newcomers ON COMMIT DROP AS
    SELECT * FROM incoming i WHERE NOT EXISTS (SELECT FROM delegation WHERE name = i.name);
    CREATE TEMP TABLE differing ON COMMIT DROP AS
    SELECT i.*, CASE WHEN d.ds <> '{}' THEN d.normal_ttl END AS ttl_before
    FROM incoming i JOIN delegation d USING (name)
    WHERE zone <> d.parent OR i.hosts <> d.hosts OR i.glue <> d.glue OR i.ds <> d.ds
       OR (i.ds IS NOT NULL AND d.superseded <> '{}')
       OR (i.ds_ttl IS NOT NULL AND i.ds_ttl IS DISTINCT FROM d.normal_ttl)
       OR i.automation <> d.automation OR i.statuses <> d.statuses OR i.registrar <> coalesce(d.registrar, '')
       OR i.tech <> coalesce(d.tech, '') OR i.registrant <> coalesce(d.registrant, '');
    ANALYZE differing, newcomers (name);
    PERFORM FROM schedule WHERE name IN (SELECT name FROM differing) ORDER BY name FOR UPDATE;
END $$;

CREATE FUNCTION cdsagent.import_confirm_removals(parents text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    ANALYZE import_effect;
    WITH held AS MATERIALIZED (
        SELECT name FROM schedule WHERE name IN (SELECT name FROM import_effect) ORDER BY name FOR UPDATE)
    DELETE FROM import_effect e WHERE NOT EXISTS (SELECT FROM held WHERE name = e.name);
    DELETE FROM import_effect e
    WHERE (SELECT parent <> ALL (parents) OR is_kept_by_epp(d) FROM delegation d WHERE d.name = e.name);
END $$;

CREATE FUNCTION cdsagent.import_drop() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH held AS (DELETE FROM schedule WHERE name IN (SELECT name FROM import_effect) RETURNING name),
         gone AS (DELETE FROM delegation WHERE name IN (SELECT name FROM held) RETURNING *)
    INSERT INTO departed (name, automation, suspended, statuses, signed_at, hosts, ds, lagging)
    SELECT name, automation, suspended, statuses, signed_at, hosts, ds, superseded FROM gone
    ON CONFLICT (name) DO UPDATE SET
        (time, automation, suspended, statuses, signed_at, hosts, ds, lagging, superseded) =
        (now(), excluded.automation, excluded.suspended, excluded.statuses, excluded.signed_at, excluded.hosts,
         excluded.ds, excluded.lagging, NULL);
END $$;

CREATE FUNCTION cdsagent.import_ds(force boolean, excerpt_of text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    secure bigint;
    removals bigint;
BEGIN
    CREATE TEMP TABLE compared ON COMMIT DROP AS
    SELECT name, i.ds, i.ds = d.ds AS same,
           array_position(d.superseded, ds_digest(i.ds)) AS lag
    FROM differing i JOIN delegation d USING (name) WHERE i.ds IS NOT NULL;
    ANALYZE compared;
    SELECT count(*) INTO removals FROM compared WHERE NOT same AND lag IS NULL AND ds = '{}';
    IF removals > 10 AND NOT force THEN
        secure := CASE WHEN excerpt_of IS NULL
                       THEN (SELECT count(*) FROM incoming JOIN delegation d USING (name) WHERE d.ds <> '{}')
                       ELSE (SELECT count(*) FROM delegation WHERE parent = excerpt_of AND ds <> '{}') END;
        PERFORM refuse(format('the %s would remove the DS sets of %s of its %s secure delegations, which is over a '
                              'tenth; if that is meant, %s it with --force',
                              CASE WHEN excerpt_of IS NULL THEN 'file' ELSE 'transfer' END, removals, secure,
                              CASE WHEN excerpt_of IS NULL THEN 'import' ELSE 'refresh' END))
        WHERE removals * 10 > secure;
    END IF;
    INSERT INTO import_effect SELECT name, 'changed', 'DS set' FROM compared
    WHERE CASE WHEN NOT same AND lag IS NULL
               THEN change_by_hand(name, ds, 'import', 'Changed by hand at the parent, as an import shows.') END;
    -- The file may have cut the usual TTL as well, but resolvers hold the earlier set for the earlier one.
    UPDATE delegation d SET low_until = greatest(low_until, clock_timestamp() + make_interval(secs => ttl_before))
    FROM differing i WHERE d.name = i.name AND ttl_before > d.normal_ttl
      AND d.name IN (SELECT name FROM compared WHERE NOT same AND lag IS NULL);
    -- A file that shows the present set may yet be older than a return to it.
    UPDATE delegation d SET superseded = coalesce(superseded[lag:], '{}')
    FROM compared c WHERE d.name = c.name AND d.superseded <> '{}';
END $$;

CREATE FUNCTION cdsagent.import_fields(zone text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    names text[];
BEGIN
    WITH changed AS (
        UPDATE delegation d SET
            parent = coalesce(zone, d.parent), hosts = coalesce(i.hosts, d.hosts),
            glue = coalesce(i.glue, glue_for(d.glue, coalesce(i.hosts, d.hosts))),
            -- A TTL that we lowered is not the parent's choice.
            normal_ttl = coalesce(nullif(i.ds_ttl, d.low_ttl), d.normal_ttl),
            automation = coalesce(i.automation, d.automation), statuses = coalesce(i.statuses, d.statuses),
            registrar = coalesce(i.registrar, d.registrar), tech = coalesce(i.tech, d.tech),
            registrant = coalesce(i.registrant, d.registrant)
        FROM differing i JOIN delegation was USING (name) WHERE d.name = i.name
        RETURNING d.name,
            concat_ws(', ', CASE WHEN d.hosts <> was.hosts THEN 'name servers' END,
                CASE WHEN d.glue <> was.glue THEN 'glue' END, CASE WHEN d.automation <> was.automation THEN 'flag' END,
                CASE WHEN d.statuses <> was.statuses THEN 'statuses' END,
                CASE WHEN d.registrar IS DISTINCT FROM was.registrar THEN 'registrar' END) AS judged,
            concat_ws(', ', CASE WHEN d.parent <> was.parent THEN 'parent' END,
                CASE WHEN d.normal_ttl IS DISTINCT FROM was.normal_ttl THEN 'DS TTL' END,
                CASE WHEN (d.tech, d.registrant) IS DISTINCT FROM (was.tech, was.registrant)
                     THEN 'contacts' END) AS other
    ), noted AS (
        INSERT INTO import_effect SELECT name, 'changed', concat_ws(', ', nullif(judged, ''), nullif(other, ''))
        FROM changed WHERE judged <> '' OR other <> '')
    SELECT ARRAY(SELECT name FROM changed WHERE judged <> '') INTO names;
    PERFORM touch(names, 'change');
END $$;

CREATE FUNCTION cdsagent.import_refuse_repeats(file text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM incoming WHERE line IN (
        SELECT line FROM (SELECT line, row_number() OVER (
            PARTITION BY name, hosts, glue, ds, ds_ttl, automation, statuses, registrar, tech, registrant ORDER BY line)
            FROM incoming WHERE name IN (SELECT name FROM incoming GROUP BY name HAVING count(*) > 1)) numbered
        WHERE row_number > 1);
    PERFORM refuse(format('%s:%s: %s is on line %s too, with other values', file, max(line), name, min(line)))
    FROM incoming GROUP BY name HAVING count(*) > 1 ORDER BY max(line) LIMIT 1;
    -- A registrar learns the name servers from the registry.
    PERFORM refuse(format('%s:%s: %s is not a known delegation, and has no name servers', file, line, name))
    FROM (SELECT line, name FROM incoming i
          WHERE hosts IS NULL AND NOT is_registrar_role() AND NOT EXISTS (SELECT FROM delegation WHERE name = i.name)
          ORDER BY line LIMIT 1) unknown;
END $$;

CREATE FUNCTION cdsagent.import_remove(parents text[], force boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM refuse_if_served(parent) FROM unnest(parents) parent;
    -- Materialized, since the planner would otherwise call is_kept_by_epp for every delegation, before the join.
    WITH lacking AS MATERIALIZED (
        SELECT name FROM delegation d
        WHERE parent = ANY (parents) AND NOT EXISTS (SELECT FROM incoming WHERE name = d.name))
    INSERT INTO import_effect SELECT name, 'removed' FROM lacking l
    WHERE (SELECT NOT is_kept_by_epp(d) FROM delegation d WHERE d.name = l.name);
    IF FOUND AND NOT force THEN
        PERFORM refuse(format('the file lacks %s of the %s stored delegations of %s, which is over a tenth; if it is '
                              'complete, import it with --force', count(e.name), count(*), parent))
        FROM delegation d LEFT JOIN import_effect e USING (name) WHERE parent = ANY (parents)
        GROUP BY parent HAVING count(e.name) * 10 > count(*);
    END IF;
    PERFORM import_confirm_removals(parents);
    PERFORM import_drop();
END $$;

CREATE FUNCTION cdsagent.import_spare_epp() RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH deleted AS (SELECT name FROM departed WHERE superseded IS NOT NULL AND time > now() - interval '1 day'),
         not_changed AS (DELETE FROM differing WHERE name IN (TABLE deleted)),
         not_added AS (DELETE FROM newcomers WHERE name IN (TABLE deleted)),
         gone AS (DELETE FROM incoming WHERE name IN (TABLE deleted) RETURNING name)
    INSERT INTO import_effect SELECT name, 'spared', 'deleted over EPP' FROM gone;
    WITH spared AS (
        UPDATE differing i SET hosts = NULL, glue = NULL, automation = NULL, statuses = NULL, registrar = NULL
        FROM registration r JOIN delegation d USING (name)
        WHERE i.name = r.name AND greatest(created_at, updated_at, transferred_at) > now() - interval '1 day'
          AND (i.hosts <> d.hosts OR i.glue <> d.glue OR i.automation <> d.automation OR i.statuses <> d.statuses
               OR i.registrar <> coalesce(d.registrar, ''))
        RETURNING i.name)
    INSERT INTO import_effect SELECT name, 'spared', 'changed over EPP' FROM spared;
END $$;

CREATE FUNCTION cdsagent.install_roles() RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'cdsagent', 'pg_temp'
    AS $$
DECLARE
    role text;
    routine regprocedure;
BEGIN
    FOR role IN SELECT unnest('{cdsagent_agent,cdsagent_registry,cdsagent_reader}'::text[]) EXCEPT
                SELECT rolname FROM pg_roles LOOP
        BEGIN
            EXECUTE format('CREATE ROLE %I NOLOGIN', role);
        EXCEPTION WHEN duplicate_object OR unique_violation THEN
            NULL; -- made at this moment for another database of the cluster
        END;
    END LOOP;
    -- A dump that is restored without its privileges has opened them all again.
    REVOKE ALL ON ALL FUNCTIONS IN SCHEMA cdsagent FROM PUBLIC;
    GRANT USAGE ON SCHEMA cdsagent TO cdsagent_agent, cdsagent_registry, cdsagent_reader;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA cdsagent TO cdsagent_agent;
    REVOKE INSERT, UPDATE, DELETE ON schema_migrations FROM cdsagent_agent;
    GRANT USAGE ON ALL SEQUENCES IN SCHEMA cdsagent TO cdsagent_agent;
    GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA cdsagent TO cdsagent_agent;
    GRANT SELECT ON delegations, registrars, history, changes, poll_records, undelivered
        TO cdsagent_registry, cdsagent_reader;
    GRANT SELECT ON contacts, opt_outs TO cdsagent_registry;
    GRANT EXECUTE ON FUNCTION changes_after TO cdsagent_reader;
    GRANT EXECUTE ON FUNCTION is_in_zone, roid TO cdsagent_registry, cdsagent_reader; -- which the views call
    FOR routine IN SELECT interface_functions() LOOP
        EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO cdsagent_registry', routine);
    END LOOP;
END $$;

CREATE FUNCTION cdsagent.interface_functions() RETURNS SETOF regprocedure
    LANGUAGE sql STABLE
    AS $$
    SELECT oid::regprocedure FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace AND proname IN (
        'put_delegation', 'remove_delegation', 'set_ds', 'set_automation', 'set_statuses', 'set_registrar',
        'set_contacts', 'request_rescan', 'put_registrar', 'set_registrar_automation', 'set_opt_out',
        'changes_after')
$$;

CREATE FUNCTION cdsagent.is_below_cut(zone_id integer, apex text, owner text) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT EXISTS (SELECT FROM zone_record WHERE zone = zone_id AND type = 2 AND reversed = ANY (ARRAY(
        SELECT reverse(above) FROM unnest(names_above(owner)) above WHERE length(above) > length(apex))))
$$;

CREATE FUNCTION cdsagent.is_kept_by_epp(d cdsagent.delegation) RETURNS boolean
    LANGUAGE sql STABLE COST 1000
    AS $$
    SELECT EXISTS (SELECT FROM registration
                   WHERE name = d.name AND (creator IS NOT NULL OR NOT is_in_zone(d.hosts, d.statuses)))
        OR NOT is_in_zone(d.hosts, d.statuses)
           AND EXISTS (SELECT FROM registrar WHERE id = d.registrar AND password_hash IS NOT NULL)
$$;

CREATE FUNCTION cdsagent.is_matched(z cdsagent.zone, owner text) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    encloser text := owner;
BEGIN
    WHILE encloser <> '.' AND NOT is_node(z, encloser) LOOP
        encloser := name_above(encloser);
    END LOOP;
    RETURN encloser = owner OR is_node(z, '*.' || ltrim(encloser, '.'));
END $$;

CREATE FUNCTION cdsagent.is_node(z cdsagent.zone, owner text) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    back text COLLATE "C" := reverse(owner);
BEGIN
    RETURN owner = z.name OR EXISTS (SELECT FROM zone_record WHERE zone = z.id AND reversed = back)
        OR EXISTS (SELECT FROM zone_record WHERE zone = z.id AND reversed > back || '.' AND reversed < back || '/');
END $$;

CREATE FUNCTION cdsagent.is_paused() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT paused_at IS NOT NULL FROM control);
END $$;

CREATE FUNCTION cdsagent.is_refusal(outcome text, reason text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT outcome IN ('rejected', 'deferred') OR reason IN ('ds-broken', 'locked')
$$;

CREATE FUNCTION cdsagent.is_registrar_role() RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT current_setting('cdsagent.registrar_role', true) IS NOT DISTINCT FROM 'true'
$$;

CREATE FUNCTION cdsagent.is_urgent(trigger text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT trigger IN ('rescan', 'notify')
$$;

CREATE FUNCTION cdsagent.join_group(domain text, key text, new_head text) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO member VALUES (domain, key, new_head) ON CONFLICT (name) DO UPDATE SET group_key = key, head = new_head
$$;

CREATE FUNCTION cdsagent.keep_pending_status() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF EXISTS (SELECT FROM transfer WHERE name = NEW.name AND status = 'pending') THEN
        NEW.statuses := as_set(NEW.statuses || '{pendingTransfer}');
    END IF;
    RETURN NEW;
END $$;

CREATE FUNCTION cdsagent.key_of(domain text) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT group_key FROM member WHERE name = domain
$$;

CREATE FUNCTION cdsagent.kind_of_change(before text[], after text[]) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN before = after THEN 'ttl' WHEN after = '{}' THEN 'delete'
                WHEN before = '{}' THEN 'bootstrap' ELSE 'update' END
$$;

CREATE FUNCTION cdsagent.known_name(domain text) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce((SELECT name FROM delegation WHERE name = domain),
                    refuse(format('%s is not a known delegation', domain)))
$$;

CREATE FUNCTION cdsagent.known_registrar(key text) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce((SELECT id FROM registrar WHERE id = key), refuse(format('%s is not a known registrar', key)))
$$;

CREATE FUNCTION cdsagent.known_zone(key text) RETURNS cdsagent.zone
    LANGUAGE plpgsql
    AS $$
DECLARE
    z zone;
BEGIN
    SELECT * INTO z FROM zone WHERE name = key FOR UPDATE;
    PERFORM refuse(format('%s is not a zone that is followed by transfer', key)) WHERE NOT FOUND;
    RETURN z;
END $$;

CREATE FUNCTION cdsagent.last_verdict(d cdsagent.delegations) RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN d.outcome IS NOT NULL THEN json_build_object(
        'domain', d.domain, 'outcome', d.outcome, 'reason', d.reason, 'ds', d.verdict_ds, 'detail', d.detail,
        'time', rfc3339(d.scanned_at), 'dry_run', d.dry_run) END
$$;

CREATE FUNCTION cdsagent.leave_zones(names text[]) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE zone SET active = false, holder = NULL, notified = false, announce_at = NULL, error = NULL
    WHERE name IN (SELECT unnest(names) COLLATE "C");
    SELECT rescan_parents(names, 'change');
$$;

CREATE FUNCTION cdsagent.lock_delegation(domain text) RETURNS text
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM FROM schedule WHERE name = name_key(domain) FOR UPDATE;
    IF NOT FOUND THEN
        RAISE no_data_found USING MESSAGE = format('%s is not a known delegation', name_key(domain));
    END IF;
    RETURN name_key(domain);
END $$;

CREATE FUNCTION cdsagent.lock_domain(key text) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT FROM schedule WHERE name = key FOR UPDATE;
    SELECT read_domain(key);
$$;

CREATE FUNCTION cdsagent.lock_domains_of(registrar_id text) RETURNS text[]
    LANGUAGE sql
    AS $$
    SELECT ARRAY(SELECT name FROM schedule WHERE name IN (SELECT name FROM delegation WHERE registrar = registrar_id)
                 ORDER BY name FOR UPDATE)
$$;

CREATE FUNCTION cdsagent.lock_group(key text, client text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('groups'));
    IF key <> '' THEN
        PERFORM FROM registrar WHERE id = client FOR SHARE;
        PERFORM pg_advisory_xact_lock(lock_space() + 2, hashtext(key));
        PERFORM with_their_groups(members_of(key));
    END IF;
END $$;

CREATE FUNCTION cdsagent.lock_number(purpose text) RETURNS integer
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT -array_position('{migration,pause,feed,import,groups,zones}'::text[], purpose)
$$;

CREATE FUNCTION cdsagent.lock_space() RETURNS integer
    LANGUAGE sql IMMUTABLE
    AS $$SELECT 1667527521$$;

CREATE FUNCTION cdsagent.mail_time(oldest cdsagent.message, gathering boolean) RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
    SELECT greatest(
        (SELECT least(time + agent_duration('digest_gather'), oldest.time + interval '1 hour') FROM message
         WHERE gathering AND receiver = 'mail' AND lower(recipient) = lower(oldest.recipient) ORDER BY id DESC LIMIT 1),
        (SELECT rested_at - 7 * agent_duration('digest_interval') FROM mailbox WHERE address = lower(oldest.recipient)))
$$;

CREATE FUNCTION cdsagent.may_still_move(names text[]) RETURNS boolean
    LANGUAGE sql STABLE
    AS $$
    SELECT bool_and(registrar IS NOT DISTINCT FROM loser
                    AND NOT statuses && '{clientTransferProhibited,serverTransferProhibited}'
                    AND (primary_of(key_of(name)) IS NULL OR members_of(key_of(name)) <@ names))
    FROM delegation JOIN transfer USING (name) WHERE name = ANY (names)
$$;

CREATE FUNCTION cdsagent.meet_registrar(registrar_id text) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO registrar (id) SELECT checked_registrar(registrar_id) WHERE registrar_id IS NOT NULL
    ON CONFLICT DO NOTHING;
    SELECT FROM registrar WHERE id = registrar_id FOR SHARE;
$$;

CREATE FUNCTION cdsagent.members_of(key text) RETURNS text[]
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN ARRAY(SELECT name FROM member WHERE group_key = key ORDER BY name IS DISTINCT FROM head, name);
END $$;

CREATE FUNCTION cdsagent.messages_done(ids bigint[]) RETURNS void
    LANGUAGE sql
    AS $$
    WITH gone AS (DELETE FROM message WHERE id = ANY (ids) RETURNING receiver, lower(recipient) AS address)
    INSERT INTO mailbox (address, rested_at)
    SELECT DISTINCT address, now() + agent_duration('digest_interval') FROM gone WHERE receiver = 'mail'
    ON CONFLICT (address) DO UPDATE
    SET rested_at = greatest(mailbox.rested_at, now()) + agent_duration('digest_interval')
$$;

CREATE FUNCTION cdsagent.messages_failed(ids bigint[], why text, hopeless boolean) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE message SET attempts = attempts + 1, error = why, ready_at = next_attempt(attempts) WHERE id = ANY (ids);
    DELETE FROM message WHERE id = ANY (ids) AND (hopeless OR receiver = 'report' AND attempts >= 6);
    RETURN FOUND;
END $$;

CREATE FUNCTION cdsagent.mirror_domain(key text, lease_id bigint, shown jsonb) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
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
    -- Neither a first sight nor the registry's own automation is a manual change.
    UPDATE delegation SET ds = new_ds, registry_automates = flag, suspended = suspended AND new_ds = '{}'
    WHERE name = key AND (ds <> new_ds OR registry_automates IS DISTINCT FROM flag);
    PERFORM touch_if(FOUND AND (was.ds <> new_ds OR flag <> coalesce(was.registry_automates, false)), key);
    RETURN EXISTS (SELECT FROM schedule WHERE name = key AND lease = lease_id);
END $$;

CREATE FUNCTION cdsagent.moving_with(key text) RETURNS text[]
    LANGUAGE sql STABLE
    AS $$
    SELECT ARRAY(SELECT other.name
                 FROM transfer t, unnest(coalesce(t.members, ARRAY[key])) WITH ORDINALITY AS m (name, n)
                 JOIN transfer other ON other.name = m.name COLLATE "C"
                 WHERE t.name = key AND other.status = 'pending' AND other.requested_at = t.requested_at ORDER BY n)
$$;

CREATE FUNCTION cdsagent.name_above(name text) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT coalesce(nullif(substr(name, strpos(name, '.') + 1), ''), '.')
$$;

CREATE FUNCTION cdsagent.name_key(typed text) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $_$
    SELECT regexp_replace(lower(btrim(typed) COLLATE "C"), '\.?$', '.') COLLATE "default"
$_$;

CREATE FUNCTION cdsagent.names_above(name text) RETURNS text[]
    LANGUAGE plpgsql IMMUTABLE
    AS $$
BEGIN
    RETURN CASE WHEN name_above(name) = '.' THEN '{}' ELSE name_above(name) || names_above(name_above(name)) END;
END $$;

CREATE FUNCTION cdsagent.next_attempt(attempts integer) RETURNS timestamp with time zone
    LANGUAGE sql
    AS $$
    SELECT clock_timestamp() + make_interval(secs => least(2 ^ least(attempts, 10), 600))
$$;

CREATE FUNCTION cdsagent.next_serial(previous bigint, soa bytea) RETURNS bigint
    LANGUAGE sql STABLE
    AS $$
    SELECT least(previous + 2147483647,
                 greatest(previous + 1, date_part('epoch', now())::bigint, soa_field(soa, 0) + 1))
$$;

CREATE FUNCTION cdsagent.next_slot(name text, scanned timestamp with time zone, interval_ms bigint) RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
    SELECT slot_after(name, (date_part('epoch', scanned) * 1000)::bigint, interval_ms)
$$;

CREATE FUNCTION cdsagent.note_notifications(batch json, may_report boolean) RETURNS SETOF integer
    LANGUAGE plpgsql
    AS $$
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
            PERFORM hasten(d.name, now() + note.delay_ms * interval '1 ms');
        END IF;
        IF note.limited AND may_report AND NOT is_paused() THEN
            PERFORM remind(d, 'rate-limited', 'report', allowed,
                           '{"event": "problem", "reason": "rate-limited"}', false);
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION cdsagent.note_zone_notifications(names text[]) RETURNS json
    LANGUAGE sql
    AS $$
    NOTIFY cdsagent_zones;
    WITH noted AS (UPDATE zone SET notified = true WHERE name IN (
        SELECT name FROM zone WHERE name = ANY (names) AND active FOR UPDATE SKIP LOCKED) RETURNING name)
    SELECT to_json(ARRAY(SELECT name FROM zone WHERE name = ANY (names) AND active EXCEPT SELECT name FROM noted));
$$;

CREATE FUNCTION cdsagent.open_channel(new_name text) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO channel VALUES (new_name) ON CONFLICT DO NOTHING
$$;

CREATE FUNCTION cdsagent.overview(interval_ms bigint) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    WITH status AS (SELECT show_status()::jsonb AS it),
    tally AS (SELECT outcome, reason, count(*) AS n,
                     count(*) FILTER (WHERE scanned_at > now() - interval_ms * interval '1.1 ms') AS swept
              FROM schedule GROUP BY 1, 2)
    SELECT it || jsonb_build_object(
        'time', rfc3339(now()), 'swept', (SELECT coalesce(sum(swept), 0) FROM tally),
        'due_seconds', seconds_since((it ->> 'due_since')::timestamptz),
        'verdicts', ARRAY(SELECT jsonb_build_object('outcome', outcome, 'reason', reason, 'count', n,
                                                    'refusal', is_refusal(outcome, reason) IS TRUE)
                          FROM tally WHERE outcome IS NOT NULL ORDER BY n DESC, reason),
        'outbox', ARRAY(SELECT queue || jsonb_build_object('seconds', seconds_since((queue ->> 'oldest')::timestamptz))
                        FROM jsonb_array_elements(it -> 'outbox') queue),
        'hosts', refusals_by_host(), 'days', changes_by_day(30),
        'last_day', (SELECT coalesce(json_object_agg(kind, n), '{}') FROM (
            SELECT kind, count(*) AS n FROM change WHERE time > now() - interval '24 hours' GROUP BY 1) recent),
        'failing_zones', (SELECT count(*) FROM zone WHERE active AND coalesce(error, broken) IS NOT NULL),
        'lifted_locks', (SELECT count(*) FROM errand WHERE lock IS NOT NULL AND watch_until < now()))
    FROM status
$$;

CREATE FUNCTION cdsagent.roid(number bigint) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT 'D' || number::text || '-CDSAGENT'
$$;

CREATE TABLE cdsagent.poll_queue (
    registrar text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    "time" timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    change bigint,
    transfer jsonb
);

CREATE VIEW cdsagent.poll_records AS
 SELECT c.id,
    c.registrar,
    c.name AS domain,
    cdsagent.roid(c.number) AS roid,
    c."time",
    c.kind AS change,
    c.statuses,
    c.ds_before,
    c.ds,
    c.ttl AS ds_ttl,
    d.detail,
    (NOT (EXISTS ( SELECT
           FROM cdsagent.poll_queue q
          WHERE (q.change = c.id)))) AS acknowledged
   FROM (cdsagent.change c
     LEFT JOIN cdsagent.decision d ON ((d.id = c.decision)))
  WHERE ((c.channel = 'automation'::text) AND (c.kind <> 'ttl'::text) AND (c.registrar IS NOT NULL));

CREATE FUNCTION cdsagent.poll_record_json(p cdsagent.poll_records) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT to_jsonb(p) || jsonb_build_object('time', rfc3339(p.time))
$$;

CREATE FUNCTION cdsagent.preview_groups() RETURNS SETOF json
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN QUERY
    SELECT json_build_object('members', json_agg(json_build_object(
        'domain', name, 'registrar', registrar,
        'was', coalesce(group_status(m.group_key), 'registered')) ORDER BY name))
    FROM previewed p JOIN delegation USING (name) LEFT JOIN member m USING (name)
    WHERE p.key IN (SELECT key FROM previewed WHERE key <> '' GROUP BY key HAVING count(*) > 1)
    GROUP BY p.key
    HAVING NOT (count(head) = count(*) AND min(head) = max(head) AND bool_or(name = head)
                AND count(DISTINCT coalesce(registrar, '')) = 1)
    ORDER BY min(name);
END $$;

CREATE FUNCTION cdsagent.primary_of(key text) RETURNS text
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT min(head) FROM member JOIN delegation USING (name) WHERE group_key = key
            HAVING count(head) = count(*) AND min(head) = max(head) AND bool_or(name = head)
               AND count(DISTINCT coalesce(registrar, '')) = 1);
END $$;

CREATE FUNCTION cdsagent.prune(retention_ms bigint) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    cutoff timestamptz := now() - retention_ms * interval '1 ms';
    step CONSTANT integer := 5000;
    changes_gone integer;
    decisions_gone integer;
    last_position bigint;
BEGIN
    WITH gone AS (
        DELETE FROM change WHERE id IN (
            SELECT id FROM change WHERE time < cutoff AND NOT EXISTS (SELECT FROM outbox WHERE change = change.id)
            LIMIT step FOR UPDATE SKIP LOCKED)
        RETURNING position)
    SELECT count(*), max(position) INTO changes_gone, last_position FROM gone;
    UPDATE control SET pruned_position = last_position WHERE pruned_position < last_position;
    DELETE FROM decision WHERE id IN (
        SELECT id FROM decision d WHERE time < cutoff
            AND (EXISTS (SELECT FROM decision later WHERE later.name = d.name AND later.id > d.id)
                 OR NOT EXISTS (SELECT FROM delegation WHERE name = d.name))
        LIMIT step FOR UPDATE SKIP LOCKED);
    GET DIAGNOSTICS decisions_gone = ROW_COUNT;
    PERFORM prune_telling(cutoff), prune_departed();
    DELETE FROM poll_queue WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM poll_queue WHERE change IS NULL AND time < cutoff FOR UPDATE SKIP LOCKED));
    RETURN step IN (changes_gone, decisions_gone);
END $$;

CREATE FUNCTION cdsagent.prune_departed() RETURNS void
    LANGUAGE sql
    AS $$
    DELETE FROM departed WHERE name IN (
        SELECT name FROM departed WHERE time < now() - interval '30 days' FOR UPDATE SKIP LOCKED)
$$;

CREATE FUNCTION cdsagent.prune_telling(cutoff timestamp with time zone) RETURNS void
    LANGUAGE sql
    AS $$
    DELETE FROM told WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM told t
        WHERE NOT unresolved AND next_at < now() - interval '7 days'
           OR NOT EXISTS (SELECT FROM delegation WHERE name = t.name)
        FOR UPDATE SKIP LOCKED));
    DELETE FROM mailbox WHERE address IN (
        SELECT address FROM mailbox WHERE NOT opted_out AND rested_at < now() FOR UPDATE SKIP LOCKED);
    DELETE FROM message WHERE id IN (
        SELECT id FROM message WHERE time < cutoff AND attempts > 0 FOR UPDATE SKIP LOCKED);
$$;

CREATE FUNCTION cdsagent.public_domain(key text) RETURNS json
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (
        SELECT json_build_object(
            'domain', d.name, 'roid', roid(number), 'name_servers', hosts, 'glue', glue, 'ds', d.ds,
            'ds_ttl', CASE WHEN d.ds = '{}' THEN NULL WHEN low_until > now() THEN low_ttl
                           ELSE coalesce(normal_ttl, (SELECT default_ttl FROM control)) END,
            'automation', automation, 'statuses', statuses, 'registrar', d.registrar,
            'created', rfc3339(created_at), 'transferred', rfc3339(transferred_at), 'now', rfc3339(now()),
            'changed', rfc3339(greatest(updated_at, (
                SELECT time FROM decision WHERE name = key AND reason IS NULL AND NOT dry_run
                ORDER BY id DESC LIMIT 1))),
            'variants', ARRAY(SELECT other.name FROM member m JOIN member other USING (group_key)
                              WHERE m.name = key AND other.name <> key ORDER BY 1),
            'score', CASE WHEN surveyed_at > fresh_since() THEN score_of(survey) END, 'surveyed', rfc3339(surveyed_at),
            'imported', (SELECT envelope FROM assessment WHERE domain = key AND made_at > fresh_since()))
        FROM delegation d JOIN schedule s ON s.name = d.name LEFT JOIN registration r ON r.name = d.name
        WHERE d.name = key);
END $$;

CREATE FUNCTION cdsagent.public_registrar(key text) RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT json_build_object(
        'id', id, 'automates', automates, 'now', rfc3339(now()),
        'imported', (SELECT envelope FROM assessment WHERE registrar = id AND made_at > fresh_since()))
    FROM registrar WHERE lower(id) = lower(key COLLATE "C") ORDER BY id <> key, id LIMIT 1
$$;

CREATE FUNCTION cdsagent.public_status(key text) RETURNS jsonb
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (
        SELECT public_domain(key)::jsonb || jsonb_build_object(
            'suspended', d.suspended, 'paused', is_paused(), 'low_ttl_until', rfc3339(low_ttl_until),
            'last', last_verdict(d), 'next_scan', rfc3339(greatest(next_scan, now())), 'due', next_scan <= now(),
            'survey', encode(survey, 'hex'),
            'ds_is_newer', EXISTS (SELECT FROM decision WHERE name = key AND reason IS NULL AND NOT dry_run
                                                          AND evidence IS NULL AND time > surveyed_at),
            'history', ARRAY(
                SELECT jsonb_build_object('time', rfc3339(time), 'trigger', trigger, 'outcome', outcome,
                                          'reason', reason, 'detail', detail, 'ds_before', ds_before, 'ds', ds,
                                          'dry_run', dry_run, 'manual', evidence IS NULL)
                FROM decision WHERE name = key
                  AND time >= coalesce((SELECT created_at FROM registration WHERE name = key), '-infinity')
                ORDER BY id DESC LIMIT 30))
        FROM delegations d JOIN schedule s ON s.name = domain WHERE domain = key);
END $$;

CREATE FUNCTION cdsagent.publish(was cdsagent.delegation, new_ds text[], old_ttl integer, new_ttl integer, by_channel text, by_decision bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH made AS (
        INSERT INTO change (name, parent, kind, channel, decision, ds_before, ds, ttl_before, ttl, number,
                            registrar, statuses)
        VALUES (was.name, was.parent, kind_of_change(was.ds, new_ds), by_channel, by_decision, was.ds, new_ds,
                CASE WHEN was.ds <> '{}' THEN old_ttl END, CASE WHEN new_ds <> '{}' THEN new_ttl END,
                was.number, was.registrar, was.statuses)
        RETURNING *
    ), polled AS (
        INSERT INTO poll_queue (registrar, id, change) SELECT registrar, id, id FROM made
        WHERE channel = 'automation' AND kind <> 'ttl' AND registrar IS NOT NULL)
    -- The lock makes add_receiver wait for us, and passes over a receiver that is being forgotten.
    INSERT INTO outbox (receiver, name, change)
    SELECT r.name, was.name, made.id FROM (SELECT name FROM receiver FOR KEY SHARE) r, made;
    INSERT INTO unserved SELECT id, was.name FROM zone WHERE name = was.parent;
    NOTIFY cdsagent_outbox;
END $$;

CREATE FUNCTION cdsagent.pulse() RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT json_build_object(
        'paused', is_paused(), 'sweeping', count(*) FILTER (WHERE kind = 'sweep') > 0,
        'agents', coalesce(json_agg(json_build_object(
            'host', host, 'pid', pid, 'daemon', kind = 'sweep', 'dry_run', dry_run,
            'started', rfc3339(started_at)) ORDER BY id), '[]'))
    FROM live_agent WHERE kind <> 'urgent'
$$;

CREATE FUNCTION cdsagent.put_delegation(domain text, name_servers text[], glue text[] DEFAULT '{}'::text[], parent text DEFAULT NULL::text) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := checked_name(domain);
    zone text := CASE WHEN parent IS NULL OR parent = '.' THEN parent ELSE checked_name(parent) END;
    changed boolean;
BEGIN
    IF coalesce(name_servers, '{}') = '{}' THEN
        PERFORM refuse(format('%s needs a name server; remove_delegation takes it out of the zone', key));
    ELSIF zone <> '.' AND right(key, length(zone) + 1) <> '.' || zone THEN
        PERFORM refuse(format('%s is not below %s', key, zone));
    END IF;
    PERFORM refuse_too_many(name_servers, 'name servers'), refuse_too_many(glue, 'glue addresses');
    -- This updates nothing, but locks a row that is there, and so waits to see whether its holder removes it.
    INSERT INTO schedule (name) VALUES (key) ON CONFLICT (name) DO UPDATE SET name = key WHERE false;
    IF FOUND THEN
        PERFORM queue_for_index(key);
    END IF;
    changed := write_delegation(key, name_servers, glue, zone);
    PERFORM declare_parent(d.parent) FROM delegation d WHERE name = key;
    RETURN changed;
END $$;

CREATE FUNCTION cdsagent.put_registrar(id text, automates boolean DEFAULT NULL::boolean, can_remove_ds boolean DEFAULT NULL::boolean, notify_endpoint text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $_$
#variable_conflict use_variable
DECLARE
    was registrar;
BEGIN
    IF notify_endpoint <> '' AND (notify_endpoint !~ '^[^:]+:[0-9]{1,5}$'
            OR split_part(notify_endpoint, ':', 2)::integer NOT BETWEEN 1 AND 65535) THEN
        PERFORM refuse(format('%L is not HOST:PORT', notify_endpoint));
    ELSIF notify_endpoint <> '' THEN
        notify_endpoint := checked_name(split_part(notify_endpoint, ':', 1)) || ':'
                           || split_part(notify_endpoint, ':', 2)::integer;
    END IF;
    INSERT INTO registrar VALUES (checked_registrar(id)) ON CONFLICT DO NOTHING;
    SELECT * INTO was FROM registrar r WHERE r.id = id FOR NO KEY UPDATE;
    UPDATE registrar r SET automates = coalesce(automates, r.automates),
                           can_remove_ds = coalesce(can_remove_ds, r.can_remove_ds),
                           notify_endpoint = nullif(coalesce(notify_endpoint, r.notify_endpoint), '')
    WHERE r.id = id;
    IF automates <> was.automates OR can_remove_ds <> was.can_remove_ds THEN
        PERFORM touch(lock_domains_of(id), 'change');
    END IF;
END $_$;

CREATE FUNCTION cdsagent.queue_for_index(domain text) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO unindexed SELECT domain WHERE has_label_rules() ON CONFLICT (name) DO UPDATE SET name = excluded.name
$$;

CREATE FUNCTION cdsagent.queue_transfer_message(to_registrar text, state jsonb) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO poll_queue (registrar, id, transfer)
    VALUES (to_registrar, nextval(pg_get_serial_sequence('change', 'id')), state)
$$;

CREATE FUNCTION cdsagent.read_domain(key text) RETURNS json
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (
        SELECT json_build_object(
            'domain', d.name, 'roid', roid(number), 'hosts', hosts, 'glue', glue, 'ds', ds, 'keys', keys,
            'ds_ttl', CASE WHEN low_until > now() THEN low_ttl ELSE normal_ttl END,
            'normal_ttl', normal_ttl, 'automation', automation, 'statuses', statuses, 'registrar', registrar,
            'creator', creator, 'created', rfc3339(created_at), 'updater', updater, 'updated', rfc3339(updated_at),
            'transferred', rfc3339(transferred_at), 'auth_hash', auth_hash,
            'transfer', transfer_json(t))
        FROM delegation d LEFT JOIN registration r ON r.name = d.name LEFT JOIN transfer t ON t.name = d.name
        WHERE d.name = key);
END $$;

CREATE FUNCTION cdsagent.read_group(key text, rules text) RETURNS json
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    IF rules IS DISTINCT FROM (SELECT label_rules FROM control) THEN
        RETURN '{"other_rules": true}';
    ELSIF (SELECT min(name) FROM unindexed) IS NOT NULL THEN
        RETURN '{"behind": true}';
    END IF;
    RETURN coalesce((
        SELECT json_build_object('status', group_status(key), 'members', json_agg(
            json_build_object('domain', name, 'registrar', registrar, 'statuses', statuses, 'ds', ds)
            ORDER BY name IS DISTINCT FROM head, name))
        FROM member JOIN delegation USING (name) WHERE group_key = key HAVING count(*) > 0), '{}');
END $$;

CREATE FUNCTION cdsagent.receiver_for(audience text) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN audience IN ('report', 'webhook') THEN audience ELSE 'mail' END
$$;

CREATE FUNCTION cdsagent.receiving_fill_incoming(z cdsagent.zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO incoming (line, name, hosts, glue, ds, ds_ttl)
    SELECT 0, cut.name, cut.hosts, CASE WHEN inward THEN glue_in_zone(z.id, cut.hosts) ELSE '{}' END,
           CASE WHEN new_ds OR d.name IS NULL THEN coalesce(cut.ds, '{}') END,
           CASE WHEN new_ds OR d.name IS NULL THEN ttl END
    FROM (SELECT reverse(reversed) AS name, new_ds, bool_or(inward) AS inward, min(ttl) FILTER (WHERE type = 43) AS ttl,
                 array_agg(value ORDER BY value) FILTER (WHERE type = 2) AS hosts,
                 array_agg(value ORDER BY value) FILTER (WHERE type = 43) AS ds
          FROM touched JOIN zone_record USING (reversed) WHERE zone = z.id AND NOT own AND type IN (2, 43)
          GROUP BY reversed, new_ds) cut
    LEFT JOIN delegation d USING (name)
    WHERE cut.hosts IS NOT NULL AND cut.name <> z.name
      AND CASE WHEN name_above(cut.name) = z.name THEN true ELSE NOT is_below_cut(z.id, z.name, cut.name) END
    ORDER BY 2;
    ANALYZE incoming;
END $$;

CREATE FUNCTION cdsagent.receiving_find_touched(z cdsagent.zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    CREATE TEMP TABLE touched (reversed text COLLATE "C", new_ds boolean) ON COMMIT DROP;
    IF z.soa IS NULL THEN
        INSERT INTO touched SELECT DISTINCT reversed, true FROM received WHERE type = 2
        UNION SELECT reverse(name), true FROM delegation WHERE parent = z.name;
    ELSE
        INSERT INTO touched SELECT reversed, bool_or(type = 43) FROM (
            SELECT reversed, type FROM delta WHERE type IN (2, 43)
            UNION ALL
            SELECT reversed, 2 FROM received WHERE z.afresh AND type = 2
            UNION ALL
            SELECT reverse(name), 2 FROM delegation WHERE z.afresh AND parent = z.name
            UNION ALL
            SELECT r.reversed, 2 FROM delta d
            JOIN zone_record r ON zone = z.id AND inward AND value = reverse(d.reversed)
            WHERE d.type IN (1, 28)
            UNION ALL
            SELECT below.reversed, 2 FROM delta d, LATERAL (
                SELECT reversed FROM zone_record
                WHERE zone = z.id AND reversed > d.reversed || '.' AND reversed < d.reversed || '/' AND type = 2
                OFFSET 0) below
            WHERE d.type = 2 AND d.reversed <> reverse(z.name)) names
        GROUP BY reversed;
    END IF;
    ANALYZE touched;
END $$;

CREATE FUNCTION cdsagent.receiving_has_drifted(z cdsagent.zone) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM (SELECT DISTINCT ON (reversed, type, data) * FROM received ORDER BY reversed, type, data, n) first
        WHERE removed AND NOT EXISTS (SELECT FROM zone_record r WHERE zone = z.id AND NOT own
                                      AND (r.reversed, r.type, r.data) = (first.reversed, first.type, first.data)));
END $$;

CREATE FUNCTION cdsagent.receiving_import(z cdsagent.zone) RETURNS json
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('import')), begin_import();
    PERFORM receiving_find_touched(z);
    PERFORM receiving_fill_incoming(z);
    PERFORM receiving_mind_served(z) WHERE z.served;
    PERFORM receiving_remove(z);
    RETURN finish_import(z.name, z.name, false, z.forced, true);
END $$;

CREATE FUNCTION cdsagent.receiving_mind_served(z cdsagent.zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    -- The schedule row is the lock, and a verdict takes it first too.
    WITH held AS MATERIALIZED (
        SELECT name FROM incoming i JOIN delegation d USING (name) JOIN schedule s USING (name)
        WHERE z.soa IS NOT NULL AND d.superseded <> '{}' AND i.ds IS NOT NULL AND EXISTS (
            SELECT FROM delta WHERE type = 43 AND reversed = reverse(i.name) GROUP BY data HAVING count(*) = 1)
        ORDER BY name FOR UPDATE OF s)
    UPDATE delegation SET superseded = '{}' WHERE name IN (TABLE held);
    UPDATE incoming i SET ds = was.ds FROM departed was
    WHERE was.name = i.name AND was.hosts = i.hosts AND ds_digest(i.ds) = ANY (was.lagging)
      AND NOT EXISTS (SELECT FROM delegation WHERE name = i.name);
END $$;

CREATE FUNCTION cdsagent.receiving_remove(z cdsagent.zone) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    removals bigint;
BEGIN
    -- Materialized, as in import_remove.
    WITH lacking AS MATERIALIZED (
        SELECT name FROM touched JOIN delegation d ON name = reverse(reversed)
        WHERE parent = z.name AND NOT EXISTS (SELECT FROM incoming WHERE name = d.name))
    INSERT INTO import_effect SELECT name, 'removed' FROM lacking l
    WHERE (SELECT NOT is_kept_by_epp(d) FROM delegation d WHERE d.name = l.name);
    GET DIAGNOSTICS removals = ROW_COUNT;
    IF removals > 10 AND NOT z.forced THEN
        PERFORM refuse(format('the transfer removes %s of its %s delegations, which is over a tenth; if that is meant, '
                              'refresh it with --force', removals, count(*)))
        FROM delegation WHERE parent = z.name HAVING removals * 10 > count(*);
    END IF;
    IF removals > 0 THEN
        PERFORM import_confirm_removals(ARRAY[z.name]);
        PERFORM import_drop();
    END IF;
END $$;

CREATE FUNCTION cdsagent.receiving_update_copy(z cdsagent.zone, is_full boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF z.soa IS NULL THEN
        INSERT INTO zone_record
        SELECT DISTINCT ON (reversed, type, data) z.id, type, ttl, false, inward, reversed, data, value
        FROM received ORDER BY reversed, type, data;
        RETURN;
    END IF;
    CREATE TEMP TABLE latest ON COMMIT DROP AS
    SELECT DISTINCT ON (reversed, type, data) * FROM received ORDER BY reversed, type, data, n DESC;
    ANALYZE latest;
    IF is_full THEN
        WITH gone AS (DELETE FROM zone_record r WHERE zone = z.id AND NOT own AND NOT EXISTS (
            SELECT FROM latest l WHERE (l.reversed, l.type, l.data, l.ttl) = (r.reversed, r.type, r.data, r.ttl))
            RETURNING *)
        INSERT INTO delta SELECT false, type, ttl, reversed, data FROM gone;
    ELSE
        WITH gone AS (DELETE FROM zone_record r USING latest l
                      WHERE zone = z.id AND NOT own AND (l.reversed, l.type, l.data) = (r.reversed, r.type, r.data)
                        AND (l.removed OR l.ttl <> r.ttl) RETURNING r.*)
        INSERT INTO delta SELECT false, type, ttl, reversed, data FROM gone;
    END IF;
    WITH new AS (
        INSERT INTO zone_record SELECT z.id, type, ttl, false, inward, reversed, data, value FROM latest l
        WHERE NOT removed AND NOT EXISTS (SELECT FROM zone_record r WHERE zone = z.id AND NOT own
                                          AND (r.reversed, r.type, r.data) = (l.reversed, l.type, l.data))
        RETURNING *)
    INSERT INTO delta SELECT true, type, ttl, reversed, data FROM new;
    ANALYZE delta;
END $$;

CREATE FUNCTION cdsagent.recheck_zones() RETURNS json
    LANGUAGE sql
    AS $$
    SELECT note_zone_notifications(ARRAY(SELECT name FROM zone WHERE active));
    SELECT to_json(ARRAY(SELECT name || ': ' || broken FROM zone WHERE active AND is_catalog AND broken IS NOT NULL));
$$;

CREATE FUNCTION cdsagent.record_decision(result cdsagent.scan_result) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    decided bigint;
BEGIN
    INSERT INTO decision (name, trigger, outcome, reason, detail, ds_before, ds, dry_run, evidence)
    SELECT name, s.trigger, result.outcome, result.reason, result.detail, d.ds, as_set(result.ds),
           coalesce(result.dry_run, false), result.evidence
    FROM delegation d JOIN schedule s USING (name) WHERE name = result.name
    RETURNING id INTO STRICT decided;
    IF result.reason IS NULL AND result.dry_run IS NOT TRUE THEN
        PERFORM apply_ds(result.name, as_set(result.ds), 'automation', decided);
        UPDATE delegation SET signed_at = coalesce(result.signed_at, signed_at) WHERE name = result.name;
    END IF;
END $$;

CREATE FUNCTION cdsagent.record_quiet(names text[], leases bigint[], surveys text[], new_outcome text, new_reason text, new_detail text, quick boolean, interval_ms bigint) RETURNS SETOF bigint
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_bitmapscan TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
    stored bigint[];
    notified_ms bigint := sweep_ms(true, interval_ms);
    now_ms bigint := date_part('epoch', now()) * 1000;
BEGIN
    -- If a crash undoes this, the scans are merely repeated.
    SET LOCAL synchronous_commit = off;
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('pause'));
    IF NOT is_paused() THEN
        WITH held AS (
            SELECT s.ctid, n, decode(nullif(q.survey, ''), 'hex') AS seen,
                   slot_after(s.name, now_ms, CASE WHEN announces THEN notified_ms ELSE interval_ms END) AS at
            FROM unnest(names, leases, surveys) WITH ORDINALITY AS q (name, lease, survey, n)
            JOIN schedule s ON s.name = q.name COLLATE "C" AND s.lease = q.lease
            WHERE again_at IS NULL AND trouble_since IS NULL AND agent_domain IS NULL
            FOR UPDATE OF s SKIP LOCKED
        ), done AS (
            UPDATE schedule s SET agent = NULL, lease = NULL, scanned_at = now(),
                due_at = at, ready_at = at, trigger = 'sweep',
                audited_at = CASE WHEN quick THEN audited_at ELSE now() END, quick_scans = quick_scans + quick::integer,
                survey = coalesce(seen, survey), surveyed_at = CASE WHEN seen IS NULL THEN surveyed_at ELSE now() END,
                outcome = new_outcome, reason = new_reason, detail = new_detail, ds = NULL, dry_run = false,
                fingerprint = NULL, streak_since = NULL, streak_retry_at = NULL, streak_retries = NULL
            FROM held WHERE s.ctid = held.ctid RETURNING n)
        SELECT array_agg(n) INTO stored FROM done;
    END IF;
    IF cardinality(stored) IS DISTINCT FROM cardinality(names) THEN
        RETURN QUERY SELECT generate_series(1, cardinality(names))::bigint EXCEPT SELECT unnest(stored);
    END IF;
END $$;

CREATE FUNCTION cdsagent.record_results(batch json, interval_ms bigint) RETURNS TABLE(number integer, recorded boolean)
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_bitmapscan TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
    results scan_result[] := ARRAY(SELECT r FROM json_populate_recordset(NULL::scan_result, batch) r);
    held scan_result[];
    paused boolean;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('pause'));
    paused := is_paused();
    held := ARRAY(SELECT r FROM unnest(results) r JOIN schedule s ON s.name = r.name AND s.lease = r.lease
                  FOR UPDATE OF s SKIP LOCKED);
    UPDATE schedule s SET agent = NULL, lease = NULL,
        ready_at = CASE WHEN r.outcome IS NULL THEN least(again_at, now() + r.delay_ms * interval '1 ms')
                        ELSE due_at END
    FROM unnest(held) r WHERE s.name = r.name AND (paused OR r.outcome IS NULL);
    IF NOT paused THEN
        PERFORM record_decision(r) FROM unnest(held) r WHERE r.evidence IS NOT NULL;
        PERFORM follow_trouble(r) FROM unnest(held) r JOIN schedule s USING (name)
        WHERE r.trouble OR NOT r.trouble AND (s.trouble_since IS NOT NULL OR s.agent_domain IS NOT NULL);
        RETURN QUERY
        UPDATE schedule s SET agent = NULL, lease = NULL, again_at = NULL, scanned_at = now(),
            (due_at, ready_at, trigger, announces) = (
                SELECT at, at, CASE at WHEN again_at THEN 'notify' WHEN retry THEN 'retry' ELSE 'sweep' END, announcing
                FROM (SELECT now() + r.delay_ms * interval '1 ms',
                             still_announces(announces, trigger, r)) a (retry, announcing),
                     least(again_at, retry, next_slot(r.name, now(), sweep_ms(announcing, interval_ms))) at),
            audited_at = CASE WHEN r.quick THEN audited_at ELSE now() END,
            quick_scans = quick_scans + (r.quick IS TRUE)::integer,
            survey = coalesce(decode(r.survey, 'hex'), s.survey),
            surveyed_at = CASE WHEN r.survey IS NULL THEN surveyed_at ELSE now() END,
            outcome = r.outcome, reason = r.reason, detail = r.detail, ds = r.ds,
            dry_run = coalesce(r.dry_run, false), fingerprint = r.fingerprint, streak_since = r.streak_since,
            streak_retry_at = r.streak_retry_at, streak_retries = r.streak_retries
        FROM unnest(held) r WHERE s.name = r.name AND r.outcome IS NOT NULL
        RETURNING r.n, true;
    END IF;
    IF cardinality(held) < cardinality(results) THEN
        RETURN QUERY SELECT r.n, false FROM unnest(results) r JOIN schedule s ON s.name = r.name AND s.lease = r.lease;
    END IF;
END $$;

CREATE FUNCTION cdsagent.refresh_after_update(change_id bigint) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE zone SET notified = true WHERE name = (
        SELECT name FROM zone WHERE name = (SELECT parent FROM change WHERE id = change_id)
          AND active AND NOT served AND NOT notified FOR UPDATE SKIP LOCKED)
$$;

CREATE FUNCTION cdsagent.refusals_by_host() RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce(json_agg(top), '[]') FROM (
        SELECT host, count(*) AS count, mode() WITHIN GROUP (ORDER BY reason) AS reason, min(name) AS example
        FROM schedule JOIN delegation USING (name), LATERAL (SELECT DISTINCT name_above(unnest(hosts)) AS host) h
        WHERE is_refusal(outcome, reason) GROUP BY host ORDER BY 2 DESC, 1 LIMIT 10) top
$$;

CREATE FUNCTION cdsagent.refuse(message text) RETURNS text
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE invalid_parameter_value USING MESSAGE = message;
END $$;

CREATE FUNCTION cdsagent.refuse_foreign_glue(key text, sponsor text, entries text[]) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT refuse(format('%s is not in a domain of yours, so it cannot be given an address', host))
    FROM delegation own, unnest(entries) entry, split_part(entry, ' ', 1) host
    WHERE own.name = key AND entry <> ALL (own.glue)
      AND (own.parent = '.' OR EXISTS (SELECT FROM parent_zone WHERE name = ANY (names_above(host))
                                                               AND (declared OR name = own.parent)))
      AND NOT EXISTS (SELECT FROM delegation d WHERE d.name = ANY (host || names_above(host))
                                                 AND (d.registrar = sponsor OR entry = ANY (d.glue)))
$$;

CREATE FUNCTION cdsagent.refuse_if_served(parent text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT refuse(format('%s is served from its primary''s zone, so change it there', parent))
    FROM zone WHERE name = parent AND active AND served
$$;

CREATE FUNCTION cdsagent.refuse_null(value anyelement, what text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT refuse(what || ' cannot be NULL') WHERE value IS NULL
$$;

CREATE FUNCTION cdsagent.refuse_too_many(items text[], what text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT refuse(format('there are %s %s, and there may be 256 at most', cardinality(items), what))
    WHERE cardinality(items) > 256
$$;

CREATE FUNCTION cdsagent.register_agent(on_host text, process integer, of_kind text, is_dry_run boolean, lease_ms bigint) RETURNS integer
    LANGUAGE plpgsql
    AS $$
DECLARE
    new_id integer;
BEGIN
    INSERT INTO agent (host, pid, kind, dry_run, expires_at)
    VALUES (on_host, process, of_kind, is_dry_run, now() + lease_ms * interval '1 ms') RETURNING id INTO new_id;
    PERFORM pg_advisory_unlock_all();
    PERFORM pg_advisory_lock(lock_space(), new_id);
    RETURN new_id;
END $$;

CREATE TABLE cdsagent.registrar (
    id text NOT NULL COLLATE pg_catalog."C",
    automates boolean DEFAULT false NOT NULL,
    can_remove_ds boolean DEFAULT true NOT NULL,
    notify_endpoint text,
    password_hash text,
    certificate_name text,
    CONSTRAINT registrar_id_check CHECK ((id ~ '^[^[:cntrl:] ]([^[:cntrl:]]{0,62}[^[:cntrl:] ])?$'::text))
);

CREATE FUNCTION cdsagent.registrar_json(r cdsagent.registrar, switched bigint) RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT json_build_object('id', r.id, 'automates', r.automates, 'can_remove_ds', r.can_remove_ds,
                             'notify_endpoint', r.notify_endpoint, 'has_password', r.password_hash IS NOT NULL,
                             'certificate_name', r.certificate_name, 'domains', count(*), 'switched', switched)
    FROM delegation WHERE registrar = r.id
$$;

CREATE FUNCTION cdsagent.registrar_scores() RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce(json_object_agg(registrar, scores), '{}') FROM (
        SELECT registrar, json_build_object('mean', round(sum(score * n) / sum(n), 1), 'domains', sum(n),
                                            'time', rfc3339(max(latest)), 'counts', json_object_agg(score, n)) AS scores
        FROM (SELECT registrar, score_of(survey) AS score, count(*) AS n, max(surveyed_at) AS latest
              FROM delegation JOIN schedule USING (name)
              WHERE registrar IS NOT NULL AND surveyed_at > (SELECT fresh_since()) GROUP BY 1, 2) tally
        GROUP BY registrar) each
$$;

CREATE FUNCTION cdsagent.release_errand(key text, finished boolean, needed boolean, delay_ms bigint) RETURNS void
    LANGUAGE sql
    AS $$
    DELETE FROM errand WHERE name = key AND holder = pg_backend_pid()
        AND (finished OR watch_until <= now() - CASE WHEN needed THEN interval '30 days' ELSE '0' END);
    UPDATE errand SET holder = NULL, free_at = now() + delay_ms * interval '1 ms'
    WHERE name = key AND holder = pg_backend_pid();
$$;

CREATE FUNCTION cdsagent.release_zone(key text, why text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    was zone;
BEGIN
    SELECT * INTO was FROM zone WHERE name = key AND holder = pg_backend_pid() FOR UPDATE;
    UPDATE zone SET holder = NULL, error = why, failures = CASE WHEN why IS NULL THEN 0 ELSE failures + 1 END,
        refreshed_at = CASE WHEN why IS NULL THEN now() ELSE refreshed_at END,
        refresh_at = CASE WHEN why IS NULL THEN now() + least(soa_timer(soa, 1), '28 days')
                          ELSE least(now() + soa_timer(soa, 2), next_attempt(failures)) END
    WHERE name = was.name;
    IF why IS NULL AND was.soa IS NOT NULL AND has_expired(was) THEN
        PERFORM touch(ARRAY(SELECT name FROM delegation JOIN schedule USING (name)
                            WHERE parent = key AND automation AND reason = 'automation-disabled'), 'change');
    END IF;
    IF was.announce_at <= now() THEN
        NOTIFY cdsagent_zones; -- take_announcement may have passed over the locked row
    END IF;
    RETURN was.name IS NOT NULL AND was.error IS DISTINCT FROM why;
END $$;

CREATE FUNCTION cdsagent.remind(d cdsagent.delegation, of_reason text, to_audience text, to_recipient text, what jsonb, news boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    so_far told;
    count integer := 0;
BEGIN
    IF NOT can_tell(to_audience, to_recipient) THEN
        RETURN;
    END IF;
    SELECT * INTO so_far FROM told WHERE (name, reason, audience) = (d.name, of_reason, to_audience);
    IF FOUND AND (so_far.recipient = to_recipient OR to_audience IN ('operator', 'report')) THEN
        count := so_far.times;
        IF so_far.next_at > now() AND NOT (news AND count = 1) THEN
            RETURN;
        END IF;
    END IF;
    -- A twentieth early, so that a daily sweep does not miss a daily reminder by a moment.
    INSERT INTO told VALUES (d.name, of_reason, to_audience, to_recipient, count + 1,
                             now() + agent_duration('reminder_interval') * 0.95 * 2 ^ least(count, 12),
                             of_reason <> 'rate-limited')
    ON CONFLICT (name, reason, audience) DO UPDATE SET
        recipient = excluded.recipient, times = excluded.times, next_at = excluded.next_at,
        unresolved = excluded.unresolved;
    PERFORM tell(d, to_audience, to_recipient, what);
END $$;

CREATE FUNCTION cdsagent.remove_delegation(domain text) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := name_key(domain);
    removed boolean;
BEGIN
    PERFORM refuse_if_served(parent) FROM delegation WHERE name = key;
    -- One statement, or a name that is added meanwhile would lose its delegation and keep its schedule row.
    WITH held AS (DELETE FROM schedule WHERE name = key RETURNING name)
    DELETE FROM delegation WHERE name IN (SELECT name FROM held);
    removed := FOUND;
    DELETE FROM departed WHERE name = key;
    RETURN removed;
END $$;

CREATE FUNCTION cdsagent.report_fits(child text, agent_domain text) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT length(regexp_replace('_er.59.' || child || '99._er.' || agent_domain, '\\\d{3}', 'x', 'g')) < 255
$$;

CREATE FUNCTION cdsagent.request_refresh(key text, force boolean) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT refuse(format('%s is no longer followed', key)) WHERE NOT (known_zone(key)).active;
    NOTIFY cdsagent_zones;
    UPDATE zone z SET holder = NULL, refresh_at = now(), afresh = afresh OR force, forced = forced OR force
    WHERE name = key RETURNING zone_json(z);
$$;

CREATE FUNCTION cdsagent.request_rescan(domain text) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := lock_delegation(domain);
BEGIN
    PERFORM touch(ARRAY[key], 'rescan');
END $$;

CREATE FUNCTION cdsagent.request_transfer(key text, moving text[], by_registrar text, wait_ms bigint) RETURNS jsonb
    LANGUAGE plpgsql
    AS $$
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

CREATE FUNCTION cdsagent.rescan_parents(parents text[], new_trigger text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT touch(ARRAY(SELECT name FROM delegation WHERE parent IN (SELECT unnest(parents) COLLATE "C")), new_trigger)
    WHERE parents <> '{}'
$$;

CREATE FUNCTION cdsagent.rescan_state(names text[]) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT json_build_object(
        'pending', count(*) > 0, 'paused', is_paused(),
        'served', EXISTS (SELECT FROM live_agent WHERE kind = 'urgent') OR count(*) = count(live_agent.id))
    FROM schedule LEFT JOIN live_agent ON live_agent.id = agent WHERE name = ANY (names) AND trigger = 'rescan'
$$;

CREATE FUNCTION cdsagent.rescan_verdicts(names text[], mark bigint) RETURNS SETOF json
    LANGUAGE sql
    AS $$
    SELECT coalesce(
        (SELECT json_build_object('domain', name, 'outcome', outcome, 'reason', reason, 'ds', ds, 'detail', detail,
                                  'time', rfc3339(time), 'dry_run', dry_run)
         FROM decision WHERE name = key AND id > mark AND trigger = 'rescan' ORDER BY id LIMIT 1),
        (SELECT last_verdict(d) FROM delegations d WHERE domain = known_name(key)))
    FROM unnest(names) WITH ORDINALITY AS asked (key, n) ORDER BY n
$$;

CREATE FUNCTION cdsagent.restore_ttls(most integer) RETURNS void
    LANGUAGE plpgsql
    AS $$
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
            PERFORM publish(was, was.ds, was.low_ttl, was.normal_ttl, 'automation', NULL);
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION cdsagent.resume_zones(names text[]) RETURNS void
    LANGUAGE sql
    AS $$
    INSERT INTO outbox (receiver, name, change)
    SELECT r.name, d.name, max(c.id)
    FROM receiver r, zone z JOIN delegation d ON d.parent = z.name
    JOIN change c ON (c.name, c.number) = (d.name, d.number)
    WHERE r.name = 'update' AND z.name = ANY (names) AND NOT z.served AND d.superseded <> '{}' AND c.ds = d.ds
      AND c.kind <> 'ttl' AND NOT EXISTS (SELECT FROM outbox WHERE receiver = r.name AND name = d.name)
    GROUP BY r.name, d.name;
    NOTIFY cdsagent_outbox;
    SELECT rescan_parents(names, 'change');
$$;

CREATE FUNCTION cdsagent.retire_agent(agent_id integer) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE schedule SET agent = NULL, lease = NULL, ready_at = due_at
    WHERE name IN (SELECT name FROM schedule WHERE ready_at = 'infinity' AND agent = agent_id FOR UPDATE SKIP LOCKED);
    UPDATE agent SET expires_at = '-infinity' WHERE id = agent_id;
    DELETE FROM agent WHERE id = agent_id
        AND NOT EXISTS (SELECT FROM schedule WHERE ready_at = 'infinity' AND agent = agent_id);
    NOTIFY cdsagent_schedule;
$$;

CREATE FUNCTION cdsagent.retry_messages_now(for_receiver text) RETURNS bigint
    LANGUAGE sql
    AS $$
    WITH hastened AS (
        UPDATE message SET ready_at = now() WHERE id IN (
            SELECT id FROM message WHERE receiver = for_receiver AND ready_at > now() FOR UPDATE SKIP LOCKED)
        RETURNING 1)
    SELECT count(*) FROM hastened
$$;

CREATE FUNCTION cdsagent.retry_now(for_receiver text) RETURNS bigint
    LANGUAGE sql
    AS $$
    NOTIFY cdsagent_outbox;
    WITH hastened AS (
        UPDATE outbox SET ready_at = now() WHERE (receiver, name, change) IN (
            SELECT receiver, name, change FROM outbox WHERE receiver = for_receiver AND ready_at > now()
            FOR UPDATE SKIP LOCKED)
        RETURNING 1)
    SELECT count(*) FROM hastened;
$$;

CREATE FUNCTION cdsagent.rfc3339(moment timestamp with time zone) RETURNS text
    LANGUAGE sql STABLE
    AS $$
    SELECT to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')
$$;

CREATE FUNCTION cdsagent.route_of_update(z cdsagent.zone, c cdsagent.change) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT jsonb_build_object('primaries', z.properties -> 'primaries',
                              'withheld', z.served OR NOT z.active OR learnt AND c.ds = '{}',
                              'ds_before', CASE WHEN learnt THEN c.ds ELSE c.ds_before END)
    FROM (SELECT c.channel IN ('import', 'parent') AS learnt) origin
$$;

CREATE FUNCTION cdsagent.score_of(survey bytea) RETURNS integer
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT get_byte(survey, 1)
$$;

CREATE FUNCTION cdsagent.seconds_since(moment timestamp with time zone) RETURNS bigint
    LANGUAGE sql STABLE
    AS $$
    SELECT coalesce(date_part('epoch', now() - moment), 0)::bigint
$$;

CREATE FUNCTION cdsagent.serve_changes() RETURNS boolean
    LANGUAGE plpgsql
    SET enable_seqscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    AS $$
DECLARE
    z zone;
    names text[];
BEGIN
    SELECT * INTO z FROM zone WHERE id = ANY (ARRAY(SELECT DISTINCT zone FROM unserved)) AND serial IS NOT NULL
    ORDER BY serial LIMIT 1 FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    WITH taken AS (DELETE FROM unserved WHERE zone = z.id RETURNING name) SELECT array_agg(name) INTO names FROM taken;
    PERFORM serve_version(z, names, z.soa, z.soa_ttl);
    RETURN true;
END $$;

CREATE FUNCTION cdsagent.serve_ds(z cdsagent.zone, names text[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH asked AS (SELECT DISTINCT name COLLATE "C", reverse(name) COLLATE "C" AS reversed FROM unnest(names) name),
    wanted AS (
        SELECT reversed, ds_ttl AS ttl, ds_data(record) AS data
        FROM asked JOIN delegations ON domain = name, unnest(ds) record
        WHERE parent = z.name
          AND EXISTS (SELECT FROM zone_record r WHERE zone = z.id AND r.reversed = asked.reversed AND type = 2)),
    held AS (SELECT reversed, ttl, data FROM asked JOIN zone_record USING (reversed) WHERE zone = z.id AND own),
    gone AS (
        DELETE FROM zone_record r USING (TABLE held EXCEPT TABLE wanted) old
        WHERE zone = z.id AND own AND (r.reversed, r.data) = (old.reversed, old.data) RETURNING r.*),
    new AS (
        INSERT INTO zone_record SELECT z.id, 43, ttl, true, false, reversed, data
        FROM (TABLE wanted EXCEPT TABLE held) fresh
        RETURNING *)
    INSERT INTO zone_step (zone, previous, added, type, ttl, reversed, data)
    SELECT z.id, z.serial, added, type, ttl, reversed, data
    FROM (SELECT false AS added, * FROM gone UNION ALL SELECT true, * FROM new) steps WHERE z.serial IS NOT NULL;
END $$;

CREATE FUNCTION cdsagent.serve_version(z cdsagent.zone, names text[], new_soa bytea, new_ttl integer) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    new_serial bigint := next_serial(z.serial, new_soa);
BEGIN
    PERFORM serve_ds(z, names);
    IF z.serial IS NOT NULL AND (soa_with_serial(z.soa, 0), z.soa_ttl) = (soa_with_serial(new_soa, 0), new_ttl)
            AND NOT EXISTS (SELECT FROM zone_step WHERE zone = z.id AND previous = z.serial) THEN
        RETURN;
    END IF;
    INSERT INTO zone_step (zone, previous, added, type, ttl, reversed, data)
    SELECT z.id, z.serial, added, 6, ttl, reverse(z.name), soa
    FROM (VALUES (false, z.soa_ttl, soa_with_serial(z.soa, z.serial)),
                 (true, new_ttl, soa_with_serial(new_soa, new_serial))) AS ends (added, ttl, soa)
    WHERE z.serial IS NOT NULL;
    -- Times need not be in the order of the steps, and those that stay must have no gap.
    DELETE FROM zone_step WHERE zone = z.id AND previous <= (
        SELECT max(previous)
        FROM (SELECT previous, time FROM zone_step WHERE zone = z.id ORDER BY previous LIMIT 16) oldest
        WHERE time < now() - interval '7 days');
    UPDATE zone SET serial = new_serial, announce_at = now(), announcements = 0 WHERE id = z.id;
    NOTIFY cdsagent_zones;
END $$;

CREATE FUNCTION cdsagent.served_state(key text, owner text) RETURNS json
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    AS $$
DECLARE
    z zone := (SELECT stored FROM zone stored
               WHERE name = key AND active AND serial IS NOT NULL AND NOT has_expired(stored));
    back text COLLATE "C" := reverse(owner);
BEGIN
    IF z.id IS NULL THEN
        RETURN NULL;
    END IF;
    RETURN json_build_object(
        'id', z.id, 'serial', z.serial, 'soa', encode(soa_with_serial(z.soa, z.serial), 'hex'), 'soa_ttl', z.soa_ttl,
        'ds', (SELECT json_agg(json_build_object('ttl', ttl, 'data', encode(data, 'hex')))
               FROM zone_record WHERE zone = z.id AND reversed = back AND own),
        'exists', owner IS NOT NULL AND is_matched(z, owner),
        'below_cut', owner IS NOT NULL AND is_below_cut(z.id, key, owner));
END $$;

CREATE FUNCTION cdsagent.set_automation(domain text, enabled boolean) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := lock_delegation(domain);
BEGIN
    PERFORM refuse_null(enabled, 'the flag');
    UPDATE delegation SET automation = enabled WHERE name = key AND automation IS DISTINCT FROM enabled;
    RETURN touch_if(FOUND, key);
END $$;

CREATE FUNCTION cdsagent.set_contacts(domain text, tech text, registrant text) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := lock_delegation(domain);
    new_tech text := checked_mail(tech);
    new_registrant text := checked_mail(registrant);
BEGIN
    UPDATE delegation d SET tech = new_tech, registrant = new_registrant
    WHERE name = key AND (d.tech, d.registrant) IS DISTINCT FROM (new_tech, new_registrant);
    RETURN FOUND;
END $$;

CREATE FUNCTION cdsagent.set_credentials(key text, new_hash text, new_name text) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE registrar SET password_hash = nullif(coalesce(new_hash, password_hash), ''),
                         certificate_name = nullif(coalesce(new_name, certificate_name), '')
    WHERE id = key
$$;

CREATE FUNCTION cdsagent.set_ds(domain text, ds text[]) RETURNS boolean
    LANGUAGE sql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
    SELECT refuse_too_many(ds, 'DS records');
    SELECT change_by_hand(domain, ds, 'sql', 'Changed through the SQL interface.')
$$;

CREATE FUNCTION cdsagent.set_opt_out(address text, opted_out boolean) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := lower(coalesce(checked_mail(address), refuse('name a mail address')));
    was boolean := EXISTS (SELECT FROM mailbox m WHERE m.address = key AND m.opted_out);
BEGIN
    PERFORM refuse_null(opted_out, 'the flag');
    INSERT INTO mailbox VALUES (key, opted_out)
    ON CONFLICT ON CONSTRAINT mailbox_pkey DO UPDATE SET opted_out = excluded.opted_out;
    DELETE FROM message WHERE id IN (
        SELECT id FROM message WHERE opted_out AND receiver = 'mail' AND lower(recipient) = key FOR UPDATE SKIP LOCKED);
    RETURN was <> opted_out;
END $$;

CREATE FUNCTION cdsagent.set_paused(paused boolean) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('pause'));
    NOTIFY cdsagent_schedule;
    UPDATE control SET paused_at = CASE WHEN paused THEN now() END WHERE paused <> (paused_at IS NOT NULL);
    RETURN FOUND;
END $$;

CREATE FUNCTION cdsagent.set_registrar(domain text, registrar text) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    wanted text := nullif(registrar, '');
    names text[];
BEGIN
    PERFORM meet_registrar(wanted);
    names := with_their_groups(ARRAY[name_key(domain)]);
    IF primary_of(key_of(lock_delegation(domain))) IS NULL THEN
        names := ARRAY[name_key(domain)];
    END IF;
    UPDATE delegation d SET registrar = wanted WHERE name = ANY (names) AND d.registrar IS DISTINCT FROM wanted;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    PERFORM touch(names, 'change');
    RETURN true;
END $$;

CREATE FUNCTION cdsagent.set_registrar_automation(id text, enabled boolean) RETURNS bigint
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    names text[];
BEGIN
    PERFORM refuse_null(enabled, 'the flag');
    PERFORM FROM registrar r WHERE r.id = set_registrar_automation.id FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RAISE no_data_found USING MESSAGE = format('%s is not a known registrar', id);
    END IF;
    PERFORM lock_domains_of(id);
    WITH switched AS (
        UPDATE delegation SET automation = enabled WHERE registrar = id AND automation IS DISTINCT FROM enabled
        RETURNING name)
    SELECT ARRAY(SELECT name FROM switched) INTO names;
    PERFORM touch(names, 'change');
    RETURN cardinality(names);
END $$;

CREATE FUNCTION cdsagent.set_statuses(domain text, statuses text[]) RETURNS boolean
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'cdsagent', 'pg_temp'
    SET standard_conforming_strings TO 'on'
    AS $$
DECLARE
    key text := lock_delegation(domain);
    wanted text[];
BEGIN
    PERFORM refuse_null(statuses, 'the list of statuses'), refuse_too_many(statuses, 'statuses');
    wanted := as_set(ARRAY(SELECT checked_status(status) FROM unnest(statuses) status));
    UPDATE delegation d SET statuses = wanted WHERE name = key AND d.statuses <> wanted;
    RETURN touch_if(FOUND, key);
END $$;

CREATE FUNCTION cdsagent.show_delegation(key text) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT known_name(key);
    SELECT json_build_object(
        'domain', domain, 'ds', d.ds, 'ds_ttl', ds_ttl, 'low_ttl_until', rfc3339(low_ttl_until),
        'automation', d.automation, 'suspended', d.suspended, 'registrar', d.registrar, 'statuses', d.statuses,
        'name_servers', name_servers, 'glue', d.glue, 'tech', tech, 'registrant', registrant,
        'previous_ds', previous_ds, 'last', last_verdict(d), 'next_scan', rfc3339(next_scan))
    FROM delegations d JOIN delegation ON name = domain WHERE domain = key;
$$;

CREATE FUNCTION cdsagent.show_dsync(zone text) RETURNS SETOF json
    LANGUAGE sql
    AS $$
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

CREATE FUNCTION cdsagent.show_group(asked text, placed text) RETURNS json
    LANGUAGE sql
    AS $$
    SELECT known_name(asked) WHERE placed IS NULL;
    WITH it AS (SELECT key, coalesce(group_status(key), 'registered') AS status
                FROM coalesce(key_of(asked), placed) key)
    SELECT json_build_object(
        'domain', asked, 'primary', (SELECT primary_of(key) FROM it),
        'status', min(status) FILTER (WHERE domain = asked),
        'partly_secure', coalesce(bool_or(state = 'secure') AND bool_or(state IN ('insecure', 'broken')), false),
        'members', coalesce(json_agg(json_build_object(
            'domain', domain, 'status', status, 'registrar', registrar, 'dnssec', state, 'ds', ds,
            'automation', automation, 'last', last_verdict(d)) ORDER BY n), '[]'))
    FROM it, unnest(coalesce(nullif(members_of(key), '{}'), ARRAY[asked])) WITH ORDINALITY AS m (name, n)
    JOIN delegations d ON domain = name COLLATE "C", dnssec_state(d) state;
$$;

CREATE FUNCTION cdsagent.show_history(key text) RETURNS SETOF json
    LANGUAGE sql
    AS $$
    SELECT known_name(key) WHERE NOT EXISTS (SELECT FROM decision WHERE name = key);
    SELECT decision_json(d) FROM decision d WHERE name = key ORDER BY id;
$$;

CREATE FUNCTION cdsagent.show_poll_records(registrar_id text, only_id bigint) RETURNS SETOF json
    LANGUAGE sql
    AS $$
    SELECT known_registrar(registrar_id);
    SELECT refuse(format('%s has no record %s', registrar_id, only_id))
    WHERE only_id IS NOT NULL AND NOT EXISTS (SELECT FROM poll_records WHERE registrar = registrar_id AND id = only_id);
    SELECT record::json FROM (
        SELECT id, poll_record_json(p) || jsonb_build_object('queued', count(*) OVER (ORDER BY id DESC)) AS record
        FROM poll_records p WHERE registrar = registrar_id) records
    WHERE id = coalesce(only_id, id) ORDER BY id;
$$;

CREATE FUNCTION cdsagent.show_status() RETURNS json
    LANGUAGE sql STABLE
    AS $$
    WITH tally AS (
        SELECT outcome, reason, count(*) AS n, count(*) FILTER (WHERE due_at <= now()) AS due,
               min(due_at) FILTER (WHERE due_at <= now()) AS oldest
        FROM schedule GROUP BY outcome, reason)
    SELECT json_build_object(
        'schema', (SELECT max(version) FROM schema_migrations),
        'paused', is_paused(),
        'delegations', coalesce(sum(n), 0),
        'due', coalesce(sum(due), 0),
        'due_since', rfc3339(min(oldest)),
        'agents', ARRAY(SELECT json_build_object('host', host, 'pid', pid, 'daemon', kind = 'sweep', 'dry_run', dry_run,
                                                 'started', rfc3339(started_at))
                        FROM live_agent WHERE kind <> 'urgent' ORDER BY id),
        'outcomes', (SELECT coalesce(json_object_agg(outcome, n), '{}') FROM (
            SELECT outcome, sum(n) AS n FROM tally WHERE outcome IS NOT NULL GROUP BY 1 ORDER BY 2 DESC) o),
        'reasons', (SELECT coalesce(json_object_agg(reason, n ORDER BY n DESC), '{}')
                    FROM tally WHERE reason IS NOT NULL),
        'outbox', ARRAY(
            SELECT json_build_object(
                'receiver', r.name, 'pending', count(u.id), 'failing', count(u.error), 'oldest', rfc3339(min(u.time)),
                'error', (SELECT domain || ': ' || error FROM undelivered
                          WHERE receiver = r.name AND error IS NOT NULL ORDER BY id LIMIT 1))
            FROM (SELECT name FROM receiver UNION SELECT name FROM channel UNION SELECT receiver FROM message) r
            LEFT JOIN undelivered u ON u.receiver = r.name GROUP BY r.name ORDER BY r.name),
        'conflicts', ARRAY(SELECT DISTINCT name FROM change
                           WHERE time > now() - interval '7 days' AND channel = 'parent' ORDER BY name LIMIT 100))
    FROM tally
$$;

CREATE FUNCTION cdsagent.slot_after(name text, scanned_ms bigint, interval_ms bigint) RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
    SELECT slot_from(name, scanned_ms + interval_ms / 10, interval_ms)
$$;

CREATE FUNCTION cdsagent.slot_from(name text, from_ms bigint, interval_ms bigint) RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
    SELECT timestamptz 'epoch' + interval '1 ms'
        * (from_ms + ((hashtextextended(name COLLATE "C", 0) >> 2) + (1::bigint << 62) - from_ms) % interval_ms)
$$;

CREATE FUNCTION cdsagent.soa_field(soa bytea, field integer) RETURNS bigint
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ('x' || encode(substring(soa FROM length(soa) - 19 + 4 * field FOR 4), 'hex'))::bit(32)::bigint
$$;

CREATE FUNCTION cdsagent.soa_timer(soa bytea, field integer) RETURNS interval
    LANGUAGE sql IMMUTABLE STRICT
    AS $$
    SELECT greatest(soa_field(soa, field), 1) * interval '1 s'
$$;

CREATE FUNCTION cdsagent.soa_with_serial(soa bytea, serial bigint) RETURNS bytea
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT overlay(soa PLACING substring(int8send(serial) FROM 5) FROM length(soa) - 19 FOR 4)
$$;

CREATE FUNCTION cdsagent.start_rescans(names text[]) RETURNS bigint
    LANGUAGE sql
    AS $$
    SELECT request_rescan(name) FROM unnest(as_set(names)) name;
    SELECT coalesce(max(id), 0) FROM decision;
$$;

CREATE FUNCTION cdsagent.still_announces(was boolean, trigger text, r cdsagent.scan_result) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE WHEN trigger = 'notify' AND r.reason IS NULL THEN true
                WHEN trigger = 'sweep' AND (r.evidence IS NOT NULL OR r.reason IS NULL) THEN false ELSE was END
$$;

CREATE FUNCTION cdsagent.store_index(rules text, names text[], keys text[]) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM has_label_rules(); -- on its own, so that the rules are read after the wait for its lock
    IF rules IS DISTINCT FROM (SELECT label_rules FROM control) THEN
        RETURN false;
    END IF;
    DELETE FROM unindexed WHERE name IN (SELECT name FROM unindexed WHERE name = ANY (names) ORDER BY name FOR UPDATE);
    DELETE FROM member
    WHERE name IN (SELECT name COLLATE "C" FROM unnest(names, keys) AS given (name, key) WHERE key = '');
    INSERT INTO member SELECT d.name, key FROM unnest(names, keys) AS given (name, key)
    JOIN delegation d ON d.name = given.name COLLATE "C" WHERE key <> '' FOR KEY SHARE OF d
    ON CONFLICT (name) DO UPDATE SET group_key = excluded.group_key WHERE member.group_key <> excluded.group_key;
    RETURN true;
END $$;

CREATE FUNCTION cdsagent.sweep_ms(announces boolean, interval_ms bigint) RETURNS bigint
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN announces
                THEN greatest(interval_ms, 1000 * current_setting('cdsagent.notified_scan_interval')::bigint)
                ELSE interval_ms END
$$;

CREATE FUNCTION cdsagent.take_after(domain text, model text, with_hosts boolean) RETURNS void
    LANGUAGE sql
    AS $$
    UPDATE delegation d SET automation = m.automation, tech = m.tech, registrant = m.registrant,
        hosts = CASE WHEN with_hosts THEN m.hosts ELSE d.hosts END
    FROM delegation m WHERE d.name = domain AND m.name = model;
    SELECT touch(ARRAY[domain], 'rescan'); -- as a new name, it would wait behind the sweep
$$;

CREATE FUNCTION cdsagent.take_announcement() RETURNS json
    LANGUAGE sql
    AS $$
    UPDATE zone SET announcements = announcements + 1,
                    announce_at = CASE WHEN announcements < 7 THEN next_attempt(announcements + 1) END
    WHERE name = (SELECT name FROM zone WHERE announce_at <= now() AND active
                  ORDER BY announce_at LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING json_build_object('zone', name, 'serial', serial, 'soa', encode(soa_with_serial(soa, serial), 'hex'),
                                'soa_ttl', soa_ttl, 'notify', properties -> 'notify', 'tries', announcements)
$$;

CREATE FUNCTION cdsagent.take_delivery(for_receiver text, ready_by timestamp with time zone) RETURNS SETOF json
    LANGUAGE plpgsql
    AS $$
DECLARE
    c change;
BEGIN
    LOOP
        SELECT * INTO c FROM change WHERE id = (
            SELECT change FROM outbox o
            WHERE receiver = for_receiver AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
              AND NOT EXISTS (SELECT FROM outbox WHERE receiver = o.receiver AND name = o.name AND change < o.change)
            ORDER BY ready_at LIMIT 1 FOR UPDATE SKIP LOCKED);
        IF NOT FOUND THEN
            RETURN;
        END IF;
        -- The set of a name's former holder must not be published for the next, except on the way to its removal.
        EXIT WHEN NOT EXISTS (SELECT FROM delegation WHERE name = c.name AND number <> c.number)
            OR (SELECT last.kind FROM outbox o JOIN change last ON last.id = o.change
                WHERE receiver = for_receiver AND o.name = c.name AND last.number = c.number
                ORDER BY last.id DESC LIMIT 1) = 'delete';
        DELETE FROM outbox WHERE receiver = for_receiver AND change = c.id;
    END LOOP;
    RETURN NEXT (
        jsonb_build_object('id', c.id, 'time', rfc3339(c.time), 'domain', c.name, 'parent', c.parent, 'change', c.kind,
                           'channel', c.channel, 'ds_before', c.ds_before, 'ds', c.ds, 'ds_ttl', c.ttl,
                           'registrar', c.registrar)
        || coalesce((SELECT route_of_update(z, c) FROM zone z WHERE name = c.parent AND for_receiver = 'update'),
                    '{}'))::json;
END $$;

CREATE FUNCTION cdsagent.take_errand(key text, hold_ms bigint) RETURNS json
    LANGUAGE sql
    AS $$
    UPDATE errand e SET holder = pg_backend_pid(), free_at = now() + hold_ms * interval '1 ms'
    WHERE name = key AND (holder IS NULL OR errand_is_free(e));
    SELECT CASE WHEN holder = pg_backend_pid()
                THEN json_build_object('ds', result -> 'ds', 'keys', keys, 'lock', lock) ELSE 'false' END
    FROM errand WHERE name = key;
$$;

CREATE FUNCTION cdsagent.take_mail(ready_by timestamp with time zone) RETURNS SETOF json
    LANGUAGE plpgsql
    AS $$
DECLARE
    oldest message;
    later timestamptz;
BEGIN
    LOOP
        SELECT * INTO oldest FROM message
        WHERE receiver = 'mail' AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
        ORDER BY ready_at LIMIT 1 FOR UPDATE SKIP LOCKED;
        IF NOT FOUND OR NOT pg_try_advisory_xact_lock(lock_space() + 1, hashtext(lower(oldest.recipient))) THEN
            RETURN;
        END IF;
        -- An opt-out passes over mail that is being tried at that moment.
        IF EXISTS (SELECT FROM opt_outs WHERE address = lower(oldest.recipient)) THEN
            DELETE FROM message WHERE id = oldest.id;
            CONTINUE;
        END IF;
        later := mail_time(oldest, NOT isfinite(ready_by));
        EXIT WHEN coalesce(later, now()) <= now();
        UPDATE message SET ready_at = later WHERE id IN (
            SELECT id FROM message
            WHERE receiver = 'mail' AND lower(recipient) = lower(oldest.recipient) AND ready_at <= now()
            FOR UPDATE SKIP LOCKED);
    END LOOP;
    RETURN QUERY
    SELECT json_build_object('id', min(id), 'to', oldest.recipient, 'audience', oldest.audience,
                             'events', json_agg(event ORDER BY id))
    FROM (SELECT id, event_json(m) AS event FROM message m
          WHERE receiver = 'mail' AND lower(recipient) = lower(oldest.recipient)
            AND (audience = 'registrant') = (oldest.audience = 'registrant')
          ORDER BY id LIMIT 20000 FOR UPDATE SKIP LOCKED) letter;
END $$;

CREATE FUNCTION cdsagent.take_over_zone(key text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT refuse_if_served(key);
    -- The lock is in a subquery, since a select list is worked out before its row is locked.
    SELECT drop_copy(key), rescan_parents(ARRAY[key], 'change')
    FROM (SELECT FROM zone WHERE name = key AND NOT active FOR UPDATE) left_zone;
$$;

CREATE FUNCTION cdsagent.take_reports(ready_by timestamp with time zone) RETURNS SETOF json
    LANGUAGE sql
    AS $$
    SELECT json_agg(json_build_object('id', id, 'domain', name, 'reason', event ->> 'reason',
                                      'agent_domain', recipient))
    FROM (SELECT * FROM message
          WHERE receiver = 'report' AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
          ORDER BY ready_at LIMIT 64 FOR UPDATE SKIP LOCKED) taken
    HAVING count(*) > 0
$$;

CREATE FUNCTION cdsagent.take_webhook(ready_by timestamp with time zone) RETURNS SETOF jsonb
    LANGUAGE sql
    AS $$
    SELECT event_json(m) FROM message m
    WHERE receiver = 'webhook' AND ready_at <= now() AND (attempts = 0 OR ready_at <= ready_by)
      AND NOT EXISTS (SELECT FROM message WHERE receiver = 'webhook' AND name = m.name AND id < m.id)
    ORDER BY ready_at LIMIT 1 FOR UPDATE SKIP LOCKED
$$;

CREATE FUNCTION cdsagent.tell(d cdsagent.delegation, to_audience text, to_recipient text, what jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF can_tell(to_audience, to_recipient) THEN
        INSERT INTO message (receiver, audience, recipient, name, event)
        VALUES (receiver_for(to_audience), to_audience, to_recipient, d.name,
                what || jsonb_build_object('domain', d.name, 'registrar', d.registrar));
        NOTIFY cdsagent_outbox;
    END IF;
END $$;

CREATE FUNCTION cdsagent.tell_of_change(was cdsagent.delegation, new_ds text[], channel text) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    kind text := kind_of_change(was.ds, new_ds);
    what jsonb := jsonb_build_object('event', 'change', 'change', kind, 'channel', channel, 'ds_before', was.ds,
                                     'ds', new_ds);
BEGIN
    PERFORM tell(was, 'webhook', '', what);
    IF NOT (kind = 'update' AND channel = 'automation' AND was.automated) THEN
        PERFORM tell(was, 'tech', was.tech, what);
        PERFORM tell(was, 'registrant', was.registrant, what)
        WHERE lower(was.registrant) IS DISTINCT FROM lower(was.tech);
    END IF;
END $$;

CREATE FUNCTION cdsagent.tell_of_relief(d cdsagent.delegation, since timestamp with time zone, detail text) RETURNS void
    LANGUAGE sql
    AS $$
    SELECT tell(d, audience, recipient,
                jsonb_build_object('event', 'resolved', 'since', rfc3339(since), 'detail', detail))
    FROM (SELECT DISTINCT audience, recipient FROM told
          WHERE name = d.name AND unresolved AND audience <> 'report' AND detail IS NOT NULL
            AND recipient = CASE audience WHEN 'tech' THEN d.tech WHEN 'registrant' THEN d.registrant
                                          ELSE recipient END) heard;
    UPDATE told SET unresolved = false WHERE name = d.name AND unresolved;
$$;

CREATE FUNCTION cdsagent.tell_of_trouble(d cdsagent.delegation, since timestamp with time zone, trouble jsonb, agent_domain text, rname text, news boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    reason text := trouble ->> 'reason';
    what jsonb := trouble || jsonb_build_object('event', 'problem', 'since', rfc3339(since));
BEGIN
    IF can_tell('report', agent_domain) AND report_fits(d.name, agent_domain) THEN
        PERFORM remind(d, reason, 'report', agent_domain, what, news);
    ELSIF lower(rname) IS DISTINCT FROM lower(d.tech) THEN
        PERFORM remind(d, reason, 'operator', rname, what, news);
    END IF;
    PERFORM remind(d, reason, 'tech', d.tech, what, news), remind(d, reason, 'webhook', '', what, news);
    IF now() - since >= agent_duration('escalate_after') THEN
        what := what || '{"event": "escalation"}';
        PERFORM remind(d, 'lasting', 'registrant', d.registrant, what, false),
                remind(d, 'lasting', 'webhook', '', what, false);
    END IF;
END $$;

CREATE FUNCTION cdsagent.tend(agent_id integer, lease_ms bigint) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
    self agent;
    lease interval := lease_ms * interval '1 ms';
BEGIN
    UPDATE agent SET expires_at = now() + lease
    WHERE id = agent_id AND isfinite(expires_at) AND expires_at < now() + lease * 0.75;
    SELECT * INTO self FROM agent WHERE id = agent_id AND isfinite(expires_at);
    -- A frozen agent that leaves its rows unread keeps the transaction open, and no timeout ends that.
    PERFORM pg_terminate_backend(l.pid)
    FROM agent a
    JOIN pg_locks l ON l.locktype = 'advisory' AND (classid, objid, objsubid) = (lock_space()::oid, a.id::oid, 2)
    WHERE a.expires_at <= now() AND l.pid <> pg_backend_pid()
      AND EXISTS (SELECT FROM pg_stat_activity s WHERE s.pid = l.pid AND datname = current_database()
                                                   AND usename = current_user AND wait_event = 'ClientWrite');
    PERFORM retire_agent(id)
    FROM (SELECT id FROM agent WHERE id NOT IN (SELECT id FROM live_agent) FOR UPDATE SKIP LOCKED) dead;
    IF self.kind <> 'urgent' AND NOT self.dry_run AND NOT is_paused() THEN
        PERFORM restore_ttls(CASE WHEN self.kind = 'sweep' THEN 1000 END); -- a single run has no next tick
        PERFORM approve_overdue_transfers(CASE WHEN self.kind = 'sweep' THEN 1000 END);
    END IF;
    RETURN CASE WHEN self.id IS NULL THEN 0
                ELSE greatest(1, (SELECT count(*) FROM agent WHERE kind <> 'urgent' AND expires_at > now())) END;
END $$;

CREATE FUNCTION cdsagent.texts_of(items jsonb) RETURNS text[]
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT ARRAY(SELECT jsonb_array_elements_text(items))
$$;

CREATE FUNCTION cdsagent.touch(names text[], new_trigger text) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE schedule SET
        agent = NULL, lease = NULL, due_at = least(due_at, now()),
        ready_at = least(due_at, now()),
        trigger = CASE WHEN new_trigger = 'rescan' OR trigger IN ('sweep', 'retry') THEN coalesce(new_trigger, trigger)
                       ELSE trigger END
    WHERE name = ANY (names) AND (new_trigger IS NOT NULL OR lease IS NOT NULL);
    NOTIFY cdsagent_schedule;
END $$;

CREATE FUNCTION cdsagent.touch_if(changed boolean, key text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF changed THEN
        PERFORM touch(ARRAY[key], 'change');
    END IF;
    RETURN changed;
END $$;

CREATE TABLE cdsagent.transfer (
    name text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    gainer text NOT NULL COLLATE pg_catalog."C",
    loser text NOT NULL COLLATE pg_catalog."C",
    requested_at timestamp with time zone NOT NULL,
    act_at timestamp with time zone NOT NULL,
    members text[]
);

CREATE FUNCTION cdsagent.transfer_json(t cdsagent.transfer) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
    SELECT CASE WHEN t.name IS NOT NULL THEN jsonb_build_object(
        'domain', t.name, 'status', t.status, 'gainer', t.gainer, 'loser', t.loser,
        'members', t.members, 'requested', rfc3339(t.requested_at), 'acted', rfc3339(t.act_at)) END
$$;

CREATE FUNCTION cdsagent.ttl_setting(key text) RETURNS integer
    LANGUAGE plpgsql STABLE
    AS $$
BEGIN
    RETURN (SELECT coalesce(nullif(current_setting('cdsagent.' || key, true), ''), to_jsonb(control) ->> key)::integer
        FROM control);
END $$;

CREATE FUNCTION cdsagent.why_unavailable(key text, zones text[]) RETURNS text
    LANGUAGE plpgsql STABLE
    AS $$
DECLARE
    above text := name_above(key);
BEGIN
    IF EXISTS (SELECT FROM delegation WHERE name = key) THEN
        RETURN 'In use';
    ELSIF key = ANY (zones) OR EXISTS (SELECT FROM parent_zone WHERE name = key)
            OR EXISTS (SELECT FROM departed
                       WHERE name = key AND superseded IS NULL AND time > now() - interval '30 days') THEN
        RETURN 'Reserved';
    ELSIF zones IS NOT NULL THEN
        RETURN CASE WHEN above <> ALL (zones) THEN 'Not in a zone of this registry' END;
    ELSIF EXISTS (SELECT FROM parent_zone WHERE declared) THEN
        RETURN CASE WHEN NOT EXISTS (SELECT FROM parent_zone WHERE name = above AND declared)
                    THEN 'Not in a zone of this registry' END;
    END IF;
    RETURN CASE WHEN above = '.' THEN 'Not in a zone of this registry'
                WHEN EXISTS (SELECT FROM delegation WHERE name = ANY (names_above(key)))
                THEN 'Below a registered domain' END;
END $$;

CREATE FUNCTION cdsagent.with_their_groups(names text[]) RETURNS text[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    held text[];
    wanted text[];
BEGIN
    LOOP
        wanted := as_set(names || ARRAY(SELECT other.name FROM member named JOIN member other USING (group_key)
                                        WHERE named.name = ANY (names)));
        IF wanted = held THEN
            RETURN held;
        END IF;
        PERFORM FROM schedule WHERE name = ANY (wanted) ORDER BY name FOR UPDATE;
        held := wanted;
    END LOOP;
END $$;

CREATE FUNCTION cdsagent.write_delegation(key text, name_servers text[], glue text[], zone text) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
DECLARE
    new_hosts text[] := as_set(ARRAY(SELECT checked_name(host) FROM unnest(name_servers) host));
    new_glue text[] := as_set(ARRAY(SELECT checked_glue(entry, new_hosts) FROM unnest(glue) entry));
BEGIN
    PERFORM lock_delegation(key);
    INSERT INTO delegation AS d (name, parent, hosts, glue)
    VALUES (key, coalesce(zone, name_above(key)), new_hosts, new_glue)
    ON CONFLICT (name) DO UPDATE SET parent = coalesce(zone, d.parent), hosts = new_hosts, glue = new_glue
    WHERE (d.parent, d.hosts, d.glue) <> (coalesce(zone, d.parent), new_hosts, new_glue);
    RETURN touch_if(FOUND, key);
END $$;

CREATE FUNCTION cdsagent.zone_directory(known_version bigint) RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT json_build_object('version', zones_version, 'zones', (
        SELECT coalesce(json_object_agg(name, properties || jsonb_build_object('is_catalog', is_catalog)), '{}')
        FROM zone WHERE active))
    FROM control WHERE zones_version <> known_version
$$;

CREATE FUNCTION cdsagent.zone_json(z cdsagent.zone) RETURNS json
    LANGUAGE sql STABLE
    AS $$
    SELECT json_build_object(
        'zone', z.name, 'is_catalog', z.is_catalog, 'followed', z.active, 'catalog', z.catalog, 'served', z.served,
        'primary_serial', soa_field(z.soa, 0), 'serial', z.serial % 4294967296, 'refreshed', rfc3339(z.refreshed_at),
        'expired', has_expired(z), 'error', coalesce(z.error, z.broken), 'properties', z.properties)
$$;

CREATE TABLE cdsagent.agent (
    id integer NOT NULL,
    host text NOT NULL,
    pid integer NOT NULL,
    kind text NOT NULL,
    dry_run boolean NOT NULL,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    CONSTRAINT agent_kind_check CHECK ((kind = ANY (ARRAY['all'::text, 'sweep'::text, 'urgent'::text])))
);

ALTER TABLE cdsagent.agent ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cdsagent.agent_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
    CYCLE
);

CREATE TABLE cdsagent.assessment (
    domain text COLLATE pg_catalog."C",
    registrar text COLLATE pg_catalog."C",
    envelope json NOT NULL,
    made_at timestamp with time zone NOT NULL,
    CONSTRAINT assessment_check CHECK (((domain IS NULL) <> (registrar IS NULL)))
);

ALTER TABLE cdsagent.change ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cdsagent.change_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE cdsagent.channel (
    name text NOT NULL
);

CREATE VIEW cdsagent.contacts AS
 SELECT delegation.name AS domain,
    delegation.tech,
    delegation.registrant
   FROM cdsagent.delegation;

ALTER TABLE cdsagent.decision ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cdsagent.decision_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE cdsagent.delegation ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cdsagent.delegation_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 100
);

CREATE TABLE cdsagent.departed (
    name text NOT NULL COLLATE pg_catalog."C",
    "time" timestamp with time zone DEFAULT now() NOT NULL,
    automation boolean NOT NULL,
    suspended boolean NOT NULL,
    statuses text[] NOT NULL,
    signed_at bigint,
    superseded text[],
    hosts text[],
    ds text[],
    lagging text[]
);

CREATE SEQUENCE cdsagent.feed_position
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE VIEW cdsagent.history AS
 SELECT decision.id,
    decision."time",
    decision.name AS domain,
    decision.trigger,
    decision.actor,
    decision.outcome,
    decision.reason,
    decision.detail,
    decision.ds_before,
    decision.ds,
    decision.dry_run,
    decision.evidence
   FROM cdsagent.decision;

CREATE VIEW cdsagent.live_agent AS
 SELECT agent.id,
    agent.host,
    agent.pid,
    agent.kind,
    agent.dry_run,
    agent.started_at,
    agent.expires_at
   FROM cdsagent.agent
  WHERE ((agent.expires_at > now()) AND ((agent.id)::oid IN ( SELECT pg_locks.objid
           FROM pg_locks
          WHERE ((pg_locks.locktype = 'advisory'::text) AND (pg_locks.classid = (cdsagent.lock_space())::oid) AND (pg_locks.objsubid = 2) AND (pg_locks.database = ( SELECT pg_database.oid
                   FROM pg_database
                  WHERE (pg_database.datname = current_database())))))));

CREATE TABLE cdsagent.mailbox (
    address text NOT NULL,
    opted_out boolean DEFAULT false NOT NULL,
    rested_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL
);

CREATE TABLE cdsagent.member (
    name text NOT NULL COLLATE pg_catalog."C",
    group_key text NOT NULL COLLATE pg_catalog."C",
    head text COLLATE pg_catalog."C"
);

ALTER TABLE cdsagent.message ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cdsagent.message_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE VIEW cdsagent.opt_outs AS
 SELECT mailbox.address
   FROM cdsagent.mailbox
  WHERE mailbox.opted_out;

CREATE TABLE cdsagent.outbox (
    receiver text NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C",
    change bigint NOT NULL,
    ready_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    error text
);

CREATE TABLE cdsagent.parent_zone (
    name text NOT NULL COLLATE pg_catalog."C",
    declared boolean DEFAULT true NOT NULL
);

CREATE TABLE cdsagent.receiver (
    name text NOT NULL
);

CREATE VIEW cdsagent.registrars AS
 SELECT registrar.id,
    registrar.automates,
    registrar.can_remove_ds,
    registrar.notify_endpoint
   FROM cdsagent.registrar;

CREATE TABLE cdsagent.registration (
    name text NOT NULL COLLATE pg_catalog."C",
    creator text,
    created_at timestamp with time zone,
    updater text,
    updated_at timestamp with time zone,
    transferred_at timestamp with time zone,
    auth_hash text,
    keys text[] DEFAULT '{}'::text[] NOT NULL
);

CREATE TABLE cdsagent.schema_migrations (
    version integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE cdsagent.told (
    name text NOT NULL COLLATE pg_catalog."C",
    reason text NOT NULL,
    audience text NOT NULL,
    recipient text NOT NULL,
    times integer NOT NULL,
    next_at timestamp with time zone NOT NULL,
    unresolved boolean NOT NULL
);

CREATE VIEW cdsagent.undelivered AS
 SELECT o.receiver,
    o.name AS domain,
    o.change AS id,
    c."time",
    c.kind AS change,
    o.attempts,
    o.ready_at AS next_attempt,
    o.error
   FROM (cdsagent.outbox o
     JOIN cdsagent.change c ON ((c.id = o.change)))
UNION ALL
 SELECT message.receiver,
    message.name AS domain,
    message.id,
    message."time",
    (message.event ->> 'event'::text) AS change,
    message.attempts,
    message.ready_at AS next_attempt,
    message.error
   FROM cdsagent.message;

CREATE TABLE cdsagent.unindexed (
    name text NOT NULL COLLATE pg_catalog."C"
);

CREATE TABLE cdsagent.unserved (
    zone integer NOT NULL,
    name text NOT NULL COLLATE pg_catalog."C"
);

ALTER TABLE cdsagent.zone ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cdsagent.zone_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE cdsagent.zone_record (
    zone integer NOT NULL,
    type integer NOT NULL,
    ttl integer NOT NULL,
    own boolean NOT NULL,
    inward boolean NOT NULL,
    reversed text NOT NULL COLLATE pg_catalog."C",
    data bytea NOT NULL,
    value text COLLATE pg_catalog."C"
);

CREATE TABLE cdsagent.zone_step (
    zone integer NOT NULL,
    previous bigint NOT NULL,
    "time" timestamp with time zone DEFAULT now() NOT NULL,
    added boolean NOT NULL,
    type integer NOT NULL,
    ttl integer NOT NULL,
    reversed text NOT NULL COLLATE pg_catalog."C",
    data bytea NOT NULL
);

COPY cdsagent.agent (id, host, pid, kind, dry_run, started_at, expires_at) FROM stdin;
16	agent.example	465	all	f	2026-12-25 02:15:12.349321+00	2026-12-25 02:20:12.349321+00
\.

COPY cdsagent.assessment (domain, registrar, envelope, made_at) FROM stdin;
broken.example.	\N	{"scoreScheme":"urn:example:v1","scoreValue":2}	2026-12-25 02:15:10.343767+00
\N	beta	{"scoreValue":9,"scoreIssuer":"assessor"}	2026-12-25 02:15:10.343767+00
\.

COPY cdsagent.change (id, "position", "time", name, parent, kind, channel, decision, ds_before, ds, ttl_before, ttl, number, registrar, statuses) FROM stdin;
1	1	2026-12-25 02:14:55.089269+00	manual.example.	example.	update	automation	13	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"}	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	3600	300	14	alpha	{}
2	2	2026-12-25 02:14:55.110332+00	nsec3.example.	example.	update	automation	14	{"12404 8 2 389061734B53BBC21A16B72A01AB58DB038088BA12BAAC3D85E5C299133547CC"}	{"32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"}	3600	300	12	alpha	{}
3	3	2026-12-25 02:14:55.110948+00	replayed.example.	example.	update	automation	15	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29"}	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"}	3600	300	2	alpha	{}
4	4	2026-12-25 02:14:55.118902+00	rolled.example.	example.	update	automation	16	{"39785 15 2 0B6EE4D19D7B425594C788B37184CC2CEC469C875331B5D81D417CA4422F3804"}	{"58989 15 2 0409AA827D7251DFEECD2C73D85B01EBA7A1674FB6FD7C6AB5FB04AE00667F30"}	3600	300	1	alpha	{}
5	5	2026-12-25 02:14:55.119399+00	deleted.example.	example.	delete	automation	17	{"12932 13 2 03F8A0DBA25CBA0966F38B4BD5D53EF309093B5307F530D8BBA8C5F2B6023956"}	{}	3600	\N	11	alpha	{}
6	6	2026-12-25 02:14:55.119762+00	departed.example.	example.	update	automation	18	{"9496 13 2 D710B078E4D1A02E350843F14CCC2768FFB6311A18B6BE9D9C66390C1B875AC1"}	{"3823 13 2 D46DD02DB7CDDCEE9C7375C61F1BD996A73AD6CF7A0A2C5B80AE8C917959D7C8"}	3600	300	15	alpha	{}
7	7	2026-12-25 02:14:55.280872+00	unshared.example.	example.	bootstrap	automation	24	{}	{"27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"}	\N	300	32	alpha	{}
8	8	2026-12-25 02:14:55.281826+00	booted.example.	example.	bootstrap	automation	26	{}	{"32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"}	\N	300	8	alpha	{}
9	9	2026-12-25 02:14:55.282189+00	expiring.example.	example.	bootstrap	automation	27	{}	{"4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"}	\N	300	30	alpha	{}
10	10	2026-12-25 02:14:55.282559+00	held.example.	example.	bootstrap	automation	29	{}	{"20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"}	\N	300	31	alpha	{serverHold}
11	11	2026-12-25 02:14:57.308104+00	alive.example.	example.	update	automation	31	{"5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"}	{"30035 13 2 A63CBDB8CB33334B5F387E8B074A008508243E873EE7DBCBA5F641492C9F07EE"}	3600	300	33	alpha	{}
12	12	2026-12-25 02:14:58.244957+00	passed.example.	example.	update	automation	32	{"10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"}	{"57536 13 2 B25A1C92B7C2EE56CF13C60879A3AA088083B417AA7A734E0EA8697A13D3CF2C"}	3600	300	34	alpha	{}
13	13	2026-12-25 02:14:59.817411+00	patient.example.	example.	bootstrap	automation	34	{}	{"36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"}	\N	300	10	alpha	{}
14	14	2026-12-25 02:15:03.074016+00	conflict.example.	example.	update	automation	37	{"19059 13 2 1B44D33BD22828FDF22535467DFC7F7F2079622EC85EAA5EA4E17989F429B341"}	{"64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"}	3600	300	16	alpha	{}
15	15	2026-12-25 02:15:03.870105+00	conflict.example.	example.	update	parent	38	{"64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"}	{"9 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	300	300	16	alpha	{}
16	16	2026-12-25 02:15:05.110295+00	manual.example.	example.	update	manual	39	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0","7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	300	300	14	alpha	{}
17	17	2026-12-25 02:15:05.414415+00	manual.example.	example.	update	manual	40	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0","7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	300	300	14	alpha	{}
18	18	2026-12-25 02:15:05.505028+00	manual.example.	example.	update	sql	41	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	{"7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	300	300	14	alpha	{}
19	19	2026-12-25 02:15:05.746872+00	manual.example.	example.	update	import	42	{"7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	300	300	14	alpha	{}
20	20	2026-12-25 02:15:05.903502+00	suspended.example.	example.	delete	manual	43	{"15193 15 2 2B804ED138761400E10DE68E9510B23ABEF22659F13F84449DD771EAA5F2FCD8"}	{}	3600	\N	7	alpha	{}
21	21	2026-12-25 02:15:07.617653+00	manual.example.	example.	update	import	44	{"8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"}	300	300	14	alpha	{}
22	22	2026-12-25 02:15:07.713903+00	nsec3.example.	example.	ttl	automation	\N	{"32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"}	{"32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"}	300	3600	12	alpha	{}
23	23	2026-12-25 02:15:09.729673+00	moving.org.	org.	bootstrap	epp	45	{}	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	\N	300	204	alpha	{}
24	24	2026-12-25 02:15:09.77509+00	dropped.org.	org.	bootstrap	epp	46	{}	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	\N	300	206	alpha	{}
25	25	2026-12-25 02:15:09.816202+00	dropped.org.	org.	delete	epp	47	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{}	300	\N	206	alpha	{}
27	26	2026-12-25 02:15:09.963173+00	keyed.org.	org.	bootstrap	epp	48	{}	{"28314 13 2 10D2786639125CACB2F6A1834E323BB98DDCAEBF295949DCFF02B173464C5931"}	\N	300	208	beta	{clientUpdateProhibited}
28	27	2026-12-25 02:15:12.672049+00	late.followed.test.	followed.test.	update	sql	49	{"4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"11 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	7200	300	101	\N	{}
\.

COPY cdsagent.channel (name) FROM stdin;
mail
\.

COPY cdsagent.control (single, paused_at, low_ttl, low_ttl_period, default_ttl, pruned_position, label_rules, zones_version) FROM stdin;
t	2026-12-25 02:15:12.647965+00	300	172800	3600	0	4DCEE00A2409D8D55D704EBB6B847159	1
\.

COPY cdsagent.decision (id, name, "time", trigger, actor, outcome, reason, detail, ds_before, ds, dry_run, evidence) FROM stdin;
1	rehearsed.example.	2026-12-25 02:14:54.660113+00	rescan	registry	update	\N	Every server asks for a DS set with key 16185, signed by a key that the present set names.	{"25498 15 2 39542FBC8AF2742B6415A1363E79335BDA8E160DC9565373D667605EE049F445"}	{"16185 15 2 CB43D6CAB18941678962615F8F98B3E881F6C0AFAC8E7D1B460816A6207CA99E"}	t	{"domain":"rehearsed.example.","time":1798164894,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["25498 15 2 39542FBC8AF2742B6415A1363E79335BDA8E160DC9565373D667605EE049F445"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["16185 15 2 CB43D6CAB18941678962615F8F98B3E881F6C0AFAC8E7D1B460816A6207CA99E"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. qPShU7SesBXbWG/R++PgBalXYs70c62xZCn5qhbgeo7IhZIQUTZflb6gbrR+BGELz3KOZt1fVfRRjMYr93wyAg==","CDS 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. K2sTANW+xpDP75GsWhsscZMlMsP8JRuqrj9u3aP/gKpx/mGXNuiQUTgauX1y0uADUNyCso+JrjZpEcy2GugQDw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 xOAUKmi3kGalVbuV5Mli5YYJ9g6XFheaXzSl2X7aEbQ="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. Xkp5AXs5KdEjgn2qdBZJemHQirVQD3/VHz7xceZ9Dr56reYCv39N8qLeg51JCfTiqgkitnW6QQf7zeAm2RxkAw==","CDNSKEY 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. h3Zzx3rTYtkeaZZM0cfJA7xO8XgIq2pcVAPNt8y64tT/7gxarSLrd1wIn7ENTz0PhPrLoB0CzqVMT99lnaiGBg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 aLmScbT6fngMTfuT0H4CGOSO1sWryet4THZX1OYSeX8=","257 3 15 xOAUKmi3kGalVbuV5Mli5YYJ9g6XFheaXzSl2X7aEbQ="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. z77JWBOUJxSp9Wyo0UvrVOs1SF2wZq5Nc0HqoH+GkSrBLKQ9iHwIwRJPOrVbc4ATI2NsVqffn4Ulx/K7DP9aDA==","DNSKEY 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. AYdi7pynDqeceHEI0c1nVV01zgMgWpagDtzBBz9ro6oEcTfnnM626wY6VW58/lYmvyoXyLwwXJ0Jce+RVfnyCw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 11 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. x2/BgqPZzk/sD+3gEd/8rIWyzdI8Y+0UQR20y2KiqJkdmN8NHIsL9QTCCbf3o6RNWfkl1t9zAik97SLEJQi2Cg==","SOA 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. q1O0GuBxy6mr4210KogvXO/tTW7Ug+rvBt/2EbDmke1bt/x0MmNeJI0W9KcLXukv8+NAeBY9//3LvixoYq2tDw=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["16185 15 2 CB43D6CAB18941678962615F8F98B3E881F6C0AFAC8E7D1B460816A6207CA99E"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. qPShU7SesBXbWG/R++PgBalXYs70c62xZCn5qhbgeo7IhZIQUTZflb6gbrR+BGELz3KOZt1fVfRRjMYr93wyAg==","CDS 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. K2sTANW+xpDP75GsWhsscZMlMsP8JRuqrj9u3aP/gKpx/mGXNuiQUTgauX1y0uADUNyCso+JrjZpEcy2GugQDw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 xOAUKmi3kGalVbuV5Mli5YYJ9g6XFheaXzSl2X7aEbQ="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. Xkp5AXs5KdEjgn2qdBZJemHQirVQD3/VHz7xceZ9Dr56reYCv39N8qLeg51JCfTiqgkitnW6QQf7zeAm2RxkAw==","CDNSKEY 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. h3Zzx3rTYtkeaZZM0cfJA7xO8XgIq2pcVAPNt8y64tT/7gxarSLrd1wIn7ENTz0PhPrLoB0CzqVMT99lnaiGBg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 aLmScbT6fngMTfuT0H4CGOSO1sWryet4THZX1OYSeX8=","257 3 15 xOAUKmi3kGalVbuV5Mli5YYJ9g6XFheaXzSl2X7aEbQ="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. z77JWBOUJxSp9Wyo0UvrVOs1SF2wZq5Nc0HqoH+GkSrBLKQ9iHwIwRJPOrVbc4ATI2NsVqffn4Ulx/K7DP9aDA==","DNSKEY 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. AYdi7pynDqeceHEI0c1nVV01zgMgWpagDtzBBz9ro6oEcTfnnM626wY6VW58/lYmvyoXyLwwXJ0Jce+RVfnyCw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 11 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 16185 rehearsed.example. x2/BgqPZzk/sD+3gEd/8rIWyzdI8Y+0UQR20y2KiqJkdmN8NHIsL9QTCCbf3o6RNWfkl1t9zAik97SLEJQi2Cg==","SOA 15 2 3600 20270107021451 20261224021451 25498 rehearsed.example. q1O0GuBxy6mr4210KogvXO/tTW7Ug+rvBt/2EbDmke1bt/x0MmNeJI0W9KcLXukv8+NAeBY9//3LvixoYq2tDw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
2	alive.example.	2026-12-25 02:14:55.018867+00	rescan	registry	deferred	unreachable	The request needs the word of every server, but s3.example.net. (127.53.2.3) answered SERVFAIL when asked for CDNSKEY. Mend that, or take the server out of the delegation (RFC 9975 section 3).	{"5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"}	{"5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"}	f	{"domain":"alive.example.","time":1798164894,"name_servers":["ns1.example.net.","s3.example.net."],"ds":["5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["30035 13 2 A63CBDB8CB33334B5F387E8B074A008508243E873EE7DBCBA5F641492C9F07EE"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 5747 alive.example. 9Z9LY4cLqBFRPyJ0SRNSxz6e7ntvqjreWe39YdDQY994lGqmV+Idl94ZtsutvI5aykJ0Huc+QLbbLqixd2zUfg==","CDS 13 2 3600 20270107021451 20261224021451 30035 alive.example. fmAWXUXvwPdpROseTYiCRHdPALULPeM6qmqodAd86/il1gPWUB3GMut78Oob3fz046rmZaJUTkFbdgN6In1yMw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 nWulHNrYksC5JpZAUlbz86VhxNdUBClthlgfsdjAH0/4VTBF6KFFpYbxBk1DRN99ojH3tEEcqSW5cJ9ShV48gA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 5747 alive.example. L/7M+vH0AkdQ+zN6PGxeVnftUE+E2fJzEfg5Wtn4HNilfgD7/u0F17rgJtnutG/6ojvLg4rvgQnCwAWxcrt9wQ==","CDNSKEY 13 2 3600 20270107021451 20261224021451 30035 alive.example. SnMM0djIVqEHgWjqJt2w4JuZEteR640UGXmQiQ7LSjnY5n7lXiPIUPhw+LgafwdpW/Q2hoPkvmT7nmn0qOz/jA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 CNefTjUbdCLNrObLdJUc+G6YbmGjKTok6FMTIDgleT5zkxM89RXOl8B8U2kklJkqdbIc7F6p6jLG206gt15PZA==","257 3 13 nWulHNrYksC5JpZAUlbz86VhxNdUBClthlgfsdjAH0/4VTBF6KFFpYbxBk1DRN99ojH3tEEcqSW5cJ9ShV48gA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 5747 alive.example. udYB3FYhw3aRt3XeHGKlaVKpN0GZlZQZcU7S0dFxbb8dWAYnL0VDDmu6+aU0Uyv/yzEjrTc70QLeuD2IdT+opg==","DNSKEY 13 2 3600 20270107021451 20261224021451 30035 alive.example. QTk+S7QxRBcde8KpDkTa4uT79o2l4VtlU64yxbFoE+qiWRkVl/gjCFKeo4vQ7bpu6y5oi+QWIkCUStgIBx2syg=="],"denials":[],"tcp":false}}},{"host":"s3.example.net.","our_fault":false,"address":"127.53.2.3","unheard":"answered SERVFAIL when asked for CDNSKEY","answers":{"DNSKEY":{"records":["257 3 13 CNefTjUbdCLNrObLdJUc+G6YbmGjKTok6FMTIDgleT5zkxM89RXOl8B8U2kklJkqdbIc7F6p6jLG206gt15PZA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 5747 alive.example. 6/izQ6zCHBguyZyfG5J4B1MCnMIAOUmAW0+ZQ4uO6eFrV38apJsq6p5PczVNXeavX0Jmbmc0QyQ7J3qEgu5FYw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"stopped"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
3	passed.example.	2026-12-25 02:14:55.038956+00	rescan	registry	deferred	unreachable	The request needs the word of every server, but s4.example.net. (127.53.2.4) answered REFUSED when asked for DNSKEY. Mend that, or take the server out of the delegation (RFC 9975 section 3).	{"10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"}	{"10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"}	f	{"domain":"passed.example.","time":1798164895,"name_servers":["ns1.example.net.","s4.example.net."],"ds":["10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["57536 13 2 B25A1C92B7C2EE56CF13C60879A3AA088083B417AA7A734E0EA8697A13D3CF2C"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 10123 passed.example. 8k/zRStBh8eKVODZ4dOy/B/AFdq+VfZ1miwT+rES+PdlY8kzrm+68TRu2cYgeWiS6fE/KP4/62UtI1HzDFUV2Q==","CDS 13 2 3600 20270107021451 20261224021451 57536 passed.example. Li7lnwhQHDYq21++EtSitq31bmDiwpl3yX4UUDggj8D4evEYqP1+v2kBVFsygFa9/QQp4HQmHBDLgYPxM7+mcw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 z2k1giQ0CQQOfUm4uUMTbC5qTp4EHUQKIcz4Ut7IXTGukIKeTo3xC3gZBh3AG2lm+7zqmal/8fehsB3LfRqTeg=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 10123 passed.example. mAVEFD4my/MofQhYAmePLV0bgUziHU8SYF+aGZEvknvDlk2fOv7XPvKGeLfLZUxdiVLCUS3Fk3XMErxg/mHNOg==","CDNSKEY 13 2 3600 20270107021451 20261224021451 57536 passed.example. O1cyoFhOEi2NWQN25ye5+mGJ2fwlfXwAT/HUeEGbv/XdqxWGWBKJaTGgNrN/MMtLjznXL7VWq885p2k5gTW5kQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 t5E9324LDhJ4umPueYqyVsp3QwcpIuBLBbLdY4JI5ktM8kTXtiSrt0T+B6JLyRIw/S9aQwNOFxU7jbAhpn2kig==","257 3 13 z2k1giQ0CQQOfUm4uUMTbC5qTp4EHUQKIcz4Ut7IXTGukIKeTo3xC3gZBh3AG2lm+7zqmal/8fehsB3LfRqTeg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 10123 passed.example. atCybykhULFM4HvolVN6j/1iCILr+h0dF1EB3CKseYGDRHikhGp0X3oRSl9xmyEikUdF2GkDLLoycrIPYsHMFg==","DNSKEY 13 2 3600 20270107021451 20261224021451 57536 passed.example. A2P0G2jeGmCiKbu991U6DVTwhCAnPXQPMfXXmWaS5FY/KWHBu6AAbfuoQAQCl6LdxveO7y+tr1FC/dex1D5KKA=="],"denials":[],"tcp":false}}},{"host":"s4.example.net.","our_fault":false,"address":"127.53.2.4","unheard":"answered REFUSED when asked for DNSKEY","answers":{}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"stopped"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
4	dark.example.	2026-12-25 02:14:55.039123+00	rescan	registry	deferred	unreachable	No server was heard: s2.example.net. (127.53.2.2) answered REFUSED when asked for DNSKEY. Make the servers answer for the zone, or correct the delegation.	{"51996 13 2 6BFA4697E97FBC94D1C4AD0BFEDEABA537ED4BDB0835C9B9C730C8F907FC4403"}	{"51996 13 2 6BFA4697E97FBC94D1C4AD0BFEDEABA537ED4BDB0835C9B9C730C8F907FC4403"}	f	{"domain":"dark.example.","time":1798164895,"name_servers":["s2.example.net."],"ds":["51996 13 2 6BFA4697E97FBC94D1C4AD0BFEDEABA537ED4BDB0835C9B9C730C8F907FC4403"],"servers":[{"host":"s2.example.net.","our_fault":false,"address":"127.53.2.2","unheard":"answered REFUSED when asked for DNSKEY","answers":{}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"stopped"},{"check":"signal","result":"not-reached"},{"check":"form","result":"not-reached"},{"check":"consistency","result":"not-reached"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
5	kept-sha1.example.	2026-12-25 02:14:55.066169+00	rescan	registry	rejected	unacceptable-algorithm	Key 20284 has algorithm 5, which the parent does not accept. Ask only for keys of these algorithms: 8, 10, 13, 14, 15, 16.	{"20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"}	{"20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"}	f	{"domain":"kept-sha1.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["5244 13 2 EA16AF2A0BB657EF295513B2769D527CD4DB9E8A941241861ACDF28840C0C330","20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"],"signatures":["CDS 5 2 3600 20270107021452 20261224021452 20284 kept-sha1.example. hJfjKlgGsk/XN5Nnhv5vV4NIzeN9ZOXmg/AvvISL1gms43Id10PzZucdQJlrl+a674M3NeTrC4RcDZPV0gbHBMKIDN9voobJbXfDUyeF/IpPyRFgZKBvT3JJfuXfFvRi67y+mjJlnpZWrZ6L1NSSAe2olVzKmWzGayR6gTzigrs=","CDS 13 2 3600 20270107021452 20261224021452 5244 kept-sha1.example. g/isjHN6y8FutWiTcpAbwo0E2F32+k+0Plsw4kL/8h8NpQBDfPpfa4usxeKsLYiH+1osxw63heM2hDydhhF76Q=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 5 AwEAAeH52vcnWsOc/Kkh7L/I8EZAnutgAUbj/QSU9Xh+Ph6TPK7KvuSYjIHHjKuxH3+wMbfIlwO4k0OXmK54ON0MCf7jwHbo63gFG49GAT0je6Oav+Dwj0wbyzAID3exN7SuT9B1h44qGS3UGZMuz9+1As0ZkLWBmx7y/HxoJqJPOjCD","257 3 13 D8qECGZJwXKEJqCc8wxIEzgVQjimH6UDkVLc+FNpCHQ/5UUrWWzOJw+v4gzkwjAvrLWjVymcdJzeeiWME2KsYA=="],"signatures":["CDNSKEY 5 2 3600 20270107021452 20261224021452 20284 kept-sha1.example. GBZ/jcdTLhgH9VYd85QjcHRejaBLi2ZfWNZDMnuBUk75XfabF46BedpeNiFAWU/UzJI6PkI1BXk2nK9dMMzab5byVJvyDwVKRdgBwSEZ9nVyGRxnDOF0obMKzU/IIffgPn3ycIimOgzVAD7tX85o3n3+nCs6uUDf9Zq1CAu2sIY=","CDNSKEY 13 2 3600 20270107021452 20261224021452 5244 kept-sha1.example. L7ikjKvpwlmQ+dDRmYxZLoEt+gp6x1JXtVWCMP+GPsepz6z1EgTOhave1vz4BQ4N78Cn+BXPZ7hWsxdZWSRilg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 5 AwEAAeH52vcnWsOc/Kkh7L/I8EZAnutgAUbj/QSU9Xh+Ph6TPK7KvuSYjIHHjKuxH3+wMbfIlwO4k0OXmK54ON0MCf7jwHbo63gFG49GAT0je6Oav+Dwj0wbyzAID3exN7SuT9B1h44qGS3UGZMuz9+1As0ZkLWBmx7y/HxoJqJPOjCD","257 3 13 D8qECGZJwXKEJqCc8wxIEzgVQjimH6UDkVLc+FNpCHQ/5UUrWWzOJw+v4gzkwjAvrLWjVymcdJzeeiWME2KsYA=="],"signatures":["DNSKEY 5 2 3600 20270107021452 20261224021452 20284 kept-sha1.example. 2PM/0aDVbkRaDLLqSz/Bs8/RTK95lgYdy5MP2EkTib2mIKSZVCMil9jS9IKYzmcUJ9liRUAIlE2oAgURHvqJzpUv1n0PUpzVMoQnn/aVVUTgFug89sAJtFhmpTtNLtNmpwVg5V1W8DtmdIv7VT15UNeLh1C0pe2mhOHtAkT4iCc=","DNSKEY 13 2 3600 20270107021452 20261224021452 5244 kept-sha1.example. 0s03SucfbP8/7fZIQr2xVeFgOoBTtHFFvJvaZ+ZQMrVzNeaEJwKOc14hge5kwD9BeLRrgXwSduYh5aomtfCg2A=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["5244 13 2 EA16AF2A0BB657EF295513B2769D527CD4DB9E8A941241861ACDF28840C0C330","20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"],"signatures":["CDS 5 2 3600 20270107021452 20261224021452 20284 kept-sha1.example. hJfjKlgGsk/XN5Nnhv5vV4NIzeN9ZOXmg/AvvISL1gms43Id10PzZucdQJlrl+a674M3NeTrC4RcDZPV0gbHBMKIDN9voobJbXfDUyeF/IpPyRFgZKBvT3JJfuXfFvRi67y+mjJlnpZWrZ6L1NSSAe2olVzKmWzGayR6gTzigrs=","CDS 13 2 3600 20270107021452 20261224021452 5244 kept-sha1.example. g/isjHN6y8FutWiTcpAbwo0E2F32+k+0Plsw4kL/8h8NpQBDfPpfa4usxeKsLYiH+1osxw63heM2hDydhhF76Q=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 5 AwEAAeH52vcnWsOc/Kkh7L/I8EZAnutgAUbj/QSU9Xh+Ph6TPK7KvuSYjIHHjKuxH3+wMbfIlwO4k0OXmK54ON0MCf7jwHbo63gFG49GAT0je6Oav+Dwj0wbyzAID3exN7SuT9B1h44qGS3UGZMuz9+1As0ZkLWBmx7y/HxoJqJPOjCD","257 3 13 D8qECGZJwXKEJqCc8wxIEzgVQjimH6UDkVLc+FNpCHQ/5UUrWWzOJw+v4gzkwjAvrLWjVymcdJzeeiWME2KsYA=="],"signatures":["CDNSKEY 5 2 3600 20270107021452 20261224021452 20284 kept-sha1.example. GBZ/jcdTLhgH9VYd85QjcHRejaBLi2ZfWNZDMnuBUk75XfabF46BedpeNiFAWU/UzJI6PkI1BXk2nK9dMMzab5byVJvyDwVKRdgBwSEZ9nVyGRxnDOF0obMKzU/IIffgPn3ycIimOgzVAD7tX85o3n3+nCs6uUDf9Zq1CAu2sIY=","CDNSKEY 13 2 3600 20270107021452 20261224021452 5244 kept-sha1.example. L7ikjKvpwlmQ+dDRmYxZLoEt+gp6x1JXtVWCMP+GPsepz6z1EgTOhave1vz4BQ4N78Cn+BXPZ7hWsxdZWSRilg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 5 AwEAAeH52vcnWsOc/Kkh7L/I8EZAnutgAUbj/QSU9Xh+Ph6TPK7KvuSYjIHHjKuxH3+wMbfIlwO4k0OXmK54ON0MCf7jwHbo63gFG49GAT0je6Oav+Dwj0wbyzAID3exN7SuT9B1h44qGS3UGZMuz9+1As0ZkLWBmx7y/HxoJqJPOjCD","257 3 13 D8qECGZJwXKEJqCc8wxIEzgVQjimH6UDkVLc+FNpCHQ/5UUrWWzOJw+v4gzkwjAvrLWjVymcdJzeeiWME2KsYA=="],"signatures":["DNSKEY 5 2 3600 20270107021452 20261224021452 20284 kept-sha1.example. 2PM/0aDVbkRaDLLqSz/Bs8/RTK95lgYdy5MP2EkTib2mIKSZVCMil9jS9IKYzmcUJ9liRUAIlE2oAgURHvqJzpUv1n0PUpzVMoQnn/aVVUTgFug89sAJtFhmpTtNLtNmpwVg5V1W8DtmdIv7VT15UNeLh1C0pe2mhOHtAkT4iCc=","DNSKEY 13 2 3600 20270107021452 20261224021452 5244 kept-sha1.example. 0s03SucfbP8/7fZIQr2xVeFgOoBTtHFFvJvaZ+ZQMrVzNeaEJwKOc14hge5kwD9BeLRrgXwSduYh5aomtfCg2A=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"stopped"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
6	malformed.example.	2026-12-25 02:14:55.08582+00	rescan	registry	rejected	malformed-signal	ns1.example.net. (127.53.1.1) serves a CDS record with algorithm 0 that is no delete request. To ask for deletion, publish "CDS 0 0 0 00" and nothing beside it (RFC 8078 section 4).	{"62163 13 2 0F7C2768C53C055F839DEA8B02000103D03D7D4C3AD8DF61869A5C3557B9F7D3"}	{"62163 13 2 0F7C2768C53C055F839DEA8B02000103D03D7D4C3AD8DF61869A5C3557B9F7D3"}	f	{"domain":"malformed.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["62163 13 2 0F7C2768C53C055F839DEA8B02000103D03D7D4C3AD8DF61869A5C3557B9F7D3"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["0 0 0 00","1 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 62163 malformed.example. 7y9z45HrpmfuDzxq8mEpIOp041zrpLkEVlYhGXDebgVUWiMRFi5+lIgThQQGNgPlbUw2d+ZQkHWxkGMfGlWdPA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"malformed.example.","type":"NSEC","records":["malformed.example. NS SOA RRSIG NSEC DNSKEY CDS"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 62163 malformed.example. h+ZFr2CRsEUdeSfrf4L/1PJe0BcWkvPr3Slq+AnQsZ+p+pdEiAaEU/ntagUoZcvaTjGTx98OGAPFjFTMSOx44g=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 hjPdwmClA89BRfvc2DboRqQvBSiciW6p9vo4EiJ5ef5gsg3SJmjvzu5DmSKWaloMrY1mw9KbCIBOZOnkWfoqYg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 62163 malformed.example. WqUngX+BGfm1wLXES1czP+K1eLhvM/cd36OjIojcLgv4i7k4iXkOhPRWvFcz3kObzURoyt1GFep7uYFq4AlN1Q=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["0 0 0 00","1 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 62163 malformed.example. 7y9z45HrpmfuDzxq8mEpIOp041zrpLkEVlYhGXDebgVUWiMRFi5+lIgThQQGNgPlbUw2d+ZQkHWxkGMfGlWdPA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"malformed.example.","type":"NSEC","records":["malformed.example. NS SOA RRSIG NSEC DNSKEY CDS"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 62163 malformed.example. h+ZFr2CRsEUdeSfrf4L/1PJe0BcWkvPr3Slq+AnQsZ+p+pdEiAaEU/ntagUoZcvaTjGTx98OGAPFjFTMSOx44g=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 hjPdwmClA89BRfvc2DboRqQvBSiciW6p9vo4EiJ5ef5gsg3SJmjvzu5DmSKWaloMrY1mw9KbCIBOZOnkWfoqYg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 62163 malformed.example. WqUngX+BGfm1wLXES1czP+K1eLhvM/cd36OjIojcLgv4i7k4iXkOhPRWvFcz3kObzURoyt1GFep7uYFq4AlN1Q=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"stopped"},{"check":"consistency","result":"not-reached"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
7	split.example.	2026-12-25 02:14:55.08595+00	rescan	registry	rejected	inconsistent-nameservers	The servers' records differ: ns1.example.net. (127.53.1.1) serves CDS for key 31582, and ns2.example.org. (127.53.1.2) serves CDS for key 35194. Publish the same records on every server of the delegation (RFC 9975 section 3).	{"35194 13 2 44771343DCE78599A7AA1B7DD79B046338B4FEE480DDD0AF471AF5F2EC94332B"}	{"35194 13 2 44771343DCE78599A7AA1B7DD79B046338B4FEE480DDD0AF471AF5F2EC94332B"}	f	{"domain":"split.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["35194 13 2 44771343DCE78599A7AA1B7DD79B046338B4FEE480DDD0AF471AF5F2EC94332B"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["31582 13 2 C03EA165CFC9BE51E9F140F9E0CC694DEC8BB4B5F148BEDF2B5AD640F1238FB7"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 31582 split.example. txB4wwIRu2AfCwu+gRroCIjPguqGrX38mkjFpcuH5F4ntfxiKe2PwHH8X12K9JBuLF6EUuWWy10F4okw7+5B5A==","CDS 13 2 3600 20270107021451 20261224021451 35194 split.example. ylmNzJ/Cbue4ZVprkPiW0KUNOeu37bCvgdS3ekKef+8rB6vgKC3uQ/4uKz+clZYS1NrWdrxis5o4v5hV0S29kw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 cmYHkFeGpHuy+v0ZkYrKZds2I16CZ6loSbvshgljybKvldW7HHCwlxOGTNueaUJN06aXdZJRY3YlNSU7gCwCow=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 31582 split.example. R1/X9pI2bfGNG7ubG5C7YxXtU7NxjQjH0FMvdy99y4SskJgWneiOHrnMYrkJ9n7k1gmWpBjphrR7xNYFXdf7qw==","CDNSKEY 13 2 3600 20270107021451 20261224021451 35194 split.example. qf4rHE2RyazwVnKUegIdn2y+lqnLmi0nIuj8BPhyMpBxOCgmrCmYfFODrtn1sFpE55hBzdMBe2oeZBGJPeoy4w=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 cUUrjThQvQyw2OSM63b0pRFzCN2jtJN9avBjh+5JoukiehVfmTJ+xdQw20VG+qmmlU9k17k1xdiLmXE7/PdpoQ==","257 3 13 cmYHkFeGpHuy+v0ZkYrKZds2I16CZ6loSbvshgljybKvldW7HHCwlxOGTNueaUJN06aXdZJRY3YlNSU7gCwCow=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 31582 split.example. FC0J32X9zmrdAOkVVZNbcM6qFjjEgzhSOGL0dsXZ0UmHmKVmrLXP4tg1X3JWloAVdoOKvyQSJuC5SPcWbaYytA==","DNSKEY 13 2 3600 20270107021451 20261224021451 35194 split.example. YtxiOpPynwyGbhhD3X8sZGCkPYvMbZZRj/qUR2+XjTTOl0wsTEkmTqNqOCWDVsR+Ex9v11abkGGwcvLrM/FsWA=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["35194 13 2 44771343DCE78599A7AA1B7DD79B046338B4FEE480DDD0AF471AF5F2EC94332B"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 31582 split.example. VG7GyQkBtplVnxWKzOfGa8Nw6OkpgrG7pg5j0ztWw6zfd8bvY4e+8CqQ8QSckisLqlbfu7DkAwRR98KJZRvzxw==","CDS 13 2 3600 20270107021451 20261224021451 35194 split.example. QIw+KDvtvGyxb4R6JDjSa7Qbc+lJqSkmpH0WBiAXtD4LtdRRh3TOA54EqFM9MJwsc6FwdhkvDKcTS4hPOu+K+w=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 cUUrjThQvQyw2OSM63b0pRFzCN2jtJN9avBjh+5JoukiehVfmTJ+xdQw20VG+qmmlU9k17k1xdiLmXE7/PdpoQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 31582 split.example. Oa9YpRKfZ/CPQC1zj+ACk5zBxKQsWxZsWD336xrFg3FRhTfU/hSKP2Cw8OtmlMfjGzUuG5moEof9EwbZQdVtLg==","CDNSKEY 13 2 3600 20270107021451 20261224021451 35194 split.example. VZgWa0hLLQdJyOx7G3c3s4KhLk2HuaZeUhqwn/gfSN0swrCVUxF+i3v1lgF3iOYZOHkU3staSamlQlX9OGrj8w=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 cUUrjThQvQyw2OSM63b0pRFzCN2jtJN9avBjh+5JoukiehVfmTJ+xdQw20VG+qmmlU9k17k1xdiLmXE7/PdpoQ==","257 3 13 cmYHkFeGpHuy+v0ZkYrKZds2I16CZ6loSbvshgljybKvldW7HHCwlxOGTNueaUJN06aXdZJRY3YlNSU7gCwCow=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 31582 split.example. 3o0Cn2hlaqKEnErD7dxH2wegXJKuPEHfYOJpUC+n629YQRoQPOhLr9vM2GqLJSyk3iSUBxK0FIT6qSjFFjJImg==","DNSKEY 13 2 3600 20270107021451 20261224021451 35194 split.example. 3jZeF6ignzNGNKul1nys+2K2qUWWmnayJwhTlFrAFTgjtT1m5+B3x99kePn1Yi9oWcjh7nL3dLe1nRB6JvelBw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"stopped"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
8	types.example.	2026-12-25 02:14:55.086211+00	rescan	registry	rejected	inconsistent-types	ns1.example.net. (127.53.1.1) serves CDS for key 32312 and CDNSKEY for key 62997, which do not match. Make both types name the same keys, or publish only one (RFC 9975 section 3.1).	{"62997 13 2 883146D212D8C7D3406F2D404F5A533C77544622BB0418E80114EF3D735D78D8"}	{"62997 13 2 883146D212D8C7D3406F2D404F5A533C77544622BB0418E80114EF3D735D78D8"}	f	{"domain":"types.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["62997 13 2 883146D212D8C7D3406F2D404F5A533C77544622BB0418E80114EF3D735D78D8"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["32312 13 2 00A3AF37F13D31141353739EEEB6BC69EE787126E99F3BD725E263678E26D5AE"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 32312 types.example. YumhW6t0bxlTTIKwRSQAI7DRlGcPZQCHdzsj9NMO/48VZBk8Thl/ROhnovzIKseb4BMlhaP+c7ttIBzarpRZjA==","CDS 13 2 3600 20270107021451 20261224021451 62997 types.example. c82ecp3PobcGFgyZ17hBmPubAJZUYpJE2wGXihpjoPLxjSeRVcOREGJ51GPV3ekka9Q0KrFipTe8uiigd2StFw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 06AggqxuaEjrYBmspRq6B4B8G3u349wxOjlwCLSPrq5Zv+PZDWLXTtNj7MLJQ1Nt5yb6JJ3gVDPy8o3Adg5+LQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 32312 types.example. 9MVJLk8dVL/ZrCA5xG1CUI3oxzxdJoo1KMaxDmewlRCE+q3JExjaCWrVwCxGDWo4wY6ka98pFK2nlQFrvlqkaw==","CDNSKEY 13 2 3600 20270107021451 20261224021451 62997 types.example. FCer2j9+lTNDly1TPTHSPiJtCnx+oddnwjsOuge+nkD/kXpmaMSK21r4ste+HITJpkSCfQGsyaG7QXwgGVk3mw=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 xBSjUywIRAhmDU+F5vOSnx2xhrmRuwqDGQXgR45ZxtYvH6OVunobhe3FNGRfA/g4bx51Mude9VA1/ePbrzg4Nw==","257 3 13 06AggqxuaEjrYBmspRq6B4B8G3u349wxOjlwCLSPrq5Zv+PZDWLXTtNj7MLJQ1Nt5yb6JJ3gVDPy8o3Adg5+LQ=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 32312 types.example. P0Z/Qqkb7MnV59pQocHjNLLqdJOJZpR1dX4ZO6WXrclVa9GDOooQfDSW1XKvIv4t72xVR0ScwAdeLREaqB2+sw==","DNSKEY 13 2 3600 20270107021451 20261224021451 62997 types.example. kv/DFX0P9cJ3OvC+Y42A3YdtbOYJLqBHbZ7kyKa9T2RSNy2IignAp/de8Gc2ncUM3wTtvLi9T3yKQCHAjIS3Tw=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["32312 13 2 00A3AF37F13D31141353739EEEB6BC69EE787126E99F3BD725E263678E26D5AE"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 32312 types.example. YumhW6t0bxlTTIKwRSQAI7DRlGcPZQCHdzsj9NMO/48VZBk8Thl/ROhnovzIKseb4BMlhaP+c7ttIBzarpRZjA==","CDS 13 2 3600 20270107021451 20261224021451 62997 types.example. c82ecp3PobcGFgyZ17hBmPubAJZUYpJE2wGXihpjoPLxjSeRVcOREGJ51GPV3ekka9Q0KrFipTe8uiigd2StFw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 06AggqxuaEjrYBmspRq6B4B8G3u349wxOjlwCLSPrq5Zv+PZDWLXTtNj7MLJQ1Nt5yb6JJ3gVDPy8o3Adg5+LQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 32312 types.example. 9MVJLk8dVL/ZrCA5xG1CUI3oxzxdJoo1KMaxDmewlRCE+q3JExjaCWrVwCxGDWo4wY6ka98pFK2nlQFrvlqkaw==","CDNSKEY 13 2 3600 20270107021451 20261224021451 62997 types.example. FCer2j9+lTNDly1TPTHSPiJtCnx+oddnwjsOuge+nkD/kXpmaMSK21r4ste+HITJpkSCfQGsyaG7QXwgGVk3mw=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 xBSjUywIRAhmDU+F5vOSnx2xhrmRuwqDGQXgR45ZxtYvH6OVunobhe3FNGRfA/g4bx51Mude9VA1/ePbrzg4Nw==","257 3 13 06AggqxuaEjrYBmspRq6B4B8G3u349wxOjlwCLSPrq5Zv+PZDWLXTtNj7MLJQ1Nt5yb6JJ3gVDPy8o3Adg5+LQ=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 32312 types.example. P0Z/Qqkb7MnV59pQocHjNLLqdJOJZpR1dX4ZO6WXrclVa9GDOooQfDSW1XKvIv4t72xVR0ScwAdeLREaqB2+sw==","DNSKEY 13 2 3600 20270107021451 20261224021451 62997 types.example. kv/DFX0P9cJ3OvC+Y42A3YdtbOYJLqBHbZ7kyKa9T2RSNy2IignAp/de8Gc2ncUM3wTtvLi9T3yKQCHAjIS3Tw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"stopped"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
24	unshared.example.	2026-12-25 02:14:55.280444+00	rescan	registry	bootstrap	\N	Every server asks for a DS set with key 27065, and the DNS operator vouches for it (RFC 9615).	{}	{"27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"}	f	{"domain":"unshared.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 18777 unshared.example. CmnY1DgbslT5eex2BOWEcPOWfX9V4Zg4mDygyogakVouvpzi2rmhXhL/nzxzidmSin53+muaiUkThfZB3VeMGQ==","CDS 13 2 3600 20270107021451 20261224021451 27065 unshared.example. C9PyjC8c+SjEOPK+jhv7mxeVjpfhXMXH94vVBDQmw15pVgVZyhJ0/Z5Dg6zLBlKf1w91zDxsMRpVv09Jgv2L6Q=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 fKC30qjc8R01B+625t+yhtn+tFlx1WoSeBGc+l4LHd0VNW+l4LvLzGJ6oMi3fQ/co3kYN+YEWBLrt1qtfmYkUA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 18777 unshared.example. EOBxzG12HQtNMcKIoIt82AF+nBe51rFYgpSFQYnJ4wqoHwuz6HFIle+jWXfs99G8h9Q+zz2vKU8Sri1ztwWjNw==","CDNSKEY 13 2 3600 20270107021451 20261224021451 27065 unshared.example. avtlptop/pB5qoIcZM6bzP25zYAmhglVm02KMbbA4Vzaxcv1515rkN491ZMFsxPx3P1xuCIWPtKBZANCeKTCvg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["256 3 13 mO3DZ1neMrVf1/PzCxAiAoKsVN9Aq0wMPBPeWY5e0vRH24bymSd0bwIBFHN3rfdopl6fnX+59BftMo43Qz0hHQ==","257 3 13 fKC30qjc8R01B+625t+yhtn+tFlx1WoSeBGc+l4LHd0VNW+l4LvLzGJ6oMi3fQ/co3kYN+YEWBLrt1qtfmYkUA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 18777 unshared.example. nB4fxhuttUNFBVcG5pkymDmr77tyWm+BR1brs5f4EGi9PMDC21GWfOoYgRP4zg/0hjcttLRlJXUmDEbcwkAKBA==","DNSKEY 13 2 3600 20270107021451 20261224021451 27065 unshared.example. qd1ZcFtPKToY8/zdzAbkofHzipvY54ZVuyocm8MfAuqYAOXoBqX7+eJQMKZw+FJkq1Td20eDnSEB6oEP3gds9A=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 41 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 18777 unshared.example. B1kzx1OKRqHfrkBjJyyX12UgVHwlKMh1LdQTfR1A3bv8x8z0JuOkDRifV/aLY+JgSNvOZ1Z6QwkCVlZmZXGAKA=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 27065 unshared.example. Oa4cx8M8MSnd8zfPWMdR/FuuVhU6FOetcIoCn+ZY1AoKclKco+Y/RDOCyHBk1mCjd9tkP0gh1b9Q1l0+xALw5g==","CDS 13 2 3600 20270107021451 20261224021451 61852 unshared.example. PHhDrGBOhk3FpaCEASXEMHXYEEjrVJM4cD5DcQ19NHbzYH82ZoZkjowP0Ug9HujubwCDMYp9e4JTwGY3nY8G9g=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 fKC30qjc8R01B+625t+yhtn+tFlx1WoSeBGc+l4LHd0VNW+l4LvLzGJ6oMi3fQ/co3kYN+YEWBLrt1qtfmYkUA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 27065 unshared.example. FXHhgAd9Yu9DHSfJzW4VNHjoCK+egX2z0Il4ONNzaYvsGyxrO46o3WUom5TPLmU9svnHDnJ2mSayFKz4lAeR6A==","CDNSKEY 13 2 3600 20270107021451 20261224021451 61852 unshared.example. y1cgBL2Nh5UL9kAh1dtjKPjXrdQtqhTCha82EhMyMD4GiL9K88XjDsW5/ovDjJEsYn2qxVT+hOlpgS4eYKMlQw=="],"denials":[],"tcp":false},"DNSKEY":{"records":["256 3 13 vigykr5JiHEM0bNWJC19XRKlcazx8Wi4w67LJhsEmSzyY+1N4JJfExPXN94duWsYbi/njdWMgQgyL4bNuzYeAA==","257 3 13 fKC30qjc8R01B+625t+yhtn+tFlx1WoSeBGc+l4LHd0VNW+l4LvLzGJ6oMi3fQ/co3kYN+YEWBLrt1qtfmYkUA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 27065 unshared.example. 9aFZdrpEE9D7JWBwFVgS2ffOpKisLLao1PHM201ollBn3Yrwf+FDxJcwqJKQYYCGJVEZDwOwYBToRI58AZj6Ew==","DNSKEY 13 2 3600 20270107021451 20261224021451 61852 unshared.example. wqvuNqlYiKHrVxswmH2mUM8wzuaX72A85swg48hKl5aV/h3vJt+UZ1oTKRB8yq5hFjESGK62TvNYQQiKKnUQ7w=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 42 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 61852 unshared.example. kjnM9Lqz8CBW/jqbOxi9PZd0m6SIfn604ZEI+QMuHncpFxGZVyfBiPwx0hB99SHapFq03bD5XxSyi0e8GfWC7Q=="],"denials":[],"tcp":false}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 fKC30qjc8R01B+625t+yhtn+tFlx1WoSeBGc+l4LHd0VNW+l4LvLzGJ6oMi3fQ/co3kYN+YEWBLrt1qtfmYkUA=="]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 fKC30qjc8R01B+625t+yhtn+tFlx1WoSeBGc+l4LHd0VNW+l4LvLzGJ6oMi3fQ/co3kYN+YEWBLrt1qtfmYkUA=="]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
9	unknown-algorithm.example.	2026-12-25 02:14:55.086289+00	rescan	registry	unchanged	ds-broken	The present DS set (key 1) does not validate the zone on ns1.example.net. (127.53.1.1): the DNSKEY RRset has no such key that is usable. Sign it with a key that the DS set names, or have the registrar replace or remove the DS set.	{"1 200 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"1 200 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	{"domain":"unknown-algorithm.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["1 200 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":[],"signatures":[],"denials":[{"owner":"unknown-algorithm.example.","type":"NSEC","records":["unknown-algorithm.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 54800 unknown-algorithm.example. thowvJfwY7cHyfBmU0nbTOa4tNtmGW0MbLLzptGplHyw3sXCwoy7nI3mapIQVYhSOBjswpam2vHdlUIGyifTsw=="]}],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"unknown-algorithm.example.","type":"NSEC","records":["unknown-algorithm.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 54800 unknown-algorithm.example. thowvJfwY7cHyfBmU0nbTOa4tNtmGW0MbLLzptGplHyw3sXCwoy7nI3mapIQVYhSOBjswpam2vHdlUIGyifTsw=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 q0Rj+Fklwjzv4cYWiAdQmYUSn+A5bkgF91GU5mpS+EpnG2MG3YWMmXD1EcTnXOefx2PdRgx9UXOfa+QtZicROg=="],"signatures":["DNSKEY 13 2 3600 20270107021452 20261224021452 54800 unknown-algorithm.example. u038lwsS8WeTcpE98rDgSt7EWn/iicUA5y1ags4XimjS71N9Wu13UN05mQz2DYZmp6WKhDMvc6j+4kij+vjdrw=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":[],"signatures":[],"denials":[{"owner":"unknown-algorithm.example.","type":"NSEC","records":["unknown-algorithm.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 54800 unknown-algorithm.example. thowvJfwY7cHyfBmU0nbTOa4tNtmGW0MbLLzptGplHyw3sXCwoy7nI3mapIQVYhSOBjswpam2vHdlUIGyifTsw=="]}],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"unknown-algorithm.example.","type":"NSEC","records":["unknown-algorithm.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 54800 unknown-algorithm.example. thowvJfwY7cHyfBmU0nbTOa4tNtmGW0MbLLzptGplHyw3sXCwoy7nI3mapIQVYhSOBjswpam2vHdlUIGyifTsw=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 q0Rj+Fklwjzv4cYWiAdQmYUSn+A5bkgF91GU5mpS+EpnG2MG3YWMmXD1EcTnXOefx2PdRgx9UXOfa+QtZicROg=="],"signatures":["DNSKEY 13 2 3600 20270107021452 20261224021452 54800 unknown-algorithm.example. u038lwsS8WeTcpE98rDgSt7EWn/iicUA5y1ags4XimjS71N9Wu13UN05mQz2DYZmp6WKhDMvc6j+4kij+vjdrw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"stopped"},{"check":"form","result":"not-reached"},{"check":"consistency","result":"not-reached"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
10	unknown-digest.example.	2026-12-25 02:14:55.086417+00	rescan	registry	unchanged	ds-broken	The present DS set (key 1) does not validate the zone on ns1.example.net. (127.53.1.1): the DNSKEY RRset has no such key that is usable. Sign it with a key that the DS set names, or have the registrar replace or remove the DS set.	{"1 13 200 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"1 13 200 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	{"domain":"unknown-digest.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["1 13 200 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":[],"signatures":[],"denials":[{"owner":"unknown-digest.example.","type":"NSEC","records":["unknown-digest.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 44818 unknown-digest.example. x5HneKiYuSsfupLFVqqVueKainKS4zi6ZPYbqQLbkWLPU6zOlUldWh2MpKVzHTtJn7vs9GqVnSWiUJQZ/TOaVg=="]}],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"unknown-digest.example.","type":"NSEC","records":["unknown-digest.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 44818 unknown-digest.example. x5HneKiYuSsfupLFVqqVueKainKS4zi6ZPYbqQLbkWLPU6zOlUldWh2MpKVzHTtJn7vs9GqVnSWiUJQZ/TOaVg=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 39IRatqB5DflPC8mwMfGnNhxcFhIpIZyaxn5ttBQffnN58gprt6CdNsgvZIC3xpgrNAcvN5IyGKjMcaobITQWw=="],"signatures":["DNSKEY 13 2 3600 20270107021452 20261224021452 44818 unknown-digest.example. J5YdFQuqa2nRORbFfapnlEmG7nlkgtkjoA1SE/QAdZ9pil8V2+gZCHAdc36OZDXtRXisgjPuLCz+vlDkcEBaZg=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":[],"signatures":[],"denials":[{"owner":"unknown-digest.example.","type":"NSEC","records":["unknown-digest.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 44818 unknown-digest.example. x5HneKiYuSsfupLFVqqVueKainKS4zi6ZPYbqQLbkWLPU6zOlUldWh2MpKVzHTtJn7vs9GqVnSWiUJQZ/TOaVg=="]}],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"unknown-digest.example.","type":"NSEC","records":["unknown-digest.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021452 20261224021452 44818 unknown-digest.example. x5HneKiYuSsfupLFVqqVueKainKS4zi6ZPYbqQLbkWLPU6zOlUldWh2MpKVzHTtJn7vs9GqVnSWiUJQZ/TOaVg=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 39IRatqB5DflPC8mwMfGnNhxcFhIpIZyaxn5ttBQffnN58gprt6CdNsgvZIC3xpgrNAcvN5IyGKjMcaobITQWw=="],"signatures":["DNSKEY 13 2 3600 20270107021452 20261224021452 44818 unknown-digest.example. J5YdFQuqa2nRORbFfapnlEmG7nlkgtkjoA1SE/QAdZ9pil8V2+gZCHAdc36OZDXtRXisgjPuLCz+vlDkcEBaZg=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"stopped"},{"check":"form","result":"not-reached"},{"check":"consistency","result":"not-reached"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
11	weak.example.	2026-12-25 02:14:55.086467+00	rescan	registry	rejected	unacceptable-algorithm	Key 8707 has algorithm 5, which the parent does not accept. Ask only for keys of these algorithms: 8, 10, 13, 14, 15, 16.	{"29978 13 2 EFA4C29BAC2C3C51B2B8E744DDA8E2F455B78FA01EA997DC43F9243C502EB205"}	{"29978 13 2 EFA4C29BAC2C3C51B2B8E744DDA8E2F455B78FA01EA997DC43F9243C502EB205"}	f	{"domain":"weak.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["29978 13 2 EFA4C29BAC2C3C51B2B8E744DDA8E2F455B78FA01EA997DC43F9243C502EB205"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["8707 5 2 7CDE1B2875EDFF88CE31599034805FB975117E01AE0469A79E5A03AB4583CA46"],"signatures":["CDS 5 2 3600 20270107021451 20261224021451 8707 weak.example. Os+zQgJrsD0eUAnhtOjpgvxHn7eu1KAG4Xy/dcYaM9aWo8nZIRxGvqeJO5elo8zsoMJ6Tlw4BYChJq9eyAsbNgakitkmKyT+gO2B7QafH6p5J4yCvwvoXScdgM4hiqFgCy/+x5Hg7lRfgvFc98R+3KOipnTQhkpQSjOyUVOI6X4=","CDS 13 2 3600 20270107021451 20261224021451 29978 weak.example. sBd73b2bnPx//HrnHkuKsO118kczBujrjHrDhKLdvTsDmnQFoKSGM+VjRKknoAIKAuEmdPVZeQC3EsE9sxv+Uw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 5 AwEAAbMrtg7ZaXYqdFgLFYJtDI9gCSQxS9hrzrsEJqBrg/+zLs4sQxxtZYYiFBlkiT39mSzZlI9XHUjpRuOEdCeopYRWGfBzL/BNDW5kup5Fij6I6WFkcZUU028zsm0Ohs0SD32S/KTBTAqLnbEhGj0pcM0btMdtC3aF9JrOaej3sa1f"],"signatures":["CDNSKEY 5 2 3600 20270107021451 20261224021451 8707 weak.example. CEl2Fy+XsWrSgT0/sjyOgMnhWYhwWBC6g3iaPt1dq8OfpXm0ahfv201Y8wIXNwWI9gzqiiOeQp4gP6mx1Vxce2BPUTGclHuvqOLqOX1JNSefEcGYcBapyBgvhadpg1dZHARoWJ3T/2OUQfGkf3LS0bUy16qePPKjJ25mxSSZ6oU=","CDNSKEY 13 2 3600 20270107021451 20261224021451 29978 weak.example. m9bRWDFYU+m7w5YUH28YtLTskgjIElK/tSb6hb6FbPYWspSq4Uus5ANBURvXoJnTmBJUvRU6C8/XrD8dxdW+/w=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 5 AwEAAbMrtg7ZaXYqdFgLFYJtDI9gCSQxS9hrzrsEJqBrg/+zLs4sQxxtZYYiFBlkiT39mSzZlI9XHUjpRuOEdCeopYRWGfBzL/BNDW5kup5Fij6I6WFkcZUU028zsm0Ohs0SD32S/KTBTAqLnbEhGj0pcM0btMdtC3aF9JrOaej3sa1f","257 3 13 A29O/vL9hMdbcPTRGw3uO0qM+oBZS7cQpsDHFwTpLYIWlvP0tmeZRKxwaHj/2LTj8TGpQIu5xhsbfPypGdsVew=="],"signatures":["DNSKEY 5 2 3600 20270107021451 20261224021451 8707 weak.example. hOpmwhVTSqJgQv0OWOXRHM+mOQJOwVCu5mN+Yb/MD0oq+L3Tkjk8fHTrYQu+z+DmAnwJiSpNibBmtMDHlDv/C50qByPYuxO00BOi2V5iLlLXJ2flSE7FHEG75j1AOw+mJkg4jVDQjG3i6VhiWzpWBUPzrO/KlrPG9S7UX4r6iS4=","DNSKEY 13 2 3600 20270107021451 20261224021451 29978 weak.example. PrnswBPoRJWZWzuwXwBd09cTUpxQTyf53FprPSo/NPzcvN9Fh0BOrS1C2/o/a7v6vdi1hly/ltjVajLTQjiF0w=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["8707 5 2 7CDE1B2875EDFF88CE31599034805FB975117E01AE0469A79E5A03AB4583CA46"],"signatures":["CDS 5 2 3600 20270107021451 20261224021451 8707 weak.example. Os+zQgJrsD0eUAnhtOjpgvxHn7eu1KAG4Xy/dcYaM9aWo8nZIRxGvqeJO5elo8zsoMJ6Tlw4BYChJq9eyAsbNgakitkmKyT+gO2B7QafH6p5J4yCvwvoXScdgM4hiqFgCy/+x5Hg7lRfgvFc98R+3KOipnTQhkpQSjOyUVOI6X4=","CDS 13 2 3600 20270107021451 20261224021451 29978 weak.example. sBd73b2bnPx//HrnHkuKsO118kczBujrjHrDhKLdvTsDmnQFoKSGM+VjRKknoAIKAuEmdPVZeQC3EsE9sxv+Uw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 5 AwEAAbMrtg7ZaXYqdFgLFYJtDI9gCSQxS9hrzrsEJqBrg/+zLs4sQxxtZYYiFBlkiT39mSzZlI9XHUjpRuOEdCeopYRWGfBzL/BNDW5kup5Fij6I6WFkcZUU028zsm0Ohs0SD32S/KTBTAqLnbEhGj0pcM0btMdtC3aF9JrOaej3sa1f"],"signatures":["CDNSKEY 5 2 3600 20270107021451 20261224021451 8707 weak.example. CEl2Fy+XsWrSgT0/sjyOgMnhWYhwWBC6g3iaPt1dq8OfpXm0ahfv201Y8wIXNwWI9gzqiiOeQp4gP6mx1Vxce2BPUTGclHuvqOLqOX1JNSefEcGYcBapyBgvhadpg1dZHARoWJ3T/2OUQfGkf3LS0bUy16qePPKjJ25mxSSZ6oU=","CDNSKEY 13 2 3600 20270107021451 20261224021451 29978 weak.example. m9bRWDFYU+m7w5YUH28YtLTskgjIElK/tSb6hb6FbPYWspSq4Uus5ANBURvXoJnTmBJUvRU6C8/XrD8dxdW+/w=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 5 AwEAAbMrtg7ZaXYqdFgLFYJtDI9gCSQxS9hrzrsEJqBrg/+zLs4sQxxtZYYiFBlkiT39mSzZlI9XHUjpRuOEdCeopYRWGfBzL/BNDW5kup5Fij6I6WFkcZUU028zsm0Ohs0SD32S/KTBTAqLnbEhGj0pcM0btMdtC3aF9JrOaej3sa1f","257 3 13 A29O/vL9hMdbcPTRGw3uO0qM+oBZS7cQpsDHFwTpLYIWlvP0tmeZRKxwaHj/2LTj8TGpQIu5xhsbfPypGdsVew=="],"signatures":["DNSKEY 5 2 3600 20270107021451 20261224021451 8707 weak.example. hOpmwhVTSqJgQv0OWOXRHM+mOQJOwVCu5mN+Yb/MD0oq+L3Tkjk8fHTrYQu+z+DmAnwJiSpNibBmtMDHlDv/C50qByPYuxO00BOi2V5iLlLXJ2flSE7FHEG75j1AOw+mJkg4jVDQjG3i6VhiWzpWBUPzrO/KlrPG9S7UX4r6iS4=","DNSKEY 13 2 3600 20270107021451 20261224021451 29978 weak.example. PrnswBPoRJWZWzuwXwBd09cTUpxQTyf53FprPSo/NPzcvN9Fh0BOrS1C2/o/a7v6vdi1hly/ltjVajLTQjiF0w=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"stopped"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
12	locked.example.	2026-12-25 02:14:55.08654+00	rescan	registry	skipped	locked	The request is sound, but the registry's lock serverTransferProhibited is set. It is carried out once the lock is lifted.	{"41556 15 2 52C3985AAAB418A8B6913E7808F79D229CE89CCF854D647F4A7BE6D5DCFD38ED"}	{"41556 15 2 52C3985AAAB418A8B6913E7808F79D229CE89CCF854D647F4A7BE6D5DCFD38ED"}	f	{"domain":"locked.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["41556 15 2 52C3985AAAB418A8B6913E7808F79D229CE89CCF854D647F4A7BE6D5DCFD38ED"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["45286 15 2 8BCA103A850F3A0874AACBEC9FF3FBF327FA1319CC6E78CE634314972B651915"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 41556 locked.example. OwvZvBIB5u5y/kiF/WbnekwSmKHYdr3FQFfDyi5LkmZ2QqD8bDxprtCmNmnfSZWXU0Gw2sNg1lDCH+30oKO+Cg==","CDS 15 2 3600 20270107021451 20261224021451 45286 locked.example. +zp9D9NMZwiTZcHF6kF+P3mVYk1DbgtyRHkCAE3DVuUTZK+R/XIlUej7c73L9Tygo8UKX1l0g+PDMeSmWhkmDw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 9zB70i4XhTE/oexU2Z6HVt5molJuwhEABEcbxtcnAe4="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 41556 locked.example. BN25CJZ4KWDuUExevv443ITU5LkAq78beDOj6/NlVr+ERbYG5NHFTWuccV9UI9JrsyZbLadbTT/q6FnRk9C5BA==","CDNSKEY 15 2 3600 20270107021451 20261224021451 45286 locked.example. VIhel2VBUR7oiqxIMjk5g5QUeIHX5XnNX3WHSL4xEVIjRn0AimOOgimi2w5IKA7VIS4KMLyinh8wVTJJQjZxAQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 0506RDnQKbSAmTd+9I6qqiYv8iHIKGXDNj6TZbxsCT8=","257 3 15 9zB70i4XhTE/oexU2Z6HVt5molJuwhEABEcbxtcnAe4="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 41556 locked.example. 5jaElwW9n6zJlsei67C8iC8MiUJm8P/79G45KXkFTkaWiS9xj07KYd4wf/BZRPJn66lWzJybpsPRTHiHKQ7rCg==","DNSKEY 15 2 3600 20270107021451 20261224021451 45286 locked.example. +3yGB4FYGRw4FTFjwoDWS+jYrJyWG8VZ8I24z7RanEfxoPwl9xscUPKrj86+7BF/FoJ0OYDGGqG/i2Yzxc4kCA=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 13 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 41556 locked.example. +afPM8bUIdagc43bCBMJ6S5dFOOMgL61PrFcTxBRRcKvimkJgFf0QPl9dsf4hfRyq61qGsgUjM72rRXqG4/sDQ==","SOA 15 2 3600 20270107021451 20261224021451 45286 locked.example. 1fvATIRu2jnsk4wyRzwLyflUo9ipwbKBSyc12aCsI3F0Omvw5btna91ED2HOEuP5Vt0KcsbCGGr1ynMh3v7UAA=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["45286 15 2 8BCA103A850F3A0874AACBEC9FF3FBF327FA1319CC6E78CE634314972B651915"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 41556 locked.example. OwvZvBIB5u5y/kiF/WbnekwSmKHYdr3FQFfDyi5LkmZ2QqD8bDxprtCmNmnfSZWXU0Gw2sNg1lDCH+30oKO+Cg==","CDS 15 2 3600 20270107021451 20261224021451 45286 locked.example. +zp9D9NMZwiTZcHF6kF+P3mVYk1DbgtyRHkCAE3DVuUTZK+R/XIlUej7c73L9Tygo8UKX1l0g+PDMeSmWhkmDw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 9zB70i4XhTE/oexU2Z6HVt5molJuwhEABEcbxtcnAe4="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 41556 locked.example. BN25CJZ4KWDuUExevv443ITU5LkAq78beDOj6/NlVr+ERbYG5NHFTWuccV9UI9JrsyZbLadbTT/q6FnRk9C5BA==","CDNSKEY 15 2 3600 20270107021451 20261224021451 45286 locked.example. VIhel2VBUR7oiqxIMjk5g5QUeIHX5XnNX3WHSL4xEVIjRn0AimOOgimi2w5IKA7VIS4KMLyinh8wVTJJQjZxAQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 0506RDnQKbSAmTd+9I6qqiYv8iHIKGXDNj6TZbxsCT8=","257 3 15 9zB70i4XhTE/oexU2Z6HVt5molJuwhEABEcbxtcnAe4="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 41556 locked.example. 5jaElwW9n6zJlsei67C8iC8MiUJm8P/79G45KXkFTkaWiS9xj07KYd4wf/BZRPJn66lWzJybpsPRTHiHKQ7rCg==","DNSKEY 15 2 3600 20270107021451 20261224021451 45286 locked.example. +3yGB4FYGRw4FTFjwoDWS+jYrJyWG8VZ8I24z7RanEfxoPwl9xscUPKrj86+7BF/FoJ0OYDGGqG/i2Yzxc4kCA=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 13 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 41556 locked.example. +afPM8bUIdagc43bCBMJ6S5dFOOMgL61PrFcTxBRRcKvimkJgFf0QPl9dsf4hfRyq61qGsgUjM72rRXqG4/sDQ==","SOA 15 2 3600 20270107021451 20261224021451 45286 locked.example. 1fvATIRu2jnsk4wyRzwLyflUo9ipwbKBSyc12aCsI3F0Omvw5btna91ED2HOEuP5Vt0KcsbCGGr1ynMh3v7UAA=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"stopped"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":"serverTransferProhibited","signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
13	manual.example.	2026-12-25 02:14:55.086621+00	rescan	registry	update	\N	Every server asks for a DS set with key 7627, signed by a key that the present set names.	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"}	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	f	{"domain":"manual.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 7627 manual.example. PL/oiHMMhfySTwkfG5AGzLYZT/GXbnStgcwL74NOShtEtZhd2iwT1ZzTqtURyma6H/Ty06qYClGfScJMNhbrkA==","CDS 13 2 3600 20270107021451 20261224021451 12407 manual.example. eBwP1oHilI64PR7bN4I1dOJFFVHIBmizL5yxAboDoGRBwzFzgk6r57RiRkaAP0PlEAeh22qoh80NiWwFye/LsA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 HaNqnTMFxrXKj260PnQWRljJTph+SUbd1d8VxeB9MiNsmxru3VGQiUy++8IvuQGMP2pTWEcPNflD82Q4fl35dA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 7627 manual.example. QT3dLKZ+lus8o1YpXGECsdLiKejEzXu2NUKGmwst2vlGpS2kDVOJbDABimPeTilto21Cw4mloQLXW6pojNuOoA==","CDNSKEY 13 2 3600 20270107021451 20261224021451 12407 manual.example. CNlE7kheZ8k0QxQa1eEHR3w5f/6KX3RUj7NzAearkTIi4NWmgL7tsu8UbqqlFJHU4ToZkAnUvr2XAlCRA+SPSg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 HaNqnTMFxrXKj260PnQWRljJTph+SUbd1d8VxeB9MiNsmxru3VGQiUy++8IvuQGMP2pTWEcPNflD82Q4fl35dA==","257 3 13 t/7Zw29t4kttq8dIv3w01ZNllpJBY/Y7/mOVOOHuYbAdVPGEDlgPUGj3fpUxpLycp6Pi/5BZvlibd+NSeDcULQ=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 7627 manual.example. j5u6g2Umchs2I4HtrzMq32herUMIh8iyxWVNi7xFVDpwKdgVMMeR9aYbdmvg0aizz65T4SdwT2ta2jEBf2bWTA==","DNSKEY 13 2 3600 20270107021451 20261224021451 12407 manual.example. OyQD0W88BSs+94EyVIdJy2iUBOTlsP55i+2F6ORoonh4V1g5ieJ8mKDekXA9DFBLqyCyNG7OJy8/Cf4ey6mfwQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 22 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 7627 manual.example. dp02uvCXpP8eW8fFiVc0Msbu2sY3KaklN19QC+Ok1Z+zmltMrIX/Avlt6kWu0AtDnVGoxb8tpnFu5a6jrB8pCw==","SOA 13 2 3600 20270107021451 20261224021451 12407 manual.example. 36hlStmVWbdDZJJtLYktOK+/YbAvVw8HU1HVZt52GBZeOcDGO2+Mj8kRFU/FE5t7I4rGPzDhlP2sLs5zLn6MFw=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 7627 manual.example. PL/oiHMMhfySTwkfG5AGzLYZT/GXbnStgcwL74NOShtEtZhd2iwT1ZzTqtURyma6H/Ty06qYClGfScJMNhbrkA==","CDS 13 2 3600 20270107021451 20261224021451 12407 manual.example. eBwP1oHilI64PR7bN4I1dOJFFVHIBmizL5yxAboDoGRBwzFzgk6r57RiRkaAP0PlEAeh22qoh80NiWwFye/LsA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 HaNqnTMFxrXKj260PnQWRljJTph+SUbd1d8VxeB9MiNsmxru3VGQiUy++8IvuQGMP2pTWEcPNflD82Q4fl35dA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 7627 manual.example. QT3dLKZ+lus8o1YpXGECsdLiKejEzXu2NUKGmwst2vlGpS2kDVOJbDABimPeTilto21Cw4mloQLXW6pojNuOoA==","CDNSKEY 13 2 3600 20270107021451 20261224021451 12407 manual.example. CNlE7kheZ8k0QxQa1eEHR3w5f/6KX3RUj7NzAearkTIi4NWmgL7tsu8UbqqlFJHU4ToZkAnUvr2XAlCRA+SPSg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 HaNqnTMFxrXKj260PnQWRljJTph+SUbd1d8VxeB9MiNsmxru3VGQiUy++8IvuQGMP2pTWEcPNflD82Q4fl35dA==","257 3 13 t/7Zw29t4kttq8dIv3w01ZNllpJBY/Y7/mOVOOHuYbAdVPGEDlgPUGj3fpUxpLycp6Pi/5BZvlibd+NSeDcULQ=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 7627 manual.example. j5u6g2Umchs2I4HtrzMq32herUMIh8iyxWVNi7xFVDpwKdgVMMeR9aYbdmvg0aizz65T4SdwT2ta2jEBf2bWTA==","DNSKEY 13 2 3600 20270107021451 20261224021451 12407 manual.example. OyQD0W88BSs+94EyVIdJy2iUBOTlsP55i+2F6ORoonh4V1g5ieJ8mKDekXA9DFBLqyCyNG7OJy8/Cf4ey6mfwQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 22 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 7627 manual.example. dp02uvCXpP8eW8fFiVc0Msbu2sY3KaklN19QC+Ok1Z+zmltMrIX/Avlt6kWu0AtDnVGoxb8tpnFu5a6jrB8pCw==","SOA 13 2 3600 20270107021451 20261224021451 12407 manual.example. 36hlStmVWbdDZJJtLYktOK+/YbAvVw8HU1HVZt52GBZeOcDGO2+Mj8kRFU/FE5t7I4rGPzDhlP2sLs5zLn6MFw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
14	nsec3.example.	2026-12-25 02:14:55.10991+00	rescan	registry	update	\N	Every server asks for a DS set with key 32756, signed by a key that the present set names.	{"12404 8 2 389061734B53BBC21A16B72A01AB58DB038088BA12BAAC3D85E5C299133547CC"}	{"32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"}	f	{"domain":"nsec3.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["12404 8 2 389061734B53BBC21A16B72A01AB58DB038088BA12BAAC3D85E5C299133547CC"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"],"signatures":["CDS 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. f92C03oGT/bv+jDxUYvRfJjUYtO+S/DGP1JDXyQZSSHKhBzbTlzUksDWyiKKu/rQO/G5RKcDtbqFMDNwj7utH9dlfJhFWUZ7hbSCy9UkeXVT1yDIJWJ5EXVbl1BkExQw6OfaiY+QZjSsekbJdmWYJTBW/vA9CTMR6+wv+KNJvws=","CDS 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. pk9mN2YV0rrsn25JN8Q2f7sGf2hDu1tJEXEdWGApHxzV5SxCOJUgiNv3k0rJKRPyKBTRXW19bnmU2IOJW/N356Xuy00RYsjgZSUTDqx/C5G9vAfFHEEIIYc6NGHWjjmqlB23BIyW14K8sbmi6JdwRYh5xWbqtYX+L2eyOun4Vog="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 8 AwEAAcs4fSNgkvHZm+xAqzyyK9Z/aNoT9w96mk6WL+7fwNgv/osEJ9Yikw9YM4O1oxUzZ762FfY4eSWcg3Lv3sn1jBxB9KqqBN1foUHda2ZvH78Khcz/zUXGO0V1TXr5izTWXrBB2D8tcf3osF5ECjRsYJ39t1znq7t/+0Im79Es9dVV"],"signatures":["CDNSKEY 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. KjQCd7dccZg0vv6p6e9JQOizvrTYJLb+b/pWjj5cZxJBe75cS1kauNWXlUZqk5BI9ss79nOrR/AsA9kKu+3ttXZTrTNSjgLvYGmHMZrNcNTp6JVH4AOHdCM/E6mGARdClAkts24HPvgFBuj0I6T9lPgpWCuPAy8+NYPIPC4+yKc=","CDNSKEY 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. GflT2x4v3xk7C3JE1Rg/Inlq1ndi6WGoIjBJd632wMt8jXoGc3pmDM9qSZTk+5eI3o4cJiuO0842su+mzdyNhUgJ1GiFwYeRYOnC81TZFaAAooNdMyvD7P041UhtiZxRpN1zUcmqBVbs74CJ4MJU1T77eA+pxJOiku/8tIU0SYY="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 8 AwEAAblnP8EAYrGKxYYoxtb8OXdjoz8BQuHSE2NU0uHtHiKWGUgTnTMENssXQmax51jub/c667mfWklxmzJB2UI6ZgCcGBhL4b1n373fR8wJo44cQ3p4M6nU8zOB7HVhPbgYWamQfrU4aH9dC0qjKlhgB6qEBkyqRykP+REhkJri52oR","257 3 8 AwEAAcs4fSNgkvHZm+xAqzyyK9Z/aNoT9w96mk6WL+7fwNgv/osEJ9Yikw9YM4O1oxUzZ762FfY4eSWcg3Lv3sn1jBxB9KqqBN1foUHda2ZvH78Khcz/zUXGO0V1TXr5izTWXrBB2D8tcf3osF5ECjRsYJ39t1znq7t/+0Im79Es9dVV"],"signatures":["DNSKEY 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. N+62bRHZa85VSG6vfI0trwkIvlzsIU5nGs07CpoxJhvtxlpeO8Rh44CcEzGm4FTt58fLRdVllj9cC+Vp/i9YgDx2fhz3+PoO49NG/tKYIU3rYXHPLs59BpUgZjNbzoMu7l+EHIFtOlWPnbB9lAF+oR1BqsZU0E03DJXDPHRTa38=","DNSKEY 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. HKdZLZrk91JbwN7o3W8rYyQUnBAFlbBPEjXu9Z2dI+TqSXEIYcWhZ+lJo+ZY6B0mViI1pyFzUnTgfvSFVNjj5yvOWDSX+QsG+dR/7/MqfER2/x0sEzed3AiLrw5A6bCyyqDs5It+QDz59JJYhvejskq21Rv+FnkulclaoPBWQmo="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 20 7200 900 1209600 3600"],"signatures":["SOA 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. OWaZM+0O0E7BgAM864CD7Tl/uKZF4vnyWfKMcKaV8EFzJDp5/2PTyLkGOqz+Z9YCIjOnogulPxVmmh9gvhSLjCi9qxP0FsXk9r8T4yt9DayEvvOg9vs4wQLbEQ6lNYTmnmR/4z697ud8hEgitwvM2JBHGMbAmn5igxkGZpQarfM=","SOA 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. mz93my7hd7EQgMPl2FzNkex7JkVOM8M+bdb74gOsOZx8OBFmCrxIJesnfsXwT8q0+qrDfCPBHpFE7D1FAB5366uYhpZRjUCXnUAvBxAG7YueNj9wyS3hTzHq6yCUiihuvMvtdqUF18ijf6Ki5Z55AZ7lLQ0/48ugh8EFtrxVV6U="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"],"signatures":["CDS 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. f92C03oGT/bv+jDxUYvRfJjUYtO+S/DGP1JDXyQZSSHKhBzbTlzUksDWyiKKu/rQO/G5RKcDtbqFMDNwj7utH9dlfJhFWUZ7hbSCy9UkeXVT1yDIJWJ5EXVbl1BkExQw6OfaiY+QZjSsekbJdmWYJTBW/vA9CTMR6+wv+KNJvws=","CDS 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. pk9mN2YV0rrsn25JN8Q2f7sGf2hDu1tJEXEdWGApHxzV5SxCOJUgiNv3k0rJKRPyKBTRXW19bnmU2IOJW/N356Xuy00RYsjgZSUTDqx/C5G9vAfFHEEIIYc6NGHWjjmqlB23BIyW14K8sbmi6JdwRYh5xWbqtYX+L2eyOun4Vog="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 8 AwEAAcs4fSNgkvHZm+xAqzyyK9Z/aNoT9w96mk6WL+7fwNgv/osEJ9Yikw9YM4O1oxUzZ762FfY4eSWcg3Lv3sn1jBxB9KqqBN1foUHda2ZvH78Khcz/zUXGO0V1TXr5izTWXrBB2D8tcf3osF5ECjRsYJ39t1znq7t/+0Im79Es9dVV"],"signatures":["CDNSKEY 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. KjQCd7dccZg0vv6p6e9JQOizvrTYJLb+b/pWjj5cZxJBe75cS1kauNWXlUZqk5BI9ss79nOrR/AsA9kKu+3ttXZTrTNSjgLvYGmHMZrNcNTp6JVH4AOHdCM/E6mGARdClAkts24HPvgFBuj0I6T9lPgpWCuPAy8+NYPIPC4+yKc=","CDNSKEY 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. GflT2x4v3xk7C3JE1Rg/Inlq1ndi6WGoIjBJd632wMt8jXoGc3pmDM9qSZTk+5eI3o4cJiuO0842su+mzdyNhUgJ1GiFwYeRYOnC81TZFaAAooNdMyvD7P041UhtiZxRpN1zUcmqBVbs74CJ4MJU1T77eA+pxJOiku/8tIU0SYY="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 8 AwEAAblnP8EAYrGKxYYoxtb8OXdjoz8BQuHSE2NU0uHtHiKWGUgTnTMENssXQmax51jub/c667mfWklxmzJB2UI6ZgCcGBhL4b1n373fR8wJo44cQ3p4M6nU8zOB7HVhPbgYWamQfrU4aH9dC0qjKlhgB6qEBkyqRykP+REhkJri52oR","257 3 8 AwEAAcs4fSNgkvHZm+xAqzyyK9Z/aNoT9w96mk6WL+7fwNgv/osEJ9Yikw9YM4O1oxUzZ762FfY4eSWcg3Lv3sn1jBxB9KqqBN1foUHda2ZvH78Khcz/zUXGO0V1TXr5izTWXrBB2D8tcf3osF5ECjRsYJ39t1znq7t/+0Im79Es9dVV"],"signatures":["DNSKEY 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. N+62bRHZa85VSG6vfI0trwkIvlzsIU5nGs07CpoxJhvtxlpeO8Rh44CcEzGm4FTt58fLRdVllj9cC+Vp/i9YgDx2fhz3+PoO49NG/tKYIU3rYXHPLs59BpUgZjNbzoMu7l+EHIFtOlWPnbB9lAF+oR1BqsZU0E03DJXDPHRTa38=","DNSKEY 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. HKdZLZrk91JbwN7o3W8rYyQUnBAFlbBPEjXu9Z2dI+TqSXEIYcWhZ+lJo+ZY6B0mViI1pyFzUnTgfvSFVNjj5yvOWDSX+QsG+dR/7/MqfER2/x0sEzed3AiLrw5A6bCyyqDs5It+QDz59JJYhvejskq21Rv+FnkulclaoPBWQmo="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 20 7200 900 1209600 3600"],"signatures":["SOA 8 2 3600 20270107021451 20261224021451 12404 nsec3.example. OWaZM+0O0E7BgAM864CD7Tl/uKZF4vnyWfKMcKaV8EFzJDp5/2PTyLkGOqz+Z9YCIjOnogulPxVmmh9gvhSLjCi9qxP0FsXk9r8T4yt9DayEvvOg9vs4wQLbEQ6lNYTmnmR/4z697ud8hEgitwvM2JBHGMbAmn5igxkGZpQarfM=","SOA 8 2 3600 20270107021451 20261224021451 32756 nsec3.example. mz93my7hd7EQgMPl2FzNkex7JkVOM8M+bdb74gOsOZx8OBFmCrxIJesnfsXwT8q0+qrDfCPBHpFE7D1FAB5366uYhpZRjUCXnUAvBxAG7YueNj9wyS3hTzHq6yCUiihuvMvtdqUF18ijf6Ki5Z55AZ7lLQ0/48ugh8EFtrxVV6U="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
15	replayed.example.	2026-12-25 02:14:55.110692+00	rescan	registry	update	\N	Every server asks for a DS set with keys 18481, 23788, signed by a key that the present set names.	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29"}	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"}	f	{"domain":"replayed.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 18481 replayed.example. qZtzfgm/4f8Ovy2ADDPQ9zPbN/VkdCQEvyZiF6tSvAeLG0hSFPc5z88DjcXfIRhe0GN3amJkyQ2TDRpgkYeiAg==","CDS 15 2 3600 20270107021451 20261224021451 23788 replayed.example. kUoTjVW9XM8loHS9bi+gVt/RRHSt+Vlb12t7WkIA0JihFYZ5pqeqt+GTVv1bPPk+fNJ5P3/kbqiiNrmusznQBw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs=","257 3 15 /SfZiLWQmPl5qzy+U7Di2ETaas737KgExY4wHOixGLc="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 18481 replayed.example. dPYsX+ZvzC71JD/eeC71TCZKGaPQHFFLohsIdqvrXGiO0kRVVaPKR3CP6xZeyNVIpfdH8EcSe5ggco4SE+w8BQ==","CDNSKEY 15 2 3600 20270107021451 20261224021451 23788 replayed.example. BlHKr0+T4C3q2CQtEN4MZB2JaR8+GSrWr/nEJJU9+9isApPkvpY7AqR/0vpBXAeHYOp1fq8WBubf8W1XjszGBQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs=","257 3 15 /SfZiLWQmPl5qzy+U7Di2ETaas737KgExY4wHOixGLc="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 18481 replayed.example. kAAuOWxVSo6hkezy0x16nyfcMlDJaJrN809fNgs3jD5IIVCjlwYpiFxy4e2NAt8sc3fwiQP2QEcvCaJQUjFeCw==","DNSKEY 15 2 3600 20270107021451 20261224021451 23788 replayed.example. kDqCrVvbGgzXZcpSlVCBAE8kfZwhgPXtKyo7kwA5nsOlLHeamhGKm79xpMYL+I8Pd0XlnmBvC23jG0UA2C1MCQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 10 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 18481 replayed.example. cXNvHeG4byoO/ie8LLYoKoETBQeGHw66Ek91cASUSSRmiyXJHBe0gGO4XnZ7foHJkqwDbUCVPgIBrhak3O6pBQ==","SOA 15 2 3600 20270107021451 20261224021451 23788 replayed.example. VkmR3NSLHCzH8DPT6KqOsvFpxt5yKobYVyePueGXRrSHqAXgr1LodWxGQdZ7Hw+PavyPLSHt/AEUEIEbgiv/BQ=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 18481 replayed.example. qZtzfgm/4f8Ovy2ADDPQ9zPbN/VkdCQEvyZiF6tSvAeLG0hSFPc5z88DjcXfIRhe0GN3amJkyQ2TDRpgkYeiAg==","CDS 15 2 3600 20270107021451 20261224021451 23788 replayed.example. kUoTjVW9XM8loHS9bi+gVt/RRHSt+Vlb12t7WkIA0JihFYZ5pqeqt+GTVv1bPPk+fNJ5P3/kbqiiNrmusznQBw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs=","257 3 15 /SfZiLWQmPl5qzy+U7Di2ETaas737KgExY4wHOixGLc="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 18481 replayed.example. dPYsX+ZvzC71JD/eeC71TCZKGaPQHFFLohsIdqvrXGiO0kRVVaPKR3CP6xZeyNVIpfdH8EcSe5ggco4SE+w8BQ==","CDNSKEY 15 2 3600 20270107021451 20261224021451 23788 replayed.example. BlHKr0+T4C3q2CQtEN4MZB2JaR8+GSrWr/nEJJU9+9isApPkvpY7AqR/0vpBXAeHYOp1fq8WBubf8W1XjszGBQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs=","257 3 15 /SfZiLWQmPl5qzy+U7Di2ETaas737KgExY4wHOixGLc="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 18481 replayed.example. kAAuOWxVSo6hkezy0x16nyfcMlDJaJrN809fNgs3jD5IIVCjlwYpiFxy4e2NAt8sc3fwiQP2QEcvCaJQUjFeCw==","DNSKEY 15 2 3600 20270107021451 20261224021451 23788 replayed.example. kDqCrVvbGgzXZcpSlVCBAE8kfZwhgPXtKyo7kwA5nsOlLHeamhGKm79xpMYL+I8Pd0XlnmBvC23jG0UA2C1MCQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 10 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 18481 replayed.example. cXNvHeG4byoO/ie8LLYoKoETBQeGHw66Ek91cASUSSRmiyXJHBe0gGO4XnZ7foHJkqwDbUCVPgIBrhak3O6pBQ==","SOA 15 2 3600 20270107021451 20261224021451 23788 replayed.example. VkmR3NSLHCzH8DPT6KqOsvFpxt5yKobYVyePueGXRrSHqAXgr1LodWxGQdZ7Hw+PavyPLSHt/AEUEIEbgiv/BQ=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
16	rolled.example.	2026-12-25 02:14:55.118576+00	rescan	registry	update	\N	Every server asks for a DS set with key 58989, signed by a key that the present set names.	{"39785 15 2 0B6EE4D19D7B425594C788B37184CC2CEC469C875331B5D81D417CA4422F3804"}	{"58989 15 2 0409AA827D7251DFEECD2C73D85B01EBA7A1674FB6FD7C6AB5FB04AE00667F30"}	f	{"domain":"rolled.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["39785 15 2 0B6EE4D19D7B425594C788B37184CC2CEC469C875331B5D81D417CA4422F3804"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["58989 15 2 0409AA827D7251DFEECD2C73D85B01EBA7A1674FB6FD7C6AB5FB04AE00667F30"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 39785 rolled.example. S3HzEE/0LxRgwOy70hYg8tDYIKIP9Fo5YtUDMWlQ/ftIlwC2+5sUmaBgKb+hrd6Vn9rd/T4oeMSGXmNmgo++CQ==","CDS 15 2 3600 20270107021451 20261224021451 58989 rolled.example. 7F3Z6eE7E3wLsq81v/z3zsA9cwckHIry7qNifWQkrs/PJ3rvBeeiYe4YFuWDQF0jINTYT6yb1iBF4xqb4Qx8AA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 pWThDcu/GvABeQqpNEnT8akqWJTMGcASkW/KwtX+oME="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 39785 rolled.example. atd6wMrcEnfSp8g4oEkfpeK3/X1hqAvp1MM6LtsexogDaVDkt3dmtmVlfjOBKWmuUXzuYYIbqYUafd1Q4KqzCQ==","CDNSKEY 15 2 3600 20270107021451 20261224021451 58989 rolled.example. BCUE0eqBMJmSfeVOYn8lNhe73yHZvXxC4FP+gPi1kg8e80V0Y54o+PVg0CtkhbAk6dGC7xNtXJLqDENANmxeAg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 nfIgg1uQ10B8RGRYq2v20Sx29Y5cynuwoMjNER2YnUU=","257 3 15 pWThDcu/GvABeQqpNEnT8akqWJTMGcASkW/KwtX+oME="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 39785 rolled.example. x9o6CrhomrmbHO1Tbg1utvNyGoUEsCBicsYDaI6b2mhEcEA+mQdqCiG32oQk++1PtLgM35FGSrsaCabt3t3YBA==","DNSKEY 15 2 3600 20270107021451 20261224021451 58989 rolled.example. oGcXbnMtCec1Lou+oapwcbE5gH2D67dwNijhQBchFGbupXHlevpp+Fs/lcvUrAxARnbDI+2WmDjN8c/fMQfxCg=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 9 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 39785 rolled.example. bf9HlB/A/L9EONhCP3vheaL/wt6zZJ/MktV8jYjVWS0iQLyFe9gX9HD0fnW7juov+aqGAM2FGHlEOd0oxFchCw==","SOA 15 2 3600 20270107021451 20261224021451 58989 rolled.example. +CqMn06nuAETHDByBUK9eT/JkpKwhtvllZW0v+5fpxAs/aj4kYjZkMf5B0Biu8Ur1fHsiZ8o7kPN+MtsdfIvAg=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["58989 15 2 0409AA827D7251DFEECD2C73D85B01EBA7A1674FB6FD7C6AB5FB04AE00667F30"],"signatures":["CDS 15 2 3600 20270107021451 20261224021451 39785 rolled.example. S3HzEE/0LxRgwOy70hYg8tDYIKIP9Fo5YtUDMWlQ/ftIlwC2+5sUmaBgKb+hrd6Vn9rd/T4oeMSGXmNmgo++CQ==","CDS 15 2 3600 20270107021451 20261224021451 58989 rolled.example. 7F3Z6eE7E3wLsq81v/z3zsA9cwckHIry7qNifWQkrs/PJ3rvBeeiYe4YFuWDQF0jINTYT6yb1iBF4xqb4Qx8AA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 pWThDcu/GvABeQqpNEnT8akqWJTMGcASkW/KwtX+oME="],"signatures":["CDNSKEY 15 2 3600 20270107021451 20261224021451 39785 rolled.example. atd6wMrcEnfSp8g4oEkfpeK3/X1hqAvp1MM6LtsexogDaVDkt3dmtmVlfjOBKWmuUXzuYYIbqYUafd1Q4KqzCQ==","CDNSKEY 15 2 3600 20270107021451 20261224021451 58989 rolled.example. BCUE0eqBMJmSfeVOYn8lNhe73yHZvXxC4FP+gPi1kg8e80V0Y54o+PVg0CtkhbAk6dGC7xNtXJLqDENANmxeAg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 nfIgg1uQ10B8RGRYq2v20Sx29Y5cynuwoMjNER2YnUU=","257 3 15 pWThDcu/GvABeQqpNEnT8akqWJTMGcASkW/KwtX+oME="],"signatures":["DNSKEY 15 2 3600 20270107021451 20261224021451 39785 rolled.example. x9o6CrhomrmbHO1Tbg1utvNyGoUEsCBicsYDaI6b2mhEcEA+mQdqCiG32oQk++1PtLgM35FGSrsaCabt3t3YBA==","DNSKEY 15 2 3600 20270107021451 20261224021451 58989 rolled.example. oGcXbnMtCec1Lou+oapwcbE5gH2D67dwNijhQBchFGbupXHlevpp+Fs/lcvUrAxARnbDI+2WmDjN8c/fMQfxCg=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 9 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021451 20261224021451 39785 rolled.example. bf9HlB/A/L9EONhCP3vheaL/wt6zZJ/MktV8jYjVWS0iQLyFe9gX9HD0fnW7juov+aqGAM2FGHlEOd0oxFchCw==","SOA 15 2 3600 20270107021451 20261224021451 58989 rolled.example. +CqMn06nuAETHDByBUK9eT/JkpKwhtvllZW0v+5fpxAs/aj4kYjZkMf5B0Biu8Ur1fHsiZ8o7kPN+MtsdfIvAg=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
17	deleted.example.	2026-12-25 02:14:55.119237+00	rescan	registry	delete	\N	Every server asks to remove the DS set, signed by a key that the present set names.	{"12932 13 2 03F8A0DBA25CBA0966F38B4BD5D53EF309093B5307F530D8BBA8C5F2B6023956"}	{}	f	{"domain":"deleted.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["12932 13 2 03F8A0DBA25CBA0966F38B4BD5D53EF309093B5307F530D8BBA8C5F2B6023956"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["0 0 0 00"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 12932 deleted.example. qiBTSC0qRElykWQmbTZweK16MulEdNn7UnFMYjF+CUw6+4L6cK+N4Mm/5h/+HTleTc5SCY1igJohhtAXKIDNxg=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["0 3 0 AA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 12932 deleted.example. Sovvi8x83Ape8eFDm3N4iwWkoknrWMvrukl/C/sPpA3ii4frOfprGbrLUR7jo8cSLuDqlHhZB8jV/Q5YVHD4bA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 QKyor4i6XMuxkDy8hbuE66AoZlHCX1TnRax8BbyRd+vMT8BWwFQzx0kI/oBmovWNqXmh+8hG7/X5xlv5z3sFRg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 12932 deleted.example. dPhLyTmoJMLIgCvUCwTsQAmBlCVgZmPAjX/37SBTfoekRygcDodUGOgdsMFh7xTk5dewZ6GLghbN4fIi+N4rDQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 19 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 12932 deleted.example. q+yphHQFXCxY1KU1uQ6UODLfA0ONQvDEKMYOGcyErYS0sALk6+nQ9wSbHU1mvQ9J2V6Y8McwMWeqbKUwdcFGRg=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["0 0 0 00"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 12932 deleted.example. qiBTSC0qRElykWQmbTZweK16MulEdNn7UnFMYjF+CUw6+4L6cK+N4Mm/5h/+HTleTc5SCY1igJohhtAXKIDNxg=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["0 3 0 AA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 12932 deleted.example. Sovvi8x83Ape8eFDm3N4iwWkoknrWMvrukl/C/sPpA3ii4frOfprGbrLUR7jo8cSLuDqlHhZB8jV/Q5YVHD4bA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 QKyor4i6XMuxkDy8hbuE66AoZlHCX1TnRax8BbyRd+vMT8BWwFQzx0kI/oBmovWNqXmh+8hG7/X5xlv5z3sFRg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 12932 deleted.example. dPhLyTmoJMLIgCvUCwTsQAmBlCVgZmPAjX/37SBTfoekRygcDodUGOgdsMFh7xTk5dewZ6GLghbN4fIi+N4rDQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 19 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 12932 deleted.example. q+yphHQFXCxY1KU1uQ6UODLfA0ONQvDEKMYOGcyErYS0sALk6+nQ9wSbHU1mvQ9J2V6Y8McwMWeqbKUwdcFGRg=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"waived"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
18	departed.example.	2026-12-25 02:14:55.119599+00	rescan	registry	update	\N	Every server asks for a DS set with key 3823, signed by a key that the present set names.	{"9496 13 2 D710B078E4D1A02E350843F14CCC2768FFB6311A18B6BE9D9C66390C1B875AC1"}	{"3823 13 2 D46DD02DB7CDDCEE9C7375C61F1BD996A73AD6CF7A0A2C5B80AE8C917959D7C8"}	f	{"domain":"departed.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["9496 13 2 D710B078E4D1A02E350843F14CCC2768FFB6311A18B6BE9D9C66390C1B875AC1"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["3823 13 2 D46DD02DB7CDDCEE9C7375C61F1BD996A73AD6CF7A0A2C5B80AE8C917959D7C8"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 3823 departed.example. y9aN2gq0n0l9ks1sCKwdMtbXQM8X9G1mXxX8v6SpyJwoENi/QTUFbng8sSvx1NP3arrIEidbXc/zBNKlJeWeMQ==","CDS 13 2 3600 20270107021451 20261224021451 9496 departed.example. IDPZcSBXVxFbcndj1Y/2oZLHO+jnhmi8KOTkYum7VihcxKULPdYAXsbQWpqyBIbklhqedmFGjihc7R45jNc7Yw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 cZXuPkhzVLe+pFdMpVoL8PqKmYB8lp8ZunS6H3Bey8r9u3IwTumrpJ7RBMCTIIkeBa2zmtrVhygzGliAe/qZBg=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 3823 departed.example. Xmlap5n7siuhIbiGxmAG9e02QbDbTHgE7uXQgqfaxr7hHe/t3XN6hf0/R8t2Id2Dj3i+VkD0ytXnG3IHieoPfg==","CDNSKEY 13 2 3600 20270107021451 20261224021451 9496 departed.example. JDUHVf075H11xAUY6AkrapxA7TlnN1o+6I2UD40roDvD+W5Tu4djY1F+1kGKzwdS+lzKCyypy3Ifqlf/IhVxsg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 NT4b+RerivEL8h4eZ/wdb/nlhHcCBiuINFeSKZhcgYy4Fh/t67r9rphxRoCW5HpkkSapfiH2CoyE/Jiy6PbR7g==","257 3 13 cZXuPkhzVLe+pFdMpVoL8PqKmYB8lp8ZunS6H3Bey8r9u3IwTumrpJ7RBMCTIIkeBa2zmtrVhygzGliAe/qZBg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 3823 departed.example. OxcDM0UIuY5LKx1KEBKO3ZlCIY7b02CCzuvBmp3e8yZd6Sh2NfNPP1Cn9T3ozKb6wPsmniVuLqEPo5GcWzr/Hg==","DNSKEY 13 2 3600 20270107021451 20261224021451 9496 departed.example. 6ktdE3IuHHnGfZUfsTzzBZIHieVQ/u0iDgOLW6SiArKKH2/j2ueiN/XbSNdk84+iszuKd/j207rKaDjApmNPFQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 23 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 3823 departed.example. XBFXc+3CC/R5hnbsegJgSucM8UY9ZsI1aLr5pjyPfkl5a9BXLmsbnQ047fsttVLwruVVJHocSPqwnXzOBKeM9g==","SOA 13 2 3600 20270107021451 20261224021451 9496 departed.example. GO4XX3vOpiXmjZnE7TXce9pkXbMlPLXBOEscQZLg0/kxTGzCcvOhu6NRA5ay3bPxzdn7WohiK1Gr7WHyu/0AUw=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["3823 13 2 D46DD02DB7CDDCEE9C7375C61F1BD996A73AD6CF7A0A2C5B80AE8C917959D7C8"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 3823 departed.example. y9aN2gq0n0l9ks1sCKwdMtbXQM8X9G1mXxX8v6SpyJwoENi/QTUFbng8sSvx1NP3arrIEidbXc/zBNKlJeWeMQ==","CDS 13 2 3600 20270107021451 20261224021451 9496 departed.example. IDPZcSBXVxFbcndj1Y/2oZLHO+jnhmi8KOTkYum7VihcxKULPdYAXsbQWpqyBIbklhqedmFGjihc7R45jNc7Yw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 cZXuPkhzVLe+pFdMpVoL8PqKmYB8lp8ZunS6H3Bey8r9u3IwTumrpJ7RBMCTIIkeBa2zmtrVhygzGliAe/qZBg=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 3823 departed.example. Xmlap5n7siuhIbiGxmAG9e02QbDbTHgE7uXQgqfaxr7hHe/t3XN6hf0/R8t2Id2Dj3i+VkD0ytXnG3IHieoPfg==","CDNSKEY 13 2 3600 20270107021451 20261224021451 9496 departed.example. JDUHVf075H11xAUY6AkrapxA7TlnN1o+6I2UD40roDvD+W5Tu4djY1F+1kGKzwdS+lzKCyypy3Ifqlf/IhVxsg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 NT4b+RerivEL8h4eZ/wdb/nlhHcCBiuINFeSKZhcgYy4Fh/t67r9rphxRoCW5HpkkSapfiH2CoyE/Jiy6PbR7g==","257 3 13 cZXuPkhzVLe+pFdMpVoL8PqKmYB8lp8ZunS6H3Bey8r9u3IwTumrpJ7RBMCTIIkeBa2zmtrVhygzGliAe/qZBg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 3823 departed.example. OxcDM0UIuY5LKx1KEBKO3ZlCIY7b02CCzuvBmp3e8yZd6Sh2NfNPP1Cn9T3ozKb6wPsmniVuLqEPo5GcWzr/Hg==","DNSKEY 13 2 3600 20270107021451 20261224021451 9496 departed.example. 6ktdE3IuHHnGfZUfsTzzBZIHieVQ/u0iDgOLW6SiArKKH2/j2ueiN/XbSNdk84+iszuKd/j207rKaDjApmNPFQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 23 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 3823 departed.example. XBFXc+3CC/R5hnbsegJgSucM8UY9ZsI1aLr5pjyPfkl5a9BXLmsbnQ047fsttVLwruVVJHocSPqwnXzOBKeM9g==","SOA 13 2 3600 20270107021451 20261224021451 9496 departed.example. GO4XX3vOpiXmjZnE7TXce9pkXbMlPLXBOEscQZLg0/kxTGzCcvOhu6NRA5ay3bPxzdn7WohiK1Gr7WHyu/0AUw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
19	forged.example.	2026-12-25 02:14:55.120054+00	rescan	registry	rejected	not-authenticated	ns2.example.org. (127.53.1.2) serves no usable key that the present DS set names (key 50035). Publish and sign with such a key or, if it is lost, have the registrar replace the DS set.	{"50035 13 2 932AF110CA37436CD70057576BE30376B65A40E5AF3B4C050E4279E2BF37A6F1"}	{"50035 13 2 932AF110CA37436CD70057576BE30376B65A40E5AF3B4C050E4279E2BF37A6F1"}	f	{"domain":"forged.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["50035 13 2 932AF110CA37436CD70057576BE30376B65A40E5AF3B4C050E4279E2BF37A6F1"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["41715 13 2 7B938C7427FF87858E3399637B31506B5D9A76B928B8AA8A03F015E8373C8B14"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 41715 forged.example. Dg67QH9UuU2NB0jHNSjRwXzm+t5Al7+Eik23l3Xu0Yy25p64EkUa4ixe2nrwQtf74Dv0b4ihkhw/G/UIjKEQ8g=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 CBY84K8rJz6PC6az5T94SHQFOFnm8tNuthDJ1H1LN9ho/6Iia5CMcw/XIcB8crU6t7LJMa2GM5FaTC8a39siyw=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 41715 forged.example. EAzxTvMqVMFN9MMVPPG3mhUqe14m/mtNhsePIQdYhWyXggSYQxMge1WGlFks1IdGvQxKf/L7FH/cP4x3jQoVlg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 CBY84K8rJz6PC6az5T94SHQFOFnm8tNuthDJ1H1LN9ho/6Iia5CMcw/XIcB8crU6t7LJMa2GM5FaTC8a39siyw=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 41715 forged.example. Z44XELySN2zvWCiFfozYJuN4IeyBmYaPLAuYS8O0BLdK+wZnJSupeqNWsU/iuDSC4znqokuAyemdq0oPyfcK0g=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 38 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 41715 forged.example. 2951Cv2vlGI5RKiW0i+h+gDInDBBhCu8QtxjNzS4VmV/pGgN7+/YlXDR0k+Ym2UisKGWiNLc5AgAjFS0nY5OPQ=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["41715 13 2 7B938C7427FF87858E3399637B31506B5D9A76B928B8AA8A03F015E8373C8B14"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 41715 forged.example. Dg67QH9UuU2NB0jHNSjRwXzm+t5Al7+Eik23l3Xu0Yy25p64EkUa4ixe2nrwQtf74Dv0b4ihkhw/G/UIjKEQ8g=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 CBY84K8rJz6PC6az5T94SHQFOFnm8tNuthDJ1H1LN9ho/6Iia5CMcw/XIcB8crU6t7LJMa2GM5FaTC8a39siyw=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 41715 forged.example. EAzxTvMqVMFN9MMVPPG3mhUqe14m/mtNhsePIQdYhWyXggSYQxMge1WGlFks1IdGvQxKf/L7FH/cP4x3jQoVlg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 CBY84K8rJz6PC6az5T94SHQFOFnm8tNuthDJ1H1LN9ho/6Iia5CMcw/XIcB8crU6t7LJMa2GM5FaTC8a39siyw=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 41715 forged.example. Z44XELySN2zvWCiFfozYJuN4IeyBmYaPLAuYS8O0BLdK+wZnJSupeqNWsU/iuDSC4znqokuAyemdq0oPyfcK0g=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 38 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 41715 forged.example. 2951Cv2vlGI5RKiW0i+h+gDInDBBhCu8QtxjNzS4VmV/pGgN7+/YlXDR0k+Ym2UisKGWiNLc5AgAjFS0nY5OPQ=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"stopped"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
20	glued.example.	2026-12-25 02:14:55.130021+00	rescan	registry	rejected	not-authenticated	ns.glued.example. (127.53.1.1) serves no usable key that the present DS set names (key 60159). Publish and sign with such a key or, if it is lost, have the registrar replace the DS set.	{"60159 13 2 A51BDE3AB6A4225AC0E98BAE35F11F88BEFEF21D2A9B6A2992F9FF37409372A8"}	{"60159 13 2 A51BDE3AB6A4225AC0E98BAE35F11F88BEFEF21D2A9B6A2992F9FF37409372A8"}	f	{"domain":"glued.example.","time":1798164895,"name_servers":["ns.glued.example.","ns1.example.net."],"ds":["60159 13 2 A51BDE3AB6A4225AC0E98BAE35F11F88BEFEF21D2A9B6A2992F9FF37409372A8"],"servers":[{"host":"ns.glued.example.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["54831 13 2 01981F023BB87BE43A3E8FBE47CF7C6D07948578F4EA89555588129F235B5C8B"],"signatures":["CDS 13 2 3600 20270107021452 20261224021452 54831 glued.example. 0VI2PmO4D3+BOQ65Jqz2pptwvJecS8UN/MSJ2CPEhAumYZuJ89nRhiohD6nZ11Ukn80gzURAIbVho/XMAplkqg=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 a9Qf9+PkaeKeCgZlsaaXgT1FnSa0hjsxQeD6QB8HFkWsAcw3r8x8LtEzgii66CRR/AaAaLzpinoz/bkKLzgYhw=="],"signatures":["CDNSKEY 13 2 3600 20270107021452 20261224021452 54831 glued.example. Vl57JRt/CJZsggh1tb5x7oRDxqU4TZWXfoseD+tR9GHNXrYJbQGpmFJtdQgRPKyW990kdzDIV+kLWiVYazK5wA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 a9Qf9+PkaeKeCgZlsaaXgT1FnSa0hjsxQeD6QB8HFkWsAcw3r8x8LtEzgii66CRR/AaAaLzpinoz/bkKLzgYhw=="],"signatures":["DNSKEY 13 2 3600 20270107021452 20261224021452 54831 glued.example. s2SYS5ZHxIZqgZ3ck7CZLiDEMFzujRF1vd3H0OY5YF8OBkLtM2ngEDOQK3mHdut78ATFR6WRI4tOLuIrWxxz+g=="],"denials":[],"tcp":false}}},{"host":"ns.glued.example.","our_fault":false,"address":null,"unheard":"could not be resolved in full (validation failure <ns.glued.example. A IN>: no keys have a DS with algorithm ECDSAP256SHA256 from 127.53.0.53 for key glued.example. while building chain of trust)","answers":{}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"stopped"},{"check":"authentication","result":"stopped"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
21	breaking.example.	2026-12-25 02:14:55.130134+00	rescan	registry	rejected	would-break	ns2.example.org. (127.53.1.2) serves no usable key of algorithm 13 that the new DS set names (key 12794), so the zone would stop validating. Publish the key and sign the DNSKEY RRset with it on every server first.	{"44822 13 2 A4FBB3C47E42022268843ABFB940E7C31474E79F5B8FCE4C1759EEFD27B0D575"}	{"44822 13 2 A4FBB3C47E42022268843ABFB940E7C31474E79F5B8FCE4C1759EEFD27B0D575"}	f	{"domain":"breaking.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["44822 13 2 A4FBB3C47E42022268843ABFB940E7C31474E79F5B8FCE4C1759EEFD27B0D575"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["12794 13 2 C18AC7530B52AB616D1AECE8A36AA8E1ED1AB097FD716C55A7DBA92C528D9479"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 44822 breaking.example. 1Q1/j6L9vKKXMkny/XgethGy3xg+AmsXt/i1L8sz38FZW9yxuPXDtSKjZZL+l4UdG8Eo5ON0/nFkWVk9dLgfuw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 2XTwEEXaH9xjsRB8V6NqDmJCZk2imvCNBIOEBmVXg+Gu4iylNjTFs0gJN/vFHmbrRA+8ATVE2AjfCMmrTq9zFQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 44822 breaking.example. 0es6/dDLWQBM+2ptaP6H+hnk0tWOUTQONSMpR7ZgBOXB3C0SaG7wD5sRzXznX2RRZt/RwLfL9Mqmf9MEw2RnPQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 36gDYfVW1GdLKqYWOS+sP7e11zbabCwnJ2oFGLoyDKFCf2weMqwG8JQeUxdmrKXVgaJ87q3ezaDlwJnORcmDXg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 44822 breaking.example. 4mXgSMg5tBzASdrdv2ga7zMbVTW29S4i+Qp27UE/RAF/LEW4BBI2J9zdaF79kTIiSrdCeudC6VEBqQYTr24UQQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 32 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 44822 breaking.example. bSk3Z+imVNnUxY1eCL8sGb52aSLUeXH2X0DAUe6TRKgWLYZljnf5oKO12ibXF1noP7uJ2j/aolVqq2oWhUHBIA=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["12794 13 2 C18AC7530B52AB616D1AECE8A36AA8E1ED1AB097FD716C55A7DBA92C528D9479"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 44822 breaking.example. 1Q1/j6L9vKKXMkny/XgethGy3xg+AmsXt/i1L8sz38FZW9yxuPXDtSKjZZL+l4UdG8Eo5ON0/nFkWVk9dLgfuw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 2XTwEEXaH9xjsRB8V6NqDmJCZk2imvCNBIOEBmVXg+Gu4iylNjTFs0gJN/vFHmbrRA+8ATVE2AjfCMmrTq9zFQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 44822 breaking.example. 0es6/dDLWQBM+2ptaP6H+hnk0tWOUTQONSMpR7ZgBOXB3C0SaG7wD5sRzXznX2RRZt/RwLfL9Mqmf9MEw2RnPQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 36gDYfVW1GdLKqYWOS+sP7e11zbabCwnJ2oFGLoyDKFCf2weMqwG8JQeUxdmrKXVgaJ87q3ezaDlwJnORcmDXg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 44822 breaking.example. 4mXgSMg5tBzASdrdv2ga7zMbVTW29S4i+Qp27UE/RAF/LEW4BBI2J9zdaF79kTIiSrdCeudC6VEBqQYTr24UQQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 32 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 44822 breaking.example. bSk3Z+imVNnUxY1eCL8sGb52aSLUeXH2X0DAUe6TRKgWLYZljnf5oKO12ibXF1noP7uJ2j/aolVqq2oWhUHBIA=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"stopped"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
22	broken.example.	2026-12-25 02:14:55.130216+00	rescan	registry	unchanged	ds-broken	The present DS set (key 26174) does not validate the zone on ns1.example.net. (127.53.1.1): the DNSKEY RRset has no such key that is usable. Sign it with a key that the DS set names, or have the registrar replace or remove the DS set.	{"26174 13 2 237821BF3B2A3045EE5CDD66DF23E8B39C20E00F97229DB498456F80F7F0989D"}	{"26174 13 2 237821BF3B2A3045EE5CDD66DF23E8B39C20E00F97229DB498456F80F7F0989D"}	f	{"domain":"broken.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["26174 13 2 237821BF3B2A3045EE5CDD66DF23E8B39C20E00F97229DB498456F80F7F0989D"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":[],"signatures":[],"denials":[{"owner":"broken.example.","type":"NSEC","records":["broken.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 7002 broken.example. BZhntnVlYhHksYOBkkYgfYelIB6weMhn64rm1+6zIcVuhYtaD4w5lEZmyy+RFCHZIZvCs9BVWVkPpQtN51UJxA=="]}],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"broken.example.","type":"NSEC","records":["broken.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 7002 broken.example. BZhntnVlYhHksYOBkkYgfYelIB6weMhn64rm1+6zIcVuhYtaD4w5lEZmyy+RFCHZIZvCs9BVWVkPpQtN51UJxA=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 oL3B+9vqXMRX0pDCV8j8hmQwAXYShvpVIlgBLP1HJaSLSdlMLh9tbdOfXsULc92FVyCmyuY6DDpWjLk9UekYeA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 7002 broken.example. TASDh/Qd+QgJ2VYwWlRZTZpt5VQWnUVRpNNUGUj2NkBRKXgNMJYm7ocRdoU3TlHYeAKgqK1aUOkjInj66ZSe/A=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":[],"signatures":[],"denials":[{"owner":"broken.example.","type":"NSEC","records":["broken.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 7002 broken.example. BZhntnVlYhHksYOBkkYgfYelIB6weMhn64rm1+6zIcVuhYtaD4w5lEZmyy+RFCHZIZvCs9BVWVkPpQtN51UJxA=="]}],"tcp":false},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"broken.example.","type":"NSEC","records":["broken.example. NS SOA RRSIG NSEC DNSKEY"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 7002 broken.example. BZhntnVlYhHksYOBkkYgfYelIB6weMhn64rm1+6zIcVuhYtaD4w5lEZmyy+RFCHZIZvCs9BVWVkPpQtN51UJxA=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 oL3B+9vqXMRX0pDCV8j8hmQwAXYShvpVIlgBLP1HJaSLSdlMLh9tbdOfXsULc92FVyCmyuY6DDpWjLk9UekYeA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 7002 broken.example. TASDh/Qd+QgJ2VYwWlRZTZpt5VQWnUVRpNNUGUj2NkBRKXgNMJYm7ocRdoU3TlHYeAKgqK1aUOkjInj66ZSe/A=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"stopped"},{"check":"form","result":"not-reached"},{"check":"consistency","result":"not-reached"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
23	crowded.example.	2026-12-25 02:14:55.149808+00	rescan	registry	rejected	over-limit	ns1.example.net. (127.53.1.1) serves 33 CDS records, and the limit is 32. Remove those that are not needed.	{"38404 13 2 7E0AD4321C12F7D657654EA2B5930B47B89E81E0D31111D9EA94C2068D9CE9F9"}	{"38404 13 2 7E0AD4321C12F7D657654EA2B5930B47B89E81E0D31111D9EA94C2068D9CE9F9"}	f	{"domain":"crowded.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["38404 13 2 7E0AD4321C12F7D657654EA2B5930B47B89E81E0D31111D9EA94C2068D9CE9F9"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["0 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","1 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","2 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","3 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","5 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","6 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","9 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","11 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","12 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","13 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","14 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","15 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","16 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","17 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","18 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","19 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","20 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","21 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","22 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","23 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","24 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","25 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","26 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","27 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","28 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","29 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","30 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","31 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","32 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 38404 crowded.example. B17X9kSASRC3552SfIoWtQrMW+/LTUqrg838RwKrReRfOpmtUqCL5z+XkvDq/7YHOLloqIPqYvd1R8MftyI2HA=="],"denials":[],"tcp":true},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"crowded.example.","type":"NSEC","records":["crowded.example. NS SOA RRSIG NSEC DNSKEY CDS"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 38404 crowded.example. UkdPW3C4e2d9CqKPEhn0bnQypM8mgoCME4GsbDbot/IFcWd01C2E5tI/xgMWEMUBpqNilwaldatBB/9pp3l9Cw=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 Hhht76s5zuCfy22U9qob0Rshmu/3q/Dy8UPeBJxJ6bklikg8v0y0g54ERZ9JI/zxfxYweE5mUBo6EmEe0CmzQg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 38404 crowded.example. +i8+WJ2cxqgArsWlrqUWk2Cp+lPgJ0aK3cgppYcLBGVRitdxqU1uhl2+pcWbrlroxiZuvWKcCBYnIXBek/kacA=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["0 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","1 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","2 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","3 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","5 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","6 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","9 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","11 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","12 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","13 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","14 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","15 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","16 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","17 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","18 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","19 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","20 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","21 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","22 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","23 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","24 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","25 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","26 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","27 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","28 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","29 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","30 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","31 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB","32 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 38404 crowded.example. B17X9kSASRC3552SfIoWtQrMW+/LTUqrg838RwKrReRfOpmtUqCL5z+XkvDq/7YHOLloqIPqYvd1R8MftyI2HA=="],"denials":[],"tcp":true},"CDNSKEY":{"records":[],"signatures":[],"denials":[{"owner":"crowded.example.","type":"NSEC","records":["crowded.example. NS SOA RRSIG NSEC DNSKEY CDS"],"signatures":["NSEC 13 2 3600 20270107021451 20261224021451 38404 crowded.example. UkdPW3C4e2d9CqKPEhn0bnQypM8mgoCME4GsbDbot/IFcWd01C2E5tI/xgMWEMUBpqNilwaldatBB/9pp3l9Cw=="]}],"tcp":false},"DNSKEY":{"records":["257 3 13 Hhht76s5zuCfy22U9qob0Rshmu/3q/Dy8UPeBJxJ6bklikg8v0y0g54ERZ9JI/zxfxYweE5mUBo6EmEe0CmzQg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 38404 crowded.example. +i8+WJ2cxqgArsWlrqUWk2Cp+lPgJ0aK3cgppYcLBGVRitdxqU1uhl2+pcWbrlroxiZuvWKcCBYnIXBek/kacA=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"stopped"},{"check":"consistency","result":"not-reached"},{"check":"wanted-set","result":"not-reached"},{"check":"change","result":"not-reached"},{"check":"algorithms","result":"not-reached"},{"check":"all-heard","result":"not-reached"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
25	unvouched.example.	2026-12-25 02:14:55.28149+00	rescan	registry	rejected	bootstrap-unauthenticated	_dsboot.unvouched.example._signal.ns1.example.net. has no CDS or CDNSKEY record. The DNS operator must publish the child's CDS and CDNSKEY records there, in a signed zone (RFC 9615 section 4.1).	{}	{}	f	{"domain":"unvouched.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["50957 13 2 7BB70FD1366EC4CD784FB5C472BCB9BCFF4371ADF1DAFE77652341D8CF300258"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. v5zKyx/J9cxnd9XMJjLZVT0dwIbsh8KMM+NvtjGKyYaroIEOLPWD46N583O2Jz0MNpvoQCN4LeZSY2RxAVGriw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 rSUkcy1lwrrQOvphcPiNyZFth/zJ0+YflyXLm5ATSB0Il54eEQk2Fb4VDyarjIvQvZgMZyLcfXTo0jQEJqSTXw=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. ymc3eJ6TIyin9FMb1W4Sa9QXZd/dcVtzV+j0NGhrUVGYL2PwL4FIPv/dbMAf8+tnP0/UcSDRITLe221CRexZLg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 rSUkcy1lwrrQOvphcPiNyZFth/zJ0+YflyXLm5ATSB0Il54eEQk2Fb4VDyarjIvQvZgMZyLcfXTo0jQEJqSTXw=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. 1QCxu+RRYGiRf7w/m6XuyjP1OBKRnq23zMbWGdMsCrbZ2L5fyOo1+4249HotaUITSAuZXcTC2LYrLFBvnZhzxw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 29 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. Xv/s9y58TkjPPzfub6aSZdhcyLKSVUzzOZH7Xc3S2LCuCvQg3oyQ2fAnOz/W3k8D7Sw+56GP/eBFsSjYb0ehlQ=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["50957 13 2 7BB70FD1366EC4CD784FB5C472BCB9BCFF4371ADF1DAFE77652341D8CF300258"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. v5zKyx/J9cxnd9XMJjLZVT0dwIbsh8KMM+NvtjGKyYaroIEOLPWD46N583O2Jz0MNpvoQCN4LeZSY2RxAVGriw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 rSUkcy1lwrrQOvphcPiNyZFth/zJ0+YflyXLm5ATSB0Il54eEQk2Fb4VDyarjIvQvZgMZyLcfXTo0jQEJqSTXw=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. ymc3eJ6TIyin9FMb1W4Sa9QXZd/dcVtzV+j0NGhrUVGYL2PwL4FIPv/dbMAf8+tnP0/UcSDRITLe221CRexZLg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 rSUkcy1lwrrQOvphcPiNyZFth/zJ0+YflyXLm5ATSB0Il54eEQk2Fb4VDyarjIvQvZgMZyLcfXTo0jQEJqSTXw=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. 1QCxu+RRYGiRf7w/m6XuyjP1OBKRnq23zMbWGdMsCrbZ2L5fyOo1+4249HotaUITSAuZXcTC2LYrLFBvnZhzxw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 29 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 50957 unvouched.example. Xv/s9y58TkjPPzfub6aSZdhcyLKSVUzzOZH7Xc3S2LCuCvQg3oyQ2fAnOz/W3k8D7Sw+56GP/eBFsSjYb0ehlQ=="],"denials":[],"tcp":false}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"stopped"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
26	booted.example.	2026-12-25 02:14:55.281636+00	rescan	registry	bootstrap	\N	Every server asks for a DS set with key 32648, and the DNS operator vouches for it (RFC 9615).	{}	{"32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"}	f	{"domain":"booted.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 32648 booted.example. It6if3Ux2ljAjsnhLvkoBQDtKo2uQVfzDMDFHkjCzQ7ayBU1gUmdlGrFtWNLbvZ1r83lU1RnWXuEKeEluPypQQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 eBTq9OJQv5xP11bLayMMMIy3JKN7iJlV/TbrAkeVyL/K/vBXum+JG4SQFh+PcLGLJzeL+JBtcAeWjMmhAKGqww=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 32648 booted.example. yOAiZo+zAaVrDu7zWvW0vgH+ypzYOMtCVstxw53m/qhsVJEYCVah0OuhVhLZHRTG8xvIKKMfCCzn4SE0tnXipg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 eBTq9OJQv5xP11bLayMMMIy3JKN7iJlV/TbrAkeVyL/K/vBXum+JG4SQFh+PcLGLJzeL+JBtcAeWjMmhAKGqww=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 32648 booted.example. jaVMo/4nButeo105YKYg2yeWlFFxFghZgQn6tmIGP1mh08RGA/TxWAjN5BiV/LWZmRdPhNf9Lz1AdRax7xJeuw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 16 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 32648 booted.example. aIetaJ68tHVLBBx+GIrqJ4HBCy+s56CvsiLkQvK4zX5iSwCl+YrybAwCuu2QlHmDmc1cluAPLaFAsOCVbtIuWQ=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 32648 booted.example. It6if3Ux2ljAjsnhLvkoBQDtKo2uQVfzDMDFHkjCzQ7ayBU1gUmdlGrFtWNLbvZ1r83lU1RnWXuEKeEluPypQQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 eBTq9OJQv5xP11bLayMMMIy3JKN7iJlV/TbrAkeVyL/K/vBXum+JG4SQFh+PcLGLJzeL+JBtcAeWjMmhAKGqww=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 32648 booted.example. yOAiZo+zAaVrDu7zWvW0vgH+ypzYOMtCVstxw53m/qhsVJEYCVah0OuhVhLZHRTG8xvIKKMfCCzn4SE0tnXipg=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 eBTq9OJQv5xP11bLayMMMIy3JKN7iJlV/TbrAkeVyL/K/vBXum+JG4SQFh+PcLGLJzeL+JBtcAeWjMmhAKGqww=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 32648 booted.example. jaVMo/4nButeo105YKYg2yeWlFFxFghZgQn6tmIGP1mh08RGA/TxWAjN5BiV/LWZmRdPhNf9Lz1AdRax7xJeuw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 16 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 32648 booted.example. aIetaJ68tHVLBBx+GIrqJ4HBCy+s56CvsiLkQvK4zX5iSwCl+YrybAwCuu2QlHmDmc1cluAPLaFAsOCVbtIuWQ=="],"denials":[],"tcp":false}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 eBTq9OJQv5xP11bLayMMMIy3JKN7iJlV/TbrAkeVyL/K/vBXum+JG4SQFh+PcLGLJzeL+JBtcAeWjMmhAKGqww=="]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 eBTq9OJQv5xP11bLayMMMIy3JKN7iJlV/TbrAkeVyL/K/vBXum+JG4SQFh+PcLGLJzeL+JBtcAeWjMmhAKGqww=="]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
27	expiring.example.	2026-12-25 02:14:55.282051+00	rescan	registry	bootstrap	\N	Every server asks for a DS set with key 4027, and the DNS operator vouches for it (RFC 9615).	{}	{"4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"}	f	{"domain":"expiring.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"],"signatures":["CDS 13 2 3600 20261225022950 20261211022950 4027 expiring.example. pPOfSpIbKdWBBHFSAB4nVs9Kr2mgjwt5UuelJaZ9h+i15khRmHhmxg42mu9qWi2t2XMg9e3gAMjpuE8pA2c4ew=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 XHxLINK1MUK9qMdjuDY4GyMz6C4gJmFytyiu9vqfLlzWw2OTB4+k+Gdl1HyEvmbrHQBG0wDoRpc5TibdMmWCVQ=="],"signatures":["CDNSKEY 13 2 3600 20261225022950 20261211022950 4027 expiring.example. RFKttZ1obqhgnbCi71iiShTRrtwveJBflNfEuJn326PRuqgy8tId0hQHBRv8zRLGKU4BlfuIVBHY7dTaD82QqA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 XHxLINK1MUK9qMdjuDY4GyMz6C4gJmFytyiu9vqfLlzWw2OTB4+k+Gdl1HyEvmbrHQBG0wDoRpc5TibdMmWCVQ=="],"signatures":["DNSKEY 13 2 3600 20261225022950 20261211022950 4027 expiring.example. scgv3uMkIJeMmF9CqJ9OW1/MhJ5eOW9uJk7KlCnMC/hXbSPcoEaALLY9wPllDU6mIEBWfTa2hdY7NLKewdfLTQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 39 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20261225022950 20261211022950 4027 expiring.example. V+VcUQ/SrOmNsC2hixzALXRFBRtiyXVQspMkxIAaPmq4tkzWY5WqAK7NyKh/inaEfj5Sr9tjmY1/PAPuC+69hA=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"],"signatures":["CDS 13 2 3600 20261225022950 20261211022950 4027 expiring.example. pPOfSpIbKdWBBHFSAB4nVs9Kr2mgjwt5UuelJaZ9h+i15khRmHhmxg42mu9qWi2t2XMg9e3gAMjpuE8pA2c4ew=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 XHxLINK1MUK9qMdjuDY4GyMz6C4gJmFytyiu9vqfLlzWw2OTB4+k+Gdl1HyEvmbrHQBG0wDoRpc5TibdMmWCVQ=="],"signatures":["CDNSKEY 13 2 3600 20261225022950 20261211022950 4027 expiring.example. RFKttZ1obqhgnbCi71iiShTRrtwveJBflNfEuJn326PRuqgy8tId0hQHBRv8zRLGKU4BlfuIVBHY7dTaD82QqA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 XHxLINK1MUK9qMdjuDY4GyMz6C4gJmFytyiu9vqfLlzWw2OTB4+k+Gdl1HyEvmbrHQBG0wDoRpc5TibdMmWCVQ=="],"signatures":["DNSKEY 13 2 3600 20261225022950 20261211022950 4027 expiring.example. scgv3uMkIJeMmF9CqJ9OW1/MhJ5eOW9uJk7KlCnMC/hXbSPcoEaALLY9wPllDU6mIEBWfTa2hdY7NLKewdfLTQ=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 39 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20261225022950 20261211022950 4027 expiring.example. V+VcUQ/SrOmNsC2hixzALXRFBRtiyXVQspMkxIAaPmq4tkzWY5WqAK7NyKh/inaEfj5Sr9tjmY1/PAPuC+69hA=="],"denials":[],"tcp":false}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 XHxLINK1MUK9qMdjuDY4GyMz6C4gJmFytyiu9vqfLlzWw2OTB4+k+Gdl1HyEvmbrHQBG0wDoRpc5TibdMmWCVQ=="]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 XHxLINK1MUK9qMdjuDY4GyMz6C4gJmFytyiu9vqfLlzWw2OTB4+k+Gdl1HyEvmbrHQBG0wDoRpc5TibdMmWCVQ=="]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
28	irremovable.example.	2026-12-25 02:14:55.28235+00	rescan	registry	skipped	registrar-cannot-remove	The request is sound, but the registrar offers no way to remove a DS set later, so none is created automatically.	{}	{}	f	{"domain":"irremovable.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["61807 13 2 095A782B86CE3AF8F37D36CF615DAEFCE237C8782B795032753EF0DFF2D03938"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. N12mgMdWMTPdtbdXOLqJzkdrwpihbvaub1UjPEh53CWoyTynpK9O1ChwMn26UHn0QGS4PU5GCJ3oo2FRS2IyLQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 /0gmrvUdpBzBMKHCXeepDP1iDLaA0p7MF8a6e2kwu3ys/ScAH418a5vPgSG4IsE6cipnRXhB8Lk8JOZwZ8DQmw=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. 4en+rUJaE/nXr+GDaf5ykbqGwqvmPKo3Cc751T+S39UThrldDEDFqWcWLNL9KanTiFrtuOrpeMkTcsZdq0jzXA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 /0gmrvUdpBzBMKHCXeepDP1iDLaA0p7MF8a6e2kwu3ys/ScAH418a5vPgSG4IsE6cipnRXhB8Lk8JOZwZ8DQmw=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. 6kt5ZEKVTDq4FWHuMP77eoRCjGJad5Rj1UlxHrzxcwg2lrVJBCLYsONR7Z9GxEh1PXqVV05Z0Kn+jN6fIioHGw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 17 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. AhQFXTwaNum7LHfvdof9+DsGgebrChYDfvkrTjdK+XfLYinQ1tsOnN2TLv0lPtd/2Hi7xBtEmj3WONNOcFZd3A=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["61807 13 2 095A782B86CE3AF8F37D36CF615DAEFCE237C8782B795032753EF0DFF2D03938"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. N12mgMdWMTPdtbdXOLqJzkdrwpihbvaub1UjPEh53CWoyTynpK9O1ChwMn26UHn0QGS4PU5GCJ3oo2FRS2IyLQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 /0gmrvUdpBzBMKHCXeepDP1iDLaA0p7MF8a6e2kwu3ys/ScAH418a5vPgSG4IsE6cipnRXhB8Lk8JOZwZ8DQmw=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. 4en+rUJaE/nXr+GDaf5ykbqGwqvmPKo3Cc751T+S39UThrldDEDFqWcWLNL9KanTiFrtuOrpeMkTcsZdq0jzXA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 /0gmrvUdpBzBMKHCXeepDP1iDLaA0p7MF8a6e2kwu3ys/ScAH418a5vPgSG4IsE6cipnRXhB8Lk8JOZwZ8DQmw=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. 6kt5ZEKVTDq4FWHuMP77eoRCjGJad5Rj1UlxHrzxcwg2lrVJBCLYsONR7Z9GxEh1PXqVV05Z0Kn+jN6fIioHGw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 17 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 61807 irremovable.example. AhQFXTwaNum7LHfvdof9+DsGgebrChYDfvkrTjdK+XfLYinQ1tsOnN2TLv0lPtd/2Hi7xBtEmj3WONNOcFZd3A=="],"denials":[],"tcp":false}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["61807 13 2 095A782B86CE3AF8F37D36CF615DAEFCE237C8782B795032753EF0DFF2D03938"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 /0gmrvUdpBzBMKHCXeepDP1iDLaA0p7MF8a6e2kwu3ys/ScAH418a5vPgSG4IsE6cipnRXhB8Lk8JOZwZ8DQmw=="]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["61807 13 2 095A782B86CE3AF8F37D36CF615DAEFCE237C8782B795032753EF0DFF2D03938"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 /0gmrvUdpBzBMKHCXeepDP1iDLaA0p7MF8a6e2kwu3ys/ScAH418a5vPgSG4IsE6cipnRXhB8Lk8JOZwZ8DQmw=="]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"stopped"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":true,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
29	held.example.	2026-12-25 02:14:55.282408+00	rescan	registry	bootstrap	\N	Every server asks for a DS set with key 20273, and the DNS operator vouches for it (RFC 9615).	{}	{"20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"}	f	{"domain":"held.example.","time":1798164895,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 20273 held.example. fHXBILpRTjojM/G6aLcbaLAGKCu77Ilk1Z87mHUSIeYeFMYawbyHvWUdolrJlwtpyrklb/WfeZT/YYjyDkaYUQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 TaZHBL76rmGH/7gsD0X2VH3pZVJa1u7AF3BafljmPtOFb//vapyLgTkWjUpwqzi8gTBJ6EWmFQaP0ZiwFmV86A=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 20273 held.example. zxyhmF9teonu208ZcIX5Q0JEKnygrjBh8g3AOwfmysUkO/U8jhKiAuXXx7tvVaZk1hfewZi2JpXi1Z8ORL4i6w=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 TaZHBL76rmGH/7gsD0X2VH3pZVJa1u7AF3BafljmPtOFb//vapyLgTkWjUpwqzi8gTBJ6EWmFQaP0ZiwFmV86A=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 20273 held.example. rg74xHpLh0N0kwZZIugJZUgc961o43hv4I4+ijttFfC/c7omR3YlDV2+uYdiUvhAKc+Wkxoilq2U2SuRcF7Idg=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 40 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 20273 held.example. uqFzvgcwWNSXKcTYiWIgYKlAPXH8+tRKkhn+t0a+V4k6L0wMP4qFKBTlWvTHKp5epW8JMwDBU+Dp0eTeRTK0EQ=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 20273 held.example. fHXBILpRTjojM/G6aLcbaLAGKCu77Ilk1Z87mHUSIeYeFMYawbyHvWUdolrJlwtpyrklb/WfeZT/YYjyDkaYUQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 TaZHBL76rmGH/7gsD0X2VH3pZVJa1u7AF3BafljmPtOFb//vapyLgTkWjUpwqzi8gTBJ6EWmFQaP0ZiwFmV86A=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 20273 held.example. zxyhmF9teonu208ZcIX5Q0JEKnygrjBh8g3AOwfmysUkO/U8jhKiAuXXx7tvVaZk1hfewZi2JpXi1Z8ORL4i6w=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 TaZHBL76rmGH/7gsD0X2VH3pZVJa1u7AF3BafljmPtOFb//vapyLgTkWjUpwqzi8gTBJ6EWmFQaP0ZiwFmV86A=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 20273 held.example. rg74xHpLh0N0kwZZIugJZUgc961o43hv4I4+ijttFfC/c7omR3YlDV2+uYdiUvhAKc+Wkxoilq2U2SuRcF7Idg=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 40 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 20273 held.example. uqFzvgcwWNSXKcTYiWIgYKlAPXH8+tRKkhn+t0a+V4k6L0wMP4qFKBTlWvTHKp5epW8JMwDBU+Dp0eTeRTK0EQ=="],"denials":[],"tcp":false}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 TaZHBL76rmGH/7gsD0X2VH3pZVJa1u7AF3BafljmPtOFb//vapyLgTkWjUpwqzi8gTBJ6EWmFQaP0ZiwFmV86A=="]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":["20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":["257 3 13 TaZHBL76rmGH/7gsD0X2VH3pZVJa1u7AF3BafljmPtOFb//vapyLgTkWjUpwqzi8gTBJ6EWmFQaP0ZiwFmV86A=="]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
30	patient.example.	2026-12-25 02:14:56.582049+00	rescan	registry	deferred	waiting	No DNS operator vouches for the request (RFC 9615), so it is accepted if every server keeps making it, unchanged, until 2026-12-26T02:14:57Z (RFC 8078 section 3.3).	{}	{}	f	{"domain":"patient.example.","time":1798164896,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 36571 patient.example. GwTPT2dsTf2yeYBzJXbMndcd5S5IKUO3EgrxS7j1xNxEO+Vtpil7piv5H7W9ZQg1UOZVi0Sy17C8M2xEqir8Ew=="],"denials":[],"tcp":true},"CDNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. B1hemr29Y/+gVXsyWdJID9IOuRsb8kN0WjM/nnIal1UTgd6ppSXAg2VmwatDhsK8TSGDKN4LP3bhm1xJbkfBXA=="],"denials":[],"tcp":true},"DNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. n/VUO0BXPDv+25JQbAc8DCV8jW8HTMIzB0aoJ7ANadSSH7PTutczI2qSYbc+9+Eg0Ey5Y5xED70Cq7DluXZEIQ=="],"denials":[],"tcp":true},"SOA":{"records":["ns1.example.net. hostmaster.example. 18 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 36571 patient.example. oABjqAxIg3B2IVQU4vcVrbyPFmcmcV2jJfrIIJ2fEFhlKXH/cutIPTLy7bhgxwhYU0Y2BCG8S4CyGRfIzVikHw=="],"denials":[],"tcp":true}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 36571 patient.example. GwTPT2dsTf2yeYBzJXbMndcd5S5IKUO3EgrxS7j1xNxEO+Vtpil7piv5H7W9ZQg1UOZVi0Sy17C8M2xEqir8Ew=="],"denials":[],"tcp":true},"CDNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. B1hemr29Y/+gVXsyWdJID9IOuRsb8kN0WjM/nnIal1UTgd6ppSXAg2VmwatDhsK8TSGDKN4LP3bhm1xJbkfBXA=="],"denials":[],"tcp":true},"DNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. n/VUO0BXPDv+25JQbAc8DCV8jW8HTMIzB0aoJ7ANadSSH7PTutczI2qSYbc+9+Eg0Ey5Y5xED70Cq7DluXZEIQ=="],"denials":[],"tcp":true},"SOA":{"records":["ns1.example.net. hostmaster.example. 18 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 36571 patient.example. oABjqAxIg3B2IVQU4vcVrbyPFmcmcV2jJfrIIJ2fEFhlKXH/cutIPTLy7bhgxwhYU0Y2BCG8S4CyGRfIzVikHw=="],"denials":[],"tcp":true}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"waived"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"stopped"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":86400},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
31	alive.example.	2026-12-25 02:14:57.289145+00	rescan	registry	update	\N	Every server that was heard asks for a DS set with key 30035, signed by a key that the present set names. This goes ahead without those that stayed unheard through all retries: s3.example.net. (127.53.2.3) answered SERVFAIL when asked for CDNSKEY.	{"5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"}	{"30035 13 2 A63CBDB8CB33334B5F387E8B074A008508243E873EE7DBCBA5F641492C9F07EE"}	f	{"domain":"alive.example.","time":1798164897,"name_servers":["ns1.example.net.","s3.example.net."],"ds":["5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["30035 13 2 A63CBDB8CB33334B5F387E8B074A008508243E873EE7DBCBA5F641492C9F07EE"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 5747 alive.example. 9Z9LY4cLqBFRPyJ0SRNSxz6e7ntvqjreWe39YdDQY994lGqmV+Idl94ZtsutvI5aykJ0Huc+QLbbLqixd2zUfg==","CDS 13 2 3600 20270107021451 20261224021451 30035 alive.example. fmAWXUXvwPdpROseTYiCRHdPALULPeM6qmqodAd86/il1gPWUB3GMut78Oob3fz046rmZaJUTkFbdgN6In1yMw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 nWulHNrYksC5JpZAUlbz86VhxNdUBClthlgfsdjAH0/4VTBF6KFFpYbxBk1DRN99ojH3tEEcqSW5cJ9ShV48gA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 5747 alive.example. L/7M+vH0AkdQ+zN6PGxeVnftUE+E2fJzEfg5Wtn4HNilfgD7/u0F17rgJtnutG/6ojvLg4rvgQnCwAWxcrt9wQ==","CDNSKEY 13 2 3600 20270107021451 20261224021451 30035 alive.example. SnMM0djIVqEHgWjqJt2w4JuZEteR640UGXmQiQ7LSjnY5n7lXiPIUPhw+LgafwdpW/Q2hoPkvmT7nmn0qOz/jA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 CNefTjUbdCLNrObLdJUc+G6YbmGjKTok6FMTIDgleT5zkxM89RXOl8B8U2kklJkqdbIc7F6p6jLG206gt15PZA==","257 3 13 nWulHNrYksC5JpZAUlbz86VhxNdUBClthlgfsdjAH0/4VTBF6KFFpYbxBk1DRN99ojH3tEEcqSW5cJ9ShV48gA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 5747 alive.example. udYB3FYhw3aRt3XeHGKlaVKpN0GZlZQZcU7S0dFxbb8dWAYnL0VDDmu6+aU0Uyv/yzEjrTc70QLeuD2IdT+opg==","DNSKEY 13 2 3600 20270107021451 20261224021451 30035 alive.example. QTk+S7QxRBcde8KpDkTa4uT79o2l4VtlU64yxbFoE+qiWRkVl/gjCFKeo4vQ7bpu6y5oi+QWIkCUStgIBx2syg=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 43 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 5747 alive.example. wPpd2UnvGaPHgJ3ShG/HhRoOlrFO8Nuzjpi8xCcadtu0IFikWkLj5bd1SD1IfsLsMh2xFhIcQOxHU7k7dSiHSg==","SOA 13 2 3600 20270107021451 20261224021451 30035 alive.example. O5dxT7LBc456tAylZR2ZGegoq5//xFaR/oXQIHXS3qGG4gV0G9beAe3iq7l9fxuAjG6yaAEartI4ox9rLZ0jpw=="],"denials":[],"tcp":false}}},{"host":"s3.example.net.","our_fault":false,"address":"127.53.2.3","unheard":"answered SERVFAIL when asked for CDNSKEY","answers":{"DNSKEY":{"records":["257 3 13 CNefTjUbdCLNrObLdJUc+G6YbmGjKTok6FMTIDgleT5zkxM89RXOl8B8U2kklJkqdbIc7F6p6jLG206gt15PZA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 5747 alive.example. 6/izQ6zCHBguyZyfG5J4B1MCnMIAOUmAW0+ZQ4uO6eFrV38apJsq6p5PczVNXeavX0Jmbmc0QyQ7J3qEgu5FYw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"waived"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"B4923655BFC3235C3E06B23783AB88BE","since":1797992095,"retry_at":1798013695,"retries":0}}}
32	passed.example.	2026-12-25 02:14:58.229658+00	rescan	registry	update	\N	Every server that was heard asks for a DS set with key 57536, signed by a key that the present set names. This goes ahead without those that stayed unheard through all retries: s4.example.net. (127.53.2.4) answered REFUSED when asked for DNSKEY.	{"10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"}	{"57536 13 2 B25A1C92B7C2EE56CF13C60879A3AA088083B417AA7A734E0EA8697A13D3CF2C"}	f	{"domain":"passed.example.","time":1798164898,"name_servers":["ns1.example.net.","s4.example.net."],"ds":["10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["57536 13 2 B25A1C92B7C2EE56CF13C60879A3AA088083B417AA7A734E0EA8697A13D3CF2C"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 10123 passed.example. 8k/zRStBh8eKVODZ4dOy/B/AFdq+VfZ1miwT+rES+PdlY8kzrm+68TRu2cYgeWiS6fE/KP4/62UtI1HzDFUV2Q==","CDS 13 2 3600 20270107021451 20261224021451 57536 passed.example. Li7lnwhQHDYq21++EtSitq31bmDiwpl3yX4UUDggj8D4evEYqP1+v2kBVFsygFa9/QQp4HQmHBDLgYPxM7+mcw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 z2k1giQ0CQQOfUm4uUMTbC5qTp4EHUQKIcz4Ut7IXTGukIKeTo3xC3gZBh3AG2lm+7zqmal/8fehsB3LfRqTeg=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 10123 passed.example. mAVEFD4my/MofQhYAmePLV0bgUziHU8SYF+aGZEvknvDlk2fOv7XPvKGeLfLZUxdiVLCUS3Fk3XMErxg/mHNOg==","CDNSKEY 13 2 3600 20270107021451 20261224021451 57536 passed.example. O1cyoFhOEi2NWQN25ye5+mGJ2fwlfXwAT/HUeEGbv/XdqxWGWBKJaTGgNrN/MMtLjznXL7VWq885p2k5gTW5kQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 t5E9324LDhJ4umPueYqyVsp3QwcpIuBLBbLdY4JI5ktM8kTXtiSrt0T+B6JLyRIw/S9aQwNOFxU7jbAhpn2kig==","257 3 13 z2k1giQ0CQQOfUm4uUMTbC5qTp4EHUQKIcz4Ut7IXTGukIKeTo3xC3gZBh3AG2lm+7zqmal/8fehsB3LfRqTeg=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 10123 passed.example. atCybykhULFM4HvolVN6j/1iCILr+h0dF1EB3CKseYGDRHikhGp0X3oRSl9xmyEikUdF2GkDLLoycrIPYsHMFg==","DNSKEY 13 2 3600 20270107021451 20261224021451 57536 passed.example. A2P0G2jeGmCiKbu991U6DVTwhCAnPXQPMfXXmWaS5FY/KWHBu6AAbfuoQAQCl6LdxveO7y+tr1FC/dex1D5KKA=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 45 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 10123 passed.example. du9kZX2hAuzQKASXpzSkLHlxfG/8Y3j3aRzyX+lpInghvLqjOYeT5kR1BpuRG7lQypg1N80lVDv3EExNMWf6yw==","SOA 13 2 3600 20270107021451 20261224021451 57536 passed.example. LQ8rA8fYeoDDZYZKEPDYWdSBS33DjhzpBGPvIlisO/kXwARxjHZag88jC9+2Y3tiABgAt2Xm4Igoap1kcqiTiA=="],"denials":[],"tcp":false}}},{"host":"s4.example.net.","our_fault":false,"address":"127.53.2.4","unheard":"answered REFUSED when asked for DNSKEY","answers":{}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"waived"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"28DA803997C25A472111B477F61BEA20","since":1797992096,"retry_at":1798013696,"retries":0}}}
33	lame.example.	2026-12-25 02:14:59.13699+00	rescan	registry	deferred	unreachable	The request needs the word of every server, but s1.example.net. (127.53.2.1) answered REFUSED when asked for DNSKEY. Mend that, or take the server out of the delegation (RFC 9975 section 3).	{"43573 13 2 F0574BFBB491E023A1455ABDA29625B55C45004B800C11ABAD11345D2EB2A3D3"}	{"43573 13 2 F0574BFBB491E023A1455ABDA29625B55C45004B800C11ABAD11345D2EB2A3D3"}	f	{"domain":"lame.example.","time":1798164899,"name_servers":["ns1.example.net.","s1.example.net."],"ds":["43573 13 2 F0574BFBB491E023A1455ABDA29625B55C45004B800C11ABAD11345D2EB2A3D3"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["4122 13 2 8D9BC58334847120478EA973AFB16C10130053B4113608C7CC19F6ECABE6C3B2"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 4122 lame.example. 0gLyL44TdtXbyy2jPHCHYxliOtS7Mz89BB8PtYgWc9yWsYT55kaT0RgyVZVPDQX/u9upIi/ULejhUOtgYCMmSA==","CDS 13 2 3600 20270107021451 20261224021451 43573 lame.example. wj3kS0SO238nWCc5FYKOPsa0enXq6Kswv1dwGDbJ+XXe1BwM3axUKj9p8vNdMQVfeDRLYNOc1sdRlJVvpXzv7Q=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 ySaacLygcwAGl1US64jQU7XZYxX3ETBov/GOjzHQaGcIPOVDfspUGLFksapgi7ePBpW8NPUwbH50pEHXKnL3Ng=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 4122 lame.example. 3DEmzmbgmrK5e147/xWB9yUVGWs7z/iQBqb9Z++gn94Clps1720grbCWao1pkey9T7sw3/0XMYS51Izguzb9qA==","CDNSKEY 13 2 3600 20270107021451 20261224021451 43573 lame.example. 9G7ULD21V1Bjh+lXsZeQh17GY+kOQYN+Sz3xsSZineEMSyp+gYhIm+QjyoI5dVey4nulfALg//oNbPNo/rfkWQ=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 HZbAmr8/og2FCP1d3sJl8zB32SN/MtOXMXkB31SQD8TJAs3WbBLqikbZX/TqfoY+dKc+m0FQUClPnS3UyS0bHQ==","257 3 13 ySaacLygcwAGl1US64jQU7XZYxX3ETBov/GOjzHQaGcIPOVDfspUGLFksapgi7ePBpW8NPUwbH50pEHXKnL3Ng=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 4122 lame.example. lmfbCmG4ejkH+QkpyXPbp5pcJGwVEtDzBYb0usns1fAJ/5AiabPn2uG7LJHCRum72Eao74jFeqKqkQTKB8c2nQ==","DNSKEY 13 2 3600 20270107021451 20261224021451 43573 lame.example. f68RjYfRLSkGqEkaCOKKgaOc7zCaAY8SP9a57Zj4M5Atm9R1mERQHOuUyZbVckUw2kATQCpSLZAoSvP742ejkA=="],"denials":[],"tcp":false}}},{"host":"s1.example.net.","our_fault":false,"address":"127.53.2.1","unheard":"answered REFUSED when asked for DNSKEY","answers":{}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"stopped"},{"check":"authentication","result":"not-reached"},{"check":"continuity","result":"not-reached"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
34	patient.example.	2026-12-25 02:14:59.800849+00	rescan	registry	bootstrap	\N	Every server asks for a DS set with key 36571, and has done so over TCP for the whole of bootstrap-delay (RFC 8078 section 3.3).	{}	{"36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"}	f	{"domain":"patient.example.","time":1798164899,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 36571 patient.example. GwTPT2dsTf2yeYBzJXbMndcd5S5IKUO3EgrxS7j1xNxEO+Vtpil7piv5H7W9ZQg1UOZVi0Sy17C8M2xEqir8Ew=="],"denials":[],"tcp":true},"CDNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. B1hemr29Y/+gVXsyWdJID9IOuRsb8kN0WjM/nnIal1UTgd6ppSXAg2VmwatDhsK8TSGDKN4LP3bhm1xJbkfBXA=="],"denials":[],"tcp":true},"DNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. n/VUO0BXPDv+25JQbAc8DCV8jW8HTMIzB0aoJ7ANadSSH7PTutczI2qSYbc+9+Eg0Ey5Y5xED70Cq7DluXZEIQ=="],"denials":[],"tcp":true},"SOA":{"records":["ns1.example.net. hostmaster.example. 18 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 36571 patient.example. oABjqAxIg3B2IVQU4vcVrbyPFmcmcV2jJfrIIJ2fEFhlKXH/cutIPTLy7bhgxwhYU0Y2BCG8S4CyGRfIzVikHw=="],"denials":[],"tcp":true}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 36571 patient.example. GwTPT2dsTf2yeYBzJXbMndcd5S5IKUO3EgrxS7j1xNxEO+Vtpil7piv5H7W9ZQg1UOZVi0Sy17C8M2xEqir8Ew=="],"denials":[],"tcp":true},"CDNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. B1hemr29Y/+gVXsyWdJID9IOuRsb8kN0WjM/nnIal1UTgd6ppSXAg2VmwatDhsK8TSGDKN4LP3bhm1xJbkfBXA=="],"denials":[],"tcp":true},"DNSKEY":{"records":["257 3 13 rBgDetqZO1ScHc4IDUViJXQMv2kjfozwyyzunLVbvvqejIB5JtTBsFl9mBy76kxIhdZBS7m2hfrlI9JnqftwBA=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 36571 patient.example. n/VUO0BXPDv+25JQbAc8DCV8jW8HTMIzB0aoJ7ANadSSH7PTutczI2qSYbc+9+Eg0Ey5Y5xED70Cq7DluXZEIQ=="],"denials":[],"tcp":true},"SOA":{"records":["ns1.example.net. hostmaster.example. 18 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 36571 patient.example. oABjqAxIg3B2IVQU4vcVrbyPFmcmcV2jJfrIIJ2fEFhlKXH/cutIPTLy7bhgxwhYU0Y2BCG8S4CyGRfIzVikHw=="],"denials":[],"tcp":true}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"waived"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"passed"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":86400},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"8312A17F33D74C70D41A434000D5CF5C","since":1797992097,"retry_at":1798078497,"retries":0}}}
35	waiting.example.	2026-12-25 02:15:00.80868+00	rescan	registry	deferred	waiting	No DNS operator vouches for the request (RFC 9615), so it is accepted if every server keeps making it, unchanged, until 2026-12-26T02:15:01Z (RFC 8078 section 3.3).	{}	{}	f	{"domain":"waiting.example.","time":1798164900,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":[],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["7781 13 2 F5CE14434C6DF1C493C8413B739467568D5687657DAC71892E9B5880143EAC0C"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 7781 waiting.example. zw6/y44BtlPsthqRXOmA4HRLJ1+znF1LXM0Jqn6x4arCO5R62yQS3fddGRfJg1O2VfXqcT538LctkJtjzjnMlA=="],"denials":[],"tcp":true},"CDNSKEY":{"records":["257 3 13 ku/Eup0agJIopra4/sJZ2RaaXFj84Uulyr4V1Z2iHSXQJXIir3u8TRq+kujZ2i8Xn73j8ysQiA4dZJrd19jqmQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 7781 waiting.example. 4cOBEwf6cNS5FnSStwIWUkxvuV2zUo9TWsOyEEtrIU1mJSOnXFgU9VOiVyjEui//6v1kXEd0p9gYr1h4FtbSFg=="],"denials":[],"tcp":true},"DNSKEY":{"records":["257 3 13 ku/Eup0agJIopra4/sJZ2RaaXFj84Uulyr4V1Z2iHSXQJXIir3u8TRq+kujZ2i8Xn73j8ysQiA4dZJrd19jqmQ=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 7781 waiting.example. tmAQOOBRNya8SC7nZ7heK4xnkidbw0q3Zzolhy78TBO6Kh33rcFAXgQEdVjIt+OHAuoJkAhrSlViCbhLJ3YS5g=="],"denials":[],"tcp":true},"SOA":{"records":["ns1.example.net. hostmaster.example. 30 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 7781 waiting.example. r1YYDDKhUvm4XpuTyEiXuLpiBCjxw4yl2vPuvl7UKSYTomfNBsPhXWRm0n7NHmh5MAIxNuUlEOOlj1fgOyyKFg=="],"denials":[],"tcp":true}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["7781 13 2 F5CE14434C6DF1C493C8413B739467568D5687657DAC71892E9B5880143EAC0C"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 7781 waiting.example. zw6/y44BtlPsthqRXOmA4HRLJ1+znF1LXM0Jqn6x4arCO5R62yQS3fddGRfJg1O2VfXqcT538LctkJtjzjnMlA=="],"denials":[],"tcp":true},"CDNSKEY":{"records":["257 3 13 ku/Eup0agJIopra4/sJZ2RaaXFj84Uulyr4V1Z2iHSXQJXIir3u8TRq+kujZ2i8Xn73j8ysQiA4dZJrd19jqmQ=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 7781 waiting.example. 4cOBEwf6cNS5FnSStwIWUkxvuV2zUo9TWsOyEEtrIU1mJSOnXFgU9VOiVyjEui//6v1kXEd0p9gYr1h4FtbSFg=="],"denials":[],"tcp":true},"DNSKEY":{"records":["257 3 13 ku/Eup0agJIopra4/sJZ2RaaXFj84Uulyr4V1Z2iHSXQJXIir3u8TRq+kujZ2i8Xn73j8ysQiA4dZJrd19jqmQ=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 7781 waiting.example. tmAQOOBRNya8SC7nZ7heK4xnkidbw0q3Zzolhy78TBO6Kh33rcFAXgQEdVjIt+OHAuoJkAhrSlViCbhLJ3YS5g=="],"denials":[],"tcp":true},"SOA":{"records":["ns1.example.net. hostmaster.example. 30 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 7781 waiting.example. r1YYDDKhUvm4XpuTyEiXuLpiBCjxw4yl2vPuvl7UKSYTomfNBsPhXWRm0n7NHmh5MAIxNuUlEOOlj1fgOyyKFg=="],"denials":[],"tcp":true}}}],"host_signals":[{"host":"ns1.example.net.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}},{"host":"ns2.example.org.","CDS":{"security":"secure","our_fault":false,"problem":null,"records":[]},"CDNSKEY":{"security":"secure","our_fault":false,"problem":null,"records":[]}}],"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"waived"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"stopped"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":86400},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
36	replayed.example.	2026-12-25 02:15:01.828234+00	rescan	registry	rejected	replay	The request was signed at 2026-12-20T02:15:01Z, before the last one that was accepted (2026-12-24T02:14:51Z), so it may be a replay. Sign the CDS and CDNSKEY records again (RFC 7344 section 6.2).	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"}	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"}	f	{"domain":"replayed.example.","time":1798164901,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29"],"signatures":["CDS 15 2 3600 20270103021501 20261220021501 18481 replayed.example. sOnw1Ni1fQPqn/awV+hCk1FGOMsHO5Ip1qrXPSb17R3Ngjds962FkkwrBSksNF00cPl54Vb2TRvC/WgSjBOjAw==","CDS 15 2 3600 20270103021501 20261220021501 23788 replayed.example. lP8lOlofbeOM7cpx9ubmIxIGUe7TtDXd5U1wvWfLGmKzbAER83Wf8jTxfJ71z929ZuNkbGif6Edf0F8I5regDw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs="],"signatures":["CDNSKEY 15 2 3600 20270103021501 20261220021501 18481 replayed.example. tqH1CDVrR8gvg0itskn5H9jZrR9RrfqdiZO/jpGFdSkHa8K+XCFkM0yPgR5Kb3qP1bn0i7/hbtjhtf6e0dCRBg==","CDNSKEY 15 2 3600 20270103021501 20261220021501 23788 replayed.example. DRJYnL2fy2Nykl90xQW9aMssYR9IqwWrbWB41Ii4S7Nbfe05WOvh7jSrY1HVWsewPfdSNyaB7+N0XXUV+LiYCw=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs=","257 3 15 /SfZiLWQmPl5qzy+U7Di2ETaas737KgExY4wHOixGLc="],"signatures":["DNSKEY 15 2 3600 20270103021501 20261220021501 18481 replayed.example. 7s3lL+isU5PrOKp1cfbwoA+gEjaS0dGHaKc5pF01hjK91TCC6rc+cBBe7FDoLFk6tHQTC0Unuaeuv+g+EikqCw==","DNSKEY 15 2 3600 20270103021501 20261220021501 23788 replayed.example. e7RmFyR4YCSJ+zjNmvo3rS64Dy2fAj35mRjVoqkxD8dt5QgxElKYANKHq8LxYIxsELS80v7aeMdQK0AuCRc3Cw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 50 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270103021501 20261220021501 18481 replayed.example. rUXKQnOMmRx6BT7lW4/DKTP8kWjF0ru+mppVlbhCVSSSpUGsgILLon6/w3NM+ZTsdQa59SpbjgL1XM4khu+fDA==","SOA 15 2 3600 20270103021501 20261220021501 23788 replayed.example. ZysoNAPMXemx1K9zAePDwVbnGnyAyeo/CRLwcNLhlgwZI6ipCQHE4TO9LszohGfd2ZIStuDtKpQwfvmV4VPNDw=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29"],"signatures":["CDS 15 2 3600 20270103021501 20261220021501 18481 replayed.example. sOnw1Ni1fQPqn/awV+hCk1FGOMsHO5Ip1qrXPSb17R3Ngjds962FkkwrBSksNF00cPl54Vb2TRvC/WgSjBOjAw==","CDS 15 2 3600 20270103021501 20261220021501 23788 replayed.example. lP8lOlofbeOM7cpx9ubmIxIGUe7TtDXd5U1wvWfLGmKzbAER83Wf8jTxfJ71z929ZuNkbGif6Edf0F8I5regDw=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs="],"signatures":["CDNSKEY 15 2 3600 20270103021501 20261220021501 18481 replayed.example. tqH1CDVrR8gvg0itskn5H9jZrR9RrfqdiZO/jpGFdSkHa8K+XCFkM0yPgR5Kb3qP1bn0i7/hbtjhtf6e0dCRBg==","CDNSKEY 15 2 3600 20270103021501 20261220021501 23788 replayed.example. DRJYnL2fy2Nykl90xQW9aMssYR9IqwWrbWB41Ii4S7Nbfe05WOvh7jSrY1HVWsewPfdSNyaB7+N0XXUV+LiYCw=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 zVVzkgS2AoS7yOiXeEOI9ilwzyoh487SB92Gflucgxs=","257 3 15 /SfZiLWQmPl5qzy+U7Di2ETaas737KgExY4wHOixGLc="],"signatures":["DNSKEY 15 2 3600 20270103021501 20261220021501 18481 replayed.example. 7s3lL+isU5PrOKp1cfbwoA+gEjaS0dGHaKc5pF01hjK91TCC6rc+cBBe7FDoLFk6tHQTC0Unuaeuv+g+EikqCw==","DNSKEY 15 2 3600 20270103021501 20261220021501 23788 replayed.example. e7RmFyR4YCSJ+zjNmvo3rS64Dy2fAj35mRjVoqkxD8dt5QgxElKYANKHq8LxYIxsELS80v7aeMdQK0AuCRc3Cw=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 50 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270103021501 20261220021501 18481 replayed.example. rUXKQnOMmRx6BT7lW4/DKTP8kWjF0ru+mppVlbhCVSSSpUGsgILLon6/w3NM+ZTsdQa59SpbjgL1XM4khu+fDA==","SOA 15 2 3600 20270103021501 20261220021501 23788 replayed.example. ZysoNAPMXemx1K9zAePDwVbnGnyAyeo/CRLwcNLhlgwZI6ipCQHE4TO9LszohGfd2ZIStuDtKpQwfvmV4VPNDw=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"stopped"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":1798078491,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
37	conflict.example.	2026-12-25 02:15:03.059382+00	rescan	registry	update	\N	Every server asks for a DS set with key 64706, signed by a key that the present set names.	{"19059 13 2 1B44D33BD22828FDF22535467DFC7F7F2079622EC85EAA5EA4E17989F429B341"}	{"64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"}	f	{"domain":"conflict.example.","time":1798164903,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["19059 13 2 1B44D33BD22828FDF22535467DFC7F7F2079622EC85EAA5EA4E17989F429B341"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 19059 conflict.example. rf2oV5U3SWtq52Shf6DqG0kMkfNPRaTKwsB7IppBxydtTu4Fg9Tk9jLOwmHWW7gAP6qnRLKFMi0ZfJMm3o8EqA==","CDS 13 2 3600 20270107021451 20261224021451 64706 conflict.example. 8e6ntNc8nSBafQQFOAtVKjnXmxlrMKg41s39T3QF1O0rWJFQcReu23yrg66cHKSWOVsiI488uMzA5j/jjcjnhQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 2XLhpzBO833wdhb+SE15wRt87FIdhhOBNP0lnXIko1p74EVl1dpQz0x9DYuMwtdvMd2Dm19Kwptz05tXI2/3Ng=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 19059 conflict.example. GP70R7nGP4Gxu/HdTT+5YzunpegzxYLaYbxr1NVj0B5sKp63ds3bwcvbl1HVPcGou8CpNMLale8FSfv5kPqcaA==","CDNSKEY 13 2 3600 20270107021451 20261224021451 64706 conflict.example. /hxQ4b+27Kf0rPI1o59U73tLxLh8SE+lQi1Gkfp1KgBWCaT+UykzEWm1tT9RMqH4yj6w06blYWv1/r9wt8Oyog=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 qiBqzW4M/t5hmL9dEr1+xh/2rGmPQODeS1e4+5+VumIsuZ90AbOLJKr6oJZNFbCScAGHewiABqrsNuBH77wSJg==","257 3 13 2XLhpzBO833wdhb+SE15wRt87FIdhhOBNP0lnXIko1p74EVl1dpQz0x9DYuMwtdvMd2Dm19Kwptz05tXI2/3Ng=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 19059 conflict.example. Vwcjf+fdDlSpx//WTxNa/rCkBZJNZY4q8i+dPaMI1YRoLPaC8DCnGLwl5o/ltYjazfbr/YxUFbClrUuyHH0knQ==","DNSKEY 13 2 3600 20270107021451 20261224021451 64706 conflict.example. RJWy9FrIPRSA31ToX8YJLrgdmST2M8cQFwIpxeE1Foif3J/8rKltRcJGAy5r2wKvSUCmMzZWwW6JKrG7OvI77w=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 24 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 19059 conflict.example. z/1U5ARJT4BGhE4TESR3ECJZyEIlWGhVNEt/X7we4dlay1b4yaU6mQrPGLjtqo90W4QefPc6u4EwnBtaJenlUg==","SOA 13 2 3600 20270107021451 20261224021451 64706 conflict.example. nslq5rwoGP8qC6Hk3hnXM0c7HcWxagEzEMTej7etmu8ykDv0r7gF0WPoqZ+Z0Ute9T3sIGuYGTp6H+zI4Gbwww=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"],"signatures":["CDS 13 2 3600 20270107021451 20261224021451 19059 conflict.example. rf2oV5U3SWtq52Shf6DqG0kMkfNPRaTKwsB7IppBxydtTu4Fg9Tk9jLOwmHWW7gAP6qnRLKFMi0ZfJMm3o8EqA==","CDS 13 2 3600 20270107021451 20261224021451 64706 conflict.example. 8e6ntNc8nSBafQQFOAtVKjnXmxlrMKg41s39T3QF1O0rWJFQcReu23yrg66cHKSWOVsiI488uMzA5j/jjcjnhQ=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 13 2XLhpzBO833wdhb+SE15wRt87FIdhhOBNP0lnXIko1p74EVl1dpQz0x9DYuMwtdvMd2Dm19Kwptz05tXI2/3Ng=="],"signatures":["CDNSKEY 13 2 3600 20270107021451 20261224021451 19059 conflict.example. GP70R7nGP4Gxu/HdTT+5YzunpegzxYLaYbxr1NVj0B5sKp63ds3bwcvbl1HVPcGou8CpNMLale8FSfv5kPqcaA==","CDNSKEY 13 2 3600 20270107021451 20261224021451 64706 conflict.example. /hxQ4b+27Kf0rPI1o59U73tLxLh8SE+lQi1Gkfp1KgBWCaT+UykzEWm1tT9RMqH4yj6w06blYWv1/r9wt8Oyog=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 13 qiBqzW4M/t5hmL9dEr1+xh/2rGmPQODeS1e4+5+VumIsuZ90AbOLJKr6oJZNFbCScAGHewiABqrsNuBH77wSJg==","257 3 13 2XLhpzBO833wdhb+SE15wRt87FIdhhOBNP0lnXIko1p74EVl1dpQz0x9DYuMwtdvMd2Dm19Kwptz05tXI2/3Ng=="],"signatures":["DNSKEY 13 2 3600 20270107021451 20261224021451 19059 conflict.example. Vwcjf+fdDlSpx//WTxNa/rCkBZJNZY4q8i+dPaMI1YRoLPaC8DCnGLwl5o/ltYjazfbr/YxUFbClrUuyHH0knQ==","DNSKEY 13 2 3600 20270107021451 20261224021451 64706 conflict.example. RJWy9FrIPRSA31ToX8YJLrgdmST2M8cQFwIpxeE1Foif3J/8rKltRcJGAy5r2wKvSUCmMzZWwW6JKrG7OvI77w=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 24 7200 900 1209600 3600"],"signatures":["SOA 13 2 3600 20270107021451 20261224021451 19059 conflict.example. z/1U5ARJT4BGhE4TESR3ECJZyEIlWGhVNEt/X7we4dlay1b4yaU6mQrPGLjtqo90W4QefPc6u4EwnBtaJenlUg==","SOA 13 2 3600 20270107021451 20261224021451 64706 conflict.example. nslq5rwoGP8qC6Hk3hnXM0c7HcWxagEzEMTej7etmu8ykDv0r7gF0WPoqZ+Z0Ute9T3sIGuYGTp6H+zI4Gbwww=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}}
38	conflict.example.	2026-12-25 02:15:03.863758+00	parent	registry	update	\N	The DS set was changed by hand at the parent's primary, so ours was not published over it.	{"64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"}	{"9 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N
39	manual.example.	2026-12-25 02:15:05.099506+00	manual	registry	update	\N	Set by hand.	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0","7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	f	\N
40	manual.example.	2026-12-25 02:15:05.388556+00	manual	registry	update	\N	Rolled back by hand.	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0","7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	f	\N
41	manual.example.	2026-12-25 02:15:05.498473+00	sql	registry	update	\N	Changed through the SQL interface.	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	{"7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N
42	manual.example.	2026-12-25 02:15:05.726437+00	import	registry	update	\N	Changed by hand at the parent, as an import shows.	{"7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N
43	suspended.example.	2026-12-25 02:15:05.898208+00	manual	registry	delete	\N	Removed by hand. Automation is suspended until there is a DS set again.	{"15193 15 2 2B804ED138761400E10DE68E9510B23ABEF22659F13F84449DD771EAA5F2FCD8"}	{}	f	\N
44	manual.example.	2026-12-25 02:15:07.606844+00	import	registry	update	\N	Changed by hand at the parent, as an import shows.	{"8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"}	f	\N
45	moving.org.	2026-12-25 02:15:09.719314+00	epp	registry	bootstrap	\N	Set by alpha over EPP.	{}	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N
46	dropped.org.	2026-12-25 02:15:09.774516+00	epp	registry	bootstrap	\N	Set by alpha over EPP.	{}	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N
47	dropped.org.	2026-12-25 02:15:09.815682+00	epp	registry	delete	\N	The domain was deleted by alpha over EPP.	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{}	f	\N
48	keyed.org.	2026-12-25 02:15:09.962624+00	epp	registry	bootstrap	\N	Set by beta over EPP.	{}	{"28314 13 2 10D2786639125CACB2F6A1834E323BB98DDCAEBF295949DCFF02B173464C5931"}	f	\N
49	late.followed.test.	2026-12-25 02:15:12.671048+00	sql	registry	update	\N	Changed through the SQL interface.	{"4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"11 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N
\.

COPY cdsagent.delegation (name, number, parent, hosts, glue, ds, previous_ds, superseded, normal_ttl, low_ttl, low_until, automation, suspended, registrar, statuses, tech, registrant, signed_at, automated, registry_automates) FROM stdin;
alive.example.	33	example.	{ns1.example.net.,s3.example.net.}	{}	{"30035 13 2 A63CBDB8CB33334B5F387E8B074A008508243E873EE7DBCBA5F641492C9F07EE"}	{"5747 13 2 00200976CC7BE6AAD88785BFB60677D34B35BE10FC89E9AE7FA3889DAFD75154"}	{JP/eaTLUrVuJPfT7uzlZ4i+2xhy7PWHqPXoIyMvjBsI=}	3600	300	2026-12-27 02:14:57.307062+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
breaking.example.	24	example.	{ns1.example.net.,ns2.example.org.}	{}	{"44822 13 2 A4FBB3C47E42022268843ABFB940E7C31474E79F5B8FCE4C1759EEFD27B0D575"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
conflict.example.	16	example.	{ns1.example.net.,ns2.example.org.}	{}	{"9 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"}	{Lg7UF6LSIcQ80cczII+ZbOtbQSbF2UmfHKG28ZNkw1Q=,gfcFFB9NK4pLZVgAG2XtkX+aEGiWJ8YBVkBNduL1NyY=}	3600	300	2026-12-27 02:15:03.868509+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	f	\N
crowded.example.	25	example.	{ns1.example.net.,ns2.example.org.}	{}	{"38404 13 2 7E0AD4321C12F7D657654EA2B5930B47B89E81E0D31111D9EA94C2068D9CE9F9"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
dark.example.	20	example.	{s2.example.net.}	{}	{"51996 13 2 6BFA4697E97FBC94D1C4AD0BFEDEABA537ED4BDB0835C9B9C730C8F907FC4403"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
deleted.example.	11	example.	{ns1.example.net.,ns2.example.org.}	{}	{}	{"12932 13 2 03F8A0DBA25CBA0966F38B4BD5D53EF309093B5307F530D8BBA8C5F2B6023956"}	{j8V5Httb+36525jecnN81NUp8Uaq6WUq5aLuX5ulcMg=}	3600	300	2026-12-27 02:14:55.119353+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
broken.example.	18	example.	{ns1.example.net.,ns2.example.org.}	{}	{"26174 13 2 237821BF3B2A3045EE5CDD66DF23E8B39C20E00F97229DB498456F80F7F0989D"}	\N	{}	3600	\N	\N	t	f	beta	{}	tech@shop.example	owner@home.example	\N	f	\N
forged.example.	29	example.	{ns1.example.net.,ns2.example.org.}	{}	{"50035 13 2 932AF110CA37436CD70057576BE30376B65A40E5AF3B4C050E4279E2BF37A6F1"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
glued.example.	38	example.	{ns.glued.example.,ns1.example.net.}	{"ns.glued.example. 127.53.1.1"}	{"60159 13 2 A51BDE3AB6A4225AC0E98BAE35F11F88BEFEF21D2A9B6A2992F9FF37409372A8"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
kept-sha1.example.	35	example.	{ns1.example.net.,ns2.example.org.}	{}	{"20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
lame.example.	19	example.	{ns1.example.net.,s1.example.net.}	{}	{"43573 13 2 F0574BFBB491E023A1455ABDA29625B55C45004B800C11ABAD11345D2EB2A3D3"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
malformed.example.	26	example.	{ns1.example.net.,ns2.example.org.}	{}	{"62163 13 2 0F7C2768C53C055F839DEA8B02000103D03D7D4C3AD8DF61869A5C3557B9F7D3"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
rehearsed.example.	3	example.	{ns1.example.net.,ns2.example.org.}	{}	{"25498 15 2 39542FBC8AF2742B6415A1363E79335BDA8E160DC9565373D667605EE049F445"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
off.example.	4	example.	{ns1.example.net.,ns2.example.org.}	{}	{"36075 15 2 406843D5AB20557358AE1EBDDB85D80CDCEB30F8417A31219FB9F868A46C934E"}	\N	{}	3600	\N	\N	f	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
locked.example.	5	example.	{ns1.example.net.,ns2.example.org.}	{}	{"41556 15 2 52C3985AAAB418A8B6913E7808F79D229CE89CCF854D647F4A7BE6D5DCFD38ED"}	\N	{}	3600	\N	\N	t	f	alpha	{serverTransferProhibited}	tech@shop.example	owner@home.example	\N	f	\N
irremovable.example.	9	example.	{ns1.example.net.,ns2.example.org.}	{}	{}	\N	{}	\N	\N	\N	t	f	delta	{}	tech@shop.example	owner@home.example	\N	f	\N
split.example.	27	example.	{ns1.example.net.,ns2.example.org.}	{}	{"35194 13 2 44771343DCE78599A7AA1B7DD79B046338B4FEE480DDD0AF471AF5F2EC94332B"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
booted.example.	8	example.	{ns1.example.net.,ns2.example.org.}	{}	{"32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:14:55.281762+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
synced.example.	17	example.	{ns1.example.net.,ns2.example.org.}	{}	{"57062 13 2 57CBF4E61982ABB15E4DFAD3CCBD35D621C2A0061477B308BEBCC9891393145B"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
types.example.	28	example.	{ns1.example.net.,ns2.example.org.}	{}	{"62997 13 2 883146D212D8C7D3406F2D404F5A533C77544622BB0418E80114EF3D735D78D8"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
unknown-algorithm.example.	36	example.	{ns1.example.net.,ns2.example.org.}	{}	{"1 200 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
unknown-digest.example.	37	example.	{ns1.example.net.,ns2.example.org.}	{}	{"1 13 200 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
expiring.example.	30	example.	{ns1.example.net.,ns2.example.org.}	{}	{"4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:14:55.282151+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1796956190	t	\N
unsigned.example.	13	example.	{ns1.example.net.,ns2.example.org.}	{}	{}	\N	{}	\N	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
unvouched.example.	21	example.	{ns1.example.net.,ns2.example.org.}	{}	{}	\N	{}	\N	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
waiting.example.	22	example.	{ns1.example.net.,ns2.example.org.}	{}	{}	\N	{}	\N	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
weak.example.	23	example.	{ns1.example.net.,ns2.example.org.}	{}	{"29978 13 2 EFA4C29BAC2C3C51B2B8E744DDA8E2F455B78FA01EA997DC43F9243C502EB205"}	\N	{}	3600	\N	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
self-served.example.	6	example.	{ns1.example.net.,ns2.example.org.}	{}	{"59679 15 2 83094D0A383ED05CBCF2482C3F4D8FC4F8EDEF0FCEAFC50682BAD00E29C1A894"}	\N	{}	3600	\N	\N	t	f	gamma	{}	tech@shop.example	owner@home.example	\N	f	\N
held.example.	31	example.	{ns1.example.net.,ns2.example.org.}	{}	{"20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:14:55.282519+00	t	f	alpha	{serverHold}	tech@shop.example	owner@home.example	1798078491	t	\N
passed.example.	34	example.	{ns1.example.net.,s4.example.net.}	{}	{"57536 13 2 B25A1C92B7C2EE56CF13C60879A3AA088083B417AA7A734E0EA8697A13D3CF2C"}	{"10123 13 2 313E4EE125B3DA2BC721EACC69F722C98CE7DCF29E499ECA4DD7354ED0804B62"}	{TbGNZpsudImkRu+66pXpuwmeoHnsZFPZYvdTqLfpbOs=}	3600	300	2026-12-27 02:14:58.232363+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
patient.example.	10	example.	{ns1.example.net.,ns2.example.org.}	{}	{"36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:14:59.80885+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
suspended.example.	7	example.	{ns1.example.net.,ns2.example.org.}	{}	{}	{"15193 15 2 2B804ED138761400E10DE68E9510B23ABEF22659F13F84449DD771EAA5F2FCD8"}	{HRT1MnEIbtamKUBFDIDEceNjVTnjCxAaj4bRdMokh/U=}	3600	300	2026-12-27 02:15:05.900747+00	t	t	alpha	{}	tech@shop.example	owner@home.example	\N	f	\N
replayed.example.	2	example.	{ns1.example.net.,ns2.example.org.}	{}	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"}	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29"}	{5YdfYyRDvgn9+Er+eswxDAZrK716+i/q00ymcteDqa8=}	3600	300	2026-12-27 02:14:55.110895+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
rolled.example.	1	example.	{ns1.example.net.,ns2.example.org.}	{}	{"58989 15 2 0409AA827D7251DFEECD2C73D85B01EBA7A1674FB6FD7C6AB5FB04AE00667F30"}	{"39785 15 2 0B6EE4D19D7B425594C788B37184CC2CEC469C875331B5D81D417CA4422F3804"}	{5YU/akcEsPLsLmKS6/VdOg5dcH2+X9sRweqt6t9JiiI=}	3600	300	2026-12-27 02:14:55.118808+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
unshared.example.	32	example.	{ns1.example.net.,ns2.example.org.}	{}	{"27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:14:55.280778+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
manual.example.	14	example.	{ns1.example.net.,ns2.example.org.}	{}	{"12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"}	{"8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{}	3600	300	2026-12-27 02:15:07.608517+00	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	f	\N
nsec3.example.	12	example.	{ns1.example.net.,ns2.example.org.}	{}	{"32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"}	{"12404 8 2 389061734B53BBC21A16B72A01AB58DB038088BA12BAAC3D85E5C299133547CC"}	{AW/Vlfmc0eCRXZskKV4KbzjiOrB1iDGvPfIlRhSBF8Q=}	3600	300	\N	t	f	alpha	{}	tech@shop.example	owner@home.example	1798078491	t	\N
one.followed.test.	102	followed.test.	{ns1.example.net.}	{}	{"3 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	\N	{}	7200	\N	\N	t	f	\N	{}	\N	\N	\N	f	\N
second.followed.test.	103	followed.test.	{ns1.example.net.}	{}	{"6 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	\N	{}	7200	\N	\N	t	f	\N	{}	\N	\N	\N	f	\N
cafe.org.	201	org.	{ns1.example.net.}	{}	{}	\N	{}	\N	\N	\N	t	f	alpha	{}	\N	\N	\N	f	\N
xn--caf-dma.org.	203	org.	{ns1.example.net.}	{}	{}	\N	{}	\N	\N	\N	t	f	alpha	{}	\N	\N	\N	f	\N
moving.org.	204	org.	{ns1.example.net.}	{}	{"10 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:15:09.720716+00	t	f	alpha	{pendingTransfer}	\N	\N	\N	f	\N
late.followed.test.	101	followed.test.	{ns1.example.net.}	{}	{"11 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{"4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	{r4TMBnZzP+Am3mJWzroczuo6D7RnzZPKicf6kghx8RY=}	7200	300	2026-12-27 02:15:12.67167+00	t	f	\N	{}	\N	\N	\N	f	\N
keyed.org.	208	org.	{ns1.example.net.}	{}	{"28314 13 2 10D2786639125CACB2F6A1834E323BB98DDCAEBF295949DCFF02B173464C5931"}	{}	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=}	3600	300	2026-12-27 02:15:09.962918+00	f	f	beta	{clientUpdateProhibited}	\N	\N	\N	f	\N
theirs.example.	302	example.	{ns1.example.net.,ns2.example.org.}	{}	{"59394 13 2 16B06CA1484394987BCD71D64495ABE7304EE249732DCF03919AACDB43BC057F"}	\N	{}	\N	\N	\N	t	f	\N	{}	\N	\N	\N	f	t
sent.example.	301	example.	{ns1.example.net.,ns2.example.org.}	{}	{"28890 15 2 279AECA1CD9A1F293B71D8A33A9DB2202CDFDEBFCAEA9A9ECA70AB606FE92330"}	\N	{}	\N	\N	\N	t	f	\N	{clientUpdateProhibited}	\N	\N	\N	f	f
unindexed.org.	601	org.	{ns1.example.net.}	{}	{}	\N	{}	\N	\N	\N	t	f	\N	{}	\N	\N	\N	f	\N
\.

COPY cdsagent.departed (name, "time", automation, suspended, statuses, signed_at, superseded, hosts, ds, lagging) FROM stdin;
departed.example.	2026-12-25 02:15:07.451644+00	t	f	{}	1798078491	\N	{ns1.example.net.,ns2.example.org.}	{"3823 13 2 D46DD02DB7CDDCEE9C7375C61F1BD996A73AD6CF7A0A2C5B80AE8C917959D7C8"}	{vqo3HhEXHV++N7DlPpXBRXrJ/4ialKtHmZXNNLa5ZAg=}
dropped.org.	2026-12-25 02:15:09.805537+00	t	f	{}	\N	{RBNvo1WzZ4oRRq0W9+hknpT7T8If536DEMBg9hyq/4o=,4lc2ktJuHYVDwIT2L5tMtt/EYD77ys14ki+XuADEY8g=}	\N	\N	\N
\.

COPY cdsagent.errand (name, registry, result, keys, lock, watch_until, holder, free_at) FROM stdin;
sent.example.	nic	{"outcome":"update","detail":"Every server asks for a DS set with key 30742, signed by a key that the present set names.","ds":["30742 15 2 C292C7EA35F5E574BD074CA853E51DD058A5B6300E975E553F7C31A69662B97B"],"survey":"010A1F150205786D7F3501010101781601017816B3A16D7F350102010178160101781670DA0F0478160F07","evidence":{"domain":"sent.example.","time":1798164912,"name_servers":["ns1.example.net.","ns2.example.org."],"ds":["28890 15 2 279AECA1CD9A1F293B71D8A33A9DB2202CDFDEBFCAEA9A9ECA70AB606FE92330"],"servers":[{"host":"ns1.example.net.","our_fault":false,"address":"127.53.1.1","unheard":null,"answers":{"CDS":{"records":["30742 15 2 C292C7EA35F5E574BD074CA853E51DD058A5B6300E975E553F7C31A69662B97B"],"signatures":["CDS 15 2 3600 20270107021510 20261224021510 28890 sent.example. eQgfZTAyiFbrjk+RDtlaMRLouG/hk+h3vW1n73IR/HMrjl0Sxtj2wx5nHAHHw2ZrRLWkMdoLBkwkcEXW2vaBBQ==","CDS 15 2 3600 20270107021510 20261224021510 30742 sent.example. yLckwE164LLqekBLZfWgu5AjN/leQCOCJvhu2fkAeNeKySKocrNwyWgVWDAYHwdf8IXQZjslcPD9BlTEmlV/AA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 dhS/5iZZvDVIFzV5kjdlxPkZZ2gAGRFjJII5mOslKrE="],"signatures":["CDNSKEY 15 2 3600 20270107021510 20261224021510 28890 sent.example. yx2UxRhExg5NLo8EDyG489GKJx10PhlqBziUTkcXzw6ibPGiEmMITSZFTs+j85BcvBfJBRA6LF2R91OFufPdBA==","CDNSKEY 15 2 3600 20270107021510 20261224021510 30742 sent.example. M1qnY8UJvJbaumB/6VcFaB4h3qbC5A6X784485J0SZarNEyJlrDBRvQi2TINeX359lLfd/GkkHWlpbT89/kxAA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 E3k8C3y8kGMJmBCLPut+KUFZzNgzurE84ncUTajkphs=","257 3 15 dhS/5iZZvDVIFzV5kjdlxPkZZ2gAGRFjJII5mOslKrE="],"signatures":["DNSKEY 15 2 3600 20270107021510 20261224021510 28890 sent.example. P26O+oP1Hehx2Vm3bqdi13dLUCww11TLdThTtlBhYT9dBDQY/nW9nu2tSjf/mIEB0tBX2yb2cr9nZmp+5L/UAA==","DNSKEY 15 2 3600 20270107021510 20261224021510 30742 sent.example. Ury8JX2Y4Usp9I/dKrq+y5jd1QrnFyHlsIUxXi5yIYTcpCj5+Cg+nGZslcJ4pm4hAK2raYNP54piDrA5iBK7AA=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 55 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021510 20261224021510 28890 sent.example. lAWMinKwhzIsxdQdfgbxBW2Q0lopgxcXa5MNqPT2pLZ0dhsEITn2Gg4jZPmjc+yU5WpLui+neoSjwQ7QF/GkDA==","SOA 15 2 3600 20270107021510 20261224021510 30742 sent.example. iMCiltz6y4+Lv9/+Snn3wVENggfqR2n+0+BjPSlliZqvxp2xFLH+kf1xQyfiJQgP8j5c6F1+3rMTwyW9fMMuAg=="],"denials":[],"tcp":false}}},{"host":"ns2.example.org.","our_fault":false,"address":"127.53.1.2","unheard":null,"answers":{"CDS":{"records":["30742 15 2 C292C7EA35F5E574BD074CA853E51DD058A5B6300E975E553F7C31A69662B97B"],"signatures":["CDS 15 2 3600 20270107021510 20261224021510 28890 sent.example. eQgfZTAyiFbrjk+RDtlaMRLouG/hk+h3vW1n73IR/HMrjl0Sxtj2wx5nHAHHw2ZrRLWkMdoLBkwkcEXW2vaBBQ==","CDS 15 2 3600 20270107021510 20261224021510 30742 sent.example. yLckwE164LLqekBLZfWgu5AjN/leQCOCJvhu2fkAeNeKySKocrNwyWgVWDAYHwdf8IXQZjslcPD9BlTEmlV/AA=="],"denials":[],"tcp":false},"CDNSKEY":{"records":["257 3 15 dhS/5iZZvDVIFzV5kjdlxPkZZ2gAGRFjJII5mOslKrE="],"signatures":["CDNSKEY 15 2 3600 20270107021510 20261224021510 28890 sent.example. yx2UxRhExg5NLo8EDyG489GKJx10PhlqBziUTkcXzw6ibPGiEmMITSZFTs+j85BcvBfJBRA6LF2R91OFufPdBA==","CDNSKEY 15 2 3600 20270107021510 20261224021510 30742 sent.example. M1qnY8UJvJbaumB/6VcFaB4h3qbC5A6X784485J0SZarNEyJlrDBRvQi2TINeX359lLfd/GkkHWlpbT89/kxAA=="],"denials":[],"tcp":false},"DNSKEY":{"records":["257 3 15 E3k8C3y8kGMJmBCLPut+KUFZzNgzurE84ncUTajkphs=","257 3 15 dhS/5iZZvDVIFzV5kjdlxPkZZ2gAGRFjJII5mOslKrE="],"signatures":["DNSKEY 15 2 3600 20270107021510 20261224021510 28890 sent.example. P26O+oP1Hehx2Vm3bqdi13dLUCww11TLdThTtlBhYT9dBDQY/nW9nu2tSjf/mIEB0tBX2yb2cr9nZmp+5L/UAA==","DNSKEY 15 2 3600 20270107021510 20261224021510 30742 sent.example. Ury8JX2Y4Usp9I/dKrq+y5jd1QrnFyHlsIUxXi5yIYTcpCj5+Cg+nGZslcJ4pm4hAK2raYNP54piDrA5iBK7AA=="],"denials":[],"tcp":false},"SOA":{"records":["ns1.example.net. hostmaster.example. 55 7200 900 1209600 3600"],"signatures":["SOA 15 2 3600 20270107021510 20261224021510 28890 sent.example. lAWMinKwhzIsxdQdfgbxBW2Q0lopgxcXa5MNqPT2pLZ0dhsEITn2Gg4jZPmjc+yU5WpLui+neoSjwQ7QF/GkDA==","SOA 15 2 3600 20270107021510 20261224021510 30742 sent.example. iMCiltz6y4+Lv9/+Snn3wVENggfqR2n+0+BjPSlliZqvxp2xFLH+kf1xQyfiJQgP8j5c6F1+3rMTwyW9fMMuAg=="],"denials":[],"tcp":false}}}],"host_signals":null,"incomplete":null,"checks":[{"check":"any-heard","result":"passed"},{"check":"signal","result":"passed"},{"check":"form","result":"passed"},{"check":"consistency","result":"passed"},{"check":"wanted-set","result":"passed"},{"check":"change","result":"passed"},{"check":"algorithms","result":"passed"},{"check":"all-heard","result":"passed"},{"check":"authentication","result":"passed"},{"check":"continuity","result":"passed"},{"check":"replay","result":"not-reached"},{"check":"permission","result":"not-reached"},{"check":"delay","result":"not-reached"}],"policy":{"algorithms":[8,10,13,14,15,16],"require_all_algorithms":true,"retry_schedule":[21600],"bootstrap_delay":0},"standing":{"registrar_cannot_remove":false,"lock":null,"signed_at":0,"streak":{"fingerprint":"00000000000000000000000000000000","since":0,"retry_at":0,"retries":0}}},"signed_at":1798078510,"trouble":false,"name":"sent.example.","lease":"168205497252682304"}	\N	{"lang": null, "text": ""}	2026-12-25 02:19:12.509585+00	471	2026-12-25 02:19:12.509585+00
\.

COPY cdsagent.mailbox (address, opted_out, rested_at) FROM stdin;
quiet@home.example	t	-infinity
tech@shop.example	f	2026-12-26 20:14:55.369499+00
owner@home.example	f	2026-12-26 14:14:55.413046+00
\.

COPY cdsagent.member (name, group_key, head) FROM stdin;
alive.example.	4732C68C5DFC0E034F10A7127AE52E61	\N
booted.example.	29872E7DBCDEF1AFCD9D82FC13684D59	\N
breaking.example.	BC332F20E786A0D1D9A786F1B268A063	\N
broken.example.	AE58099A99A3FDF1746B6B961C1B550F	\N
conflict.example.	583140EC1D930622DEF9C68AB6DCC78C	\N
crowded.example.	17901D9A1C8999DD89C502707F5DF528	\N
dark.example.	446EFDB4FB550BB48E21BA33DA9790AB	\N
deleted.example.	80AD20F849B2644F43040C2DF431F3EF	\N
expiring.example.	2516B83A1A9D75EF81D4CB76C142BED3	\N
forged.example.	73952AEA9557D89719982F71D6BE5705	\N
glued.example.	60665DB5E9B2C70A2C2E545E6077023F	\N
held.example.	7A3BDE49CDC6B97E662577200EB822B5	\N
irremovable.example.	0080F536937CCE8D2CB6C1965A103F16	\N
kept-sha1.example.	191CEC5C674E925678F2DB238208CE59	\N
lame.example.	D54A28888AA641FBD84E9C6E2978A152	\N
locked.example.	586E70996C609423E43BBE0F1300A1F6	\N
malformed.example.	E2CEBBEA426EB82B98C27BF8D5630DA0	\N
manual.example.	FC08A2EDD7A62A8C2EE9165C14B66829	\N
nsec3.example.	63A13DCF6A599F6D6C6729B0A7A69FCE	\N
off.example.	71E51CFF8E0AF9DBC90CF0F7A99A527D	\N
passed.example.	6C7E7C67B2E29D639BED1FEE6FC6B86B	\N
patient.example.	292C97313CB8CE92EAE08CCDFC59DBE8	\N
rehearsed.example.	01D6026E0E4267DE0CFF39FFABC9E53B	\N
replayed.example.	44F6670D4C365B2537C2D218F279300E	\N
rolled.example.	BF4E68E26682F7217319492E3DEE23E1	\N
self-served.example.	985E27E1B54C18301A82664638764BB8	\N
split.example.	687BB4FD4971E6A264F259F2F1ADEEAE	\N
suspended.example.	B583D7805C3D87F54D03E0118AC81D9F	\N
synced.example.	12130B12DD303A42B4E256FB013ED43A	\N
types.example.	4596E3BDC89E6ABD49D0319348B3C0CD	\N
unknown-algorithm.example.	A000C2A8331EA0862BDAC3B1905C2948	\N
unknown-digest.example.	A3F9E23F8BEBD645B3E748B38E043898	\N
unshared.example.	24845719EF77B16D436AF4FE3703A21E	\N
unsigned.example.	628FD41DDFAEDE3794B815B648FFB051	\N
unvouched.example.	C02ABA13B69822E9FC170879F0B669D9	\N
waiting.example.	953FA2535DCB4F721F9AD73A1859125E	\N
weak.example.	CB21C6A48F700DC235266FB5C108C966	\N
late.followed.test.	C23B88A9F750753B878378CF33D266E1	\N
one.followed.test.	CF113E3661419A7DF7709BCABDD97D7C	\N
second.followed.test.	FCA6EB6AC64BDD6B3F69AD04B4080067	\N
cafe.org.	1AD0E0FD106F20026321F3A41C05C031	cafe.org.
xn--caf-dma.org.	1AD0E0FD106F20026321F3A41C05C031	cafe.org.
moving.org.	5F4B74FB758097D2E7BC73EB664AD96A	\N
keyed.org.	FBD497875C02AE0FA253CAA18C43E5E0	\N
sent.example.	25D8ACE7E555FD4B2A12099CC87AEC91	\N
theirs.example.	10EB3F49E5CE0E9A7AA701FCB2B9B830	\N
\.

COPY cdsagent.message (id, receiver, audience, recipient, name, event, "time", ready_at, attempts, error) FROM stdin;
50	mail	tech	tech@shop.example	manual.example.	{"ds": ["7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "sql", "ds_before": ["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "registrar": "alpha"}	2026-12-25 02:15:05.516069+00	2026-12-25 02:15:19.62064+00	4	the mail server refused the message: 451 Try again later
46	mail	tech	tech@shop.example	manual.example.	{"ds": ["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0", "7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "manual", "ds_before": ["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "registrar": "alpha"}	2026-12-25 02:15:05.112914+00	2026-12-25 02:15:19.620677+00	4	the mail server refused the message: 451 Try again later
51	mail	registrant	owner@home.example	manual.example.	{"ds": ["7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "sql", "ds_before": ["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "registrar": "alpha"}	2026-12-25 02:15:05.516472+00	2026-12-25 02:15:19.629676+00	4	the mail server refused the message: 451 Try again later
49	mail	registrant	owner@home.example	manual.example.	{"ds": ["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "manual", "ds_before": ["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0", "7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "registrar": "alpha"}	2026-12-25 02:15:05.426255+00	2026-12-25 02:15:19.629714+00	4	the mail server refused the message: 451 Try again later
47	mail	registrant	owner@home.example	manual.example.	{"ds": ["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0", "7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "manual", "ds_before": ["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "registrar": "alpha"}	2026-12-25 02:15:05.113308+00	2026-12-25 02:15:19.629725+00	4	the mail server refused the message: 451 Try again later
54	mail	tech	tech@shop.example	suspended.example.	{"ds": [], "event": "change", "change": "delete", "domain": "suspended.example.", "channel": "manual", "ds_before": ["15193 15 2 2B804ED138761400E10DE68E9510B23ABEF22659F13F84449DD771EAA5F2FCD8"], "registrar": "alpha"}	2026-12-25 02:15:05.914904+00	2026-12-25 02:15:19.620696+00	4	the mail server refused the message: 451 Try again later
48	mail	tech	tech@shop.example	manual.example.	{"ds": ["7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "manual", "ds_before": ["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0", "7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"], "registrar": "alpha"}	2026-12-25 02:15:05.417147+00	2026-12-25 02:15:19.620703+00	4	the mail server refused the message: 451 Try again later
52	mail	tech	tech@shop.example	manual.example.	{"ds": ["8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "import", "ds_before": ["7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "registrar": "alpha"}	2026-12-25 02:15:05.749372+00	2026-12-25 02:15:19.620709+00	4	the mail server refused the message: 451 Try again later
57	mail	registrant	owner@home.example	manual.example.	{"ds": ["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "import", "ds_before": ["8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "registrar": "alpha"}	2026-12-25 02:15:07.620348+00	2026-12-25 02:15:15.629734+00	3	the mail server refused the message: 451 Try again later
55	mail	registrant	owner@home.example	suspended.example.	{"ds": [], "event": "change", "change": "delete", "domain": "suspended.example.", "channel": "manual", "ds_before": ["15193 15 2 2B804ED138761400E10DE68E9510B23ABEF22659F13F84449DD771EAA5F2FCD8"], "registrar": "alpha"}	2026-12-25 02:15:05.915395+00	2026-12-25 02:15:19.62974+00	4	the mail server refused the message: 451 Try again later
53	mail	registrant	owner@home.example	manual.example.	{"ds": ["8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "import", "ds_before": ["7 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "registrar": "alpha"}	2026-12-25 02:15:05.758651+00	2026-12-25 02:15:19.629745+00	4	the mail server refused the message: 451 Try again later
56	mail	tech	tech@shop.example	manual.example.	{"ds": ["12407 13 2 094BEA8A3221D4C1B7BD6D2EE54277AFCB7E7E3D21FA225DD5D4D0AA1ED879F0"], "event": "change", "change": "update", "domain": "manual.example.", "channel": "import", "ds_before": ["8 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"], "registrar": "alpha"}	2026-12-25 02:15:07.619969+00	2026-12-25 02:15:15.620716+00	3	the mail server refused the message: 451 Try again later
\.

COPY cdsagent.outbox (receiver, name, change, ready_at, attempts, error) FROM stdin;
hook	manual.example.	16	2026-12-25 02:15:05.110556+00	0	\N
hook	manual.example.	17	2026-12-25 02:15:05.414695+00	0	\N
hook	manual.example.	18	2026-12-25 02:15:05.505226+00	0	\N
hook	manual.example.	19	2026-12-25 02:15:05.747116+00	0	\N
hook	manual.example.	21	2026-12-25 02:15:07.617944+00	0	\N
hook	manual.example.	1	2026-12-25 02:25:11.941171+00	13	hook exited with status 1: no room at the registry
hook	rolled.example.	4	2026-12-25 02:25:12.014457+00	13	hook exited with status 1: no room at the registry
hook	deleted.example.	5	2026-12-25 02:25:12.095992+00	13	hook exited with status 1: no room at the registry
hook	late.followed.test.	28	2026-12-25 02:15:12.672112+00	0	\N
update	late.followed.test.	28	2026-12-25 02:15:12.672135+00	0	\N
\.

COPY cdsagent.parent_zone (name, declared) FROM stdin;
example.	t
followed.test.	t
org.	t
\.

COPY cdsagent.poll_queue (registrar, id, "time", change, transfer) FROM stdin;
alpha	2	2026-12-25 02:14:55.110413+00	2	\N
alpha	3	2026-12-25 02:14:55.110992+00	3	\N
alpha	4	2026-12-25 02:14:55.118969+00	4	\N
alpha	5	2026-12-25 02:14:55.119432+00	5	\N
alpha	6	2026-12-25 02:14:55.119792+00	6	\N
alpha	7	2026-12-25 02:14:55.28095+00	7	\N
alpha	8	2026-12-25 02:14:55.281868+00	8	\N
alpha	9	2026-12-25 02:14:55.282216+00	9	\N
alpha	10	2026-12-25 02:14:55.282584+00	10	\N
alpha	11	2026-12-25 02:14:57.308327+00	11	\N
alpha	12	2026-12-25 02:14:58.245285+00	12	\N
alpha	13	2026-12-25 02:14:59.825865+00	13	\N
alpha	14	2026-12-25 02:15:03.074382+00	14	\N
alpha	26	2026-12-25 02:15:09.835923+00	\N	{"acted": "2026-12-30T02:15:09Z", "loser": "alpha", "domain": "moving.org.", "gainer": "beta", "status": "pending", "members": null, "requested": "2026-12-25T02:15:09Z"}
\.

COPY cdsagent.receiver (name) FROM stdin;
hook
update
\.

COPY cdsagent.registrar (id, automates, can_remove_ds, notify_endpoint, password_hash, certificate_name) FROM stdin;
alpha	f	t	\N	scrypt-15-8-1$D8877D3B2002F00E614BD1BDE1C53E99$16CAEBE366C16E9BF56D67D823FA7936851493574BBB57970FFD8EFC0D723313	\N
beta	f	t	\N	scrypt-15-8-1$CCA4F1757EF7BDA337770EA41F3E0510$9A1FB291C07785194AEF97F809E7053342955269C9A7D7FD35B7E31714C13592	\N
gamma	t	t	notify.example.net.:53	\N	\N
delta	f	f	\N	\N	\N
\.

COPY cdsagent.registration (name, creator, created_at, updater, updated_at, transferred_at, auth_hash, keys) FROM stdin;
cafe.org.	alpha	2026-12-25 02:15:09.650038+00	\N	\N	\N	\N	{}
xn--caf-dma.org.	alpha	2026-12-25 02:15:09.684802+00	\N	\N	\N	\N	{}
moving.org.	alpha	2026-12-25 02:15:09.700284+00	alpha	2026-12-25 02:15:09.710347+00	\N	sha256$6B1618DFD3928E1752CBC68285279B7F$AE5375C75FBC9A76DDA01594CE36004DE90F90FCD2D79B1101A5A401EF43825D	{}
keyed.org.	beta	2026-12-25 02:15:09.84844+00	beta	2026-12-25 02:15:09.945201+00	\N	\N	{"257 3 13 pY/5b669tCy7oHXNyaf47IUr7gP4cl8aWE2gJvxwW/qvQQ4lcMfx9le9KUuTxa1lyb1yLF/MXmzgjhOQ7JqbzQ=="}
\.

COPY cdsagent.schedule (name, due_at, ready_at, trigger, agent, lease, scanned_at, outcome, reason, detail, ds, dry_run, fingerprint, streak_since, streak_retry_at, streak_retries, again_at, announces, agent_domain, trouble_since, audited_at, quick_scans, survey, surveyed_at) FROM stdin;
dark.example.	2026-12-25 08:14:56.038316+00	2026-12-25 08:14:56.038316+00	retry	\N	\N	2026-12-25 02:14:55.038316+00	deferred	unreachable	No server was heard: s2.example.net. (127.53.2.2) answered REFUSED when asked for DNSKEY. Make the servers answer for the zone, or correct the delegation.	{"51996 13 2 6BFA4697E97FBC94D1C4AD0BFEDEABA537ED4BDB0835C9B9C730C8F907FC4403"}	f	8926D046B7BFC371C5BD436BD3D4B206	1797992096	1798013696	0	\N	f	\N	\N	2026-12-25 02:14:55.038316+00	0	\\x01000010019f80017f350202	2026-12-25 02:14:55.038316+00
alive.example.	2026-12-25 17:15:37.835+00	2026-12-25 17:15:37.835+00	sweep	\N	\N	2026-12-25 02:14:57.28625+00	update	\N	Every server that was heard asks for a DS set with key 30035, signed by a key that the present set names. This goes ahead without those that stayed unheard through all retries: s3.example.net. (127.53.2.3) answered SERVFAIL when asked for CDNSKEY.	{"30035 13 2 A63CBDB8CB33334B5F387E8B074A008508243E873EE7DBCBA5F641492C9F07EE"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:57.28625+00	0	\\x01081b150205786d7f35010101017553010175537ef6017f35020316730d0475530d07	2026-12-25 02:14:57.28625+00
lame.example.	2026-12-25 08:15:00.135044+00	2026-12-25 08:15:00.135044+00	retry	\N	\N	2026-12-25 02:14:59.135044+00	deferred	unreachable	The request needs the word of every server, but s1.example.net. (127.53.2.1) answered REFUSED when asked for DNSKEY. Mend that, or take the server out of the delegation (RFC 9975 section 3).	{"43573 13 2 F0574BFBB491E023A1455ABDA29625B55C45004B800C11ABAD11345D2EB2A3D3"}	f	6DB18FA58F72F9067608357D03D8F30D	1798164900	1798186500	0	\N	f	\N	\N	2026-12-25 02:14:59.135044+00	0	\\x01081b100205786d7f3501010101101a0101101aba5b017f350201aa350d05101a0d06	2026-12-25 02:14:59.135044+00
waiting.example.	2026-12-25 08:55:20.548+00	2026-12-25 08:55:20.548+00	sweep	\N	\N	2026-12-25 02:15:00.805717+00	deferred	waiting	No DNS operator vouches for the request (RFC 9615), so it is accepted if every server keeps making it, unchanged, until 2026-12-26T02:15:01Z (RFC 8078 section 3.3).	{}	f	9CF9AA896D018DE91FE17AD186805BE1	1798164901	1798251301	0	\N	f	\N	\N	2026-12-25 02:15:00.805717+00	0	\\x01030c06020578657f35010101011e6501011e65b3a1657f35010201011e6501011e651e650d06	2026-12-25 02:15:00.805717+00
conflict.example.	2026-12-26 01:24:23.086+00	2026-12-26 01:24:23.086+00	sweep	\N	\N	2026-12-25 02:15:03.056653+00	update	\N	Every server asks for a DS set with key 64706, signed by a key that the present set names.	{"64706 13 2 4A6DC0FB44B9D97BAC95E95519D80A06954976FEAD424734ADF1D18127ADD999"}	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\\x010a1f150205786d7f3501010101fcc20101fcc2b3a16d7f3501020101fcc20101fcc24a730d04fcc20d07	2026-12-25 02:15:03.056653+00
rehearsed.example.	2026-12-25 02:15:08.255696+00	2026-12-25 02:15:08.255696+00	sweep	\N	\N	2026-12-25 02:14:54.657764+00	update	\N	Every server asks for a DS set with key 16185, signed by a key that the present set names.	{"16185 15 2 CB43D6CAB18941678962615F8F98B3E881F6C0AFAC8E7D1B460816A6207CA99E"}	t	CC268B2989743B77A6BB81AD54B5D030	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:54.657764+00	0	\N	\N
self-served.example.	2026-12-25 23:52:20.262+00	2026-12-25 23:52:20.262+00	sweep	\N	\N	2026-12-25 02:14:54.957439+00	skipped	registrar-automates	The registrar maintains this domain's DS set itself, so the registry does not.	\N	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:54.957439+00	0	\N	\N
off.example.	2026-12-25 05:39:51.143+00	2026-12-25 05:39:51.143+00	sweep	\N	\N	2026-12-25 02:14:54.964358+00	skipped	automation-disabled	DS automation is turned off for this domain. The registrar can turn it on.	\N	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:54.964358+00	0	\N	\N
synced.example.	2026-12-25 12:15:03.907+00	2026-12-25 12:15:03.907+00	sweep	\N	\N	2026-12-25 02:14:55.053623+00	unchanged	in-sync	The DS set is already what the child asks for.	\N	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.053623+00	0	\\x010a1f100205786d7f3501010101dee60101dee6b3a16d7f3501020101dee60101dee6dee60d07	2026-12-25 02:14:55.053623+00
passed.example.	2026-12-25 12:14:22.33+00	2026-12-25 12:14:22.33+00	sweep	\N	\N	2026-12-25 02:14:58.224128+00	update	\N	Every server that was heard asks for a DS set with key 57536, signed by a key that the present set names. This goes ahead without those that stayed unheard through all retries: s4.example.net. (127.53.2.4) answered REFUSED when asked for DNSKEY.	{"57536 13 2 B25A1C92B7C2EE56CF13C60879A3AA088083B417AA7A734E0EA8697A13D3CF2C"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:58.224128+00	0	\\x01081b150205786d7f3501010101e0c00101e0c0d436017f350204278b0d04e0c00d07	2026-12-25 02:14:58.224128+00
unsigned.example.	2026-12-25 18:26:36.327+00	2026-12-25 18:26:36.327+00	sweep	\N	\N	2026-12-25 02:15:04.286234+00	unchanged	no-signal	The child publishes no CDS or CDNSKEY record.	\N	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:15:04.286234+00	0	\\x01030c00020578057f350101b3a1057f350102	2026-12-25 02:15:04.286234+00
suspended.example.	2026-12-26 00:37:23.976+00	2026-12-26 00:37:23.976+00	sweep	\N	\N	2026-12-25 02:15:06.132154+00	skipped	suspended	The DS set was removed by hand, which suspends automation. It resumes when the registrar provisions a DS set again.	\N	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:15:06.132154+00	0	\\x010a1f100205786d7f35010101013b5901013b59b3a16d7f35010201013b5901013b593b590f07	2026-12-25 02:14:55.053623+00
deleted.example.	2026-12-25 09:54:20.671+00	2026-12-25 09:54:20.671+00	sweep	\N	\N	2026-12-25 02:14:55.118127+00	delete	\N	Every server asks to remove the DS set, signed by a key that the present set names.	{}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.118127+00	0	\\x01030c09020578657f35010101800180b3a1657f3501020180018032840d04	2026-12-25 02:14:55.118127+00
forged.example.	2026-12-25 07:55:37.313+00	2026-12-25 07:55:37.313+00	sweep	\N	\N	2026-12-25 02:14:55.118127+00	rejected	not-authenticated	ns2.example.org. (127.53.1.2) serves no usable key that the present DS set names (key 50035). Publish and sign with such a key or, if it is lost, have the registrar replace the DS set.	{"50035 13 2 932AF110CA37436CD70057576BE30376B65A40E5AF3B4C050E4279E2BF37A6F1"}	f	04D6F7AF737821796A8C555D495B4408	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.118127+00	2026-12-25 02:14:55.118127+00	0	\\x01030c13020578757f3501010101a2f30101a2f3b3a1757f3501020101a2f30101a2f3a2f30d06	2026-12-25 02:14:55.118127+00
glued.example.	2026-12-25 23:03:39.78+00	2026-12-25 23:03:39.78+00	sweep	\N	\N	2026-12-25 02:14:55.129563+00	rejected	not-authenticated	ns.glued.example. (127.53.1.1) serves no usable key that the present DS set names (key 60159). Publish and sign with such a key or, if it is lost, have the registrar replace the DS set.	{"60159 13 2 A51BDE3AB6A4225AC0E98BAE35F11F88BEFEF21D2A9B6A2992F9FF37409372A8"}	f	1DCB54D55ED3EAF0FE4B8A7C7BDD81F0	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.129563+00	2026-12-25 02:14:55.129563+00	0	\\x0101081302a38d757f3501010101d62f0101d62fa38d00d62f0d06	2026-12-25 02:14:55.129563+00
breaking.example.	2026-12-25 11:39:31.979+00	2026-12-25 11:39:31.979+00	sweep	\N	\N	2026-12-25 02:14:55.129563+00	rejected	would-break	ns2.example.org. (127.53.1.2) serves no usable key of algorithm 13 that the new DS set names (key 12794), so the zone would stop validating. Publish the key and sign the DNSKEY RRset with it on every server first.	{"44822 13 2 A4FBB3C47E42022268843ABFB940E7C31474E79F5B8FCE4C1759EEFD27B0D575"}	f	5FF544ABA39862FFDEF213100990EE3B	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.129563+00	2026-12-25 02:14:55.129563+00	0	\\x010a1f1d0205787d7f350101010131fa010131fab3a17d7f350102010131fa010131faaf160d05	2026-12-25 02:14:55.129563+00
broken.example.	2026-12-25 21:46:48.146+00	2026-12-25 21:46:48.146+00	sweep	\N	\N	2026-12-25 02:14:55.129563+00	unchanged	ds-broken	The present DS set (key 26174) does not validate the zone on ns1.example.net. (127.53.1.1): the DNSKEY RRset has no such key that is usable. Sign it with a key that the DS set names, or have the registrar replace or remove the DS set.	{"26174 13 2 237821BF3B2A3045EE5CDD66DF23E8B39C20E00F97229DB498456F80F7F0989D"}	f	048F1A1EC12A02E9AA79477D9B370099	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.129563+00	2026-12-25 02:14:55.129563+00	0	\\x01030c10020578057f350101b3a1057f3501021b5a0d04	2026-12-25 02:14:55.129563+00
crowded.example.	2026-12-25 14:25:07.658+00	2026-12-25 14:25:07.658+00	sweep	\N	\N	2026-12-25 02:14:55.149118+00	rejected	over-limit	ns1.example.net. (127.53.1.1) serves 33 CDS records, and the limit is 32. Remove those that are not needed.	{"38404 13 2 7E0AD4321C12F7D657654EA2B5930B47B89E81E0D31111D9EA94C2068D9CE9F9"}	f	DE26496DE8B909F03C299051AF3983AE	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.149118+00	2026-12-25 02:14:55.149118+00	0	\N	\N
booted.example.	2026-12-25 07:15:46.492+00	2026-12-25 07:15:46.492+00	sweep	\N	\N	2026-12-25 02:14:55.279587+00	bootstrap	\N	Every server asks for a DS set with key 32648, and the DNS operator vouches for it (RFC 9615).	{"32648 13 2 C09B59E9FA6C19522F6A582B2186A433C452143C9A90C06429D024D6823F83A7"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.279587+00	0	\\x010a1f150205786d7f35010101017f8801017f88b3a16d7f35010201017f8801017f887f880d07	2026-12-25 02:14:55.279587+00
expiring.example.	2026-12-25 23:27:15.064+00	2026-12-25 23:27:15.064+00	sweep	\N	\N	2026-12-25 02:14:55.279587+00	bootstrap	\N	Every server asks for a DS set with key 4027, and the DNS operator vouches for it (RFC 9615).	{"4027 13 2 BDF9CDC3C66484F48FC01006FF7175645A957C286920BD51C245A8B286A34FC4"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.279587+00	0	\\x01090f150205786d7f35010101010fbb01010fbbb3a16d7f35010201010fbb01010fbb0fbb0d07	2026-12-25 02:14:55.279587+00
rolled.example.	2026-12-25 15:22:16.82+00	2026-12-25 15:22:16.82+00	sweep	\N	\N	2026-12-25 02:14:55.118127+00	update	\N	Every server asks for a DS set with key 58989, signed by a key that the present set names.	{"58989 15 2 0409AA827D7251DFEECD2C73D85B01EBA7A1674FB6FD7C6AB5FB04AE00667F30"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.118127+00	0	\\x010a1f150205786d7f3501010101e66d0101e66db3a16d7f3501020101e66d0101e66d9b690f04e66d0f07	2026-12-25 02:14:55.118127+00
kept-sha1.example.	2026-12-25 11:12:11.18+00	2026-12-25 11:12:11.18+00	sweep	\N	\N	2026-12-25 02:14:55.065562+00	rejected	unacceptable-algorithm	Key 20284 has algorithm 5, which the parent does not accept. Ask only for keys of these algorithms: 8, 10, 13, 14, 15, 16.	{"20284 5 2 DD97B75B5A9E186C717CE6871DB31B1B54C7FD7CC19854A49975E1A2B26BF708"}	f	5C263043B5762A27BC5135BF069E557D	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.065562+00	2026-12-25 02:14:55.065562+00	0	\\x01081d100205786d7f3501010102147c4f3c01024f3c147cb3a16d7f3501020102147c4f3c01024f3c147c4f3c0507147c0d06	2026-12-25 02:14:55.065562+00
patient.example.	2026-12-25 23:10:55.169+00	2026-12-25 23:10:55.169+00	sweep	\N	\N	2026-12-25 02:14:59.797911+00	bootstrap	\N	Every server asks for a DS set with key 36571, and has done so over TCP for the whole of bootstrap-delay (RFC 8078 section 3.3).	{"36571 13 2 AC10530A5E18C1D680D71AB0B7DC21DB3D4EB7610634096E26F387CE886E9A31"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:59.797911+00	0	\\x010a1f160205786d7f35010101018edb01018edbb3a16d7f35010201018edb01018edb8edb0d07	2026-12-25 02:14:59.797911+00
manual.example.	2026-12-26 00:55:38.216+00	2026-12-26 00:55:38.216+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	update	\N	Every server asks for a DS set with key 7627, signed by a key that the present set names.	{"7627 13 2 E4ECC7575B6C18909EC2133351D470CE78258294B21531DA0CE61BBF9A02FA2F"}	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\\x010a1f150205786d7f35010101011dcb01011dcbb3a16d7f35010201011dcb01011dcb1dcb0d0730770d04	2026-12-25 02:14:55.078233+00
unshared.example.	2026-12-25 22:02:54.605+00	2026-12-25 22:02:54.605+00	sweep	\N	\N	2026-12-25 02:14:55.279587+00	bootstrap	\N	Every server asks for a DS set with key 27065, and the DNS operator vouches for it (RFC 9615).	{"27065 13 2 8EAD71FDC0531E8752000B7D09E643BC47B2C9EB660F7BE3594CCE8E0E79F27A"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.279587+00	0	\\x010a1f150205786d7f350101010169b9010169b9b3a16d7f350102010169b9010169b969b90d07	2026-12-25 02:14:55.279587+00
unvouched.example.	2026-12-25 15:41:49.75+00	2026-12-25 15:41:49.75+00	sweep	\N	\N	2026-12-25 02:14:55.279587+00	rejected	bootstrap-unauthenticated	_dsboot.unvouched.example._signal.ns1.example.net. has no CDS or CDNSKEY record. The DNS operator must publish the child's CDS and CDNSKEY records there, in a signed zone (RFC 9615 section 4.1).	{}	f	18C23F87082DDED24E5F1229AC8F9BF4	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.279587+00	2026-12-25 02:14:55.279587+00	0	\\x01030c03020578657f3501010101c70d0101c70db3a1657f3501020101c70d0101c70dc70d0d06	2026-12-25 02:14:55.279587+00
malformed.example.	2026-12-25 14:21:45.325+00	2026-12-25 14:21:45.325+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	rejected	malformed-signal	ns1.example.net. (127.53.1.1) serves a CDS record with algorithm 0 that is no delete request. To ask for deletion, publish "CDS 0 0 0 00" and nothing beside it (RFC 8078 section 4).	{"62163 13 2 0F7C2768C53C055F839DEA8B02000103D03D7D4C3AD8DF61869A5C3557B9F7D3"}	f	6C0FBB6946EA3A16FD5D6B7F58C55FFB	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x010917100205782d7f350101010200000001b3a12d7f350102010200000001f2d30d05	2026-12-25 02:14:55.078233+00
split.example.	2026-12-25 08:14:56.078233+00	2026-12-25 08:14:56.078233+00	retry	\N	\N	2026-12-25 02:14:55.078233+00	rejected	inconsistent-nameservers	The servers' records differ: ns1.example.net. (127.53.1.1) serves CDS for key 31582, and ns2.example.org. (127.53.1.2) serves CDS for key 35194. Publish the same records on every server of the delegation (RFC 9975 section 3).	{"35194 13 2 44771343DCE78599A7AA1B7DD79B046338B4FEE480DDD0AF471AF5F2EC94332B"}	f	5FC5F886D1F3DA591C57EB4CFC82DCFD	1797992096	1798013696	0	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x010917300205786d7f35010101017b5e01017b5eb3a16d7f3501020201897a0201897a897a0d057b5e0d04	2026-12-25 02:14:55.078233+00
types.example.	2026-12-25 08:14:56.078233+00	2026-12-25 08:14:56.078233+00	retry	\N	\N	2026-12-25 02:14:55.078233+00	rejected	inconsistent-types	ns1.example.net. (127.53.1.1) serves CDS for key 32312 and CDNSKEY for key 62997, which do not match. Make both types name the same keys, or publish only one (RFC 9975 section 3.1).	{"62997 13 2 883146D212D8C7D3406F2D404F5A533C77544622BB0418E80114EF3D735D78D8"}	f	DD182262E5A6DF116DC804A566B5B312	1797992096	1798013696	0	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x010917100205786d7f35010101017e380101f615b3a16d7f35010201017e380101f6157e380d04f6150d05	2026-12-25 02:14:55.078233+00
unknown-algorithm.example.	2026-12-26 00:33:02.527+00	2026-12-26 00:33:02.527+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	unchanged	ds-broken	The present DS set (key 1) does not validate the zone on ns1.example.net. (127.53.1.1): the DNSKEY RRset has no such key that is usable. Sign it with a key that the DS set names, or have the registrar replace or remove the DS set.	{"1 200 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	AE1188A4C380EE61EFA70686E6A52AD3	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x01030c10020578057f350101b3a1057f350102d6100d04	2026-12-25 02:14:55.078233+00
unknown-digest.example.	2026-12-25 17:26:46.282+00	2026-12-25 17:26:46.282+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	unchanged	ds-broken	The present DS set (key 1) does not validate the zone on ns1.example.net. (127.53.1.1): the DNSKEY RRset has no such key that is usable. Sign it with a key that the DS set names, or have the registrar replace or remove the DS set.	{"1 13 200 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	A899CA624E30D8A4ECFF39B808FE7DE3	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x01030c10020578057f350101b3a1057f350102af120d04	2026-12-25 02:14:55.078233+00
weak.example.	2026-12-25 12:36:29.013+00	2026-12-25 12:36:29.013+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	rejected	unacceptable-algorithm	Key 8707 has algorithm 5, which the parent does not accept. Ask only for keys of these algorithms: 8, 10, 13, 14, 15, 16.	{"29978 13 2 EFA4C29BAC2C3C51B2B8E744DDA8E2F455B78FA01EA997DC43F9243C502EB205"}	f	7D3FCD79E82364EF33F87320938AE902	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x010a1f100205786d7f3501010101220301012203b3a16d7f350102010122030101220322030506751a0d05	2026-12-25 02:14:55.078233+00
locked.example.	2026-12-25 07:24:43.236+00	2026-12-25 07:24:43.236+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	skipped	locked	The request is sound, but the registry's lock serverTransferProhibited is set. It is carried out once the lock is lifted.	{"41556 15 2 52C3985AAAB418A8B6913E7808F79D229CE89CCF854D647F4A7BE6D5DCFD38ED"}	f	E766C76EA01A37D17C4B590259664832	\N	\N	\N	\N	f	\N	2026-12-25 02:14:55.078233+00	2026-12-25 02:14:55.078233+00	0	\\x010a1f150205786d7f3501010101b0e60101b0e6b3a16d7f3501020101b0e60101b0e6a2540f05b0e60f06	2026-12-25 02:14:55.078233+00
nsec3.example.	2026-12-25 12:57:38.382+00	2026-12-25 12:57:38.382+00	sweep	\N	\N	2026-12-25 02:14:55.078233+00	update	\N	Every server asks for a DS set with key 32756, signed by a key that the present set names.	{"32756 8 2 C3EBA4DC8AA0015A5DEAB4FDAB1963831541D93A3C90C9DBE0BF55F999033420"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.078233+00	0	\\x010a1f150205786d7f35010101017ff401017ff4b3a16d7f35010201017ff401017ff4307408047ff40807	2026-12-25 02:14:55.078233+00
irremovable.example.	2026-12-25 20:57:04.232+00	2026-12-25 20:57:04.232+00	sweep	\N	\N	2026-12-25 02:14:55.279587+00	skipped	registrar-cannot-remove	The request is sound, but the registrar offers no way to remove a DS set later, so none is created automatically.	{}	f	BB692BD18CF142C7AAB83397C202A758	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.279587+00	0	\\x01030c05020578657f3501010101f16f0101f16fb3a1657f3501020101f16f0101f16ff16f0d06	2026-12-25 02:14:55.279587+00
held.example.	2026-12-25 16:04:15.826+00	2026-12-25 16:04:15.826+00	sweep	\N	\N	2026-12-25 02:14:55.279587+00	bootstrap	\N	Every server asks for a DS set with key 20273, and the DNS operator vouches for it (RFC 9615).	{"20273 13 2 1504EDE4ED594C36C32E0EC939289A4DC9B98FF613A80364CBE3EF781786BEA4"}	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:14:55.279587+00	0	\\x010a1f150205786d7f35010101014f3101014f31b3a16d7f35010201014f3101014f314f310d07	2026-12-25 02:14:55.279587+00
cafe.org.	2026-12-25 02:15:09.650038+00	2026-12-25 02:15:09.650038+00	new	\N	\N	\N	\N	\N	\N	\N	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
replayed.example.	2026-12-25 18:55:51.277+00	2026-12-25 18:55:51.277+00	sweep	\N	\N	2026-12-25 02:15:01.825245+00	rejected	replay	The request was signed at 2026-12-20T02:15:01Z, before the last one that was accepted (2026-12-24T02:14:51Z), so it may be a replay. Sign the CDS and CDNSKEY records again (RFC 7344 section 6.2).	{"18481 15 2 7C4754CF43B64AE97497B7F3E458DD066768E37C6DAECD7B504095F08FDD3E29","23788 15 2 840E08AA4FCFCDFFA4B745FDAF6CB918EC7E0A3C9E4E2325727B8FC1C0ECE1B4"}	f	81A879A5BB926408DA5E60AAB53705F6	\N	\N	\N	\N	f	\N	2026-12-25 02:15:01.825245+00	2026-12-25 02:15:01.825245+00	0	\\x010a1f150205786d7f3501010101483101014831b3a16d7f350102010148310101483148310f075cec0f05	2026-12-25 02:15:01.825245+00
one.followed.test.	2026-12-25 02:15:08.274902+00	2026-12-25 02:15:08.274902+00	new	\N	\N	\N	\N	\N	\N	\N	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
second.followed.test.	2026-12-25 02:15:08.509627+00	2026-12-25 02:15:08.509627+00	new	\N	\N	\N	\N	\N	\N	\N	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
xn--caf-dma.org.	2026-12-25 02:15:09.684802+00	2026-12-25 02:15:09.684802+00	rescan	\N	\N	\N	\N	\N	\N	\N	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
moving.org.	2026-12-25 02:15:09.700284+00	2026-12-25 02:15:09.700284+00	new	\N	\N	\N	\N	\N	\N	{}	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
keyed.org.	2026-12-25 02:15:09.84844+00	2026-12-25 02:15:09.84844+00	new	\N	\N	\N	\N	\N	\N	{}	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
theirs.example.	2026-12-25 11:21:51.962+00	2026-12-25 11:21:51.962+00	sweep	\N	\N	2026-12-25 02:15:11.53236+00	skipped	registry-automates	The registry maintains this domain's DS set itself, so the registrar does not.	\N	f	\N	\N	\N	\N	\N	f	\N	\N	2026-12-25 02:15:11.53236+00	0	\N	\N
late.followed.test.	2026-12-25 02:15:08.274902+00	2026-12-25 02:15:08.274902+00	new	\N	\N	\N	\N	\N	\N	{"4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB"}	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
sent.example.	2026-12-25 02:15:10.997796+00	infinity	rescan	16	168205497252682304	\N	\N	\N	\N	\N	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
unindexed.org.	2026-12-25 02:15:12.669511+00	2026-12-25 02:15:12.669511+00	new	\N	\N	\N	\N	\N	\N	\N	f	\N	\N	\N	\N	\N	f	\N	\N	\N	0	\N	\N
\.

COPY cdsagent.schema_migrations (version, applied_at) FROM stdin;
1	2026-12-25 02:14:49.469507+00
2	2026-12-25 02:14:49.469507+00
3	2026-12-25 02:14:49.469507+00
4	2026-12-25 02:14:49.469507+00
5	2026-12-25 02:14:49.469507+00
6	2026-12-25 02:14:49.469507+00
7	2026-12-25 02:14:49.469507+00
8	2026-12-25 02:14:49.469507+00
9	2026-12-25 02:14:49.469507+00
\.

COPY cdsagent.told (name, reason, audience, recipient, times, next_at, unresolved) FROM stdin;
kept-sha1.example.	unacceptable-algorithm	tech	tech@shop.example	1	2026-12-26 01:02:55.065562+00	t
malformed.example.	malformed-signal	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
split.example.	inconsistent-nameservers	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
types.example.	inconsistent-types	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
unknown-algorithm.example.	ds-broken	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
unknown-digest.example.	ds-broken	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
weak.example.	unacceptable-algorithm	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
locked.example.	locked	tech	tech@shop.example	1	2026-12-26 01:02:55.078233+00	t
forged.example.	not-authenticated	tech	tech@shop.example	1	2026-12-26 01:02:55.118127+00	t
glued.example.	not-authenticated	tech	tech@shop.example	1	2026-12-26 01:02:55.129563+00	t
breaking.example.	would-break	tech	tech@shop.example	1	2026-12-26 01:02:55.129563+00	t
broken.example.	ds-broken	tech	tech@shop.example	1	2026-12-26 01:02:55.129563+00	t
crowded.example.	over-limit	tech	tech@shop.example	1	2026-12-26 01:02:55.149118+00	t
unvouched.example.	bootstrap-unauthenticated	tech	tech@shop.example	1	2026-12-26 01:02:55.279587+00	t
replayed.example.	replay	tech	tech@shop.example	1	2026-12-26 01:03:01.825245+00	t
\.

COPY cdsagent.transfer (name, status, gainer, loser, requested_at, act_at, members) FROM stdin;
moving.org.	pending	beta	alpha	2026-12-25 02:15:09.825578+00	2026-12-30 02:15:09.825578+00	\N
\.

COPY cdsagent.unindexed (name) FROM stdin;
unindexed.org.
\.

COPY cdsagent.unserved (zone, name) FROM stdin;
1	late.followed.test.
\.

COPY cdsagent.zone (name, id, is_catalog, active, catalog, label, coo, properties, served, was_served, members, broken, soa, soa_ttl, afresh, forced, notified, holder, refresh_at, tried_at, refreshed_at, failures, error, serial, announce_at, announcements) FROM stdin;
followed.test.	1	f	t	\N	\N	\N	{"notify": [], "primaries": [{"key": null, "port": 53, "tlsa": [], "address": "127.53.8.140", "tls_name": null, "transport": "tcp"}], "allow_query": null, "allow_transfer": [{"keys": null, "prefixes": ["127.53.8.103/32"]}]}	t	f	\N	\N	\\x026e73076578616d706c65036e65740004686f737408666f6c6c6f7765640474657374000000000200001c2000000384001275000000012c	600	f	f	f	\N	2026-12-25 04:15:08.578017+00	2026-12-25 02:15:08.487218+00	2026-12-25 02:15:08.578017+00	0	\N	1798164909	\N	1
\.

COPY cdsagent.zone_record (zone, type, ttl, own, inward, reversed, data, value) FROM stdin;
1	2	600	f	f	.tset.dewollof	\\x026e73076578616d706c65036e657400	ns.example.net.
1	2	600	f	f	.tset.dewollof.eno	\\x036e7331076578616d706c65036e657400	ns1.example.net.
1	43	7200	f	f	.tset.dewollof.eno	\\x00030d02abababababababababababababababababababababababababababababababab	3 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB
1	2	600	f	f	.tset.dewollof.etal	\\x036e7331076578616d706c65036e657400	ns1.example.net.
1	43	7200	f	f	.tset.dewollof.etal	\\x00040d02abababababababababababababababababababababababababababababababab	4 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB
1	43	7200	t	f	.tset.dewollof.eno	\\x00030d02abababababababababababababababababababababababababababababababab	\N
1	43	7200	t	f	.tset.dewollof.etal	\\x00040d02abababababababababababababababababababababababababababababababab	\N
1	2	600	f	f	.tset.dewollof.dnoces	\\x036e7331076578616d706c65036e657400	ns1.example.net.
1	43	7200	f	f	.tset.dewollof.dnoces	\\x00060d02abababababababababababababababababababababababababababababababab	6 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB
1	43	7200	t	f	.tset.dewollof.dnoces	\\x00060d02abababababababababababababababababababababababababababababababab	\N
\.

COPY cdsagent.zone_step (zone, previous, "time", added, type, ttl, reversed, data) FROM stdin;
1	1798164908	2026-12-25 02:15:08.509627+00	t	2	600	.tset.dewollof.dnoces	\\x036e7331076578616d706c65036e657400
1	1798164908	2026-12-25 02:15:08.509627+00	t	43	7200	.tset.dewollof.dnoces	\\x00060d02abababababababababababababababababababababababababababababababab
1	1798164908	2026-12-25 02:15:08.509627+00	f	6	600	.tset.dewollof	\\x026e73076578616d706c65036e65740004686f737408666f6c6c6f7765640474657374006b2dd1ac00001c2000000384001275000000012c
1	1798164908	2026-12-25 02:15:08.509627+00	t	6	600	.tset.dewollof	\\x026e73076578616d706c65036e65740004686f737408666f6c6c6f7765640474657374006b2dd1ad00001c2000000384001275000000012c
\.

SELECT pg_catalog.setval('cdsagent.agent_id_seq', 16, true);

SELECT pg_catalog.setval('cdsagent.change_id_seq', 28, true);

SELECT pg_catalog.setval('cdsagent.decision_id_seq', 49, true);

SELECT pg_catalog.setval('cdsagent.delegation_number_seq', 700, true);

SELECT pg_catalog.setval('cdsagent.feed_position', 27, true);

SELECT pg_catalog.setval('cdsagent.message_id_seq', 57, true);

SELECT pg_catalog.setval('cdsagent.zone_id_seq', 1, true);

ALTER TABLE ONLY cdsagent.agent
    ADD CONSTRAINT agent_pkey PRIMARY KEY (id);

ALTER TABLE ONLY cdsagent.assessment
    ADD CONSTRAINT assessment_domain_key UNIQUE (domain);

ALTER TABLE ONLY cdsagent.assessment
    ADD CONSTRAINT assessment_registrar_key UNIQUE (registrar);

ALTER TABLE ONLY cdsagent.change
    ADD CONSTRAINT change_pkey PRIMARY KEY (id);

ALTER TABLE ONLY cdsagent.change
    ADD CONSTRAINT change_position_key UNIQUE ("position");

ALTER TABLE ONLY cdsagent.channel
    ADD CONSTRAINT channel_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.control
    ADD CONSTRAINT control_pkey PRIMARY KEY (single);

ALTER TABLE ONLY cdsagent.decision
    ADD CONSTRAINT decision_pkey PRIMARY KEY (id);

ALTER TABLE ONLY cdsagent.delegation
    ADD CONSTRAINT delegation_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.departed
    ADD CONSTRAINT departed_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.errand
    ADD CONSTRAINT errand_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.mailbox
    ADD CONSTRAINT mailbox_pkey PRIMARY KEY (address);

ALTER TABLE ONLY cdsagent.member
    ADD CONSTRAINT member_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.message
    ADD CONSTRAINT message_pkey PRIMARY KEY (id);

ALTER TABLE ONLY cdsagent.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (receiver, name, change);

ALTER TABLE ONLY cdsagent.parent_zone
    ADD CONSTRAINT parent_zone_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.poll_queue
    ADD CONSTRAINT poll_queue_change_key UNIQUE (change);

ALTER TABLE ONLY cdsagent.poll_queue
    ADD CONSTRAINT poll_queue_pkey PRIMARY KEY (registrar, id);

ALTER TABLE ONLY cdsagent.receiver
    ADD CONSTRAINT receiver_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.registrar
    ADD CONSTRAINT registrar_pkey PRIMARY KEY (id);

ALTER TABLE ONLY cdsagent.registration
    ADD CONSTRAINT registration_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.schedule
    ADD CONSTRAINT schedule_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.schema_migrations
    ADD CONSTRAINT schema_migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY cdsagent.told
    ADD CONSTRAINT told_pkey PRIMARY KEY (name, reason, audience);

ALTER TABLE ONLY cdsagent.transfer
    ADD CONSTRAINT transfer_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.unindexed
    ADD CONSTRAINT unindexed_pkey PRIMARY KEY (name);

ALTER TABLE ONLY cdsagent.zone
    ADD CONSTRAINT zone_id_key UNIQUE (id);

ALTER TABLE ONLY cdsagent.zone
    ADD CONSTRAINT zone_pkey PRIMARY KEY (name);

CREATE INDEX change_registrar_id_idx ON cdsagent.change USING btree (registrar, id) WHERE (channel = 'automation'::text);

CREATE INDEX change_time_idx ON cdsagent.change USING btree ("time");

CREATE INDEX decision_name_id_idx ON cdsagent.decision USING btree (name, id);

CREATE INDEX decision_time_idx ON cdsagent.decision USING btree ("time");

CREATE INDEX delegation_low_until_idx ON cdsagent.delegation USING btree (low_until) WHERE (low_until IS NOT NULL);

CREATE INDEX delegation_registrar_idx ON cdsagent.delegation USING btree (registrar) WHERE (registrar IS NOT NULL);

CREATE INDEX member_group_key_idx ON cdsagent.member USING btree (group_key);

CREATE INDEX message_lower_id_idx ON cdsagent.message USING btree (lower(recipient), id) WHERE (receiver = 'mail'::text);

CREATE INDEX message_name_id_idx ON cdsagent.message USING btree (name, id) WHERE (receiver = 'webhook'::text);

CREATE INDEX message_receiver_ready_at_idx ON cdsagent.message USING btree (receiver, ready_at);

CREATE INDEX outbox_change_idx ON cdsagent.outbox USING btree (change);

CREATE INDEX outbox_receiver_ready_at_idx ON cdsagent.outbox USING btree (receiver, ready_at);

CREATE INDEX poll_queue_time_idx ON cdsagent.poll_queue USING btree ("time") WHERE (change IS NULL);

CREATE INDEX schedule_ready_at_idx ON cdsagent.schedule USING btree (ready_at);

CREATE INDEX schedule_ready_at_idx1 ON cdsagent.schedule USING btree (ready_at) WHERE (trigger = ANY (ARRAY['rescan'::text, 'notify'::text]));

CREATE INDEX transfer_act_at_idx ON cdsagent.transfer USING btree (act_at) WHERE (status = 'pending'::text);

CREATE INDEX unserved_zone_idx ON cdsagent.unserved USING btree (zone);

CREATE INDEX zone_announce_at_idx ON cdsagent.zone USING btree (announce_at) WHERE (announce_at IS NOT NULL);

CREATE INDEX zone_catalog_idx ON cdsagent.zone USING btree (catalog);

CREATE INDEX zone_record_zone_reversed_idx ON cdsagent.zone_record USING btree (zone, reversed);

CREATE INDEX zone_record_zone_value_idx ON cdsagent.zone_record USING btree (zone, value) WHERE inward;

CREATE INDEX zone_refresh_at_idx ON cdsagent.zone USING btree (refresh_at) WHERE active;

CREATE INDEX zone_step_zone_previous_idx ON cdsagent.zone_step USING btree (zone, previous);

CREATE INDEX zone_tried_at_idx ON cdsagent.zone USING btree (tried_at) WHERE (notified OR (holder IS NOT NULL));

CREATE CONSTRAINT TRIGGER enter_feed AFTER INSERT ON cdsagent.change DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION cdsagent.enter_feed();

CREATE TRIGGER follow_new_sponsor AFTER UPDATE OF registrar ON cdsagent.delegation FOR EACH ROW WHEN ((old.registrar IS DISTINCT FROM new.registrar)) EXECUTE FUNCTION cdsagent.follow_new_sponsor();

CREATE TRIGGER keep_pending_status BEFORE UPDATE OF statuses ON cdsagent.delegation FOR EACH ROW WHEN ((('pendingTransfer'::text = ANY (old.statuses)) AND ('pendingTransfer'::text <> ALL (new.statuses)))) EXECUTE FUNCTION cdsagent.keep_pending_status();

ALTER TABLE ONLY cdsagent.assessment
    ADD CONSTRAINT assessment_domain_fkey FOREIGN KEY (domain) REFERENCES cdsagent.delegation(name) ON DELETE CASCADE;

ALTER TABLE ONLY cdsagent.assessment
    ADD CONSTRAINT assessment_registrar_fkey FOREIGN KEY (registrar) REFERENCES cdsagent.registrar(id) ON DELETE CASCADE;

ALTER TABLE ONLY cdsagent.member
    ADD CONSTRAINT member_name_fkey FOREIGN KEY (name) REFERENCES cdsagent.delegation(name) ON DELETE CASCADE;

ALTER TABLE ONLY cdsagent.outbox
    ADD CONSTRAINT outbox_change_fkey FOREIGN KEY (change) REFERENCES cdsagent.change(id);

ALTER TABLE ONLY cdsagent.outbox
    ADD CONSTRAINT outbox_receiver_fkey FOREIGN KEY (receiver) REFERENCES cdsagent.receiver(name) ON DELETE CASCADE;

ALTER TABLE ONLY cdsagent.poll_queue
    ADD CONSTRAINT poll_queue_change_fkey FOREIGN KEY (change) REFERENCES cdsagent.change(id) ON DELETE CASCADE;

ALTER TABLE ONLY cdsagent.registration
    ADD CONSTRAINT registration_name_fkey FOREIGN KEY (name) REFERENCES cdsagent.delegation(name) ON DELETE CASCADE;

ALTER TABLE ONLY cdsagent.transfer
    ADD CONSTRAINT transfer_name_fkey FOREIGN KEY (name) REFERENCES cdsagent.delegation(name) ON DELETE CASCADE;

GRANT USAGE ON SCHEMA cdsagent TO cdsagent_agent;
GRANT USAGE ON SCHEMA cdsagent TO cdsagent_registry;
GRANT USAGE ON SCHEMA cdsagent TO cdsagent_reader;

REVOKE ALL ON FUNCTION cdsagent.acknowledge(of_registrar text, message_id bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.acknowledge(of_registrar text, message_id bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.add_receiver(new_name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.add_receiver(new_name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.adopt_label_rules(rules text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.adopt_label_rules(rules text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.adopt_settings(interval_ms bigint, is_dry_run boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.adopt_settings(interval_ms bigint, is_dry_run boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.adopt_zones(source text, wanted jsonb, may_migrate boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.adopt_zones(source text, wanted jsonb, may_migrate boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.agent_duration(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.agent_duration(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.allowed_agent(agent_domain text, hosts text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.allowed_agent(agent_domain text, hosts text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.announcement_done(key text, of_serial bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.announcement_done(key text, of_serial bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.apply_ds(domain text, new_ds text[], channel text, by_decision bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.apply_ds(domain text, new_ds text[], channel text, by_decision bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.approve_overdue_transfers(most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.approve_overdue_transfers(most integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.as_set(items text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.as_set(items text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.begin_errand(verdict json, to_registry text, new_keys text[], lifted jsonb, hold_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.begin_errand(verdict json, to_registry text, new_keys text[], lifted jsonb, hold_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.begin_first_load() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.begin_first_load() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.begin_import() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.begin_import() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.begin_receiving() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.begin_receiving() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.can_tell(audience text, recipient text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.can_tell(audience text, recipient text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.change_by_command(key text, new_ds text[], expected text[], note text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.change_by_command(key text, new_ds text[], expected text[], note text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.change_by_hand(domain text, records text[], channel text, note text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.change_by_hand(domain text, records text[], channel text, note text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.change_domain(key text, sponsor text, changes jsonb) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.change_domain(key text, sponsor text, changes jsonb) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.change TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.changes TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.changes TO cdsagent_registry;
GRANT SELECT ON TABLE cdsagent.changes TO cdsagent_reader;

REVOKE ALL ON FUNCTION cdsagent.changes_after(cursor bigint, most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.changes_after(cursor bigint, most integer) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.changes_after(cursor bigint, most integer) TO cdsagent_reader;
GRANT ALL ON FUNCTION cdsagent.changes_after(cursor bigint, most integer) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.changes_by_day(days integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.changes_by_day(days integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.checked_ds(record text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.checked_ds(record text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.checked_glue(entry text, hosts text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.checked_glue(entry text, hosts text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.checked_mail(address text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.checked_mail(address text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.checked_name(typed text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.checked_name(typed text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.checked_registrar(id text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.checked_registrar(id text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.checked_status(status text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.checked_status(status text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.claim(agent_id integer, most integer, due_by timestamp with time zone, only_names text[], blocking text[], audit_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.claim(agent_id integer, most integer, due_by timestamp with time zone, only_names text[], blocking text[], audit_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.claim_zone(tried_before timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.claim_zone(tried_before timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.close_channel(old_name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.close_channel(old_name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.confirm_errand(key text, shown text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.confirm_errand(key text, shown text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.count_exempted() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.count_exempted() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.create_domain(key text, sponsor text, ruled boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.create_domain(key text, sponsor text, ruled boolean) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.decision TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.decision_json(d cdsagent.decision) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.decision_json(d cdsagent.decision) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.decision_to_explain(key text, wanted bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.decision_to_explain(key text, wanted bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.declare_parent(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.declare_parent(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.delete_domain(key text, sponsor text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.delete_domain(key text, sponsor text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.delivery_conflict(change_id bigint, found_ds text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.delivery_conflict(change_id bigint, found_ds text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.delivery_done(for_receiver text, change_id bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.delivery_done(for_receiver text, change_id bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.delivery_failed(for_receiver text, change_id bigint, why text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.delivery_failed(for_receiver text, change_id bigint, why text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_in_zone(hosts text[], statuses text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_in_zone(hosts text[], statuses text[]) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.is_in_zone(hosts text[], statuses text[]) TO cdsagent_registry;
GRANT ALL ON FUNCTION cdsagent.is_in_zone(hosts text[], statuses text[]) TO cdsagent_reader;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.control TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.delegation TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.schedule TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.delegations TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.delegations TO cdsagent_registry;
GRANT SELECT ON TABLE cdsagent.delegations TO cdsagent_reader;

REVOKE ALL ON FUNCTION cdsagent.dnssec_state(d cdsagent.delegations) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.dnssec_state(d cdsagent.delegations) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.drop_copy(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.drop_copy(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.ds_data(record text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.ds_data(record text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.ds_digest(ds text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.ds_digest(ds text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.edit_delegation(key text, enabled boolean, new_registrar text, added text[], removed text[], new_tech text, new_registrant text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.edit_delegation(key text, enabled boolean, new_registrar text, added text[], removed text[], new_tech text, new_registrant text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.edit_delegations(names text[], enabled boolean, new_registrar text, added text[], removed text[], new_tech text, new_registrant text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.edit_delegations(names text[], enabled boolean, new_registrar text, added text[], removed text[], new_tech text, new_registrant text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.edit_registrar(key text, does_automate boolean, can_remove boolean, endpoint text, enabled boolean, new_hash text, new_certificate_name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.edit_registrar(key text, does_automate boolean, can_remove boolean, endpoint text, enabled boolean, new_hash text, new_certificate_name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.end_transfer(key text, ending text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.end_transfer(key text, ending text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.enter_feed() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.enter_feed() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.epp_statuses() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.epp_statuses() TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.errand TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.errand_is_free(e cdsagent.errand) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.errand_is_free(e cdsagent.errand) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.errands_due(of_registry text, resting_too boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.errands_due(of_registry text, resting_too boolean) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.message TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.event_json(m cdsagent.message) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.event_json(m cdsagent.message) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.export_ds(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.export_ds(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.finish_first_load(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.finish_first_load(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.finish_import(file text, zone text, complete boolean, force boolean, transfer boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.finish_import(file text, zone text, complete boolean, force boolean, transfer boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.finish_receiving(key text, new_soa bytea, new_ttl integer, is_full boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.finish_receiving(key text, new_soa bytea, new_ttl integer, is_full boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.first_message(of_registrar text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.first_message(of_registrar text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.follow_new_sponsor() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.follow_new_sponsor() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.follow_trouble(result cdsagent.scan_result) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.follow_trouble(result cdsagent.scan_result) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.forget_label_rules() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.forget_label_rules() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.forget_receiver(old_name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.forget_receiver(old_name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.forget_zone(key text, force boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.forget_zone(key text, force boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.fresh_since() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.fresh_since() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.glue_for(glue text[], hosts text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.glue_for(glue text[], hosts text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.glue_in_zone(zone_id integer, hosts text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.glue_in_zone(zone_id integer, hosts text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.group_status(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.group_status(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.hand_over(key text, gainer text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.hand_over(key text, gainer text) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.zone TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.has_expired(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.has_expired(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.has_label_rules() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.has_label_rules() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.has_work_left(due_by timestamp with time zone, only_names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.has_work_left(due_by timestamp with time zone, only_names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.hasten(domain text, at timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.hasten(domain text, at timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_add(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_add(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_assessments(file text, skip_unknown boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_assessments(file text, skip_unknown boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_compare(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_compare(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_confirm_removals(parents text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_confirm_removals(parents text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_drop() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_drop() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_ds(force boolean, excerpt_of text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_ds(force boolean, excerpt_of text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_fields(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_fields(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_refuse_repeats(file text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_refuse_repeats(file text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_remove(parents text[], force boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_remove(parents text[], force boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.import_spare_epp() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.import_spare_epp() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.install_roles() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.install_roles() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.interface_functions() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.interface_functions() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_below_cut(zone_id integer, apex text, owner text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_below_cut(zone_id integer, apex text, owner text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_kept_by_epp(d cdsagent.delegation) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_kept_by_epp(d cdsagent.delegation) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_matched(z cdsagent.zone, owner text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_matched(z cdsagent.zone, owner text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_node(z cdsagent.zone, owner text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_node(z cdsagent.zone, owner text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_paused() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_paused() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_refusal(outcome text, reason text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_refusal(outcome text, reason text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_registrar_role() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_registrar_role() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.is_urgent(trigger text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.is_urgent(trigger text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.join_group(domain text, key text, new_head text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.join_group(domain text, key text, new_head text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.keep_pending_status() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.keep_pending_status() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.key_of(domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.key_of(domain text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.kind_of_change(before text[], after text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.kind_of_change(before text[], after text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.known_name(domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.known_name(domain text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.known_registrar(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.known_registrar(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.known_zone(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.known_zone(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.last_verdict(d cdsagent.delegations) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.last_verdict(d cdsagent.delegations) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.leave_zones(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.leave_zones(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.lock_delegation(domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.lock_delegation(domain text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.lock_domain(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.lock_domain(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.lock_domains_of(registrar_id text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.lock_domains_of(registrar_id text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.lock_group(key text, client text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.lock_group(key text, client text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.lock_number(purpose text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.lock_number(purpose text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.lock_space() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.lock_space() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.mail_time(oldest cdsagent.message, gathering boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.mail_time(oldest cdsagent.message, gathering boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.may_still_move(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.may_still_move(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.meet_registrar(registrar_id text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.meet_registrar(registrar_id text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.members_of(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.members_of(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.messages_done(ids bigint[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.messages_done(ids bigint[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.messages_failed(ids bigint[], why text, hopeless boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.messages_failed(ids bigint[], why text, hopeless boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.mirror_domain(key text, lease_id bigint, shown jsonb) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.mirror_domain(key text, lease_id bigint, shown jsonb) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.moving_with(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.moving_with(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.name_above(name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.name_above(name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.name_key(typed text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.name_key(typed text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.names_above(name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.names_above(name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.next_attempt(attempts integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.next_attempt(attempts integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.next_serial(previous bigint, soa bytea) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.next_serial(previous bigint, soa bytea) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.next_slot(name text, scanned timestamp with time zone, interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.next_slot(name text, scanned timestamp with time zone, interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.note_notifications(batch json, may_report boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.note_notifications(batch json, may_report boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.note_zone_notifications(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.note_zone_notifications(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.open_channel(new_name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.open_channel(new_name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.overview(interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.overview(interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.roid(number bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.roid(number bigint) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.roid(number bigint) TO cdsagent_registry;
GRANT ALL ON FUNCTION cdsagent.roid(number bigint) TO cdsagent_reader;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.poll_queue TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.poll_records TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.poll_records TO cdsagent_registry;
GRANT SELECT ON TABLE cdsagent.poll_records TO cdsagent_reader;

REVOKE ALL ON FUNCTION cdsagent.poll_record_json(p cdsagent.poll_records) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.poll_record_json(p cdsagent.poll_records) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.preview_groups() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.preview_groups() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.primary_of(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.primary_of(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.prune(retention_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.prune(retention_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.prune_departed() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.prune_departed() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.prune_telling(cutoff timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.prune_telling(cutoff timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.public_domain(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.public_domain(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.public_registrar(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.public_registrar(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.public_status(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.public_status(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.publish(was cdsagent.delegation, new_ds text[], old_ttl integer, new_ttl integer, by_channel text, by_decision bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.publish(was cdsagent.delegation, new_ds text[], old_ttl integer, new_ttl integer, by_channel text, by_decision bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.pulse() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.pulse() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.put_delegation(domain text, name_servers text[], glue text[], parent text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.put_delegation(domain text, name_servers text[], glue text[], parent text) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.put_delegation(domain text, name_servers text[], glue text[], parent text) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.put_registrar(id text, automates boolean, can_remove_ds boolean, notify_endpoint text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.put_registrar(id text, automates boolean, can_remove_ds boolean, notify_endpoint text) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.put_registrar(id text, automates boolean, can_remove_ds boolean, notify_endpoint text) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.queue_for_index(domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.queue_for_index(domain text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.queue_transfer_message(to_registrar text, state jsonb) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.queue_transfer_message(to_registrar text, state jsonb) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.read_domain(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.read_domain(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.read_group(key text, rules text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.read_group(key text, rules text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiver_for(audience text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiver_for(audience text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_fill_incoming(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_fill_incoming(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_find_touched(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_find_touched(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_has_drifted(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_has_drifted(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_import(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_import(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_mind_served(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_mind_served(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_remove(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_remove(z cdsagent.zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.receiving_update_copy(z cdsagent.zone, is_full boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.receiving_update_copy(z cdsagent.zone, is_full boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.recheck_zones() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.recheck_zones() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.record_decision(result cdsagent.scan_result) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.record_decision(result cdsagent.scan_result) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.record_quiet(names text[], leases bigint[], surveys text[], new_outcome text, new_reason text, new_detail text, quick boolean, interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.record_quiet(names text[], leases bigint[], surveys text[], new_outcome text, new_reason text, new_detail text, quick boolean, interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.record_results(batch json, interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.record_results(batch json, interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refresh_after_update(change_id bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refresh_after_update(change_id bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refusals_by_host() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refusals_by_host() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refuse(message text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refuse(message text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refuse_foreign_glue(key text, sponsor text, entries text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refuse_foreign_glue(key text, sponsor text, entries text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refuse_if_served(parent text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refuse_if_served(parent text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refuse_null(value anyelement, what text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refuse_null(value anyelement, what text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.refuse_too_many(items text[], what text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.refuse_too_many(items text[], what text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.register_agent(on_host text, process integer, of_kind text, is_dry_run boolean, lease_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.register_agent(on_host text, process integer, of_kind text, is_dry_run boolean, lease_ms bigint) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.registrar TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.registrar_json(r cdsagent.registrar, switched bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.registrar_json(r cdsagent.registrar, switched bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.registrar_scores() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.registrar_scores() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.release_errand(key text, finished boolean, needed boolean, delay_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.release_errand(key text, finished boolean, needed boolean, delay_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.release_zone(key text, why text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.release_zone(key text, why text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.remind(d cdsagent.delegation, of_reason text, to_audience text, to_recipient text, what jsonb, news boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.remind(d cdsagent.delegation, of_reason text, to_audience text, to_recipient text, what jsonb, news boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.remove_delegation(domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.remove_delegation(domain text) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.remove_delegation(domain text) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.report_fits(child text, agent_domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.report_fits(child text, agent_domain text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.request_refresh(key text, force boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.request_refresh(key text, force boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.request_rescan(domain text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.request_rescan(domain text) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.request_rescan(domain text) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.request_transfer(key text, moving text[], by_registrar text, wait_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.request_transfer(key text, moving text[], by_registrar text, wait_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.rescan_parents(parents text[], new_trigger text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.rescan_parents(parents text[], new_trigger text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.rescan_state(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.rescan_state(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.rescan_verdicts(names text[], mark bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.rescan_verdicts(names text[], mark bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.restore_ttls(most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.restore_ttls(most integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.resume_zones(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.resume_zones(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.retire_agent(agent_id integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.retire_agent(agent_id integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.retry_messages_now(for_receiver text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.retry_messages_now(for_receiver text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.retry_now(for_receiver text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.retry_now(for_receiver text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.rfc3339(moment timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.rfc3339(moment timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.route_of_update(z cdsagent.zone, c cdsagent.change) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.route_of_update(z cdsagent.zone, c cdsagent.change) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.score_of(survey bytea) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.score_of(survey bytea) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.seconds_since(moment timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.seconds_since(moment timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.serve_changes() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.serve_changes() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.serve_ds(z cdsagent.zone, names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.serve_ds(z cdsagent.zone, names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.serve_version(z cdsagent.zone, names text[], new_soa bytea, new_ttl integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.serve_version(z cdsagent.zone, names text[], new_soa bytea, new_ttl integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.served_state(key text, owner text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.served_state(key text, owner text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.set_automation(domain text, enabled boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_automation(domain text, enabled boolean) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_automation(domain text, enabled boolean) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.set_contacts(domain text, tech text, registrant text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_contacts(domain text, tech text, registrant text) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_contacts(domain text, tech text, registrant text) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.set_credentials(key text, new_hash text, new_name text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_credentials(key text, new_hash text, new_name text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.set_ds(domain text, ds text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_ds(domain text, ds text[]) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_ds(domain text, ds text[]) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.set_opt_out(address text, opted_out boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_opt_out(address text, opted_out boolean) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_opt_out(address text, opted_out boolean) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.set_paused(paused boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_paused(paused boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.set_registrar(domain text, registrar text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_registrar(domain text, registrar text) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_registrar(domain text, registrar text) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.set_registrar_automation(id text, enabled boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_registrar_automation(id text, enabled boolean) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_registrar_automation(id text, enabled boolean) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.set_statuses(domain text, statuses text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.set_statuses(domain text, statuses text[]) TO cdsagent_agent;
GRANT ALL ON FUNCTION cdsagent.set_statuses(domain text, statuses text[]) TO cdsagent_registry;

REVOKE ALL ON FUNCTION cdsagent.show_delegation(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.show_delegation(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.show_dsync(zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.show_dsync(zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.show_group(asked text, placed text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.show_group(asked text, placed text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.show_history(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.show_history(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.show_poll_records(registrar_id text, only_id bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.show_poll_records(registrar_id text, only_id bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.show_status() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.show_status() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.slot_after(name text, scanned_ms bigint, interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.slot_after(name text, scanned_ms bigint, interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.slot_from(name text, from_ms bigint, interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.slot_from(name text, from_ms bigint, interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.soa_field(soa bytea, field integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.soa_field(soa bytea, field integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.soa_timer(soa bytea, field integer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.soa_timer(soa bytea, field integer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.soa_with_serial(soa bytea, serial bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.soa_with_serial(soa bytea, serial bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.start_rescans(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.start_rescans(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.still_announces(was boolean, trigger text, r cdsagent.scan_result) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.still_announces(was boolean, trigger text, r cdsagent.scan_result) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.store_index(rules text, names text[], keys text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.store_index(rules text, names text[], keys text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.sweep_ms(announces boolean, interval_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.sweep_ms(announces boolean, interval_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_after(domain text, model text, with_hosts boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_after(domain text, model text, with_hosts boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_announcement() FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_announcement() TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_delivery(for_receiver text, ready_by timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_delivery(for_receiver text, ready_by timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_errand(key text, hold_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_errand(key text, hold_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_mail(ready_by timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_mail(ready_by timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_over_zone(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_over_zone(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_reports(ready_by timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_reports(ready_by timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.take_webhook(ready_by timestamp with time zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.take_webhook(ready_by timestamp with time zone) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.tell(d cdsagent.delegation, to_audience text, to_recipient text, what jsonb) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.tell(d cdsagent.delegation, to_audience text, to_recipient text, what jsonb) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.tell_of_change(was cdsagent.delegation, new_ds text[], channel text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.tell_of_change(was cdsagent.delegation, new_ds text[], channel text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.tell_of_relief(d cdsagent.delegation, since timestamp with time zone, detail text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.tell_of_relief(d cdsagent.delegation, since timestamp with time zone, detail text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.tell_of_trouble(d cdsagent.delegation, since timestamp with time zone, trouble jsonb, agent_domain text, rname text, news boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.tell_of_trouble(d cdsagent.delegation, since timestamp with time zone, trouble jsonb, agent_domain text, rname text, news boolean) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.tend(agent_id integer, lease_ms bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.tend(agent_id integer, lease_ms bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.texts_of(items jsonb) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.texts_of(items jsonb) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.touch(names text[], new_trigger text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.touch(names text[], new_trigger text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.touch_if(changed boolean, key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.touch_if(changed boolean, key text) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.transfer TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.transfer_json(t cdsagent.transfer) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.transfer_json(t cdsagent.transfer) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.ttl_setting(key text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.ttl_setting(key text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.why_unavailable(key text, zones text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.why_unavailable(key text, zones text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.with_their_groups(names text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.with_their_groups(names text[]) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.write_delegation(key text, name_servers text[], glue text[], zone text) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.write_delegation(key text, name_servers text[], glue text[], zone text) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.zone_directory(known_version bigint) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.zone_directory(known_version bigint) TO cdsagent_agent;

REVOKE ALL ON FUNCTION cdsagent.zone_json(z cdsagent.zone) FROM PUBLIC;
GRANT ALL ON FUNCTION cdsagent.zone_json(z cdsagent.zone) TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.agent TO cdsagent_agent;

GRANT USAGE ON SEQUENCE cdsagent.agent_id_seq TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.assessment TO cdsagent_agent;

GRANT USAGE ON SEQUENCE cdsagent.change_id_seq TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.channel TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.contacts TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.contacts TO cdsagent_registry;

GRANT USAGE ON SEQUENCE cdsagent.decision_id_seq TO cdsagent_agent;

GRANT USAGE ON SEQUENCE cdsagent.delegation_number_seq TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.departed TO cdsagent_agent;

GRANT USAGE ON SEQUENCE cdsagent.feed_position TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.history TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.history TO cdsagent_registry;
GRANT SELECT ON TABLE cdsagent.history TO cdsagent_reader;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.live_agent TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.mailbox TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.member TO cdsagent_agent;

GRANT USAGE ON SEQUENCE cdsagent.message_id_seq TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.opt_outs TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.opt_outs TO cdsagent_registry;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.outbox TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.parent_zone TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.receiver TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.registrars TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.registrars TO cdsagent_registry;
GRANT SELECT ON TABLE cdsagent.registrars TO cdsagent_reader;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.registration TO cdsagent_agent;

GRANT SELECT ON TABLE cdsagent.schema_migrations TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.told TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.undelivered TO cdsagent_agent;
GRANT SELECT ON TABLE cdsagent.undelivered TO cdsagent_registry;
GRANT SELECT ON TABLE cdsagent.undelivered TO cdsagent_reader;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.unindexed TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.unserved TO cdsagent_agent;

GRANT USAGE ON SEQUENCE cdsagent.zone_id_seq TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.zone_record TO cdsagent_agent;

GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE cdsagent.zone_step TO cdsagent_agent;
