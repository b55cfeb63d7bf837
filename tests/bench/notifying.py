"""The time from a NOTIFY(CDS) to its committed change."""

import contextlib
import math
import multiprocessing
import select
import socket
import statistics
import struct
import time

import population

LISTENER = "127.54.2.1", 5359
SENDER, FLOODER = "127.54.3.1", "127.54.3.2"
RATE = 47  # A second: within the default limit for a source, and out of step with round timers.
FLOOD_RATE, FLOOD_SECONDS, FLOOD_BURST = 10000, 30, 50
GRACE_SECONDS, WATCH_SECONDS = 20, 0.1


def _message(number, child):
    header = struct.pack("!6H", number % 65536, 0x2400, 1, 0, 0, 0)
    return header + population.wire(child.name) + struct.pack("!HH", population.TYPES["CDS"], 1)


def _socket(source):
    link = socket.socket(type=socket.SOCK_DGRAM)
    link.bind((source, 0))
    link.connect(LISTENER)
    return link


def _flood(children, sent, stop):
    start = time.monotonic()
    with _socket(FLOODER) as link:
        for first in range(0, FLOOD_RATE * FLOOD_SECONDS, FLOOD_BURST):
            if stop.wait(start + first / FLOOD_RATE - time.monotonic()) or \
                    time.monotonic() > start + FLOOD_SECONDS:
                return
            for number in range(first, first + FLOOD_BURST):
                link.send(_message(number, children[number % len(children)]))
            sent.value = first + FLOOD_BURST


@contextlib.contextmanager
def _flooding(stage, children):
    sent, stop = multiprocessing.RawValue("q", 0), multiprocessing.Event()
    flooder = multiprocessing.Process(target=_flood, args=(children, sent, stop))
    start = time.monotonic()
    flooder.start()
    try:
        time.sleep(0.5)
        yield
        assert flooder.is_alive(), "the flood ended before the measure did"
    finally:
        stop.set()
        flooder.join()
    stage.table.add("notifications in the flood", sent.value)
    stage.table.add("of those, a second", round(sent.value / (time.monotonic() - start)))


def _announce(database, children):
    """Notify at a steady pace, whatever the answers. Gives the delays in ms, and looks at the backlog."""
    cursor = database.number("SELECT coalesce(max(position), 0) FROM cdsagent.changes")
    sent, delays, backlog = {}, {}, []
    start = next_look = time.monotonic()
    deadline = start + len(children) / RATE + GRACE_SECONDS
    with _socket(SENDER) as link:
        while len(delays) < len(children) and (now := time.monotonic()) < deadline:
            next_send = start + len(sent) / RATE if len(sent) < len(children) else deadline
            if now >= next_send:
                child = children[len(sent)]
                sent[child.name] = time.monotonic()
                link.send(_message(len(sent), child))
            elif database.notified():
                rows = database.rows(f"SELECT position, domain FROM cdsagent.changes_after({cursor}, 100000)")
                seen = time.monotonic()
                for cursor, name in rows:
                    if name in sent:
                        delays.setdefault(name, 1000 * (seen - sent[name]))
            elif now >= next_look:
                backlog.append(database.sweep_has_backlog())
                next_look = now + WATCH_SECONDS
            else:
                select.select([database], [], [], min(next_send, next_look) - now)
    return sorted(delays.values()), backlog


def _measure(stage, database, children):
    add = stage.table.add
    (began,), = database.rows("SELECT now()")
    delays, backlog = _announce(database, children)
    scanned = database.number(f"SELECT count(*) FROM cdsagent.delegations WHERE scanned_at >= '{began}'")
    names = ",".join(child.name for child in children)
    decided = database.rows("SELECT domain, trigger, outcome, array_to_string(ds, ',') FROM cdsagent.history "
                            f"WHERE domain = ANY ('{{{names}}}') ORDER BY 1")
    assert len(delays) == len(children), f"only {len(delays)} of {len(children)} changes were committed"
    assert decided == [(child.name, "notify", "update", child.wanted) for child in children], \
        "a change was wrong, or was not triggered by its notification"
    assert all(backlog), f"the sweep was idle at {backlog.count(False)} looks; raise --count"
    add("changes committed, each by its notification", len(delays), least=len(children))
    add("median", statistics.median(delays), "ms", most=50)
    add("99th percentile", delays[math.ceil(0.99 * len(delays)) - 1], "ms", most=250)
    add("slowest", delays[-1], "ms")
    add("looks at the sweep, each finding a backlog", len(backlog))
    add("other delegations scanned meanwhile", scanned - len(children))


def notify(stage):
    swept, notifiers = stage.world.children[:stage.options.count], stage.world.notifiers
    half = len(notifiers) // 2
    stage.table.heading(f"notify: during a sweep of {len(swept):,} delegations")
    with stage.cluster.database() as database:
        stage.load(database, stage.parent(swept + notifiers), added=len(swept + notifiers))
        database.put_off(notifiers)
        with stage.sweeping(database, swept, notify_listen="{}:{}".format(*LISTENER)):
            _measure(stage, database, notifiers[:half])
            stage.table.heading("notify: the same while another source floods")
            with _flooding(stage, swept):
                _measure(stage, database, notifiers[half:])
