import itertools

import numpy as np
import pytest
from pytest import approx

from fishassess import FitError, InputError, Profile
from fishassess.api.samples import standardise_cpue
from fishassess.samples.cpue_formula import parse_formula, term_name
from tests.samples.simulated import FORMULA, YEAR_EFFECTS, check_codes, message, trips, without, write_table
from tests.support import peer_case


@pytest.fixture
def run(tmp_path):
    return lambda columns, formula=FORMULA, **keys: standardise_cpue(
        write_table(tmp_path / "t.csv", columns), formula, **keys
    )


def by_year(results, name="value"):
    return np.array([entry[name] for entry in results.values["index"].values()])


def dense(columns, terms, like=None):
    """The whole sum-to-zero design matrix, as a list with one block of columns for each term."""

    def coded(name):
        values, seen = np.array(columns[name]), (like or columns)[name]
        if name == "depth":
            return (values - np.mean(seen))[:, None]
        *levels, last = sorted(set(seen))
        return np.column_stack([1.0 * (values == level) - (values == last) for level in levels])

    blocks = [np.ones((len(columns["year"]), 1))]
    for term in terms:
        parts = itertools.product(*(coded(name).T for name in term.split(":")))
        blocks.append(np.column_stack([np.prod(part, axis=0) for part in parts]))
    return blocks


def residual_ss(blocks, response):
    design = np.hstack(blocks)
    return np.sum((response - design @ np.linalg.lstsq(design, response, rcond=None)[0]) ** 2)


def dense_means(columns, terms, cells):
    """The mean and its standard error in each year, over the given pairs of area and quarter."""
    blocks, response = dense(columns, terms), np.log(columns["cpue"])
    design = np.hstack(blocks)
    variance = residual_ss(blocks, response) / (len(response) - np.linalg.matrix_rank(design))
    found = []
    for year in YEAR_EFFECTS:
        rows = [(year, *cell, np.mean(columns["depth"])) for cell in cells]
        grid = dict(zip(("year", "area", "quarter", "depth"), zip(*rows, strict=True), strict=True))
        weights = np.hstack(dense(grid, terms, columns)).mean(axis=0) @ np.linalg.pinv(design, 1e-10)
        found.append((weights @ response, np.sqrt(variance * weights @ weights)))
    return np.array(found).T


ALL_CELLS = list(itertools.product("ABC", range(1, 5)))


def test_agrees_with_r_and_emmeans():
    folder, case = peer_case("cpue_glm")
    values, expected = standardise_cpue(folder / "trips.csv", case["model"]["formula"]).values, case["expected"]
    for ours, row in zip(values["anova"], expected["type3"], strict=True):
        assert ours.pop("term") == row.pop("term")
        assert ours == approx(row, rel=1e-6, abs=0)
    for row in expected["ls_means"]:
        ours = [values["index"][row["year"]][name] for name in ("value", "log_se", "lower", "upper", "trips")]
        assert ours == approx(
            [row["exp_mean"], row["se"], np.exp(row["lower"]), np.exp(row["upper"]), row["n"]], rel=1e-6
        )
    names = ("n", "n_coefficients", "df_residual", "rss", "residual_sd", "r_squared", "adj_r_squared", "nll", "aic")
    assert list(values["fit"].values()) == approx([expected[name] for name in names], rel=1e-6)


@pytest.mark.parametrize(
    "terms",
    [
        ["year", "area", "quarter", "area:quarter"],
        ["year", "area", "quarter", "depth", "year:area", "area:depth"],
    ],
)
def test_agrees_with_least_squares_on_the_whole_design_matrix(run, terms):
    columns = trips()
    results = run(columns, "log(cpue) ~ " + " + ".join(terms).replace("depth", "number(depth)"))
    blocks, response = dense(columns, terms), np.log(columns["cpue"])
    for number, row in enumerate(results.values["anova"], 1):
        rise = residual_ss(blocks[:number] + blocks[number + 1 :], response) - residual_ss(blocks, response)
        assert (row["df"], row["ss"]) == (blocks[number].shape[1], approx(rise, rel=1e-8))
    means, errors = dense_means(columns, terms, ALL_CELLS)
    assert by_year(results) == approx(np.exp(means), rel=1e-9)
    assert by_year(results, "log_se") == approx(errors, rel=1e-9)


