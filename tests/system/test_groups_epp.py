"""draft-galvin-regext-epp-variants, command by command, and races. Comments give the draft's MUSTs."""

import contextlib
import itertools

import pytest

from harness.epp import EppServer, framed, validate
from harness.epp_commands import (NAMESPACES, POLL, auth, check, create, delete, ds_data, flag, hosts, info,
                                  key_data, secdns, statuses, tag, transfer, update, within)
from harness.epp_groups import (AWARE, ace, activate, allocate, deactivate, family, found, messages, put,
                                regroup, told, var, write_rules)
from harness.process import until
from harness.stored import open_transaction
from harness.zones import Key

TWIN = ace("éxample")


@pytest.fixture(scope="module")
def server(lasting_agent):
    """It is paused, and ticks often. Two of its parents are variants of each other."""
    with lasting_agent() as (agent, database), contextlib.closing(EppServer(agent, "127.53.5.101")) as server:
        agent.settings.update(epp_zones=f"example,{TWIN},org", scan_interval="1s",
                              label_rules=write_rules(agent.folder / "rules.xml"))
        server.database = database
        agent.run("pause")
        yield server.start("alpha", "beta")
        assert "deadlock" not in server.daemon.stderr


@pytest.fixture(scope="module")
def alpha(server):
    return server.session("alpha", AWARE)


@pytest.fixture(scope="module")
def beta(server):
    return server.session("beta", AWARE)


@pytest.fixture(scope="module")
def agnostic(server):
    """Sends as either registrar. What it receives must fit the standard schemas alone."""
    sessions, frames = {name: server.session(name) for name in ("alpha", "beta")}, []

    def send(registrar, command, code=1000):
        response = sessions[registrar](command, code)
        assert not response.all("epp:extension/var:*")
        frames.append(response.xml)
        return response
    yield send
    validate(frames, own={})


def refusal(session, command, code):
    """The draft's code, which starts the reason."""
    return session(command, code).text("epp:reason")[:4]


def checked(session, name):
    response = session(check(name))
    return (response.attribute("domain:name", "avail"), *told(response)[:2])


def sponsors(session, *names):
    return {session(info(name)).text("domain:clID") for name in names}


def test_check(server, alpha, beta, agnostic):
    primary, member, free, blocked = names = family()
    assert NAMESPACES["var"] in alpha.greeting.texts("epp:extURI")
    assert checked(alpha, free) == ("1", None, None)
    allocate(alpha, primary, member, password="secret")
    # Agnostic: MUST NOT include <extension>, and MUST say that it is unavailable.
    response = agnostic("alpha", check(*names))
    assert not response.all("epp:extension")
    assert [node.get("avail") for node in response.all("domain:name")] == ["0"] * 4
    # Aware: MUST include the primary and the status.
    response = alpha(check(*names, "other.example", ace("ü.example")))
    assert [node.get("avail") for node in response.all("domain:name")] == list("001010")
    assert [(node.get("name"), node.text) for node in response.all("var:primary")] == \
        [(name, primary) for name in names]
    assert response.texts("var:status") == ["Allocated", "Allocated", "AllocatableVariant", "Blocked"]
    assert checked(beta, free) == ("0", primary, "NotSameEntity")
    assert checked(alpha, primary.replace("example", ace("êxample"))) == ("0", primary, "Custom")
    beta(transfer("request", primary, "secret", var(primary)), 1001)
    assert checked(alpha, free) == ("0", primary, "PendingTransfer")

    first, second, free, _ = family()
    put(server.database, "alpha", first, second)
    assert checked(alpha, free) == ("0", None, "Exempted")
    assert agnostic("alpha", check(free)).attribute("domain:name", "avail") == "0"


