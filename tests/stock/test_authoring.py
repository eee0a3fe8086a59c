"""`init`, `check`, and the messages that help to write a stock file."""

import json
import re

import pytest

import fishassess
from fishassess.stock.case import Case
from fishassess.stock.models.registry import SETTINGS
from fishassess.stock.starter_spanish import NAMES
from fishassess.stock.usage import used_indices
from tests.reading.tables import write
from tests.support import ROOT, codes


def template(engine):
    return fishassess.load_stock(ROOT / "fishassess" / "templates" / f"{engine}.yaml")


@pytest.mark.parametrize("engine", SETTINGS)
def test_the_spanish_template_has_the_same_settings(engine, tmp_path):
    path = fishassess.init(tmp_path, engine=engine, lang="es")
    english = json.dumps(template(engine).document(), ensure_ascii=False)
    for name, spanish in NAMES.items():
        english = english.replace(f'"{name}"', f'"{spanish}"')
    assert json.dumps(fishassess.load_stock(path).document(), ensure_ascii=False) == english
    comments = " ".join(re.findall("#.*", path.read_text(encoding="utf-8")))
    assert "ILUSTRATIVOS" in comments
    assert not re.search(r"\b(the|and|of|or)\b", comments)


@pytest.mark.parametrize(("engine", "lang"), [*((engine, "en") for engine in SETTINGS), ("sam", "es")])
def test_the_workbook_holds_the_template_s_data(engine, lang, tmp_path):
    stock = fishassess.load_stock(fishassess.init(tmp_path / "a b.yaml", engine=engine, lang=lang, workbook=True))
    plain = fishassess.load_stock(fishassess.init(tmp_path, engine=engine, lang=lang))
    for (path, table, _), (_, typed, _) in zip(stock.tables(), plain.tables(), strict=True):
        assert table.cells == (typed.starting_at(1) if getattr(typed, "positional", False) else typed).cells
        assert table.as_read.account is not None or len(table.cells) == 1, path
    results = fishassess.check(stock)
    assert (results.failures, results.checks, stock.illustrative) == ({}, [], True)


def test_a_filled_workbook_is_not_replaced(tmp_path):
    (tmp_path / "production.xlsx").write_bytes(b"mine")
    with pytest.raises(fishassess.InputError, match="already exists"):
        fishassess.init(tmp_path, workbook=True)
    assert [path.name for path in tmp_path.iterdir()] == ["production.xlsx"]


def test_a_wrong_engine_lists_those_of_the_registry(tmp_path):
    with pytest.raises(fishassess.InputError, match=", ".join(SETTINGS)):
        fishassess.init(tmp_path, engine="spict")


def test_check_shows_the_account_and_every_assumption():
    results = fishassess.check(ROOT / "tests" / "faults" / "input" / "other_sheet_blocks" / "stock.yaml")
    found = fishassess.result_document([results])["stocks"][0]["check"]
    assert found["tables"]["catch"]["read"] == "A2:B22"
    assert [tuple(each.values()) for each in found["tables"]["catch"]["passed_over"]] == [
        ("other_column", "C2:C22", "CPUE"),
        ("other_sheet", "Flota", ""),
    ]
    assumed = found["assumptions"]["m"]
    assert assumed["indices.cpue.timing"] == {"value": "start", "default": True}
    assert assumed["parameters.initial_depletion"] == {"value": {"fixed": 1}, "default": True}
    assert {"cells_read", "assumptions"} <= {table.name for table in results.findings[0].exhibits}


def test_check_gives_the_values_that_an_engine_works_out():
    document = fishassess.load_stock(ROOT / "tests/faults/input/zero_weights/right.yaml").document()
    models = {"usual": {"engine": "xsa"}, "own": {"engine": "xsa", "fbar_ages": [3, 4]}}
    found = fishassess.check(fishassess.stock_from(document | {"models": models})).findings[0].values["assumptions"]
    first, last = min(years := fishassess.stock_from(document).catch_at_age.years), max(years)
    expected = {"fbar_ages": [2, 5], "plus_group": 6, "years": [first, last], "risk.control": "F_multiplier"}
    assert {key: found["usual"][key]["value"] for key in expected} == expected
    assert (found["usual"]["fbar_ages"]["default"], found["usual"]["reference_years"]["value"][1]) == (True, last)
    assert found["own"]["fbar_ages"] == {"value": [3, 4], "default": False}


def crowded(engine):
    """A template with an index of each kind, and more besides."""
    document, xsa = template(engine).document(), template("xsa").document()
    more = {"by_year": {2014: 5.0, 2016: 4.0, 2018: 4.5, 2020: 4.0}, "by_age": xsa["indices"]["survey"]}
    document["indices"] |= more
    return fishassess.stock_from(document | {"covariates": {"sst": {2000: 1}}})


