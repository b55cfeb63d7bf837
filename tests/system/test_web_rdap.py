"""RDAP look-ups (RFC 7480, 9082 and 9083)."""

import re

import pytest

from harness.epp_commands import transfer
from harness.epp_groups import AWARE, allocate, family, var, write_rules
from harness.web import EVIL_DOMAIN, MARKUP, SCORING, Site

MEDIA_TYPE = "application/rdap+json"
ENABLED, DISABLED = "DS automation enabled", "DS automation disabled"


def events(response):
    assert all(re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", each["eventDate"])
               for each in response["events"])
    return {each["eventAction"] for each in response["events"]} - {"last update of RDAP database"}


@pytest.mark.parametrize("path", ["domain/rolled.example", "entity/alpha", "help"])
def test_media_type_cors_and_head(showcase, path):
    for accepted in (MEDIA_TYPE, "application/json", "text/html"):
        got = showcase.public.get(f"/rdap/{path}?unknown=ignored", headers=[("Accept", accepted)])
        assert (got.headers["Content-Type"], got.headers["Access-Control-Allow-Origin"]) == (MEDIA_TYPE, "*")
        assert set(got.json["rdapConformance"]) >= {"rdap_level_0", SCORING}
    with showcase.public.connect() as link:
        link.sendall(f"HEAD /rdap/{path} HTTP/1.0\r\n\r\n".encode())
        head = link.makefile(newline="").read()
    assert " 200 " in head and MEDIA_TYPE in head and head.endswith("\r\n\r\n")
    preflight = showcase.public.get(f"/rdap/{path}", 204, method="OPTIONS")
    assert preflight.headers["Access-Control-Allow-Origin"] == "*"


@pytest.mark.parametrize("status, paths", [
    (404, ["domain/absent.example", "domain/example", "entity/nobody"]),
    (400, ["domain/", "domain/.", "domain/a..example", f"domain/{'a' * 64}.example", "domain/%FF.example",
           "domain/rolled.example%00", "entity/", "entity/%FF", "entity/a%0Ab", "", "what", "helpful"]),
    (501, ["ip/192.0.2.1", "autnum/1", "nameserver/ns1.example.net", "domains?name=r*", "entities?fn=a*"])])
def test_errors(showcase, status, paths):
    for path in paths:
        got = showcase.public.get(f"/rdap/{path}", status)
        assert (got.headers["Content-Type"], got.headers["Access-Control-Allow-Origin"]) == (MEDIA_TYPE, "*")
        assert (got.json["errorCode"], got.json["rdapConformance"]) == (status, ["rdap_level_0"])
        assert got.json["title"] and got.json["description"][0]
        showcase.public.get(f"/rdap/{path}", status, method="HEAD")


def test_domain(showcase):
    domain, child = showcase.public.rdap("rolled.example"), showcase.children["rolled"]
    assert (domain["objectClassName"], domain["ldhName"]) == ("domain", "rolled.example")
    assert domain["nameservers"] == [{"objectClassName": "nameserver", "ldhName": host.name[:-1]}
                                     for host in child.hosts]
    assert domain["secureDNS"] == {"delegationSigned": True, "dsData": [
        {"keyTag": child.new.tag, "algorithm": 13, "digestType": 2, "digest": child.wanted[0].split()[3]}]}
    assert events(domain) == {"last changed"}
    assert not {"unicodeName", "variants"} & set(domain)
    (registrar,) = domain["entities"]
    assert (registrar["handle"], registrar["roles"]) == ("alpha", ["registrar"])


def test_ttl_in_force(showcase):
    for name, ttl in (("rolled.example", 300), ("synced.example", 3600)):
        domain = showcase.public.rdap(name)
        assert domain["ttl0_data"] == {"values": {"DS": ttl}} and "ttl0" in domain["rdapConformance"]
    unsigned = showcase.public.rdap("unsigned.example")
    assert unsigned["secureDNS"] == {"delegationSigned": False}
    assert "ttl0_data" not in unsigned and "ttl0" not in unsigned["rdapConformance"]


def test_any_case_and_u_labels(showcase):
    for typed in ("bücher.example", "BÜCHER.Example.", "XN--BCHER-KVA.EXAMPLE", "bu\u0308cher.example"):
        domain = showcase.public.rdap(typed)
        assert (domain["ldhName"], domain["unicodeName"]) == ("xn--bcher-kva.example", "bücher.example")
    assert domain["nameservers"][0]["ipAddresses"] == {"v4": [showcase.lame.server.address],
                                                       "v6": ["2001:db8::1"]}
    assert showcase.public.rdap("ALPHA", "entity")["handle"] == "alpha"


def test_statuses(showcase):
    assert sorted(showcase.public.rdap("locked.example")["status"]) == [
        ENABLED, "client hold", "server update prohibited"]
    assert showcase.public.rdap("rated.example")["status"] == ["active", ENABLED]
    assert showcase.public.rdap("off.example")["status"] == ["active", DISABLED]
    for label, child in showcase.children.items():
        said = [each for each in showcase.public.rdap(child.name)["status"] if "automation" in each]
        assert said == [DISABLED if label == "off" else ENABLED]


def test_links_lead_back(showcase):
    site = showcase.public
    for subject in (site.rdap("rolled.example"), site.rdap(EVIL_DOMAIN), site.rdap(MARKUP, "entity")):
        own, page = (site.get(link["href"]) for link in subject["links"])
        assert own.json["handle"] == subject["handle"]
        assert page.headers["Content-Type"].startswith("text/html")
    for host, base in (("nic.example", "http://nic.example"), ('x"><b>', site.url(""))):
        links = site.get("/rdap/entity/alpha", headers=[("Host", host)]).json["links"]
        assert links[0]["href"] == f"{base}/rdap/entity/alpha"


def test_what_epp_made(agent, epp, folder):
    site, (primary, second, *_) = Site("127.53.6.1", 8080), family()
    agent.settings["label_rules"] = write_rules(folder / "rules.xml")
    epp.start("alpha", "beta", http_listen=site.endpoint, http_url="https://nic.example/dnssec/")
    alpha, beta = epp.wire("alpha", AWARE), epp.wire("beta", AWARE)
    allocate(alpha, primary, second, password="open-sesame", ns="")
    domain = site.rdap(primary)
    assert domain["variants"] == [{"relation": ["registered"], "variantNames": [
        {"ldhName": second, "unicodeName": second.encode().decode("idna")}]}]
    assert domain["status"] == ["inactive", ENABLED]
    assert domain["links"][0]["href"] == f"https://nic.example/dnssec/rdap/domain/{primary}"
    assert events(domain) - {"last changed"} == {"registration"}
    assert f'href="./{primary}"' in site.get(f"/domain/{second}").text

    beta(transfer("request", primary, "open-sesame", var(primary)), 1001)
    assert "pending transfer" in site.rdap(primary)["status"]
    assert "open-sesame" not in str([site.rdap(primary), site.status(primary)])
    alpha(transfer("approve", primary))
    domain = site.rdap(second)
    assert domain["entities"][0]["handle"] == "beta" and events(domain) >= {"registration", "transfer"}
