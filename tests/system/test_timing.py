"""What time changes: retries, accepting after a delay, and the lowered TTL."""

import datetime
import time

import dns.message
import dns.rcode
import pytest

from harness.agent import expect, summary
from harness.process import until
from harness.scripted import honest, relaying_to
from harness.stored import age_streaks, history, import_csv, refusing, rescan, set_ds, shown
from harness.zones import DAY, TTL, Key

pytestmark = pytest.mark.usefixtures("database")

MINUTE, HOUR = 60, 3600
DEFAULT_RETRIES = [5, 10, 20, 40, 80, 160]


def seconds_until(agent, child, key):
    return datetime.datetime.fromisoformat(shown(agent, child, key)[0]).timestamp() - time.time()


def waived(row):
    return [number for number, check in enumerate(row["evidence"]["checks"], 1)
            if check["result"] == "waived"]


def test_only_updates_and_deletions_outlast_the_retry_schedule(world, agent, database):
    hosts = [world.nsd, world.scripted(refusing)]
    fresh = world.child("fresh", hosts).roll().announce()
    leaving, rolling = world.child("leaving", hosts).secure(), world.child("rolling", hosts).secure().roll()
    leaving.zone.request_deletion()
    split = world.child("split", [world.knot, *hosts]).secure().roll()
    split.variant(world.knot.server).request(split.old)
    agent.run("import", world.publish())

    def scan_all():
        names = [child.name for child in (fresh, leaving, rolling, split)]
        return [summary(row) for row in agent.lines("rescan", *names, "--wait", scan_interval="100d")]

    for minutes in DEFAULT_RETRIES:
        assert scan_all() == ["deferred unreachable"] * 3 + ["rejected inconsistent-nameservers"]
        for child in (rolling, split):
            assert seconds_until(agent, child, "next_scan") == pytest.approx(minutes * MINUTE, abs=MINUTE)
        age_streaks(database, minutes * MINUTE + 1)
    assert scan_all() == ["deferred unreachable", "delete", "update", "rejected inconsistent-nameservers"]
    assert seconds_until(agent, split, "next_scan") > DAY
    deferral, update = agent.lines("history", rolling.name)
    assert (waived(deferral), waived(update)) == ([], [8])
    assert hosts[1].server.address in update["detail"]
    assert agent.json("explain", rolling.name)["as_stored"]


def test_neither_rescans_nor_time_off_use_up_the_schedule(world, agent, database):
    agent.settings["retry_schedule"] = "5m, 5m"
    child = world.child(hosts=[world.nsd, world.scripted(refusing)]).secure().roll()
    agent.run("import", world.publish())
    for _ in range(4):
        expect(rescan(agent, child), "deferred unreachable", child.ds)
    age_streaks(database, DAY)
    for _ in range(2):
        expect(rescan(agent, child), "deferred unreachable", child.ds)
    age_streaks(database, 5 * MINUTE)
    expect(rescan(agent, child), "update", child.wanted)


def test_another_request_starts_the_schedule_again(world, agent, database):
    agent.settings["retry_schedule"] = "5m"
    child = world.child(hosts=[world.nsd, world.scripted(refusing)]).secure().roll()
    agent.run("import", world.publish())
    rescan(agent, child)
    age_streaks(database, HOUR)
    child.roll()
    world.publish()
    expect(rescan(agent, child), "deferred unreachable", child.ds)


def test_daemon_retries_and_ends_a_wait_by_itself(world, agent):
    rolling = world.child("rolling", [world.nsd, world.scripted(refusing)]).secure().roll()
    fresh = world.child("fresh").roll()
    agent.run("import", world.publish())
    agent.daemon(retry_schedule="1s", bootstrap_delay="1s")
    for child in (rolling, fresh):
        agent.await_ds(child, child.wanted)
    assert [[(summary(row), row["trigger"]) for row in agent.lines("history", child.name)]
            for child in (rolling, fresh)] == [[("deferred unreachable", "new"), ("update", "retry")],
                                               [("deferred waiting", "new"), ("bootstrap", "retry")]]


def test_bootstrap_after_a_delay_is_off_by_default_and_asks_over_tcp(world, agent, database):
    host = world.scripted()
    child = world.child(hosts=[host]).roll()
    agent.run("import", world.publish())
    expect(rescan(agent, child), "rejected bootstrap-unauthenticated", [])
    age_streaks(database, 2 * HOUR)
    agent.settings["bootstrap_delay"] = "1h"
    for result, ds in (("deferred waiting", []), ("deferred waiting", []), ("bootstrap", child.wanted)):
        host.server.requests = []
        expect(rescan(agent, child), result, ds)
        assert {each.type for each in host.server.requests if each.tcp} == {"CDS", "CDNSKEY", "DNSKEY", "SOA"}
        age_streaks(database, 31 * MINUTE)
    assert agent.json("explain", child.name)["as_stored"]


def test_request_that_is_made_only_over_udp_is_never_accepted(world, agent, database):
    host = world.scripted(lambda request: (refusing if request.tcp else honest)(request))
    child = world.child(hosts=[world.nsd, host]).roll()
    agent.run("import", world.publish())
    for _ in range(2):
        expect(rescan(agent, child, bootstrap_delay="1h", retry_schedule="5m"), "deferred unreachable", [])
        age_streaks(database, DAY)


