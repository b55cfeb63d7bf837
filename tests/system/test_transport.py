"""What the agent sends, and which replies it believes."""

import struct

import dns.flags
import dns.name
import dns.rcode
import dns.rdata
import dns.rdatatype
import dns.rrset
import pytest

from harness.agent import expect
from harness.scripted import editing, honest, silent
from harness.zones import TTL, Key

SHORT = "300ms"


def rollover_behind(world, script):
    """A sound rollover whose second server follows the script."""
    host = world.scripted(script)
    return world.child(hosts=[world.nsd, host]).secure().roll(), host.server


def truncated(request):
    reply = request.empty_answer()
    reply.flags |= dns.flags.TC
    return reply


def over_tcp(script):
    """Send the agent to TCP, and follow the script there."""
    return lambda request: script(request) if request.tcp else request.send(truncated(request))


def test_queries_have_edns_and_do_but_not_rd(world, agent):
    child, server = rollover_behind(world, honest)
    expect(agent.verdict(world.publish(), child), "update", child.wanted)
    assert sorted(request.type for request in server.requests) == ["CDNSKEY", "CDS", "DNSKEY", "SOA"]
    for request in server.requests:
        query = request.query
        assert (request.name, request.tcp) == (child.name, False)
        assert (query.edns, query.payload, query.ednsflags) == (0, 1232, dns.flags.DO)
        assert not query.flags & dns.flags.RD


def test_only_what_is_needed_is_asked(world, agent):
    host = world.scripted()
    unsigned, steady = world.child("unsigned", [host]), world.child("steady", [host]).secure()
    agent.scan(world.publish())
    asked = {child: sorted(each.type for each in host.server.requests if each.name == child.name)
             for child in (unsigned, steady)}
    assert asked == {unsigned: ["CDNSKEY", "CDS"], steady: ["CDNSKEY", "CDS", "DNSKEY"]}


def test_ids_and_source_ports_vary(world, agent):
    host = world.scripted()
    world.crowd("d", 100, host)
    zone_file = world.publish()
    runs = []
    for _ in range(2):
        agent.scan(zone_file, rate_per_address=1000)
        runs.append(host.server.requests)
        host.server.requests = []
    ids = [request.query.id for request in runs[0]]
    steps = {(later - earlier) % 65536 for earlier, later in zip(ids, ids[1:])}
    assert len(set(ids)) > 180 and len(steps) > 180
    assert len(set(ids) & {request.query.id for request in runs[1]}) < 20
    first, second = ({request.client[1] for request in run} for run in runs)
    assert len(first) >= 4 and first != second


def test_lost_queries_are_sent_again(world, agent):
    child, server = rollover_behind(world, lambda request: request.attempt == 1 or honest(request))
    expect(agent.verdict(world.publish(), child, timeout=SHORT), "update", child.wanted)
    assert len(server.asked("CDS")) >= 2


def test_silent_server_gets_three_tries(world, agent):
    child, server = rollover_behind(world, silent)
    expect(agent.verdict(world.publish(), child, timeout=SHORT), "deferred unreachable", child.ds)
    assert max(server.attempts.values()) == 3


def test_closed_port_is_unheard(world, agent):
    child, server = rollover_behind(world, honest)
    zone_file = world.publish()
    server.stop()
    expect(agent.verdict(zone_file, child, timeout=SHORT), "deferred unreachable", child.ds)


def test_truncated_reply_is_fetched_over_tcp(world, agent):
    child, server = rollover_behind(world, over_tcp(honest))
    expect(agent.verdict(world.publish(), child), "update", child.wanted)
    assert [request.tcp for request in server.asked("CDS")] == [False, True]


def test_truncated_reply_may_end_in_mid_record(world, agent):
    def chop(request):
        reply = request.answer()
        reply.flags |= 0 if request.tcp else dns.flags.TC
        request.send(reply if request.tcp else reply.to_wire()[:60])

    child, _ = rollover_behind(world, chop)
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def test_large_key_set_comes_from_real_servers_over_tcp(world, agent):
    child = world.child().secure().roll()
    child.zone.keys += [Key(flags=256) for _ in range(12)]
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def test_tcp_reply_may_arrive_in_pieces(world, agent):
    def dribble(request):
        wire = request.answer().to_wire()
        for octet in struct.pack("!H", len(wire)) + wire:
            request.socket.sendall(bytes([octet]))

    child, _ = rollover_behind(world, over_tcp(dribble))
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def half_a_reply(request):
    request.socket.sendall(struct.pack("!H", 400) + request.answer().to_wire()[:40])
    request.hang_up()


TCP_FAULTS = {
    "truncated again": lambda request: request.send(truncated(request)),
    "silence": silent,
    "half a reply": half_a_reply,
    "empty reply": lambda request: request.send(b""),
    "wrong ID": editing(lambda reply: setattr(reply, "id", reply.id ^ 1)),
}


@pytest.mark.parametrize("fault", TCP_FAULTS)
def test_failure_over_tcp_is_unheard(world, agent, fault):
    child, server = rollover_behind(world, over_tcp(TCP_FAULTS[fault]))
    expect(agent.verdict(world.publish(), child, timeout=SHORT), "deferred unreachable", child.ds)
    assert any(request.tcp for request in server.requests)


