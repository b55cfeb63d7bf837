"""Bootstrapping many children of one DNS operator, whose signals are then asked of its own servers."""

import dns.flags
import dns.query
import dns.rcode
import dns.rrset
import pytest

from harness.agent import expect, summary
from harness.process import until

COUNT = 40


@pytest.fixture
def front(world, agent):
    """A further server of the signaling zone, whose `change` edits its answers to the scanner alone.

    The forwarder, which sets the CD bit, gets the real server's answers.
    The rate is low, so that the zone is known well before the last child's turn."""
    def script(request):
        reply = dns.query.tcp(request.query, world.nsd.server.address, timeout=5)
        if not request.query.flags & dns.flags.CD and request.name.startswith("_dsboot"):
            server.direct.append(request)
            server.change(request, reply)
        request.send(reply)

    host = world.scripted(script)
    server = host.server
    server.direct, server.change = [], lambda request, reply: None
    world.zones["example.net."].set("example.net.", "NS", [host.name])
    agent.settings.update(rate_per_address=50)
    return server


def children(world):
    return [world.child(f"c{number:02}", [world.nsd]).roll().announce() for number in range(COUNT)]


def test_signals_come_from_the_zones_own_servers(world, agent, front):
    all_children = children(world)
    verdicts = agent.scan(world.publish())
    for child in all_children:
        expect(verdicts[child.name], "bootstrap", child.wanted)
    assert front.direct and not any(request.query.flags & dns.flags.RD for request in front.direct)


def test_forged_signal_vouches_for_nothing(world, agent, front):
    """The last children are not announced. The server claims that they are, with another's signature."""
    all_children = children(world)
    intruders = {child.name: child for child in all_children[-8:]}
    for child in intruders.values():
        child.signal_hosts = []
    signatures = {}

    def forge(request, reply):
        child = intruders.get(request.name.removeprefix("_dsboot.").partition("_signal")[0])
        if not child:
            signatures[request.type] = list(reply.answer[-1])
            return
        reply.set_rcode(dns.rcode.NOERROR)
        reply.authority = []
        records = [str(each) for each in child.zone.records[child.name, request.type]]
        reply.answer = [dns.rrset.from_text_list(request.owner, 3600, "IN", request.type, records),
                        dns.rrset.from_rdata_list(request.owner, 3600, signatures[request.type])]
        forged.append(child)

    front.change, forged = forge, []
    verdicts = agent.scan(world.publish())
    assert forged
    assert [summary(verdicts[child.name]) for child in all_children] == \
        ["bootstrap"] * (COUNT - 8) + ["rejected bootstrap-unauthenticated"] * 8


def strip_signatures(request, reply):
    reply.answer = reply.answer[:1]


def deny(request, reply):
    reply.answer = []


def fail(request, reply):
    reply.answer = []
    reply.set_rcode(dns.rcode.SERVFAIL)


@pytest.mark.parametrize("change", [strip_signatures, deny, fail])
def test_resolver_decides_what_one_server_gets_wrong(world, agent, front, change):
    children(world)
    front.change = change
    assert {summary(verdict) for verdict in agent.scan(world.publish()).values()} == {"bootstrap"}
    assert front.direct


def test_withdrawn_signal_is_seen_at_once(world, agent, database, front):
    *_, last = children(world)
    agent.run("import", world.publish())
    agent.daemon(dry_run="yes")
    until(lambda: [each["outcome"] for each in agent.lines("list")] == ["bootstrap"] * COUNT, "a sweep")
    last.signal_hosts = []
    world.publish()
    verdict = agent.json("rescan", last.name, "--wait", dry_run="yes")
    assert summary(verdict) == "rejected bootstrap-unauthenticated"
    assert front.direct
