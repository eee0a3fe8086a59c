"""The vital rates of a matrix model, and one year of its dynamics."""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.text import Text
from fishassess.dynamics.cohort import a_year_older
from fishassess.dynamics.fishing import Pulse
from fishassess.engines.parameters import Parameter
from fishassess.stock.case import Case
from fishassess.stock.models.leslie import LeslieSettings

# The harvest follows the census, so a harvested female leaves no pup.
HARVEST = Pulse(highest_rate=0.99, catch_time=0.0)
VARYING_RATES = ("survival", "pregnancy", "female_share")


class Rates(NamedTuple):
    """`survival` and `births` have shape (sets, classes), and `female_share` (sets, 1)."""

    survival: Array
    births: Array
    female_share: Array


class LifeCycle:
    """Survivors of each class move to other classes in the proportions of a column of `destinations`."""

    def __init__(self, case: Case, settings: LeslieSettings) -> None:
        self.settings = settings
        self.birth_rate = "pregnancy" if settings.pregnancy is not None else "fertility"
        if settings.matrix is not None:
            transitions = np.array(settings.matrix, dtype=float)
            self.births, transitions[0] = transitions[0].copy(), 0
            self.survival = transitions.sum(axis=0)
            self.destinations = transitions / np.where(self.survival > 0, self.survival, 1)
        else:
            self.births = np.array(settings.pregnancy or settings.fertility, dtype=float)
            self.survival = np.append(settings.survival or [], 0.0)[: len(self.births)]
            self.destinations = a_year_older(np.eye(len(self.births)), settings.plus_group).T
        self.classes = np.arange(len(self.births))
        self.harvested = self._within(settings.harvest_ages, case, "harvest_ages")
        stated = {name: variation for name, variation in dict(settings.deviations or ()).items() if variation}
        if stated and settings.matrix is not None:
            raise case.error(
                Text(
                    "deviations act on rates by age, not on a matrix",
                    "los desvíos actúan sobre tasas por edad, no sobre una matriz",
                ),
                Text("Give `survival` and `pregnancy`.", "Indique `survival` y `pregnancy`."),
                "deviations",
            )
        if settings.pregnancy is None and (others := sorted(stated.keys() - {"survival"})):
            raise case.error(
                Text("this deviation needs `pregnancy` rates", "este desvío necesita tasas de preñez (`pregnancy`)"),
                Text("Give them in place of `fertility`.", "Indíquelas en lugar de `fertility`."),
                "deviations",
                others[0],
            )
        self.sigmas = {name: variation.sigma for name, variation in stated.items()}
        self._varied = {
            name: self._within(variation.ages, case, "deviations", name, "ages") for name, variation in stated.items()
        }

    def _within(self, ages: tuple[int, int] | None, case: Case, *path: str) -> Array:
        first, last = ages or (0, self.classes[-1])
        if last > self.classes[-1]:
            raise case.error(
                Text(
                    "the model's ages run from 0 to {last}",
                    "las edades del modelo van de 0 a {last}",
                    last=self.classes[-1],
                ),
                Text("Narrow these.", "Acótelas."),
                *path,
            )
        return ((first <= self.classes) & (self.classes <= last)).astype(float)

    def parameters(self) -> list[Parameter]:
        """Every rate above zero, fixed at its stated value until the user frees it."""
        if self.settings.matrix is not None:
            return [Parameter("female_share", 0.2, 0.8, 0.5, (0.0, 1.0))]
        highest = 1.0 if self.birth_rate == "pregnancy" else np.inf
        return [
            Parameter("female_share", 0.2, 0.8, 0.5, (0.0, 1.0)),
            *(
                Parameter(f"survival_{age}", 0.05, 0.999, rate, (0.0, 1.0))
                for age, rate in enumerate(self.survival.tolist())
                if rate
            ),
            *(
                Parameter(f"{self.birth_rate}_{age}", rate / 20, min(20 * rate, highest), rate, (0.0, highest))
                for age, rate in enumerate(self.births.tolist())
                if rate
            ),
        ]

    def rates(self, values: dict[str, Array]) -> Rates:
        count = len(values["female_share"])

        def by_age(name: str, stated: Array) -> Array:
            return np.array([values.get(f"{name}_{age}", np.full(count, rate)) for age, rate in enumerate(stated)]).T

        return Rates(
            by_age("survival", self.survival), by_age(self.birth_rate, self.births), values["female_share"][:, None]
        )

    def varied(self, rates: Rates, deviations: dict[str, Array]) -> Rates:
        """One year's rates. Each deviation, of shape (sets,), shifts a rate on the logit scale."""
        changed = dict(zip(VARYING_RATES, rates, strict=True))
        for name, deviation in deviations.items():
            columns = [0] if name == "female_share" else np.flatnonzero(self._varied[name])
            usual, changed[name] = changed[name][:, columns], changed[name].copy(order="F")
            raised = usual * np.exp(deviation)[:, None]
            changed[name][:, columns] = raised / (1 - usual + raised)
        return Rates(*changed.values())

    def _daughters(self, rates: Rates) -> Array:
        """Fertility already counts females only; pregnancy counts pups of both sexes."""
        return rates.births * rates.female_share if self.birth_rate == "pregnancy" else rates.births

    def matrices(self, rates: Rates) -> Array:
        matrices = self.destinations * rates.survival[:, None, :]
        matrices[:, 0] = self._daughters(rates)
        return matrices

    def harvest_rate(self, females: Array, catch: Values, rate: Values = 0.0) -> Array:
        """The share taken of the harvested ages: `rate`, and as much more as takes the females in `catch`."""
        rate = np.minimum(rate, HARVEST.highest_rate)
        wanted = catch * self.settings.harvest_female_share
        base = np.asarray(rate)[..., None]
        return rate + HARVEST.rates_for(females, np.zeros(1), base, [self.harvested], [wanted])[0]

    def catch_at(self, females: Array, rate: Array) -> Array:
        return rate * (females @ self.harvested) / self.settings.harvest_female_share

    def next_census(self, females: Array, rates: Rates, harvest_rate: Array) -> Array:
        """n′ = A (n − harvest), without forming A. Shape (sets, classes)."""
        if harvest_rate.any():
            females = females * (1 - harvest_rate[:, None] * self.harvested)
        following = (self.destinations @ (females * rates.survival).T).T
        following[:, 0] = np.einsum("sa,sa->s", females, self._daughters(rates))
        return following
