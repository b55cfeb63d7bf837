"""Endless catalogs and webhook responses under a cap on memory, and the zone server's limits."""

import contextlib
import socket
import struct
import subprocess
import threading
import time

import dns.message
import dns.rrset
import pytest

from harness.following import StandingPrimary, apex, await_zone, follow, pad_copy, refresh, soa, zones
from harness.outbox import made_up, set_ds
from harness.process import DEADLINE, until
from harness.serving import AGENT, Client, framed, rcode_of, request

FLOOD, CATALOG = "127.53.8.230", "catalog.invalid."
LONG_TEXT = " ".join(["x" * 255] * 250)


@contextlib.contextmanager
def flooding(port, script):
    """Answers one request with the first of what `script` makes of it, and then the second without end."""
    def serve():
        with contextlib.suppress(OSError), listener.accept()[0] as connection:
            connection.settimeout(DEADLINE)
            head, rest = script(connection.recv(65536))
            connection.sendall(head)
            while True:
                connection.sendall(rest)

    with socket.create_server((FLOOD, port)) as listener:
        listener.settimeout(DEADLINE)
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield
        finally:
            thread.join()


@pytest.mark.parametrize("line, complaint", [
    ("a A 192.0.2.1", "at most 500000 records"), (f"a TXT {LONG_TEXT}", "at most 32 MiB of data")],
    ids=["records", "data"])
def test_endless_catalog_file(agent, line, complaint):
    agent.cap_memory()
    with subprocess.Popen(["yes", line], stdout=subprocess.PIPE) as endless:
        run = agent.run("catalog", "show", "-", "--origin", CATALOG, status=1,
                        popen={"stdin": endless.stdout})
    assert complaint in run.stderr


def test_endless_catalog_transfer(agent, database):
    def script(wire):
        def message(rdtype, data):
            reply = dns.message.make_response(dns.message.from_wire(wire[2:]))
            reply.answer = [dns.rrset.from_text(CATALOG, 0, "IN", rdtype, data)]
            return framed(reply.to_wire(max_size=65535))
        return message("SOA", ". . 1 1 1 1 1"), message("TXT", LONG_TEXT)

    agent.cap_memory()
    with flooding(53, script):
        agent.run("run", "--once", **{f"catalog.{CATALOG}primaries": FLOOD})
    assert "32 MiB of data at most" in zones(database)[CATALOG]["error"]
    assert not database.sql("SELECT 1 FROM cdsagent.zone_record")


def test_catalog_that_has_grown_too_large_is_broken(agent, database, folder):
    version = f'version.{CATALOG} 0 IN TXT "2"'
    with contextlib.closing(StandingPrimary(folder, FLOOD, [*apex(CATALOG), version])) as primary:
        follow(agent, "catalog", CATALOG, primary)
        agent.cap_memory()
        agent.daemon()
        await_zone(database, CATALOG, primary_serial=1, error=None)
        pad_copy(database, 600)  # As if by many transfers.
        primary.records, primary.steps = apex(CATALOG, serial=2), [soa(CATALOG, 1), soa(CATALOG, 2)]
        assert "broken: it has over 500000 records or 32 MiB of data" in refresh(database, CATALOG)["error"]


@pytest.mark.parametrize("head, rest, complaint", [
    (b"HTTP/1.1 503 No\r\n\r\n", b"x", "answered with status 503"),
    (b"HTTP/1.1 503 No\r\n", b"A: b\r\n", "answered with status 503"),
    (b"", b"HTTP/1.1 102 Wait\r\n\r\n", "the webhook: the answer has no status in its first 64 KiB")],
    ids=["body", "headers", "interim"])
def test_endless_webhook_response(world, agent, database, folder, head, rest, complaint):
    child, secret = world.child(), folder / "secret"
    secret.write_text("secret\n")
    secret.chmod(0o600)
    agent.settings.update(webhook=f"http://{FLOOD}:8080/", webhook_secret_file=secret)
    agent.run("import", world.publish())
    set_ds(database, child.name, made_up(1))
    agent.cap_memory()
    with flooding(8080, lambda _: (head, rest * 4096)):
        agent.daemon().await_log(complaint)


def count_replies(flooder, stranger, wire):
    """To 100 datagrams. Once the stranger has its answer, the server has dealt with all that came before."""
    for _ in range(100):
        flooder.sendto(wire, (AGENT, 53))
    assert rcode_of(stranger.ask("other.test.", "SOA")) == "REFUSED"
    count = 0
    with contextlib.suppress(BlockingIOError):
        while flooder.recv(512, socket.MSG_DONTWAIT):
            count += 1
    return count


def is_answered(connection, wire):
    with contextlib.suppress(ConnectionError):
        connection.sendall(wire)
        return bool(connection.recv(512))
    return False


def test_one_source_cannot_crowd_others_out_of_the_zone_server(agent, database):
    daemon = agent.daemon(transfer_listen=f"{AGENT}:53", **{"parent.parent.test.primaries": FLOOD})
    greedy, stranger = Client(source="127.53.8.231"), Client()
    until(lambda: rcode_of(stranger.ask("other.test.", "SOA")) == "REFUSED", "the server")
    wire = request("other.test.", "SOA").to_wire()

    with socket.socket(type=socket.SOCK_DGRAM) as flooder:
        flooder.bind((greedy.source, 0))
        began = time.monotonic()
        answered = sum(count_replies(flooder, stranger, wire) for _ in range(100))
        assert 2000 <= answered <= 2001 + 200 * (time.monotonic() - began)

    with contextlib.ExitStack() as held:
        assert [is_answered(held.enter_context(greedy.connect()), framed(wire)) for _ in range(40)] == (
            [True] * 32 + [False] * 8)
        daemon.await_log("too many connections")
        for size, wanted in ((len(wire), True), (65535, False)):
            with stranger.connect() as connection:
                assert is_answered(connection, struct.pack("!H", size) + wire.ljust(size, b"\0")) == wanted
