import numpy as np
import pytest

from fishassess.stock.indices import Index
from fishassess.stock.tables import AgeTable
from fishassess.stock.xsa_settings import first_full_column, suited_plus_column, suited_xsa_settings

FISHERY = np.array([0.05, 0.3, 0.8, 1, 1, 1, 1, 1, 1])


def caught(selectivity, years=8):
    """A steady stock with Z = 0.6, and year classes of different sizes."""
    ages = np.arange(len(selectivity))
    return np.exp(np.sin(np.arange(years)[:, None] - ages) / 3 - 0.6 * ages) * selectivity


def table(numbers, first=1):
    return AgeTable({(2000 + row, first + column): each for (row, column), each in np.ndenumerate(numbers)})


def survey(selectivity, first=1, **keys):
    rows = dict(enumerate(caught(np.array(selectivity)).tolist(), 2000))
    return Index.read({"at_age": {"ages": [first, first + len(selectivity) - 1], "values": rows}, **keys})


@pytest.mark.parametrize(
    ("selectivity", "column"),
    [(FISHERY, 3), ([1] * 5, 0), ([0.1, 0.95, 1, 1, 1], 1), ([0.1, 0.6, 0.8, 1, 1, 1, 1], 3), ([0.01, 0.1, 1], 2)],
)
def test_the_first_fully_selected_age_is_read_along_cohorts(selectivity, column):
    numbers = caught(np.array(selectivity))
    numbers[2, 1], numbers[4, 2] = np.nan, 0
    assert first_full_column(numbers) == column


def test_the_settings_keep_to_fully_selected_ages():
    expected = {"plus_group": 9, "fbar_ages": [3, 7], "q_plateau_age": 4, "f_shrink_ages": 4, "f_shrink_se": 1.5}
    assert suited_xsa_settings(table(caught(FISHERY)), [survey([1, 1, 1])]) == expected
    from_zero = suited_xsa_settings(table(caught(FISHERY[:6]), first=0), [])
    assert from_zero == expected | {"plus_group": 5, "fbar_ages": [2, 4], "q_plateau_age": 3, "f_shrink_ages": 1}
    assert suited_xsa_settings(table(caught(np.ones(12))), [])["f_shrink_ages"] == 5
    assert suited_xsa_settings(table(caught(np.ones(2))), []) == {}


def test_the_plateau_is_where_every_index_has_begun_and_is_fully_selected():
    def plateau(*indices):
        return suited_xsa_settings(table(caught(FISHERY)), indices)["q_plateau_age"]

    assert plateau(survey([0.001, 0.01, 0.05, 0.2, 1, 1, 1, 1])) == 5
    assert plateau(survey([1, 1], first=6)) == 6
    assert plateau(survey([1, 1, 1, 1, 50], plus_group=True), survey([1], first=9)) == 4


def test_the_plus_group_takes_in_old_ages_with_years_without_catch():
    catch = caught(FISHERY)
    catch[3] = 0
    assert suited_plus_column(catch) == 8
    catch[1, 7] = catch[5, 6] = 0
    assert suited_plus_column(catch) == 6
    catch[6, 1:] = 0
    assert suited_plus_column(catch) == 8
