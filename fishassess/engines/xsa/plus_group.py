"""The ages and the year that XSA does not iterate on: the plus group, and 1 January after the last catch."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text
from fishassess.dynamics.cohort import LifeTable
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.results import Draws

# The share of spawning biomass by which two estimates of the plus group may differ without a caution.
_DISAGREEMENT = 0.2


def with_plus_group(
    true_numbers: Array, true_fishing: Array, survivors: Array, plus_catch: Array, mortality: Array
) -> tuple[Array, Array]:
    """Numbers on 1 January, (sets, years + 1, ages), and F, (sets, years, ages), with the plus group as last age.

    It has the F and the `mortality` (years,) of the oldest true age, and N = C Z / (F (1 − e^(−Z))), where
    `plus_catch` is (sets, years). The last recruits are the geometric mean of the others.
    """
    sets, years, ages = true_numbers.shape
    rate = np.where(true_fishing[:, :, -1] > 0, true_fishing[:, :, -1], true_fishing[:, :, -2])
    numbers = np.empty((sets, years + 1, ages + 1))
    with np.errstate(all="ignore"):
        exposure, survival = Continuous().exposure(mortality, rate)
        numbers[:, :-1, :-1] = true_numbers
        numbers[:, :-1, -1] = plus_catch / np.where(rate > 0, rate * exposure, np.inf)
        # A year in which old fish were not caught says nothing of them, so it holds the survivors of the year before.
        for row in np.flatnonzero((rate[:, 1:] == 0).any(axis=0)) + 1:
            carried = numbers[:, row - 1, -2:].sum(axis=1) * survival[:, row - 1]
            numbers[:, row, -1] = np.where(rate[:, row] == 0, carried, numbers[:, row, -1])
        numbers[:, -1, 1:-1] = survivors[:, years:]
        numbers[:, -1, -1] = survivors[:, years - 1] + numbers[:, -2, -1] * survival[:, -1]
        recruits = true_numbers[:, :, 0]
        numbers[:, -1, 0] = np.exp(np.mean(np.log(recruits), axis=1, where=recruits > 0))
    return numbers, np.concatenate([true_fishing, rate[:, :, None]], axis=2)


def plus_group_checks(point: Draws, life: LifeTable, last_year: int) -> list[Check]:
    """The last plus group rests on one year's catch, however small; the year before gives a second estimate."""
    numbers, fecundity = point.state["numbers"][0], life.fecundity[-2]
    carried = numbers[-3, -2:] @ point.state["survival"][0, -2, -2:]
    own = numbers[-2] @ fecundity
    change = (carried - numbers[-2, -1]) * fecundity[-1] / max(own, 1e-300)
    if abs(change) <= _DISAGREEMENT:
        return []
    finding = Text(
        "The plus group of {year} comes from that year's catch alone, and disagrees with the survivors of the year "
        "before. With those, spawning biomass would change by {change}.",
        "El grupo plus de {year} sale solo de la captura de ese año, y no concuerda con los sobrevivientes del año "
        "anterior. Con ellos, la biomasa reproductiva cambiaría un {change}.",
        year=last_year,
        change=Share(change),
    )
    next_step = Text(
        "Check that year's catch of the oldest ages, or use an older `plus_group`.",
        "Revise la captura de las edades mayores en ese año, o use un `plus_group` de más edad.",
    )
    return [Check("plus_group_jumps", "unreliable" if not -1 / 3 < change < 0.5 else "caution", finding, next_step)]
