"""Has the installed cdsagent import a zone and commit two rollovers, listening on port 53."""

import json
import pwd
import shutil
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

from stage import PARENT, RESOLVER_ADDRESS, Stage, Zone, run, wait_for

FOLDER = Path("/run/stage")
SHOP = f"shop.{PARENT}"

# The unit's user, capabilities and read-only root. Its filters need systemd itself.
LIKE_THE_UNIT = ["unshare", "--mount", "sh", "-ec", """
    mount --bind /var/lib/cdsagent /var/lib/cdsagent
    mount -o remount,bind,ro /
    umask 077
    only=-all,+net_bind_service
    XDG_STATE_HOME=/var/lib exec setpriv --reuid cdsagent --regid cdsagent --init-groups --no-new-privs \\
        --bounding-set $only --inh-caps $only --ambient-caps $only cdsagent run"""]


def roll_over(stage, zone, command, manager):
    key = stage.new_key(SHOP)
    zone.keys.append(key)
    zone.request = key.request
    stage.publish(zone)
    with subprocess.Popen(["env", f"NOTIFY_SOCKET={manager.getsockname()}", *command]) as daemon:
        try:
            assert manager.recv(100) == b"READY=1"
            status = Path(f"/proc/{daemon.pid}/status").read_text()
            assert "Uid:" + f"\t{pwd.getpwnam('cdsagent').pw_uid}" * 4 in status, status
            assert f"CapPrm:\t{0:016}" in status, status
            socket.create_connection(("127.0.0.1", 53)).close()
            run(FOLDER, "cdsagent", "rescan", SHOP)
            wait_for("the change", lambda: json.loads(run(FOLDER, "cdsagent", "show", SHOP, "--json"))["ds"]
                     == [key.ds])
        finally:
            daemon.terminate()
    assert daemon.returncode == 0 and manager.recv(100) == b"STOPPING=1"


def main():
    FOLDER.mkdir()
    with ExitStack() as cleanup, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(FOLDER / "notify"))
        manager.settimeout(60)
        (FOLDER / "notify").chmod(0o777)
        stage = Stage(FOLDER, cleanup)
        zone = Zone(SHOP, [stage.new_key(SHOP)])
        parent = stage.open([zone])
        with open("/etc/cdsagent.conf", "a") as settings:
            settings.write(f"resolver = {RESOLVER_ADDRESS}:{stage.port}\nserver-port = {stage.port}\n"
                           f"trust-anchor = {shutil.copyfile(stage.trust_anchor, '/etc/anchor.key')}\n"
                           "allow-private-addresses = yes\nnotify-listen = 127.0.0.1:53\nhook = /bin/cat\n")
        print(run(FOLDER, "cdsagent", "import", str(parent)), flush=True)
        roll_over(stage, zone, ["cdsagent", "run"], manager)
        roll_over(stage, zone, LIKE_THE_UNIT, manager)
        print(run(FOLDER, "cdsagent", "history", SHOP))


main()
