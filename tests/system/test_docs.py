"""The manual against the program."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_dns_operators_get_a_remedy_for_each_reason():
    reasons = re.findall(r'\[REASON_\w+\] = \{"([a-z-]+)"', (ROOT / "policy/verdict.c").read_text())
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/guides/dns-operators.md").read_text(), re.MULTILINE)
    assert reasons and sorted(re.findall("`(.*?)`", " ".join(first_cells))) == sorted(reasons)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("tests/*/README.md")]
    links = [(page, page.parent / path if path else page, anchor) for page in pages
             for path, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text())]
    assert len(links) > len(pages)
    assert not [link for link in links if not link[1].exists() or link[2] and link[2] not in anchors(link[1])]
