"""Publishing by RFC 2136, with real Knot DNS and BIND as the parent's primary."""

import pytest

from harness.outbox import await_delivery, made_up, queue, set_ds, waiting
from harness.primaries import KEY_NAME, BindPrimary, KnotPrimary, new_secret
from harness.process import until
from harness.world import PARENT
from harness.zones import TTL, Key

pytestmark = pytest.mark.usefixtures("database")
on_both = pytest.mark.parametrize("kind", [KnotPrimary, BindPrimary], ids=["knot", "bind"])

LOW = 300


@pytest.fixture
def kind():
    """For tests of what the agent does whatever the server."""
    return KnotPrimary


@pytest.fixture
def set_up(kind, world, agent, folder):
    """Imports the parent zone, and starts a primary with an unsigned copy of it."""
    started = []

    def set_up(connect=True):
        agent.run("import", world.publish())
        rrsets = world.zones[PARENT].edition().rrsets
        text = "".join(f"{rrset}\n" for (_, rdtype), rrset in rrsets.items()
                       if rdtype not in ("DNSKEY", "NSEC"))
        started.append(kind(folder / "primary", "127.53.3.1", PARENT, text))
        if connect:
            agent.settings.update(started[0].settings)
            agent.run("status")  # The first command with the setting starts the queue.
        return started[0]

    yield set_up
    for primary in started:
        primary.stop()


@on_both
def test_update_bootstrap_and_delete_reach_the_primary(world, agent, set_up):
    rolling, still = world.child("rolling").secure().roll(), world.child("still").secure()
    leaving = world.child("leaving").secure()
    leaving.zone.request_deletion()
    joining, key = world.child("joining").announce(), Key()
    joining.zone.keys = [key]
    joining.zone.request(key)
    primary = set_up()
    agent.run("run", "--once")
    assert primary.ds(rolling.name) == (rolling.wanted, LOW)
    assert primary.ds(joining.name) == (joining.ds_of(key), LOW)
    assert primary.ds(leaving.name) == ([], None)
    assert primary.ds(still.name) == (still.ds, TTL)
    assert queue(agent, "update") == {"receiver": "update", "pending": 0, "failing": 0, "oldest": None,
                                      "error": None}


@on_both
def test_manual_changes_reach_the_primary(world, agent, database, set_up):
    child = world.child().secure()
    primary = set_up()
    agent.daemon()
    two = made_up(1) + made_up(2)
    for command, served in ((("set", child.name, *two, "--force"), (two, LOW)),
                            (("rollback", child.name), (child.ds, LOW)),
                            (("remove", child.name), ([], None))):
        agent.run("ds", *command)
        await_delivery(database, "update")
        assert primary.ds(child.name) == served


@on_both
def test_ttl_is_restored_only_after_the_lowered_one_was_delivered(world, agent, database, set_up):
    child = world.child()
    primary = set_up()
    agent.settings.update(low_ttl="7s", low_ttl_period="0s", default_ttl="20m")
    with primary.down():
        agent.run("ds", "set", child.name, *made_up(1), "--force")
        agent.run("run", "--once")
        assert [row["change"] for row in agent.lines("outbox", "list")] == ["bootstrap"]
    agent.run("run", "--once")
    assert primary.ds(child.name) == (made_up(1), 7)
    agent.daemon()
    until(lambda: primary.ds(child.name) == (made_up(1), 1200), "the usual TTL")
    assert database.sql("SELECT change FROM cdsagent.changes ORDER BY id") == ["bootstrap", "ttl"]


@on_both
def test_change_by_hand_at_the_primary_is_noticed_and_kept(world, agent, set_up):
    changed, emptied, agreed = (world.child(label).secure().roll() for label in ("a", "b", "c"))
    primary = set_up()
    primary.set_by_hand(changed.name, made_up(1))
    primary.set_by_hand(emptied.name, [])
    primary.set_by_hand(agreed.name, agreed.wanted)
    assert agent.run("run", "--once").stderr.count("conflict") == 2
    assert primary.ds(changed.name)[0] == agent.json("show", changed.name)["ds"] == made_up(1)
    assert primary.ds(emptied.name)[0] == [] and agent.json("show", emptied.name)["suspended"]
    assert primary.ds(agreed.name) == (agreed.wanted, LOW)
    assert [(row["trigger"], row["ds"]) for row in agent.lines("history", changed.name)] == [
        ("new", changed.wanted), ("parent", made_up(1))]
    status = agent.json("status")
    assert (status["conflicts"], status["outbox"][0]["pending"]) == ([changed.name, emptied.name], 0)
    assert changed.name in agent.run("status").stdout


def test_conflict_drops_the_updates_that_wait_behind_it(world, agent, database, set_up):
    child = world.child().secure()
    primary = set_up()
    primary.set_by_hand(child.name, made_up(9))
    serial = primary.serial()
    set_ds(database, child.name, made_up(1), made_up(2))
    agent.run("run", "--once")
    assert primary.ds(child.name)[0] == made_up(9)
    assert set(primary.ds_added(child.name, serial)) <= set(made_up(9))
    assert waiting(database, "update") == 0


def test_set_at_the_primary_that_cannot_be_stored_holds_up_no_other(world, agent, database, set_up):
    odd, other = world.child("odd").secure(), world.child("other").secure()
    primary = set_up()
    unusable = [f"1 0 2 {'AB' * 32}"]
    primary.set_by_hand(odd.name, unusable)
    set_ds(database, odd.name, made_up(1))
    set_ds(database, other.name, made_up(2))
    agent.run("run", "--once")
    assert (primary.ds(odd.name)[0], primary.ds(other.name)[0]) == (unusable, made_up(2))
    [row] = agent.lines("outbox", "list")
    assert row["domain"] == odd.name and unusable[0] in row["error"]


