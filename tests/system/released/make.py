"""Has a released program fill a database, and adds the dump and the program's answers to this folder.

    CDSAGENT=/usr/bin/cdsagent /usr/bin/python3 -m pytest tests/system/released/make.py

The files are named for the schema version. Those of an earlier release are never made again.
"""

import json
import re
import time

import dns.rcode

from harness import namespace
from harness.epp_commands import (POLL, ack, create, delete, ds_data, flag, key_data, secdns, statuses,
                                  transfer, update)
from harness.epp_groups import AWARE, allocate
from harness.postgres import program
from harness.primaries import KnotPrimary
from harness.process import tool, until
from harness.registrar import CLIENT_ID
from harness.relay import LOCK, Hold
from harness.released import (FOLDER, FOLLOWED, GROUP, PRIMARY, ask_commands, ask_daemon, ask_sql, configure,
                              following, named_child)
from harness.scripted import honest
from harness.serving import FileBind, zone_text
from harness.stored import age_streaks, array, import_csv, refusing, rescan
from harness.alerts import REGISTRANT, TECH
from harness.web import import_assessments
from harness.world import PARENT, Host
from harness.zones import DAY, Key

pytest_plugins = ["harness.registrar_fixtures"]

ROLES = """-- Written by cdsagent with schema version {}, and dumped by make.py.

DO $$
DECLARE
    role text;
BEGIN
    FOR role IN SELECT unnest('{{cdsagent_agent,cdsagent_registry,cdsagent_reader}}'::text[])
                EXCEPT SELECT rolname FROM pg_roles LOOP
        EXECUTE format('CREATE ROLE %I NOLOGIN', role);
    END LOOP;
END $$;
"""


def made_up(tag, algorithm=13, digest_type=2):
    return f"{tag} {algorithm} {digest_type} {'AB' * 32}"


def add_changes(world):
    named_child(world, "rolled", ds="a", keys="ab", request="b")
    named_child(world, "replayed", ds="a", keys="ab", request="ab")
    named_child(world, "rehearsed", ds="a", keys="ab", request="b")
    for label in ("off", "locked", "self-served"):
        named_child(world, label, ds="a", keys="ab", request="b")
    named_child(world, "suspended", ds="a", keys="a", request="a")
    for label in ("booted", "irremovable"):
        world.child(label).roll().announce()
    world.child("patient").roll()
    world.child("deleted").secure().zone.request_deletion()
    world.child("nsec3").secure(8).roll(8).zone.nsec3 = True
    world.child("unsigned")
    for label in ("manual", "departed", "conflict"):
        world.child(label).secure().roll()
    synced = world.child("synced").secure()
    synced.zone.request(synced.old)


def add_refusals(world):
    world.child("broken").secure().zone.keys = [Key()]
    world.child("lame", [world.nsd, world.scripted(refusing)]).secure().roll()
    world.child("dark", [world.scripted(refusing)]).secure()
    world.child("unvouched").roll()
    world.child("waiting").roll()
    world.child("weak").secure().roll(5)
    world.child("breaking").secure().zone.request(Key())
    world.child("crowded").secure().zone.set("crowded.example.", "CDS", map(made_up, range(33)))
    world.child("malformed").secure().zone.set("malformed.example.", "CDS", ["0 0 0 00", made_up(1)])
    split = world.child("split").secure().roll()
    split.variant(world.knot.server).request(split.old)
    types = world.child("types").secure().roll()
    types.zone.set(types.name, "CDNSKEY", [types.old])
    forged = world.child("forged").secure().roll()
    forged.zone.keys = [forged.new]


def fail_signals(request):
    reply = request.empty_answer()
    reply.set_rcode(dns.rcode.SERVFAIL)
    return request.send(reply) if request.type in ("CDS", "CDNSKEY") else honest(request)


def add_cases_whose_rules_changed(world):
    world.child("expiring").roll().announce().zone.inception = int(time.time()) - 14 * DAY + 900
    world.child("held").roll().announce()
    unshared = world.child("unshared").roll().announce()
    for server in (world.nsd.server, world.knot.server):
        zone, zsk = unshared.variant(server), Key(flags=256)
        zone.keys.append(zsk)
        zone.signers["SOA"] = [zsk]
    alive = world.child("alive", [world.nsd, world.scripted(fail_signals)]).secure()
    alive.variant(alive.hosts[1].server)
    alive.roll()
    world.child("passed", [world.nsd, world.scripted(refusing)]).secure().roll()
    kept = world.child("kept-sha1").secure(5).roll()
    kept.zone.request(kept.old, kept.new)
    world.child("unknown-algorithm").secure().ds = [made_up(1, algorithm=200)]
    world.child("unknown-digest").secure().ds = [made_up(1, digest_type=200)]
    host = Host("ns.glued.example.", [world.nsd.server, world.knot.server], glue=[world.nsd.server])
    glued = world.child("glued", [host, world.nsd]).secure().roll()
    glued.zone.keys = [glued.new]