def test_any_interruption_starts_the_wait_again(world, agent, database):
    agent.settings["bootstrap_delay"] = "1h"
    flaky = world.scripted()
    moved, rekeyed, steady, withdrawn = (
        world.child(label).roll() for label in ("moved", "rekeyed", "steady", "withdrawn"))
    unheard = world.child("unheard", [world.nsd, flaky]).roll()
    agent.run("import", world.publish())
    agent.run("run", "--once")
    withdrawn.zone.request()
    flaky.server.script = refusing
    world.publish()
    assert [summary(rescan(agent, child)) for child in (withdrawn, unheard)] == [
        "unchanged no-signal", "deferred unreachable"]
    age_streaks(database, 2 * HOUR)
    withdrawn.zone.request(withdrawn.new)
    flaky.server.script = honest
    moved.hosts = [world.nsd]
    rekeyed.roll()
    agent.run("import", world.publish())
    names = [child.name for child in (steady, moved, rekeyed, withdrawn, unheard)]
    assert [summary(row) for row in agent.lines("rescan", *names, "--wait")] == [
        "bootstrap", *["deferred waiting"] * 4]


def test_new_set_gets_the_low_ttl_through_every_channel(world, agent, database):
    children = {label: world.child(label).secure() for label in ("automation", "import", "manual", "sql")}
    children["automation"].roll()
    agent.run("import", world.publish())
    assert [row["ds_ttl"] for row in agent.lines("export")] == [TTL] * 4
    agent.run("run", "--once")
    for channel in ("import", "manual", "sql"):
        set_ds(channel, agent, database, children[channel], children[channel].ds_of(Key()))
    assert [line.split()[1] for line in agent.run("export").stdout.splitlines()] == ["300"] * 4
    for child in children.values():
        assert seconds_until(agent, child, "low_ttl_until") == pytest.approx(2 * DAY, abs=MINUTE)


def test_sql_uses_the_ttl_settings_of_the_last_agent(world, agent, database):
    child = world.child().secure()
    agent.run("import", world.publish())
    agent.run("run", "--once", low_ttl="10m", low_ttl_period="3d")
    set_ds("sql", agent, database, child, child.ds_of(Key()))
    assert shown(agent, child, "ds_ttl") == [600]
    assert seconds_until(agent, child, "low_ttl_until") == pytest.approx(3 * DAY, abs=MINUTE)


def test_ttl_returns_but_not_before_the_earlier_one_has_run_out(world, agent, database):
    agent.settings.update(low_ttl_period="1s", default_ttl="2h")
    fresh, rolling = world.child("fresh").roll().announce(), world.child("rolling").secure().roll()
    agent.run("import", world.publish())
    daemon = agent.daemon(lease="2s")

    def published(child):
        return database.sql(f"SELECT change, ds_ttl FROM cdsagent.changes WHERE domain = '{child.name}' "
                            "ORDER BY position")

    until(lambda: published(fresh) == ["bootstrap|300", "ttl|7200"], "the default TTL")
    agent.await_ds(rolling, rolling.wanted)
    daemon.stop()
    agent.run("ds", "rollback", rolling.name)  # The first set may still be cached.
    assert seconds_until(agent, rolling, "low_ttl_until") == pytest.approx(TTL, abs=MINUTE)
    assert published(rolling) == ["update|300"] * 2
    database.sql("UPDATE cdsagent.delegation SET low_until = low_until - interval '1 hour'")
    agent.run("run", "--once", dry_run="yes")
    assert published(rolling) == ["update|300"] * 2
    agent.run("run", "--once")
    assert published(rolling)[2:] == [f"ttl|{TTL}"]
    assert shown(agent, rolling, "ds_ttl", "low_ttl_until") == [TTL, None]
    assert history(agent, rolling) == ["update"] * 2


def test_usual_ttl_that_is_lower_is_kept(world, agent):
    child = world.child().secure()
    import_csv(agent, "domain,ns,ds,ds ttl", f"{child.name},{world.nsd.name},{child.ds[0]},60")
    assert agent.json("ds", "set", child.name, *child.ds_of(Key()), "--force")["ds_ttl"] == 60


def test_file_that_changes_set_and_ttl_together_waits_for_the_earlier_ttl(world, agent):
    child = world.child()
    for ttl in (7 * DAY, HOUR):
        import_csv(agent, "domain,ns,ds,ds ttl", f"{child.name},ns1.example.net,{Key().ds(child.name)},{ttl}")
    assert seconds_until(agent, child, "low_ttl_until") == pytest.approx(7 * DAY, abs=MINUTE)


def test_failed_look_ups_do_not_count_towards_the_delay(world, agent, database):
    broken = True

    def relay(request):
        if broken and request.name.startswith("_dsboot."):
            reply = dns.message.make_response(request.query, recursion_available=True)
            reply.set_rcode(dns.rcode.SERVFAIL)
            request.send(reply)
        else:
            relaying_to(world.tree.resolver.address)(request)

    child = world.child().roll()
    agent.settings.update(bootstrap_delay="1h", resolver=world.server(relay).address)
    agent.run("import", world.publish())
    expect(rescan(agent, child), "rejected bootstrap-unauthenticated", [])
    age_streaks(database, 2 * HOUR)
    broken = False
    expect(rescan(agent, child), "deferred waiting", [])
