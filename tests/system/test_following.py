"""Following a parent zone that the settings name."""

import contextlib
import socket

import dns.message
import dns.opcode
import pytest

from harness import namespace
from harness.following import (HOST, Bind, StandingPrimary, apex, await_zone, changes, delegated, delegations,
                               follow, notify_soa, pad_copy, refresh, secured, soa, zones)
from harness.notifying import LISTEN
from harness.outbox import made_up
from harness.process import NEVER, DEADLINE, until
from harness.serving import AGENT, CLIENT, Client, rcode_of, request, rest_of, stalled
from harness.world import PARENT

ZONE = "parent.test."
A, B, C = (f"{label}.{ZONE}" for label in "abc")


@pytest.fixture
def undo(agent, database):
    """Ends the primaries that a test has started."""
    agent.settings["notify_listen"] = LISTEN
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def standing(folder, undo):
    """Starts a scripted primary of ZONE. All have one key."""
    started = []

    def start(*records, **options):
        primary = StandingPrimary(folder, f"127.53.8.{11 + len(started)}", [*apex(ZONE, **options), *records])
        started.append(undo.enter_context(contextlib.closing(primary)))
        for each in started:
            each.secret = primary.secret
        return primary

    return start


def test_bind_is_followed_and_updated(world, agent, database, folder, undo):
    child = world.child().secure().roll()
    world.publish()
    timed = "timed.test."
    served = {PARENT: apex(PARENT) + secured(child), ZONE: apex(ZONE) + delegated(A, B),
              timed: apex(timed, timers="1 1 86400")}
    bind = Bind(folder, "127.53.8.1", served, quiet=[timed])
    undo.callback(bind.stop)
    for zone in bind.zones:
        follow(agent, "parent", zone, bind)
    daemon = agent.daemon()
    await_zone(database, ZONE, primary_serial=1, error=None)
    assert delegations(database, ZONE) == {A: [HOST], B: [HOST]}
    await_zone(database, timed, primary_serial=1)
    bind.change(timed, delegated(f"a.{timed}"))

    glued = [f"{C} 60 IN NS ns.{C}", f"ns.{C} 60 IN A 127.53.8.90", f"{A} 60 IN NS ns.{C}"]
    bind.change(ZONE, glued + delegated(f"below.{C}"), [B])
    daemon.await_log(f"{ZONE}: serial 2 by IXFR: 1 added, 1 changed, 1 removed")
    assert delegations(database, ZONE) == {A: [f"ns.{C}", HOST, f"ns.{C} 127.53.8.90"],
                                           C: [f"ns.{C}", f"ns.{C} 127.53.8.90"]}
    bind.change(ZONE, [f"ns.{C} 60 IN AAAA ::1"], [f"ns.{C} A"])
    daemon.await_log(f"{ZONE}: serial 3 by IXFR: 0 added, 2 changed, 0 removed")
    bind.change(ZONE, remove=[C])
    daemon.await_log(f"{ZONE}: serial 4 by IXFR: 1 added, 0 changed, 1 removed")
    assert delegations(database, ZONE) == {A: [f"ns.{C}", HOST, f"ns.{C} ::1"], f"below.{C}": [HOST]}

    # The agent's own update comes back, and is no change.
    until(lambda: bind.ds(child.name)[0] == child.wanted, "the update")
    daemon.await_log(f"{PARENT}: serial 2 by IXFR: 0 added, 0 changed, 0 removed")
    assert changes(database, child.name) == ["automation"]
    bind.change(PARENT, [f"{child.name} 3600 IN DS {record}" for record in made_up(1)])
    daemon.await_log(f"{PARENT}: serial 3 by IXFR: 0 added, 1 changed, 0 removed")
    assert changes(database, child.name)[:2] == ["automation", "import"]

    daemon.await_log(f"{timed}: serial 2 by IXFR: 1 added")
    assert bind.log().count("AXFR started") == len(bind.zones)


