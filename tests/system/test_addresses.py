"""Which addresses count as a child's servers, and how the agent finds them."""

import types

import pytest

from harness import namespace
from harness.agent import expect, summary
from harness.scripted import honest, relaying_to, silent
from harness.stored import age_streaks, refusing, rescan
from harness.alerts import OPERATOR
from harness.world import Host
from harness.zones import Key


def test_ipv6_only_host(world, agent):
    child = world.child(hosts=[world.scripted(address="fd53::1")]).secure().roll()
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def test_both_families_are_asked_unless_one_is_left_out(world, agent):
    four, six = world.server(), world.server(address="fd53::1")
    child = world.child(hosts=[world.host("dual.example.net.", four, six)]).secure().roll()
    child.variant(six).request(child.old)
    zone_file = world.publish()
    expect(agent.verdict(zone_file, child), "rejected inconsistent-nameservers", child.ds)
    expect(agent.verdict(zone_file, child, address_families="ipv4"), "update", child.wanted)
    expect(agent.verdict(zone_file, child, address_families="ipv6"), "unchanged in-sync", child.ds)
    assert (len(four.asked("CDS")), len(six.asked("CDS"))) == (2, 2)


def test_missing_ipv6_route_is_explained(world, agent):
    six = world.server(address="fd53::2")
    child = world.child(hosts=[world.host("dual.example.net.", world.nsd.server, six)]).secure().roll()
    zone_file = world.publish()
    namespace.remove_address(six.address)
    run = agent.run("scan", "--zone", zone_file, child.name, "--json")
    expect(run.lines[0], "deferred unreachable", child.ds)
    assert "address-families" in run.stdout + run.stderr
    expect(agent.verdict(zone_file, child, address_families="ipv4"), "update", child.wanted)


def test_glue_and_resolved_addresses_are_all_asked(world, agent):
    in_parent, in_child = world.server(), world.server()
    host = Host("ns.child.example.", [world.nsd.server, in_child], glue=[world.nsd.server])
    child = world.child(hosts=[host]).secure().roll()
    zone_file = world.publish()
    in_parent.load([child.zone.edition()])
    zone_file.write_text(f"{zone_file.read_text()}{host.name} 3600 IN A {in_parent.address}\n")
    expect(agent.verdict(zone_file, child), "update", child.wanted)
    assert in_parent.asked("CDS") and in_child.asked("CDS")


def test_address_shared_by_two_hosts_is_asked_once(world, agent):
    server = world.server()
    child = world.child(hosts=[world.host(f"{label}.example.net.", server) for label in "ab"]).secure().roll()
    expect(agent.verdict(world.publish(), child), "update", child.wanted)
    assert len(server.asked("CDS")) == 1


def test_host_without_an_address_is_unheard(world, agent):
    child = world.child(hosts=[world.nsd, world.host("gone.example.net.")]).secure().roll()
    verdict = agent.verdict(world.publish(), child)
    expect(verdict, "deferred unreachable", child.ds)
    assert "gone.example.net" in verdict["detail"]


def test_bogus_address_is_not_used(world, agent):
    host = world.host("bogus.example.org.", world.server())
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    world.zones["example.org."].expired.add("A")
    expect(agent.verdict(world.publish(), child), "deferred unreachable", child.ds)
    assert host.server.requests == []


def test_shared_host_is_resolved_once(world, agent):
    relay, host = world.server(relaying_to(world.tree.resolver.address)), world.scripted()
    names = world.crowd("d", 200, host)
    verdicts = agent.scan(world.publish(), resolver=relay.address, rate_per_address=2000)
    assert {summary(verdicts[name]) for name in names} == {"unchanged no-signal"}
    assert (len(relay.asked("A", host.name)), len(relay.asked("AAAA", host.name))) == (1, 1)


def test_resolver_on_another_port(world, agent):
    relay = world.server(relaying_to(world.tree.resolver.address), port=5353)
    child = world.child().roll().announce()
    expect(agent.verdict(world.publish(), child, resolver=f"{relay.address}:5353"), "bootstrap", child.wanted)
    assert relay.asked("CDS")


