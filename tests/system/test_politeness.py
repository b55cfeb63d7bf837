"""What a DNS host sees of us: the rate of all our queries, their source, and our answer to its own limits."""

import itertools

import dns.flags
import dns.rcode
import dns.rrset
import pytest

from harness import namespace
from harness.agent import expect, summary
from harness.process import NEVER, until
from harness.scripted import honest, relaying_to, silent
from harness.world import Host

QUIET = {"unchanged no-signal"}


def mean_rate(requests):
    """A late reader only makes the span longer, unless it is late for the first query."""
    times = sorted(request.time for request in requests)
    return len(times) / (times[-1] - times[0])


def summaries(verdicts):
    return {summary(verdict) for verdict in verdicts.values()}


def recursing(world, agent):
    agent.settings.update(resolver=None, root_hints=world.tree.hints)


def vanity_host(world, count):
    """One server for `count` children, each with a host name of its own in that server's unsigned zone."""
    def script(request):
        reply = request.empty_answer()
        if request.type == "A":
            reply.answer = [dns.rrset.from_text(request.owner, 3600, "IN", "A", request.server.address)]
        request.send(reply)

    host = world.scripted(script)
    world.zones["example.com."].set("vanity.example.com.", "NS", [host.name])
    for number in range(count):
        world.crowd(f"v{number}x", 1, Host(f"ns{number}.vanity.example.com.", []))
    return host.server


def truncating(request):
    reply = request.answer()
    reply.flags |= 0 if request.tcp else dns.flags.TC
    request.send(reply)


@pytest.mark.parametrize("threads", [1, 3])
def test_look_ups_and_scans_share_the_rate_of_an_address(world, agent, threads):
    recursing(world, agent)
    server = vanity_host(world, 40)
    assert summaries(agent.scan(world.publish(), rate_per_address=40, threads=threads)) == QUIET
    assert len(server.asked("A")) >= 40 == len(server.asked("CDS"))
    assert mean_rate(server.requests) <= 1.4 * 40 >= mean_rate(server.asked("A") + server.asked("AAAA"))


def test_threads_look_a_host_up_once(world, agent):
    relay, host = world.server(relaying_to(world.tree.resolver.address)), world.scripted()
    world.crowd("d", 40, host)
    assert summaries(agent.scan(world.publish(), resolver=relay.address, threads=4)) == QUIET
    assert len({request.query.id for request in relay.asked("A", host.name)}) < 4


@pytest.mark.parametrize("exception", [
    "127.53.2.1=20", "127.0.0.0/8=9000, 127.53.2.0/31=20", "S1.example.net=20",
    "example.net.=9000 s1.example.net=20"])
def test_rate_for_one_host(world, agent, exception):
    slow, other = world.scripted(), world.scripted()
    world.crowd("a", 25, slow)
    others = world.crowd("z", 300, other)
    assert summaries(agent.scan(world.publish(), rate_exceptions=exception)) == QUIET
    assert mean_rate(slow.server.requests) <= 1.4 * 20
    assert len(other.server.asked("CDS")) >= len(others)


def test_agreed_rate_may_be_higher(world, agent):
    plain, agreed = world.scripted(), world.scripted()
    world.crowd("a", 200, plain)
    names = world.crowd("z", 200, agreed)
    scan = agent.start("scan", "--zone", world.publish(), rate_per_address=1,
                       rate_exceptions=f"{agreed.name}=500")
    until(lambda: len(agreed.server.asked("CDS")) >= len(names), "the agreed host to be asked")
    assert len(plain.server.requests) < 100
    scan.kill()


def test_total_rate_covers_all_addresses(world, agent):
    hosts = [world.scripted() for _ in range(6)]
    for label, host in zip("abcdef", hosts):
        world.crowd(label, 10, host)
    assert summaries(agent.scan(world.publish(), total_rate=50, threads=2)) == QUIET
    assert mean_rate([request for host in hosts for request in host.server.requests]) <= 1.4 * 50


def test_server_that_is_never_asked_is_never_passed_over(world, agent, database):
    banned = world.scripted()
    child = world.child(hosts=[world.nsd, banned]).secure().roll()
    agent.settings.update(never_ask="192.0.2.0/24, 127.53.2.0/24", retry_schedule="1s")
    agent.run("import", world.publish())
    daemon = agent.daemon(scan_interval="1s")
    scans = set()
    until(lambda: scans.update(database.sql("SELECT scanned_at FROM cdsagent.schedule")) or len(scans) > 5,
          "more scans than there are retries")
    daemon.stop()
    last = agent.json("show", child.name)["last"]
    expect(last, "deferred unreachable", child.ds)
    assert "never-ask" in last["detail"] and not banned.server.requests


def test_resolver_keeps_away_from_what_is_never_asked(world, agent):
    recursing(world, agent)
    server = vanity_host(world, 2)
    verdicts = agent.scan(world.publish(), never_ask=server.address)
    assert summaries(verdicts) == {"deferred unreachable"}
    assert not server.requests
    for verdict in verdicts.values():
        assert "never-ask" in verdict["detail"] and "parent's side" in verdict["detail"]


def test_source_address_of_scanner_and_resolver(world, agent):
    recursing(world, agent)
    namespace.add_address("fd00:53::77")
    server = vanity_host(world, 1)
    big, six = world.scripted(truncating), world.scripted(truncating, address="fd00:53::1")
    world.crowd("b", 1, big)
    world.crowd("s", 1, six)
    assert summaries(agent.scan(world.publish(), source_address="fd00:53::77, 127.53.9.9")) == QUIET
    assert server.asked("A") and {request.tcp for request in big.server.requests} == {False, True}
    assert {request.client[0] for request in server.requests + big.server.requests} == {"127.53.9.9"}
    assert {request.client[0] for request in six.server.requests} == {"fd00:53::77"}


