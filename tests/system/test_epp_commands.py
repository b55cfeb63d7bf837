"""Each EPP command, its extensions and its refusals, on one server."""

import re

import pytest

from harness.epp import SCHEMAS, framed, password_of, validate
from harness.epp_commands import (HELLO, NAMESPACES, POLL, ack, auth, check, command, create, delete, ds_data,
                                  epp, flag, glued, hosts, info, key_data, login, on_domain, secdns,
                                  statuses, tag, transfer, update, within)
from harness.process import until
from harness.stored import open_transaction
from harness.zones import Key

needs_schemas = pytest.mark.skipif(not SCHEMAS, reason="EPP_SCHEMAS is unset, so no frame is validated, "
                                                       "and the draft's examples are not at hand")
ALL = "<all>true</all>"


def refuses(client, name, table):
    """Each command gets its code, says why, and leaves the domain as it was."""
    def state():
        return re.sub("<trID>.*", "", client.send(info(name)).xml)
    before = state()
    responses = [client.send(text) for _, text in table]
    assert [(response.code, text) for response, (code, text) in zip(responses, table)
            if response.code != code or not response.text("epp:reason")] == []
    assert state() == before


def stored(server, name, columns):
    return server.database.sql(f"SELECT {columns} FROM cdsagent.delegations WHERE domain = '{name}.'")[0]


@needs_schemas
def test_validation_can_fail():
    validate([HELLO, create("a.example", extension=flag("create", "0"))])
    with pytest.raises(AssertionError):
        validate([HELLO, create("a.example", extension=flag("create", "no"))])


def test_a_domain_from_check_to_delete(alpha, beta):
    name = "life.example"
    assert alpha(check(name)).attribute("domain:name", "avail") == "1"
    made = alpha(create("LIFE.Example", hosts("NS1.example.net", "ns2.example.org"), "first-secret"))
    assert (made.text("domain:name"), made.text("epp:clTRID")) == (name, "TEST-1")
    beta(create(name), 2302)
    checked = beta(check(name, "free.example", "a.invalid", "example", "-a.example", "a b.example"))
    assert [node.get("avail") for node in checked.all("domain:name")] == list("010000")
    assert len(checked.texts("domain:reason")) == 5

    own, other = alpha(info(name)), beta(info(name))
    assert own.texts("domain:hostObj") == ["ns1.example.net", "ns2.example.org"]
    assert (own.statuses, own.text("domain:pw"), own.text("domain:upID")) == (["ok"], "", None)
    assert own.text("domain:crDate") == made.text("domain:crDate")
    assert (other.text("domain:clID"), other.all("domain:crID"), other.all("domain:pw")) == ("alpha", [], [])
    authorized = beta(info(name, "first-secret"))
    assert (authorized.text("domain:crID"), authorized.all("domain:pw")) == ("alpha", [])
    refuses(beta, name, [(2202, info(name, "wrong")), (2202, info(name, "")), (2201, delete(name)),
                         (2201, update(name, add=hosts("ns3.example.net")))])
    assert not alpha(info(name).replace("<name>", '<name hosts="none">')).all("domain:ns")

    alpha(update(name, add=hosts("ns3.example.net"), rem=hosts("ns1.example.net"), chg=auth("second-secret")))
    changed = beta(info(name, "second-secret"))
    assert changed.texts("domain:hostObj") == ["ns2.example.org", "ns3.example.net"]
    assert changed.text("domain:upID") == "alpha"
    beta(info(name, "first-secret"), 2202)

    alpha(delete(name))
    refuses(alpha, name, [(2303, text) for text in (
        info(name), delete(name), update(name, chg=auth("x")), transfer("query", name))])
    beta(create(name))
    alpha(info(name, "second-secret"), 2202)
    assert beta(info(name)).text("domain:roid") != own.text("domain:roid")


