"""The betas: from reproductive biology, from a stock-recruit curve, or as stated."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import KeyPath, bad_input, spans
from fishassess.common.text import Share, Text
from fishassess.engines.age.biology import curve_by_age, table_by_age
from fishassess.engines.age.model import AgeModel
from fishassess.stock.biology import Biology
from fishassess.stock.schema import Stock
from fishassess.stock.sustainability import FromCurve, Reproduction, Sustainability
from fishassess.stock.tables import AgeTable

BLOCK = "sustainability"


@dataclass(frozen=True)
class Productivity:
    """`betas` and `spawners` have shape (ages,). `spawners` (α) is the spawning weight of one fish, if known."""

    origin: Literal["reproduction", "betas", "curve"]
    description: Text
    ages: Integers
    plus_group: bool
    betas: Array
    spawners: Array | None
    # How many of the stock's oldest ages a model has folded into its plus group.
    ages_merged: int = 0

    def for_its_ages(self, table: AgeTable, *path: str) -> Array:
        """A table of the block, (ages,). If it goes on past the plus group, that group takes its first age's value."""
        longer = table.positional and self.plus_group and len(table.ages) == len(self.ages) + self.ages_merged
        ages = self.ages[0] + np.arange(len(table.ages)) if longer else self.ages
        return by_age(table, ages, *path)[: len(self.ages)]

    def merged(self, plus_age: int, survival: float) -> "Productivity":
        """With a younger plus group, whose ages are weighted as in a stock of this survival at every age."""
        kept = plus_age - int(self.ages[0])
        weights = survival ** np.arange(len(self.ages) - kept)
        weights[-1] /= 1 - survival

        def merge(values: Array) -> Array:
            return np.append(values[:kept], np.average(values[kept:], weights=weights))

        spawners = None if self.spawners is None else merge(self.spawners)
        return replace(
            self, ages=self.ages[: kept + 1], betas=merge(self.betas), spawners=spawners, ages_merged=len(weights) - 1
        )


def by_age(table: AgeTable, ages: Integers, *path: str) -> Array:
    """A table of the `sustainability` block, shape (ages,)."""
    if table.by_year:
        fix = Text("Give a number, or one list by age.", "Indique un número, o una sola lista por edad.")
        raise bad_input(Text("this cannot change by year", "esto no puede variar por año"), fix, BLOCK, *path)
    return table_by_age(table, np.zeros(1, dtype=int), ages, (BLOCK, *path), None)[0]


def biology_by_year(table: AgeTable, ages: Integers, path: KeyPath) -> Array:
    """A table of the biology, shape (its own years, ages)."""
    return table_by_age(table, np.array(table.years or [0]), ages, path, None)


def _ages(stock: Stock, biology: Biology, table: AgeTable) -> Integers:
    if biology.ages is not None:
        return np.arange(biology.ages[0], biology.ages[1] + 1)
    for stating in (table, stock.catch_at_age):
        if stating is not None and len(stating.ages) > 1 and not stating.positional:
            return np.array(stating.ages)
    cause = Text("the ages of these values are not stated", "no se indican las edades de estos valores")
    raise bad_input(cause, Text("Add `ages: [1, 7]` under `biology`.", "Agregue `ages: [1, 7]` en `biology`."), BLOCK)


def _from_reproduction(stock: Stock, biology: Biology, stated: Reproduction) -> Productivity:
    """β = mature females × weight × relative fecundity × spawnings × egg survival (Aubone 2015, 2.3 and 5.5)."""
    ages = _ages(stock, biology, stated.mature_females)
    given = {key: by_age(table, ages, "reproduction", key) for key, table in stated if table is not None}
    if "weight" not in given:
        if biology.weight is None:
            cause = Text("the weight of mature females is not known", "no se conoce el peso de las hembras maduras")
            raise bad_input(cause, Text("Add `weight` by age.", "Agregue `weight` por edad."), BLOCK, "reproduction")
        # Betas are the best case, so the heaviest year counts.
        given["weight"] = biology_by_year(biology.weight, ages, ("biology", "weight")).max(axis=0)
    spawners = given["mature_females"] * given["weight"]
    betas = spawners * given["relative_fecundity"] * given.get("spawnings", 1.0) * given["egg_survival"]
    description = Text("The betas come from reproductive biology.", "Los β provienen de la biología reproductiva.")
    return Productivity("reproduction", description, ages, biology.plus_group, betas, spawners)


