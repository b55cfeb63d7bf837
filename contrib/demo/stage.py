"""The demo's DNS: real name servers on loopback addresses, and zones signed with the ldns tools."""

import itertools
import os
import random
import shutil
import signal
import socket
import socketserver
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

PARENT = "example."
AGENT_HOST, AGENT_ADDRESS = f"cds.{PARENT}", "127.0.53.4"
RESOLVER_ADDRESS = "127.0.53.5"
DEADLINE = 30
TOOLS = ("nsd", "knotd", "drill", "ldns-keygen", "ldns-key2ds", "ldns-signzone")


class DemoError(Exception):
    pass


def run(folder: Path, *command: str) -> str:
    """Return the output of a command that must succeed."""
    with subprocess.Popen(command, cwd=folder, text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            output, errors = process.communicate(timeout=DEADLINE)
        except KeyboardInterrupt:
            # Cut off half-way, cdsagent could leave the PostgreSQL that it is setting up behind.
            process.communicate(timeout=DEADLINE)
            raise
        finally:
            stop(process)
    if process.returncode != 0:
        raise DemoError(f"{' '.join(command)} ended with status {process.returncode}:\n{errors}")
    return output


def start(cleanup: ExitStack, log: Path, *command: str) -> subprocess.Popen[str]:
    """Start a server, out of the reach of Ctrl-C so that `cleanup` can stop things in order."""
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=log.parent, text=True, stdin=subprocess.DEVNULL,
                                   stdout=output, stderr=output, start_new_session=True)
    cleanup.callback(stop, process)
    return process


