"""The daemon as a service: readiness, the watchdog, dropping privileges, and the files that are installed."""

import os
import pwd
import re
import signal
import socket
from pathlib import Path

import pytest

from harness.notifying import LISTEN
from harness.outbox import made_up, set_ds
from harness.process import DEADLINE, tool, until
from harness.stored import open_transaction
from harness.web import serve

TREE = Path(__file__).parents[2]
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can change its user")


@pytest.fixture
def manager(agent, folder):
    """The socket of a service manager, whose watchdog has a period of 90 ms."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{folder}")
        manager.settimeout(DEADLINE)
        agent.options["env"].update(NOTIFY_SOCKET=f"@{folder}", WATCHDOG_USEC="90000")
        yield manager


def next_state(manager):
    while (state := manager.recv(100)) == b"WATCHDOG=1":
        pass
    return state.decode()


def test_manager_hears_of_each_state(agent, database, folder, manager):
    settings = folder / "settings"
    settings.write_text("")
    daemon = agent.start("-c", settings, "run")
    assert next_state(manager) == "READY=1" and "started" in daemon.stderr
    assert [manager.recv(100), manager.recv(100)] == [b"WATCHDOG=1"] * 2
    for text, logged in (("threads = 2", "reloaded"), ("user = nobody", "needs a restart")):
        settings.write_text(text)
        daemon.process.send_signal(signal.SIGHUP)
        assert [next_state(manager), next_state(manager)] == ["RELOADING=1", "READY=1"]
        assert logged in daemon.stderr
    daemon.process.terminate()
    assert next_state(manager) == "STOPPING=1"
    daemon.finish()


def test_journal_gets_priorities_and_no_times(agent, folder):
    with (folder / "journal").open("w") as journal:
        status = os.fstat(journal.fileno())
        agent.options["env"]["JOURNAL_STREAM"] = f"{status.st_dev}:{status.st_ino}"
        agent.run("run", status=1, database="?", popen={"stderr": journal})
    assert (folder / "journal").read_text().startswith("<3>error: ")
    assert re.match(r"\d{4}-\S+ error: ", agent.run("run", status=1, database="?").stderr)


def test_watchdog_starves_while_the_main_loop_hangs(agent, database, folder, manager):
    settings = folder / "settings"
    settings.write_text("")
    agent.start("-c", settings, "run")
    assert next_state(manager) == "READY=1"
    settings.unlink()
    os.mkfifo(settings)
    agent.runs[-1].process.send_signal(signal.SIGHUP)
    assert next_state(manager) == "RELOADING=1"
    with settings.open("w"):
        manager.settimeout(0.15)
        with pytest.raises(TimeoutError):
            manager.recv(100)
    manager.settimeout(DEADLINE)
    assert next_state(manager) == "READY=1"


def is_starved(manager):
    manager.settimeout(0.15)
    try:
        return not manager.recv(100)
    except TimeoutError:
        return True
    finally:
        manager.settimeout(DEADLINE)


@pytest.mark.parametrize("service", ["scanner", "notify"])
def test_stalled_service_fails_the_watchdog_the_lease_and_the_health_check(agent, database, manager, service):
    daemon, _, admin = serve(agent, lease="1s", notify_listen=LISTEN)
    until(lambda: admin.request("/healthz").status == 200, "a healthy start")
    with daemon.thread_frozen(service):
        daemon.await_log(f"{service}: it has stalled")
        assert admin.get("/healthz", 503).text == f"the {service} service has stalled\n"
        until(lambda: is_starved(manager), "the watchdog to starve")
        until(lambda: not agent.json("status")["agents"], "the lease to run out")
        assert is_starved(manager)
    until(lambda: admin.request("/healthz").status == 200, "the agent to recover")
    assert manager.recv(100) == b"WATCHDOG=1" and agent.json("status")["agents"]


def test_long_waits_are_no_stall(world, agent, database, hook):
    """The stopped thread shows that the limit has passed, while the hook runs and the lock is held."""
    child = world.child().secure()
    agent.run("import", world.publish())
    set_ds(database, child.name, made_up(1))
    hook.hold()
    daemon = agent.daemon(lease="1s", notify_listen=LISTEN)
    until(hook.calls, "the hook to begin")
    with open_transaction(database, "LOCK cdsagent.agent"), daemon.thread_frozen("notify"):
        daemon.await_log("notify: it has stalled")
    assert daemon.stderr.count("has stalled") == 1


@as_root
def test_root_binds_a_low_port_and_becomes_the_user(agent, folder, request):
    lowest = Path("/proc/sys/net/ipv4/ip_unprivileged_port_start")
    lowest.write_text("1024")
    request.addfinalizer(lambda: lowest.write_text("0"))
    # LeakSanitizer cannot trace a process that has changed its user.
    agent.options["env"]["ASAN_OPTIONS"] += ":detect_leaks=0"
    agent.settings.update(state_dir=folder / "state", user="nobody")
    daemon = agent.daemon(notify_listen="127.53.9.1:53")
    nobody = pwd.getpwnam("nobody")
    for thread in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        status = dict(re.findall(r"(\w+):\s(.*)", (thread / "status").read_text()))
        assert status["Uid"].split() == [str(nobody.pw_uid)] * 4
        assert set(f"{status['Gid']} {status['Groups']}".split()) == {str(nobody.pw_gid)}
        assert int(status["CapPrm"], 16) == 0
    daemon.reload()
    socket.create_connection(("127.53.9.1", 53)).close()
    assert "does not belong to daemon" in agent.run("run", user="daemon", status=1).stderr
    assert "no user named" in agent.run("run", user="no-such-user", status=1).stderr

    pid_file = folder / "state/postgres/postmaster.pid"
    first = pid_file.read_text().split()[0]
    os.kill(int(first), signal.SIGINT)

    def revived():
        try:
            words = pid_file.read_text().split()
        except FileNotFoundError:
            return False
        return "ready" in words and words[0] != first
    until(revived, "the daemon to start its database again")
    daemon.stop()
    assert not pid_file.exists()


def test_the_package_is_built_from_a_copy_that_make_can_read(folder):
    builder = folder / "dpkg-buildpackage"
    builder.write_text("#!/bin/sh -e\nmake -s have-libraries\ntouch ../cdsagent_1_all.deb\n")
    builder.chmod(0o755)
    made = tool("env", f"PATH={folder}:{os.environ['PATH']}", "SOURCE_DATE_EPOCH=0",
                "contrib/debian/build-package", "1", folder, "sql", cwd=TREE)
    assert made.strip() == f"{folder}/cdsagent_1_all.deb"


def filled(template):
    return tool("awk", "-f", "contrib/install/fill.awk", f"contrib/install/{template}.in", cwd=TREE)


def test_settings_file_has_each_setting_with_its_default():
    shown = dict(re.findall(r"^#(\S+) = ?(.*)", filled("cdsagent.conf"), re.M))
    source = "".join(path.read_text() for path in TREE.glob("base/setting*.c"))
    rows = re.findall(r'\{"([a-z-]+)", (\w*)FIELD\(.*?\), \w+,\s+"(.*?)"', source)
    prefixes = {"": [""], "REGISTRY_": ["registry.NAME."], "ZONE_": ["parent.ZONE.", "catalog.ZONE."]}
    assert len(rows) == len(shown)
    for key, table, default in rows:
        values = [shown[prefix + key] for prefix in prefixes[table] if prefix + key in shown]
        assert len(values) == 1 and (values[0] in (default, "") or not default), key


@pytest.mark.parametrize("typed, offered", [
    ("ex", "explain export"), ("-c zone ds r", "remove rollback"), ("assessment i", "import"),
    ("import a.zone --fo", "--force --format"), ("set a --automation o", "off on"), ("-o dry", "dry-run=")])
def test_completion(binary, typed, offered):
    script = """COMP_WORDS=("$0" "$@") COMP_CWORD=$#
                _cdsagent "$0" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    assert tool("bash", "-c", filled("cdsagent.bash") + script, binary, *typed.split()).strip() == offered