def test_look_up_has_a_deadline(world, agent):
    """Left alone, libunbound would keep trying a silent resolver for minutes."""
    child = world.child().secure().roll()
    verdict = agent.verdict(world.publish(), child, resolver=world.server(silent).address, timeout="100ms")
    expect(verdict, "deferred unreachable", child.ds)


def test_glue_alone_is_not_enough_while_our_resolver_is_down(world, agent):
    host = Host("ns.child.example.", [world.nsd.server], glue=[world.nsd.server])
    child = world.child(hosts=[host]).secure().roll()
    zone_file = world.publish()
    verdict = agent.verdict(zone_file, child, resolver=world.server(silent).address, timeout="100ms")
    expect(verdict, "deferred unreachable", child.ds)
    expect(agent.verdict(zone_file, child), "update", child.wanted)


def glued_child(world, label):
    """The glue has one of its host's two addresses."""
    host = Host(f"ns.{label}.example.", [world.nsd.server, world.knot.server], glue=[world.nsd.server])
    return world.child(label, [host, world.nsd])


def test_glue_does_not_stand_in_for_a_failed_look_up(world, agent, database):
    def resolve(request):
        failing = (request.name, request.type) == ("ns.fresh.example.", "A")
        (refusing if failing else relaying_to(world.tree.resolver.address))(request)

    fresh = glued_child(world, "fresh").roll().announce()
    rolling = glued_child(world, "rolling").secure().roll()
    rolling.zone.expired.add("A")
    agent.settings.update(resolver=world.server(resolve).address, retry_schedule="5m")
    agent.run("import", world.publish())
    for child in (fresh, rolling):
        verdict = rescan(agent, child)
        expect(verdict, "deferred unreachable", child.ds)
        assert f"ns.{child.name} could not be resolved in full" in verdict["detail"]
    age_streaks(database, 3600)
    expect(rescan(agent, fresh), "deferred unreachable", [])
    expect(rescan(agent, rolling), "update", rolling.wanted)


def test_operator_is_told_of_a_request_that_is_refused_on_the_word_of_glue(world, agent, database, smtp):
    child = glued_child(world, "child").secure()
    child.zone.keys, child.zone.rname = [Key()], OPERATOR.replace("@", ".") + "."
    child.zone.request(*child.zone.keys)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "rejected not-authenticated", child.ds)
    assert set(smtp.take()) == {OPERATOR}


def test_glue_is_enough_to_report_and_mend_a_broken_child(world, agent, database):
    child = glued_child(world, "child").secure()
    child.zone.keys = [Key()]
    agent.run("import", world.publish())
    expect(rescan(agent, child), "unchanged ds-broken", child.ds)
    child.zone.request(*child.zone.keys)
    world.publish()
    expect(rescan(agent, child), "rejected not-authenticated", child.ds)
    assert agent.json("ds", "set", child.name, *child.ds_of(*child.zone.keys))["changed"]


@pytest.mark.parametrize("address", ["127.53.2.1", "::1", "fd53::1"])
def test_private_address_is_not_asked_by_default(world, agent, address):
    server = world.server(honest, address)
    resolved = world.child("resolved", [world.host("private.example.net.", server)]).secure().roll()
    glued = world.child("glued", [Host("ns.glued.example.", [], glue=[server])]).secure().roll()
    zone_file = world.publish()
    run = agent.run("scan", "--zone", zone_file, resolved.name, glued.name, "--json", timeout="300ms",
                    allow_private_addresses=None)
    assert [summary(verdict) for verdict in run.lines] == ["deferred unreachable"] * 2
    assert "allow-private-addresses" in run.stdout
    # The resolver may ask this server for other types, in search of the glued host.
    assert [request for request in server.requests if request.type in ("CDS", "CDNSKEY")] == []


def test_private_address_cannot_hide_in_an_ipv6_one(world, agent):
    server = world.server()
    mapped = types.SimpleNamespace(address=f"::ffff:{server.address}")
    child = world.child(hosts=[Host("mapped.example.net.", [])]).secure().roll()
    world.host("mapped.example.net.", mapped)
    verdict = agent.verdict(world.publish(), child, allow_private_addresses=None)
    expect(verdict, "deferred unreachable", child.ds)
    assert server.requests == []
