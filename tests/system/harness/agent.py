"""The program under test. Settings are keyword arguments, with _ for -; None leaves one unset."""

import collections
import contextlib
import ctypes
import functools
import json
import os
import re
import signal
import subprocess
from pathlib import Path

from .process import DEADLINE, until

SANITIZER_REPORT = re.compile(r"(Address|Leak|Thread|UndefinedBehavior)Sanitizer|: runtime error: ")

# Looking for leaks costs more than these commands do, and tests run them by the thousand.
ROUTINE = {"show", "history", "list", "status", "export", "import", "set", "pause", "resume", "registrar"}
LEAK_CHECKS = 10
routine_runs = collections.Counter()


def needs_leak_check(arguments, status):
    """A routine command that succeeds has it the first few times with each set of options."""
    kind = (*arguments[:1], *(word for word in map(str, arguments) if word.startswith("--")))
    if status or not ROUTINE.intersection(arguments[:1]):
        return True
    routine_runs[kind] += 1
    return routine_runs[kind] <= LEAK_CHECKS


@functools.cache
def is_sanitized(binary):
    return bool(re.search(rb"__[at]san_init", binary.read_bytes()))


def summary(verdict):
    """A verdict as "update" or "rejected would-break"."""
    return " ".join(filter(None, (verdict["outcome"], verdict["reason"])))


def expect(verdict, result, ds):
    assert (summary(verdict), sorted(verdict["ds"])) == (result, sorted(ds)), verdict.get("detail")


class Run:
    """One cdsagent process."""

    def __init__(self, command, stem, **options):
        self.command = command
        self._stdout, self._stderr = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._stdout.open("w") as stdout, self._stderr.open("w") as stderr:
            streams = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr}
            self.process = subprocess.Popen(command, **{**streams, **options})

    @property
    def stdout(self):
        return self._stdout.read_text()

    @property
    def stderr(self):
        return self._stderr.read_text(errors="replace")

    @property
    def lines(self):
        """Standard output, as a JSON value for each line."""
        return [json.loads(line) for line in self.stdout.splitlines()]

    @property
    def running(self):
        return self.process.poll() is None

    def finish(self, status=0):
        until(lambda: not self.running, "cdsagent to end")
        assert not SANITIZER_REPORT.search(self.stderr), self.stderr
        assert self.process.returncode == status, f"exit status {self.process.returncode}\n{self.stderr}"
        return self

    def await_log(self, word, times=1):
        def logged():
            running = self.running
            found = self.stderr.count(word) >= times
            assert found or running, f"ended without logging {word!r}:\n{self.stderr}"
            return found
        until(logged, f"{word!r} in the log")

    def reload(self):
        times = self.stderr.count("reloaded") + 1
        self.process.send_signal(signal.SIGHUP)
        self.await_log("reloaded", times)

    def stop(self):
        assert self.running, f"ended by itself:\n{self.stderr}"
        self.process.terminate()
        return self.finish()

    @contextlib.contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    @contextlib.contextmanager
    def thread_frozen(self, name):
        """Stop the first thread of that name, as a debugger does, while the others go on."""
        seize, interrupt, detach, any_child = 0x4206, 0x4207, 17, 0x40000000
        thread = min(int(task.name) for task in Path(f"/proc/{self.process.pid}/task").iterdir()
                     if (task / "comm").read_text().strip() == name)
        ptrace = ctypes.CDLL(None, use_errno=True).ptrace
        ptrace.argtypes = [ctypes.c_long] * 4
        assert ptrace(seize, thread, 0, 0) == 0 == ptrace(interrupt, thread, 0, 0), ctypes.get_errno()
        os.waitpid(thread, any_child)
        try:
            yield
        finally:
            ptrace(detach, thread, 0, 0)

    def kill(self):
        self.process.kill()
        self.process.wait(DEADLINE)


class Agent:
    def __init__(self, binary, folder, **settings):
        self.binary, self.folder, self.settings = binary, folder, settings
        self.runs, self.launcher = [], []
        self.reports = folder / "sanitizer"
        self.reports.mkdir()
        self.reports.chmod(0o1777)
        # log_path catches a process whose standard error goes elsewhere.
        options = f"log_path={self.reports}/report:halt_on_error=1:exitcode=99"
        self.options = {"cwd": folder, "env": {
            "PATH": "/usr/bin:/bin", "HOME": str(folder), "LANG": "C.UTF-8",
            "ASAN_OPTIONS": options, "TSAN_OPTIONS": f"{options}:report_thread_leaks=0",
            "UBSAN_OPTIONS": f"{options}:print_stacktrace=1"}}

    def cap_memory(self, mebibytes=256):
        """From now on, a process that needs more fails. A sanitizer's own mappings rule out an rlimit."""
        if not is_sanitized(self.binary):
            self.launcher = ["prlimit", f"--data={mebibytes << 20}"]
        self.options["env"]["ASAN_OPTIONS"] += (
            f":hard_rss_limit_mb={mebibytes}:max_allocation_size_mb={mebibytes}:quarantine_size_mb=8")

    def start(self, *arguments, popen=None, **settings):
        command = [*self.launcher, str(self.binary)]
        for key, value in {**self.settings, **settings}.items():
            if value is not None:
                command += ["-o", f"{key.replace('_', '-')}={value}"]
        return self.spawn(command + [str(word) for word in arguments], **(popen or {}))

    def spawn(self, command, **popen):
        """Run any command in the agent's environment, watched for sanitizer reports in the same way."""
        self.runs.append(Run(command, self.folder / f"run{len(self.runs)}", **{**self.options, **popen}))
        return self.runs[-1]

    def run(self, *arguments, status=0, **settings):
        if not needs_leak_check(arguments, status):
            settings.setdefault("popen", {"env": {**self.options["env"], "LSAN_OPTIONS": "detect_leaks=0"}})
        return self.start(*arguments, **settings).finish(status)

    def json(self, *arguments, **settings):
        """The one value that a command prints."""
        return json.loads(self.run(*arguments, "--json", **settings).stdout)

    def lines(self, *arguments, **settings):
        return self.run(*arguments, "--json", **settings).lines

    def scan(self, zone_file, *arguments, **settings):
        """The verdicts for a zone file, by domain."""
        verdicts = self.lines("scan", "--zone", zone_file, *arguments, **settings)
        by_domain = {verdict["domain"]: verdict for verdict in verdicts}
        assert len(by_domain) == len(verdicts), "a delegation has two verdicts"
        return by_domain

    def verdict(self, zone_file, child, **settings):
        return self.json("scan", "--zone", zone_file, child.name, **settings)

    def daemon(self, *options, **settings):
        run = self.start(*options, "run", **settings)
        run.await_log("started")
        return run

    def await_ds(self, child, ds):
        until(lambda: sorted(self.json("show", child.name)["ds"]) == ds, f"{child.name} to have DS {ds}")

    def transcript(self):
        return "".join(f"$ {' '.join(run.command)}\n{run.stdout[-2000:]}{run.stderr[-4000:]}"
                       for run in self.runs[-8:])

    def close(self):
        """End what still runs, so that it checks for leaks, and fail on any sanitizer report."""
        for run in self.runs:
            run.process.terminate()
            try:
                run.process.wait(DEADLINE)
            except subprocess.TimeoutExpired:
                run.kill()
        reports = [path.read_text() for path in self.reports.iterdir()]
        reports += [run.stderr for run in self.runs if SANITIZER_REPORT.search(run.stderr)]
        assert not reports, "\n".join(reports)
