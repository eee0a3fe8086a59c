"""The commands and code that the docs show are run, and their links are followed."""

import re
import shlex
import shutil

import pytest
import typer
from typer.testing import CliRunner

import fishassess
from fishassess.cli.main import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
QUICKER = {"--replicates": ["--replicates", "50"], "--simulations": ["--simulations", "100"], "--plots": ["--no-plots"]}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def quicker(arguments):
    """The command with fewer replicates and no plots, where it takes those options."""
    command = typer.main.get_command(app).commands[arguments[0]]
    taken = {flag for parameter in command.params for flag in parameter.opts}
    return [
        *arguments,
        *(word for flag, words in QUICKER.items() if flag in taken and flag not in arguments for word in words),
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.stem)
def test_commands_and_code_run(page, tmp_path, monkeypatch):
    for folder in ("stocks", "configs", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line)
        done = CliRunner().invoke(app, quicker(arguments), catch_exceptions=False)
        assert (program, done.exit_code) == ("fishassess", 0), done.output
    for code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}, anchor


def test_every_command_and_public_function_is_in_the_manual():
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = [*typer.main.get_command(app).commands, *fishassess.__all__]
    assert [name for name in names if not re.search(rf"`(fishassess )?{name}\b", manual)] == []


def test_the_tutorial_reads_the_same_data_as_the_ling_file():
    tutorial, ling = (fishassess.load_stock(ROOT / path) for path in ("docs/tutorial/abadejo.yaml", "stocks/ling.yaml"))
    assert (tutorial.catch.values, tutorial.indices["cpue"].values.values) == (
        ling.catch.values,
        ling.indices["cpue"].values.values,
    )
