-- A registry's own session may have settings under which a change, once seen by others, is lost or not numbered.

-- With synchronous_commit off, a commit shows before it is on disk. Stronger values are left as they are.
CREATE OR REPLACE FUNCTION commit_durably() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('synchronous_commit') = 'off' THEN
        SET LOCAL synchronous_commit = on;
    END IF;
    -- The search path tells our functions from a restore or a subscription, which copy rows as they are.
    IF current_setting('session_replication_role') = 'replica'
            AND current_setting('search_path') = 'cdsagent, pg_temp' THEN
        PERFORM refuse('session_replication_role is replica, which would keep changes out of the feed');
    END IF;
    RETURN NULL;
END $$;

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{delegation,registrar,change,message,mailbox}'::text[] LOOP
        EXECUTE format('
            CREATE OR REPLACE TRIGGER commit_durably BEFORE INSERT OR UPDATE OR DELETE ON %1$I
            EXECUTE FUNCTION commit_durably();
            ALTER TABLE %1$I ENABLE ALWAYS TRIGGER commit_durably', name);
    END LOOP;
END $$;

-- Again at the commit, since the session may have turned it off after its call.
CREATE CONSTRAINT TRIGGER commit_change_durably AFTER INSERT ON change DEFERRABLE INITIALLY DEFERRED
FOR EACH ROW EXECUTE FUNCTION commit_durably();
