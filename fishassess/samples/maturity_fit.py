"""A logistic maturity ogive, by length or by age, fitted by binomial maximum likelihood."""

import math

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.text import Text
from fishassess.dynamics.growth import logistic
from fishassess.numerics.optimiser import information, minimise
from fishassess.samples.curves import FittedCurve, PairedFish, too_few, undetermined

_FEW_OF_A_KIND = 10


class _Likelihood:
    """Points are the intercept and slope of the logit, on a position in standard deviations from `centre`."""

    def __init__(self, sample: PairedFish, centre: float, scale: float) -> None:
        values, codes, self.counts = np.unique(sample.x, return_inverse=True, return_counts=True)
        self.positions = (values - centre) / scale
        self.mature = np.bincount(codes, sample.y)

    def predict(self, points: Array) -> Array:
        return points[:, :1] + points[:, 1:] * self.positions

    def score(self, predictions: Array, problems: Integers) -> tuple[Array, Array, Array]:
        share = logistic(predictions)
        nll = np.logaddexp(0, predictions) @ self.counts - predictions @ self.mature
        return nll, self.counts * share - self.mature, self.counts * share * (1 - share)


def fit_maturity(sample: PairedFish, midpoint_name: str) -> FittedCurve:
    """The parameters are the position at which half are mature, and the slope of the logit."""
    if (lacking := too_few(sample, 2) or _separated(sample)) is not None:
        return lacking
    centre, scale = float(sample.x.mean()), float(sample.x.std())
    likelihood = _Likelihood(sample, centre, scale)
    minima = minimise(
        likelihood, np.zeros((1, 2)), np.array(-np.inf), np.array(np.inf), iterations=2000, difference=1e-4
    )
    if not minima.converged[0]:
        return undetermined(sample, "not_converged", Text("the fit did not converge.", "el ajuste no convergió."))
    intercept, slope = minima.points[0]
    covariance = np.linalg.inv(information(likelihood, minima.points[0]))
    if slope < 1.96 * math.sqrt(covariance[1, 1]) or (midpoint := centre - scale * intercept / slope) <= 0:
        reason = Text(
            "the data do not show a clear rise of the mature share through one half.",
            "los datos no muestran que la proporción de maduros crezca claramente y pase por la mitad.",
        )
        return undetermined(sample, "poorly_determined", reason)
    # The derivatives of ln midpoint and of the slope per unit, with respect to the point.
    change = np.array([[-scale / slope / midpoint, scale * intercept / slope**2 / midpoint], [0, 1 / scale]])
    return FittedCurve(
        sample,
        _cautions(sample, midpoint),
        (midpoint_name, "slope"),
        (midpoint_name,),
        np.array([math.log(midpoint), slope / scale]),
        change @ covariance @ change.T,
        lambda position: logistic(position, midpoint, slope / scale),
        float(minima.values[0]),
    )


def _separated(sample: PairedFish) -> FittedCurve | None:
    """Unless the two kinds overlap, the likelihood rises without end as the ogive steepens."""
    immature, mature = sample.x[sample.y == 0], sample.x[sample.y == 1]
    if not len(immature) or not len(mature):
        reason = Text(
            "the fish are all mature, or all immature.", "los ejemplares son todos maduros, o todos inmaduros."
        )
    elif immature.max() <= mature.min():
        reason = Text(
            "immature fish end at {last} and mature ones begin at {first}, with no overlap to give a slope.",
            "los inmaduros terminan en {last} y los maduros empiezan en {first}, sin solapamiento que dé una "
            "pendiente.",
            last=float(immature.max()),
            first=float(mature.min()),
        )
    elif mature.max() <= immature.min():
        reason = Text(
            "no mature fish is larger or older than an immature one. Check the codes.",
            "ningún maduro es mayor que un inmaduro. Revise los códigos.",
        )
    else:
        return None
    return undetermined(sample, "separation", reason)


def _cautions(sample: PairedFish, midpoint: float) -> list[Check]:
    checks = []
    if not sample.x.min() <= midpoint <= sample.x.max():
        finding = Text(
            "{name}: the midpoint lies outside the range sampled.",
            "{name}: el punto medio está fuera del rango muestreado.",
            name=sample.name,
        )
        checks.append(Check("midpoint_extrapolated", "caution", finding))
    if min(sample.y.sum(), (1 - sample.y).sum()) < _FEW_OF_A_KIND:
        finding = Text(
            "{name}: fewer than {least} fish are mature, or immature, so the intervals are only rough.",
            "{name}: hay menos de {least} maduros, o inmaduros, así que los intervalos son solo aproximados.",
            name=sample.name,
            least=_FEW_OF_A_KIND,
        )
        checks.append(Check("few_fish", "caution", finding))
    return checks