def forgery(request, flaw):
    """Send "no such record", in a reply that is right but for one thing."""
    reply, source = request.empty_answer(), None
    question = reply.question[0]
    if flaw == "ID":
        reply.id ^= 0x8000
    elif flaw == "name":
        reply.question = [dns.rrset.RRset(dns.name.from_text("other.example."), 1, question.rdtype)]
    elif flaw == "type":
        reply.question = [dns.rrset.RRset(question.name, 1, dns.rdatatype.TXT)]
    elif flaw == "class":
        reply.question = [dns.rrset.RRset(question.name, 3, question.rdtype)]
    elif flaw == "QR":
        reply.flags &= ~dns.flags.QR
    else:
        source = {"address": ("127.53.9.9", 53), "port": (request.server.address, 5353)}[flaw]
    request.send(reply, source)


@pytest.mark.parametrize("flaw", ["ID", "name", "type", "class", "QR", "address", "port"])
def test_reply_to_something_else_is_ignored(world, agent, flaw):
    def script(request):
        forgery(request, flaw)
        honest(request)

    child, _ = rollover_behind(world, script)
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def test_scraps_and_repeats_are_ignored(world, agent):
    def script(request):
        for scrap in (b"", b"\0", request.answer().to_wire()[:11]):
            request.send(scrap)
        honest(request)
        request.send(request.empty_answer())

    child, _ = rollover_behind(world, script)
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def test_case_ttl_repeats_and_strangers_make_no_difference(world, agent):
    def disguise(reply):
        for rrset in reply.answer:
            rrset.name, rrset.ttl = dns.name.from_text(str(rrset.name).upper()), 17
        stranger = dns.rrset.from_text("other.example.", TTL, "IN", "CDS", "0 0 0 00")
        reply.answer = [stranger, *reversed(reply.answer), *reply.answer]
        # Without this, compression would point back at the question and undo the capitals.
        question = reply.question[0]
        reply.question = [dns.rrset.RRset(dns.name.from_text(str(question.name).upper()), 1, question.rdtype)]

    child, _ = rollover_behind(world, editing(disguise))
    expect(agent.verdict(world.publish(), child), "update", child.wanted)


def failing(rcode):
    return editing(lambda reply: reply.set_rcode(rcode))


def alias(reply):
    reply.answer = [dns.rrset.from_text(reply.question[0].name, TTL, "IN", "CNAME", "other.example.")]


def cut_short(rdtype, octets):
    """Add a record that ends inside its fixed fields to the answer that it belongs in."""
    def change(reply):
        question = reply.question[0]
        if rdtype in ("RRSIG", dns.rdatatype.to_text(question.rdtype)):
            rdata = dns.rdata.GenericRdata(1, dns.rdatatype.from_text(rdtype), octets)
            reply.answer.append(dns.rrset.RRset(question.name, 1, rdata.rdtype))
            reply.answer[-1].items[rdata] = None
    return editing(change)


def pointer_loop(request):
    reply = request.empty_answer()
    reply.use_edns(False)
    wire = reply.to_wire()
    record = struct.pack("!HHHIH", 0xC000 | len(wire), dns.rdatatype.CDS, 1, TTL, 0)
    request.send(wire[:6] + b"\0\1" + wire[8:] + record)


BAD_REPLIES = {
    "REFUSED": failing(dns.rcode.REFUSED),
    "SERVFAIL": failing(dns.rcode.SERVFAIL),
    "NXDOMAIN": failing(dns.rcode.NXDOMAIN),
    "BADVERS": failing(dns.rcode.BADVERS),  # Its low four bits, those in the header, read as NOERROR.
    "no AA": editing(lambda reply: setattr(reply, "flags", reply.flags & ~dns.flags.AA)),
    "CNAME": editing(alias),
    "message cut short": lambda request: request.send(request.answer().to_wire()[:-40]),
    "pointer loop": pointer_loop,
    "CDS cut short": cut_short("CDS", b"\x30\x39"),
    "CDNSKEY empty": cut_short("CDNSKEY", b""),
    "DNSKEY cut short": cut_short("DNSKEY", b"\1\1\3"),
    "RRSIG cut short": cut_short("RRSIG", b"\0\x3b\x0d\2"),
}


@pytest.mark.parametrize("fault", BAD_REPLIES)
def test_bad_reply_is_unheard_and_never_no_signal(world, agent, fault):
    child, server = rollover_behind(world, BAD_REPLIES[fault])
    verdict = agent.verdict(world.publish(), child, timeout=SHORT)
    expect(verdict, "deferred unreachable", child.ds)
    assert server.address in verdict["detail"]


def test_server_port_setting(world, agent):
    host = world.scripted(port=5300)
    child = world.child(hosts=[host]).secure().roll()
    zone_file = world.publish()
    expect(agent.verdict(zone_file, child, server_port=5300), "update", child.wanted)
    host.server.script = over_tcp(honest)
    expect(agent.verdict(zone_file, child, server_port=5300), "update", child.wanted)
