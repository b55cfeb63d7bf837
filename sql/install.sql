-- Installs sql/routines over whatever routines are there. These functions last only for that transaction.
-- What can be replaced in place is, so that grants, a registry's dependent objects and calls under way stay valid.

CREATE FUNCTION routine_objects(names name[])
RETURNS TABLE (class oid, id oid, kind text, name name, identity text, owner oid, acl aclitem[], shape text)
LANGUAGE sql AS $$
    SELECT tableoid, oid, 'ROUTINE', proname, oid::regprocedure::text, proowner, proacl,
           format('%s(%s) %s;', proname, pg_get_function_arguments(oid), pg_get_function_result(oid))
    FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace AND proname = ANY (names)
    UNION ALL
    SELECT tableoid, oid, 'VIEW', relname, oid::regclass::text, relowner, relacl,
           relname || ':' || (SELECT string_agg(concat_ws(' ', attname, format_type(atttypid, atttypmod),
                                                          attcollation, ';'), '' ORDER BY attnum)
                              FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0)
    FROM pg_class c WHERE relnamespace = 'cdsagent'::regnamespace AND relname = ANY (names) AND relkind = 'v'
    UNION ALL
    -- Types and triggers have no shape, since they are always made anew.
    SELECT t.tableoid, t.oid, 'TYPE', typname, t.oid::regtype::text, typowner, NULL, NULL
    FROM pg_type t LEFT JOIN pg_class c ON c.oid = typrelid
    WHERE typnamespace = 'cdsagent'::regnamespace AND typname = ANY (names) AND coalesce(relkind, 'c') = 'c'
    UNION ALL
    SELECT t.tableoid, t.oid, 'TRIGGER', tgname, format('%I ON %I', tgname, relname), NULL, NULL, NULL
    FROM pg_trigger t JOIN pg_class c ON c.oid = tgrelid
    WHERE relnamespace = 'cdsagent'::regnamespace AND tgname = ANY (names)
$$;

