"""What the curves fitted to sampled fish have in common, and the length-weight fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.text import Text
from fishassess.dynamics.growth import weight_at_length
from fishassess.samples.notes import outliers

# Half the 95% point of chi-squared with one degree of freedom.
CLEAR_RISE = 1.92
_USUAL_EXPONENTS = (2.5, 3.5)


@dataclass(frozen=True)
class PairedFish:
    """The fish that have both measurements of a curve, which `name` names."""

    name: Text
    x: Array
    y: Array
    lines: Integers


@dataclass(frozen=True)
class FittedCurve:
    """`point` and `covariance` follow `parameters`, with those in `logged` as logarithms.

    A curve that the data do not determine has no parameters, and a check that says why.
    `sigma` is the residual standard deviation, and `df` its degrees of freedom.
    """

    sample: PairedFish
    checks: list[Check]
    parameters: tuple[str, ...] = ()
    logged: tuple[str, ...] = ()
    point: Array = field(default_factory=lambda: np.zeros(0))
    covariance: Array = field(default_factory=lambda: np.zeros((0, 0)))
    predict: Callable[[Array], Array] | None = None
    nll: float | None = None
    sigma: float | None = None
    df: float = math.inf

    def estimates(self, interval: float) -> dict[str, dict[str, float]]:
        """Wald intervals on the scale of `point`, and standard errors by the delta method."""
        reach = float(stdtrit(self.df, (1 + interval) / 2))
        found = {}
        for name, centre, error in zip(self.parameters, self.point, np.sqrt(np.diag(self.covariance)), strict=True):
            ends = centre + error * np.array([0, -reach, reach])
            with np.errstate(over="ignore"):
                value, lower, upper = (np.exp(ends) if name in self.logged else ends).tolist()
            se = float(error) * (value if name in self.logged else 1)
            found[name] = {"value": value, "se": se, "lower": lower, "upper": upper}
        return found


def undetermined(sample: PairedFish, code: str, reason: Text) -> FittedCurve:
    finding = Text(
        "{name}: not determined, so no estimates are given; {reason}",
        "{name}: sin determinar, así que no se dan estimaciones; {reason}",
        name=sample.name,
        reason=reason,
    )
    return FittedCurve(sample, [Check(code, "unreliable", finding)])


def too_few(sample: PairedFish, parameters: int) -> FittedCurve | None:
    """The undetermined curve, if the sample is too small to fit this many parameters and judge the fit."""
    if len(sample.x) >= 2 * parameters + 1 and len(np.unique(sample.x)) >= parameters:
        return None
    reason = Text(
        "it needs at least {fish} fish, of {values} different ages or lengths.",
        "requiere al menos {fish} ejemplares, de {values} edades o tallas distintas.",
        fish=2 * parameters + 1,
        values=parameters,
    )
    return undetermined(sample, "too_few_fish", reason)


def normal_nll(residuals: Array) -> float:
    """n/2 (ln(2π RSS/n) + 1): the normal negative log-likelihood at the best variance."""
    return len(residuals) / 2 * (math.log(2 * math.pi * max(float(np.mean(residuals**2)), 1e-300)) + 1)


def fit_length_weight(sample: PairedFish) -> FittedCurve:
    """W = a L^b with lognormal errors, whose maximum likelihood is the regression of ln W on ln L.

    The curve is the median weight; the mean is exp(sigma²/2) times it.
    """
    if (lacking := too_few(sample, 2)) is not None:
        return lacking
    design = np.column_stack([np.ones(len(sample.x)), np.log(sample.x)])
    inverse = np.linalg.pinv(design)
    point = inverse @ np.log(sample.y)
    residuals = np.log(sample.y) - design @ point
    df = len(residuals) - 2
    variance = float(residuals @ residuals) / df
    covariance = variance * inverse @ inverse.T
    if not 2 * math.sqrt(covariance[1, 1]) < point[1] < 10:
        reason = Text("weight shows no plausible rise with length.", "el peso no crece de modo plausible con la talla.")
        return undetermined(sample, "poorly_determined", reason)
    checks = outliers(sample.name, residuals, sample.lines)
    if not _USUAL_EXPONENTS[0] <= point[1] <= _USUAL_EXPONENTS[1]:
        finding = Text(
            "The length-weight exponent is {b}, far from 3. Check the range of lengths and the units.",
            "El exponente de talla-peso es {b}, lejos de 3. Revise el rango de tallas y las unidades.",
            b=float(point[1]),
        )
        checks.append(Check("unusual_exponent", "caution", finding))
    return FittedCurve(
        sample,
        checks,
        ("a", "b"),
        ("a",),
        point,
        covariance,
        lambda length: weight_at_length(length, math.exp(point[0]), point[1]),
        normal_nll(residuals),
        math.sqrt(variance),
        df,
    )