@pytest.mark.parametrize("key, value, message", [
    ("source_address", "192.0.2.77", "cannot send from 192.0.2.77"),
    ("source_address", "127.0.0.1 127.0.0.2", "one IPv4 and one IPv6"),
    ("source_address", "ns.example", "is not an address"),
    ("never_ask", "192.0.2.1/8", "bits set past its length"),
    ("never_ask", "!192.0.2.0/24", "is not an address or a prefix"),
    ("rate_exceptions", "192.0.2.0/24 = 5", "is not PREFIX=RATE"),
    ("rate_exceptions", "192.0.2=5", "is not an address or a prefix"),
    ("rate_exceptions", "example.net=0", "from 1 to"),
    ("rate_exceptions", "a..b=5", "is not a zone's name")])
def test_bad_setting_is_named(world, agent, key, value, message):
    run = agent.start("scan", "--zone", world.publish(), **{key: value})
    assert run.process.wait() and message in run.stderr and key.replace("_", "-") in run.stderr


def refuse(request):
    reply = request.empty_answer()
    reply.set_rcode(dns.rcode.REFUSED)
    request.send(reply)


@pytest.mark.parametrize("deny", [silent, refuse, truncating])
def test_server_that_limits_us_is_asked_more_slowly(world, agent, deny):
    turns = itertools.count()

    def limiting(request):
        over = next(turns) > 40 and request.attempt == 1 and request.type == "CDS"
        (deny if over else honest)(request)

    world.crowd("d", 60, world.scripted(limiting))
    scan = agent.run("scan", "--zone", world.publish(), "--json", rate_per_address=100, timeout="300ms")
    assert "asked more slowly" in scan.stderr
    assert sum(summary(verdict) in QUIET for verdict in scan.lines) >= 45


def test_server_that_limits_us_and_then_dies_is_at_fault(world, agent):
    turns = itertools.count()

    def dying(request):
        turn = next(turns)
        over = turn > 40 and request.attempt == 1 and request.type == "CDS"
        (refuse if over or turn > 160 else honest)(request)

    world.crowd("d", 110, world.scripted(dying))
    scan = agent.run("scan", "--zone", world.publish(), "--json", rate_per_address=100, timeout="300ms",
                     retry_schedule="1s")
    assert "asked more slowly" in scan.stderr and summary(scan.lines[-1]) == "deferred unreachable"
    assert "parent's side" not in scan.lines[-1]["detail"]


@pytest.mark.parametrize("deny", [silent, refuse])
def test_lame_zones_do_not_slow_their_server(world, agent, deny):
    host = world.scripted(lambda request: (deny if int(request.name[1:5]) % 2 else honest)(request))
    world.crowd("d", 48, host)
    scan = agent.run("scan", "--zone", world.publish(), "--json", rate_per_address=200, timeout="700ms")
    assert sum(summary(verdict) == "deferred unreachable" for verdict in scan.lines) == 24
    assert "asked more slowly" not in scan.stderr


def test_tcp_connections_are_used_again(world, agent):
    host = world.scripted(truncating)
    world.crowd("d", 100, host)
    assert summaries(agent.scan(world.publish(), timeout=NEVER)) == QUIET
    over_tcp = [request for request in host.server.requests if request.tcp]
    assert len(over_tcp) == 200 and len({request.client for request in over_tcp}) < 100


@pytest.mark.parametrize("manner", ["hangs up", "stalls", "repeats itself"])
def test_server_that_takes_one_query_on_each_connection(world, agent, manner):
    used = set()

    def script(request):
        if request.tcp and request.client in used and manner != "repeats itself":
            return
        truncating(request)
        if request.tcp:
            used.add(request.client)
        if request.tcp and manner == "hangs up":
            request.hang_up()
        elif request.tcp and manner == "repeats itself":
            honest(request)

    world.crowd("d", 40, world.scripted(script))
    assert summaries(agent.scan(world.publish(), timeout="1s")) == QUIET


def with_dead_hosts(world, count):
    """A forwarder that never answers for the hosts of the first `count` delegations, and a zone file."""
    forward = relaying_to(world.tree.resolver.address)
    relay = world.server(lambda request: request.name.startswith("ns.dead") or forward(request))
    for number in range(count):
        world.crowd(f"a{number}x", 1, Host(f"ns.dead{number}.example.net.", []))
    return relay


def test_dead_host_names_hold_no_place_that_a_live_one_needs(world, agent):
    relay, healthy = with_dead_hosts(world, 350), world.scripted()
    world.crowd("z", 1, healthy)
    scan = agent.start("scan", "--zone", world.publish(), resolver=relay.address, timeout=NEVER,
                       address_families="ipv4")
    until(lambda: healthy.server.requests, "the live host to be asked")
    assert not scan.stdout
    scan.kill()


def test_few_descriptors_slow_a_scan_down_and_no_more(world, agent):
    relay, host = with_dead_hosts(world, 50), world.scripted(truncating)
    names = world.crowd("z", 200, host)
    agent.launcher = ["prlimit", "--nofile=200:200"]
    verdicts = agent.scan(world.publish(), resolver=relay.address, timeout="600ms", address_families="ipv4")
    assert {summary(verdicts[name]) for name in names} == QUIET and len(verdicts) == 250
    assert not any("Too many open files" in verdict["detail"] for verdict in verdicts.values())
    assert "raise the limit" in agent.run("scan", "--zone", world.zone_file, threads=4, status=1).stderr
