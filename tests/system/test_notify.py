"""Taking NOTIFY(CDS): transports, what it does to the schedule, and its limits."""

import datetime
import signal
import socket

import dns.message
import dns.query
import dns.rcode
import dns.rrset
import pytest

from harness import namespace
from harness.notifying import ADDRESS, LISTEN, PORT, await_quiet, listening, notification, notify
from harness.process import NEVER, DEADLINE, until
from harness.scripted import honest, open_socket, silent
from harness.stored import history, open_transaction, rescan, shown
from harness.alerts import AGENT_DOMAIN, OPERATOR_HOST, breaking
from harness.zones import Key

pytestmark = pytest.mark.usefixtures("database")


def rolled_since_the_sweep(world, agent, count, **settings):
    host = world.scripted()
    children = [world.child(f"c{number}", [host]).secure() for number in range(count)]
    daemon = listening(world, agent, **settings)
    for child in children:
        child.roll()
    world.publish()
    return daemon, children


def changed(database):
    return database.sql("SELECT domain FROM cdsagent.changes ORDER BY domain")


def hold_first_scan(server):
    """The server keeps its present CDS and CDNSKEY answers back until the result is called."""
    held = []
    server.script = lambda request: held.append((request, request.answer()))

    def let_go():
        server.script = honest
        for request, answer in held:
            request.send(answer)
    return held, let_go


def test_each_transport_and_family_on_a_wildcard_address(world, agent):
    namespace.add_address("fd00:59::1")
    ways = [(to, source, send) for to, source in ((ADDRESS, "127.0.0.1"), ("fd00:59::1", "::1"))
            for send in (dns.query.udp, dns.query.tcp)]
    _, children = rolled_since_the_sweep(world, agent, 4, notify_listen=f"0.0.0.0:{PORT},[::]:{PORT}")
    for child, (to, source, send) in zip(children, ways):
        notify(child.name.upper(), to=to, source=source, send=send)
        agent.await_ds(child, child.wanted)
        assert [row["trigger"] for row in agent.lines("history", child.name)] == ["notify"]


def test_notification_only_hastens(world, agent, database):
    child = world.child().secure()
    listening(world, agent)
    child.zone.request(Key())
    child.zone.signers["CDS"] = child.zone.signers["CDNSKEY"] = []
    world.publish()
    message = notification(child.name)
    message.answer = [dns.rrset.from_text(child.name, 0, "IN", "CDS", child.old.ds(child.name))]
    notify("unknown.example.")
    assert dns.query.udp(message, ADDRESS, DEADLINE, PORT).rcode() == dns.rcode.NOERROR
    assert until(lambda: history(agent, child), "a verdict") == ["rejected not-authenticated"]
    assert changed(database) == []
    assert database.sql("SELECT name FROM cdsagent.schedule WHERE name LIKE 'unknown%'") == []


@pytest.mark.parametrize("first", ["sweep", "notified"])
def test_notification_during_a_scan_is_not_lost(world, agent, database, first):
    host = world.scripted()
    child, marker = world.child(hosts=[host]).secure(), world.child("marker").secure()
    listening(world, agent, timeout=NEVER)
    held, let_go = hold_first_scan(host.server)
    if first == "sweep":
        database.sql(f"UPDATE cdsagent.schedule SET due_at = now(), ready_at = now() WHERE name = "
                     f"'{child.name}'; NOTIFY cdsagent_schedule")
    else:
        notify(child.name)
    until(lambda: len(held) >= 2, "the scan to begin")
    child.roll()
    marker.roll()
    world.publish()
    notify(child.name)
    notify(marker.name)
    agent.await_ds(marker, marker.wanted)
    let_go()
    agent.await_ds(child, child.wanted)
    assert history(agent, child) == ["update"]


def test_agent_domain_outlasts_the_scan_that_was_under_way(world, agent, monitor):
    host = world.host(OPERATOR_HOST, world.server())
    child, marker = world.child(hosts=[host]).secure(), world.child("marker").secure()
    listening(world, agent, timeout=NEVER)
    held, let_go = hold_first_scan(host.server)
    notify(child.name)
    until(lambda: len(held) >= 2, "the scan to begin")
    breaking(child)
    marker.roll()
    world.publish()
    notify(child.name, AGENT_DOMAIN)
    notify(marker.name)
    agent.await_ds(marker, marker.wanted)
    let_go()
    monitor.await_report(child, 6)


def test_several_zones_and_garbage_get_no_reply_and_no_scan(world, agent, database):
    _, (one, other, marker) = rolled_since_the_sweep(world, agent, 3)
    two_questions, two_payloads = notification(one.name), notification(one.name)
    two_questions.question += notification(other.name).question
    two_payloads.answer = [dns.rrset.from_text(other.name, 0, "IN", "CDS", other.wanted[0])]
    whole = notification(one.name, AGENT_DOMAIN).to_wire()
    dropped = [two_questions.to_wire(), two_payloads.to_wire(), b"\xff" * 5000,
               dns.message.make_response(notification(one.name)).to_wire(),
               *(whole[:size] for size in range(len(whole)))]
    not_ours = [dns.message.make_query(one.name, "CDS"), notification(one.name, rdtype="SOA")]
    with open_socket("127.0.0.1", 0) as sock:
        sock.settimeout(DEADLINE)
        sock.connect((ADDRESS, PORT))
        for wire in dropped + [message.to_wire() for message in not_ours]:
            sock.send(wire)
        for message in not_ours:
            wire = sock.recv(65535)
            reply = dns.message.from_wire(wire)
            assert message.is_response(reply) and reply.rcode() == dns.rcode.NOTIMP
            assert len(wire) <= len(message.to_wire())
    with socket.create_connection((ADDRESS, PORT), DEADLINE) as sock:
        dns.query.send_tcp(sock, two_questions)
        assert sock.recv(1) == b""
    notify(marker.name)
    agent.await_ds(marker, marker.wanted)
    await_quiet(database)
    assert changed(database) == [marker.name]


