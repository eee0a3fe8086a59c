"""XSA settings that suit a stock's data, read from its catch curves.

The defaults that XSA shares with other programs take no notice of the ages in the data. With few ages they put
the q plateau past the oldest one, and shrink its F towards ages that the gear catches only in part.
"""

from collections.abc import Sequence

import numpy as np

from fishassess.common.arrays import Array
from fishassess.stock.indices import Index
from fishassess.stock.tables import AgeTable

# An age is still entering the gear if numbers fall this much less after it (log scale) than after older ages.
_STILL_RISING = 0.1
_MOST_SHRINKAGE_AGES = 5
# The ages of the mean F run from the most caught to the one by which this share of the numbers is reached.
_BULK_OF_CATCH = 0.95
# The shrinkage of most recent assessments: it fills in for missing data, and hardly resists a change in F.
_WEAK_SHRINKAGE = 1.5


def _most_caught(numbers: Array) -> int:
    """The column with the largest mean share of a year's numbers, so that no one year class decides."""
    present = np.where(numbers > 0, numbers, 0)
    return int(np.argmax((present / np.maximum(present.sum(axis=1, keepdims=True), 1e-300)).sum(axis=0)))


def first_full_column(numbers: Array) -> int:
    """The first fully selected age of numbers (years, true ages), in which NaN and zero are gaps.

    Along a cohort, ln(C(y, a) / C(y + 1, a + 1)) is Z less the rise in log selectivity (Ricker 1975, chapter 2).
    It is the first age, from the most caught on, at which the median of this is near that of the older ages.
    """
    logs = np.log(np.where(numbers > 0, numbers, np.nan))
    falls = [fall[np.isfinite(fall)] for fall in (logs[:-1, :-1] - logs[1:, 1:]).T]
    column = _most_caught(numbers)
    while column < len(falls) - 1 and len(falls[column]):
        older = [np.median(fall) for fall in falls[column + 1 :] if len(fall)]
        if not older or np.median(falls[column]) >= np.median(older) - _STILL_RISING:
            break
        column += 1
    return column


def _index_ages(index: Index, oldest: int) -> list[int]:
    assert index.at_age is not None
    ages = index.at_age.ages
    return [age for age in range(ages[0], ages[-1] + 1 - index.plus_group) if age <= oldest]


def suited_plateau(full_age: int, oldest: int, indices: Sequence[Index]) -> int:
    """The age from which the catch and every index are fully selected, below the oldest true age if it can be."""
    full, starts = [full_age], []
    for index in indices:
        if index.at_age is not None and (ages := _index_ages(index, oldest)):
            years = range(index.at_age.years[0], index.at_age.years[-1] + 1)
            full.append(ages[first_full_column(index.at_age.array(years, ages))])
            starts.append(ages[0])
    return max([min(max(full), oldest - 1), *starts])


def suited_shrinkage_ages(full_age: int, oldest: int) -> int:
    """How many ages below the oldest true one are fully selected; at least one."""
    return min(max(oldest - full_age, 1), _MOST_SHRINKAGE_AGES)


def suited_plus_column(catch: Array) -> int:
    """The oldest plus group that leaves the last true age with a catch in every year that has any.

    A cohort that ends without a catch has no F to shrink. `catch` is (years, ages); two true ages always remain.
    """
    fished, youngest = catch[np.nansum(catch, axis=1) > 0], max(_most_caught(catch[:, :-1]) + 1, 2)
    last = catch.shape[1] - 1
    return next((plus for plus in range(last, youngest - 1, -1) if (fished[:, plus - 1] > 0).all()), last)


def suited_xsa_settings(catch_at_age: AgeTable, indices: Sequence[Index]) -> dict[str, object]:
    """Keys for an `xsa` model, as a stock file writes them. The table must state its ages; the last is a plus group.

    It is empty for a table too small for XSA, which the engine then refuses with the reason.
    """
    ages, years = catch_at_age.ages, catch_at_age.years
    if len(ages) < 3 or not years:
        return {}
    first = ages[0]
    catch = catch_at_age.array(range(years[0], years[-1] + 1), range(first, ages[-1] + 1))
    plus = suited_plus_column(catch)
    true, oldest = np.nan_to_num(catch[:, :plus]), first + plus - 1
    full_age, peak = first + first_full_column(true), _most_caught(true)
    bulk = int(np.searchsorted(np.cumsum(true.sum(axis=0)), _BULK_OF_CATCH * true.sum()))
    return {
        "plus_group": first + plus,
        "fbar_ages": [first + peak, min(first + max(bulk, peak + 1), oldest)],
        "q_plateau_age": suited_plateau(full_age, oldest, indices),
        "f_shrink_ages": suited_shrinkage_ages(full_age, oldest),
        "f_shrink_se": _WEAK_SHRINKAGE,
    }
