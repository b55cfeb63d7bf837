"""Primaries whose zones the agent follows, and shorthand for what it then holds."""

import contextlib
import json
import socket
import struct
import threading

import dns.inet
import dns.message
import dns.query
import dns.rcode
import dns.rdatatype
import dns.tsig
import dns.update

from .notifying import ADDRESS, PORT, notification
from .primaries import KEY_NAME, BindPrimary
from .process import DEADLINE, until
from .transfer_in import Certificates, ScriptedPrimary

HOST = "ns1.example.net."


def soa(zone, serial=1, timers="3600 3600 86400"):
    return f"{zone} 60 IN SOA {HOST} host.example. {serial} {timers} 60"


def apex(zone, **options):
    return [soa(zone, **options), f"{zone} 60 IN NS {HOST}"]


def delegated(*names):
    return [f"{name} 60 IN NS {HOST}" for name in names]


def secured(child):
    return delegated(child.name) + [f"{child.name} 3600 IN DS {record}" for record in child.ds]


class Bind(BindPrimary):
    """Serves `zones`, which maps names to records, over TCP and TLS, and only with the key.

    It takes any update, and sends NOTIFY for all zones but the `quiet` ones.
    """

    def __init__(self, folder, address, zones, quiet=()):
        self.zones, self.quiet = zones, quiet
        super().__init__(folder / address, address, next(iter(zones)), "")

    def configuration(self):
        tls = self.certificates = Certificates(self.folder)
        options = f"""
            listen-on port 853 tls own {{ {self.address}; }}; allow-transfer {{ key {KEY_NAME}; }};
            notify-delay 0; notify-source {self.address}; also-notify {{ {ADDRESS} port {PORT}; }};"""
        usual = super().configuration().replace("allow-transfer { 127.0.0.0/8; };", options)
        return (f'tls own {{ key-file "{tls.key}"; cert-file "{tls.chain}"; }};'
                + usual.partition('\nzone "')[0] + "".join(map(self._statement, self.zones)))

    def _statement(self, zone):
        (self.folder / f"{zone}zone").write_text("".join(f"{line}\n" for line in self.zones[zone]))
        return (f'zone "{zone}" {{ type primary; file "{zone}zone"; allow-update {{ key {KEY_NAME}; }};'
                f'check-names ignore; notify {"no" if zone in self.quiet else "explicit"}; }};\n')

    def start(self):
        super().start()
        self.service.until(lambda: "all zones loaded" in self.log(), "the zones")

    def log(self):
        return self.service.log.read_text()

    def change(self, zone, add=(), remove=()):
        """One update, whose serial it returns. `remove` has names, each perhaps with a type and data."""
        update = dns.update.UpdateMessage(zone, keyring=dns.tsig.Key(KEY_NAME, self.secret))
        for text in remove:
            update.delete(*text.split(None, 2))
        for text in add:
            name, ttl, _, rdtype, data = text.split(None, 4)
            update.add(name, int(ttl), rdtype, data)
        reply = dns.query.tcp(update, self.address, timeout=DEADLINE)
        assert reply.rcode() == dns.rcode.NOERROR, reply
        return self.serial_of(zone)

    def serial_of(self, zone):
        return self.service.until(lambda: self.records(zone, "SOA"), "an answer")[0].serial


