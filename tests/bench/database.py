"""PostgreSQL with its default settings, and a connection to it through libpq."""

import contextlib
import ctypes
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from harness.namespace import SCRATCH
from harness.postgres import program
from harness.process import Service, give_away, tool, unprivileged

POINTER, NUMBER, TEXT = ctypes.c_void_p, ctypes.c_int, ctypes.c_char_p
COMMAND_OK, TUPLES_OK = 1, 2

pq = ctypes.CDLL("libpq.so.5")
for _name, (_result, *_arguments) in {
    "PQconnectdb": (POINTER, TEXT), "PQfinish": (None, POINTER), "PQerrorMessage": (TEXT, POINTER),
    "PQexec": (POINTER, POINTER, TEXT), "PQresultStatus": (NUMBER, POINTER), "PQclear": (None, POINTER),
    "PQntuples": (NUMBER, POINTER), "PQnfields": (NUMBER, POINTER), "PQsocket": (NUMBER, POINTER),
    "PQgetvalue": (TEXT, POINTER, NUMBER, NUMBER), "PQconsumeInput": (NUMBER, POINTER),
    "PQnotifies": (POINTER, POINTER), "PQfreemem": (None, POINTER), "PQreset": (None, POINTER),
}.items():
    getattr(pq, _name).restype, getattr(pq, _name).argtypes = _result, _arguments


class Database:
    """One lasting connection, since starting psql would cost more than much of what is timed."""

    def __init__(self, conninfo):
        self.conninfo, self._link = conninfo, pq.PQconnectdb(conninfo.encode())

    def close(self):
        pq.PQfinish(self._link)

    def reconnect(self):
        pq.PQreset(self._link)

    def fileno(self):
        return pq.PQsocket(self._link)

    def rows(self, statement):
        result = pq.PQexec(self._link, statement.encode())
        assert pq.PQresultStatus(result) in (COMMAND_OK, TUPLES_OK), pq.PQerrorMessage(self._link).decode()
        columns = range(pq.PQnfields(result))
        rows = [tuple(pq.PQgetvalue(result, row, column).decode() for column in columns)
                for row in range(pq.PQntuples(result))]
        pq.PQclear(result)
        return rows

    def number(self, statement):
        return int(self.rows(statement)[0][0])

    def notified(self):
        pq.PQconsumeInput(self._link)
        found = False
        while notification := pq.PQnotifies(self._link):
            pq.PQfreemem(notification)
            found = True
        return found

    def wal_position(self):
        return self.number("SELECT pg_current_wal_insert_lsn() - '0/0'")

    def sizes(self):
        """The bytes of the agent's tables, and of their indexes."""
        return [self.number(f"SELECT sum({size}(oid)) FROM pg_class "
                            "WHERE relnamespace = 'cdsagent'::regnamespace AND relkind = 'r'")
                for size in ("pg_table_size", "pg_indexes_size")]

    def verdicts(self):
        return [(name, tuple(verdict)) for name, *verdict in self.rows(
            "SELECT domain, outcome, reason, array_to_string(ds, ',') FROM cdsagent.delegations")]

    # These three stand in for the clock, or watch the queue, and go past the SQL interface.

    def let_a_day_pass(self):
        self.rows("UPDATE cdsagent.schedule SET due_at = due_at - interval '2 days', "
                  "ready_at = ready_at - interval '2 days'")
        self.rows("VACUUM ANALYZE")

    def put_off(self, children):
        names = ",".join(child.name for child in children)
        self.rows("UPDATE cdsagent.schedule SET due_at = now() + interval '1 day', "
                  f"ready_at = now() + interval '1 day' WHERE name = ANY ('{{{names}}}')")

    def sweep_has_backlog(self):
        return bool(self.rows("SELECT 1 FROM cdsagent.schedule WHERE ready_at <= now() "
                              "AND trigger IN ('new', 'sweep') ORDER BY ready_at DESC LIMIT 1"))


class Cluster:
    def __init__(self, disk):
        kind = tool("stat", "-f", "-c", "%T", disk).strip()
        assert kind not in ("tmpfs", "ramfs"), f"{disk} is in memory; name a folder on a disk with --disk"
        self.disk = disk

    def __enter__(self):
        with contextlib.ExitStack() as undo:
            self.folder = Path(tempfile.mkdtemp(prefix="cdsagent-bench.", dir=self.disk))
            undo.callback(shutil.rmtree, self.folder)
            self.folder.chmod(0o755)
            data, sockets = give_away(self.folder / "data"), give_away(SCRATCH / "postgres")
            subprocess.run([program("initdb"), "--no-sync", "--no-locale", "--encoding=UTF8", "--auth=trust",
                            "--username=registry", data],
                           check=True, stdout=subprocess.DEVNULL, cwd=data, **unprivileged())
            self._command = [program("postgres"), "-D", data, "-h", "", "-k", sockets]
            self._server = f"host={sockets} user=registry"
            self._start()
            undo.callback(self._stop, signal.SIGQUIT)
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_):
        self._undo.close()

    def _start(self):
        self._service = Service(self._command, SCRATCH / "postgres.log", cwd=self.folder, **unprivileged())
        probe = [program("pg_isready"), "-q", "-d", f"{self._server} dbname=postgres"]
        self._service.until(lambda: subprocess.run(probe).returncode == 0, "PostgreSQL")
        self._admin = Database(f"{self._server} dbname=postgres")

    def _stop(self, number):
        self._service.process.send_signal(number)
        self._service.process.wait()

    @contextlib.contextmanager
    def down(self, number):
        """SIGINT is an orderly shutdown, and SIGQUIT is like a crash."""
        self._admin.close()
        self._stop(number)
        yield
        self._start()

    @contextlib.contextmanager
    def database(self, name="bench"):
        self._admin.rows(f"CREATE DATABASE {name}")
        self._admin.rows("CHECKPOINT")
        with contextlib.closing(Database(f"{self._server} dbname={name}")) as database:
            yield database
        self._admin.rows(f"DROP DATABASE {name} WITH (FORCE)")
