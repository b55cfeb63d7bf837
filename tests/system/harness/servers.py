"""Real name servers: NSD, Knot DNS and Unbound.

An authoritative server has an `address`, takes its zones by `load`, and serves them once `settle` returns.
"""

import os
import shutil
from pathlib import Path

import dns.exception
import dns.message
import dns.query

from .process import Service, tool


def ask(address, name, rdtype):
    """One query, or None while nothing answers."""
    try:
        return dns.query.tcp(dns.message.make_query(name, rdtype, want_dnssec=True), address, timeout=1)
    except (OSError, EOFError, dns.exception.Timeout):
        return None


class Authority:
    """A server that reads zone files. Subclasses supply `command`, `configuration` and `reload`."""

    def __init__(self, folder, address):
        self.folder, self.address = folder, address
        self.config = folder / "server.conf"
        self.serials, self.pending = {}, []
        folder.mkdir()
        self.config.write_text(self.configuration())
        self.service = Service(self.command(), folder / "log")
        self.service.until(lambda: (folder / "control").exists() and ask(address, ".", "SOA"), "a server")

    def load(self, editions):
        """Serve these zones and no others."""
        self.pending = [each for each in editions if self.serials.get(each.name) != each.serial]
        before, self.serials = self.serials, {each.name: each.serial for each in editions}
        for edition in self.pending:
            path = self.folder / f"{edition.name}zone"
            path.write_text(edition.text())
            # Servers skip a file whose time stamp has not moved, and some look at whole seconds only.
            os.utime(path, (edition.serial, edition.serial))
        if before != self.serials:
            self.config.write_text(self.configuration())
            self.reload(zone_list_changed=before.keys() != self.serials.keys())

    def settle(self):
        while self.pending:
            edition = self.pending.pop()
            self.service.until(lambda: self._serial(edition.name) == edition.serial, edition.name)

    def _serial(self, name):
        reply = ask(self.address, name, "SOA")
        return reply and reply.answer and reply.answer[0][0].serial


class Nsd(Authority):
    def command(self):
        return ["nsd", "-d", "-c", self.config]

    def configuration(self):
        zones = "".join(f'zone:\n  name: "{name}"\n  zonefile: "{name}zone"\n'
                        "  provide-xfr: 127.0.0.0/8 NOKEY\n" for name in self.serials)
        return f"""
server:
  ip-address: {self.address}
  zonesdir: "{self.folder}"
  xfrdir: "{self.folder}"
  zonelistfile: "zone.list"
  xfrdfile: ""
  pidfile: ""
  database: ""
  username: ""
  xfrd-reload-timeout: 0
  rrl-size: 1
  rrl-ratelimit: 0
remote-control:
  control-enable: yes
  control-interface: "{self.folder}/control"
{zones}"""

    def reload(self, zone_list_changed):
        for command in ["reconfig"] * zone_list_changed + ["reload"]:
            tool("nsd-control", "-c", self.config, command)


class Knot(Authority):
    def command(self):
        return ["knotd", "-c", self.config]

    def configuration(self):
        zones = "".join(f"  - domain: {name}\n" for name in self.serials)
        return f"""
server:
  listen: {self.address}
  rundir: {self.folder}
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
control:
  listen: {self.folder}/control
log:
  - target: stderr
    any: info
database:
  storage: {self.folder}
template:
  - id: default
    storage: {self.folder}
    zonefile-sync: -1
    journal-content: none
zone:
{zones}"""

    def reload(self, zone_list_changed):
        tool("knotc", "-s", self.folder / "control", "reload")


class Unbound:
    """A validating resolver that knows only the given root."""

    def __init__(self, address, hints, anchor, aggressive_nsec="no"):
        self.address = address
        # Debian's AppArmor profile has Unbound read from /etc/unbound, of which the namespace has its own.
        folder = Path("/etc/unbound") / address
        folder.mkdir()
        self.config = folder / "unbound.conf"
        self.config.write_text(f"""
server:
  interface: {address}
  directory: "{folder}"
  root-hints: "{shutil.copy(hints, folder)}"
  trust-anchor-file: "{shutil.copy(anchor, folder)}"
  chroot: ""
  pidfile: ""
  username: ""
  use-syslog: no
  val-log-level: 2
  aggressive-nsec: {aggressive_nsec}
  do-not-query-localhost: no
remote-control:
  control-enable: yes
  control-interface: /run/unbound-{address}.ctl
""")
        self.service = Service(["unbound", "-d", "-c", self.config], folder / "log")
        self.service.until(lambda: ask(address, "localhost.", "A"), "the resolver")

    def forget(self):
        """Empty the cache, so that the next answer is what the zones say now."""
        tool("unbound-control", "-c", self.config, "flush_zone", ".")
