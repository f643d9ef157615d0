import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md")), *sorted((ROOT / "examples").rglob("*.md"))]


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def test_every_link_leads_to_a_file_and_a_heading():
    found = [(page, target, anchor) for page in PAGES for target, anchor in links(page)]
    broken = [
        f"{page.relative_to(ROOT)} -> {target.name}#{anchor}"
        for page, target, anchor in found
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert any(anchor for _, _, anchor in found)
    assert broken == []


def test_the_index_has_every_page_and_every_picture_is_shown():
    indexed = {target for target, _ in links(DOCS / "README.md")}
    shown = {target for page in PAGES for target, _ in links(page)}
    assert set(DOCS.rglob("*.md")) - indexed - {DOCS / "README.md"} == set()
    assert set(DOCS.rglob("*.png")) - shown == set()


@pytest.mark.slow
def test_the_tutorial_and_the_exercises_can_be_followed(tmp_path):
    from docs.pictures.take import follow_the_manual
    from tests.support.browser import chromium

    with chromium() as browser:
        follow_the_manual(browser, tmp_path, tmp_path)

    assert {path.name for path in tmp_path.glob("*.png")} == {path.name for path in DOCS.glob("pictures/*.png")}
