"""The WAL that the daemon writes for scans with no news, in the order of its own sweep."""

import contextlib
import hashlib
import itertools
import math
import socket
import struct
import threading
import time

import population
from database import Database
from harness.namespace import SCRATCH
from harness.postgres import program
from harness.process import Service
from harness.released import FOLDER
from stage import EMPTY_HOSTS, say

MOST_BYTES = 2000
# The day is shortened. It keeps its 288 checkpoints, and the 300 ticks of the daemon from one to the next.
INTERVAL, CHECKPOINTS, TICKS = 2880, 288, 300
PERIODS = 4  # From one checkpoint to the next, that are measured.
BATCH, CREATED_TOGETHER, STEPS = 1024, 32, 1000
HOSTS = "{" + ",".join(EMPTY_HOSTS) + "}"


class EmptyZones:
    """Answers for any name as an unsigned zone with no such record, and notes who was asked about."""

    def __init__(self):
        self.names = set()
        soa = population.wire(next(iter(EMPTY_HOSTS))) * 2 + struct.pack("!5I", *population.SOA_TIMES)
        self._rest = b"\xc0\x0c" + struct.pack("!HHIH", 6, 1, population.TTL, len(soa)) + soa + \
            b"\0" + struct.pack("!HHIH", 41, 1232, 0x8000, 0)
        for address in EMPTY_HOSTS.values():
            server = socket.socket(type=socket.SOCK_DGRAM)
            server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
            server.bind((address, 53))
            threading.Thread(target=self._serve, args=(server,), daemon=True).start()

    def _serve(self, server):
        while True:
            query, client = server.recvfrom(512)
            end = query.index(0, 12) + 1
            self.names.add(query[12:end].lower())
            server.sendto(query[:2] + struct.pack("!5H", 0x8400, 1, 0, 1, 1) + query[12:end + 4] + self._rest,
                          client)


class Past:
    """Sweeps with the database's own routines but no queries, under a clock that starts some days ago."""

    def __init__(self, database, verdict, sweeps):
        self.database, self.verdict, self.scans = database, verdict, 0
        self.clock = time.time() - (sweeps - 0.9) * INTERVAL
        database.rows("CREATE SCHEMA bench; CREATE FUNCTION bench.now() RETURNS timestamptz STABLE "
                      "RETURN to_timestamp(current_setting('bench.clock')::float)")
        database.rows("ALTER TABLE cdsagent.schedule "
                      f"ALTER ready_at SET DEFAULT to_timestamp({self.clock - 1})")

    @contextlib.contextmanager
    def _session(self):
        self.database.rows("SET search_path = bench, pg_catalog, cdsagent; SET jit = off; "
                           f"SET cdsagent.notified_scan_interval = 0; SET bench.clock = {self.clock}")
        self._agent = self.database.number("SELECT register_agent('bench', 0, 'sweep', false, 1000)")
        # The first release's routine has one more argument.
        self._nulls = ", ".join(["NULL"] * self.database.number(
            "SELECT pronargs - 3 FROM pg_proc WHERE oid = 'claim'::regproc"))
        yield
        self.database.rows(f"SELECT retire_agent({self._agent})")
        self.database.reconnect()

    def _scan_due(self):
        count = BATCH
        while count == BATCH:
            (count, names, leases), = self.database.rows(
                f"SET bench.clock = {self.clock}; SELECT count(*), array_agg(domain), array_agg(lease_id) "
                f"FROM claim({self._agent}, {BATCH}, 'infinity', {self._nulls})")
            if count := int(count):
                self.scans += count
                survey, outcome, reason, detail = self.verdict
                assert not self.database.rows(
                    f"SELECT record_quiet('{names}', '{leases}', "
                    f"array_fill({survey}::text, '{{{count}}}'), {outcome}, {reason}, {detail}, false, "
                    f"{INTERVAL * 1000})"), "an earlier scan was not stored"

    def scan_new(self):
        with self._session():
            self._scan_due()

    def create(self, names, together):
        """The two rows that each way of creating a delegation stores. Their first scan follows at once."""
        with self._session():
            while group := ",".join(itertools.islice(names, together)):
                self.database.rows(
                    "SET LOCAL synchronous_commit = off; "
                    "WITH new AS (INSERT INTO delegation (name, parent, hosts) "
                    f"SELECT unnest('{{{group}}}'::text[]), '{population.PARENT}', '{HOSTS}' RETURNING name) "
                    "INSERT INTO schedule (name) TABLE new")
                self._scan_due()
        self.database.rows("ANALYZE")

    def sweep(self, seconds=INTERVAL, short_by=INTERVAL / 10):
        """It stops `short_by` seconds before the present, at the latest."""
        end = self.clock + seconds
        with self._session():
            while self.clock + INTERVAL / STEPS < min(end, time.time() - short_by):
                self.clock += INTERVAL / STEPS
                self._scan_due()

    def vacuum(self):
        """Returns its bytes of WAL for each scan since the last one."""
        self.database.rows("CHECKPOINT")
        position = self.database.wal_position()
        self.database.rows("VACUUM ANALYZE")
        scans, self.scans = max(self.scans, 1), 0
        return (self.database.wal_position() - position) / scans


