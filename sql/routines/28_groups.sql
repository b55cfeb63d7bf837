-- Related groups. A group's state is worked out from its members, so no channel can leave it contradicting itself:
-- it has a primary only while every member was allocated under that one, and all have one registrar.

CREATE OR REPLACE FUNCTION primary_of(key text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT min(head) FROM member JOIN delegation USING (name) WHERE group_key = key
            HAVING count(head) = count(*) AND min(head) = max(head) AND bool_or(name = head)
               AND count(DISTINCT coalesce(registrar, '')) = 1);
END $$;

-- The primary first.
CREATE OR REPLACE FUNCTION members_of(key text) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT name FROM member WHERE group_key = key ORDER BY name IS DISTINCT FROM head, name);
END $$;

CREATE OR REPLACE FUNCTION key_of(domain text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT group_key FROM member WHERE name = domain
$$;

-- The status that all members have; NULL if there is none.
CREATE OR REPLACE FUNCTION group_status(key text) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF primary_of(key) IS NOT NULL THEN
        RETURN 'allocated';
    END IF;
    RETURN (SELECT CASE WHEN count(*) > 1 THEN 'exempted' WHEN count(*) = 1 THEN 'registered' END
            FROM member WHERE group_key = key);
END $$;

-- Locks the names and all members of their groups, in the order of names as every channel does, and returns them.
-- Whoever activates a member holds the others' locks, so the list is whole once it stays the same under ours.
CREATE OR REPLACE FUNCTION with_their_groups(names text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    locked text[];
    wanted text[];
BEGIN
    LOOP
        wanted := as_set(names || ARRAY(SELECT other.name FROM member named JOIN member other USING (group_key)
                                        WHERE named.name = ANY (names)));
        IF wanted = locked THEN
            RETURN locked;
        END IF;
        PERFORM FROM schedule WHERE name = ANY (wanted) ORDER BY name FOR UPDATE;
        locked := wanted;
    END LOOP;
END $$;

-- For an EPP command. A group with no member has no row to lock, and two registrars may be racing for it.
-- An activation needs the client's row, which put_registrar locks before the domains.
CREATE OR REPLACE FUNCTION lock_group(key text, client text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('groups'));
    IF key <> '' THEN
        PERFORM FROM registrar WHERE id = client FOR SHARE;
        PERFORM pg_advisory_xact_lock(lock_space() + 2, hashtext(key));
        PERFORM with_their_groups(members_of(key));
    END IF;
END $$;

-- Whoever stores new names calls this first. The lock keeps new rules from being adopted without those names.
CREATE OR REPLACE FUNCTION has_label_rules() RETURNS boolean LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock_shared(lock_space(), lock_number('groups'));
    SELECT label_rules IS NOT NULL FROM control;
$$;

-- A row may be left from an earlier life of the name. Locking it keeps an agent from clearing it before we commit.
CREATE OR REPLACE FUNCTION queue_for_index(domain text) RETURNS void LANGUAGE sql AS $$
    INSERT INTO unindexed SELECT domain WHERE has_label_rules() ON CONFLICT (name) DO UPDATE SET name = excluded.name
$$;

-- Under other rules than the stored ones, or with names unindexed, nothing can be said of a group.
CREATE OR REPLACE FUNCTION read_group(key text, rules text) RETURNS json LANGUAGE plpgsql STABLE AS $$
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

-- The caller holds the group's lock. With no `new_head`, the name only reserves its group.
CREATE OR REPLACE FUNCTION join_group(domain text, key text, new_head text) RETURNS void LANGUAGE sql AS $$
    INSERT INTO member VALUES (domain, key, new_head) ON CONFLICT (name) DO UPDATE SET group_key = key, head = new_head
$$;

-- A new member starts as its primary is, but never with its DS set: a digest covers the owner's name.
CREATE OR REPLACE FUNCTION inherit_from_primary(domain text, model text, with_hosts boolean)
RETURNS void LANGUAGE sql AS $$
    UPDATE delegation d SET automation = m.automation, tech = m.tech, registrant = m.registrant,
        hosts = CASE WHEN with_hosts THEN m.hosts ELSE d.hosts END
    FROM delegation m WHERE d.name = domain AND m.name = model;
    SELECT touch(ARRAY[domain], 'rescan'); -- as a new name, it would wait behind the sweep
$$;

-- False if they are the stored ones.
CREATE OR REPLACE FUNCTION adopt_label_rules(rules text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF rules = (SELECT label_rules FROM control) THEN
        RETURN false;
    END IF;
    PERFORM pg_advisory_xact_lock(lock_space(), lock_number('groups'));
    UPDATE control SET label_rules = rules;
    INSERT INTO unindexed SELECT name FROM delegation ON CONFLICT DO NOTHING;
    RETURN true;
END $$;

-- A key is empty where there are no rules. False if other rules have been adopted meanwhile.
CREATE OR REPLACE FUNCTION store_index(rules text, names text[], keys text[]) RETURNS boolean LANGUAGE plpgsql AS $$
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

CREATE OR REPLACE FUNCTION forget_label_rules() RETURNS json LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(lock_space(), lock_number('groups'));
    UPDATE control SET label_rules = NULL;
    DELETE FROM unindexed;
    WITH gone AS (DELETE FROM member RETURNING head)
    SELECT json_build_object('dissolved', count(DISTINCT head)) FROM gone;
$$;

CREATE OR REPLACE FUNCTION count_exempted() RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT coalesce(sum(size), 0)::bigint
    FROM (SELECT group_key, count(*) AS size FROM member GROUP BY 1 HAVING count(*) > 1) groups
    WHERE primary_of(group_key) IS NULL
$$;

-- What would be exempted if `previewed`, a temporary table of names and keys, were adopted.
CREATE OR REPLACE FUNCTION preview_groups() RETURNS SETOF json LANGUAGE plpgsql AS $$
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
