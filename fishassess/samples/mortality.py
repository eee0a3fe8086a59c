"""Natural mortality by each formula, side by side, with the uncertainty of its inputs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text, Words
from fishassess.dynamics import natural_mortality as formulas
from fishassess.samples.fish_samples import CENTIMETRES
from fishassess.samples.mortality_inputs import Input, flag

LEAST_DRAWS = 20
_DISAGREEMENT = 2.0
_LONGEST_USUAL_CM = 400


class Method(NamedTuple):
    label: Words
    formula: Callable[..., Array]
    inputs: tuple[str, ...]


METHODS = {
    "hoenig": Method(Text("Hoenig, fish", "Hoenig, peces"), formulas.hoenig_fish, ("max_age",)),
    "hoenig_all_taxa": Method(Text("Hoenig, all taxa", "Hoenig, general"), formulas.hoenig_all_taxa, ("max_age",)),
    "alagaraja": Method("Alagaraja", formulas.alagaraja, ("max_age",)),
    "then_longevity": Method(Text("Then, longevity", "Then, longevidad"), formulas.then_longevity, ("max_age",)),
    "pauly": Method("Pauly", formulas.pauly, ("linf", "k", "temperature")),
    "taylor": Method("Taylor", formulas.taylor, ("k", "t0")),
    "jensen_growth": Method(Text("Jensen, growth", "Jensen, crecimiento"), formulas.jensen_growth, ("k",)),
    "then_growth": Method(Text("Then, growth", "Then, crecimiento"), formulas.then_growth, ("linf", "k")),
    "jensen_maturity": Method(
        Text("Jensen, maturity", "Jensen, madurez"), formulas.jensen_maturity, ("age_at_maturity",)
    ),
    "rikhter_efanov": Method("Rikhter-Efanov", formulas.rikhter_efanov, ("age_at_maturity",)),
}


@dataclass(frozen=True)
class Summary:
    """The spread is None where the inputs are exact or there are too few draws. `lost` is the share not usable."""

    value: float
    sd: float | None = None
    lower: float | None = None
    upper: float | None = None
    lost: float = 0.0


@dataclass(frozen=True)
class Mortality:
    """`lacking` has the options that each method without an estimate would need."""

    estimates: dict[str, Summary]
    lacking: dict[str, list[str]]
    checks: list[Check]


def summarise(values: Array, exact: bool, interval: float) -> Summary:
    """The first of `values` is the estimate, and the rest are its draws, of which NaN are left out."""
    draws = values[1:][np.isfinite(values[1:])]
    if exact or len(draws) < LEAST_DRAWS:
        return Summary(float(values[0]))
    lower, upper = np.quantile(draws, [(1 - interval) / 2, (1 + interval) / 2]).tolist()
    return Summary(float(values[0]), float(draws.std(ddof=1)), lower, upper, 1 - len(draws) / (len(values) - 1))


def estimate_mortality(inputs: Mapping[str, Input], length_unit: str | None, interval: float) -> Mortality:
    """Formulas in L∞ need centimetres, so they wait for the unit rather than guess it."""
    values = {name: each.values for name, each in inputs.items()}
    if "linf" in values and length_unit is not None:
        values["linf"] = values["linf"] * CENTIMETRES[length_unit]
    estimates, lacking, impossible = {}, {}, []
    for key, method in METHODS.items():
        needs = [flag(name) for name in method.inputs if name not in inputs]
        if "linf" in method.inputs and length_unit is None:
            needs.append("--length-unit")
        if needs:
            lacking[key] = needs
            continue
        with np.errstate(all="ignore"):
            rates = method.formula(*(values[name] for name in method.inputs))
        if 0 < rates[0] < np.inf:
            exact = all(inputs[name].exact for name in method.inputs)
            estimates[key] = summarise(np.where(rates > 0, rates, np.nan), exact, interval)
        else:
            impossible.append(method.label)
    checks = list(_checks(estimates, impossible))
    if "then_growth" in estimates and values["linf"][0] > _LONGEST_USUAL_CM:
        finding = Text(
            "L∞ is taken as {length} cm. If lengths are in millimetres, state --length-unit mm.",
            "L∞ se toma como {length} cm. Si las tallas están en milímetros, indique --length-unit mm.",
            length=float(values["linf"][0]),
        )
        checks.append(Check("length_unit", "caution", finding))
    return Mortality(estimates, lacking, checks)


def _checks(estimates: Mapping[str, Summary], impossible: list[Words]) -> Iterator[Check]:
    for label in impossible:
        finding = Text(
            "{method} gives no positive M from these inputs. Check that they belong to one stock and share a unit.",
            "{method} no da una M positiva con estos datos. Verifique que sean de un mismo stock y en la misma unidad.",
            method=label,
        )
        yield Check("no_mortality", "caution", finding)
    for key, estimate in estimates.items():
        if estimate.lost:
            finding = Text(
                "{method}: {share} of the draws give no positive M, and are left out of its interval.",
                "{method}: el {share} de las réplicas no da una M positiva, y queda fuera de su intervalo.",
                method=METHODS[key].label,
                share=Share(estimate.lost),
            )
            yield Check("draws_lost", "caution" if estimate.lost > 0.01 else "note", finding)
    rates = [estimate.value for estimate in estimates.values()]
    if rates and max(rates) > _DISAGREEMENT * min(rates):
        finding = Text(
            "The formulas disagree, from M = {least} to {most}. Run the assessment over a range of M.",
            "Las fórmulas discrepan, desde M = {least} hasta {most}. Haga la evaluación con un rango de M.",
            least=min(rates),
            most=max(rates),
        )
        yield Check("methods_disagree", "caution", finding)
