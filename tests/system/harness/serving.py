"""The agent between a primary that takes no updates and a signer, and a client for what it serves."""

import collections
import contextlib
import itertools
import os
import signal
import socket
import time

import dns.message
import dns.query
import dns.rcode
import dns.rdatatype
import dns.rrset
import dns.tsig

from . import namespace
from .primaries import KEY_NAME, BindPrimary, KnotPrimary
from .process import DEADLINE, Service, until

AGENT, OTHER_AGENT, SIGNER, CLIENT = "127.53.8.100", "127.53.8.101", "127.53.8.102", "127.53.8.103"

Record = collections.namedtuple("Record", "name ttl rdtype data")


def record(text):
    name, ttl, rdtype, data = text.split(None, 3)
    return flat([dns.rrset.from_text(name, int(ttl), "IN", rdtype, data)])[0]


def flat(rrsets):
    return [Record(rrset.name, rrset.ttl, dns.rdatatype.to_text(rrset.rdtype), data)
            for rrset in rrsets for data in rrset]


def zone_text(lines, serial=1, timers="7200 900 1209600 300"):
    return "\n".join(["$TTL 600", f"@ SOA ns.example.net. host {serial} {timers}", "@ NS ns.example.net.",
                      *lines, ""])


def key_of(name, secret):
    return dns.tsig.Key(name, secret, "hmac-sha256")


class FileBind(BindPrimary):
    """Serves `zones`, which maps names to texts, from files. It takes no updates, and notifies the agent."""

    def __init__(self, folder, address, zones):
        self.texts, self._stamps = dict(zones), itertools.count(int(time.time()) + 10)
        super().__init__(folder, address, next(iter(zones)), "")

    def configuration(self):
        for name, text in self.texts.items():
            (self.folder / f"{name}zone").write_text(text)
        options = (f"notify explicit; also-notify {{ {AGENT}; }}; notify-source {self.address}; "
                   "notify-delay 0; ixfr-from-differences yes; check-names primary ignore; "
                   "check-integrity no;")
        usual = super().configuration().replace("notify no;", options).partition('zone "')[0]
        return usual + "".join(f'zone "{name}" {{ type primary; file "{name}zone"; }};\n'
                               for name in self.texts)

    def content(self, name):
        messages = dns.query.xfr(self.address, name, relativize=False, lifetime=DEADLINE)
        return {each for message in messages for each in flat(message.answer)}

    def change(self, name, text):
        """The text must have a new serial."""
        before, path, stamp = self.records(name, "SOA"), self.folder / f"{name}zone", next(self._stamps)
        path.write_text(text)
        os.utime(path, (stamp, stamp))
        self.service.process.send_signal(signal.SIGHUP)
        self.service.until(lambda: self.records(name, "SOA") not in (before, []), f"the new {name}")


class KnotSigner(KnotPrimary):
    """A secondary of the agent that signs the zone. Transfers and NOTIFY must have its key."""

    def __init__(self, folder, zone):
        super().__init__(folder, SIGNER, zone, "")

    def start(self):
        (self.folder / "zone").unlink()
        self.service = Service(self.command(), self.folder / "log")
        self.service.until(lambda: "server started" in self.service.log.read_text(), "the signer")

    def configuration(self):
        return super().configuration().partition("acl:")[0] + f"""
remote:
  - id: agent
    address: {AGENT}
    via: {self.address}
    key: {KEY_NAME}
acl:
  - id: agent
    address: {AGENT}
    key: {KEY_NAME}
    action: notify
zone:
  - domain: {self.zone}
    storage: {self.folder}
    zonefile-sync: -1
    master: agent
    acl: agent
    dnssec-signing: on
"""


def request(name, rdtype, key=None, serial=None, **options):
    message = dns.message.make_query(name, rdtype, **options)
    if serial is not None:
        message.authority.append(dns.rrset.from_text(name, 0, "IN", "SOA", f". . {serial % 2**32} 0 0 0 0"))
    if key:
        message.use_tsig(key)
    return message


def rcode_of(reply):
    return dns.rcode.to_text(reply.rcode())


class Refusal(Exception):
    """Its argument is the RCODE's name."""


class Client:
    def __init__(self, server=AGENT, source=CLIENT, key=None):
        self.server, self.source, self.key = server, source, key

    def connect(self):
        return socket.create_connection((self.server, 53), DEADLINE, (self.source, 0))

    def send(self, message, by=dns.query.udp):
        return by(message, self.server, timeout=DEADLINE, source=self.source)

    def ask(self, name, rdtype, by=dns.query.udp, **options):
        return self.send(request(name, rdtype, self.key, **options), by)

    def serial(self, zone):
        answer = self.ask(zone, "SOA", dns.query.tcp).answer
        return answer[0][0].serial if answer else None

    def await_zone(self, zone):
        until(lambda: self.serial(zone) is not None, f"{zone} to be served")

    @contextlib.contextmanager
    def awaiting_version(self, zone):
        before = self.serial(zone)
        yield
        until(lambda: self.serial(zone) != before, f"a new version of {zone}")

    def transfer(self, zone, serial=None):
        """The records of an AXFR, or of an IXFR from `serial`. With a key, every message must be signed."""
        query = request(zone, "AXFR" if serial is None else "IXFR", self.key, serial)
        records, context = [], None
        with self.connect() as connection, connection.makefile("rb") as stream:
            connection.sendall(framed(query.to_wire()))
            connection.shutdown(socket.SHUT_WR)
            while wire := read_frame(stream):
                reply = dns.message.from_wire(wire, query.keyring, query.mac, tsig_ctx=context, multi=True,
                                              one_rr_per_rrset=True)
                assert query.is_response(reply) and reply.had_tsig == bool(self.key)
                if reply.rcode():
                    raise Refusal(rcode_of(reply))
                records, context = records + flat(reply.answer), reply.tsig_ctx
        assert records[0].rdtype == "SOA" and records[-1] == records[0]
        return records

    def content(self, zone):
        """The zone as a set, with its SOA record."""
        records = self.transfer(zone)[:-1]
        assert len(set(records)) == len(records)
        return set(records)

    def outcome(self, zone, serial=None):
        try:
            self.transfer(zone, serial)
        except Refusal as refusal:
            return str(refusal)
        return "NOERROR"


def framed(wire):
    return len(wire).to_bytes(2, "big") + wire


def read_frame(stream):
    """Empty at the end."""
    return stream.read(int.from_bytes(stream.read(2), "big"))


@contextlib.contextmanager
def stalled(client, zone):
    """A transfer of which only the first message is read. Gives the rest as a stream."""
    with namespace.small_tcp_buffers(), client.connect() as connection, connection.makefile("rb") as stream:
        connection.sendall(framed(request(zone, "AXFR").to_wire()))
        connection.shutdown(socket.SHUT_WR)
        yield flat(dns.message.from_wire(read_frame(stream)).answer), stream


def rest_of(stream):
    """The records in all further messages."""
    return [each for wire in iter(lambda: read_frame(stream), b"")
            for each in flat(dns.message.from_wire(wire).answer)]


def soa_of(content):
    soa, = (each for each in content if each.rdtype == "SOA")
    return soa


def applied(content, ixfr):
    """What the steps make of a zone. Each may remove only what is there, and add only what is not."""
    content, adding = set(content), True
    for each in ixfr[1:-1]:
        adding ^= each.rdtype == "SOA"
        assert (each in content) != adding, each
        content ^= {each}
    return content
