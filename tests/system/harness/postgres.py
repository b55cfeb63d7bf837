"""A PostgreSQL server that stands for a registry's own, with a fresh database for each test."""

import contextlib
import itertools
import os
import signal
import subprocess
from pathlib import Path

from . import sessions
from .process import DEADLINE, Service, give_away, tool, unprivileged

ADDRESS = "127.53.0.5"


def program(name):
    """Debian keeps the server's programs off the PATH, in a folder for each version."""
    return max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))


class Database:
    def __init__(self, cluster, name):
        self.cluster, self.name = cluster, name
        self.conninfo = f"host={cluster.address} user=registry dbname={name}"

    def sql(self, statement):
        """Run a statement, and return its rows as lines with | between the columns."""
        return sessions.run(self.conninfo, statement)

    def tables(self):
        return self.sql("SELECT format('%I.%I', schemaname, tablename) FROM pg_tables "
                        "WHERE schemaname = 'cdsagent'")


class Cluster:
    address = ADDRESS
    environment = None

    def __init__(self, folder):
        self.folder = give_away(folder)
        self._numbers = itertools.count(1)
        tool(program("initdb"), "--no-sync", "--no-locale", "--encoding=UTF8", "--auth=trust",
             "--username=registry", folder / "data", cwd=folder, **unprivileged())
        self.start()

    def start(self):
        command = [program("postgres"), "-D", self.folder / "data", "-h", self.address, "-k", ""]
        self.service = Service(command, self.folder / "log", cwd=self.folder, env=self.environment,
                               **unprivileged())
        probe = [program("pg_isready"), "-q", "-h", self.address, "-U", "registry", "-d", "postgres"]
        self.service.until(lambda: subprocess.run(probe).returncode == 0, "PostgreSQL")

    def prepare_template(self, binary):
        """Copying the schema costs far less than creating it."""
        database = self.create_database(empty=True)
        tool(binary, "-o", f"database={database.conninfo}", "list", env={})
        self._template = database.name

    def create_database(self, empty=False, options=None):
        """One with `options`, such as a locale, is empty too."""
        name = f"test{next(self._numbers)}"
        template = f"template0 {options}" if options else "template1" if empty else self._template
        Database(self, "postgres").sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        return Database(self, name)

    def drop_database(self, database):
        sessions.close_all()
        Database(self, "postgres").sql(f"DROP DATABASE {database.name} WITH (FORCE)")

    @property
    def version(self):
        return int((self.folder / "data/PG_VERSION").read_text())

    def crash(self):
        self.service.process.send_signal(signal.SIGQUIT)
        self.service.process.wait(DEADLINE)

    @contextlib.contextmanager
    def down(self):
        """Shut down at once, as in a crash, and recover afterwards."""
        self.crash()
        try:
            yield
        finally:
            self.start()

    @contextlib.contextmanager
    def frozen(self):
        """Keep every connection open and answer on none."""
        self._signal_all(signal.SIGSTOP)
        try:
            yield
        finally:
            self._signal_all(signal.SIGCONT)

    def unread_bytes(self):
        """How much clients have sent that a frozen server has not read."""
        sockets = tool("ss", "-Htn", "state", "established", "src", ADDRESS).splitlines()
        return sum(int(line.split()[0]) for line in sockets)

    def _signal_all(self, number):
        postmaster = self.service.process.pid
        os.kill(postmaster, number)
        for backend in processes_in(self.folder):
            with contextlib.suppress(ProcessLookupError):
                os.kill(backend, number)


class Standby(Cluster):
    """A streaming copy of a cluster, for use in a `with`."""

    address = "127.53.0.6"

    def __init__(self, primary, folder):
        self.folder = give_away(folder)
        tool(program("pg_basebackup"), "--no-sync", "--checkpoint=fast", "--write-recovery-conf", "-h",
             primary.address, "-U", "registry", "-D", folder / "data", cwd=folder, **unprivileged())
        self.start()

    def promote(self):
        assert Database(self, "postgres").sql("SELECT pg_promote()") == ["t"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.crash()


@contextlib.contextmanager
def pooler(database, folder, mode, **settings):
    """PgBouncer in front of a database. Gives the connection string."""
    address = "127.53.0.7"
    give_away(folder)
    (folder / "ini").write_text(
        f"[databases]\npooled = {database.conninfo}\n[pgbouncer]\nlisten_addr = {address}\n"
        f"listen_port = 5432\nunix_socket_dir =\nauth_type = any\npool_mode = {mode}\n"
        + "".join(f"{key} = {value}\n" for key, value in settings.items()))
    service = Service(["pgbouncer", folder / "ini"], folder / "log", cwd=folder, **unprivileged())
    try:
        service.until(lambda: "process up" in service.log.read_text(), "PgBouncer")
        yield f"host={address} user=registry dbname=pooled"
    finally:
        service.process.kill()
        service.process.wait(DEADLINE)


def processes_in(folder):
    """The processes that work in a folder or below it, as those of PostgreSQL do in their data directory."""
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with contextlib.suppress(OSError):
            if link.readlink().is_relative_to(folder):
                found.append(int(link.parent.name))
    return found
