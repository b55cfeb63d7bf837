"""A registrar's agent scans its domains, and changes them at a registry that is another cdsagent."""

import re

from harness.agent import expect, summary
from harness.outbox import made_up
from harness.process import until
from harness.registrar import CLIENT_ID, changes, rescan_all, rescan_verdicts, rolling, stored
from harness.relay import LOCK, Hold, answering, replacing
from harness.stored import array, rescan
from harness.alerts import TECH
from harness.world import Host
from harness.zones import Key

pytest_plugins = ["harness.registrar_fixtures"]

FLAG = r"<([\w-]+:|)infData [^>]*ds-automation.*?</\1infData>"
PENDING_UPDATE = replacing(r'(status s=)"ok"', r'\1"pendingUpdate"')


def test_changes_are_made_at_the_registry_and_a_lock_is_put_back(world, agent, nic, hook):
    locked, plain = rolling(world, "locked", "plain")
    fresh, leaving = world.child("fresh").roll().announce(), world.child("leaving").secure()
    leaving.zone.request_deletion()
    quiet = world.child("quiet").secure()
    nic.enrol(statuses={locked: [LOCK, "clientDeleteProhibited"]})
    nic.always("info", replacing(rf'<([\w:]+) s="{LOCK}"/>',
                                 rf'<\1 s="{LOCK}" lang="fr">Verrou &amp; clé</\1>'), locked)
    agent.run("run", "--once")

    wanted = {locked: locked.wanted, plain: plain.wanted, fresh: fresh.wanted, leaving: [], quiet: quiet.ds}
    assert {child: nic.ds(child) for child in wanted} == wanted
    assert {child: stored(nic.database, child, "ds")[0] for child in wanted} == wanted
    assert sorted((call["change"]["domain"], call["change"]["change"]) for call in hook.calls()) == [
        (fresh.name, "bootstrap"), (leaving.name, "delete"), (locked.name, "update"), (plain.name, "update")]
    assert nic.statuses(locked) == ["clientDeleteProhibited", LOCK]
    status = nic.seen("restore")[0].xml.find(".//{*}status")
    assert (status.text, status.get("lang")) == ("Verrou & clé", "fr")

    nic.forget()
    for child in (locked, plain):
        kept = child.new
        child.roll().zone.request(kept, child.new)
    world.publish()
    assert rescan_all(agent, *wanted) == {locked: "update", plain: "update", fresh: "unchanged in-sync",
                                          leaving: "unchanged in-sync", quiet: "unchanged no-signal"}
    assert [nic.story(child) for child in (quiet, plain, locked)] == [
        "info", "info info change info", "info info lift change restore info"]
    sent = nic.seen("change", plain)[0]
    assert (sent.texts(".//{*}rem/*"), sent.texts(".//{*}add//{*}keyTag")) == ([], [str(plain.new.tag)])
    assert changes(nic.database, locked) == ["update automation"] * 2
    assert nic.errands() == []


def test_each_registry_gets_its_domains_in_the_form_that_it_takes(world, agent, nic):
    by_ds, by_key, keyless = rolling(world, "by-ds", "by-key.keys", "keyless.keys")
    fresh, leaving = world.child("fresh.keys").roll().announce(), world.child("leaving.keys").secure()
    leaving.zone.request_deletion()
    for child in (by_ds, by_key):
        child.zone.set(child.name, "CDS", [child.new.ds(child.name, each) for each in ("SHA256", "SHA384")])
    keyless.zone.request(keyless.new, Key(), types=["CDS"])
    keyed = (by_key, keyless, fresh, leaving)
    other = nic.another("keys", interface="key")
    nic.enrol()
    assert rescan_all(agent, by_ds, *keyed) == {by_ds: "update", by_key: "update", fresh: "bootstrap",
                                                keyless: "deferred waiting", leaving: "delete"}
    assert (len(nic.ds(by_ds)), nic.ds(by_key), nic.ds(keyless)) == (2, by_key.wanted, keyless.ds)
    assert {each.domain for each in nic.exchanges} == {None, by_ds.name}
    assert other.story(by_ds) == ""
    assert not any(b"dsData" in each.command for each in other.seen("change"))

    # The registry holds one digest where the child asks for two, and that must not be sent for ever.
    other.forget()
    assert rescan_all(agent, by_ds, by_key) == dict.fromkeys((by_ds, by_key), "unchanged in-sync")
    assert other.seen("change") == []
    by_key.roll()
    world.publish()
    expect(rescan(agent, by_key), "update", by_key.wanted)
    assert nic.ds(by_key) == by_key.wanted


