"""A large parent transferred in from BIND and out again, and one-record changes to it and to a small one."""

import contextlib
import re
import socket
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import dns.message
import dns.opcode
import dns.query
import dns.update

from database import Database
from harness.namespace import SCRATCH
from harness.primaries import KEY_NAME, BindPrimary
from harness.process import DEADLINE, Service
from harness.serving import Client, Record, key_of, rcode_of, record, request, zone_text
from stage import Stage, say

ZONE, SMALL, ROUNDS = "test.", 1000, 19
NEIGHBOUR, NEIGHBOUR_SIZE, NEIGHBOUR_PRIMARY = "neighbour.", 12000, "127.54.9.4"
LOAD_SECONDS = 1800
PAUSE_SECONDS = 0.125  # Two of them exceed the 200 ms that the agent leaves between refreshes of a zone.
# Whether the record is added, and its text.
CHANGES = {"a first DS": (True, "{unsigned} 7200 DS {ds}"),
           "more glue": (True, "ns.{glued} 3600 AAAA 2001:db8::1"),
           "a new delegation": (True, "new-{glued} 3600 NS ns.example.net."),
           "its removal": (False, "new-{glued} 3600 NS ns.example.net.")}


def _ds(number: int) -> str:
    return f"{number % 65536} 13 2 {number:064X}"


def _name(number: int) -> str:
    return f"d{number}.{ZONE}"


def _lines(count: int) -> Iterator[str]:
    """All but the SOA record. Three delegations in ten have a DS record, and one in fifty has glue."""
    yield f"{ZONE} 3600 IN NS ns.example.net."
    for number in range(count):
        name, glued = _name(number), number % 50 == 0
        yield f"{name} 3600 IN NS ns1.host{number % 500}.example."
        yield f"{name} 3600 IN NS " + (f"ns.{name}" if glued else f"ns2.host{number % 500}.example.")
        if glued:
            yield f"ns.{name} 3600 IN A 192.0.2.{number % 251}"
        if number % 10 < 3:
            yield f"{name} 7200 IN DS {_ds(number)}"


def _digest(lines: Iterable[str]) -> int:
    """The same for any order and spacing."""
    return sum(hash(tuple(line.split())) for line in lines)


