"""Refits that show whether a result hangs on F shrinkage, or on default settings that do not suit the data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check, Severity
from fishassess.common.text import Share, Text, joined
from fishassess.engines.labels import Label
from fishassess.engines.xsa.iteration import DataSets, Outcome, Xsa
from fishassess.engines.xsa.tuning import Tuning
from fishassess.stock.case import Case
from fishassess.stock.xsa_settings import first_full_column, suited_plateau, suited_shrinkage_ages

# Factors between two estimates of present spawning biomass.
_CAUTION_FACTOR, _UNRELIABLE_FACTOR = 1.15, 1.5


class Variant(NamedTuple):
    """One fit of the stock's data. `spawners` is its present spawning biomass; NaN if it found no answer."""

    xsa: Xsa
    outcome: Outcome
    spawners: float


@dataclass(frozen=True)
class Sensitivity:
    """`suited` has `changes` to the stated settings; `free` also lets the last year's F find its own level.

    `older_plateau` has the stated settings but for a q plateau at the age where the catch curves level off.
    """

    stated: Variant
    suited: Variant
    free: Variant
    changes: dict[str, int]
    changes_a_default: bool
    older_plateau: Variant | None = None

    @property
    def basis(self) -> Variant:
        """The fit with the fewest assumptions that has an answer."""
        return next((each for each in (self.free, self.suited) if each.spawners > 0), self.stated)

    def values(self) -> dict[str, object]:
        return {
            "suited_settings": self.changes,
            "ssb_with_suited_settings": self.suited.spawners,
            "ssb_without_shrinkage": self.free.spawners,
        }


def _plateau_from_curves(case: Case, xsa: Xsa) -> int:
    """The age from which the catch and the indices are fully selected; the model's own if that cannot serve."""
    tuning = xsa.tuning
    first, oldest = int(tuning.ages[0]), int(tuning.ages[-1])
    full_age, indices = first + first_full_column(xsa.catch), list(case.indices(at_age=True).values())
    plateau = max(suited_plateau(full_age, oldest, indices), first + tuning.power_limit + 1)
    # Older ages borrow q from the plateau, so it must be an age that every index reaching it can calibrate.
    by_fleet = [first + tuning.age_column[tuning.usable & (tuning.fleet == fleet)] for fleet in set(tuning.fleet)]
    lent_to = [ages for ages in by_fleet if (ages > plateau).any()]
    return plateau if lent_to and all(plateau in ages for ages in lent_to) else first + tuning.plateau


def _suited_changes(xsa: Xsa, plateau: int) -> dict[str, int]:
    """A stated q plateau is the assessor's knowledge of the surveys, and stands."""
    settings, tuning = xsa.settings, xsa.tuning
    first, oldest = int(tuning.ages[0]), int(tuning.ages[-1])
    full_age, changes = first + first_full_column(xsa.catch), {}
    if "q_plateau_age" not in settings.model_fields_set and plateau < first + tuning.plateau:
        changes["q_plateau_age"] = plateau
    ages = suited_shrinkage_ages(full_age, oldest)
    if xsa.f_weights.any() and ages < min(settings.f_shrink_ages, oldest - first):
        changes["f_shrink_ages"] = ages
    return changes


def variants_of(case: Case, xsa: Xsa, outcome: Outcome, present_spawners: Callable[[Array], Array]) -> Sensitivity:
    """`present_spawners` takes survivors, (sets, cohorts)."""

    def refitted(changed: Xsa) -> Variant:
        found = changed.settle(DataSets(changed.tuning.log_index[None], changed.catch[None]), outcome.survivors)
        return Variant(changed, found, float(present_spawners(found.survivors)[0]) if found.converged[0] else np.nan)

    stated, plateau = (
        Variant(xsa, outcome, float(present_spawners(outcome.survivors)[0])),
        _plateau_from_curves(case, xsa),
    )
    changes, older = _suited_changes(xsa, plateau), None
    if "q_plateau_age" in xsa.settings.model_fields_set and plateau > xsa.tuning.ages[xsa.tuning.plateau]:
        raised = xsa.settings.model_copy(update={"q_plateau_age": plateau})
        older = refitted(Xsa(xsa.catch, xsa.mortality, Tuning(case, raised, xsa.tuning.years, xsa.tuning.ages), raised))
    settings, tuning = xsa.settings.model_copy(update=changes), xsa.tuning
    if "q_plateau_age" in changes:
        tuning = Tuning(case, settings, tuning.years, tuning.ages)
    suited = refitted(Xsa(xsa.catch, xsa.mortality, tuning, settings)) if changes else stated
    free = refitted(Xsa(xsa.catch, xsa.mortality, tuning, settings, keeps_level=False))
    return Sensitivity(stated, suited, free, changes, bool(changes.keys() - xsa.settings.model_fields_set), older)


def _factor(first: Variant, second: Variant) -> float:
    """The larger estimate over the smaller; NaN if either has none."""
    if not (first.spawners > 0 and second.spawners > 0):
        return np.nan
    return max(first.spawners / second.spawners, second.spawners / first.spawners)


