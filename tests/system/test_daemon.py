"""`run`: the sweep, signals, and trouble with the database."""

import collections
import datetime
import signal

import pytest

from harness.agent import expect, summary
from harness.process import NEVER, until
from harness.scripted import honest, silent
from harness.stored import open_transaction
from harness.zones import Key

pytestmark = pytest.mark.usefixtures("database")


def outcomes(agent, child):
    return [summary(row) for row in agent.lines("history", child.name)]


def scan_in_flight(world, agent, **settings):
    """A daemon that is waiting for the one server of a child with a rollover."""
    host = world.scripted(silent)
    child = world.child(hosts=[host]).secure().roll()
    agent.run("import", world.publish())
    daemon = agent.daemon(timeout=NEVER, **settings)
    until(lambda: host.server.asked("CDS"), "the scan to begin")
    return daemon, child, host.server


def test_sweep_finds_a_later_change(world, agent):
    child = world.child().secure()
    agent.run("import", world.publish())
    daemon = agent.daemon(scan_interval="1s")
    until(lambda: agent.json("show", child.name)["last"], "the first scan")
    child.roll()
    world.publish()
    agent.await_ds(child, child.wanted)
    assert child.name in daemon.stop().stderr
    assert daemon.stdout == ""
    assert outcomes(agent, child).count("update") == 1


def test_sweep_comes_round_to_every_delegation_equally_often(world, agent):
    host = world.scripted()
    names = world.crowd("d", 30, host)
    agent.run("import", world.publish())
    daemon = agent.daemon(scan_interval="1s")
    until(lambda: min(host.server.attempts[name, "CDS"] for name in names) >= 3, "three sweeps")
    daemon.stop()
    assert max(host.server.attempts[name, "CDS"] for name in names) <= 5


