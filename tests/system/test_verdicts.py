"""Each verdict, from real servers to the JSON line. The unit tests have the table of cases for each rule."""

import time

import pytest

from harness.agent import expect
from harness.scripted import silent
from harness.zones import DAY, DELETE, SIGNALS, Key


def test_unsigned_child_has_no_signal(world, agent):
    child = world.child()
    verdict = agent.verdict(world.publish(), child)
    expect(verdict, "unchanged no-signal", [])
    assert verdict["domain"] == "child.example."


def test_request_for_the_present_set_is_in_sync(world, agent):
    child = world.child().secure()
    child.zone.request(child.old)
    expect(agent.verdict(world.publish(), child), "unchanged in-sync", child.ds)


def test_broken_ds_is_reported_and_kept(world, agent):
    child = world.child().secure()
    child.zone.keys = [Key()]
    expect(agent.verdict(world.publish(), child), "unchanged ds-broken", child.ds)


@pytest.mark.parametrize("algorithm", [5, 7, 8, 10, 13, 14, 15, 16])
def test_algorithm(world, agent, algorithm):
    """A good signature authenticates a request and a wrong one does not. RSASHA1 can only be left."""
    away = world.child("away").secure(algorithm).roll(13)
    towards = world.child("towards").secure(13).roll(algorithm)
    forged = world.child("forged").secure(algorithm).roll(13)
    impostor = Key(algorithm)
    impostor.dnskey = forged.old.dnskey
    forged.zone.signers["CDS"] = [impostor]
    verdicts = agent.scan(world.publish())
    expect(verdicts[away.name], "update", away.wanted)
    expect(verdicts[forged.name], "rejected not-authenticated", forged.ds)
    if algorithm in (5, 7):
        expect(verdicts[towards.name], "rejected unacceptable-algorithm", towards.ds)
    else:
        expect(verdicts[towards.name], "update", towards.wanted)


@pytest.mark.parametrize("denial", ["NSEC", "NSEC3"])
@pytest.mark.parametrize("rdtype", SIGNALS)
def test_one_signal_type_is_enough_if_the_other_is_denied(world, agent, rdtype, denial):
    proven, unproven = (world.child(label).secure().roll() for label in ("proven", "unproven"))
    for child in (proven, unproven):
        child.zone.request(child.new, types=[rdtype])
        child.zone.nsec3 = denial == "NSEC3"
    unproven.zone.expired.add(denial)
    verdicts = agent.scan(world.publish())
    expect(verdicts[proven.name], "update", proven.wanted)
    expect(verdicts[unproven.name], "rejected not-authenticated", unproven.ds)


def test_deletion(world, agent):
    child = world.child().secure()
    child.zone.request_deletion()
    expect(agent.verdict(world.publish(), child), "delete", [])


def test_too_many_records_are_over_the_limit(world, agent):
    child = world.child().secure()
    child.zone.request(child.old, *(Key() for _ in range(32)))
    expect(agent.verdict(world.publish(), child), "rejected over-limit", child.ds)


def test_deletion_beside_a_key_is_malformed(world, agent):
    child = world.child().secure()
    child.zone.set(child.name, "CDS", [DELETE["CDS"], *child.ds])
    expect(agent.verdict(world.publish(), child), "rejected malformed-signal", child.ds)


def test_servers_that_disagree_are_named(world, agent):
    child = world.child().secure().roll()
    child.variant(world.knot.server).request(child.old)
    verdict = agent.verdict(world.publish(), child)
    expect(verdict, "rejected inconsistent-nameservers", child.ds)
    assert world.knot.server.address in verdict["detail"]


def test_types_that_disagree(world, agent):
    child = world.child().secure().roll()
    child.zone.set(child.name, "CDNSKEY", [child.old])
    expect(agent.verdict(world.publish(), child), "rejected inconsistent-types", child.ds)


def test_new_key_cannot_vouch_for_itself(world, agent):
    child = world.child().secure().roll()
    child.zone.signers = dict.fromkeys(SIGNALS, [child.new])
    expect(agent.verdict(world.publish(), child), "rejected not-authenticated", child.ds)


def test_key_missing_on_one_server_would_break(world, agent):
    child = world.child().secure().roll()
    child.variant(world.nsd.server).keys = [child.old]
    expect(agent.verdict(world.publish(), child), "rejected would-break", child.ds)


def test_silent_server_defers_a_change_but_not_the_status_quo(world, agent):
    hosts = [world.nsd, world.scripted(silent)]
    rolling, steady = world.child("rolling", hosts).secure().roll(), world.child("steady", hosts).secure()
    verdicts = agent.scan(world.publish(), timeout="300ms")
    expect(verdicts[rolling.name], "deferred unreachable", rolling.ds)
    assert hosts[1].server.address in verdicts[rolling.name]["detail"]
    expect(verdicts[steady.name], "unchanged no-signal", steady.ds)


def test_bootstrap(world, agent):
    child = world.child().roll().announce()
    expect(agent.verdict(world.publish(), child), "bootstrap", child.wanted)


def test_bootstrap_needs_a_signal_under_every_host(world, agent):
    child = world.child().roll()
    child.signal_hosts = [world.nsd]
    verdict = agent.verdict(world.publish(), child)
    expect(verdict, "rejected bootstrap-unauthenticated", [])
    assert world.knot.name.rstrip(".") in verdict["detail"]


def test_bootstrap_signal_in_an_unsigned_zone_is_worthless(world, agent):
    child = world.child(hosts=[world.knot, world.host("ns.example.com.", world.nsd.server)]).roll().announce()
    expect(agent.verdict(world.publish(), child), "rejected bootstrap-unauthenticated", [])


def test_bootstrap_signal_with_an_expired_signature_is_worthless(world, agent):
    child = world.child().roll().announce()
    world.zones["example.org."].expired.update(SIGNALS)
    expect(agent.verdict(world.publish(), child), "rejected bootstrap-unauthenticated", [])


def test_operators_zone_that_has_only_just_expired_vouches_for_nothing(world, agent):
    """The resolver lets it pass, as libunbound would by default."""
    child = world.child(hosts=[world.knot]).roll().announce()
    expect(agent.verdict(world.publish(), child), "bootstrap", child.wanted)
    world.zones["example.org."].inception = int(time.time()) - 14 * DAY - 600
    expect(agent.verdict(world.publish(), child), "deferred unreachable", [])


def test_resolver_is_not_taken_at_its_word(world, agent, folder):
    """The resolver validates the signal and says so, but it does not chain to the agent's own anchor."""
    child = world.child().roll().announce()
    anchor = folder / "other.key"
    anchor.write_text(f"example.org. IN DNSKEY {Key()}\n{world.tree.anchor.read_text()}")
    verdict = agent.verdict(world.publish(), child, trust_anchor=anchor)
    assert verdict["outcome"] in ("rejected", "deferred")
    assert verdict["ds"] == []


def test_algorithms_setting(world, agent):
    child = world.child().secure().roll(15)
    zone_file = world.publish()
    expect(agent.verdict(zone_file, child, algorithms="8,13"), "rejected unacceptable-algorithm", child.ds)
    expect(agent.verdict(zone_file, child, algorithms="13,15"), "update", child.wanted)


def test_require_all_algorithms_setting(world, agent):
    child, unpublished = world.child().secure(), Key(15)
    child.zone.request(child.old, unpublished)
    zone_file = world.publish()
    expect(agent.verdict(zone_file, child), "rejected would-break", child.ds)
    expect(agent.verdict(zone_file, child, require_all_algorithms="no"), "update",
           child.ds_of(child.old, unpublished))
