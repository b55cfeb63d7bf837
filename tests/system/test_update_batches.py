"""Many changes in one UPDATE: how few serials they take, and what becomes of a batch that fails."""

import contextlib
import socket
import threading

import dns.query
import dns.rdatatype
import pytest

from harness.following import HOST, Bind, apex, delegated, follow
from harness.outbox import automate, await_delivery, made_up, set_ds, waiting
from harness.primaries import KEY_NAME, BindPrimary, KnotPrimary, ds_text
from harness.process import DEADLINE, NEVER
from harness.stored import await_session, import_csv, open_transaction

pytestmark = pytest.mark.usefixtures("database")
on_both = pytest.mark.parametrize("kind", [KnotPrimary, BindPrimary], ids=["knot", "bind"])

ZONE, PRIMARY, RELAY = "parent.test.", "127.53.3.1", "127.53.3.2"
OLD, NEW, OTHER = made_up(1), made_up(2), made_up(3)
NAMES = [f"d{number:03}.{ZONE}" for number in range(600)]
FORBIDDEN = NAMES[77]


class StrictKnot(KnotPrimary):
    def configuration(self):
        allowed = ", ".join(name for name in NAMES if name != FORBIDDEN)
        rules = ["[DS]", "update-owner: name", "update-owner-match: equal", f"update-owner-name: [{allowed}]"]
        return super().configuration().replace("[DS]", "\n    ".join(rules))


class StrictBind(BindPrimary):
    def configuration(self):
        return super().configuration().replace("{ grant", f"{{ deny {KEY_NAME} name {FORBIDDEN} DS; grant")


def records(names, zone=ZONE):
    return [*apex(zone), *delegated(*names), *(f"{name} 3600 IN DS {OLD[0]}" for name in names)]


def text_of(lines):
    return "".join(f"{line}\n" for line in lines)


def served(primary):
    """The DS sets by name."""
    sets = {}
    for message in dns.query.xfr(primary.address, primary.zone, relativize=False, lifetime=DEADLINE):
        for rrset in message.answer:
            if rrset.rdtype == dns.rdatatype.DS:
                sets.setdefault(str(rrset.name), []).extend(map(ds_text, rrset))
    return {name: sorted(ds) for name, ds in sets.items()}


def failures(agent):
    return {row["domain"]: (row["attempts"], row["error"]) for row in agent.lines("outbox", "list")}


@pytest.fixture
def kind():
    return KnotPrimary


@pytest.fixture
def set_up(kind, agent, folder):
    """Stores the names with the old set, and starts a primary that has them too, at serial 1."""
    with contextlib.ExitStack() as stack:
        def set_up(names=NAMES, lines=None):
            primary = kind(folder / "primary", PRIMARY, ZONE, text_of(lines or records(names)))
            stack.callback(primary.stop)
            agent.settings.update(primary.settings, timeout=NEVER)
            import_csv(agent, "domain,ns,ds", *(f"{name},{HOST},{OLD[0]}" for name in names))
            agent.run("pause")
            assert primary.serial() == 1
            return primary
        yield set_up


@contextlib.contextmanager
def relay(agent, action):
    """Stands before the primary. `action` gets a request and a way to ask, and returns the reply or None."""
    def read(stream):
        length = stream.read(2)
        return length + stream.read(int.from_bytes(length, "big"))

    def ask(request):
        with socket.create_connection((PRIMARY, 53), DEADLINE) as link, link.makefile("rb") as stream:
            link.sendall(request)
            return read(stream)

    def serve():
        with contextlib.suppress(OSError):
            while True:
                with listener.accept()[0] as client, client.makefile("rb") as stream:
                    client.sendall((request := read(stream)) and action(request, ask) or b"")

    with socket.create_server((RELAY, 53)) as listener:
        thread = threading.Thread(target=serve)
        thread.start()
        agent.settings["update_server"] = RELAY
        try:
            yield
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join()


