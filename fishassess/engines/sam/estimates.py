"""What is read off a fit: series with their standard errors, and each fleet's predictions and residuals."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.streams import stream
from fishassess.dynamics.state_space import log_share_caught
from fishassess.engines.results import IndexFit
from fishassess.engines.sam.covariance import JointNormal
from fishassess.engines.sam.laplace import LaplacePoint
from fishassess.engines.sam.residuals import UNSETTLED_YEARS, YearlyBlocks
from fishassess.engines.sam.rows import ResidualRows
from fishassess.engines.sam.search import Search
from fishassess.engines.sam.structure import NO_KEY
from fishassess.numerics.trust_region import Descent


class YearlyEstimate(NamedTuple):
    """A quantity in each year with states, and the standard error of its log."""

    values: Array
    log_sd: Array


class ResidualSummary(NamedTuple):
    """Of standardised residuals. Each mean product of neighbours estimates a correlation, from that many pairs."""

    points: int
    mean: float
    sd: float
    between_ages: float
    age_pairs: int
    between_years: float


def summarised(residuals: Array) -> ResidualSummary:
    """`residuals` has shape (years, ages), with NaN where there is none."""
    present = residuals[np.isfinite(residuals)]
    if len(present) < 2:
        return ResidualSummary(len(present), np.nan, np.nan, np.nan, 0, np.nan)
    scale = max(float(np.mean(present**2)), 1e-300)
    products = (residuals[:, 1:] * residuals[:, :-1], residuals[1:] * residuals[:-1])
    ages, years = (each[np.isfinite(each)] / scale for each in products)
    between_ages, between_years = (float(each.mean()) if len(each) else np.nan for each in (ages, years))
    mean, sd = float(present.mean()), float(present.std(ddof=1))
    return ResidualSummary(len(present), mean, sd, between_ages, len(ages), between_years)


class Estimates:
    def __init__(self, search: Search, found: Descent[LaplacePoint], fbar: slice, seed: int) -> None:
        self.search, self.found, self.optimum, self._fbar, self._seed = search, found, found.end, fbar, seed
        self.structure, self.rows = search.density.structure, search.density.rows
        self.normal = JointNormal(self.optimum, search.lower, search.upper)
        self.numbers, self.rates = (each[0] for each in self.structure.numbers_and_rates(self.optimum.states[None]))

    def _yearly(self, parts: Array, in_numbers: Array | float, in_rates: Array | float) -> YearlyEstimate:
        """A sum of `parts` over ages, whose logs have these slopes in ln N and ln F of their own age."""
        values = parts.sum(axis=1)
        shares = parts / np.maximum(values, 1e-300)[:, None]
        of_state = self.structure.f_state[:, None] == np.arange(len(self.structure.f_sd))
        slopes = np.hstack([shares * in_numbers, (shares * in_rates) @ of_state])
        return YearlyEstimate(values, self.normal.yearly_sd(slopes))

    @cached_property
    def series(self) -> dict[str, YearlyEstimate]:
        life, numbers, rates = self.structure.life, self.numbers, self.rates
        before = life.fishing_before_spawning * rates
        spawners = numbers * life.fecundity * np.exp(-before - life.natural_before_spawning * life.mortality)
        averaged = np.zeros(rates.shape[1])
        averaged[self._fbar] = 1
        caught = log_share_caught(np.log(np.maximum(rates, 1e-300)), life.mortality)
        return {
            "ssb": self._yearly(spawners, 1.0, -before),
            "F": self._yearly(rates * averaged / averaged.sum(), 0.0, 1.0),
            "recruits": self._yearly(numbers * np.eye(rates.shape[1])[0], 1.0, 0.0),
            "catch": self._yearly(numbers * np.exp(caught[0]) * life.catch_weight, 1.0, caught[1]),
        }

    def by_year_and_age(self, fleet: int, by_row: Array, rows: ResidualRows | None = None) -> Array:
        """The values of one fleet's rows, or one process's, as (years, columns) with NaN elsewhere."""
        rows, structure = rows or self.rows, self.structure
        own = rows.fleet == fleet
        columns = structure.fleets[fleet].log_values.shape[1] if fleet >= 0 else rows.column[own].max() + 1
        table = np.full((len(structure.years), columns), np.nan)
        table[rows.year[own], rows.column[own]] = by_row[own]
        return table

    @cached_property
    def _blocks(self) -> YearlyBlocks:
        return YearlyBlocks(self.optimum)

    @cached_property
    def one_step_ahead(self) -> list[Array]:
        """For each fleet, (years, columns)."""
        residuals = self._blocks.one_step_ahead()
        return [self.by_year_and_age(fleet, residuals) for fleet in range(len(self.structure.fleets))]

    @cached_property
    def settled(self) -> list[Array]:
        """The one-step-ahead residuals that may be tested."""
        is_settled = np.arange(len(self.structure.years))[:, None] >= UNSETTLED_YEARS
        return [np.where(is_settled, each, np.nan) for each in self.one_step_ahead]

    @cached_property
    def process_residuals(self) -> Array:
        """By row."""
        return self._blocks.of_processes(stream(self._seed, "process residuals"))

    @cached_property
    def predictions(self) -> list[tuple[Array, Array]]:
        """For each fleet, its median value and its log s.d. in every year, observed or not: (years, columns)."""
        rows, parameters = ResidualRows(self.structure.fully_observed()), self.optimum.parameters
        logs = rows.datum - rows.evaluate(self.optimum.states, parameters).residuals
        log_sd = np.where(rows.sd == NO_KEY, 0, parameters[rows.sd]) + rows.known_log_sd
        return [
            (np.exp(self.by_year_and_age(fleet, logs, rows)), np.exp(self.by_year_and_age(fleet, log_sd, rows)))
            for fleet in range(len(self.structure.fleets))
        ]

    def fleet_fits(self, number: int) -> list[IndexFit]:
        """One for each age of a fleet that has observations."""
        fleet, (predicted, log_sd) = self.structure.fleets[number], self.predictions[number]
        return [
            IndexFit(
                fleet.name,
                self.structure.years,
                np.exp(fleet.log_values[:, column]),
                predicted[:, column],
                log_sd[:, column],
                None if fleet.ages is None else int(fleet.ages[column]),
                one_step_ahead=self.settled[number][:, column],
            )
            for column in np.flatnonzero(np.isfinite(fleet.log_values).any(axis=0))
        ]
