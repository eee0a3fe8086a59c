"""Biology that is valid as numbers but cannot be meant, or is hard to believe.

A weight in the wrong unit or a length taken for an age gives a model that fits well and advises wrongly.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import KeyPath, Problem, spans
from fishassess.common.text import Share, Text, Words
from fishassess.stock.biology import Curve, Growth, LengthCurve
from fishassess.stock.case import Case
from fishassess.stock.tables import AgeTable
from fishassess.stock.units import KILOGRAMS

# No fished stock with catch at age has a mean weight near a tonne, and the fastest tunas weigh under 10 kg at age 1.
_HEAVIEST_KG, _HEAVIEST_YEARLING_KG, _LARGE_FISH_KG, _LIGHTEST_ADULT_KG = 1000, 10, 15, 0.002
_LARGEST_FISHERY_KG = 15e9
# Weight over length cubed is near 0.01 for fish in g and cm, and a thousandth of that in kg and cm.
_CONDITION_IN_GRAMS = (1e-3, 1e-1)
# Halfway to a thousand on a log scale.
_UNIT_SLIP = 30
# A zero weight that hides less than this share of a year's fish is rounding at a rare age.
_NOTABLE_SHARE = 0.01
_ONE_UNIT = Text("Use one unit throughout.", "Use una sola unidad.")
_STATE_GRAMS = Text(
    "State `units: {{weight: g}}`. Weights that really are so large can be given with `weight: t`.",
    "Indique `units: {{weight: g}}`. Si de verdad son tan grandes, puede darlos con `weight: t`.",
)
_CHECK_UNITS = Text(
    "Check `units`, or add `catch` in weight, against which they are tested.",
    "Revise `units`, o agregue `catch` en peso, con la que se las comprueba.",
)


class _Weights:
    """One table of weights, in kg, with shape (years, ages) over the model's years. NaN is missing."""

    def __init__(self, case: Case, table: AgeTable, path: KeyPath, years: list[int], ages: list[int]) -> None:
        self.table, self.path, self.years, self.ages = table.starting_at(ages[0]), path, years, ages
        self.unit = case.stock.units.weight
        self.values = KILOGRAMS[self.unit] * self.table.array(years, ages)
        self.typical = np.array([np.median(at[at > 0]) if (at > 0).any() else 0.0 for at in self.values.T])

    def problem(self, row: int, column: int, cause: Words, fix: Words) -> Problem:
        key = (self.years[row] if self.table.by_year else None, self.ages[column] if self.table.ages else None)
        return self.table.problem(key, cause, fix).under(self.path)

    def stated(self, kilograms: float) -> str:
        return f"{kilograms / KILOGRAMS[self.unit]:g} {self.unit}"


def _weight_tables(case: Case, years: list[int], ages: list[int]) -> dict[str, _Weights]:
    biology = case.biology
    tables: dict[tuple[str, ...], AgeTable | None]
    tables = {(key,): getattr(biology, key) for key in ("weight", "catch_weight", "landings_weight")}
    tables |= {("weight_at", str(date)): table for date, table in biology.weight_at.items()}
    return {
        ".".join(keys): _Weights(case, table, (*case.biology_path(keys[0]), *keys[1:]), years, ages)
        for keys, table in tables.items()
        if table is not None
    }


def _catch_numbers(case: Case, years: list[int], ages: list[int]) -> Array | None:
    table = None if "catch_at_age" in case.settings.ignores else case.stock.catch_at_age
    return None if table is None else np.nan_to_num(table.starting_at(ages[0]).array(years, ages))


def impossible_biology(case: Case, years: list[int], ages: list[int]) -> Iterator[Problem]:
    """What an age-based model must refuse. `ages` are those of the tables, before any are merged."""
    numbers = _catch_numbers(case, years, ages)
    maturity = case.biology.maturity
    mature = maturity.starting_at(ages[0]).array(years, ages) if isinstance(maturity, AgeTable) else None
    tables = _weight_tables(case, years, ages)
    yield from _slipped_tables(tables)
    if numbers is not None and (growth := _growth_in_kg(case)) and growth.asymptotic_weight > _HEAVIEST_KG:
        yield Problem(_seem_grams(f"{growth.asymptotic_weight:.4g} kg"), _STATE_GRAMS, case.biology_path("growth"))
    for key, weights in tables.items():
        yield from _slipped_years(weights)
        if key != "landings_weight":
            yield from _zero_weights(weights, numbers, None if key == "catch_weight" else mature)
        if numbers is not None and weights.unit == "kg" and weights.typical.max() > _HEAVIEST_KG:
            cause = _seem_grams(weights.stated(weights.typical.max()))
            yield weights.problem(0, int(weights.typical.argmax()), cause, _STATE_GRAMS)


def _seem_grams(weight: str) -> Text:
    return Text(
        "the weights reach {weight} for one animal, so they seem to be grams",
        "los pesos llegan a {weight} por animal, así que parecen ser gramos",
        weight=weight,
    )


