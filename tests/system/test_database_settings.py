"""The database is the registry's. No locale or setting of it changes a result."""

import contextlib
import os
import re
import signal
from pathlib import Path

import pytest

from harness import namespace
from harness.agent import summary
from harness.outbox import await_delivery, made_up, set_ds
from harness.postgres import Cluster, Database, pooler
from harness.process import DEADLINE, tool, until
from harness.stored import as_user, open_transaction, rescan, shown, sqlstates

ROOT = Path(__file__).parents[2]
TURKISH = {"libc": "LOCALE 'tr_TR.UTF-8'", "icu": "LOCALE_PROVIDER icu ICU_LOCALE 'tr-TR'"}
HOSTILE = {
    "array_nulls": "off", "backslash_quote": "off", "bytea_output": "escape", "check_function_bodies": "off",
    "client_encoding": "SJIS", "client_min_messages": "debug1", "datestyle": "German, DMY",
    "default_transaction_isolation": "serializable", "exit_on_error": "on", "extra_float_digits": "-15",
    "intervalstyle": "sql_standard", "plpgsql.extra_errors": "all", "quote_all_identifiers": "on",
    "search_path": "", "standard_conforming_strings": "off", "synchronous_commit": "off",
    "timezone": "Pacific/Kiritimati", "transform_null_equals": "on"}
TIMEOUTS = ("statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout",
            "idle_session_timeout", "transaction_timeout")


class LazyCluster(Cluster):
    """It knows Turkish, and only its WAL writer writes an asynchronous commit."""

    address = "127.53.0.8"

    def start(self):
        locales = self.folder / "locales"
        if not locales.exists():
            locales.mkdir()
            tool("localedef", "-i", "tr_TR", "-f", "UTF-8", locales / "tr_TR.UTF-8")
            with (self.folder / "data/postgresql.conf").open("a") as file:
                file.write("bgwriter_lru_maxpages = 0\nautovacuum = off\n")
        self.environment = {**os.environ, "LOCPATH": str(locales)}
        super().start()

    @contextlib.contextmanager
    def losing_asynchronous_commits(self):
        """The block ends in a crash, before which the WAL writer has done nothing."""
        [writer] = Database(self, "postgres").sql(
            "SELECT pid FROM pg_stat_activity WHERE backend_type = 'walwriter'")
        while True:
            os.kill(int(writer), signal.SIGSTOP)
            until(lambda: " T " in Path(f"/proc/{writer}/stat").read_text(), "the WAL writer to stop")
            if Database(self, "postgres").sql(
                    f"SELECT 1 FROM pg_stat_activity WHERE pid = {writer} AND wait_event_type = 'Activity'"):
                break
            os.kill(int(writer), signal.SIGCONT)  # It may hold a lock.
        try:
            yield
        finally:
            self.service.process.send_signal(signal.SIGQUIT)
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(writer), signal.SIGKILL)
            self.service.process.wait(DEADLINE)
            self.start()


@pytest.fixture(scope="module")
def lazy_cluster():
    server = LazyCluster(namespace.SCRATCH / "lazy-postgres")
    yield server
    server.crash()


@pytest.fixture
def make(lazy_cluster, agent):
    """Makes the database that the agent uses."""
    def make(options="LOCALE 'C'"):
        if "icu" in options and lazy_cluster.version < 15:
            pytest.skip("a database's locale can be ICU's since PostgreSQL 15")
        database = lazy_cluster.create_database(options=options)
        agent.settings["database"] = database.conninfo
        return database
    return make


def login(database, settings, kind="SUPERUSER"):
    """A user whose sessions start with these settings."""
    name = f"{database.name}_user"
    database.sql(f"CREATE ROLE {name} LOGIN {kind};"
                 + "".join(f"ALTER ROLE {name} SET {key} = '{value}';" for key, value in settings.items()))
    return as_user(database, name)


