"""NS records and glue below a DNAME count in no transfer (RFC 6672 section 2.4)."""

import contextlib

import pytest

from harness.following import HOST, Bind, apex, await_zone, delegated, delegations, follow
from harness.notifying import LISTEN
from harness.transfer_in import TransferringBind

ZONE = "parent.test."
A, OLD, BELOW, NS = (f"{labels}.{ZONE}" for labels in ("a", "old", "x.old", "ns.old"))
RECORDS = [*apex(ZONE), *delegated(BELOW), f"{A} 60 IN NS {NS}", f"{NS} 60 IN A 127.53.8.90"]
DNAME = f"{OLD} 60 IN DNAME new.test."


def test_import(agent, database, folder):
    primary = TransferringBind(folder / "primary", "127.53.7.1", ZONE, "\n".join([*RECORDS, DNAME, ""]))
    try:
        agent.run("import", f"axfr://{primary.address}/{ZONE}", "--key", primary.key_file)
    finally:
        primary.stop()
    assert delegations(database, ZONE) == {A: [NS]}


@pytest.mark.parametrize("count", [0, 1100], ids=["small", "large"])
def test_followed_zone(agent, database, folder, count):
    others = {f"d{number}.{ZONE}": [HOST] for number in range(count)}
    glued = {A: [NS, f"{NS} 127.53.8.90"]}
    with contextlib.ExitStack() as undo:
        bind = Bind(folder, "127.53.8.1", {ZONE: [*RECORDS, DNAME, *delegated(*others)]})
        undo.callback(bind.stop)
        follow(agent, "parent", ZONE, bind)
        agent.run("pause")
        agent.daemon(notify_listen=LISTEN)
        for add, remove, expected in (([], [], {A: [NS]}),
                                      ([], [f"{OLD} DNAME"], {**glued, BELOW: [HOST]}),
                                      ([DNAME], [], {A: [NS]}),
                                      (delegated(OLD), [], {**glued, OLD: [HOST]})):
            await_zone(database, ZONE, primary_serial=bind.change(ZONE, add, remove), error=None)
            assert delegations(database, ZONE) == {**others, **expected}
