"""Parent zone files in the forms in which they really come."""

import codecs
import gzip
import random
import subprocess

import pytest

from harness.agent import summary
from harness.process import DEADLINE, tool
from harness.world import Host
from harness.zones import Key

SOA = "@ 3600 IN SOA ns.nic.example. hostmaster.example. 1 7200 900 1209600 3600\n"
DIGEST = "AB" * 32


class Sample:
    """A parent whose verdicts go wrong if a single NS, DS or glue record is misread."""

    def __init__(self, world, agent):
        self.agent, self.path = agent, agent.folder / "sample.zone"
        self.rolling = world.child("rolling").secure().roll()
        self.lagging = world.child("lagging").secure().roll()
        self.lagging.variant(world.knot.server).request(self.lagging.old)
        self.lagging.ds += self.lagging.ds_of(Key())
        # The child gives its host another address, so only the glue leads to the server that disagrees.
        host = Host("ns.glued.example.", [world.nsd.server], glue=[world.knot.server])
        self.glued = world.child("glued", [host]).secure().roll()
        self.glued.variant(world.knot.server).request(self.glued.old)
        self.signed = world.publish()
        self.lines = [line for line in self.signed.read_text().splitlines()
                      if line.split()[3] in ("SOA", "NS", "DS", "A")]

    def text(self, form="{0} {1} {2} {3} {4}"):
        """The records, each with its owner, TTL, class, type and data put into `form`."""
        return "".join(form.format(*line.split(maxsplit=4)) + "\n" for line in self.lines)

    def check(self, content, *arguments, **options):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        self.check_run(self.agent.run("scan", "--zone", self.path, "--json", *arguments, **options))

    def check_run(self, run):
        assert sorted((each["domain"], summary(each), sorted(each["ds"])) for each in run.lines) == [
            (self.glued.name, "rejected inconsistent-nameservers", self.glued.ds),
            (self.lagging.name, "rejected inconsistent-nameservers", sorted(self.lagging.ds)),
            (self.rolling.name, "update", self.rolling.wanted)]


@pytest.fixture
def sample(world, agent):
    return Sample(world, agent)


@pytest.mark.parametrize("style", ["relative", "full"])
def test_signed_zone_from_bind(sample, style):
    sample.check(tool("named-compilezone", "-q", "-i", "none", "-s", style, "-o", "-", "example.",
                      sample.signed))


@pytest.mark.parametrize("style", ["+nomultiline", "+multiline", "+unknownformat"])
def test_transfer_printed_by_dig(world, sample, style):
    sample.check(tool("dig", "-r", f"@{world.tree.registry.address}", "example.", "AXFR", style))


def test_records_in_any_order(sample):
    sample.lines.reverse()
    sample.check(sample.text())
    sample.lines *= 2
    random.Random(1).shuffle(sample.lines)
    sample.check(sample.text())


def test_ttl_and_class_in_any_arrangement(sample):
    for form in ("{0} {2} {1} {3} {4}", "{0} 1w2D3h4m5s {2} {3} {4}", "{0}\t{2}\t1H\t{3}\t{4}",
                 "{0} {3} {4}", "{0} {2} {3} {4}", "{0} {1} {3} ( ; data follows\n\t{4} )"):
        sample.check("$TTL 1d\n" + sample.text(form))


def test_any_letter_case(sample):
    sample.check("$TTL 1H\n" + sample.text().upper())
    sample.check("$ttl 1h\n$origin example.\n" + sample.text().lower())


def test_line_ends(sample):
    sample.check(sample.text().replace("\n", "\r\n"))
    sample.lines.sort(key=lambda line: " DS " in line)
    sample.check(sample.text().rstrip("\n"))


def test_byte_order_marks_and_utf16(sample):
    text = sample.text("{0} {1} {2} {3} {4} ; für 例 \N{KEY}\r")
    sample.check(codecs.BOM_UTF8 + text.encode())
    sample.check(codecs.BOM_UTF16_LE + text.encode("utf-16-le"))
    sample.check(codecs.BOM_UTF16_BE + text.encode("utf-16-be"))


def test_gzip(sample):
    data = sample.text().encode()
    sample.check(gzip.compress(data))
    sample.check(gzip.compress(data[:200]) + gzip.compress(data[200:]))
    sample.check(gzip.compress(sample.text().encode("utf-16")))


def test_comments_in_any_encoding(sample):
    comment = b"; " + "Müller (".encode("latin-1") + '表 "'.encode("shift_jis") + b" \xff\xfe \\\n"
    sample.check(comment + sample.text().encode().replace(b"\n", b" " + comment))


def test_types_that_do_not_matter(sample):
    sample.check('example. 60 IN TXT "a ; (quoted" "\\" rolling.example. NS x."\n'
                 "*._dsync.example. 60 IN DSYNC CDS NOTIFY 5359 scanner.example.\n"
                 "example. 60 IN TYPE65280 \\# 2 ABCD\n"
                 'www.example. 60 IN HTTPS 1 . alpn="h2,h3"\n'
                 "example. 60 IN ZONEMD ( 1 1 1\n  " + "00" * 48 + " )\n" + sample.text())


