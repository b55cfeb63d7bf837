"""The commands that work on the database, with no daemon running."""

import datetime
import json
import re
from pathlib import Path

import pytest

from harness.agent import expect, summary
from harness.stored import array
from harness.zones import TTL, Key

pytestmark = pytest.mark.usefixtures("database")


def counts(added=0, changed=0, removed=0, unchanged=0):
    return {"added": added, "changed": changed, "removed": removed, "unchanged": unchanged, "spared": 0}


def exported(agent):
    return sorted(" ".join(line.split()) for line in agent.run("export").stdout.splitlines())


def test_import_stores_delegations_that_are_due_at_once(world, agent):
    secure, _ = world.child("secure").secure(), world.child("plain")
    assert agent.json("import", world.publish()) == counts(added=2)
    shown = agent.json("show", "SECURE.example")
    assert [shown[key] for key in ("domain", "ds", "ds_ttl", "last")] == [secure.name, secure.ds, TTL, None]
    assert {"automation", "suspended", "registrar", "statuses", "next_scan"} <= shown.keys()
    status = agent.json("status")
    assert (status["delegations"], status["due"], status["agents"]) == (2, 2, [])
    assert exported(agent) == [f"{secure.name} {TTL} IN DS {secure.ds[0]}"]


def test_import_again_reports_the_differences(world, agent):
    moved, rekeyed, dropped = (world.child(label).secure() for label in ("moved", "rekeyed", "dropped"))
    world.crowd("d", 20, world.nsd)
    agent.run("import", world.publish())
    assert agent.json("import", world.zone_file) == counts(unchanged=23)
    moved.hosts = [world.nsd]
    rekeyed.secure()
    world.remove(dropped)
    world.child("added")
    assert agent.json("import", world.publish()) == counts(added=1, changed=2, removed=1, unchanged=20)
    assert agent.json("show", rekeyed.name)["ds"] == rekeyed.ds
    agent.run("show", dropped.name, status=1)


def test_import_leaves_other_parents_alone(world, agent, folder):
    world.child()
    agent.run("import", world.publish())
    (folder / "net.zone").write_text(world.zones["net."].edition().text())
    assert agent.json("import", "net.zone") == counts(added=1)
    assert [row["domain"] for row in agent.lines("list")] == ["child.example.", "example.net."]


def test_import_with_a_bad_line_stores_nothing(world, agent):
    child = world.child().secure()
    agent.run("import", world.publish())
    before = exported(agent)
    child.secure()
    world.crowd("d", 5000, world.nsd)
    text = world.publish().read_text() + "d0001.example. 60 IN DS 1 13 2 XY\n"
    world.zone_file.write_text(text)
    run = agent.run("import", world.zone_file, status=1)
    assert f"{world.zone_file}:{len(text.splitlines())}: " in run.stderr
    assert (agent.json("status")["delegations"], exported(agent)) == (1, before)


def test_odd_names_survive_the_database(world, agent):
    text = world.publish().read_text()
    labels = ["o'brien", r"a\.b", r"back\\slash", r"tab\009", r"quote\"", r"high\255", r"{a\044b}"]
    world.zone_file.write_text(text + "".join(f"{label}.example. 60 IN NS {world.nsd.name}\n"
                                              f"{label}.example. 60 IN NS {label}.example.net.\n"
                                              for label in labels))
    scanned = agent.scan(world.zone_file)
    assert agent.json("import", world.zone_file) == counts(added=len(labels))
    agent.run("run", "--once")
    assert {row["domain"]: summary(row) for row in agent.lines("list")} == {
        name: summary(verdict) for name, verdict in scanned.items()}


