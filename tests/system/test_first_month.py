"""Dry runs, pausing, explaining, pruning, and CSV output."""

import csv
import io
import time

import pytest

from harness.agent import expect, summary
from harness.process import NEVER, until
from harness.scripted import silent
from harness.stored import history, import_csv, refusing, rescan, set_ds, shown, sqlstates
from harness.zones import DAY, TTL, Key

pytestmark = pytest.mark.usefixtures("database")


def test_dry_run_records_once_and_changes_and_sends_nothing(world, agent, database, folder):
    agent.settings["hook"] = f"/usr/bin/touch {folder}/called"
    child, by_hand = world.child().secure().roll(), world.child("by-hand").secure()
    agent.run("import", world.publish())
    agent.run("set", child.name, "--registrar", "one")
    agent.run("ds", "remove", by_hand.name, dry_run="yes")
    assert "(dry run)" in agent.run("run", "--once", dry_run="yes").stderr
    verdict = rescan(agent, child, dry_run="yes")
    expect(verdict, "update", child.wanted)
    assert verdict["dry_run"] and not (folder / "called").exists()
    assert shown(agent, child, "ds", "ds_ttl") == [child.ds, TTL]
    assert agent.lines("poll", "list", "one") == []
    assert database.sql("SELECT domain FROM cdsagent.changes") == [by_hand.name]

    agent.run("run", "--once")
    assert shown(agent, child, "ds") == [child.wanted] and (folder / "called").exists()
    assert [row["dry_run"] for row in agent.lines("history", child.name)] == [True, False]


def test_pause_stops_every_agent_even_in_mid_scan(world, agent, database):
    host = world.scripted(silent)
    caught, later = world.child("caught", [host]).secure().roll(), world.child("later").secure().roll()
    agent.run("import", world.publish())
    agent.run("set", later.name, "--automation", "off")
    for _ in range(2):
        agent.daemon(timeout=NEVER)
    until(lambda: host.server.asked("CDS"), "the scan to begin")
    assert [agent.json("pause")["changed"] for _ in range(2)] == [True, False]
    agent.run("set", later.name, "--automation", "on")
    host.server.release()
    until(lambda: database.sql("SELECT count(agent) FROM cdsagent.schedule") == ["0"], "the scan to end")
    assert "paused" in agent.run("rescan", later.name, "--wait", status=1).stderr
    agent.run("run", "--once")
    agent.run("ds", "set", later.name, *later.ds_of(later.old, later.new))
    status = agent.json("status")
    assert (status["paused"], len(status["agents"]), status["due"]) == (True, 2, 2)
    assert database.sql("SELECT channel FROM cdsagent.changes") == ["manual"]

    agent.run("resume")
    for child in (caught, later):
        agent.await_ds(child, child.wanted)
    assert (history(agent, caught), len(host.server.asked("CDS"))) == (["update"], 2)


def test_explain_repeats_every_kind_of_verdict_with_the_servers_off(world, agent, database):
    hosts = [world.scripted(), world.scripted()]
    children = {}

    def child(result):
        children[result] = world.child(result.split()[-1], hosts)
        return children[result]

    child("update").secure().roll()
    child("bootstrap").roll().announce()
    child("delete").secure().zone.request_deletion()
    child("unchanged ds-broken").secure().zone.keys = [Key()]
    child("rejected over-limit").secure().zone.request(*(Key() for _ in range(33)), types=["CDS"])
    child("rejected malformed-signal").secure().zone.set("malformed-signal.example.", "CDNSKEY",
                                                         ["0 3 0 AA==", Key()])
    child("rejected inconsistent-nameservers").secure().roll().variant(hosts[1].server).request()
    child("rejected inconsistent-types").secure().roll().zone.set("inconsistent-types.example.", "CDNSKEY",
                                                                  [Key()])
    child("rejected unacceptable-algorithm").secure().roll(15)
    child("rejected not-authenticated").secure().roll().zone.keys.pop(0)
    child("rejected would-break").secure().roll().zone.keys.pop()
    child("rejected replay").secure().roll()
    child("deferred unreachable").secure().roll().hosts = [hosts[0], world.scripted(refusing)]
    child("deferred waiting").roll()
    child("skipped locked").secure().roll()
    child("skipped registrar-cannot-remove").roll().announce()
    child("rejected bootstrap-unauthenticated").roll()
    agent.run("import", world.publish())
    rescan(agent, children["rejected bootstrap-unauthenticated"], scan_interval="100d")
    database.sql(f"UPDATE cdsagent.delegation SET signed_at = {int(time.time())} WHERE name LIKE 'replay.%';"
                 "SELECT cdsagent.set_statuses('locked.example', '{own}'), "
                 "cdsagent.put_registrar('basic', can_remove_ds => false), "
                 "cdsagent.set_registrar('registrar-cannot-remove.example', 'basic')")
    agent.run("run", "--once", algorithms="13", bootstrap_delay="1h", blocking_statuses="own",
              scan_interval="100d")
    world.close()

    for result, each in children.items():
        [stored], again = agent.lines("history", each.name), agent.json("explain", each.name)
        assert (summary(again), again["as_stored"]) == (result, True)
        assert (again["detail"], again["checks"]) == (stored["detail"], stored["evidence"]["checks"])
    text = agent.run("explain", "would-break.example").stdout
    assert hosts[0].server.address in text and "10. " in text and "It agrees" in text


