"""The limit for each address, and that one host's troubles stay its own.

The troubled host comes first in the zone file, and the tests look at the order of events, not at speed.
"""

import threading
import time

import dns.flags
import dns.rrset

from harness.agent import summary
from harness.process import NEVER, DEADLINE, until
from harness.scripted import open_socket, relaying_to, silent


def await_all(host, names):
    until(lambda: {request.name for request in host.server.asked("CDS")} >= set(names),
          "the healthy server to be asked about all its zones")


def busiest_second(server):
    times = [request.time for request in server.requests]
    return max(sum(start <= time < start + 1 for time in times) for start in times)


def test_default_rate_is_kept_to(world, agent):
    host = world.scripted()
    names = world.crowd("d", 125, host)
    verdicts = agent.scan(world.publish(), rate_per_address=None)
    assert {summary(verdicts[name]) for name in names} == {"unchanged no-signal"}
    assert len(host.server.requests) == 250
    # The margin is for a first burst, and for a server thread that reads late.
    assert busiest_second(host.server) <= 160


def test_rate_is_for_the_address_not_the_host_name(world, agent):
    server = world.server()
    for label in "abcd":
        world.crowd(label, 8, world.host(f"{label}.example.net.", server))
    agent.scan(world.publish(), rate_per_address=30)
    assert len(server.requests) == 64
    assert busiest_second(server) <= 50


def test_waiting_for_a_turn_is_not_a_timeout(world, agent):
    host = world.scripted()
    names = world.crowd("d", 30, host)
    verdicts = agent.scan(world.publish(), rate_per_address=40, timeout="300ms")
    assert {summary(verdicts[name]) for name in names} == {"unchanged no-signal"}


def test_throttled_server_holds_up_no_other(world, agent):
    big, small = world.scripted(), world.scripted()
    crowd, others = world.crowd("a", 20000, big), world.crowd("z", 5, small)
    scan = agent.start("scan", "--zone", world.publish(), rate_per_address=20)
    await_all(small, others)
    assert len(big.server.asked("CDS")) < len(crowd) / 100
    scan.kill()


def test_silent_server_holds_up_no_other(world, agent):
    dead, healthy = world.scripted(silent), world.scripted()
    world.crowd("a", 20000, dead)
    others = world.crowd("z", 20, healthy)
    scan = agent.start("scan", "--zone", world.publish(), timeout=NEVER)
    await_all(healthy, others)
    until(lambda: dead.server.requests, "the silent server to be asked")
    assert max(request.attempt for request in dead.server.requests) == 1
    scan.kill()


def test_slow_server_holds_up_no_other(world, agent):
    slow, healthy = world.scripted(silent), world.scripted()
    late, prompt = world.crowd("a", 20, slow), world.crowd("z", 20, healthy)
    scan = agent.start("scan", "--zone", world.publish(), *late, *prompt, "--json", timeout=NEVER)
    await_all(healthy, prompt)
    slow.server.release()
    verdicts = scan.finish().lines
    assert sorted(verdict["domain"] for verdict in verdicts) == late + prompt
    assert {summary(verdict) for verdict in verdicts} == {"unchanged no-signal"}


def test_thousands_of_delegations_each_get_one_verdict(world, agent):
    """The servers share one Python interpreter, which a busy machine can leave many seconds behind."""
    hosts = {label: world.scripted() for label in "abcdefgh"}
    names = [name for label, host in hosts.items() for name in world.crowd(label, 250, host)]
    scan = agent.start("scan", "--zone", world.publish(), "--json", rate_per_address=250,
                       timeout=f"{DEADLINE * 3 // 4}s")
    for count in range(0, 2 * len(names), 250):
        until(lambda: sum(len(host.server.requests) for host in hosts.values()) > count or not scan.running,
              "the servers to be asked more")
    verdicts = scan.finish().lines
    assert sorted(verdict["domain"] for verdict in verdicts) == names
    assert {summary(verdict) for verdict in verdicts} == {"unchanged no-signal"}