def test_run_once_commits_exactly_the_due_changes(world, agent):
    rolling, fresh = world.child("rolling").secure().roll(), world.child("fresh").roll().announce()
    leaving, steady = world.child("leaving").secure(), world.child("steady").secure()
    leaving.zone.request_deletion()
    split = world.child("split").secure().roll()
    split.variant(world.knot.server).request(split.old)
    agent.run("import", world.publish())
    agent.run("run", "--once")

    after = {fresh: fresh.wanted, rolling: rolling.wanted, split: split.ds, steady: steady.ds}
    assert [re.sub(r" \d+ IN ", " ", line) for line in exported(agent)] == [
        f"{child.name} DS {ds}" for child, [ds] in after.items()]
    assert {row["domain"]: summary(row) for row in agent.lines("list")} == {
        rolling.name: "update", fresh.name: "bootstrap", leaving.name: "delete",
        steady.name: "unchanged no-signal", split.name: "rejected inconsistent-nameservers"}
    assert [row["domain"] for row in agent.lines("list", "--outcome", "rejected")] == [split.name]
    assert [row["domain"] for row in agent.lines("list", "--reason", "no-signal")] == [steady.name]
    assert agent.lines("list", "--outcome", "rejected", "--reason", "no-signal") == []
    status = agent.json("status")
    assert status["due"] == 0
    assert {outcome: count for outcome, count in status["outcomes"].items() if count} == dict.fromkeys(
        ["update", "bootstrap", "delete", "unchanged", "rejected"], 1)
    expect(agent.json("show", rolling.name)["last"], "update", rolling.wanted)
    assert agent.lines("history", steady.name) == []


def test_run_once_scans_only_what_is_due(world, agent):
    host = world.scripted()
    names = world.crowd("d", 300, host)
    agent.run("import", world.publish())
    for _ in range(2):
        agent.run("run", "--once", scan_interval="30d", rate_per_address=1000)
        assert sorted(request.name for request in host.server.asked("CDS")) == names


def test_change_is_stored_with_its_evidence(world, agent):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    start = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    agent.run("run", "--once")
    [row] = agent.lines("history", child.name)
    expect(row, "update", child.wanted)
    assert (row["domain"], row["ds_before"]) == (child.name, child.ds)
    assert start <= datetime.datetime.fromisoformat(row["time"]) <= datetime.datetime.now(datetime.UTC)
    assert row["trigger"] and row["detail"] and len(row["evidence"]["checks"]) >= 8
    servers = [json.dumps(server).replace(" ", "") for server in row["evidence"]["servers"]]
    assert len(servers) == 2
    for host in child.hosts:
        [said] = [server for server in servers if f'"{host.server.address}"' in server]
        assert str(child.new).replace(" ", "") in said
        assert child.wanted[0].replace(" ", "") in said.upper()


def test_change_and_evidence_are_one_transaction(world, agent, database):
    """With the table that takes the evidence refusing all rows, the DS set must stay as it is."""
    first, second = world.child("first").secure().roll(), world.child("second").secure().roll()
    agent.run("import", world.publish())
    empty = {table for table in database.tables() if not database.sql(f"SELECT 1 FROM {table} LIMIT 1")}
    agent.run("rescan", first.name, "--wait")
    written = [table for table in empty if database.sql(f"SELECT 1 FROM {table} LIMIT 1")]
    assert written
    for table in written:
        database.sql(f"ALTER TABLE {table} ADD CONSTRAINT broken CHECK (false) NOT VALID")
    agent.run("rescan", second.name, "--wait", status=1)
    assert agent.json("show", second.name)["ds"] == second.ds


def test_history_holds_changes_and_new_refusals_only(world, agent):
    child = world.child().secure().roll()
    agent.run("import", world.publish())

    def rescan_twice():
        world.publish()
        return [summary(agent.json("rescan", child.name, "--wait")) for _ in range(2)]

    child.zone.keys = [child.old]
    assert rescan_twice() == ["rejected would-break"] * 2
    child.zone.set(child.name, "CDNSKEY", [Key()])
    assert rescan_twice() == ["rejected inconsistent-types"] * 2
    child.roll()
    assert rescan_twice() == ["update", "unchanged in-sync"]
    history = agent.lines("history", child.name)
    assert [summary(row) for row in history] == [
        "rejected would-break", "rejected inconsistent-types", "update"]
    assert [row["id"] for row in history] == sorted({row["id"] for row in history})


