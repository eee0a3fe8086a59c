import csv
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import openpyxl
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import fishassess
from fishassess.output.terminal import Terminal
from tests.support import simulated_document

HOSTILE = ["<script>document.title='ran'</script>", "=1+1", "[bold]", "$x_$", "../../outside", "_{0}"]
QUICK = fishassess.Profile(replicates=50, plots=False, risk={"simulations": 100})


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [target for name, target in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts += [data.strip()] if data.strip() and self.lasttag != "style" else []


def named(text):
    """A stock in which every name that a user chooses is `text`."""
    document = simulated_document()
    document["risk"] |= {"scenarios": {text: {}, "other": {}}, "options": [{"name": text, "catch": 5000}]}
    renamed = {key: {text: next(iter(document[key].values()))} for key in ("indices", "models")}
    return fishassess.stock_from(document | renamed | {"name": text, "source": text})


@pytest.mark.parametrize("text", HOSTILE)
def test_a_users_text_stays_text_and_stays_inside_the_folder(text, tmp_path, capsys):
    out = tmp_path / "deep" / "out"
    report = fishassess.report(named(text), out, config=QUICK)
    assert all(path.is_relative_to(out) for path in tmp_path.rglob("*") if path.is_file())
    page = Page(report.read_text(encoding="utf-8"))
    assert text in page.texts
    assert "script" not in page.tags
    cells = [
        cell for sheet in openpyxl.load_workbook(report.with_name("tables.xlsx")) for row in sheet.rows for cell in row
    ]
    assert text in {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    with next(out.rglob("index_fit.csv")).open(encoding="utf-8") as file:
        assert list(csv.reader(file))[1][0] == ("'=1+1" if text == "=1+1" else text)
    Terminal().results(fishassess.assess(named(text), config=QUICK))
    assert f"{text} · {text} (production)" in capsys.readouterr().out


@pytest.mark.parametrize("text", ["$x_$", "_{0}"])
def test_a_users_text_stays_text_in_plots_which_all_say_illustrative(text, tmp_path, monkeypatch):
    drawn, save = [], Figure.savefig

    def spy(figure, *arguments, **keys):
        save(figure, *arguments, **keys)
        drawn.append(" ".join(each.get_text() for each in figure.findobj(Text)))

    monkeypatch.setattr(Figure, "savefig", spy)
    look = QUICK.model_copy(update={"plots": True, "dpi": 50})
    fishassess.write_results(fishassess.assess(named(text), config=look), tmp_path, look)
    assert len(drawn) == len(list(tmp_path.rglob("*.png"))) > 5
    assert all(text in each and "Illustrative data" in each for each in drawn)
    assert all(
        "Illustrative data" in path.read_text(encoding="utf-8").splitlines()[-1] for path in tmp_path.rglob("*.csv")
    )


def test_control_characters_never_reach_the_terminal(capsys):
    Terminal().results(fishassess.assess(named("a\x1b[2Jb"), config=QUICK))
    assert "\x1b" not in capsys.readouterr().out


@pytest.fixture(scope="module")
def spanish_report(tmp_path_factory):
    look = QUICK.model_copy(update={"plots": True, "dpi": 50, "lang": "es"})
    document = simulated_document() | {"name": HOSTILE[0]}
    return fishassess.report(fishassess.stock_from(document), tmp_path_factory.mktemp("report"), config=look)


def test_the_report_opens_with_the_advice_and_needs_no_other_file(spanish_report):
    page = Page(spanish_report.read_text(encoding="utf-8"))
    text = " ".join(page.texts)
    order = [
        "Datos ilustrativos",
        "del nivel virgen",
        "CBA para 2020",
        "Veredicto",
        "Datos por año",
        "Estimaciones",
        "Rho de Mohn",
        "Diagrama de Kobe",
        "Curvas de riesgo",
        "Procedencia",
    ]
    assert sorted(order, key=text.index) == order
    assert re.search(r"CBA para 2020: \d\d\.\d{3} t", text)
    assert all(link.startswith(("data:image/png", "#")) for link in page.links)


def test_the_report_in_a_browser_at_phone_width(spanish_report, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("there is no Chromium on PATH")
    # The report runs no script itself, so a second page frames it and measures it.
    (tmp_path / "measure.html").write_text(
        f"""<iframe src="{spanish_report.as_uri()}" width="375" onload="
        const page = this.contentDocument, drawn = [...page.images].filter(image => image.naturalWidth > 0);
        const overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
        document.title = [drawn.length, page.images.length, overflow, page.title.length].join(' ')"></iframe>"""
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += [
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    dom = subprocess.run(
        [browser, *flags, "--dump-dom", (tmp_path / "measure.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    ).stdout
    drawn, images, overflow, title_length = map(int, re.search("<title>(.*)</title>", dom)[1].split())
    assert drawn == images > 8
    assert overflow == 0
    assert title_length == len(HOSTILE[0])
