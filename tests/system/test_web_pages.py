"""The status page: what it says, as JSON, and how it and the other pages load in a browser."""

import contextlib
import json

import pytest

from harness.agent import summary
from harness.browser import DESKTOP, PHONE, Browser
from harness.web import CONTACTS, EVIL_ASSESSMENT, EVIL_DOMAIN, LONG_DOMAIN, MARKUP, escape, serve

KNOT, NSD, LAME = "127.53.1.2", "127.53.1.1", "127.53.2.2"
ELEMENTS = set("""html head meta title link body header main footer section div p h1 h2 a img form input
    button small bdi code time dl dt dd table thead tbody tr th td span b i ul ol li progress svg g rect text
    path""".split())
ATTRIBUTES = set("""lang charset name content rel href class src alt action role type required maxlength
    aria-label placeholder autocapitalize spellcheck value datetime scope data-label title max viewBox
    preserveAspectRatio x y width height rx d""".split())


def marked(status):
    return {(server["address"], check): cell["result"] for server in status["servers"]
            for check, cell in server["checks"].items() if cell["result"] in ("failed", "differs")}


def differing(*addresses):
    return {(address, check): "differs" for address in addresses for check in ("cds", "cdnskey")}


@pytest.mark.parametrize("label, verdict, tone, words, marks", [
    ("unsigned", "unchanged no-signal", "neutral", "does not ask", {}),
    ("synced", "unchanged in-sync", "good", "as the zone asks", {}),
    ("rolled", "update", "good", "were changed, as the zone asked", {}),
    ("booted", "bootstrap", "good", "turned on", {}),
    ("deleted", "delete", "neutral", "turned off", {}),
    ("broken", "unchanged ds-broken", "bad", "do not match",
     {(NSD, "validates"): "failed", (KNOT, "validates"): "failed"}),
    ("split", "rejected inconsistent-nameservers", "bad", "disagree", differing(NSD, KNOT)),
    ("outvoted", "rejected inconsistent-nameservers", "bad", "disagree", differing(KNOT)),
    ("forged", "rejected not-authenticated", "bad", "not signed", {(KNOT, "authentic"): "failed"}),
    ("early", "rejected would-break", "bad", "stop validating", {(NSD, "safe"): "failed"}),
    ("unvouched", "rejected bootstrap-unauthenticated", "bad", "nobody vouches",
     {(NSD, "authentic"): "failed", (KNOT, "authentic"): "failed"}),
    ("lame", "deferred unreachable", "warning", "not every server", {(LAME, "answers"): "failed"}),
    ("locked", "skipped locked", "warning", "a lock", {}),
    ("off", "skipped automation-disabled", "neutral", "turned off for this domain", {}),
    ("manual", "unchanged no-signal", "neutral", "by hand after the last scan", {}),
    ("removed", "unchanged no-signal", "warning", "suspended", {}),
    ("fresh", None, "neutral", "not been scanned", {})])
def test_verdict(showcase, label, verdict, tone, words, marks):
    status = showcase.public.status(f"{label}.example")
    assert (status["last"] and summary(status["last"]), status["tone"]) == (verdict, tone)
    assert marked(status) == marks
    assert words in status["summary"]
    page = showcase.public.get(f"/domain/{label}.example").text.replace("&#39;", "'")
    assert page.index(status["summary"]) < page.index(status["advice"]) < page.index(status["next_scan"])
    assert page.count('<td class="failed"') + page.count('<td class="differs"') == len(marks)


def test_keys_and_history(showcase):
    child, status = showcase.children["early"], showcase.public.status("early.example")
    assert {key["tag"]: (key["named"], key["wanted"], key["everywhere"]) for key in status["keys"]} == {
        child.old.tag: (True, False, True), child.new.tag: (False, True, False)}
    assert [server["host"] for server in status["servers"]] == [host.name for host in child.hosts]
    child, (change,) = showcase.children["rolled"], showcase.public.status("rolled.example")["history"]
    assert (change["ds_before"], change["ds"], change["manual"]) == (child.ds, child.wanted, False)
    assert [each["manual"] for each in showcase.public.status("manual.example")["history"]] == [True]


def test_json_is_negotiated_and_agrees_with_show(showcase):
    got = showcase.public.get("/domain/ROLLED.example", headers=[("Accept", "application/json")])
    assert got.headers["Content-Type"] == "application/json"
    assert got.headers["Access-Control-Allow-Origin"] == "*"
    shown = showcase.agent.json("show", "rolled.example")
    assert {key for key in shown if got.json.get(key, ...) != shown[key]} == {"tech", "registrant",
                                                                              "previous_ds"}
    assert showcase.public.get("/domain/absent.example?format=json", 404).json["errorCode"] == 404


def test_no_public_route_gives_a_contact(showcase):
    shown = showcase.agent.json("show", "split.example")
    assert (shown["tech"], shown["registrant"]) == CONTACTS
    paths = [f"{route}/{child.name}" for route in ("/domain", "/rdap/domain")
             for child in showcase.children.values()]
    for path in (*paths, "/", "/rdap/entity/alpha", "/registrar/alpha"):
        for query in ("", "?format=json"):
            text = showcase.public.get(path + query).text
            assert not any(word in text for word in ("private.test", "hostmaster", '"actor"')), path


def test_only_operators_see_a_status_of_the_registry(showcase):
    for path in ("/domain/locked.example", "/rdap/domain/locked.example", "/registrar/beta", "/"):
        for query in ("", "?format=json"):
            assert "court" not in showcase.public.get(path + query).text.lower(), path
    assert showcase.public.status("locked.example")["statuses"] == ["clientHold", "serverUpdateProhibited"]
    assert "Court-Order" in showcase.admin.get("/domain/locked.example").text
    for shown in (showcase.admin.status("locked.example"), showcase.agent.json("show", "locked.example")):
        assert "Court-Order" in shown["statuses"] and "Court-Order" in shown["last"]["detail"]


