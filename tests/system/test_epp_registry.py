"""EPP beside the rest of the agent: automation, the message queue, transfers, import and export."""

from harness.agent import expect
from harness.epp_commands import (NAMESPACES, POLL, ack, auth, check, create, delete, ds_data, flag, hosts,
                                  info, key_data, secdns, statuses, transfer, update, within)
from harness.process import until
from harness.stored import rescan
from harness.zones import Key


def drain(session):
    """The transfer status in each message of a queue."""
    found = []
    while (message := session.send(POLL)).code == 1301:
        found.append(message.text("domain:trStatus"))
        session(ack(message.attribute("epp:msgQ", "id")))
    assert message.code == 1300
    return found


def test_automation_and_change_poll(world, agent, epp):
    child = world.child().secure().roll()
    world.publish()
    epp.start("alpha", "beta")
    alpha, beta, plain = epp.session("alpha"), epp.session("beta"), epp.session("alpha", extensions=())
    alpha(create(child.name, hosts(*(host.name for host in child.hosts)),
                 extension=within("secDNS", "create", key_data(child.old)) + flag("create", "false")))
    expect(rescan(agent, child), "skipped automation-disabled", child.ds)
    alpha(POLL, 1300)
    alpha(update(child.name, add=statuses("clientUpdateProhibited"), extension=flag("update", "true")))
    rescan(agent, child)
    assert alpha(info(child.name)).ds == child.wanted

    message = alpha(POLL, 1301)
    number = message.attribute("epp:msgQ", "id")
    assert (message.ds, message.statuses) == (child.wanted, ["clientUpdateProhibited"])
    assert message.text("epp:extension/changePoll:changeData/changePoll:operation") == "update"
    wrapped = plain(POLL, 1301)
    assert (wrapped.attribute("epp:msgQ", "id"), wrapped.all("epp:extension")) == (number, [])
    assert wrapped.all("epp:extValue/epp:value/changePoll:changeData") and wrapped.ds == child.wanted
    assert wrapped.texts("epp:reason") == [f"{NAMESPACES[each]} not in login services"
                                           for each in ("secDNS", "changePoll")]
    beta(POLL, 1300)
    beta(ack(number), 2303)
    assert epp.apply("alpha", POLL).attribute("epp:msgQ", "id") == number
    alpha(ack(number))
    alpha(ack(number), 2303)

    alpha(update(child.name, rem=statuses("clientUpdateProhibited")))
    alpha(update(child.name, extension=secdns(rem=ds_data(*child.wanted))))
    expect(rescan(agent, child), "skipped suspended", [])
    alpha(update(child.name, extension=secdns(add=ds_data(*child.wanted))))
    expect(rescan(agent, child), "unchanged in-sync", child.wanted)
    alpha(POLL, 1300)


def test_transfers(epp, database):
    name = "moving.example"
    epp.start("alpha", "beta", "gamma")
    alpha, beta, gamma = map(epp.session, ("alpha", "beta", "gamma"))
    ds = Key().ds(f"{name}.")
    alpha(create(name, password="secret",
                 extension=flag("create", 0) + within("secDNS", "create", ds_data(ds))))
    request = transfer("request", name, "secret")
    alpha(request, 2106)
    alpha(transfer("query", name), 2301)
    alpha(transfer("approve", name), 2301)
    beta(transfer("request", name), 2003)
    beta(transfer("request", name, "wrong"), 2202)

    assert beta(request, 1001).text("domain:acID") == "alpha"
    assert alpha(info(name)).statuses == ["pendingTransfer"]
    for session, text, code in (
            (gamma, request, 2300), (gamma, transfer("query", name), 2201),
            (gamma, transfer("query", name, "secret"), 1000), (gamma, transfer("cancel", name), 2201),
            (beta, transfer("approve", name), 2201), (alpha, transfer("cancel", name), 2201),
            (alpha, delete(name), 2304), (alpha, update(name, chg=auth("other")), 2304)):
        session(text, code)
    alpha(transfer("reject", name))
    beta(request, 1001)
    beta(transfer("cancel", name))
    beta(request, 1001)
    assert alpha(POLL, 1301).attribute("epp:msgQ", "count") == "4"
    alpha(transfer("approve", name))
    assert drain(alpha) == ["pending", "pending", "clientCancelled", "pending"]
    assert (drain(beta), drain(gamma)) == (["clientRejected", "clientApproved"], [])
    moved = beta(info(name))
    assert (moved.text("domain:clID"), moved.statuses, moved.ds, moved.flag) == ("beta", ["ok"], [ds], False)
    assert moved.text("domain:trDate") and not moved.all("domain:authInfo")
    alpha(update(name, extension=flag("update", 1)), 2201)
    gamma(request, 2202)
    gamma(transfer("request", name, ""), 2202)

    beta(update(name, chg=auth("secret")))
    beta(create("locked.example", password="secret"))
    gamma(request, 1001)
    gamma(transfer("request", "locked.example", "secret"), 1001)
    database.sql("SELECT cdsagent.set_statuses('locked.example', '{serverTransferProhibited}'); "
                 "UPDATE cdsagent.transfer SET act_at = now()")
    until(lambda: gamma.send(POLL).attribute("epp:msgQ", "count") == "2", "both periods to end")
    assert [gamma(info(each)).text("domain:clID") for each in (name, "locked.example")] == ["gamma", "beta"]
    assert sorted(drain(gamma)) == ["serverApproved", "serverCancelled"]
    assert sorted(drain(beta)) == ["pending", "pending", "serverApproved", "serverCancelled"]


def test_import_and_export(world, agent, epp):
    kept, held, gone = (world.child(label).secure() for label in ("kept", "held", "gone"))
    agent.run("import", world.publish())
    epp.start("alpha")
    alpha = epp.session("alpha")

    def exported():
        return sorted(row["domain"] for row in agent.lines("export"))
    assert alpha(info(kept.name)).text("domain:clID") == "no-registrar"
    alpha(delete(kept.name), 2201)
    alpha(transfer("request", kept.name, ""), 2202)
    alpha(create("a.invalid"), 2306)
    agent.run("set", held.name, "--registrar", "alpha")
    alpha(update(held.name, add=statuses("clientHold")))
    for name, ns in (("made.example.", hosts("ns1.example.net")), ("bare.example.", "")):
        alpha(create(name, ns, extension=within("secDNS", "create", key_data(Key()))))
    assert exported() == [gone.name, kept.name, "made.example."]

    world.remove(held)
    world.remove(gone)
    assert agent.json("import", world.publish(), "--force")["removed"] == 1
    assert alpha(check(gone.name)).text("domain:reason") == "Reserved"
    alpha(create(gone.name), 2306)
    assert alpha(info("bare.example")).statuses == ["inactive"]
    alpha(update(held.name, rem=statuses("clientHold")))
    assert alpha(info(held.name)).ds == held.ds
    assert exported() == [held.name, kept.name, "made.example."]
