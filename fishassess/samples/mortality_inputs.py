"""The inputs of the formulas for M, stated or fitted, each with seeded draws of its uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fishassess.common import limits
from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input
from fishassess.common.streams import stream
from fishassess.common.text import Text, Words
from fishassess.dynamics.natural_mortality import age_at_share_of_asymptote
from fishassess.numerics.distributions import log_sd_from_cv
from fishassess.samples.curves import FittedCurve

InputOrigin = Literal["stated", "fitted", "derived"]
GROWTH = ("linf", "k", "t0")
LENGTHS = ("linf", "length_at_maturity")


class Kind(NamedTuple):
    """A stated value must lie above `least`, and not above `most`."""

    label: Words
    least: float
    most: float


KINDS = {
    "max_age": Kind(Text("Maximum age", "Edad máxima"), 0, limits.AGES),
    "linf": Kind("L∞", 0, 100_000),
    "k": Kind("k", 0, 20),
    "t0": Kind("t0", -50, 20),
    "temperature": Kind(Text("Temperature (°C)", "Temperatura (°C)"), 0, 40),
    "length_at_maturity": Kind(Text("Length at maturity", "Talla de primera madurez"), 0, 100_000),
    "age_at_maturity": Kind(Text("Age at maturity", "Edad de primera madurez"), 0, limits.AGES),
}


@dataclass(frozen=True)
class Input:
    """`values` holds the estimate and then its draws, so that one call of a formula gives both."""

    values: Array
    origin: InputOrigin
    exact: bool


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _stated_as(name: str, value: float) -> Text:
    return Text("{flag} is {value}", "{flag} es {value}", flag=flag(name), value=f"{value:g}")


def stated_inputs(stated: Mapping[str, float | None], seed: int, replicates: int) -> dict[str, Input]:
    """Draws are independent and lognormal, with the stated value as median. Those of t0 are normal.

    `stated` has each input's value under its name, and its spread under `<name>_cv`, or `t0_sd`.
    """
    inputs = {}
    for name, kind in KINDS.items():
        spread_name, widest = ("t0_sd", 10) if name == "t0" else (f"{name}_cv", 1)
        value, spread = stated.get(name), stated.get(spread_name)
        if value is None:
            if spread is not None:
                cause = Text(
                    "{one} is given without {other}",
                    "se indicó {one} sin {other}",
                    one=flag(spread_name),
                    other=flag(name),
                )
                raise bad_input(cause, Text("Give both, or neither.", "Indique ambos, o ninguno."))
            continue
        if not kind.least < value <= kind.most:
            fix = Text(
                "Give a value above {least}, up to {most}.",
                "Dé un valor mayor que {least}, de hasta {most}.",
                least=f"{kind.least:g}",
                most=f"{kind.most:g}",
            )
            raise bad_input(_stated_as(name, value), fix)
        if spread is not None and not 0 <= spread <= widest:
            fix = Text(
                "Give a value from 0 to {most}, not a percentage.",
                "Dé un valor de 0 a {most}, no un porcentaje.",
                most=widest,
            )
            raise bad_input(_stated_as(spread_name, spread), fix)
        noise = _noise(seed, name, replicates, 1)[:, 0]
        values = value + (spread or 0) * noise if name == "t0" else value * np.exp(log_sd_from_cv(spread or 0) * noise)
        inputs[name] = Input(values, "stated", not spread)
    return inputs


def with_fitted(
    stated: Mapping[str, Input], curves: Mapping[str, FittedCurve], seed: int, replicates: int
) -> dict[str, Input]:
    """Stated inputs come before fitted ones. A fit's draws are multivariate normal on its own scale."""
    inputs = dict(stated)
    for key, names in (
        ("growth", GROWTH),
        ("maturity_at_length", ("length_at_maturity",)),
        ("maturity_at_age", ("age_at_maturity",)),
    ):
        # L∞, k and t0 make sense only together, so none is taken from the fit if any is stated.
        if key in curves and (curve := curves[key]).parameters and not stated.keys() & set(names):
            variances, directions = np.linalg.eigh(curve.covariance[: len(names), : len(names)])
            root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
            draws = curve.point[: len(names)] + _noise(seed, key, replicates, len(names)) @ root
            for name, parameter, column in zip(names, curve.parameters, draws.T, strict=False):
                inputs[name] = Input(np.exp(column) if parameter in curve.logged else column, "fitted", False)
    needed = ("length_at_maturity", *GROWTH)
    has_age = "age_at_maturity" in (stated if "length_at_maturity" in stated else inputs)
    if not has_age and all(name in inputs for name in needed):
        length, asymptote, k, t0 = (inputs[name].values for name in needed)
        ages = age_at_share_of_asymptote(np.where(length < asymptote, length / asymptote, math.nan), k, t0)
        exact = all(inputs[name].exact for name in needed)
        inputs["age_at_maturity"] = Input(np.where(ages > 0, ages, math.nan), "derived", exact)
    return {name: inputs[name] for name in KINDS if name in inputs}


def _noise(seed: int, purpose: str, replicates: int, size: int) -> Array:
    """Standard normal draws under a first row of zeros, shape (1 + replicates, size)."""
    return np.vstack([np.zeros(size), stream(seed, "life history", purpose).standard_normal((replicates, size))])