def _growth_in_kg(case: Case) -> Growth | None:
    """The growth curve, if the stock's weights come from it and are said to be in kg."""
    growth, is_used = case.biology.growth, case.biology.weight is None and case.stock.units.weight == "kg"
    return growth if is_used and growth and growth.gives_weight else None


def _slipped_tables(tables: dict[str, _Weights]) -> Iterator[Problem]:
    """One table in another unit than the first."""
    for (key, first), (_, other) in itertools.product(list(tables.items())[:1], tables.items()):
        heaviest = [float(each.typical.max()) for each in (first, other)]
        if 0 < _UNIT_SLIP * min(heaviest) < max(heaviest):
            cause = Text(
                "these weights reach {weight}, and those in `{key}` {usual}",
                "estos pesos llegan a {weight}, y los de `{key}` a {usual}",
                weight=other.stated(heaviest[1]),
                key=key,
                usual=first.stated(heaviest[0]),
            )
            yield other.problem(0, int(other.typical.argmax()), cause, _ONE_UNIT)


def _slipped_years(weights: _Weights) -> Iterator[Problem]:
    """A year, or one cell, in another unit than the rest."""
    ratios = weights.values / np.where(weights.typical > 0, weights.typical, np.nan)
    suspect = np.flatnonzero(((ratios > 0) & ((ratios <= 1 / _UNIT_SLIP) | (ratios >= _UNIT_SLIP))).any(axis=1))
    for row, ratio in zip(suspect.tolist(), ratios[suspect], strict=True):
        known = ratio[ratio > 0]
        is_year_off = len(known) and not 1 / _UNIT_SLIP < np.median(known) < _UNIT_SLIP
        too_heavy = (ratio > _UNIT_SLIP) & (weights.values[row] > 3 * weights.typical.max())
        if is_year_off or too_heavy.any():
            column = int(np.argmax(too_heavy if too_heavy.any() else ratio > 0))
            cause = Text(
                "the weight at age {age} is {weight} in {year}, against {usual} in other years",
                "el peso en la edad {age} es {weight} en {year}, frente a {usual} en otros años",
                age=weights.ages[column],
                weight=weights.stated(weights.values[row, column]),
                year=weights.years[row],
                usual=weights.stated(weights.typical[column]),
            )
            yield weights.problem(row, column, cause, _ONE_UNIT)
            return


def _zero_weights(weights: _Weights, numbers: Array | None, mature: Array | None) -> Iterator[Problem]:
    """Fish that are there must weigh something. Old ages never caught, and young ones not yet mature, need not."""
    # What each zero would weigh at least: its age's usual weight, or a younger age's.
    expected = np.maximum.accumulate(weights.typical)
    present = np.ones_like(weights.values) if numbers is None else numbers
    present = present * expected * (1 if mature is None else np.nan_to_num(mature))
    hidden = np.where(weights.values == 0, present, 0)
    shares = hidden.sum(axis=1) / np.maximum(present.sum(axis=1), 1e-300)
    if (shares > _NOTABLE_SHARE).any():
        row = int(shares.argmax())
        cause = Text(
            "the weight is 0 at age {ages} in {years}, where there are fish: up to {share} of them by weight would "
            "count as nothing",
            "el peso es 0 en la edad {ages} en {years}, donde hay peces: hasta un {share} de ellos en peso no contaría",
            ages=spans(np.array(weights.ages)[hidden[shares > _NOTABLE_SHARE].any(axis=0)]),
            years=spans(np.array(weights.years)[shares > _NOTABLE_SHARE]),
            share=Share(shares[row]),
        )
        fix = Text(
            "Give a weight, such as the mean of other years; 0 does not mean missing.",
            "Indique un peso, como la media de otros años; 0 no significa faltante.",
        )
        yield weights.problem(row, int(hidden[row].argmax()), cause, fix)


def impossible_curve(
    curve: Curve | LengthCurve, ages: list[int], largest: float | None, path: KeyPath
) -> Iterator[Problem]:
    """A curve that never reaches a half. `largest` is the length of the oldest age, where growth is known."""
    if isinstance(curve, LengthCurve):
        if largest is None:
            fix = Text(
                "Add `growth: {{L_inf: ..., k: ..., t0: ...}}`.", "Agregue `growth: {{L_inf: ..., k: ..., t0: ...}}`."
            )
            yield Problem(Text("`L50` needs the length at each age", "`L50` requiere la talla por edad"), fix, path)
        elif not largest / 8 < curve.L50 <= largest:
            cause = Text(
                "`L50` is {half}, but by `growth` the oldest fish measure {largest}",
                "`L50` es {half}, pero según `growth` los peces más viejos miden {largest}",
                half=curve.L50,
                largest=largest,
            )
            fix = Text(
                "Give it in the unit of `L_inf`; an age is written `a50`.",
                "Indíquela en la unidad de `L_inf`; una edad se escribe `a50`.",
            )
            yield Problem(cause, fix, (*path, "L50"))
        return
    key, half = ("knife_edge", curve.knife_edge or 0.0) if curve.a50 is None else ("a50", curve.a50)
    if half > ages[-1]:
        cause = Text(
            "`{key}` is an age, and {half} is past the oldest, {oldest}",
            "`{key}` es una edad, y {half} supera la mayor, {oldest}",
            key=key,
            half=half,
            oldest=ages[-1],
        )
        fix = Text(
            "If it is a length, write `{{L50: ..., L95: ...}}` and give `growth`.",
            "Si es una talla, escriba `{{L50: ..., L95: ...}}` e indique `growth`.",
        )
        yield Problem(cause, fix, (*path, key))


