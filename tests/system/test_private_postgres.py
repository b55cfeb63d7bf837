"""The cluster that the agent keeps under `state-dir` when `database` is unset."""

import contextlib
import os
import signal
import stat

import pytest

from harness.postgres import processes_in
from harness.process import give_away, tool, unprivileged, until

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


@pytest.fixture
def state(agent, folder):
    agent.settings["state_dir"] = folder / "state"
    yield folder / "state"
    agent.close()
    for pid in processes_in(folder):
        os.kill(pid, signal.SIGKILL)


def tcp_listeners():
    return sorted(line.split()[3] for line in tool("ss", "-Hltn").splitlines())


@pytest.mark.parametrize("user", [pytest.param("root", marks=as_root), "ordinary"])
def test_import_and_run_are_a_whole_installation(world, agent, folder, state, user):
    if user == "ordinary":
        agent.options.update(unprivileged())
        agent.settings["state_dir"] = state = give_away(folder / "home") / "o'dd state"
    child = world.child().secure().roll()
    listeners = tcp_listeners()
    agent.run("import", world.publish())
    assert processes_in(state) == []

    daemon = agent.daemon()
    agent.await_ds(child, child.wanted)
    servers = processes_in(state / "postgres")
    assert servers and all(os.stat(f"/proc/{pid}").st_uid != 0 for pid in servers)
    assert tcp_listeners() == listeners
    assert not stat.S_IMODE((state / "postgres").stat().st_mode) & 0o077

    daemon.stop()
    assert processes_in(state) == []
    assert child.wanted[0] in agent.run("export").stdout


def test_commands_share_the_cluster_and_the_last_one_stops_it(agent, state):
    first, second = agent.start("run"), agent.start("run")
    first.await_log("started")
    second.await_log("started")
    first.stop()
    assert len(agent.json("status")["agents"]) == 1
    assert processes_in(state)
    second.stop()
    assert processes_in(state) == []


def test_state_survives_a_crash_of_everything(world, agent, state):
    child = world.child().secure().roll()
    daemon = agent.daemon()
    agent.run("import", world.publish())
    agent.await_ds(child, child.wanted)
    daemon.kill()
    servers = processes_in(state)
    for pid in servers:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    until(lambda: not any(os.path.exists(f"/proc/{pid}") for pid in servers), "the processes to go")
    assert agent.json("show", child.name)["ds"] == child.wanted
    assert processes_in(state) == []


def test_unusable_state_dir_is_named(agent, state):
    state.write_text("a file, not a folder")
    assert str(state) in agent.run("status", status=1).stderr


@as_root
def test_user_who_forgot_sudo_is_told(agent, state):
    state.mkdir(mode=0o700)
    assert "run this as root" in agent.run("list", status=1, popen=unprivileged()).stderr
