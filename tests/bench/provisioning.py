"""The rate of EPP info commands during a sweep."""

import contextlib
import math
import random
import select
import statistics
import time
import types

import population
from harness import epp_commands
from harness.epp import EppServer, Frame, framed
from harness.namespace import SCRATCH

ADDRESS, REGISTRAR = "127.54.2.2", "bench"
CONNECTIONS, SECONDS, WATCH_SECONDS = 20, 10, 0.1


def _ask(database, wires, children):
    """Keep a command open on each connection. Gives each (child, response, ms), and looks at the backlog."""
    waiting, answers, backlog = {}, [], []
    next_look = time.monotonic()
    deadline = next_look + SECONDS
    idle = list(wires)
    while (now := time.monotonic()) < deadline or waiting:
        for wire in idle if now < deadline else ():
            child = random.choice(children)
            waiting[wire.socket] = wire, child, time.monotonic()
            wire.write(framed(epp_commands.info(child.name).replace("TEST-1", child.name)))
        if now >= next_look:
            backlog.append(database.sweep_has_backlog())
            next_look = now + WATCH_SECONDS
        idle = []
        for link in select.select(waiting, [], [], SECONDS)[0]:
            wire, child, sent = waiting.pop(link)
            answers.append((child, wire.read_text(), 1000 * (time.monotonic() - sent)))
            idle.append(wire)
        assert idle, "the server has stopped answering"
    return answers, backlog


def _check(child, text):
    assert text, "the server closed a connection"
    frame = Frame(text)
    found = (frame.code, frame.text("epp:clTRID"), f"{frame.text('domain:name')}.", frame.flag,
             sorted(f"{host}." for host in frame.texts("domain:hostObj")))
    assert found == (1000, child.name, child.name, True, sorted(population.HOSTS)) and \
        ",".join(frame.ds) in (child.ds, child.wanted), f"a wrong response for {child.name}: {text}"


def _measure(stage, database, wires, children):
    add = stage.table.add
    (began,), = database.rows("SELECT now()")
    start = time.monotonic()
    answers, backlog = _ask(database, wires, children)
    seconds = time.monotonic() - start
    scanned = database.number(f"SELECT count(*) FROM cdsagent.delegations WHERE scanned_at >= '{began}'")
    for child, text, _ in answers:
        _check(child, text)
    assert all(backlog), f"the sweep was idle at {backlog.count(False)} looks; raise --count"
    delays = sorted(delay for _, _, delay in answers)
    add(f"info commands a second, over {len(wires)} connections", round(len(answers) / seconds), least=1000)
    add("responses, each checked", len(answers))
    add("median", statistics.median(delays), "ms")
    add("99th percentile", delays[math.ceil(0.99 * len(delays)) - 1], "ms")
    add("delegations scanned meanwhile", scanned)


def epp(stage):
    children = stage.world.children[:stage.options.count]
    stage.table.heading(f"epp: during a sweep of {len(children):,} delegations")
    with stage.cluster.database() as database:
        stage.load(database, stage.parent(children), added=len(children))
        agent = types.SimpleNamespace(folder=SCRATCH,
                                      run=lambda *words: stage.agent(*words, database=database.conninfo))
        server = EppServer(agent, ADDRESS)
        server.enrol(REGISTRAR)
        with stage.sweeping(database, children, **server.settings), contextlib.closing(server):
            _measure(stage, database, [server.wire(REGISTRAR) for _ in range(CONNECTIONS)], children)
