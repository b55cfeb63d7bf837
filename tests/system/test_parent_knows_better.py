"""What the store wrongly or no longer believes is not written over the parent."""

import pytest

from harness.agent import expect
from harness.outbox import await_delivery, made_up, queue, set_ds, waiting
from harness.primaries import BindPrimary, KnotPrimary
from harness.process import until
from harness.stored import array, import_csv, open_transaction, rescan, shown
from harness.world import PARENT
from harness.zones import Key

pytestmark = pytest.mark.usefixtures("database")
on_both = pytest.mark.parametrize("kind", [KnotPrimary, BindPrimary], ids=["knot", "bind"])

ELSEWHERE = "ns.elsewhere.test."


@pytest.fixture
def kind():
    return KnotPrimary


def unsigned_parent(world):
    world.publish()
    rrsets = world.zones[PARENT].edition().rrsets
    return "".join(f"{rrset}\n" for (_, rdtype), rrset in rrsets.items() if rdtype not in ("DNSKEY", "NSEC"))


@pytest.fixture
def start_primary(kind, world, agent, folder):
    started = []

    def start(connect=True):
        started.append(kind(folder / "primary", "127.53.3.1", PARENT, unsigned_parent(world)))
        agent.settings.update(started[0].settings if connect else {})
        agent.run("import", world.zone_file)
        return started[0]

    yield start
    for primary in started:
        primary.stop()


def deliver(agent, **settings):
    """Without a scan."""
    agent.run("pause")
    agent.run("run", "--once", **settings)
    agent.run("resume")


def asking(world, request):
    child = world.child(request)
    if request == "bootstrap":
        return child.roll().announce()
    if request == "update":
        return child.secure().roll()
    child.secure().zone.request_deletion()
    child.wanted = []
    return child


def move(database, child, host=ELSEWHERE):
    database.sql(f"SELECT cdsagent.put_delegation('{child.name}', {array([host])})")


def import_set(agent, child, ds, host=""):
    return import_csv(agent, "domain,ds,ns", f"{child.name},{' '.join(ds)},{host}")


def received(hook):
    return [(call["change"]["ds_before"], call["change"]["ds"]) for call in hook.calls("done")]


@pytest.mark.parametrize("mistake", [made_up(1), []], ids=["wrong", "removed"])
def test_import_does_not_undo_a_repair_at_the_primary(world, agent, start_primary, mistake):
    child = world.child().secure()
    primary = start_primary()
    serial = primary.serial()
    import_set(agent, child, mistake)
    deliver(agent)
    assert (primary.ds(child.name)[0], primary.ds_added(child.name, serial)) in (
        (child.ds, []), (child.ds, child.ds))  # its TTL is lowered
    assert shown(agent, child, "ds", "suspended") == [child.ds, False]


def test_catching_up_sends_neither_a_learnt_set_nor_what_came_before(world, agent, database, start_primary):
    child = world.child().secure()
    primary = start_primary(connect=False)
    set_ds(database, child.name, made_up(1))
    import_set(agent, child, made_up(2))
    deliver(agent, **primary.settings)
    assert primary.ds(child.name)[0] == shown(agent, child, "ds")[0] == child.ds


def test_hook_gets_no_imported_set_nor_its_ttl_nor_what_it_overtook(world, agent, database, hook):
    child = world.child().secure()
    agent.run("import", world.publish())
    set_ds(database, child.name, made_up(1))
    import_set(agent, child, made_up(2))
    agent.run("run", "--once")
    agent.run("outbox", "forget", "hook")
    agent.run("run", "--once")
    database.sql("UPDATE cdsagent.delegation SET low_until = now()")
    agent.run("run", "--once")
    agent.run("outbox", "forget", "hook")
    agent.run("run", "--once")
    assert hook.calls() == []
    assert database.sql("SELECT change, channel FROM cdsagent.changes_after(0)") == [
        "update|sql", "update|import", "ttl|import"]
    set_ds(database, child.name, made_up(3))
    agent.run("run", "--once")
    assert received(hook) == [(made_up(2), made_up(3))]


def test_hook_beside_update_is_told_of_a_conflict(world, agent, hook, start_primary):
    child = asking(world, "update")
    start_primary().set_by_hand(child.name, made_up(1))
    agent.run("run", "--once")
    deliver(agent)
    assert received(hook) == [(child.ds, child.wanted), (child.wanted, made_up(1))]


