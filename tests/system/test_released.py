"""A database that a release wrote opens whole, its decisions are explained as stored, and work goes on in it.

These tests outlast every migration, and the files in `released/` never change.
"""

import collections
import time

import pytest

from harness.agent import expect, summary
from harness.outbox import waiting
from harness.registrar import CLIENT_ID, changes
from harness.relay import LOCK
from harness.released import (FOLDER, Release, ask_commands, ask_daemon, ask_sql, configure, named_child,
                              rows)
from harness.stored import array, as_user, import_csv, rescan, shown
from harness.zones import DAY

pytest_plugins = ["harness.registrar_fixtures"]
pytestmark = pytest.mark.no_schema

# Decisions that the first release stored, and that later rules would make otherwise or on other grounds.
FIRST_RULES = {
    "expiring": "bootstrap", "unshared": "bootstrap", "held": "bootstrap", "alive": "update",
    "passed": "update", "kept-sha1": "rejected unacceptable-algorithm", "glued": "rejected not-authenticated",
    "unknown-algorithm": "unchanged ds-broken", "unknown-digest": "unchanged ds-broken",
    "replayed": "rejected replay"}

# What a migration could leave different from a new schema.
DEFINITIONS = """
    SELECT concat_ws(' ', oid::regprocedure, md5(prosrc), prosecdef, proconfig,
                     ARRAY(SELECT unnest(proacl)::text ORDER BY 1))
    FROM pg_proc WHERE pronamespace = 'cdsagent'::regnamespace
    UNION ALL
    SELECT concat_ws(' ', relname, relkind, ARRAY(SELECT unnest(relacl)::text ORDER BY 1))
    FROM pg_class WHERE relnamespace = 'cdsagent'::regnamespace
    UNION ALL
    SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, column_default)
    FROM information_schema.columns WHERE table_schema = 'cdsagent'"""


@pytest.fixture(params=sorted(FOLDER.glob("schema-*.sql")), ids=lambda path: path.stem)
def release(request, agent, database):
    """Its database is loaded, and the program has not touched it yet. The agents were paused."""
    configure(agent)
    release = Release(request.param)
    release.load(database)
    return release


def test_migration_keeps_every_row(agent, database, release):
    def contents(columns):
        return {table: sorted(database.sql(f"SELECT to_jsonb(t) FROM (SELECT {names} FROM {table}) t"))
                for table, names in columns.items()}

    columns = {table: ", ".join(f'"{name}"' for name in rows(database, table)[0])
               for table in database.tables() if table != "cdsagent.schema_migrations"}
    before = contents(columns)
    agent.run("status")
    assert contents(columns) == before


def test_migrated_schema_is_the_same_as_a_new_one(cluster, agent, database, release):
    agent.run("status")
    new = cluster.create_database()
    wanted = set(new.sql(DEFINITIONS))
    cluster.drop_database(new)
    assert set(database.sql(DEFINITIONS)) == wanted


def test_views_commands_and_servers_answer_as_the_release_did(agent, database, release):
    agent.run("status")
    database.sql("DROP ROLE IF EXISTS upgraded; CREATE ROLE upgraded LOGIN IN ROLE cdsagent_registry")
    answers = {**ask_sql(as_user(database, "upgraded")), **ask_commands(agent), **ask_daemon(agent)}
    assert list(release.differences(release.answers, answers, "")) == []


def test_each_decision_is_explained_as_stored(agent, release):
    explained = {}
    for stored in release.answers["view history"]:
        if stored["evidence"]:
            verdict = agent.json("explain", stored["domain"], "--id", stored["id"])
            assert (stored["domain"], summary(verdict), sorted(verdict["ds"]), verdict["as_stored"]) == \
                (stored["domain"], summary(stored), stored["ds"], True), verdict["detail"]
            explained[stored["domain"], summary(verdict)] = stored["id"]
    assert {result.split()[0] for _, result in explained} == \
        {"update", "bootstrap", "delete", "unchanged", "rejected", "deferred", "skipped"}
    if release.dump.stem == "schema-9":
        for label, result in FIRST_RULES.items():
            name = f"{label}.example."
            text = agent.run("explain", name, "--id", explained[name, result]).stdout
            assert f"It agrees with what was stored: {result}." in text


def test_automation_goes_on_with_what_the_release_knew(world, agent, database, release):
    rolled = named_child(world, "rolled", ds="b", keys="bc", request="c")
    rehearsed = named_child(world, "rehearsed", ds="a", keys="ab", request="b")
    replayed = named_child(world, "replayed", ds="ab", keys="ab", request="a")
    replayed.zone.inception = int(time.time()) - 5 * DAY
    locked = named_child(world, "locked", ds="a", keys="ab", request="b")
    off = named_child(world, "off", ds="a", keys="ab", request="b")
    suspended = named_child(world, "suspended", ds="", keys="a", request="a").announce()
    world.publish()

    import_csv(agent, "domain,ds", f"{rolled.name},{shown(agent, rolled, 'previous_ds')[0][0]}")
    assert shown(agent, rolled, "ds") == [rolled.ds], "a file that lags was believed"
    agent.run("resume")
    for child, result in ((replayed, "rejected replay"), (locked, "skipped locked"),
                          (off, "skipped automation-disabled"), (suspended, "skipped suspended")):
        expect(rescan(agent, child), result, child.ds)
    for child in (rolled, rehearsed):
        expect(rescan(agent, child), "update", child.wanted)
        assert agent.json("explain", child.name)["as_stored"]

    old = release.answers["view changes"]
    new = rows(database, f"cdsagent.changes_after({max(change['position'] for change in old)})")
    assert [(change["domain"], change["ds"]) for change in new] == \
        [(child.name, child.wanted) for child in (rolled, rehearsed)]
    assert min(change["id"] for change in new) > max(change["id"] for change in old)
    assert agent.lines("poll", "list", "alpha")[-1]["domain"] == rehearsed.name


def test_what_the_release_left_undelivered_is_delivered_in_order(agent, database, hook, smtp, release):
    sets = {change["id"]: change["ds"] for change in release.answers["view changes"]}
    wanted, delivered = collections.defaultdict(list), collections.defaultdict(list)
    for row in sorted(release.answers["view undelivered"], key=lambda row: row["id"]):
        if row["receiver"] == "hook":
            wanted[row["domain"]].append((row["id"], sets[row["id"]]))
    assert len(wanted["manual.example."]) > 1 and waiting(database, "mail")
    agent.run("run", "--once")
    for change in (call["change"] for call in hook.calls("done")):
        delivered[change["domain"]].append((change["id"], change["ds"]))
    assert delivered == wanted
    assert (waiting(database, "hook"), waiting(database, "mail")) == (0, 0)
    assert any("suspended.example" in mail.as_string() for mail in smtp.mails)


def test_change_that_the_release_sent_to_a_registry_is_finished(world, agent, database, release, nic):
    sent = named_child(world, "sent", ds="a", keys="ab", request="b")
    nic.at_registry(f"put_delegation('{sent.name}', {array(host.name for host in sent.hosts)})",
                    f"set_registrar('{sent.name}', '{CLIENT_ID}')", f"set_automation('{sent.name}', false)",
                    f"set_ds('{sent.name}', {array(sent.wanted)})")
    # The backend that held the change is long gone, but its number may be another's here.
    database.sql("UPDATE cdsagent.errand SET free_at = now()")
    agent.run("run", "--once")
    assert (nic.statuses(sent), changes(database, sent)) == ([LOCK], ["update automation"])
    verdict = agent.json("explain", sent.name)
    expect(verdict, "update", sent.wanted)
    assert verdict["as_stored"]
