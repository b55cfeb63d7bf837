"""The order of the sweep, and its queue, with enough delegations that most are swept page by page.

Automation is off for all of them, so that a scan needs no server.
"""

import collections

import pytest

from harness.released import FOLDER, Release
from harness.stored import open_transaction

MANY, DAY = 8000, 86400
EVERY_ROW = "UPDATE cdsagent.schedule SET "
LAST_ROWS = "name IN (SELECT name FROM cdsagent.schedule ORDER BY ctid DESC LIMIT 100)"

# It goes before the built-in function in the search path of `at`.
CLOCK = """
    CREATE SCHEMA clock;
    CREATE FUNCTION clock.now() RETURNS timestamptz STABLE
    RETURN pg_catalog.now() + current_setting('clock.ahead')::interval"""
RECORD = """
    SELECT record_quiet(array_agg(name), array_agg(lease), '{}', 'skipped', 'automation-disabled', 'Off.',
                        false, 86400000)
    FROM schedule WHERE lease IS NOT NULL"""


def add(database, count, prefix="d"):
    database.sql(f"""
        WITH new AS (INSERT INTO cdsagent.delegation (name, parent, hosts, automation)
                     SELECT '{prefix}' || to_char(n, 'FM00000') || '.example.', 'example.',
                            '{{ns.example.net.}}', false FROM generate_series(1, {count}) n
                     RETURNING name)
        INSERT INTO cdsagent.schedule (name) TABLE new""")


def at(database, seconds, statement):
    """Runs it as if that much time had passed."""
    return database.sql("SET search_path = clock, pg_catalog, cdsagent;"
                        "SET cdsagent.notified_scan_interval = 0;"
                        f"SET clock.ahead = '{seconds} s'; {statement}")


def register(database):
    """No session holds its lock, so a real agent takes it for dead."""
    return database.sql("SELECT cdsagent.register_agent('test', 1, 'sweep', false, 1000) "
                        "FROM set_config('search_path', 'cdsagent', false)")[0]


def claim(database, agent_id, most=MANY, seconds=0):
    return at(database, seconds, f"SELECT domain FROM claim({agent_id}, {most}, 'infinity', NULL, NULL)")


def slots(database):
    """By name, the second of the day."""
    return [int(row) for row in database.sql(
        f"SELECT floor(extract(epoch FROM next_scan))::bigint % {DAY} "
        "FROM cdsagent.delegations ORDER BY domain")]


def scanned_by_a_run(agent, database):
    began, = database.sql("SELECT now()")
    agent.run("run", "--once")
    return int(database.sql(f"SELECT count(*) FROM cdsagent.delegations WHERE scanned_at >= '{began}'")[0])


@pytest.fixture
def swept(agent, database):
    add(database, MANY)
    agent.run("run", "--once")
    database.sql(CLOCK)
    assert int(database.sql("SELECT count(*) FROM cdsagent.schedule WHERE indexed_at IS NULL")[0]) > MANY / 3
    return database


