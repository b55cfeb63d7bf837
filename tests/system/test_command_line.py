"""Settings, wrong calls and exit statuses."""

import pytest

from harness.agent import expect
from harness.process import DEADLINE


def test_help_lists_the_commands(agent):
    text = agent.run("--help").stdout
    for command in ("scan", "import", "run", "rescan", "show", "history", "list", "status", "export"):
        assert command in text


@pytest.mark.parametrize("call", [
    "", "frobnicate", "--frobnicate scan a.example", "-o", "-c", "scan", "scan --zone",
    "scan --frobnicate a.example", "import", "import a b", "show", "history", "rescan", "run now",
    "list --outcome frobnicated", "list --reason frobnicated"])
def test_wrong_call(agent, folder, call):
    run = agent.run(*call.split(), status=2, state_dir=folder / "state")
    assert run.stdout == "" and run.stderr != ""
    assert not (folder / "state").exists()


@pytest.mark.parametrize("setting", [
    "frobnicate=1", "timeout", "timeout=soon", "timeout=0s", "timeout=-1s", "timeout=5x",
    "scan-interval=99999999999999999999d", "rate-per-address=-1", "rate-per-address=10x", "server-port=65536",
    "allow-private-addresses=perhaps", "address-families=ipx", "algorithms=13,frob", "algorithms=256",
    "resolver=127.53.0.256", "resolver=127.53.0.53:65536", "log-level=loud"])
def test_bad_setting_is_named(agent, setting):
    run = agent.run("-o", setting, "scan", "a.example", status=2)
    assert run.stdout == "" and setting.partition("=")[0] in run.stderr


def test_settings_come_from_a_file_and_options_override_them(world, agent, folder):
    child = world.child().secure().roll(15)
    zone_file = world.publish()
    (folder / "agent.conf").write_text("# Only ECDSA.\n\n  algorithms = 13, 14  \r\nlog-level=warning")
    scan = ["scan", "--zone", zone_file, child.name]
    expect(agent.json("-c", "agent.conf", *scan), "rejected unacceptable-algorithm", child.ds)
    expect(agent.json("-c", "agent.conf", "-o", "algorithms=15", *scan), "update", child.wanted)
    expect(agent.json("-o", "algorithms=15", "-c", "agent.conf", *scan), "update", child.wanted)


@pytest.mark.parametrize("line", ["frobnicate = 1", "timeout = soon", "timeout"])
def test_bad_line_in_the_settings_file_is_located(agent, folder, line):
    (folder / "agent.conf").write_text(f"# A comment.\nlease = 5m\n{line}\n")
    assert "agent.conf:3: " in agent.run("-c", "agent.conf", "scan", "a.example", status=2).stderr


def test_absent_settings_file_is_named(agent):
    run = agent.start("-c", "absent.conf", "scan", "a.example")
    assert run.process.wait(DEADLINE) in (1, 2)
    assert "absent.conf" in run.stderr


@pytest.mark.parametrize("content", [None, "", "not a key\n"], ids=["absent", "empty", "garbage"])
def test_unusable_trust_anchor_is_not_taken_for_none(world, agent, folder, content):
    child = world.child().secure().roll()
    world.publish()
    if content is not None:
        (folder / "anchor.key").write_text(content)
    run = agent.run("scan", child.name, status=1, trust_anchor="anchor.key")
    assert run.stdout == "" and "anchor.key" in run.stderr


def test_absent_root_hints_are_not_replaced_by_the_real_root(agent):
    run = agent.run("scan", "a.example", status=1, resolver=None, root_hints="absent.hints")
    assert "absent.hints" in run.stderr


def test_output_that_cannot_be_written_is_a_failure(world, agent):
    world.child()
    with open("/dev/full", "w") as full:
        run = agent.start("scan", "--zone", world.publish(), "--json", popen={"stdout": full})
    assert run.finish(status=1).stderr != ""


def test_closed_output_is_not_replaced_by_the_databases_socket(agent, database):
    database.sql("SELECT cdsagent.put_delegation('a.example', '{ns.example.net}')")
    agent.launcher = ["sh", "-c", 'exec "$@" >&-', "sh"]
    assert "cannot write the output" in agent.run("list", status=1).stderr
