"""Von Bertalanffy's curve fitted to length at age by maximum likelihood."""

import math

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text
from fishassess.dynamics.growth import von_bertalanffy
from fishassess.numerics.optimiser import derivatives, minimise
from fishassess.samples.curves import CLEAR_RISE, FittedCurve, PairedFish, normal_nll, too_few, undetermined
from fishassess.samples.notes import outliers

# k times the span of ages. At the first the curve is a straight line, and at the second a step.
_STRAIGHT, _STEP = 1e-3, 200.0
_STARTS = (0.5, 2.0, 6.0)
_LEAST_REACHED = 0.8
_WIDE_CV = 0.3


class _Likelihood:
    """Works on the mean length at each age, which with the scatter about those means is all that the fit needs.

    Points are (ln L∞, ln k, t0), with lengths as shares of the longest so that units change nothing.
    """

    def __init__(self, sample: PairedFish, lognormal: bool) -> None:
        self.lognormal, self.longest = lognormal, float(sample.y.max())
        self.ages, self.codes, self.counts = np.unique(sample.x, return_inverse=True, return_counts=True)
        self.observed = self._scaled(sample.y / self.longest)
        self.means = np.bincount(self.codes, self.observed) / self.counts
        # The floor keeps the logarithm finite for lengths that lie exactly on a curve.
        self.scatter = float(np.sum((self.observed - self.means[self.codes]) ** 2)) + 1e-16 * len(self.codes)

    def _scaled(self, length: Array) -> Array:
        return np.log(length) if self.lognormal else length

    def predict(self, points: Array) -> Array:
        return self._scaled(von_bertalanffy(self.ages, np.exp(points[:, :1]), np.exp(points[:, 1:2]), points[:, 2:]))

    def score(self, predictions: Array, problems: Integers) -> tuple[Array, Array, Array]:
        misses = predictions - self.means
        squares = self.scatter + misses**2 @ self.counts
        weights = len(self.codes) * self.counts / squares[:, None]
        return len(self.codes) / 2 * np.log(squares), weights * misses, weights


class _Search:
    """The same likelihood over the logarithms of: length at the first age, growth to the last, and k × the span.

    These stay finite and little correlated when the data show no asymptote, where L∞, k and t0 do not.
    """

    def __init__(self, likelihood: _Likelihood) -> None:
        self.likelihood = likelihood

    def usual(self, points: Array) -> Array:
        first, growth, bend = np.exp(points).T
        ages = self.likelihood.ages
        k, to_grow = bend / np.ptp(ages), -growth / np.expm1(-bend)
        return np.column_stack([np.log(first + to_grow), np.log(k), ages[0] - np.log1p(first / to_grow) / k])

    def predict(self, points: Array) -> Array:
        return self.likelihood.predict(self.usual(points))

    def score(self, predictions: Array, problems: Integers) -> tuple[Array, Array, Array]:
        return self.likelihood.score(predictions, problems)


def fit_growth(sample: PairedFish, lognormal: bool) -> FittedCurve:
    """Errors are normal with one variance, on length or on its logarithm. Ages are taken as exact."""
    if (lacking := too_few(sample, 3)) is not None:
        return lacking
    likelihood = _Likelihood(sample, lognormal)
    search = _Search(likelihood)
    starts = np.log([[0.3, 0.5, bend] for bend in (_STRAIGHT, _STEP, *_STARTS)])
    lower, upper = (np.tile(np.log(ends), (len(starts), 1)) for ends in ([1e-6, 1e-6, _STRAIGHT], [10, 10, _STEP]))
    upper[0, 2], lower[1, 2] = lower[0, 2], upper[1, 2]
    minima = minimise(search, starts, lower, upper, difference=1e-5)
    best = 2 + int(np.argmin(minima.values[2:]))
    straight, step = minima.values[:2] - minima.values[best]
    if step < CLEAR_RISE:
        reason = Text(
            "length does not clearly rise after the youngest age. Sample younger fish.",
            "la talla no aumenta claramente después de la menor edad. Muestree ejemplares más jóvenes.",
        )
        return undetermined(sample, "no_growth", reason)
    if straight < CLEAR_RISE:
        reason = Text(
            "the data show no asymptote, since a straight line fits as well. Sample older fish.",
            "los datos no muestran asíntota, pues una recta ajusta igual de bien. Muestree ejemplares más viejos.",
        )
        return undetermined(sample, "no_asymptote", reason)
    if not minima.converged[best] or minima.points[best, 0] < lower[best, 0] + 3:
        reason = Text(
            "no best curve with positive lengths was found. Check the youngest fish, or change --growth-error.",
            "no se halló una curva óptima con tallas positivas. Revise los más jóvenes, o cambie --growth-error.",
        )
        return undetermined(sample, "not_converged", reason)
    return _curve(sample, likelihood, search.usual(minima.points[[best]]))


def _curve(sample: PairedFish, likelihood: _Likelihood, points: Array) -> FittedCurve:
    """The covariance is s² (J'J)⁻¹, with J the Jacobian of the predictions and s² on n − 3 degrees of freedom."""
    predictions = likelihood.predict(points)
    residuals = likelihood.observed - predictions[0, likelihood.codes]
    df = len(residuals) - 3
    variance = float(residuals @ residuals) / df
    jacobian = derivatives(likelihood, points, predictions, central=True)[0]
    covariance = variance * np.linalg.inv((jacobian * likelihood.counts) @ jacobian.T)
    point = points[0] + [math.log(likelihood.longest), 0, 0]
    asymptote, k, t0 = math.exp(point[0]), math.exp(point[1]), float(point[2])
    unit = 1.0 if likelihood.lognormal else likelihood.longest
    checks = outliers(sample.name, residuals, sample.lines)
    if (reached := float(von_bertalanffy(likelihood.ages[-1], 1.0, k, t0))) < _LEAST_REACHED:
        finding = Text(
            "At the oldest age sampled the curve is at {share} of L∞, so L∞ and k are extrapolated.",
            "A la mayor edad muestreada la curva está al {share} de L∞, así que L∞ y k son extrapolaciones.",
            share=Share(reached),
        )
        checks.append(Check("asymptote_extrapolated", "caution", finding))
    if (cv := math.sqrt(max(covariance[0, 0], covariance[1, 1]))) > _WIDE_CV:
        finding = Text(
            "L∞ or k has a CV of {cv}, and their intervals are only rough.",
            "L∞ o k tiene un CV de {cv}, y sus intervalos son solo aproximados.",
            cv=Share(cv),
        )
        checks.append(Check("poorly_determined", "caution", finding))
    return FittedCurve(
        sample,
        checks,
        ("Linf", "k", "t0"),
        ("Linf", "k"),
        point,
        covariance,
        lambda age: von_bertalanffy(age, asymptote, k, t0),
        normal_nll(unit * residuals),
        unit * math.sqrt(variance),
        df,
    )