def test_the_registrys_flag_and_statuses_decide_who_may_act(world, agent, nic, smtp):
    host = world.scripted()
    theirs, unsaid, foreign, gone, ours_off = rolling(world, "theirs", "unsaid", "foreign", "gone", "off",
                                                      hosts=[host])
    frozen, held = rolling(world, "frozen", "held")
    nic.enrol(statuses={frozen: ["serverUpdateProhibited", LOCK]}, more=["elsewhere.test"])
    nic.at_registry(f"set_automation('{theirs.name}', true)", f"set_registrar('{foreign.name}', 'other')",
                    f"remove_delegation('{gone.name}')")
    nic.database.sql(f"SELECT cdsagent.set_automation('{ours_off.name}', false),"
                     f"cdsagent.set_statuses('{held.name}', '{{legalHold}}'),"
                     f"cdsagent.set_contacts('{frozen.name}', '{TECH}', NULL)")
    agent.settings["blocking_statuses"] = "legalHold"
    nic.always("info", replacing(FLAG, ""), unsaid)
    assert rescan_all(agent, theirs, unsaid, foreign, gone, ours_off, frozen, held) == {
        **dict.fromkeys((theirs, unsaid), "skipped registry-automates"),
        **dict.fromkeys((foreign, gone, ours_off), "skipped automation-disabled"),
        **dict.fromkeys((frozen, held), "skipped locked")}
    assert summary(agent.json("rescan", "elsewhere.test", "--wait")) == "skipped automation-disabled"
    assert not host.server.requests
    assert {each.kind for each in nic.exchanges} <= {"greeting", "login", "info", "logout"}
    assert nic.story(ours_off) == ""
    assert "serverUpdateProhibited" in smtp.take()[TECH].get_body().get_content()

    nic.at_registry(f"set_automation('{theirs.name}', false)", f"set_statuses('{frozen.name}', '{{}}')")
    assert rescan_all(agent, theirs, frozen) == {theirs: "update", frozen: "update"}

    nic.mend()
    nic.forget()
    nic.at_registry(f"set_automation('{unsaid.name}', true)")
    nic.always("greeting", replacing(r"<extURI>[^<]*ds-automation[^<]*</extURI>", ""))
    expect(rescan(agent, unsaid), "update", unsaid.wanted)
    assert b"ds-automation" not in nic.seen("login")[0].command


def test_info_refreshes_what_is_stored(world, agent, nic):
    def refreshed(*keys):
        verdict = summary(rescan(agent, child))
        return [verdict, *stored(nic.database, child, *keys)]

    server = world.nsd.server
    inside = Host("ns.child.example.", [server], [server])
    child = world.child(hosts=[inside, world.knot]).secure()
    glue = [f"{inside.name} {server.address}"]
    nic.enrol(statuses={child: ["clientTransferProhibited"]})
    assert refreshed("name_servers", "glue", "ds", "statuses") == [
        "unchanged no-signal", [inside.name, world.knot.name], glue, child.ds, ["clientTransferProhibited"]]
    assert changes(nic.database, child) == []

    # Without glue the registry answers with hostObj.
    nic.at_registry(f"put_delegation('{child.name}', {array([inside.name])})",
                    f"set_statuses('{child.name}', '{{clientHold}}')",
                    f"set_ds('{child.name}', {array(child.ds + made_up(7))})")
    assert refreshed("name_servers", "glue", "statuses") == [
        "unchanged no-signal", [inside.name], glue, ["clientHold"]]
    nic.at_registry(f"set_ds('{child.name}', '{{}}')")
    assert refreshed("ds") == ["skipped suspended", []]
    nic.at_registry(f"set_ds('{child.name}', {array(child.ds)})")
    assert refreshed("ds") == ["unchanged no-signal", child.ds]
    assert changes(nic.database, child) == ["update registry", "delete registry", "bootstrap registry"]

    for command in (["set", child.name, *made_up(1), "--force"], ["remove", child.name],
                    ["rollback", child.name]):
        assert "registry" in agent.run("ds", *command, status=1).stderr


