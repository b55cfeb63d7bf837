"""Agents that share a database, while they, the database or its disk fail. Each change is made once."""

import contextlib
import errno

import pytest

from harness import namespace
from harness.following import apex, delegated
from harness.outbox import await_delivery, made_up, set_ds
from harness.postgres import Database, Standby
from harness.primaries import KnotPrimary
from harness.process import give_away, until
from harness.rollovers import COUNT, await_changes, count
from harness.stored import await_session, import_csv, open_transaction


@pytest.fixture(autouse=True)
def paced(agent):
    """The rate spreads the changes out, so that there is a middle to interrupt."""
    agent.settings.update(rate_per_address=600, lease="1s")


@pytest.fixture
def due(world, agent, database, rollovers):
    rollovers.load(world, agent)
    return rollovers


def await_moment(database, chance):
    await_changes(database, chance.randrange(1, COUNT // 2))


@contextlib.contextmanager
def frozen_at_lock(agent, daemon, database, view):
    """Resume a paused daemon, and freeze it in the transaction that needs a view's tables."""
    with contextlib.ExitStack() as stack:
        with open_transaction(database, f"LOCK cdsagent.{view}"):
            agent.run("resume")
            await_session(database, "wait_event_type = 'Lock' AND backend_xid IS NOT NULL")
            stack.enter_context(daemon.frozen())
        yield


def test_agents_are_killed_at_random_moments(agent, database, due, chance):
    agent.settings["lease"] = "1h"
    victim = agent.daemon()
    survivors = []
    for moment in sorted(chance.sample(range(1, COUNT - 20), 3)):
        await_changes(database, moment)
        victim.kill()
        victim = agent.daemon()
        survivors = survivors or [agent.daemon()]
    due.verify(database, victim, *survivors)


def test_frozen_agent_wakes_after_its_lease(agent, database, due, chance):
    sleeper = agent.daemon()
    await_moment(database, chance)
    with sleeper.frozen():
        others = [agent.daemon(), agent.daemon()]
        await_changes(database, COUNT)
        until(lambda: len(agent.json("status")["agents"]) == 2, "the lease to run out")
    until(lambda: len(agent.json("status")["agents"]) == 3, "the sleeper to register anew")
    due.verify(database, sleeper, *others)


def test_agent_freezes_while_it_records(agent, database, due):
    agent.run("pause")
    sleeper = agent.daemon()
    with frozen_at_lock(agent, sleeper, database, "changes IN SHARE MODE"):
        other = agent.daemon()
        await_changes(database, COUNT)
    sleeper.await_log("registers anew")
    due.verify(database, sleeper, other)


def test_agent_freezes_before_it_has_read_its_claim(agent, database, due):
    """The server cannot send the rows, so its transaction stays open, with all their locks."""
    hosts = " ".join(f"ns{number}.{'.'.join(['x' * 60] * 3)}.example.net" for number in range(10))
    import_csv(agent, "domain,ns,automation", *(f"wide{number}.example,{hosts},no" for number in range(300)))
    agent.run("pause")
    with namespace.small_tcp_buffers():
        sleeper = agent.daemon()
        with frozen_at_lock(agent, sleeper, database, "registrars"):
            await_session(database, "wait_event = 'ClientWrite'")
            other = agent.daemon()
            await_changes(database, COUNT)
    sleeper.await_log("the database is back")
    database.sql("SELECT cdsagent.remove_delegation(domain) FROM cdsagent.delegations WHERE NOT automation")
    due.verify(database, sleeper, other)


def test_agent_freezes_while_it_delivers(world, agent, database, hook):
    child = world.child().secure()
    agent.run("import", world.publish())
    set_ds(database, child.name, made_up(1), made_up(2))
    hook.hold()
    sleeper = agent.daemon(hook_timeout="2s")
    until(hook.calls, "the hook to begin")
    with sleeper.frozen():
        hook.mend()
        other = agent.daemon()
        await_delivery(database, "hook")
    sleeper.await_log("the database is back")
    other.stop()
    set_ds(database, child.name, made_up(3))
    await_delivery(database, "hook")
    sleeper.stop()
    assert hook.tags(child.name) == [1, 1, 2, 3]


@pytest.mark.parametrize("receiver", ["hook", "update"])
def test_agent_freezes_between_taking_a_change_and_sending_it(agent, database, folder, request, receiver):
    """The later change removes the set again, so the late one would meet its prerequisite."""
    zone, name = "parent.test.", "a.parent.test."
    if receiver == "hook":
        hook = request.getfixturevalue("hook")
    else:
        text = "\n".join([*apex(zone), *delegated(name), ""])
        primary = KnotPrimary(folder / "primary", "127.53.3.1", zone, text)
        request.addfinalizer(primary.stop)
        agent.settings.update(primary.settings, timeout="500ms")
    import_csv(agent, "domain,ns,automation", f"{name},ns.example.net,no")
    sleeper = agent.daemon(hook_timeout="1s")
    change = f"SELECT cdsagent.set_ds('{name}', '{{{made_up(1)[0]}}}')"
    taking = "query LIKE '%take_delivery%'"
    with contextlib.ExitStack() as stack:
        with open_transaction(database, f"LOCK cdsagent.outbox IN EXCLUSIVE MODE; {change}"):
            await_session(database, f"wait_event_type = 'Lock' AND {taking}")
            stack.enter_context(sleeper.frozen())
        await_session(database, f"state = 'idle in transaction' AND backend_xid IS NOT NULL AND {taking}")
        set_ds(database, name, [])
        other = agent.daemon()
        await_delivery(database, receiver)
        other.stop()
    sleeper.await_log("the database is back")
    sleeper.stop()
    if receiver == "hook":
        assert [call["change"]["ds"] for call in hook.calls()] == [made_up(1), []]
    else:
        assert primary.ds(name)[0] == []


def test_database_crashes(agent, database, due, chance):
    daemons = [agent.daemon(), agent.daemon()]
    await_moment(database, chance)
    with database.cluster.down():
        for daemon in daemons:
            daemon.await_log("trying again")
    due.verify(database, *daemons)


@pytest.mark.parametrize("attributes", ["", "target_session_attrs=read-write"], ids=["plain", "read-write"])
def test_failover_to_a_standby_that_is_listed_first(agent, database, due, chance, folder, attributes):
    with Standby(database.cluster, folder / "standby") as standby:
        agent.settings["database"] += f" host={standby.address},{database.cluster.address} {attributes}"
        daemons = [agent.daemon(), agent.daemon()]
        await_moment(database, chance)
        with database.cluster.down():
            for daemon in daemons:
                daemon.await_log("read-only" if attributes else "recovery")
            if not attributes:
                assert agent.json("show", due.children[0].name)["domain"] == due.children[0].name
            standby.promote()
            due.verify(Database(standby, database.name), *daemons)


def fill(path):
    with path.open("wb", buffering=0) as file, pytest.raises(OSError) as failure:
        while True:
            file.write(bytes(1 << 16))
    assert failure.value.errno == errno.ENOSPC


def test_disk_is_full_for_a_while(world, agent, cluster, rollovers, chance, folder):
    """The disk has the tables. One with the write-ahead log stops the server, as in a crash."""
    disk = give_away(folder / "disk")
    server, database = Database(cluster, "postgres"), Database(cluster, "tight")
    agent.settings["database"] = database.conninfo
    with namespace.small_disk(disk, 32):
        server.sql(f"CREATE TABLESPACE tight LOCATION '{disk}'")
        try:
            server.sql("CREATE DATABASE tight TABLESPACE tight")
            rollovers.load(world, agent)
            daemons = [agent.daemon(), agent.daemon()]
            await_changes(database, chance.randrange(1, COUNT // 4))
            fill(disk / "ballast")
            until(lambda: any("No space left" in daemon.stderr for daemon in daemons), "a write to fail")
            assert count(database, "changes") < COUNT
            (disk / "ballast").unlink()
            rollovers.verify(database, *daemons)
        finally:
            agent.close()
            server.sql("DROP DATABASE IF EXISTS tight WITH (FORCE)")
            server.sql("DROP TABLESPACE tight")
