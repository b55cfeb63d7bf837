"""`import` and `scan --zone` from a zone transfer."""

import ssl

import dns.rrset
import pytest

from harness.agent import expect
from harness.primaries import KEY_NAME, new_secret
from harness.transfer_in import (ALGORITHMS, TLS_NAME, ZONE, Certificates, ScriptedPrimary, TransferringBind,
                                 TransferringKnot)
from harness.world import PARENT

SOA = f"{ZONE} 60 IN SOA ns.{ZONE} host.{ZONE} 1 60 60 60 60"
APEX = [SOA, f"{ZONE} 60 IN NS ns.{ZONE}", f"ns.{ZONE} 60 IN A 127.53.7.1", f"{ZONE} 60 IN MX 1 ns.{ZONE}"]


def delegation(label):
    name = f"{label}.{ZONE}"
    return [f"{name} 60 IN NS NS.{name}", f"ns.{name} 60 IN A 127.53.7.9", f"ns.{name} 60 IN AAAA ::1",
            f"{name} 7200 IN DS 1 13 2 {'AB' * 32}"]


def zone_text(count):
    """600 delegations need more than one message."""
    return "\n".join(APEX + [line for number in range(count) for line in delegation(f"D{number}")]) + "\n"


def unchanged(count):
    return {"added": 0, "changed": 0, "removed": 0, "unchanged": count, "spared": 0}


def fetched(agent, place, *options, status=1, **settings):
    """The log of a transfer that needs no database. If it comes whole, the name is not found in it."""
    return agent.run("scan", "--zone", place, "absent.test", *options, status=status, **settings).stderr


WHOLE = "it is not delegated in axfr://"


@pytest.fixture
def start(folder):
    started = []

    def start(kind, text, zone=ZONE):
        started.append(kind(folder / "primary", "127.53.7.1", zone, text))
        return started[0]

    yield start
    for primary in started:
        primary.stop()


@pytest.fixture
def scripted(folder):
    return ScriptedPrimary(folder, "127.53.7.2", [*APEX, *delegation("a"), SOA])


@pytest.mark.usefixtures("database")
@pytest.mark.parametrize("kind", [TransferringBind, TransferringKnot], ids=["bind", "knot"])
def test_transfer_gives_what_the_file_gives(agent, folder, start, kind):
    primary = start(kind, zone_text(600))
    place = f"axfr://{primary.address}/{ZONE}"
    assert agent.json("import", place, "--key", primary.key_file)["added"] == 600
    assert agent.json("import", primary.folder / "zone") == unchanged(600)
    assert "for AXFR of parent.test. without a key" in fetched(agent, place)
    wrong = folder / "wrong.key"
    for name, secret, word in ((KEY_NAME, new_secret(), "BADSIG"), ("stranger", primary.secret, "BADKEY")):
        wrong.write_text(f"{name}:{secret}\n")
        if word == "BADKEY" and primary.hides_badkey:
            word = "knows that key"
        assert word in fetched(agent, place, "--key", wrong)


def test_scan_from_a_transfer(world, agent, start):
    child = world.child().secure().roll()
    world.publish()
    rrsets = world.zones[PARENT].edition().rrsets
    text = "".join(f"{rrset}\n" for (_, rdtype), rrset in rrsets.items() if rdtype not in ("DNSKEY", "NSEC"))
    primary = start(TransferringKnot, text, PARENT)
    verdicts = agent.scan(f"axfr://{primary.address}/{PARENT}", "--key", primary.key_file)
    expect(verdicts[child.name], "update", child.wanted)


