"""What raises and what clears the replay mark, holds, and signatures that are not valid yet."""

import time

import pytest

from harness.agent import expect
from harness.stored import refusing, rescan, set_ds
from harness.zones import DAY, Key

pytestmark = pytest.mark.usefixtures("database")


def backdate(child, days):
    child.zone.inception = int(time.time()) - days * DAY


def in_sync(world, agent, **options):
    child = world.child(**options).secure()
    child.zone.request(child.old)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "unchanged in-sync", child.ds)
    return child


def test_request_in_sync_raises_the_mark_and_an_older_one_does_not_lower_it(world, agent):
    child = in_sync(world, agent)
    backdate(child, 10)
    world.publish()
    expect(rescan(agent, child), "unchanged in-sync", child.ds)
    backdate(child, 5)
    child.zone.request_deletion()
    world.publish()
    expect(rescan(agent, child), "rejected replay", child.ds)


@pytest.mark.parametrize("flaw", ["unheard", "unauthenticated"])
def test_mark_needs_every_servers_authentic_word(world, agent, flaw):
    host = world.scripted()
    child = world.child(hosts=[world.nsd, host]).secure()
    child.zone.request(child.old)
    honest = host.server.script
    if flaw == "unheard":
        host.server.script = refusing
    else:
        child.zone.signers["CDS"] = [Key()]
    agent.run("import", world.publish())
    expect(rescan(agent, child), "unchanged in-sync", child.ds)
    host.server.script, child.zone.signers = honest, {}
    backdate(child.roll(), 8)
    world.publish()
    expect(rescan(agent, child), "update", child.wanted)


@pytest.mark.parametrize("channel", ["command", "sql", "import"])
@pytest.mark.parametrize("shares_key, result", [(False, "update"), (True, "rejected replay")])
def test_manual_set_for_other_keys_clears_the_mark(world, agent, database, channel, shares_key, result):
    child = in_sync(world, agent)
    kept = [child.old.ds(child.name, "SHA384")] if shares_key else []
    backdate(child.secure().roll(), 8)
    world.publish()
    set_ds(channel, agent, database, child, child.ds + kept)
    expect(rescan(agent, child), result, child.ds + kept if shares_key else child.wanted)


@pytest.mark.parametrize("change", ["import", "return"])
@pytest.mark.parametrize("moved, result", [(True, "update"), (False, "rejected replay")])
def test_new_name_servers_clear_the_mark(world, agent, change, moved, result):
    child = in_sync(world, agent)
    if change == "return":
        world.remove(child)
        world.child("other")
        agent.run("import", world.publish(), "--force")
        world.children.append(child)
    child.hosts = child.hosts[:1] if moved else child.hosts
    backdate(child.roll(), 8)
    agent.run("import", world.publish())
    expect(rescan(agent, child), result, child.wanted if moved else child.ds)


@pytest.mark.parametrize("same_key, result", [(False, "bootstrap"), (True, "rejected replay")])
def test_bootstrap_after_a_deletion(world, agent, same_key, result):
    child = world.child().secure().announce()
    child.zone.request_deletion()
    agent.run("import", world.publish())
    expect(rescan(agent, child), "delete", [])
    key = child.old if same_key else Key()
    child.zone.keys = [key]
    child.zone.request(key)
    backdate(child, 8)
    world.publish()
    expect(rescan(agent, child), result, [] if same_key else child.ds_of(key))
    if not same_key:
        backdate(child.roll(), 7)
        world.publish()
        expect(rescan(agent, child), "update", child.wanted)


def test_signature_that_is_not_valid_yet_is_tried_again_at_its_inception(world, agent, database):
    child = world.child().secure().roll()
    child.zone.inception = int(time.time()) + 7200
    agent.run("import", world.publish())
    expect(rescan(agent, child, scan_interval="300d"), "rejected not-authenticated", child.ds)
    due = int(database.sql("SELECT extract(epoch FROM next_scan)::bigint FROM cdsagent.delegations")[0])
    assert child.zone.inception <= due < child.zone.inception + 600


@pytest.mark.parametrize("status", ["clientHold", "serverHold"])
def test_bootstrap_waits_for_the_end_of_a_hold(world, agent, status):
    child = world.child().roll().announce()
    agent.run("import", world.publish())
    agent.run("set", child.name, "--add-status", status)
    expect(rescan(agent, child), "skipped on-hold", [])
    assert agent.json("explain", child.name)["as_stored"]
    agent.run("set", child.name, "--remove-status", status)
    agent.run("run", "--once")
    assert agent.json("show", child.name)["ds"] == child.wanted
    evidence = agent.lines("history", child.name)[-1]["evidence"]
    assert {"check": "permission", "result": "passed"} in evidence["checks"]


def test_bootstrap_signal_that_is_not_valid_yet_is_tried_again_at_its_inception(world, agent, database):
    child = world.child(hosts=[world.nsd]).roll().announce()
    agent.run("import", world.publish())
    inception = int(time.time()) + 7200
    operator = world.zones["example.net."]
    operator.inceptions = {"CDS": inception, "CDNSKEY": inception}
    world.publish()
    expect(rescan(agent, child, scan_interval="300d"), "rejected bootstrap-unauthenticated", [])
    due = int(database.sql("SELECT extract(epoch FROM next_scan)::bigint FROM cdsagent.delegations")[0])
    assert inception <= due < inception + 600
