"""Serving followed zones. One primary and one paused daemon do for all tests, which each change only a
zone of their own."""

import contextlib
import socket
import time
import types
from unittest import mock

import dns.flags
import dns.message
import dns.opcode
import dns.query
import dns.rcode
import pytest

from harness.primaries import new_secret
from harness.process import DEADLINE, until
from harness.serving import (AGENT, CLIENT, OTHER_AGENT, Client, FileBind, applied, flat, framed, key_of,
                             rcode_of, read_frame, record, request, rest_of, soa_of, stalled, zone_text)
from harness.stored import import_csv

PRIMARY, SECONDARY = "127.53.8.110", "127.53.8.112"
SECRETS = {name: new_secret() for name in ("one.", "two.")}
KEYS = {name: key_of(name, secret) for name, secret in SECRETS.items()}
UDP, TCP = dns.query.udp, dns.query.tcp
WRAP = 2**32


def ds(tag):
    return f"{tag} 13 2 {'AB' * 32}"


def delegation(label, *tags):
    return [f"{label} NS ns.example.net.", *(f"{label} 7200 DS {ds(tag)}" for tag in tags)]


KEPT = [
    *delegation("secure", 1, 2), *delegation("plain"), *delegation("deep.below.empty", 3),
    *delegation("several", *range(12)), *delegation("many", *range(30)), *delegation("MiXed", 4),
    *delegation(r"dot\.ted", 5), *delegation(r"\000\255\032\"\\", 6), *delegation("x" * 63, 7),
    "glued NS ns.glued", "ns.glued A 192.0.2.1", "ns.glued AAAA 2001:db8::1", "hidden.glued TXT occluded",
    "@ MX 10 Mail", '@ CAA 0 issue "ca.example"', "mail 0 A 192.0.2.2", "alias CNAME mail",
    "_sip._tcp SRV 1 2 5060 mail", '*.wild TXT "a b" ""', "tame.wild A 192.0.2.3", "ptr PTR mail",
    'naptr NAPTR 1 1 "u" "sip" "" mail', "svc HTTPS 1 . alpn=h2", r"odd TYPE65280 \# 3 00ff00",
    r"void TYPE65281 \# 0", "key DNSKEY 256 3 13 AAAA", f"_dsboot.key CDS {ds(8)}",
    "moved DNAME net.", "long TXT " + " ".join(["y" * 255] * 200)]
SIGNERS = [
    "@ DNSKEY 257 3 13 AAAA", "@ CDNSKEY 257 3 13 AAAA", f"@ CDS {ds(9)}", f"@ ZONEMD 1 1 1 {'00' * 48}",
    "@ NSEC3PARAM 1 0 0 -", "mail NSEC ptr A", f"{'0' * 32} NSEC3 1 0 0 - {'1' * 32} A",
    "ptr RRSIG PTR 13 3 600 20900101000000 20200101000000 1 rich.test. AAAA"]
BULK = [f"t{number} TXT {' '.join(['z' * 255] * 40)}" for number in range(40)]

# What the catalog says of each member, below its label.
MEMBERS = {
    "silent": [],
    "ordered": ["allow-transfer APL 1:127.53.8.129/32 !1:127.53.8.128/30 1:127.53.8.128/28"],
    "labelled": ["allow-transfer APL !1:127.53.8.129/32", "b.allow-transfer APL 1:127.53.8.130/32",
                 "a.allow-transfer APL 1:127.53.8.128/30", "a.allow-transfer TXT one",
                 "c.allow-transfer TXT two"],
    "doubled": ["allow-transfer APL 1:127.0.0.0/8", "allow-transfer APL 1:127.53.0.0/16"],
    "private": ["allow-transfer APL 1:127.53.8.130/32", "allow-query APL 1:127.53.8.129/32",
                "k.allow-query TXT one"],
    "revoked": ["allow-transfer APL 1:127.0.0.0/8"],
}
OPEN = {"allow_transfer": CLIENT}
PARENTS = {
    "rich": OPEN, "steps": OPEN, "wrap": OPEN, "bulk": OPEN, "stale": OPEN, "restored": OPEN,
    "closed": {},
    "listed": {"allow_transfer": "127.53.8.129, !127.53.8.128/30, 127.53.8.128/28",
               "allow_query": f"!127.53.8.131, 127.53.8.128/28, {CLIENT}"},
    "keyed": {"allow_transfer": "127.53.8.129", "secondary_key": "one", "notify": SECONDARY},
}


