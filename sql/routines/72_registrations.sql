-- Domains as EPP sees them. The server decides in C, and changes them through the functions of the interface.

CREATE OR REPLACE FUNCTION transfer_json(t transfer) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN t.name IS NOT NULL THEN jsonb_build_object(
        'domain', t.name, 'status', t.status, 'gainer', t.gainer, 'loser', t.loser,
        'members', t.members, 'requested', rfc3339(t.requested_at), 'acted', rfc3339(t.act_at)) END
$$;

-- NULL if there is no such domain.
CREATE OR REPLACE FUNCTION read_domain(key text) RETURNS json LANGUAGE plpgsql STABLE AS $$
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

CREATE OR REPLACE FUNCTION lock_domain(key text) RETURNS json LANGUAGE sql AS $$
    SELECT FROM schedule WHERE name = key FOR UPDATE;
    SELECT read_domain(key);
$$;

-- In 32 characters at most (RFC 5730 §4.2), or NULL if the name can be created.
CREATE OR REPLACE FUNCTION why_unavailable(key text, zones text[]) RETURNS text LANGUAGE plpgsql STABLE AS $$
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

-- With no name server yet. False if the name has been taken meanwhile. `ruled`: the caller has label rules.
CREATE OR REPLACE FUNCTION create_domain(key text, sponsor text, ruled boolean) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ensure_registrar(sponsor);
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

-- The removal of its DS set is published like any other, so that the next holder of the name does not inherit it.
CREATE OR REPLACE FUNCTION delete_domain(key text, sponsor text) RETURNS boolean LANGUAGE plpgsql AS $$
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

-- Glue in the zone holds for everyone who uses the host, so only the sponsor of the host's domain may add to it.
CREATE OR REPLACE FUNCTION refuse_foreign_glue(key text, sponsor text, entries text[]) RETURNS void LANGUAGE sql AS $$
    SELECT refuse(format('%s is not in a domain of yours, so it cannot be given an address', host))
    FROM delegation own, unnest(entries) entry, split_part(entry, ' ', 1) host
    WHERE own.name = key AND entry <> ALL (own.glue)
      AND (own.parent = '.' OR EXISTS (SELECT FROM parent_zone WHERE name = ANY (names_above(host))
                                                               AND (declared OR name = own.parent)))
      AND NOT EXISTS (SELECT FROM delegation d WHERE d.name = ANY (host || names_above(host))
                                                 AND (d.registrar = sponsor OR entry = ANY (d.glue)))
$$;

CREATE OR REPLACE FUNCTION texts_of(items jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT jsonb_array_elements_text(items))
$$;

-- `changes` has those of read_domain's members that are to change. The caller holds the domain's lock.
CREATE OR REPLACE FUNCTION change_domain(key text, sponsor text, changes jsonb) RETURNS void LANGUAGE plpgsql AS $$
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

-- Through whichever channel: the authorization information is used up (RFC 9154 §5.4), and a request is overtaken.
CREATE OR REPLACE FUNCTION follow_new_sponsor() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE registration SET auth_hash = NULL WHERE name = NEW.name AND auth_hash IS NOT NULL;
    PERFORM end_transfer(name, 'serverCancelled') FROM transfer WHERE name = NEW.name AND status = 'pending';
    RETURN NULL;
END $$;

DROP TRIGGER IF EXISTS follow_new_sponsor ON delegation;
CREATE TRIGGER follow_new_sponsor AFTER UPDATE OF registrar ON delegation
FOR EACH ROW WHEN (OLD.registrar IS DISTINCT FROM NEW.registrar) EXECUTE FUNCTION follow_new_sponsor();

CREATE OR REPLACE FUNCTION keep_pending_status() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM transfer WHERE name = NEW.name AND status = 'pending') THEN
        NEW.statuses := as_set(NEW.statuses || '{pendingTransfer}');
    END IF;
    RETURN NEW;
END $$;

DROP TRIGGER IF EXISTS keep_pending_status ON delegation;
CREATE TRIGGER keep_pending_status BEFORE UPDATE OF statuses ON delegation
FOR EACH ROW WHEN ('pendingTransfer' = ANY (OLD.statuses) AND 'pendingTransfer' <> ALL (NEW.statuses))
EXECUTE FUNCTION keep_pending_status();

-- NULL keeps a value, and the empty string clears it.
CREATE OR REPLACE FUNCTION set_credentials(key text, new_hash text, new_name text) RETURNS void LANGUAGE sql AS $$
    UPDATE registrar SET password_hash = nullif(coalesce(new_hash, password_hash), ''),
                         certificate_name = nullif(coalesce(new_name, certificate_name), '')
    WHERE id = key
$$;
