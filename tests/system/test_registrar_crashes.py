"""A registrar's agent loses replies and is killed, and still makes each change once and puts locks back."""

from harness.agent import expect
from harness.process import until
from harness.registrar import changes, rolling, rolling_apart
from harness.relay import LOCK, Hold, answering, lose_command, lose_reply
from harness.stored import rescan

pytest_plugins = ["harness.registrar_fixtures"]


def assert_made_once(nic, child):
    assert (nic.ds(child), nic.statuses(child)) == (child.wanted, [LOCK])
    assert changes(nic.database, child) == ["update automation"]


def test_after_a_loss_it_asks_before_it_sends_again(world, agent, nic, hook):
    cases = [(kind, loss) for kind in ("lift", "change", "restore") for loss in (lose_command, lose_reply)]
    children = rolling_apart(world, *(f"{kind}-{loss.__name__[5:]}" for kind, loss in cases))
    # A registry for each, so that their pauses before reconnecting pass together.
    for child, (kind, loss) in zip(children, cases):
        nic.apart(child)
        nic.on(kind, loss, child)
    nic.enrol(statuses=dict.fromkeys(children, [LOCK]))
    agent.daemon(retry_schedule="1s")
    until(lambda: len(hook.calls("done")) == len(children), "every change")
    for child, (kind, loss) in zip(children, cases):
        until(lambda: nic.statuses(child) == [LOCK], "the lock")
        assert_made_once(nic, child)
        story = nic.story(child).split()
        assert story[story.index(kind) + 1] == "info"
        assert story.count("change") == 1 + ((kind, loss) == ("change", lose_command)), story


def test_the_next_run_puts_the_lock_back_wherever_an_agent_is_killed(world, agent, nic):
    cases = [(kind, forwarded) for kind in ("lift", "change", "restore") for forwarded in (False, True)]
    children = rolling_apart(world, *(f"{kind}-{int(forwarded)}" for kind, forwarded in cases))
    holds = []
    for child, (kind, forwarded) in zip(children, cases):
        nic.apart(child)
        holds.append(nic.on(kind, Hold(forwarded), child))
    nic.enrol(statuses=dict.fromkeys(children, [LOCK]))
    daemon = agent.daemon()
    for hold in holds:
        hold.wait()
    daemon.kill()
    assert [nic.statuses(child) for child in children] == [[LOCK], [], [], [], [], [LOCK]]
    nic.await_no_agent()

    nic.forget()
    agent.run("pause")
    agent.run("run", "--once")
    assert [nic.statuses(child) for child in children] == [[LOCK]] * 6
    assert [len(changes(nic.database, child)) for child in children] == [0, 0, 0, 1, 1, 1]
    assert {nic.story(child).split()[0] for child in children} == {"info"}
    assert nic.seen("change") == []

    agent.run("resume")
    agent.run("run", "--once")
    for child in children:
        assert_made_once(nic, child)
    assert len(nic.seen("change")) == 3


def test_a_lock_is_seen_to_until_it_is_back_for_good(world, agent, nic):
    late, refused, unseen = children = rolling(world, "late", "refused", "unseen")
    nic.enrol(statuses=dict.fromkeys(children, [LOCK]))
    nic.on("lift", lose_command, late)
    nic.always("restore", answering(2400), refused)

    def go_dark(exchange):
        nic.always("info", answering(2400), unseen)
        lose_reply(exchange)

    nic.on("lift", go_dark, unseen)
    errors = [line for line in agent.run("run", "--once").stderr.splitlines() if "error" in line]
    for child in (refused, unseen):
        assert nic.statuses(child) == [] and any(f"{child.name}: {LOCK}" in line for line in errors)
    assert nic.ds(refused) == refused.wanted

    # The lost command arrives after a second try has gone well.
    expect(rescan(agent, late), "update", late.wanted)
    nic.at_registry(f"set_statuses('{late.name}', '{{}}')")
    nic.mend()
    agent.run("run", "--once", dry_run="yes")
    assert [nic.statuses(child) for child in children] == [[LOCK]] * 3
    assert [len(changes(nic.database, child)) for child in children] == [1, 1, 0]