def test_year_alone_gives_geometric_means_and_student_intervals(run):
    columns = {"year": [2001, 2001, 2002, 2002], "cpue": np.exp([0.0, 2.0, 3.0, 5.0])}
    first = run(columns, "log(cpue) ~ year").values["index"][2001]
    assert (first["value"], first["log_se"], first["cv"]) == approx((np.e, 1, np.sqrt(np.e - 1)))
    assert first["upper"] == approx(np.exp(1 + 4.302653), rel=1e-6)
    narrow = run(columns, "log(cpue) ~ year", config=Profile(interval=0.9)).values["index"][2001]
    assert narrow["upper"] == approx(np.exp(1 + 2.919986), rel=1e-6)


def test_recovers_a_decline_that_the_nominal_mean_hides(run):
    results = run(trips(25_000))
    assert np.log(by_year(results) / by_year(results)[0]) == approx(list(YEAR_EFFECTS.values()), abs=0.02)
    assert by_year(results, "nominal")[-1] > 0.9 * by_year(results, "nominal")[0]
    assert results.verdict == "ok"


def test_the_slope_of_a_covariate_is_in_its_own_units(run):
    results = run(trips(2000), FORMULA + " + number(depth)")
    slope = results.values["slopes"]["number(depth)"]
    assert slope["value"] == approx(0.002, rel=0.2)
    assert (slope["value"] / slope["se"]) ** 2 == approx(results.values["anova"][3]["F"])


def test_catch_over_effort_and_a_logged_covariate(run):
    columns = trips()
    columns["logged"] = np.log(columns["depth"])
    plain = run(columns, "log(cpue) ~ year + number(logged)")
    assert by_year(run(columns, "ln(catch/effort) ~ year + log(depth)")) == approx(by_year(plain))


def test_an_interaction_without_its_main_effect_carries_it(run):
    nested = run(trips(), "log(cpue) ~ year + quarter + quarter:fleet")
    assert by_year(nested) == approx(by_year(run(trips(), "log(cpue) ~ year + quarter*fleet")))
    assert nested.values["anova"][-1]["df"] == 4
    assert "effect of fleet" in message(nested, "implied_terms")


@pytest.mark.parametrize(
    ("value", "option", "code"), [(0, "drop_zeros", "zeros_dropped"), ("s/d", "drop_missing", "missing_dropped")]
)
def test_zeros_and_gaps_are_refused_until_their_option_is_given(run, value, option, code):
    columns = trips()
    columns["cpue"][5] = value
    with pytest.raises(InputError, match=rf"(?s)t.csv:7: .*--{option.replace('_', '-')}"):
        run(columns)
    results = run(columns, **{option: True})
    assert "lines 7" in message(results, code)
    assert by_year(results) == approx(by_year(run(without(columns, lambda row: row["cpue"] == value))))


def test_a_year_that_loses_all_its_trips_is_named(run):
    columns = trips()
    columns["cpue"] = [0 if year == 2004 else 1 + at for at, year in enumerate(columns["year"])]
    assert "2004" in message(run(columns, drop_zeros=True), "years_absent")
    with pytest.raises(FitError, match="2004"):
        run(columns, "log(cpue + 1) ~ year")


def test_an_added_constant_is_taken_off_again(run):
    results = run({"year": [2001, 2001, 2002, 2002], "cpue": [0, 8, 3, 15]}, "log(cpue + 1) ~ year")
    assert by_year(results) == approx([2, 7])
    assert by_year(results, "log_se") == approx(by_year(results, "mean_se") * [3 / 2, 8 / 7])
    assert results.verdict == "caution"


