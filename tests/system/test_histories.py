"""Random histories of many domains, played through the program, PostgreSQL and a primary that takes updates.

In each round the operators act, the registry may import a zone file or restore a backup, and the agent scans
every domain once. Nothing else moves while the agent runs, so the oracle knows what it could see.
"""

import collections
import os
import random
import time

import dns.query
import dns.rcode
import dns.rdatatype
import dns.tsig
import dns.update
import pytest

from harness import sessions
from harness.operators import Domain, tags
from harness.oracle import Oracle, Scan, describe, signals
from harness.postgres import Database
from harness.primaries import KEY_NAME, KnotPrimary, ds_text
from harness.process import DEADLINE, until
from harness.released import rows
from harness.scripted import honest
from harness.stored import age_streaks, array
from harness.world import PARENT
from harness.zones import DAY, SIGNALS

DOMAINS, HOSTS, CALM_ROUNDS, RESTORE_EVERY = 50, 6, 2, 9
ROUNDS = int(os.environ.get("CDSAGENT_ROUNDS") or 20)
MANUAL = ("manual", "sql")

Stored = collections.namedtuple("Stored", "hosts ds suspended held")


class Parent(KnotPrimary):
    """It takes updates of NS records too, and its journal keeps every step."""

    def configuration(self):
        return (super().configuration().replace("[DS]", "[DS, NS]")
                .replace("zonefile-sync: -1", "zonefile-sync: -1\n    journal-max-depth: 100000"))

    def write(self, domains):
        update = dns.update.UpdateMessage(self.zone, keyring=dns.tsig.Key(KEY_NAME, self.secret))
        for domain in domains:
            for rdtype, records in (("DS", domain.ds), ("NS", map(full_name, domain.hosts))):
                update.delete(domain.name, rdtype)
                for record in () if domain.held else records:
                    update.add(domain.name, 3600, rdtype, record)
        assert dns.query.tcp(update, self.address, timeout=DEADLINE).rcode() == dns.rcode.NOERROR

    def steps(self, since):
        """For each update after that serial, by name: the DS records that it removed and added."""
        messages = dns.query.xfr(self.address, self.zone, "IXFR", serial=since, relativize=False,
                                 lifetime=DEADLINE)
        steps, side = [], 1
        for rrset in [rrset for message in messages for rrset in message.answer][1:-1]:
            if rrset.rdtype == dns.rdatatype.SOA:
                side = 1 - side
                steps += [] if side else [collections.defaultdict(lambda: (set(), set()))]
            else:
                steps[-1][str(rrset.name)][side].update(map(ds_text, rrset))
        return [(name, *sides) for step in steps for name, sides in step.items()]


def full_name(host):
    return f"{host}.example.net."