def catalog_text(members, serial=1):
    lines = ['version TXT "2"', f"primaries A {PRIMARY}"]
    for label, properties in members.items():
        lines += [f"{label}.zones PTR {label}.test.",
                  *(line.replace(" ", f".{label}.zones ", 1) for line in properties)]
    return zone_text(lines, serial)


def zone_texts():
    texts = {f"{label}.test.": zone_text(delegation("a", 1)) for label in (*MEMBERS, *PARENTS)}
    return {**texts, "catalog.test.": catalog_text(MEMBERS), "rich.test.": zone_text(KEPT + SIGNERS),
            "bulk.test.": zone_text(BULK), "keyed.test.": zone_text(BULK[:4]),
            "wrap.test.": zone_text(delegation("a", 1), WRAP - 3)}


def settings(folder):
    keys = folder / "keys"
    keys.write_text("".join(f'key "{name}" {{ algorithm hmac-sha256; secret "{secret}"; }};\n'
                            for name, secret in SECRETS.items()))
    keys.chmod(0o600)
    found = {"tsig_keys": keys, "transfer_listen": f"{AGENT}:53", "catalog.catalog.test.primaries": PRIMARY}
    for label, own in PARENTS.items():
        found |= {f"parent.{label}.test.{key}": value for key, value in {"primaries": PRIMARY, **own}.items()}
    return found


@pytest.fixture(scope="module")
def site(lasting_agent):
    with lasting_agent() as (agent, database), contextlib.ExitStack() as undo:
        primary = FileBind(agent.folder / "primary", PRIMARY, zone_texts())
        undo.callback(primary.stop)
        agent.settings.update(settings(agent.folder))
        agent.run("pause")
        daemon = agent.daemon()
        daemon.await_log("by AXFR", len(primary.texts))
        Client().await_zone("silent.test.")
        yield types.SimpleNamespace(agent=agent, daemon=daemon, first_daemon=daemon, primary=primary,
                                    database=database)


@pytest.fixture
def client(site):
    return Client()


def at(host, key=None):
    return Client(source=f"127.53.8.{host}", key=KEYS.get(key))


def set_ds(site, name, *tags):
    with Client().awaiting_version(name.partition(".")[2]):
        site.agent.run("ds", *(["set", name, *map(ds, tags), "--force"] if tags else ["remove", name]))


def change(site, zone, lines, serial, **options):
    with Client().awaiting_version(zone):
        site.primary.change(zone, zone_text(lines, serial, **options))


def test_axfr_is_the_primarys_zone_with_our_ds_and_without_the_signers_records(site, client):
    zone = "rich.test."
    theirs = site.primary.content(zone)
    signers = {each for each in theirs if each.rdtype in ("RRSIG", "NSEC", "NSEC3", "NSEC3PARAM") or
               str(each.name) == zone and each.rdtype in ("DNSKEY", "CDNSKEY", "CDS", "ZONEMD")}
    assert len(signers) == len(SIGNERS) and len(theirs) == len(SIGNERS) + len(KEPT) + 2
    set_ds(site, f"mixed.{zone}", 40)
    ours = client.content(zone)
    soa = soa_of(ours)
    assert soa._replace(data=soa.data.replace(serial=1)) == soa_of(theirs)
    assert theirs - ours == {soa_of(theirs), record(f"mixed.{zone} 7200 DS {ds(4)}"), *signers}
    assert ours - theirs == {soa, record(f"mixed.{zone} 300 DS {ds(40)}")}


def test_ds_sets_can_be_imported_into_a_served_zone_as_after_a_restore(site, client):
    with client.awaiting_version("restored.test."):
        import_csv(site.agent, "domain,ds", "a.restored.test.,", f"a.restored.test.,{ds(2)}")
    served = {each for each in client.content("restored.test.") if each.rdtype == "DS"}
    assert served == {record(f"a.restored.test. 300 DS {ds(2)}")}


