"""Who is told of what, and how often. `rescan --wait` and `run --once` deliver before they end."""

import re

import pytest

from harness.notifying import LISTEN, await_quiet, listening, notify, report_channel
from harness.outbox import await_delivery, made_up, waiting
from harness.scripted import editing
from harness.stored import age_streaks, as_user, refusing, rescan
from harness.alerts import (AGENT_DOMAIN, OPERATOR, OPERATOR_HOST, REGISTRANT, TECH, breaking, enrol,
                            pass_days, refused_child)
from harness.zones import Key

pytestmark = pytest.mark.usefixtures("database", "smtp")


def naming(agent_domain):
    return editing(lambda reply: reply.use_edns(options=[report_channel(agent_domain)]))


def test_people_hear_of_notable_changes_and_the_registrar_of_automated_ones(world, agent, smtp):
    def automated(kind):
        world.publish()
        assert rescan(agent, child)["outcome"] == kind
        return smtp.subjects()

    def told(kind, plainly):
        return {TECH: f"DS records of child.example changed: {kind}", REGISTRANT: plainly}

    update = told("update", "The protection of child.example has changed")
    child = world.child().secure().roll()
    enrol(world, agent, child)
    agent.run("set", child.name, "--registrar", "able")
    assert automated("update") == update
    child.roll()
    assert automated("update") == {}
    agent.run("ds", "set", child.name, child.old.ds(child.name))
    agent.run("pause")
    agent.run("run", "--once")
    assert smtp.subjects() == update
    agent.run("resume")
    assert automated("update") == update
    child.zone.request_deletion()
    assert automated("delete") == told("delete", "Protection is now off for child.example")
    child.roll().announce()
    assert automated("bootstrap") == told("bootstrap", "Protection is now on for child.example")
    assert len(agent.lines("poll", "list", "able")) == 5


def test_each_kind_of_problem_reaches_the_operator_and_the_technical_contact(world, agent, smtp):
    rejected, locked, broken = refused_child(world, "rejected"), world.child("locked"), world.child("broken")
    locked.secure().roll()
    broken.secure().ds = broken.ds_of(Key())
    locked.zone.rname = broken.zone.rname = "DNS.Host.Example."
    enrol(world, agent, rejected, locked, broken)
    agent.run("set", locked.name, "--add-status", "registryLock")
    for child, reason in ((rejected, "would-break"), (locked, "locked"), (broken, "ds-broken")):
        subject = f"DNSSEC problem with {child.name[:-1]}: {reason}"
        assert rescan(agent, child, blocking_statuses="registryLock")["reason"] == reason
        assert smtp.subjects() == {OPERATOR: subject, TECH: subject}


def test_only_the_contact_learns_the_name_of_a_lock(world, agent, smtp):
    child = world.child().secure().roll()
    child.zone.rname = "dns.host.example."
    enrol(world, agent, child)
    agent.run("set", child.name, "--add-status", "courtOrder")
    rescan(agent, child, blocking_statuses="courtOrder")
    assert {to: "courtOrder" in mail.get_content() for to, mail in smtp.take().items()} == {
        OPERATOR: False, TECH: True}


def test_deferred_request_is_a_problem_only_once_it_lasts(world, agent, database, smtp):
    child = world.child(hosts=[world.nsd, world.scripted(refusing)]).secure().roll()
    child.zone.rname = "dns.host.example."
    enrol(world, agent, child)
    assert rescan(agent, child, retry_schedule="1h,1h")["reason"] == "unreachable"
    assert smtp.take() == {}
    age_streaks(database, 3610)
    assert rescan(agent, child, retry_schedule="1h,1h")["reason"] == "unreachable"
    assert set(smtp.take()) == {OPERATOR, TECH}


def test_reminders_back_off_and_the_registrant_hears_after_three_days(world, agent, database, smtp):
    """Each scan is by a new process."""
    child = refused_child(world)
    enrol(world, agent, child)
    days = {OPERATOR: [], TECH: [], REGISTRANT: []}
    for day in range(8):
        rescan(agent, child)
        for recipient, mail in smtp.take().items():
            days[recipient].append(day)
            assert recipient != REGISTRANT or not re.search(r"DNSSEC|\bC?DS\b", mail.get_content())
        pass_days(database, 1)
    assert days == {OPERATOR: [0, 1, 3, 7], TECH: [0, 1, 3, 7], REGISTRANT: [3, 4, 6]}
    child.zone.request()
    world.publish()
    rescan(agent, child)
    over = "DNSSEC problem with child.example is resolved"
    assert smtp.subjects() == {OPERATOR: over, TECH: over,
                               REGISTRANT: "The problem with child.example is over"}
    for flap in (breaking, lambda child: child.zone.request()):
        flap(child)
        world.publish()
        rescan(agent, child)
    assert smtp.take() == {}


def test_two_agents_tell_each_thing_once(world, agent, database, smtp):
    def heard():
        await_quiet(database)
        await_delivery(database, "mail")
        return set(smtp.take())

    child = refused_child(world)
    enrol(world, agent, child)
    for _ in range(2):
        agent.daemon()
    assert heard() == {OPERATOR, TECH}
    rescan(agent, child)
    assert heard() == set()
    pass_days(database, 3)
    rescan(agent, child)
    assert heard() == {OPERATOR, TECH, REGISTRANT}
    child.zone.request()
    world.publish()
    rescan(agent, child)
    rescan(agent, child)
    assert heard() == {OPERATOR, TECH, REGISTRANT}


