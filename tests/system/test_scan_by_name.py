"""`scan NAME`, which finds the delegation by itself, and what `scan` says to a person."""

import contextlib
import os
import pty

import pytest

from harness.agent import expect
from harness.world import PARENT, Host


@pytest.fixture(params=["forwarding", "recursing"])
def finder(request, world, agent):
    """The agent with each way of resolving. When it recurses, it has the system's trust anchor too."""
    if request.param == "recursing":
        agent.settings.update(resolver=None, trust_anchor=None, root_hints=world.tree.hints)
    return agent


def test_delegation_is_found_at_the_parent(world, finder):
    rolling, fresh = world.child("rolling").secure().roll(), world.child("fresh").roll().announce()
    world.publish()
    verdicts = {verdict["domain"]: verdict for verdict in finder.lines("scan", rolling.name, fresh.name)}
    expect(verdicts[rolling.name], "update", rolling.wanted)
    expect(verdicts[fresh.name], "bootstrap", fresh.wanted)


def test_parents_ns_set_counts_not_the_childs(world, finder):
    child = world.child().secure().roll()
    child.zone.set(child.name, "NS", [world.nsd.name])
    child.variant(world.knot.server).request(child.old)
    world.publish()
    expect(finder.json("scan", child.name), "rejected inconsistent-nameservers", child.ds)


def test_parents_glue_is_used(world, finder):
    host = Host("ns.child.example.", [world.nsd.server], glue=[world.knot.server])
    child = world.child(hosts=[host]).secure().roll()
    child.variant(world.knot.server).request(child.old)
    world.publish()
    expect(finder.json("scan", child.name), "rejected inconsistent-nameservers", child.ds)


def test_child_that_does_not_validate_can_still_be_scanned(world, finder):
    child = world.child().secure()
    child.zone.keys = []
    world.publish()
    expect(finder.json("scan", child.name), "unchanged ds-broken", child.ds)


def test_bogus_ds_set_gives_no_verdict(world, finder):
    child = world.child().secure().roll().announce()
    world.zones[PARENT].expired.add("DS")
    world.publish()
    run = finder.run("scan", child.name, "--json", status=1)
    assert run.stdout == ""
    assert "child.example" in run.stderr


@pytest.mark.parametrize("name", ["absent.example", "ns1.example.net"])
def test_name_that_is_not_delegated(world, finder, name):
    world.publish()
    run = finder.run("scan", name, "--json", status=1)
    assert run.stdout == ""
    assert name in run.stderr


def test_bad_name_does_not_cost_the_others_their_verdicts(world, agent):
    child = world.child()
    world.publish()
    run = agent.run("scan", "absent.example", child.name, "--json", status=1)
    assert [verdict["domain"] for verdict in run.lines] == [child.name]


def test_scan_leaves_nothing_behind(world, agent, folder):
    child = world.child().secure().roll()
    world.publish()
    agent.run("scan", child.name, state_dir=folder / "state")
    assert not (folder / "state").exists()


def test_names_as_people_type_them(world, agent):
    child = world.child("xn--bcher-kva").secure().roll()
    zone_file = world.publish()
    for typed in ("xn--bcher-kva.example", "XN--BCHER-KVA.Example.", "bücher.example", "BÜCHER.EXAMPLE.",
                  "bu\N{COMBINING DIAERESIS}cher.example"):
        for source in ([], ["--zone", zone_file]):
            verdict = agent.json("scan", *source, typed)
            assert (verdict["domain"], verdict["outcome"]) == (child.name, "update"), typed


def test_u_label_is_understood_without_a_locale(world, agent):
    child = world.child("xn--bcher-kva")
    agent.options["env"]["LANG"] = "C"
    assert agent.json("scan", "--zone", world.publish(), "bücher.example")["domain"] == child.name


@pytest.mark.parametrize("typed", ["", "a..example", "x" * 64 + ".example", "label." * 50 + "example"],
                         ids=["empty", "empty label", "long label", "long name"])
def test_impossible_name_is_a_wrong_call(agent, typed):
    run = agent.run("scan", typed, status=2)
    assert run.stdout == "" and typed[:20] in run.stderr


def test_update_is_explained(world, agent):
    child = world.child().secure().roll()
    world.publish()
    text = agent.run("scan", child.name).stdout
    for host in child.hosts:
        assert host.name.rstrip(".") in text and host.server.address in text
    assert "update" in text
    for ds in child.ds + child.wanted:
        assert f"DS {ds}" in " ".join(text.split())
    assert "\033" not in text


def test_refusal_is_explained(world, agent):
    child = world.child().secure().roll()
    child.variant(world.knot.server).keys = [child.old]
    world.publish()
    detail = agent.json("scan", child.name)["detail"]
    assert world.knot.server.address in detail and str(child.new.tag) in detail
    text = " ".join(agent.run("scan", child.name).stdout.split())
    assert "would-break" in text and detail in text


def test_zone_scan_ends_with_a_summary(world, agent):
    host = world.scripted()
    world.crowd("d", 36, host)
    world.child(hosts=[host]).secure().roll()
    run = agent.run("scan", "--zone", world.publish())
    assert "child.example" in run.stdout
    assert "37" in "".join((run.stdout + run.stderr).splitlines()[-12:])
    assert "\r" not in run.stderr


def test_progress_is_shown_on_a_terminal(world, agent):
    world.crowd("d", 20, world.scripted())
    screen, terminal = pty.openpty()
    scan = agent.start("scan", "--zone", world.publish(), rate_per_address=30, popen={"stderr": terminal})
    os.close(terminal)
    scan.finish()
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as reader:
        while chunk := reader.read(4096):
            shown += chunk
    assert b"\r" in shown.replace(b"\r\n", b"")
    assert "\r" not in scan.stdout
