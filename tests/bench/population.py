"""The delegations: their zones, the parent's files, and the verdict that each must get."""

import base64
import collections
import hashlib
import multiprocessing
import shutil
import struct
import time
from pathlib import Path

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

PARENT = "example."
HOSTS = {"ns1.example.net.": "127.54.1.1", "ns2.example.net.": "127.54.1.2"}
SILENT_HOST, SILENT_ADDRESS = "ns3.example.net.", "127.54.1.3"
FIRST_HOST = next(iter(HOSTS))
TTL, DAY = 3600, 86400
BLOCK = 1000     # Zones are made and cached in blocks, so that a small world is the start of a large one.
NOTIFIERS = 600  # Further rolling children, which only the notify measure imports.
TYPES = {"NS": 2, "SOA": 6, "RRSIG": 46, "NSEC": 47, "DNSKEY": 48, "CDS": 59, "CDNSKEY": 60}
KINDS = ["unsigned"] * 70 + ["secure"] * 14 + ["in-sync"] * 15 + ["rolling"]
SOA_TIMES = (1, 7200, 900, 1209600, TTL)
SOA = f"{FIRST_HOST} hostmaster.{PARENT} {' '.join(map(str, SOA_TIMES))}"

# `ds` is what the parent starts with and `wanted` what it must end with: a record's data, or "".
Child = collections.namedtuple("Child", "name kind ds wanted")


def wire(name):
    return b"".join(bytes([len(label)]) + label.encode() for label in name.split("."))


def kind_of(number):
    return KINDS[number * 37 % 100]