def test_net_epp_simple(shared_epp):
    name = "simple.example"
    owner, gainer = (shared_epp.session(login=1, user=each, **{"pass": password_of(each)})
                     for each in ("alpha", "beta"))
    assert owner.simple("ping") and owner.simple("check_domain", name) == "1"
    assert owner.simple("create_domain", {"name": name, "period": 1, "registrant": "", "contacts": {},
                                          "ns": ["ns1.example.net"], "authInfo": "secret-1"}), owner.frames
    for change in ({"add": {"ns": ["ns2.example.org"], "status": {"clientUpdateProhibited": "Locked"}},
                    "chg": {"authInfo": "secret-2"}}, {"rem": {"status": ["clientUpdateProhibited"]}}):
        assert owner.simple("update_domain", {"name": name, **change}), owner.frames
    found = owner.simple("domain_info", name)
    assert (found["ns"], found["status"]) == (["ns1.example.net", "ns2.example.org"], ["ok"])
    assert gainer.simple("domain_transfer_request", name, "secret-2", 1)["trStatus"] == "pending"
    assert owner.simple("domain_transfer_query", name)["reID"] == "beta"
    assert owner.simple("domain_transfer_approve", name)
    for code, *call in ((2101, "renew_domain", {"name": name, "cur_exp_date": "2030-01-01", "period": 1}),
                        (2307, "check_host", "ns1.example.net"), (2307, "contact_info", "someone"),
                        (2201, "delete_domain", name)):
        assert not owner.simple(*call) and owner.frames[-1].code == code
    assert gainer.simple("delete_domain", name)
    assert owner.simple("logout") and owner.frames[-1].code == 1500


def test_name_servers_and_glue(shared_epp, alpha):
    name, inner = "glue.example", "ns.glue.example"
    alpha(create(name, ""))
    assert (alpha(info(name)).statuses, stored(shared_epp, name, "in_zone")) == (["inactive"], "f")
    alpha(update(name, add=tag("ns", glued(inner, "192.0.2.1", "2001:DB8:0::1") + glued("ns1.example.net"))))
    found = alpha(info(name))
    assert (found.statuses, found.texts("domain:hostName")) == (["ok"], [inner, "ns1.example.net"])
    assert found.texts("domain:hostAddr") == ["192.0.2.1", "2001:db8::1"]
    alpha(update(name, rem=hosts(inner), add=tag("ns", glued(inner, "192.0.2.2"))))
    assert alpha(info(name)).texts("domain:hostAddr") == ["192.0.2.2"]
    refuses(alpha, name, [
        (2306, update(name, rem=hosts("absent.example.net"))),
        (2306, update(name, add=hosts(*(f"n{number}.example.net" for number in range(15))))),
        (2005, update(name, add=hosts("under_score.example.net"))),
        (2005, update(name, add=tag("ns", glued(inner, "192.0.2.256")))),
        (2005, update(name, add=tag("ns", glued(inner, "2001:db8::2").replace("v6", "v4")))),
        (2001, update(name, add=tag("ns", glued(inner) + tag("hostObj", inner))))])
    alpha(update(name, rem=hosts(inner)))
    assert alpha(info(name)).texts("domain:hostObj") == ["ns1.example.net"]
    alpha(update(name, rem=hosts("ns1.example.net")))
    assert (alpha(info(name)).statuses, stored(shared_epp, name, "in_zone")) == (["inactive"], "f")


def test_statuses(shared_epp, alpha, beta):
    name = "locks.example"
    locks = [f"client{each}Prohibited" for each in ("Delete", "Renew", "Transfer", "Update")]
    lift, other = statuses("clientUpdateProhibited"), hosts("ns9.example.net")
    alpha(create(name, password="secret"))
    refuses(alpha, name, [(2306, update(name, add=statuses("serverHold"))),
                          (2306, update(name, add=statuses("ok"))),
                          (2306, update(name, rem=statuses("serverUpdateProhibited"))),
                          (2005, update(name, add=statuses("clienthold")))])
    alpha(update(name, add=statuses(*locks)))
    assert alpha(info(name)).statuses == locks
    refuses(alpha, name, [(2304, text) for text in (
        delete(name), update(name, add=other), update(name, add=other, rem=lift),
        update(name, rem=statuses(*locks)), update(name, rem=lift, chg=auth("other")),
        update(name, extension=flag("update", 0)), update(name, rem=lift, extension=secdns(rem=ALL)))])
    beta(transfer("request", name, "secret"), 2304)
    alpha(update(name, rem=lift))
    alpha(update(name, rem=statuses(*locks[:3]), add=lift))
    shared_epp.agent.run("set", name, "--add-status", "serverUpdateProhibited",
                         "--add-status", "serverDeleteProhibited", "--add-status", "serverTransferProhibited")
    refuses(alpha, name, [(2304, update(name, rem=lift)), (2304, delete(name))])
    beta(transfer("request", name, "secret"), 2304)


