"""Keys and editable zones. Signing uses dnspython, which shares no DNS code with the agent."""

import copy
import itertools
import time

import dns.dnssec
import dns.name
import dns.rrset
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, rsa

TTL = 3600
DAY = 86400
SIGNALS = ("CDS", "CDNSKEY")
DELETE = {"CDS": "0 0 0 00", "CDNSKEY": "0 3 0 AA=="}  # RFC 8078 section 4

_serials = itertools.count(1)


def _private_key(algorithm):
    if algorithm in (5, 7, 8, 10):
        return rsa.generate_private_key(65537, 1024)
    if algorithm in (13, 14):
        return ec.generate_private_key(ec.SECP256R1() if algorithm == 13 else ec.SECP384R1())
    return {15: ed25519.Ed25519PrivateKey, 16: ed448.Ed448PrivateKey}[algorithm].generate()


class Key:
    def __init__(self, algorithm=13, flags=257):
        self.private = _private_key(algorithm)
        self.dnskey = dns.dnssec.make_dnskey(self.private.public_key(), algorithm, flags)
        self.tag = dns.dnssec.key_id(self.dnskey)

    def __repr__(self):
        return self.dnskey.to_text(chunksize=0)

    def __deepcopy__(self, memo):
        return self

    def ds(self, owner, digest="SHA256"):
        """The DS data, spelt as in a verdict."""
        record = dns.dnssec.make_ds(owner, self.dnskey, digest, policy=dns.dnssec.allow_all_policy)
        return record.to_text(chunksize=0).upper()


class Zone:
    """Change the attributes freely; the next `World.publish` signs and serves the result."""

    def __init__(self, name, hosts, keys=()):
        self.name = name
        self.keys = list(keys)  # Published in DNSKEY. Each signs everything, unless `signers` says otherwise.
        self.signers = {}       # Type -> the keys that sign it.
        self.expired = set()    # Types whose signatures have run out.
        self.inception = None   # Of all other signatures, in Unix seconds. None is a day before signing.
        self.inceptions = {}    # Type -> an inception of its own.
        self.nsec3 = False
        self.rname = "hostmaster.example."
        self.records = {}
        self.set(name, "NS", hosts)
        self._edition = None

    def set(self, owner, rdtype, rdatas):
        """Replace an RRset. An empty list removes it."""
        self.records[owner, rdtype] = [str(rdata) for rdata in rdatas]

    def request(self, *keys, types=SIGNALS):
        """Ask the parent for these keys."""
        self.set(self.name, "CDS", [key.ds(self.name) for key in keys if "CDS" in types])
        self.set(self.name, "CDNSKEY", keys if "CDNSKEY" in types else [])

    def request_deletion(self):
        for rdtype in SIGNALS:
            self.set(self.name, rdtype, [DELETE[rdtype]])

    def copy(self):
        twin = copy.copy(self)
        twin._edition = None
        return copy.deepcopy(twin)

    def edition(self):
        """The zone as it now stands. It is signed again, under a new serial, only after a change."""
        state = repr((self.keys, self.signers, self.expired, self.inception, self.inceptions, self.nsec3,
                      self.rname, self.records))
        if self._edition is None or self._edition[0] != state:
            self._edition = state, Edition(self)
        return self._edition[1]


class Edition:
    """A signed snapshot of a zone."""

    def __init__(self, zone):
        self.name, self.serial = zone.name, next(_serials)
        self.apex = dns.name.from_text(zone.name)
        self.rrsets, self.signatures = {}, {}
        primary = zone.records[zone.name, "NS"][0]
        self._add(self.apex, "SOA", [f"{primary} {zone.rname} {self.serial} 7200 900 1209600 {TTL}"])
        self._add(self.apex, "DNSKEY", [str(key) for key in zone.keys])
        for (owner, rdtype), rdatas in zone.records.items():
            self._add(dns.name.from_text(owner), rdtype, rdatas)
        if zone.keys:
            self._sign(zone)

    def text(self):
        return "".join(f"{rrset}\n" for rrset in (*self.rrsets.values(), *self.signatures.values()))

    def find(self, owner, rdtype):
        """Copies of an RRset and of its signatures, or nothing."""
        return [table[owner, rdtype].copy() for table in (self.rrsets, self.signatures)
                if (owner, rdtype) in table]

    def _add(self, owner, rdtype, rdatas):
        if rdatas:
            self.rrsets[owner, rdtype] = dns.rrset.from_text_list(owner, TTL, "IN", rdtype, rdatas)

    def _sign(self, zone):
        if zone.nsec3:
            self._add(self.apex, "NSEC3PARAM", ["1 0 0 -"])
        cuts = {owner for owner, rdtype in self.rrsets if rdtype == "NS" and owner != self.apex}
        # RFC 4035 section 2.2: glue and the NS records of a delegation are not signed.
        types = {}
        for owner, rdtype in self.rrsets:
            if rdtype in ("NS", "DS") or not any(owner.is_subdomain(cut) for cut in cuts):
                types.setdefault(owner, []).append(rdtype)
        denials = self._nsec3_chain(types) if zone.nsec3 else self._nsec_chain(types)
        signed = [(owner, rdtype) for owner in types for rdtype in types[owner]
                  if not (rdtype == "NS" and owner in cuts)]
        for owner, rdtype in signed + denials:
            now = int(time.time())
            start = now - 30 * DAY if rdtype in zone.expired else zone.inception or now - DAY
            start = zone.inceptions.get(rdtype, start)
            rrsigs = [dns.dnssec.sign(self.rrsets[owner, rdtype], key.private, self.apex, key.dnskey,
                                      inception=start, expiration=start + 14 * DAY)
                      for key in zone.signers.get(rdtype, zone.keys)]
            if rrsigs:
                self.signatures[owner, rdtype] = dns.rrset.from_rdata_list(owner, TTL, rrsigs)

    def _nsec_chain(self, types):
        owners = sorted(types)
        for owner, following in zip(owners, owners[1:] + owners[:1]):
            self._add(owner, "NSEC", [f"{following} RRSIG NSEC {' '.join(types[owner])}"])
        return [(owner, "NSEC") for owner in owners]

    def _nsec3_chain(self, types):
        """Enough for a child zone: no empty non-terminals, no delegations."""
        hashed = {dns.dnssec.nsec3_hash(owner, None, 0, 1): types[owner] for owner in types}
        labels = sorted(hashed)
        owners = [dns.name.from_text(label, self.apex) for label in labels]
        for owner, label, following in zip(owners, labels, labels[1:] + labels[:1]):
            self._add(owner, "NSEC3", [f"1 0 0 - {following} RRSIG {' '.join(hashed[label])}"])
        return [(owner, "NSEC3") for owner in owners]