class Registry:
    """The parent and its agent. All that the agent does is checked, and `faults` has what was wrong."""

    def __init__(self, world, agent, database, chance):
        self.world, self.agent, self.database, self.chance = world, agent, database, chance
        self.backup = database.cluster.create_database(empty=True)
        self.round, self.faults, self.tally = 0, {}, collections.Counter()
        self.hosts = [f"s{number + 1}" for number in range(HOSTS)]
        self.servers = {host: world.scripted(self._script(host)).server for host in self.hosts}
        self.domains, self.oracles = {}, collections.defaultdict(Oracle)
        for number in range(DOMAINS):
            domain = Domain(f"d{number}.{PARENT}", random.Random(chance.random()), self)
            self.domains[domain.name] = domain
            domain.begin(number)
        self.parent = Parent(agent.folder / "primary", "127.53.9.1", PARENT, self._zone_text(1))
        self.reachable, self.files, self.announced, self.edited = True, [], None, set()
        self.stored, self.waiting = {}, []  # Waiting are the changes that may yet be sent to the parent.
        self.queued, self.changes = set(), {}
        self.last_id = self.read_id = 0  # The highest change id ever, and in the database as it is now.
        self._import(self._zone_text(1))

    def _script(self, host):
        def script(request):
            domain = self.domains.get(request.name)
            fault = domain and domain.faults.get(host)
            (fault.answer if fault else honest)(request)
        return script

    def _zone_text(self, serial):
        lines = [f"$ORIGIN {PARENT}", "$TTL 3600", f"@ SOA ns.example.net. . {serial} 7200 900 86400 60",
                 "@ NS ns.example.net."]
        for domain in (domain for domain in self.domains.values() if not domain.held):
            lines += [f"{domain.name} NS {full_name(host)}" for host in domain.hosts]
            lines += [f"{domain.name} DS {record}" for record in domain.ds]
        return "\n".join(lines) + "\n"

    def _serial(self):
        """Edits by hand reach the primary together, since it is slow to take each update."""
        if self.edited:
            self.parent.write(self.edited)
            self.edited = set()
        return self.parent.serial()

    def _fault(self, domain, kind, detail=""):
        domain.note(f"FAULT: {kind} {detail}")
        self.faults.setdefault(kind, "\n".join([f"{domain.name}: {kind}", *domain.history]))

    def _note_all(self, text):
        for domain in self.domains.values():
            domain.note(text)

    # What registrants do.

    def set_at_parent(self, domain, ds):
        domain.note(f"the DS set is changed by hand at the parent, to {tags(ds)}")
        domain.ds = ds
        self.edited.add(domain)

    def move(self, domain, hosts):
        domain.note(f"the parent delegates to {hosts}")
        domain.hosts = hosts
        self.edited.add(domain)

    def hold(self, domain, held):
        domain.note("is put on hold" if held else "is no longer on hold")
        domain.held = held
        self.edited.add(domain)
        self._tell_of_holds([domain])

    def set_by_sql(self, domain, ds):
        domain.note(f"set_ds {tags(ds)}")
        self.database.sql(f"SELECT cdsagent.set_ds(domain, {array(ds)}) FROM cdsagent.delegations "
                          f"WHERE domain = '{domain.name}'")
        self._read_store()

    def ds_command(self, domain, verb, *words):
        self._serve()
        domain.note(f"ds {verb} {' '.join(word.split()[0] for word in words)}")
        if self._run("ds", verb, domain.name, *words).process.returncode:
            domain.note("which is refused")

    # What the registry does.

    def _tell_of_holds(self, domains):
        self.database.sql("".join(
            f"SELECT cdsagent.set_statuses(domain, {array(['serverHold'] * domain.held)}) "
            f"FROM cdsagent.delegations WHERE domain = '{domain.name}';" for domain in domains))
        self._read_store()

    def _import(self, text, *options, insist=True):
        """A file that is refused for its age, or for removing too much, may be forced in."""
        path, before = self.agent.folder / "parent.zone", self.stored
        path.write_text(text)
        run = self._run("import", path, *options)
        if run.process.returncode:
            assert "--force" in run.stderr, run.stderr
            self._note_all(f"the file is refused{', and forced in' * insist}")
            if insist:
                self._run("import", path, *options, "--force").finish()
        for name in before.keys() - self.stored.keys():
            if before[name].held:
                self._fault(self.domains[name], "an import removed a name that is on hold")

    def _import_some_file(self):
        self.files.append((self.round, self._zone_text(self._serial())))
        age = self.chance.choice((0, 0, 0, 0, 1, 1, self.chance.randint(2, 12), None, None))
        if age is not None:
            made, text = self.files[-1 - min(age, len(self.files) - 1)]
            self._note_all(f"the zone file of round {made} is imported")
            self._import(text, insist=age == 0 or self.chance.random() < 0.3)

    def _copy_database(self, source, target):
        sessions.close_all()
        cluster = Database(self.database.cluster, "postgres")
        until(lambda: not cluster.sql(f"SELECT 1 FROM pg_stat_activity WHERE datname = '{source}' "
                                      "AND backend_type = 'client backend'"), "the sessions to end")
        cluster.sql(f"DROP DATABASE {target} WITH (FORCE)")
        cluster.sql(f"CREATE DATABASE {target} TEMPLATE {source}")

    def _restore(self):
        """The steps of the manual. Nothing that the backup had yet to send may be sent."""
        self._note_all("the backup is restored, and the zone as it is now is imported")
        self._copy_database(self.backup.name, self.database.name)
        self.read_id = int(self.database.sql("SELECT max(id) FROM cdsagent.changes")[0])
        self.waiting = []
        for oracle in self.oracles.values():
            oracle.forget()
        self._read_store()
        before = self.stored
        self._import(self._zone_text(self._serial()), "--after-restore")
        self._tell_of_holds(self.domains.values())
        for name, stored in self.stored.items():
            domain = self.domains[name]
            if not domain.held and stored.ds != domain.ds:
                self._fault(domain, "after a restore the store differs from the parent")
            if stored.suspended and name in before and not before[name].suspended:
                self._fault(domain, "a restore suspended automation")
        self.tally["restore"] += 1

    # The agent, and the checks on it.

    def _announce(self):
        announced = {(f"_dsboot.{name}_signal.{full_name(host)}", rdtype): records
                     for name, domain in self.domains.items() for host, edition in domain.announced.items()
                     for rdtype, records in zip(SIGNALS, signals(edition))}
        if announced != self.announced:
            for key in {*announced, *(self.announced or ())}:
                self.world.zones["example.net."].set(*key, announced.get(key, ()))
            self.announced = announced
            self.world.publish()

    def _serve(self):
        for host, server in self.servers.items():
            server.load(filter(None, (domain.served(host) for domain in self.domains.values())))
            server.requests.clear()

    def _run(self, *arguments, scans=None):
        """A primary that is out of reach is one that this run is not told of, so its queue only grows."""
        serial, began = self._serial(), time.time()
        run = self.agent.start(*arguments, **(self.parent.settings if self.reachable else {}))
        until(lambda: not run.running, "cdsagent to end")
        run.finish(1 if run.process.returncode == 1 and not scans else 0)
        self._read_store(scans, began, self.parent.steps(serial))
        return run

    def _read_store(self, scans=None, began=None, steps=()):
        before, changes = self.stored, collections.defaultdict(list)
        self.stored = {
            row["domain"]: Stored(tuple(host.partition(".")[0] for host in row["name_servers"]), row["ds"],
                                  row["suspended"], "serverHold" in row["statuses"])
            for row in rows(self.database, "(SELECT domain, name_servers, ds, suspended, statuses "
                                           "FROM cdsagent.delegations)")}
        for change in rows(self.database, f"(SELECT * FROM cdsagent.changes WHERE change <> 'ttl' AND "
                                          f"id > {self.read_id} ORDER BY id)"):
            changes[change["domain"]].append(change)
            self._check_change(change, before.get(change["domain"]), scans, began)
        for step in steps:
            self._check_update(*step)
        undelivered = rows(self.database, "(SELECT id, domain FROM cdsagent.undelivered)")
        ids, self.queued = ({row[key] for row in undelivered} for key in ("id", "domain"))
        self.waiting = [change for change in self.waiting if change["id"] in ids]
        for name, was in before.items():
            now, made = self.stored.get(name), changes[name]
            if (not now or now.hosts != was.hosts or any(each["channel"] != "automation" for each in made)
                    or now.ds != (made[-1]["ds"] if made else was.ds) or was.suspended):
                self.oracles[name].forget()
            elif scans:
                self.oracles[name].learn(scans[name], now.ds, time.time())
        self.changes = changes

    def _check_change(self, change, stored, scans, began):
        domain, channel = self.domains[change["domain"]], change["channel"]
        domain.note(f"the store goes from {describe(change['ds_before'], change['ds'])} ({channel})")
        if change["id"] <= self.last_id:
            self._fault(domain, "a change id went back")
        self.last_id, self.read_id = max(self.last_id, change["id"]), change["id"]
        if channel in (*MANUAL, "automation"):
            self.waiting.append({**change, "hosts": stored.hosts})
        oracle = self.oracles[domain.name]
        if channel != "automation":
            return oracle.forget()
        scan = scans[domain.name]
        self.tally["passed over"] += not scan.all_heard
        if objection := oracle.objection_to(scan, stored, change["ds_before"], change["ds"], began):
            self._fault(domain, objection)

    def _check_update(self, name, removed, added):
        """The parent may get a manual change, or an automated one for the servers that it delegates to."""
        domain = self.domains[name]
        before, domain.ds = domain.ds, sorted(set(domain.ds) - removed | added)
        if domain.ds == before:
            return
        domain.note(f"the agent updates the parent from {describe(before, domain.ds)}")
        causes = [change for change in self.waiting if (change["domain"], change["ds"]) == (name, domain.ds)]
        if not causes:
            self._fault(domain, "the parent got a set that an import or a backup had brought")
        elif not any(change["channel"] in MANUAL or change["hosts"] == domain.hosts for change in causes):
            self._fault(domain, "the parent got an automated change for servers that were not asked")
        elif causes[0]["channel"] == "automation":
            self.tally[causes[0]["change"]] += 1

    def _scan_all(self):
        self._announce()
        self._serve()
        before, queued = self.stored, self.queued
        scans = {name: Scan(self.domains[name], stored) for name, stored in before.items()}
        in_step = {name for name, stored in before.items() if not self.domains[name].held
                   and (stored.hosts, stored.ds) == (self.domains[name].hosts, self.domains[name].ds)}
        for name, scan in scans.items():
            self.oracles[name].expect(scan)
        self.database.sql("SELECT cdsagent.request_rescan(domain) FROM cdsagent.delegations")
        self._run("run", "--once", scans=scans)
        for row in rows(self.database, "(SELECT domain, outcome, reason, detail FROM cdsagent.delegations)"):
            name, domain = row["domain"], self.domains[row["domain"]]
            domain.note(f"verdict: {row['outcome']} {row['reason'] or ''}")
            self.tally[row["reason"] or "accepted"] += 1
            oracle, scan = self.oracles[name], scans[name]
            oracle.unheard |= set(scan.hosts) - set(scan.heard)
            # A queued update may meet a conflict, and so void the scan.
            if name in queued or (due := oracle.due(scan, before[name], time.time())) is None:
                continue
            self.tally["due"] += 1
            if due not in [change["ds"] for change in self.changes[name]]:
                self._fault(domain, "a sound request was not carried out", row["detail"])
            elif self.reachable and name in in_step and domain.ds != due:
                self._fault(domain, "a change did not reach the parent")
        age_streaks(self.database, DAY)

    def play_round(self):
        self.round += 1
        calm = self.round <= CALM_ROUNDS
        self.reachable = calm or self.chance.random() > 0.15
        if not self.reachable:
            self._note_all("the agent cannot reach the parent")
        for domain in self.domains.values():
            domain.play(calm)
        if self.round % RESTORE_EVERY == 0:
            self._restore()
        elif not calm:
            self._import_some_file()
        self._scan_all()
        if self.round % RESTORE_EVERY == 4:
            self._note_all("the database is backed up")
            self._copy_database(self.database.name, self.backup.name)


def test_no_history_leads_to_a_harmful_change_and_sound_requests_are_met(world, agent, database, chance):
    agent.settings.update(retry_schedule="5m", timeout="5s", reports="no")
    registry = Registry(world, agent, database, chance)
    for _ in range(ROUNDS):
        registry.play_round()
    print(f"{DOMAINS} domains in {ROUNDS} rounds: {dict(registry.tally.most_common())}")
    if registry.faults:
        pytest.fail("\n\n".join(["Faults: " + "; ".join(registry.faults), *registry.faults.values()]), False)
    for kind in ("update", "bootstrap", "delete", "passed over"):
        assert registry.tally[kind] >= DOMAINS // 5, kind