def _await(service: Service, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + LOAD_SECONDS
    while not condition():
        assert service.process.poll() is None and time.monotonic() < deadline, service.log.read_text()[-2000:]
        time.sleep(0.05)


class _Primary(BindPrimary):
    def start(self) -> None:
        self.service = Service(self.command(), self.folder / "log")
        _await(self.service, lambda: self.records(self.zone, "SOA"))

    def configuration(self) -> str:
        return str(super().configuration()).replace("zonesub DS", "zonesub ANY")

    def update(self, adding: bool, changed: Record) -> None:
        update = dns.update.UpdateMessage(self.zone, keyring=key_of(KEY_NAME, self.secret))
        if adding:
            update.add(changed.name, changed.ttl, changed.data)
        else:
            update.delete(changed.name, changed.data)
        assert rcode_of(dns.query.tcp(update, self.address, timeout=DEADLINE)) == "NOERROR"


class _Chain:
    """A primary, a paused daemon with a database of its own, and this process as its secondary."""

    def __init__(self, stage: Stage, undo: contextlib.ExitStack, count: int, network: str):
        self.stage, self.undo, self.count, self.serial = stage, undo, count, 0
        soa = f"{ZONE} 3600 IN SOA ns.example.net. host.{ZONE} 1 86400 900 1209600 300"
        self.primary = _Primary(SCRATCH / network, f"{network}.1", ZONE, "\n".join([soa, *_lines(count), ""]))
        undo.callback(self.primary.stop)
        self.client = Client(f"{network}.2", f"{network}.3")
        self.inbox = undo.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.inbox.settimeout(DEADLINE)
        self.inbox.bind((self.client.source, 53))
        self.database: Database = undo.enter_context(stage.cluster.database(f"bench{network[-1]}"))
        stage.agent("pause", database=self.database.conninfo)

    def _take_notification(self) -> int:
        """The next new serial. One that we were slow to acknowledge is announced again."""
        while True:
            wire, sender = self.inbox.recvfrom(4096)
            message = dns.message.from_wire(wire)
            self.inbox.sendto(dns.message.make_response(message).to_wire(), sender)
            if (serial := int(message.answer[0][0].serial)) != self.serial:
                return serial

    def _follow(self, zone: str, **own: str) -> None:
        command = self.stage.command("run", database=self.database.conninfo,
                                     transfer_listen=f"{self.client.server}:53",
                                     **{f"parent.{zone}{key}": value for key, value in own.items()})
        self.daemon = Service(command, SCRATCH / f"{self.client.server}.{zone}log")
        self.undo.callback(self.daemon.process.wait)
        self.undo.callback(self.daemon.process.terminate)
        _await(self.daemon, self._has_stored)

    def load_neighbour(self) -> None:
        """Another parent, so that the database's statistics do not expect ours."""
        text = zone_text(f"d{number} NS ns.example.net." for number in range(NEIGHBOUR_SIZE))
        primary = _Primary(SCRATCH / "neighbour", NEIGHBOUR_PRIMARY, NEIGHBOUR, text)
        self.undo.callback(primary.stop)
        self._follow(NEIGHBOUR, primaries=primary.address)
        self.daemon.process.terminate()
        self.daemon.process.wait()

    def transfer_in(self) -> float:
        start, us = time.monotonic(), self.client.source
        self._follow(ZONE, primaries=self.primary.address, allow_transfer=us, notify=us)
        wall = time.monotonic() - start
        self.serial = self._take_notification()
        stored = self.database.rows("SELECT count(*), count(ds_ttl) FROM cdsagent.delegations "
                                    f"WHERE parent = '{ZONE}'")
        assert stored == [(str(self.count), str(sum(n % 10 < 3 for n in range(self.count))))], stored
        return wall

    def _has_stored(self) -> bool:
        log = self.daemon.log.read_text()
        assert "not refreshed" not in log, log
        return "by AXFR" in log

    def transfer_out(self) -> float:
        cost = self.stage.timed("dig", "-r", "-b", self.client.source, f"@{self.client.server}", ZONE, "AXFR",
                                "+noall", "+answer", "+nosplit", "+noidnout", "+timeout=60")
        with self.stage.output.open() as lines:
            soa = next(lines)
            assert soa.split()[6:7] == [str(self.serial)], soa
            assert _digest(lines) == _digest(_lines(self.count)) + _digest([soa]), "the served zone differs"
        return float(cost.wall)

    def change(self, kind: str, turn: int) -> tuple[float, float]:
        """Returns the milliseconds in, and out."""
        adding, pattern = CHANGES[kind]
        number = self.count * turn // ROUNDS // 50 * 50
        changed = record(pattern.format(glued=_name(number), unsigned=_name(number + 5), ds=_ds(number)))
        self.primary.update(adding, changed)
        notification = request(ZONE, "SOA", flags=0)
        notification.set_opcode(dns.opcode.NOTIFY)
        time.sleep(PAUSE_SECONDS)
        start = time.perf_counter()
        assert rcode_of(Client(self.client.server, self.primary.address).send(notification)) == "NOERROR"
        before, self.serial = self.serial, self._take_notification()
        told = time.perf_counter()
        records = self.client.transfer(ZONE, before)
        end = time.perf_counter()
        assert records.pop(3 if adding else 2)._replace(ttl=changed.ttl) == changed, records
        assert [each.data.serial for each in records] == [self.serial, before, self.serial, self.serial]
        return 1000 * (told - start), 1000 * (end - told)

    def peak_mib(self) -> float:
        status = Path(f"/proc/{self.daemon.process.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def _add_pair(stage: Stage, label: str, pairs: list[list[float]]) -> None:
    few, many = map(statistics.median, zip(*pairs))
    stage.table.add(f"{label}: {many:.1f} against {few:.1f} ms", many / few, "x", most=1.25)


def _compare(stage: Stage, small: _Chain, large: _Chain) -> None:
    stage.table.heading(f"transfer: a one-record IXFR, {large.count:,} delegations against {small.count:,}")
    outward = []
    for kind in CHANGES:
        delays = [[chain.change(kind, turn) for chain in (small, large)] for turn in range(ROUNDS)]
        _add_pair(stage, f"in, {kind}", [[first for first, _ in pair] for pair in delays])
        outward += [[second for _, second in pair] for pair in delays]
    _add_pair(stage, "out", outward)
    for chain in (small, large):
        effects = re.findall(r"IXFR: (\d+) added, (\d+) changed, (\d+) removed", chain.daemon.log.read_text())
        assert [sum(map(int, each)) for each in effects] == [1] * len(outward), effects


def transfer(stage: Stage) -> None:
    count = max(stage.options.rows, SMALL)
    stage.table.heading(f"transfer: a parent of {count:,} delegations, from BIND")
    with contextlib.ExitStack() as undo:
        small, large = _Chain(stage, undo, SMALL, "127.54.8"), _Chain(stage, undo, count, "127.54.9")
        say("the primaries have loaded their zones")
        small.transfer_in()
        small.transfer_out()
        large.load_neighbour()
        stage.table.add("AXFR in, until it is stored", large.transfer_in(), "s")
        stage.table.add("AXFR out, to dig", large.transfer_out(), "s")
        _compare(stage, small, large)
        stage.table.add("peak memory of the daemon", large.peak_mib(), "MiB", most=128)
