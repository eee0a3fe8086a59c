"""The tempered posterior of MSSIM, and the Metropolis moves that explore it."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.mssim.cohorts import CohortLayout, Cohorts
from fishassess.engines.mssim.criteria import Constraint
from fishassess.engines.mssim.observations import SurveyGroup
from fishassess.stock.models.mssim import MssimPriors

_FIRST_STEP = 0.5
_WANTED_ACCEPTANCE = 0.35
# Values moved at a time, which bounds the memory of a move.
_BLOCK_VALUES = 200_000

# Each survey with a draw of its log catchability for every particle.
Catchabilities = list[tuple[SurveyGroup, Array]]


class CohortPosterior:
    """Given the catchabilities, cells of the grid two years apart are independent, so half of them move at once.

    Each cell is first accepted or refused on the terms that touch it alone. Its whole year is then accepted or
    refused on the criteria and the biomass indices (delayed acceptance; Christen & Fox 2005).
    """

    def __init__(
        self, layout: CohortLayout, priors: MssimPriors, criteria: list[Constraint], surveys: list[SurveyGroup]
    ) -> None:
        self.layout, self.priors, self.criteria, self.surveys = layout, priors, criteria, surveys
        # Tuned on the acceptance of all particles together, on which any one of them has next to no effect.
        self._steps = np.full((layout.years + 1, layout.groups, 1), _FIRST_STEP)

    def log_likelihood(self, particles: Array) -> Array:
        cohorts = self.layout.cohorts(particles)
        return sum((survey.log_likelihood(cohorts) for survey in self.surveys), np.zeros(particles.shape[-1]))

    def sweep(self, particles: Array, temperature: float, generator: np.random.Generator) -> Array:
        blocks = []
        for block in np.array_split(particles, -(-particles.size // _BLOCK_VALUES), axis=-1):
            grid = np.ascontiguousarray(block)
            cohorts = self.layout.cohorts(grid)
            drawn = [(each, each.drawn_log_q(each.gaps(cohorts), temperature, generator)) for each in self.surveys]
            for first in (0, 1):
                grid = self._move(grid, slice(first, None, 2), drawn, temperature, generator)
            blocks.append(grid)
        moved = np.concatenate(blocks, axis=-1)
        self._steps *= np.exp(np.mean(moved != particles, axis=2, keepdims=True) - _WANTED_ACCEPTANCE)
        return moved

    def _move(
        self, grid: Array, rows: slice, drawn: Catchabilities, temperature: float, generator: np.random.Generator
    ) -> Array:
        layout, before = self.layout, self.layout.cohorts(grid)
        jump = self._steps[rows] * generator.uniform(-1, 1, grid[rows].shape)
        moved = grid.copy()
        moved[rows] += jump
        gain = self._by_cell(layout.cohorts(moved), drawn, temperature) - self._by_cell(before, drawn, temperature)
        accepted = layout.onto_grid(gain)[rows] > -generator.standard_exponential(jump.shape)
        moved[rows] = grid[rows] + jump * accepted
        after = layout.cohorts(moved)
        gain = self._by_year(after, drawn, temperature) - self._by_year(before, drawn, temperature)
        for criterion in self.criteria:
            gain[criterion.rows][~criterion.met_by(after)] = -np.inf
        # A row of the grid is the start of its own year and the end of the one before.
        gain = (np.pad(gain, [(0, 1), (0, 0)]) + np.pad(gain, [(1, 0), (0, 0)]))[rows]
        accepted &= (gain > -generator.standard_exponential(gain.shape))[:, None]
        moved[rows] = grid[rows] + jump * accepted
        return moved

    def _by_cell(self, cohorts: Cohorts, drawn: Catchabilities, temperature: float) -> Array:
        terms = self.layout.log_prior(cohorts, self.priors)
        for survey, log_q in drawn:
            if survey.group is not None:
                terms[survey.rows, survey.group] += temperature * survey.log_density(survey.gaps(cohorts), log_q)
        return terms

    def _by_year(self, cohorts: Cohorts, drawn: Catchabilities, temperature: float) -> Array:
        terms = np.zeros_like(cohorts.log_numbers[:, 0])
        for survey, log_q in drawn:
            if survey.group is None:
                terms[survey.rows] += temperature * survey.log_density(survey.gaps(cohorts), log_q)
        return terms
