"""Domains whose operators, careful or careless, play random stories, for `test_histories.py`.

A story is a generator, and each `yield` ends the domain's part in a round.
"""

import dataclasses
import time

import dns.flags
import dns.rcode

from .zones import DAY, SIGNALS, Key, Zone

DELETE = "delete"
START = int(time.time())
LIFETIME = 14 * DAY  # Of the signatures that `Zone` makes.


@dataclasses.dataclass(frozen=True)
class Fault:
    """How a server fails. None is a timeout, which a busy machine could cause in a sound server too."""

    manner: str  # An RCODE, "no AA", or "TCP", which truncates over UDP and hangs up over TCP.
    types: tuple = ()  # The query types that fail. Empty stands for all.

    def __str__(self):
        return f"{self.manner} for {' and '.join(self.types) or 'all types'}"

    @property
    def is_dead(self):
        """It gives no authoritative or truncated reply, so nothing tells it from a server that is gone."""
        return not self.types and self.manner != "TCP"

    def answer(self, request):
        if self.types and request.type not in self.types:
            return request.send(request.answer())
        if self.manner == "TCP" and request.tcp:
            return request.hang_up()
        reply = request.empty_answer()
        if self.manner == "TCP":
            reply.flags |= dns.flags.TC
        else:
            reply.flags &= ~dns.flags.AA
            reply.set_rcode(dns.rcode.NOERROR if self.manner == "no AA" else dns.rcode.from_text(self.manner))
        request.send(reply)


DEAD = [Fault("REFUSED"), Fault("SERVFAIL"), Fault("no AA")]
AILING = [Fault("SERVFAIL", SIGNALS), Fault("NOTIMP", SIGNALS), Fault("SERVFAIL", ("CDS",)),
          Fault("REFUSED", ("CDNSKEY",)), Fault("SERVFAIL", ("DNSKEY",)), Fault("SERVFAIL", ("SOA",)),
          Fault("SERVFAIL", (*SIGNALS, "DNSKEY")), Fault("TCP"), Fault("TCP", ("DNSKEY",))]


def tags(items):
    """Keys or DS records, in short."""
    return "{" + " ".join(str(each.tag) if isinstance(each, Key) else each.split()[0] for each in items) + "}"


@dataclasses.dataclass(frozen=True)
class Signer:
    """How a provider signs the zone. With no keys it is unsigned."""

    ksks: tuple = ()   # They sign DNSKEY and the signals.
    zsks: tuple = ()   # They sign the rest.
    spare: tuple = ()  # Published, but they sign nothing.
    asks: object = ()  # Keys, or DELETE.
    types: tuple = SIGNALS
    expired: tuple = ()
    expiring: bool = False

    def __str__(self):
        asks = self.asks if self.asks == DELETE else tags(self.asks)
        return (f"KSKs {tags(self.ksks)} ZSKs {tags(self.zsks)} spare {tags(self.spare)} "
                f"{'+'.join(self.types)} {asks}" + "".join(f", {each} expired" for each in self.expired)
                + ", about to expire" * self.expiring)

    def but(self, **changes):
        return dataclasses.replace(self, **changes)

    def edition(self, name, inception):
        zone = Zone(name, ["ns.example.net."], dict.fromkeys(self.ksks + self.zsks + self.spare))
        zone.signers = {**dict.fromkeys(("DNSKEY", *SIGNALS), self.ksks), "NS": (), "SOA": self.zsks,
                        "NSEC": self.zsks}
        zone.expired = set(self.expired)
        zone.inception = int(time.time()) - LIFETIME + 1200 if self.expiring else inception
        if self.asks == DELETE:
            zone.request_deletion()
        else:
            zone.request(*self.asks, types=self.types)
        return zone.edition()


