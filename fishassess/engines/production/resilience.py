"""A prior on r from what is known of the species: its class of resilience, or its life history."""

import numpy as np

from fishassess.common.checks import Check
from fishassess.common.errors import bad_input
from fishassess.common.text import Text, Words, joined
from fishassess.dynamics.production import intrinsic_rate
from fishassess.engines.age.biology import AgeBiology
from fishassess.numerics.distributions import lognormal_spanning
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings
from fishassess.stock.parameters import ParameterSetting, Prior

# Schaefer's r for each of FishBase's classes (Froese et al. 2017, table 2), read as a central 95% interval.
RESILIENCE = {"very_low": (0.015, 0.1), "low": (0.05, 0.5), "medium": (0.2, 0.8), "high": (0.6, 1.5)}
# Life history says nothing of how many young survive, so this steepness is assumed and the prior is wide.
_STEEPNESS, _LIFE_HISTORY_LOG_SD = 0.7, 0.5
# For bony fish (Zhou et al. 2012).
_FMSY_OVER_M = 0.87
_PLUS_GROUP_YEARS = 200


def stated_parameters(case: Case, settings: ProductionSettings) -> dict[str, ParameterSetting]:
    """The `parameters` block, with the prior on r that `resilience` gives unless r has a value or prior of its own."""
    if settings.resilience is None or _states(settings, "r"):
        return settings.parameters
    if settings.resilience == "life_history":
        (median, source), sd = _from_life_history(case), _LIFE_HISTORY_LOG_SD
    else:
        median, sd = lognormal_spanning(*RESILIENCE[settings.resilience])
        source = f"resilience: {settings.resilience} (Froese et al. 2017)"
    prior = Prior(distribution="lognormal", median=median * rate_factor(settings), sd=sd, source=source)
    own = settings.parameters.get("r", ParameterSetting())
    return settings.parameters | {"r": own.model_copy(update={"prior": prior})}


def rate_factor(settings: ProductionSettings) -> float:
    """What Schaefer's r is multiplied by to keep Fmsy = r / (1 + p). A shape that is estimated counts as Schaefer's."""
    shape = 0.0 if settings.form == "fox" else settings.parameters.get("p", ParameterSetting()).fixed
    return 1.0 if shape is None or shape <= -1 else (1 + shape) / 2


def _states(settings: ProductionSettings, name: str) -> bool:
    setting = settings.parameters.get(name, ParameterSetting())
    return setting.fixed is not None or setting.stated_prior is not None


def _from_life_history(case: Case) -> tuple[float, str]:
    """Schaefer's r from the biology of the last year, and how it was found."""
    stated = case.biology
    if stated.natural_mortality is None or (stated.ages is None and stated.natural_mortality.ages):
        cause = Text(
            "`resilience: life_history` needs natural mortality: one number, or by age with `ages`",
            "`resilience: life_history` necesita la mortalidad natural: un número, o por edad con `ages`",
        )
        fix = Text(
            "Add `biology: {{natural_mortality: 0.2}}`, or name a class: {names}.",
            "Agregue `biology: {{natural_mortality: 0.2}}`, o indique una clase: {names}.",
            names=list(RESILIENCE),
        )
        raise bad_input(cause, fix, "models", case.name, "resilience")
    first, last = stated.ages or (1, 1)
    ages = np.arange(first, last + 1)
    biology = AgeBiology(case, case.with_settings(years=None).years[-1:], ages)
    mortality = biology.required("natural_mortality", "0.2")[0]
    if stated.ages is None or stated.maturity is None or (stated.weight is None and stated.growth is None):
        return 2 * _FMSY_OVER_M * float(np.median(mortality)), f"Fmsy = {_FMSY_OVER_M} M (Zhou et al. 2012)"
    fecundity = (biology.required("maturity", "") * biology.weight_at(0.0))[0]
    if not fecundity.any():
        cause = Text("no age has both weight and maturity", "ninguna edad tiene peso y madurez a la vez")
        raise bad_input(cause, Text("Correct them.", "Corríjalos."), *case.biology_path("maturity"))
    held = np.minimum(np.arange(len(ages) + _PLUS_GROUP_YEARS * stated.plus_group), len(ages) - 1)
    spawning = np.exp(-np.cumsum(np.append(0, mortality[held][:-1]))) * fecundity[held]
    rate = intrinsic_rate(first + np.arange(len(held)), spawning, _STEEPNESS)
    return rate, f"Euler-Lotka, h = {_STEEPNESS} (McAllister et al. 2001)"


def resilience_checks(settings: ProductionSettings) -> list[Check]:
    finding = Text(
        "`resilience` is not used, because r has a value or a prior of its own.",
        "`resilience` no se usa, porque r tiene un valor o una previa propia.",
    )
    return [Check("prior_unused", "note", finding)] if settings.resilience and _states(settings, "r") else []


def prior_advice(settings: ProductionSettings) -> Words:
    """The lines to add for whichever of productivity and the start is not stated yet; empty if both are."""
    growth = Text(
        "Say how productive the species is: add `resilience: medium` to the model (or very_low, low, high, "
        "life_history).",
        "Indique la productividad de la especie: agregue `resilience: medium` al modelo (o very_low, low, high, "
        "life_history).",
    )
    start = Text(
        "If the stock was fished before the first year of catch, give the likely range of B/K then: add "
        "`parameters: {{initial_depletion: [0.2, 0.6]}}`.",
        "Si el stock ya se explotaba antes del primer año de captura, indique el rango probable de B/K en ese año: "
        "agregue `parameters: {{initial_depletion: [0.2, 0.6]}}`.",
    )
    known = (settings.resilience or _states(settings, "r"), _states(settings, "initial_depletion"))
    lacking = [step for step, is_known in zip((growth, start), known, strict=True) if not is_known]
    return joined(" ", *lacking) if lacking else ""
