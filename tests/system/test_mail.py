"""Delivery of mail and the webhook: digests, opt-outs, outages, TLS and signatures."""

import hashlib
import hmac
import ssl

import pytest
from aiosmtpd.smtp import AuthResult

from harness.outbox import await_delivery, made_up, set_ds, waiting
from harness.process import tool, until
from harness.stored import rescan
from harness.alerts import OPERATOR, REGISTRANT, TECH, Portal, enrol, pass_days, refused_child

pytestmark = pytest.mark.usefixtures("database")
SECRET = "0123456789abcdef" * 4


def secret_file(path):
    path.write_text(f"{SECRET}\n")
    path.chmod(0o600)
    return path


@pytest.fixture
def portal(agent, folder):
    with Portal() as portal:
        agent.settings.update(webhook=portal.url, webhook_secret_file=secret_file(folder / "secret"))
        yield portal
        portal.shutdown()


def test_many_zones_make_one_digest(world, agent, database, smtp):
    host = world.scripted()
    children = [refused_child(world, f"c{number}", [host]) for number in range(30)]
    enrol(world, agent, *children)
    daemon = agent.daemon(digest_gather="1h")
    until(lambda: waiting(database, "mail") == 60, "all to be queued")
    daemon.stop()
    assert smtp.take() == {}
    database.sql("UPDATE cdsagent.message SET time = time - interval '1 hour'")
    agent.daemon(digest_gather="1h")
    await_delivery(database, "mail")
    mails = smtp.take()
    assert set(mails) == {OPERATOR, TECH}
    assert all(child.name[:-1] in mail.get_content() for child in children for mail in mails.values())


def test_address_gets_eight_mails_in_a_row_and_the_rest_later(world, agent, database, smtp):
    child = world.child().secure()
    enrol(world, agent, child)
    agent.run("set", child.name, "--registrant", "", "--automation", "off")
    agent.run("run", "--once")
    for number in range(1, 11):
        set_ds(database, child.name, made_up(number))
        agent.run("run", "--once")
    assert (len(smtp.mails), waiting(database, "mail")) == (8, 2)
    pass_days(database, 1)
    agent.run("run", "--once")
    assert [mail["Subject"] for mail in smtp.mails[8:]] == ["DNSSEC: 2 notices about your domains"]


def test_opt_out_stops_mail_until_it_is_withdrawn(world, agent, smtp):
    child = refused_child(world)
    enrol(world, agent, child)
    agent.run("contact", "set", OPERATOR.upper(), "--mail", "off")
    assert [row["address"] for row in agent.lines("contact", "list")] == [OPERATOR]
    rescan(agent, child)
    assert set(smtp.take()) == {TECH}
    agent.run("contact", "set", OPERATOR, "--mail", "on")
    rescan(agent, child)
    assert set(smtp.take()) == {OPERATOR}


def test_opt_out_during_a_failing_delivery_stops_its_retry(world, agent, database, smtp):
    refused_child(world)
    agent.run("import", world.publish())
    smtp.answer, smtp.stalled = "451 later", True
    run = agent.start("run", "--once")
    until(lambda: smtp.offered, "the delivery to begin")
    agent.run("contact", "set", OPERATOR, "--mail", "off")
    smtp.answer, smtp.stalled = "250 OK", False
    until(lambda: not run.running, "the delivery to fail")
    agent.run("run", "--once")
    assert (smtp.take(), waiting(database, "mail")) == ({}, 0)


@pytest.mark.parametrize("outage", ["down", "stalled"])
def test_mail_outage_delays_mail_and_nothing_else(world, agent, database, smtp, hook, portal, outage):
    child = world.child().secure().roll()
    enrol(world, agent, child)
    smtp.stalled = True
    if outage == "down":
        smtp.stop()
    daemon = agent.daemon()
    until(lambda: smtp.offered or "not delivered by mail" in daemon.stderr, "a try at the mail")
    child.roll()
    world.publish()
    assert rescan(agent, child)["outcome"] == "update"
    until(lambda: len(hook.calls("done")) == len(portal.posts) == 2, "the other receivers")
    assert (smtp.mails, waiting(database, "mail")) == ([], 2)
    smtp.stalled = False
    if outage == "down":
        smtp.start()
    agent.run("outbox", "retry")
    await_delivery(database, "mail")
    assert set(smtp.take()) == {TECH, REGISTRANT}


def test_mail_that_is_refused_for_good_is_given_up(world, agent, database, smtp):
    refused_child(world)
    agent.run("import", world.publish())
    smtp.answer = "550 no such user"
    assert "given up" in agent.run("run", "--once").stderr
    assert (smtp.offered, waiting(database, "mail")) == (1, 0)


def test_starttls_is_verified_and_the_password_checked(world, agent, database, smtp, folder):
    def check(server, session, envelope, mechanism, given):
        logins.append(given.login)
        return AuthResult(success=given.password == SECRET.encode(), handled=False)

    def try_once(**settings):
        run = agent.start("run", "--once", smtp_tls="required", smtp_user="agent", **settings)
        until(lambda: not run.running, "the try")
        return waiting(database, "mail")

    logins, certificate, key = [], folder / "certificate", folder / "key"
    tool("openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=mail", "-addext",
         f"subjectAltName=IP:{smtp.address}", "-keyout", key, "-out", certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    right, wrong = secret_file(folder / "right"), secret_file(folder / "wrong")
    wrong.write_text("guess\n")
    refused_child(world)
    agent.run("import", world.publish())
    assert try_once(smtp_password_file=right, ca_file=certificate) == 1, "the server offers no TLS"
    smtp.start(tls_context=context, require_starttls=True, auth_required=True, authenticator=check)
    assert (try_once(smtp_password_file=right), logins) == (1, []), "its certificate is unknown"
    assert try_once(smtp_password_file=wrong, ca_file=certificate) == 1
    assert try_once(smtp_password_file=right, ca_file=certificate) == 0
    assert (set(smtp.take()), set(logins)) == ({OPERATOR}, {b"agent"})


def test_webhook_gets_signed_events_in_order_despite_a_refusal(world, agent, database, portal):
    child = refused_child(world)
    enrol(world, agent, child)
    portal.refusals = 3
    for mend in (lambda: None, lambda: pass_days(database, 3), lambda: (child.roll(), world.publish())):
        mend()
        rescan(agent, child)
    assert portal.posts == []
    agent.run("run", "--once")
    events = portal.events()
    assert [event["event"] for event in events] == ["problem", "problem", "escalation", "change", "resolved"]
    assert (events[0]["reason"], events[3]["ds"]) == ("would-break", child.wanted)
    for headers, body in portal.posts:
        signed = headers["X-Cdsagent-Timestamp"].encode() + b"." + body
        digest = hmac.new(SECRET.encode(), signed, hashlib.sha256).hexdigest()
        assert headers["X-Cdsagent-Signature"] == f"sha256={digest}"
