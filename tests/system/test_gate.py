"""The gate that every automated change passes, called as the agent calls it in each role."""

import json
import re
from pathlib import Path

import pytest

from harness.outbox import made_up

TREE = Path(__file__).parents[2]
NEW = made_up(2)
SOUND = {"n": 0, "name": "a.example.", "lease": 7, "seconds_left": 600, "outcome": "bootstrap", "ds": NEW,
         "detail": "Sound.", "proposal": {"type": "ds", "ds": NEW}, "for_history": True, "evidence": {}}
ROLES = {
    "registry": "SELECT FROM record_results('[{result}]', 86400000)",
    "registrar": "SELECT confirm_pending_update('a.example.', ARRAY['{ds}']) "
                 "FROM begin_pending_update('{result}', 'nic', NULL, NULL, 1000, 86400000) sent WHERE sent",
}


def offer(database, role, result):
    """The DS set afterwards, and whether the scan still has its lease."""
    database.sql(f"""
        SET search_path = cdsagent; SET cdsagent.notified_scan_interval = 0; SET cdsagent.reports = false;
        SELECT put_delegation('a.example', '{{ns.example.net}}');
        UPDATE schedule SET agent = 1, lease = 7, ready_at = 'infinity';
        {ROLES[role].format(result=json.dumps(result), ds=NEW[0])}""")
    row, = database.sql("SELECT json_build_array(d.ds, lease IS NOT NULL) FROM cdsagent.delegation d "
                        "JOIN cdsagent.schedule USING (name)")
    return tuple(json.loads(row))


@pytest.mark.parametrize("role", ROLES)
def test_sound_proposal_is_applied(database, role):
    assert offer(database, role, SOUND)[0] == NEW


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("flaw, leased", [
    ({"lease": 8}, True), ({"seconds_left": -1}, False), ({"proposal": None}, False),
    ({"proposal": None, "outcome": "deferred"}, False)], ids=["lease", "stale", "no proposal", "no reason"])
def test_nothing_else_changes_a_delegation(database, role, flaw, leased):
    assert offer(database, role, SOUND | flaw) == ([], leased)
    assert not database.sql("SELECT 1 FROM cdsagent.errand")


@pytest.mark.parametrize("role", ROLES)
def test_pause_hands_the_scan_back(agent, database, role):
    agent.run("pause")
    assert offer(database, role, SOUND) == ([], False)
    assert agent.lines("history", "a.example") == []


def test_one_routine_names_reasons():
    known = set(re.findall(r'\[REASON_\w+\] = {"([a-z-]+)"', (TREE / "policy/verdict.c").read_text()))
    # These are also the names of columns and JSON members.
    plain = known - {"suspended"}
    named = {path.name: set(re.findall(r"'([a-z-]+)'", path.read_text()))
             for path in (TREE / "sql/routines").glob("*.sql")}
    assert [name for name, words in named.items() if words & plain] == ["12_verdicts.sql"]
    text = (TREE / "sql/routines/12_verdicts.sql").read_text()
    listed = {word for line in re.findall(r"THEN reason (.*)", text) for word in re.findall(r"'(.+?)'", line)}
    assert listed and listed <= known
