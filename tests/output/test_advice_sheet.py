"""Page one of every shipped stock is read back, and each sentence and cell is held to the result document."""

import base64
import re
from functools import cache

import numpy as np
import pytest

import fishassess
from fishassess.common.checks import Check
from fishassess.common.exhibits import Band, Rule
from fishassess.common.sources import Source
from fishassess.common.text import Text, render
from fishassess.output.blocks import FIGURE, TABLE, FigureBlock, Paragraph, Report, TableBlock
from fishassess.output.pages import page
from fishassess.output.plots import draw
from fishassess.output.results import ModelResults
from fishassess.output.sheet import advice_sheet
from fishassess.output.sheet_caveats import MEANING_OF, decision_caveats
from fishassess.output.source_words import sources_sentence
from fishassess.output.word import word_bytes
from tests.output.printing import printed_pages
from tests.support import STOCKS, shipped, simulated_document

NAMES = sorted(path.stem for path in STOCKS.glob("*.yaml"))
QUICK = fishassess.Profile(replicates=40, risk={"simulations": 80})
NUMBER = re.compile(r"(?<![\w.,])[<>+−-]?\d(?:[\d.,]*\d)?%?")
VERDICTS = {"ok": "ok|correcto", "caution": "caution|precaución", "unreliable": "unreliable|no confiable"}


@cache
def assessed(name):
    """The first model, beside the next two that are quick to fit."""
    stock = shipped(name)
    quick = [key for key, each in stock.models.items() if each.engine not in ("mssim", "sam")][:3]
    results = fishassess.assess(stock, quick, [lambda fit: fishassess.risk(fit, config=QUICK)], config=QUICK)
    assert not results.failures
    return results


@cache
def sheet_of(name, language):
    results = assessed(name)
    return advice_sheet(results, next(iter(results.models)), language, plots=True, stem=f"{name}_{language}")


def ends(values):
    return [min(values), max(values)]


