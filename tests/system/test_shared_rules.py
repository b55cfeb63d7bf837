"""Rules that exist both in C and in SQL. Each table of cases goes through both."""

import contextlib
import json
import re
from pathlib import Path

import pytest

from harness.following import StandingPrimary, apex, await_zone, follow, refresh
from harness.process import DEADLINE
from harness.stored import import_csv, sqlstates
from harness.transfer_in import ZONE

ROOT = Path(__file__).parents[2]
LABEL, DIGEST = "x" * 63, "AB" * 32


class OnlyC(str):
    """The stored form of a spelling that people may type, but that the SQL interface does not read."""


def same(*texts):
    return {text: text for text in texts}


def refused(*texts):
    return dict.fromkeys(texts)


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


# What is given, and what is then stored.
NAMES = {
    "A.Example": "a.example.", " a.example. ": "a.example.", "_a.0/25.example": "_a.0/25.example.",
    **same("xn--bcher-kva.example.", "-a-.example.", f"{LABEL}.example.", f"{LABEL}." * 3 + "x" * 61 + "."),
    **refused(".", ".a.example", "a..example", "a.example..", "a b.example", "a@b.example", "a\\.example\\",
              f"x{LABEL}.example", f"{LABEL}." * 3 + "x" * 62),
    "bücher.example": OnlyC("xn--bcher-kva.example."), "a\\+b.example": OnlyC("a\\043b.example."),
    "*.example": OnlyC("*.example."),
}
DS_RECORDS = {
    f"00001  013\t2 {'ab ' * 32}": f"1 13 2 {DIGEST}", "1 13 9 A B": "1 13 9 AB",
    f"000001 0013 0002 {DIGEST}": f"1 13 2 {DIGEST}",
    **same(f"0 1 1 {'AB' * 20}", f"65535 255 4 {'AB' * 48}", "1 13 0 00", f"1 13 255 {DIGEST * 2}"),
    **refused("0 0 0 00", f"1 0 2 {DIGEST}", f"65536 13 2 {DIGEST}", f"1 256 2 {DIGEST}", "1 13 256 AB",
              f"-1 13 2 {DIGEST}", f"{'9' * 30} 13 2 {DIGEST}", f"1 13 {'9' * 30} AB", "1 13 2",
              f"1 13 1 {DIGEST}", f"1 13 2 {DIGEST}AB", f"1 13 4 {DIGEST}", "1 13 9 ABC", "1 13 9 AG",
              f"1 13 9 {DIGEST * 2}AB"),
    f"1 ECDSAP256SHA256 SHA-256 {DIGEST}": OnlyC(f"1 13 2 {DIGEST}"),
}
GLUE = {
    "2001:DB8:0:0:1:0:0:1": "2001:db8::1:0:0:1", "0:0:0:0:0:ffff:c000:201": "::ffff:192.0.2.1",
    "::c000:201": "::192.0.2.1", "2001:db8::1:1:1:1:1": "2001:db8:0:1:1:1:1:1",
    **same("192.0.2.1", "::", "::1", "::2", "::100"),
    **refused("192.0.2", "192.0.2.256", "192.0.2.010", "192.0.2.1.", "1:2", "1::2::3", "::ffff:192.0.2"),
}
STATUSES = {
    "CLIENTHOLD": "clientHold", "redemptionperiod": "redemptionPeriod", "OK": "ok",
    **same("Court-Order_2", "x" * 64), **refused("x" * 65, "a=b", "gesperrt!", "für"),
}
REGISTRARS = {
    **same("r", "A b", "o'neil, \"inc\"", "ü" * 64, "a\u00a0b"),
    **refused("x" * 65, " a", "a ", "a\tb", "a\nb", "a\x7fb", "a\x85b", "a\u2028b", "a\u2029b"),
}
ENDPOINTS = {
    "Notify.Example:053": "notify.example.:53", **same("a.example.:65535", "1.example.:1"),
    **refused("a.example", "a.example:", ":53", "a.example:0", "a.example:65536", "a.example:x", "a b:53",
              "192.0.2.1:53", "[::1]:53", ".:53"),
}
ADDRESSES = {
    **same("NOC@X.example", "a@localhost", "a.b+c@x-1.example", "#$&'*+-/=^_`{}~@x.example",
           "a@bücher.example", "a@例え.example", f"x{LABEL}@{LABEL}.{LABEL}.{'x' * 61}"),
    **refused("a", "a@", "@x.example", "a@b@x.example", ".a@x.example", "a.@x.example", "a..b@x.example",
              "a%b@x.example", "a!b@x.example", "a|b@x.example", "a?b@x.example", "ü@x.example",
              '"a"@x.example', "a b@x.example", "<a@x.example>", "a@x.example,b@x.example", "a@x.example\n",
              "a@x.example\u00a0", "a@x.example.", "a@.example", "a@x..example", "a@x_y.example",
              "a@ü_y.example", "a@[192.0.2.1]", f"xx{LABEL}@x.example", f"{'x.' * 32}x@x.example",
              f"a@x{LABEL}.example", f"x{LABEL}@{LABEL}.{LABEL}.{'x' * 62}"),
}