def enrol(world, agent, epp):
    for registrar in ("alpha", "beta"):
        epp.enrol(registrar)
    agent.run("import", world.publish())
    agent.run("set", *(child.name for child in world.children), "--registrar", "alpha", "--tech", TECH,
              "--registrant", REGISTRANT)
    agent.run("registrar", "set", "gamma", "--automates", "yes", "--notify-endpoint", "notify.example.net:53")
    agent.run("registrar", "set", "delta", "--can-remove-ds", "no")
    for label, *options in (("off", "--automation", "off"), ("held", "--add-status", "serverHold"),
                            ("locked", "--add-status", "serverTransferProhibited"),
                            ("self-served", "--registrar", "gamma"), ("irremovable", "--registrar", "delta"),
                            ("broken", "--registrar", "beta")):
        agent.run("set", f"{label}.example", *options)
    agent.run("contact", "set", "quiet@home.example", "--mail", "off")


def scan(world, agent, database, child):
    """`lame` is left in the middle of its retries, and `waiting` in the middle of its wait."""
    rescan(agent, child["rehearsed"], dry_run="yes")
    apart = ("rehearsed", "lame", "waiting", "patient", "conflict")
    agent.run("rescan", *(each.name for label, each in child.items() if label not in apart), "--wait")
    rescan(agent, child["patient"], bootstrap_delay="1d")
    age_streaks(database, 2 * DAY)
    for label in ("alive", "passed", "lame"):
        rescan(agent, child[label])
    for label in ("patient", "waiting"):
        rescan(agent, child[label], bootstrap_delay="1d")
    replayed = child["replayed"].zone
    replayed.request(replayed.keys[0])
    replayed.inception = int(time.time()) - 5 * DAY
    world.publish()
    rescan(agent, child["replayed"])


def change_by_hand(world, agent, database, child):
    manual = child["manual"]
    agent.run("ds", "set", manual.name, *manual.ds_of(manual.old, manual.new))
    agent.run("ds", "rollback", manual.name)
    database.sql(f"SELECT cdsagent.set_ds('{manual.name}', {array([made_up(7)])})")
    import_csv(agent, "domain,ds", f"{manual.name},{made_up(8)}")
    agent.run("ds", "remove", "suspended.example")
    rescan(agent, child["suspended"])
    world.remove(child["departed"])
    agent.run("import", world.publish())


def meet_a_conflict(world, agent, child):
    primary = KnotPrimary(agent.folder / "primary", "127.53.8.141", PARENT, world.zone_file.read_text())
    primary.set_by_hand(child["conflict"].name, [made_up(9)])
    rescan(agent, child["conflict"], **primary.settings)
    until(lambda: agent.run("rescan", "unsigned.example", "--wait", **primary.settings)
          and agent.json("status")["conflicts"], "the conflict")
    primary.stop()


def register(agent, database, epp):
    def zone(serial, *labels):
        return zone_text([line for label in labels for line in (
            f"{label} NS ns1.example.net.", f"{label} 7200 DS {made_up(len(label))}")], serial)

    def await_delegation(label):
        until(lambda: database.sql(f"SELECT 1 FROM cdsagent.delegations WHERE domain = '{label}.{FOLLOWED}'")
              and not database.sql("SELECT 1 FROM cdsagent.unserved"), label)

    primary = FileBind(agent.folder / "followed", PRIMARY, {FOLLOWED: zone(1, "one", "late")})
    epp.start(**following())
    await_delegation("one")
    primary.change(FOLLOWED, zone(2, "one", "late", "second"))
    await_delegation("second")
    alpha, beta = epp.wire("alpha"), epp.wire("beta")
    allocate(epp.wire("alpha", AWARE), *(name.removesuffix(".") for name in GROUP))
    for name in ("moving.org", "dropped.org"):
        alpha(create(name, password="Secret-17x"))
        alpha(update(name, extension=secdns(add=ds_data(made_up(10)))))
    alpha(delete("dropped.org"))
    beta(transfer("request", "moving.org", "Secret-17x"), 1001)
    beta(create("keyed.org"))
    beta(update("keyed.org", add=statuses("clientUpdateProhibited"),
                extension=secdns(add=key_data(Key())) + flag("update", "false")))
    alpha(ack(alpha(POLL, 1301).attribute("epp:msgQ", "id")))
    primary.stop()
    epp.daemon.stop()