def stated_productivity(stock: Stock, settings: Sustainability) -> Productivity:
    """For a block with `reproduction` or `betas`. It needs no fit."""
    biology = stock.biology or Biology()
    if settings.reproduction is not None:
        return _from_reproduction(stock, biology, settings.reproduction)
    assert settings.betas is not None
    ages = _ages(stock, biology, settings.betas)
    spawners = None
    if biology.maturity is not None and biology.weight is not None:
        maturity = (
            biology_by_year(biology.maturity, ages, ("biology", "maturity")).max(axis=0)
            if isinstance(biology.maturity, AgeTable)
            else curve_by_age(biology.maturity, ages, biology.growth, biology.spawning_time)
        )
        spawners = maturity * biology_by_year(biology.weight, ages, ("biology", "weight")).max(axis=0)
    description = Text("The betas are as stated.", "Los β son los indicados.")
    return Productivity("betas", description, ages, biology.plus_group, by_age(settings.betas, ages, "betas"), spawners)


def curve_productivity(fit: Fit, model: AgeModel, settings: FromCurve) -> Productivity:
    """β = recruits per spawner at the least acceptable spawning biomass × α (Aubone 2015, 3.1).

    α is that of the reference years. The thesis takes the best year's, which would let today's stock fall below
    the stated depletion with φ still above 1.
    """
    schedule = model.schedule(fit.solution.point)
    # The same unfished biomass as in a target like 0.2B0.
    unfished = fit.solution.point.estimates[model.unfished_estimate]
    if not unfished[0] > 0:
        cause = Text(
            "on its stock-recruit curve the stock cannot replace itself even unfished, so the curve gives no betas",
            "según su curva stock-recluta el stock no se repone ni siquiera sin pesca, así que la curva no da los β",
        )
        fix = Text(
            "State `reproduction` or `betas` under `sustainability`.",
            "Indique `reproduction` o `betas` en `sustainability`.",
        )
        raise model.case.error(cause, fix)
    # The curve's slope at the origin is reached as a limit.
    least = max(settings.min_depletion, 1e-12) * unfished
    life = schedule.life
    spawners = np.ravel(life.fecundity * model.fishery.survival(life.mortality, 0.0, life.natural_before_spawning, 0.0))
    description = Text(
        "The betas come from the stock-recruit curve of model {model}, taken as exact, at {share} of its unfished "
        "spawning biomass. So φ < 1 means that the stock would settle below that share.",
        "Los β provienen de la curva stock-recluta del modelo {model}, tomada como exacta, al {share} de su biomasa "
        "reproductiva virgen. Así, φ < 1 significa que el stock se estabilizaría por debajo de esa fracción.",
        model=fit.name,
        share=Share(settings.min_depletion),
    )
    betas = schedule.curve.recruits(least) / least * spawners
    merged = 0 if model.case.biology.ages is None else model.case.biology.ages[1] - int(model.ages[-1])
    weight = spawners / fit.stock.units.biomass_factor
    return Productivity("curve", description, model.ages, life.plus_group, betas, weight, merged)


def require_ages_of(model: AgeModel, productivity: Productivity) -> None:
    """The model may have a younger plus group, and must otherwise have the same ages."""
    stated, own = productivity.ages, model.ages
    ends_well = own[-1] <= stated[-1] if productivity.plus_group else own[-1] == stated[-1]
    if own[0] != stated[0] or not ends_well or productivity.plus_group != model.life.plus_group:
        cause = Text(
            "the model has ages {own}, but the betas are for ages {stated}",
            "el modelo tiene las edades {own}, pero los β son de las edades {stated}",
            own=spans(own) + "+" * model.life.plus_group,
            stated=spans(stated) + "+" * productivity.plus_group,
        )
        fix = Text(
            "Give the model the ages of the stock's `biology`, or leave it out with --model.",
            "Dé al modelo las edades de `biology` del stock, u omítalo con --model.",
        )
        raise model.case.error(cause, fix)
