"""What can be wrong with a maximum-likelihood fit, in plain words."""

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.common.checks import Check, Severity
from fishassess.common.errors import spans
from fishassess.common.text import Text
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.trajectory import TrajectoryModel
from fishassess.engines.results import LikelihoodProfile

# An interval wider than this factor says little about a positive parameter.
_WIDEST_RATIO = 10
# No real index is this precise; yearly deviations have run through every point.
_COLLAPSED_SIGMA = 0.005


def excess_parameters(
    model: TrajectoryModel, objective: IndexObjective, values: dict[str, Array], closed_forms: int
) -> list[Check]:
    free = model.space.free
    observations = sum(term.count for term in objective.terms)
    unconstrained = len(free) - len(objective.priors)
    interpolates = any(each.deviation for each in free) and any(
        term.closed_sigma and values[term.sigma][0] < _COLLAPSED_SIGMA for term in objective.terms
    )
    if not free or not (interpolates or unconstrained + closed_forms >= observations):
        return []
    finding = Text(
        "The model estimates {parameters} parameters from {observations} observations. Many answers fit "
        "equally well, so no interval is given.",
        "El modelo estima {parameters} parámetros con {observations} observaciones. Muchas respuestas ajustan "
        "igual de bien, por lo que no se dan intervalos.",
        parameters=len(free) + closed_forms,
        observations=observations,
    )
    next_step = Text(
        "Fix some parameters, state the index's CV, or add data.",
        "Fije algunos parámetros, indique el CV del índice o agregue datos.",
    )
    return [Check("too_many_parameters", "unreliable", finding, next_step)]


def search_checks(model: TrajectoryModel, values: dict[str, Array], at_bound: Flags, converged: bool) -> list[Check]:
    if not model.space.free:
        finding = Text(
            "Every parameter is fixed: the model was evaluated, not fitted, and shows no estimation error.",
            "Todos los parámetros están fijos: el modelo se evaluó sin ajustarlo y no muestra error de estimación.",
        )
        next_step = Text("Free a parameter to let the data speak.", "Libere un parámetro para usar los datos.")
        return [Check("not_estimated", "caution", finding, next_step)]
    checks = [] if converged else [not_converged()]
    bounded = [each for each, flag in zip(model.space.free, at_bound, strict=True) if flag]
    for parameter in (each for each in bounded if not each.deviation):
        finding = Text(
            "{name} ended on a bound of its search ({value}), so the bound sets the result, not the data.",
            "{name} terminó en una cota de la búsqueda ({value}): el resultado lo fija la cota, no los datos.",
            name=parameter.name,
            value=float(values[parameter.name][0]),
        )
        checks.append(Check("at_bound", "unreliable", finding, model.remedy(parameter.name)))
    if deviations := [each.name for each in bounded if each.deviation]:
        finding = Text(
            "These deviations ended on a bound: {names}.",
            "Estos desvíos terminaron en una cota: {names}.",
            names=deviations,
        )
        next_step = Text("Check the data of those years.", "Revise los datos de esos años.")
        checks.append(Check("at_bound", "caution", finding, next_step))
    return checks


def not_converged() -> Check:
    finding = Text("The search did not reach an optimum.", "La búsqueda no alcanzó un óptimo.")
    next_step = Text(
        "Look at the profiles, then fix or bound the parameter that wanders.",
        "Mire los perfiles y fije o acote el parámetro que no se estabiliza.",
    )
    return Check("not_converged", "unreliable", finding, next_step)


def catch_checks(model: TrajectoryModel, shortfall: Array) -> list[Check]:
    if not shortfall.any():
        return []
    finding = Text(
        "The modelled stock could not have yielded the catch of {years} (up to {share}% was not there).",
        "El stock modelado no pudo haber rendido la captura de {years} (faltó hasta un {share}%).",
        years=spans(model.years[shortfall > 0]),
        share=float(f"{100 * shortfall.max():.2g}"),
    )
    next_step = Text(
        "Check the units of the catch, and any fixed or bounded stock size.",
        "Revise las unidades de la captura y el tamaño del stock, si está fijo o acotado.",
    )
    return [Check("catch_not_taken", "unreliable", finding, next_step)]


def profile_checks(model: TrajectoryModel, profiles: list[LikelihoodProfile], rivals: dict[str, Array]) -> list[Check]:
    """`rivals` holds the parameter values of the local optima that fit nearly as well as the best."""
    checks = [not_converged()] if any(profile.rise.min() < -0.01 for profile in profiles) else []
    for profile in profiles:
        name = profile.parameter
        lower, upper = min([profile.interval[0], *rivals[name]]), max([profile.interval[1], *rivals[name]])
        parameter = model.space.free[model.space.position[name]]
        is_wide = parameter.domain[0] == 0 and upper > _WIDEST_RATIO * lower
        has_rival = not np.allclose((lower, upper), profile.interval, rtol=0.2)
        if any(profile.open_ends) or is_wide or has_rival:
            finding = Text(
                "{name} is poorly determined: values from {lower} to {upper} fit almost equally well.",
                "{name} está mal determinado: valores entre {lower} y {upper} ajustan casi igual de bien.",
                name=name,
                lower=float(lower),
                upper=float(upper),
            )
            # With no ceiling on the size of the stock there is none on the catch advice either.
            no_ceiling = name == model.scale and profile.open_ends[1] and is_wide
            severity: Severity = "unreliable" if no_ceiling else "caution"
            next_step = model.remedy(name)
            is_repeated = not no_ceiling and any(str(each.next_step) == str(next_step) for each in checks)
            checks.append(Check("poorly_determined", severity, finding, "" if is_repeated else next_step))
    return checks
