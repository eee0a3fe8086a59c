"""Every observation of log depletion in one column, as a linear model with autocorrelated errors.

ln I = level + power × ln P + error, where the level is ln q + power × ln K. Within a year, ln P lies on the line
between its values on 1 January. Arrays end with the parameter sets.
"""

from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.observations import Observations, variance_parts
from fishassess.numerics.autoregression import Tridiagonal, autoregressive_precision
from fishassess.numerics.bordered import BlockedMatrix, Bordered

# Errors more years apart than this are taken as independent, which keeps the band narrow.
_LONGEST_LINK = 2
# A parameter that is the depletion of one year enters as an observation of it with this error.
_PINNED_SD = 1e-3


class Evidence(NamedTuple):
    """`logs` (less any known level) and `power` have shape (observations, sets)."""

    logs: Array
    power: Array
    precision: Tridiagonal


def unseen_name(observations: Observations, position: int) -> str:
    """The parameter that stands for the value of a survey that fell under its detection limit."""
    return f"unseen {observations.years[position]} {observations.name}"


class LinearIndices:
    """`known_q` names the indices whose q is among the values; the levels of the others are unknowns.

    `pinned` gives, for each parameter that is the depletion of one year, that year's position.
    """

    def __init__(
        self, observations: list[Observations], known_q: Collection[str], pinned: Mapping[str, int], added: bool
    ) -> None:
        self.observations, self.pinned, self._added = observations, pinned, added
        self.levelled = [each.name for each in observations if each.name not in known_q]
        years = [*(year for each in observations for year in each.positions.tolist()), *pinned.values()]
        owners = [*(each.name for each in observations for _ in each.positions), *[None] * len(pinned)]
        fraction_of = {each.name: each.index.year_fraction for each in observations}
        design = np.zeros((len(years), max(years, default=0) + 2))
        for row, (year, owner) in enumerate(zip(years, owners, strict=True)):
            fraction = 0.0 if owner is None else fraction_of[owner]
            design[row, year : year + 2] = 1 - fraction, fraction
        self.state_count = int(np.flatnonzero(design.any(axis=0)).max(initial=0)) + 1
        design = design[:, : self.state_count]
        self._to_observations, self._to_states = BlockedMatrix(design), BlockedMatrix(design.T)
        self.membership = np.array([[float(owner == name) for name in self.levelled] for owner in owners]).reshape(
            len(owners), len(self.levelled)
        )
        self._members = [(rows, BlockedMatrix(design[rows].T)) for rows in map(np.flatnonzero, self.membership.T)]
        self._gaps = np.diff(years)[:, None]
        same = np.array([one is not None and one == other for one, other in pairwise(owners)])
        self._linked = same[:, None].astype(bool) & (self._gaps <= _LONGEST_LINK)
        self._width = max(1, int(np.max(self._gaps * self._linked, initial=0)) + bool((design % 1).any()))
        self._band_of_diagonal, self._band_of_links = _band_maps(design, self._width)

    def evidence(self, values: dict[str, Array]) -> Evidence:
        ones = np.ones((1, len(values["K"])))
        logs, powers, sds = [ones[:0]], [ones[:0]], [ones[:0]]
        for each in self.observations:
            power = values.get(f"power_{each.name}", ones[0])
            own = each.log_values[:, None] * ones
            for row in np.flatnonzero(each.observed[each.positions] == 0):
                own[row] = np.log(values[unseen_name(each, each.positions[row])])
            if each.name not in self.levelled:
                own -= np.log(values[f"q_{each.name}"]) + power * np.log(values["K"])
            known, weight = (part[each.positions, None] for part in variance_parts(each, self._added))
            logs.append(own)
            powers.append(np.broadcast_to(power, own.shape))
            sds.append(np.sqrt(known + weight * values[f"sigma_{each.name}"] ** 2))
        for name in self.pinned:
            logs.append(np.log(values[name])[None])
            powers.append(ones)
            sds.append(_PINNED_SD * ones)
        correlation = values["index_autocorrelation"]
        link = self._linked * np.where(self._gaps == 1, correlation, correlation**_LONGEST_LINK)
        return Evidence(np.vstack(logs), np.vstack(powers), autoregressive_precision(np.vstack(sds), link))

    def curvature(self, evidence: Evidence) -> Bordered:
        """The second derivatives of `misfit` in the states and the levels."""
        diagonal, off, _ = evidence.precision
        power = evidence.power
        band = self._band_of_diagonal @ (diagonal * power**2) + self._band_of_links @ (off * power[1:] ** 2)
        # Series are independent, so one product gives the row sums of every series' own precision.
        sums = evidence.precision.times(np.ones_like(power))
        border = np.empty((self.state_count, len(self.levelled), power.shape[1]))
        for column, (rows, to_states) in enumerate(self._members):
            border[:, column] = to_states @ (sums[rows] * power[rows])
        return Bordered(band.reshape(self.state_count, self._width + 1, -1), border, self.membership.T @ sums)

    def misfit(self, evidence: Evidence, unknowns: Array) -> tuple[Array, Array]:
        """The negative log-likelihood without its constant, (sets,), and minus its gradient, shaped like `unknowns`.

        `unknowns` holds ln P by year and then the levels.
        """
        states, levels = unknowns[: self.state_count], unknowns[self.state_count :]
        errors = evidence.logs - evidence.power * (self._to_observations @ states) - self.membership @ levels
        pull = evidence.precision.times(errors)
        value = (np.einsum("os,os->s", errors, pull) - evidence.precision.log_determinant) / 2
        return value, np.vstack([self._to_states @ (evidence.power * pull), self.membership.T @ pull])

    def first_levels(self, evidence: Evidence, states: Array) -> Array:
        """The levels that leave each index a mean residual of zero, (levels, sets)."""
        gaps = evidence.logs - evidence.power * (self._to_observations @ states)
        return (self.membership / self.membership.sum(axis=0)).T @ gaps


def _band_maps(design: Array, width: int) -> tuple[BlockedMatrix, BlockedMatrix]:
    """From the diagonal, and the entries beside it, of the errors' precision to the flattened band of the states."""
    states = design.shape[1]
    padded = np.pad(design.T, ((0, width), (0, 0)))
    here = design.T[:, None]
    ahead = np.stack([padded[offset : offset + states] for offset in range(width + 1)], axis=1)
    links = here[..., 1:] * ahead[..., :-1] + here[..., :-1] * ahead[..., 1:]
    return BlockedMatrix(np.vstack(list(here * ahead))), BlockedMatrix(np.vstack(list(links)))
