"""Servers that answer only in part: what is made of them, and when they are passed over."""

import struct

import dns.flags
import dns.rcode
import pytest

from harness.agent import expect
from harness.scripted import editing, honest, silent
from harness.stored import age_streaks, refusing, rescan
from harness.world import Host
from harness.zones import DAY, SIGNALS


def bare(flags, questions=0):
    def script(request):
        request.send(struct.pack("!6H", request.query.id, dns.flags.QR | flags, questions, 0, 0, 0))
    return script


def but(types, script):
    return lambda request: (script if request.type in types else honest)(request)


def over(udp, tcp):
    return lambda request: (tcp if request.tcp else udp)(request)


def hanging_up(request):
    request.hang_up()


def after_retries(agent, database, child):
    agent.settings["retry_schedule"] = "5m"
    expect(rescan(agent, child), "deferred unreachable", child.ds)
    age_streaks(database, DAY)
    verdict = rescan(agent, child)
    assert agent.json("explain", child.name)["as_stored"]
    return verdict


@pytest.mark.parametrize("script, result, words", [
    (bare(dns.rcode.FORMERR), "deferred unreachable",
     "answered FORMERR when asked for CDS, CDNSKEY and DNSKEY"),
    (bare(dns.rcode.REFUSED, questions=1), "deferred unreachable", "answered REFUSED"),
    (over(bare(dns.flags.TC), bare(dns.rcode.NOTIMP)), "deferred unreachable", "answered NOTIMP"),
    (over(bare(dns.flags.TC), honest), "update", ""),
    (bare(dns.flags.AA), "deferred unreachable", "did not answer"),
    (editing(lambda reply: reply.set_rcode(dns.rcode.BADVERS)), "deferred unreachable", "answered BADVERS"),
    (bare(13), "deferred unreachable", "RCODE (13) when asked"),
    (but({"DNSKEY"}, over(silent, honest)), "update", ""),
    (but({"SOA"}, over(silent, honest)), "update", ""),
    (but({"CDNSKEY"}, silent), "deferred unreachable",
     "did not answer over UDP or TCP when asked for CDNSKEY"),
], ids=["bare error", "bare error that counts a question", "bare error over TCP", "bare TC", "bare NOERROR",
        "extended RCODE", "RCODE with no name", "DNSKEY lost over UDP", "SOA lost over UDP",
        "one type dropped"])
def test_one_odd_server(world, agent, script, result, words):
    child = world.child(hosts=[world.scripted(script)]).secure().roll()
    verdict = agent.verdict(world.publish(), child, timeout="500ms")
    expect(verdict, result, child.wanted if result == "update" else child.ds)
    assert words in verdict["detail"]


@pytest.mark.parametrize("failed, ready, result", [
    (SIGNALS, True, "update"),
    (SIGNALS, False, "deferred unreachable"),
    (("CDS",), False, "deferred unreachable"),
    ((*SIGNALS, "DNSKEY"), True, "deferred unreachable"),
    ((*SIGNALS, "SOA"), True, "deferred unreachable"),
])
def test_live_server_must_validate_to_be_passed_over(world, agent, database, failed, ready, result):
    host = world.scripted(but(failed, refusing))
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    if not ready:
        child.variant(host.server).keys = [child.old]
    agent.run("import", world.publish())
    expect(after_retries(agent, database, child), result, child.wanted if result == "update" else child.ds)


@pytest.mark.parametrize("rcode", [dns.rcode.REFUSED, dns.rcode.SERVFAIL], ids=dns.rcode.to_text)
def test_authoritative_error_shows_a_server_alive(world, agent, database, rcode):
    host = world.scripted(editing(lambda reply: reply.set_rcode(rcode)))
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    agent.run("import", world.publish())
    verdict = after_retries(agent, database, child)
    expect(verdict, "deferred unreachable", child.ds)
    assert "cannot be passed over" in verdict["detail"]