class Domain:
    """`hosts` and `ds` are what the parent holds. `registry` is where the registrant changes them."""

    def __init__(self, name, chance, registry):
        self.name, self.chance, self.registry = name, chance, registry
        self.history, self.tags = [], set()
        self.editions, self.faults = {}, {}  # By host. A former operator keeps its copy.
        self.older, self.stale = [], {}      # Earlier states of `editions`, and those that have come back.
        self.announced = {}                  # By host: the edition whose signals it repeats (RFC 9615).
        self.held, self.careless, self.timers = False, False, []
        self.epoch, self.count = START - 2 * DAY, 0  # An edition's inception is their sum.
        self.hosts = self._some_hosts(registry.hosts)
        self.signer, self.ds = Signer(), []

    def note(self, text):
        self.history.append(f"  round {self.registry.round}: {text}")

    def served(self, host):
        return self.stale.get(host) or self.editions.get(host)

    def ds_of(self, keys):
        return sorted(key.ds(self.name) for key in keys)

    def begin(self, number):
        """The first story is a careful one, so that some change of each kind is certain to be due."""
        opening = (self.roll_by_double_ksk, self.roll_past_dead_server, self.roll_by_double_ds, self.sign,
                   self.unsign)[number % 5]
        if opening != self.sign:
            self.signer = self._new_signer()
            self.ds = self.ds_of(self.signer.ksks)
        self.note(f"is delegated to {self.hosts} with DS {tags(self.ds)}")
        self._deploy(self.signer)
        self._stories = self._live(opening)

    def play(self, calm):
        for due, action in self.timers:
            if due == self.registry.round:
                action()
        self.timers = [timer for timer in self.timers if timer[0] > self.registry.round]
        next(self._stories)
        for odds, mishap in ((0.07, self.fail), (0.07, self.serve_old_answers), (0.01, self.go_on_hold),
                             (0.02, self.mistype_at_parent), (0.02, self.change_through_agent)):
            if not calm and self._happens(odds):
                mishap()

    def _live(self, story):
        while True:
            self.note(f"-- {story.__name__.replace('_', ' ')}{', carelessly' * self.careless}")
            yield from story()
            self.careless = self._happens(0.5)
            if self.ds != self.ds_of(self.signer.ksks):
                story = self.repair
            elif not self.ds:
                story = self.chance.choice([self.sign, self.sign, self.sign_and_move])
            else:
                story = self.chance.choice([
                    self.roll_by_double_ksk, self.roll_by_double_ds, self.roll_algorithm, self.share_signing,
                    self.roll_past_dead_server, self.roll_past_ailing_server, self.move_by_agreement,
                    self.move_abruptly, self.unsign, self.unsign, self.think_better_of_it])

    def _happens(self, odds):
        return self.chance.random() < odds

    def _later(self, most, action):
        self.timers.append((self.registry.round + self.chance.randint(1, most), action))

    def _some_hosts(self, hosts):
        return tuple(sorted(self.chance.sample(hosts, self.chance.choice((2, 2, 3)))))

    def _other_hosts(self):
        return self._some_hosts([host for host in self.registry.hosts if host not in self.hosts])

    def _key(self, algorithm=None, flags=257):
        """Its tag is its own, or a bootstrap would now and then be refused by chance."""
        while (key := Key(algorithm or self.signer.ksks[0].dnskey.algorithm, flags)).tag in self.tags:
            pass
        self.tags.add(key.tag)
        return key

    def _new_signer(self, algorithm=None):
        algorithm = algorithm or self.chance.choice((13, 15))
        return Signer((self._key(algorithm),), (self._key(algorithm, 256),),
                      types=self.chance.choice((SIGNALS, SIGNALS, ("CDS",), ("CDNSKEY",))))

    def _deploy(self, signer, hosts=None):
        self.count += 1
        edition = signer.edition(self.name, self.epoch + self.count)
        edition.number = self.count
        self.note(f"{hosts or self.hosts} serve edition {self.count}: {signer}")
        self.editions.update(dict.fromkeys(hosts or self.hosts, edition))
        return edition

    def _publish(self, **changes):
        """A step of a story. A careless operator may botch it on some or all servers."""
        before, self.signer = self.signer, self.signer.but(**changes)
        self.older.append(dict(self.editions))
        edition = self._deploy(self.signer)
        if self.careless and self.signer.ksks and self._happens(0.5):
            meant = self.signer
            botched = self.chance.choice([
                before, before.but(asks=meant.asks), meant.but(ksks=meant.ksks[:1], spare=meant.ksks[1:]),
                meant.but(ksks=meant.ksks[-1:]), meant.but(zsks=meant.zsks[:1], spare=meant.zsks[1:]),
                meant.but(asks=(self._key(),)), meant.but(expiring=True),
                meant.but(expired=(self.chance.choice(("SOA", "DNSKEY", "CDS")),))])
            self._deploy(botched, self.chance.choice((self.hosts, self.hosts[:1], self.hosts[1:])))
        return edition

    def _wait_for(self, keys, most=3):
        """A careless operator does not always look whether the parent has followed."""
        for _ in range(1 if self.careless and self._happens(0.5) else most):
            yield
            if self.ds == self.ds_of(keys):
                return

    def _break(self, host, fault, rounds):
        def mend():
            if self.faults.pop(host, None):
                self.note(f"{host} works again")
        self.note(f"{host} fails: {fault}")
        self.faults[host] = fault
        self.timers.append((self.registry.round + rounds, mend))

    def roll_by_double_ksk(self):
        new = (self._key(),)
        self._publish(ksks=self.signer.ksks + new, asks=new)
        yield from self._wait_for(new)
        self._publish(ksks=new, asks=self.chance.choice((new, ())))
        yield

    def roll_by_double_ds(self):
        new = (self._key(),)
        self._publish(asks=self.signer.ksks + new)
        yield from self._wait_for(self.signer.asks)
        self._publish(ksks=new, asks=new)
        yield from self._wait_for(new)

    def roll_algorithm(self):
        old = self.signer
        new = self._new_signer(15 if old.ksks[0].dnskey.algorithm == 13 else 13)
        for asks in self.chance.choice(([new.ksks], [old.ksks + new.ksks, new.ksks])):
            self._publish(ksks=old.ksks + new.ksks, zsks=old.zsks + new.zsks, asks=asks)
            yield from self._wait_for(asks)
        self._publish(ksks=new.ksks, zsks=new.zsks)
        yield

    def roll_past_dead_server(self, faults=DEAD):
        """A secondary has lost touch with its primary, and misses the new key."""
        new, lost = (self._key(),), self.hosts[-1]
        self._break(lost, self.chance.choice(faults), 3)
        self.signer = self.signer.but(ksks=self.signer.ksks + new, asks=new)
        self._deploy(self.signer, self.hosts[:-1])
        yield from self._wait_for(new)
        self._publish()
        yield from self._wait_for(new)
        self._publish(ksks=new)

    def roll_past_ailing_server(self):
        yield from self.roll_past_dead_server(AILING)

    def think_better_of_it(self):
        """A request is withdrawn before the agent has seen it, and may come back as an old answer."""
        kept = self.signer.ksks
        new = (self._key(),)
        self._publish(**self.chance.choice(({"asks": DELETE}, {"ksks": kept + new, "asks": new})))
        self._publish(ksks=kept, asks=kept)
        yield
        self.serve_old_answers(self.older[-1])
        yield

    def share_signing(self):
        """RFC 8901 model 2. Later the first provider asks for its own key alone, while the second objects."""
        first, second = self.signer, self._new_signer(self.signer.ksks[0].dnskey.algorithm)
        both, ours, theirs = first.ksks + second.ksks, self.hosts[:-1], self.hosts[-1:]
        self._publish(asks=both, spare=second.zsks)
        yield from self._wait_for(both)
        self._deploy(second.but(asks=both, spare=first.zsks, types=first.types), theirs)
        yield
        self._deploy(self.signer.but(asks=first.ksks), ours)
        yield
        if self._happens(0.7):
            self._break(theirs[0], self.chance.choice(DEAD + DEAD + AILING), 3)
            yield from self._wait_for(first.ksks)
        self._publish(asks=first.ksks, spare=())
        yield from self._wait_for(first.ksks)

    def move_by_agreement(self):
        new, hosts = self._new_signer(self.signer.ksks[0].dnskey.algorithm), self._other_hosts()
        self._publish(asks=self.signer.ksks + new.ksks, spare=new.zsks)
        yield from self._wait_for(self.signer.asks)
        # The operator that is left goes on to ask for its own key alone.
        self._deploy(self.signer.but(asks=self.signer.ksks, spare=()))
        self._move(hosts, new.but(asks=new.ksks))
        yield from self._wait_for(new.ksks, most=5)

    def move_abruptly(self):
        """The operator that is left is in the middle of a rollover."""
        new = (self._key(),)
        self._publish(ksks=self.signer.ksks + new, asks=new)
        if self._happens(0.5):
            yield
        self._move(self._other_hosts(), self.chance.choice((Signer(), self._new_signer())))
        self.registry.set_at_parent(self, self.ds_of(self.signer.ksks))
        yield

    def _move(self, hosts, signer):
        """Each operator's signer dates its signatures in its own way."""
        self.epoch = START - self.chance.randint(1, 5) * DAY
        self.signer, self.older = signer, []
        self._deploy(signer, hosts)
        self.registry.move(self, hosts)

    def _ask_for_first_ds(self):
        self.signer = self._new_signer()
        edition = self._publish(asks=self.signer.ksks)
        self.announced = dict.fromkeys(self.hosts[1:] if self.careless and self._happens(0.1) else self.hosts,
                                       edition)

    def sign(self):
        self._ask_for_first_ds()
        if self.careless and self._happens(0.3):
            self._deploy(self.signer.but(zsks=(self._key(flags=256),)), self.hosts[-1:])
        if self.careless and self._happens(0.3):
            self.go_on_hold()
        yield from self._wait_for(self.signer.ksks)
        self._publish()
        yield from self._wait_for(self.signer.ksks, most=1)
        self.announced = {}

    def sign_and_move(self):
        """It moves to an operator that does not sign, just as the last one asks for a first DS set."""
        self._ask_for_first_ds()
        if self._happens(0.3):
            yield
        self._move(self._other_hosts(), Signer())
        yield
        yield
        self.announced = {}

    def unsign(self):
        self._publish(asks=DELETE)
        yield from self._wait_for(())
        self._publish(ksks=(), zsks=(), spare=(), asks=())
        yield

    def repair(self):
        self._publish(asks=self.signer.ksks)
        yield
        if self.ds != (wanted := self.ds_of(self.signer.ksks)):
            self.chance.choice((self.registry.set_at_parent, self.registry.set_by_sql))(self, wanted)
            yield

    def fail(self):
        host, fault = self.chance.choice(self.hosts), self.chance.choice(DEAD + AILING)
        self._break(host, fault, self.chance.randint(1, 4))

    def serve_old_answers(self, editions=None):
        def end():
            self.note("the old answers have gone")
            self.stale = {}
        if self.older:
            editions = editions or self.chance.choice(self.older[-4:])
            hosts = self.chance.choice((self.hosts, self.hosts, self.hosts[:1]))
            self.stale = {host: editions[host] for host in hosts}
            self.note("old answers come back: " + ", ".join(
                f"{host} serves edition {edition.number}" for host, edition in self.stale.items()))
            self._later(2, end)

    def go_on_hold(self):
        if not self.held:
            self.registry.hold(self, True)
            self._later(4, lambda: self.registry.hold(self, False))

    def mistype_at_parent(self):
        """It is mended in the next round, but a zone file has caught it by then."""
        right = self.ds
        self.registry.set_at_parent(self, self.ds_of([self._key(13)]))
        self._later(1, lambda: self.registry.set_at_parent(self, right))

    def change_through_agent(self):
        wrong = self.ds_of([self._key(13)])
        for words in self.chance.choice((
                [("set", *(self.ds_of(self.signer.ksks) or wrong))], [("remove",)], [("rollback",)],
                [("rollback", "--force")], [("set", *wrong, "--force"), ("rollback",)])):
            self.registry.ds_command(self, *words)
