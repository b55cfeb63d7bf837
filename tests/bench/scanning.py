"""The measures of scanning."""

import contextlib
import re
import subprocess

import population
from harness.namespace import SCRATCH
from harness.process import Service
from stage import Unsupported, median

SMALL = 20000
RELAY_PORT, DELAY_MS = 5300, 50


def _small(stage):
    return stage.world.children[:min(SMALL, stage.options.count)]


def _dnsperf(stage, children):
    """The CPU time of sending a scan's queries, and their number."""
    lines = [f"{child.name} {rdtype}\n" for child in children for rdtype in population.questions(child)]
    (SCRATCH / "queries").write_text("".join(lines))
    cpu = 0
    for address in population.HOSTS.values():
        cpu += stage.timed("dnsperf", "-s", address, "-d", SCRATCH / "queries", "-n", 1, "-D").cpu
        report = stage.output.read_text()
        assert re.search(rf"NOERROR {len(lines)} ", report), f"dnsperf was not fully answered:\n{report}"
    return cpu, len(lines) * len(population.HOSTS)


def _signature_seconds():
    """The CPU time of one P-256 verification."""
    report = subprocess.check_output(["openssl", "speed", "-mr", "-seconds", "1", "ecdsap256"],
                                     stderr=subprocess.DEVNULL, text=True)
    return 1 / float(re.search(r"^\+F4:.*:([\d.]+)$", report, re.M)[1])


def _against_baseline(stage, children, most, dead=False):
    checks = sum(map(population.signature_checks, children))
    costs, sending, checking = [], [], []
    for _ in range(stage.options.runs):
        before = stage.queries()
        costs.append(stage.scan(children, dead=dead))
        counted = stage.queries() - before
        cpu, sent = _dnsperf(stage, children)
        sending.append(cpu)
        checking.append(checks * _signature_seconds())
    cost, add = median(costs), stage.table.add
    sending, checking = (sorted(each)[len(each) // 2] for each in (sending, checking))
    add("wall time", cost.wall, "s")
    add("delegations a second", round(len(children) / cost.wall))
    add("queries that NSD counted", counted)
    add("peak memory", cost.mib, "MiB", most=128)
    add("CPU", cost.cpu, "s")
    add(f"baseline: dnsperf, {sent:,} queries", sending, "s")
    add(f"baseline: openssl, {checks:,} signatures", checking, "s")
    add("CPU against the baseline", cost.cpu / (sending + checking), "x", most=most)
    return cost


def scan(stage):
    each = []
    for count in sorted({len(_small(stage)), stage.options.count}):
        stage.table.heading(f"scan: {count:,} delegations")
        each.append(_against_baseline(stage, stage.world.children[:count], 1.0).cpu / count)
    if len(each) > 1:
        stage.table.add(f"CPU for each, against that at {SMALL:,}", each[1] / each[0], "x", most=1.2)


def dead(stage):
    children = _small(stage)
    stage.table.heading(f"dead: {len(children):,} delegations, 5% with a silent second server")
    healthy = stage.repeat(lambda: stage.scan(children))
    assert population.has_silent_server(0)
    alone = stage.scan(children[:1], dead=True)
    cost = _against_baseline(stage, children, 1.25, dead=True)
    stage.table.add("wall time with no silent server", healthy.wall, "s")
    stage.table.add("wall time added, against one such delegation's", cost.wall - healthy.wall, "s",
                    most=alone.wall)


@contextlib.contextmanager
def _relays(stage, delay_ms):
    with contextlib.ExitStack() as undo:
        for address in population.HOSTS.values():
            log = SCRATCH / f"relay-{address}.log"
            log.unlink(missing_ok=True)
            relay = Service([stage.options.build / "bench-relay", address, RELAY_PORT, delay_ms], log)
            undo.callback(relay.process.wait)
            undo.callback(relay.process.terminate)
            relay.until(lambda: "ready" in log.read_text(), "the relay")
        yield


def delay(stage):
    children = stage.world.children[:stage.options.count]
    stage.table.heading(f"delay: {len(children):,} delegations through a relay")
    rates = []
    for delay_ms in (0, DELAY_MS):
        with _relays(stage, delay_ms):
            rates.append(len(children) / stage.repeat(
                lambda: stage.scan(children, server_port=RELAY_PORT)).wall)
        stage.table.add(f"delegations a second with {delay_ms} ms added", round(rates[-1]))
    stage.table.add("rate with the delay against that without", rates[1] / rates[0], "x", least=0.5)


def _compare_queries(stage, label, full_work, quick_work):
    start = stage.queries()
    full_work()
    middle = stage.queries()
    stage.table.add(f"queries of a full {label}", middle - start)
    try:
        quick_work()
    except Unsupported:
        stage.table.add(f"queries of a quick {label}", "not supported")
        return
    count = stage.queries() - middle
    stage.table.add(f"queries of a quick {label}", count)
    stage.table.add(f"quick {label} against full", count / (middle - start), "x", most=0.5)


def quick(stage):
    children = _small(stage)
    stage.table.heading(f"quick: {len(children):,} delegations")
    _compare_queries(stage, "scan", lambda: stage.scan(children), lambda: stage.scan(children, "--quick"))
    with stage.cluster.database() as database:
        def again(**settings):
            database.let_a_day_pass()
            stage.sweep(database, children, rolled=True, **settings)

        stage.load(database, stage.parent(children), added=len(children))
        stage.sweep(database, children)
        _compare_queries(stage, "sweep", again, lambda: again(sweep="quick"))


def reader(stage):
    stage.table.heading("reader: one signed DNSKEY reply, a query, and a message of a transfer")
    stage.timed(stage.options.build / "bench-reader")
    for label, figure in re.findall(r"^(.*?) +([\d.]+) us$", stage.output.read_text(), re.M):
        stage.table.add(label, float(figure), "us")