def test_notified_agent_domain_gets_the_report_unless_it_is_foreign(world, agent, database, smtp, monitor):
    own, foreign = world.child("own", [monitor.host]).secure(), world.child("foreign").secure()
    listening(world, agent)
    for child in (own, foreign):
        breaking(child).zone.rname = f"{child.name.split('.')[0]}.host.example."
    world.publish()
    notify(foreign.name, AGENT_DOMAIN)
    notify(own.name, AGENT_DOMAIN)
    monitor.await_report(own, 6)
    await_quiet(database)
    for receiver in ("report", "mail"):
        await_delivery(database, receiver)
    assert (monitor.reports(), set(smtp.take())) == ([(own.name, 6)], {"foreign@host.example"})


def test_agent_domain_in_the_childs_answers(world, agent, database, smtp, monitor):
    """Where no report may be sent, the operator gets mail."""
    server = world.server(naming(AGENT_DOMAIN))
    own = refused_child(world, "own", [world.host(OPERATOR_HOST, server)])
    foreign = refused_child(world, "foreign", [world.host("ns4.example.net.", server)])
    enrol(world, agent, own, foreign)
    rescan(agent, own)
    assert (monitor.reports(), set(smtp.take())) == ([(own.name, 6)], {TECH})
    rescan(agent, foreign)
    assert set(smtp.take()) == {TECH, OPERATOR}
    rescan(agent, own, reports="no")
    assert set(smtp.take()) == {OPERATOR}
    assert (monitor.reports(), waiting(database, "report")) == ([(own.name, 6)], 0)


def test_report_name_that_is_too_long_gives_way_to_mail(world, agent, database, smtp, monitor):
    host = world.host(OPERATOR_HOST, world.server(naming(f"{'x' * 60}." * 3 + AGENT_DOMAIN)))
    short, long = refused_child(world, "short", [host]), refused_child(world, "l" * 40, [host])
    agent.run("import", world.publish())
    agent.run("run", "--once")
    assert (monitor.reports(), waiting(database, "report")) == ([(short.name, 6)], 0)
    assert smtp.subjects() == {OPERATOR: f"DNSSEC problem with {long.name[:-1]}: would-break"}


def test_hostile_rname_adds_no_recipient_header_or_log_line(world, agent, smtp):
    rnames = [r"a\013\010Bcc:\032forged\@evil.host.example.", r"a\@evil\.example,forged.host.example.",
              r"forged%evil\.example.host.example.", r"a.host\010forged.example.",
              r"a\000forged.host.example.", r"a\>\032forged.host.example.", "-forged.host.example.", ".",
              r"first\.last+dns.host.example."]
    host = world.scripted()
    for number, rname in enumerate(rnames):
        refused_child(world, f"c{number}", [host]).zone.rname = rname
    agent.run("import", world.publish())
    log = agent.run("run", "--once", log_level="debug").stderr
    assert log.count("would-break") == len(rnames) and "forged" not in log
    assert smtp.subjects() == {"first.last+dns@host.example": "DNSSEC problem with c8.example: would-break"}


def test_dry_run_tells_nobody(world, agent, database, smtp, monitor):
    host = world.host(OPERATOR_HOST, world.server(naming(AGENT_DOMAIN)))
    reported = refused_child(world, "reported", [host])
    children = [reported, refused_child(world, "mailed"), world.child("rolled").secure().roll()]
    enrol(world, agent, *children)
    daemon = agent.daemon(dry_run="yes", notify_listen=LISTEN, notify_rate_per_zone=1)
    for _ in range(3):
        notify(reported.name, AGENT_DOMAIN)
    await_quiet(database)
    daemon.stop()
    assert database.sql("SELECT count(*) FROM cdsagent.undelivered") == ["0"]
    assert (monitor.reports(), smtp.take()) == ([], {})
    agent.run("rescan", *(child.name for child in children), "--wait")
    assert (monitor.reports(), set(smtp.take())) == ([(reported.name, 6)], {OPERATOR, TECH, REGISTRANT})


def test_agents_own_role_is_enough(world, agent, database, smtp, monitor):
    child = world.child(hosts=[monitor.host]).secure()
    enrol(world, agent, child)
    user = f"{database.name}_agent"
    database.sql(f"CREATE ROLE {user} LOGIN IN ROLE cdsagent_agent")
    agent.settings["database"] = as_user(database, user).conninfo
    daemon = listening(world, agent)
    breaking(child)
    world.publish()
    notify(child.name, AGENT_DOMAIN)
    monitor.await_report(child, 6)
    await_delivery(database, "mail")
    assert set(smtp.take()) == {TECH}
    agent.run("contact", "set", TECH, "--mail", "off")
    agent.run("ds", "set", child.name, *made_up(1), "--force")
    await_delivery(database, "mail")
    assert set(smtp.take()) == {REGISTRANT}
    assert "denied" not in daemon.stop().stderr