def test_empty_cells_are_named_and_can_be_averaged_around(run):
    columns = without(trips(), lambda row: (row["area"], row["quarter"]) == ("B", 3))
    with pytest.raises(InputError, match=r"(?s)area B, quarter 3.*--skip-empty-cells"):
        run(columns)
    results = run(columns, skip_empty_cells=True)
    terms = ["year", "area", "quarter", "area:quarter"]
    means, errors = dense_means(columns, terms, [cell for cell in ALL_CELLS if cell != ("B", 3)])
    assert (by_year(results, "mean"), by_year(results, "log_se")) == (approx(means), approx(errors))
    assert [row["df"] for row in results.values["anova"]] == [3, None, None, 5]
    blocks, response = dense(columns, terms), np.log(columns["cpue"])
    assert results.values["anova"][3]["ss"] == approx(
        residual_ss(blocks[:-1], response) - residual_ss(blocks, response)
    )
    assert {"empty_cells", "not_estimable"} <= check_codes(results)


def test_an_area_missed_in_one_year_is_left_out_of_every_year(run):
    columns = without(trips(), lambda row: (row["year"], row["area"]) == (2002, "C"))
    results = run(columns, "log(cpue) ~ area*year + quarter", skip_empty_cells=True)
    means, _ = dense_means(columns, ["year", "area", "quarter", "year:area"], ALL_CELLS[:8])
    assert by_year(results, "mean") == approx(means)


@pytest.mark.parametrize("skip", [False, True])
def test_confounded_effects_are_named(run, skip):
    columns = trips()
    columns["fleet"] = ["new" if year > 2002 else "old" for year in columns["year"]]
    with pytest.raises(InputError, match="effects of year, fleet, so there is no index for 2001-2004"):
        run(columns, "log(cpue) ~ year + area + fleet", skip_empty_cells=skip)


def test_slips_of_typing_are_named(run):
    columns = trips()
    columns["cpue"][0] *= 1000
    columns["area"][1] = columns["area"][1].lower()
    columns["fleet"][2] = "F22"
    results = run(columns, FORMULA + " + fleet")
    assert "lines 2)" in message(results, "outliers")
    assert "F22" in message(results, "lone_levels")
    assert results.values["anova"][1]["df"] == 2
    assert "levels_merged" in check_codes(results)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("catch", -1, "negative"),
        ("effort", 0, "not above zero"),
        ("year", 203, "centuries"),
        ("year", "x", "not a year"),
    ],
)
def test_impossible_values_are_refused_even_when_gaps_are_dropped(run, name, value, cause):
    columns = trips()
    columns[name][3] = value
    with pytest.raises(InputError, match=f"t.csv:5: .*{cause}"):
        run(columns, "log(catch/effort) ~ year", drop_missing=True, drop_zeros=True)


def test_models_that_are_too_large_or_fit_exactly_are_refused(run):
    with pytest.raises(InputError, match="limit of 3,000"):
        run(trips(), "log(cpue) ~ year + depth*effort")
    with pytest.raises(InputError, match=r"number\(catch\)"):
        run(trips(2500), "log(cpue) ~ year + catch")
    with pytest.raises(FitError, match="exactly"):
        run({"year": [2001, 2002], "cpue": [1, 2]}, "log(cpue) ~ year")


def test_formulas_expand_in_order_of_degree():
    formula = parse_formula("log(`kg por h` + 0.5) ~ Año + (a + b)*c + c:A + factor(b)")
    assert [term_name(term) for term in formula.terms] == ["Año", "a", "b", "c", "a:c", "b:c"]
    assert (formula.catch, formula.constant, formula.year.column) == ("kg por h", 0.5, "Año")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cpue ~ year", "needs log"),
        ("log10(cpue) ~ year", "needs log"),
        ("log(cpue + 0,5) ~ year", "has ','"),
        ("log(cpue) ~ year - 1", "has '-'"),
        ("log(cpue) ~ year +", "nothing more"),
        ("log(cpue) ~ year + print(area)", "no function 'print'"),
        ("log(cpue) ~ number(year)", "no year factor"),
        ("log(cpue) ~ year + cpue", "both sides"),
        ("log(cpue) ~ year + area:number(depth)", "needs area too"),
        ("log(cpue) ~ year*a*b*c*d*e", "limit of 40"),
        ("log(cpue) ~ " + "(" * 400, "limit"),
    ],
)
def test_bad_formulas_are_explained(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(text)
