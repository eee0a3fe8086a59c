"""Checks on a state-space fit: the search, the curvature at its end, and the residuals."""

from collections.abc import Iterator

import numpy as np

from fishassess.common import terms
from fishassess.common.checks import Check, Severity
from fishassess.common.errors import spans
from fishassess.common.text import Text
from fishassess.dynamics.fishing import Continuous
from fishassess.engines.sam.estimates import Estimates, summarised
from fishassess.engines.sam.naming import name_of, natural_scale
from fishassess.engines.sam.structure import Unknown

# A standard deviation on the log scale that no data could tell from zero; or the second, if they do not determine it.
_NO_VARIATION, _LITTLE_VARIATION = 0.002, 0.03
# Standard errors by which a correlation must differ from zero: about one sound fleet in 1,000 passes it.
_CLEAR = 3.1
_STRONG_CORRELATION = 0.3
# At this standard error of its log, a 90% interval spans a factor of ten.
_UNKNOWN_SIZE = 0.7
_SIMPLIFY = Text(
    "Let more ages share their parameters (`q_plateau_age`, `f_plateau_age`), or use a younger `plus_group`.",
    "Haga que más edades compartan parámetros (`q_plateau_age`, `f_plateau_age`), o use un `plus_group` menor.",
)


def fit_checks(estimates: Estimates, last_row: int) -> list[Check]:
    """`last_row` is that of the last year with catch."""
    checks = [*_search(estimates), *_states(estimates, last_row), *_residuals(estimates)]
    normal, first_age = estimates.normal, int(estimates.structure.ages[0])
    for key, unknown in enumerate(estimates.structure.unknowns):
        value = float(natural_scale(unknown.kind, estimates.optimum.parameters[key : key + 1])[0])
        least = _NO_VARIATION if normal.free[key] else _LITTLE_VARIATION
        if unknown.kind in ("sd", "f_sd", "n_sd") and value < least:
            checks.append(_variance_at_zero(unknown, first_age))
        elif not normal.free[key]:
            checks.append(_undetermined(unknown, value, bool(normal.at_bound[key])))
    return checks


def _search(estimates: Estimates) -> Iterator[Check]:
    if not estimates.found.converged:
        finding = Text(
            "The search stalled before reaching an optimum, from each of several starts.",
            "La búsqueda se detuvo antes de llegar a un óptimo, desde cada uno de varios inicios.",
        )
        yield Check("not_converged", "unreliable", finding, _SIMPLIFY)
    if estimates.normal.is_saddle:
        finding = Text(
            "The Hessian is not positive definite: this is no optimum, and the intervals are not valid.",
            "El hessiano no es definido positivo: esto no es un óptimo, y los intervalos no son válidos.",
        )
        yield Check("hessian_not_positive_definite", "unreliable", finding, _SIMPLIFY)
    structure, observations = estimates.structure, len(estimates.rows.observations)
    if observations <= (unknowns := len(structure.unknowns) + structure.states_a_year):
        finding = Text(
            "There are {observations} observations for {unknowns} parameters and first-year states.",
            "Hay {observations} observaciones para {unknowns} parámetros y estados del primer año.",
            observations=observations,
            unknowns=unknowns,
        )
        yield Check("too_many_parameters", "unreliable", finding, _SIMPLIFY)


def _states(estimates: Estimates, last_row: int) -> Iterator[Check]:
    structure, rates = estimates.structure, estimates.rates[: last_row + 1]
    if (extreme := rates > Continuous.highest_rate).any():
        finding = Text(
            "F reaches {rate} at age {ages} in {years}, which leaves almost no survivors.",
            "F llega a {rate} a la edad {ages} en {years}, lo que casi no deja sobrevivientes.",
            rate=float(rates.max()),
            ages=spans(structure.ages[extreme.any(axis=0)]),
            years=spans(structure.years[: last_row + 1][extreme.any(axis=1)]),
        )
        yield Check("f_implausible", "unreliable" if extreme[-1].any() else "caution", finding, _SIMPLIFY)
    if (log_sd := float(estimates.series["ssb"].log_sd[last_row])) > _UNKNOWN_SIZE:
        finding = Text(
            "The data hardly tell the size of the stock: the log of its last spawning biomass has a standard error of "
            "{error}.",
            "Los datos casi no informan el tamaño del stock: el logaritmo de su última biomasa reproductiva tiene un "
            "error estándar de {error}.",
            error=round(log_sd, 2),
        )
        yield Check("size_undetermined", "unreliable", finding, _SIMPLIFY)
    if structure.tied:
        finding = Text(
            "No fleet sees the fish of age {ages} in {year} on their own, so they have a vague prior about those a "
            "year younger. The first years' biomass rests partly on it.",
            "Ninguna flota ve por separado a los peces de edad {ages} en {year}, así que tienen una previa vaga en "
            "torno a los de un año menos. La biomasa de los primeros años depende en parte de ella.",
            ages=spans(structure.ages[list(structure.tied)]),
            year=int(structure.years[0]),
        )
        yield Check("first_cohorts_unseen", "note", finding)