def test_slots_are_spread_over_the_interval_and_fixed(world, agent):
    names = world.crowd("d", 32, world.scripted())
    agent.run("import", world.publish())
    agent.run("run", "--once")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    slots = [datetime.datetime.fromisoformat(run.finish().lines[0]["next_scan"])
             for run in [agent.start("show", name, "--json") for name in names]]
    assert all(now - day / 100 < slot < now + 2 * day for slot in slots)
    quarters = collections.Counter(slot.hour // 6 for slot in slots)
    assert len(quarters) == 4 and max(quarters.values()) <= 16
    agent.run("rescan", names[0], "--wait")
    again = datetime.datetime.fromisoformat(agent.json("show", names[0])["next_scan"])
    assert again.time() == slots[0].time()


def test_import_and_rescan_wake_the_daemon(world, agent):
    daemon = agent.daemon()
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    agent.await_ds(child, child.wanted)
    child.roll()
    world.publish()
    agent.run("rescan", child.name)
    agent.await_ds(child, child.wanted)
    sweep, rescan = agent.lines("history", child.name)
    assert sweep["trigger"] != rescan["trigger"]
    daemon.stop()


def test_rescan_waits_for_the_daemons_verdict(world, agent):
    child = world.child().secure()
    agent.run("import", world.publish())
    daemon = agent.daemon()
    until(lambda: agent.json("show", child.name)["last"], "the first scan")
    child.roll()
    world.publish()
    # With these settings, a scan by the command itself would reach no server.
    expect(agent.json("rescan", child.name, "--wait", allow_private_addresses="no"), "update", child.wanted)
    daemon.stop()


def test_status_lists_running_agents(agent):
    daemon = agent.daemon()
    assert len(agent.json("status")["agents"]) == 1
    daemon.stop()
    assert agent.json("status")["agents"] == []


def test_bootstrap_signals_are_fresh_when_recursing(world, agent):
    """RFC 9615 section 4.2. Every record here has a TTL of an hour, so a cached answer would be wrong."""
    early, withdrawn = world.child("early").roll(), world.child("withdrawn").roll().announce()
    withdrawn.zone.expired.add("SOA")
    agent.run("import", world.publish())
    daemon = agent.daemon(resolver=None, root_hints=world.tree.hints)
    until(lambda: outcomes(agent, early) == ["rejected bootstrap-unauthenticated"], "the first refusal")
    until(lambda: outcomes(agent, withdrawn) == ["rejected would-break"], "the second refusal")
    early.announce()
    withdrawn.signal_hosts = []
    withdrawn.zone.expired.clear()
    world.publish()
    expect(agent.json("rescan", withdrawn.name, "--wait"), "rejected bootstrap-unauthenticated", [])
    expect(agent.json("rescan", early.name, "--wait"), "bootstrap", early.wanted)
    daemon.stop()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_signal_ends_the_daemon_and_hands_back_its_work(world, agent, number):
    daemon, child, server = scan_in_flight(world, agent, lease="1h")
    daemon.process.send_signal(number)
    daemon.finish()
    assert agent.json("show", child.name)["last"] is None
    server.script = honest
    agent.run("run", "--once")
    assert outcomes(agent, child) == ["update"]


def test_single_run_under_nohup_outlives_a_hangup(world, agent):
    host = world.scripted(silent)
    child = world.child(hosts=[host]).secure().roll()
    agent.run("import", world.publish())
    agent.launcher = ["nohup"]
    run = agent.start("run", "--once", timeout=NEVER)
    until(lambda: host.server.asked("CDS"), "the scan to begin")
    run.process.send_signal(signal.SIGHUP)
    host.server.release()
    run.finish()
    assert outcomes(agent, child) == ["update"]


def test_work_of_a_killed_daemon_is_taken_over_after_its_lease(world, agent):
    daemon, child, server = scan_in_flight(world, agent, lease="2s")
    daemon.kill()
    server.script = honest
    successor = agent.daemon()
    agent.await_ds(child, child.wanted)
    successor.stop()
    assert outcomes(agent, child) == ["update"]


def test_sighup_applies_new_settings_and_survives_bad_ones(world, agent, folder):
    child = world.child().secure().roll(15)
    agent.run("import", world.publish())
    config = folder / "agent.conf"
    config.write_text("algorithms = 13\n")
    daemon = agent.daemon("-c", config)
    config.write_text("algorithms = 15\ntimeout = soon\n")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.await_log("agent.conf:2")
    expect(agent.json("rescan", child.name, "--wait"), "rejected unacceptable-algorithm", child.ds)
    config.write_text("algorithms = 15\n")
    daemon.reload()
    expect(agent.json("rescan", child.name, "--wait"), "update", child.wanted)
    daemon.stop()


def test_sighup_loses_no_scan(world, agent):
    daemon, child, server = scan_in_flight(world, agent)
    daemon.reload()
    server.release()
    agent.await_ds(child, child.wanted)
    daemon.stop()
    assert outcomes(agent, child) == ["update"]


def test_verdict_on_a_delegation_that_has_changed_is_dropped(world, agent):
    daemon, child, server = scan_in_flight(world, agent)
    child.ds = child.ds_of(Key())
    agent.run("import", world.publish())
    server.release()
    last = until(lambda: agent.json("show", child.name)["last"], "a verdict")
    expect(last, "rejected not-authenticated", child.ds)
    daemon.stop()


def test_stalled_database_does_not_stall_scanning(world, agent, database):
    held, prompt = world.scripted(silent), world.scripted(silent)
    first = world.child("first", [prompt]).secure().roll()
    second = world.child("second", [held]).secure().roll()
    agent.run("import", world.publish())
    daemon = agent.daemon(timeout=NEVER)
    until(lambda: held.server.asked("CDS") and prompt.server.asked("CDS"), "both scans to begin")
    with database.cluster.frozen():
        prompt.server.release()
        until(lambda: database.cluster.unread_bytes(), "the daemon to write to the database")
        held.server.release()
        until(lambda: held.server.asked("SOA"), "the other scan to go on")
    for child in (first, second):
        agent.await_ds(child, child.wanted)
        assert outcomes(agent, child) == ["update"]
    daemon.stop()


def test_daemon_outlives_a_database_crash(world, agent, database):
    daemon, child, server = scan_in_flight(world, agent, lease="2s")
    with database.cluster.down():
        server.release()
        until(lambda: server.asked("SOA"), "the scan to go on")
    agent.await_ds(child, child.wanted)
    later = world.child("later").secure().roll()
    child.ds = child.wanted
    agent.run("import", world.publish())
    agent.await_ds(later, later.wanted)
    daemon.stop()
    assert outcomes(agent, child) == ["update"]


def test_sigterm_ends_the_daemon_while_the_database_is_stalled(world, agent, database):
    daemon, child, server = scan_in_flight(world, agent)
    with database.cluster.frozen():
        daemon.process.terminate()
        until(lambda: not daemon.running, "the daemon to end")
    assert daemon.process.returncode in (0, 1)
    assert agent.json("show", child.name)["ds"] == child.ds


def test_daemon_ends_if_the_schema_is_newer_when_it_reconnects(agent, database):
    daemon = agent.daemon()
    daemon.process.send_signal(signal.SIGSTOP)
    database.sql("INSERT INTO cdsagent.schema_migrations (version) VALUES (9999)")
    with database.cluster.down():
        pass
    daemon.process.send_signal(signal.SIGCONT)
    assert "9999" in daemon.finish(status=1).stderr


def test_reload_that_waits_for_the_database_does_not_hold_up_the_end(epp, database):
    daemon = epp.start().daemon
    with open_transaction(database, "LOCK cdsagent.control"):
        daemon.process.send_signal(signal.SIGHUP)
        until(lambda: database.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' "
                                   "AND datname = current_database() AND query LIKE 'SELECT label_rules%'"),
              "the reload to wait")
        daemon.process.terminate()
        assert "ends without waiting" in daemon.finish(1).stderr
