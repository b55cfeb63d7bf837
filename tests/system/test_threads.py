"""Several scanning loops, and the rate that loops and agents share."""

import pytest

from harness.agent import summary
from harness.process import NEVER, until
from harness.rollovers import COUNT, await_changes, count
from harness.scripted import honest, silent
from harness.stored import import_csv, refusing

RATE = 60


def assert_rate_kept(server, queries):
    """A late reader only makes the span longer, unless it is late for the first query: hence the margin."""
    assert len(server.requests) == queries
    assert queries / (server.requests[-1].time - server.requests[0].time) <= 1.4 * RATE


def test_threads_share_the_rate(world, agent):
    host = world.scripted()
    names = world.crowd("d", 45, host)
    assert sorted(agent.scan(world.publish(), threads=3, rate_per_address=RATE)) == names
    assert_rate_kept(host.server, 90)


def test_agents_share_the_rate(world, agent, database):
    host = world.scripted()
    world.publish()
    agent.settings.update(rate_per_address=RATE, lease="10s")
    daemons = [agent.daemon(), agent.daemon(threads=3)]
    # Each takes half of the work, because the other is frozen when that half comes.
    for daemon, prefix in zip(reversed(daemons), "ab"):
        with daemon.frozen():
            import_csv(agent, "domain,ns", *(f"{prefix}{number}.example,{host.name}" for number in range(40)))
            until(lambda: any(each.name[0] == prefix for each in host.server.requests), "a claim")
    until(lambda: count(database, "delegations WHERE reason = 'no-signal'") == 80, "all verdicts")
    for daemon in daemons:
        daemon.stop()
    assert_rate_kept(host.server, 160)


def test_verdicts_are_the_same_with_threads(world, agent):
    world.child("plain")
    world.child("rolling").secure().roll()
    world.child("new").roll().announce()
    world.child("unvouched").roll()
    world.child("leaving").secure().zone.request_deletion()
    world.child("lame", [world.nsd, world.scripted(refusing)]).secure().roll()
    split = world.child("split").secure().roll()
    split.variant(world.knot.server).request(split.old)
    world.crowd("d", 50, world.scripted())
    zone_file = world.publish()
    one, three = ({name: (summary(verdict), verdict["ds"], verdict["detail"])
                   for name, verdict in agent.scan(zone_file, threads=threads).items()} for threads in (1, 3))
    assert three == one
    assert len({result for result, _, _ in three.values()}) == 7


def test_sighup_changes_the_number_of_threads(world, agent, database, rollovers, chance, folder):
    rollovers.load(world, agent)
    config = folder / "agent.conf"
    config.write_text("threads = 3\n")
    daemon = agent.daemon("-c", config, rate_per_address=800)
    for moment, threads in zip(sorted(chance.sample(range(1, COUNT), 3)), (2, 1, 4)):
        await_changes(database, moment)
        config.write_text(f"threads = {threads}\n")
        daemon.reload()
    rollovers.verify(database, daemon)


@pytest.mark.usefixtures("database")
def test_sigterm_hands_back_the_scans_of_every_thread(world, agent):
    host = world.scripted(silent)
    names = world.crowd("d", 12, host)
    agent.run("import", world.publish())
    daemon = agent.daemon(threads=3, timeout=NEVER, lease="1h")
    until(lambda: len(host.server.asked("CDS")) == len(names), "every scan to begin")
    daemon.stop()
    host.server.script = honest
    assert "12 scanned" in agent.run("run", "--once", threads=3).stderr
