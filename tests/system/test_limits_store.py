"""Input far past the limits of the commands, the settings and the SQL interface."""

import subprocess

import pytest

from harness.stored import sqlstates

HOST = "n || '.example.net'"
GLUE = "'ns.a.example 2001:db8::' || to_hex(n)"
DS = "n || ' 13 2 ' || repeat('AB', 32)"


@pytest.fixture(autouse=True)
def capped(agent):
    agent.cap_memory()


def test_arrays_of_the_sql_interface(database):
    def many(item, count):
        return f"ARRAY(SELECT {item} FROM generate_series(1, {count}) n)"

    def calls(count):
        return [f"SELECT cdsagent.{call}" for call in (
            f"put_delegation('a.example', {many(HOST, count)})",
            f"put_delegation('a.example', '{{ns.a.example}}', {many(GLUE, count)})",
            f"set_ds('a.example', {many(DS, count)})",
            f"set_statuses('a.example', {many('n::text', count)})")]

    assert set(sqlstates(database, calls(256)).values()) == {"00000"}
    assert set(sqlstates(database, calls(257)).values()) == {"22023"}
    for call in calls(60000):
        with pytest.raises(AssertionError, match="there are 60000 .*, and there may be 256 at most"):
            database.sql(call)


def test_records_of_ds_set(agent, database):
    database.sql("SELECT cdsagent.put_delegation('a.example', '{ns.example.net}')")
    records = (f"{tag} 13 200 AB" for tag in range(20000))
    assert "256 at most" in agent.run("ds", "set", "a.example", "--force", *records, status=1).stderr


def test_words_that_never_make_a_record(agent):
    assert "within 4096 characters" in agent.run("ds", "set", "a.example", *["x"] * 50000, status=2).stderr


def test_large_imported_set_is_printed(agent, database):
    database.sql("SELECT cdsagent.put_delegation('a.example', '{ns.example.net}');"
                 f"UPDATE cdsagent.delegation SET ds = ARRAY(SELECT {DS} FROM generate_series(1, 10000) n)")
    assert agent.run("list", "--csv").stdout.count(" 13 2 ") == 10000


def test_longest_list_of_blocking_statuses(agent, folder):
    (folder / "settings").write_text("blocking-statuses = " + "a," * 500000 + "?\n")
    assert '"?" is not a status' in agent.run("-c", "settings", "check-config", status=2).stderr


def test_endless_secret_file(agent):
    with subprocess.Popen(["yes", ""], stdout=subprocess.PIPE) as blanks:
        try:
            run = agent.run("registrar", "set", "alpha", "--password-file", "/dev/stdin", status=1,
                            popen={"stdin": blanks.stdout})
        finally:
            blanks.kill()
    assert "over 100 lines" in run.stderr