def doubtful_biology(case: Case, years: list[int], ages: list[int]) -> list[Check]:
    """What an age-based model can use, but only with a caution."""
    checks, tables = [], _weight_tables(case, years, ages)
    look = Text("Check them, and their order by age.", "Revíselos, y también su orden por edad.")
    for key, weights in tables.items():
        known = weights.typical[weights.typical > 0]
        if len(known) > 1 and known[-1] < known[0] / 2:
            finding = Text(
                "In `{key}`, the oldest fish weigh less than half as much as the youngest.",
                "En `{key}`, los peces más viejos pesan menos de la mitad que los más jóvenes.",
                key=key,
            )
            checks.append(Check("weights_decline", "caution", finding, look))
    if isinstance(maturity := case.biology.maturity, AgeTable) and maturity.ages:
        by_age = np.nan_to_num(maturity.starting_at(ages[0]).array(years, ages)).mean(axis=0)
        if by_age.max() < 0.25 or by_age[0] > by_age[-1] + 0.5:
            finding = Text(
                "The share that is mature is {young} at the first age and {old} at the last, and {most} at most.",
                "La proporción madura es {young} en la primera edad y {old} en la última, y {most} como máximo.",
                young=Share(by_age[0]),
                old=Share(by_age[-1]),
                most=Share(by_age.max()),
            )
            checks.append(Check("maturity_implausible", "caution", finding, look))
    numbers = _catch_numbers(case, years, ages)
    # A stated catch in weight settles the units, through the sum of products.
    if numbers is not None and not any(case.catches.values()):
        checks += _unit_doubts(case, next(iter(tables.values())), numbers) if tables else _growth_doubts(case)
    return checks


def _growth_doubts(case: Case) -> list[Check]:
    """Published length-weight relations give grams from centimetres."""
    if (growth := _growth_in_kg(case)) is None:
        return []
    heaviest = growth.asymptotic_weight
    is_stout = growth.L_inf and _CONDITION_IN_GRAMS[0] < heaviest / growth.L_inf**3 < _CONDITION_IN_GRAMS[1]
    # A year from t0, a fish has grown at most the share k of its length.
    if not (is_stout or (growth.L_inf is None and heaviest * min(growth.k, 1) ** 3 > _HEAVIEST_YEARLING_KG)):
        return []
    finding = Text(
        "By `growth`, fish reach {heaviest} kg, which looks like grams. If so, every biomass and the CBA are a "
        "thousand times too large.",
        "Según `growth`, los peces llegan a {heaviest} kg, que parecen ser gramos. Si es así, toda biomasa y la CBA "
        "son mil veces mayores de lo debido.",
        heaviest=heaviest,
    )
    return [Check("units_implausible", "caution", finding, _CHECK_UNITS)]


def _unit_doubts(case: Case, weights: _Weights, numbers: Array) -> list[Check]:
    units, typical = case.stock.units, weights.typical
    largest_catch = float((numbers * units.individuals * typical).sum(axis=1).max())
    stated = weights.values[weights.values > 0] / KILOGRAMS[weights.unit]
    looks_like_grams = weights.unit == "kg" and (
        (weights.ages[0] <= 1 and typical[0] > _HEAVIEST_YEARLING_KG)
        or (typical.max() > _LARGE_FISH_KG and bool(np.allclose(stated, stated.round())))
    )
    if not (looks_like_grams or 0 < typical.max() < _LIGHTEST_ADULT_KG or largest_catch > _LARGEST_FISHERY_KG):
        return []
    finding = Text(
        "With weights in {weight} and numbers in {numbers}, the oldest fish weigh {heaviest} kg and the catch reaches "
        "{catch} t a year. If a unit is wrong, every biomass and the CBA are out by a factor of a thousand.",
        "Con pesos en {weight} y números en {numbers}, los peces más viejos pesan {heaviest} kg y la captura llega a "
        "{catch} t por año. Si una unidad está mal, toda biomasa y la CBA erran en un factor de mil.",
        weight=units.weight,
        numbers=units.numbers_label,
        heaviest=float(typical.max()),
        catch=largest_catch / KILOGRAMS["t"],
    )
    return [Check("units_implausible", "caution", finding, _CHECK_UNITS)]
