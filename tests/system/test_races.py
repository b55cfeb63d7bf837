"""Transactions that add and remove the same name at once."""

import concurrent.futures

import pytest

from harness.process import until
from harness.stored import import_csv, open_transaction

PUT = "cdsagent.put_delegation('a.example', '{ns.example.net}')"
REMOVE = "cdsagent.remove_delegation('a.example')"
LOCK = "cdsagent.set_contacts('a.example', NULL, NULL)"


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