def _names(count):
    """In no order."""
    return (f"{hashlib.sha256(str(number).encode()).hexdigest()[:12]}.{population.PARENT}"
            for number in range(count))


def _import(stage, database, count):
    path = stage.cluster.folder / "zone"
    with path.open("w") as file:
        file.write(f"{population.PARENT} {population.TTL} IN SOA {population.SOA}\n")
        file.writelines(f"{name} {population.TTL} IN NS {host}\n"
                        for name in sorted(_names(count)) for host in EMPTY_HOSTS)
    stage.load(database, path, added=count)


def _verdicts(database):
    return database.rows("SELECT DISTINCT quote_literal(encode(survey, 'hex')), quote_literal(outcome), "
                         "quote_literal(reason), quote_literal(detail) FROM cdsagent.schedule")


def _real_verdict(stage):
    with stage.cluster.database() as database:
        _import(stage, database, 1)
        stage.agent("run", "--once", database=database.conninfo)
        verdict, = _verdicts(database)
    assert verdict[1:3] == ("'unchanged'", "'no-signal'"), f"an empty zone got {verdict}"
    return verdict


def _imported(stage, database, verdict):
    stage.agent("status", database=database.conninfo)
    past = Past(database, verdict, stage.options.sweeps)
    _import(stage, database, stage.options.rows)
    past.scan_new()
    return past, stage.options.sweeps - 1


def _grown(stage, database, verdict):
    stage.agent("status", database=database.conninfo)
    past = Past(database, verdict, stage.options.sweeps)
    past.create(_names(stage.options.rows), CREATED_TOGETHER)
    return past, stage.options.sweeps - 1


def _upgraded(stage, database, verdict, later=1):
    stage.timed(program("psql"), "-Xq1", "-v", "ON_ERROR_STOP=1", "-f", FOLDER / "schema-9.sql",
                database.conninfo)
    (tables,), = database.rows(
        "SELECT string_agg('cdsagent.' || tablename, ', ') FROM pg_tables "
        "WHERE schemaname = 'cdsagent' AND tablename NOT IN ('control', 'schema_migrations')")
    database.rows(f"TRUNCATE {tables}; UPDATE cdsagent.control SET paused_at = NULL")
    past = Past(database, verdict, stage.options.sweeps + later)
    past.create(_names(stage.options.rows), 100 * BATCH)
    for _ in range(stage.options.sweeps - 1):
        past.vacuum()
        past.sweep()
    stage.agent("status", database=database.conninfo)
    return past, later


def _just_upgraded(stage, database, verdict):
    return _upgraded(stage, database, verdict, later=0)


ORIGINS = {"imported": _imported, "grown": _grown, "upgraded": _upgraded, "just-upgraded": _just_upgraded}


