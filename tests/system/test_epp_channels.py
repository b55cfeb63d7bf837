"""What one registrar or channel must not do to another's domains."""

from harness.epp_commands import (POLL, check, create, delete, ds_data, flag, glued, hosts, info, statuses,
                                  tag, transfer, update, within)
from harness.stored import import_csv

DS = "12345 13 2 " + "AB" * 32


def test_registrars_keep_out_of_each_others_names(agent, epp, database):
    agent.run("pause")
    epp.start("alpha", "beta")
    alpha, beta = epp.session("alpha"), epp.session("beta")
    alpha(create("one.example", tag("ns", glued("ns.one.example", "192.0.2.1"))))
    for host in ("ns.one.example", "ns.nobody.example"):
        beta(create("two.example", tag("ns", glued(host, "192.0.2.66"))), 2306)
    beta(create("two.example", tag("ns", glued("ns.one.example", "192.0.2.1"))))
    alpha(create("three.example", tag("ns", glued("ns2.one.example", "192.0.2.2"))))
    assert not database.sql("SELECT 1 FROM cdsagent.delegations WHERE glue::text LIKE '%.66%'")
    alpha(create("x.y.co.example"))
    beta(create("co.example"), 2306)
    assert beta(check("y.co.example")).attribute("domain:name", "avail") == "0"


def test_old_file_undoes_nothing(agent, epp, hook, database):
    agent.run("pause")
    epp.enrol("alpha")
    epp.enrol("beta")
    signed = within("secDNS", "create", ds_data(DS))
    for name in ("again.example", "gone.example"):
        assert epp.apply("alpha", create(name, extension=signed)).code == 1000
        assert epp.apply("alpha", delete(name)).code == 1000
    again = create("again.example", hosts("ns.beta.net"), extension=flag("create", "false"))
    assert epp.apply("beta", again).code == 1000
    rows = [f"{name}.example,ns1.example.net,{DS},alpha,on" for name in ("again", "gone")]
    assert import_csv(agent, "domain,ns,ds,registrar,automation", *rows).stdout.count("spared") == 2
    assert database.sql("SELECT domain, name_servers, ds, registrar, automation "
                        "FROM cdsagent.delegations") == ["again.example.|{ns.beta.net.}|{}|beta|f"]
    agent.run("run", "--once")
    changes = [call["change"] for call in hook.calls()]
    assert [change["ds"] for change in changes if change["domain"] == "again.example."] == [[DS], []]


def test_other_channels_and_a_pending_transfer(agent, epp, folder):
    agent.run("pause")
    epp.start("alpha", "beta")
    alpha, beta = epp.session("alpha"), epp.session("beta")
    alpha(create("moving.example", password="secret"))
    beta(transfer("request", "moving.example", "secret"), 1001)
    agent.run("set", "moving.example", "--remove-status", "pendingTransfer")
    alpha(delete("moving.example"), 2304)
    agent.run("set", "moving.example", "--registrar", "beta")
    assert beta(POLL, 1301).text("domain:trStatus") == "serverCancelled"
    beta(update("moving.example", add=statuses("clientHold")))

    import_csv(agent, "domain,ns,registrar,statuses", "held.example,ns1.example.net,alpha,serverHold")
    zone = folder / "zone"
    zone.write_text("example. 60 SOA . . 1 1 1 1 1\nother.example. 60 NS ns1.example.net.\n")
    assert agent.json("import", zone, "--force")["removed"] == 0
    assert alpha(info("held.example")).statuses == ["serverHold"]