@on_both
def test_600_changes_take_few_serials_and_keep_each_domains_order(agent, database, set_up):
    primary = set_up()
    automate(database, NAMES, NEW)
    automate(database, NAMES[:2], OTHER)
    automate(database, NAMES[1:4], [])
    agent.run("run", "--once")
    assert served(primary) == {NAMES[0]: OTHER, **dict.fromkeys(NAMES[4:], NEW)}
    assert primary.ds_added(NAMES[0], 1) == primary.ds_added(NAMES[1], 1) == NEW + OTHER
    assert primary.ds(NAMES[-1]) == (NEW, 300)
    assert primary.serial() - 1 <= 5 and waiting(database, "update") == 0


@on_both
def test_each_domain_keeps_its_prerequisites_and_holds_up_no_other(agent, database, set_up):
    moved, gone, agreed, emptied = NAMES[1], NAMES[130], NAMES[200], NAMES[300]
    changed = [NAMES[0], NAMES[249], *NAMES[400:600:20], NAMES[-1]]
    present = [name for name in NAMES if name != gone]
    primary = set_up(lines=[*records(present), f"{moved} 60 NS ns.elsewhere.test."])
    for name, ds in (*((name, OTHER) for name in changed), (agreed, NEW), (emptied, [])):
        primary.set_by_hand(name, ds)
    serial = primary.serial()
    automate(database, NAMES, NEW)
    agent.run("run", "--once")
    assert served(primary) == {**{name: NEW for name in NAMES if name not in (gone, emptied)}, moved: OLD,
                               **dict.fromkeys(changed, OTHER)}
    assert primary.ds(agreed) == (NEW, 300)
    assert sorted(agent.json("status")["conflicts"]) == sorted([*changed, emptied])
    left = failures(agent)
    assert {name: attempts for name, (attempts, _) in left.items()} == {moved: 1, gone: 1}
    assert "not the one that was asked" in left[moved][1] and "no delegation" in left[gone][1]
    # Each stored conflict also has its TTL lowered.
    assert primary.serial() - serial <= 4 + len(changed)


@pytest.mark.parametrize("kind", [StrictKnot, StrictBind], ids=["knot", "bind"])
def test_name_that_the_key_may_not_update_holds_up_no_other(agent, database, set_up):
    primary = set_up()
    automate(database, NAMES, NEW)
    agent.run("run", "--once")
    assert served(primary) == {**dict.fromkeys(NAMES, NEW), FORBIDDEN: OLD}
    assert [(name, attempts) for name, (attempts, _) in failures(agent).items()] == [(FORBIDDEN, 1)]
    serial = primary.serial()
    assert serial - 1 <= 20
    automate(database, NAMES[100:], OTHER)
    agent.run("run", "--once")
    assert primary.serial() - serial <= 3 and list(failures(agent)) == [FORBIDDEN]


@on_both
def test_batch_whose_reply_is_lost_is_no_conflict(agent, database, set_up):
    def lose_first_reply(request, ask):
        replies.append(ask(request))
        return replies[-1] if len(replies) > 1 else None

    primary, replies = set_up(), []
    automate(database, NAMES[:10], [])
    automate(database, NAMES[10:], NEW)
    automate(database, NAMES[5:15], OTHER)
    with relay(agent, lose_first_reply):
        agent.run("run", "--once")
    assert served(primary) == {**dict.fromkeys(NAMES[5:15], OTHER), **dict.fromkeys(NAMES[15:], NEW)}
    assert (agent.json("status")["conflicts"], failures(agent)) == ([], {})
    assert primary.serial() - 1 <= 15 and len(replies) <= 60


@pytest.mark.parametrize("way", ["hangs up", "FORMERR"])
def test_primary_that_takes_only_small_messages_gets_smaller_batches(agent, database, set_up, way):
    def limit(request, ask):
        if len(request) <= 4096:
            return ask(request)
        return None if way == "hangs up" else b"\0\x0c" + request[2:4] + b"\xa8\x01" + bytes(8)

    primary = set_up()
    automate(database, NAMES, NEW)
    with relay(agent, limit):
        agent.run("run", "--once")
    assert (served(primary), failures(agent)) == (dict.fromkeys(NAMES, NEW), {})
    assert primary.serial() - 1 <= 60


