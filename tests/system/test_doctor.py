"""doctor: each check passes and fails. One run has many faults at once, since a start is slow."""

import contextlib
import os
import re
import socket

import pytest
from aiosmtpd.smtp import AuthResult

from harness import namespace
from harness.following import Bind, apex, follow
from harness.primaries import KEY_NAME, BindPrimary, KnotPrimary, new_secret
from harness.process import DEADLINE, tool
from harness.scripted import ScriptedServer, silent
from harness.alerts import Portal
from harness.world import PARENT
from harness.zones import Key

pytest_plugins = ["harness.registrar_fixtures"]

CLOSED = "127.53.0.99"
SECRET = "hunter2-hunter2"


class Findings(dict):
    """The results by check, with blanks between those of one check."""

    def __init__(self, run):
        self.text = run.stdout + run.stderr
        for line in run.lines:
            assert (line["fix"] is None) == (line["result"] == "ok")
            self[line["check"]] = f"{self.get(line['check'], '')} {line['result']}".strip()

    def expect(self, *words, **results):
        assert {check: self.get(check.replace("_", "-")) for check in results} == results, self.text
        assert all(word in self.text for word in words) and SECRET not in self.text, self.text


def doctor(agent, status, **settings):
    run = agent.start("doctor", "--json", **{"address_families": "ipv4", **settings})
    assert run.process.wait(DEADLINE) == status, run.stdout + run.stderr
    return Findings(run.finish(status))


def secret_file(folder, name, text):
    (folder / name).write_text(text + "\n")
    (folder / name).chmod(0o600)
    return folder / name


@pytest.fixture
def undo():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def login(agent, smtp, folder):
    """The mail server offers a login, and takes the password that the agent has."""
    smtp.start(auth_require_tls=False, authenticator=lambda *call: AuthResult(
        success=call[-1].password == SECRET.encode(), handled=False))
    agent.settings.update(smtp_user="agent", smtp_password_file=secret_file(folder, "password", SECRET))


def test_primaries_are_tried_and_left_unchanged(world, agent, database, folder, undo):
    world.child()
    agent.run("import", world.publish())
    text = "\n".join(apex(PARENT)) + "\n"
    knot = KnotPrimary(folder / "knot", "127.53.3.1", PARENT, text)
    undo.callback(knot.stop)
    bind = BindPrimary(folder / "bind", "127.53.3.2", PARENT, text)
    undo.callback(bind.stop)
    follow(agent, "parent", PARENT, bind, knot)  # with BIND's key, which Knot DNS refuses
    agent.settings.update(knot.settings)
    doctor(agent, 0).expect(schema="ok", update_server="ok", primary="ok warning")
    assert (knot.serial(), bind.serial()) == (1, 1) and database.sql("SELECT name FROM cdsagent.zone") == []

    for primary in (knot, bind):
        with primary.down():
            primary.config.write_text(re.sub(r"\bDS\b", "TXT", primary.configuration()))
    found = doctor(agent, 1)
    found.expect("REFUSED for an update of the zone", update_server="failed", primary="failed failed")
    assert knot.secret not in found.text and bind.secret not in found.text


def test_members_of_a_catalog_are_tried_once_they_are_known(world, agent, database, folder, undo):
    world.publish()
    catalog = "catalog.invalid."
    listing = [f'version.{catalog} 0 IN TXT "2"', f"a.zones.{catalog} 0 IN PTR {PARENT}",
               f"b.zones.{catalog} 0 IN PTR absent."]
    bind = Bind(folder, "127.53.3.2", {catalog: apex(catalog) + listing, PARENT: apex(PARENT)})
    undo.callback(bind.stop)
    follow(agent, "catalog", catalog, bind)
    doctor(agent, 0).expect(primary="ok")
    agent.run("run", "--once")
    doctor(agent, 1).expect("absent.: ", "allows transfers and updates", primary="ok failed ok")
    assert bind.serial_of(PARENT) == 1


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can change its user")
def test_root_checks_as_the_daemons_user(world, agent, folder):
    world.publish()
    # LeakSanitizer cannot trace a process that has changed its user.
    agent.options["env"]["ASAN_OPTIONS"] += ":detect_leaks=0"
    agent.settings.update(state_dir=folder / "state", update_server=CLOSED,
                          update_key=secret_file(folder, "key", f"hmac-sha256:{KEY_NAME}:{new_secret()}"))
    agent.run("check-config")
    assert "Permission denied" in agent.run("check-config", user="nobody", status=1).stderr
    doctor(agent, 1, user="nobody").expect("Permission denied", user="ok", settings="failed")
    doctor(agent, 1, user="no-such-user").expect("no user named", user="failed", settings=None)


