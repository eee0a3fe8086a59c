"""What a repeated assessment needs when years are added to the data: their biology, and survivors to start from."""

from copy import copy
from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array
from fishassess.dynamics.cohort import a_year_older
from fishassess.dynamics.fishing import sum_over_ages
from fishassess.engines.age.catches import Catches
from fishassess.engines.results import Draws
from fishassess.engines.xsa.iteration import Xsa

# Where a catch is more than a cohort was thought to hold, this share of it is taken to be left.
_LEAST_LEFT = 0.1


def lengthened_catches(catches: Catches, added: Array, reference_rows: slice) -> Catches:
    """With the mean over sets of `added`, (sets, new years, ages), and the mean biology of `reference_rows`."""
    longer, count = copy(catches), added.shape[1]
    tables = {
        name: np.vstack([values[:-1], np.tile(values[reference_rows].mean(axis=0), (count + 1, 1))])
        for name, values in vars(catches.life).items()
        if isinstance(values, np.ndarray)
    }
    longer.life = replace(catches.life, **tables)  # type: ignore[arg-type]
    longer.years = np.arange(catches.years[0], catches.years[-1] + 1 + count)
    longer.numbers = np.vstack([catches.numbers, added.mean(axis=0)])
    longer.weight = sum_over_ages(longer.numbers, longer.life.catch_weight[:-1])
    return longer


def carried_survivors(previous: Draws, catch: Array, xsa: Xsa) -> Array:
    """Survivors by cohort, (sets, cohorts), from fits of fewer years carried through the catches since.

    `catch` is (sets, years, true ages). A set whose earlier fit failed starts from its catches, as XSA does.
    """
    numbers = previous.state["numbers"][:, :, :-1]
    survivors = list((numbers[:, :-1] * previous.state["survival"][:, :, :-1]).transpose(1, 0, 2))
    present = numbers[:, -1]
    for row in range(len(survivors), catch.shape[1]):
        half = np.exp(-xsa.mortality[row] / 2)
        survivors.append(np.maximum(present * half - catch[:, row], _LEAST_LEFT * present * half) * half)
        present = a_year_older(survivors[-1], plus_group=False)
        present[:, 0] = numbers[:, -1, 0]
    cell = np.s_[:, xsa.terminal_row, xsa.terminal_column]
    start = np.stack(survivors, axis=1)[cell]
    return np.where(np.isfinite(start) & (start > 0), start, np.maximum(catch[cell], 1))
