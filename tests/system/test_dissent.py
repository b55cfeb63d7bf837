"""A server that fails one query is unheard, but what it does answer still counts (RFC 9975 section 3)."""

import pytest

from harness.agent import expect
from harness.scripted import honest
from harness.stored import age_streaks, refusing, rescan
from harness.zones import DAY

pytestmark = pytest.mark.usefixtures("database")


def answering_last(rdtype, after):
    """Refuse one type, and answer the other only once that has happened."""
    waiting = {}

    def script(request):
        if request.type != rdtype:
            (refusing if request.type == after else honest)(request)
        waiting[request.type] = request
        if rdtype in waiting and after in waiting:
            honest(waiting[rdtype])
            waiting.clear()
    return script


def outlast_retries(agent, database, *children):
    agent.settings["retry_schedule"] = "5m"
    for child in children:
        expect(rescan(agent, child), "deferred unreachable", child.ds)
    age_streaks(database, DAY)


@pytest.mark.parametrize("answered, refused", [("CDS", "DNSKEY"), ("CDS", "CDNSKEY"), ("CDNSKEY", "CDS")])
def test_answer_that_differs_outlasts_the_retries(world, agent, database, answered, refused):
    hosts = [world.scripted(answering_last(answered, refused)) for _ in range(2)]
    split, agreed = (world.child(label, [world.nsd, host]).secure().roll()
                     for label, host in zip(("split", "agreed"), hosts))
    split.variant(hosts[0].server).request(split.old)
    agent.run("import", world.publish())
    outlast_retries(agent, database, split, agreed)
    verdict = rescan(agent, split)
    expect(verdict, "deferred unreachable", split.ds)
    assert f"({hosts[0].server.address}) did answer differs" in verdict["detail"]
    assert f"{answered:9}key {split.old.tag} " in agent.run("explain", split.name).stdout
    if refused == "DNSKEY":  # It is alive, and cannot be shown to validate.
        expect(rescan(agent, agreed), "deferred unreachable", agreed.ds)
    else:
        expect(rescan(agent, agreed), "update", agreed.wanted)


def test_dissenter_that_stops_answering_is_not_passed_over(world, agent, database):
    host = world.scripted(answering_last("CDS", "DNSKEY"))
    child = world.child(hosts=[world.nsd, host]).secure().roll()
    child.variant(host.server).request(child.old)
    agent.run("import", world.publish())
    outlast_retries(agent, database, child)
    host.server.script = refusing
    outlast_retries(agent, database, child)
    expect(rescan(agent, child), "deferred unreachable", child.ds)
