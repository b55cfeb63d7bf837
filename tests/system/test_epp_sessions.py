"""The EPP server's connections: TLS, logins, limits, secrets, and what happens around an open session."""

import contextlib
import signal
import socket
import ssl

import pytest

from harness.epp import PORT, Certificate, EppServer, framed, password_of
from harness.epp_commands import (EXTENSIONS, HELLO, LOGOUT, NAMESPACES, POLL, auth, create, info, login,
                                  transfer, update)
from harness.namespace import add_address
from harness.postgres import program
from harness.process import DEADLINE, tool, until
from harness.stored import open_transaction


def right(registrar, **options):
    return login(registrar, password_of(registrar), **options)


@pytest.mark.filterwarnings("ignore:ssl.TLSVersion")
def test_tls_and_client_certificates(epp, agent, folder):
    own, other = (epp.authority.issue(f"{name}.example.net") for name in ("alpha", "other"))
    forged = Certificate(folder, "stranger").issue("stranger.example.net")
    for settings, word in (({"tls_certificate": None, "tls_key": None}, "tls-certificate"),
                           ({"tls_key": own.key}, own.key.name)):
        assert word in agent.run("run", status=1, **{**epp.settings, **settings}).stderr
    epp.enrol("alpha", "--certificate-name", "alpha.example.net")

    # As Windows saves them: each part of a joined file with its byte-order mark, and UTF-16.
    middle = Certificate(folder, "middle", epp.authority, intermediate=True)
    leaf = middle.issue("epp.example", epp.address)
    joined, authorities = folder / "joined.pem", folder / "authorities.pem"
    joined.write_text("".join(f"\ufeff{path.read_text()}" for path in (leaf.path, middle.path, leaf.key)),
                      newline="\r\n")
    authorities.write_text(middle.path.read_text() + epp.authority.path.read_text(), "utf-16")
    epp.start(epp_client_ca=authorities, tls_certificate=joined, tls_key=None)

    for version in (ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3):
        assert epp.wire(certificate=own, version=version).greeting
        assert not epp.wire(version=version).greeting
        assert not epp.wire(certificate=forged, version=version).greeting
    for version in (ssl.TLSVersion.TLSv1, ssl.TLSVersion.TLSv1_1):
        assert "ALERT_PROTOCOL_VERSION" in epp.wire(certificate=own, version=version).error
    with socket.create_connection((epp.address, PORT), DEADLINE) as clear:
        clear.sendall(framed(HELLO))
        assert b"epp" not in clear.recv(4096)
    epp.session(certificate=other)(right("alpha"), 2200)
    epp.session("alpha", certificate=own)(POLL, 1300)


def test_logins_and_secrets(epp, agent, database):
    epp.start("alpha", log_level="debug")
    agent.run("registrar", "set", "beta", "--password-file", agent.folder / "alpha.password")
    hashes = database.sql("SELECT DISTINCT password_hash FROM cdsagent.registrar")
    assert len(hashes) == 2 and all(each.startswith("scrypt") for each in hashes)

    session = epp.session()
    assert session.greeting.texts("epp:extURI") == [NAMESPACES[each] for each in EXTENSIONS]
    assert session.send(HELLO).texts("epp:objURI") == [NAMESPACES["domain"]]
    for code, text in ((2002, info("a.example")), (2002, POLL), (2002, LOGOUT),
                       (2100, right("alpha").replace(">1.0<", ">2.0<")),
                       (2102, right("alpha").replace(">en<", ">fr<")),
                       (2307, right("alpha").replace("domain-1.0", "host-1.0")),
                       (2103, right("alpha", extensions=["urn:example:other"])),
                       (2005, right("alpha", new_password="HUSH")),
                       (2001, login("alpha", "a&amp;b&HUSH-1;")), (2001, login("alpha", "a<HUSH-2>b")),
                       (2001, login("alpha", "a<HUSH-3/>b")), (2001, login("alpha", "<![CDATA[HUSH-4")),
                       (2200, login("alpha", "HUSH-wrong", new_password="HUSH-stolen")),
                       (2200, login("HUSH-misplaced", "alpha-"))):
        session(text, code)
    session(login("alpha", ""), 2501)
    assert session.send(HELLO) is None

    session = epp.session()
    session(right("alpha", new_password="HUSH-new-é"))
    session(right("alpha"), 2002)
    session(create("a.example", password="HUSH-auth-1"))
    session(update("a.example", chg=auth("HUSH-auth-2")))
    session(update("a.example", chg="<authInfo>HUSH-auth-3</authInfo>"), 2001)
    session(update("a.example", chg=auth("a&HUSH-auth-4;")), 2001)
    session(LOGOUT, 1500)
    assert session.send(HELLO) is None
    session = epp.session()
    session(right("alpha"), 2200)
    session(login("alpha", "HUSH-new-é"))
    session = epp.session()
    session(login("beta", password_of("alpha")))
    session(transfer("request", "a.example", "HUSH-auth-1"), 2202)
    session(transfer("request", "a.example", "HUSH-auth-2"), 1001)
    agent.run("registrar", "set", "beta", "--password-file", "")
    epp.session()(login("beta", password_of("alpha")), 2200)

    assert "scrypt" not in agent.run("registrar", "list", "--json").stdout
    epp.daemon.stop()
    written = [tool(program("pg_dump"), database.conninfo), database.cluster.service.log.read_text(),
               *epp.frames, *(run.stdout + run.stderr for run in agent.runs)]
    assert [line for text in written for line in text.splitlines()
            if "HUSH" in line or password_of("alpha") in line] == []


