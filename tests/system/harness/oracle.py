"""What the agent may do and what it must do, worked out with dnspython and none of the agent's code.

Between the two lies what the rules leave open, or what this model does not follow; nothing is asserted there.
"""

import collections
import functools

import dns.dnssec

from .operators import DELETE, tags
from .zones import SIGNALS

HOUR = 3600


def _records(edition, rdtype):
    return list(edition.rrsets.get((edition.apex, rdtype), ()))


def inception(edition):
    """That of its signatures, which is the same for all that have not expired. It is 0 if there are none."""
    return max((rrsig.inception for rrset in edition.signatures.values() for rrsig in rrset), default=0)


def _ds(edition, dnskey):
    return dns.dnssec.make_ds(edition.apex, dnskey, "SHA256").to_text(chunksize=0).upper()


@functools.lru_cache(maxsize=1 << 14)
def _signers(edition, rdtype, keyed):
    """The keys of the edition `keyed` that sign an RRset: each one's DS record, and its signature."""
    found = []
    for rrsig in edition.signatures.get((edition.apex, rdtype), ()):
        for dnskey in _records(keyed, "DNSKEY"):
            try:
                dns.dnssec.validate_rrsig(edition.rrsets[edition.apex, rdtype], rrsig,
                                          {edition.apex: dns.rdataset.from_rdata(0, dnskey)},
                                          now=rrsig.inception)
                found.append((_ds(keyed, dnskey), rrsig))
            except dns.dnssec.ValidationFailure:
                pass
    return found


def is_signed(edition, rdtype, at, ds=None, algorithm=None, keyed=None):
    return any(rrsig.inception <= at <= rrsig.expiration and (ds is None or record in ds)
               and algorithm in (None, rrsig.algorithm)
               for record, rrsig in _signers(edition, rdtype, keyed or edition))


def validates(edition, ds, at):
    """For a resolver that knows only one algorithm of the DS set, whichever that is."""
    return all(is_signed(edition, "DNSKEY", at, ds, algorithm)
               and is_signed(edition, "SOA", at, algorithm=algorithm)
               for algorithm in {int(record.split()[1]) for record in ds})


def suits_first_ds(editions, ds, at):
    """For the next hour, and for a resolver that has DNSKEY from one server and the SOA from another."""
    return all(validates(edition, ds, at + HOUR) and is_signed(edition, "SOA", at + HOUR, keyed=other)
               for edition in editions for other in editions)


@functools.lru_cache(maxsize=1 << 12)
def signals(edition):
    return tuple(frozenset(_records(edition, rdtype)) for rdtype in SIGNALS)


def _agreed(editions):
    stances = set(map(signals, editions))
    return stances.pop() if len(stances) == 1 else None


def request(edition):
    """The DS set that an edition asks for, DELETE, or None."""
    cds, cdnskey = signals(edition)
    if any(record.algorithm == 0 for record in cds | cdnskey):
        return DELETE
    return sorted({record.to_text(chunksize=0).upper() for record in cds}
                  | {_ds(edition, dnskey) for dnskey in cdnskey}) or None


def is_authenticated(edition, ds, at):
    return is_signed(edition, "DNSKEY", at, ds) and all(
        is_signed(edition, rdtype, at, ds) if records else is_signed(edition, "NSEC", at)
        for rdtype, records in zip(SIGNALS, signals(edition)))


