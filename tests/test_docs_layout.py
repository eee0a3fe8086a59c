"""The manual's tables are whole, and none of its pages is out of reach."""

import re

import pytest

from fishassess.stock.models.registry import SETTINGS
from tests.support import ROOT

README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").rglob("*.md"))


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.stem)
def test_every_row_of_a_table_has_the_cells_of_its_heading(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    for table in re.findall(r"(?m)(?:^\|.*\n)+", prose):
        heading, rule, *rows = table.splitlines()
        assert re.fullmatch(r"(\|:?-+:?)+\|", rule), heading
        width = rule.count("|")
        assert [row for row in (heading, *rows) if len(re.findall(r"(?<!\\)\|", row)) != width] == []


def test_the_readme_leads_to_every_page():
    readme = README.read_text(encoding="utf-8")
    assert [page.name for page in PAGES if f"]({page.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize("engine", [*SETTINGS, "bayes"])
def test_an_engines_page_has_its_equations_its_use_its_verdict_and_an_example(engine):
    text = (ROOT / f"docs/engines/{engine}.md").read_text(encoding="utf-8")
    wanted = [r"^## Equations", r"Choose\s+it", r"^## .*[Vv]erdict", r"^## Example"]
    assert [pattern for pattern in wanted if not re.search(pattern, text, re.MULTILINE)] == []