@on_both
def test_nothing_is_lost_or_reordered_while_the_primary_is_down(world, agent, database, set_up):
    children = [world.child(label).secure() for label in "ab"]
    primary = set_up()
    serial = primary.serial()
    with primary.down():
        agent.daemon()
        for child in children:
            set_ds(database, child.name, made_up(3), made_up(1), made_up(2))
        status = until(lambda: (now := queue(agent, "update"))["failing"] == 2 and now, "both to fail")
        assert status["pending"] == 6 and primary.address in status["error"]
    agent.run("outbox", "retry")
    await_delivery(database, "update")
    for child in children:
        assert primary.ds_added(child.name, serial) == made_up(3) + made_up(1) + made_up(2)


@on_both
def test_wrong_key_shows_in_status_until_it_is_mended(world, agent, folder, set_up):
    child = world.child().secure().roll()
    primary = set_up()
    wrong = folder / "wrong.key"
    wrong.touch(0o600)
    for name, secret, word in ((KEY_NAME, new_secret(), "BADSIG"), ("stranger.", primary.secret, "BADKEY")):
        wrong.write_text(f"{name}:{secret}\n")
        log = agent.run("run", "--once", update_key=wrong).stderr
        status = agent.run("status").stdout
        if word == "BADKEY" and primary.hides_badkey:
            word = "knows that key"
        assert "update: 1 pending, 1 failing" in status and word in status and word in log
        assert secret not in status + log
    assert primary.ds(child.name) == (child.ds, TTL)
    agent.run("run", "--once")
    assert primary.ds(child.name) == (child.wanted, LOW)


@on_both
def test_ds_set_waits_for_a_delegation_that_the_primary_lacks(world, agent, database, folder, set_up):
    set_up()
    rows = folder / "new.csv"
    rows.write_text(f"domain,name servers\nnew.example,{world.nsd.name}\n")
    agent.run("import", rows)
    set_ds(database, "new.example", made_up(1))
    agent.run("run", "--once")
    assert "no delegation for new.example." in queue(agent, "update")["error"]
    database.sql("SELECT cdsagent.remove_delegation('new.example')")
    agent.run("run", "--once")
    assert waiting(database, "update") == 0


@on_both
def test_primary_that_is_set_up_late_catches_up_from_where_it_is(world, agent, database, set_up):
    behind, midway, level = (world.child(label).secure() for label in "abc")
    primary = set_up(connect=False)
    for child in (behind, midway, level):
        set_ds(database, child.name, made_up(1), made_up(2), made_up(3))
    primary.set_by_hand(midway.name, made_up(2))
    primary.set_by_hand(level.name, made_up(3))
    serial = primary.serial()
    agent.run("run", "--once", **primary.settings)
    for child in (behind, midway, level):
        assert primary.ds(child.name) == (made_up(3), LOW)
    for child in (midway, level):
        assert primary.ds_added(child.name, serial) == made_up(3)
    assert agent.json("status")["conflicts"] == []


def test_catching_up_does_not_publish_a_set_that_was_withdrawn(world, agent, database, set_up):
    level, midway = world.child("level").secure(), world.child("midway").secure()
    insecure = world.child("insecure")
    primary = set_up(connect=False)
    set_ds(database, level.name, made_up(1), level.ds)
    set_ds(database, insecure.name, made_up(1), [])
    set_ds(database, midway.name, made_up(1), made_up(2), made_up(1))
    primary.set_by_hand(midway.name, made_up(2))
    serial = primary.serial()
    agent.run("run", "--once", **primary.settings)
    assert primary.ds_added(level.name, serial) == level.ds
    assert primary.ds_added(insecure.name, serial) == []
    assert primary.ds_added(midway.name, serial) == made_up(1)
    assert agent.json("status")["conflicts"] == []


def test_catching_up_leaves_out_an_earlier_registration_of_the_name(world, agent, database, set_up):
    child = world.child()
    primary = set_up(connect=False)
    serial = primary.serial()
    set_ds(database, child.name, made_up(1))
    database.sql(f"SELECT cdsagent.remove_delegation('{child.name}')")
    agent.run("import", world.zone_file)
    agent.run("run", "--once", **primary.settings)
    assert (primary.ds(child.name), primary.serial()) == (([], None), serial)


def test_hook_that_hangs_does_not_delay_updates(world, agent, database, hook, set_up):
    child = world.child().secure()
    primary = set_up()
    hook.hold()
    agent.daemon()
    set_ds(database, child.name, made_up(1))
    until(hook.calls, "the hook to begin")
    set_ds(database, child.name, made_up(2))
    await_delivery(database, "update")
    assert (primary.ds(child.name)[0], hook.calls("done")) == (made_up(2), [])
    hook.mend()
    await_delivery(database, "hook")
    assert hook.tags(child.name) == [1, 2]


def test_dry_run_sends_nothing(world, agent, database, hook, set_up):
    rolling, manual = world.child("rolling").secure().roll(), world.child("manual").secure()
    primary = set_up()
    serial = primary.serial()
    agent.run("ds", "set", manual.name, *made_up(1), "--force")
    agent.run("run", "--once", dry_run="yes")
    assert agent.json("show", rolling.name)["last"]["outcome"] == "update"
    assert (primary.serial(), hook.calls()) == (serial, [])
    assert [(row["domain"], row["attempts"]) for row in agent.lines("outbox", "list")] == [
        (manual.name, 0)] * 2
    agent.run("run", "--once")
    assert (primary.ds(rolling.name)[0], primary.ds(manual.name)[0]) == (rolling.wanted, made_up(1))
    assert len(hook.calls()) == 2