def test_info(server, alpha, beta, agnostic):
    primary, member, free, blocked = family()
    twin = primary.replace("example", TWIN)
    allocate(alpha, member, twin)
    alpha(activate(primary, member, content=tag("add", hosts("ns.other.test"))))
    # MUST have the data of the target itself, for either kind of client.
    for response in (alpha(info(primary)), agnostic("alpha", info(primary))):
        assert response.texts("domain:name") + response.texts("domain:hostObj") == [primary, "ns.other.test"]
    # Aware: MUST give the primary and all members, under variant parents too, with the primary first.
    members = [member, primary, twin]
    assert told(beta(info(twin))) == told(alpha(info(member))) == (member, "allocated", members)
    assert told(alpha(info(free), 2303)) == (member, "allocatable", members)
    assert told(alpha(info(blocked), 2303)) == (member, "blocked", members)
    agnostic("alpha", info(free), 2303)
    # MUST list exempted members too.
    first, second, _, _ = family()
    put(server.database, "beta", first, second)
    assert told(alpha(info(second))) == (None, "exempted", [first, second])


def test_create(server, alpha, beta, agnostic):
    primary, member, free, blocked = family()
    # Aware: MUST name the target as the primary, or be refused with 2003.
    assert refusal(alpha, create(primary), 2003) == "23x4"
    alpha(create(primary, extension=var(member)), 2003)
    alpha(create("plain.example"), 2003)  # Only its parent has a variant.
    alpha(create("plain.org"))
    alpha(found(ace("ü.example")), 2306)
    # In an empty group it MUST proceed, and the response MUST name the primary.
    response = alpha(found(primary))
    assert (response.text("domain:creData/domain:name"), told(response)[0]) == (primary, primary)
    # An existing target MUST be refused as ever, and the response MUST name the primary.
    assert told(beta(found(primary), 2302))[0] == primary
    # MUST NOT provision another member, and MUST be refused as an inappropriate use.
    first, second, beside_exempted, _ = family()
    put(server.database, "alpha", first, second)
    reserved = agnostic("alpha", create(TWIN), 2306).text("epp:reason")
    for name in (member, blocked, primary.replace("example", TWIN), beside_exempted):
        alpha(found(name), 2002)
        beta(found(name), 2002)
        # Agnostic: MUST be refused, as a reserved name is.
        assert agnostic("alpha", create(name), 2306).text("epp:reason") == reserved
    beta(found(primary.replace("example", "org")))


def test_agnostic_create_reserves_until_converted(alpha, beta, agnostic):
    name, member, _, _ = family()
    # MUST proceed as ever, and other members MUST NOT be allocated until it is made a primary.
    assert not agnostic("alpha", create(name)).all("epp:extension")
    assert checked(alpha, member) == ("0", name, "Blocked")
    agnostic("beta", create(member), 2306)
    beta(found(member), 2002)
    assert refusal(alpha, activate(member, name), 2304) == "23x3"
    # To convert: target and primary MUST match, and the registrar MUST be its sponsor.
    alpha(regroup(name, member), 2303)
    beta(regroup(name, name), 2201)
    assert told(alpha(info(name)))[1] == "registered"
    # It MUST become an allocated primary, and the response MUST say so.
    assert told(alpha(regroup(name, name)))[0] == name
    assert told(alpha(info(name))) == (name, "allocated", [name])
    alpha(activate(member, name))


def test_update(alpha, agnostic):
    primary, member, free, _ = family()
    allocate(alpha, primary, member)
    hold = statuses("clientHold")
    # Agnostic: the extension MUST be refused as an inappropriate use. A standard update MUST work as ever.
    agnostic("alpha", activate(free, primary), 2002)
    assert not agnostic("alpha", update(member, chg=auth("new"))).all("epp:extension")
    # Aware: MUST name the primary, for the primary too, or be refused for a missing parameter.
    for name in (primary, member):
        assert refusal(alpha, update(name, add=hold), 2003) == "23x4"
    assert refusal(alpha, update(member, add=hold, extension=var("other.example")), 2306) == "23x2"
    assert refusal(alpha, update(member, add=hold, extension=var(free)), 2303) == "23x3"
    assert refusal(alpha, update(primary, add=hold, extension=var(member)), 2305) == "23x6"
    # With no status, other elements MUST be ignored, and it MUST be a standard update of the target.
    alpha(update(member, add=hold, extension=var(primary, members=[free])))
    assert [alpha(info(name)).statuses for name in (primary, member)] == [["ok"], ["clientHold"]]
    # On the primary, all other elements MUST be ignored.
    alpha(update(primary, add=hold, extension=within("var", "update", var(primary, "allocatable", [free]))))
    response = alpha(info(primary))
    assert (response.statuses, told(response)) == (["clientHold"], (primary, "allocated", [primary, member]))
    # An <add>, <rem> or <chg> MUST be present.
    alpha(regroup(member, primary, content=""), 2003)
    alpha(activate(free, primary, content=""), 2003)