@pytest.mark.no_schema
def test_all_is_well_and_nothing_is_made_or_sent(world, agent, database, hook, smtp, login, folder, undo):
    world.publish()
    portal = undo.enter_context(Portal())
    undo.callback(portal.shutdown)
    namespace.add_address("2001:db8::d0c")
    undo.callback(namespace.remove_address, "2001:db8::d0c")
    tool("ip", "route", "add", "2000::1/128", "dev", "lo")
    undo.callback(tool, "ip", "route", "delete", "2000::1/128", "dev", "lo")
    found = doctor(agent, 0, address_families="both", webhook=portal.url, webhook_secret_file="password",
                   update_server=world.nsd.server.address,
                   update_key=secret_file(folder, "key", f"hmac-sha256:{KEY_NAME}:{new_secret()}"))
    found.expect("8, 10, 13, 14, 15, 16", algorithms="ok", settings="ok", database="ok", schema="warning",
                 database_clock="ok", clock="ok", trust_anchor="ok", resolver="ok", ipv6="ok",
                 update_server="warning", hook="ok", smtp="ok", webhook="ok")
    assert not (database.tables() or smtp.offered or portal.posts or hook.calls())


@pytest.mark.no_schema
def test_each_fault_is_named(world, agent, database, login, folder):
    world.publish()
    database.sql("CREATE SCHEMA cdsagent; CREATE TABLE cdsagent.schema_migrations AS SELECT 999 AS version;"
                 f"ALTER DATABASE {database.name} SET default_transaction_read_only = on;"
                 "ALTER FUNCTION pg_catalog.clock_timestamp() RENAME TO true_time;"
                 "CREATE FUNCTION pg_catalog.clock_timestamp() RETURNS timestamptz "
                 "RETURN true_time() + interval '1 hour'")
    found = doctor(agent, 1, trust_anchor=secret_file(folder, "anchor", f". IN DNSKEY {Key()}"),
                   address_families="both", hook="/missing", update_server=CLOSED,
                   update_key=secret_file(folder, "key", f"hmac-sha256:{KEY_NAME}:{new_secret()}"),
                   smtp_password_file=secret_file(folder, "wrong", SECRET + "!"),
                   webhook=f"https://user:{SECRET}@{CLOSED}/{SECRET}", webhook_secret_file="password")
    found.expect("standby", "999", "s ahead", "refused authentication", settings="failed", database="failed",
                 schema="failed", database_clock="failed", clock="ok", trust_anchor="failed", ipv6="failed",
                 update_server="failed", hook="failed", smtp="failed", webhook="failed")


def test_expired_signatures_blame_the_clock_and_no_private_database_is_made(world, agent, folder):
    root = world.zones["."] = world.zones["."].copy()
    root.expired.add("DNSKEY")
    world.publish()
    doctor(agent, 1, state_dir=folder / "state").expect(clock="failed", trust_anchor=None, database="warning")
    assert not (folder / "state").exists()


def test_a_resolver_without_signatures_and_a_closed_database(world, agent, folder):
    world.publish()
    anchor = secret_file(folder, "anchor", f"example.com. IN DNSKEY {Key()}")
    found = doctor(agent, 1, trust_anchor=anchor, database=f"host={CLOSED} password={SECRET}")
    found.expect("no signed keys", resolver="failed", database="failed", schema=None)


def test_silence_is_not_waited_for(agent, undo):
    undo.callback(ScriptedServer("127.53.0.98", silent).stop)
    undo.enter_context(socket.create_server(("127.53.0.98", 5432)))
    found = doctor(agent, 1, timeout="20ms", resolver="127.53.0.98", database="host=127.53.0.98")
    found.expect(resolver="failed", database="failed")
    assert found.text.count("no answer in time") == 2


def test_an_openssl_without_algorithms_in_words(agent, folder):
    (folder / "openssl.cnf").write_text(
        "openssl_conf = a\n[a]\nalg_section = b\n[b]\ndefault_properties = fips=yes\n")
    agent.options["env"]["OPENSSL_CONF"] = str(folder / "openssl.cnf")
    [line] = agent.run("doctor", status=1).stdout.splitlines()
    assert line.split()[:2] == ["failed", "algorithms"] and "To fix: check OpenSSL" in line


def test_a_registrar_logs_in_to_each_registry(agent, nic, folder):
    nic.add_settings("other", suffixes="test", password_file=secret_file(folder, "wrong", SECRET))
    doctor(agent, 1).expect("other: it refused the login", settings="ok", registry="ok failed")
