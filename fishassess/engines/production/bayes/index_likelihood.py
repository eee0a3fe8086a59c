"""The lognormal likelihood of all indices at once, with its gradient: ln I = ln q + power × ln B + error."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from fishassess.common.arrays import Array
from fishassess.common.errors import Problem
from fishassess.common.text import Text
from fishassess.dynamics.production import biomass_within_year
from fishassess.engines.observations import Observations, variance_parts
from fishassess.stock.case import Case

_HALF_LOG_TWO_PI = math.log(2 * math.pi) / 2


class IndexSlopes(NamedTuple):
    """Derivatives of the log-likelihood: in depletion, (years, chains), and the rest (indices, chains)."""

    depletion: Array
    level: Array
    log_sigma: Array
    power: Array | None


def unsupported_options(case: Case, observations: list[Observations], added: bool) -> Iterator[Problem]:
    """The model has one pool of biomass, the part that the catch comes from."""
    several_fleets = sum(catch is not None for catch in case.catches.values()) > 1
    fix = Text(
        "Remove it; if another model needs it, give this one a copy of the index without it, through `indices`.",
        "Quítelo; si otro modelo lo necesita, asigne a este, con `indices`, una copia del índice sin esa clave.",
    )
    for each in observations:
        index, path = each.index, ("indices", each.name)
        measured = Text("{kind} biomass", "la biomasa `{kind}`", kind=index.measures)
        for key, asked, part in (
            ("measures", index.measures not in (None, "exploitable"), measured),
            ("ages", index.ages is not None, Text("some ages", "algunas edades")),
            ("fleet", index.fleet is not None and several_fleets, Text("one fleet's share", "la parte de una flota")),
        ):
            if asked:
                cause = Text(
                    "model '{name}' has only exploitable biomass, so an index cannot measure {part}",
                    "el modelo '{name}' solo tiene biomasa explotable, así que un índice no puede medir {part}",
                    name=case.name,
                    part=part,
                )
                yield Problem(cause, fix, (*path, key))
        if added and index.scale_cv and "scale_cv" in index.model_fields_set:
            cause = Text(
                "model '{name}' has `index_error: added`, so it does not scale CVs",
                "el modelo '{name}' tiene `index_error: added`, así que no reescala los CV",
                name=case.name,
            )
            yield Problem(cause, Text("Remove one of the two.", "Quite uno de los dos."), (*path, "scale_cv"))


def abundance_by_year(observations: Observations, biomass: Array) -> Array:
    """What the index measures in each of its years, (sets, years), from biomass on 1 January, (sets, years + 1)."""
    fraction = observations.index.year_fraction
    return (biomass_within_year(biomass, fraction) if fraction else biomass)[:, : len(observations.years)]


class IndexLikelihood:
    """The observations of every index in one column. It works on depletion, so `level` is ln q + power × ln K.

    `reach` is the number of years, from the first, whose biomass on 1 January some observation depends on.
    """

    def __init__(self, observations: list[Observations], years: int, added: bool) -> None:
        def column(parts: Iterator[Array]) -> Array:
            return np.concatenate([np.empty(0), *parts])[:, None]

        # Abundance is linear in biomass, so its value for each unit vector gives the matrix that computes it.
        unit = np.eye(years + 1)
        self._timing = np.vstack(
            [unit[:0], *(abundance_by_year(each, unit).T[each.positions] for each in observations)]
        )
        self.reach = int(np.flatnonzero(self._timing.any(axis=0)).max(initial=0)) + 1
        self._owner = np.repeat(np.arange(len(observations)), [len(each.positions) for each in observations])
        self._by_index = 1.0 * (self._owner == np.arange(len(observations))[:, None])
        self._logs = column(each.log_values for each in observations)
        self._known = column(variance_parts(each, added)[0][each.positions] for each in observations)
        self._weight = column(variance_parts(each, added)[1][each.positions] for each in observations)
        self._empty = np.flatnonzero(column(each.observed[each.positions] for each in observations) == 0)

    def best_levels(self, depletion: Array, power: Array) -> Array:
        """The level that leaves each index a mean residual of zero, (indices, chains)."""
        gaps = self._logs - power[self._owner] * np.log(self._timing[:, : len(depletion)] @ depletion)
        return self._by_index @ gaps / self._by_index.sum(axis=1, keepdims=True)

    def __call__(
        self, depletion: Array, level: Array, log_sigma: Array, power: Array | None
    ) -> tuple[Array, IndexSlopes]:
        """The log-likelihood without its constant, (chains,). `power` is None if every exponent is 1."""
        timing = self._timing[:, : len(depletion)]
        abundance = timing @ depletion
        logs = np.log(abundance)
        exponent = None if power is None else power[self._owner]
        residual = self._logs - level[self._owner] - (logs if exponent is None else exponent * logs)
        estimated = self._weight * np.exp(2 * log_sigma)[self._owner]
        variance = self._known + estimated
        pull = residual / variance
        squares = pull * residual
        terms, in_log_sd = -0.5 * (squares + np.log(variance)), squares - 1
        if len(empty := self._empty):
            # A survey that found nothing gives the probability of falling under its limit (Tobin 1958).
            sd = np.sqrt(variance[empty])
            score = residual[empty] / sd
            terms[empty] = log_ndtr(score)
            hazard = np.exp(-(score**2) / 2 - _HALF_LOG_TWO_PI - terms[empty])
            pull[empty], in_log_sd[empty] = -hazard / sd, -hazard * score
        return terms.sum(axis=0), IndexSlopes(
            timing.T @ ((pull if exponent is None else pull * exponent) / abundance),
            self._by_index @ pull,
            self._by_index @ (in_log_sd * estimated / variance),
            None if power is None else self._by_index @ (pull * logs),
        )