def test_relative_names_need_an_origin_from_somewhere(sample):
    relative = sample.text().replace(".example. ", " ").replace("example. 3600", "@ 3600")
    sample.check("$ORIGIN example.\n" + relative)
    sample.check(relative, "--origin", "example")
    assert "origin" in sample.agent.run("scan", "--zone", sample.path, status=1).stderr.lower()


def test_include(sample, folder):
    """RFC 1035 section 5.1: an included file may have its own origin, which ends with it."""
    included = [line for line in sample.lines if line.startswith("rolling.")]
    sample.lines = [line for line in sample.lines if line not in included]
    (folder / "one child").write_text("".join(f"@ {line.split(maxsplit=1)[1]}\n" for line in included))
    sample.check('$ORIGIN example.\n$INCLUDE "one child" rolling ; a comment\n'
                 + sample.text().replace("lagging.example.", "lagging"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_standard_input(sample, agent, pack):
    run = agent.start("scan", "--zone", "-", "--json", popen={"stdin": subprocess.PIPE})
    run.process.communicate(pack(sample.text().encode()))
    sample.check_run(run.finish())


def test_only_delegations_of_the_apex_are_scanned(world, agent):
    host = world.scripted()
    zone_file = agent.folder / "sample.zone"
    zone_file.write_text(f"$ORIGIN example.\n{SOA}@ NS {host.name}\nplain A 127.53.2.1\n"
                         f"deep.co NS {host.name}\nhidden.deep.co NS {host.name}\n")
    world.publish()
    assert list(agent.scan(zone_file)) == ["deep.co.example."]


def test_names_choose_delegations_from_the_file(sample, agent):
    assert list(agent.scan(sample.signed, "rolling.example")) == ["rolling.example."]
    assert "absent.example" in agent.run("scan", "--zone", sample.signed, "absent.example", status=1).stderr


BAD_LINES = {
    "DS digest not hex": f"bad DS 12345 13 2 {DIGEST[:-1]}G",
    "DS digest odd": f"bad DS 12345 13 2 {DIGEST[:-1]}",
    "DS digest short": f"bad DS 12345 13 2 {DIGEST[:-2]}",
    "DS digest missing": "bad DS 12345 13 2",
    "DS tag too large": f"bad DS 65536 13 2 {DIGEST}",
    "DS algorithm too large": f"bad DS 12345 269 2 {DIGEST}",
    "DS behind a bad TTL": f"bad 1x IN DS 12345 13 2 {DIGEST}",
    "DS behind a bad class": f"bad 60 IM DS 12345 13 2 {DIGEST}",
    "DS without its type": f"bad 60 IN 12345 13 2 {DIGEST}",
    "NS without a host": "bad NS",
    "NS with two hosts": "bad NS a.example. b.example.",
    "NS with a bad host": "bad NS a..example.",
    "NS with a bad owner": "x" * 64 + " NS a.example.",
    "A": "ns.bad A 127.53.2.256",
    "AAAA": "ns.bad AAAA fd53:::1",
    "open parenthesis": 'bad TXT ( "swallows the rest"',
    "missing include": "$INCLUDE absent.zone",
    "endless include": "$INCLUDE bad.zone",
}


def test_bad_line_stops_the_scan_before_it_starts(world, agent, folder):
    server = world.server()
    good = f"$ORIGIN example.\n{SOA}; a comment\ngood NS (\n ns.good )\nns.good A {server.address}\n"
    wrong = {}
    for fault, line in BAD_LINES.items():
        (folder / "bad.zone").write_text(f"{good}{line}\nbad NS ns.good\n" if "endless" not in fault
                                         else "\n" * 6 + line + "\n")
        run = agent.start("scan", "--zone", "bad.zone", "--json", resolver=server.address, timeout="100ms")
        if (run.process.wait(DEADLINE), run.stdout) != (1, "") or "bad.zone:7: " not in run.stderr:
            wrong[fault] = run.process.returncode, run.stderr
    assert wrong == {}
    assert server.requests == []


def test_bad_line_in_an_included_file_is_located(agent, folder):
    (folder / "main.zone").write_text(f"$ORIGIN example.\n{SOA}$INCLUDE part.zone\n")
    (folder / "part.zone").write_text("a NS ns1.example.net.\r\na DS 1 13 2\r\n", encoding="utf-16")
    assert "part.zone:2: " in agent.run("scan", "--zone", "main.zone", status=1).stderr


def test_gzip_file_cut_short_is_refused(world, agent, folder):
    host = world.scripted()
    world.crowd("d", 500, host)
    (folder / "cut.gz").write_bytes(gzip.compress(world.publish().read_bytes())[:-8])
    assert "cut.gz" in agent.run("scan", "--zone", "cut.gz", status=1).stderr
    assert host.server.requests == []


@pytest.mark.parametrize("content", [None, b"", b"; Transfer failed.\n", bytes(range(256))],
                         ids=["absent", "empty", "failed transfer", "binary"])
def test_file_that_holds_no_zone_is_refused(agent, folder, content):
    if content is not None:
        (folder / "none.zone").write_bytes(content)
    run = agent.run("scan", "--zone", "none.zone", status=1)
    assert run.stdout == "" and "none.zone" in run.stderr
