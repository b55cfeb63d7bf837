"""Following a parent zone that the settings name."""

import contextlib

import pytest

from harness.following import (HOST, Bind, StandingPrimary, apex, await_zone, changes, delegated, delegations,
                               follow, notify_soa, secured, soa, zones)
from harness.notifying import LISTEN
from harness.outbox import made_up
from harness.process import NEVER, until
from harness.world import PARENT

ZONE = "parent.test."
A, B, C = (f"{label}.{ZONE}" for label in "abc")


@pytest.fixture
def undo(agent, database):
    """Ends the primaries that a test has started."""
    agent.settings["notify_listen"] = LISTEN
    with contextlib.ExitStack() as stack:
        yield stack


def test_bind_is_followed_and_updated(world, agent, database, folder, undo):
    child = world.child().secure().roll()
    world.publish()
    timed = "timed.test."
    bind = Bind(folder, "127.53.8.1", {PARENT: apex(PARENT) + secured(child), ZONE: apex(ZONE) + delegated(A, B),
                                       timed: apex(timed, timers="1 1 86400")}, quiet=[timed])
    undo.callback(bind.stop)
    for zone in bind.zones:
        follow(agent, "parent", zone, bind)
    daemon = agent.daemon()
    await_zone(database, ZONE, primary_serial=1, error=None)
    assert delegations(database, ZONE) == {A: [HOST], B: [HOST]}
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