def test_activate_and_deactivate(alpha, beta):
    primary, member, free, blocked = family()
    alpha(found(primary, flag("create", "false")))
    assert refusal(beta, activate(member, primary), 2201) == "23x3"
    # Activating MUST change the status, and the response MUST give the primary and the new status.
    assert told(alpha(activate(member, primary))) == (primary, "allocated", [])
    response = alpha(info(member))
    assert (response.texts("domain:hostObj"), response.flag) == (["ns1.example.net"], False)
    # The target MUST be allocatable, or allocated to be deactivated. All else MUST be refused as invalid.
    for command in (activate(member, primary), activate(blocked, primary), deactivate(free, primary),
                    regroup(member, primary, "blocked"), regroup(free, primary, "exempted"),
                    deactivate(member, primary, content=tag("add", statuses("clientHold")))):
        alpha(command, 2306)
    beta(deactivate(member, primary), 2201)
    for name, lock in ((primary, "clientUpdateProhibited"), (member, "clientDeleteProhibited")):
        alpha(update(name, add=statuses(lock), extension=var(primary)))
        alpha(deactivate(member, primary), 2304)
        alpha(update(name, rem=statuses(lock), extension=var(primary)))
    # Deactivating MUST change the status, and the response MUST give the primary and the new status.
    assert told(alpha(deactivate(member, primary))) == (primary, "allocatable", [])
    assert told(alpha(info(member), 2303)) == (primary, "allocatable", [primary])


def test_no_ds_record_is_shared(alpha, agnostic):
    primary, member, _, _ = family()
    key = Key()
    ds = key.ds(f"{primary}.")
    alpha(found(primary, within("secDNS", "create", ds_data(ds))))
    alpha(activate(member, primary, extension=secdns(add=ds_data(ds))), 2306)
    alpha(activate(member, primary))
    assert alpha(info(member)).ds == []
    agnostic("alpha", update(member, extension=secdns(add=ds_data(ds.lower()))), 2306)
    alpha(regroup(member, primary, extension=secdns(add=key_data(key))))


def test_convert_exempted(server, alpha, beta, agnostic):
    first, second, free, blocked = family()
    everyone = [second, *sorted([first, blocked])]
    put(server.database, "alpha", first, second)
    put(server.database, "beta", blocked)
    assert refusal(alpha, activate(free, first), 2304) == "23x5"
    # All MUST have the requesting registrar.
    alpha(regroup(second, second, members=everyone), 2201)
    beta(update(blocked, chg=auth("secret")))
    agnostic("alpha", transfer("request", blocked, "secret"), 2305)
    alpha(transfer("request", blocked, "secret", var(blocked)), 1001)
    beta(transfer("approve", blocked))
    beta(regroup(second, second, members=everyone), 2201)
    # The target and the primary MUST match, and the target MUST be exempted.
    alpha(regroup(first, second, members=everyone), 2304)
    alpha(regroup(free, free, members=everyone), 2303)
    # The list MUST be there, and MUST match the registry's.
    assert refusal(alpha, regroup(second, second), 2003) == "23x5"
    for wrong in (everyone[1:], [second, first, first], [*everyone, free]):
        alpha(regroup(second, second, members=wrong), 2306)
    # With no list, an update that names itself MUST be a standard one.
    assert told(alpha(update(first, add=statuses("clientHold"), extension=var(first)))) == (None, None, [])
    response = alpha(info(first))
    assert (response.statuses, told(response)[1]) == (["clientHold"], "exempted")
    # All MUST become allocated, and the response MUST give the primary and the list.
    response = alpha(regroup(second, second, members=everyone))
    assert (told(response)[0], sorted(told(response)[2])) == (second, sorted(everyone))
    assert told(alpha(info(first))) == (second, "allocated", everyone)
    # The response MUST give the new status, which the rules decide.
    assert told(alpha(deactivate(blocked, second)))[1] == told(alpha(info(blocked), 2303))[1] == "blocked"


