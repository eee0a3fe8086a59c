import pytest

import fishassess
from tests.support import fit_document, reference, run_cli, shipped, shipped_fit, value

TRUTHS = {"pescadilla": "published", "corvina": "published", "clam": "truth", "fur_seal": "published"}


@pytest.mark.parametrize("name", TRUTHS)
def test_each_index_is_what_simulate_draws_and_is_labelled(name):
    stock = shipped(name)
    assert stock.illustrative
    for index_name, index in fishassess.simulate(stock, TRUTHS[name]).indices.items():
        assert index.values.values == pytest.approx(stock.indices[index_name].values.values, rel=2e-5)
        assert stock.indices[index_name].provenance == "illustrative"


def test_the_invented_catches_agree_with_the_printed_biomass():
    pescadilla, corvina = (shipped_fit(name, "published").series["biomass"] for name in ("pescadilla", "corvina"))
    assert [pescadilla[1999], pescadilla[2008] / 264_120, corvina[2008]] == pytest.approx(
        [201_000, 0.75, 289_653], rel=0.03
    )


def test_simulate_writes_a_seeded_stock_with_its_truth(tmp_path):
    fishassess.init(tmp_path, example="ling")
    done = run_cli("simulate", "ling.yaml", "--model", "published", "--seed", 3, "--out", "a.yaml", cwd=tmp_path)
    assert done.returncode == 0
    first = fishassess.load_stock(tmp_path / "a.yaml")
    again, other = (fishassess.simulate(tmp_path / "ling.yaml", "published", seed=seed) for seed in (3, 4))
    assert first.checksum == again.checksum != other.checksum
    assert first.illustrative
    assert first.truth["K"] == pytest.approx(302_746, rel=1e-4)


def real_fit(catch_file, catch_column, years, indices, r=None):
    def table(file, column, year_column):
        return {"file": str(reference("uruguay", file)), "column": column, "year_column": year_column}

    limits = {"r": r or {"min": 0.01, "max": 1.5}, "K": {"max": 5e6}}
    return fit_document(
        {
            "name": "Real series",
            "catch": table(catch_file, catch_column, None),
            "indices": {name: table(*source) for name, source in enumerate(indices)},
            "models": {"model": {"engine": "production", "years": years, "parameters": limits}},
        }
    )


PESCADILLA = ("pescadilla_catch_composite.csv", "catch_t"), ("pescadilla_cpue_2002_2018.csv", "cpue", "year_inferred")
CORVINA, DINARA = ("corvina_catch.csv", "fao_total_t"), ("corvina_cpue_2002_2018.csv", "cpue", "year_inferred")
OLDER = ("corvina_cpue_1986_2002.csv", "uruguay_t_per_h", None)


@pytest.mark.parametrize(
    ("catch", "years", "indices", "expected"),
    [
        (PESCADILLA[0], [1996, 2008], [PESCADILLA[1]], [0.81, 85_400, 17_300]),
        (CORVINA, [1975, 2018], [DINARA], [0.45, 408_000, 45_900]),
    ],
)
def test_real_series_agree_with_the_trial_fits(catch, years, indices, expected):
    fit = real_fit(*catch, years, indices)
    assert [value(fit, name) for name in ("r", "K", "MSY")] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("years", "index"), [([2002, 2008], DINARA), ([1975, 2009], OLDER)])
def test_real_series_that_cannot_be_determined_are_flagged(years, index):
    assert real_fit(*CORVINA, years, [index]).verdict == "unreliable"


@pytest.mark.parametrize(
    ("catch", "years", "indices", "capacity", "msy"),
    [
        (PESCADILLA[0], [1996, 2018], [PESCADILLA[1]], 80_700, 16_700),
        (CORVINA, [1975, 2018], [OLDER, DINARA], 1_750_000, 19_200),
    ],
)
def test_real_series_with_a_better_optimum_than_the_trial_fit(catch, years, indices, capacity, msy):
    trial = real_fit(*catch, years, indices, r=4 * msy / capacity)

    assert real_fit(*catch, years, indices).nll < trial.nll
