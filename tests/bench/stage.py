"""What every measure uses: the name servers, timed runs of programs, and the table."""

import collections
import contextlib
import json
import os
import re
import socket
import statistics
import subprocess
import sys
import time

import population
from harness.namespace import SCRATCH
from harness.process import Service
from harness.servers import Nsd, Unbound, ask
from harness.zones import TTL, Key, Zone

ROOT_HOST, ROOT_ADDRESS, RESOLVER = "ns.root.", "127.54.0.1", "127.54.0.53"
EMPTY_HOSTS = {"ns1.empty.net.": "127.54.9.1", "ns2.empty.net.": "127.54.9.2"}
LOAD_SECONDS = 600

Cost = collections.namedtuple("Cost", "wall cpu mib")


class Unsupported(Exception):
    """The program took a call or a setting for wrong."""


def say(text):
    print(f"bench: {text}", file=sys.stderr, flush=True)


def median(costs):
    return Cost(*map(statistics.median, zip(*costs)))


def check_verdicts(found, expected):
    assert len(found) == len(expected), f"{len(found)} verdicts for {len(expected)} delegations"
    found = dict(found)
    wrong = [name for name in expected if found.get(name) != expected[name]]
    assert not wrong, \
        f"{len(wrong)} wrong verdicts: {wrong[0]} got {found.get(wrong[0])}, not {expected[wrong[0]]}"


class Table:
    def __init__(self):
        self.lines, self.missed = [("Measure", "Figure", "Target", "")], 0

    def heading(self, text):
        say(text)
        self.lines.append(text)

    def add(self, label, value, unit="", most=None, least=None):
        figure = value if isinstance(value, str) else f"{value:,}" if isinstance(value, int) else \
            f"{value:,.2f}"
        target = result = ""
        if most is not None or least is not None:
            bound, met = (most, value <= most) if least is None else (least, value >= least)
            target = f"at {'most' if least is None else 'least'} {round(bound, 2):g} {unit}"
            result = "met" if met else "MISSED"
            self.missed += not met
        self.lines.append((f"  {label}", f"{figure} {unit}".strip(), target, result))

    def __str__(self):
        return "\n".join(f"\n{line}" if isinstance(line, str) else
                         "{:<54}{:>16}   {:<20}{}".format(*line).rstrip() for line in self.lines)


