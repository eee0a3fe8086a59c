"""The sampler's view of a stock: log numbers in a grid of years and groups, with particles on the last axis.

A group is an age, except that the last two ages form one. A grid has shape (years + 1, groups, particles): numbers
on 1 January of each year with catch, and then the survivors of each group at the end of the last. It holds as many
values as the model has parameters, and each set follows from the other. An observation or a prior touches only two
neighbouring cells of a grid, which is why the moves are made here and not on the parameters.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.dynamics.sequential import pool_oldest
from fishassess.stock.models.mssim import MssimPriors


class Cohorts(NamedTuple):
    """Both have shape (years, groups, particles)."""

    log_numbers: Array
    log_survival: Array

    def log_numbers_at(self, time: float, rows: slice | Integers, groups: slice | int = slice(None)) -> Array:
        """ln(N p^Δ) at the fraction Δ of the year."""
        return self.log_numbers[rows, groups] + time * self.log_survival[rows, groups]


class CohortLayout:
    """`group` is the group of each age, and `share` (years, ages) the part of its group that the age makes up."""

    def __init__(self, catch: Array) -> None:
        self.catch, self.pooled_catch = catch, pool_oldest(catch)
        self.years, self.groups = self.pooled_catch.shape
        self.group = np.minimum(np.arange(self.groups + 1), self.groups - 1)
        self.share = np.ones_like(catch)
        self.share[:, -2:] = catch[:, -2:] / self.pooled_catch[:, -1:]
        self._log_share = np.log(self.share[1:, -2:, None])

    def by_group(self, weight: Array) -> Array:
        """The mean weight of a fish of each group, (years, groups), from weights at age."""
        return pool_oldest(weight[: self.years] * self.share)

    def grid(self, numbers: Array, survival: Array) -> Array:
        """From the results of `backward_recursion`."""
        pooled = pool_oldest(numbers)
        return np.log(np.concatenate([pooled, pooled[:, -1:] * survival[:, -1:]], axis=1)).transpose(1, 2, 0).copy()

    def cohorts(self, grid: Array) -> Cohorts:
        survivors = np.empty_like(grid[1:])
        survivors[:-1, :-2], survivors[-1] = grid[1:-1, 1:-1], grid[-1]
        survivors[:-1, -2:] = grid[1:-1, -1:] + self._log_share
        survivors -= grid[:-1]
        return Cohorts(grid[:-1], survivors)

    def onto_grid(self, terms: Array) -> Array:
        """For each cell of a grid, the sum of the `terms` (years, groups, particles) that depend on it."""
        total = np.concatenate([terms, terms[-1:]])
        total[1:-1, 1:] += terms[:-1, :-1]
        total[1:-1, -1] += terms[:-1, -1]
        return total

    def not_dying_naturally(self, cohorts: Cohorts) -> Array:
        """1 − δ = p + C / N, shape (years, groups, particles)."""
        return np.exp(cohorts.log_survival) + self.pooled_catch[:, :, None] * np.exp(-cohorts.log_numbers)

    def parameters(self, grid: Array) -> tuple[Array, Array]:
        """Natural deaths and the last year's survival, as `backward_recursion` takes them."""
        cohorts = self.cohorts(grid)
        return 1 - self.not_dying_naturally(cohorts).transpose(2, 0, 1), np.exp(cohorts.log_survival[-1].T)

    def log_prior(self, cohorts: Cohorts, priors: MssimPriors) -> Array:
        """The uniform priors as a density on the grid, without constants; shape (years, groups, particles).

        The Jacobian is triangular: 1 − δ for each year but the last, and p C / N for the last year's p and δ.
        """
        spared = self.not_dying_naturally(cohorts)
        inside = (spared >= 1 - priors.natural_deaths[1]) & (spared <= 1 - priors.natural_deaths[0])
        lowest, highest = np.log(priors.survival)
        inside[-1] &= (cohorts.log_survival[-1] >= lowest) & (cohorts.log_survival[-1] <= highest)
        density = np.log(spared)
        density[-1] = cohorts.log_survival[-1] - cohorts.log_numbers[-1]
        return np.where(inside, density, -np.inf)