def _residuals(estimates: Estimates) -> Iterator[Check]:
    for number, (fleet, residuals) in enumerate(zip(estimates.structure.fleets, estimates.settled, strict=True)):
        summary = summarised(residuals)
        if summary.between_ages > max(_STRONG_CORRELATION, _CLEAR / np.sqrt(max(summary.age_pairs, 1))):
            finding = Text(
                "{name}: the errors of neighbouring ages go together (correlation {correlation}), so the model gives "
                "these data too much weight.",
                "{name}: los errores de edades vecinas van juntos (correlación {correlation}), así que el modelo da "
                "demasiado peso a estos datos.",
                name=fleet.name if number else terms.CATCH,
                correlation=round(summary.between_ages, 2),
            )
            next_step = Text(
                "Try `correlation: all` for it, under the model's `{block}`.",
                "Pruebe `correlation: all` en `{block}`, dentro del modelo.",
                block="surveys" if number else "catch",
            )
            yield Check("ages_correlated", "caution", finding, next_step)


def _variance_at_zero(unknown: Unknown, first_age: int) -> Check:
    finding = Text(
        "{name} is estimated at zero, and is held there for the intervals.",
        "{name} se estima en cero, y se mantiene así para los intervalos.",
        name=name_of(unknown),
    )
    if unknown.kind == "n_sd" and all(age != first_age for _, _, age in unknown.serves):
        meaning = Text(
            "This is common: the model takes survival to be just what F and M give.",
            "Es habitual: el modelo supone que la supervivencia es justo la que dan F y M.",
        )
        return Check("variance_at_zero", "note", finding, meaning)
    meaning = Text(
        "The model takes this as exact, so the intervals may be too narrow. Let it share an s.d. with other ages or "
        "surveys.",
        "El modelo lo toma como exacto, así que los intervalos pueden ser demasiado estrechos. Haga que comparta el "
        "d.e. con otras edades o campañas.",
    )
    return Check("variance_at_zero", "caution", finding, meaning)


def _undetermined(unknown: Unknown, value: float, is_on_bound: bool) -> Check:
    slots = {"name": name_of(unknown), "value": value}
    if unknown.kind in ("distance", "f_correlation"):
        finding = Text(
            "{name} is at the end of its range ({value}), and is held there for the intervals.",
            "{name} está en el extremo de su rango ({value}), y se mantiene allí para los intervalos.",
            **slots,
        )
        return Check("correlation_at_bound" if is_on_bound else "parameter_on_ridge", "note", finding)
    finding = Text(
        "{name} is not determined by the data: it lies on a ridge, and the intervals leave out its error.",
        "Los datos no determinan este parámetro, y los intervalos omiten su error: {name}.",
        **slots,
    )
    if unknown.kind in ("alpha", "beta"):
        next_step = Text(
            "Unfished biomass and MSY then mean little: prefer a target in tonnes, or remove `recruitment_process`.",
            "La biomasa virgen y el RMS dicen entonces poco: prefiera un objetivo en toneladas, o quite "
            "`recruitment_process`.",
        )
        return Check("parameter_on_ridge", "caution", finding, next_step)
    severity: Severity = "unreliable" if unknown.kind in ("q", "scaling") else "caution"
    return Check("parameter_on_ridge", severity, finding, _SIMPLIFY)