def test_bad_transfers_change_nothing(agent, database, standing):
    many = [f"d{number}.{ZONE}" for number in range(20)]
    primary = standing(*delegated(A, *many))
    follow(agent, "parent", ZONE, primary)
    daemon = agent.daemon()
    await_zone(database, ZONE, primary_serial=1)
    before = delegations(database, ZONE)

    primary.script = {"tamper": lambda wires: wires[:-1]}
    primary.records = apex(ZONE, serial=2) + delegated(B, *many)
    assert "broke off" in refresh(database, ZONE)["error"]
    assert (delegations(database, ZONE), zones(database)[ZONE]["primary_serial"]) == (before, 1)

    # Differences from another serial, and then ones that remove a record which was never there.
    for serial, since, gone, why in ((2, 0, A, "starts at serial 0"), (3, 2, C, "that the copy lacks")):
        primary.steps = [soa(ZONE, since), *delegated(gone), soa(ZONE, serial), *delegated(f"wrong.{ZONE}")]
        primary.records, primary.script = apex(ZONE, serial=serial) + delegated(B, *many), {}
        assert refresh(database, ZONE)["primary_serial"] == serial
        assert delegations(database, ZONE).keys() == {B, *many}
        daemon.await_log(why)
    assert daemon.stderr.count("AXFR took the place of IXFR") == 2

    primary.steps, primary.records = None, apex(ZONE, serial=4) + delegated(B)
    assert "removes 20 of its 21 delegations" in refresh(database, ZONE)["error"]
    assert len(delegations(database, ZONE)) == 21
    agent.run("zone", "refresh", ZONE, "--force")
    await_zone(database, ZONE, primary_serial=4, error=None)
    assert delegations(database, ZONE) == {B: [HOST]}

    primary.records = apex(ZONE, serial=1) + delegated(A, B)
    assert "serial 1 is older than the copy's 4" in refresh(database, ZONE)["error"]
    assert delegations(database, ZONE) == {B: [HOST]}
    database.sql(f"UPDATE cdsagent.delegation SET hosts = '{{elsewhere.test.}}' WHERE name = '{B}'")
    assert refresh(database, ZONE, force=True)["primary_serial"] == 1
    assert delegations(database, ZONE) == {A: [HOST], B: [HOST]}


def test_two_agents_share_notifications_and_a_stalled_transfer(agent, database, standing):
    primary = standing(*delegated(A))
    follow(agent, "parent", ZONE, primary)
    agent.settings["transfer_timeout"] = NEVER
    first = agent.daemon()
    await_zone(database, ZONE, primary_serial=1)

    primary.records = apex(ZONE, serial=2) + delegated(A, B)
    primary.script = {"tamper": lambda wires: wires[:-1], "stall": True}
    assert notify_soa(ZONE, "127.53.8.99") == "REFUSED"
    assert notify_soa("unknown.test.", primary.address) == "NOTAUTH"
    assert database.sql("SELECT notified FROM cdsagent.zone") == ["f"] and primary.asked == ["AXFR"]
    assert notify_soa(ZONE, primary.address) == "NOERROR"
    until(lambda: primary.stalled, "the transfer")

    second = agent.daemon(notify_listen=None)
    primary.script = {}
    assert delegations(database, ZONE) == {A: [HOST]}
    first.stop()
    second.await_log(f"{ZONE}: serial 2 by AXFR: 1 added")
    assert primary.asked == ["AXFR", "SOA", "IXFR", "SOA", "IXFR"]
    assert "not refreshed" not in first.stderr + second.stderr


def test_single_runs_fail_over_and_expire(agent, database, standing):
    broken, behind, ahead = standing(), standing(*delegated(A)), standing(*delegated(A, B), serial=2)
    broken.script = {"tamper": lambda wires: []}
    follow(agent, "parent", ZONE, broken, behind, ahead)
    run = agent.run("run", "--once")
    assert f"{A} deferred" in run.stderr and (broken.asked, ahead.asked) == (["AXFR"], [])
    agent.run("run", "--once")
    assert delegations(database, ZONE).keys() == {A, B} and not zones(database)[ZONE]["expired"]

    database.sql("UPDATE cdsagent.zone SET refreshed_at = refreshed_at - interval '25 hours'")
    follow(agent, "parent", ZONE, behind)
    assert "not refreshed, and nothing has changed" in agent.run("run", "--once").stderr
    listed = agent.run("zone", "list").stdout
    assert f"{ZONE}  updated, serial 2 as of" in listed and ", expired" in listed and "is older" in listed


def test_reload_changes_what_is_followed(agent, database, folder, standing):
    primary = standing(*delegated(A))
    config = folder / "following.conf"

    def name(zone):
        config.write_text(f"tsig-keys = {primary.key_file}\nparent.{zone}primaries = {primary.address}\n"
                          f"parent.{zone}key = agent\n")

    name(ZONE)
    daemon = agent.daemon("-c", config)
    await_zone(database, ZONE, primary_serial=1)
    primary.records = apex(ZONE, serial=2) + delegated(A, B)
    daemon.reload()
    await_zone(database, ZONE, primary_serial=2)
    assert "is still followed" in agent.run("zone", "forget", ZONE, status=1).stderr

    primary.records = apex("other.test.") + delegated("a.other.test.")
    name("other.test.")
    daemon.reload()
    daemon.await_log("other.test.: serial 1 by AXFR: 1 added")
    assert not zones(database)[ZONE]["followed"]
    assert agent.json("zone", "forget", ZONE) == {"zone": ZONE, "removed": 2}
    assert zones(database).keys() == {"other.test."} and delegations(database, ZONE) == {}


