"""The measure of a scan of a realistic TLD, at the default rate and with the agent's own recursion."""

import bisect
import collections
import contextlib
import ctypes
import json
import os
import subprocess
import time
from pathlib import Path

import dns.exception
import dns.message
import dns.query

from harness.namespace import SCRATCH
from harness.process import Service
from stage import LOAD_SECONDS, Stage, check_verdicts, say
from tld_population import IPV6_PREFIX, Tld

FULL, DEFAULT_RATE, FIRST_PORT = 20000, 100, 5301
CLONE_NEWNET, US_PER_SECOND = 0x40000000, 1000000


@contextlib.contextmanager
def _own_network():
    """network.c needs port 53 of every address, and the servers of other measures hold some."""
    libc = ctypes.CDLL(None, use_errno=True)
    with open("/proc/self/ns/net") as outer:
        assert libc.unshare(CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())
        try:
            for command in ("link set lo up", f"address add {IPV6_PREFIX[1]}/128 dev lo nodad",
                            f"route add local {IPV6_PREFIX} dev lo"):
                subprocess.run(["ip", *command.split()], check=True)
            yield
        finally:
            assert libc.setns(outer.fileno(), CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())


@contextlib.contextmanager
def _running(command, log):
    log.unlink(missing_ok=True)
    service = Service(command, log)
    try:
        yield service
    finally:
        service.process.terminate()
        service.process.wait()


def _serves(port, name):
    try:
        return dns.query.udp(dns.message.make_query(name, "SOA"), "127.0.0.1", 1, port).answer
    except dns.exception.Timeout:
        return False


@contextlib.contextmanager
def _nsd(port, folder, files):
    config = SCRATCH / f"tld-{port}.conf"
    config.write_text(f"""
server:
  ip-address: 127.0.0.1@{port}
  zonesdir: "{folder}"
  xfrdir: "{SCRATCH}"
  zonelistfile: "{config}.list"
  xfrdfile: ""
  pidfile: ""
  database: ""
  username: ""
  receive-buffer-size: 4194304
  rrl-ratelimit: 0
remote-control:
  control-enable: no
""" + "".join(f'zone:\n  name: "{name}"\n  zonefile: "{file}"\n' for name, file in files.items()))
    with _running(["nsd", "-d", "-c", config], config.with_suffix(".log")) as nsd:
        deadline = time.monotonic() + LOAD_SECONDS
        while not _serves(port, max(files)):
            assert nsd.process.poll() is None and time.monotonic() < deadline, nsd.log.read_text()[-2000:]
            time.sleep(0.1)
        yield


def _overflows():
    """The datagrams that full receive buffers have dropped in this namespace."""
    names, values = (line.split() for line in Path("/proc/net/snmp").read_text().splitlines()
                     if line.startswith("Udp:"))
    ipv6 = dict(map(str.split, Path("/proc/net/snmp6").read_text().splitlines()))
    return int(values[names.index("RcvbufErrors")]) + int(ipv6["Udp6RcvbufErrors"])


def _scan(stage, world, log):
    own = Stage(stage.options, stage.cluster)
    own.settings = {"root_hints": world.folder / "hints", "trust_anchor": world.folder / "anchor",
                    "allow_private_addresses": "yes"}
    with _own_network(), contextlib.ExitStack() as servers:
        for port, files in enumerate(world.files, FIRST_PORT):
            servers.enter_context(_nsd(port, world.folder, files))
        network = servers.enter_context(_running([stage.options.build / "bench-network", FIRST_PORT], log))
        network.until(lambda: "ready" in log.read_text(), "the network")
        say("scanning")
        cost = own.agent("scan", "--zone", world.folder / "parent", "--json")
        assert network.process.poll() is None, log.read_text()[-2000:]
        return cost, _overflows()


def _read_traffic(log):
    """The sorted times of the queries by their destination, and the number of flows."""
    times, flows = collections.defaultdict(list), set()
    for line in log.read_text().splitlines()[1:]:
        moment, transport, port, address = line.split()
        times[address].append(int(moment))
        flows.add((transport, port, address))
    return [sorted(each) for each in times.values()], len(flows)


def _most_in_a_second(times):
    return max(bisect.bisect_left(times, start + US_PER_SECOND) - index for index, start in enumerate(times))


def _check(output, expected):
    """Returns the number of verdicts that a retry would mend. Any other difference is a failure."""
    found, put_off = [], 0
    for each in map(json.loads, output.read_text().splitlines()):
        name, verdict = each["domain"], (each["outcome"], each["reason"] or "", ",".join(each["ds"]))
        if name in expected and verdict == ("deferred", "unreachable", expected[name].ds):
            put_off += verdict != expected[name].verdict
            verdict = expected[name].verdict
        found.append((name, verdict))
    check_verdicts(found, {name: child.verdict for name, child in expected.items()})
    return put_off


def tld(stage):
    count, log, add = min(FULL, stage.options.count), SCRATCH / "network.log", stage.table.add
    stage.table.heading(f"tld: {count:,} delegations of a realistic TLD, at the default rate")
    world = Tld(stage.options.build / "bench", count)
    cost, overflows = _scan(stage, world, log)
    times, flows = _read_traffic(log)
    floor = max(map(len, times)) / DEFAULT_RATE
    add("wall time", cost.wall, "s")
    add("CPU", cost.cpu, "s")
    add("peak memory", cost.mib, "MiB", most=160)
    add("addresses for each delegation", world.addresses / count)
    add("queries for each delegation, with the resolver's", sum(map(len, times)) / count)
    add("most queries in one second at one address", max(map(_most_in_a_second, times)), most=115)
    add("time that the busiest address needs", floor, "s")
    add("wall time against that", cost.wall / floor, "x", most=1.25)
    add("flows that a firewall would track", flows)
    add("datagrams lost to full buffers", overflows)
    add("verdicts put off", _check(stage.output, world.children), most=10)
