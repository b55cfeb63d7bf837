"""Reliability assessments: the agent's own, and those that are imported."""

from datetime import datetime, timedelta, timezone

import pytest

from harness.process import until
from harness.stored import import_csv, rescan
from harness.web import EVIL_ASSESSMENT, MARKUP, SCORING, import_assessments, rows, serve

WORTH = {"validates": 4, "algorithms": 2, "answers": 2, "agrees": 1, "lifetime": 1}
NOT_VALID = {"validates", "algorithms", "lifetime"}
GOOD = {"domain": "a.example", "scoreValue": 1}


def days_ago(days):
    return (datetime.now(timezone.utc) - timedelta(days=days)).isoformat()


def published(site, name, kind="domain"):
    response = site.rdap(name, kind)
    assert (SCORING in response) == (SCORING in response["rdapConformance"])
    return response.get(SCORING)


@pytest.mark.parametrize("label, missed", [
    ("synced", set()), ("rolled", set()), ("booted", set()), ("early", set()), ("locked", set()),
    ("unsigned", NOT_VALID), ("deleted", NOT_VALID), ("broken", NOT_VALID), ("sha1", {"algorithms"}),
    ("lame", {"answers"}), ("split", {"agrees"}), ("expiring", {"lifetime"})])
def test_points(showcase, label, missed):
    site, name = showcase.public, f"{label}.example"
    points = {point: 0 if point in missed else worth for point, worth in WORTH.items()}
    status = site.status(name)
    assert {each["name"]: each["points"] for each in status["points"]} == points
    assert published(site, name) == status["assessment"] == {
        "scoreScheme": "urn:cdsagent:dnssec-health:v1", "scoreValue": sum(points.values()),
        "scoreMaxValue": 10, "scoreDate": status["last"]["time"], "scoreIssuer": "cdsagent",
        "evidenceUri": site.url(f"/domain/{name}")}


def test_what_was_never_assessed_has_none(showcase):
    for name in ("fresh.example", "off.example"):
        status = showcase.public.status(name)
        assert [published(showcase.public, name), status["assessment"], status["points"]] == [None] * 3
    assert published(showcase.public, "unrated", "entity") is None


def test_registrar_has_the_mean_of_its_assessed_domains(showcase):
    envelope = published(showcase.public, "alpha", "entity")
    assert (envelope["scoreValue"], envelope["evidenceUri"]) == (7.3, showcase.public.url("/registrar/alpha"))
    scores = showcase.public.get("/registrar/alpha?format=json").json["scores"]
    assert scores["counts"] == {"10": 1, "9": 1, "3": 1}


def test_imported_one_takes_the_place_of_our_own(showcase):
    assert published(showcase.public, "rated.example") == EVIL_ASSESSMENT
    assert published(showcase.public, MARKUP, "entity") == EVIL_ASSESSMENT
    assert showcase.public.status("rated.example")["points"] is None


def test_sweep_pays_no_query_and_no_row(world, agent, database):
    hosts = [world.scripted(), world.scripted()]
    plain, signed = world.child("plain", hosts), world.child("signed", hosts).secure()
    agent.run("import", world.publish())
    agent.run("run", "--once")
    database.sql("UPDATE cdsagent.schedule SET due_at = now(), ready_at = now(), surveyed_at = '2000-01-01';"
                 "CREATE TABLE writes (name text, lease bigint);"
                 "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS "
                 "'BEGIN INSERT INTO public.writes VALUES (NEW.name, NEW.lease); RETURN NULL; END';"
                 "CREATE TRIGGER note AFTER UPDATE ON cdsagent.schedule FOR EACH ROW EXECUTE FUNCTION note()")
    before = rows(database, "schedule", "agent", "control")
    hosts[0].server.requests.clear()
    agent.run("run", "--once", timeout="1m")
    assert sorted((each.name, each.type) for each in hosts[0].server.requests if each.name != ".") == [
        (plain.name, "CDNSKEY"), (plain.name, "CDS"),
        (signed.name, "CDNSKEY"), (signed.name, "CDS"), (signed.name, "DNSKEY")]
    assert rows(database, "schedule", "agent", "control") == before
    # The claim and the verdict, as without a score.
    assert database.sql("SELECT count(*), count(lease) FROM writes GROUP BY name") == ["2|1"] * 2
    assert database.sql("SELECT surveyed_at = scanned_at FROM cdsagent.schedule") == ["t"] * 2


def test_renewal_staleness_and_switching_off(world, agent, database, folder):
    own, rated = world.child("own").secure(), world.child("rated")
    agent.run("import", world.publish())
    agent.run("set", own.name, "--registrar", "alpha")
    config = folder / "agent.conf"
    config.write_text("assessment-issuer = nic.example\n")
    daemon, site, _ = serve(agent, "-c", config)

    def values():
        envelopes = published(site, own.name), published(site, "alpha", "entity"), published(site, rated.name)
        return [each and each["scoreValue"] for each in envelopes]

    def reload(text):
        config.write_text(f"{text}\n")
        daemon.reload()

    until(lambda: values() == [10, 10, 3], "the first scores")
    assert published(site, own.name)["scoreIssuer"] == "nic.example"
    own.zone.expired.add("DNSKEY")
    world.publish()
    rescan(agent, own)
    import_assessments(agent, {"domain": rated.name, "scoreValue": 77, "scoreDate": days_ago(10)})
    until(lambda: values() == [3, 3, 77], "the new scores")
    reload("assessments = imported")
    assert values() == [None, None, 77]
    reload("assessments = off")
    assert values() == [None] * 3
    assert SCORING not in site.get("/rdap/help").text
    assert not any("Reliability" in site.get(f"/domain/{child.name}").text for child in (own, rated))
    database.sql(f"UPDATE cdsagent.schedule SET surveyed_at = '{days_ago(10)}' WHERE name = '{own.name}'")
    reload("assessment-lifetime = 9d")
    assert values() == [None, None, 3]


def test_import(agent, database):
    def stored():
        return database.sql("SELECT coalesce(domain, registrar), envelope ->> 'scoreValue' "
                            "FROM cdsagent.assessment ORDER BY 1")

    import_csv(agent, "domain,ns,registrar", "a.example,ns.test,alpha", "bücher.example,ns.test,beta")
    run = import_assessments(
        agent, "[", GOOD, ",", {"objectClassName": "entity", "handle": "alpha", SCORING: {"scoreValue": 2.5}},
        ',{"domain":\n"BÜCHER.example",\n"scoreValue": 3, "evidenceUri": null},',
        {"registrar": "beta", "scoreDate": days_ago(91)}, ",", {**GOOD, "domain": "absent.example"}, "]",
        options=["--skip-unknown", "--json"])
    assert run.lines == [{"stored": 3, "stale": 1, "unknown": 1}]
    import_assessments(agent, {**GOOD, "scoreValue": 4})
    assert stored() == ["a.example.|4", "alpha|2.5", "xn--bcher-kva.example.|3"]

    before = rows(database)
    for second, error in (({**GOOD, "domain": "absent.example"}, "absent.example. is not known here"),
                          ({**GOOD, "domain": "A.example."}, "a.example. is on line 1 too"),
                          ({"registrar": "beta", "scoreValue": -1}, "scoreValue must be")):
        assert f"scores.json:2: {error}" in import_assessments(agent, GOOD, second, status=1).stderr
    assert "no assessment" in import_assessments(agent, "[]", status=1).stderr
    assert rows(database) == before
    assert agent.json("assessment", "clear") == {"removed": 3}
    assert stored() == []