-- LOCK on a view would take in what it reads, catalogs too. A change of owner that changes nothing does not.
CREATE FUNCTION lock_for_routines(names name[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE array_to_string(ARRAY(
        SELECT format('ALTER VIEW %s OWNER TO %s', identity, owner::regrole) FROM routine_objects(names)
        WHERE kind = 'VIEW'
        UNION ALL
        SELECT 'LOCK ' || tgrelid::regclass FROM pg_trigger t
        JOIN routine_objects(names) ON (t.tableoid, t.oid) = (class, id)), ';');
END $$;

-- Those that cannot become one of the `wanted` shapes in place. A view can, if it only gains columns.
CREATE FUNCTION misfit_routines(names name[], wanted text[]) RETURNS TABLE (class oid, id oid, command text)
LANGUAGE sql AS $$
    SELECT class, id, format('DROP %s IF EXISTS %s CASCADE', kind, identity) FROM routine_objects(names)
    WHERE NOT EXISTS (SELECT FROM unnest(wanted) new WHERE starts_with(new, shape))
$$;

CREATE FUNCTION refuse_to_drop_others(names name[], wanted text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    loss text;
BEGIN
    WITH RECURSIVE lost (class, id, internal, cause) AS (
        SELECT class, id, false, pg_describe_object(class, id, 0) FROM misfit_routines(names, wanted)
        UNION
        SELECT CASE WHEN ev_class IS NULL THEN classid ELSE 'pg_class'::regclass::oid END, coalesce(ev_class, objid),
               deptype = 'i', cause
        FROM lost JOIN pg_depend ON (refclassid, refobjid) = (class, id)
        LEFT JOIN pg_rewrite r ON (r.tableoid, r.oid) = (classid, objid) AND rulename = '_RETURN')
    SELECT format('%s depends on %s, which this cdsagent changes or removes: drop it, and create it again afterwards',
                  pg_describe_object(class, id, 0), cause) INTO loss
    FROM lost WHERE NOT internal AND (class, id) NOT IN (
        SELECT class, id FROM routine_objects(names)
        UNION ALL -- the members of a composite type belong to a relation
        SELECT c.tableoid, c.oid FROM routine_objects(names) JOIN pg_class c ON kind = 'TYPE' AND reltype = id)
    LIMIT 1;
    IF FOUND THEN
        RAISE invalid_parameter_value USING MESSAGE = loss;
    END IF;
END $$;

CREATE FUNCTION apply_routines(files text[], texts text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    number integer := 0;
    script text;
BEGIN
    FOREACH script IN ARRAY texts LOOP
        number := number + 1;
        EXECUTE script;
    END LOOP;
EXCEPTION WHEN syntax_error_or_access_rule_violation THEN
    RAISE USING ERRCODE = SQLSTATE, MESSAGE = format('cannot apply %s: %s', files[number], SQLERRM);
END $$;

-- PostgreSQL itself tells the new shapes, in a trial that is then undone. The old objects are renamed for it, since
-- dropping them would lock what depends on them.
CREATE FUNCTION wanted_shapes(files text[], texts text[], names name[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    command text;
    wanted text[];
BEGIN
    FOR command IN SELECT CASE kind WHEN 'TRIGGER' THEN 'DROP TRIGGER ' || identity
                                    ELSE format('ALTER %s %s RENAME TO aside_%s', kind, identity, id) END
                   FROM routine_objects(names) ORDER BY kind <> 'ROUTINE' LOOP
        EXECUTE command;
    END LOOP;
    IF FOUND THEN
        PERFORM apply_routines(files, texts);
    END IF;
    wanted := ARRAY(SELECT shape FROM routine_objects(names));
    RAISE SQLSTATE 'CDS00';
EXCEPTION WHEN SQLSTATE 'CDS00' THEN
    RETURN wanted;
END $$;

-- What the registry has granted. It passes to whatever has the name afterwards.
CREATE FUNCTION routine_grants(names name[]) RETURNS TABLE (name name, is_view boolean, privilege text, whom text)
LANGUAGE sql AS $$
    SELECT name, kind = 'VIEW', privilege_type || part,
           CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
           || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
    FROM routine_objects(names),
         LATERAL (SELECT acl, '' UNION ALL SELECT attacl, format(' (%I)', attname) FROM pg_attribute
                  WHERE attrelid = id AND kind = 'VIEW') lists (list, part),
         aclexplode(list)
    WHERE grantee <> owner AND (grantee <> 0 OR kind = 'VIEW') AND grantee::regrole::text NOT IN (
        'cdsagent_agent', 'cdsagent_registry', 'cdsagent_reader') -- whose rights are for install_roles to give
$$;

CREATE FUNCTION replace_routines(files text[], texts text[], new_names name[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    names name[] := new_names || ARRAY(SELECT DISTINCT unnest(i.names)::name FROM installed_routines i);
    grants json := (SELECT json_agg(g) FROM routine_grants(names) g);
    schema_owner regrole := (SELECT relowner FROM pg_class WHERE oid = 'installed_routines'::regclass);
    wanted text[];
    command text;
BEGIN
    PERFORM lock_for_routines(names);
    wanted := wanted_shapes(files, texts, names);
    PERFORM refuse_to_drop_others(names, wanted);
    EXECUTE array_to_string(ARRAY(SELECT m.command FROM misfit_routines(names, wanted) m), ';');
    PERFORM apply_routines(files, texts);
    -- What a superuser installs must stay the owner's to replace, and must not run with a superuser's rights.
    FOR command IN
        SELECT format('ALTER %s %s OWNER TO %s', kind, identity, schema_owner)
        FROM routine_objects(names) WHERE owner <> schema_owner
        UNION ALL
        SELECT format('GRANT %s ON %s %s TO %s', privilege, replace(kind, 'VIEW', 'TABLE'), identity, whom)
        FROM (SELECT * FROM json_to_recordset(grants) AS (name name, is_view boolean, privilege text, whom text)
              EXCEPT SELECT * FROM routine_grants(names)) dropped
        JOIN routine_objects(names) o USING (name) WHERE kind = CASE WHEN is_view THEN 'VIEW' ELSE 'ROUTINE' END
    LOOP
        BEGIN
            EXECUTE command;
        EXCEPTION WHEN undefined_column THEN
            NULL; -- the right to a column goes with it
        END;
    END LOOP;
END $$;

-- In short tries, since others queue behind a lock that is waited for, and might lose a deadlock with it.
CREATE FUNCTION install_routines(files text[], texts text[], names name[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    wait_ms integer := 50;
BEGIN
    LOOP
        PERFORM set_config('lock_timeout', wait_ms::text, true);
        BEGIN
            PERFORM replace_routines(files, texts, names);
            EXIT;
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
            PERFORM pg_sleep(wait_ms / 1000.0);
            wait_ms := least(wait_ms + 50, 800);
        END;
    END LOOP;
    DROP FUNCTION routine_objects, lock_for_routines, misfit_routines, refuse_to_drop_others, apply_routines,
                  wanted_shapes, routine_grants, replace_routines, install_routines;
END $$;
