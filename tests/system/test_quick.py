"""`scan --quick` and `sweep = quick`: one server confirms the status quo, and all else asks every server."""

import dns.message
import dns.opcode
import dns.query
import pytest

from harness.agent import expect, summary
from harness.process import until
from harness.rollovers import count
from harness.scripted import silent
from harness.stored import history

LISTENER = "127.53.0.59"


@pytest.fixture
def hosts(world, agent):
    agent.settings.update(sweep="quick", audit_interval="365d")
    return [world.scripted(), world.scripted()]


def in_sync(world, label, hosts):
    child = world.child(label, hosts).secure()
    child.zone.request(child.old)
    return child


def take_asked(hosts, name):
    """Which servers were asked about a child since the last call."""
    asked = [bool(host.server.asked("CDS", name)) for host in hosts]
    for host in hosts:
        host.server.requests[:] = [each for each in host.server.requests if each.name != name]
    return asked


def sweep(agent, database, **settings):
    """The next sweep. With the shortest interval, it is due within a second or so."""
    until(lambda: count(database, "delegations WHERE next_scan > now()") == 0, "the sweep to be due")
    agent.run("run", "--once", **settings)


def test_scan_takes_at_most_half_the_queries(world, agent, hosts):
    for number in range(4):
        world.child(f"plain{number}", hosts)
        world.child(f"signed{number}", hosts).secure()
        in_sync(world, f"synced{number}", hosts)
    zone_file = world.publish()
    full = agent.scan(zone_file)
    full_counts = [len(host.server.requests) for host in hosts]
    quick = agent.scan(zone_file, "--quick")
    quick_counts = [len(host.server.requests) - before for host, before in zip(hosts, full_counts)]
    assert {name: summary(quick[name]) for name in quick} == {name: summary(full[name]) for name in full}
    assert 2 * sum(quick_counts) <= sum(full_counts)
    assert all(quick_counts)


def test_scan_asks_all_before_a_change_or_a_refusal(world, agent, hosts):
    rolling, split = (world.child(label, hosts).secure().roll() for label in ("rolling", "split"))
    split.variant(hosts[1].server).request(split.old, split.new)
    verdicts = agent.scan(world.publish(), "--quick")
    expect(verdicts[rolling.name], "update", rolling.wanted)
    expect(verdicts[split.name], "rejected inconsistent-nameservers", split.ds)
    for host in hosts:
        assert {each.type for each in host.server.requests if each.name == rolling.name} == {
            "CDS", "CDNSKEY", "DNSKEY", "SOA"}


def test_silent_first_server_is_not_the_last_word(world, agent, hosts):
    """Of two neighbours, one starts at each server."""
    hosts[0].server.script = silent
    quiet = [in_sync(world, f"a{number}", hosts) for number in range(2)]
    rolling = [world.child(f"b{number}", hosts).secure().roll() for number in range(2)]
    verdicts = agent.scan(world.publish(), "--quick", timeout="200ms")
    assert sorted(take_asked(hosts, child.name) for child in quiet) == [[False, True], [True, True]]
    for child in quiet:
        expect(verdicts[child.name], "unchanged in-sync", child.ds)
    for child in rolling:
        expect(verdicts[child.name], "deferred unreachable", child.ds)


def test_sweep_rotates_and_asks_all_after_a_refusal(world, agent, database, hosts):
    agent.settings.update(scan_interval="1s", retry_schedule="1s")
    calm, refused = in_sync(world, "calm", hosts), world.child("refused", hosts).secure().roll()
    refused.zone.expired.add("SOA")
    agent.run("import", world.publish())
    sweep(agent, database)
    assert take_asked(hosts, calm.name) == take_asked(hosts, refused.name) == [True, True]
    assert history(agent, refused) == ["rejected would-break"]

    refused.zone.expired.clear()
    refused.zone.request(refused.old)
    world.publish()
    sweep(agent, database)
    first = take_asked(hosts, calm.name)
    assert take_asked(hosts, refused.name) == [True, True]
    sweep(agent, database)
    assert sorted([first, take_asked(hosts, calm.name)]) == [[False, True], [True, False]]
    assert sum(take_asked(hosts, refused.name)) == 1

    calm.roll()
    world.publish()
    sweep(agent, database)
    assert take_asked(hosts, calm.name) == [True, True]
    assert history(agent, calm) == ["update"]


def test_audit_asks_all(world, agent, database, hosts):
    agent.settings.update(scan_interval="1s")
    child = in_sync(world, "child", hosts)
    agent.run("import", world.publish())
    sweep(agent, database)
    take_asked(hosts, child.name)
    audited = database.sql("SELECT now()")[0]
    sweep(agent, database)
    assert sum(take_asked(hosts, child.name)) == 1
    until(lambda: database.sql(f"SELECT 1 WHERE now() - interval '1 s' > '{audited}'"), "the audit to be due")
    sweep(agent, database, audit_interval="1s")
    assert take_asked(hosts, child.name) == [True, True]


def test_rescan_notification_and_edit_ask_all(world, agent, database, hosts):
    child = in_sync(world, "child", hosts)
    agent.run("import", world.publish())
    daemon = agent.daemon(notify_listen=f"{LISTENER}:53")
    notification = dns.message.make_query(child.name, "CDS")
    notification.set_opcode(dns.opcode.NOTIFY)

    def scanned_at():
        return database.sql("SELECT scanned_at FROM cdsagent.delegations WHERE scanned_at IS NOT NULL")

    until(scanned_at, "the first scan")
    for prompt in (lambda: agent.run("rescan", child.name),
                   lambda: dns.query.udp(notification, LISTENER, timeout=5),
                   lambda: database.sql(f"SELECT cdsagent.set_registrar('{child.name}', 'registrar-2')")):
        assert take_asked(hosts, child.name) == [True, True]
        before = scanned_at()
        prompt()
        until(lambda: scanned_at() != before, "another scan")
    assert take_asked(hosts, child.name) == [True, True]
    daemon.stop()


def test_sweep_after_a_manual_change_asks_all(world, agent, database, hosts):
    agent.settings.update(scan_interval="1s")
    child = world.child(hosts=hosts).secure()
    agent.run("import", world.publish())
    sweep(agent, database)
    take_asked(hosts, child.name)
    agent.run("ds", "set", child.name, *child.ds, "1 13 2 " + "AB" * 32, "--force")
    sweep(agent, database)
    assert take_asked(hosts, child.name) == [True, True]