class Reader:
    """Each `says_` method takes a sentence that starts as its docstring does, and returns the numbers it must hold.

    A list among them is a range, shown as one number where its ends round alike.
    """

    def __init__(self, results, language):
        self.language, self.stock = language, fishassess.result_document([results], language)["stocks"][0]
        self.name, self.model = next(iter(self.stock["models"].items()))
        self.fit, self.risk = results.models[self.name].fit, self.model["risk"]
        self.answers, self.allowed = self.risk["advice"], self.risk["settings"]["max_risk"]
        self.amounts = [each["cba"] for each in self.answers if each["cba"] is not None]
        self.size = self.model["series"][self.risk["measured_on"]]
        self.catch_year = self.answers[0]["catch_year"]
        self.last_year, self.last_catch = int(self.fit.model.years[-1]), self.fit.model.last_catch
        self.targets = {each["target"]: each["limit"] for each in self.answers}
        self.told = []
        self.has_unfished = self.model["engine"] != "leslie"

    def estimate(self, name, model=None):
        return (model or self.model)["estimates"].get(name, {}).get("value")

    def stated(self, target):
        return float(target.removesuffix("B0")) if target.endswith("B0") else self.targets[target]

    def is_close(self, token, value):
        digits = token.lstrip("<>+−-").rstrip("%")
        digits = (digits.translate(str.maketrans(",.", ".,")) if self.language == "es" else digits).replace(",", "")
        number, value = float(digits) * (-1 if token[0] in "−-" else 1), value * (100 if "%" in token else 1)
        if token[0] in "<>":
            return 0 < value < 1 if token[0] == "<" else 99 < value < 100
        if isinstance(value, int):
            return number == value
        if "." in digits or "%" in token:
            return abs(number - value) <= 0.5001 * 10 ** -len(digits.partition(".")[2])
        zeros = min(len(digits) - len(digits.rstrip("0")), max(len(digits) - 2, 0))
        return abs(number - value) <= 0.5001 * 10**zeros

    def hold(self, text, expected):
        tokens = NUMBER.findall(text)
        for value in expected:
            low, high = value if isinstance(value, list) else (value, value)
            assert tokens and self.is_close(tokens[0], low), (text, expected)
            token = tokens.pop(0)
            if not self.is_close(token, high) or (low != high and tokens and self.is_close(tokens[0], high)):
                assert tokens and self.is_close(tokens.pop(0), high), (text, expected)
        assert not tokens, (text, expected)

    def read(self, sentence):
        readers = [getattr(self, name) for name in dir(self) if name.startswith("says_")]
        (reader,) = [each for each in readers if re.match(each.__doc__, sentence)] or pytest.fail(f"unread: {sentence}")
        self.hold(sentence, reader(sentence))
        return reader.__name__.removeprefix("says_")

    def says_size(self, sentence):
        r"(Biomass|Spawning|Females|Biomasa|Hembras).*, \d{4}:"
        year = max(self.size)
        band = self.model["series_intervals"].get(self.risk["measured_on"])
        interval = [self.stock["settings"]["interval"], band["lower"][year], band["upper"][year]] if band else []
        depletion = [self.estimate("depletion")] if self.has_unfished else []
        return [
            *[1] * bool(re.search("1 January|1 de enero", sentence)),
            int(year),
            self.size[year],
            *interval,
            *depletion,
        ]

    def says_standing(self, sentence):
        "The stock is (already below|above) the target|El stock (ya )?está por"
        is_below, draws = bool(re.search("already below|ya está por debajo", sentence)), self.fit.draws
        told = [target for target, limit in self.targets.items() if (self.size[max(self.size)] < limit) == is_below]
        self.told += told
        chances = []
        for target in told if self.risk["measured_on"] in self.model["series_intervals"] else ():
            unfished = draws.estimates[self.fit.model.unfished_estimate] if target.endswith("B0") else 1
            sizes = draws.series[self.risk["measured_on"]].values[:, -1] / np.maximum(unfished, 1e-100)
            chances.append(np.clip(np.mean(sizes[~np.isnan(sizes)] < self.stated(target)), 0.001, 0.999))
        return [*map(self.stated, told), *chances]

    def says_pressure(self, sentence):
        "Fishing mortality in|La mortalidad por pesca de"
        assert bool(re.search("above|encima", sentence)) == (self.estimate("F_over_Fmsy") > 1)
        return [self.last_year, self.estimate("F_over_Fmsy")]

    def says_growth(self, sentence):
        "At its average rates|Con sus tasas medias"
        return [self.estimate("lambda") - 1]

    def says_headline(self, sentence):
        "CBA (for|para)"
        assert bool(re.search(VERDICTS["unreliable"], sentence)) == (self.risk["verdict"] == "unreliable")
        assert bool(re.search("no catch|sin captura", sentence)) == (max(self.amounts) == 0)
        return [self.catch_year, *([ends(self.amounts)] if max(self.amounts) else [])]

    def question(self):
        return [*map(self.stated, self.targets), *sorted({each["horizon"] for each in self.answers})]

    def says_basis(self, sentence):
        "It is the (largest|first)|Es la (mayor|captura)"
        by_catch = {each["control"] for each in self.answers} == {"catch"}
        assert bool(re.search("largest constant catch|mayor captura constante", sentence)) == by_catch
        assert all(each["risk"] <= self.allowed + 1e-9 for each in self.answers if each["outcome"] == "found")
        level = [self.answers[0]["level"]] if len(self.answers) == 1 and not by_catch else []
        return [*level, self.allowed, *self.question()]

    def says_unreachable(self, sentence):
        "Even without fishing|Aun sin pesca"
        assert {each["outcome"] for each in self.answers} == {"unreachable"}
        return [*self.question(), ends([each["risk"] for each in self.answers]), self.allowed]

    def says_choices(self, sentence):
        "The figure depends|La cifra depende"
        for key, words in (("target", "target|objetivo"), ("horizon", "horizon"), ("scenario", "scenario|escenario")):
            assert bool(re.search(words, sentence)) == (len({each[key] for each in self.answers}) > 1)
        return []

    def says_zero(self, sentence):
        "Where it is 0|Donde es 0"
        assert any(each["cba"] == 0 and each["risk"] > self.allowed for each in self.answers)
        return [0]

    def says_change(self, sentence):
        "Change from|Variación respecto"
        return [self.last_year, self.last_catch, ends([each / self.last_catch - 1 for each in self.amounts])]

    def says_last_catch(self, sentence):
        "The catch of|La captura de"
        return [self.last_year, self.last_catch]

    def says_constant(self, sentence):
        "As a quota|Como cupo"
        return [ends([each["constant_catch_cba"] for each in self.answers if each["constant_catch_cba"] is not None])]

    def says_gloss(self, sentence):
        r"\(CBA: (biologically acceptable catch|captura biológicamente aceptable)\.\)$"
        return []

    def says_stale(self, sentence):
        "Abundance was last|La abundancia se midió"
        return [max(int(year) for index in self.model["indices"] for year in index["observed"])]

    def says_above_msy(self, sentence):
        "(The|In some cases the) CBA is [0-9]|(La|En algunos casos la) CBA es [0-9]"
        ratios = [each / self.estimate("MSY") for each in self.amounts if each > self.estimate("MSY")]
        assert bool(re.match("In some|En algunos", sentence)) == (len(ratios) < len(self.answers))
        return [ends(ratios), self.estimate("MSY")]

    def says_unbounded(self, sentence):
        "Where there is no CBA|Donde no hay CBA"
        assert None in [each["cba"] for each in self.answers]
        return []

    def says_other_model(self, sentence):
        r"[a-z_0-9]+:"
        other = self.stock["models"][sentence.partition(":")[0]]
        verdict = other["risk"]["verdict"]
        assert bool(re.search(rf"\(({VERDICTS[verdict]})\)", sentence)) == (verdict != "ok")
        amounts = [each["cba"] for each in other["risk"]["advice"] if each["cba"] is not None]
        return [
            *([self.estimate("depletion", other)] if self.has_unfished else []),
            *([ends(amounts)] if amounts else []),
        ]

    def fixed_paragraphs(self):
        """Those without figures of their own."""
        inputs, words = self.stock["inputs"], lambda text: render(self.fit.stock.words(text), self.language)
        raised = [each for each in self.risk["checks"] if each["severity"] != "note"]
        yield from (render(MEANING_OF[each["code"]], self.language) for each in raised if each["code"] in MEANING_OF)
        scenarios = self.risk["settings"]["scenarios"]
        yield from (f"{words(name)}: {words(each['notes'])}" for name, each in scenarios.items())
        if self.stock["notice"]:
            yield self.stock["notice"]
        byline = Text("Assessment with model", "Evaluación con el modelo").render(self.language)
        yield f"{inputs['species']} · {byline} {self.name}"

    def read_sources(self, text):
        held, _, left_out = re.split("(Left out|Se omite): ", text)
        for part, state in ((held.partition(": ")[2], True), (left_out, False)):
            names = {each["name"].partition(" (")[0] for each in self.risk["sources"] if each["held"] == state}
            assert set(part.strip(". ").split("; ")) == names

    def read_cba_matrix(self, rows):
        cells = [cell for row in rows for cell in row[1:]]
        assert len(cells) == len(self.answers)
        for cell, answer in zip(cells, self.answers, strict=True):
            change = [answer["cba"] / self.last_catch - 1] if self.last_catch and answer["cba"] is not None else []
            self.hold(cell, [] if answer["cba"] is None else [answer["cba"], *change])

    def read_options(self, rows, advice):
        questions = [each for each in self.answers if each["scenario"] == self.answers[0]["scenario"]]
        for label, *cells in rows:
            if label == "CBA":
                catch, risks = self.answers[0]["cba"], [self.answers[0]["risk"]]
            else:
                own = [at for at, each in enumerate(self.risk["options"]) if each["label"] == label][
                    : len(self.targets)
                ]
                by_target = {self.risk["options"][at]["target"]: self.risk["options"][at] for at in own}
                requested = self.risk["options"][own[0]]["requested_catch_by_year"]
                median = advice.options[own[0]].future.median_catch[self.catch_year]
                catch = requested[str(self.catch_year)] if requested else median
                risks = [by_target[each["target"]]["risk_by_horizon"][str(each["horizon"])] for each in questions]
            self.hold(" ".join(cells), [catch, *([catch / self.last_catch - 1] if self.last_catch else []), *risks])


