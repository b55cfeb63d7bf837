"""Databases that released programs wrote, and the questions that are put to one before and after an upgrade.

`released/schema-N.sql` is such a database, and `released/schema-N.json` has the release's own answers.
"""

import datetime
import hashlib
import json
import re
from pathlib import Path

import dns.dnssec
import dns.query
from cryptography.hazmat.primitives.asymmetric import ed25519

from .epp import EppServer
from .epp_commands import POLL, info
from .epp_groups import ace, write_rules
from .postgres import program
from .process import DEADLINE, tool
from .serving import AGENT, CLIENT
from .web import serve
from .zones import Key

FOLDER = Path(__file__).resolve().parents[1] / "released"
VIEWS = ("delegations", "history", "changes", "poll_records", "undelivered", "registrars", "contacts",
         "opt_outs")
PRIMARY, FOLLOWED = "127.53.8.140", "followed.test."
GROUP = [ace(f"caf{letter}.org.") for letter in "eé"]
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)")


class NamedKey(Key):
    """The same key in every run, so that a test can sign for a child that a release knew."""

    def __init__(self, name):
        self.private = ed25519.Ed25519PrivateKey.from_private_bytes(hashlib.sha256(name.encode()).digest())
        self.dnskey = dns.dnssec.make_dnskey(self.private.public_key(), 15, 257)
        self.tag = dns.dnssec.key_id(self.dnskey)


def named_child(world, label, ds, keys, request):
    """Each letter stands for one of the child's keys: those in the DS set, the signing and the wanted."""
    def named(letters):
        return [NamedKey(f"{label} {letter}") for letter in letters]
    child = world.child(label)
    child.ds, child.wanted = child.ds_of(*named(ds)), child.ds_of(*named(request))
    child.zone.keys = named(keys)
    child.zone.request(*named(request))
    return child


def configure(agent):
    """No retry falls due while a test runs."""
    agent.settings.update(retry_schedule="6h", blocking_statuses="serverTransferProhibited", epp_zones="org",
                          label_rules=write_rules(agent.folder / "rules.xml"))


def following():
    return {f"parent.{FOLLOWED}primaries": PRIMARY, f"parent.{FOLLOWED}allow-transfer": CLIENT,
            "transfer_listen": f"{AGENT}:53"}


def rows(database, source):
    return [json.loads(row) for row in database.sql(f"SELECT to_jsonb(t) FROM {source} t")]


def _unordered(values):
    """By members that every release has, so that new ones do not change the order."""
    return sorted(values, key=lambda row: [str(row.get(key)) for key in ("domain", "id", "receiver")])


def ask_sql(database):
    answers = {f"view {view}": _unordered(rows(database, f"cdsagent.{view}")) for view in VIEWS}
    for cursor in (0, 7):
        answers[f"changes_after {cursor}"] = rows(database, f"cdsagent.changes_after({cursor}, 20)")
    return answers


def ask_commands(agent):
    commands = [("list",), ("list", "--outcome", "rejected"), ("export",), ("registrar", "list"),
                ("poll", "list", "alpha"), ("outbox", "list"), ("contact", "list"), ("zone", "list"),
                ("group", "show", GROUP[1]), ("history", "manual.example"), ("history", "departed.example"),
                ("history", "rolled.example"),
                *(("show", f"{label}.example") for label in ("rolled", "manual", "suspended", "rehearsed"))]
    answers = {" ".join(command): agent.lines(*command) for command in commands}
    status = agent.json("status")
    for member in ("outcomes", "reasons", "outbox", "conflicts", "paused", "delegations"):
        answers[f"status {member}"] = [status[member]]
    return answers


def _elements(frame):
    """Each element of a response as a row, but for its transaction ids."""
    return [{"element": node.tag.partition("}")[2], "text": (node.text or "").strip(), **node.attrib}
            for node in frame.root.iter() if not node.tag.endswith(("trID", "TRID"))]


def _without_advice(page):
    """That is the program's wording, and nothing that was stored."""
    return {member: value for member, value in page.items() if member not in ("summary", "advice")}


def _transfer():
    messages = dns.query.xfr(AGENT, FOLLOWED, source=CLIENT, relativize=False, lifetime=DEADLINE)
    return sorted(line for message in messages for rrset in message.answer
                  for line in rrset.to_text().splitlines())


def ask_daemon(agent):
    """This comes last, since a daemon changes the database, even a paused one."""
    epp = EppServer(agent)
    daemon, public, _ = serve(agent, **epp.settings, **following())
    answers = {f"page {label}": [_without_advice(public.status(f"{label}.example"))]
               for label in ("rolled", "split", "lame", "broken", "suspended")}
    for kind, name in (("domain", "rolled.example"), ("domain", "broken.example"), ("entity", "beta")):
        answers[f"rdap {name}"] = [public.rdap(name, kind)["rdap_reliability_scoring"]]
    for registrar, name in (("alpha", "moving.org"), ("beta", "keyed.org")):
        session = epp.wire(registrar)
        answers[f"epp info {name}"] = _elements(session(info(name)))
    answers["epp poll"] = _elements(epp.wire("alpha")(POLL, 1301))
    # When the daemon serves the change that waits for `late`, and so takes a new serial, is its own affair.
    answers["transfer"] = [line for line in _transfer() if " SOA " not in line and "late." not in line]
    epp.close()
    daemon.stop()
    return answers


class Release:
    def __init__(self, dump):
        self.dump = dump
        self.answers = json.loads(dump.with_suffix(".json").read_text())
        self.written = self.answers.pop("written")[0]

    def load(self, database):
        """Load it as if the release had stopped just now, so that no TTL or retention has run out.

        Stored evidence keeps its time, like the signatures in it.
        """
        tool(program("psql"), "-Xq1", "-v", "ON_ERROR_STOP=1", "-f", self.dump, database.conninfo)
        self.shift = int(database.sql("SELECT extract(epoch FROM now())::bigint")[0]) - self.written
        columns = database.sql(
            "SELECT attrelid::regclass, attname, atttypid = 'bigint'::regtype FROM pg_attribute "
            "JOIN pg_class c ON c.oid = attrelid WHERE relnamespace = 'cdsagent'::regnamespace "
            "AND relkind = 'r' AND (atttypid = 'timestamptz'::regtype "
            "OR attname IN ('signed_at', 'streak_since', 'streak_retry_at'))")
        for table, column, is_number in (line.split("|") for line in columns):
            database.sql(f"UPDATE {table} SET {column} = {column} + " + (
                f"{self.shift} WHERE {column} > 0" if is_number == "t" else f"interval '{self.shift} s'"))

    def differences(self, then, now, path):
        """What an answer has lost or changed. An object may have gained members."""
        if isinstance(then, dict) and isinstance(now, dict):
            for key in then:
                if key in now:
                    yield from self.differences(then[key], now[key], f"{path} {key}")
                else:
                    yield f"{path}: {key} is gone"
        elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
            for number, (old, new) in enumerate(zip(then, now)):
                name = old.get("domain", "") if isinstance(old, dict) else ""
                yield from self.differences(old, new, f"{path} [{number}] {name}")
        elif then != now and not self._is_shifted(then, now):
            yield f"{path}: {then!r:.300} became {now!r:.300}"

    def _is_shifted(self, then, now):
        if not all(isinstance(each, str) and TIME.fullmatch(each) for each in (then, now)):
            return False
        then, now = map(datetime.datetime.fromisoformat, (then, now))
        return now - then == datetime.timedelta(seconds=self.shift)
