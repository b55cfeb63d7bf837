"""Routines are installed whenever they differ from the program's, and never over newer ones."""

import os
import shutil
import struct
from pathlib import Path

import pytest

from harness.postgres import Database, Standby, program
from harness.process import tool, until
from harness.stored import as_user, open_transaction, sqlstates

SQL = Path(__file__).parents[2] / "sql"
ROID = "SELECT cdsagent.roid(1)"
ALTER_ROID = ("CREATE OR REPLACE FUNCTION cdsagent.roid(number bigint) RETURNS text LANGUAGE sql IMMUTABLE "
              "AS $$ SELECT 'by hand' $$")
AS_IF_OLDER = "UPDATE cdsagent.installed_routines SET digest = 'other', written_ms = 1"


def installations(database):
    return int(database.sql("SELECT count(*) FROM cdsagent.installed_routines")[0])


def user(database, kind, *options):
    database.sql(f"CREATE ROLE {database.name}_{kind} LOGIN {' '.join(options)}")
    return as_user(database, f"{database.name}_{kind}")


@pytest.fixture
def build(binary, database, folder):
    """Makes another build of the program, whose roid() ends in `mark`, by editing a copy of its file."""
    [edition] = database.sql("SELECT digest, written_ms FROM cdsagent.installed_routines")
    digest, written = edition.split("|")

    def make(mark, later_ms, dated_by="git"):
        image = bytearray(binary.read_bytes().replace(b"-CDSAGENT'", f"-{mark:8}'".encode()))
        fields = struct.pack("65s16s8s", mark.encode(), b"%d" % (int(written) + later_ms), dated_by.encode())
        start = image.index(f"{digest}\0{written}\0".encode())
        image[start:start + len(fields)] = fields
        path = folder / f"{mark}{later_ms}{dated_by}"
        path.write_bytes(image)
        path.chmod(0o755)
        return path
    return make


def use(agent, binary):
    agent.binary = binary
    return agent


def test_newer_routines_are_installed_once_and_end_an_older_agent(agent, database, binary, build):
    daemon = agent.daemon()
    newer = use(agent, build("NEWER", 1)).daemon()
    assert "routines of a newer cdsagent" in daemon.finish(status=1).stderr
    assert "routines of a newer cdsagent" in use(agent, binary).run("status", status=1).stderr
    use(agent, build("NEWER", 2)).run("status")
    assert (database.sql(ROID), installations(database)) == (["D1-NEWER   "], 2)
    assert "routines" not in newer.stop().stderr


@pytest.mark.parametrize("later_ms", [1, 2])
def test_builds_that_race_agree_on_one_even_if_written_at_the_same_time(agent, database, build, later_ms):
    builds = [build("FIRST", 1), build("SECOND", later_ms)]
    runs = [use(agent, each).start("status") for each in builds * 3]
    until(lambda: not any(run.running for run in runs), "all to end")
    assert [run.process.returncode for run in runs[1::2]] == [0] * 3
    assert database.sql("SELECT digest FROM cdsagent.installed_routines WHERE id > 1 ORDER BY id") in (
        ["SECOND"], ["FIRST", "SECOND"])
    assert database.sql(ROID) == ["D1-SECOND  "]


def test_older_build_that_comes_second_installs_nothing_until_the_record_is_deleted(agent, database, build):
    use(agent, build("OLDER", -1)).run("status", status=1)
    assert database.sql(ROID) == ["D1-CDSAGENT"]
    database.sql("DELETE FROM cdsagent.installed_routines")
    agent.run("status")
    assert database.sql(ROID) == ["D1-OLDER   "]


def test_later_release_wins_over_a_later_date(agent, database, build):
    database.sql("UPDATE cdsagent.installed_routines SET release = '{1000}'")
    use(agent, build("BACKPORT", 1)).run("status", status=1)


def test_replaced_routines_return_by_a_commit_but_not_by_a_copy_of_their_files(agent, database, build):
    use(agent, build("FIRST", 1)).run("status")
    use(agent, build("SECOND", 2)).run("status")
    use(agent, build("FIRST", 3, "files")).run("status", status=1)
    use(agent, build("FIRST", 3, "git")).run("status")
    assert database.sql(ROID) == ["D1-FIRST   "]


def definitions(database):
    return [line for line in tool(program("pg_dump"), "-s", "-n", "cdsagent", database.conninfo).splitlines()
            if not line.startswith("\\")]


