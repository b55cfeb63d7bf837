"""Zone files as other tools write them. Where BIND reads the form, its reading is the reference."""

import gzip

import pytest

from harness.agent import expect
from harness.process import tool

SOA = "SOA ns.nic.test. noc.nic.test. 1 7200 900 1209600 3600"
HEAD = f"$ORIGIN example.\n$TTL 3600\n@ {SOA}\n@ NS ns.nic.test.\n"
DS = f"12345 13 2 {'AB' * 32}"


def stored(database):
    return database.sql("SELECT name, hosts::text, glue::text, ds::text, normal_ttl::text "
                        "FROM cdsagent.delegation ORDER BY 1")


def compile_zone(folder, *options):
    tool("named-compilezone", "-q", "-i", "none", "-k", "ignore", *options, "example.", "zone", cwd=folder)


def random_generate(chance, number):
    def modifier():
        fields = [chance.randint(-300, 300), chance.randrange(12), chance.choice("doxXnN")]
        return chance.choice(["$", "$$$", r"\$$", r"\\$", *(
            "${%s}" % ",".join(map(str, fields[:count])) for count in (1, 2, 3, 3, 3, 3))])

    start = chance.choice([0, 9, 250, 4090, 2147483000])
    step = chance.choice(["", "/1", "/3", "/50"])
    head = chance.choice(["", "60", "IN", "1h IN", "IN 60"])
    return (f"$GENERATE {start}-{start + chance.randrange(20)}{step} {modifier()}x.g{number} {head} "
            f"NS h{modifier()}x.test.\n")


def test_generate_gives_what_bind_gives(agent, database, folder, chance):
    (folder / "zone").write_text(
        HEAD + "".join(random_generate(chance, number) for number in range(200)) +
        "last NS ns.last\n$GENERATE 8-12 d$ NS ns.d$\n$GENERATE 8-12/2 ns.d$ A 192.0.2.${100}\n"
        f'$GENERATE 8-12 d$ 600 DS "$ 13 2 ${{0,64,X}}"\n DS {DS}\n'
        '$GENERATE 8-9 ns.d$ AAAA "( 2001:db8::${0,4,x} )"\n$GENERATE 1-2 e$ NS "\\# 3 013$00"\n')
    compile_zone(folder, "-o", "expanded")
    added = agent.json("import", "expanded")["added"]
    by_bind = stored(database)
    assert added > 200 and agent.json("import", "zone")["unchanged"] == added
    assert stored(database) == by_bind


EXPORTS = {
    "windows": ";\n;  Database file example.dns for Default zone scope in zone example.\n;  Büro\n;\n\n"
               f"@    IN  {SOA}\n@    WINS\tL2 C900 (\n\t\t192.0.2.7 )\n"
               f"pc   [AGE:3700000]\t1200\tA\t192.0.2.8\na    NS\tns.a.example.\n     DS\t{DS}\n"
               "ns.a [AGE:3700001]\t1200\tA\t192.0.2.1\n",
    "cloudflare": f";;\n;; Domain:     example.\n;; SOA Record\nexample\t3600\tIN\t{SOA}\n\n;; A Records\n"
                  "ns.a.example.\t1\tIN\tA\t192.0.2.1 ; cf_tags=cf-proxied:false\n"
                  f"a.example.\t3600\tIN\tDS\t{DS}\na.example.\t1\tIN\tNS\tns.a.example.\n",
    "azure": f"; Exported zone file from Azure DNS\n$TTL 300\n$ORIGIN example\n@ 3600 IN {SOA}\n"
             f"a 60 IN NS ns.a.example.\n  3600 IN DS {DS}\nns.a 60 IN A 192.0.2.1\n"
             "www 60 AZURE ALIAS /subscriptions/1/resourceGroups/web\n",
    "cli53": f"$ORIGIN example.\n@\t86400\tAWS\tALIAS\tA lb.test. Z1 false\n@\t900\tIN\t{SOA}\n"
             f"a\t60\tIN\tNS\tns.a\na\t3600\tIN\tDS\t{DS}\n"
             'ns.a\t60\tIN\tA\t192.0.2.1 ; AWS routing="WEIGHTED" weight=1 identifier="one"\n',
}


@pytest.mark.parametrize("form", EXPORTS)
def test_export_is_read_with_or_without_an_origin(agent, database, folder, form):
    for encoding, options in (("utf-8", ()), ("cp1252", ("--origin", "example")), ("utf-16", ())):
        (folder / "zone").write_text(EXPORTS[form], encoding=encoding, newline="\r\n")
        assert "warning" not in agent.run("import", "zone", *options).stderr
        assert stored(database) == [
            f'a.example.|{{ns.a.example.}}|{{"ns.a.example. 192.0.2.1"}}|{{"{DS}"}}|3600']


def test_misspelt_ds_changes_nothing(agent, database, folder):
    (folder / "zone").write_text(f"{HEAD}a NS ns.test.\na DS {DS}\nwww NEW 1\n")
    assert "zone:7: skipped a record of www.example." in agent.run("import", "zone").stderr
    before = stored(database)
    (folder / "zone").write_text(f"{HEAD}a SD {DS}\nb NS ns.test.\na NS ns.test.\n")
    for command in (("import",), ("scan", "--zone")):
        assert 'zone:5: "SD" is not a known record type' in agent.run(*command, "zone", status=1).stderr
    assert stored(database) == before


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_raw_file_is_refused_with_a_command_that_converts_it(agent, database, folder, pack):
    (folder / "zone").write_text(f"{HEAD}a NS ns.test.\n")
    compile_zone(folder, "-F", "raw", "-o", "raw")
    (folder / "given").write_bytes(pack((folder / "raw").read_bytes()))
    for command in (("import",), ("scan", "--zone"), ("catalog", "show")):
        cause, advice = agent.run(*command, "given", status=1).stderr.split("convert it with")
        assert "raw format" in cause
    words = {"TEXT_FILE": "text", "ZONE": "example.", "FILE": "raw"}
    tool(*(words.get(word, word) for word in advice.split()), cwd=folder)
    assert agent.json("import", "text")["added"] == 1


def test_names_with_commas_are_stored_scanned_and_exported(world, agent, database, folder):
    host = r"n\,s.a\,b.example."
    child = world.child("rolling", [world.knot]).secure().roll()
    odd = world.scripted()
    zone_file = world.publish()
    zone_file.write_text(f"{zone_file.read_text()}{child.name} NS {host}\n"
                         f"{host} A {world.knot.server.address}\nc\\,d.example. NS {odd.name}\n")
    agent.run("import", zone_file)
    shown = agent.json("show", child.name)
    assert shown["glue"] == [rf"n\044s.a\044b.example. {world.knot.server.address}"]
    assert len(shown["name_servers"]) == 2
    expect(agent.json("rescan", child.name, "--wait"), "update", child.wanted)
    verdict = agent.json("rescan", r"c\,d.example", "--wait")
    assert (verdict["domain"], verdict["reason"]) == (r"c\044d.example.", "no-signal")
    assert odd.server.asked("CDS", "c,d.example.")
    agent.run("ds", "set", r"c\,d.example", DS, "--force")
    assert rf"c\044d.example. 300 IN DS {DS}" in agent.run("export").stdout.splitlines()
