"""A registrar's agent and its connections: TLS, logins, bad responses, the command rate and settings."""

import ssl
import struct
import time

from harness.agent import expect, summary
from harness.epp import Certificate
from harness.process import NEVER, DEADLINE, until
from harness.registrar import PASSWORD, changes, rescan_all, rescan_verdicts, rolling, rolling_apart, stored
from harness.relay import Hold, Unframed, answering, replacing
from harness.stored import rescan
from harness.alerts import TECH

pytest_plugins = ["harness.registrar_fixtures"]

BAD_RESPONSES = {
    "garbage": lambda exchange: b"\x00\xff not XML",
    "empty": lambda exchange: b"",
    "cut": lambda exchange: exchange.forward()[:-20],
    "dtd": replacing("<epp", '<!DOCTYPE epp [<!ENTITY a "b">]><epp'),
    "deep": replacing("<trID>", "<a>" * 1000 + "</a>" * 1000 + "<trID>"),
    "oversized": lambda exchange: Unframed(struct.pack("!I", 1 << 30)),
    "undersized": lambda exchange: Unframed(struct.pack("!I", 3)),
    "other-name": replacing(r"other-name\.example", "another.example"),
    "other-id": replacing("<clTRID>", "<clTRID>x"),
    "other-namespace": replacing("epp-1.0", "epp-0.4"),
    "no-data": answering(1000),
    "no-code": replacing('code="1000"', ""),
    "bad-digest": replacing("digest>[0-9A-F]{4}", "digest>ZZ"),
    "bad-host": replacing(r"ns1\.example", "ns1..example"),
    "silent": Hold(),
    "closing": answering(2500),
    "failed": answering(2400),
}


def test_only_a_verified_registry_gets_a_login(world, agent, nic, folder):
    stranger, misnamed, unlisted, system, named, shy, known, plain = children = rolling_apart(
        world, "stranger", "misnamed", "unlisted", "system", "named", "shy", "known", "plain")
    authority = nic.registry.authority
    ours = authority.issue("client.registrar.example")
    name = {"server_name": "epp.nic.example"}

    def relay(child, context=None, **settings):
        return nic.another(child.name.split(".")[1], context, **settings)

    demanding = nic.serving()
    demanding.verify_mode = ssl.CERT_REQUIRED
    demanding.load_verify_locations(authority.path)
    refused = {stranger: relay(stranger, nic.serving(authority=Certificate(folder, "stranger")), **name),
               misnamed: relay(misnamed, server_name="epp.other.example"),
               unlisted: relay(unlisted, nic.serving()), system: relay(system, ca_file=None),
               shy: relay(shy, demanding, **name)}
    relay(named, nic.serving(), **name)
    welcoming = relay(known, demanding, certificate=ours.path, key=ours.key, **name)
    without_secdns = relay(plain)
    without_secdns.always("greeting", replacing("secDNS-1.1", "secDNS-1.0"))
    nic.enrol()
    verdicts = rescan_verdicts(agent, *children)
    assert "secDNS-1.1" in verdicts[plain]["detail"] and not without_secdns.seen("login")
    for child, each in refused.items():
        assert summary(verdicts[child]) == "deferred unreachable"
        assert each.connections and not each.exchanges
        assert child is shy or "TLS" in verdicts[child]["detail"]
    assert [summary(verdicts[child]) for child in (named, known)] == ["update"] * 2
    assert welcoming.client_names == ["client.registrar.example"]


def test_a_bad_response_changes_nothing_and_the_child_is_not_blamed(world, agent, nic, smtp):
    children = rolling_apart(world, *BAD_RESPONSES)
    for child, action in zip(children, BAD_RESPONSES.values()):
        nic.apart(child, timeout="500ms" if isinstance(action, Hold) else NEVER)
        nic.always("info", action, child)
    nic.enrol()
    agent.run("set", *(child.name for child in children), "--tech", TECH)
    verdicts = {child.name: verdict for child, verdict in rescan_all(agent, *children).items()}
    assert verdicts == dict.fromkeys(verdicts, "deferred unreachable")
    assert all(nic.story(child) for child in children if "silent" not in child.name)
    assert nic.database.sql("SELECT DISTINCT name_servers, ds, next_scan < now() + interval '6 min' "
                            "FROM cdsagent.delegations") == ["{}|{}|t"]
    assert nic.database.sql("SELECT name FROM cdsagent.schedule WHERE trouble_since IS NOT NULL") == []
    assert (nic.seen("change"), smtp.mails) == ([], [])


def test_a_refused_login_is_not_repeated_and_its_password_is_not_logged(world, agent, nic):
    children = rolling(world, "one", "two", "three")
    nic.enrol()
    nic.always("login", answering(2200, f"{PASSWORD} is wrong"))
    for verdict in rescan_verdicts(agent, *children).values():
        assert summary(verdict) == "deferred unreachable" and "2200" in verdict["detail"]
    assert (nic.connections, len(nic.seen("login")), nic.seen("info")) == (1, 1, [])


def test_a_silent_registry_holds_up_no_other_and_a_lost_connection_is_made_again(world, agent, nic):
    stalled = rolling(world, *(f"a{number}.silent" for number in range(8)))
    [child] = rolling(world, "child")
    silent = nic.another("silent", timeout=NEVER)
    greeting = silent.on("greeting", Hold())
    nic.enrol()
    daemon = agent.daemon(retry_schedule="1s")
    greeting.wait()
    until(lambda: changes(nic.database, child), "the change")

    # A connection that the registry closed while it was idle costs no verdict.
    nic.hang_up()
    child.roll()
    world.publish()
    expect(rescan(agent, child), "update", child.wanted)
    assert len(nic.seen("login")) == 2

    # Nor does a session that it has ended on an open connection.
    nic.on("info", answering(2002))
    expect(rescan(agent, child), "unchanged in-sync", child.wanted)
    assert len(nic.seen("login")) == 3

    daemon.stop()
    assert stored(nic.database, stalled[0], "ds") == [[]]
    assert len(nic.seen("logout")) == 1


def test_commands_keep_to_the_rate(world, agent, nic):
    for number in range(5):
        world.child(f"quiet{number}", [world.nsd])
    nic.enrol()
    nic.add_settings("nic", rate=8)
    began = time.monotonic()
    agent.run("run", "--once")
    commands = len(nic.seen("info"))
    assert commands >= 5 and time.monotonic() - began >= commands / 8
    assert nic.connections == 1


def test_wrong_settings_are_named(agent, nic, folder):
    (folder / "empty").touch()
    cases = [("server", None, "server"), ("server", "epp.nic.example:port", "HOST:PORT"),
             ("suffixes", None, "suffixes"), ("suffixes", "a..b", "suffixes"), ("client_id", "x", "3"),
             ("interface", "both", "interface"), ("password_file", "missing", "missing"),
             ("password_file", "empty", "empty"), ("ca_file", "empty", "empty"),
             ("key", "empty", "certificate"), ("rate", "0", "rate"), ("colour", "red", "colour"),
             ("server_name", ".example", "dot")]
    for key, value, word in cases:
        run = agent.start("run", "--once", **{f"registry.nic.{key}": value})
        assert run.process.wait(DEADLINE) in (1, 2), run.stderr
        assert "registry.nic" in run.stderr and word in run.stderr, run.stderr
    assert "role = registrar" in agent.run("run", "--once", role=None, status=1).stderr
    nic.add_settings("twin", suffixes="test, Example.")
    assert "registry.nic has too" in agent.run("run", "--once", status=1).stderr
    assert nic.connections == 0