def test_a_group_has_256_members_at_most(server, alpha):
    names = [ace(f"{''.join(letters)}.org") for letters in itertools.product("eéê", repeat=6)][:257]
    put(server.database, "alpha", *names)
    assert "256 members" in alpha(regroup(names[0], names[0], members=names), 2306).text("epp:reason")
    alpha(delete(names[-1]))
    alpha(regroup(names[0], names[0], members=names[:-1]))
    assert "256 members" in alpha(activate(names[-1], names[0]), 2306).text("epp:reason")


def test_last_exempted_name_still_blocks(server, alpha, beta):
    first, second, _, _ = family()
    put(server.database, "alpha", first)
    put(server.database, "beta", second)
    # The response MUST give a primary and all that were deleted.
    assert told(beta(delete(second, var(second)))) == (second, None, [second])
    # The registry MUST block the other labels until the registrar asserts knowledge of the group.
    beta(found(second), 2002)
    alpha(activate(second, first), 2304)
    assert told(alpha(delete(first, var(first)))) == (first, None, [first])


def test_delete(alpha, beta, agnostic):
    primary, member, _, _ = family()
    members = [primary, primary.replace("example", TWIN), member]
    allocate(alpha, *members)
    # Agnostic: the extension MUST be refused as an inappropriate use.
    agnostic("alpha", delete(primary, var(primary)), 2002)
    agnostic("alpha", delete(primary), 2305)
    agnostic("alpha", delete(member), 2305)
    # Deleting another member than the primary MUST be refused as an inappropriate use.
    for extension in ("", var(primary), var(member)):
        alpha(delete(member, extension), 2002)
    # MUST name the primary, which MUST be the target.
    alpha(delete(primary), 2003)
    alpha(delete(primary, var(member)), 2305)
    beta(delete(primary, var(primary)), 2201)
    # If one member cannot go, it MUST fail and leave all.
    alpha(update(member, add=statuses("clientDeleteProhibited"), extension=var(primary)))
    alpha(delete(primary, var(primary)), 2304)
    assert told(alpha(info(primary)))[2] == members
    alpha(update(member, rem=statuses("clientDeleteProhibited"), extension=var(primary)))
    # All MUST go at once, and the response MUST give the primary and the list.
    assert told(alpha(delete(primary, var(primary)))) == (primary, None, members)
    assert [told(alpha(info(name), 2303)) for name in members] == [(None, None, [])] * 3
    beta(found(member))


def test_transfer(server, alpha, beta, agnostic):
    primary, member, free, _ = family()
    members = [primary, primary.replace("example", TWIN), member]
    allocate(alpha, *members, password="secret")
    messages(alpha), messages(beta)
    for name in (primary, member, free):
        # Agnostic: MUST be denied with 2305. Aware, without the primary: MUST be denied with 2003.
        agnostic("beta", transfer("request", name, "secret"), 2305)
        beta(transfer("request", name, "secret"), 2003)
    request = transfer("request", member, "secret", var(primary))
    beta(transfer("request", member, "secret", var(member)), 2305)
    beta(transfer("request", member, "wrong", var(primary)), 2202)
    alpha(update(members[1], add=statuses("clientTransferProhibited"), extension=var(primary)))
    beta(request, 2304)
    alpha(update(members[1], rem=statuses("clientTransferProhibited"), extension=var(primary)))
    # The response MUST give the primary and all members, under variant parents too, with the primary first.
    assert told(beta(request, 1001)) == (primary, None, members)
    assert {beta(transfer("query", name)).text("domain:trStatus") for name in members} == {"pending"}
    assert refusal(alpha, activate(free, primary), 2300) == "23x1"
    alpha(delete(primary, var(primary)), 2304)
    assert agnostic("alpha", POLL, 1301).texts("epp:extValue//var:member") == members
    assert [told(message) for message in messages(alpha)] == [(primary, None, members)]
    alpha(transfer("reject", primary))
    assert [alpha(info(name)).statuses for name in members] == [["ok"]] * 3
    # It MUST apply to all members, under variant parents too.
    beta(request, 1001)
    agnostic("alpha", transfer("approve", members[1]))
    assert sponsors(beta, *members) == {"beta"}
    assert [told(message) for message in messages(beta)] == [(primary, None, members)] * 2
    alpha(activate(free, primary), 2201)
    beta(activate(free, primary))
    response = beta(transfer("query", free))
    assert (response.text("domain:name"), response.text("domain:trStatus")) == (free, "clientApproved")

    alpha(found("solo.org", password="secret"))
    agnostic("beta", transfer("request", "solo.org", "secret"), 1001)


