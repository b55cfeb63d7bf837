"""The rate of RDAP look-ups, and the overview's response time, on a large registry."""

import contextlib
import http.client
import json
import math
import random
import re
import select
import socket
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import population
from harness.namespace import SCRATCH
from harness.process import Service

PUBLIC, ADMIN = ("127.54.2.3", 80), ("127.54.2.3", 81)
MODELS = len(population.KINDS)
REGISTRARS, DNS_HOSTS, UNREACHABLE_EVERY = 200, 500, 50
CONNECTIONS, SECONDS, OVERVIEWS = 8, 10, 50
NUMBER = "substr(name, 2, 7)::integer"


def _registrar(number):
    return f"registrar-{number // 7 % REGISTRARS}"


def _hosts(number):
    return [f"ns{each}.host{number // 3 % DNS_HOSTS}.net" for each in (1, 2)]


def _models(stage):
    """As SQL rows, what a real sweep stores for one round of the kinds."""
    children = stage.world.children[:MODELS]
    with stage.cluster.database() as database:
        stage.load(database, stage.parent(children), added=MODELS)
        stage.sweep(database, children)
        return database.rows(f"SELECT string_agg(format('(%s, %L, %L, %L, %L::bytea)', {NUMBER}, outcome, "
                             "reason, detail, survey), ',') FROM cdsagent.schedule")[0][0]


def _fill(stage, database, children, models):
    path = stage.cluster.folder / "registry.csv"
    with path.open("w") as file:
        file.write("domain,name servers,ds,registrar\n")
        file.writelines(f"{child.name},{' '.join(_hosts(number))},{child.ds},{_registrar(number)}\n"
                        for number, child in enumerate(children))
    stage.load(database, path, added=len(children))
    database.rows(f"""
        SET search_path = cdsagent;
        UPDATE schedule SET outcome = m.outcome, reason = m.reason, detail = m.detail, survey = m.survey,
            scanned_at = now(), surveyed_at = now(), audited_at = now(), trigger = 'sweep',
            due_at = now() + interval '12 hours', ready_at = now() + interval '12 hours'
        FROM (VALUES {models}) m (n, outcome, reason, detail, survey)
        WHERE {NUMBER} % {MODELS} = n;
        UPDATE schedule SET outcome = 'deferred', reason = 'unreachable'
        WHERE {NUMBER} % {UNREACHABLE_EVERY} = 0;
        INSERT INTO decision (name, time, trigger, outcome, detail, ds_before, ds, evidence)
        SELECT name, now() - random() * interval '30 days', 'sweep', outcome, detail, '{{}}', d.ds, '{{}}'
        FROM schedule JOIN delegation d USING (name) WHERE outcome = 'update';
        INSERT INTO change (time, name, parent, kind, channel, decision, ds_before, ds, number, statuses)
        SELECT time, name, parent, outcome, 'automation', id, ds_before, d.ds, number, statuses
        FROM decision JOIN delegation d USING (name)""")
    database.rows("VACUUM ANALYZE")
    database.rows("CHECKPOINT")


def _time_count(database, call):
    database.rows("SET work_mem = '32MB'; SET max_parallel_workers_per_gather = 0; SET jit = off;"
                  "SET cdsagent.assessment_lifetime = 86400")
    start = time.monotonic()
    database.rows(f"SELECT {call}")
    return time.monotonic() - start


def _get(site, path):
    """The body, which is empty unless all went well, and the milliseconds that it took."""
    start = time.monotonic()
    with contextlib.closing(http.client.HTTPConnection(*site)) as link, contextlib.suppress(ConnectionError):
        link.request("GET", path)
        if (response := link.getresponse()).status == 200:
            return response.read().decode(), 1000 * (time.monotonic() - start)
    return "", 0


def _overviews(count):
    delays = []
    for _ in range(OVERVIEWS):
        page, delay = _get(ADMIN, "/")
        assert f"<dd>{count:,}</dd>" in page and "mostly unreachable" in page, f"a wrong overview: {page}"
        delays.append(delay)
        time.sleep(0.8 * SECONDS / OVERVIEWS)
    return delays