@contextlib.contextmanager
def _ticking(conninfo):
    """Wakes the daemon as often as it would wake by itself, so that its batches have their real size."""
    def tick():
        with contextlib.closing(Database(conninfo)) as database:
            while not done.wait(INTERVAL / CHECKPOINTS / TICKS):
                database.rows("NOTIFY cdsagent_schedule")

    done, thread = threading.Event(), threading.Thread(target=tick)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _rows_written(database):
    """Those of sessions that have ended: all rows, the schedule's updates, and those that were in place."""
    while database.rows("SELECT 1 FROM pg_stat_activity WHERE datname = current_database() "
                        "AND backend_type = 'client backend' AND pid <> pg_backend_pid()"):
        time.sleep(0.1)
    time.sleep(1)  # PostgreSQL 14 publishes its counts with a delay.
    return [int(count) for count in database.rows(
        "SELECT sum(n_tup_ins + n_tup_upd + n_tup_del), sum(n_tup_upd) FILTER (WHERE relname = 'schedule'), "
        "sum(n_tup_hot_upd) FILTER (WHERE relname = 'schedule') FROM pg_stat_user_tables")[0]]


def _run_daemon(stage, database, zones):
    """The bytes of WAL for each scan. The first period is left out, since it works off a backlog."""
    zones.names.clear()
    period, marks = max(stage.options.rows // CHECKPOINTS, 1), []
    daemon = Service(stage.command("run", database=database.conninfo, scan_interval=f"{INTERVAL}s"),
                     SCRATCH / "daemon.log")
    try:
        with _ticking(database.conninfo):
            for _ in range(PERIODS + 1):
                start = marks[-1][0] if marks else 0
                for part in range(1, 11):  # In parts, as each wait has a deadline.
                    daemon.until(lambda: len(zones.names) >= start + period * part // 10, "the sweep")
                marks.append((len(zones.names), database.wal_position()))
                database.rows("CHECKPOINT")
    finally:
        daemon.process.terminate()
        daemon.process.wait()
    assert daemon.process.returncode == 0, daemon.log.read_text()[-2000:]
    (first_count, first_position), (count, position) = marks[0], marks[-1]
    return (position - first_position) / (count - first_count)


def _measure(stage, origin, zones, verdict):
    count, add = stage.options.rows, stage.table.add
    with stage.cluster.database() as database:
        say(f"{origin}: the earlier sweeps")
        past, sweeps = ORIGINS[origin](stage, database, verdict)
        for _ in range(sweeps):
            past.vacuum()
            past.sweep()
        past.sweep(math.inf)
        past.vacuum()
        past.sweep(math.inf, short_by=0)
        vacuum = past.vacuum()
        database.rows("CHECKPOINT")
        past.sweep(math.inf, short_by=0)
        before = _rows_written(database)
        (began,), = database.rows("SELECT now()")
        say(f"{origin}: the daemon")
        wal = _run_daemon(stage, database, zones)
        written, updated, in_place = (now - then for now, then in zip(_rows_written(database), before))
        scans = database.number(f"SELECT count(*) FROM cdsagent.schedule WHERE scanned_at >= '{began}'")
        assert _verdicts(database) == [verdict], f"the sweep had news: {_verdicts(database)[:5]}"
        assert scans > 0.9 * len(zones.names), f"{scans} of {len(zones.names)} scans were stored"
        add(f"{origin}: WAL for a scan", round(wal), "bytes", most=MOST_BYTES)
        add(f"{origin}: WAL of vacuum, for a scan", round(vacuum), "bytes")
        add(f"{origin}: rows written for a scan", written / scans)
        add(f"{origin}: the schedule's updates in place", 100 * in_place / updated, "%")
        for label, size in zip(("table", "index"), database.sizes()):
            add(f"{origin}: {label} bytes a delegation", round(size / count))


def wal(stage):
    stage.table.heading(f"wal: {stage.options.rows:,} delegations")
    zones = EmptyZones()
    verdict = _real_verdict(stage)
    for origin in stage.options.origin or ORIGINS:
        _measure(stage, origin, zones, verdict)
