"""A DS set that is out of date must never come back through a followed zone."""

import contextlib

import pytest

from harness.following import Bind, StandingPrimary, apex, await_zone, delegated, follow, refresh
from harness.outbox import made_up
from harness.process import until
from harness.serving import AGENT, CLIENT, Client
from harness.stored import array

ZONE, NAME = "parent.test.", "a.parent.test."
OLD, NEW, NEWER = made_up(1), made_up(2), made_up(3)


def ds_records(ds, ttl=60):
    return [f"{NAME} {ttl} IN DS {record}" for record in ds]


def stored(database):
    return database.sql(f"SELECT unnest(ds) FROM cdsagent.delegation WHERE name = '{NAME}'")


def set_ds(database, ds):
    database.sql(f"SELECT cdsagent.set_ds('{NAME}', {array(ds)})")


@pytest.fixture
def bind(agent, database, folder):
    records = apex(ZONE) + delegated(NAME) + ds_records(OLD)
    primary = Bind(folder, "127.53.8.201", {ZONE: records}, quiet=[ZONE])
    follow(agent, "parent", ZONE, primary)
    yield primary
    primary.stop()


def test_served_set_outlasts_holds_and_the_end_of_serving(agent, database, bind):
    daemon = agent.daemon(transfer_listen=f"{AGENT}:53", **{f"parent.{ZONE}allow_transfer": CLIENT})
    await_zone(database, ZONE, primary_serial=1)
    set_ds(database, NEW)
    for ttl in (70, 80):
        for added, removed, held in (([], [NAME], []), (delegated(NAME) + ds_records(OLD), [], NEW),
                                     (ds_records(OLD, ttl), [], NEW)):
            assert bind.change(ZONE, added, removed) == refresh(database, ZONE)["primary_serial"]
            assert stored(database) == held
    with pytest.raises(AssertionError, match="change it there"):
        database.sql(f"SELECT cdsagent.remove_delegation('{NAME}')")

    # Idle strangers take every connection, and the signer still gets in.
    with contextlib.ExitStack() as idle:
        for number in range(128):
            idle.enter_context(Client(source=f"127.53.8.{210 + number % 8}").connect())
        assert Client().serial(ZONE)
    until(lambda: not database.sql("SELECT 1 FROM cdsagent.outbox"), "an empty outbox")
    daemon.stop()

    # A key alone allows no transfer, so the primary gets updates again.
    agent.daemon(transfer_listen=f"{AGENT}:53", **{f"parent.{ZONE}secondary_key": "agent"})
    await_zone(database, ZONE, served=False)
    set_ds(database, NEWER)
    failure = until(lambda: database.sql("SELECT error FROM cdsagent.outbox WHERE attempts > 0"),
                    "the conflict")
    assert "replaced while the agent served" in failure[0]
    assert (stored(database), bind.ds(NAME)[0]) == (NEWER, OLD)


def test_set_that_was_taken_back_is_not_sent_back(agent, database, bind):
    agent.daemon()
    await_zone(database, ZONE, primary_serial=1)
    database.sql("ALTER TABLE cdsagent.outbox ALTER ready_at SET DEFAULT 'infinity'")
    bind.change(ZONE, ds_records(NEW), [f"{NAME} DS"])
    refresh(database, ZONE)
    assert stored(database) == NEW
    bind.change(ZONE, ds_records(OLD), [f"{NAME} DS"])
    agent.run("outbox", "retry")
    until(lambda: stored(database) == OLD, "the set of the primary")
    assert bind.ds(NAME)[0] == OLD


def test_expired_copy_is_not_acted_on(agent, database, bind):
    def verdict():
        return database.sql("SELECT reason FROM cdsagent.schedule")[0]
    agent.run("run", "--once")
    database.sql("UPDATE cdsagent.zone SET refreshed_at = refreshed_at - interval '25 hours'")
    assert "has not been transferred" in agent.json("rescan", NAME, "--wait")["detail"]
    assert verdict() == "automation-disabled"
    agent.run("run", "--once")
    assert verdict() != "automation-disabled"


def test_transfers_end_the_lag_after_a_return_to_an_earlier_set(agent, database, bind):
    agent.run("run", "--once")
    agent.run("pause")
    set_ds(database, NEW)
    set_ds(database, OLD)
    database.sql("DELETE FROM cdsagent.outbox")  # as if both had arrived between two transfers
    for number in range(3):
        bind.change(ZONE, delegated(f"other{number}.{ZONE}"))
        agent.run("run", "--once")
    bind.change(ZONE, ds_records(NEW), [f"{NAME} DS"])
    agent.run("run", "--once")
    assert stored(database) == NEW


@pytest.mark.parametrize("served, back, kept", [
    (True, delegated(NAME) + ds_records(OLD), NEW), (True, delegated(NAME), NEW),
    (True, [f"{NAME} 60 IN NS ns.elsewhere.test."], []), (False, delegated(NAME), []),
])
def test_name_on_hold_outlasts_a_transfer(agent, database, bind, served, back, kept):
    if served:
        agent.settings.update({"transfer_listen": f"{AGENT}:53", f"parent.{ZONE}allow_transfer": CLIENT})
    agent.run("pause")
    agent.run("run", "--once")
    set_ds(database, NEW)
    agent.run("run", "--once")
    agent.run("set", NAME, "--add-status", "serverHold")
    for added, removed, ds in (([], [NAME], NEW), (back, [], kept)):
        serial = bind.change(ZONE, added, removed)
        agent.run("run", "--once")
        await_zone(database, ZONE, primary_serial=serial)
        assert stored(database) == ds


def test_transfer_may_remove_a_few_or_a_tenth_and_no_more(agent, database, folder):
    zone, names = "guarded.test.", [f"d{number}.guarded.test." for number in range(120)]
    with contextlib.closing(StandingPrimary(folder, "127.53.8.1", apex(zone))) as primary:
        def refusal(serial, count, secure):
            primary.records = [*apex(zone, serial=serial), *delegated(*names[:count]),
                               *(f"{name} 60 IN DS 1 13 2 {'AB' * 32}" for name in names[:secure])]
            return refresh(database, zone)["error"] or ""

        follow(agent, "parent", zone, primary)
        agent.run("pause")
        agent.daemon()
        await_zone(database, zone, primary_serial=1)
        assert refusal(2, 120, 20) == ""
        assert "removes 13 of its 120 delegations, which is over a tenth" in refusal(3, 107, 20)
        assert "the transfer would remove the DS sets of 11 of its 20 secure" in refusal(4, 120, 9)
        assert refusal(5, 108, 10) == ""