def test_ixfr_from_each_older_version_gives_the_axfr(site, client):
    zone, versions = "steps.test.", []

    def note(*wanted):
        versions.append(client.content(zone))
        assert {each for each in versions[-1] if each.rdtype == "DS"} == set(map(record, wanted))

    note(f"a.{zone} 7200 DS {ds(1)}")
    set_ds(site, f"a.{zone}", 1, 2)
    ours = [f"a.{zone} 300 DS {ds(tag)}" for tag in (1, 2)]
    note(*ours)
    change(site, zone, [*delegation("a", 1), *delegation("b", 3), "www A 192.0.2.1"], 2)
    note(*ours, f"b.{zone} 7200 DS {ds(3)}")
    set_ds(site, f"b.{zone}")
    note(*ours)
    change(site, zone, [*delegation("b", 3), "www 5 A 192.0.2.1"], 3, timers="7000 900 1209600 60")
    note()
    assert record(f"www.{zone} 5 A 192.0.2.1") in versions[-1] and soa_of(versions[-1]).data.minimum == 60
    serials = [soa_of(version).data.serial for version in versions]
    assert serials == sorted(set(serials)) and serials[0] > time.time() - 3600
    for version, serial in zip(versions, serials):
        assert applied(version, client.transfer(zone, serial)) == versions[-1]
    for serial in (serials[-1], serials[-1] + 9):
        assert client.transfer(zone, serial) == [soa_of(versions[-1])]
    assert set(client.transfer(zone, serials[0] - 1)) == versions[-1]
    assert flat(client.ask(zone, "IXFR", serial=serials[0]).answer) == [soa_of(versions[-1])]

    # A long transaction gives a step an earlier time than the one before it. No gap may open.
    site.database.sql("UPDATE cdsagent.zone_step SET time = time - interval '8 days' FROM cdsagent.zone z "
                      f"WHERE zone_step.zone = z.id AND name = '{zone}' AND previous = {serials[1]}")
    set_ds(site, f"b.{zone}", 4)
    note(f"b.{zone} 300 DS {ds(4)}")
    assert set(client.transfer(zone, serials[0])) == set(client.transfer(zone, serials[1])) == versions[-1]
    assert applied(versions[2], client.transfer(zone, serials[2])) == versions[-1]


def test_serial_rises_through_the_wrap_and_a_restart_and_is_the_same_at_two_agents(site, client):
    zone, other = "wrap.test.", Client(OTHER_AGENT)
    first = client.content(zone)
    assert client.serial(zone) == WRAP - 2
    second = site.agent.daemon(transfer_listen=f"{OTHER_AGENT}:53")
    other.await_zone(zone)
    set_ds(site, f"a.{zone}", 2)
    assert other.serial(zone) == WRAP - 1
    with client.connect(), stalled(client, "bulk.test."):  # Neither holds up the end.
        site.daemon.stop()
    with other.awaiting_version(zone):
        site.agent.run("ds", "set", f"a.{zone}", ds(3), "--force")
    second.stop()
    site.daemon = site.agent.daemon()
    client.await_zone(zone)
    assert client.serial(zone) == 0
    change(site, zone, [*delegation("a", 1), "www A 192.0.2.1"], 0)
    assert client.serial(zone) == 1
    assert applied(first, client.transfer(zone, WRAP - 2)) == client.content(zone)


@pytest.mark.parametrize("by", [UDP, TCP], ids=["udp", "tcp"])
def test_soa_and_ds_queries(client, by):
    reply = client.ask("RICH.test.", "SOA", by)
    soa, = flat(reply.answer)
    assert (soa.ttl, dns.flags.to_text(reply.flags), reply.edns) == (600, "QR AA RD", -1)
    reply = client.ask("SeCuRe.rIcH.test.", "DS", by)
    assert str(reply.question[0].name) == "SeCuRe.rIcH.test."
    assert set(flat(reply.answer)) == {record(f"secure.rich.test. 7200 DS {ds(tag)}") for tag in (1, 2)}
    for label, tag in ((r"dot\.ted", 5), (r"\000\255\032\"\\", 6), ("deep.below.empty", 3)):
        assert [each.key_tag for each in client.ask(f"{label}.rich.test.", "DS", by).answer[0]] == [tag]
    empty = {"NOERROR": ["", "plain.", "mail.", "empty.", "below.empty.", "any.wild.", "two.deep.wild."],
             "NXDOMAIN": ["absent.", "ted.", "secur.", "x.mail.", "x.empty.", "x.tame.wild."]}
    for rcode, labels in empty.items():
        for label in labels:
            reply = client.ask(f"{label}rich.test.", "DS", by)
            assert (label, rcode_of(reply), reply.answer) == (label, rcode, [])
            assert flat(reply.authority) == [soa._replace(ttl=300)] and reply.flags & dns.flags.AA


