"""The daemon's memory and descriptors over a long run, in which its database keeps restarting."""

import contextlib
import itertools
import os
import re
import signal
import statistics
import time
import types
from pathlib import Path

import dns.query

from harness import epp_commands, notifying
from harness.epp import EppServer
from harness.following import Bind, apex, delegated
from harness.namespace import SCRATCH
from harness.process import until
from harness.serving import Client
from harness.alerts import MailServer, Portal
from harness.web import Site
from stage import say

ADDRESS, PRIMARY, SECONDARY = "127.54.2.3", "127.54.2.4", "127.54.2.5"
REGISTRAR, FOLLOWED = "soak", "followed."
COUNT, SWEEP = 20000, "10s"
ROUND_SECONDS, OUTAGE_SECONDS, READING_SECONDS = 20, 2, 4
ROLLING, NOTIFICATIONS = 20, 500  # In each round.
# What a reading holds, and by what factor each may exceed the first minute's.
FIGURES = ("memory", "MiB", 1.05), ("descriptors", "", 1), ("threads", "", 1)


class _Traffic:
    """A round of work for each listener and receiver. Every answer is checked."""

    def __init__(self, stage, undo, database):
        self.database, self.rounds = database, 0
        self.swept = stage.world.children[:min(COUNT, stage.options.count)]
        self._notifying = itertools.cycle(self.swept)
        self._rolling = itertools.cycle(stage.world.notifiers)
        everyone = self.swept + stage.world.notifiers
        stage.load(database, stage.parent(everyone), added=len(everyone))
        database.rows(f"SELECT cdsagent.set_registrar(domain, '{REGISTRAR}'), "
                      "cdsagent.set_contacts(domain, 'tech@' || rtrim(domain, '.'), NULL) "
                      "FROM cdsagent.delegations WHERE domain LIKE 'n%'")
        self.epp = EppServer(types.SimpleNamespace(
            folder=SCRATCH, run=lambda *words: stage.agent(*words, database=database.conninfo)), ADDRESS)
        self.epp.enrol(REGISTRAR)
        self.public, self.admin = Site(ADDRESS, 8080), Site(ADDRESS, 8081)
        self.mail, self.portal = MailServer(), Portal()
        self.portal.Handler.log_request = lambda *_: None
        self.primary = Bind(SCRATCH, PRIMARY, {FOLLOWED: apex(FOLLOWED)})
        for stop in (self.epp.close, self.mail.stop, self.primary.stop):
            undo.callback(stop)

    def settings(self):
        secret = SCRATCH / "webhook.secret"
        secret.write_text(os.urandom(32).hex())
        secret.chmod(0o600)
        followed = {"primaries": PRIMARY, "key": "agent.", "allow_transfer": SECONDARY}
        return {**self.epp.settings, "scan_interval": SWEEP, "notify_listen": notifying.LISTEN,
                "notify_rate_per_source": NOTIFICATIONS, "http_listen": self.public.endpoint,
                "admin_listen": self.admin.endpoint, "http_rate_per_source": 0, "hook": "/bin/cat",
                "smtp": self.mail.endpoint, "mail_from": "dnssec@nic.example", "digest_gather": "0s",
                "digest_interval": "1s", "webhook": self.portal.url, "webhook_secret_file": secret,
                "tsig_keys": self.primary.key_file, "transfer_listen": f"{ADDRESS}:53",
                **{f"parent.{FOLLOWED}{key}": value for key, value in followed.items()}}

    def round(self):
        self.rounds += 1
        until(lambda: self.admin.request("/healthz").status == 200, "the daemon to be healthy")
        rolled = self._roll()
        for number, child in enumerate(itertools.islice(self._notifying, NOTIFICATIONS)):
            notifying.notify(child.name, source=f"127.55.{self.rounds % 256}.{number % 250 + 1}",
                             send=dns.query.udp if number % 10 else dns.query.tcp)
        self._visit(rolled)
        self._transfer()

    def _roll(self):
        """Put some old DS sets back, and have the children ask for their new ones again."""
        children = list(itertools.islice(self._rolling, ROLLING))
        for child in children:
            self.database.rows(f"SELECT cdsagent.set_ds('{child.name}', '{{{child.ds}}}')")
            notifying.notify(child.name)
        names = ",".join(child.name for child in children)
        stored = f"SELECT domain, ds[1] FROM cdsagent.delegations WHERE domain = ANY ('{{{names}}}')"
        wanted = {child.name: child.wanted for child in children}
        until(lambda: dict(self.database.rows(stored)) == wanted, "the notified changes")
        return children

    def _visit(self, children):
        with contextlib.closing(self.epp.wire(REGISTRAR)) as session:
            for child in children:
                assert session(epp_commands.info(child.name)).ds == [child.wanted]
                assert self.public.rdap(child.name)["secureDNS"]["delegationSigned"]
                assert child.name[:-1] in self.public.get(f"/domain/{child.name}").text
        self.admin.get("/metrics")

    def _transfer(self):
        name = f"d{self.rounds}.{FOLLOWED}"
        self.primary.change(FOLLOWED, add=delegated(name))
        until(lambda: self.database.rows(f"SELECT 1 FROM cdsagent.delegations WHERE domain = '{name}'"),
              "a transfer in")
        until(lambda: name in {str(each.name) for each in Client(ADDRESS, SECONDARY).transfer(FOLLOWED)},
              "a transfer out")