def stop(process: subprocess.Popen[str]) -> None:
    process.terminate()
    try:
        process.wait(DEADLINE)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def wait_for(what: str, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + DEADLINE
    while not condition():
        if time.monotonic() > deadline:
            raise DemoError(f"gave up waiting for {what}")
        time.sleep(0.05)


def free_port(addresses: list[str]) -> int:
    """A port that is free on all the addresses, and below those that the kernel hands to clients."""
    for port in random.sample(range(15000, 30000), 20):
        try:
            for address, kind in itertools.product(addresses, (socket.SOCK_DGRAM, socket.SOCK_STREAM)):
                with socket.socket(socket.AF_INET, kind) as probe:
                    probe.bind((address, port))
        except OSError:
            continue
        return port
    raise DemoError(f"found no free port on {', '.join(addresses)}")


@dataclass
class Key:
    stem: Path
    dnskey: str
    ds: str

    @property
    def tag(self) -> str:
        return self.ds.split()[0]

    @property
    def request(self) -> list[str]:
        return [f"CDS {self.ds}", f"CDNSKEY {self.dnskey}"]


@dataclass
class Zone:
    name: str
    keys: list[Key]
    request: list[str] = field(default_factory=list)  # CDS and CDNSKEY records, without the owner.
    records: list[str] = field(default_factory=list)


class Server:
    """An authoritative server, with its files in a folder of its own."""

    program: tuple[str, ...]

    def __init__(self, folder: Path, host: str, address: str) -> None:
        self.folder, self.host, self.address = folder, host, address
        self.serials: dict[str, int] = {}
        folder.mkdir()

    def configuration(self, port: int) -> str:
        raise NotImplementedError

    def store(self, name: str, serial: int, text: str) -> None:
        path = self.folder / f"{name}zone"
        path.write_text(text)
        # A reload skips a file whose time stamp, in whole seconds, has not moved.
        os.utime(path, (serial, serial))
        self.serials[name] = serial

    def start(self, cleanup: ExitStack, port: int) -> None:
        self.port = port
        config = self.folder / "server.conf"
        config.write_text(self.configuration(port))
        self.process = start(cleanup, self.folder / "log", *self.program, "-c", str(config))

    def await_zones(self) -> None:
        wait_for(f"{self.program[0]} to load its zones", lambda: all(map(self.serves, self.serials)))

    def serves(self, name: str) -> bool:
        if self.process.poll() is not None:
            raise DemoError(f"{self.program[0]} has ended:\n{(self.folder / 'log').read_text()}")
        answer = subprocess.run(["drill", "-c", os.devnull, "-t", "-p", str(self.port), name, "SOA",
                                 f"@{self.address}"], capture_output=True, text=True, timeout=DEADLINE)
        return f" {self.serials[name]} 7200 " in answer.stdout


class Nsd(Server):
    program = ("nsd", "-d")

    def configuration(self, port: int) -> str:
        zones = "".join(f'zone:\n  name: "{name}"\n  zonefile: "{name}zone"\n' for name in self.serials)
        return f"""
server:
  ip-address: {self.address}@{port}
  zonesdir: "{self.folder}"
  xfrdir: "{self.folder}"
  zonelistfile: "zone.list"
  xfrdfile: ""
  pidfile: ""
  database: ""
  username: ""
  xfrd-reload-timeout: 0
remote-control:
  control-enable: no
{zones}"""


class Knot(Server):
    program = ("knotd",)

    def configuration(self, port: int) -> str:
        zones = "".join(f"  - domain: {name}\n" for name in self.serials)
        return f"""
server:
  listen: {self.address}@{port}
  rundir: "{self.folder}"
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
log:
  - target: stderr
    any: warning
database:
  storage: "{self.folder}"
template:
  - id: default
    storage: "{self.folder}"
    zonefile-sync: -1
    journal-content: none
zone:
{zones}"""


class Relay(socketserver.ThreadingUDPServer):
    """Passes queries on to a server, and keeps the names asked for, since NSD has no query log."""

    class Handler(socketserver.BaseRequestHandler):
        server: "Relay"

        def handle(self) -> None:
            query, client = self.request
            labels, at = [], 12
            while at < len(query) and (size := query[at]):
                labels.append(query[at + 1:at + 1 + size].decode(errors="replace").lower())
                at += 1 + size
            self.server.names.append(".".join([*labels, ""]))
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as upstream, suppress(OSError):
                upstream.settimeout(2)
                upstream.connect(self.server.target)
                upstream.send(query)
                client.sendto(upstream.recv(65535), self.client_address)

    def __init__(self, cleanup: ExitStack, address: str, target: tuple[str, int]) -> None:
        super().__init__((address, target[1]), self.Handler)
        self.target = target
        self.names: list[str] = []
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        cleanup.callback(self.server_close)
        cleanup.callback(self.shutdown)


class Stage:
    """A registry and two DNS operators.

    The registry's server also has the operators' own zones. It can therefore answer all that the agent
    would ask a resolver, and the agent validates those answers against the parent's key.
    """

    def __init__(self, folder: Path, cleanup: ExitStack) -> None:
        if absent := [tool for tool in TOOLS if not shutil.which(tool)]:
            raise DemoError(f"{', '.join(absent)} not found; run contrib/install-deps demo")
        self.folder, self.cleanup = folder, cleanup
        self.registry = Nsd(folder / "registry", f"ns.{PARENT}", "127.0.53.1")
        self.nsd = Nsd(folder / "nsd", f"ns.first-dns.{PARENT}", "127.0.53.2")
        self.knot = Knot(folder / "knot", f"ns.second-dns.{PARENT}", "127.0.53.3")
        self.operators: list[Server] = [self.nsd, self.knot]
        self.servers = [self.registry, *self.operators]
        self.port = free_port([AGENT_ADDRESS, RESOLVER_ADDRESS, *(server.address for server in self.servers)])
        self.resolver = Relay(cleanup, RESOLVER_ADDRESS, (self.registry.address, self.port))
        self.serials = itertools.count(1)
        self.keys = folder / "keys"
        self.keys.mkdir(mode=0o700)
        self.parent = self.home_zone(self.registry)
        self.homes = {server: self.home_zone(server) for server in self.operators}
        self.trust_anchor = Path(f"{self.parent.keys[0].stem}.key")

    def new_key(self, name: str) -> Key:
        # A folder for each key, since the file names hold only the key tag, and tags can collide.
        folder = self.keys / str(next(self.serials))
        folder.mkdir()
        stem = folder / run(folder, "ldns-keygen", "-k", "-a", "ECDSAP256SHA256", name).strip()
        dnskey = Path(f"{stem}.key").read_text().partition(";")[0].split()[-4:]
        ds = run(folder, "ldns-key2ds", "-n", "-2", f"{stem}.key").split()[-4:]
        return Key(stem, " ".join(dnskey), " ".join(ds).upper())

    def home_zone(self, server: Server) -> Zone:
        name = server.host.partition(".")[2]
        return Zone(name, [self.new_key(name)], records=[f"{server.host} A {server.address}"])

    def open(self, children: list[Zone]) -> Path:
        """Start the servers, and return the parent's zone file."""
        for child in children:
            self.delegate(child, self.operators)
            self.store(child, self.operators, self.operators)
        for home in self.homes.values():
            self.delegate(home, [self.registry])
            self.store(home, [self.registry], [self.registry])
        self.store(self.parent, [self.registry], [self.registry])
        for server in self.servers:
            server.start(self.cleanup, self.port)
        for server in self.servers:
            server.await_zones()
        return Path(shutil.copy(self.registry.folder / f"{PARENT}zone", self.folder))

    def publish(self, child: Zone, only: Server | None = None) -> None:
        targets = [only] if only else self.operators
        self.store(child, self.operators, targets)
        self.reload(targets)

    def vouch_for(self, child: Zone) -> None:
        """Repeat a child's request under the name of each of its servers (RFC 9615 section 3)."""
        for server, home in self.homes.items():
            owner = f"_dsboot.{child.name}_signal.{server.host}"
            home.records += [f"{owner} {record}" for record in child.request]
            self.store(home, [self.registry], [self.registry])
        self.reload([self.registry])

    def extend(self, zone: Zone, records: list[str]) -> None:
        """Add to the parent zone, or to an operator's own."""
        zone.records += records
        self.store(zone, [self.registry], [self.registry])
        self.reload([self.registry])

    def reload(self, servers: list[Server]) -> None:
        for server in servers:
            server.process.send_signal(signal.SIGHUP)
        for server in servers:
            server.await_zones()

    def delegate(self, zone: Zone, hosts: list[Server]) -> None:
        self.parent.records += [f"{zone.name} NS {server.host}" for server in hosts]
        self.parent.records += [f"{zone.name} DS {key.ds}" for key in zone.keys]

    def store(self, zone: Zone, hosts: list[Server], targets: list[Server]) -> None:
        serial = next(self.serials)
        apex = [f"SOA {hosts[0].host} hostmaster.{zone.name} {serial} 7200 900 1209600 300",
                *(f"NS {server.host}" for server in hosts), *zone.request]
        text = "\n".join(["$TTL 3600", *(f"{zone.name} {record}" for record in apex), *zone.records, ""])
        if zone.keys:
            (self.keys / "unsigned").write_text(text)
            text = run(self.keys, "ldns-signzone", "-i", str(int(time.time()) - 3600), "-f", "-", "unsigned",
                       *(str(key.stem) for key in zone.keys))
        for server in targets:
            server.store(zone.name, serial, text)
