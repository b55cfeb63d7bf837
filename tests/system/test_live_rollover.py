"""Knot DNS rolls a child's keys, the daemon updates a signed parent, and Unbound validates throughout."""

import contextlib
import types

import pytest

from harness.outbox import await_delivery, made_up
from harness.primaries import KnotPrimary
from harness.process import until
from harness.watcher import Watcher

PARENT, PARENT_ADDRESS = "live.", "127.53.3.1"
CHILD, CHILD_ADDRESS = "child.live.", "127.53.3.2"
ECDSA, ED25519 = 13, 15

PARENT_ZONE = f"""$ORIGIN {PARENT}
$TTL 60
@ SOA ns hostmaster 1 7200 900 1209600 1
@ NS ns
ns A {PARENT_ADDRESS}
child NS ns.child
ns.child A {CHILD_ADDRESS}
child 2 DS {{ds}}
"""

CHILD_ZONE = f"""$ORIGIN {CHILD}
$TTL 1
@ SOA ns hostmaster 1 7200 900 1209600 1
@ NS ns
ns A {CHILD_ADDRESS}
www TXT here
*.any TXT here
"""


@pytest.fixture
def live(world, agent, database, folder):
    """The resolver's cache is emptied for the last time before the watcher starts."""
    with contextlib.ExitStack() as cleanup:
        # The first key's lifetime cannot end before the parent, which starts later, has its DS record.
        child = KnotPrimary(folder / "child", CHILD_ADDRESS, CHILD, CHILD_ZONE, parent=PARENT_ADDRESS,
                            policy={"algorithm": "ecdsap256sha256", "ksk_lifetime": "7s", "zsk_lifetime": 0,
                                    "dnskey_ttl": "1s", "propagation_delay": "2s"})
        cleanup.callback(child.stop)
        [first] = child.ksk_ds()
        parent = KnotPrimary(folder / "parent", PARENT_ADDRESS, PARENT, PARENT_ZONE.format(ds=first),
                             policy={"algorithm": "ecdsap256sha256"})
        cleanup.callback(parent.stop)
        root = world.zones["."] = world.zones["."].copy()
        root.set(PARENT, "NS", [f"ns.{PARENT}"])
        root.set(f"ns.{PARENT}", "A", [PARENT_ADDRESS])
        root.set(PARENT, "DS", parent.ksk_ds())
        world.publish()
        watcher = Watcher(world.tree.resolver.address, CHILD)
        cleanup.callback(watcher.stop)
        until(lambda: watcher.secure or watcher.failures, "the first answer")
        agent.settings.update(parent.settings, scan_interval="1s", low_ttl="1s", low_ttl_period="2s")
        agent.run("import", parent.folder / "zone")
        yield types.SimpleNamespace(child=child, parent=parent, watcher=watcher, first=first,
                                    daemon=agent.daemon())


def algorithm_of(ds):
    return int(ds.split()[1])


def test_ksk_and_algorithm_rollovers_by_knot_never_fail_validation(live, agent, database):
    child, parent, watcher = live.child, live.parent, live.watcher

    def reach(condition, what):
        until(lambda: watcher.failures or condition(), what)
        assert watcher.failures == [], f"while waiting for {what}"

    def answers_go_on():
        enough = watcher.secure + 20
        reach(lambda: watcher.secure >= enough, "more answers")

    def parent_ds():
        return parent.ds(CHILD)[0]

    def algorithms(rdtype):
        return {record.algorithm for record in child.records(CHILD, rdtype)}

    reach(lambda: child.ksk_ds() != [live.first], "a second KSK")
    reach(lambda: parent_ds() != [live.first], "its DS record")
    reach(lambda: live.first not in child.ksk_ds(), "the first KSK to go")
    answers_go_on()
    assert watcher.algorithms == {ECDSA}

    child.change_policy(algorithm="ed25519", ksk_lifetime=0)
    # Knot first finishes any further KSK rollover that has begun meanwhile.
    reach(lambda: ED25519 in watcher.algorithms, "signatures of the new algorithm")
    reach(lambda: ED25519 in algorithms("DNSKEY"), "its keys")
    reach(lambda: list(map(algorithm_of, parent_ds())) == [ED25519], "its DS record")
    reach(lambda: algorithms("DNSKEY") == {ED25519}, "the old keys to go")
    reach(lambda: child.signing_algorithms() == {ED25519}, "the old signatures to go")
    reach(lambda: parent.ds(CHILD) == (child.ksk_ds(), 2), "the usual TTL")
    answers_go_on()

    await_delivery(database, "update")
    live.daemon.stop()
    changes = [row for row in agent.lines("history", CHILD) if row["ds"] != row["ds_before"]]
    assert all(row["outcome"] == "update" and row["evidence"] for row in changes)
    sets = [[live.first]] + [row["ds"] for row in changes]
    assert [row["ds_before"] for row in changes] == sets[:-1]
    assert [algorithm_of(ds) for [ds] in sets] == [ECDSA] * max(2, len(sets) - 1) + [ED25519]
    assert sets[-1] == parent_ds()
    assert agent.json("status")["conflicts"] == []
    assert watcher.failures == []


@pytest.mark.parametrize("command, fault", [(("set", CHILD, *made_up(1), "--force"), "SERVFAIL"),
                                            (("remove", CHILD), "no AD")], ids=["wrong", "removed"])
def test_watcher_notices_a_ds_set_spoilt_by_hand(live, agent, command, fault):
    assert live.watcher.failures == []
    agent.run("ds", *command)
    assert until(lambda: live.watcher.failures, "a failure")[0].endswith(fault)
