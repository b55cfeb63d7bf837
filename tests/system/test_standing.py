"""What stops a sound request: the flag, locks, suspension, registrars, replay, and a race."""

import time

import pytest

from harness.agent import expect, summary
from harness.process import NEVER, until
from harness.scripted import silent
from harness.stored import array, history, import_csv, rescan, set_ds, shown
from harness.zones import DAY, Key

pytestmark = pytest.mark.usefixtures("database")

UPDATE_LOCKS = ["clientUpdateProhibited", "serverUpdateProhibited"]


def test_flag_off_means_that_the_child_is_not_asked(world, agent):
    host = world.scripted()
    child = world.child(hosts=[host]).secure().roll()
    agent.run("import", world.publish())
    agent.run("set", child.name, "--automation", "off", "--add-status", "serverUpdateProhibited")
    expect(rescan(agent, child), "skipped automation-disabled", child.ds)
    assert host.server.requests == []
    agent.run("set", child.name, "--automation", "on")
    agent.run("run", "--once")
    assert shown(agent, child, "ds") == [child.wanted]


def test_no_standard_status_but_a_hold_stops_automation(world, agent):
    rolling, fresh = world.child("rolling").secure().roll(), world.child("fresh").roll().announce()
    leaving = world.child("leaving").secure()
    leaving.zone.request_deletion()
    agent.run("import", world.publish())
    statuses = [side + what for side in ("client", "server") for what in (
        "DeleteProhibited", "Hold", "RenewProhibited", "TransferProhibited", "UpdateProhibited")]
    statuses += ["pendingDelete", "pendingTransfer", "pendingUpdate", "registryLock"]
    agent.run("set", rolling.name, fresh.name, leaving.name, "--add-status", ",".join(statuses))
    agent.run("run", "--once")
    assert [(summary(row), row["statuses"]) for row in agent.lines("list")] == [
        (outcome, sorted(statuses)) for outcome in ("skipped on-hold", "delete", "update")]
    agent.run("set", fresh.name, "--remove-status", "clientHold,serverHold")
    expect(rescan(agent, fresh), "bootstrap", fresh.wanted)


def test_update_locks_cannot_be_made_blocking(agent):
    for status in (*UPDATE_LOCKS, "SERVERUPDATEPROHIBITED"):
        run = agent.run("run", "--once", blocking_statuses=f"registryLock, {status}", status=2)
        assert "blocking-statuses" in run.stderr


def test_registrys_own_lock_holds_a_change_until_it_is_lifted(world, agent):
    agent.settings["blocking_statuses"] = "courtOrder, RegistryLock"
    child, steady = world.child().secure().roll(), world.child("steady").secure()
    agent.run("import", world.publish())
    agent.run("set", child.name, steady.name, "--add-status", "registryLOCK")
    verdict = rescan(agent, child)
    expect(verdict, "skipped locked", child.ds)
    assert "registryLOCK" in verdict["detail"]
    expect(rescan(agent, steady), "unchanged no-signal", steady.ds)
    agent.run("set", child.name, "--remove-status", "registrylock")
    agent.run("run", "--once")
    assert history(agent, child) == ["skipped locked", "update"]


@pytest.mark.parametrize("removal, provision", [("manual", "sql"), ("sql", "import"), ("import", "manual")])
def test_removal_suspends_until_a_ds_set_is_provisioned(world, agent, database, removal, provision):
    host = world.scripted()
    child = world.child(hosts=[host]).secure().roll().announce()
    agent.run("import", world.publish())
    set_ds(removal, agent, database, child, [])
    expect(rescan(agent, child), "skipped suspended", [])
    assert host.server.requests == []
    set_ds(provision, agent, database, child, child.ds_of(child.old, child.new))
    assert shown(agent, child, "suspended") == [False]
    expect(rescan(agent, child), "update", child.wanted)
    assert [(row["trigger"], row["outcome"]) for row in agent.lines("history", child.name)] == [
        (removal, "delete"), (provision, "bootstrap"), ("rescan", "update")]


def test_nothing_but_a_ds_set_resumes(world, agent):
    child = world.child().secure().roll().announce()
    agent.run("import", world.publish())
    agent.run("ds", "remove", child.name)
    child.roll().hosts = [world.nsd]  # A new serial, request and NS set; the file still has the DS record.
    agent.run("import", world.publish())
    agent.run("set", child.name, "--automation", "off")
    agent.run("set", child.name, "--automation", "on", "--registrar", "another")
    agent.run("pause")
    agent.run("resume")
    expect(rescan(agent, child), "skipped suspended", [])


def test_delete_signal_does_not_suspend(world, agent, database):
    child = world.child().secure()
    child.zone.request_deletion()
    agent.run("import", world.publish())
    expect(rescan(agent, child), "delete", [])
    for channel in ("manual", "sql", "import"):  # The registry's own systems follow suit.
        set_ds(channel, agent, database, child, [])
    child.roll().announce()
    world.publish()
    expect(rescan(agent, child), "bootstrap", child.wanted)


def test_other_manual_changes_do_not_suspend(world, agent, database):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    for channel in ("manual", "sql", "import"):
        set_ds(channel, agent, database, child, child.ds_of(child.old, Key()))
        expect(rescan(agent, child), "update", child.wanted)