def test_strangers_cannot_hold_every_connection(epp):
    epp.start("alpha", epp_connections=2)
    first, stranger, second = epp.wire("alpha"), epp.wire(), epp.wire("alpha")
    assert stranger.read() is None and not epp.wire().greeting
    assert first(POLL, 1300) and second(POLL, 1300)


def test_limits(epp):
    epp.start("alpha", epp_connections=3, epp_connections_per_source=2, epp_sessions=1,
              epp_login_attempts=100, epp_frame_size=1024)

    def admitted(source):
        return until(lambda: (wire := epp.wire(source=source)).greeting and wire, "room for a connection")
    first, second = epp.wire(source="127.53.6.1"), epp.wire(source="127.53.6.1")
    assert not epp.wire(source="127.53.6.1").greeting
    third = epp.wire(source="127.53.6.2")
    assert third.greeting

    for _ in range(10):
        first(login("alpha", "a wrong one"), 2200)
    second(right("alpha"), 2501)
    second.close()
    third.login("alpha")
    surplus = admitted("127.53.6.3")
    surplus(right("alpha"), 2502)
    assert surplus.read() is None
    surplus.close()
    third(HELLO.ljust(1021), 2500)
    assert third.read() is None
    third.close()
    admitted("127.53.6.3").login("alpha")


def test_ipv6_and_the_systems_least_version(agent, database, folder):
    address, near, far = sources = "2001:db8:700::1", "2001:db8:700:ff::1", "2001:db8:700:100::1"
    for each in sources:
        add_address(each)
    config = folder / "openssl.cnf"
    config.write_text("openssl_conf = a\n[a]\nssl_conf = b\n[b]\nsystem_default = c\n"
                      "[c]\nMinProtocol = TLSv1.3\n")
    agent.options["env"]["OPENSSL_CONF"] = str(config)
    with contextlib.closing(EppServer(agent, address)) as epp:
        epp.start("alpha", epp_connections_per_source=2)
        epp.wire("alpha")(POLL, 1300)
        assert epp.wire(source=near).greeting and not epp.wire(source=near).greeting
        assert epp.wire(source=far).greeting
        assert "ALERT_PROTOCOL_VERSION" in epp.wire(source=far, version=ssl.TLSVersion.TLSv1_2).error


def test_idle_connections_are_closed(epp):
    epp.start(epp_idle_timeout="300ms")
    with socket.create_connection((epp.address, PORT), DEADLINE) as mute:
        idle, stuck = (until(lambda: (wire := epp.wire()).greeting and wire, "a greeting") for _ in range(2))
        stuck.write(framed(HELLO)[:20])
        assert (idle.read(), stuck.read(), mute.recv(1)) == (None, None, b"")


def test_a_session_through_a_crash_a_reload_and_a_stop(epp, database):
    epp.start("alpha")
    session = epp.session("alpha")
    session(create("a.example"))
    with database.cluster.down():
        refusal = session(create("b.example"), 2400)
        assert database.cluster.address not in refusal.xml
        assert session.send(HELLO).all("epp:greeting")
        assert epp.apply("alpha", create("b.example"), status=1) is None
    session(info("a.example"))
    session(info("b.example"), 2303)

    epp.certificate.path.write_text("broken")
    epp.daemon.process.send_signal(signal.SIGHUP)
    epp.daemon.await_log(epp.certificate.path.name)
    session(info("a.example"))
    renewed = epp.authority.issue(epp.certificate.path.stem, epp.address)
    epp.daemon.reload()
    assert session.send(HELLO) is None
    busy, idle = epp.wire("alpha"), epp.wire()
    assert busy.socket.getpeercert(True) == ssl.PEM_cert_to_DER_cert(renewed.path.read_text())

    with open_transaction(database, "SELECT cdsagent.set_automation('a.example', false)"):
        busy.write(framed(update("a.example", chg=auth("secret"))))
        until(lambda: database.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' "
                                   "AND query LIKE '%lock_domain%'"), "the update to wait")
        epp.daemon.process.terminate()
        assert idle.read() is None
    assert (busy.read().code, busy.read()) == (1000, None)
    epp.daemon.finish()