def text_of(block, language):
    return " ".join(filter(None, (render(block.lead, language), render(block.words, language))))


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("name", NAMES)
def test_every_sentence_and_cell_agrees_with_the_results(name, language):
    results = assessed(name)
    reader, blocks, said = Reader(results, language), sheet_of(name, language).blocks, []
    texts = [text_of(block, language) for block in blocks if isinstance(block, Paragraph)]
    fixed = set(reader.fixed_paragraphs())
    assert fixed <= set(texts)
    assert not re.search(r"[`{}]|--\w", " ".join(texts))
    for text in (text for text in texts if text not in fixed):
        if re.match("Verdict|Veredicto", text):
            assert re.match(rf"\w+: ({VERDICTS[reader.risk['verdict']]})\.", text)
            said.append("verdict")
        elif re.match("The risk includes|El riesgo incluye", text):
            reader.read_sources(text)
            said.append("sources")
        else:
            said += [reader.read(sentence) for sentence in re.split(r"(?<=\.) ", text)]
    assert {"size", "headline", "verdict", "sources"} <= set(said)
    assert sorted(reader.told) == sorted(reader.targets) * reader.has_unfished
    assert said.count("other_model") == len(results.models) - 1
    assert ("above_msy" in said) == (max(reader.amounts) > (reader.estimate("MSY") or np.inf))
    assert ("stale" in said) == (reader.last_year - reader.says_stale("")[0] >= 3)
    *matrix, options = (
        [[render(cell, language) for cell in row] for row in block.table.rows]
        for block in blocks
        if isinstance(block, TableBlock)
    )
    reader.read_options(options, results.models[reader.name].advice)
    assert len(matrix) == (len(reader.answers) > 1)
    for rows in matrix:
        reader.read_cba_matrix(rows)


