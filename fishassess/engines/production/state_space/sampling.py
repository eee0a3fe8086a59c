"""The posterior: parameters by importance sampling on the Laplace likelihood, then one history for each draw."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.observations import Observations, index_settings
from fishassess.engines.parameters import Parameter, ParameterSpace
from fishassess.engines.production.population import carried_forward
from fishassess.engines.production.quantities import SHAPES, depletion_year
from fishassess.engines.production.state_space.indices import LinearIndices, unseen_name
from fishassess.engines.production.state_space.laplace import Histories
from fishassess.engines.results import Draws
from fishassess.numerics.importance import Mixture, Weighted, importance_sample, resampled
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings

_EFFECTIVE_SIZES = (400, 20_000)
# Parameter sets times years in one array; more would leave the processor's cache.
_CELLS = 60_000
_GUESS_LIMITS = (0.02, 1.2)
# A survey that found nothing lies between this share of its detection limit and the limit.
_LEAST_UNSEEN = 1e-4
_MOST_HISTORIES_PER_DRAW = 20
# Half-widths of the first draws around the point estimate, on the search scale.
_NEAR, _FAR = 0.25, 0.9


@dataclass(frozen=True)
class Sampled:
    """`values` by parameter, (draws,), and `biomass` on 1 January, (draws, years + 1).

    `survival` is the share of histories that could yield the catches after the last index.
    """

    values: dict[str, Array]
    biomass: Array
    effective_size: float
    survival: float


class StateSpaceSampler:
    """A free parameter without a prior is flat on its search scale, but for what `joint_prior` adds to the log density.

    A q that nothing is stated of is integrated out, whether or not it is among the `parameters`.
    """

    def __init__(
        self,
        case: Case,
        observations: list[Observations],
        parameters: list[Parameter],
        point: Draws,
        joint_prior: Callable[[dict[str, Array]], Array] | None = None,
    ) -> None:
        settings = case.settings
        assert isinstance(settings, ProductionSettings)
        self._catch, self._point, self._joint_prior = case.catch, point, joint_prior
        stated = index_settings(case, observations, settings.parameters)
        years = {each.name: year for each in parameters if (year := depletion_year(each.name)) is not None}
        indices = LinearIndices(
            observations,
            [each.name for each in observations if f"q_{each.name}" in stated],
            {name: year - int(case.years[0]) for name, year in years.items()},
            settings.index_error == "added",
        )
        integrated = {f"q_{name}" for name in indices.levelled}
        self.space = ParameterSpace(
            [*(each for each in parameters if each.name not in integrated), *_unseen(observations)]
        )
        self._shape = SHAPES.get(settings.form)
        guess = np.clip(point.series["biomass"].values[0] / point.estimates["K"], *_GUESS_LIMITS)
        first_index = min((int(each.positions[0]) for each in observations), default=0)
        early = (first_index, settings.early_process_sd) if settings.early_process_sd else (0, 1.0)
        self.histories = Histories(case.catch, indices, guess, self._shape, early)
        self._batch = max(_CELLS // indices.state_count, 400)

    def sample(self, count: int, generator: np.random.Generator) -> Sampled | None:
        """None if no stock within the priors could have yielded the catches."""
        with np.errstate(all="ignore"):
            wanted = float(np.clip(count, *_EFFECTIVE_SIZES))
            weighted = Weighted(np.empty((1, 0)), np.ones(1), wanted)
            if self.space.free:
                weighted = importance_sample(self._log_density, self._first_mixture(), wanted, generator)
            if not weighted.effective_size:
                return None
            parts, tried, kept = [], 0, 0
            while kept < count and tried < _MOST_HISTORIES_PER_DRAW * count:
                points = weighted.points[resampled(weighted.weights, count, generator)]
                parts += [self._with_histories(batch, generator) for batch in self._batches(points)]
                tried, kept = tried + count, sum(len(biomass) for _, biomass in parts)
        if not kept:
            return None
        rows = np.arange(count) % kept
        return Sampled(
            {name: np.concatenate([values[name] for values, _ in parts])[rows] for name in parts[0][0]},
            np.vstack([biomass for _, biomass in parts])[rows],
            weighted.effective_size * kept / tried,
            kept / tried,
        )

    def _batches(self, points: Array) -> list[Array]:
        return np.array_split(points, -(-len(points) // self._batch))

    def _positions(self, points: Array) -> Array:
        """Points are logits of each parameter's place between its bounds, on the search scale."""
        return self.space.lower + (self.space.upper - self.space.lower) / (1 + np.exp(-points))

    def _log_density(self, points: Array) -> Array:
        return np.concatenate([self._batch_log_density(batch) for batch in self._batches(points)])

    def _batch_log_density(self, points: Array) -> Array:
        positions = self._positions(points)
        values = self.space.values(positions)
        total = -(np.logaddexp(0, points) + np.logaddexp(0, -points)).sum(axis=1)
        for each, position in zip(self.space.free, positions.T, strict=True):
            if each.prior is not None:
                total += each.prior.log_kernel(values[each.name])[0] + position
        if self._joint_prior is not None:
            total += self._joint_prior(values)
        return total + self.histories.log_likelihood(values)

    def _with_histories(self, points: Array, generator: np.random.Generator) -> tuple[dict[str, Array], Array]:
        values = self.space.values(self._positions(points))
        depletion, catchabilities = self.histories.draw(values, generator)
        shape = values["p"] if self._shape is None else self._shape
        biomass, survives = carried_forward(self._catch, values, shape, depletion, generator)
        survives &= np.isfinite(biomass).all(axis=1)
        return {name: each[survives] for name, each in (values | catchabilities).items()}, biomass[survives]

    def _first_mixture(self) -> Mixture:
        """One component close around the point estimate, and a wide one around what is usual for any stock."""
        usual = {"r": 0.3, "K": 10 * self._catch.max() or self._point.estimates["K"][0], "process_sd": 0.1}
        centres, sds = [], []
        for is_near in (True, False):
            ends = np.array([self._first_range(each, usual, is_near) for each in self.space.free]).reshape(-1, 2).T
            shares = np.clip((ends - self.space.lower) / (self.space.upper - self.space.lower), 0.01, 0.99)
            low, high = np.log(shares / (1 - shares))
            centres.append((low + high) / 2)
            sds.append(np.where(high > low, np.minimum((high - low) / 2, 1.5), 1.0))
        return Mixture.around(np.array(centres), np.array(sds))

    def _first_range(self, parameter: Parameter, usual: dict[str, float], is_near: bool) -> tuple[float, float]:
        name, estimates = parameter.name, self._point.estimates
        if name not in estimates and name not in usual:
            lower, upper = parameter.to_search(np.array([parameter.lower, parameter.upper]))
            lower = max(lower, upper - 1.0)
            return lower + 0.15 * (upper - lower), lower + 0.7 * (upper - lower)
        is_usual = name in usual and not (is_near and name in estimates)
        centre = usual[name] if is_usual else estimates[name][0]
        if is_usual and parameter.prior is not None and parameter.prior.family == "lognormal":
            centre = parameter.prior.first
        position = float(parameter.to_search(np.clip(centre, parameter.lower, parameter.upper)))
        if name.startswith("sigma_"):
            # Process error takes over part of the scatter about the point estimate.
            return position - 0.5, position + 0.2
        reach = _FAR if is_usual else _NEAR * (2 - is_near)
        return position - reach, position + reach


def _unseen(observations: list[Observations]) -> list[Parameter]:
    return [
        Parameter(unseen_name(each, position), _LEAST_UNSEEN * limit, limit)
        for each in observations
        if (limit := each.index.detection_limit)
        for position in np.flatnonzero(each.observed == 0).tolist()
    ]
