"""The cost of an EPP check in a huge related group, and of indexing names by label rules."""

import contextlib
import statistics
import time
import types

from harness.epp import EppServer, Frame, framed
from harness.epp_commands import check
from harness.epp_groups import AWARE, found, told, write_rules
from harness.namespace import SCRATCH
from harness.process import Service

REGISTRAR, ROUNDS, BURST = "bench", 40, 50
PRIMARY, PLAIN = f"{'e' * 63}.test", "plain.test"
# Every letter has three variants, and two of them are allocatable.
VARIANT = f"{'a' * 31}e{'o' * 31}.test"


@contextlib.contextmanager
def _serving(stage, database, address, **settings):
    agent = types.SimpleNamespace(folder=SCRATCH,
                                  run=lambda *words: stage.agent(*words, database=database.conninfo))
    server = EppServer(agent, address)
    server.enrol(REGISTRAR)
    daemon = Service(stage.command("run", database=database.conninfo, **server.settings, **settings),
                     SCRATCH / f"{address}.log")
    try:
        daemon.until(lambda: "started" in daemon.log.read_text(), "the daemon")
        with contextlib.closing(server):
            yield server
    finally:
        daemon.process.terminate()
        daemon.process.wait()


def _burst(wire, name, wanted):
    """The microseconds of each command."""
    command, delays = framed(check(name)), []
    for _ in range(BURST):
        start = time.perf_counter()
        wire.write(command)
        text = wire.read_text()
        delays.append(1e6 * (time.perf_counter() - start))
        frame = Frame(text)
        assert (frame.attribute("domain:name", "avail"), told(frame)[1]) == wanted, f"wrong: {text}"
    return delays


def _compare(table, aware, unruled):
    cases = {"a variant of 63 octets": (aware, VARIANT, ("1", "AllocatableVariant")),
             "a plain name": (aware, PLAIN, ("1", None)),
             "a plain name, with no rules": (unruled, PLAIN, ("1", None))}
    delays = {label: [] for label in cases}
    for _ in range(ROUNDS):
        for label, case in cases.items():
            delays[label] += _burst(*case)
    medians = {label: statistics.median(each) for label, each in delays.items()}
    for label, median in medians.items():
        table.add(f"check of {label}", round(median), "µs")
    variant, *plain = medians
    for label in plain:
        table.add(f"the variant against {label}", medians[variant] / medians[label], "x", most=2)


def groups(stage):
    count = stage.options.count
    stage.table.heading(f"groups: one of 4^63 names, among {count:,} delegations")
    rules = write_rules(SCRATCH / "rules.xml", "aeo", "u", "bcdfghijklmnpqrstvwxyz0123456789-")
    names = SCRATCH / "names.csv"
    names.write_text("domain,ns\n" + "".join(f"name{n}.test,ns.example.net\n" for n in range(count)))
    with stage.cluster.database() as database, stage.cluster.database("unruled") as other:
        for each in (database, other):
            stage.load(each, names, added=count)
            stage.agent("pause", database=each.conninfo)
        cost = stage.agent("set", "name0.test", "--group", "--automation", "on", database=database.conninfo,
                           label_rules=rules)
        assert database.number("SELECT count(DISTINCT group_key) FROM cdsagent.member") == count
        stage.table.add("indexing every name", cost.wall, "s")
        for each in (database, other):
            each.rows("VACUUM ANALYZE")
        with _serving(stage, database, "127.54.2.3", label_rules=rules) as ruled, \
                _serving(stage, other, "127.54.2.4") as unruled:
            aware = ruled.wire(REGISTRAR, AWARE)
            aware(found(PRIMARY))
            _compare(stage.table, aware, unruled.wire(REGISTRAR))
