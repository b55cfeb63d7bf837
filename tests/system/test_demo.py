"""contrib/demo/demo, run as an ordinary user."""

import os
import re
import shutil
import signal
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from harness.postgres import processes_in
from harness.process import give_away, unprivileged, until

SOURCE = Path(__file__).resolve().parents[2] / "contrib" / "demo"


@pytest.fixture
def scratch(agent, folder):
    """Where the demo keeps its files. Whatever else happens, it must leave nothing there."""
    scratch = give_away(folder / "tmp")
    agent.options["env"]["TMPDIR"] = str(scratch)
    yield scratch
    assert (os.listdir(scratch), processes_in(scratch)) == ([], [])


def start_demo(agent, binary, *options):
    copy = shutil.copytree(SOURCE, agent.folder / "demo")
    for path in (copy, *copy.iterdir()):
        path.chmod(0o755)
    return agent.spawn([str(copy / "demo"), str(binary), *options], start_new_session=True, **unprivileged())


def test_demo_tells_its_story(agent, scratch):
    demo = start_demo(agent, agent.binary, "--browse")
    for scene in ("rollover", "bootstrap", "deletion", "refusal", "inconsistent-nameservers",
                  "acknowledged by cds.example.", "_er.59.bank.example.14._er.", "/metrics"):
        until(lambda: scene in demo.stdout or not demo.running, f"the demo to reach {scene}")
        assert scene in demo.stdout, demo.stderr
    for url in re.findall(r"http://\S+", demo.stdout):
        assert build_opener(ProxyHandler({})).open(url).status == 200
    os.killpg(demo.process.pid, signal.SIGINT)
    result = demo.finish().stdout.partition("cdsagent export")[2]
    assert [line.split()[0] for line in result.splitlines() if " DS " in line.expandtabs()] == [
        "bakery.example.", "bank.example.", "first-dns.example.", "second-dns.example.", "shop.example."]


def test_demo_cleans_up_after_ctrl_c(agent, scratch):
    demo = start_demo(agent, agent.binary)
    until(lambda: "1. A key rollover" in demo.stdout or not demo.running, "the first scene")
    os.killpg(demo.process.pid, signal.SIGINT)
    assert "Traceback" not in demo.finish(status=130).stderr


def test_demo_fails_if_the_agent_does(agent, scratch):
    assert "The demo failed" in start_demo(agent, "/bin/false").finish(status=1).stderr