def test_what_is_unimplemented_or_wrong(alpha):
    name, new = "wrong.example", "never.example"
    alpha(create(name))
    foreign = '<x:update xmlns:x="urn:example:other"/>'
    refuses(alpha, name, [
        (2000, command("<frobnicate/>")),
        (2101, on_domain("renew", name, "<curExpDate>2030-01-01</curExpDate>")),
        (2307, command(tag("info", within("host", "info", "<name>ns1.example.net</name>")))),
        (2307, command(tag("check", within("contact", "check", "<id>someone</id>")))),
        (2102, update(name, chg="<registrant>someone</registrant>")),
        (2102, update(name, add='<contact type="tech">someone</contact>')),
        (2102, update(name, chg=f"<authInfo><ext>{foreign}</ext></authInfo>")),
        (2103, update(name, chg=auth("secret"), extension=foreign)),
        (2103, info(name, extension=flag("update", 0))),
        (2103, epp(tag("extension", foreign))),
        (2003, update(name)),
        (2003, command('<poll op="ack"/>')),
        (2303, ack("9" * 30)),
        (2001, command('<poll op="peek"/>')),
        (2001, transfer("steal", name)),
        (2001, command('<poll op="req"/>', client_id="x" * 65)),
        (2001, command(tag("info", within("domain", "delete", tag("name", name))))),
        (2001, on_domain("create", new)),
        (2005, info("a..example")),
        (2005, info(name).replace("<name>", '<name hosts="some">')),
        (2005, create("under_score.example")),
        (2005, create("xn--a.example")),
        (2306, create("a.invalid")),
        (2306, create(f"below.{name}")),
        (2306, check(*[name] * 101)),
        (2005, create(new, extension=flag("create", "maybe")))])
    alpha(info(new), 2303)


def test_malformed_xml(shared_epp, alpha):
    name = "intact.example"
    alpha(create(name))
    good = delete(name)
    bait = shared_epp.agent.folder / "name.txt"
    bait.write_text(name)

    def with_dtd(declarations):
        return good.replace("<epp ", f"<!DOCTYPE epp [{declarations}]><epp ").replace(name, "&e9;")
    growing = '<!ENTITY e0 "a">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    refuses(shared_epp.wire("alpha"), name, [(2001, text) for text in (
        "", " ", "delete", good[:-1], good + "<more/>", good + "\0junk", good.replace(name, "\0"),
        good.replace(name, "&e9;"), good.encode().replace(b"TEST", b"\xff\xfe"),
        good.replace("UTF-8", "no-such-encoding"), good.replace("epp-1.0", "epp-0.4"), "<epp/>", epp(""),
        good.replace("<epp ", "<!DOCTYPE epp><epp "), with_dtd(f'<!ENTITY e9 "{name}">'), with_dtd(growing),
        with_dtd(f'<!ENTITY e9 SYSTEM "file://{bait}">'), epp("<a>" * 5000 + "</a>" * 5000),
        good.replace("<name>", "<name " + " ".join(f'a{n}=""' for n in range(3000)) + ">"),
        good.replace("</name>", "</name><name>b.example</name>"), good.replace("</name>", "</name>text"),
        good.replace("</name>", "</name><xml:odd/>"), good.replace("</name>", '</name><odd xmlns=""/>'),
        good.replace("</name>", '</name><odd xmlns="urn:a&amp;b">&lt;&amp;</odd>'),
        good.replace("</name>", f"</name><{'é' * 2000}/>"), good.replace("<name>", "<p:name>"),
        epp("<hello/><hello/>"), epp("<greeting/>"), epp("<command/>"))])


def test_framing(shared_epp):
    wire = shared_epp.wire()
    for octet in framed(HELLO):
        wire.write(bytes([octet]))
    wire.write(framed(POLL) + framed(HELLO.ljust(65536 - 4)))
    wire.write(framed(HELLO.replace("UTF-8", "UTF-16").encode("utf-16")) + framed("\ufeff" + HELLO))
    assert [wire.read().code for _ in range(5)] == [0, 2002, 0, 0, 0]
    for size in (0, 3, 65537, 0xFFFFFFFF):
        wire = shared_epp.wire()
        wire.write(size.to_bytes(4, "big"))
        assert (wire.read().code, wire.read()) == (2500, None)
    assert shared_epp.wire().send(HELLO.ljust(200000)).code == 2500


