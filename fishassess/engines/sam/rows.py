"""Every step of F, transition of N and observation as one row of a table of residuals.

A row is r = x − ψ(s), where x is a state or a datum. s is the log of the sum of the exponentials of its terms, each
a state + a constant + φ(ln F): minus a part of F, or the log share caught. ψ is a level + b s, less any crowding
of recruits. Plus groups and biomasses are rows of several terms. States run by year, ln N before ln F.
"""

from typing import Any, NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.dynamics.state_space import log_crowding_loss, log_share_caught
from fishassess.engines.sam.structure import NO_KEY, Structure, with_none

# In place of a fleet's number, for the rows of the two processes and of the prior on cohorts never seen.
TIES, F_STEPS, N_STEPS = -3, -2, -1
_TIE_SD = 1.0
_ROW_DEFAULTS = {
    "own": NO_KEY,
    "datum": 0.0,
    "level": NO_KEY,
    "sign": 1.0,
    "known_level": 0.0,
    "power": NO_KEY,
    "known_power": 1.0,
    "known_log_sd": 0.0,
    "is_curve": False,
}


class Evaluated(NamedTuple):
    """By row: the `residuals`, s as `log_sum`, and ψ's three derivatives in s as `response`.

    By term: its `share` of the row's sum. By term that is fished: φ's three derivatives in ln F, as `fishing`.
    """

    residuals: Array
    log_sum: Array
    response: Array
    share: Array
    fishing: Array


