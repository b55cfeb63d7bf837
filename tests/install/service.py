"""Puts the installed service through its life under systemd, and leaves it running."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from stage import PARENT, RESOLVER_ADDRESS, Stage, Zone, run, wait_for

ROOT = Path("/")
SETTINGS = Path("/etc/cdsagent.conf")
DROP_IN = Path("/run/systemd/system/cdsagent.service.d/test.conf")
PUBLISHED = Path("/srv/published")
SHOP = f"shop.{PARENT}"


def cdsagent(*arguments):
    return run(ROOT, "cdsagent", *arguments)


def systemctl(*arguments):
    return run(ROOT, "systemctl", *arguments, "cdsagent").strip()


def main_process():
    return int(systemctl("show", "--value", "--property", "MainPID"))


def start(stage, parent):
    with SETTINGS.open("a") as settings:
        settings.write(f"resolver = {RESOLVER_ADDRESS}:{stage.port}\nserver-port = {stage.port}\n"
                       f"trust-anchor = {shutil.copyfile(stage.trust_anchor, '/etc/anchor.key')}\n"
                       "allow-private-addresses = yes\nnotify-listen = 127.0.0.1:53\n"
                       f"hook = /usr/bin/tee {PUBLISHED}\n")
    PUBLISHED.write_text("")
    shutil.chown(PUBLISHED, "cdsagent")
    cdsagent("import", str(parent))
    systemctl("enable", "--now")
    socket.create_connection(("127.0.0.1", 53)).close()
    assert f"CapPrm:\t{0:016}" in Path(f"/proc/{main_process()}/status").read_text()


def roll_over_with_a_confined_hook(stage, zone, cleanup):
    key = stage.new_key(SHOP)
    zone.keys.append(key)
    zone.request = key.request
    stage.publish(zone)
    cdsagent("rescan", SHOP)
    wait_for("the hook to fail", lambda: "Read-only file system" in cdsagent("outbox", "list"))
    assert json.loads(cdsagent("show", SHOP, "--json"))["ds"] == [key.ds]

    DROP_IN.parent.mkdir(exist_ok=True)
    DROP_IN.write_text(f"[Service]\nReadWritePaths={PUBLISHED}\nWatchdogSec=5s\n")
    cleanup.callback(DROP_IN.unlink)
    run(ROOT, "systemctl", "daemon-reload")
    systemctl("restart")
    wait_for("the hook to succeed", lambda: key.ds in PUBLISHED.read_text())


def reload():
    process, good = main_process(), SETTINGS.read_text()
    SETTINGS.write_text(good + "no-such-setting = 1\n")
    assert subprocess.run(["systemctl", "reload", "cdsagent"], capture_output=True).returncode != 0
    SETTINGS.write_text(good + "dry-run = yes\n")
    systemctl("reload")
    wait_for("the reload", lambda: "as a dry run" in cdsagent("status"))
    assert main_process() == process


def hang():
    process = main_process()
    os.kill(process, signal.SIGSTOP)
    wait_for("the watchdog", lambda: main_process() not in (0, process))
    wait_for("the new agent", lambda: systemctl("show", "--value", "--property", "ActiveState") == "active")


def main():
    with ExitStack() as cleanup:
        stage = Stage(Path(cleanup.enter_context(tempfile.TemporaryDirectory())), cleanup)
        zone = Zone(SHOP, [stage.new_key(SHOP)])
        start(stage, stage.open([zone]))
        roll_over_with_a_confined_hook(stage, zone, cleanup)
        reload()
        hang()
        print(cdsagent("history", SHOP), end="")


main()