class StandingPrimary(ScriptedPrimary):
    """Answers until it is closed. AXFR gets `records` between SOA records, and so does IXFR without `steps`.

    `script` is that of a ScriptedPrimary, for transfers. `asked` has the type of each request.
    """

    def __init__(self, folder, address, records):
        super().__init__(folder, address, records)
        self.steps, self.script, self.asked, self.stalled = None, {}, [], False
        self.listener = socket.create_server((address, 53), family=dns.inet.af_for_address(address))
        self.thread = threading.Thread(target=self._accept)
        self.thread.start()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()

    @contextlib.contextmanager
    def holding_its_last_message(self):
        """Sets `stalled` when a transfer has got that far, and goes on once the result is called."""
        released = threading.Event()

        def hold(wires):
            yield from wires[:-1]
            self.stalled = True
            released.wait(DEADLINE)
            yield wires[-1]

        self.script = {"tamper": hold}
        try:
            yield released.set
        finally:
            released.set()
            self.script = {}

    def _accept(self):
        while True:
            try:
                connection = self.listener.accept()[0]
            except OSError:
                return
            with contextlib.suppress(OSError, struct.error), connection, connection.makefile("rb") as stream:
                connection.settimeout(DEADLINE)
                self._answer(connection, stream.read(*struct.unpack("!H", stream.read(2))))

    def _answer(self, connection, request):
        query = dns.message.from_wire(request, question_only=True)
        rdtype, records = dns.rdatatype.to_text(query.question[0].rdtype), self.records
        self.asked.append(rdtype)
        if rdtype == "SOA":
            self._send(connection, request, edit=lambda _: records[:1])
        else:
            body = self.steps if rdtype == "IXFR" and self.steps else records[1:]
            script = self.script
            self.stalled = script.get("stall", False)
            self._send(connection, request, edit=lambda _: [records[0], *body, records[0]], **script)


def follow(agent, kind, zone, *primaries, **settings):
    """Names a parent or a catalog in the agent's settings. All primaries must have the first one's key."""
    own = {"primaries": " ".join(each.address for each in primaries), "key": KEY_NAME, **settings}
    agent.settings.update({f"{kind}.{zone}{key}": value for key, value in own.items()},
                          tsig_keys=primaries[0].key_file)


def notify_soa(zone, source):
    """The RCODE's name."""
    reply = dns.query.udp(notification(zone, rdtype="SOA"), ADDRESS, port=PORT, source=source,
                          timeout=DEADLINE)
    return dns.rcode.to_text(reply.rcode())


def zones(database):
    """As `zone list` has them, by name, but without the cost of starting the program."""
    rows = map(json.loads, database.sql("SET search_path = cdsagent; SELECT zone_json(z) FROM zone z"))
    return {row["zone"]: row for row in rows}


def await_zone(database, zone, **wanted):
    """Waits until no refresh of the zone is under way, and it has these values."""
    def reached():
        rows = database.sql("SET search_path = cdsagent; "
                            f"SELECT zone_json(z) FROM zone z WHERE name = '{zone}' AND holder IS NULL")
        return rows and wanted.items() <= json.loads(rows[0]).items() and json.loads(rows[0])
    return until(reached, f"{zone} to have {wanted}")


def refresh(database, zone, force=False):
    """Has a running daemon refresh the zone, and returns it as it then is."""
    database.sql(f"SET search_path = cdsagent; SELECT request_refresh('{zone}', {force}); "
                 f"UPDATE zone SET tried_at = '-infinity' WHERE name = '{zone}'")
    done = f"SELECT 1 FROM cdsagent.zone WHERE name = '{zone}' AND holder IS NULL AND isfinite(tried_at)"
    until(lambda: database.sql(done), f"a refresh of {zone}")
    return zones(database)[zone]


def pad_copy(database, count):
    """Adds records of 65,000 octets to the copy of each zone, at less cost than a transfer."""
    database.sql("INSERT INTO cdsagent.zone_record SELECT id, 65280, 0, false, false, "
                 "reverse(n || '.' || name), repeat('x', 65000)::bytea "
                 f"FROM cdsagent.zone, generate_series(1, {count}) n")


def delegations(database, parent):
    """Each one's name servers and then its glue, by name."""
    rows = database.sql("SELECT json_build_array(name, hosts || glue) FROM cdsagent.delegation "
                        f"WHERE parent = '{parent}'")
    return dict(map(json.loads, rows))


def changes(database, name):
    """The channel of each change to its DS set."""
    return database.sql(f"SELECT channel FROM cdsagent.change WHERE name = '{name}' ORDER BY id")
