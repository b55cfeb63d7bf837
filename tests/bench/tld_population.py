"""A population shaped like a real TLD, with the root, the TLDs and the DNS hosts that it depends on."""

import base64
import collections
import hashlib
import ipaddress
import itertools
import json
import multiprocessing
import random
import shutil
import subprocess
import time
from pathlib import Path

import population
from population import DAY, PARENT, SOA, TTL, Key

# Who answers at an address. network.c reads this, and the round trip, from the address itself.
ROOT, REGISTRIES, HOSTS, NOBODY = range(4)
IPV6_PREFIX = ipaddress.ip_network("fd00:54::/96")
TLDS = ["one.", "two.", "three."]
# Of 1,000 delegations.
KINDS = {"unsigned": 550, "secure": 150, "in-sync": 90, "rolling": 10, "bootstrap": 100,
         "refused": 40, "silent": 20, "no-host": 20, "dead-host": 20}
LAME = {"refused", "silent", "no-host", "dead-host"}
SIGNED = {"secure", "in-sync", "rolling", "bootstrap"}
HOSTS_PER_DELEGATION, SIGNED_HOSTS, OWN_SERVERS = 0.15, 0.25, 0.03

# `servers` has the addresses of each name server, by its name.
Zone = collections.namedtuple("Zone", "name kind servers")
# `ds` is what the parent starts with, and `verdict` is the outcome, the reason and the DS set.
Child = collections.namedtuple("Child", "ds verdict")


def _line(owner, rdtype, data):
    return f"{owner} {TTL} IN {rdtype} {data}\n"


def _addresses(servers, inside):
    return "".join(_line(name, "AAAA" if ":" in address else "A", address)
                   for name in servers if inside == "." or name.endswith(f".{inside}")
                   for address in servers[name])


def _delegation(zone, ds=""):
    return "".join(_line(zone.name, "NS", name) for name in zone.servers) + \
        _addresses(zone.servers, zone.name) + (_line(zone.name, "DS", ds) if ds else "")


def _apex(zone):
    return _line(zone.name, "SOA", SOA) + _delegation(zone)


def _signals(owner, key):
    return _line(owner, "CDS", key.ds[0]) + _line(owner, "CDNSKEY", key.dnskey[0])


def _file(zone):
    return f"{zone.name}zone" if zone.name != "." else "root.zone"


def _sign(folder, zone, text, keys, *options):
    """For zones with names below the apex, which population.py cannot sign."""
    path = folder / _file(zone)
    stems = [f"{path}.{number}" for number in range(len(keys))]
    for stem, key in zip(stems, keys):
        secret = base64.b64encode(key.private.private_numbers().private_value.to_bytes(32, "big")).decode()
        Path(f"{stem}.key").write_text(_line(zone.name, "DNSKEY", key.dnskey[0]))
        Path(f"{stem}.private").write_text(
            f"Private-key-format: v1.2\nAlgorithm: 13 (ECDSAP256SHA256)\nPrivateKey: {secret}\n")
    now = int(time.time())
    Path(f"{path}.plain").write_text(text)
    subprocess.run(["ldns-signzone", "-i", str(now - DAY), "-e", str(now + 90 * DAY), *options,
                    "-f", path, f"{path}.plain", *stems], check=True)


def _write_child(folder, zone):
    """Returns the DS record that the parent has, and the last key's CDS and CDNSKEY records."""
    path = folder / _file(zone)
    if zone.kind not in SIGNED:
        if zone.kind not in LAME:
            path.write_text(_apex(zone))
        return "", "", ""
    if _addresses(zone.servers, zone.name):
        keys = [Key(zone.name) for _ in range(2 if zone.kind == "rolling" else 1)]
        _sign(folder, zone, _apex(zone) + _signals(zone.name, keys[-1]) * (zone.kind != "secure"), keys)
    else:
        keys = population.write_signed(path, zone.name, zone.kind, zone.servers)
    return "" if zone.kind == "bootstrap" else keys[0].ds[0], keys[-1].ds[0], keys[-1].dnskey[0]


def _write_zone(folder, zone, records):
    """Write a zone that is not a child, and return its DS record."""
    text = _apex(zone) + records
    if zone.kind == "unsigned":
        (folder / _file(zone)).write_text(text)
    if zone.kind in ("unsigned", "dead-host"):
        return ""
    # population.wire() takes the root's name to be the empty string.
    key = Key(zone.name.lstrip("."))
    _sign(folder, zone, text, [key], *["-n", "-p", "-t", "0"] * (zone.kind == "opt-out"))
    return key.ds[0]