def test_a_change_counts_only_when_the_registry_shows_it(world, agent, nic, hook):
    children = refused, ignored, pending, stuck = rolling(world, "refused", "ignored", "pending", "stuck")
    nic.enrol(statuses={refused: [LOCK], stuck: [LOCK]})
    nic.always("change", answering(2306, "No keys on Mondays"), refused)
    nic.always("change", answering(1000), ignored)
    nic.always("lift", answering(2201, "Ask the help desk"), stuck)

    def queue(exchange):
        nic.always("info", PENDING_UPDATE, pending)
        return answering(1001)(exchange)

    nic.on("change", queue, pending)
    verdicts = rescan_verdicts(agent, *children)
    for child, cause in ((refused, "2306.*No keys on Mondays"), (ignored, "show"), (pending, "pending"),
                         (stuck, "2201.*Ask the help desk")):
        expect(verdicts[child], "deferred waiting", child.ds)
        assert re.search(cause, verdicts[child]["detail"])
        assert changes(nic.database, child) == []
    assert (nic.statuses(refused), nic.statuses(stuck), nic.seen("change", stuck)) == ([LOCK], [LOCK], [])
    assert hook.calls() == []

    expect(rescan(agent, pending), "deferred waiting", pending.ds)
    assert len(nic.seen("change", pending)) == 1

    nic.mend()
    nic.at_registry(f"set_ds('{pending.name}', {array(pending.wanted)})")
    assert rescan_all(agent, *children) == dict.fromkeys(children, "update")
    assert len(nic.seen("change", pending)) == 1
    assert [changes(nic.database, child) for child in children] == [["update automation"]] * 4


def test_news_at_the_registry_during_a_scan_stops_the_change(world, agent, nic):
    children = flagged, frozen, rekeyed, moved, sold = rolling(world, "flag", "frozen", "key", "ns", "sold")
    elsewhere = world.scripted()
    moved.variant(elsewhere.server).request()
    nic.enrol()
    moved.hosts.append(elsewhere)
    world.publish()
    nic.mirror()
    news = {flagged: "set_automation('{}', true)", frozen: "set_statuses('{}', '{{serverUpdateProhibited}}')",
            rekeyed: "set_ds('{}', '{{}}')", sold: "set_registrar('{}', 'other')",
            moved: f"put_delegation('{{}}', ARRAY['{elsewhere.name}'])"}

    def meddle(exchange):
        nic.at_registry(*(call.format(child.name) for child, call in news.items()
                          if child.name == exchange.domain))
        return exchange.forward()

    for child in children:
        nic.on("info", meddle, child, skip=1)
    assert rescan_all(agent, *children) == {
        flagged: "skipped registry-automates", frozen: "skipped locked", rekeyed: "skipped suspended",
        moved: "unchanged no-signal", sold: "skipped automation-disabled"}
    assert nic.seen("change") == []


def test_a_dry_run_and_a_pause_send_no_update_and_a_stop_finishes_one(world, agent, nic):
    [child] = rolling(world, "child")
    nic.enrol(statuses={child: [LOCK]})
    expect(rescan(agent, child, dry_run="yes"), "update", child.wanted)
    assert stored(nic.database, child, "ds", "statuses") == [child.ds, [LOCK]]
    assert set(nic.story(child).split()) == {"info"}

    check = nic.on("info", Hold(), child, skip=1)
    run = agent.start("run", "--once")
    check.wait()
    agent.run("pause")
    check.release()
    run.finish()
    assert set(nic.story(child).split()) == {"info"}

    agent.run("resume")
    lift = nic.on("lift", Hold(forwarded=True), child)
    daemon = agent.daemon()
    lift.wait()
    daemon.process.terminate()
    lift.release()
    daemon.finish()
    assert (nic.ds(child), nic.statuses(child), nic.errands()) == (child.wanted, [LOCK], [])


def test_poll_messages_are_left_alone_unless_asked_for(world, agent, nic):
    [child] = rolling(world, "child")
    nic.enrol()
    nic.at_registry(f"set_automation('{child.name}', true)")
    agent.run("run", "--once")
    registry = nic.registry.agent
    registry.run("resume")
    try:
        until(lambda: nic.ds(child) == child.wanted, "the registry's own change")
    finally:
        registry.run("pause")
    daemon = agent.daemon()
    expect(rescan(agent, child), "skipped registry-automates", child.wanted)
    daemon.stop()
    assert nic.seen("poll") + nic.seen("ack") == []
    assert changes(nic.database, child) == []

    nic.forget()
    nic.add_settings("nic", acknowledge_poll="yes")
    daemon = agent.daemon()
    until(lambda: nic.story(child) == "info" and len(nic.seen("poll")) == 2, "the rescan, and an empty queue")
    assert child.name[:-1] in daemon.stderr
    assert [each["acknowledged"] for each in registry.lines("poll", "list", CLIENT_ID)] == [True]
