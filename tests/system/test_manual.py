"""The commands that change a delegation by hand."""

import pytest

from harness.agent import expect
from harness.stored import history, import_csv, refusing, rescan, shown
from harness.zones import Key

pytestmark = pytest.mark.usefixtures("database")


def test_set_changes_keeps_and_clears_fields(world, agent):
    child = world.child()
    import_csv(agent, "domain,ns", "child.example,ns1.example.net")
    fields = ("automation", "registrar", "statuses", "tech", "registrant")
    options = ["--automation", "off", "--registrar", "one", "--add-status", "CLIENTHOLD,own",
               "--tech", "noc@example.net", "--registrant", "holder@example.org"]
    assert [agent.json("set", "Child.Example", *options)["changed"] for _ in range(2)] == [True, False]
    assert shown(agent, child, *fields) == [
        False, "one", ["clientHold", "own"], "noc@example.net", "holder@example.org"]
    agent.run("set", child.name, "--registrar", "", "--tech", "", "--remove-status", "OWN")
    assert shown(agent, child, *fields) == [False, None, ["clientHold"], None, "holder@example.org"]


def test_set_changes_all_names_or_none(agent):
    import_csv(agent, "domain,ns", "a.example,ns1.example.net")
    run = agent.run("set", "a.example", "z.example", "--automation", "off", status=1)
    assert run.stdout == "" and "z.example" in run.stderr
    for wrong in ([], ["--tech", "nobody"], ["--add-status", "a=b"]):
        agent.run("set", "a.example", *(wrong and ["--automation", "off", *wrong]), status=2)
    assert agent.json("show", "a.example")["automation"]


def test_set_that_would_break_is_refused_unless_forced(world, agent):
    child = world.child().secure()
    agent.run("import", world.publish())
    stranger = child.ds_of(Key())
    run = agent.run("ds", "set", child.name, *stranger, status=1)
    assert "would-break" in run.stderr and "--force" in run.stderr
    assert (shown(agent, child, "ds"), history(agent, child)) == ([child.ds], [])
    assert agent.json("ds", "set", child.name, *stranger, "--force")["ds"] == stranger
    [row] = agent.lines("history", child.name)
    assert (row["trigger"], row["actor"], row["ds_before"], row["evidence"]) == (
        "manual", "registry", child.ds, None)
    assert "forced" in row["detail"]
    expect(rescan(agent, child), "unchanged ds-broken", stranger)


def test_set_needs_every_server(world, agent):
    child = world.child(hosts=[world.nsd, world.scripted(refusing)]).secure().roll()
    agent.run("import", world.publish())
    assert "unreachable" in agent.run("ds", "set", child.name, *child.wanted, status=1).stderr
    assert shown(agent, child, "ds") == [child.ds]


def test_child_that_lost_its_keys_recovers_by_hand(world, agent):
    child = world.child().secure().roll()
    child.zone.keys.remove(child.old)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "rejected not-authenticated", child.ds)
    agent.run("set", child.name, "--automation", "off", "--add-status", "registryLock")
    result = agent.json("ds", "set", child.name, *child.wanted, blocking_statuses="registryLock")
    assert (result["changed"], result["ds"]) == (True, child.wanted)
    assert [row["ds"] for row in agent.lines("export")] == [child.wanted]


def test_records_are_taken_as_people_paste_them(world, agent):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    both = child.ds_of(child.old, child.new)
    assert agent.json("ds", "set", child.name, *" ".join(both).lower().split())["ds"] == both
    assert not agent.json("ds", "set", child.name, *(f"{child.name}\t60\tIN\tDS\t{ds}" for ds in both))[
        "changed"]
    for wrong in (both[0][:-2], f"other.example. IN DS {both[0]}", "0 0 0 00"):
        agent.run("ds", "set", child.name, wrong, "--force", status=2)
    assert history(agent, child) == ["update"]


def test_rollback_is_checked_like_any_set(world, agent):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    assert "never changed" in agent.run("ds", "rollback", child.name, status=1).stderr
    rescan(agent, child)
    child.zone.keys.remove(child.old)
    world.publish()
    assert "would-break" in agent.run("ds", "rollback", child.name, status=1).stderr
    assert agent.json("ds", "rollback", child.name, "--force")["ds"] == child.ds


def test_second_rollback_needs_force(world, agent):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    rescan(agent, child)
    assert agent.json("ds", "rollback", child.name)["ds"] == child.ds
    for forced in (child.wanted, child.ds):
        assert "was a rollback" in agent.run("ds", "rollback", child.name, status=1).stderr
        assert agent.json("ds", "rollback", child.name, "--force")["ds"] == forced
    expect(rescan(agent, child), "update", child.wanted)
    assert agent.json("ds", "rollback", child.name)["ds"] == child.ds


def test_rollback_of_a_bootstrap_suspends_and_that_of_a_removal_resumes(world, agent):
    child = world.child().roll().announce()
    agent.run("import", world.publish())
    rescan(agent, child)
    results = [agent.json("ds", *command.split(), child.name)
               for command in ("rollback", "remove", "rollback --force")]
    assert [(result["changed"], result["ds"], result["suspended"]) for result in results] == [
        (True, [], True), (False, [], True), (True, child.wanted, False)]