@pytest.mark.parametrize("name", NAMES)
def test_titles_and_notes_of_the_shipped_stocks_are_in_spanish_too(name):
    stock = shipped(name)
    texts = [
        stock.name,
        stock.source,
        stock.notes,
        *(each.notes for each in (*stock.models.values(), *stock.fleets.values())),
    ]
    assert [text for text in filter(None, texts) if render(stock.words(text), "es") == text] == []


def test_a_relative_target_is_drawn_on_a_relative_axis_and_an_absolute_one_in_tonnes():
    for name, titles, levels in (
        ("ling", ["Catch (t)", "F/Fmsy", "B/B0"], [0.3]),
        ("hake_south", ["Catch (t)", "Recruits (thousands)", "F/Fmsy", "Spawning biomass (t)"], [400_000, 500_000]),
    ):
        panels = next(block for block in sheet_of(name, "en").blocks if isinstance(block, FigureBlock)).chart.panels
        assert [str(panel.title) for panel in panels[: len(titles)]] == titles
        layers = panels[len(titles) - 1].layers
        assert [each.at for each in layers if isinstance(each, Rule) and "Target" in str(each.label)] == levels
        assert any(isinstance(each, Band) for each in layers)


def test_a_check_that_the_sheet_does_not_know_still_reaches_it_but_never_as_yaml():
    fit = fishassess.fit(fishassess.stock_from(simulated_document()), replicates=0)
    checks = [
        Check("a", "caution", "Plain words.", "Set `x`."),
        Check("b", "unreliable", "`x` is odd."),
        Check("c", "note", "No."),
    ]
    caveats = [str(each) for each in decision_caveats(ModelResults(fit, kept_checks=checks))]
    assert caveats == ["A technical check failed; the technical report explains it.", "Plain words."]


def test_scenarios_without_notes_are_told_by_how_they_differ_and_advise_on_their_own_years():
    document = simulated_document()
    document["risk"]["scenarios"] = {"late": {"interim": {"catch": 5000}}, "calm": {"process_sd": 0}}
    results = fishassess.assess(fishassess.stock_from(document), steps=[fishassess.risk], config=QUICK)
    blocks = advice_sheet(results, "model", "en", plots=False).blocks
    texts = [text_of(block, "en") for block in blocks if isinstance(block, Paragraph)]
    assert "late: Fishing in the interim year (catch = 5000)." in texts
    assert "calm: Future process error (process_sd = 0)." in texts
    assert any(text.startswith("CBA for 2020 or 2021: ") for text in texts)
    matrix = next(block.table for block in blocks if isinstance(block, TableBlock))
    assert [str(row[0]) for row in matrix.rows] == ["late (2021)", "calm (2020)"]


def test_a_source_that_only_some_scenarios_hold_is_not_claimed():
    sources = [Source("a", "recruits (0.5)"), Source("a", "recruits", held=False), Source("b", "M")]
    assert str(sources_sentence(sources, brief=True)) == "The risk includes: M. Left out: recruits, in some cases."


@pytest.mark.parametrize("suffix", [".html", ".docx"])
def test_each_sheet_prints_on_one_a4_page(suffix, tmp_path):
    """In Spanish, which is the longer."""
    report = Report("Sheets", [], "", [sheet_of(name, "es") for name in NAMES], [Paragraph("The end.")])
    pictures = pictures_of_sheets()
    if suffix == ".html":
        images = {stem: base64.b64encode(picture).decode() for stem, picture in pictures.items()}
        content = page("report.html", "es", report=report, images=images, TABLE=TABLE, FIGURE=FIGURE)
    else:
        content = word_bytes(report, pictures, "es")
    (path := tmp_path / f"sheets{suffix}").write_bytes(content)
    assert printed_pages(path) == [(210, 297)] * (len(NAMES) + 1)
    assert min(sheet.font_size for sheet in report.sheets) >= 7.5


@cache
def pictures_of_sheets():
    figures = (block for name in NAMES for block in sheet_of(name, "es").blocks if isinstance(block, FigureBlock))
    return {each.stem: draw(each.chart, "es", ["png"], 50, "", each.warning, False, True)["png"] for each in figures}