def test_history_names_only_standard_locks(world, agent, database):
    own, standard = (world.child(label).secure().roll() for label in ("own", "standard"))
    agent.run("import", world.publish())
    agent.run("set", own.name, "--add-status", "policeInvestigation")
    agent.run("set", standard.name, "--add-status", "serverHold")
    agent.run("run", "--once", blocking_statuses="policeInvestigation, serverHold")
    agent.run("pause")
    agent.run("set", own.name, "--remove-status", "policeInvestigation")
    _, public, admin = serve(agent)
    for site, child, lock, named in ((public, own, "police", False), (admin, own, "police", True),
                                     (public, standard, "serverHold", True)):
        (decision,) = site.status(child.name)["history"]
        assert (summary(decision), lock in decision["detail"]) == ("skipped locked", named)
        assert (lock in site.get(f"/domain/{child.name}").text) == named


def test_search(showcase):
    for typed in (" Bücher.example. ", "https://bücher.example/shop?x=1"):
        found = showcase.public.get(f"/domain?name={escape(typed)}", 303)
        assert found.headers["Location"] == "domain/xn--bcher-kva.example"
    for typed in ("", "a b", "a\r\nSet-Cookie: b"):
        showcase.public.get(f"/domain?name={escape(typed)}", 400)


def check_page(browser, site):
    """Holds for whichever page is open."""
    where = browser.value("location.href")
    elements = browser.value("[...document.querySelectorAll('*')]"
                             ".map(e => [e.localName, e.getAttributeNames()])")
    assert {name for name, _ in elements} <= ELEMENTS, where
    assert {name for _, names in elements for name in names} <= ATTRIBUTES, where
    assert browser.value("[document.images.length, typeof evil]") == [1, "undefined"], where
    fetched = [each["request"]["url"] for each in browser.seen("Network.requestWillBeSent")]
    assert fetched and all(url.startswith(site.url("/")) for url in fetched), fetched
    assert not [each for each in browser.seen("Log.entryAdded") if each["entry"]["source"] == "security"]
    assert browser.value("getComputedStyle(document.body).marginLeft") == "0px", f"{where} has no style"
    assert browser.value("document.documentElement.scrollWidth") <= PHONE, f"{where} overflows"


def visit(browser, site, path):
    browser.open(site.url(path))
    check_page(browser, site)


def search(browser, site, typed):
    browser.follow(f"document.forms[0].elements.name.value = {json.dumps(typed)};"
                   "document.querySelector('button').click()")
    check_page(browser, site)


def browse_as_a_customer(browser, showcase):
    site, child = showcase.public, showcase.children["outvoted"]
    visit(browser, site, "/")
    search(browser, site, "Outvoted.Example")
    assert browser.texts(".summary") == [site.status(child.name)["summary"]]
    assert browser.texts("tr:has(.differs) th small") == [KNOT]
    assert sorted(browser.texts(".keys .title")) == sorted(
        [f"DS {child.old.tag}", f"Key {child.old.tag}", f"Key {child.new.tag}"])
    assert len(browser.texts(".keys .arrow")) == len(browser.texts(".timeline li")) == 1
    assert len(browser.texts(".points li")) == 5
    search(browser, site, "bücher.example")
    assert browser.texts("h1") == ["bücher.example xn--bcher-kva.example"]
    for path in ("/domain/rolled.example", f"/domain/{LONG_DOMAIN}", "/registrar/alpha", "/no/such/page"):
        visit(browser, site, path)


def browse_hostile_texts(browser, showcase):
    site = showcase.public
    visit(browser, site, f"/domain/{escape(EVIL_DOMAIN)}")
    assert browser.texts("h1 bdi") == [site.rdap(EVIL_DOMAIN)["ldhName"]]
    assert browser.texts(".tiles a") == [MARKUP]
    browser.follow("document.querySelector('.tiles a').click()")
    check_page(browser, site)
    assert browser.value("document.title") == MARKUP
    visit(browser, site, "/domain/rated.example")
    issuer = EVIL_ASSESSMENT["scoreIssuer"].replace("\u202e", "\ufffd")
    assert browser.texts(".card dd")[:2] == [issuer, MARKUP]
    assert browser.value("document.querySelector('[rel=nofollow]').getAttribute('href')") == \
        EVIL_ASSESSMENT["evidenceUri"]
    search(browser, site, MARKUP)
    assert browser.value("document.querySelector('input').value") == MARKUP
    visit(browser, showcase.admin, "/")
    assert any("script" in text for text in browser.texts(".list th"))


def brightness(browser, scheme):
    """Of the background and of the text."""
    browser.look(DESKTOP, scheme)
    return browser.value("['backgroundColor', 'color'].map(name => "
                         "+getComputedStyle(document.body)[name].match(/\\d+/)[0])")


def test_in_a_browser(showcase, folder):
    """One test, since each shard would otherwise start a browser of its own."""
    policy = showcase.public.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "script" not in policy and "unsafe" not in policy
    with contextlib.closing(Browser(folder)) as browser:
        browser.look(PHONE)
        browse_as_a_customer(browser, showcase)
        browse_hostile_texts(browser, showcase)
        (page, text), (dark_page, dark_text) = brightness(browser, "light"), brightness(browser, "dark")
        assert page > text and dark_page < dark_text