@pytest.mark.parametrize("engine", ["production", "aspm", "xsa"])
def test_each_index_is_fitted_or_named(engine):
    stock = crowded(engine)
    fit = fishassess.fit(stock, next(iter(stock.models)), replicates=0)
    fitted = {index.name for index in fit.solution.indices}
    assert fitted == set(used_indices(Case(stock, fit.name)))
    told = " ".join(str(check.message) for check in fit.checks if check.code in ("index_unused", "input_unused"))
    assert all(name in told for name in [*(stock.indices.keys() - fitted), "covariates.sst"])
    assert not codes(fishassess.check(template(engine)))


def test_what_another_model_uses_or_this_one_leaves_out_is_only_a_note():
    document = template("xsa").document()
    document["indices"]["cpue"] = {"values": {2010: 5, 2011: 4}, "scale_cv": False}
    document["indices"]["survey"]["timing"] = "mean"
    document |= {"catch": dict.fromkeys(range(2006, 2021), 12_000), "fleets": {"trawl": {"selectivity": 1}}}
    document["models"]["pool"] = {"engine": "production", "biology": {"natural_mortality": 0.2}}
    results = fishassess.check(fishassess.stock_from(document))
    unused = results.findings[0].values["unused"]
    assert codes(results) == {"input_unused"}
    assert unused["xsa"][:2] == ["indices.survey.timing", "indices.cpue"]
    assert unused["pool"] == [
        "catch_at_age",
        "indices.survey",
        "indices.cpue.scale_cv",
        "fleets.trawl",
        "biology",
        "models.pool.biology",
    ]


def stock_file(folder, text, model="engine: production"):
    return fishassess.load_stock(write(folder, f"name: x\n{text}\nmodels: {{m: {{{model}}}}}\n", "s.yaml"))


@pytest.mark.parametrize(
    ("text", "model", "fix"),
    [
        ("catch: besugo.xlsx", None, "{file: besugo.xlsx}"),
        ("catch: {archivo: a.xlsx}", None, "{file: ..., sheet: ..., column: ...}"),
        ("catch: {file: a.xlsx, hoja: A}", None, "called `sheet`"),
        (r'catch: {file: "C:\Users\ana\a.csv"}', None, "with / or between single quotes"),
        (r'catch: {file: "C:\temp\new.csv"}', None, "with / or between single quotes"),
        ("risk:\n  max_risk: 0,1", None, "Write 0.1,"),
        ("", "engine: aspm, h: 0.7", "`parameters: {h: ...}`"),
        ("", "engine: aspm, M: 0.2", "`biology: {natural_mortality: ...}`"),
        ("", "engine: xsa, qage: 4", "`q_plateau_age`"),
        ("", "engine: xsa, shk.yrs: 4", "`f_shrink_years`"),
        ("biology: {maturity: [0, 30, 80, 100, 100]}", None, "not a percentage"),
        ("indices: {a: {values: {2000: 1, 2001: 2}, cv: {2000: 20, 2001: 30}}}", None, "Write 20% as 0.2"),
        ("indices: {a: {values: {2000: 1}, exclude: 2005-2007}}", None, "Correct it"),
    ],
)
def test_one_error_that_says_what_to_write(tmp_path, text, model, fix):
    with pytest.raises(fishassess.InputError) as error:
        stock_file(tmp_path, text, model or "engine: production")
    (problem,) = error.value.problems
    assert fix in problem.fix
    assert problem.fix not in problem.render("es")


def test_plain_ways_to_say_a_thing_are_accepted(tmp_path):
    values = "{2000: 1, 2001: 2, 2003: 2, 2004: 3, 2006: 2}"
    text = f"risk: {{max_risk: 10%}}\nindices: {{a: {{values: {values}, timing: Mean, exclude: [2001-2004]}}}}"
    stock = stock_file(tmp_path, text)
    index = stock.indices["a"]
    assert (stock.risk.max_risk, index.timing) == (0.1, "mean")
    assert [year for year in index.table.years if not index.excludes(year)] == [2000, 2006]


@pytest.mark.parametrize(
    ("exclude", "is_doubted"),
    [("[2000, 2002]", True), ("[{years: [2000, 2002]}]", True), ("[2002, 2000]", False), ("[2000, 2001]", False)],
)
def test_a_pair_of_years_is_doubted_only_if_it_could_be_a_range(tmp_path, exclude, is_doubted):
    stock = stock_file(tmp_path, f"indices: {{a: {{values: {{2000: 1, 2001: 2, 2002: 2}}, exclude: {exclude}}}}}")
    assert ("doubtful_input" in codes(fishassess.check(stock))) == is_doubted


def test_a_name_without_its_suffix_is_completed(tmp_path):
    for name in ("a2.yaml", "a2.csv", "b.yaml"):
        write(tmp_path, "x", name)
    with pytest.raises(fishassess.InputError, match=r"Did you mean 'a2.yaml'\?$"):
        fishassess.load_stock(tmp_path / "a2")


def test_a_block_made_with_keywords_raises_an_input_error():
    with pytest.raises(fishassess.InputError, match="replicates: '-1' is not valid"):
        fishassess.Profile(replicates=-1)
