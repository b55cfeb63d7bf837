"""The manual against the program, and the links between its pages."""

import os
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"


def project_files():
    """Walks the tree without Git, which a source package lacks, and skips hidden and built files."""
    for folder, folders, names in os.walk(ROOT):
        folders[:] = [name for name in folders if not re.match(r"\.(?!ci$)|build$|__pycache__$", name)]
        yield from (Path(folder, name) for name in names)


def prose(page):
    """The page without its fenced code, where a comment would look like a heading."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """The anchors that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The targets of the page's links and images, but for those with a URL scheme."""
    return [target for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if not re.match(r"\w+:", target)]


def leads_somewhere(target, folder, page=None):
    path, _, anchor = target.partition("#")
    file = folder / path if path else page
    return file.exists() and (not anchor or anchor in anchors(file))


def test_dns_operators_get_a_remedy_for_each_reason():
    reasons = re.findall(r'\[REASON_\w+\] = \{"([a-z-]+)"', (ROOT / "policy/verdict.c").read_text())
    first_cells = re.findall(r"^\| (`.*?) \|", (DOCS / "guides/dns-operators.md").read_text(), re.MULTILINE)
    assert reasons and sorted(re.findall("`(.*?)`", " ".join(first_cells))) == sorted(reasons)


def test_links_lead_somewhere():
    pages = [file for file in project_files() if file.suffix == ".md"]
    found = [(page, target) for page in pages for target in links(page)]
    assert len(found) > len(pages)
    assert not [(page, target) for page, target in found if not leads_somewhere(target, page.parent, page)]


def test_pages_that_are_named_outside_links_exist():
    """Comments and scripts give a page's path from the top of the tree, or from their own folder."""
    pattern = r"(?<![\w/.-])(?:docs|\.\.)/[\w/.-]*\.(?:md|png|xsd)\b(?:#[\w-]+)?"
    found = [(file, target) for file in project_files()
             for target in re.findall(pattern, file.read_text(errors="replace"))]
    assert {".h", ".sql", ".yml"} <= {file.suffix for file, _ in found}
    assert not [(file, target) for file, target in found
                if not leads_somewhere(target, ROOT if target.startswith("docs/") else file.parent)]


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    listed = {DOCS / target.partition("#")[0] for target in links(index)}
    pages = set(DOCS.rglob("*.md")) - {index}
    assert pages and not pages - listed