def test_edns_and_truncation(client):
    def count(label, by=UDP, **options):
        reply = client.ask(f"{label}.rich.test.", "DS", by, **options)
        return "TC" if reply.flags & dns.flags.TC and not reply.answer else len(reply.answer[0])

    assert [count("several", payload=size) for size in (None, 512, 700)] == ["TC", "TC", 12]
    assert [count("secure", payload=1), count("many", payload=4096), count("many", TCP)] == [2, "TC", 30]
    for wanted in (False, True):
        reply = client.ask("rich.test.", "SOA", use_edns=0, want_dnssec=wanted)
        assert (reply.edns, reply.payload, bool(reply.ednsflags & dns.flags.DO)) == (0, 1232, wanted)
    reply = client.ask("rich.test.", "SOA", use_edns=1, want_dnssec=True)
    assert (rcode_of(reply), reply.edns, reply.answer) == ("BADVERS", 0, [])


def test_nothing_else_is_answered(client):
    questions = [("rich.test.", "NS"), ("rich.test.", "ANY"), ("mail.rich.test.", "A"),
                 ("mail.rich.test.", "SOA"), ("ns.glued.rich.test.", "DS"), ("test.", "SOA"), (".", "DS"),
                 ("a.other.test.", "DS"), ("catalog.test.", "SOA"), ("zones.catalog.test.", "DS")]
    replies = [client.ask(*question, by) for question in questions for by in (UDP, TCP)]
    for reply in [*replies, client.ask("rich.test.", "SOA", rdclass="CH")]:
        assert (rcode_of(reply), reply.answer, reply.authority) == ("REFUSED", [], []), reply
        assert not reply.flags & dns.flags.AA
    for zone in ("catalog.test.", "other.test.", "plain.rich.test."):
        assert client.outcome(zone) == "NOTAUTH"
    assert rcode_of(client.ask("rich.test.", "AXFR")) == "NOTIMP"
    assert rcode_of(client.ask("rich.test.", "IXFR", TCP)) == "FORMERR"
    for opcode, rcode in ((dns.opcode.UPDATE, "NOTIMP"), (dns.opcode.NOTIFY, "REFUSED")):
        message = request("rich.test.", "SOA")
        message.set_opcode(opcode)
        assert rcode_of(client.send(message)) == rcode


CALLERS = [(host, key) for host in (129, 130, 133, 150) for key in (None, *KEYS)]
ORDERED = [caller for caller in CALLERS if caller[0] in (129, 133)]
ADMITTED = {
    "closed": [], "silent": [], "doubled": [], "listed": ORDERED, "ordered": ORDERED,
    "keyed": [(129, "one.")],
    "labelled": [(130, None), (130, "one."), (130, "two."), (133, "two."), (150, "two.")],
}


@pytest.mark.usefixtures("site")
def test_allow_transfer():
    for label, admitted in ADMITTED.items():
        for caller in CALLERS:
            zone, client = f"{label}.test.", at(*caller)
            found = {client.outcome(zone), client.outcome(zone, 1),
                     rcode_of(client.ask(zone, "IXFR", serial=1))}
            assert found == {"NOERROR" if caller in admitted else "REFUSED"}, (label, caller)


@pytest.mark.usefixtures("site")
def test_allow_query():
    for label, caller, rcode in (("listed", at(130), "NOERROR"), ("listed", at(131), "REFUSED"),
                                 ("listed", at(150), "REFUSED"), ("private", at(129), "NOERROR"),
                                 ("private", at(130), "REFUSED"), ("private", at(150, "one."), "NOERROR"),
                                 ("private", at(150, "two."), "REFUSED"), ("ordered", at(150), "NOERROR")):
        for by in (UDP, TCP):
            replies = caller.ask(f"{label}.test.", "SOA", by), caller.ask(f"a.{label}.test.", "DS", by)
            assert {(rcode_of(each), bool(each.answer)) for each in replies} == {(rcode, rcode == "NOERROR")}
    assert at(130).outcome("private.test.") == "NOERROR"


def test_catalog_takes_a_permission_away(site, client):
    assert client.outcome("revoked.test.") == "NOERROR"
    site.primary.change("catalog.test.", catalog_text({**MEMBERS, "revoked": []}, 2))
    until(lambda: client.outcome("revoked.test.") == "REFUSED", "the refusal")


@pytest.mark.usefixtures("site")
def test_bad_signatures_get_no_zone():
    def tsig_error(key, skew=0):
        with mock.patch("dns.message.time", types.SimpleNamespace(time=lambda: time.time() + skew)):
            wire = request("keyed.test.", "AXFR", key).to_wire()
        with at(129).connect() as connection, connection.makefile("rb") as stream:
            connection.sendall(framed(wire))
            wire = read_frame(stream)
        with mock.patch("dns.tsig.validate"):
            reply = dns.message.from_wire(wire, key)
        assert (rcode_of(reply), reply.answer) == ("NOTAUTH", [])
        return reply.tsig_error, bool(reply.mac)

    assert tsig_error(key_of("one.", new_secret())) == (dns.rcode.BADSIG, False)
    assert tsig_error(key_of("three.", SECRETS["one."])) == (dns.rcode.BADKEY, False)
    assert tsig_error(KEYS["one."], -1000) == tsig_error(KEYS["one."], 1000) == (dns.rcode.BADTIME, True)


