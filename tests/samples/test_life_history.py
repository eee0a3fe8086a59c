import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit
from scipy.stats import linregress

from fishassess import InputError
from fishassess.api.samples import life_history
from tests.samples.simulated import check_codes, fish, message, write_table

LENGTH = "length (cm)"


@pytest.fixture
def run(tmp_path):
    return lambda columns, **keys: life_history(write_table(tmp_path / "fish.csv", columns), **keys)


def estimates(results, curve, name="value"):
    return [each[name] for each in results.values[curve]["estimates"].values()]


def rates(results, name="value"):
    return {method: each[name] for method, each in results.values["M"].items()}


def test_recovers_the_curves_that_made_the_fish(run):
    results = run(fish(3000))
    for curve, truth in (("growth", [60, 0.25, -0.5]), ("length_weight", [0.01, 3]), ("maturity_at_length", [35, 0.3])):
        misses = np.abs(np.subtract(estimates(results, curve), truth))
        assert (misses < 3 * np.array(estimates(results, curve, "se"))).all()
        assert estimates(results, curve) == approx(truth, rel=0.15)
    assert estimates(results, "maturity_at_age")[0] == approx(-0.5 - np.log(1 - 35 / 60) / 0.25, rel=0.1)
    assert results.verdict != "unreliable"


@pytest.mark.parametrize(("error", "scale"), [("normal", np.asarray), ("lognormal", np.log)])
def test_growth_and_its_errors_agree_with_scipy(run, error, scale):
    columns = fish(80)
    point, covariance = curve_fit(
        lambda age, linf, k, t0: scale(linf * (1 - np.exp(-k * (age - t0)))),
        columns["age"],
        scale(columns[LENGTH]),
        [60, 0.25, -0.5],
    )
    results = run(columns, growth_error=error)
    assert estimates(results, "growth") == approx(point, rel=1e-4)
    assert estimates(results, "growth", "se") == approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_lengths_exactly_on_a_curve_give_it_back(run):
    age = np.arange(1, 13)
    results = run({"age": age, "length": 120 * (1 - np.exp(-0.15 * (age - 0.4)))})
    assert estimates(results, "growth") == approx([120, 0.15, 0.4], rel=1e-5)


def test_length_weight_is_the_regression_of_logarithms(run):
    columns = fish(50)
    line, results = linregress(np.log(columns[LENGTH]), np.log(columns["weight (g)"])), run(columns)
    a = np.exp(line.intercept)
    assert estimates(results, "length_weight") == approx([a, line.slope])
    assert estimates(results, "length_weight", "se") == approx([a * line.intercept_stderr, line.stderr])


def test_maturity_at_two_ages_has_a_closed_form(run):
    results = run({"age": [2] * 100 + [4] * 100, "maturity": [1] * 20 + [0] * 80 + [1] * 90 + [0] * 10})
    low, high, variances = np.log(20 / 80), np.log(90 / 10), np.array([1 / 20 + 1 / 80, 1 / 90 + 1 / 10])
    assert estimates(results, "maturity_at_age") == approx([2 - 2 * low / (high - low), (high - low) / 2], rel=1e-5)
    midpoint_se = 2 * np.sqrt(variances @ [high**2, low**2]) / (high - low) ** 2
    assert estimates(results, "maturity_at_age", "se") == approx([midpoint_se, np.sqrt(variances.sum()) / 2], rel=1e-4)


def test_units_change_only_what_they_should(run):
    columns = fish()
    other = {"Edad": columns["age"], "Talla (mm)": 10 * columns[LENGTH], "Peso (kg)": columns["weight (g)"] / 1000}
    other["Madurez"] = np.array(["II", "III"])[columns["maturity"]]
    first, second = run(columns, temperature=12), run(other, temperature=12, mature_from=3)
    b = estimates(first, "length_weight")[1]
    for curve, factors in (
        ("growth", [10, 1, 1]),
        ("length_weight", [1e-3 / 10**b, 1]),
        ("maturity_at_length", [10, 0.1]),
    ):
        assert estimates(second, curve) == approx(np.multiply(estimates(first, curve), factors), rel=1e-6)
    assert "pauly" in rates(first)
    for name in ("value", "upper"):
        assert rates(second, name) == approx(rates(first, name), rel=1e-6)


def test_formulas_in_centimetres_wait_for_the_unit(run):
    columns = fish()
    columns["length"] = columns.pop(LENGTH)
    assert run(columns, temperature=12).values["M_needs"]["pauly"] == ["--length-unit"]
    assert rates(run(columns, temperature=12, length_unit="cm")) == rates(run(fish(), temperature=12))


@pytest.mark.parametrize(
    ("mean", "code"),
    [
        (lambda age: 10 + 5 * age, "no_asymptote"),
        (lambda age: 10 + age**2, "no_asymptote"),
        (lambda age: 40, "no_growth"),
    ],
)
def test_growth_that_is_not_determined_gives_no_numbers(run, mean, code):
    age = np.repeat(np.arange(1, 7), 20)
    results = run({"age": age, LENGTH: mean(age) + np.tile([-2, -1, 1, 2], 30)}, max_age=20)
    assert (results.verdict, estimates(results, "growth")) == ("unreliable", [])
    assert code in check_codes(results)
    assert results.values["M_needs"]["jensen_growth"] == ["--k"]


