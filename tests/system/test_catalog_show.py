"""catalog show, which needs neither a database nor a network."""

import pytest

from harness.agent import Agent

CATALOG = """\
@ SOA invalid. invalid. 1 3600 600 86400 0
@ NS invalid.
version TXT "2"
primaries A 192.0.2.1
primaries TXT "transfer-key"
g.groups TXT "signed"
notify.g.groups AAAA 2001:db8::2
allow-transfer.g.groups APL !1:10.0.0.1/32 1:10.0.0.0/8
one.zones PTR b.example.
group.one.zones TXT "signed"
two.zones PTR a.example.
ns.primaries.two.zones A 192.0.2.3
colour.ext.two.zones TXT "blue"
"""
SHOW = ("catalog", "show", "catalog.zone", "--origin", "catalog.invalid")


@pytest.fixture
def agent(binary, folder):
    (folder / "catalog.zone").write_text(CATALOG)
    agent = Agent(binary, folder, state_dir=folder / "state")
    yield agent
    agent.close()
    assert not (folder / "state").exists()


def test_members_and_where_their_properties_come_from(agent):
    first, second = agent.lines(*SHOW)
    assert (first["zone"], first["from"]) == ("a.example.", {"primaries": "member"})
    assert [(each["address"], each["key"]) for each in first["primaries"]] == [("192.0.2.3", None)]
    assert second["notify"] == [{"address": "2001:db8::2", "key": None}]
    run = agent.run(*SHOW)
    assert 'primaries, from catalog:\n    192.0.2.1 with key "transfer-key"\n' in run.stdout
    assert "allow-transfer, from group signed:\n    !10.0.0.1/32 10.0.0.0/8\n" in run.stdout
    assert "colour.ext.two.zones.catalog.invalid." in run.stderr


def test_broken_catalog(agent, folder):
    (folder / "catalog.zone").write_text(CATALOG + "three.zones PTR a.example.\n")
    run = agent.run(*SHOW, status=1)
    assert run.stdout == "" and "broken" in run.stderr and "a.example." in run.stderr