def test_tcp_takes_split_and_pipelined_messages_past_idle_clients(world, agent):
    _, children = rolled_since_the_sweep(world, agent, 2)
    idle = [socket.create_connection((ADDRESS, PORT), DEADLINE) for _ in range(9)]
    assert idle[0].recv(1) == b""
    messages = [notification(child.name) for child in children]
    stream = b"".join(len(wire).to_bytes(2, "big") + wire for wire in (each.to_wire() for each in messages))
    with socket.create_connection((ADDRESS, PORT), DEADLINE) as sock:
        for message, part in zip(messages, (stream[:-20], stream[-20:])):
            sock.sendall(part)
            assert message.is_response(dns.query.receive_tcp(sock)[0])
    for sock in idle:
        sock.close()
    for child in children:
        agent.await_ds(child, child.wanted)


@pytest.mark.parametrize("flooder, neighbour, stranger, to", [
    ("127.9.0.1", "127.9.0.1", "127.9.0.2", ADDRESS),
    ("fd00:0:0:100::1", "fd00:0:0:1ff::2", "fd00:0:0:200::1", "::1")], ids=["address", "prefix"])
def test_flood_from_one_source_starves_no_other(world, agent, database, flooder, neighbour, stranger, to):
    for address in (flooder, neighbour, stranger):
        if ":" in address:
            namespace.add_address(address)
    _, (limited, served) = rolled_since_the_sweep(world, agent, 2, notify_rate_per_source=1,
                                                  notify_listen=f"{LISTEN},[::1]:{PORT}")
    flood = notification("unknown.example.").to_wire()
    with open_socket(flooder, 0) as first, open_socket(neighbour, 0) as second:
        last = notification(limited.name).to_wire()
        for _ in range(100):
            first.sendto(flood, (to, PORT))
        second.sendto(last, (to, PORT))
        second.settimeout(DEADLINE)
        assert dns.message.from_wire(second.recv(512)).rcode() == dns.rcode.NOERROR
    notify(served.name, to=to, source=stranger)
    agent.await_ds(served, served.wanted)
    await_quiet(database)
    assert changed(database) == [served.name]


def test_zone_over_its_limit_waits_its_turn_and_is_reported(world, agent, database, monitor):
    child, marker = world.child(hosts=[monitor.host]).secure(), world.child("marker").secure()
    listening(world, agent, notify_rate_per_zone=1)
    scanned = f"SELECT scanned_at FROM cdsagent.schedule WHERE name = '{child.name}'"
    before = database.sql(scanned)
    # The lock has both stored together, so that the second one's turn is merged into the first one's scan.
    with open_transaction(database, f"{scanned} FOR UPDATE"):
        notify(child.name, source="127.9.0.1")
        notify(child.name, source="127.9.0.2")
    until(lambda: database.sql(scanned) != before, "the first scan")
    child.roll()
    marker.roll()
    world.publish()
    notify(child.name, AGENT_DOMAIN, source="127.9.0.3")
    notify(marker.name)
    monitor.await_report(child, 15)
    agent.await_ds(marker, marker.wanted)
    assert changed(database) == [marker.name]
    assert database.sql("SELECT name, trigger FROM cdsagent.schedule "
                        "WHERE due_at <= now() + interval '1 minute'") == [f"{child.name}|notify"]


def test_child_that_notifies_is_swept_less_until_it_does_not(world, agent, database):
    def is_swept_daily():
        due = datetime.datetime.fromisoformat(*shown(agent, child, "next_scan"))
        return due < datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=2)

    _, [child] = rolled_since_the_sweep(world, agent, 1, notified_scan_interval="30d")
    assert is_swept_daily()
    notify(child.name)
    agent.await_ds(child, child.wanted)
    assert not is_swept_daily()
    assert rescan(agent, child)["reason"] == "in-sync" and not is_swept_daily()
    child.roll()
    world.publish()
    database.sql("UPDATE cdsagent.schedule SET due_at = now(), ready_at = now(); NOTIFY cdsagent_schedule")
    agent.await_ds(child, child.wanted)
    assert is_swept_daily()


def test_sighup_keeps_the_port_and_the_notified_scan(world, agent, folder):
    config = folder / "agent.conf"
    config.write_text(f"notify-listen = {LISTEN}\n")
    host = world.scripted()
    first, second = (world.child(label, [host]).secure() for label in ("first", "second"))
    daemon = listening(world, agent, "-c", config, notify_listen=None, timeout=NEVER)
    first.roll()
    second.roll()
    world.publish()
    host.server.script = silent
    notify(first.name)
    until(lambda: host.server.attempts[first.name, "CDS"] == 2, "the scan to begin")
    host.server.script = honest
    daemon.reload()
    agent.await_ds(first, first.wanted)
    config.write_text(f"notify-listen = {ADDRESS}:{PORT + 1}\n")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.await_log("needs a restart")
    notify(second.name)
    agent.await_ds(second, second.wanted)
    daemon.stop()


@pytest.mark.parametrize("kind, word", [(socket.SOCK_DGRAM, "UDP"), (socket.SOCK_STREAM, "TCP")])
def test_port_in_use_is_an_error(agent, kind, word):
    with open_socket(ADDRESS, PORT, kind) as taken:
        if kind == socket.SOCK_STREAM:
            taken.listen()
        errors = agent.run("run", notify_listen=LISTEN, status=1).stderr
    assert f"cannot listen on {LISTEN} ({word})" in errors
