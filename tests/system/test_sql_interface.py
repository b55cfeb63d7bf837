"""The functions, views, feed and roles that a registry uses."""

import pytest

from harness.agent import summary
from harness.postgres import program
from harness.process import tool, until
from harness.stored import array, as_user, history, open_transaction, shown, sqlstates

DS = f"1 13 2 {'AB' * 32}"
OK, BAD_VALUE, UNKNOWN, DENIED = "00000", "22023", "P0002", "42501"
VIEWS = ["delegations", "history", "changes", "poll_records", "undelivered", "registrars"]
CALLS = [
    "put_delegation('b.example', '{ns1.example.net}')", f"set_ds('b.example', {array([DS])})",
    "set_automation('b.example', false)", "set_statuses('b.example', '{ok}')",
    "set_registrar('b.example', 'one')", "set_contacts('b.example', 'noc@example.net', NULL)",
    "request_rescan('b.example')", "put_registrar('one', true)", "set_registrar_automation('one', true)",
    "remove_delegation('b.example')"]


@pytest.fixture
def registry(agent, database):
    """The database with its schema, and one delegation."""
    agent.run("status")
    database.sql("SELECT cdsagent.put_delegation('a.example', '{ns1.example.net}')")
    return database


def call(database, function):
    return database.sql(f"SELECT cdsagent.{function}")


def calls(functions):
    return [f"SELECT cdsagent.{function}" for function in functions]


def member_of(database, role):
    user = f"{database.name}_{role}"
    database.sql(f"CREATE ROLE {user} LOGIN IN ROLE cdsagent_{role}")
    return as_user(database, user)


def test_values_are_stored_in_one_spelling(registry):
    for function in (
            "put_delegation('A.Example.', '{NS.a.example, ns.a.example., b.example.net}', "
            "'{\"NS.A.example 2001:DB8:0::1\"}')",
            f"set_ds('a.example', {array([DS, '01  13 2 ' + 'ab ' * 32])})",
            "set_statuses('a.example', '{CLIENTHOLD, own}')", "set_registrar('a.example', 'one')",
            "set_automation('a.example', false)", "set_contacts('a.example', 'noc@example.net', '')"):
        assert call(registry, function) + call(registry, function) == ["t", "f"], function
    assert registry.sql("SELECT domain, parent, name_servers, glue, ds, ds_ttl, statuses, registrar, "
                        "automation, tech, registrant IS NULL "
                        "FROM cdsagent.delegations JOIN cdsagent.contacts USING (domain)") == [
        'a.example.|example.|{b.example.net.,ns.a.example.}|{"ns.a.example. 2001:db8::1"}|'
        f'{{"{DS}"}}|300|{{clientHold,own}}|one|f|noc@example.net|t']
    assert [call(registry, "remove_delegation('A.example')") for _ in range(2)] == [["t"], ["f"]]
    assert registry.sql("SELECT domain, trigger, outcome FROM cdsagent.history") == [
        "a.example.|sql|bootstrap"]


def test_bad_values_raise_the_documented_state_and_change_nothing(registry):
    call(registry, "set_statuses('a.example', '{registryLock}'), cdsagent.set_registrar('a.example', 'one')")
    everything = "SELECT * FROM cdsagent.delegations, cdsagent.contacts, cdsagent.registrars"
    before = registry.sql(everything)
    bad = calls([
        *(f"put_delegation({name}, '{{ns1.example.net}}')" for name in (
            "NULL", "''", "'.'", "'a..example'", "'a b.example'", "'bücher.example'",
            f"'{'a' * 64}.example'")),
        *(f"put_delegation('a.example', {hosts})" for hosts in ("NULL", "'{}'", "'{NULL}'", "'{\"a,b\"}'")),
        *(f"put_delegation('a.example', '{{ns.a.example}}', {array([glue])})" for glue in (
            "ns.a.example", "other.example 192.0.2.1", "ns.a.example 192.0.2.256", "ns.a.example 1:2",
            "ns.a.example 192.0.2.0/24")),
        "put_delegation('a.example', '{ns1.example.net}', parent => 'ample')",
        *(f"set_ds('a.example', {ds})" for ds in (
            "NULL", "'{NULL}'", array(["0 0 0 00"]), array([DS[:-2]]), array(["65536" + DS[1:]]),
            array([DS, "nonsense"]))),
        "set_automation('a.example', NULL)", "set_registrar_automation('one', NULL)",
        "set_opt_out('noc@example.net', NULL)",
        *(f"set_statuses('a.example', {statuses})" for statuses in ("NULL", "'{NULL}'", "'{a=b}'")),
        *(f"set_registrar('a.example', {name})" for name in ("' one'", "E'a\\nb'", f"'{'r' * 65}'")),
        *(f"put_registrar({name})" for name in ("NULL", "''", "'one '")),
        *(f"put_registrar('one', notify_endpoint => '{where}')" for where in ("a", "a:b", "a:0", "a b:53")),
        "set_contacts('a.example', 'nobody', NULL)", "set_contacts('a.example', NULL, E'a@b\\nBcc: c@d')",
        "changes_after(0, -1)"])
    unknown = calls([*CALLS[1:7], "set_registrar_automation('absent', true)"])
    assert sqlstates(registry, bad + unknown) == dict.fromkeys(bad, BAD_VALUE) | dict.fromkeys(
        unknown, UNKNOWN)
    assert registry.sql(everything) == before