def test_the_flag(shared_epp, alpha, beta):
    name, uri = "flag.example", NAMESPACES["ds-automation"]
    alpha(create(name))
    assert alpha(info(name)).flag is True
    for extension, wanted in (
            (flag("update", "false"), False), (flag("update", "true"), True), (flag("update", "0"), False),
            (flag("update", "1"), True), (flag("update", " false "), False),
            (within("ds-automation", "update", "<automation/>"), True),
            (f'<ttl:update xmlns:ttl="{uri}"><z:automation xmlns:z="{uri}" enabled="0"/></ttl:update>',
             False)):
        alpha(update(name, extension=extension))
        assert beta(info(name)).flag is wanted, extension
    assert stored(shared_epp, name, "automation") == "f"
    alpha(update(name, chg=auth("secret")))
    assert alpha(info(name)).flag is False
    refuses(beta, name, [(2201, update(name, extension=flag("update", 1)))])
    refuses(alpha, name, [
        *((2005, update(name, extension=flag("update", value))) for value in ("", "TRUE", "yes", "2")),
        *((2001, update(name, extension=extension)) for extension in (
            flag("update", 0).replace("enabled", "enable"), flag("create", 1), flag("update", 1) * 2,
            within("ds-automation", "update")))])
    alpha(create("off.example", extension=flag("create", 0)))
    assert alpha(info("off.example")).flag is False

    plain = shared_epp.session("alpha", extensions=())
    assert not plain(info(name)).all("epp:extension") and not plain(info(name)).all("epp:extValue")
    refuses(plain, name, [(2103, update(name, extension=flag("update", 1)))])


@needs_schemas
def test_the_drafts_examples(alpha):
    draft = max((SCHEMAS.parent / "specs").glob("draft-*-epp-ds-automation-extension-*.xml")).read_text()
    creating, updating = (re.sub("(?m)^C: ?", "", text).replace("example.com", "draft.example")
                          for text in re.findall(r"(?m)(?:^C:.*\n)+", draft))
    alpha(creating)
    assert alpha(info("draft.example")).flag is True
    alpha(updating)
    assert alpha(info("draft.example")).flag is False


def test_ds_data(shared_epp, alpha, beta):
    name = "ds.example"
    key = Key()
    first, second, third = (each.ds(f"{name}.") for each in (key, Key(), Key()))
    alpha(create(name, extension=within("secDNS", "create", ds_data(first.lower()))))
    assert beta(info(name)).ds == [first]
    alpha(update(name, extension=secdns(add=ds_data(second), attributes='urgent="1"')))
    assert alpha(info(name)).ds == sorted([first, second])
    alpha(update(name, extension=secdns(rem=ds_data(first))))
    alpha(update(name, extension=secdns(rem="<all>false</all>")))
    assert alpha(info(name)).ds == [second]

    def with_key(ds):
        return ds_data(ds).replace("</dsData>", f"{key_data(key)}</dsData>")
    beta(update(name, extension=secdns(rem=ALL)), 2201)
    refuses(alpha, name, [(code, update(name, add=hosts("a.example.net"), extension=each)) for code, each in (
        (2306, secdns(rem=ds_data(first))), (2306, secdns(rem=ds_data(second), add=key_data(key))),
        (2306, secdns(add=ds_data("1 13 2 ABCD"))), (2306, secdns(add=ds_data("0 0 0 00"))),
        (2306, secdns(add=with_key(third))), (2005, secdns(add=ds_data("1 13 2 XYZ"))),
        (2306, secdns(add=ds_data(*(f"{n} 13 2 {'AB' * 32}" for n in range(32))))),
        (2004, secdns(add=ds_data(f"65536 13 2 {'AB' * 32}"))), (2005, secdns(rem="<all>yes</all>")),
        (2102, secdns(chg="<maxSigLife>600</maxSigLife>")), (2003, secdns()))])

    alpha(update(name, extension=secdns(rem=ALL, add=with_key(first))))
    assert (alpha(info(name)).ds, stored(shared_epp, name, "suspended, ds_ttl")) == ([first], "f|300")
    alpha(update(name, extension=secdns(rem=ALL)))
    assert (alpha(info(name)).all("secDNS:infData"), stored(shared_epp, name, "suspended")) == ([], "t")
    alpha(update(name, extension=secdns(add=ds_data(third))))
    assert stored(shared_epp, name, "suspended, ds_ttl") == "f|300"
    assert {row["trigger"] for row in shared_epp.agent.lines("history", name)} == {"epp"}


