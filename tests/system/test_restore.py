"""A restore or an asynchronous failover loses nothing, by the steps of the manual."""

import re
import time
from pathlib import Path

import pytest

from harness.agent import expect
from harness.following import Bind, apex, await_zone, delegated, follow
from harness.outbox import made_up, set_ds
from harness.postgres import Database, Standby, program
from harness.process import tool, until
from harness.serving import AGENT, CLIENT, Client
from harness.stored import age_streaks, import_csv, rescan, shown, sqlstates
from harness.zones import DAY, TTL, Key

pytestmark = pytest.mark.usefixtures("database")

MANUAL = (Path(__file__).resolve().parents[2] / "docs/guides/operating.md").read_text()
ZONE = "parent.test."
A, B = f"a.{ZONE}", f"b.{ZONE}"


def back_up(database, folder):
    """Returns what restores the backup."""
    dump = folder / "backup"
    tool(program("pg_dump"), "--schema=cdsagent", "--format=custom", "--file", dump, database.conninfo)

    def restore():
        database.sql("DROP SCHEMA cdsagent CASCADE")
        tool(program("pg_restore"), "--single-transaction", "-d", database.conninfo, dump)
    return restore


def follow_the_manual(agent, source, *options):
    [command] = re.findall(r"^ +cdsagent (.*)", MANUAL.partition("## Backup and restore")[2], re.MULTILINE)
    return agent.run(*(source if word == "example.zone" else word for word in command.split()), *options)


def numbers(database, query):
    return [int(number) for number in database.sql(query)]


@pytest.mark.parametrize("form", ["zone", "csv"])
def test_file_is_the_truth_after_a_restore(world, agent, database, hook, smtp, folder, form):
    rolled, back, leaving = (world.child(label).secure().roll() for label in ("rolled", "back", "leaving"))
    leaving.zone.request_deletion()
    agent.run("import", world.publish())
    set_ds(database, rolled.name, made_up(1), rolled.ds)
    set_ds(database, back.name, made_up(2))
    agent.run("set", rolled.name, leaving.name, "--tech", "noc@example.net")
    restore = back_up(database, folder)

    set_ds(database, back.name, back.ds)
    agent.run("set", back.name, "--automation", "off")
    agent.run("run", "--once")
    agent.run("run", "--once")
    rolled.ds, leaving.ds = rolled.wanted, []
    delivered = len(hook.calls())
    last_id = max(call["change"]["id"] for call in hook.calls())
    [cursor] = numbers(database, "SELECT max(position) FROM cdsagent.changes")

    restore()
    source = world.publish()
    if form == "csv":
        source = folder / "sets.csv"
        source.write_text("domain,ds\n" + "".join(f"{each.name},{''.join(each.ds)}\n"
                                                  for each in world.children))
    follow_the_manual(agent, source)
    assert agent.lines("outbox", "list") == []
    for child in world.children:
        assert shown(agent, child, "ds", "suspended") == [child.ds, False]
    agent.run("set", back.name, "--automation", "off")
    agent.run("run", "--once")
    assert len(hook.calls()) == delivered

    key = Key()
    rolled.zone.keys.append(key)
    rolled.zone.request(key)
    world.publish()
    expect(rescan(agent, rolled), "update", rolled.ds_of(key))
    agent.run("run", "--once")
    [call] = hook.calls()[delivered:]
    assert last_id < call["change"]["id"] < 2**53
    assert call["change"]["id"] in numbers(database, f"SELECT id FROM cdsagent.changes_after({cursor})")


def test_lowered_ttl_does_not_become_the_usual_one_after_a_restore(agent, database):
    import_csv(agent, "domain,ns,ds,ds ttl", f"{A},ns.example.net,{made_up(1)[0]},{TTL}")
    import_csv(agent, "domain,ds,ds ttl", f"{A},{made_up(2)[0]},300", options=["--after-restore"])
    assert agent.json("show", A)["ds_ttl"] == 300
    database.sql("UPDATE cdsagent.delegation SET low_until = now()")
    assert agent.json("show", A)["ds_ttl"] == TTL


