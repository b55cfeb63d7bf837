"""Following the members of catalog zones that BIND serves."""

import contextlib
import select
import socket

import pytest

from harness.following import (HOST, Bind, apex, await_zone, changes, delegated, delegations, follow, refresh,
                               secured, zones)
from harness.notifying import LISTEN
from harness.outbox import await_delivery, made_up, set_ds
from harness.process import until
from harness.stored import rescan
from harness.transfer_in import TLS_NAME
from harness.world import PARENT

CATALOG, OTHER = "catalog.invalid.", "other.invalid."
ONE, TWO = "one.test.", "two.test."
ADDRESS, UNTOUCHED = "127.53.8.21", "127.53.8.22"


def catalog(name, *records):
    return [*apex(name), f'version.{name} 0 IN TXT "2"', *records]


def member(label, zone, *properties, of=CATALOG):
    """Each property is a relative name, a type and data."""
    return [f"{label}.zones.{of} 0 IN PTR {zone}",
            *(text.replace(" ", f".{label}.zones.{of} 0 IN ", 1) for text in properties)]


def parents(*names):
    return {name: apex(name) + delegated(f"a.{name}") for name in names}


@pytest.fixture
def serve(agent, database, folder):
    """Starts BIND, and names the first zone as a catalog."""
    with contextlib.ExitStack() as undo:
        def serve(served, quiet=(), **settings):
            bind = Bind(folder, ADDRESS, served, quiet)
            undo.callback(bind.stop)
            follow(agent, "catalog", CATALOG, bind, **settings)
            agent.settings["notify_listen"] = LISTEN
            return bind

        yield serve


@contextlib.contextmanager
def never_reached(address):
    """Fails if anything comes to the ports of DNS there."""
    with contextlib.ExitStack() as undo:
        sockets = [undo.enter_context(socket.socket(type=kind))
                   for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM) * 2]
        for each, port in zip(sockets, (53, 53, 853, 853)):
            each.bind((address, port))
            if each.type == socket.SOCK_STREAM:
                each.listen()
        yield
        assert not select.select(sockets, [], [], 0)[0]


def test_added_parent_is_maintained_over_tls_until_it_leaves(world, agent, database, serve):
    child = world.child().secure().roll()
    world.publish()
    bind = serve({CATALOG: catalog(CATALOG, *member("one", ONE)), PARENT: apex(PARENT) + secured(child),
                  **parents(ONE)}, quiet=[PARENT], primary_port=5300)
    daemon = agent.daemon()
    await_zone(database, ONE, primary_serial=1, catalog=CATALOG)

    # Nothing listens at primary-port, so only TLS can succeed.
    joining = member("new", PARENT, f"ns.primaries A {ADDRESS}", 'ns.primaries TXT "agent"',
                     f"_853._tcp.ns.primaries TLSA 3 1 1 {bind.certificates.own_pin}",
                     f"_853._tcp.ns.primaries PTR {TLS_NAME}.")
    bind.change(CATALOG, joining)
    until(lambda: bind.ds(child.name)[0] == child.wanted, "the update")
    daemon.await_log(f"{PARENT}: serial 2 by IXFR: 0 added, 0 changed")

    bind.change(CATALOG, remove=[f"new.zones.{CATALOG}"])
    daemon.await_log(f"{PARENT} is no longer followed")
    assert "no longer followed" in rescan(agent, child)["detail"]
    assert changes(database, child.name) == ["automation"]
    set_ds(database, child.name, child.wanted + made_up(1))
    await_delivery(database, "update")
    assert bind.ds(child.name)[0] == child.wanted

    # What it missed is sent when it returns.
    child.zone.request()
    world.publish()
    bind.change(CATALOG, joining)
    until(lambda: bind.ds(child.name)[0] == sorted(child.wanted + made_up(1)), "the missed update")