def test_callers_way_with_backslashes_changes_no_name(registry):
    registry.conninfo += " options='-c standard_conforming_strings=off'"
    assert call(registry, CALLS[0]) + call(registry, CALLS[1]) == ["t", "t"]
    assert registry.sql("SELECT domain FROM cdsagent.delegations WHERE ds <> '{}'") == ["b.example."]


def test_roles_are_as_narrow_after_a_restore_without_privileges(registry, folder):
    dump = folder / "dump"
    tool(program("pg_dump"), "--format=custom", f"--file={dump}", registry.conninfo)
    registry.sql("DROP SCHEMA cdsagent CASCADE")
    tool(program("pg_restore"), "--no-owner", "--no-privileges", "--single-transaction", "-d",
         registry.conninfo, dump)
    call(registry, "install_roles()")
    assert set(sqlstates(member_of(registry, "reader"), calls(CALLS)).values()) == {DENIED}
    assert set(sqlstates(member_of(registry, "registry"), calls(CALLS)).values()) == {OK}


def test_rights_of_the_registry_and_the_reader(registry):
    reads = [f"SELECT FROM cdsagent.{view}" for view in VIEWS] + calls(["changes_after(0)"])
    registry_only = ["SELECT FROM cdsagent.contacts", *calls(CALLS)]
    internal = [
        *(f"{verb} FROM {table}" for table in registry.tables() for verb in ("SELECT", "DELETE")),
        "UPDATE cdsagent.contacts SET tech = NULL", "DELETE FROM cdsagent.history",
        "CREATE TABLE cdsagent.extra ()",
        *calls(["set_paused(true)", "apply_ds('a.example.', '{}', 'automation', NULL)", "install_roles()"])]
    everything = reads + registry_only + internal
    for role, allowed in (("reader", reads), ("registry", reads + registry_only)):
        assert sqlstates(member_of(registry, role), everything) == {
            statement: OK if statement in allowed else DENIED for statement in everything}
    assert registry.sql("SELECT actor FROM cdsagent.history") == [f"{registry.name}_registry"]
    registry.sql(f"CREATE ROLE {registry.name}_nobody LOGIN")
    assert set(sqlstates(as_user(registry, f"{registry.name}_nobody"), everything).values()) == {DENIED}


def test_agent_role_runs_every_command_but_cannot_migrate(world, agent, database):
    agent.run("status")
    user = member_of(database, "agent")
    agent.settings["database"] = user.conninfo
    child = world.child().secure().roll()
    assert agent.run("import", world.publish()).stderr == ""
    agent.run("set", child.name, "--registrar", "one")
    daemon = agent.daemon(hook="/bin/true")
    agent.await_ds(child, child.wanted)
    until(lambda: [queue["pending"] for queue in agent.json("status")["outbox"]] == [0], "the delivery")
    assert "error" not in daemon.stop().stderr
    for command in ("pause", "resume", "list", "export", "poll list one", "registrar set one --automation on",
                    f"explain {child.name}", f"ds rollback {child.name}", f"rescan {child.name} --wait",
                    "outbox retry", "outbox forget hook"):
        agent.run(*command.split())
    assert history(agent, child) == ["update"] * 3
    assert set(sqlstates(user, ["DELETE FROM cdsagent.schema_migrations", "DROP TABLE cdsagent.outbox",
                                "CREATE TABLE cdsagent.extra ()"]).values()) == {DENIED}