@pytest.mark.parametrize("backup", ["lacks the name", "has the set", "is empty"])
def test_lowered_ttl_ends_and_is_not_sent_back_whatever_the_backup(agent, database, folder, hook, backup):
    path = folder / "now.zone"

    def write(ttl):
        lines = apex(ZONE) + delegated(A, B) + [f"{A} {ttl} IN DS {made_up(1)[0]}", ""]
        path.write_text("\n".join(lines))
        return path

    if backup == "lacks the name":
        import_csv(agent, "domain,ns", f"{B},ns.example.net")
    elif backup == "has the set":
        agent.run("import", write(TTL))
    follow_the_manual(agent, write(300))
    assert agent.json("show", A)["ds_ttl"] == 300
    agent.run("set", A, B, "--automation", "off")
    database.sql("UPDATE cdsagent.delegation SET low_until = now() WHERE low_until IS NOT NULL")
    agent.run("run", "--once")
    assert agent.json("show", A)["ds_ttl"] > 300 and hook.calls() == []


def test_replay_mark_outlasts_a_rollover_that_the_backup_lacks(world, agent):
    child = world.child().secure()
    child.zone.request(child.old)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "unchanged in-sync", child.ds)
    child.ds = child.roll().wanted
    follow_the_manual(agent, world.publish())
    child.zone.inception = int(time.time()) - 5 * DAY
    child.zone.request_deletion()
    world.publish()
    expect(rescan(agent, child), "rejected replay", child.ds)


def test_wait_for_a_first_set_starts_again_after_a_restore(world, agent, database):
    child = world.child().roll()
    agent.settings["bootstrap_delay"] = "1h"
    agent.run("import", world.publish())
    expect(rescan(agent, child), "deferred waiting", [])
    age_streaks(database, 7200)
    follow_the_manual(agent, world.zone_file)
    expect(rescan(agent, child), "deferred waiting", [])
    age_streaks(database, 7200)
    expect(rescan(agent, child), "bootstrap", child.wanted)


def test_restore_names_the_sets_that_the_zone_cannot_confirm(agent, folder):
    import_csv(agent, "domain,ns,ds,status", f"{A},ns.example.net,{made_up(1)[0]},serverHold")
    path = folder / "now.zone"
    path.write_text("\n".join([*apex(ZONE), *delegated(B), ""]))
    assert f"{A} (not in the zone" in follow_the_manual(agent, path).stdout
    assert agent.json("show", A)["ds"] == made_up(1)


def test_numbers_rise_after_a_failover_with_no_agent(agent, database, folder):
    def change(server):
        set_ds(server, A, made_up(1), made_up(2))
        server.sql("SET search_path = cdsagent; SELECT queue_transfer_message('one', '{}'), "
                   "queue_alert(d, 'webhook', '', '{}') FROM delegation d")

    given = ("SELECT id FROM cdsagent.changes UNION ALL SELECT position FROM cdsagent.changes UNION ALL "
             "SELECT id FROM cdsagent.poll_queue UNION ALL SELECT id FROM cdsagent.undelivered")
    import_csv(agent, "domain,ns", f"{A},ns.example.net")
    database.sql("INSERT INTO cdsagent.channel VALUES ('webhook')")
    change(database)
    with Standby(database.cluster, folder / "standby") as standby:
        standby.promote()
        promoted = Database(standby, database.name)
        kept = set(numbers(promoted, given))
        for _ in range(40):  # more than a sequence skips at a promotion
            change(database)
        [cursor] = numbers(database, "SELECT max(position) FROM cdsagent.changes")
        for _ in range(50):
            change(promoted)
        new = set(numbers(promoted, given)) - kept
        assert max(numbers(database, given)) < min(new) and max(new) < 2**53
        assert numbers(promoted, f"SELECT count(*) FROM cdsagent.changes_after({cursor})") == [100]