def test_change_at_the_primary_during_the_search_is_not_overwritten(agent, database, set_up):
    def interfere(request, ask):
        has_updates = request[10:12] != bytes(2)
        sent.append(has_updates)
        if has_updates and sent.count(True) == 2:
            primary.set_by_hand(names[1], OTHER)
        return ask(request)

    names, sent = NAMES[:20], []
    primary = set_up(names)
    primary.set_by_hand(names[-1], OTHER)
    automate(database, names, NEW)
    with relay(agent, interfere):
        agent.run("run", "--once")
    assert served(primary) == {**dict.fromkeys(names, NEW), names[1]: OTHER, names[-1]: OTHER}
    assert sorted(agent.json("status")["conflicts"]) == [names[1], names[-1]]


@on_both
def test_large_sets_are_spread_over_several_messages(agent, database, set_up):
    names = [f"{'x' * 60}{number:03}.{ZONE}" for number in range(100)]
    large = sorted(f"{tag} 13 4 {tag:096X}" for tag in range(8))
    primary = set_up(names)
    automate(database, names, large)
    agent.run("run", "--once")
    assert served(primary) == dict.fromkeys(names, large)
    assert 1 < primary.serial() - 1 <= 10


def test_primary_that_is_down_gets_batches_when_it_is_back(agent, database, set_up):
    primary = set_up()
    automate(database, NAMES, NEW)
    with primary.down():
        assert agent.run("run", "--once").stderr.count("not delivered") == 3
    agent.run("run", "--once")
    assert served(primary) == dict.fromkeys(NAMES, NEW)
    assert primary.serial() - 1 <= 25


def test_void_change_is_left_out_of_its_batch(agent, database, set_up):
    def move_after_first(request, ask):
        if not requests:
            database.sql(f"SELECT cdsagent.put_delegation('{names[3]}', '{{ns.elsewhere.test}}')")
        requests.append(request)
        return ask(request) if len(requests) > 1 else None

    names, requests = NAMES[:20], []
    primary = set_up(names)
    automate(database, names, NEW)
    with relay(agent, move_after_first):
        agent.run("run", "--once")
    assert served(primary) == {**dict.fromkeys(names, NEW), names[3]: OLD}
    assert (agent.json("show", names[3])["ds"], failures(agent)) == (OLD, {})


def test_delegation_that_is_held_keeps_only_its_own_change_in_the_outbox(agent, database, set_up):
    names = NAMES[:20]
    primary = set_up(names)
    automate(database, names, NEW)
    database.sql("UPDATE cdsagent.delegation SET low_until = now() + interval '10 minutes'")
    lock = f"SELECT 1 FROM cdsagent.delegation WHERE name = '{names[7]}' FOR UPDATE"
    with open_transaction(database, lock):
        agent.run("run", "--once")
    assert served(primary) == dict.fromkeys(names, NEW)
    assert failures(agent) == {names[7]: (1, "an open transaction holds the delegation")}
    not_extended = "SELECT name FROM cdsagent.delegation WHERE low_until < now() + interval '30 minutes'"
    assert database.sql(not_extended) == [names[7]]


def test_manual_change_is_in_the_first_batch(agent, database, set_up):
    primary = set_up()
    automate(database, NAMES[:-1], NEW)
    set_ds(database, NAMES[-1], OTHER)
    agent.run("run", "--once")
    assert (primary.ds_added(NAMES[-1], 1), primary.ds_added(NAMES[-1], 2)) == (OTHER, [])
    assert primary.ds_added(NAMES[-2], 2) == NEW


def test_two_daemons_share_the_batches_and_keep_the_order(agent, database, set_up):
    primary = set_up()
    daemons = [agent.daemon(), agent.daemon()]
    for ds in (NEW, OTHER, OLD + NEW):
        automate(database, NAMES, ds)
    await_delivery(database, "update")
    for daemon in daemons:
        daemon.stop()
    assert served(primary) == dict.fromkeys(NAMES, OLD + NEW)
    assert primary.ds_added(NAMES[300], 1) == NEW + OTHER + OLD + NEW
    assert agent.json("status")["conflicts"] == [] and primary.serial() - 1 <= 60


