"""`dsync` and `notify`: publishing the endpoint, and finding it as in RFC 9859 section 4.1."""

import dns.name
import dns.opcode
import dns.rcode
import pytest

from harness.notifying import ADDRESS, PORT, listening, report_channel
from harness.primaries import BindPrimary
from harness.scripted import editing, silent
from harness.world import PARENT

TARGET = "cds.example.net."


def dsync(port=PORT, target=TARGET, rdtype=59, scheme=1):
    data = bytes([0, rdtype, scheme, *port.to_bytes(2, "big")]) + dns.name.from_text(target).to_wire()
    return f"\\# {len(data)} {data.hex()}"


@pytest.fixture
def endpoint(world):
    """A scripted server in the place of the parent's agent."""
    return world.host(TARGET, world.server(port=PORT)).server


@pytest.mark.parametrize("form", [[], ["--generic"]], ids=["presentation", "generic"])
def test_printed_records_load_and_lead_to_the_endpoint(world, agent, database, folder, form):
    own, theirs = world.child("own").secure(), world.child("theirs").secure()
    registrar = world.host("cds.example.org.", world.server(port=5300)).server
    world.zones["example.net."].set(TARGET, "A", [ADDRESS])
    listening(world, agent)
    agent.run("registrar", "set", "able", "--automates", "yes", "--notify-endpoint", "cds.example.org:5300")
    agent.run("set", theirs.name, "--registrar", "able")
    printed = agent.run("dsync", *form, notify_endpoint=f"{TARGET}:{PORT}").stdout
    assert [line.split()[:4] for line in printed.splitlines()[::2]] == [
        [f"{label}._dsync.example.", "3600", "IN", "TYPE66" if form else "DSYNC"]
        for label in ("*", "theirs")]
    server = BindPrimary(folder / "dsync", "127.53.4.4", "_dsync.example.",
                         f"$TTL 60\n@ SOA d.example.net. . 1 1 1 1 1\n@ NS d.example.net.\n{printed}")
    try:
        world.host("d.example.net.", server)
        world.zones[PARENT].set(server.zone, "NS", ["d.example.net."])
        own.roll()
        world.publish()
        assert [(row["target"], row["port"]) for row in agent.lines("notify", own.name, theirs.name)] == [
            (TARGET, PORT), ("cds.example.org.", 5300)]
    finally:
        server.stop()
    agent.await_ds(own, own.wanted)
    assert [request.name for request in registrar.requests] == [theirs.name]


def test_dsync_needs_an_endpoint_and_a_parent(agent, database):
    assert "notify-endpoint" in agent.run("dsync", status=2).stderr
    assert "host's name" in agent.run("dsync", "192.0.2.1:53", status=2).stderr
    assert "--origin" in agent.run("dsync", "a.example:53", status=1).stderr
    assert agent.json("dsync", "a.example:53", "--origin", "test")["owner"] == "*._dsync.test."


@pytest.mark.parametrize("child, owner", [
    ("child.example.", "child._dsync.example."), ("child.example.", "_dsync.example."),
    ("a.b.c.example.", "a.b.c._dsync.example."), ("a.b.c.example.", "_dsync.example.")])
def test_each_step_of_discovery(world, agent, endpoint, child, owner):
    world.zones[PARENT].set("_dsync.example.", "TYPE66", [dsync(port=1)])
    world.zones[PARENT].set(owner, "TYPE66", [dsync(2, rdtype=62), dsync(3, scheme=0), dsync(0), dsync()])
    world.publish()
    assert agent.json("notify", child) == {
        "domain": child, "target": TARGET, "address": endpoint.address, "port": PORT}
    [request] = endpoint.requests
    assert (request.name, request.type, request.query.opcode()) == (child, "CDS", dns.opcode.NOTIFY)
    assert not request.query.options


def test_agent_domain_must_be_under_a_name_server_of_the_delegation(world, agent, endpoint):
    host = world.scripted()
    own, other = world.child("own", [host]), world.child("other").secure()
    world.zones[PARENT].set("_dsync.example.", "TYPE66", [dsync()])
    world.publish()
    domain = f"errors.{host.name}"
    errors = agent.run("notify", other.name, "absent.example", own.name, "--agent-domain", domain,
                       status=1).stderr
    assert f"{other.name}: the agent domain must be at or below" in errors
    assert "absent.example.: the agent domain cannot be checked" in errors
    [request] = endpoint.requests
    assert (request.name, list(request.query.options)) == (own.name, [report_channel(domain)])


def test_no_usable_record_means_no_notification(world, agent, endpoint):
    parent = world.zones[PARENT]
    parent.set("csync._dsync.example.", "TYPE66", [dsync(rdtype=62)])
    world.publish()
    errors = agent.run("notify", "child.example", "csync.example", status=1).stderr
    assert "publishes no DSYNC record" in errors and "no DSYNC record for NOTIFY(CDS)" in errors
    parent.set("child._dsync.example.", "TYPE66", [dsync()])
    parent.expired.add("TYPE66")
    world.publish()
    assert "cannot look up" in agent.run("notify", "child.example", status=1).stderr
    assert endpoint.requests == []


def test_endpoint_that_refuses_or_is_silent(world, agent, endpoint):
    world.zones[PARENT].set("child._dsync.example.", "TYPE66", [dsync()])
    world.publish()
    endpoint.script = editing(lambda reply: reply.set_rcode(dns.rcode.REFUSED))
    assert "answered REFUSED" in agent.run("notify", "child.example", status=1).stderr
    endpoint.script = silent
    assert "did not acknowledge" in agent.run("notify", "child.example", timeout="300ms", status=1).stderr
    assert len(endpoint.requests) == 1 + 3
