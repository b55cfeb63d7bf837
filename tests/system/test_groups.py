"""Related groups beside the rest of the agent: loading rules, the commands, and DS automation."""

import os
from pathlib import Path

import pytest

from harness.epp_commands import check, create, hosts, info, transfer
from harness.epp_groups import (AWARE, ace, activate, allocate, family, found, messages, put, told, var,
                                write_rules)
from harness.process import until
from harness.stored import import_csv


@pytest.fixture
def rules(agent, folder):
    agent.settings["label_rules"] = write_rules(folder / "rules.xml")
    return agent.settings["label_rules"]


def members(group, key):
    return [member[key] for member in group["members"]]


def previewed(agent, **settings):
    return [{member["domain"].rstrip("."): member["was"] for member in group["members"]}
            for group in agent.lines("group", "preview", **settings)]


def test_each_member_has_its_own_ds_set(world, agent, rules, epp, database):
    names = primary, second, unsigned = family()[:3]
    children = [world.child(name.removesuffix(".example")) for name in names]
    signed = [child.roll().announce() for child in children[:2]]
    world.publish()
    epp.start("alpha", "beta")
    alpha, beta = epp.session("alpha", AWARE), epp.session("beta", AWARE)
    alpha(found(primary, ns=hosts(world.nsd.name, world.knot.name), password="secret"))
    until(lambda: alpha(info(primary)).ds == signed[0].wanted, "the primary's bootstrap")
    for name in (second, unsigned):
        alpha(activate(name, primary))
    until(lambda: not database.sql("SELECT 1 FROM cdsagent.delegations WHERE outcome IS NULL"), "the scans")
    group = agent.json("group", "show", second)
    assert (group["primary"], group["status"], group["partly_secure"]) == (f"{primary}.", "allocated", True)
    assert {each["domain"]: (each["dnssec"], each["ds"]) for each in group["members"]} == {
        children[2].name: ("insecure", []), **{child.name: ("secure", child.wanted) for child in signed}}
    assert database.sql(f"SELECT trigger FROM cdsagent.history WHERE domain = '{second}.'") == ["rescan"]
    assert "only partly secure" in agent.run("group", "show", primary).stdout
    assert [message.text("domain:name") for message in messages(alpha)] == [primary, second]

    beta(transfer("request", primary, "secret", var(primary)), 1001)
    alpha(transfer("approve", primary))
    children[2].roll().announce()
    world.publish()
    database.sql(f"SELECT cdsagent.request_rescan('{unsigned}')")
    until(lambda: beta(info(unsigned)).ds, "the last bootstrap")
    changes = [[(message.text("domain:name"), message.ds) for message in messages(session) if message.ds]
               for session in (alpha, beta)]
    assert changes == [[], [(unsigned, children[2].wanted)]]
    assert not agent.json("group", "show", primary)["partly_secure"]


def test_exemption_when_rules_come_and_change(agent, epp, database, folder):
    narrow, wide = write_rules(folder / "narrow.xml", "eé", ""), write_rules(folder / "wide.xml")
    old, live, imported, stored = family(), family(), family(), family()
    epp.enrol("alpha")
    put(database, "alpha", old[0], imported[0])
    put(database, "beta", old[1], live[2])

    def dump():
        return database.sql("TABLE cdsagent.control; TABLE cdsagent.member; TABLE cdsagent.unindexed")
    before = dump()
    assert previewed(agent, label_rules=narrow) == [dict.fromkeys(old[:2], "registered")]
    assert dump() == before
    agent.settings.update(label_rules=f"example={narrow}", epp_zones="example,org")
    epp.start()
    assert "2 names are exempted" in epp.daemon.stderr
    alpha = epp.session("alpha", AWARE)
    assert told(alpha(info(old[0]))) == (None, "exempted", old[:2])
    allocate(alpha, *live[:2])
    allocate(alpha, *stored[:2])
    for name in family("org")[:2]:
        alpha(create(name))
    import_csv(agent, "domain,ns", f"{imported[1]},ns1.example.net")
    assert told(alpha(info(imported[0])))[1] == "exempted"

    # These rules bring a stranger into a group that has a primary.
    wider = f"example={wide}"
    expected = previewed(agent, label_rules=wider)
    assert {**dict.fromkeys(live[:2], "allocated"), live[2]: "registered"} in expected and len(expected) == 3
    assert "group preview" in agent.run("group", "show", live[0], label_rules=wider, status=1).stderr
    assert told(alpha(info(live[0])))[1] == "allocated"
    epp.apply("alpha", check(live[0]), label_rules=wider)
    for command in (check(live[0]), found(family()[0]), create(family("org")[0])):
        alpha(command, 2400)
    epp.daemon.await_log("reload")
    narrow.write_text(wide.read_text())
    epp.daemon.reload()
    alpha = epp.session("alpha", AWARE)
    for group in expected:
        assert told(alpha(info(min(group))))[1] == "exempted"
        assert sorted(told(alpha(info(min(group))))[2]) == sorted(group)
    assert told(alpha(info(stored[0]))) == (stored[0], "allocated", stored[:2])
    put(database, "beta", stored[3])
    alpha(activate(stored[2], stored[0]), 2304)
    assert told(alpha(info(stored[0])))[1] == "exempted"