@pytest.mark.parametrize("count", [3000, 5000, 20000])
def test_sweep_is_even_and_parts_neighbours(agent, database, count):
    add(database, count)
    agent.run("run", "--once")
    seconds = slots(database)
    hours = collections.Counter(second // 3600 for second in seconds)
    assert all(abs(hours[hour] - count / 24) < 4 * (count / 24) ** 0.5 for hour in range(24))
    # As if each hundred names in a row had one DNS host.
    hosts = [number // 100 for number in sorted(range(count), key=seconds.__getitem__)]
    assert min(len(set(hosts[start:start + 24])) for start in range(0, count - 24, 24)) >= 8


def test_each_delegation_is_scanned_once_a_day_and_on_time(swept):
    agents, hours = [register(swept), register(swept)], collections.defaultdict(list)
    for hour in range(2, 86, 2):
        for name in claim(swept, agents[hour // 2 % 2], MANY, hour * 3600):
            hours[name].append(hour)
        assert not at(swept, hour * 3600, RECORD)
        assert not at(swept, hour * 3600, "SELECT name FROM schedule WHERE due_at < now() - interval '1 min'")
    assert len(hours) == MANY and min(map(len, hours.values())) >= 3
    # A row that moves to another page gets another slot. Some do at first, until each page has room to spare.
    assert sum(each[-1] - each[-2] in (22, 24, 26) for each in hours.values()) > 0.98 * MANY
    assert all(later - hour <= 28 for each in hours.values() for hour, later in zip(each, each[1:]))


def test_nothing_is_claimed_early(swept):
    swept.sql(EVERY_ROW + "(due_at, ready_at) = (SELECT at, at FROM (SELECT date_trunc('minute', now()) + "
              "CASE WHEN name < 'd07991' THEN interval '1 day 50 s' ELSE interval '1 day' END) chosen (at))")
    agent_id = register(swept)
    ahead = "SET clock.ahead = 0; SELECT FROM set_config('clock.ahead', (SELECT max(due_at) - now() + " \
            "interval '{} s' FROM schedule)::text, false);" \
            f"SELECT count(*) FROM claim({agent_id}, {MANY}, 'infinity', NULL, NULL)"
    counts = [at(swept, 0, ahead.format(seconds))[-1] for seconds in (-51, -25, 0)]
    assert counts == ["0", "10", str(MANY - 10)]


def test_scan_with_no_news_updates_in_place(swept):
    agent_id = register(swept)
    swept.sql(EVERY_ROW + "due_at = 'infinity', ready_at = now() + interval '1 year' "
              "WHERE indexed_at IS NOT NULL")
    counts = "SELECT n_tup_upd, n_tup_hot_upd FROM pg_stat_xact_user_tables WHERE relname = 'schedule'"
    for step in (f"SELECT count(*) FROM claim({agent_id}, 1000, 'infinity', NULL, NULL)", RECORD):
        before, *_, after = at(swept, DAY // 4, f"{counts}; {step}; {counts}")
        updated, in_place = (int(now) - int(then) for now, then in zip(after.split("|"), before.split("|")))
        assert updated > 300 and in_place > 0.9 * updated


@pytest.mark.parametrize("change", [
    "due_at = now(), ready_at = now(), trigger = 'sweep'",
    "due_at = due_at - interval '2 days', ready_at = ready_at - interval '2 days'"], ids=["now", "shifted"])
def test_rows_that_are_made_due_by_hand_are_scanned(agent, swept, change):
    swept.sql(EVERY_ROW + change)
    assert scanned_by_a_run(agent, swept) == MANY
    assert scanned_by_a_run(agent, swept) == 0


def test_row_that_is_inserted_for_the_sweep_is_scanned(agent, swept):
    swept.sql("DELETE FROM cdsagent.schedule WHERE name = 'd00001.example.';"
              "INSERT INTO cdsagent.schedule (name, trigger) VALUES ('d00001.example.', 'sweep')")
    assert scanned_by_a_run(agent, swept) == 1


def test_locked_rows_are_claimed_later_and_none_twice(swept):
    swept.sql(EVERY_ROW + "due_at = now(), ready_at = now()")
    first, second = register(swept), register(swept)
    with open_transaction(swept, f"SELECT FROM cdsagent.schedule WHERE {LAST_ROWS} FOR UPDATE"):
        batches = [claim(swept, each, 1000) for each in (first, second) * 4]
    batches.append(claim(swept, first))
    assert [len(batch) for batch in batches] == [1000] * 7 + [900, 100]
    assert len({name for batch in batches for name in batch}) == MANY


def test_claims_of_a_dead_agent_are_taken_over(agent, swept):
    swept.sql(EVERY_ROW + "due_at = now(), ready_at = now()")
    dead = register(swept)
    assert sum(len(claim(swept, dead, 3000, seconds)) for seconds in (0, 60, 120)) == MANY
    assert scanned_by_a_run(agent, swept) == MANY
    assert swept.sql("SELECT count(*) FROM cdsagent.claimed_batch") == ["0"]


@pytest.mark.parametrize("ahead, first", [("- interval '1 hour'", "d"), ("+ interval '1 hour'", "n")])
def test_longest_waiting_come_first(swept, ahead, first):
    add(swept, 200, "n")
    swept.sql(EVERY_ROW + "trigger = 'change' WHERE name LIKE 'n%';" +
              EVERY_ROW + f"ready_at = now() {ahead} WHERE indexed_at IS NULL")
    assert {name[0] for name in claim(swept, register(swept), 100, 3700)} == {first}


@pytest.mark.no_schema
def test_upgrade_keeps_the_times_and_the_claims(agent, database):
    Release(FOLDER / "schema-9.sql").load(database)
    add(database, MANY, "many")
    database.sql(f"""
        INSERT INTO cdsagent.agent (host, pid, kind, dry_run, expires_at)
        VALUES ('old', 1, 'sweep', false, now());
        {EVERY_ROW} trigger = 'sweep', due_at = now() + interval '1 day' * random() WHERE name LIKE 'many%';
        {EVERY_ROW} ready_at = due_at;
        {EVERY_ROW} ready_at = 'infinity', agent = (SELECT max(id) FROM cdsagent.agent), lease = 7
        WHERE name LIKE 'many%00.example.'; {CLOCK}""")
    times = "SELECT domain, next_scan FROM cdsagent.delegations ORDER BY 1"
    before = database.sql(times)
    agent.run("resume")
    assert database.sql(times) == before
    at(database, 0, "SELECT retire_agent(id) FROM agent")
    agent_id = register(database)
    for seconds in (DAY // 2, DAY):
        due = at(database, seconds, "SELECT name FROM schedule WHERE agent IS NULL AND name LIKE 'many%' "
                                    "AND due_at <= now()")
        assert len(due) > MANY / 3 and set(due) <= set(claim(database, agent_id, 2 * MANY, seconds))
    assert database.sql("SELECT name FROM cdsagent.schedule WHERE agent IS NULL AND name LIKE 'many%'") == []