def _sample(process):
    assert process.poll() is None, "the daemon has ended"
    folder = Path(f"/proc/{process.pid}")
    resident = int(re.search(r"VmRSS:\s*(\d+)", (folder / "status").read_text())[1])
    return resident / 1024, len(os.listdir(folder / "fd")), len(os.listdir(folder / "task"))


def _reading(stage, database, process):
    """Resident MiB, descriptors and threads. The sweep is paused, so that readings can be compared."""
    stage.agent("pause", database=database.conninfo)
    until(lambda: not database.rows("SELECT 1 FROM cdsagent.schedule WHERE agent IS NOT NULL LIMIT 1"),
          "the scans under way to end")
    samples = [time.sleep(0.1) or _sample(process) for _ in range(10 * READING_SECONDS)]
    stage.agent("resume", database=database.conninfo)
    return [statistics.median_low(column) for column in zip(*samples[len(samples) // 2:])]


def _readings(stage, database, traffic, process):
    """One at the end of each minute."""
    readings, start = [], time.monotonic()
    for number in range(1, stage.options.minutes * 60 // ROUND_SECONDS + 1):
        with stage.cluster.down(signal.SIGQUIT if number % 2 else signal.SIGINT):
            notifying.notify(traffic.swept[number].name)
            time.sleep(OUTAGE_SECONDS)
        database.reconnect()
        traffic.round()
        ends_minute = number * ROUND_SECONDS % 60 == 0
        time.sleep(max(0, start + number * ROUND_SECONDS - ends_minute * READING_SECONDS - time.monotonic()))
        if ends_minute:
            readings.append(_reading(stage, database, process))
            say("minute {}: {:.1f} MiB, {} descriptors, {} threads".format(len(readings), *readings[-1]))
    return readings


def _add_figures(stage, traffic, readings):
    add = stage.table.add
    add("database restarts, half of them crashes", traffic.rounds)
    add("notifications", traffic.rounds * (NOTIFICATIONS + ROLLING + 1))
    add("webhook posts", len(traffic.portal.posts), least=2 * ROLLING * traffic.rounds)
    add("mails", len(traffic.mail.mails), least=traffic.rounds)
    for (label, unit, slack), values in zip(FIGURES, zip(*readings)):
        add(f"{label} after the first minute", values[0], unit)
        add(f"{label}, the most after any minute", max(values), unit)
        add(f"{label} at the end", values[-1], unit, most=slack * values[0])


def soak(stage):
    stage.table.heading(f"soak: {stage.options.minutes} minutes of sweeps, notifications and restarts")
    with stage.cluster.database() as database, contextlib.ExitStack() as undo:
        traffic = _Traffic(stage, undo, database)
        with stage.sweeping(database, traffic.swept, **traffic.settings()) as daemon:
            readings = _readings(stage, database, traffic, daemon.process)
            until(lambda: not database.rows("SELECT 1 FROM cdsagent.undelivered LIMIT 1"), "the outbox")
        _add_figures(stage, traffic, readings)