class Scan:
    """What the servers of a stored delegation have to say at one moment."""

    def __init__(self, domain, stored):
        self.hosts, self.ds = stored.hosts, stored.ds
        self.editions = {host: domain.served(host) for host in self.hosts}
        faults = domain.faults
        self.heard = {host: edition for host, edition in self.editions.items() if host not in faults}
        self.alive = {host: edition for host, edition in self.editions.items()
                      if host not in faults or not faults[host].is_dead}
        self.all_heard = len(self.heard) == len(self.hosts)
        self.signals = _agreed(self.heard.values())
        self.request = request(next(iter(self.heard.values()))) if self.signals else None
        self.wanted = [] if self.request == DELETE else self.request
        self.signed_at = min(map(inception, self.heard.values()), default=0)
        self.vouched = all(host in domain.announced and signals(domain.announced[host]) == self.signals
                           for host in self.hosts)

    def opposed_by(self, host):
        """The signals of all the others, if one of them is heard and this server is not known to agree.

        A server that fails only some query types may have given its signals, so it counts here.
        """
        others = _agreed(edition for other, edition in self.alive.items() if other != host)
        agrees = host in self.alive and signals(self.alive[host]) == others
        return others if self.heard.keys() - {host} and not agrees else None

    def is_authenticated(self, at):
        return all(is_authenticated(edition, self.ds, at) for edition in self.heard.values())


class Oracle:
    """For one domain. It remembers no more than the agent certainly does, and forgets sooner."""

    def __init__(self):
        self.newest = collections.defaultdict(int)  # By NS set: the replay mark is no later than this.
        self.unheard = set()                        # The servers that a scan has failed to hear.
        self.forget()

    def forget(self):
        self.mark = 0         # The replay mark is no earlier than this.
        self.objections = {}  # By server: the signals of the others, from which it was heard to differ.

    def objection_to(self, scan, stored, ds_before, ds, at):
        """Why an automated change must not have been made, or None."""
        if stored.suspended and ds_before == stored.ds:
            return "automation was suspended"
        if scan.wanted != ds:
            return "not every server that was heard asks for it"
        if not all(validates(edition, ds, at) for edition in scan.heard.values()):
            return "a server that was heard does not validate under it"
        if not all(validates(edition, ds, at) for edition in scan.alive.values()):
            return "a server that was passed over is alive, and does not validate under it"
        if not ds_before:
            return self._objection_to_bootstrap(scan, stored, at)
        if not all(is_authenticated(edition, ds_before, at) for edition in scan.heard.values()):
            return "the request is not authenticated"
        if set(scan.hosts) - set(scan.heard) - self.unheard:
            return "a server was passed over without a retry"
        if any(host not in scan.heard and others == scan.signals for host, others in self.objections.items()):
            return "a server was passed over whose last word was no"
        if scan.signed_at < self.mark:
            return "the request is older than one that the agent has seen"
        return None

    @staticmethod
    def _objection_to_bootstrap(scan, stored, at):
        if not scan.all_heard or not scan.vouched:
            return "a first DS set lacks the word of a server or of the operator"
        if stored.held:
            return "a domain on hold got a first DS set"
        if not suits_first_ds(scan.heard.values(), scan.wanted, at):
            return "a first DS set fails within the hour, or with keys and SOA from different servers"
        return None

    def due(self, scan, stored, at):
        """The DS set that no rule stands against, or None."""
        editions = scan.heard.values()
        if (stored.suspended or not scan.all_heard or scan.wanted in (None, scan.ds)
                or scan.signed_at < self.newest[scan.hosts]
                or not all(validates(edition, scan.wanted, at) for edition in editions)):
            return None
        sound = scan.is_authenticated(at) if scan.ds else not self._objection_to_bootstrap(scan, stored, at)
        return scan.wanted if sound else None

    def expect(self, scan):
        """Before each scan, since one that was voided may yet have been repeated."""
        self.newest[scan.hosts] = max(self.newest[scan.hosts], scan.signed_at)

    def learn(self, scan, ds_after, at):
        """After a scan that nothing else interfered with."""
        if scan.all_heard and scan.ds and scan.wanted == ds_after and scan.is_authenticated(at):
            self.mark = max(self.mark, scan.signed_at) if ds_after else 0
        self.objections = {host: others for host in scan.hosts
                           if scan.ds == ds_after and (others := scan.opposed_by(host))
                           and (host in scan.heard or self.objections.get(host) == others)}


def describe(before, after):
    return f"{tags(before)} to {tags(after)}"