@pytest.mark.parametrize("provider", TURKISH)
def test_capital_i_is_the_same_letter_in_turkish(world, agent, make, smtp, provider):
    database = make(TURKISH[provider])
    assert database.sql("SELECT lower('I')") == ["ı"]
    child = world.child("india").secure().roll()
    agent.settings["blocking_statuses"] = "policeInvestigation"
    agent.run("import", world.publish())
    database.sql("SELECT cdsagent.set_statuses('INDIA.EXAMPLE', '{POLICEINVESTIGATION,INACTIVE}'),"
                 "cdsagent.set_contacts('INDIA.EXAMPLE', 'INFO@india.example', 'iris@india.example'),"
                 "cdsagent.set_opt_out('info@INDIA.example', true)")
    assert shown(agent, child, "statuses") == [["POLICEINVESTIGATION", "inactive"]]
    assert database.sql("TABLE cdsagent.opt_outs") == ["info@india.example"]
    assert summary(rescan(agent, child)) == "skipped locked"
    agent.run("set", child.name, "--remove-status", "policeinvestigation")
    assert summary(rescan(agent, child)) == "update"
    agent.run("run", "--once")
    assert list(smtp.take()) == ["iris@india.example"]


def test_opt_outs_that_a_turkish_locale_stored_still_hold(agent, make):
    database = make(TURKISH["libc"])
    migrations = sorted((ROOT / "sql/migrations").iterdir())[:9]
    database.sql(f"""
        CREATE SCHEMA cdsagent; SET search_path = cdsagent;
        CREATE TABLE schema_migrations AS SELECT generate_series(1, 9) AS version;
        {"".join(path.read_text() for path in migrations)}
        INSERT INTO delegation (name, parent, hosts, tech)
            VALUES ('a.example.', 'example.', '{{}}', 'a@Ü.example');
        INSERT INTO mailbox VALUES (lower('INFO@a.example'), true), (lower('a@Ü.example'), true);
        INSERT INTO channel VALUES ('mail')""")
    agent.run("status")
    assert database.sql("SET search_path = cdsagent; SELECT can_alert('tech', 'INFO@a.example'),"
                        "can_alert('tech', 'a@Ü.example'), can_alert('tech', 'b@a.example')") == ["f|f|t"]


def test_no_sql_leaves_case_or_character_classes_to_the_locale():
    by_locale = re.compile(
        r"(?<![\w.])(lower|upper|initcap|casefold)\(|\bILIKE\b|~\*|\\[swdSWD]\b|\[:[a-z]+:\]")
    statements = [statement for path in (ROOT / "sql/routines").iterdir()
                  for statement in re.split(r";\n", re.sub(r"--.*", "", path.read_text()))
                  if by_locale.search(statement)]
    assert statements and [statement for statement in statements if 'COLLATE "C"' not in statement] == []


def test_mail_for_one_address_is_found_by_the_index(database):
    plan = database.sql("""
        SET search_path = cdsagent; SET enable_seqscan = off;
        EXPLAIN SELECT FROM message WHERE receiver = 'mail' AND lower_ascii(recipient) = lower_ascii('A');
        EXPLAIN SELECT FROM mailbox WHERE address = lower_ascii('A')""")
    assert [line for line in plan if "Index Cond" in line and "'a'" in line][1:], plan


