"""The scenarios to run: one question for all pooled models, and each model's own assumptions under it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fishassess.analysis.fit import Fit
from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text
from fishassess.stock.risk import OPTION_KEYS, Risk, Scenario

DEFAULT_SCENARIO = "base"
# What is asked, as against what a model assumes about its own future.
_QUESTION_KEYS = ("target", "max_risk", "horizon", "criterion", "control", "interim")


@dataclass(frozen=True)
class PooledScenario:
    """`question` holds what is asked of all the models, and `assumptions` the settings of each in turn."""

    question: Risk
    assumptions: list[Risk]


def in_fixed_order(members: Sequence[tuple[Fit, float]]) -> list[tuple[Fit, float]]:
    """The order decides which random numbers each model meets, so it must not be the one they were given in."""
    if len(members) == 1:
        return list(members)
    return sorted(members, key=lambda pair: (pair[0].name, pair[0].stock.checksum, repr(pair[0].run), pair[1]))


def general_settings(fits: Sequence[Fit], overrides: Risk | None) -> Risk:
    """The settings outside any named scenario."""
    return _agreed(fits, [fit.model.case.risk.overridden(overrides) for fit in fits])


def scenarios_of(fits: Sequence[Fit], overrides: Risk | None, names: Sequence[str]) -> dict[str, PooledScenario]:
    """Every scenario that any model names. A model that lacks one takes part in it with its general settings."""
    stated = [fit.model.case.risk for fit in fits]
    own = [each.overridden(overrides).scenarios for each in stated]
    available = list(dict.fromkeys(name for each in own for name in each)) or [DEFAULT_SCENARIO]
    scenarios = {}
    for name in names or available:
        if name not in available:
            cause = Text(
                "model '{model}' has no scenario '{name}'",
                "el modelo '{model}' no tiene un escenario '{name}'",
                model=[fit.name for fit in fits],
                name=name,
            )
            raise bad_input(cause, suggest(name, available), "risk")
        assumptions = [
            general.overridden(named.get(name, Scenario())).overridden(overrides)
            for general, named in zip(stated, own, strict=True)
        ]
        scenarios[name] = PooledScenario(_agreed(fits, assumptions), assumptions)
    return scenarios


def _agreed(fits: Sequence[Fit], settings: list[Risk]) -> Risk:
    """What one model asks is asked of all, and all their options are tried. They may not contradict each other."""
    if len(settings) == 1:
        return settings[0]
    changes: dict[str, Any] = {
        key: _once([item for each in settings for item in getattr(each, key)]) for key in OPTION_KEYS
    }
    changes["simulations"] = max(each.simulations or 0 for each in settings) or None
    for key in _QUESTION_KEYS:
        values = _once([getattr(each, key) for each in settings if key in each.model_fields_set])
        if len(values) > 1:
            cause = Text(
                "the pooled models ({models}) state different values of `{key}`",
                "los modelos combinados ({models}) indican distintos valores de `{key}`",
                models=[fit.name for fit in fits],
                key=key,
            )
            fix = Text("State it once, for all of them.", "Indíquelo una sola vez, para todos.")
            raise bad_input(cause, fix, "risk")
        if values:
            changes[key] = values[0]
    return settings[0].model_copy(update=changes)


def _once(values: list[Any]) -> list[Any]:
    return [value for position, value in enumerate(values) if value not in values[:position]]