def _read(link):
    response = link.recv(65536)
    size = re.search(rb"Content-Length: (\d+)", response)
    assert response.startswith(b"HTTP/1.1 200") and size, f"a wrong response: {response}"
    body = response.partition(b"\r\n\r\n")[2]
    missing = int(size[1]) - len(body)
    return body + link.recv(missing, socket.MSG_WAITALL) if missing else body


def _look_up(links, children):
    """Keep a request open on each connection. Gives each (number, body, ms)."""
    waiting, answers, idle = {}, [], links
    deadline = time.monotonic() + SECONDS
    while (now := time.monotonic()) < deadline or waiting:
        for link in idle if now < deadline else ():
            number = random.randrange(len(children))
            waiting[link] = number, time.monotonic()
            link.sendall(f"GET /rdap/domain/{children[number].name} HTTP/1.1\r\nHost: bench\r\n\r\n".encode())
        idle = select.select(waiting, [], [], SECONDS)[0] if waiting else links
        assert idle, "the server has stopped answering"
        for link in waiting.keys() & idle:
            number, sent = waiting.pop(link)
            answers.append((number, _read(link), 1000 * (time.monotonic() - sent)))
    return answers


def _check(number, child, body):
    domain = json.loads(body)
    found = (f"{domain['ldhName']}.", [server["ldhName"] for server in domain["nameservers"]],
             ",".join(" ".join(map(str, ds.values())) for ds in domain["secureDNS"].get("dsData", [])),
             domain["status"], domain["entities"][0]["handle"],
             domain["rdap_reliability_scoring"]["scoreValue"])
    assert found == (child.name, _hosts(number), child.ds, ["active", "DS automation enabled"],
                     _registrar(number), 10 if child.ds else 3), f"a wrong response for {child.name}: {body}"


def _measure(stage, children):
    add = stage.table.add
    with contextlib.ExitStack() as undo:
        links = [undo.enter_context(socket.create_connection(PUBLIC)) for _ in range(CONNECTIONS)]
        overviews = undo.enter_context(ThreadPoolExecutor()).submit(_overviews, len(children))
        start = time.monotonic()
        answers = _look_up(links, children)
        seconds = time.monotonic() - start
    for number, body, _ in answers:
        _check(number, children[number], body)
    delays = sorted(delay for _, _, delay in answers)
    add(f"RDAP look-ups a second, over {CONNECTIONS} connections", round(len(answers) / seconds), least=2000)
    add("responses, each checked", len(answers))
    add("median", statistics.median(delays), "ms")
    add("99th percentile", delays[math.ceil(0.99 * len(delays)) - 1], "ms")
    add("the overview meanwhile: median", statistics.median(overviews.result()), "ms")
    add(f"the overview meanwhile: slowest of {OVERVIEWS}", max(overviews.result()), "ms", most=200)


def web(stage):
    stage.table.heading(f"web: {stage.options.rows:,} delegations")
    children, models = list(population.unserved(stage.options.rows)), _models(stage)
    with stage.cluster.database() as database:
        _fill(stage, database, children, models)
        counts = _time_count(database, "overview(86400000)"), _time_count(database, "registrar_scores()")
        daemon = Service(stage.command("run", database=database.conninfo, http_listen="%s:%d" % PUBLIC,
                                       admin_listen="%s:%d" % ADMIN, http_rate_per_source=0),
                         SCRATCH / "daemon.log")
        try:
            daemon.until(lambda: _get(ADMIN, "/")[0] and _get(PUBLIC, f"/rdap/entity/{_registrar(0)}")[0],
                         "the first counts")
            _measure(stage, children)
        finally:
            daemon.process.terminate()
            daemon.process.wait()
        assert daemon.process.returncode == 0, daemon.log.read_text()[-2000:]
    stage.table.add("the overview's background count", counts[0], "s")
    stage.table.add("the background count of registrars' scores", counts[1], "s")
