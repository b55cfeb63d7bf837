"""Change-poll records, as JSON and as RFC 8590 responses."""

from xml.etree import ElementTree

import pytest

from harness.outbox import made_up, set_ds
from harness.process import until
from harness.zones import Key

pytestmark = pytest.mark.usefixtures("database")

URN = "urn:ietf:params:xml:ns:"
PREFIXES = {"": f"{URN}epp-1.0", "domain": f"{URN}domain-1.0", "secDNS": f"{URN}secDNS-1.1",
            "changePoll": f"{URN}changePoll-1.0"}


def three_changes(world, agent, registrar):
    """The change and the DS set to expect, by domain."""
    rolling, leaving = world.child("rolling").secure().roll(), world.child("leaving").secure()
    leaving.zone.request_deletion()
    joining = world.child("joining").announce()
    joining.zone.keys = [Key(), Key()]
    joining.zone.request(*joining.zone.keys)
    agent.run("import", world.publish())
    agent.run("set", rolling.name, leaving.name, joining.name, "--registrar", registrar,
              "--add-status", "clientUpdateProhibited")
    agent.run("run", "--once")
    return {rolling.name: ("update", rolling.wanted), leaving.name: ("delete", []),
            joining.name: ("bootstrap", joining.ds_of(*joining.zone.keys))}


def test_each_automated_change_makes_one_record_for_its_registrar(world, agent):
    others, nobodys = world.child("others").secure().roll(), world.child("nobodys").secure().roll()
    agent.run("import", world.publish())
    agent.run("set", others.name, "--registrar", "reg-2")
    wanted = three_changes(world, agent, "reg-1")
    agent.run("rescan", *wanted, "--wait")
    agent.run("set", others.name, "--registrar", "reg-1")
    records = agent.lines("poll", "list", "reg-1")
    assert [record["id"] for record in records] == sorted({record["id"] for record in records})
    assert sorted((each["domain"], (each["change"], each["ds"])) for each in records) == sorted(
        wanted.items())
    assert [record["domain"] for record in agent.lines("poll", "list", "reg-2")] == [others.name]
    assert agent.json("show", nobodys.name)["ds"] == nobodys.wanted
    assert len(agent.run("poll", "list", "reg-1").stdout.splitlines()) == 3
    assert "has no record" in agent.run("poll", "list", "reg-2", "--id", records[0]["id"], status=1).stderr
    assert "not a known registrar" in agent.run("poll", "list", "reg-3", status=1).stderr


def test_manual_changes_rehearsals_and_ttls_make_no_record(world, agent, database):
    rehearsed, manual = world.child("rehearsed").secure().roll(), world.child("manual")
    agent.run("import", world.publish())
    agent.run("set", rehearsed.name, manual.name, "--registrar", "reg-1")
    agent.run("run", "--once", dry_run="yes")
    assert agent.json("show", rehearsed.name)["last"]["outcome"] == "update"
    agent.run("set", rehearsed.name, "--automation", "off")
    agent.run("ds", "set", manual.name, *made_up(1), "--force", low_ttl_period="0s")
    agent.daemon()
    changes = "SELECT change FROM cdsagent.changes ORDER BY id"
    until(lambda: "ttl" in database.sql(changes), "the usual TTL")
    set_ds(database, manual.name, made_up(2))
    agent.run("ds", "remove", manual.name)
    assert database.sql(changes) == ["bootstrap", "ttl", "update", "delete"]
    assert agent.lines("poll", "list", "reg-1") == []
    assert agent.run("poll", "list", "reg-1", "--xml").stdout == ""


def test_xml_tells_of_each_change(world, agent):
    registrar = "R&D <1>"
    wanted = three_changes(world, agent, registrar)
    records = agent.lines("poll", "list", registrar)
    documents = [agent.run("poll", "list", registrar, "--xml", "--id", each["id"]).stdout for each in records]
    assert agent.run("poll", "list", registrar, "--xml").stdout == "".join(documents)
    for queued, record, document in zip((3, 2, 1), records, documents, strict=True):
        response = ElementTree.fromstring(document).find("response", PREFIXES)

        def at(path):
            return response.find(path, PREFIXES)

        change, ds = wanted[record["domain"]]
        assert at("result").get("code") == "1301"
        assert at("msgQ").attrib == {"count": str(queued), "id": str(record["id"])}
        assert at("msgQ/qDate").text == at(".//changePoll:date").text == record["time"]
        assert at("resData/domain:infData/domain:name").text + "." == record["domain"]
        assert at(".//domain:clID").text == registrar
        assert at(".//domain:status").get("s") == "clientUpdateProhibited"
        assert at("extension/changePoll:changeData").get("state") == "after"
        assert at(".//changePoll:operation").text == "update"
        assert {"update": "updated", "bootstrap": "added", "delete": "removed"}[change] in at(
            ".//changePoll:reason").text
        found = response.findall("extension/secDNS:infData/secDNS:dsData", PREFIXES)
        assert sorted(" ".join(field.text for field in data) for data in found) == ds
        assert (at(".//secDNS:infData") is None) == (change == "delete")
