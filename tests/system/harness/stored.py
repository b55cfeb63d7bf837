"""Shorthand for tests of stored state."""

import contextlib
import re
import subprocess

import dns.flags
import dns.rcode

from .agent import summary
from .postgres import Database, program
from .process import DEADLINE, until
from .scripted import editing


@editing
def refusing(reply):
    """A server that does not have the zone."""
    reply.flags &= ~dns.flags.AA
    reply.set_rcode(dns.rcode.REFUSED)


def rescan(agent, child, **settings):
    return agent.json("rescan", child.name, "--wait", **settings)


def shown(agent, child, *keys):
    delegation = agent.json("show", child.name)
    return [delegation[key] for key in keys]


def history(agent, child):
    return [summary(row) for row in agent.lines("history", child.name)]


def import_csv(agent, *lines, options=(), status=0):
    path = agent.folder / "registry.csv"
    path.write_text("".join(f"{line}\n" for line in lines))
    return agent.run("import", path, *options, status=status)


def array(items):
    return "'{" + ",".join(f'"{item}"' for item in items) + "}'"


def set_ds(channel, agent, database, child, ds):
    """A manual change, through the channel that the history calls so."""
    if channel == "sql":
        database.sql(f"SELECT cdsagent.set_ds('{child.name}', {array(ds)})")
    elif channel == "import":
        import_csv(agent, "domain,ds", f"{child.name},{' '.join(ds)}")
    elif ds:
        agent.run("ds", "set", child.name, *ds, "--force")
    else:
        agent.run("ds", "remove", child.name)


def await_session(database, condition):
    until(lambda: database.sql("SELECT 1 FROM pg_stat_activity WHERE application_name = 'cdsagent' "
                               f"AND datname = current_database() AND {condition}"),
          f"a session with {condition}")


def age_streaks(database, seconds):
    """As if every retry schedule and wait had begun that much earlier."""
    database.sql(f"UPDATE cdsagent.schedule SET streak_since = streak_since - {seconds}, "
                 f"streak_retry_at = nullif(streak_retry_at, 0) - {seconds}")


def as_user(database, user):
    other = Database(database.cluster, database.name)
    other.conninfo += f" user={user}"
    return other


def sqlstates(database, statements):
    """The SQLSTATE of each statement, run in a transaction of its own. 00000 is success."""
    script = "".join(f"{statement};\n\\echo state :SQLSTATE\n" for statement in statements)
    done = subprocess.run([program("psql"), "-XAtq", database.conninfo], input=script, capture_output=True,
                          text=True, timeout=DEADLINE)
    return dict(zip(statements, re.findall(r"^state (\w+)$", done.stdout, re.MULTILINE), strict=True))


@contextlib.contextmanager
def open_transaction(database, statement):
    """The statement has run when the block begins, and is committed when it ends."""
    with subprocess.Popen([program("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", database.conninfo],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as psql:
        psql.stdin.write(f"BEGIN; {statement};\n\\echo ready\n")
        psql.stdin.flush()
        assert "ready\n" in iter(psql.stdout.readline, ""), f"{statement} failed"
        yield
        psql.communicate("COMMIT;\n", DEADLINE)
    assert psql.returncode == 0