def test_registrar_that_automates_is_left_to_it(world, agent):
    host = world.scripted()
    staying, moving = (world.child(label, [host]).secure().roll() for label in ("staying", "moving"))
    agent.run("import", world.publish())
    agent.run("set", staying.name, moving.name, "--registrar", "own")
    agent.run("registrar", "set", "own", "--automates", "yes", "--notify-endpoint", "CDS.example.net:5359")
    agent.run("run", "--once")
    assert [summary(row) for row in agent.lines("list")] == ["skipped registrar-automates"] * 2
    assert host.server.requests == []
    [registrar] = agent.lines("registrar", "list")
    assert (registrar["domains"], registrar["notify_endpoint"]) == (2, "cds.example.net.:5359")
    agent.run("set", moving.name, "--registrar", "plain")
    agent.run("run", "--once")
    assert [row["ds"] for row in agent.lines("list")] == [moving.wanted, staying.ds]
    agent.run("registrar", "set", "own", "--automates", "no")
    agent.run("run", "--once")
    assert shown(agent, staying, "ds") == [staying.wanted]


def test_registrar_that_cannot_remove_gets_no_bootstrap(world, agent):
    fresh, rolling = world.child("fresh").roll().announce(), world.child("rolling").secure().roll()
    agent.run("import", world.publish())
    agent.run("set", fresh.name, rolling.name, "--registrar", "basic")
    agent.run("registrar", "set", "basic", "--can-remove-ds", "no")
    agent.run("run", "--once")
    assert [summary(row) for row in agent.lines("list")] == ["skipped registrar-cannot-remove", "update"]
    agent.run("registrar", "set", "basic", "--can-remove-ds", "yes")
    agent.run("run", "--once")
    assert shown(agent, fresh, "ds") == [fresh.wanted]


def test_switch_sets_the_flag_on_all_of_a_registrars_domains(agent):
    import_csv(agent, "domain,ns,registrar,automation", "a.example,ns1.example.net,one,yes",
               "b.example,ns1.example.net,one,no", "c.example,ns1.example.net,two,yes")
    for word, switched, flags in (("off", 1, [False, False, True]), ("on", 2, [True, True, True])):
        assert agent.json("registrar", "set", "one", "--automation", word)["switched"] == switched
        assert [row["automation"] for row in agent.lines("list")] == flags


def test_replay_is_refused_and_an_equal_date_is_not(world, agent):
    mark = int(time.time()) - DAY
    child = world.child().secure().roll()
    child.zone.inception = mark
    child.variant(world.knot.server).inception = mark + 600  # The earlier of the servers' dates counts.
    agent.run("import", world.publish())
    expect(rescan(agent, child), "update", child.wanted)
    child.variants.clear()
    child.zone.request(child.old)
    child.zone.inception = mark - 1
    world.publish()
    expect(rescan(agent, child), "rejected replay", child.wanted)
    child.zone.inception = mark
    world.publish()
    expect(rescan(agent, child), "update", child.ds)


def test_manual_change_neither_moves_nor_clears_the_replay_mark(world, agent):
    child = world.child().secure().roll()
    child.zone.inception = int(time.time()) - DAY
    agent.run("import", world.publish())
    expect(rescan(agent, child), "update", child.wanted)
    agent.run("ds", "rollback", child.name)
    expect(rescan(agent, child), "update", child.wanted)
    agent.run("ds", "rollback", child.name)
    child.zone.inception -= 1
    world.publish()
    expect(rescan(agent, child), "rejected replay", child.ds)


# The change, the verdict of the repeated scan, and how many scans reach the child in all.
RACES = {
    "flag": ("set_automation({name}, false)", "skipped automation-disabled", 1),
    "lock": ("set_statuses({name}, '{{registryLock}}')", "skipped locked", 2),
    "status": ("set_statuses({name}, '{{clientHold}}')", "update", 2),
    "transfer": ("set_registrar({name}, 'another')", "update", 2),
    "declaration": ("put_registrar('declaration', true)", "skipped registrar-automates", 1),
    "switch": ("set_registrar_automation('switch', false)", "skipped automation-disabled", 1),
    "ds": ("set_ds({name}, {stranger})", "rejected not-authenticated", 2),
    "removal": ("set_ds({name}, '{{}}')", "skipped suspended", 1),
    "hosts": ("put_delegation({name}, '{{ns1.example.net}}')", "deferred unreachable", 1),
    "gone": ("remove_delegation({name})", None, 1),
    "contacts": ("set_contacts({name}, 'noc@example.net', NULL)", "update", 1),
}


def test_verdict_is_dropped_after_any_change_that_bears_on_it(world, agent, database):
    host = world.scripted(silent)
    children = {label: world.child(label, [host]).secure().roll() for label in RACES}
    imported = world.child("imported", [host]).secure().roll()
    agent.run("import", world.publish())
    for label in ("declaration", "switch"):
        agent.run("set", children[label].name, "--registrar", label)
    run = agent.start("run", "--once", timeout=NEVER, blocking_statuses="registryLock")
    until(lambda: len(host.server.asked("CDS")) == len(RACES) + 1, "every scan to begin")
    database.sql(";".join(
        "SELECT cdsagent." + RACES[label][0].format(
            name=f"'{child.name}'", stranger=array(child.ds_of(Key()))) for label, child in children.items()))
    import_csv(agent, "domain,automation", f"{imported.name},no")
    host.server.release()
    run.finish()

    rows = {row["domain"]: row for row in agent.lines("list")}
    assert {label: (summary(rows[child.name]) if child.name in rows else None,
                    len(host.server.asked("CDS", child.name))) for label, child in children.items()} == {
        label: race[1:] for label, race in RACES.items()}
    expect(rows[imported.name], "skipped automation-disabled", imported.ds)
    assert database.sql("SELECT domain FROM cdsagent.changes WHERE channel = 'automation' ORDER BY 1") == [
        "contacts.example.", "status.example.", "transfer.example."]