def test_epp_apply_and_set(agent, rules, epp, database):
    primary, member, free, blocked = family()
    epp.enrol("alpha")
    assert told(epp.apply("alpha", found(primary)))[0] == primary
    assert epp.apply("alpha", activate(member, primary)).code == 1000
    assert not epp.apply("alpha", check(free)).all("epp:extension")
    assert told(epp.apply("alpha", check(free), "--group-aware"))[1] == "AllocatableVariant"
    runs = [agent.start("group", "show", name, "--json")
            for name in (free, blocked, "other.example", ace("ü.example"))]
    assert [run.finish().lines[0]["status"] for run in runs] == \
        ["allocatable", "blocked", "available", "invalid"]

    def stored(columns):
        return database.sql(f"SELECT {columns} FROM cdsagent.delegations ORDER BY domain")
    # The unknown name comes last, when the members have been changed.
    agent.run("set", member, "zz.example", "--group", "--automation", "off", status=1)
    assert stored("automation") == ["t", "t"]
    assert len(agent.lines("set", member, "--group", "--automation", "off")) == 2
    agent.run("set", member, "--automation", "on", "--registrar", "beta")
    assert stored("automation, registrar") == ["f|beta", "t|beta"]
    import_csv(agent, "domain,registrar", f"{member},alpha", options=["--force"])
    assert members(agent.json("group", "show", primary), "status") == ["exempted", "exempted"]


def test_rules_for_each_parent(agent, rules, database, folder):
    other = write_rules(folder / "other.xml", "oö", "", plain="abcdefgr")
    names = [ace(f"{label}.{parent}") for parent in ("org", "örg", "net") for label in "eéoö"]
    agent.run("pause")
    put(database, "alpha", *names)
    groups = previewed(agent, label_rules=f"{rules}, org={other}")
    assert sorted(map(sorted, groups)) == sorted(
        sorted(names[number] for number in group) for group in ((0, 4), (1, 5), (2, 3, 6, 7), (8, 9)))


def test_groups_are_never_ignored_by_mistake(agent, rules, epp, database):
    primary, member = family()[:2]
    epp.enrol("alpha")
    epp.enrol("beta")
    assert epp.apply("alpha", found(primary)).code == 1000
    agent.run("set", primary, "--add-status", "serverHold")
    assert epp.apply("alpha", activate(member, primary)).code == 2304
    agent.run("group", "forget", status=2)
    agent.settings["label_rules"] = None
    for command in (("epp", "apply", "--registrar", "beta"), ("set", primary, "--group", "--tech", "")):
        assert "group forget" in agent.run(*command, status=1).stderr
    assert agent.json("group", "forget") == {"dissolved": 1}
    assert epp.apply("beta", create(member)).code == 1000


def test_bad_label_rules(agent, rules, database, folder):
    (folder / "broken.xml").write_text("<lgr")
    other = write_rules(folder / "other.xml", "eé", "")
    faults = {"missing.xml": "missing.xml", "broken.xml": "broken.xml", "org=": "no file",
              f"a..b={rules}": "a..b", f"net={rules},{ace('nét')}={other}": "variants of each other"}
    runs = {agent.start("group", "preview", label_rules=setting): words for setting, words in faults.items()}
    runs[agent.start("run", "--once", label_rules=",")] = "no file"
    for run, words in runs.items():
        assert "label-rules" in run.finish(1).stderr and words in run.stderr


@pytest.mark.skipif(not os.environ.get("LABEL_RULES"), reason="LABEL_RULES is not set")
def test_icann_rules(agent, epp):
    german, french, greek = (next(Path(os.environ["LABEL_RULES"]).resolve().glob(f"*{word}*.xml"))
                             for word in ("german", "french", "greek"))
    epp.start("alpha", label_rules=f"de={german},fr={french},gr={greek}", epp_zones="de,fr,gr")
    alpha = epp.session("alpha", AWARE)
    for primary, variant, status in (("straße.de", "strasse.de", "AllocatableVariant"),
                                     ("masse.de", "maße.de", "Blocked"),
                                     ("café.fr", "cafe.fr", "AllocatableVariant"),
                                     ("thé.fr", "thè.fr", "Blocked"),
                                     ("οδός.gr", "οδοσ.gr", "AllocatableVariant")):
        alpha(found(ace(primary)))
        assert told(alpha(check(ace(variant))))[1] == status, variant
    alpha(found(ace("οδός.de")), 2306)
