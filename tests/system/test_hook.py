"""The hook, and through it the outbox: workers, order, retries, crashes and the `outbox` commands."""

import contextlib
import datetime
import os
import subprocess
from pathlib import Path

import pytest

from harness.epp_commands import create, ds_data, within
from harness.outbox import automate, await_delivery, made_up, queue, set_ds, waiting
from harness.postgres import program
from harness.process import DEADLINE, until

pytestmark = pytest.mark.usefixtures("database")


def delegations(world, agent, count=1, **settings):
    names = world.crowd("d", count, world.scripted())
    agent.run("import", world.publish(), **settings)
    return names


def await_lock_waiters(database, count):
    query = ("SELECT count(*) FROM pg_stat_activity "
             "WHERE datname = current_database() AND wait_event_type = 'Lock'")
    until(lambda: database.sql(query) == [str(count)], f"{count} sessions to wait for a lock")


@contextlib.contextmanager
def uncommitted(database, statement):
    """A registry's transaction that stays open until the block ends."""
    with subprocess.Popen([program("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", database.conninfo], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as session:
        print(f"BEGIN; {statement};", file=session.stdin, flush=True)
        assert session.stdout.readline()
        yield
        session.communicate("COMMIT;", DEADLINE)
        assert session.returncode == 0


def test_hook_gets_the_change_as_json_and_no_shell_reads_its_arguments(world, agent, hook, folder):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    agent.run("set", child.name, "--registrar", "reg-1")
    agent.run("run", "--once", hook=f"{hook.program} 'two words' $HOME * ; >spoilt `id`")
    [call] = hook.calls()
    assert call["arguments"] == ["two words", "$HOME", "*", ";", ">spoilt", "`id`"]
    assert not (folder / "spoilt").exists()
    change = call["change"]
    age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(change.pop("time"))
    assert abs(age) < datetime.timedelta(hours=1)
    assert 0 < change.pop("id") < 2**53
    assert change.pop("name_servers") == [host.name for host in child.hosts]
    assert change == {"domain": child.name, "parent": "example.", "change": "update",
                      "channel": "automation", "ds_before": child.ds, "ds": child.wanted, "ds_ttl": 300,
                      "registrar": "reg-1"}
    agent.run("run", "--once")
    assert len(hook.calls()) == 1


def test_hook_is_killed_at_its_time_limit_and_the_change_is_kept(world, agent, database, hook):
    [name] = delegations(world, agent)
    hook.hold()
    set_ds(database, name, made_up(1))
    assert "time limit" in agent.run("run", "--once", hook_timeout="1s").stderr
    assert not any(os.path.exists(f"/proc/{call['pid']}") for call in hook.calls())
    assert "time limit" in queue(agent, "hook")["error"]
    hook.mend()
    agent.run("run", "--once")
    assert hook.tags(name) == [1]


def test_failing_domain_holds_up_only_its_own_changes(world, agent, database, hook):
    failing, sound = delegations(world, agent, 2)
    hook.fail(failing)
    for name in (failing, sound):
        set_ds(database, name, *map(made_up, (3, 1, 2)))
    agent.run("run", "--once")
    assert (hook.tags(failing, "begun"), hook.tags(sound)) == ([3], [3, 1, 2])
    rows = agent.lines("outbox", "list")
    assert [(row["domain"], row["change"], row["attempts"]) for row in rows] == [
        (failing, "bootstrap", 1), (failing, "update", 0), (failing, "update", 0)]
    assert rows[0]["error"].endswith("status 1: no room at the registry")
    assert agent.run("outbox", "list").stdout.count("no room at the registry") == 1
    assert "hook: 3 pending, 1 failing" in agent.run("status").stdout
    hook.mend()
    agent.run("run", "--once")
    assert (hook.tags(failing), hook.tags(sound)) == ([3, 1, 2], [3, 1, 2])
    assert agent.lines("outbox", "list") == []


def test_back_off_doubles_up_to_ten_minutes(world, agent, database, hook):
    [name] = delegations(world, agent)
    hook.fail()
    set_ds(database, name, made_up(1))

    def clock():
        return float(database.sql("SELECT date_part('epoch', clock_timestamp())")[0])

    for failures, pause in ((0, 1), (1, 2), (6, 64), (5000, 600)):
        database.sql(f"UPDATE cdsagent.outbox SET attempts = {failures}")
        began = clock()
        agent.run("run", "--once")
        [due] = database.sql("SELECT date_part('epoch', next_attempt) FROM cdsagent.undelivered")
        assert began <= float(due) - pause <= clock()
    assert len(hook.calls()) == 4


def test_daemon_retries_by_itself_and_sits_out_a_back_off_until_told(world, agent, database, hook):
    failing, sound = delegations(world, agent, 2)
    hook.fail(failing)
    set_ds(database, failing, made_up(1))
    agent.daemon()
    until(lambda: len(hook.calls()) >= 2, "a second try")
    database.sql("UPDATE cdsagent.outbox SET ready_at = now() + interval '10 minutes'")
    hook.mend()
    set_ds(database, sound, made_up(2))
    until(lambda: hook.tags(sound), "a later change")
    assert hook.tags(failing) == []
    assert agent.json("outbox", "retry") == {"hastened": 1}
    await_delivery(database, "hook")
    assert hook.tags(failing) == [1]


@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_delivery_that_is_cut_short_is_repeated_with_the_same_id(world, agent, database, hook, ending):
    [name] = delegations(world, agent)
    hook.hold()
    set_ds(database, name, made_up(1), made_up(2))
    daemon = agent.daemon()
    [first] = until(hook.calls, "the hook to begin")
    getattr(daemon, ending)()
    until(lambda: not os.path.exists(f"/proc/{first['pid']}"), "the hook to end with its agent")
    hook.mend()
    agent.daemon()
    await_delivery(database, "hook")
    assert (hook.tags(name, "begun"), hook.tags(name)) == ([1, 1, 2], [1, 2])
    assert hook.calls()[1]["change"] == first["change"]


def test_two_daemons_deliver_each_change_once_and_in_order(world, agent, database, hook):
    names = delegations(world, agent, 3)
    daemons = [agent.daemon(), agent.daemon()]
    hook.hold()
    for name in names:
        set_ds(database, name, *map(made_up, range(1, 5)))
    calls = until(lambda: len(hook.calls()) >= 2 and hook.calls(), "both to begin")
    assert {call["agent"] for call in calls} == {daemon.process.pid for daemon in daemons}
    assert len({call["change"]["domain"] for call in calls}) == len(calls) == 2
    hook.mend()
    await_delivery(database, "hook")
    for name in names:
        assert hook.tags(name, "begun") == hook.tags(name) == [1, 2, 3, 4]


@pytest.mark.parametrize("command", [["run"], ["run", "--once"]], ids=["daemon", "once"])
def test_hook_that_hangs_holds_up_only_its_own_domain(world, agent, database, hook, command):
    names = delegations(world, agent, 6)
    hanging, sound = names[:2], names[2:]
    agent.run("pause")
    for name in hanging:
        hook.hold(name)
    for name in names:
        set_ds(database, name, *map(made_up, (3, 1, 2)))
    agent.start(*command, hook_workers=3)
    until(lambda: waiting(database, "hook") == 6, "the other domains' changes")
    assert [hook.tags(name, "begun") for name in hanging] == [[3], [3]]
    assert [hook.tags(name) for name in sound] == [[3, 1, 2]] * 4
    hook.mend()
    await_delivery(database, "hook")
    assert [hook.tags(name, "begun") for name in names] == [[3, 1, 2]] * 6


@pytest.mark.parametrize("setting, count", [(None, 1), (3, 3)])
def test_no_more_hooks_run_at_once_than_there_are_workers(world, agent, database, hook, setting, count):
    names = delegations(world, agent, 5)
    hook.hold()
    automate(database, names, made_up(1))
    daemon = agent.daemon(hook_workers=setting, reports="no")
    until(lambda: len(hook.calls()) >= count, "the hooks to begin")
    tasks = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    assert [(task / "comm").read_text() for task in tasks].count("outbox\n") == len(hook.calls()) == count
    daemon.stop()
    assert not any(os.path.exists(f"/proc/{call['pid']}") for call in hook.calls())
    assert waiting(database, "hook") == 5


def test_single_run_with_several_workers_tries_each_change_once(world, agent, database, hook):
    names = delegations(world, agent, 3)
    automate(database, names, made_up(1))
    for runs in (1, 2):
        agent.run("run", "--once", hook="/bin/false", hook_workers=16)
        assert [row["attempts"] for row in agent.lines("outbox", "list")] == [runs] * 3


def test_manual_changes_go_first_but_after_their_domains_own(world, agent, database, hook, epp):
    *others, by_sql, removed, rolled_back = names = delegations(world, agent, 6)
    agent.run("pause")
    epp.enrol("alpha")
    automate(database, names, made_up(1))
    set_ds(database, by_sql, made_up(2))
    signed = within("secDNS", "create", ds_data(made_up(3)[0]))
    assert epp.apply("alpha", create("new.example", extension=signed)).code == 1000
    agent.run("ds", "remove", removed)
    agent.run("ds", "rollback", rolled_back)
    agent.run("run", "--once")
    assert [(call["change"]["domain"], call["change"]["channel"]) for call in hook.calls()] == [
        (removed, "automation"), (removed, "manual"), (rolled_back, "automation"), (rolled_back, "manual"),
        (by_sql, "automation"), (by_sql, "sql"), ("new.example.", "epp"),
        *((name, "automation") for name in others)]


@pytest.mark.parametrize("hangs", [False, True], ids=["fails", "hangs"])
def test_manual_change_is_retried_first_unless_its_hook_hung(world, agent, database, hook, hangs):
    other, manual = delegations(world, agent, 2)
    agent.run("pause")
    set_ds(database, manual, made_up(1))
    settings = {"hook": "sleep 60", "hook_timeout": "10ms"} if hangs else {"hook": "false"}
    agent.run("run", "--once", **settings)
    database.sql("UPDATE cdsagent.outbox SET ready_at = now() + interval '10 minutes'")
    automate(database, [other], made_up(2))
    agent.run("run", "--once")
    order = [call["change"]["domain"] for call in hook.calls()]
    assert order == ([other, manual] if hangs else [manual, other])


def test_hook_may_outlast_the_databases_limit_on_idle_transactions(world, agent, database, hook):
    [name] = delegations(world, agent)
    set_ds(database, name, made_up(1))
    hook.hold()
    database.sql(f"ALTER DATABASE {database.name} SET idle_in_transaction_session_timeout = '1s'")
    run = agent.start("run", "--once")
    until(hook.calls, "the hook to begin")
    until(lambda: database.sql("SELECT pid FROM pg_stat_activity WHERE state = 'idle in transaction' "
                               "AND state_change < now() - interval '1.2 s'"), "the limit to pass")
    hook.mend()
    run.finish()
    assert (hook.tags(name), waiting(database, "hook")) == ([1], 0)


def test_hook_that_is_set_up_late_gets_each_domains_latest_change(world, agent, database, hook):
    changed, _ = delegations(world, agent, 2, hook=None)
    set_ds(database, changed, made_up(1), made_up(2))
    agent.run("run", "--once")
    assert (len(hook.calls()), hook.tags(changed)) == (1, [2])


def test_agents_that_bring_a_new_hook_together_miss_no_open_change(world, agent, database, hook):
    name, other = delegations(world, agent, 2, hook=None)
    adding = "SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT add_rec%'"
    with uncommitted(database, f"SELECT cdsagent.set_ds('{name}', '{{{made_up(1)[0]}}}')"):
        runs = [agent.start("run", "--once") for _ in range(2)]
        until(lambda: database.sql(adding) == ["2"], "both agents to be adding the hook")
        set_ds(database, other, made_up(2))  # Their waiting holds up no other change.
        assert agent.json("status", hook=None)["outbox"] == []
    for run in runs:
        run.finish()
    assert (hook.tags(name, "begun"), hook.tags(other, "begun")) == ([1], [2])


def test_forget_drops_a_queue_and_starts_no_new_one(world, agent, database, hook):
    [name] = delegations(world, agent)
    set_ds(database, name, made_up(1), made_up(2))
    agent.settings["hook"] = None
    assert agent.json("outbox", "forget", "hook") == {"dropped": 2}
    set_ds(database, name, made_up(3))
    assert agent.json("status")["outbox"] == []
    assert "not a receiver" in agent.run("outbox", "forget", "hook", status=1).stderr


def test_forget_waits_for_a_delivery_without_holding_up_changes(world, agent, database, hook):
    [name] = delegations(world, agent)
    hook.hold()
    set_ds(database, name, made_up(1))
    daemon = agent.daemon()
    until(hook.calls, "the hook to begin")
    forget = agent.start("outbox", "forget", "hook", hook=None)
    await_lock_waiters(database, 1)
    set_ds(database, name, made_up(2))
    daemon.stop()
    forget.finish()
    assert agent.json("status", hook=None)["outbox"] == []


def test_change_that_races_with_forget_is_not_refused(world, agent, database, hook):
    [name] = delegations(world, agent)
    with uncommitted(database, "SET search_path = cdsagent; SELECT forget_receiver('hook')"):
        change = agent.start("ds", "set", name, *made_up(1), "--force", hook=None)
        await_lock_waiters(database, 1)
    change.finish()
    assert (agent.json("show", name, hook=None)["ds"], waiting(database, "hook")) == (made_up(1), 0)


def test_change_for_a_former_holder_is_not_delivered(world, agent, database, hook):
    child = world.child()
    agent.run("import", world.publish())
    agent.run("ds", "set", child.name, "1 13 2 " + "AB" * 32, "--force")
    assert len(agent.lines("outbox", "list")) == 1
    database.sql(f"SELECT cdsagent.remove_delegation('{child.name}')")
    agent.run("import", world.zone_file)
    agent.run("run", "--once", hook="/bin/false")
    assert agent.lines("outbox", "list") == []
