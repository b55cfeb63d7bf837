"""Servers that change their zone by themselves: primaries that take RFC 2136 updates, and Knot as a signer.

Each serves one zone, and keeps it when it is stopped and started again.
"""

import base64
import contextlib
import os
import tempfile
from pathlib import Path

import dns.dnssec
import dns.query
import dns.rcode
import dns.rdatatype
import dns.tsig
import dns.update

from . import namespace
from .process import DEADLINE, Service, tool
from .servers import ask

KEY_NAME = "agent."
# Debian's AppArmor profile lets named work only in a few folders, so the namespace gets its own of this one.
BIND_HOME = Path("/var/cache/bind")


def new_secret():
    return base64.b64encode(os.urandom(32)).decode()


def ds_text(record):
    return record.to_text(chunksize=0).upper()


class Primary:
    """Subclasses supply `command` and `configuration`."""

    hides_badkey = False

    def __init__(self, folder, address, zone, text):
        self.folder, self.address, self.zone = folder, address, zone
        self.secret = new_secret()
        folder.mkdir()
        self.config, self.key_file = folder / "server.conf", folder / "agent.key"
        self.key_file.write_text(f"hmac-sha256:{KEY_NAME}:{self.secret}\n")
        self.key_file.chmod(0o600)
        (folder / "zone").write_text(text)
        self.config.write_text(self.configuration())
        self.start()

    @property
    def settings(self):
        """What makes the agent update this server."""
        return {"update_server": f"{self.address}:53", "update_key": self.key_file}

    def start(self):
        self.service = Service(self.command(), self.folder / "log")
        self.service.until(lambda: self.records(self.zone, "SOA"), f"the primary of {self.zone}")

    def stop(self):
        self.service.process.terminate()
        self.service.process.wait(DEADLINE)

    @contextlib.contextmanager
    def down(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    def records(self, name, rdtype):
        reply = ask(self.address, name, rdtype)
        return reply.answer[0] if reply and reply.answer else []

    def ds(self, name):
        """A delegation's DS set and its TTL, as served now."""
        reply = self.service.until(lambda: ask(self.address, name, "DS"), "an answer")
        assert reply.rcode() == dns.rcode.NOERROR, reply
        if not reply.answer:
            return [], None
        return sorted(map(ds_text, reply.answer[0])), reply.answer[0].ttl

    def serial(self):
        return self.service.until(lambda: self.records(self.zone, "SOA"), "an answer")[0].serial

    def ds_added(self, name, since):
        """The DS records of a name that were added after that serial, in order, from the server's journal."""
        found, adding = [], True
        messages = dns.query.xfr(self.address, self.zone, "IXFR", serial=since, relativize=False,
                                 lifetime=DEADLINE)
        for rrset in [rrset for message in messages for rrset in message.answer][1:]:
            if rrset.rdtype == dns.rdatatype.SOA:
                adding = not adding
            elif adding and rrset.rdtype == dns.rdatatype.DS and str(rrset.name) == name:
                found += map(ds_text, rrset)
        return found

    def replace_zone(self, text):
        """For what the agent's key may not change. Earlier updates are lost."""
        self.stop()
        for journal in (*self.folder.glob("*.jnl"), *self.folder.glob("journal/*")):
            journal.unlink()
        (self.folder / "zone").write_text(text)
        self.start()

    def set_by_hand(self, name, ds, ttl=3600):
        update = dns.update.UpdateMessage(self.zone, keyring=dns.tsig.Key(KEY_NAME, self.secret))
        update.delete(name, "DS")
        for record in ds:
            update.add(name, ttl, "DS", record)
        reply = dns.query.tcp(update, self.address, timeout=DEADLINE)
        assert reply.rcode() == dns.rcode.NOERROR, reply


class KnotPrimary(Primary):
    """With a `policy`, which holds settings of Knot's section of that name, it signs the zone.

    It then asks the server at `parent` whether the DS record for a new key has arrived.
    """

    @property
    def hides_badkey(self):
        """Debian 13's refuses an unknown key with a bare NOTAUTH."""
        return [int(part) for part in tool("knotd", "--version").split()[-1].split(".")[:2]] > [3, 2]

    def __init__(self, *arguments, policy=None, parent=None):
        self.policy, self.parent = policy, parent
        super().__init__(*arguments)

    def command(self):
        return ["knotd", "-c", self.config]

    def configuration(self):
        return f"""
server:
  listen: {self.address}
  rundir: {self.folder}
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
log:
  - target: stderr
    any: info
database:
  storage: {self.folder}
key:
  - id: {KEY_NAME}
    algorithm: hmac-sha256
    secret: {self.secret}
acl:
  - id: agent
    key: {KEY_NAME}
    action: update
    update-type: [DS]
  - id: journal
    address: 127.0.0.0/8
    action: transfer
{self._submission() if self.parent else ""}
{self._policy() if self.policy else ""}
zone:
  - domain: {self.zone}
    file: {self.folder}/zone
    zonefile-sync: -1
    acl: [agent, journal]
    dnssec-signing: {"on" if self.policy else "off"}
    dnssec-policy: {"own" if self.policy else "default"}
"""

    def _submission(self):
        # Knot waits out the TTL that it sees, which is the lowered one. The delay covers the earlier set's.
        return f"""
remote:
  - id: parent
    address: {self.parent}
submission:
  - id: parent
    parent: parent
    check-interval: 1s
    parent-delay: 3s
"""

    def _policy(self):
        policy = {**self.policy, **({"ksk_submission": "parent"} if self.parent else {})}
        lines = (f"    {key.replace('_', '-')}: {value}\n" for key, value in policy.items())
        return "policy:\n  - id: own\n" + "".join(lines)

    def change_policy(self, **settings):
        self.policy = {**self.policy, **settings}
        self.config.write_text(self.configuration())
        tool("knotc", "-s", self.folder / "knot.sock", "reload")

    def dnskeys(self):
        return self.service.until(lambda: self.records(self.zone, "DNSKEY"), "the keys")

    def signing_algorithms(self):
        reply = self.service.until(lambda: ask(self.address, self.zone, "SOA"), "an answer")
        return {signature.algorithm for signature in reply.answer[-1]}

    def ksk_ds(self):
        """A DS record for each KSK that is published now."""
        return sorted(ds_text(dns.dnssec.make_ds(self.zone, key, "SHA256"))
                      for key in self.dnskeys() if key.flags == 257)


class BindPrimary(Primary):
    def __init__(self, folder, address, *arguments):
        if not os.path.ismount(BIND_HOME):
            namespace.cover(BIND_HOME)
        # named listens only on addresses that an interface lists.
        tool("ip", "address", "replace", f"{address}/32", "dev", "lo")
        super().__init__(Path(tempfile.mkdtemp(dir=BIND_HOME)) / folder.name, address, *arguments)

    def command(self):
        return ["named", "-g", "-4", "-n", "1", "-c", self.config]

    def configuration(self):
        return f"""
options {{
    directory "{self.folder}";
    listen-on {{ {self.address}; }};
    pid-file none;
    session-keyfile none;
    recursion no;
    dnssec-validation no;
    notify no;
    max-ixfr-ratio unlimited;
    allow-transfer {{ 127.0.0.0/8; }};
}};
controls {{ }};
key "{KEY_NAME}" {{ algorithm hmac-sha256; secret "{self.secret}"; }};
zone "{self.zone}" {{
    type primary;
    file "zone";
    update-policy {{ grant {KEY_NAME} zonesub DS; }};
}};
"""