class _Plan:
    """Who is hosted where. The same count always gives the same plan."""

    def __init__(self, count):
        self.random = random.Random(count)
        self.numbers = collections.defaultdict(itertools.count)
        self.root = Zone(".", "secure", self._servers("root.", 13, ROOT))
        self.tlds = [Zone(name, "opt-out", self._servers(f"nic.{name}", 6, REGISTRIES))
                     for name in (*TLDS, PARENT)]
        self.large = self._host("large", "secure", 2)
        self.hosts = [self._host(f"host{rank}", "secure" if self.random.random() < SIGNED_HOSTS else
                                 "unsigned", self.random.choice((2, 2, 3, 4)))
                      for rank in range(int(count * HOSTS_PER_DELEGATION))]
        self.zipf = list(itertools.accumulate(1 / rank for rank in range(1, len(self.hosts) + 1)))
        # Each faulty set of name servers has about four delegations.
        faulty = range(count // 200)
        self.dead = [self._host(f"dead{number}", "dead-host", 2, NOBODY) for number in faulty]
        self.retired = {host.name: self._servers(f"old.{host.name}", 2, NOBODY)
                        for host in self.random.sample(self.hosts, len(faulty))}
        self.faulty = {"dead-host": [host.servers for host in self.dead],
                       "silent": list(self.retired.values()),
                       "no-host": [{f"ns{each}.gone{number}.{TLDS[number % len(TLDS)]}": ()
                                    for each in (1, 2)} for number in faulty]}
        kinds = list(itertools.islice(itertools.cycle(collections.Counter(KINDS).elements()), count))
        self.random.shuffle(kinds)
        self.children = [self._child(f"c{number:07}.{PARENT}", kind) for number, kind in enumerate(kinds)]

    def _servers(self, domain, count, role):
        servers = {}
        for each in range(1, count + 1):
            number = next(self.numbers[role])
            assert number < 1 << 14, "the name servers do not fit in the address plan"
            address = 127 << 24 | self.random.randint(10, 150) << 16 | role << 14 | number
            servers[f"ns{each}.{domain}"] = str(ipaddress.ip_address(address)), str(IPV6_PREFIX[address])
        return servers

    def _host(self, label, kind, count, role=HOSTS):
        name = f"{label}.{self.random.choice(TLDS)}"
        return Zone(name, kind, self._servers(name, count, role))

    def _child(self, name, kind):
        if kind == "bootstrap":
            return Zone(name, kind, self.large.servers)
        if kind in self.faulty:
            return Zone(name, kind, self.random.choice(self.faulty[kind]))
        if kind not in LAME and self.random.random() < OWN_SERVERS:
            return Zone(name, kind, self._servers(name, 2, HOSTS))
        return Zone(name, kind, self.random.choices(self.hosts, cum_weights=self.zipf)[0].servers)


def _verdict(kind, ds, wanted):
    if kind in LAME:
        return "deferred", "unreachable", ds
    if kind in ("rolling", "bootstrap"):
        return "update" if ds else "bootstrap", "", wanted
    return "unchanged", "in-sync" if kind == "in-sync" else "no-signal", ds


def _make(folder, count):
    """Zones are written from the bottom up, because each parent needs its children's DS records."""
    plan, records, children = _Plan(count), collections.defaultdict(list), {}
    for name, servers in plan.retired.items():
        records[name].append(_addresses(servers, name))
    with multiprocessing.Pool() as pool:
        keys = pool.starmap(_write_child, [(folder, child) for child in plan.children])
        for child, (ds, cds, cdnskey) in zip(plan.children, keys):
            children[child.name] = ds, _verdict(child.kind, ds, cds)
            records[PARENT].append(_delegation(child, ds))
            for server in child.servers if child.kind == "bootstrap" else ():
                owner = f"_dsboot.{child.name}_signal.{server}"
                records[plan.large.name] += _line(owner, "CDS", cds), _line(owner, "CDNSKEY", cdnskey)
        for level in ([plan.large, *plan.hosts, *plan.dead], plan.tlds, [plan.root]):
            sets = pool.starmap(_write_zone, [(folder, zone, "".join(records[zone.name])) for zone in level])
            for zone, ds in zip(level, sets):
                if zone is not plan.root:
                    records[zone.name.partition(".")[2] or "."].append(_delegation(zone, ds))
    (folder / "anchor").write_text(_line(".", "DS", sets[0]))
    (folder / "hints").write_text("".join(_line(".", "NS", name) for name in plan.root.servers) +
                                  _addresses(plan.root.servers, "."))
    (folder / "parent").write_text(_apex(plan.tlds[-1]) + "".join(records[PARENT]))
    hosted = [plan.large, *plan.hosts, *(child for child in plan.children if child.kind not in LAME)]
    return {"children": children,
            "files": [{zone.name: _file(zone) for zone in each} for each in ([plan.root], plan.tlds, hosted)],
            "addresses": sum(len(each) for child in plan.children for each in child.servers.values())}


class Tld:
    """`files` has the zone files of the servers ROOT, REGISTRIES and HOSTS, by the zone's name."""

    def __init__(self, cache, count):
        self.folder = cache / f"tld-{count}"
        recipe = hashlib.sha256(Path(__file__).read_bytes() + Path(population.__file__).read_bytes())
        index = self.folder / f"{recipe.hexdigest()}.json"
        if not index.exists() or time.time() - index.stat().st_mtime > 60 * DAY:
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder.mkdir(parents=True)
            (self.folder / "index.new").write_text(json.dumps(_make(self.folder, count)))
            (self.folder / "index.new").rename(index)
        found = json.loads(index.read_text())
        self.files, self.addresses = found["files"], found["addresses"]
        self.children = {name: Child(ds, tuple(verdict)) for name, (ds, verdict) in found["children"].items()}