@pytest.fixture
def registry(agent, database):
    """The database with its schema and the delegation z.test, for statements that name no schema."""
    agent.run("status")
    database.conninfo += " options='-c search_path=cdsagent'"
    database.sql("SELECT put_delegation('z.test', '{ns.z.test}')")
    return database


def stored_by_sql(database, cases, call, query):
    """For each case, what `query` finds after `call`, or None if the call refuses it as a bad value."""
    def outcome(text):
        [state] = sqlstates(database, [f"SELECT {call.replace('$1', quoted(text))}"]).values()
        assert state in ("00000", "22023"), text
        return database.sql(query)[0] if state == "00000" else None
    return {text: outcome(text) for text in cases}


def stored_by_c(database, cases, start, query):
    """The same for a command, which `start` runs. A value that C passes must not then be refused by SQL."""
    def outcome(text):
        run = start(text)
        status = run.process.wait(DEADLINE)
        assert "' is not" not in run.stderr, "only SQL quotes a value so"
        return database.sql(query)[0] if status == 0 else None
    return {text: outcome(text) for text in cases}


def assert_both_store(database, cases, start, call, query):
    assert stored_by_c(database, cases, start, query) == cases
    assert stored_by_sql(database, cases, call, query) == {
        text: None if isinstance(stored, OnlyC) else stored for text, stored in cases.items()}


def importing(agent, template):
    """An import, since SQL takes what it brings without checking it again."""
    def start(text):
        (agent.folder / "case").write_text(template.replace("$1", text) + "\n")
        return agent.start("import", agent.folder / "case")
    return start


def test_names(agent, registry):
    assert_both_store(registry, NAMES, importing(agent, "domain,ns\n$1,ns.z.test"),
                      "put_delegation($1, '{ns.z.test}')",
                      "WITH new AS (SELECT name FROM delegation WHERE name <> 'z.test.') "
                      "SELECT name FROM new WHERE remove_delegation(name)")


def test_ds_records(agent, registry):
    zone = "test. 60 SOA a. b. 1 1 1 1 1\nz.test. NS ns.z.test.\nz.test. DS $1"
    # Without this, a set that was replaced a moment ago would be taken for the file's lag.
    query = "UPDATE delegation SET superseded = '{}' RETURNING ds[1]"
    assert_both_store(registry, DS_RECORDS, importing(agent, zone), "set_ds('z.test', ARRAY[$1])", query)


def test_glue(agent, registry):
    assert_both_store(registry, GLUE, importing(agent, "domain,ns\nz.test,ns.z.test $1"),
                      "put_delegation('z.test', '{ns.z.test}', ARRAY['ns.z.test ' || $1])",
                      "SELECT split_part(glue[1], ' ', 2) FROM delegation")


def test_statuses(agent, registry):
    assert_both_store(registry, STATUSES, importing(agent, "domain,status\nz.test,$1"),
                      "set_statuses('z.test', ARRAY[$1])", "SELECT statuses[1] FROM delegation")


def test_lists_of_epp_statuses_are_equal(registry):
    in_c = re.search(r"field_epp_statuses\[\] = {(.*?)}", (ROOT / "registry/fields.c").read_text(), re.DOTALL)
    in_c = re.findall(r'"(\w+)"', in_c[1])
    first_grace = in_c.index("ok") + 1
    assert sorted(registry.sql("SELECT unnest(epp_statuses())")) == sorted(in_c[:first_grace])
    assert sorted(registry.sql("SELECT unnest(grace_statuses())")) == sorted(in_c[first_grace:])