def has_silent_server(number):
    """One in twenty of each kind."""
    return (number + number // 100) % 20 == 0


class Key:
    """A P-256 key. dnspython would sign the same, many times more slowly."""

    def __init__(self, owner):
        self.owner, self.private = owner, ec.generate_private_key(ec.SECP256R1())
        point = self.private.public_key().public_bytes(serialization.Encoding.X962,
                                                       serialization.PublicFormat.UncompressedPoint)[1:]
        data = struct.pack("!HBB", 257, 3, 13) + point
        total = sum(struct.unpack("!34H", data))
        self.tag = (total + (total >> 16)) & 0xFFFF
        digest = hashlib.sha256(wire(owner) + data).digest()
        self.dnskey = f"257 3 13 {base64.b64encode(point).decode()}", data
        self.ds = f"{self.tag} 13 2 {digest.hex().upper()}", struct.pack("!HBB", self.tag, 13, 2) + digest

    def sign(self, rdtype, records, now):
        owner, times = wire(self.owner), (now + 90 * DAY, now - DAY)
        data = struct.pack("!HBBIIIH", TYPES[rdtype], 13, 2, TTL, *times, self.tag) + owner
        for record in sorted(record for _, record in records):
            data += owner + struct.pack("!HHIH", TYPES[rdtype], 1, TTL, len(record)) + record
        pair = utils.decode_dss_signature(self.private.sign(data, ec.ECDSA(hashes.SHA256())))
        signature = base64.b64encode(b"".join(half.to_bytes(32, "big") for half in pair)).decode()
        period = " ".join(time.strftime("%Y%m%d%H%M%S", time.gmtime(each)) for each in times)
        return f"{rdtype} 13 2 {TTL} {period} {self.tag} {self.owner} {signature}"


def _plain_sets(hosts=HOSTS):
    """Each record is a pair of its text and its wire form."""
    soa = wire(FIRST_HOST) + wire(f"hostmaster.{PARENT}") + struct.pack("!5I", *SOA_TIMES)
    return {"SOA": [(SOA, soa)], "NS": [(host, wire(host)) for host in hosts]}


def _text(sets):
    return "".join(f"@ {TTL} IN {rdtype} {text}\n" for rdtype in sets for text, _ in sets[rdtype])


def write_signed(path, name, kind, hosts=HOSTS):
    """Write a zone that has only an apex, and return its keys."""
    keys = [Key(name) for _ in range(2 if kind == "rolling" else 1)]
    sets = {**_plain_sets(hosts), "DNSKEY": [key.dnskey for key in keys]}
    if kind != "secure":
        sets.update(CDS=[keys[-1].ds], CDNSKEY=[keys[-1].dnskey])
    present = sorted([*sets, "RRSIG", "NSEC"], key=TYPES.get)
    bitmap = sum(1 << 63 - TYPES[rdtype] for rdtype in present).to_bytes(8, "big").rstrip(b"\0")
    sets["NSEC"] = [(f"{name} {' '.join(present)}", wire(name) + bytes([0, len(bitmap)]) + bitmap)]
    now = int(time.time())
    sets["RRSIG"] = [(key.sign(rdtype, sets[rdtype], now), None) for rdtype in sets for key in keys]
    path.write_text(_text(sets))
    return keys


def _make_block(folder):
    if folder.name == "notifiers":
        members = [(f"n{number:04}.{PARENT}", "rolling") for number in range(NOTIFIERS)]
    else:
        first = int(folder.name) * BLOCK
        members = [(f"c{number:07}.{PARENT}", kind_of(number)) for number in range(first, first + BLOCK)]
    folder.mkdir(exist_ok=True)
    lines = []
    for name, kind in members:
        keys = [] if kind == "unsigned" else write_signed(folder / f"{name}zone", name, kind)
        sets = (keys[0].ds[0], keys[-1].ds[0]) if keys else ("", "")
        lines.append(",".join((name, kind, *sets)) + "\n")
    (folder / "index.new").write_text("".join(lines))
    (folder / "index.new").rename(folder / "index")


class Population:
    def __init__(self, cache, count):
        self.folder = cache / "world"
        stamp, recipe = self.folder / "recipe", hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
        if not stamp.exists() or stamp.read_text() != recipe or \
                time.time() - stamp.stat().st_mtime > 60 * DAY:
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder.mkdir(parents=True)
            (self.folder / "unsigned.zone").write_text(_text(_plain_sets()))
            stamp.write_text(recipe)
        blocks = [self.folder / str(number) for number in range(-(-count // BLOCK))]
        notifiers = self.folder / "notifiers"
        with multiprocessing.Pool() as pool:
            pool.map(_make_block, [each for each in (*blocks, notifiers) if not (each / "index").exists()], 1)
        self.files = {}
        self.children = [child for block in blocks for child in self._read(block)]
        self.notifiers = self._read(notifiers)

    def _read(self, block):
        children = [Child(*line.split(",")) for line in (block / "index").read_text().splitlines()]
        for child in children:
            own = f"{block.name}/{child.name}zone"
            self.files[child.name] = "unsigned.zone" if child.kind == "unsigned" else own
        return children


def write_parent(path, children, dead=False):
    with path.open("w") as file:
        file.write(f"{PARENT} {TTL} IN SOA {SOA}\n{PARENT} {TTL} IN NS {FIRST_HOST}\n")
        for number, child in enumerate(children):
            for host in (FIRST_HOST, SILENT_HOST) if dead and has_silent_server(number) else HOSTS:
                file.write(f"{child.name} {TTL} IN NS {host}\n")
            if child.ds:
                file.write(f"{child.name} {TTL} IN DS {child.ds}\n")
    return path


def unserved(count):
    """Delegations of the same mix with no zones behind them, which is enough for an import."""
    for number in range(count):
        name, kind = f"c{number:07}.{PARENT}", kind_of(number)
        ds = "" if kind == "unsigned" else \
            f"{number % 65536} 13 2 {hashlib.sha256(name.encode()).hexdigest().upper()}"
        yield Child(name, kind, ds, ds)


def expected(children, dead=False, rolled=False):
    """By name: the outcome, the reason and the DS set. `rolled` is after the changes have been stored."""
    verdicts = {}
    for number, child in enumerate(children):
        if child.kind in ("unsigned", "secure"):
            verdicts[child.name] = "unchanged", "no-signal", child.ds
        elif child.kind == "in-sync" or rolled:
            verdicts[child.name] = "unchanged", "in-sync", child.wanted
        elif dead and has_silent_server(number):
            verdicts[child.name] = "deferred", "unreachable", child.ds
        else:
            verdicts[child.name] = "update", "", child.wanted
    return verdicts


def questions(child):
    """The types that the rules have each address asked for."""
    return ["CDS", "CDNSKEY"] + ["DNSKEY"] * (child.kind != "unsigned") + ["SOA"] * (child.kind == "rolling")


def signature_checks(child):
    """The distinct ones. A rollover has DNSKEY by both keys, both signals by the old, and SOA by the new."""
    return {"unsigned": 0, "rolling": 5}.get(child.kind, 1)