def test_explain_picks_a_decision_and_notices_what_is_amiss(world, agent, database):
    child, other = world.child().secure().roll(), world.child("other")
    agent.run("import", world.publish())
    rescan(agent, child)
    child.zone.request(Key())
    world.publish()
    rescan(agent, child)
    agent.run("ds", "remove", child.name)
    first, second, manual = (row["id"] for row in agent.lines("history", child.name))
    assert agent.json("explain", child.name)["id"] == second
    expect(agent.json("explain", child.name, "--id", first), "update", child.wanted)
    for arguments in ([child.name, "--id", manual], [other.name], [other.name, "--id", first]):
        assert "no stored decision" in agent.run("explain", *arguments, status=1).stderr
    database.sql("UPDATE cdsagent.decision SET reason = 'replay'")
    assert "DIFFERS" in agent.run("explain", child.name).stdout
    database.sql("UPDATE cdsagent.decision SET evidence = evidence::jsonb - 'servers'")
    assert "damaged" in agent.run("explain", child.name, status=1).stderr


def test_pruning_spares_the_recent_the_latest_and_the_undelivered(world, agent, database):
    quiet, stuck, gone, busy = children = [world.child(label) for label in ("quiet", "stuck", "gone", "busy")]
    agent.run("import", world.publish())
    for child in children * 2:
        set_ds("sql", agent, database, child, child.ds_of(Key()))
    database.sql("INSERT INTO cdsagent.receiver VALUES ('hook');"
                 "INSERT INTO cdsagent.outbox (receiver, name, change) "
                 f"SELECT 'hook', name, id FROM cdsagent.change WHERE name = '{stuck.name}';"
                 f"SELECT cdsagent.remove_delegation('{gone.name}');"
                 f"UPDATE cdsagent.decision SET time = time - interval '{31 * DAY} s';"
                 f"UPDATE cdsagent.change SET time = time - interval '{31 * DAY} s'")
    for _ in range(2):
        set_ds("sql", agent, database, busy, busy.ds_of(Key()))

    def kept(view):
        domains = database.sql(f"SELECT domain FROM cdsagent.{view}")
        return [domains.count(child.name) for child in (quiet, stuck, gone, busy)]

    agent.run("run", "--once", retention="30d", dry_run="yes")
    agent.run("pause")  # No scan adds to the history from here on.
    agent.run("run", "--once")
    assert kept("changes") == [2, 2, 2, 4]
    database.sql("DELETE FROM cdsagent.decision WHERE evidence IS NOT NULL")
    positions = database.sql("SELECT position FROM cdsagent.changes ORDER BY 1")
    agent.run("run", "--once", retention="30d")
    assert (kept("history"), kept("changes")) == ([1, 1, 0, 2], [0, 2, 0, 2])
    feeds = [f"SELECT cdsagent.changes_after({cursor})" for cursor in (0, *positions[6:8])]
    assert list(sqlstates(database, feeds).values()) == ["00000", "72000", "00000"]


def test_csv_output_has_no_formulas(agent, database):
    def table(*command):
        return list(csv.DictReader(io.StringIO(agent.run(*command, "--csv").stdout)))

    assert agent.run("list", "--csv").stdout.startswith("domain,outcome,")
    import_csv(agent, "domain,ns", "a.example,ns1.example.net")
    database.sql("SELECT cdsagent.set_registrar('a.example', '=1+1;@A1,\"x\"'), "
                 "cdsagent.set_statuses('a.example', '{-A1}'), "
                 f"cdsagent.set_ds('a.example', '{{1 13 2 {'AB' * 32}}}');"
                 "UPDATE cdsagent.decision SET actor = '+me'")
    [row] = table("list")
    assert (row["domain"], row["registrar"], row["statuses"]) == ("a.example.", "'=1+1;'@A1,\"x\"", "'-A1")
    [row] = table("history", "a.example")
    assert (row["actor"], row["outcome"]) == ("'+me", "bootstrap")
    agent.run("list", "--csv", "--json", status=2)