def test_registrar_ids(agent, registry):
    assert_both_store(registry, REGISTRARS, lambda text: agent.start("set", "z.test", "--registrar", text),
                      "set_registrar('z.test', $1)", "SELECT registrar FROM delegation")


def test_notify_endpoints(agent, registry):
    assert_both_store(registry, ENDPOINTS,
                      lambda text: agent.start("registrar", "set", "one", "--notify-endpoint", text),
                      "put_registrar('one', notify_endpoint => $1)", "SELECT notify_endpoint FROM registrar")


def test_mail_addresses(agent, registry):
    assert_both_store(registry, ADDRESSES, lambda text: agent.start("set", "z.test", "--tech", text),
                      "set_contacts('z.test', $1, NULL)", "SELECT tech FROM delegation")


def test_every_address_that_is_stored_can_be_sent_to(agent, registry, smtp):
    agent.run("run", "--once")
    addresses = list(filter(None, ADDRESSES.values()))
    for number, address in enumerate(addresses):
        registry.sql(f"SELECT set_contacts('z.test', {quoted(address)}, NULL), "
                     f"set_ds('z.test', '{{{number} 13 2 {DIGEST}}}')")
    agent.run("run", "--once")
    assert sorted(smtp.take()) == sorted(
        local + "@" + host.encode("idna").decode() for local, host in (a.split("@") for a in addresses))


def test_values_that_an_earlier_release_accepted_stop_no_update(agent, registry):
    old, registrar = "a%b@x.example", "a\u2028b"
    registry.sql(f"INSERT INTO registrar VALUES ('{registrar}'); INSERT INTO mailbox VALUES ('{old}', true);"
                 f"UPDATE delegation SET tech = '{old}', registrant = 'ü@x.example'")
    agent.run("set", "z.test", "--automation", "off")
    registry.sql(f"SELECT set_contacts('z.test', '{old}', 'b@x.example'), set_opt_out('{old}', false), "
                 f"set_registrar('z.test', '{registrar}')")
    log = import_csv(agent, "domain,status,tech", f"z.test,own,{old}").stderr
    assert f'registry.csv:2: "{old}" is ignored' in log
    assert registry.sql("SELECT automation, statuses, tech, registrant, (SELECT count(*) FROM opt_outs) "
                        "FROM delegation") == [f"f|{{own}}|{old}|b@x.example|0"]


def test_agent_domains(world, agent, registry):
    host = world.scripted()
    child = world.child("own", [host])
    world.publish()
    allowed = {host.name: True, f"a.b.{host.name}": True, f"a\\046b.{host.name}": True,
               f"a{host.name}": False, f"a\\046{host.name}": False, host.name.split(".", 1)[1]: False,
               f"{host.name}example.": False, child.name: False}
    # The parent names no endpoint, so the command fails later if the agent domain is allowed.
    assert {domain: "the agent domain" not in agent.run(
        "notify", child.name, "--agent-domain", domain, status=1).stderr for domain in allowed} == allowed
    assert {domain: registry.sql(f"SELECT allowed_agent('{domain}', '{{{host.name},.}}')") == [domain]
            for domain in allowed} == allowed


@pytest.mark.parametrize("octet", ["x", "\\046"])
@pytest.mark.parametrize("size", [255, 256])
def test_length_of_a_report_name(world, agent, registry, size, octet):
    label, fits = octet * (size - 221), size <= 255
    domain = f"{label}.{LABEL}.{LABEL}.{'x' * 61}.example."
    world.publish()
    registry.sql("INSERT INTO message (receiver, audience, recipient, name, event) "
                 f"""VALUES ('report', 'report', '{domain}', 'z.test.', '{{"reason": "locked"}}')""")
    assert ("over 255 octets" not in agent.run("run", "--once").stderr) == fits
    assert registry.sql(f"SELECT report_fits('z.test.', '{domain}'), count(*) FROM message") == [
        "t|0" if fits else "f|0"]


