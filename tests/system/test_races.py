"""Transactions that meet at the same name, zone or rules."""

import concurrent.futures

import pytest

from harness.process import until
from harness.stored import import_csv, open_transaction

PUT = "cdsagent.put_delegation('a.example', '{ns.example.net}')"
REMOVE = "cdsagent.remove_delegation('a.example')"
LOCK = "cdsagent.set_contacts('a.example', NULL, NULL)"
OVER_EPP = "SET search_path = cdsagent; SELECT lock_domain('a.example.'); SELECT "
MOVE = "SELECT cdsagent.put_delegation('a.example', '{ns.example.net}', parent => '.')"
LEFT_ZONE = ("INSERT INTO cdsagent.zone (name, is_catalog, active, properties, served) "
             "VALUES ('example.', false, false, '{}', false)")


@pytest.fixture
def meanwhile():
    with concurrent.futures.ThreadPoolExecutor() as threads:
        yield threads.submit


def await_waiting(database, count):
    until(lambda: database.sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' "
                               "AND datname = current_database()") == [str(count)], "a wait for a lock")


def stored(database):
    return [database.sql(f"SELECT name FROM cdsagent.{table} ORDER BY 1")
            for table in ("delegation", "schedule")]


@pytest.mark.parametrize("channel", ["sql", "import"])
def test_name_that_is_added_during_its_removal_stays_whole(agent, database, meanwhile, channel):
    database.sql(f"SELECT {PUT}")
    with open_transaction(database, f"SELECT {REMOVE}, {PUT}"):
        removal = meanwhile(database.sql, f"SELECT {REMOVE}") if channel == "sql" else meanwhile(
            import_csv, agent, "domain,ns", "b.example,ns.example.net", options=["--complete", "--force"])
        await_waiting(database, 1)
    removal.result()
    delegations, scheduled = stored(database)
    assert delegations == scheduled and "a.example." in scheduled


def test_name_can_be_put_while_its_holder_goes_on_to_remove_it(database, meanwhile):
    database.sql(f"SELECT {PUT}")
    with open_transaction(database, "SELECT pg_advisory_xact_lock(1)"):
        removal = meanwhile(database.sql, f"SELECT {LOCK}; SELECT pg_advisory_xact_lock(1); SELECT {REMOVE}")
        await_waiting(database, 1)
        put = meanwhile(database.sql, f"SELECT {PUT}")
        await_waiting(database, 2)
    assert (removal.result()[-1], put.result()) == ("t", ["t"])
    assert stored(database) == [["a.example."]] * 2


def after_waiting(database, meanwhile, statement, *call, **options):
    """The result of a call that begins before the statement is committed, and has to wait for it."""
    with open_transaction(database, statement):
        waiting = meanwhile(*call, **options)
        await_waiting(database, 1)
    return waiting.result()


@pytest.mark.parametrize("command, left", [
    ("""change_domain('a.example.', 'alpha', '{"automation": false}')""", ["f|noc@example.net"]),
    ("delete_domain('a.example.', 'alpha')", [])], ids=["update", "delete"])
def test_import_spares_an_epp_command_that_it_waited_for(agent, database, meanwhile, command, left):
    database.sql(f"SELECT {PUT}")
    run = after_waiting(database, meanwhile, OVER_EPP + command, import_csv, agent,
                        "domain,ns,automation,tech", "a.example,ns.example.net,on,noc@example.net")
    assert database.sql("SELECT automation, tech FROM cdsagent.delegation") == left
    assert "over EPP" in run.stdout


@pytest.mark.parametrize("statement", [
    OVER_EPP + """change_domain('a.example.', 'alpha', '{"statuses": ["clientHold"]}')""", MOVE],
    ids=["hold", "move"])
def test_import_removes_only_what_is_still_due_after_its_wait(agent, database, meanwhile, statement):
    database.sql(f"SELECT {PUT}")
    run = after_waiting(database, meanwhile, statement, import_csv, agent, "domain,ns",
                        "b.example,ns.example.net", options=["--complete", "--force", "--json"])
    assert (stored(database), run.lines[0]["removed"]) == ([["a.example.", "b.example."]] * 2, 0)


def test_name_that_moves_to_another_parent_is_not_forgotten_with_the_first(agent, database, meanwhile):
    database.sql(f"SELECT {PUT}; {LEFT_ZONE}")
    after_waiting(database, meanwhile, MOVE, agent.run, "zone", "forget", "example")
    assert stored(database) == [["a.example."]] * 2


def test_import_leaves_a_zone_that_is_followed_again(agent, database, meanwhile):
    database.sql(f"SELECT {PUT}; {LEFT_ZONE}")
    after_waiting(database, meanwhile, "UPDATE cdsagent.zone SET active = true", import_csv, agent,
                  "domain,ns", "a.example,ns.example.net", options=["--complete", "--origin", "example"])
    assert database.sql("SELECT name FROM cdsagent.zone") == ["example."]


def test_keys_are_not_stored_under_rules_that_were_replaced_meanwhile(database, meanwhile):
    select = "SET search_path = cdsagent; SELECT "
    database.sql(f"{select} {PUT}, adopt_label_rules('old')")
    answer = after_waiting(database, meanwhile, select + "adopt_label_rules('new')", database.sql,
                           select + "store_index('old', '{a.example.}', '{key}')")
    assert (answer[-1], database.sql("SELECT name FROM cdsagent.unindexed")) == ("f", ["a.example."])
