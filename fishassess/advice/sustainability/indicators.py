"""The extreme equilibrium problem, and the indicators of any survival against the limits that it sets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishassess.advice.sustainability.productivity import BLOCK, Productivity
from fishassess.common.arrays import Array, Flags
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text, Words
from fishassess.dynamics.ergodic import compensation, safe_recruit_share, stable_structure, survival_norm
from fishassess.numerics.search import bisect
from fishassess.stock.sustainability import MaxRisks, Sustainability

SYMBOLS: dict[str, str] = {"phi": "φ", "omega1": "ω1", "omega1_star": "ω1*", "survival_norm": "‖p‖"}
# Failing each criterion of Aubone (2015, 2.5.2).
FAILURES: dict[str, str] = {
    "phi": "φ < 1",
    "omega1": "ω1 > ω1(pm)",
    "omega1_star": "ω1 > ω1*",
    "survival_norm": "‖p‖ < ‖pm‖",
}
RESULTS: dict[str, Words] = {
    "accepted": Text("accepted", "aceptado"),
    "rejected": Text("rejected", "rechazado"),
    "mixed": Text("rejected; criteria disagree", "rechazado; criterios dispares"),
}


def extreme_survival(productivity: Productivity) -> float:
    """‖pm‖: the one survival for all ages at which φ = 1 (Aubone 2015, theorem 2.3)."""
    betas, plus_group, almost_one = productivity.betas, productivity.plus_group, 1 - 1e-9

    def surplus(survival: Array) -> Array:
        return compensation(np.repeat(survival[:, None], len(betas), axis=1), betas, plus_group) - 1

    review = Text("Check the values and their units.", "Revise los valores y sus unidades.")
    fix = (
        Text("Raise `curve.min_depletion`.", "Aumente `curve.min_depletion`.")
        if productivity.origin == "curve"
        else review
    )
    if betas[0] >= 1:
        cause = Text(
            "the first age has β = {beta}: it replaces itself at any survival, so there are no limits",
            "la primera edad tiene β = {beta}: se repone con cualquier supervivencia, así que no hay límites",
            beta=float(betas[0]),
        )
        raise bad_input(cause, fix, BLOCK, productivity.origin)
    if surplus(np.array([almost_one]))[0] < 0:
        cause = Text(
            "with these betas a recruit cannot replace itself even if no fish ever dies",
            "con estos β un recluta no logra reponerse aunque ningún pez muera",
        )
        raise bad_input(cause, review, BLOCK, productivity.origin)
    return float(bisect(surplus, np.zeros(1), np.array([almost_one]))[0])


@dataclass(frozen=True)
class Limits:
    """`survival` is ‖pm‖. `juveniles` and `young` count the first ages: of the juvenile share, and of ω1* (l)."""

    productivity: Productivity
    survival: float
    juveniles: int
    young: int

    @classmethod
    def of(cls, productivity: Productivity, settings: Sustainability) -> "Limits":
        """Unless stated, both counts end before the first age with β ≥ 1 (Aubone 2015, 2.4.1)."""
        survival, ages, counts = extreme_survival(productivity), productivity.ages, []
        immature = int(np.argmax(productivity.betas >= 1)) or len(ages) - 1
        for key, age in (("juvenile_age", settings.juvenile_age), ("split_age", settings.split_age)):
            if age is not None and not ages[0] <= age < ages[-1]:
                cause = Text(
                    "age {age} must be one of {ages}, to leave older ages",
                    "la edad {age} debe ser una de {ages}, para que queden edades mayores",
                    age=age,
                    ages=spans(ages[:-1]),
                )
                raise bad_input(cause, Text("Change it.", "Cámbiela."), BLOCK, key)
            counts.append(immature if age is None else age + 1 - int(ages[0]))
        return cls(productivity, survival, *counts)

    @property
    def extreme(self) -> Array:
        """pm, shape (ages,)."""
        return np.full(len(self.productivity.ages), self.survival)

    @cached_property
    def values(self) -> dict[str, float]:
        """Each indicator at pm."""
        return {name: float(each[0]) for name, each in self.indicators(self.extreme[None]).items()} | {"phi": 1.0}

    def structure(self, survival: Array) -> Array:
        return stable_structure(survival, self.productivity.plus_group)

    def indicators(self, survival: Array) -> dict[str, Array]:
        """Each drops the last axis of `survival`, the ages."""
        betas, plus_group = self.productivity.betas, self.productivity.plus_group
        structure = self.structure(survival)
        return {
            "phi": compensation(survival, betas, plus_group),
            "omega1": structure[..., 0],
            "omega1_star": safe_recruit_share(survival, betas, self.young, plus_group),
            "survival_norm": survival_norm(survival, plus_group),
            "juvenile_share": structure[..., : self.juveniles].sum(axis=-1),
        }

    def failures(self, survival: Array) -> dict[str, Flags]:
        found = self.indicators(survival)
        return {
            "phi": found["phi"] < 1,
            "omega1": found["omega1"] > self.values["omega1"],
            "omega1_star": found["omega1"] > found["omega1_star"],
            "survival_norm": found["survival_norm"] < self.values["survival_norm"],
        }

    def risks(self, survival: Array) -> dict[str, float]:
        """The share of draws, (draws, ages), that fail each criterion."""
        return {name: float(failed.mean()) for name, failed in self.failures(survival).items()}


def exceeded(risks: dict[str, float], maxima: MaxRisks) -> list[str]:
    return [name for name, risk in risks.items() if risk > getattr(maxima, name)]


def result_of(risks: dict[str, float], maxima: MaxRisks) -> str:
    """A key of `RESULTS`."""
    failed = len(exceeded(risks, maxima))
    return "accepted" if not failed else "rejected" if failed == len(risks) else "mixed"