def test_time_spent_on_a_dead_server_does_not_make_the_fault_ours(world, agent, database):
    """Its two rounds of queries end long after the other server's last answer."""
    host = world.scripted(refusing)
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    agent.run("import", world.publish())
    agent.settings.update(retry_schedule="1s", timeout="3s")
    expect(rescan(agent, child), "deferred unreachable", child.ds)
    host.server.script = silent
    age_streaks(database, DAY)
    expect(rescan(agent, child), "update", child.wanted)


def test_no_is_remembered_for_30_days(world, agent, database):
    host = world.scripted()
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    child.variant(host.server).request(child.old, child.new)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "rejected inconsistent-nameservers", child.ds)
    host.server.script = refusing
    verdict = after_retries(agent, database, child)
    expect(verdict, "deferred unreachable", child.ds)
    assert "differ" in verdict["detail"]
    database.sql("UPDATE cdsagent.schedule SET objections = (SELECT jsonb_agg(jsonb_set(o, '{time}', "
                 f"to_jsonb((o ->> 'time')::bigint - {30 * DAY}))) "
                 "FROM jsonb_array_elements(objections::jsonb) o)")
    expect(rescan(agent, child), "update", child.wanted)


@pytest.mark.parametrize("others, result", [(honest, "update"), (hanging_up, "deferred unreachable")])
def test_failure_over_tcp_is_ours_unless_another_server_answers(world, agent, database, others, result):
    hosts = [world.scripted(over(honest, others)),
             world.scripted(but(SIGNALS, over(bare(dns.flags.TC), hanging_up)))]
    child = world.child(hosts=hosts).secure().roll()
    agent.run("import", world.publish())
    verdict = after_retries(agent, database, child)
    expect(verdict, result, child.wanted if result == "update" else child.ds)
    assert ("on the parent's side" in verdict["detail"]) == (result != "update")


def test_refusal_on_the_word_of_glue_explains(world, agent, database):
    servers = world.nsd.servers
    child = world.child(hosts=[Host("ns.child.example.", servers, servers)]).secure().roll()
    child.zone.keys.remove(child.old)
    agent.run("import", world.publish())
    verdict = rescan(agent, child)
    expect(verdict, "rejected not-authenticated", child.ds)
    assert verdict["ds_broken"] is True
    assert agent.json("explain", child.name)["as_stored"]


def test_no_that_is_given_while_the_asking_server_is_away(world, agent, database):
    asking, objecting = world.scripted(), world.scripted(refusing)
    child = world.child(hosts=[asking, objecting]).secure().roll()
    child.variant(objecting.server).request(child.old)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "deferred unreachable", child.ds)
    asking.server.script, objecting.server.script = refusing, honest
    expect(rescan(agent, child), "unchanged in-sync", child.ds)
    asking.server.script, objecting.server.script = honest, refusing
    expect(after_retries(agent, database, child), "deferred unreachable", child.ds)


def test_keys_that_would_break_are_remembered_without_an_soa(world, agent, database):
    host = world.scripted(but((*SIGNALS, "SOA"), refusing))
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    child.variant(host.server).keys = [child.old]
    agent.run("import", world.publish())
    rescan(agent, child)
    host.server.script = refusing
    assert "would not have validated" in after_retries(agent, database, child)["detail"]


def test_server_that_answers_only_the_soa_over_udp_is_asked_over_tcp(world, agent, database):
    host = world.scripted(but((*SIGNALS, "DNSKEY"), over(silent, honest)))
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    agent.run("import", world.publish())
    agent.settings["timeout"] = "500ms"
    verdict = after_retries(agent, database, child)
    expect(verdict, "update", child.wanted)
    assert verdict["detail"].startswith("Every server asks")


def test_host_of_a_family_that_is_left_out_is_not_passed_over(world, agent, database):
    child = world.child(hosts=[world.nsd, world.scripted(address="fd53::100")]).secure().roll()
    agent.run("import", world.publish())
    agent.settings["address_families"] = "ipv4"
    expect(after_retries(agent, database, child), "deferred unreachable", child.ds)