@pytest.mark.parametrize("encoding", ["UTF8", "SQL_ASCII", "KOI8R"])
def test_hostile_settings_change_no_result(world, agent, make, hook, encoding):
    def story(database, registry, agents_own):
        agent.settings["database"] = agents_own.conninfo
        agent.run("import", zone_file)
        registry.sql("SELECT cdsagent.put_delegation('B.example', ARRAY['ns.b.example'],"
                     "ARRAY['ns.b.example  127.53.9.9']),"
                     "cdsagent.set_statuses('b.example', ARRAY['CLIENTHOLD']),"
                     f"cdsagent.set_ds('b.example', ARRAY['{made_up(10)[0].lower()}']),"
                     "cdsagent.set_automation('b.example', false), cdsagent.put_registrar('one', false)")
        before = len(hook.calls())
        agent.run("run", "--once")
        agent.run("explain", child.name)
        text = "".join(agent.run(*command.split(), "--json").stdout for command in (
            "list", f"show {child.name}", "show b.example", "history b.example", "registrar list"))
        calls = sorted((call["change"]["domain"], call["change"]["ds"]) for call in hook.calls()[before:])
        assert calls == [("b.example.", made_up(10)), (child.name, child.wanted)]
        assert database.sql("SELECT count(position) FROM cdsagent.changes") == ["2"]
        text = re.sub(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ|test\d+_user|registry", "*", text)
        return text + agent.run("export").stdout

    child = world.child().secure().roll()
    zone_file = world.publish()
    plain, odd = make(), make(f"LOCALE 'C' ENCODING '{encoding}'")
    hostile = login(odd, {**HOSTILE, "client_encoding": "SJIS" if encoding == "UTF8" else encoding})
    agents_own = as_user(odd, f"{odd.name}_user options='-c session_replication_role=replica'")
    assert story(odd, hostile, agents_own) == story(plain, plain, plain)


def test_session_that_would_skip_the_feed_is_refused(database):
    database.sql("SELECT cdsagent.put_delegation('a.example', '{ns.example.net}')")
    change = f"SELECT cdsagent.set_ds('a.example', ARRAY{made_up(1)})"
    assert sqlstates(login(database, {"session_replication_role": "replica"}), [change]) == {change: "22023"}


def test_row_security_hides_nothing_in_silence(agent, database):
    database.sql("SELECT cdsagent.put_delegation('a.example', '{ns.example.net}');"
                 "ALTER TABLE cdsagent.delegation ENABLE ROW LEVEL SECURITY")
    member = login(database, {}, "IN ROLE cdsagent_agent")
    assert "row-level security" in agent.run("show", "a.example", database=member.conninfo, status=1).stderr


def test_timeouts_neither_repeat_a_delivery_nor_end_a_wait(world, agent, database, hook):
    def has_lasted(condition):
        return database.sql(f"SELECT 1 FROM pg_stat_activity WHERE usename = '{database.name}_user' "
                            f"AND {condition} AND state_change < now() - interval '1.2 s'")

    first, second = world.crowd("d", 2, world.scripted())
    agent.run("import", world.publish())
    agent.run("pause")
    set_ds(database, first, made_up(1))
    set_ds(database, second, made_up(2))
    known = TIMEOUTS if database.cluster.version >= 17 else TIMEOUTS[:-1]
    agent.settings["database"] = login(database, dict.fromkeys(known, "1s")).conninfo
    hook.hold(first)
    daemon = agent.daemon()
    with open_transaction(database, f"SELECT cdsagent.request_rescan('{second}')"):
        command = agent.start("set", second, "--automation", "off")
        until(lambda: has_lasted("state = 'idle in transaction'") and has_lasted("wait_event_type = 'Lock'"),
              "the limits to pass")
    hook.mend()
    command.finish()
    await_delivery(database, "hook")
    assert (hook.tags(first, "begun"), hook.tags(second, "begun")) == ([1], [2])
    assert "database" not in daemon.stop().stderr


@pytest.mark.parametrize("channel", ["automation", "sql", "sql, then off", "status", "pause"])
def test_crash_undoes_nothing_that_was_seen(world, agent, make, channel):
    database = make()
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    database.sql(f"ALTER DATABASE {database.name} SET synchronous_commit = off")
    change = f"SET synchronous_commit = off; SELECT cdsagent.set_ds('{child.name}', '{{}}')"
    state = "SELECT ds, statuses, paused_at FROM cdsagent.delegation, cdsagent.control"
    before = database.sql(state)
    with database.cluster.losing_asynchronous_commits():
        {"automation": lambda: rescan(agent, child), "pause": lambda: agent.run("pause"),
         "sql": lambda: database.sql(change),
         "sql, then off": lambda: database.sql(f"BEGIN; {change}; SET synchronous_commit = off; COMMIT"),
         "status": lambda: database.sql("SET synchronous_commit = off; "
                                        f"SELECT cdsagent.set_statuses('{child.name}', '{{serverHold}}')")
         }[channel]()
        seen = database.sql(state)
        database.sql("SET synchronous_commit = off; CREATE TABLE lost ()")
    assert database.sql(state) == seen != before
    assert database.sql("SELECT to_regclass('lost') IS NULL") == ["t"]


@pytest.mark.parametrize("given, used", [("off", "on"), ("local", "local"), ("remote_apply", "remote_apply")])
def test_stronger_synchronous_commit_is_kept(agent, database, given, used):
    database.sql("""
        SELECT cdsagent.put_delegation('a.example', '{ns.example.net}'); CREATE TABLE seen (value text);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO public.seen VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
        CREATE TRIGGER note AFTER UPDATE ON cdsagent.control EXECUTE FUNCTION note();
        CREATE TRIGGER note AFTER UPDATE ON cdsagent.delegation EXECUTE FUNCTION note()""")
    user = login(database, {"synchronous_commit": given})
    agent.run("pause", database=user.conninfo)
    user.sql("SELECT cdsagent.set_automation('a.example', false)")
    assert database.sql("TABLE seen") == [used, used]


def findings(agent, check, **settings):
    run = agent.start("doctor", "--json", address_families="ipv4", **settings)
    until(lambda: not run.running, "doctor to end")
    return [f"{line['result']}: {line['detail']}" for line in run.lines if line["check"] == check]


@pytest.mark.parametrize("mode, round_robin", [("transaction", 0), ("transaction", 1), ("statement", 0)])
def test_doctor_names_a_pooler_that_shares_sessions(agent, database, folder, mode, round_robin):
    with pooler(database, folder / "pooler", mode, server_round_robin=round_robin) as conninfo:
        pooled = Database(database.cluster, database.name)
        pooled.conninfo = conninfo
        if mode == "transaction":
            with open_transaction(pooled, "SELECT"), open_transaction(pooled, "SELECT"):
                pass
        [found] = findings(agent, "database", database=conninfo)
        assert found.startswith("failed: a pooler in transaction mode")
        assert "cdsagent" not in pooled.sql("SHOW search_path")[0]


def test_pooler_in_session_mode_serves(world, agent, database, folder, hook):
    child = world.child().secure().roll()
    with pooler(database, folder / "pooler", "session") as agent.settings["database"]:
        assert findings(agent, "database") == ["ok: it answers, and takes writes"]
        agent.run("import", world.publish())
        agent.run("run", "--once")
    assert [call["change"]["ds"] for call in hook.calls()] == [child.wanted]


@pytest.mark.parametrize("limited", ["role", "database"])
def test_doctor_knows_how_many_connections_a_daemon_opens(agent, database, hook, limited):
    def limit(count):
        name = database.name if limited == "database" else f"{database.name}_user"
        Database(database.cluster, "postgres").sql(f"ALTER {limited} {name} CONNECTION LIMIT {count}")
        [found] = findings(agent, "connections")
        return found

    agent.settings.update(database=login(database, {}, "IN ROLE cdsagent_agent").conninfo,
                          admin_listen="127.53.5.1:8080", hook_workers=3)
    needed = int(re.search(r"up to (\d+)", limit(90))[1])
    assert re.match(f"failed: .* CONNECTION LIMIT of the {limited}", limit(needed - 1))
    assert not limit(needed).startswith("failed")
    limit(90)
    agent.daemon()
    on_demand = 3  # two for the operator's pages, and one for a command
    until(lambda: database.sql("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'cdsagent' "
                               "AND datname = current_database()") == [str(needed - on_demand)],
          "all to connect")


def test_doctor_names_what_the_server_lacks(agent, make):
    database = make("LOCALE 'C' ENCODING 'LATIN1'")
    agent.run("status")
    user = login(database, {}, "IN ROLE cdsagent_agent")
    database.sql(f"REVOKE TEMP ON DATABASE {database.name} FROM PUBLIC")
    for change in ("SET max_connections = 9", "SET fsync = off"):
        database.sql(f"ALTER SYSTEM {change}")
    with database.cluster.down():
        pass
    try:
        agent.settings.update(database=user.conninfo, http_listen="127.53.5.1:8080")
        [found] = findings(agent, "connections")
        assert re.match("failed: .* max_connections allows this user 6,", found)
        assert re.search("failed: .*temporary.*warning: fsync.*warning: .*LATIN1",
                         " ".join(findings(agent, "database")))
    finally:
        database.sql("ALTER SYSTEM RESET ALL")
        with database.cluster.down():
            pass
