-- Who may do what. The roles cannot log in: grant one to a user who can.

CREATE OR REPLACE FUNCTION interface_functions() RETURNS SETOF regprocedure LANGUAGE sql STABLE AS $$
    SELECT oid::regprocedure FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace AND proname IN (
        'put_delegation', 'remove_delegation', 'set_ds', 'set_automation', 'set_statuses', 'set_registrar',
        'set_contacts', 'request_rescan', 'put_registrar', 'set_registrar_automation', 'set_opt_out',
        'changes_after')
$$;

CREATE OR REPLACE FUNCTION install_roles() RETURNS void LANGUAGE plpgsql SET search_path = cdsagent, pg_temp AS $$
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
    REVOKE INSERT, UPDATE, DELETE ON schema_migrations, installed_routines FROM cdsagent_agent;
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

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA cdsagent FROM PUBLIC;

DO $$
DECLARE
    routine regprocedure;
BEGIN
    FOR routine IN SELECT interface_functions() UNION SELECT 'enter_feed()' LOOP -- which runs at the commit
        -- Bodies are parsed and run in the caller's session, whose settings must change no result.
        EXECUTE format($set$ALTER FUNCTION %s SECURITY DEFINER SET search_path = cdsagent, pg_temp
            SET standard_conforming_strings = on SET array_nulls = on SET transform_null_equals = off
            SET datestyle = 'ISO, MDY' SET intervalstyle = postgres SET timezone = 'UTC' SET bytea_output = hex
            SET extra_float_digits = 1 SET row_security = off SET exit_on_error = off
            SET plpgsql.extra_errors = 'none'$set$, routine);
    END LOOP;
    BEGIN
        PERFORM install_roles();
    EXCEPTION WHEN insufficient_privilege THEN
        NULL; -- an owner who may not create roles can do without them, or have a superuser call install_roles()
    END;
END $$;