def test_young_fish_alone_leave_the_asymptote_extrapolated(run):
    assert "asymptote_extrapolated" in check_codes(run(fish(oldest=4)))


@pytest.mark.parametrize("states", ["000111", "001111", "111111", "111000"])
def test_separated_maturity_gives_no_numbers(run, states):
    results = run({"age": [1, 2, 2, 3, 4, 5], "maturity": list(states)})
    assert (estimates(results, "maturity_at_age"), rates(results)) == ([], {})
    assert "separation" in check_codes(results)


def test_a_fish_without_an_age_still_counts_for_weight(run):
    columns = fish(100)
    columns["age"] = ["", *columns["age"][1:]]
    results = run(columns)
    assert (results.values["growth"]["fish"], results.values["length_weight"]["fish"]) == (99, 100)
    assert "lines 2" in message(results, "missing_values")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [("maturity", 2, "--mature-from"), (LENGTH, 0, "not above zero"), ("age", "7+", "not a number")],
)
def test_faulty_fish_are_refused_by_line(run, name, value, cause):
    columns = fish(30)
    columns[name] = [value, *columns[name][1:]]
    with pytest.raises(InputError, match=f"(?s)fish.csv:2: .*{cause}"):
        run(columns)


def test_each_formula_against_a_calculation_by_hand():
    results = life_history(max_age=10, linf=100, k=0.1, t0=-1, temperature=10, age_at_maturity=10)
    assert rates(results) == approx(
        {
            "hoenig": 4.30596 * 10**-1.01,
            "hoenig_all_taxa": 4.22070 * 10**-0.982,
            "alagaraja": 0.460517,
            "then_longevity": 0.594439,
            "pauly": 10**-0.7555,
            "taylor": 2.99573 / 28.9573,
            "jensen_growth": 0.15,
            "then_growth": 4.118 * 10**-1.39,
            "jensen_maturity": 0.165,
            "rikhter_efanov": 0.134821,
        },
        rel=1e-5,
    )
    assert set(rates(results, "upper").values()) == {None}


def test_the_longevity_range_printed_for_ling():
    """Cordo, INIDEP contribution 1172: Hoenig and Alagaraja give 0.17 to 0.21 for maximum ages of 22 and 25."""
    found = [rates(life_history(max_age=age))[method] for age in (22, 25) for method in ("hoenig", "alagaraja")]
    assert (round(min(found), 2), round(max(found), 2)) == (0.17, 0.21)


def test_a_stated_cv_is_carried_through_and_seeded():
    keys = {"k": 0.2, "k_cv": 0.2, "replicates": 50_000}
    found, sd = life_history(**keys).values["M"]["jensen_growth"], np.sqrt(np.log(1.04))
    assert (found["lower"], found["upper"]) == approx(0.3 * np.exp([-1.96 * sd, 1.96 * sd]), rel=0.01)
    assert life_history(**keys).values["M"]["jensen_growth"] == found
    assert life_history(**keys, seed=2).values["M"]["jensen_growth"] != found


def test_the_covariance_of_the_growth_fit_is_carried_through(run):
    results = run(fish(), replicates=50_000)
    covariance, powers = np.array(results.values["growth"]["covariance"]["matrix"]), np.array([-0.33, 0.73, 0])
    assert rates(results, "cv")["then_growth"] == approx(np.sqrt(powers @ covariance @ powers), rel=0.02)


def test_stated_growth_is_not_mixed_with_fitted_growth(run):
    results = run(fish(), k=0.4)
    assert rates(results)["jensen_growth"] == approx(0.6)
    assert results.values["M_needs"]["then_growth"] == ["--linf"]


def test_age_at_maturity_follows_from_its_length_and_growth():
    growth = {"linf": 100, "k": 0.2, "t0": -1}
    results = life_history(length_at_maturity=50, **growth)
    assert rates(results)["jensen_maturity"] == approx(1.65 / (np.log(2) / 0.2 - 1))
    assert "draws_lost" in check_codes(life_history(length_at_maturity=90, length_at_maturity_cv=0.2, **growth))
    assert "jensen_maturity" not in rates(life_history(length_at_maturity=110, **growth))


def test_a_negative_rate_is_withheld():
    results = life_history(age_at_maturity=30)
    assert list(rates(results)) == ["jensen_maturity"]
    assert "Rikhter-Efanov" in message(results, "no_mortality")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "nothing to estimate"),
        ({"max_age": 0}, "--max-age is 0"),
        ({"k": float("nan")}, "--k is nan"),
        ({"k": 0.2, "k_cv": 20}, "not a percentage"),
        ({"k": 0.2, "linf_cv": 0.1}, "without --linf"),
        ({"k": 0.2, "where": {"sex": "F"}}, "no file"),
    ],
)
def test_bad_inputs_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        life_history(**keys)