def act_as_registrar(world, agent, nic, role):
    """The agent is killed between its update and putting the lock back."""
    sent = named_child(world, "sent", ds="a", keys="ab", request="b")
    theirs = world.child("theirs").secure()
    world.publish()
    for child in (sent, theirs):
        nic.at_registry(f"put_delegation('{child.name}', {array(host.name for host in child.hosts)})",
                        f"set_registrar('{child.name}', '{CLIENT_ID}')",
                        f"set_ds('{child.name}', {array(child.ds)})")
    nic.at_registry(f"set_automation('{sent.name}', false)", f"set_statuses('{sent.name}', {array([LOCK])})")
    import_csv(agent, "domain,ns", *(f"{child.name},{world.nsd.name}" for child in (sent, theirs)))
    rescan(agent, theirs, **role)
    hold = nic.on("change", Hold(True), sent)
    run = agent.start("rescan", sent.name, "--wait", **role)
    hold.wait()
    run.kill()


def dump(database, version):
    """Without this machine's names, and without what an older psql or server would refuse."""
    database.sql("UPDATE cdsagent.agent SET host = 'agent.example';"
                 f"UPDATE cdsagent.outbox SET error = regexp_replace(error, '{namespace.SCRATCH}\\S*/', '')")
    text = tool(program("pg_dump"), "--schema=cdsagent", "--no-owner", database.conninfo)
    text = re.sub(r"(?m)^(\\(un)?restrict |SET transaction_timeout|--$|-- (Name|Data for|Dumped|Postgre))"
                  r".*\n", "", text)
    assert str(namespace.SCRATCH) not in text
    return ROLES.format(version) + re.sub(r"\n{3,}", "\n\n", text).rstrip() + "\n"


def as_lines(answers):
    """JSON with a row on each line."""
    parts = (f"{json.dumps(question)}: [\n" + ",\n".join(map(json.dumps, rows)) + "]"
             for question, rows in answers.items())
    return "{" + ",\n".join(parts) + "}\n"


def test_make(world, agent, database, epp, hook, smtp, request):
    configure(agent)
    usual = dict(agent.settings)
    nic = request.getfixturevalue("nic")
    role, agent.settings = agent.settings, usual
    version = agent.json("status")["schema"]
    path = FOLDER / f"schema-{version}.sql"
    assert not path.exists(), f"{path.name} is there already"

    add_changes(world)
    add_refusals(world)
    add_cases_whose_rules_changed(world)
    child = {each.name.partition(".")[0]: each for each in world.children}
    for label in ("rolled", "manual", "deleted"):
        hook.fail(child[label].name)
    enrol(world, agent, epp)
    scan(world, agent, database, child)
    meet_a_conflict(world, agent, child)
    smtp.answer = "451 Try again later"
    change_by_hand(world, agent, database, child)
    database.sql("UPDATE cdsagent.delegation SET low_until = now() WHERE name = 'nsec3.example.'")
    database.sql("SET search_path = cdsagent; SELECT restore_ttls(1)")
    agent.run("pause")
    register(agent, database, epp)
    agent.run("resume")
    import_assessments(agent, {"domain": "broken.example", "scoreScheme": "urn:example:v1", "scoreValue": 2},
                       {"registrar": "beta", "scoreValue": 9, "scoreIssuer": "assessor"})
    act_as_registrar(world, agent, nic, role)
    nic.await_no_agent()
    agent.run("pause")
    database.sql(f"SELECT cdsagent.set_ds('late.{FOLLOWED}', {array([made_up(11)])}),"
                 "cdsagent.put_delegation('unindexed.org', '{ns1.example.net}')")

    empty = {table for table in database.tables() if not database.sql(f"SELECT 1 FROM {table} LIMIT 1")}
    assert empty <= {"cdsagent.sweep_queue", "cdsagent.claimed_batch"}  # A small database soon empties these.
    text, written = dump(database, version), int(time.time())
    agent.settings.update(hook=None, smtp=None, mail_from=None)
    answers = {"written": [written], **ask_sql(database), **ask_commands(agent), **ask_daemon(agent)}
    path.write_text(text)
    path.with_suffix(".json").write_text(as_lines(answers))
