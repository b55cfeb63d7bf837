"""Files that never end are refused, by name, within a cap on memory."""

import contextlib
import gzip
import os
import re
import threading

import pytest

SOA = "example. SOA a. b. 1 2 3 4 5\n"
ZEROS = "/dev/zero"


@pytest.fixture
def endless(agent, folder):
    """Makes a pipe that gives `start`, and then `rest` until its reader leaves."""
    def feed(start, rest):
        with contextlib.suppress(BrokenPipeError), open(folder / "endless", "wb", buffering=0) as pipe:
            pipe.write(start)
            while True:
                pipe.write(rest)

    def make(start, rest, encode=str.encode):
        os.mkfifo(folder / "endless")
        threading.Thread(target=feed, args=(encode(start), encode(rest * 4096)), daemon=True).start()
        return "endless"
    agent.cap_memory()
    return make


@pytest.mark.parametrize("start, rest, encode, message", [
    (SOA, "x", str.encode, "endless:2: the line is longer than"),
    (SOA, "x" * 1000, lambda text: gzip.compress(text.encode()), "endless:2: the line is longer than"),
    (SOA, "x", lambda text: text.encode("utf-16-le"), "endless:2: the line is longer than"),
    (SOA + "a TXT (\n", "word\n", str.encode, 'endless:2: the "(" of this record is not closed'),
    ('domain,ds\na.example,"', "1\n", str.encode, "endless:2: column 2: the quotation mark is not closed"),
    ("domain,ds\na.example", ',"\n"', str.encode, "endless:2: the row has more than"),
    ("", "no,header\n", str.encode, "there is no header"),
], ids=["line", "gzip", "UTF-16", "record", "cell", "row", "titles"])
def test_import(agent, database, endless, start, rest, encode, message):
    assert message in agent.run("import", endless(start, rest, encode), status=1).stderr
    assert database.sql("SELECT count(*) FROM cdsagent.delegations") == ["0"]


@pytest.mark.parametrize("settings", [
    {"trust_anchor": ZEROS}, {"root_hints": ZEROS, "resolver": None}, {"label_rules": ZEROS},
    {"tsig_keys": ZEROS, "parent.example.primaries": "127.0.0.1"},
    {"update_key": ZEROS, "update_server": "127.0.0.1"},
    {"webhook_secret_file": ZEROS, "webhook": "http://127.0.0.1/"},
    {"tls_certificate": ZEROS, "tls_key": ZEROS, "epp_listen": "127.0.0.1:700"},
], ids=lambda settings: next(iter(settings)))
def test_file_that_a_setting_names(agent, settings):
    agent.cap_memory()
    error = agent.run("check-config", status=1, **settings).stderr
    assert re.search(f"{ZEROS}(:1: the line is longer|: the file is larger) than", error), error


@pytest.mark.parametrize("line", ["\n", f"hook = {'x' * 1000}\n"], ids=["blank", "long"])
def test_settings_file(agent, endless, line):
    assert "the file has over" in agent.run("-c", endless("", line), "check-config", status=2).stderr