@on_both
def test_update_requires_the_name_servers_that_were_asked(world, agent, start_primary):
    children = [asking(world, request) for request in ("bootstrap", "update", "delete")]
    primary = start_primary()
    text = unsigned_parent(world)
    extra = "".join(f"{child.name} 3600 IN NS {ELSEWHERE}\n" for child in children)
    primary.replace_zone(text + extra)
    agent.run("run", "--once")
    assert [primary.ds(child.name)[0] for child in children] == [child.ds for child in children]
    assert sum("not the one that was asked" in row["error"] for row in agent.lines("outbox", "list")) == 3
    primary.replace_zone(text.replace(world.nsd.name, world.nsd.name.upper()))
    agent.run("run", "--once")
    assert [primary.ds(child.name)[0] for child in children] == [child.wanted for child in children]


@pytest.mark.parametrize("arrived, undone", [(False, False), (True, False), (True, True)])
def test_change_by_hand_is_not_stuck_behind_a_refused_one(world, agent, database, start_primary, arrived,
                                                          undone):
    child = asking(world, "update")
    primary = start_primary()
    primary.replace_zone(unsigned_parent(world) + f"{child.name} 3600 IN NS {ELSEWHERE}\n")
    agent.run("run", "--once")
    assert queue(agent, "update")["failing"] == 1
    if arrived:
        primary.set_by_hand(child.name, child.wanted)
    by_hand = child.ds if undone else made_up(1)
    set_ds(database, child.name, by_hand)
    deliver(agent)
    assert (primary.ds(child.name)[0], agent.json("status")["conflicts"]) == (by_hand, [])


@pytest.mark.parametrize("channel", ["sql", "import"])
def test_waiting_change_is_void_once_the_name_servers_differ(world, agent, database, hook, start_primary,
                                                             channel):
    children = [asking(world, request) for request in ("bootstrap", "update", "delete")]
    primary = start_primary()
    agent.run("set", *(child.name for child in children), "--registrar", "one")
    hook.fail()
    with primary.down():
        agent.run("run", "--once")
    hook.mend()
    serial = primary.serial()
    for child in children:
        assert shown(agent, child, "ds") == [child.wanted]
        if channel == "sql":
            move(database, child)
        else:
            assert "is void" in import_set(agent, child, child.ds, ELSEWHERE).stdout
        assert shown(agent, child, "ds", "suspended") == [child.ds, False]
        last = agent.lines("history", child.name)[-1]
        assert last["trigger"] == "void" and world.nsd.name in last["detail"]
        assert [row["ds"] for row in agent.lines("poll", "list", "one") if row["domain"] == child.name] == [
            child.wanted, child.ds]
    assert agent.lines("outbox", "list") == []
    for receiver in ("hook", "update"):
        agent.run("outbox", "forget", receiver)
    deliver(agent)
    assert (primary.serial(), received(hook)) == (serial, [])


def test_hook_that_had_a_void_change_is_told_to_take_it_back(world, agent, database, hook, start_primary):
    child = asking(world, "bootstrap")
    with start_primary().down():
        agent.run("run", "--once")
    move(database, child)
    deliver(agent)
    assert received(hook) == [([], child.wanted), (child.wanted, [])]


@pytest.mark.parametrize("recorded", [True, False])
def test_change_that_is_void_while_the_hook_has_it_is_taken_back(world, agent, database, hook, recorded):
    child = asking(world, "update")
    agent.run("import", world.publish())
    hook.hold()
    agent.daemon(low_ttl_period="0s")
    until(hook.calls, "the hook to begin")
    with open_transaction(database, f"SELECT cdsagent.put_delegation('{child.name}', '{{{ELSEWHERE}}}')"):
        if not recorded:
            hook.mend()
            until(lambda: queue(agent, "hook")["failing"], "the delivery to meet the lock")
    hook.mend()
    agent.run("outbox", "retry")
    await_delivery(database, "hook")
    assert (received(hook)[0], received(hook)[-1]) == ((child.ds, child.wanted), (child.wanted, child.ds))