def test_servers_that_stall_over_tcp_hold_up_no_other(world, agent):
    def stall(request):
        if not request.tcp:
            reply = request.empty_answer()
            reply.flags |= dns.flags.TC
            request.send(reply)

    stalling, late = [world.server(stall) for _ in range(40)], world.scripted(silent)
    world.crowd("a", 10, world.host("many.example.net.", *stalling))
    world.crowd("z", 1, late)
    scan = agent.start("scan", "--zone", world.publish(), timeout=NEVER)
    until(lambda: all(len(server.requests) > 20 for server in stalling) and len(late.server.requests) == 2,
          "every stalling server to have a connection")
    for request in late.server.requests[:2]:
        stall(request)
    until(lambda: any(request.tcp for request in late.server.requests), "a connection to the other server")
    scan.kill()


def test_silent_signal_zone_holds_up_no_other_bootstrap(world, agent):
    def ask_for_a_key(request):
        reply = request.empty_answer()
        if request.type == "CDS":
            reply.answer = [dns.rrset.from_text(request.owner, 60, "IN", "CDS", "1 13 2 " + "AB" * 32)]
        request.send(reply)

    forward, limit_reached = relaying_to(world.tree.resolver.address), threading.Event()

    def resolve(request):
        held = request.name == alias.name and not limit_reached.is_set()
        if not held and not request.name.startswith("_dsboot.a"):
            forward(request)

    big, relay = world.scripted(ask_for_a_key), world.server(resolve)
    late = world.scripted(silent)
    # Scans under way are not held back, and a lagging server has many. So most wait for an address.
    alias = world.host("alias.example.net.", big.server)
    first = world.crowd("a", 128, big)
    world.crowd("ab", 1000, alias)
    child = world.child("z", [late]).roll().announce()
    scan = agent.start("scan", "--zone", world.publish(), resolver=relay.address, timeout=NEVER,
                       rate_per_address=1000)
    until(lambda: len({request.name for request in relay.asked("CDS")}) >= len(first), "the first look-ups")
    limit_reached.set()
    for request in relay.asked("A", alias.name) + relay.asked("AAAA", alias.name):
        forward(request)
    counts = []

    def settled():
        counts.append(len(big.server.requests))
        return counts[-20:] == counts[-1:] * 20
    until(settled, "the big host's scans to come to rest")
    late.server.release()
    until(lambda: any(child.name in request.name for request in relay.requests), "the other signal's look-up")
    scan.kill()


def test_hosts_that_do_not_resolve_hold_up_no_other_in_the_daemon(world, agent, database):
    def resolve(request):
        if not request.name.startswith("ns.a"):
            relaying_to(world.tree.resolver.address)(request)

    relay, healthy = world.server(resolve), world.scripted()
    others = world.crowd("z", 5, healthy)
    zone_file = world.publish()
    with zone_file.open("a") as file:
        file.writelines(f"a{number}.example. 60 IN NS ns.a{number}.example.\n" for number in range(20000))
    agent.run("import", zone_file)
    database.sql("UPDATE cdsagent.schedule SET (due_at, ready_at) = (SELECT due, due FROM (SELECT now() - "
                 "CASE WHEN name LIKE 'a%' THEN interval '1 hour' ELSE interval '1 s' END AS due) chosen)")
    daemon = agent.daemon(resolver=relay.address, timeout="1s", address_families="ipv4")
    await_all(healthy, others)
    daemon.stop()


def test_look_ups_do_not_leave_in_one_burst(world, agent):
    zone_file = world.publish()
    with zone_file.open("a") as file:
        file.writelines(f"d{number}.example. 60 IN NS ns.{zone}{number}.example.\n"
                        for number in range(256) for zone in "de")
    # A bare socket, as a scripted server reads too slowly to tell.
    with open_socket("127.53.2.250", 53) as resolver:
        resolver.settimeout(DEADLINE)
        start = time.monotonic()
        scan = agent.start("scan", "--zone", zone_file, resolver="127.53.2.250", timeout=NEVER)
        for _ in range(1024):
            resolver.recv(512)
        assert time.monotonic() - start >= 0.4  # 64 at a time, 40 ms apart, and some repeats.
    scan.kill()