def _comparison(condition: Text, label: Label, before: Variant, after: Variant) -> Text:
    return Text(
        "{condition}, {quantity} is {after} {unit} in place of {before}, a change of {change}.",
        "{condition}, {quantity} es {after} {unit} en lugar de {before}, un cambio de {change}.",
        condition=condition,
        quantity=label.name,
        unit=label.unit,
        after=after.spawners,
        before=before.spawners,
        change=Share(after.spawners / before.spawners - 1),
    )


def _settings_check(found: Sensitivity, label: Label, severity: Severity) -> Check:
    lines = ", ".join(f"{key}: {value}" for key, value in found.changes.items())
    if found.changes_a_default:
        opening = Text(
            "The result hangs on default settings that do not suit these ages.",
            "El resultado depende de opciones por defecto que no se adecuan a estas edades.",
        )
    else:
        opening = Text(
            "The result hangs on shrinking the oldest age's F towards ages that are only partly selected.",
            "El resultado depende de contraer la F de la última edad hacia edades solo parcialmente seleccionadas.",
        )
    condition = Text("With settings read from the catch curves", "Con opciones deducidas de las curvas de captura")
    next_step = Text(
        "Write `{lines}` under the model, or the values that you know to hold.",
        "Escriba `{lines}` en el modelo, o los valores que sepa correctos.",
        lines=lines,
    )
    finding = joined(" ", opening, _comparison(condition, label, found.stated, found.suited))
    return Check("default_settings" if found.changes_a_default else "shrinkage_ages", severity, finding, next_step)


_WEAKER = Text(
    "Remove it with `f_shrink_years: 0`, or weaken it with a larger `f_shrink_se` (1.5 to 2 is usual).",
    "Quítela con `f_shrink_years: 0`, o debilítela con un `f_shrink_se` mayor (lo usual es de 1.5 a 2).",
)


def _shrinkage_check(before: Variant, free: Variant, label: Label, severity: Severity) -> Check:
    opening = Text(
        "The result hangs on F shrinkage, which holds the last year's F near that of earlier years against the "
        "indices.",
        "El resultado depende de la contracción de F, que mantiene la F del último año cerca de la de años "
        "anteriores en contra de los índices.",
    )
    condition = Text("When the indices alone set its level", "Cuando solo los índices fijan su nivel")
    return Check("f_shrinkage", severity, joined(" ", opening, _comparison(condition, label, before, free)), _WEAKER)


def _plateau_check(stated: Variant, older: Variant, label: Label) -> Check:
    age = older.xsa.settings.q_plateau_age
    opening = Text(
        "The result hangs on a q plateau at age {stated}, though the catch curves show full selection only from age "
        "{age}.",
        "El resultado depende de una meseta de q en la edad {stated}, aunque las curvas de captura muestran selección "
        "completa solo desde la edad {age}.",
        stated=stated.xsa.settings.q_plateau_age,
        age=age,
    )
    condition = Text("With the plateau there", "Con la meseta en esa edad")
    next_step = Text(
        "Write `q_plateau_age: {age}` under the model, unless you know that the indices level off earlier.",
        "Escriba `q_plateau_age: {age}` en el modelo, salvo que sepa que la q de los índices se estabiliza antes.",
        age=age,
    )
    finding = joined(" ", opening, _comparison(condition, label, stated, older))
    return Check("plateau_too_young", "caution", finding, next_step)


def sensitivity_checks(found: Sensitivity, label: Label) -> list[Check]:
    """`label` is that of present spawning biomass. The whole change sets the severity, and each cause is named."""
    middle = found.suited if found.suited.spawners > 0 else found.stated
    by_settings, by_shrinkage = _factor(found.stated, middle), _factor(middle, found.free)
    whole = _factor(found.stated, found.basis)
    severity: Severity = "unreliable" if whole > _UNRELIABLE_FACTOR else "caution"
    checks = []
    if by_settings > _CAUTION_FACTOR or (whole > _CAUTION_FACTOR and not by_settings < by_shrinkage):
        checks.append(_settings_check(found, label, severity))
    if by_shrinkage > _CAUTION_FACTOR or (whole > _CAUTION_FACTOR and by_settings < by_shrinkage):
        checks.append(_shrinkage_check(middle, found.free, label, severity))
    if found.older_plateau is not None and _factor(found.stated, found.older_plateau) > _CAUTION_FACTOR:
        checks.append(_plateau_check(found.stated, found.older_plateau, label))
    if not found.free.spawners > 0 and found.stated.outcome.converged[0]:
        finding = Text(
            "Without F shrinkage XSA finds no answer: the indices alone do not tell the present size of the stock.",
            "Sin la contracción de F el XSA no llega a un resultado: los índices por sí solos no informan el tamaño "
            "actual del stock.",
        )
        next_step = Text(
            "Lower `q_plateau_age`, or add an index of recent years.",
            "Reduzca `q_plateau_age`, o agregue un índice de los últimos años.",
        )
        checks.append(Check("shrinkage_alone", "unreliable", finding, next_step))
    return checks
