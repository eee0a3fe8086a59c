import csv
import json
import re
from functools import partial
from html.parser import HTMLParser

import docx
import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import fishassess
from fishassess.output.blocks import TableBlock
from fishassess.output.technical_report import Body
from fishassess.output.terminal import Terminal
from tests.output.printing import browser
from tests.support import shipped, simulated_document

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
    assert docx.Document(report.with_name("report.docx")).paragraphs[0].text == text
    with next(out.rglob("index_fit.csv")).open(encoding="utf-8") as file:
        assert list(csv.reader(file))[1][0] == ("'=1+1" if text == "=1+1" else text)
    Terminal().results(fishassess.assess(named(text), config=QUICK))
    assert f"{text} · {text} (production)" in " ".join(capsys.readouterr().out.split())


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
    document = simulated_document() | {"name": HOSTILE[0], "authors": ["A. Uno"], "institution": "Instituto"}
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
    # The report runs no script itself, so a second page frames it and measures it.
    (tmp_path / "measure.html").write_text(
        f"""<iframe src="{spanish_report.as_uri()}" width="375" onload="
        const page = this.contentDocument, drawn = [...page.images].filter(image => image.naturalWidth > 0);
        const overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
        document.title = [drawn.length, page.images.length, overflow, page.title.length].join(' ')"></iframe>"""
    )
    dom = browser(tmp_path, "--dump-dom", (tmp_path / "measure.html").as_uri())
    drawn, images, overflow, title_length = map(int, re.search("<title>(.*)</title>", dom)[1].split())
    assert drawn == images > 8
    assert overflow == 0
    assert title_length == len(HOSTILE[0])


def test_word_has_the_pages_headings_numbered_captions_real_tables_and_figures(spanish_report):
    word, html = docx.Document(spanish_report.with_name("report.docx")), spanish_report.read_text(encoding="utf-8")
    by_style = {}
    for paragraph in word.element.body.xpath("w:p"):
        by_style.setdefault(paragraph.style, []).append("".join(paragraph.xpath(".//w:t/text()")))
    numbered = [text for text in by_style["Caption"] if re.match(r"(Tabla|Figura) \d", text)]
    assert numbered == [text for text in Page(html).texts if re.match(r"(Tabla|Figura) \d+\. ", text)]
    for kind in ("Tabla", "Figura"):
        numbers = [int(re.search(r"\d+", text)[0]) for text in numbered if text.startswith(kind)]
        assert numbers == list(range(1, len(numbers) + 1))
        assert len(word.element.body.xpath(f".//w:fldSimple[starts-with(@w:instr, 'SEQ {kind}')]")) == len(numbers) > 8
    files = sorted(path.name for path in (spanish_report.parent / "figures").iterdir())
    assert len(files) == len(word.inline_shapes) == len(numbers) + 1
    assert files[:2] == ["advice_sheet.png", "figure_01_catch.png"]
    assert {"Estado del stock", "2. Datos"} <= set(by_style["Heading1"])
    assert "A. Uno · Instituto" in by_style["Note"][0]
    data = next(table for table in word.tables if table.cell(0, 0).text == "Año")
    assert [cell.text for cell in data.rows[1].cells][:2] == ["1980", "2.000"]
    assert "Datos ilustrativos" in word.sections[-1].footer.paragraphs[0].text


def test_sheet_names_are_spanish_in_spanish(spanish_report):
    names = openpyxl.load_workbook(spanish_report.with_name("tables.xlsx"), read_only=True).sheetnames
    assert {"Contenido", "Datos por año", "Estimaciones por año", "Supuestos de la proyección"} <= set(names)
    assert "_" not in "".join(names)


def test_the_report_states_every_setting_and_the_command_that_repeats_it():
    look = fishassess.Profile(replicates=0, plots=False, risk={"simulations": 20, "horizon": 2011, "target": "450kt"})
    step = partial(fishassess.risk, scenario="II", config=look)
    results = fishassess.assess(shipped("hake_south"), ["xsa"], [step], config=look)
    blocks = Body(results, "en", plots=False).blocks
    tables = {block.table.name: block.table for block in blocks if isinstance(block, TableBlock)}
    settings = {key: (str(value), str(origin)) for _, key, value, origin in tables["settings"].rows}
    model = shipped("hake_south").models["xsa"]
    assert {key for key, value in model if value is not None} - {"risk"} <= {key.split(".")[0] for key in settings}
    assert (settings["f_shrink_se"], settings["exact_vpa"]) == (("1", "stated"), ("false", "default"))
    assumed = {key: value for _, key, value in tables["projection_settings"].rows}
    assert (assumed["start.cv"], assumed["recruitment.sigma"]) == ("0.15", "range")
    assert assumed["recruitment.fixed.2008"] == "{mean_of: [2005, 2007]}"
    assert assumed[""] == pytest.approx(
        np.mean([results.models["xsa"].fit.series["F"][year] for year in range(2003, 2008)])
    )
    assert "period: [0.6, 0.7]" in str(tables["index_settings"].rows[0][-1])
    assert {"numbers_at_age", "F_at_age", "data_catch_at_age"} <= {
        block.table.name for block in blocks if getattr(block, "printed", False)
    }
    (command,) = (block.words for block in blocks if getattr(block, "style", "") == "code")
    flags = "--replicates 0 --seed 1 --target 450kt --horizon 2011 --simulations 20 --scenario II"
    assert command == f"fishassess report hake_south.yaml --model xsa {flags}"


def test_a_report_sets_the_other_models_beside_its_own_without_storing_them(tmp_path):
    document = simulated_document()
    document["models"] |= {"fox": {"engine": "production", "form": "fox"}, "ages": {"engine": "aspm"}}
    report = fishassess.report(fishassess.stock_from(document), tmp_path, config=QUICK)
    sheet = report.read_text(encoding="utf-8").partition('class="technical"')[0]
    assert re.search(r"fox: \d+% of unfished, CBA [\d,]+ t", sheet)
    assert "ages: could not be fitted." in sheet
    assert list(json.loads(report.with_name("results.json").read_bytes())["stocks"][0]["models"]) == ["model"]