class Stage:
    def __init__(self, options, cluster):
        self.options, self.cluster, self.table = options, cluster, Table()
        self.output = SCRATCH / "output"
        self.settings = {"resolver": RESOLVER, "trust_anchor": SCRATCH / "anchor",
                         "allow_private_addresses": "yes", "rate_per_address": 0}

    def serve(self, count):
        start = time.monotonic()
        say(f"making {count:,} zones, or finding them cached")
        self.world = population.Population(self.options.build / "bench", count)
        say(f"that took {time.monotonic() - start:.0f} s; loading them")
        self._serve_children()
        self.serve_root()
        # Bound and never read, so that a query gets neither an answer nor an error.
        self._silent = [socket.socket(type=socket.SOCK_DGRAM),
                        socket.create_server((population.SILENT_ADDRESS, 53))]
        self._silent[0].bind((population.SILENT_ADDRESS, 53))

    def serve_root(self):
        root = Zone(".", [ROOT_HOST], [Key()])
        hosts = {**population.HOSTS, **EMPTY_HOSTS, population.SILENT_HOST: population.SILENT_ADDRESS}
        for host, address in {ROOT_HOST: ROOT_ADDRESS, **hosts}.items():
            root.set(host, "A", [address])
        server = Nsd(SCRATCH / "root", ROOT_ADDRESS)
        server.load([root.edition()])
        server.settle()
        hints, anchor = SCRATCH / "hints", self.settings["trust_anchor"]
        hints.write_text(f". {TTL} NS {ROOT_HOST}\n{ROOT_HOST} {TTL} A {ROOT_ADDRESS}\n")
        anchor.write_text(f". IN DNSKEY {root.keys[0]}\n")
        Unbound(RESOLVER, hints, anchor)

    def _serve_children(self):
        first, second = population.HOSTS.values()
        server = f"""
server:
  ip-address: {first}
  ip-address: {second}
  zonesdir: "{self.world.folder}"
  xfrdir: "{SCRATCH}"
  zonelistfile: "{SCRATCH}/zone.list"
  xfrdfile: ""
  pidfile: ""
  database: ""
  username: ""
  receive-buffer-size: 4194304
  rrl-ratelimit: 0
remote-control:
  control-enable: yes
  control-interface: "{SCRATCH}/nsd.control"
"""
        # nsd-control gets a file without the zones, which it would take seconds to read.
        (SCRATCH / "control.conf").write_text(server)
        (SCRATCH / "nsd.conf").write_text(server + "".join(
            f'zone:\n  name: "{name}"\n  zonefile: "{file}"\n' for name, file in self.world.files.items()))
        nsd = Service(["nsd", "-d", "-c", SCRATCH / "nsd.conf"], SCRATCH / "nsd.log")
        deadline = time.monotonic() + LOAD_SECONDS
        while not ((reply := ask(first, self.world.notifiers[-1].name, "SOA")) and reply.answer):
            assert nsd.process.poll() is None and time.monotonic() < deadline, nsd.log.read_text()[-2000:]
            time.sleep(0.1)

    def queries(self):
        """How many the children's servers have had so far."""
        text = subprocess.check_output(["nsd-control", "-c", SCRATCH / "control.conf", "stats_noreset"])
        return int(re.search(rb"^num\.queries=(\d+)", text, re.M)[1])

    def timed(self, *command):
        """Run a program, with its standard output in `output`."""
        errors, peak = SCRATCH / "errors", SCRATCH / "peak"
        with self.output.open("w") as stdout, errors.open("w") as stderr:
            start = time.monotonic()
            # A child of this process would inherit its peak memory. One of time(1) does not.
            process = subprocess.Popen(["time", "-f", "%M", "-o", peak, *map(str, command)],
                                       stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode == 2 and command[0] == self.options.agent:
            raise Unsupported(errors.read_text())
        assert process.returncode == 0, f"{command[0]} failed:\n{errors.read_text()[-2000:]}"
        return Cost(wall, usage.ru_utime + usage.ru_stime, int(peak.read_text()) / 1024)

    def command(self, *arguments, **settings):
        pairs = [f"{key.replace('_', '-')}={value}" for key, value in {**self.settings, **settings}.items()]
        return [self.options.agent, "-c", "/dev/null",
                *(word for pair in pairs + self.options.setting for word in ("-o", pair)), *arguments]

    def agent(self, *arguments, **settings):
        return self.timed(*self.command(*arguments, **settings))

    def repeat(self, work):
        return median([work() for _ in range(self.options.runs)])

    def parent(self, children, dead=False):
        return population.write_parent(SCRATCH / "parent.zone", children, dead)

    def scan(self, children, *arguments, dead=False, **settings):
        cost = self.agent("scan", "--zone", self.parent(children, dead), "--json", *arguments, **settings)
        with self.output.open() as lines:
            found = [(each["domain"], (each["outcome"], each["reason"] or "", ",".join(each["ds"])))
                     for each in map(json.loads, lines)]
        check_verdicts(found, population.expected(children, dead))
        return cost

    def load(self, database, file, **counts):
        """Import a file, which must have the effects in `counts` and no others."""
        cost = self.agent("import", file, "--json", database=database.conninfo)
        found = json.loads(self.output.read_text())
        for effect in ("added", "changed", "removed", "unchanged"):
            assert found[effect] == counts.get(effect, 0), f"the import gave {found}, not {counts}"
        return cost

    def sweep(self, database, children, rolled=False, **settings):
        """`run --once`, and the bytes of WAL that it wrote. Every delegation must be due."""
        database.rows("CHECKPOINT")
        (began,), = database.rows("SELECT now()")
        position = database.wal_position()
        cost = self.agent("run", "--once", database=database.conninfo, **settings)
        wal = database.wal_position() - position
        check_verdicts(database.verdicts(), population.expected(children, rolled=rolled))
        scanned = database.number(f"SELECT count(*) FROM cdsagent.delegations WHERE scanned_at >= '{began}'")
        assert scanned == len(children), f"the sweep covered {scanned} of {len(children)} delegations"
        return cost, wal

    @contextlib.contextmanager
    def sweeping(self, database, children, **settings):
        """Run the daemon, with one sweep running into the next, and check its verdicts afterwards."""
        database.rows("CHECKPOINT")
        database.rows("LISTEN cdsagent_changes")
        settings = {"database": database.conninfo, "scan_interval": "1s", **settings}
        daemon = Service(self.command("run", **settings), SCRATCH / "daemon.log")
        try:
            daemon.until(database.notified, "the sweep's first change")
            yield daemon
        finally:
            daemon.process.terminate()
            daemon.process.wait()
        assert daemon.process.returncode == 0, daemon.log.read_text()[-2000:]
        first, later = population.expected(children), population.expected(children, rolled=True)
        wrong = [name for name, verdict in database.verdicts()
                 if name in first and verdict[0] and verdict not in (first[name], later[name])]
        assert not wrong, f"{len(wrong)} wrong verdicts in the sweep, such as that of {wrong[0]}"