def test_automatic_approval(server, alpha, beta):
    moving, locked, (primary, member, stranger, _) = family()[:3], family()[:3], family()
    for names in (moving, locked):
        allocate(alpha, *names, password="secret")
        beta(transfer("request", names[0], "secret", var(names[0])), 1001)
    # One member is requested while it is exempted, which ends before the approval.
    allocate(alpha, primary, member, password="secret")
    put(server.database, "alpha", stranger)
    beta(transfer("request", primary, "secret", var(primary)), 1001)
    alpha(delete(stranger))
    messages(beta)
    server.database.sql(f"SELECT cdsagent.set_statuses('{locked[2]}', '{{serverTransferProhibited}}'); "
                        "UPDATE cdsagent.transfer SET act_at = now() WHERE status = 'pending' "
                        f"AND rtrim(name, '.') IN {(*moving, *locked, primary)}")
    server.agent.run("resume")
    until(lambda: beta.send(POLL).attribute("epp:msgQ", "count") == "3", "the periods to end")
    server.agent.run("pause")
    assert {each.text("domain:name"): each.text("domain:trStatus") for each in messages(beta)} == \
        {moving[0]: "serverApproved", locked[0]: "serverCancelled", primary: "serverCancelled"}
    assert (sponsors(beta, *moving), sponsors(beta, *locked, primary, member)) == ({"beta"}, {"alpha"})


@pytest.fixture(scope="module")
def wires(server):
    return [server.wire("alpha", AWARE), server.wire("beta", AWARE), server.wire("beta")]


def test_races(server, wires):
    def race(*commands):
        for wire, command in zip(wires, commands):
            wire.write(framed(command))
        return [wire.read().code for wire, _ in zip(wires, commands)]
    for number in range(40):
        first, second, third, _ = family()
        if number % 8 == 0:
            put(server.database, "alpha", family()[0])  # All three then find the index behind.
        codes = race(found(first), found(second.replace("example", TWIN)), create(third))
        assert codes in ([1000, 2002, 2306], [2002, 1000, 2306], [2002, 2002, 1000])
    for _ in range(10):
        primary, member, _, _ = family()
        wires[0](found(primary, password="secret"))
        codes = race(activate(member, primary), transfer("request", primary, "secret", var(primary)))
        assert codes in ([1000, 1001], [2300, 1001])
        wires[0](transfer("approve", primary))
        assert told(wires[1](info(primary)))[1] == "allocated"


def test_activation_waits_for_other_channels(server, alpha, wires):
    """Each transaction holds its first lock, and takes the rest once the activation waits for it."""
    wire, database = wires[0], server.database
    member, primary, free, _ = family()
    allocate(alpha, primary, member)
    waiting = "EXISTS (SELECT FROM pg_locks WHERE pg_backend_pid() = ANY (pg_blocking_pids(pid)))"
    for first, rest, code in (
            ("put_registrar('alpha')", "set_registrar_automation('alpha', true)", 1000),
            (f"request_rescan('{member}')", f"set_registrar('{primary}', 'beta')", 2201)):
        with open_transaction(database, f"SELECT cdsagent.{first};\n\\echo ready\n"
                              f"DO $$ BEGIN WHILE NOT {waiting} LOOP END LOOP; END $$; "
                              f"SELECT cdsagent.{rest}"):
            wire.write(framed(activate(free, primary)))
        assert wire.read().code == code
    assert sponsors(alpha, primary, member, free) == {"beta"}