def test_cursor_ahead_of_the_clock_is_an_error_even_once_the_feed_has_passed_it(agent, database):
    import_csv(agent, "domain,ns", f"{A},ns.example.net")
    set_ds(database, A, made_up(1))
    cursor = numbers(database, "SELECT position FROM cdsagent.changes")[0] + 10**12
    read = [f"SELECT cdsagent.changes_after({cursor})", f"SELECT cdsagent.changes_after({2**63 - 1})"]
    assert set(sqlstates(database, read).values()) == {"72000"}
    database.sql(f"SELECT setval('cdsagent.last_number', {cursor + 10})")
    set_ds(database, A, made_up(2), made_up(3))
    assert set(sqlstates(database, read).values()) == {"72000"}
    ids = numbers(database, "SELECT id FROM cdsagent.changes_after(0)")
    assert ids[0] < cursor < ids[1] < ids[2]


def ds_lines(name, ds):
    return [f"{name} 3600 IN DS {record}" for record in ds]


@pytest.fixture
def bind(agent, folder):
    records = apex(ZONE) + delegated(A) + ds_lines(A, made_up(1))
    primary = Bind(folder, "127.53.8.202", {ZONE: records}, quiet=[ZONE])
    follow(agent, "parent", ZONE, primary)
    yield primary
    primary.stop()


def test_followed_zone_does_not_suspend_after_a_restore(agent, database, folder, bind):
    agent.run("run", "--once")
    restore = back_up(database, folder)
    serial = bind.change(ZONE, remove=[f"{A} DS"])  # as a delete request does
    restore()
    follow_the_manual(agent, f"axfr://{bind.address}/{ZONE}", "--key", bind.key_file)
    agent.run("run", "--once")
    await_zone(database, ZONE, primary_serial=serial)
    assert (agent.json("show", A)["ds"], agent.json("show", A)["suspended"]) == ([], False)
    assert bind.serial_of(ZONE) == serial


def test_served_zone_takes_the_signers_sets_after_a_restore(agent, database, folder, bind):
    def served():
        return {(str(each.name), each.data.key_tag) for each in Client().content(ZONE) if each.rdtype == "DS"}

    agent.settings.update({"transfer_listen": f"{AGENT}:53", f"parent.{ZONE}allow_transfer": CLIENT})
    agent.run("run", "--once")
    # Ahead of the clock, as it is when the primary's serial is a date.
    database.sql("UPDATE cdsagent.zone SET serial = serial + 100000000")
    restore = back_up(database, folder)
    bind.change(ZONE, ds_lines(A, made_up(2)) + delegated(B) + ds_lines(B, made_up(2)), [f"{A} DS"])
    daemon = agent.daemon()
    await_zone(database, ZONE, primary_serial=2)
    for number in (3, 4, 5):
        set_ds(database, A, made_up(number))
        set_ds(database, B, made_up(number))
        until(lambda: served() == {(A, number), (B, number)}, "the new sets")
    signed, serial = folder / "signed.zone", Client().serial(ZONE)
    signed.write_text("".join(f"{each.name} {each.ttl} {each.rdtype} {each.data}\n"
                              for each in Client().transfer(ZONE)))
    daemon.stop()

    restore()
    assert "change it there" in agent.run("import", signed, status=1).stderr
    follow_the_manual(agent, signed)
    with bind.down():
        agent.daemon()
        assert Client().outcome(ZONE) == "SERVFAIL"
    agent.run("zone", "refresh", ZONE)
    Client().await_zone(ZONE)
    assert served() == {(A, 5), (B, 5)} and Client().serial(ZONE) > serial
    bind.change(ZONE, ds_lines(A, made_up(6)), [f"{A} DS"])
    agent.run("zone", "refresh", ZONE)
    until(lambda: served() == {(A, 6), (B, 5)}, "a change at the primary")
