"""BIND as a primary that takes no updates, the agent, and Knot DNS as the signer."""

import contextlib

import dns.dnssec
import pytest

from harness.primaries import KEY_NAME
from harness.process import until
from harness.servers import ask
from harness.serving import AGENT, SIGNER, FileBind, KnotSigner
from harness.world import PARENT

PRIMARY = "127.53.8.111"


def validated(signer, name, rdtype):
    rrset, signatures = ask(SIGNER, name, rdtype).answer
    keys = signer.dnskeys()
    dns.dnssec.validate(rrset, signatures, {keys.name: keys})
    return rrset


@pytest.mark.usefixtures("database")
def test_changes_of_a_child_and_of_the_primary_reach_the_signer(world, agent, folder):
    child = world.child().secure()
    with contextlib.ExitStack() as undo:
        primary = FileBind(folder / "primary", PRIMARY, {PARENT: world.publish().read_text()})
        undo.callback(primary.stop)
        signer = KnotSigner(folder / "signer", PARENT)
        undo.callback(signer.stop)
        own = {"primaries": PRIMARY, "allow_transfer": SIGNER, "notify": SIGNER, "secondary_key": KEY_NAME}
        daemon = agent.daemon(transfer_listen=f"{AGENT}:53", tsig_keys=signer.key_file, scan_interval="1s",
                              **{f"parent.{PARENT}{key}": value for key, value in own.items()})
        until(lambda: signer.records(PARENT, "SOA"), "the signer to have the zone")
        assert signer.ds(child.name) == (child.ds, 3600)

        child.roll()
        world.publish()
        until(lambda: signer.ds(child.name) == (child.wanted, 300), "the new DS set at the signer")
        assert validated(signer, child.name, "DS").ttl == 300
        assert primary.ds(child.name) == (child.ds, 3600)

        world.zones[PARENT].set(f"www.{PARENT}", "A", ["192.0.2.1"])
        primary.change(PARENT, world.publish().read_text())
        until(lambda: signer.records(f"www.{PARENT}", "A"), "the primary's change at the signer")
        assert validated(signer, f"www.{PARENT}", "A")[0].address == "192.0.2.1"
        assert signer.ds(child.name) == (child.wanted, 300)

        log = daemon.stop().stderr
        assert [log.count(f"went to {SIGNER} by {kind}") for kind in ("AXFR", "IXFR")] == [1, 2], log
        assert "not notified" not in log and "update" not in primary.service.log.read_text().lower()