def test_change_by_hand_outlasts_a_void_one_before_it(world, agent, database, hook, start_primary):
    child = asking(world, "update")
    primary = start_primary()
    expect(rescan(agent, child, update_server=None, update_key=None, hook=None), "update", child.wanted)
    set_ds(database, child.name, made_up(1))
    move(database, child)
    deliver(agent)
    assert primary.ds(child.name)[0] == shown(agent, child, "ds")[0] == made_up(1)
    assert received(hook) == [(child.ds, made_up(1))]


def test_change_that_the_primary_has_taken_is_not_void(world, agent, database, hook, start_primary):
    child = asking(world, "bootstrap")
    start_primary()
    hook.fail()
    agent.run("run", "--once")
    hook.mend()
    import_set(agent, child, [], ELSEWHERE)
    deliver(agent)
    assert (shown(agent, child, "ds"), received(hook)) == ([child.wanted], [([], child.wanted)])


@pytest.mark.parametrize("proof", ["a file shows it", "it is only repeated", "the queue was given up"])
def test_change_that_the_parent_may_have_is_not_taken_back(world, agent, database, hook, proof):
    child = asking(world, "update")
    agent.run("import", world.publish())
    rescan(agent, child, hook=None)
    if proof == "a file shows it":
        import_set(agent, child, child.wanted, ELSEWHERE)
    elif proof == "it is only repeated":
        agent.run("outbox", "forget", "hook")
        agent.run("status")
    else:
        database.sql("UPDATE cdsagent.change SET time = time - interval '2 days'")
    move(database, child)
    deliver(agent)
    assert (shown(agent, child, "ds"), hook.calls()) == ([child.wanted], [])


def test_bootstrap_that_the_moved_zone_lacks_is_not_exported(world, agent):
    fresh, rolled = asking(world, "bootstrap"), asking(world, "update")
    agent.run("import", world.publish())
    agent.run("run", "--once")
    fresh.hosts = rolled.hosts = [world.nsd]
    agent.run("import", world.publish())
    assert [(row["domain"], row["ds"]) for row in agent.lines("export")] == [(rolled.name, rolled.wanted)]
    expect(rescan(agent, fresh), "bootstrap", fresh.wanted)


def test_primary_is_asked_when_files_go_on_lagging(world, agent, database, start_primary):
    back, ahead = asking(world, "update"), asking(world, "bootstrap")
    primary = start_primary()
    agent.run("run", "--once")
    primary.set_by_hand(back.name, back.ds)
    agent.run("import", world.zone_file)
    assert waiting(database, "update") == 0
    database.sql("UPDATE cdsagent.change SET time = time - interval '2 days'")
    agent.run("import", world.zone_file)
    deliver(agent)
    for child, ds in ((back, back.ds), (ahead, ahead.wanted)):
        assert primary.ds(child.name)[0] == shown(agent, child, "ds")[0] == ds


def edition(folder, serial, ds=(), names="a", zone="test."):
    path = folder / "edition.zone"
    path.write_text(f"$ORIGIN {zone}\n@ 60 SOA ns host {serial} 1 1 1 1\n"
                    + "".join(f"{name} 60 NS ns.example.net.\n" for name in names)
                    + "".join(f"a 3600 DS {record}\n" for record in ds))
    return path


def stored(agent):
    return agent.json("show", "a.test")["ds"]


@pytest.mark.parametrize("first, second, refusal", [
    (5, 6, None), (5, 5, None), (5, 4, "lower than 5"), (2**32 - 1, 0, None), (0, 2**32 - 1, "lower than 0"),
    (5, 2**31 + 4, None), (5, 2**31 + 5, "neither"), (2**31 + 5, 5, "neither"),
    (5, 2**31 + 6, "lower than 5"),
])
def test_older_edition_is_refused(agent, folder, first, second, refusal):
    agent.run("import", edition(folder, first, made_up(1)))
    agent.run("import", edition(folder, (first + 9) % 2**32, zone="other."))
    run = agent.run("import", edition(folder, second, made_up(2)), status=int(bool(refusal)))
    if refusal:
        assert refusal in run.stderr and "--force" in run.stderr and stored(agent) == made_up(1)
        agent.run("import", edition(folder, second, made_up(2)), "--force")
        agent.run("import", edition(folder, second, made_up(2)))
    assert stored(agent) == made_up(2)