DS = f"1 13 2 {DIGEST}"
# The records of a zone, and its delegations with their name servers, glue, DS records and DS TTL. Names are
# relative to the zone. A followed zone goes through these in turn, so each is also a change to the last.
ZONES = [
    (["a NS ns.a", "A NS NS.B", "ns.a A 192.0.2.1", "ns.a AAAA 2001:db8::1", "b NS ns.b", "ns.b A 192.0.2.2"],
     {"a": ["ns.a", "ns.b", "ns.a 192.0.2.1", "ns.a 2001:db8::1", "ns.b 192.0.2.2"],
      "b": ["ns.b", "ns.b 192.0.2.2"]}),
    (["a NS ns.a", f"a DS {DS}", "x.a NS ns.a", f"x.a DS {DS}", f"lone DS {DS}", "b.c NS @", "@ A 192.0.2.3"],
     {"a": ["ns.a", DS, "60"], "b.c": ["@", "@ 192.0.2.3"]}),
    (["x.a NS ns.a", f"x.a DS {DS}", "c NS ns.a", "b.c NS ns.a", "ns.a A 192.0.2.1", "ns.a TXT text"],
     {"x.a": ["ns.a", "ns.a 192.0.2.1", DS, "60"], "c": ["ns.a", "ns.a 192.0.2.1"]}),
    (["x.a NS ns.a", "c NS ns.a", "c NS a", "ns.a A 192.0.2.1", "a A 192.0.2.4", "a DNAME new.test."],
     {"c": ["a", "ns.a", "a 192.0.2.4"]}),
    (["a NS ns.a", "c NS ns.a", "c NS ns.x.a", "ns.a A 192.0.2.1", "ns.x.a A 192.0.2.5", "a DNAME new.test.",
      "x.a DNAME new.test."],
     {"a": ["ns.a", "ns.a 192.0.2.1"], "c": ["ns.a", "ns.x.a", "ns.a 192.0.2.1", "ns.x.a 192.0.2.5"]}),
    (["a NS ns.a", "c NS ns.a", "ns.a A 192.0.2.1", "@ DNAME new.test."], {}),
    (["a NS ns.a", r"x\.a NS ns.a", "x-a NS ns.a", "x/a NS ns.a", "* NS ns.a", "*.b A 192.0.2.6",
      "b NS ns.b"],
     {"a": ["ns.a"], r"x\046a": ["ns.a"], "x-a": ["ns.a"], "x/a": ["ns.a"], "*": ["ns.a"], "b": ["ns.b"]}),
]


def full_record(text):
    def absolute(name):
        return ZONE if name == "@" else f"{name}.{ZONE}"
    owner, rdtype, data = text.split(None, 2)
    return f"{absolute(owner)} 60 IN {rdtype} {absolute(data) if rdtype == 'NS' else data}"


def relative_delegations(database):
    rows = database.sql("SELECT json_build_array(name, hosts || glue || ds || ARRAY(SELECT normal_ttl::text "
                        f"WHERE ds <> '{{}}')) FROM cdsagent.delegation WHERE parent = '{ZONE}'")
    return dict(json.loads(row.replace(f".{ZONE}", "").replace(ZONE, "@")) for row in rows)


@pytest.mark.parametrize("way", ["file", "axfr", "followed"])
def test_delegations_of_a_zone(agent, database, folder, way):
    """C finds them in a zone that is imported, and SQL in one that is followed."""
    with contextlib.closing(StandingPrimary(folder, "127.53.8.1", apex(ZONE))) as primary:
        if way == "followed":
            follow(agent, "parent", ZONE, primary)
            agent.run("pause")
            agent.daemon()
            await_zone(database, ZONE, primary_serial=1)
        for serial, (records, expected) in enumerate(ZONES, 2):
            primary.records = [*apex(ZONE, serial=serial), *map(full_record, records)]
            if way == "followed":
                assert refresh(database, ZONE)["error"] is None
            elif way == "axfr":
                agent.run("import", f"axfr://{primary.address}/{ZONE}", "--key", primary.key_file, "--force")
            else:
                (folder / "zone").write_text("\n".join([*primary.records, ""]))
                agent.run("import", folder / "zone", "--force")
            assert relative_delegations(database) == expected, records
