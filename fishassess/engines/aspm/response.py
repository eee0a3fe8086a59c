"""How the log indices of an age-structured production model respond to its parameters and its recruitment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Flags, Integers
from fishassess.engines.aspm.history import HISTORY
from fishassess.engines.aspm.linearised import IndexErrors, LinearModel, Variances
from fishassess.engines.aspm.priors import INDEX_SD, Quantiles, VariabilityPriors
from fishassess.engines.likelihood.trajectory import TrajectoryModel
from fishassess.engines.results import Draws, IndexFit

_DIFFERENCE = 1e-7
_STEP_LENGTHS = np.append(0.5 ** np.arange(8), 0)
_SD_SCORES = np.linspace(-5, 4, 91)
# A stated σ has half the prior weight; the rest allows for errors that its source did not measure.
_INFLATIONS = np.geomspace(1, 10, 21)
_RAISES = np.append(0, 1e-4 * 2.0 ** np.arange(16))


@dataclass(frozen=True)
class FittedDeviations:
    """The log deviations of recruitment: those of the cohorts present at the start, oldest first, then each year's.

    `names` holds the parameter of each one that the point fit has, `fitted` its value there or zero, and
    `lower` and `upper` whatever the user bounds it by.
    """

    names: dict[int, str]
    fitted: Array
    lower: Array
    upper: Array
    # Half the mean square of the fitted deviations: what they add, on the log scale, to mean recruitment.
    lift: float


class IndexResponse:
    """`free_levels` names each q of which nothing is stated; `parameters` are the other unknowns but deviations."""

    def __init__(
        self,
        model: TrajectoryModel,
        point: Draws,
        fits: list[IndexFit],
        priors: VariabilityPriors,
        deviations: FittedDeviations,
        free_levels: list[str],
    ) -> None:
        self.model, self.point, self.fits = model, point, fits
        self.priors, self.deviations, self.levels = priors, deviations, free_levels
        apart = {*free_levels, *(f"sigma_{fit.name}" for fit in fits)}
        self.parameters = [
            Quantiles(each) for each in model.space.free if not each.deviation and each.name not in apart
        ]
        position = {each.name: at for at, each in enumerate(self.parameters)}
        # The parameter that can keep a history from collapse: the size or, while that is fixed, the productivity.
        self.pivot = position.get(model.scale, position.get(model.productivity))

    @cached_property
    def _positions(self) -> list[Integers]:
        """An empty survey tells nothing more where the fit is already under the detection limit."""
        return [
            np.flatnonzero(fit.used & (np.fmax(fit.observed, fit.predicted) > (fit.detection_limit or 0)))
            for fit in self.fits
        ]

    @cached_property
    def observed(self) -> Array:
        parts = (
            np.maximum(fit.observed[at], fit.detection_limit or 0)
            for fit, at in zip(self.fits, self._positions, strict=True)
        )
        return np.log(np.concatenate(list(parts)))

    @cached_property
    def _errors(self) -> list[IndexErrors]:
        stated, found, first = {each.name: each for each in self.model.space.all}, [], 0
        for fit, at in zip(self.fits, self._positions, strict=True):
            name = f"sigma_{fit.name}"
            sigma = stated.get(name, INDEX_SD)
            if sigma.fixed is not None:
                sds, log_weights = sigma.fixed * _INFLATIONS, np.log(len(_INFLATIONS) - 1) * (_INFLATIONS == 1)
            else:
                prior = Quantiles(replace(sigma, prior=sigma.prior or INDEX_SD.prior))
                sds, log_weights = prior.value(_SD_SCORES), -(_SD_SCORES**2) / 2
            spread = fit.log_sd[at] / self.point.state[name][0]
            found.append(IndexErrors(slice(first, first := first + len(at)), np.diff(at), spread, sds, log_weights))
        return found

    @cached_property
    def level_slopes(self) -> Array:
        """Shape (observations, free levels): 1 where the observation has that q."""
        names = np.repeat([f"q_{fit.name}" for fit in self.fits], [len(at) for at in self._positions])
        return (names[:, None] == np.array(self.levels, dtype=str)).astype(float)

    def values(self, scores: Array, history: Array) -> dict[str, Array]:
        """Every parameter, with the free levels as in the point fit. `history` takes the place of the deviations."""
        values = {name: np.full(len(scores), self.point.state[name][0]) for name in self._names}
        values |= {each.name: each.value(column) for each, column in zip(self.parameters, scores.T, strict=True)}
        values |= {name: np.zeros(len(scores)) for name in self.deviations.names.values()}
        return values | {HISTORY: np.clip(history, self.deviations.lower, self.deviations.upper)}

    @cached_property
    def _names(self) -> list[str]:
        own = (f"{kind}_{fit.name}" for fit in self.fits for kind in ("q", "sigma"))
        return list(dict.fromkeys([*(each.name for each in self.model.space.all), *own]))

    def predicted(self, scores: Array, history: Array) -> tuple[Array, Flags]:
        """Log indices, (sets, observations), and whether each set could give the catches."""
        values = self.values(scores, history)
        trajectory = self.model.simulate(values)
        parts = [
            np.log(values[f"q_{fit.name}"])[:, None]
            + np.log(trajectory.abundance[fit.name][:, at]) * np.reshape(values.get(f"power_{fit.name}", 1.0), (-1, 1))
            for fit, at in zip(self.fits, self._positions, strict=True)
        ]
        logs = np.column_stack(parts)
        return logs, ~trajectory.shortfall.any(axis=1) & np.isfinite(logs).all(axis=1)

    @cached_property
    def typical(self) -> Variances:
        """The priors' medians, and for each index the larger of its σ and the scatter about the point fit."""
        scatter = [np.sqrt(np.nanmean((fit.residuals / fit.log_sd) ** 2)) for fit in self.fits]
        sds = [
            [
                max(self.point.state[f"sigma_{fit.name}"][0] * max(ratio, 1), 0.05)
                for fit, ratio in zip(self.fits, scatter, strict=True)
            ]
        ]
        recruitment, autocorrelation, index = (prior.value(np.zeros(1)) for prior in self.priors)
        return Variances(
            np.column_stack([recruitment, autocorrelation]), np.array(sds), np.tile(index, (1, len(sds[0])))
        )

    def linearised(self) -> LinearModel:
        """About the mode at typical variances, which a few Gauss-Newton steps reach from the point fit.

        Mean recruitment is that of the point fit, whatever the deviations: half their mean square is taken off.
        """
        levels, count, indices = len(self.levels), len(self.parameters), self._errors
        # A point on a bound has an endless score, where the parameter would seem to have no effect.
        scores = [np.clip(each.score(self.point.state[each.name]), -3, 3) for each in self.parameters]
        centre = np.concatenate([np.zeros(levels), *scores, self.deviations.fitted])
        offsets = _DIFFERENCE * np.eye(len(centre) - levels + 1, len(centre) - levels, -1)
        for remaining in range(5, -1, -1):
            offset = self.deviations.lift - np.mean(centre[levels + count :] ** 2) / 2
            moved = centre[levels:] + offsets
            logs, feasible = self.predicted(moved[:, :count], moved[:, count:] + offset)
            if not feasible[0] and self.pivot is not None:
                centre[levels + self.pivot] += self._raise_needed(centre[levels:], offset)
                moved = centre[levels:] + offsets
                logs = self.predicted(moved[:, :count], moved[:, count:] + offset)[0]
            slopes = np.column_stack([self.level_slopes, (logs[1:] - logs[0]).T / _DIFFERENCE])
            data = self.observed - logs[0] + slopes[:, levels:] @ centre[levels:]
            linear = LinearModel(slopes, data, indices, levels, count)
            if not remaining:
                break
            trials = centre + _STEP_LENGTHS[:, None] * (linear.mode(self.typical) - centre)
            cost = self._cost(linear, trials, offset)
            centre = trials[np.argmin(cost)]
            if not cost.min() < cost[-1] - 0.1:
                break
        return linear

    def _raise_needed(self, centre: Array, offset: float) -> float:
        """What to add to the pivot's score so that the stock gives its catches, with a little to spare."""
        trials, count = np.tile(centre, (len(_RAISES), 1)), len(self.parameters)
        trials[:, self.pivot] += _RAISES
        return float(2 * _RAISES[np.argmax(self.predicted(trials[:, :count], trials[:, count:] + offset)[1])])

    def _cost(self, linear: LinearModel, trials: Array, offset: float) -> Array:
        """Twice the negative log posterior at typical variances, less a constant."""
        levels, first = linear.levels, linear.levels + linear.scores
        logs, feasible = self.predicted(trials[:, levels:first], trials[:, first:] + offset)
        residuals = self.observed - logs - trials[:, :levels] @ self.level_slopes.T
        nothing = np.zeros((1, trials.shape[1] + 1, trials.shape[1] + 1))
        prior = linear.with_priors(nothing, self.typical.recruitment)[0][0, :-1, :-1]
        cost = np.sum(self.whitened(residuals) ** 2, axis=1) + np.sum(trials @ prior * trials, axis=1)
        return np.where(feasible, cost, np.inf)

    def whitened(self, rows: Array) -> Array:
        """Each row of (rows, observations) as independent standard errors, at typical variances."""
        _, sds, correlations = self.typical
        parts = (
            each.whitened(rows.T[None], correlation)[0][0] / sd
            for each, sd, correlation in zip(self._errors, sds.T, correlations.T, strict=True)
        )
        return np.concatenate(list(parts)).T

    @cached_property
    def level_estimator(self) -> Array:
        """Takes residuals, (rows, observations), to their generalised least-squares levels."""
        whitening = self.whitened(np.eye(len(self.observed)))
        return whitening @ np.linalg.pinv(self.level_slopes.T @ whitening)
