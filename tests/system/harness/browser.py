"""One headless Chromium, driven by the DevTools protocol over a pair of pipes."""

import base64
import fcntl
import itertools
import json
import os
import select
import signal

from .process import DEADLINE

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--no-proxy-server", "--remote-debugging-pipe",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*"]
PHONE, DESKTOP = 390, 1100


class Browser:
    def __init__(self, folder):
        commands, self._commands = os.pipe()
        self._replies, replies = os.pipe()
        self._log, self._numbers = folder / "chromium.log", itertools.count(1)
        self._unread, self._session, self.events = b"", {}, []
        self._pid = self._spawn(folder, commands, replies)
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Log"):
            self.call(f"{domain}.enable")

    def _spawn(self, folder, *ends):
        """Chromium wants its ends as descriptors 3 and 4, so they first move out of that range."""
        moved = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 10) for end in ends]
        sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []
        actions = [(os.POSIX_SPAWN_OPEN, 1, self._log, os.O_WRONLY | os.O_CREAT, 0o644),
                   (os.POSIX_SPAWN_DUP2, 1, 2), (os.POSIX_SPAWN_DUP2, moved[0], 3),
                   (os.POSIX_SPAWN_DUP2, moved[1], 4)]
        pid = os.posix_spawnp("chromium", ["chromium", *FLAGS, *sandbox, f"--user-data-dir={folder}/profile"],
                              {"PATH": os.environ["PATH"], "HOME": str(folder), "TMPDIR": str(folder)},
                              file_actions=actions, setsid=True)
        for end in (*ends, *moved):
            os.close(end)
        return pid

    def _read(self):
        while b"\0" not in self._unread:
            # The first start reads some hundred megabytes from a disk that may be cold.
            ready = select.select([self._replies], [], [], 3 * DEADLINE)[0]
            data = ready and os.read(self._replies, 1 << 20)
            assert data, f"Chromium does not answer:\n{self._log.read_text()[-2000:]}"
            self._unread += data
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method, **parameters):
        number = next(self._numbers)
        command = {"id": number, "method": method, "params": parameters, **self._session}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (reply := self._read()).get("id") != number:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def seen(self, method):
        """The parameters of such events since the last navigation began."""
        return [event["params"] for event in self.events if event["method"] == method]

    def _await_load(self):
        while not self.seen("Page.loadEventFired"):
            self._read()

    def look(self, width, scheme="light"):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=700, deviceScaleFactor=1,
                  mobile=False)
        self.call("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": scheme}])

    def open(self, url):
        self.events.clear()
        assert "errorText" not in (result := self.call("Page.navigate", url=url)), result
        self._await_load()

    def follow(self, script):
        """Run a script that leads to another page."""
        self.events.clear()
        self.value(script)
        self._await_load()

    def value(self, script):
        result = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def texts(self, selector):
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map(e => e.textContent)")

    def screenshot(self):
        width, height = self.value("[innerWidth, document.documentElement.scrollHeight]")
        clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
        return base64.b64decode(self.call("Page.captureScreenshot", clip=clip,
                                          captureBeyondViewport=True)["data"])

    def close(self):
        os.killpg(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        os.close(self._commands)
        os.close(self._replies)
