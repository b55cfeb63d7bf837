"""Endless and huge input to EPP, TLS, label rules and assessments, under a cap on memory."""

import subprocess

import pytest

from harness.epp import Frame

LGR = '<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><char cp="0061"/></data><rules>{}</rules></lgr>'
SPARSE = " ".join(f"{point:05X}" for point in range(0x10000, 0x30000, 2))


def feed(agent, script, *arguments, status=1, **settings):
    """Run with a shell script's output as standard input."""
    with subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE) as source:
        return agent.start(*arguments, popen={"stdin": source.stdout}, **settings).finish(status)


def test_endless_input(agent, epp):
    agent.run("registrar", "set", "alpha")
    agent.cap_memory()
    for script in ("yes ''", "yes '<epp>'"):
        response = Frame(feed(agent, script, "epp", "apply", "--registrar", "alpha", status=0).stdout)
        assert (response.code, "over epp-frame-size" in response.text("epp:reason")) == (2500, True)
    for script, why in (("""echo '{"a": ['; yes 0,""", "the object is larger than 1 MiB"),
                        ("""yes '{"a":'""", "maximum parsing depth")):
        assert why in feed(agent, script, "assessment", "import", "-").stderr
    run = feed(agent, f"yes {'A' * 64}", "run", **{**epp.settings, "tls_certificate": "/dev/stdin"})
    assert "larger than 4 MiB" in run.stderr
    assert "larger than 16 MiB" in agent.run("group", "preview", label_rules="/dev/zero", status=1).stderr


@pytest.mark.parametrize("first, item, count, why", [
    ("", "<a/>", 4_000_000, "too many elements and attributes"),
    (f'<class name="c">{SPARSE}</class><rule name="r">', '<complement><class by-ref="c"/></complement>', 4000,
     "more than 200000 ranges")], ids=["nodes", "classes"])
def test_rules_that_would_fill_the_memory(agent, folder, first, item, count, why):
    path = folder / "rules.xml"
    path.write_text(LGR.format(first + item * count + ("</rule>" if first else "")))
    agent.cap_memory()
    assert why in agent.run("group", "preview", label_rules=path, status=1).stderr