class _Builder:
    """Gathers blocks of rows, each with terms of shape (rows, terms), of which those not `present` are dropped."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.count = structure, 0
        self.rows: list[dict[str, Any]] = []
        self.terms: list[dict[str, Any]] = []

    def add(self, rows: dict[str, Any], present: Any = True, **terms: Any) -> None:
        count = len(rows["year"])
        self.rows.append({name: np.broadcast_to(each, count) for name, each in (_ROW_DEFAULTS | rows).items()})
        terms = {"constant": 0.0, "part": 0.0, "caught": False, "mortality": 0.0, "f": terms["state"]} | terms
        terms["row"] = self.count + np.arange(count)[:, None]
        present, *values = np.broadcast_arrays(present, *terms.values())
        self.terms.append({name: each[present] for name, each in zip(terms, values, strict=True)})
        self.count += count

    def add_fish(
        self, rows: dict[str, Any], year: Integers, weights: Array, time: float | None, caught: bool = False
    ) -> None:
        """Rows that sum the fish of `year` with `weights` (rows, ages), at a fraction of the year or at spawning."""
        life, f_state, ages = self.structure.life, self.structure.f_state, len(self.structure.ages)
        start, mortality = year[:, None] * self.structure.states_a_year, life.mortality[year]
        natural = life.natural_before_spawning[year] if time is None else time
        part = (life.fishing_before_spawning[year] if time is None else time) * (f_state != NO_KEY)
        state = start + np.arange(ages)
        self.add(
            rows,
            weights > 0,
            state=state,
            constant=np.log(np.where(weights > 0, weights, 1)) - natural * mortality,
            f=np.where((part > 0) | caught, start + ages + f_state, state),
            part=part,
            caught=caught,
            mortality=mortality,
        )

    def add_processes(self) -> None:
        structure = self.structure
        years, ages, each_year = len(structure.years), len(structure.ages), structure.states_a_year
        year, column = (each.ravel() for each in np.mgrid[1:years, : len(structure.f_sd)])
        own = year * each_year + ages + column
        rows = {"year": year, "fleet": F_STEPS, "column": column, "own": own, "sd": structure.f_sd[column]}
        self.add(rows, state=own[:, None] - each_year)

        year, column = (each.ravel() for each in np.mgrid[1:years, 1:ages])
        sources = np.eye(ages, k=-1)
        sources[-1, -1] = structure.life.plus_group
        own = year * each_year + column
        rows = {"year": year, "fleet": N_STEPS, "column": column, "own": own, "sd": structure.n_sd[column]}
        self.add_fish(rows, year - 1, sources[column], 1.0)

        year = np.arange(1, years)
        rows = {"year": year, "fleet": N_STEPS, "column": 0, "own": year * each_year, "sd": structure.n_sd[0]}
        if structure.curve is None:
            self.add(rows, state=(year[:, None] - 1) * each_year)
        else:
            parents = np.maximum(year - structure.ages[0], 0)
            rows |= {"level": structure.key_of("alpha"), "is_curve": True}
            self.add_fish(rows, parents, structure.life.fecundity[parents], None)

    def add_ties(self) -> None:
        age = np.array(self.structure.tied, dtype=int)
        rows = {"year": 0 * age, "fleet": TIES, "column": age, "own": age, "sd": NO_KEY}
        younger = np.eye(len(self.structure.ages))[age - 1]
        self.add_fish(rows | {"known_log_sd": np.log(_TIE_SD)}, 0 * age, younger, 1.0)

    def add_fleet(self, number: int) -> None:
        structure = self.structure
        fleet, keys = structure.fleets[number], structure.keys[number]
        year, column = np.nonzero(np.isfinite(fleet.log_values))
        if fleet.ages is None:
            assert fleet.weights is not None
            weights = fleet.weights[year]
        else:
            seen = fleet.ages[:, None] == structure.ages
            seen[-1] |= fleet.plus_group & (structure.ages > fleet.ages[-1])
            weights = seen[column].astype(float)
        rows = {
            "year": year,
            "fleet": number,
            "column": column,
            "datum": fleet.log_values[year, column],
            "level": keys.level[year, column],
            "sign": 1.0 if number else -1.0,
            "known_level": fleet.known_log_q or 0.0,
            "power": keys.power[column],
            "known_power": fleet.known_power,
            "sd": keys.sd[column],
            "known_log_sd": 0.0 if fleet.known_log_sd is None else fleet.known_log_sd[year],
        }
        self.add_fish(rows, year, weights, fleet.time if number else 0.0, caught=not number)


class ResidualRows:
    """Rows run by `year` (counted from 0), `fleet` and `column`, and terms by their row.

    `own` is the state that is a process row's x. `level`, `power` and `sd` are keys of parameters.
    """

    def __init__(self, structure: Structure) -> None:
        builder = _Builder(structure)
        builder.add_processes()
        builder.add_ties()
        for number in range(len(structure.fleets)):
            builder.add_fleet(number)
        rows, terms = (
            {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
            for blocks in (builder.rows, builder.terms)
        )
        order = np.lexsort((rows["column"], rows["fleet"], rows["year"]))
        rows = {name: values[order] for name, values in rows.items()}
        terms["row"] = np.argsort(order)[terms["row"]]
        by_row = np.argsort(terms["row"], kind="stable")
        terms = {name: values[by_row] for name, values in terms.items()}

        self.count = builder.count
        self.year, self.fleet, self.column, self.own = (rows[name] for name in ("year", "fleet", "column", "own"))
        self.level, self.sign, self.power, self.sd = (rows[name] for name in ("level", "sign", "power", "sd"))
        self.datum, self.known_log_sd = rows["datum"], rows["known_log_sd"]
        self._known_level, self._known_power = rows["known_level"], rows["known_power"]
        self.processes, self.observations = np.flatnonzero(self.fleet < 0), np.flatnonzero(self.fleet >= 0)
        self.curves, self._form = np.flatnonzero(rows["is_curve"]), structure.curve
        self.beta = structure.key_of("beta")
        self.term_row, self.term_state, self.term_f = terms["row"], terms["state"], terms["f"]
        self._first_terms = np.searchsorted(self.term_row, np.arange(self.count))
        self._constant = terms["constant"]

        # Most rows are a straight line in one term, and need much less work than the curved rest.
        self.is_curved = (np.bincount(self.term_row) > 1) | rows["is_curve"]
        self.curved_terms = np.flatnonzero(self.is_curved[self.term_row])
        self._curved_rows, self._curved_starts, self._among_curved = np.unique(
            self.term_row[self.curved_terms], return_index=True, return_inverse=True
        )
        self.fished = np.flatnonzero(self.term_f != self.term_state)
        self._rate_states, self._part = self.term_f[self.fished], terms["part"][self.fished]
        self._caught = np.flatnonzero(terms["caught"][self.fished])
        self._mortality = terms["mortality"][self.fished[self._caught]]
        self._own_states = self.own[self.processes]

        levels, self._powers = np.flatnonzero(self.level != NO_KEY), np.flatnonzero(self.power != NO_KEY)
        self.sensitive_row = np.concatenate([levels, self._powers, self.curves])
        self.sensitive_key = np.concatenate(
            [self.level[levels], self.power[self._powers], np.full(len(self.curves), self.beta)]
        )
        self._of_levels = self.sign[levels] * np.array([[1], [0], [0]])

    def evaluate(self, states: Array, parameters: Array) -> Evaluated:
        log_rate, parameters = states[self._rate_states], with_none(parameters)
        fishing = np.empty((4, len(log_rate)))
        fishing[:] = -self._part * np.exp(log_rate)
        fishing[:, self._caught] = log_share_caught(log_rate[self._caught], self._mortality)
        terms = states[self.term_state] + self._constant
        terms[self.fished] += fishing[0]
        log_sum, share, mixed = terms[self._first_terms], np.ones(len(terms)), terms[self.curved_terms]
        sums = np.logaddexp.reduceat(mixed, self._curved_starts)
        log_sum[self._curved_rows], share[self.curved_terms] = sums, np.exp(mixed - sums[self._among_curved])

        response = np.zeros((4, self.count))
        response[1] = self._known_power * np.exp(parameters)[self.power]
        response[0] = self._known_level + self.sign * parameters[self.level] + response[1] * log_sum
        if self._form is not None:
            response[:, self.curves] -= log_crowding_loss(self._form, parameters[self.beta] + log_sum[self.curves])
        residuals = self.datum - response[0]
        residuals[self.processes] += states[self._own_states]
        return Evaluated(residuals, log_sum, response[1:], share, fishing[1:])

    def sensitivities(self, at: Evaluated) -> Array:
        """The derivatives of ψ, ψ′ and ψ″ of each `sensitive_row` in its `sensitive_key`, shape (3, pairs)."""
        if self._of_levels.shape[1] == len(self.sensitive_row):
            return self._of_levels
        slope = at.response[0, self._powers]
        of_powers = np.array([slope * at.log_sum[self._powers], slope, np.zeros_like(slope)])
        return np.hstack([self._of_levels, of_powers, at.response[:, self.curves] - np.array([[1], [0], [0]])])
