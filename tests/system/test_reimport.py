"""Importing again and again."""

import pytest

from harness.agent import expect
from harness.stored import history, import_csv, rescan, set_ds, shown
from harness.zones import TTL

pytestmark = pytest.mark.usefixtures("database")

SETS = {letter: [f"{number} 13 2 {letter * 64}"] for number, letter in enumerate("ABCD", 1)} | {"-": []}


def rows(parent, count, rest=""):
    return [f"d{number}.{parent},ns1.example.net{rest}" for number in range(count)]


def test_dry_run_prints_the_same_and_stores_nothing(world, agent):
    rekeyed, dropped = world.child("rekeyed").secure(), world.child("dropped")
    world.crowd("d", 10, world.nsd)
    agent.run("import", world.publish())
    before = agent.lines("list")
    rekeyed.secure().hosts = [world.nsd]
    world.remove(dropped)
    world.child("added")
    *rehearsed, total = agent.run("import", world.publish(), "--dry-run").stdout.splitlines()
    assert (agent.lines("list"), history(agent, rekeyed)) == (before, [])
    assert total.startswith("1 added, 1 changed, 1 removed, 10 unchanged") and "dry run" in total
    assert rehearsed == agent.run("import", world.zone_file).stdout.splitlines()[:-1] == [
        "added    added.example.", "changed  rekeyed.example. (name servers, DS set)",
        "removed  dropped.example."]


def test_what_a_file_does_not_mention_is_kept(world, agent):
    child = world.child().secure()
    agent.run("import", world.publish())
    import_csv(agent, "Our domains;;", "", "DOMAIN;Registrar;Status;Flag;Tech;Registrant",
               "Child.Example;one;clientHold;no;noc@example.net;holder@example.org")
    fields = ("ds", "name_servers", "registrar", "statuses", "automation", "tech", "registrant")
    full = [child.ds, [host.name for host in child.hosts], "one", ["clientHold"], False, "noc@example.net",
            "holder@example.org"]
    assert shown(agent, child, *fields) == full
    assert agent.json("import", world.zone_file)["unchanged"] == 1
    import_csv(agent, "domain,ns,registrar,flag,tech", "child.example,,,,")
    import_csv(agent, "domain,ns", "other.example,ns1.example.net")
    assert shown(agent, child, *fields) == full


def test_bad_row_undoes_the_rows_before_it(agent):
    import_csv(agent, "domain,ns", *rows("example", 2))
    for bad in ("unknown.example,two", "d0.example,two"):
        run = import_csv(agent, "domain,registrar", "d0.example,one", "d1.example,one", bad, status=1)
        assert "registry.csv:4: " in run.stderr
    assert [row["registrar"] for row in agent.lines("list")] == [None, None]
    assert agent.lines("registrar", "list") == []


def test_zone_file_may_drop_a_tenth_and_no_more(world, agent):
    def keep(count, *options, status=0):
        world.zone_file.write_text(head + "".join(
            f"d{number}.example. 60 IN NS ns1.example.net.\n" for number in range(count)))
        agent.run("import", world.zone_file, *options, status=status)
        return agent.json("status")["delegations"]

    head = world.publish().read_text()
    assert [keep(20), keep(17, status=1), keep(18), keep(1, "--force")] == [20, 20, 18, 1]


@pytest.mark.parametrize("days, kept", [(29, True), (31, False)])
def test_delegation_back_from_a_hold_is_as_restrained_as_before(world, agent, database, days, kept):
    child = world.child().secure()
    agent.run("import", world.publish())
    agent.run("set", child.name, "--automation", "off", "--registrar", "one", "--tech", "noc@example.net")
    agent.run("ds", "remove", child.name)
    world.remove(child)
    world.child("other")
    agent.run("import", world.publish(), "--force")
    database.sql(f"UPDATE cdsagent.departed SET time = time - interval '{days} days'")
    back = world.child()
    assert agent.json("import", world.publish())["added"] == 1
    assert shown(agent, back, "automation", "suspended", "registrar", "tech") == (
        [False, True, None, None] if kept else [True, False, None, None])


