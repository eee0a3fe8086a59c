"""Each check on trips and fish is raised by its cause, and not without it."""

import numpy as np
import pytest

from fishassess import life_history, standardise_cpue
from tests.samples.simulated import check_codes, fish, trips, write_table

TRIPS, FISH = trips(), fish(200)
LENGTH = FISH["length (cm)"]
# Lengths that all lie below the L50 of 35 cm.
SHORT = np.repeat([24.0, 28.0, 32.0], 100)
MATURE = np.concatenate([np.arange(100) < count for count in (4, 11, 29)]).astype(int)


@pytest.mark.parametrize(
    ("code", "columns", "formula"),
    [
        ("added_constant", TRIPS, "log(cpue + 1) ~ year"),
        ("few_trips", trips(20), "log(cpue) ~ year"),
        ("numeric_factor", TRIPS, "log(cpue) ~ year + depth"),
        ("year_interaction", TRIPS, "log(cpue) ~ year*fleet"),
        ("rows_skipped", TRIPS | {"year": [*TRIPS["year"][:-1], "Total"]}, "log(cpue) ~ year"),
    ],
)
def test_checks_on_trips(tmp_path, code, columns, formula):
    assert code in check_codes(standardise_cpue(write_table(tmp_path / "t.csv", columns), formula))
    assert not check_codes(standardise_cpue(write_table(tmp_path / "t.csv", TRIPS), "log(cpue) ~ year + area"))


@pytest.mark.parametrize(
    ("code", "columns", "keys"),
    [
        ("unusual_exponent", FISH | {"weight (g)": FISH["weight (g)"] / LENGTH}, {}),
        ("growth_stated", FISH, {"k": 0.3}),
        ("column_absent", {"age": FISH["age"], "length (cm)": LENGTH}, {}),
        ("midpoint_extrapolated", {"length": SHORT, "maturity": MATURE}, {}),
        ("few_fish", {"length": SHORT[::10], "maturity": [1] + [0] * 9 + [1, 1] + [0] * 8 + [1] * 6 + [0] * 4}, {}),
        ("length_unit", FISH | {"length (cm)": 10 * LENGTH}, {}),
        ("methods_disagree", FISH, {"max_age": 80}),
    ],
)
def test_checks_on_fish(tmp_path, code, columns, keys):
    assert code in check_codes(life_history(write_table(tmp_path / "f.csv", columns), replicates=0, **keys))
    assert code not in check_codes(life_history(write_table(tmp_path / "f.csv", FISH), replicates=0))
