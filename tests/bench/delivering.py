"""Delivery to the parent: the rate into a primary that signs, its serials, and a manual change's delay."""

import contextlib
import statistics
import tempfile
import time
from pathlib import Path

import population
from harness.namespace import SCRATCH
from harness.primaries import KnotPrimary
from harness.process import Service, tool

PRIMARY = "127.54.4.1"
MOST_SERIALS, LEAST_RATE, MOST_DELAY = 60, 500, 3
SMALL, PAUSE_SECONDS, LONGEST_SECONDS = 20000, 0.005, 300
# Each run of the hook takes this long, as a call to a registry's API might.
HOOK = "#!/bin/sh\nsleep 0.02\ncat >>{log}\n"


def _await(condition, what):
    deadline = time.monotonic() + LONGEST_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(PAUSE_SECONDS)


class Parent:
    """A zone with the rolling children in it, as the database and a signing Knot DNS have it."""

    def __init__(self, stage, database, primary, children):
        self.stage, self.database, self.primary = stage, database, primary
        self.rolling = stage.world.notifiers
        self.wanted = {child.name: child.wanted for child in children if child.ds}
        self.secure = [child.name for child in children if child.kind == "secure"]
        self.serial = primary.serial()

    def command(self, *arguments, **settings):
        return self.stage.command(*arguments, database=self.database.conninfo, **settings)

    def fill_outbox(self, **receiver):
        """The scan is made without the receiver's setting, so its changes stay in the queue."""
        self.stage.timed(*self.command("status", **receiver))
        self.stage.timed(*self.command("run", "--once"))
        self.stage.timed(*self.command("pause"))
        assert self.waiting() == len(self.rolling), f"{self.waiting()} changes wait"

    def waiting(self):
        return self.database.number("SELECT count(*) FROM cdsagent.undelivered")

    def await_delivery(self):
        _await(lambda: not self.waiting(), "the outbox to empty")

    @contextlib.contextmanager
    def daemon(self, **settings):
        daemon = Service(self.command("run", **settings), SCRATCH / "daemon.log")
        try:
            yield daemon
        finally:
            daemon.process.terminate()
            daemon.process.wait()
        assert daemon.process.returncode == 0, daemon.log.read_text()[-2000:]

    def remove_by_hand(self, has_arrived):
        """The seconds from the start of `ds remove` until the change has arrived."""
        name, began = self.secure.pop(), time.monotonic()
        self.stage.timed(*self.command("ds", "remove", name))
        del self.wanted[name]
        _await(lambda: has_arrived(name), "the manual change")
        return time.monotonic() - began

    def lacks_ds(self, name):
        return not self.primary.ds(name)[0]

    def serials(self):
        """How many the primary has made. Its zone must now have every DS set as it should be, and signed."""
        text = tool("dig", "+noall", "+answer", "+nosplit", f"@{PRIMARY}", population.PARENT, "AXFR")
        records = [line.split() for line in text.splitlines()]
        served = [(name, " ".join(data)) for name, _, _, rdtype, *data in records if rdtype == "DS"]
        signed = {record[0] for record in records if record[3:5] == ["RRSIG", "DS"]}
        assert sorted(served) == sorted(self.wanted.items()), "the primary has a wrong DS set"
        assert signed == set(self.wanted), "the primary has not signed each DS set"
        return self.primary.serial() - self.serial


@contextlib.contextmanager
def _parent(stage):
    """Only the rolling children are due for a scan."""
    count = min(stage.options.count, SMALL)
    others = [child._replace(wanted=child.ds) for child in stage.world.children[:count]]
    children = others + stage.world.notifiers
    zone = stage.parent(children)
    folder = Path(tempfile.mkdtemp(dir=stage.cluster.folder)) / "knot"
    primary = KnotPrimary(folder, PRIMARY, population.PARENT, zone.read_text(),
                          policy={"algorithm": "ecdsap256sha256"})
    try:
        with stage.cluster.database() as database:
            stage.load(database, zone, added=len(children))
            database.put_off(others)
            yield Parent(stage, database, primary, children)
    finally:
        primary.stop()


def _single_run(stage):
    with _parent(stage) as parent:
        parent.fill_outbox(**parent.primary.settings)
        cost = stage.timed(*parent.command("run", "--once", **parent.primary.settings))
        assert not parent.waiting(), "changes were left in the outbox"
        return len(parent.rolling) / cost.wall, parent.serials()


def _daemon(stage):
    """The rate is that of the default settings, so the changes come over many seconds."""
    with _parent(stage) as parent, parent.daemon(**parent.primary.settings, rate_per_address=100):
        count = "SELECT count(*) FROM cdsagent.changes"
        _await(lambda: parent.database.number(count) == len(parent.rolling), "the changes")
        parent.await_delivery()
        (spread,), = parent.database.rows("SELECT extract(epoch FROM max(time) - min(time)) "
                                          "FROM cdsagent.changes")
        serials = parent.serials()
        delays = [parent.remove_by_hand(parent.lacks_ds) for _ in range(5)]
        return float(spread), serials, statistics.median(delays)


def _behind_backlog(parent, has_arrived, **receiver):
    """The command starts as soon as the daemon has begun to deliver."""
    parent.fill_outbox(**receiver)
    with parent.daemon(**receiver):
        _await(lambda: parent.waiting() < len(parent.rolling), "the first delivery")
        return parent.remove_by_hand(has_arrived)


def _behind_updates(stage):
    with _parent(stage) as parent:
        return _behind_backlog(parent, parent.lacks_ds, **parent.primary.settings)


def _behind_hooks(stage):
    hook, log = SCRATCH / "slow-hook", SCRATCH / "slow-hook.log"
    log.write_text("")
    hook.write_text(HOOK.format(log=log))
    hook.chmod(0o755)
    with _parent(stage) as parent:
        return _behind_backlog(parent, lambda name: f'"{name}"' in log.read_text(), hook=hook)


def delivery(stage):
    add, count = stage.table.add, len(stage.world.notifiers)
    stage.table.heading(f"delivery: {count} changes")
    rates, serials = zip(*(_single_run(stage) for _ in range(stage.options.runs)))
    add("run --once: changes a second into Knot DNS", round(statistics.median(rates)), least=LEAST_RATE)
    add("run --once: serials", max(serials), most=MOST_SERIALS)
    spread, serials, delay = _daemon(stage)
    add("daemon: the changes were committed over", spread, "s")
    add("daemon: serials", serials, most=MOST_SERIALS)
    add("a manual change with nothing before it, by UPDATE", delay, "s")
    add(f"a manual change behind {count}, by UPDATE", _behind_updates(stage), "s", most=MOST_DELAY)
    add(f"a manual change behind {count}, by the hook", _behind_hooks(stage), "s", most=MOST_DELAY)