@pytest.fixture
def no_roles(database):
    """Roles belong to the cluster, so those that it has are put aside."""
    roles = [f"cdsagent_{role}" for role in ("agent", "registry", "reader")]
    database.sql(";".join(f"ALTER ROLE {role} RENAME TO aside_{role}" for role in roles))
    yield
    for role in database.sql("SELECT rolname FROM pg_roles WHERE rolname LIKE 'cdsagent%'"):
        database.sql(f"DROP OWNED BY {role}; DROP ROLE {role}")
    database.sql(";".join(f"ALTER ROLE aside_{role} RENAME TO {role}" for role in roles))


@pytest.mark.no_schema
def test_owner_who_may_not_create_roles(world, agent, database, no_roles):
    owner = f"{database.name}_owner"
    database.sql(f"CREATE ROLE {owner} LOGIN; CREATE SCHEMA cdsagent AUTHORIZATION {owner}")
    agent.settings["database"] = as_user(database, owner).conninfo
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    agent.run("run", "--once")
    assert shown(agent, child, "ds") == [child.wanted]
    assert database.sql("SELECT rolname FROM pg_roles WHERE rolname LIKE 'cdsagent%'") == []
    call(database, "install_roles()")
    assert set(sqlstates(member_of(database, "registry"), calls(CALLS)).values()) == {OK}


def test_feed_misses_no_change_that_commits_late(registry):
    def read(cursor, most=1000):
        rows = registry.sql(f"SELECT position, domain FROM cdsagent.changes_after({cursor}, {most})")
        return [row.split("|") for row in rows]

    call(registry, CALLS[0])
    with open_transaction(registry, f"SELECT cdsagent.set_ds('a.example', {array([DS])})"):
        call(registry, CALLS[1])
        [(cursor, first)] = read(0)
    [(end, second)] = read(cursor)
    assert (first, second) == ("b.example.", "a.example.")
    assert (read(end), read(0, most=1)) == ([], [[cursor, first]])


def test_registrar_gets_a_poll_record_for_each_automated_change(world, agent, database):
    rolling, fresh = world.child("rolling").secure().roll(), world.child("fresh").roll().announce()
    agent.run("import", world.publish())
    database.sql(";".join(calls([f"set_registrar('{rolling.name}', 'one')",
                                 f"set_registrar('{fresh.name}', 'two')"])))
    agent.run("run", "--once")
    call(database, f"set_ds('{rolling.name}', '{{}}'), cdsagent.set_registrar('{fresh.name}', 'one')")
    assert [[(row["domain"], row["change"], row["ds"]) for row in agent.lines("poll", "list", registrar)]
            for registrar in ("one", "two")] == [[(rolling.name, "update", rolling.wanted)],
                                                 [(fresh.name, "bootstrap", fresh.wanted)]]


def test_open_transaction_holds_up_only_its_own_delegation(world, agent, database):
    held, free = world.child("held").secure().roll(), world.child("free").secure().roll()
    agent.run("import", world.publish())
    agent.run("set", held.name, free.name, "--registrar", "one")
    with open_transaction(database, "; ".join(calls([
            "put_registrar('one', notify_endpoint => 'cds.example.net:53')",
            f"set_ds('{held.name}', '{{}}')", CALLS[0]]))):
        agent.daemon()
        agent.await_ds(free, free.wanted)
        assert shown(agent, held, "last", "ds") == [None, held.ds]
    assert summary(until(lambda: shown(agent, held, "last")[0], "the scan")) == "skipped suspended"


def test_new_and_changed_name_servers_are_scanned_at_once(world, agent, database):
    second = world.scripted()
    child = world.child(hosts=[world.nsd, second]).roll().announce()
    world.publish()
    agent.daemon(scan_interval="100d")
    call(database, f"put_delegation('{child.name}', {array([world.nsd.name])})")
    agent.await_ds(child, child.wanted)
    assert second.server.requests == []
    call(database, f"put_delegation('{child.name}', {array(host.name for host in child.hosts)})")
    until(lambda: summary(shown(agent, child, "last")[0]) == "unchanged in-sync", "the second scan")
    call(database, f"request_rescan('{child.name}')")
    until(lambda: len(second.server.asked("CDS")) == 2, "the rescan")