def test_serial_is_kept_only_by_an_import_that_is_stored(agent, database, folder):
    agent.run("import", edition(folder, 5))
    agent.run("import", edition(folder, 9), "--dry-run")
    agent.run("import", edition(folder, 9, names="b"), status=1)
    bare = folder / "bare.zone"
    bare.write_text("a 60 NS ns.example.net.\n")
    agent.run("import", bare, "--origin", "test")
    agent.run("import", edition(folder, 6))
    database.sql("SELECT cdsagent.remove_delegation('a.test')")
    assert "lower than 6" in agent.run("import", edition(folder, 5), status=1).stderr


def test_transfer_and_files_share_the_serial(world, agent, folder, start_primary):
    child = world.child()
    primary = start_primary()
    primary.set_by_hand(child.name, [Key().ds(child.name)])
    place = f"axfr://{primary.address}/{PARENT}"
    agent.run("import", place)
    assert "lower than" in agent.run("import", world.zone_file, status=1).stderr
    agent.run("import", edition(folder, primary.serial() + 1, names=["child"], zone=PARENT))
    assert "lower than" in agent.run("import", place, status=1).stderr


@pytest.mark.parametrize("editions, days, seen", [
    ("2a 3a", 29, False), ("2a 3a 4a", 0, True), ("2a 2a 2a 3a 3a", 0, False), ("2a 2ab 2abc", 0, True),
    ("2a", 31, True), ("", 31, False),
])
def test_lag_ends_after_a_return_to_an_earlier_set(agent, database, folder, editions, days, seen):
    """The set was removed and put back. `seen`: whether a later removal at the parent is believed."""
    agent.run("import", edition(folder, 1, made_up(1)))
    set_ds(database, "a.test", [], made_up(1))
    for each in editions.split():
        agent.run("import", edition(folder, each[0], made_up(1), each[1:]))
    database.sql(f"UPDATE cdsagent.delegation SET shown_since = shown_since - interval '{days} days'")
    agent.run("import", edition(folder, 9, names="abc"))
    assert stored(agent) == ([] if seen else made_up(1))


def test_file_that_goes_on_lagging_is_pointed_out_where_no_primary_can_be_asked(agent, database, folder):
    agent.run("import", edition(folder, 1, made_up(1)))
    set_ds(database, "a.test", made_up(2))
    assert agent.json("import", edition(folder, 2, made_up(1)))["spared"] == 0
    database.sql("UPDATE cdsagent.change SET time = time - interval '2 days'")
    assert "a.test. (the file still has" in agent.run("import", edition(folder, 3, made_up(1))).stdout
    assert stored(agent) == made_up(2)
    assert agent.json("import", edition(folder, 4, made_up(2)))["spared"] == 0


@pytest.mark.parametrize("between", ["a change", "a queue"])
def test_editions_count_only_once_the_parent_can_have_all_changes(agent, database, folder, hook, between):
    agent.run("import", edition(folder, 1, made_up(1)))
    set_ds(database, "a.test", [], made_up(1))
    for serial in (2, 3, 4):
        if between == "a change":
            if serial == 4:
                set_ds(database, "a.test", [], made_up(1))
            deliver(agent)
        agent.run("import", edition(folder, serial, made_up(1)))
    agent.run("import", edition(folder, 5))
    assert stored(agent) == made_up(1)


@pytest.mark.parametrize("hold", ["clientHold", "serverHold"])
def test_name_on_hold_outlasts_an_import(agent, folder, hold):
    agent.run("import", edition(folder, 1, made_up(1), "abc"))
    agent.run("set", "a.test", "b.test", "--add-status", hold, "--registrar", "one")
    assert agent.json("import", edition(folder, 2, names="c"))["removed"] == 0
    run = import_csv(agent, "domain,ns", "c.test,ns.example.net", options=["--complete"])
    assert "0 removed" in run.stdout
    agent.run("import", edition(folder, 3, names="ac"))  # `export` has left its DS set out
    agent.run("set", "a.test", "b.test", "--remove-status", hold)
    after = agent.json("show", "a.test")
    assert (after["ds"], after["registrar"], after["suspended"]) == (made_up(1), "one", False)
    assert agent.json("import", edition(folder, 4, made_up(1), "ac"), "--force")["removed"] == 1