def test_notify_is_sent_again_until_it_is_acknowledged(site):
    pending = "name = 'keyed.test.' AND announce_at IS NOT NULL"
    site.first_daemon.await_log(f"{SECONDARY} was not notified")
    with socket.socket(type=socket.SOCK_DGRAM) as inbox:
        inbox.bind((SECONDARY, 53))
        inbox.settimeout(DEADLINE)
        site.database.sql(f"UPDATE cdsagent.zone SET announce_at = now() WHERE {pending}; "
                          "NOTIFY cdsagent_zones")
        wire, sender = inbox.recvfrom(4096)
        message = dns.message.from_wire(wire, KEYS["one."])
        assert (message.opcode(), message.had_tsig, sender[0]) == (dns.opcode.NOTIFY, True, AGENT)
        assert flat(message.answer) == [soa_of(at(129, "one.").content("keyed.test."))]
        inbox.sendto(dns.message.make_response(message).to_wire(), sender)
        until(lambda: not site.database.sql(f"SELECT 1 FROM cdsagent.zone WHERE {pending}"), "the end of it")


def damaged(chance):
    """Requests that are cut short or have octets changed, for the small zones."""
    for message in (request("a.stale.test.", "DS", use_edns=0), request("stale.test.", "IXFR", serial=1),
                    request("stale.test.", "IXFR", KEYS["one."], 1)):
        wire = message.to_wire()
        yield from (wire[:size] for size in range(0, len(wire), 5))
        for _ in range(25):
            place = chance.randrange(len(wire))
            yield wire[:place] + bytes([chance.choice([0, 1, 63, 192, 255])]) + wire[place + 1:]
    for data in (b"", b"\0", b"\0\0" + bytes(19), b"\xc0\xff" + bytes(21)):
        wire = request("stale.test.", "IXFR", serial=1).to_wire()
        yield wire[:-24] + framed(data)
    yield bytes(5000)


def test_malformed_requests_do_no_harm(site, client, chance):
    with socket.socket(type=socket.SOCK_DGRAM) as datagrams:
        datagrams.bind((CLIENT, 0))
        for wire in damaged(chance):
            datagrams.sendto(wire, (AGENT, 53))
            with client.connect() as connection, contextlib.suppress(ConnectionError):
                connection.sendall(framed(wire))
                connection.shutdown(socket.SHUT_WR)
                while connection.recv(65536):
                    pass
    assert at(150).ask("stale.test.", "SOA").answer and client.outcome("stale.test.") == "NOERROR"


def open_transfers(site):
    return int(site.database.sql("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
                                 "AND state <> 'idle' AND query LIKE 'SELECT reverse%'")[0])


def test_slow_clients_hold_up_nobody_and_get_one_version(site, client):
    zone = "bulk.test."
    before = client.content(zone)
    with client.connect() as halting, stalled(client, zone) as (records, stream):
        halting.sendall(b"\0\x40half")
        for _ in range(6):  # More than may run at once.
            with stalled(client, zone):
                pass
        change(site, zone, BULK[1:-1], 2)
        assert len(client.content(zone)) == len(before) - 2
        until(lambda: open_transfers(site) == 1, "only the stalled transfer to be open")
        records += rest_of(stream)
        assert set(records) == before and records[-1] == records[0]
    until(lambda: not open_transfers(site), "the transfers to end")


def test_expired_zone_is_servfail_until_it_is_refreshed(site, client):
    zone = "stale.test."
    until(lambda: site.database.sql(
        f"UPDATE cdsagent.zone SET refreshed_at = now() - interval '15 days' WHERE name = '{zone}' "
        "AND holder IS NULL AND NOT notified RETURNING name"), "the zone to be at rest")
    assert {client.outcome(zone), client.outcome(zone, 1), rcode_of(client.ask(zone, "SOA", TCP)),
            rcode_of(at(150).ask(f"a.{zone}", "DS"))} == {"SERVFAIL"}
    site.agent.run("zone", "refresh", zone)
    client.await_zone(zone)
    assert client.outcome(zone) == "NOERROR"