def test_second_rollover_is_judged_by_the_committed_ds_set(world, agent):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    expect(agent.json("rescan", child.name, "--wait"), "update", child.wanted)
    child.zone.keys.remove(child.old)
    child.roll()
    world.publish()
    expect(agent.json("rescan", child.name, "--wait"), "update", child.wanted)


def test_rescan_without_wait_only_makes_the_name_due(world, agent):
    host = world.scripted()
    names = world.crowd("d", 3, host)
    agent.run("import", world.publish())
    agent.run("run", "--once", scan_interval="30d")
    host.server.requests = []
    agent.run("rescan", names[1])
    assert (agent.json("status")["due"], host.server.requests) == (1, [])
    agent.run("run", "--once")
    assert [request.name for request in host.server.asked("CDS")] == [names[1]]


def test_rescan_with_wait_scans_just_its_names(world, agent):
    host = world.scripted()
    names = world.crowd("d", 5, host)
    agent.run("import", world.publish())
    assert sorted(verdict["domain"] for verdict in agent.lines("rescan", *names[:2], "--wait")) == names[:2]
    assert sorted(request.name for request in host.server.asked("CDS")) == names[:2]


def test_output_for_people(world, agent):
    child = world.child("xn--bcher-kva").secure().roll()
    assert "added" in agent.run("import", world.publish()).stdout
    assert "update" in agent.run("rescan", "Bücher.example", "--wait").stdout
    for command in (["show", "bücher.example."], ["history", "BÜCHER.example"]):
        text = agent.run(*command).stdout
        assert "update" in text and child.wanted[0] in text
    assert child.name in agent.run("list").stdout
    assert "update" in agent.run("status").stdout


@pytest.mark.parametrize("command", ["show", "history", "rescan", "rescan --wait"])
def test_unknown_name_is_a_failure(world, agent, command):
    world.child()
    agent.run("import", world.publish())
    run = agent.run(*command.split(), "absent.example", status=1)
    assert run.stdout == "" and "absent.example" in run.stderr


@pytest.mark.no_schema
def test_commands_may_race_to_create_the_schema(agent, database):
    runs = [agent.start("status", "--json") for _ in range(4)]
    schemas = {run.finish().lines[0]["schema"] for run in runs}
    versions = database.sql("SELECT version FROM cdsagent.schema_migrations ORDER BY 1")
    assert schemas == {len(versions)}
    assert versions == [str(number + 1) for number in range(len(versions))]


@pytest.mark.no_schema
def test_first_schema_is_migrated_with_its_data(world, agent, database):
    child = world.child().secure().roll()
    world.publish()
    hosts, ds = array(sorted(host.name for host in child.hosts)), array(child.ds)
    database.sql(f"""
        CREATE SCHEMA cdsagent; SET search_path = cdsagent;
        CREATE TABLE schema_migrations (version integer PRIMARY KEY, applied_at timestamptz DEFAULT now());
        INSERT INTO schema_migrations VALUES (1);
        {(Path(__file__).parents[2] / "sql/migrations/001_initial.sql").read_text()}
        INSERT INTO registrar VALUES ('one');
        INSERT INTO delegation (name, parent, hosts, ds, registrar, suspended) VALUES
            ('{child.name}', 'example.', {hosts}, {ds}, 'one', false),
            ('held.example.', 'example.', {hosts}, '{{}}', NULL, true);
        INSERT INTO schedule (name) SELECT name FROM delegation;
        INSERT INTO change (name, parent, kind, channel, ds_before, ds, number, registrar, statuses)
        SELECT name, parent, 'bootstrap', 'automation', '{{}}', ds, number, registrar, statuses
        FROM delegation WHERE NOT suspended""")
    agent.run("run", "--once")
    assert [(summary(row), row["ds"]) for row in agent.lines("list")] == [
        ("update", child.wanted), ("skipped suspended", [])]
    assert database.sql("SELECT change, acknowledged FROM cdsagent.poll_records ORDER BY id") == [
        "bootstrap|f", "update|f"]
    assert database.sql("SELECT name FROM cdsagent.parent_zone") == ["example."]