def test_tenth_is_counted_for_each_parent(agent):
    import_csv(agent, "domain,ns", *rows("example", 50), *rows("co.example", 4))
    lines = ["domain,ns", *rows("example", 50), *rows("co.example", 1)]
    assert "0 removed" in import_csv(agent, *lines).stdout
    run = import_csv(agent, *lines, options=["--complete"], status=1)
    assert "3 of the 4" in run.stderr and "co.example." in run.stderr
    assert "3 removed" in import_csv(agent, *lines, options=["--complete", "--force"]).stdout


def test_file_that_has_lost_its_ds_records_is_refused(agent):
    import_csv(agent, "domain,ns,ds", *rows("example", 11, f",{SETS['A'][0]}"))
    stripped = ["domain,ns,ds", *rows("example", 11, ",")]
    assert "--force" in import_csv(agent, *stripped, status=1).stderr
    assert len(agent.lines("export")) == 11
    import_csv(agent, *stripped, options=["--force"])
    assert [row["suspended"] for row in agent.lines("list")] == [True] * 11


def test_zone_file_that_lags_undoes_nothing(world, agent):
    fresh, leaving = world.child("fresh").roll().announce(), world.child("leaving").secure()
    leaving.zone.request_deletion()
    rolling = world.child("rolling").secure().roll()
    agent.run("import", world.publish())
    agent.run("run", "--once")
    for _ in range(2):
        assert agent.json("import", world.zone_file)["unchanged"] == 3
    fresh.ds, leaving.ds, rolling.ds = fresh.wanted, [], rolling.wanted
    assert agent.json("import", world.publish())["unchanged"] == 3
    assert [(row["ds"], row["suspended"]) for row in agent.lines("list")] == [
        (fresh.wanted, False), ([], False), (rolling.wanted, False)]
    fresh.ds = []  # Now that the file has caught up, this is the parent's own doing.
    agent.run("import", world.publish())
    expect(rescan(agent, fresh), "skipped suspended", [])


@pytest.mark.parametrize("changes, files, stored", [
    ("BC", "ABBC", "CCCC"),
    ("BC", "BA", "CA"),
    ("BC", "CB", "CB"),
    ("BC", "DA", "DA"),
    ("BA", "ABAB", "AAAB"),
    ("BCB", "BCBC", "BBBC"),
    ("B-B", "B-B", "BBB"),
])
def test_lag_is_told_from_a_manual_change(world, agent, database, changes, files, stored):
    """The set starts as A and goes through `changes`. Then each of `files` leaves it as in `stored`."""
    child = world.child()
    import_csv(agent, "domain,ns,ds", f"{child.name},ns1.example.net,{SETS['A'][0]}")
    for letter in changes:
        set_ds("sql", agent, database, child, SETS[letter])
    for in_file, expected in zip(files, stored, strict=True):
        set_ds("import", agent, database, child, SETS[in_file])
        assert shown(agent, child, "ds") == [SETS[expected]]


def test_lowered_ttl_in_a_file_does_not_become_the_usual_one(world, agent, database):
    child = world.child().secure().roll()
    agent.run("import", world.publish())
    rescan(agent, child)

    def ttl_after_importing(ttl):
        import_csv(agent, "domain,ds,ds ttl", f"{child.name},{child.wanted[0]},{ttl}")
        return shown(agent, child, "ds_ttl")[0]

    assert [ttl_after_importing(TTL), ttl_after_importing(300)] == [300, 300]
    database.sql("UPDATE cdsagent.delegation SET low_until = now()")
    agent.run("run", "--once")
    assert [ttl_after_importing(300), ttl_after_importing(7200)] == [TTL, 7200]


def test_only_names_that_the_file_lacks_cost_a_function_call(database):
    assert database.sql("""
        BEGIN; SET LOCAL search_path = cdsagent, pg_temp; SET LOCAL track_functions = 'all';
        DO $$ BEGIN
            PERFORM begin_import();
            PERFORM put_delegation(n || '.example', '{ns.example.net}') FROM generate_series(1, 50) n;
            INSERT INTO incoming (line, name) SELECT 0, name FROM delegation WHERE name <> '7.example.';
            PERFORM finish_import('file', 'example.', true, false, false);
        END $$;
        SELECT calls FROM pg_stat_xact_user_functions WHERE funcname = 'is_rightly_missing';
        SELECT name FROM departed; COMMIT""") == ["2", "7.example."]  # before and under its lock
