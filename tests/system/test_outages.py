"""When our own network or resolver is down, nobody is told and no server is passed over."""

import contextlib

import dns.query
import dns.rdatatype
import pytest

from harness import namespace
from harness.process import until
from harness.rollovers import count
from harness.scripted import honest, relaying_to, silent
from harness.stored import history
from harness.world import Host

pytestmark = pytest.mark.usefixtures("database")

SCHEDULE_SECONDS = 3  # Two pauses of a second, from a start that is rounded up.


@pytest.fixture(autouse=True)
def impatient(agent):
    """Mail gathers for an hour, so whatever is queued stays in `undelivered`."""
    agent.settings.update(retry_schedule="1s,1s", scan_interval="1s", timeout="200ms", escalate_after="0s",
                          smtp="127.53.0.25:25", digest_gather="1h")


def load(world, agent, database):
    agent.run("import", world.publish())
    database.sql("SELECT cdsagent.set_contacts(domain, 'noc@example.net', 'owner@example.net') "
                 "FROM cdsagent.delegations")


def outlast_schedule(database, children):
    """Until each has been scanned after a schedule that began with its first verdict would have ended."""
    names = ",".join(f"'{child.name}'" for child in children)
    late = (f"delegations d WHERE domain IN ({names}) AND scanned_at > interval '{SCHEDULE_SECONDS + 1} s' "
            "+ (SELECT min(time) FROM cdsagent.history WHERE domain = d.domain AND evidence IS NOT NULL)")
    until(lambda: count(database, late) == len(children), "the retry schedule to pass")


def assert_nobody_blamed(database, child):
    assert database.sql("SELECT receiver, domain, change FROM cdsagent.undelivered") == []
    assert count(database, "told") == 0, "a report or mail has been sent"
    assert database.sql("SELECT outcome, reason, detail LIKE '%fault on the parent''s side%' "
                        f"FROM cdsagent.delegations WHERE domain = '{child.name}'") == [
        "deferred|unreachable|t"]
    assert count(database, "changes") == 0


@contextlib.contextmanager
def packets_vanish(server):
    server.script = silent
    yield
    server.script = honest


@contextlib.contextmanager
def address_is_lost(server):
    namespace.remove_address(server.address)
    yield
    namespace.add_address(server.address)


@pytest.mark.parametrize("address, other, outage", [
    ("127.53.2.100", "fd53::100", lambda server: namespace.no_route(server.address)),
    ("fd53::100", "127.53.2.100", address_is_lost),
    ("fd53::100", "127.53.2.100", packets_vanish),
], ids=["no IPv4 route", "no IPv6 route", "IPv6 is silent"])
def test_outage_of_one_address_family(world, agent, database, address, other, outage):
    cut_off = world.scripted(address=address)
    child = world.child(hosts=[cut_off, world.scripted(address=other)]).secure().roll()
    load(world, agent, database)
    with outage(cut_off.server):
        daemon = agent.daemon()
        outlast_schedule(database, [child])
        assert_nobody_blamed(database, child)
    agent.await_ds(child, child.wanted)
    daemon.stop()
    assert history(agent, child) == ["deferred unreachable", "update"]
    assert count(database, "undelivered WHERE change IN ('problem', 'escalation')") == 0


def test_same_schedule_passes_over_servers_that_are_gone(world, agent, database):
    mute = world.child("mute", [world.nsd, world.scripted(silent)]).secure().roll()
    nameless = world.child("nameless", [world.nsd, world.host("gone.example.net.")]).secure().roll()
    load(world, agent, database)
    daemon = agent.daemon()
    for child in (mute, nameless):
        agent.await_ds(child, child.wanted)
        assert history(agent, child) == ["deferred unreachable", "update"]
        assert count(database, f"undelivered WHERE domain = '{child.name}' AND change = 'problem'")
    daemon.stop()


def stripping_signatures(address):
    def script(request):
        reply = dns.query.tcp(request.query, address, timeout=5)
        for section in (reply.answer, reply.authority):
            section[:] = [rrset for rrset in section if rrset.rdtype != dns.rdatatype.RRSIG]
        request.send(reply)
    return script


def half_glued(world):
    """One server can be reached by its glue, so that there is a request, and the other only by name."""
    child = world.child(hosts=[Host("ns.child.example.", world.nsd.servers, world.nsd.servers), world.knot])
    return child.secure().roll()


def test_resolver_is_dead_and_comes_back(world, agent, database, rollovers):
    relay, child = world.server(silent), half_glued(world)
    load(world, agent, database)
    rollovers.load(world, agent)
    daemons = [agent.daemon(resolver=relay.address) for _ in range(2)]
    outlast_schedule(database, [child, *rollovers.children])
    assert_nobody_blamed(database, child)
    database.sql(f"SELECT cdsagent.remove_delegation('{child.name}')")
    relay.script = relaying_to(world.tree.resolver.address)
    rollovers.verify(database, *daemons)
    assert count(database, "undelivered WHERE change IN ('problem', 'escalation')") == 0
    assert count(database, "history WHERE outcome = 'rejected'") == 0


def test_resolver_under_which_nothing_validates(world, agent, database):
    relay, child = world.server(stripping_signatures(world.tree.resolver.address)), half_glued(world)
    load(world, agent, database)
    daemon = agent.daemon(resolver=relay.address)
    outlast_schedule(database, [child])
    assert_nobody_blamed(database, child)
    assert "the resolver does not work" in daemon.stop().stderr
