-- The functions that a registry calls, as docs/reference/sql.md describes them. 90_roles.sql runs them as their owner.

-- The caller has made the schedule row. No name server at all leaves a domain that is only registered.
CREATE OR REPLACE FUNCTION write_delegation(key text, name_servers text[], glue text[], zone text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    new_hosts text[] := as_set(ARRAY(SELECT checked_name(host) FROM unnest(name_servers) host));
    new_glue text[] := as_set(ARRAY(SELECT checked_glue(entry, new_hosts) FROM unnest(glue) entry));
    moved boolean;
    changed boolean;
BEGIN
    PERFORM lock_delegation(key);
    moved := (SELECT hosts <> new_hosts FROM delegation WHERE name = key);
    INSERT INTO delegation AS d (name, parent, hosts, glue)
    VALUES (key, coalesce(zone, name_above(key)), new_hosts, new_glue)
    ON CONFLICT (name) DO UPDATE SET parent = coalesce(zone, d.parent), hosts = new_hosts, glue = new_glue
    WHERE (d.parent, d.hosts, d.glue) <> (coalesce(zone, d.parent), new_hosts, new_glue);
    changed := FOUND;
    PERFORM void_after_move(key, NULL) WHERE moved;
    RETURN touch_if(changed, key);
END $$;

CREATE OR REPLACE FUNCTION declare_parent(zone text) RETURNS void LANGUAGE sql AS $$
    INSERT INTO parent_zone SELECT zone WHERE NOT EXISTS (SELECT FROM parent_zone WHERE name = zone AND declared)
    ON CONFLICT (name) DO UPDATE SET declared = true
$$;

CREATE OR REPLACE FUNCTION put_delegation(domain text, name_servers text[], glue text[] DEFAULT '{}',
                                          parent text DEFAULT NULL) RETURNS boolean LANGUAGE plpgsql AS $$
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

CREATE OR REPLACE FUNCTION touch_if(changed boolean, key text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF changed THEN
        PERFORM touch(ARRAY[key], 'change');
    END IF;
    RETURN changed;
END $$;

-- Its NS records would stay in the zone, with a DS set that nobody maintains.
CREATE OR REPLACE FUNCTION refuse_if_served(parent text) RETURNS void LANGUAGE sql AS $$
    SELECT refuse(format('%s is served from its primary''s zone, so change it there', parent))
    FROM zone WHERE name = parent AND active AND served
$$;

CREATE OR REPLACE FUNCTION remove_delegation(domain text) RETURNS boolean LANGUAGE plpgsql AS $$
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

CREATE OR REPLACE FUNCTION set_ds(domain text, ds text[]) RETURNS boolean LANGUAGE sql AS $$
    SELECT refuse_too_many(ds, 'DS records');
    SELECT change_by_hand(domain, ds, 'sql', 'Changed through the SQL interface.')
$$;

CREATE OR REPLACE FUNCTION set_automation(domain text, enabled boolean) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    key text := lock_delegation(domain);
BEGIN
    PERFORM refuse_null(enabled, 'the flag');
    UPDATE delegation SET automation = enabled WHERE name = key AND automation IS DISTINCT FROM enabled;
    RETURN touch_if(FOUND, key);
END $$;

CREATE OR REPLACE FUNCTION set_statuses(domain text, statuses text[]) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    key text := lock_delegation(domain);
    wanted text[];
BEGIN
    PERFORM refuse_null(statuses, 'the list of statuses'), refuse_too_many(statuses, 'statuses');
    wanted := as_set(ARRAY(SELECT checked_status(status) FROM unnest(statuses) status));
    UPDATE delegation d SET statuses = wanted WHERE name = key AND d.statuses <> wanted;
    RETURN touch_if(FOUND, key);
END $$;

-- The share lock makes a concurrent put_registrar wait, and so see the domains that are being moved.
CREATE OR REPLACE FUNCTION ensure_registrar(registrar_id text) RETURNS void LANGUAGE sql AS $$
    INSERT INTO registrar (id) SELECT checked_registrar(registrar_id) WHERE registrar_id IS NOT NULL
    ON CONFLICT DO NOTHING;
    SELECT FROM registrar WHERE id = registrar_id FOR SHARE;
$$;

-- The allocated members of a related group move together.
CREATE OR REPLACE FUNCTION set_registrar(domain text, registrar text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    wanted text := nullif(registrar, '');
    names text[];
BEGIN
    PERFORM ensure_registrar(wanted);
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

CREATE OR REPLACE FUNCTION set_contacts(domain text, tech text, registrant text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    key text := lock_delegation(domain);
    was delegation := (SELECT d FROM delegation d WHERE name = key);
    new_tech text := checked_mail(tech, was.tech);
    new_registrant text := checked_mail(registrant, was.registrant);
BEGIN
    UPDATE delegation d SET tech = new_tech, registrant = new_registrant
    WHERE name = key AND (d.tech, d.registrant) IS DISTINCT FROM (new_tech, new_registrant);
    RETURN FOUND;
END $$;

CREATE OR REPLACE FUNCTION request_rescan(domain text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    key text := lock_delegation(domain);
BEGIN
    PERFORM touch(ARRAY[key], 'rescan');
END $$;

CREATE OR REPLACE FUNCTION lock_domains_of(registrar_id text) RETURNS text[] LANGUAGE sql AS $$
    SELECT ARRAY(SELECT name FROM schedule WHERE name IN (SELECT name FROM delegation WHERE registrar = registrar_id)
                 ORDER BY name FOR UPDATE)
$$;

CREATE OR REPLACE FUNCTION put_registrar(id text, automates boolean DEFAULT NULL, can_remove_ds boolean DEFAULT NULL,
                                         notify_endpoint text DEFAULT NULL) RETURNS void LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    was registrar;
BEGIN
    IF notify_endpoint <> '' AND (notify_endpoint !~ '^[^:]+:[0-9]{1,5}$' OR notify_endpoint ~ '^[0-9.]+:'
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
END $$;

CREATE OR REPLACE FUNCTION set_registrar_automation(id text, enabled boolean) RETURNS bigint LANGUAGE plpgsql AS $$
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