def test_reading_works_on_a_standby_with_receivers_set(agent, database):
    standby = f"{database.conninfo} options='-c default_transaction_read_only=on'"
    assert agent.lines("list", database=standby, hook="/bin/true", webhook="http://127.0.0.1:1/") == []


def test_both_ways_of_recording_leave_the_same_schedule(database):
    rows = database.sql("""
        SET search_path = cdsagent; SET cdsagent.notified_scan_interval = 0;
        CREATE TEMP TABLE left_by (way text, quick boolean, fields jsonb);
        DO $$
        DECLARE
            way record;
        BEGIN
            FOR way IN SELECT * FROM unnest('{short,long}'::text[]) name, unnest('{t,f}'::bool[]) quick LOOP
                PERFORM remove_delegation('a.example'), put_delegation('a.example', '{ns.example.net}');
                UPDATE schedule SET agent = 1, lease = 7, outcome = 'deferred', reason = 'waiting',
                    detail = 'Old.', ds = '{}', dry_run = true, fingerprint = 'AB', streak_since = 1,
                    streak_retry_at = 2, streak_retries = 3, audited_at = 'epoch', survey = 'old',
                    ds_broken = true;
                PERFORM record_quiet('{a.example.}', '{7}', '{00}', 'unchanged', 'no-signal', 'New.',
                                     way.quick, 86400000) WHERE way.name = 'short';
                PERFORM record_results(json_build_array(json_build_object(
                    'n', 0, 'name', 'a.example.', 'lease', 7, 'survey', '00', 'outcome', 'unchanged',
                    'reason', 'no-signal', 'detail', 'New.', 'quick', way.quick, 'problem', false)), 86400000)
                WHERE way.name = 'long';
                INSERT INTO left_by SELECT way.name, way.quick, to_jsonb(s) FROM schedule s;
            END LOOP;
        END $$;
        SELECT fields FROM left_by ORDER BY quick, way""")
    assert rows[0] == rows[1] != rows[2] == rows[3] and json.loads(rows[0])["detail"] == "New."


def test_removed_names_are_forgotten_without_an_import(agent, database):
    database.sql("INSERT INTO cdsagent.departed (name, time, automation, suspended, statuses) SELECT "
                 "n, now() - n * interval '1 day', true, false, '{}' FROM unnest('{29,31}'::int[]) n")
    agent.run("run", "--once")
    assert database.sql("SELECT name FROM cdsagent.departed") == ["29"]


def test_newer_schema_is_refused(world, agent, database):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    database.sql("INSERT INTO cdsagent.schema_migrations (version) VALUES (9999)")
    for command in (["import", world.zone_file], ["run"], ["run", "--once"], ["rescan", child.name, "--wait"],
                    ["status"], ["export"]):
        run = agent.run(*command, status=1)
        assert run.stdout == "" and "9999" in run.stderr
    database.sql("DELETE FROM cdsagent.schema_migrations WHERE version = 9999")
    assert agent.json("show", child.name)["last"] is None


def test_unreachable_database_is_a_failure_that_keeps_the_password_secret(agent, database):
    for command in (["status"], ["export"], ["run", "--once"]):
        run = agent.run(*command, status=1, database=f"{database.conninfo} port=5433 password=hunter2")
        assert run.stdout == "" and "5433" in run.stderr and "hunter2" not in run.stderr