def test_last_good_version_outlasts_a_broken_one_and_a_restart(agent, database, serve):
    bind = serve({CATALOG: catalog(CATALOG, *member("one", ONE)), **parents(ONE, TWO)}, quiet=[ONE])
    daemon = agent.daemon()
    await_zone(database, ONE, primary_serial=1)
    bind.change(CATALOG, member("two", TWO) + member("twice", TWO), [f"one.zones.{CATALOG}"])
    why = await_zone(database, CATALOG, primary_serial=2)["error"]
    assert why.startswith("the catalog is broken") and TWO in why
    daemon.await_log(why)
    daemon.stop()

    bind.change(ONE, delegated(f"b.{ONE}"))
    daemon = agent.daemon()
    daemon.await_log(why)
    daemon.await_log(f"{ONE}: serial 2 by IXFR: 1 added")
    listed = agent.lines("zone", "list")
    assert [(row["zone"], row["followed"], row["error"]) for row in listed] == [(CATALOG, True, why),
                                                                                (ONE, True, None)]

    bind.change(CATALOG, remove=[f"twice.zones.{CATALOG}"])
    await_zone(database, TWO, primary_serial=1)
    await_zone(database, CATALOG, error=None)
    assert not zones(database)[ONE]["followed"] and len(delegations(database, ONE)) == 2


def test_change_of_ownership_and_of_label(agent, database, serve):
    bind = serve({CATALOG: catalog(CATALOG, *member("one", ONE)), OTHER: catalog(OTHER), **parents(ONE)},
                 quiet=[CATALOG, OTHER])
    follow(agent, "catalog", OTHER, bind)
    daemon = agent.daemon()
    await_zone(database, ONE, primary_serial=1)

    def change(name, *arguments):
        serial = bind.change(name, *arguments)
        assert refresh(database, name)["primary_serial"] == serial
        return zones(database)[ONE]["catalog"]

    assert change(OTHER, member("one", ONE, of=OTHER)) == CATALOG
    daemon.await_log(f"{OTHER}: {ONE} is ignored")
    # RFC 9432 section 4.3.1: it moves with the next version of the catalog that it goes to.
    assert change(CATALOG, member("one", ONE, f"coo PTR {OTHER}")) == CATALOG
    assert change(OTHER, [f'note.{OTHER} 0 IN TXT "again"']) == OTHER
    assert change(CATALOG, [], [f"one.zones.{CATALOG}"]) == OTHER
    assert refresh(database, ONE)["followed"] and daemon.stderr.count(f"{ONE}: serial 1 by AXFR") == 1

    change(OTHER, member("anew", ONE, of=OTHER), [f"one.zones.{OTHER}"])
    daemon.await_log(f"{ONE}: serial 1 by AXFR: 0 added, 0 changed, 0 removed")
    assert delegations(database, ONE) == {f"a.{ONE}": [HOST]}

    # Section 5.1: a catalog that has expired gains no member, until it has been read again.
    assert change(CATALOG, member("back", ONE)) == OTHER
    database.sql(f"UPDATE cdsagent.zone SET refreshed_at = '2000-01-01' WHERE name = '{CATALOG}'")
    change(OTHER, [], [f"anew.zones.{OTHER}"])
    assert not zones(database)[ONE]["followed"]
    refresh(database, CATALOG)
    await_zone(database, ONE, followed=True, catalog=CATALOG)


def test_limits_and_unusable_primaries(agent, database, serve):
    there, pin = f"primaries A {UNTOUCHED}", "AB" * 32
    unusable = {"key.test.": ('primaries TXT "stranger"', "is in no file of tsig-keys"),
                "quic.test.": (f"_853._quic.primaries TLSA 3 1 1 {pin}", "only QUIC"),
                "pkix.test.": (f"_853._tcp.primaries TLSA 1 1 1 {pin}", "PKIX")}
    records = member("one", ONE, f"notify A {UNTOUCHED}") + member("outside", "outside.invalid.", there)
    for zone, (record, _) in unusable.items():
        records += member(zone.partition(".")[0], zone, there, record)
    serve({CATALOG: catalog(CATALOG, *records), **parents(ONE)}, zones="test", properties="primaries")
    with never_reached(UNTOUCHED):
        log = agent.run("run", "--once").stderr
    listed = zones(database)
    assert listed.keys() == {CATALOG, ONE, *unusable}
    for zone, (_, why) in unusable.items():
        assert why in listed[zone]["error"] and listed[zone]["error"] in log
    assert "outside.invalid. is ignored, since the setting zones leaves it out" in log
    assert f"notify of {ONE} is ignored, since the setting properties leaves it out" in log
    assert listed[ONE]["properties"]["notify"] == [] and f"a.{ONE} deferred" in log