@pytest.mark.parametrize("damage", [
    ALTER_ROID, "DROP FUNCTION cdsagent.set_ds", "ALTER FUNCTION cdsagent.set_ds SECURITY INVOKER",
    "GRANT EXECUTE ON FUNCTION cdsagent.apply_ds TO PUBLIC", "DROP VIEW cdsagent.undelivered",
    "CREATE OR REPLACE VIEW cdsagent.opt_outs AS SELECT address FROM cdsagent.mailbox",
    "ALTER TABLE cdsagent.change DISABLE TRIGGER enter_feed",
    "CREATE FUNCTION cdsagent.is_paused(extra integer = 0) RETURNS boolean LANGUAGE sql AS 'SELECT true'"])
def test_what_was_altered_by_hand_is_put_right(agent, database, damage):
    sound = definitions(database)
    database.sql(damage)
    agent.run("status")
    agent.run("status")
    assert (definitions(database), installations(database)) == (sound, 2)


def test_changed_and_removed_signatures_need_no_migration(agent, database):
    sound = definitions(database)
    database.sql(f"""
        SET search_path = cdsagent; {AS_IF_OLDER}, names = names || '{{gone,gone_view,gone_trigger}}';
        DROP FUNCTION is_paused, next_attempt; DROP VIEW live_agent;
        CREATE FUNCTION is_paused() RETURNS integer LANGUAGE sql AS 'SELECT 0';
        CREATE FUNCTION next_attempt(other_name integer) RETURNS timestamptz LANGUAGE sql AS 'SELECT now()';
        CREATE VIEW live_agent AS SELECT is_paused() AS other_column;
        CREATE VIEW gone_view AS TABLE live_agent;
        CREATE FUNCTION gone(gone_view) RETURNS integer LANGUAGE sql AS 'SELECT 0';
        CREATE TRIGGER gone_trigger AFTER DELETE ON change EXECUTE FUNCTION enter_feed()""")
    agent.run("status")
    assert definitions(database) == sound


def test_what_the_registry_built_and_granted_survives(agent, database):
    clerk = user(database, "clerk")
    name = f"{database.name}_clerk"
    database.sql(f"""
        {AS_IF_OLDER};
        DROP VIEW cdsagent.registrars, cdsagent.contacts; DROP FUNCTION cdsagent.request_rescan;
        CREATE VIEW cdsagent.registrars AS SELECT id, automates FROM cdsagent.registrar;
        CREATE VIEW cdsagent.contacts AS SELECT 1 AS domain, 2 AS gone;
        CREATE FUNCTION cdsagent.request_rescan() RETURNS void LANGUAGE sql AS '';
        CREATE VIEW mine AS SELECT id, cdsagent.roid(1), (SELECT count(*) FROM cdsagent.changes_after(0))
            FROM cdsagent.registrars;
        CREATE FUNCTION cdsagent.my_own(d cdsagent.delegations) RETURNS boolean
            RETURN cdsagent.set_ds(d.domain, '{{}}');
        GRANT USAGE ON SCHEMA cdsagent TO {name};
        GRANT SELECT ON cdsagent.registrars TO {name};
        GRANT SELECT (domain, gone) ON cdsagent.contacts TO {name};
        GRANT EXECUTE ON FUNCTION cdsagent.request_rescan, cdsagent.changes_after TO {name}""")
    agent.run("registrar", "set", "one")
    assert database.sql("TABLE mine; SELECT cdsagent.my_own(d) FROM cdsagent.delegations d") == [
        "one|D1-CDSAGENT|0"]
    assert list(sqlstates(clerk, [
        "SELECT notify_endpoint FROM cdsagent.registrars", "SELECT domain FROM cdsagent.contacts",
        "SELECT cdsagent.changes_after(0)", "SELECT cdsagent.request_rescan('a.example')",
        "SELECT tech FROM cdsagent.contacts"]).values()) == ["00000"] * 3 + ["P0002", "42501"]


def test_registrys_view_of_a_routine_that_must_go_is_named_and_nothing_changes(agent, database):
    database.sql(f"{AS_IF_OLDER}, names = names || '{{gone}}'; CREATE VIEW cdsagent.gone AS SELECT 1 AS one;"
                 "CREATE VIEW mine AS TABLE cdsagent.gone")
    assert "view public.mine depends on view gone" in agent.run("status", status=1).stderr
    assert (database.sql("TABLE mine"), installations(database)) == (["1"], 1)