def test_key_data(shared_epp, alpha):
    name = "keys.example"
    first, second = Key(), Key(8)

    def keys():
        return alpha(info(name)).records("secDNS:keyData")
    alpha(create(name, extension=within("secDNS", "create", key_data(first))))
    assert (keys(), stored(shared_epp, name, "ds[1]")) == ([str(first)], first.ds(f"{name}."))
    alpha(update(name, extension=secdns(add=key_data(second.dnskey))))  # with blanks in its base64
    assert keys() == sorted(map(str, (first, second)))
    alpha(update(name, extension=secdns(rem=key_data(first))))
    assert keys() == [str(second)]
    refuses(alpha, name, [(code, update(name, extension=each)) for code, each in (
        (2306, secdns(rem=key_data(first))), (2306, secdns(add=key_data(Key(flags=385)))),
        (2306, secdns(add=key_data("257 3 5 AwEAAQ=="))),
        (2306, secdns(add=key_data("0 3 0 AA=="))), (2005, secdns(add=key_data("257 3 13 !!!!"))))])
    shared_epp.agent.run("ds", "set", name, first.ds(f"{name}."), "--force")
    assert (keys(), alpha(info(name)).ds) == ([], [first.ds(f"{name}.")])
    alpha(update(name, extension=secdns(rem=key_data(first))))
    assert stored(shared_epp, name, "ds, suspended") == "{}|t"


def test_ttl(alpha):
    name = "ttl.example"

    def ttl(attributes):
        found = alpha(info(name, extension=within("ttl", "info", attributes=attributes))).all("ttl:ttl")
        return [(node.text, node.attrib) for node in found]
    policy = {"for": "DS", "min": "300", "default": "3600", "max": "3600"}
    alpha(create(name))
    assert (ttl(""), ttl('policy="true"')) == ([], [(None, policy)])
    alpha(update(name, extension=secdns(add=key_data(Key()))))
    assert (ttl('policy="0"'), ttl('policy="1"')) == ([("300", {"for": "DS"})], [("300", policy)])
    assert not alpha(info(name)).all("ttl:infData")
    refuses(alpha, name, [(2306, update(name, extension=within("ttl", "update", '<ttl for="DS">60</ttl>')))])


def test_a_race_for_a_name_has_one_winner(shared_epp):
    wires = {registrar: shared_epp.wire(registrar) for registrar in ("alpha", "beta")}
    for name in (f"race{number}.example" for number in range(15)):
        for registrar, wire in wires.items():
            wire.write(framed(create(name, hosts(f"{registrar}.example.net"))))
        codes = {wire.read().code: registrar for registrar, wire in wires.items()}
        assert sorted(codes) == [1000, 2302]
        found = wires["alpha"](info(name))
        assert (found.text("domain:clID"), found.texts("domain:hostObj")) == \
            (codes[1000], [f"{codes[1000]}.example.net"])


def test_a_change_of_sponsor_unsets_the_auth_info(shared_epp, alpha, beta):
    name = "moved.example"
    alpha(create(name, password="secret"))
    for sponsor, other in (("beta", alpha), ("alpha", beta)):
        shared_epp.database.sql(f"SELECT cdsagent.set_registrar('{name}', '{sponsor}')")
        other(transfer("request", name, "secret"), 2202)


def test_a_commit_that_is_cut_off_gets_no_response(shared_epp):
    wire, database = shared_epp.wire("alpha"), shared_epp.database
    with open_transaction(database, "SET search_path = cdsagent; "
                                    "SELECT pg_advisory_xact_lock(lock_space(), lock_number('feed'))"):
        wire.write(framed(create("cut.example", extension=within("secDNS", "create", key_data(Key())))))
        until(lambda: database.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                                   "WHERE query = 'COMMIT' AND wait_event_type = 'Lock'"), "the commit")
        assert wire.read() is None
    # These two commit by themselves.
    new_password = login("alpha", password_of("alpha"), new_password="never stored")
    for wire, table, text in ((shared_epp.wire("alpha"), "poll_queue", ack(1)),
                              (shared_epp.wire(), "registrar", new_password)):
        with open_transaction(database, f"LOCK cdsagent.{table} IN SHARE MODE"):
            wire.write(framed(text))
            until(lambda: database.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                                       "WHERE query ~ '^SELECT (ack|set_cred)' AND wait_event_type = 'Lock'"),
                  "the change")
            assert wire.read() is None


def test_apply(shared_epp, alpha):
    name, apply = "applied.example", shared_epp.apply
    assert apply("alpha", "\n  " + create(name, extension=flag("create", 0))).code == 1000
    assert alpha(info(name)).flag is False
    assert apply("beta", update(name, extension=flag("update", 1))).code == 2201
    assert apply("alpha", info(name).encode("utf-16")).flag is False
    assert apply("alpha", command("<logout/>")).code == 2002
    assert apply("alpha", "").code == 2001
    assert apply("alpha", delete(name).ljust(70000)).code == 2500
    assert apply("nobody", delete(name), status=1) is None
    assert "nobody" in shared_epp.agent.runs[-1].stderr
    shared_epp.agent.run("epp", "apply", status=2)
    alpha(info(name))
