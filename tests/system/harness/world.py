"""A signed DNS tree with a root of its own, and the delegations that one test adds to it.

    .                            NSD       127.53.0.1
    example. com. net. org.      NSD       127.53.0.2    example. is the parent
    example.net. example.com.    NSD       127.53.1.1    ns1.example.net.; example.com. is not signed
    example.org.                 Knot DNS  127.53.1.2    ns2.example.org.
    the resolver                 Unbound   127.53.0.53
"""

import dataclasses
from pathlib import Path

from . import namespace
from .scripted import ScriptedServer, honest
from .servers import Knot, Nsd, Unbound
from .zones import SIGNALS, TTL, Key, Zone

PARENT = "example."
ROOT_HOST, REGISTRY_HOST = "ns.root.", "ns.nic.example."


@dataclasses.dataclass
class Host:
    """An NS name. A resolver finds the addresses of `servers`; the parent lists those of `glue`."""

    name: str
    servers: list
    glue: list = dataclasses.field(default_factory=list)

    @property
    def server(self):
        return self.servers[0]


def _below(name, zone):
    return name.endswith("." + zone)


def _set_addresses(zone, host, servers):
    zone.set(host, "A", [server.address for server in servers if ":" not in server.address])
    zone.set(host, "AAAA", [server.address for server in servers if ":" in server.address])


def _delegate(parent, zone):
    parent.set(zone.name, "NS", zone.records[zone.name, "NS"])
    parent.set(zone.name, "DS", [key.ds(zone.name) for key in zone.keys])


class Tree:
    """The servers, and the zones as they are before a test adds to them. One serves the whole suite."""

    def __init__(self, folder):
        self.root, self.registry = Nsd(folder / "root", "127.53.0.1"), Nsd(folder / "registry", "127.53.0.2")
        self.nsd = Host("ns1.example.net.", [Nsd(folder / "nsd", "127.53.1.1")])
        self.knot = Host("ns2.example.org.", [Knot(folder / "knot", "127.53.1.2")])
        self.zones, self.served_by = {}, {}
        self._add_zone(".", Host(ROOT_HOST, [self.root]), [Key()])
        for name in (PARENT, "com.", "net.", "org."):
            self._add_zone(name, Host(REGISTRY_HOST, [self.registry]), [Key()])
        self._add_zone("example.net.", self.nsd, [Key()])
        self._add_zone("example.org.", self.knot, [Key()])
        self._add_zone("example.com.", self.nsd, [])

        self.hints = folder / "root.hints"
        self.hints.write_text(f". {TTL} NS {ROOT_HOST}\n{ROOT_HOST} {TTL} A {self.root.address}\n")
        # This is where dns-root-data keeps the anchor, so the agent's default is this tree's too.
        self.anchor = Path("/usr/share/dns/root.key")
        self.anchor.write_text(f". IN DNSKEY {self.zones['.'].keys[0]}\n")
        self.anchor.with_name("root.hints").write_text(self.hints.read_text())
        self.resolver = Unbound("127.53.0.53", self.hints, self.anchor)

    def _add_zone(self, name, host, keys):
        zone = self.zones[name] = Zone(name, [host.name], keys)
        self.served_by[name] = host.server
        if name == "." or _below(host.name, name):
            _set_addresses(zone, host.name, host.servers)
        if name != ".":
            above = self.zones[name.partition(".")[2] or "."]
            _delegate(above, zone)
            if _below(host.name, name):
                _set_addresses(above, host.name, host.servers)


class Child:
    """One delegation: what the parent holds (`hosts`, `ds`) and what the child's servers serve (`zone`)."""

    def __init__(self, name, hosts):
        self.name, self.hosts, self.ds = name, hosts, []
        self.zone = Zone(name, [host.name for host in hosts])
        self.variants = {}
        self.signal_hosts = []  # Those under which the request is repeated, as RFC 9615 has it.

    def ds_of(self, *keys):
        return sorted(key.ds(self.name) for key in keys)

    def variant(self, server):
        """From now on this server has a zone of its own, which starts as a copy."""
        return self.variants.setdefault(server, self.zone.copy())

    def secure(self, algorithm=13):
        """Sign with one key, `old`, that the parent has a DS record for."""
        self.old = Key(algorithm)
        self.zone.keys, self.ds = [self.old], self.ds_of(self.old)
        return self

    def roll(self, algorithm=13):
        """Sign with a further key, `new`, and ask for it alone. `wanted` is the DS set to expect."""
        self.new = Key(algorithm)
        self.zone.keys.append(self.new)
        self.zone.request(self.new)
        self.wanted = self.ds_of(self.new)
        return self

    def announce(self):
        """Publish bootstrapping signals under every host outside the child."""
        self.signal_hosts = [host for host in self.hosts if not _below(host.name, self.name)]
        return self


