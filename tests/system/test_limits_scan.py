"""Delegations, answers and resolver files far past the limits, under a cap on memory."""

import struct
import subprocess
import types

import dns.flags
import dns.rdatatype
import pytest

from harness.agent import expect, summary
from harness.process import until
from harness.scripted import honest
from harness.world import Host


@pytest.fixture(autouse=True)
def capped(agent):
    agent.cap_memory()


def test_forbidden_addresses_count_towards_the_limit(world, agent):
    """Only the first few are read, so a public address could hide behind them."""
    addresses = [types.SimpleNamespace(address=f"127.54.{high}.{low}")
                 for high in range(4) for low in range(256)]
    child = world.child(hosts=[Host(world.host("many.example.net.", *addresses).name, [])]).secure()
    verdict = agent.verdict(world.publish(), child, allow_private_addresses=None)
    expect(verdict, "rejected over-limit", child.ds)
    assert "over 64 addresses" in verdict["detail"]


def test_delegation_with_thousands_of_hosts(world, agent):
    zone_file = world.publish()
    with zone_file.open("a") as file:
        file.writelines(f"wide.example. 60 IN NS h{number}.example.net.\n" for number in range(5000))
    verdict = agent.json("scan", "--zone", zone_file, "wide.example")
    expect(verdict, "rejected over-limit", [])
    assert "over 64 name servers" in verdict["detail"]


def swelling(request):
    """NODATA of 64 kB that takes 1.4 MB to keep: each of 16 RRsets gets room for every later record."""
    reply = request.empty_answer()
    reply.use_edns(False)
    if not request.tcp:
        reply.flags |= dns.flags.TC
        return request.send(reply)

    def record(owner, rdtype, data):
        return owner + struct.pack("!HHIH", rdtype, 1, 60, len(data)) + data

    records = []
    for letter in b"abcdefgh":
        owner = bytes([1, letter, 0xC0, 12])
        records += [record(owner, dns.rdatatype.NSEC3, bytes(6)),
                    record(owner, dns.rdatatype.RRSIG, struct.pack("!H17x", dns.rdatatype.NSEC3))]
    records += [record(b"\0", dns.rdatatype.NULL, b"")] * 5800
    wire = reply.to_wire()
    request.send(wire[:8] + struct.pack("!H", len(records)) + wire[10:] + b"".join(records))


def test_answers_of_one_delegation_that_are_too_large_together(world, agent):
    """Two large ones fit. Whichever servers are heard in full by then, they have a signal."""
    def script(request):
        (swelling if request.type == "CDS" else honest)(request)

    host = world.host("big.example.net.", *(world.server(script) for _ in range(4)))
    child = world.child(hosts=[host]).secure().roll()
    verdict = agent.verdict(world.publish(), child)
    expect(verdict, "rejected over-limit", child.ds)
    assert "too large together" in verdict["detail"]


def test_one_large_answer_for_each_of_many_delegations(world, agent):
    """They would take 420 MiB together, and each scan holds its own until the CDNSKEY answer comes."""
    def script(request):
        if request.type == "CDS":
            swelling(request)

    host = world.scripted(script)
    names = world.crowd("d", 300, host)
    agent.cap_memory(400)
    scan = agent.start("scan", "--zone", world.publish(), "--json", timeout="20s")
    for least in range(50, len(names) + 1, 50):
        until(lambda: sum(request.tcp for request in host.server.requests) >= least or not scan.running,
              f"{least} CDS answers")
    host.server.script = honest
    for request in host.server.asked("CDNSKEY"):
        honest(request)
    verdicts = scan.finish().lines
    assert sum(summary(verdict) == "deferred unreachable" and "short of memory" in verdict["detail"]
               for verdict in verdicts) > len(names) / 4


@pytest.mark.parametrize("setting, line, message", [
    ("trust_anchor", f". IN DS 1 13 2 {'AB' * 32}", ":1025: there are over 1024 records"),
    ("root_hints", "ns.root. IN A (", "a record is longer than 16384 bytes"),
])
def test_endless_file_for_the_resolver(agent, setting, line, message):
    agent.settings[setting] = "/dev/stdin"
    with subprocess.Popen(["yes", line], stdout=subprocess.PIPE) as source:
        run = agent.run("scan", "a.example", status=1, popen={"stdin": source.stdout})
    assert message in run.stderr


def test_trust_anchor_that_is_cut_short_is_not_left_out(world, agent, folder):
    (folder / "anchor.key").write_text(f"{world.tree.anchor.read_text()}example. IN DS (\n1 13 2\n")
    run = agent.run("scan", "a.example", status=1, trust_anchor="anchor.key")
    assert "anchor.key:3: the file ends inside parentheses" in run.stderr