def test_algorithms_and_pins_with_bind(agent, folder, start):
    primary = start(TransferringBind, zone_text(1))
    place, key = f"axfr://{primary.address}/{ZONE}", folder / "key"
    for algorithm in ALGORITHMS:
        key.write_text(f"{algorithm}:{algorithm}:{primary.secret}\n")
        assert WHOLE in fetched(agent, place, "--key", key)
    own, authority = primary.certificates.own_pin, primary.certificates.authority_pin
    for options, result in (
            ([f"3 1 1 {own}"], WHOLE),
            ([f"3 1 1 {own}", "--tlsa", f"3 1 1 {authority}", "--tls-name", "other.test"], WHOLE),
            ([f"2 1 1 {authority}", "--tls-name", TLS_NAME], WHOLE),
            ([f"3 1 1 {authority}"], "no matching DANE TLSA"),
            ([f"2 1 1 {authority}", "--tls-name", "other.test"], "hostname mismatch"),
            ([f"2 1 1 {authority}"], "no usable TLSA record"),
            (["3 1 1 ABCD"], "no usable TLSA record")):
        assert result in fetched(agent, place, "--key", key, "--tlsa", *options), options


def test_tls_needs_version_and_alpn_and_sends_the_name(agent, folder, scripted):
    certificates = Certificates(folder)
    options = "--key", scripted.key_file, "--tlsa", f"3 1 1 {certificates.own_pin}", "--tls-name", TLS_NAME
    for tls, result in ((scripted.tls(certificates), WHOLE),
                        (scripted.tls(certificates, protocols=["h2"]), "ALPN"),
                        (scripted.tls(certificates, version=ssl.TLSVersion.TLSv1_2), "handshake failed")):
        with scripted.serving(tls) as place:
            assert result in fetched(agent, place, *options)
    assert scripted.server_names[0] == TLS_NAME


def with_record(text):
    return {"edit": lambda records: [*records[:-1], text, SOA]}


def other_question(message):
    message.question = [dns.rrset.from_text("other.test.", 0, "IN", "AXFR")]


def other_digest(wires):
    return [wire.replace(b"\xab" * 32, b"\xcd" * 32) for wire in wires]


FAULTS = [
    ({"tamper": lambda wires: wires[:-1]}, "broke off"),
    ({"tamper": lambda wires: wires[:5] + wires[6:]}, "does not verify"),
    ({"tamper": other_digest}, "does not verify"),
    ({"tamper": other_digest, "unsigned": range(1, 8)}, "does not verify"),
    ({"unsigned": [0]}, "its reply is not signed"),
    ({"unsigned": [8]}, "last message is not signed"),
    ({"alter": lambda message: setattr(message, "id", message.id ^ 1)}, "not a reply"),
    ({"alter": other_question}, "another question"),
    (with_record(f'{ZONE} 60 CH TXT "x"'), "class is not IN"),
    (with_record(f"x.{SOA}"), "an SOA record for x.parent.test."),
    (with_record(f"a.{ZONE} 60 IN DS 1 0 2 {'AB' * 32}"), "a.parent.test.: algorithm 0"),
]


@pytest.mark.usefixtures("database")
def test_bad_transfer_changes_nothing(agent, scripted):
    key = "--key", scripted.key_file
    for script, complaint in FAULTS:
        with scripted.serving(**script) as place:
            assert complaint in agent.run("import", place, *key, status=1).stderr
    with scripted.serving(tamper=lambda wires: wires[:-1], stall=True) as place:
        assert "timed out" in fetched(agent, place, *key, transfer_timeout="100ms")
    with scripted.serving(unsigned=range(1, 9), **with_record("other.test. 60 IN NS ns.test.")) as place:
        assert agent.json("import", place, *key) == {**unchanged(0), "added": 1}


def test_wrong_calls(agent):
    place = f"axfr://127.53.7.2/{ZONE}"
    for arguments, complaint in ((["axfr://127.53.7.2"], "names no zone"),
                                 ([f"axfr://primary.test/{ZONE}"], "not an IP address"),
                                 ([place, "--origin", "test"], "but --origin is"),
                                 ([place, "--tlsa", "1 1 1 AB"], "usage 1"),
                                 ([place, "--tls-name", TLS_NAME], "goes with --tlsa"),
                                 (["file", "--key", "key"], "goes with axfr://")):
        assert complaint in fetched(agent, *arguments, status=2)
