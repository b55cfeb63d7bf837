"""The check of includes in tests/lint, with the Makefile's order of folders, on small trees of its own."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ORDER = ["base", "dns", "policy", "scanner", "sql", "notify", "registry", "daemon", "cli"]


def check_layers(tree, includes):
    """Returns the exit status, and each file and header that it objects to."""
    (tree / "tests").mkdir()
    lint = shutil.copy(ROOT / "tests/lint", tree / "tests")
    for name, header in includes:
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        with (tree / name).open("a") as file:
            print("#include", header, file=file)
    parts = re.search(r"^PARTS = (.*)", (ROOT / "Makefile").read_text(), re.MULTILINE)[1]
    done = subprocess.run(["bash", lint], env={**os.environ, "PARTS": parts, "CHECKS": "layers"},
                          capture_output=True, text=True)
    refused = re.findall(r"^(\S+):\d+: \S+ may not include (\S+)$", done.stdout, re.MULTILINE)
    return done.returncode, set(refused)


def test_a_folder_includes_only_from_those_before_it(tmp_path):
    pairs = [(one, other) for one in ORDER for other in ORDER]
    wrong = {(f"{one}/a.c", f"{other}/a.h") for one, other in pairs
             if ORDER.index(other) > ORDER.index(one) or (one, other) == ("sql", "scanner")}
    assert check_layers(tmp_path, [(f"{one}/a.c", f'"{other}/a.h"') for one, other in pairs]) == (1, wrong)


@pytest.mark.parametrize("name, header", [
    ("policy/a.c", '"dns/xfr/a.h"'),
    ("policy/a.h", "<dns/xfr/a.h>"),
    ("policy/a.c", '"dns/./xfr/a.h"'),
    ("policy/a.c", '"dns//xfr/a.h"'),
    ("dns/a.h", '"dns/xfr/a.h"'),
    ("dns/tsig/a.h", '"dns/xfr/a.h"'),
    ("dns/xfr/a.c", '"policy/a.h"'),
    ("dns/a.c", '"base/../cli/a.h"'),
    ("cli/a.c", '"tests/unit/a.h"'),
])
def test_wrong_include_fails(tmp_path, name, header):
    includes = [("dns/xfr/a.h", "<stdio.h>"), (name, header)]
    assert check_layers(tmp_path, includes) == (1, {(name, header[1:-1])})


def test_right_includes_pass(tmp_path):
    assert check_layers(tmp_path, [("dns/xfr/a.c", '"dns/xfr/a.h"'), ("notify/a.c", '"dns/xfr/a.h"'),
                                   ("policy/a.c", '"dns/a.h"'), ("base/a.c", "<sys/stat.h>"),
                                   ("tests/a.c", '"cli/a.h"')]) == (0, set())
