-- What the commands change. Each makes all its changes before it returns a row, so no row tells of one undone.

-- NULL keeps a value, and the empty string clears it.
CREATE OR REPLACE FUNCTION edit_delegation(key text, enabled boolean, new_registrar text, added text[], removed text[],
                                           new_tech text, new_registrant text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    changed boolean := CASE WHEN new_registrar IS NULL THEN false ELSE set_registrar(key, new_registrar) END;
    was delegation;
BEGIN
    PERFORM lock_delegation(key);
    SELECT * INTO was FROM delegation WHERE name = key;
    RETURN true = ANY (ARRAY[
        changed, set_automation(key, coalesce(enabled, was.automation)),
        set_statuses(key, ARRAY(SELECT status FROM unnest(was.statuses) status WHERE lower_ascii(status) NOT IN (
            SELECT lower_ascii(given) FROM unnest(removed || added) given)) || added),
        set_contacts(key, coalesce(new_tech, was.tech), coalesce(new_registrant, was.registrant))]);
END $$;

CREATE OR REPLACE FUNCTION edit_delegations(names text[], enabled boolean, new_registrar text, added text[],
                                            removed text[], new_tech text, new_registrant text)
RETURNS SETOF json LANGUAGE sql AS $$
    -- The statement's own view is from before the edits, in which one member of a group may move the next.
    SELECT unnest(ARRAY(
        SELECT json_build_object(
            'domain', key, 'changed',
            true = ANY (ARRAY[edit_delegation(key, enabled, new_registrar, added, removed, new_tech, new_registrant),
                              EXISTS (SELECT FROM delegation
                                      WHERE name = key AND coalesce(registrar, '') <> new_registrar)]))
        FROM unnest(as_set(names)) key))
$$;

-- A rollback gives `expected`, the set that it means to undo.
CREATE OR REPLACE FUNCTION change_by_command(key text, new_ds text[], expected text[], note text)
RETURNS json LANGUAGE plpgsql AS $$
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

CREATE OR REPLACE FUNCTION registrar_json(r registrar, switched bigint) RETURNS json LANGUAGE sql STABLE AS $$
    SELECT json_build_object('id', r.id, 'automates', r.automates, 'can_remove_ds', r.can_remove_ds,
                             'notify_endpoint', r.notify_endpoint, 'has_password', r.password_hash IS NOT NULL,
                             'certificate_name', r.certificate_name, 'domains', count(*), 'switched', switched)
    FROM delegation WHERE registrar = r.id
$$;

CREATE OR REPLACE FUNCTION edit_registrar(key text, does_automate boolean, can_remove boolean, endpoint text,
                                          enabled boolean, new_hash text, new_certificate_name text)
RETURNS json LANGUAGE plpgsql AS $$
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
