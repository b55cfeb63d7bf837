"""Network, mount and process namespaces for the suite: no packet leaves them and no process outlives them.

Run as a program, this file is process 1 inside them.
"""

import contextlib
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

SCRATCH = Path("/run/cdsagent-tests")
MARKER = "CDSAGENT_TEST_NETWORK"


def inside():
    return os.environ.get(MARKER) == os.readlink("/proc/self/ns/net")


def enter(command):
    """Replace this process by `command` in new namespaces."""
    # An ordinary user keeps their own ID, because PostgreSQL refuses to run as 0.
    user = [] if os.geteuid() == 0 else ["--map-current-user", "--keep-caps"]
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    os.execvp("unshare", ["unshare", *user, "--net", "--mount", "--ipc", "--uts", "--pid", "--mount-proc",
                          "--kill-child", sys.executable, "-I", "-B", __file__, *command])


def add_address(address):
    """Make an IPv6 address local. All of 127/8 already is."""
    subprocess.run(["ip", "address", "replace", f"{address}/128", "dev", "lo", "nodad"], check=True)


def remove_address(address):
    """Leave an IPv6 address with no route to it."""
    subprocess.run(["ip", "address", "delete", f"{address}/128", "dev", "lo"], check=True)


def cover(folder):
    """Hide a folder under an empty one that vanishes with the namespace."""
    subprocess.run(["mount", "--no-mtab", "-t", "tmpfs", "-o", "mode=755", "tmpfs", folder], check=True)


@contextlib.contextmanager
def small_disk(folder, megabytes):
    """A file system of its own on a folder, which keeps its owner."""
    assert inside()
    owner = folder.stat()
    options = f"size={megabytes}m,mode=700,uid={owner.st_uid},gid={owner.st_gid}"
    subprocess.run(["mount", "--no-mtab", "-t", "tmpfs", "-o", options, "tmpfs", folder], check=True)
    try:
        yield
    finally:
        subprocess.run(["umount", "--no-mtab", "--lazy", folder], check=True)


@contextlib.contextmanager
def small_tcp_buffers():
    """Keep the namespace's connections from growing their buffers."""
    assert inside()
    usual = {path: path.read_text() for path in Path("/proc/sys/net/ipv4").glob("tcp_[rw]mem")}
    for path in usual:
        path.write_text("4096 131072 131072")
    try:
        yield
    finally:
        for path, text in usual.items():
            path.write_text(text)


@contextlib.contextmanager
def no_route(*addresses):
    """Sending to these local addresses fails, as it does on a machine that has lost its network."""
    def routes(verb):
        for address in addresses:
            subprocess.run(["ip", "route", verb, "prohibit", address, "table", "local"], check=True)
    assert inside()
    routes("add")
    try:
        yield
    finally:
        routes("delete")


def unroutable_ipv4_packets():
    """How often anything here has tried to reach an IPv4 address outside the namespace."""
    names, values = (line.split() for line in Path("/proc/net/snmp").read_text().splitlines()[:2])
    return int(values[names.index("OutNoRoutes")])


def _show_only_postgres(programs):
    """Make these the only programs of PostgreSQL that the tests, and the agent, find."""
    debian, wanted = Path("/usr/lib/postgresql"), Path(programs).resolve(strict=True)
    if wanted.is_relative_to(debian):
        for other in set(debian.glob("*/bin")) - {wanted}:
            cover(other)
        return
    major = re.search(rb"\d+", subprocess.check_output([wanted / "postgres", "--version"]))[0].decode()
    cover(debian)
    (debian / major).mkdir()
    (debian / major / "bin").symlink_to(wanted)


def _init(command):
    if os.getpid() != 1:
        sys.exit("namespace.py is started by conftest.py")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Servers look up the machine's name, which must not take a query.
    socket.sethostname("localhost")
    Path("/proc/sys/net/ipv4/ip_unprivileged_port_start").write_text("0")
    # Covering /run also puts the sockets of the machine's own servers out of reach.
    for folder in ("/run", "/dev/shm", "/etc/unbound", "/usr/share/dns"):
        cover(folder)
    os.umask(0o022)
    SCRATCH.mkdir()
    if programs := os.environ.get("POSTGRES_BIN"):
        _show_only_postgres(programs)
    os.environ[MARKER] = os.readlink("/proc/self/ns/net")
    suite = os.posix_spawn(command[0], command, os.environ)
    while True:
        try:
            # Orphans, such as a private PostgreSQL, would look alive for as long as they were zombies.
            pid, status = os.wait()
        except KeyboardInterrupt:
            continue
        if pid == suite:
            sys.exit(os.waitstatus_to_exitcode(status))


if __name__ == "__main__":
    _init(sys.argv[1:])