def test_those_who_cannot_install_say_who_can(agent, database, folder):
    member = user(database, "agent", "IN ROLE cdsagent_agent")
    database.sql(ALTER_ROID)
    assert "as the owner" in agent.run("status", database=member.conninfo, status=1).stderr
    assert set(sqlstates(member, [AS_IF_OLDER]).values()) == {"42501"}
    with Standby(database.cluster, folder / "standby") as standby:
        copy = Database(standby, database.name)
        assert "on the primary" in agent.run("list", database=copy.conninfo, status=1).stderr
        agent.run("status")
        until(lambda: installations(copy) == 2, "the standby to follow")
        agent.run("list", database=copy.conninfo)
    agent.run("status", database=member.conninfo)


def test_restored_dump_serves_the_agents_role_and_is_closed_again_by_the_owner(agent, database):
    member, nobody = user(database, "agent", "IN ROLE cdsagent_agent"), user(database, "nobody")
    owner = user(database, "owner")
    dump = tool(program("pg_dump"), "--no-owner", "-n", "cdsagent", database.conninfo)
    database.sql(f"DROP SCHEMA cdsagent CASCADE; GRANT CREATE ON DATABASE {database.name} TO PUBLIC")
    tool(program("psql"), "-Xq", "-v", "ON_ERROR_STOP=1", owner.conninfo, input=dump)
    agent.run("status", database=member.conninfo)
    database.sql("GRANT USAGE ON SCHEMA cdsagent TO PUBLIC; GRANT ALL ON FUNCTION cdsagent.roid TO PUBLIC")
    agent.run("status", database=owner.conninfo)
    assert sqlstates(nobody, [ROID]) == {ROID: "42501"}


@pytest.mark.no_schema
def test_what_a_superuser_installs_belongs_to_the_owner(agent, database):
    owner = user(database, "owner")
    database.sql(f"CREATE SCHEMA cdsagent AUTHORIZATION {database.name}_owner")
    agent.run("status", database=owner.conninfo)
    for installer in (database, owner):
        database.sql("DROP FUNCTION cdsagent.set_ds; DROP VIEW cdsagent.history")
        agent.run("status", database=installer.conninfo)
        assert database.sql("SELECT DISTINCT proowner::regrole FROM pg_proc "
                            "WHERE pronamespace = 'cdsagent'::regnamespace") == [f"{database.name}_owner"]


def test_installing_waits_for_a_reader_and_leaves_a_running_agent_at_work(world, agent, database):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    daemon = agent.daemon(hook="/bin/true")
    agent.await_ds(child, child.wanted)
    database.sql(ALTER_ROID)
    with open_transaction(database, "TABLE cdsagent.delegations"):
        installer = agent.start("status")
        until(lambda: database.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' "
                                   "AND datname = current_database()"), "a try to fail")
        assert database.sql("SELECT count(*) FROM cdsagent.delegations") == ["1"]
    installer.finish()
    child.roll()
    world.publish()
    agent.run("rescan", child.name)
    agent.await_ds(child, child.wanted)
    assert (database.sql(ROID), installations(database)) == (["D1-CDSAGENT"], 2)
    assert "database:" not in daemon.stop().stderr


def test_every_object_of_the_routines_is_known_by_name(database):
    assert database.sql("""
        SELECT proname FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace
        UNION SELECT relname FROM pg_class
              WHERE relnamespace = 'cdsagent'::regnamespace AND relkind IN ('v', 'c')
        UNION SELECT tgname FROM pg_trigger WHERE NOT tgisinternal
        EXCEPT SELECT unnest(names) FROM cdsagent.installed_routines""") == []


def test_each_change_to_a_routine_is_dated_later(folder):
    def git(*words, at=0):
        tool("git", "-C", folder, "-c", "user.name=a", "-c", "user.email=a@example", *words,
             env={"PATH": os.environ["PATH"], "GIT_COMMITTER_DATE": f"@{at} +0000"})

    def date():
        return tool(folder / "routines-date", env={"PATH": os.environ["PATH"]}).strip()

    def edit(at):
        routine.write_text(routine.read_text() + "\n")
        for path in (routine, routine.parent, folder / "install.sql"):
            os.utime(path, (at, at))

    shutil.copy(SQL / "routines-date", folder)
    (routine := folder / "routines/1.sql").parent.mkdir()
    routine.touch()
    (folder / "install.sql").touch()
    edit(at=50)
    assert date() == "50000 files"
    git("init")
    git("add", "routines", "install.sql")
    git("commit", "-m", "first", at=100)
    assert date() == "100000 git"
    edit(at=200)
    assert date() == "200000 files"
    git("commit", "-am", "with a slow clock", at=90)
    assert date() == "100001 git"
    edit(at=60)
    assert date() == "100002 files"