@pytest.mark.parametrize("count, age, ready_by, taken", [
    (7, 0, "'infinity'", 7), (8, 0, "'infinity'", None), (8, 0, "now()", 8), (8, 0.3, "'infinity'", 8),
    (249, 0, "'infinity'", None), (250, 0, "'infinity'", 250),
], ids=["trickle", "stream", "single run", "stream has ended", "nearly full", "full"])
def test_daemon_lets_a_batch_fill_only_while_changes_stream(database, set_up, count, age, ready_by, taken):
    """The clock stands still within a transaction, so this asks the routine itself."""
    def take(waited):
        return database.sql(
            f"SET search_path = cdsagent; UPDATE change SET time = now() - interval '{age} s';"
            f"UPDATE outbox SET ready_at = now() - interval '{waited} s';"
            "SELECT CASE json_typeof(batch) WHEN 'array' THEN json_array_length(batch) ELSE 0 END "
            f"FROM take_delivery_batch({ready_by}) batch")[-1]

    set_up(NAMES[:count])
    automate(database, NAMES[:count], NEW)
    assert (take(0.9), take(1)) == (str(taken or 0), str(count))


def test_agent_that_freezes_with_a_batch_does_not_send_it(agent, database, set_up):
    """The later changes bring the old set back, so the late batch would meet its prerequisites."""
    names = NAMES[:3]
    primary = set_up(names)
    agent.settings.update(lease="1s", timeout="100ms")
    sleeper = agent.daemon()
    changes = f"SELECT cdsagent.set_ds(domain, '{{{NEW[0]}}}') FROM cdsagent.delegations"
    taking = "query LIKE '%take_delivery%'"
    with contextlib.ExitStack() as stack:
        with open_transaction(database, f"LOCK cdsagent.outbox IN EXCLUSIVE MODE; {changes}"):
            await_session(database, f"wait_event_type = 'Lock' AND {taking}")
            stack.enter_context(sleeper.frozen())
        await_session(database, f"state = 'idle in transaction' AND backend_xid IS NOT NULL AND {taking}")
        for name in names:
            set_ds(database, name, OLD)
        other = agent.daemon(timeout=NEVER)
        await_delivery(database, "update")
        other.stop()
    sleeper.await_log("the database is back")
    sleeper.stop()
    assert served(primary) == dict.fromkeys(names, OLD)
    assert primary.ds_added(names[0], 1) == NEW + OLD


def test_each_followed_zone_gets_its_own_batches_at_the_primary_that_is_up(agent, database, folder, request):
    zones = {zone: [f"d{number}.{zone}" for number in range(40)] for zone in ("one.test.", "two.test.")}
    bind = Bind(folder, PRIMARY, {zone: records(names, zone) for zone, names in zones.items()}, quiet=zones)
    request.addfinalizer(bind.stop)
    for zone in zones:
        follow(agent, "parent", zone, bind, primaries=f"{RELAY} {PRIMARY}")
    agent.run("pause")
    agent.run("run", "--once")
    mixed = [name for pair in zip(*zones.values()) for name in pair]
    automate(database, mixed, NEW)
    agent.run("run", "--once")
    assert [bind.ds(name)[0] for name in mixed] == [NEW] * len(mixed)
    assert [bind.serial_of(zone) for zone in zones] == [2, 2]


def test_batches_go_to_the_zone_that_holds_the_stored_parent(agent, database, set_up):
    names = [f"d{number}.co.{ZONE}" for number in range(300)]
    primary = set_up(names)
    assert database.sql("SELECT DISTINCT parent FROM cdsagent.delegation") == [f"co.{ZONE}"]
    automate(database, names, NEW)
    agent.run("run", "--once")
    assert served(primary) == dict.fromkeys(names, NEW) and primary.serial() - 1 <= 20
