"""Fits each curve that a file of fish allows, and estimates natural mortality from them and stated inputs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fishassess.common.checks import Check, worst_first
from fishassess.common.text import Text
from fishassess.reading.account import some_lines
from fishassess.samples.curves import FittedCurve, PairedFish, fit_length_weight
from fishassess.samples.fish_samples import ROLES, FishSamples
from fishassess.samples.growth_fit import fit_growth
from fishassess.samples.maturity_fit import fit_maturity
from fishassess.samples.mortality import Mortality, estimate_mortality
from fishassess.samples.mortality_inputs import GROWTH, Input, with_fitted
from fishassess.samples.notes import skipped_rows
from fishassess.stock.run import Run


class Relation(NamedTuple):
    name: Text
    x: str
    y: str


RELATIONS = {
    "growth": Relation(Text("Growth", "Crecimiento"), "age", "length"),
    "length_weight": Relation(Text("Length-weight", "Talla-peso"), "length", "weight"),
    "maturity_at_length": Relation(Text("Maturity by length", "Madurez por talla"), "length", "maturity"),
    "maturity_at_age": Relation(Text("Maturity by age", "Madurez por edad"), "age", "maturity"),
}


@dataclass(frozen=True)
class LifeHistory:
    curves: dict[str, FittedCurve]
    inputs: dict[str, Input]
    mortality: Mortality
    checks: list[Check]
    length_unit: str | None
    weight_unit: str | None
    lognormal_growth: bool
    interval: float


def analyse_life_history(
    fish: FishSamples | None, stated: Mapping[str, Input], length_unit: str | None, lognormal_growth: bool, run: Run
) -> LifeHistory:
    curves = {} if fish is None else _curves(fish, lognormal_growth)
    inputs = with_fitted(stated, curves, run.seed, run.replicates)
    mortality = estimate_mortality(inputs, length_unit, run.interval)
    checks = [check for curve in curves.values() for check in curve.checks] + mortality.checks
    if fish is not None:
        checks += [*skipped_rows(fish.skipped), *fish.checks, *_gaps(fish), *_conflicts(fish, stated, curves)]
    weight_unit = None if fish is None else fish.weight_unit
    return LifeHistory(
        curves, inputs, mortality, worst_first(checks), length_unit, weight_unit, lognormal_growth, run.interval
    )


def _curves(fish: FishSamples, lognormal_growth: bool) -> dict[str, FittedCurve]:
    fitters: dict[str, Callable[[PairedFish], FittedCurve]] = {
        "growth": partial(fit_growth, lognormal=lognormal_growth),
        "length_weight": fit_length_weight,
        "maturity_at_length": partial(fit_maturity, midpoint_name="L50"),
        "maturity_at_age": partial(fit_maturity, midpoint_name="A50"),
    }
    curves = {}
    for key, relation in RELATIONS.items():
        if relation.x in fish.values and relation.y in fish.values:
            x, y = fish.values[relation.x], fish.values[relation.y]
            if (both := np.isfinite(x + y)).any():
                curves[key] = fitters[key](PairedFish(relation.name, x[both], y[both], fish.lines[both]))
    return curves


def _gaps(fish: FishSamples) -> Iterator[Check]:
    for role in ROLES:
        if role not in fish.values:
            finding = Text(
                "No column '{role}' was found. If it has another heading, name it with --column {role}=HEADING.",
                "No se halló la columna '{role}'. Si tiene otro encabezado, indíquelo con --column {role}=ENCABEZADO.",
                role=role,
            )
            yield Check("column_absent", "note", finding)
        elif (missing := np.isnan(fish.values[role])).any():
            finding = Text(
                "Fish without '{role}', left out only of the curves that need it: {count} (lines {lines}).",
                "Ejemplares sin '{role}', excluidos solo de las curvas que lo requieren: {count} (líneas {lines}).",
                role=role,
                count=int(missing.sum()),
                lines=some_lines(fish.lines[missing]),
            )
            yield Check("missing_values", "note", finding)


def _conflicts(fish: FishSamples, stated: Mapping[str, Input], curves: Mapping[str, FittedCurve]) -> Iterator[Check]:
    if "growth" in curves and stated.keys() & set(GROWTH):
        finding = Text(
            "Growth parameters are stated, so M takes none of L∞, k and t0 from the fitted curve.",
            "Se indicaron parámetros de crecimiento, así que M no toma L∞, k ni t0 de la curva ajustada.",
        )
        yield Check("growth_stated", "note", finding)
    oldest = float(np.nanmax(fish.values.get("age", np.zeros(1)), initial=0))
    if "max_age" in stated and stated["max_age"].values[0] < oldest:
        finding = Text(
            "The stated maximum age is below that of the oldest fish in the file, {age}.",
            "La edad máxima indicada es menor que la del ejemplar más viejo del archivo, {age}.",
            age=oldest,
        )
        yield Check("max_age", "caution", finding)
    elif "max_age" not in stated and oldest:
        finding = Text(
            "The oldest fish is {age}. It is not taken as the maximum age, which a fished sample understates.",
            "El ejemplar más viejo tiene {age} años. No se toma como edad máxima, que una muestra explotada subestima.",
            age=oldest,
        )
        yield Check("max_age", "note", finding)