class World:
    """One test's view of the tree. Nothing that it changes is served before `publish`."""

    def __init__(self, tree, folder):
        self.tree, self.nsd, self.knot = tree, tree.nsd, tree.knot
        self.zones = dict(tree.zones)
        for name in (PARENT, "example.net.", "example.org.", "example.com."):
            self.zones[name] = tree.zones[name].copy()
        self.zone_file = folder / "parent.zone"
        self.children, self._crowd, self._scripted = [], [], []

    def server(self, script=honest, address=None, port=53):
        """A scripted server."""
        if address and ":" in address:
            namespace.add_address(address)
        self._scripted.append(ScriptedServer(address or f"127.53.2.{len(self._scripted) + 1}", script, port))
        return self._scripted[-1]

    def host(self, name, *servers):
        """An NS name in one of the operators' zones."""
        _set_addresses(self._zone_of(name), name, servers)
        return Host(name, list(servers))

    def scripted(self, script=honest, **options):
        """A host with a scripted server at its one address."""
        return self.host(f"s{len(self._scripted) + 1}.example.net.", self.server(script, **options))

    def child(self, label="child", hosts=None):
        """An unsigned child, on NSD and Knot unless `hosts` are given."""
        self.children.append(Child(f"{label}.{PARENT}", hosts or [self.nsd, self.knot]))
        return self.children[-1]

    def remove(self, child):
        """Take a delegation out of the parent."""
        self.children.remove(child)
        for rdtype in ("NS", "DS"):
            self.zones[PARENT].set(child.name, rdtype, [])

    def crowd(self, prefix, count, host):
        """Many unsigned children of a scripted host. They are cheap, being only in the zone file."""
        names = [f"{prefix}{number:04}.{PARENT}" for number in range(count)]
        self._crowd += [f"{name} {TTL} IN NS {host.name}\n" for name in names]
        return names

    def publish(self):
        """Sign and serve everything as it now stands, and return the parent's zone file."""
        for child in self.children:
            self._enter(child)
        loads = {server: {} for server in (*self.tree.served_by.values(), *self._scripted)}
        for name, zone in self.zones.items():
            loads[self.tree.served_by[name]][name] = zone.edition()
        for child in self.children:
            for server in (server for host in child.hosts for server in host.servers + host.glue):
                loads.setdefault(server, {})[child.name] = child.variants.get(server, child.zone).edition()
        for server, editions in loads.items():
            server.load(list(editions.values()))
        for server in loads:
            server.settle()
        self.tree.resolver.forget()
        self.zone_file.write_text(self.zones[PARENT].edition().text() + "".join(self._crowd))
        return self.zone_file

    def close(self):
        for server in self._scripted:
            server.stop()

    def _zone_of(self, host):
        return self.zones[host.partition(".")[2]]

    def _enter(self, child):
        """Bring the records that concern a child, in its own and in other zones, up to date."""
        parent = self.zones[PARENT]
        parent.set(child.name, "NS", [host.name for host in child.hosts])
        parent.set(child.name, "DS", child.ds)
        for host in child.hosts:
            if _below(host.name, child.name):
                _set_addresses(parent, host.name, host.glue)
                for zone in (child.zone, *child.variants.values()):
                    _set_addresses(zone, host.name, host.servers)
                continue
            repeated = child.zone.records if host in child.signal_hosts else {}
            for rdtype in SIGNALS:
                self._zone_of(host.name).set(f"_dsboot.{child.name}_signal.{host.name}", rdtype,
                                             repeated.get((child.name, rdtype), []))
