"""Stock-recruit curves (Beverton & Holt 1957; Ricker 1954; the hockey stick of Barrowman & Myers 2000)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishassess.common.arrays import Array, Values

Form = Literal["beverton_holt", "ricker", "hockey_stick"]


@dataclass(frozen=True)
class RecruitmentCurve:
    """`slope` is recruits per unit of spawning biomass near zero, and `crowding` is per unit of spawning biomass.

    Both have shape (sets,), or broadcast against the arguments. Recruits are counted on 1 January at the first age.
    """

    form: Form
    slope: Array
    crowding: Array

    @classmethod
    def from_steepness(cls, form: Form, steepness: Values, recruits: Array, spawners: Array) -> "RecruitmentCurve":
        """The curve through the unfished point that gives `steepness` × `recruits` at a fifth of `spawners`.

        Francis (1992) for Beverton-Holt; not defined here for the hockey stick.
        """
        if form == "ricker":
            compensation = np.power(5 * steepness, 1.25)
            return cls(form, compensation * recruits / spawners, np.log(compensation) / spawners)
        # Steepness 1 is constant recruitment, the limit of an ever steeper curve.
        compensation = 4 * steepness / np.maximum(1 - steepness, 1e-12)
        return cls(form, compensation * recruits / spawners, (compensation - 1) / spawners)

    def recruits(self, spawners: Array) -> Array:
        """R = a S / (1 + b S), a S e^(−b S), or a min(S, 1 / b)."""
        if self.form == "beverton_holt":
            return self.slope * spawners / (1 + self.crowding * spawners)
        if self.form == "ricker":
            return self.slope * spawners * np.exp(-self.crowding * spawners)
        return self.slope * np.minimum(spawners, 1 / self.crowding)

    def equilibrium_recruits(self, spawners_per_recruit: Array) -> Array:
        """The recruitment that replaces itself; zero where the stock cannot."""
        replacement = np.maximum(self.slope * spawners_per_recruit, 1)
        if self.form == "hockey_stick":
            return np.where(replacement > 1, self.slope / self.crowding, 0)
        excess = replacement - 1 if self.form == "beverton_holt" else np.log(replacement)
        return excess / self.crowding / np.maximum(spawners_per_recruit, 1e-300)

    def conventional(self) -> tuple[Array, Array]:
        """α and β as the INIDEP reports write them: R = S / (α + β S), α S e^(−S/β), or α min(S, β)."""
        if self.form == "beverton_holt":
            return 1 / self.slope, self.crowding / self.slope
        return self.slope, 1 / self.crowding
