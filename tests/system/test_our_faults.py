"""A wrong clock, a system without SHA-1 and a forwarder with no upstream are not the child's faults."""

import subprocess
from pathlib import Path

import pytest

from harness import namespace
from harness.agent import expect
from harness.process import until
from harness.rollovers import count
from harness.servers import Unbound, ask
from harness.stored import age_streaks, history, rescan
from harness.web import Site
from harness.world import Host
from harness.zones import DAY

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture(scope="module")
def odd_library():
    library = namespace.SCRATCH / "odd_system.so"
    source = Path(__file__).parent / "harness" / "odd_system.c"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, source, "-lcrypto"], check=True)
    return library


@pytest.fixture(autouse=True)
def odd_system(agent, odd_library):
    """Mail gathers for an hour, so whatever is queued stays in `undelivered`."""
    agent.options["env"]["LD_PRELOAD"] = str(odd_library)
    agent.options["env"]["ASAN_OPTIONS"] += ":verify_asan_link_order=0"
    agent.settings.update(smtp="127.53.0.25:25", digest_gather="1h", retry_schedule="1s")


def set_clock(agent, seconds):
    (agent.folder / "next-offset").write_text(str(seconds))
    (agent.folder / "next-offset").rename(agent.folder / "clock-offset")


def glued(world, label):
    """It can be asked even while no look-up validates."""
    servers = world.nsd.servers
    return world.child(label, [Host(f"ns.{label}.example.", servers, servers)]).secure()


def load(world, agent, database):
    agent.run("import", world.publish())
    database.sql("SELECT cdsagent.set_contacts(domain, 'noc@example.net', NULL) FROM cdsagent.delegations")


@pytest.mark.parametrize("days", [-3, 20])
def test_the_roots_dates_show_a_wrong_clock(world, agent, days):
    calm, rolling = glued(world, "calm"), glued(world, "rolling").roll()
    zone_file = world.publish()
    set_clock(agent, days * DAY)
    verdicts = agent.scan(zone_file)
    expect(verdicts[calm.name], "unchanged no-signal", calm.ds)
    expect(verdicts[rolling.name], "deferred unreachable", rolling.ds)
    for verdict in verdicts.values():
        assert "clock" in verdict["detail"] and "root zone" in verdict["detail"]
        assert verdict["ds_broken"] is False


@pytest.mark.parametrize("days", [-3, 3])
def test_running_daemon_notices_that_the_clock_has_jumped(world, agent, database, days):
    """Three days ahead, the root is still valid, and only the database shows the fault."""
    calm, rolling = world.child("calm").secure(), world.child("rolling").secure()
    calm.zone.inception = int(database.sql("SELECT extract(epoch FROM now())::bigint")[0]) + (
        -DAY if days < 0 else -12 * DAY)
    load(world, agent, database)
    admin = Site("127.53.6.1", 8081)
    daemon = agent.daemon(scan_interval="1s", admin_listen=admin.endpoint)
    until(lambda: count(database, "delegations WHERE reason = 'no-signal'") == 2, "the first sweep")
    set_clock(agent, days * DAY)
    daemon.await_log("clock says")
    rolling.roll()
    world.publish()
    until(lambda: count(database, "delegations WHERE detail LIKE '%clock says%' AND "
                                  "(outcome = 'deferred' OR domain = 'calm.example.')") == 2, "both verdicts")
    skew = int(admin.request("/metrics").text.partition("\ncdsagent_clock_skew_seconds ")[2].split()[0])
    assert round(skew / DAY) == days
    assert history(agent, calm) == []
    assert count(database, "changes") == count(database, "undelivered") == 0
    set_clock(agent, 0)
    agent.await_ds(rolling, rolling.wanted)
    daemon.await_log("agrees with the database")
    daemon.stop()


@pytest.mark.parametrize("refused", ["signatures", "everything"])
def test_system_without_sha1(world, agent, database, refused):
    calm, leaving = world.child("calm").secure(7), world.child("leaving").secure(7).roll()
    modern = world.child("modern").secure().roll()
    load(world, agent, database)
    agent.options["env"]["REFUSE_SHA1"] = refused
    verdicts = [rescan(agent, calm), rescan(agent, leaving)]
    age_streaks(database, DAY)
    verdicts.append(rescan(agent, leaving))
    expect(verdicts[0], "unchanged no-signal", calm.ds)
    for verdict in verdicts[1:]:
        expect(verdict, "deferred unreachable", leaving.ds)
    assert all("algorithm 7" in verdict["detail"] for verdict in verdicts)
    assert count(database, "undelivered") == 0
    expect(rescan(agent, modern), "update", modern.wanted)
    del agent.options["env"]["REFUSE_SHA1"]
    assert agent.json("explain", leaving.name)["as_stored"]
    expect(rescan(agent, leaving), "update", leaving.wanted)


@pytest.fixture
def forwarder(world, agent):
    """It denies names from the NSEC records in its cache (RFC 8198)."""
    resolver = Unbound(f"127.53.0.{54 + len(list(Path('/etc/unbound').iterdir()))}", world.tree.hints,
                       world.tree.anchor, aggressive_nsec="yes")
    agent.settings.update(resolver=resolver.address, timeout="500ms")
    yield resolver
    resolver.service.process.terminate()
    resolver.service.process.wait()


def test_forwarder_that_answers_only_from_its_cache(world, agent, database, forwarder):
    child = world.child(hosts=[world.scripted(), world.knot]).secure().roll()
    warm = world.child("warm", child.hosts[:1])
    load(world, agent, database)
    rescan(agent, warm)
    for name in ("a.", "d.", "f.", "neu.", "p.", "s."):
        ask(forwarder.address, name, "A")
    upstream = [world.tree.root, world.tree.registry, world.nsd.server, world.knot.server]
    with namespace.no_route(*(server.address for server in upstream)):
        assert ask(forwarder.address, "neverasked.", "A").authority
        for _ in range(2):
            run = agent.run("rescan", child.name, "--wait", "--json")
            expect(run.lines[0], "deferred unreachable", child.ds)
            assert "answers only from its cache" in run.stderr
            age_streaks(database, DAY)
    assert count(database, "undelivered") == 0


@pytest.mark.parametrize("probe, result", [(None, "update"), ("net, org", "deferred unreachable")])
def test_failed_look_up_is_passed_over_only_with_proof(world, agent, database, probe, result):
    world.zones["example.net."].set("lame.example.net.", "NS", ["ns2.example.org."])
    child = world.child(hosts=[world.nsd]).secure().roll()
    load(world, agent, database)
    database.sql(f"SELECT cdsagent.put_delegation('{child.name}', '{{ns1.example.net,ns.lame.example.net}}')")
    agent.settings["resolver_probe"] = probe
    assert "IPv4 (A) and IPv6 (AAAA) look-ups failed" in rescan(agent, child)["detail"]
    age_streaks(database, DAY)
    expect(rescan(agent, child), result, child.wanted if result == "update" else child.ds)


def test_stale_root_is_looked_at_again(world, agent, database):
    """No look-up need fail for that: the hosts' addresses are still known."""
    child = world.child().secure()
    load(world, agent, database)
    daemon = agent.daemon(scan_interval="1s")
    until(lambda: count(database, "delegations WHERE reason = 'no-signal'"), "the first sweep")
    world.zones["."] = world.zones["."].copy()
    world.zones["."].expired = {"SOA", "NSEC"}
    child.roll()
    world.publish()
    daemon.await_log("root zone is signed from")
    world.zones["."].expired = set()
    world.publish()
    agent.await_ds(child, child.wanted)
    daemon.stop()