@pytest.mark.parametrize("how", ["reload", "restart"])
def test_removing_the_last_setting_ends_the_following(agent, database, folder, standing, how):
    primary = standing(*delegated(A))
    config = folder / "following.conf"
    config.write_text(f"tsig-keys = {primary.key_file}\nparent.{ZONE}primaries = {primary.address}\n"
                      f"parent.{ZONE}key = agent\n")
    daemon = agent.daemon("-c", config)
    await_zone(database, ZONE, primary_serial=1)
    assert "another agent follows" in agent.run("run", "--once").stderr
    assert zones(database)[ZONE]["followed"]
    config.write_text("")
    if how == "reload":
        daemon.reload()
    else:
        daemon.stop()
        agent.run("run", "--once", dry_run="yes")
        assert zones(database)[ZONE]["followed"]
        daemon = agent.daemon("-c", config)
    daemon.await_log(f"{ZONE} is no longer followed")
    assert agent.json("rescan", A, "--wait")["reason"] == "automation-disabled"
    assert agent.json("zone", "forget", ZONE) == {"zone": ZONE, "removed": 1}


def test_forget_by_force_lasts_only_if_the_setting_is_gone(agent, database, standing):
    follow(agent, "parent", ZONE, standing(*delegated(A, B)))
    for _ in range(2):
        agent.run("run", "--once")
        assert delegations(database, ZONE).keys() == {A, B}
        assert agent.json("zone", "forget", ZONE, "--force") == {"zone": ZONE, "removed": 2}
        for table in ("zone", "zone_record", "delegation", "schedule"):
            assert not database.sql(f"SELECT 1 FROM cdsagent.{table}")


def test_forget_by_force_spares_a_parent_that_came_from_a_file(world, agent, database):
    child = world.child().secure()
    agent.run("import", world.publish())
    assert "not a zone that is followed" in agent.run("zone", "forget", PARENT, "--force", status=1).stderr
    assert child.name in delegations(database, PARENT)


def test_zone_is_followed_served_and_announced_over_ipv6(agent, database, folder, undo):
    here, upstream, signer = (f"fd00:53::{number}" for number in (1, 2, 3))
    for address in (here, upstream, signer):
        namespace.add_address(address)
        undo.callback(namespace.remove_address, address)
    primary = undo.enter_context(contextlib.closing(StandingPrimary(folder, upstream, apex(ZONE))))
    inbox = undo.enter_context(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
    inbox.bind((signer, 53))
    inbox.settimeout(DEADLINE)
    follow(agent, "parent", ZONE, primary, allow_transfer=signer, notify=signer)
    agent.daemon(transfer_listen=f"{AGENT}:53,[{here}]:53")
    wire, sender = inbox.recvfrom(4096)
    announcement = dns.message.from_wire(wire)
    assert (announcement.opcode(), sender[0]) == (dns.opcode.NOTIFY, here)
    inbox.sendto(dns.message.make_response(announcement).to_wire(), sender)
    inbox.close()

    client, notice = Client(here, signer), request(ZONE, "SOA")
    notice.set_opcode(dns.opcode.NOTIFY)
    assert rcode_of(client.send(notice)) == Client(here, upstream).outcome(ZONE) == "REFUSED"
    primary.records = apex(ZONE, serial=2) + delegated(A)
    with client.awaiting_version(ZONE):
        assert rcode_of(Client(here, upstream).send(notice)) == "NOERROR"
    assert {str(each.name) for each in client.content(ZONE)} == {ZONE, A}


def test_database_outage_in_mid_transfer_leaves_no_part_of_a_zone(agent, database, standing):
    primary, client = standing(*delegated(A)), Client()
    follow(agent, "parent", ZONE, primary, allow_transfer=CLIENT)
    daemon = agent.daemon(transfer_listen=f"{AGENT}:53", transfer_timeout=NEVER)
    client.await_zone(ZONE)
    before = client.serial(ZONE)
    pad_copy(database, 40)  # More than the sockets hold.

    primary.records = apex(ZONE, serial=2) + delegated(B)
    with stalled(client, ZONE) as (first, stream), primary.holding_its_last_message() as release:
        notify_soa(ZONE, primary.address)
        until(lambda: primary.stalled, "the transfer")
        with database.cluster.down():
            release()
            assert "SOA" not in {each.rdtype for each in first[1:] + rest_of(stream)}
            assert client.outcome(ZONE) == rcode_of(client.ask(ZONE, "SOA")) == "SERVFAIL"
    daemon.await_log(f"{ZONE}: serial 2 by AXFR: 1 added, 0 changed, 1 removed")
    assert delegations(database, ZONE) == {B: [HOST]}
    assert client.serial(ZONE) > before and len(client.content(ZONE)) == len(primary.records)
