"""Starting programs, and waiting for things without guessing how long they take."""

import os
import pwd
import subprocess
import time

DEADLINE = 20  # Seconds after which a test is taken to hang. Never a measure of speed.
NEVER = "1m"   # A value for `timeout` that no test lasts long enough to see.


def until(condition, what):
    """Poll `condition` and return its first true value."""
    deadline = time.monotonic() + DEADLINE
    pause = 0.002
    while (asked := time.monotonic()) and not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        # A condition that starts a program would otherwise take the processor from what it waits for.
        time.sleep(max(pause, min(2 * (time.monotonic() - asked), 0.3)))
        pause = min(pause * 1.5, 0.05)
    return value


def tool(*command, **options):
    """Run a helper program that must succeed, and return its output."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=DEADLINE, **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
    return done.stdout


def unprivileged():
    """Options for subprocess that run a program as someone other than root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def give_away(folder):
    """Create a folder that belongs to the user of `unprivileged`."""
    folder.mkdir()
    owner = unprivileged()
    os.chown(folder, owner.get("user", -1), owner.get("group", -1))
    return folder


class Service:
    """A server in the foreground, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("a") as output:
            self.process = subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL,
                                            stdout=output, stderr=output, **options)

    def until(self, condition, what):
        """As the function, but fail at once if the server has died."""
        def check():
            assert self.process.poll() is None, f"{self.process.args[0]} ended:\n{self.log.read_text()}"
            return condition()
        return until(check, f"{what} (see {self.log})")
