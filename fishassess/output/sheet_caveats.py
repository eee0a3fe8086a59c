"""What the checks mean for a decision. Their own wording, with what to do, is for the modeller and comes later."""

from collections.abc import Iterator

from fishassess.common.checks import Check, Severity
from fishassess.common.text import Text, Words
from fishassess.output.results import ModelResults
from fishassess.output.rounding import rounded
from fishassess.output.standing import estimate_of, last_index_year
from fishassess.output.summary import amount, span

# Years between the last index and the last catch from which the gap is worth telling.
_STALE_YEARS = 3
# These the sheet words itself, from the numbers.
_TOLD_IN_FIGURES = {"cba_above_msy", "index_ends_early", "target_not_limiting"}
_MEANINGS = {
    "poorly_determined too_many_parameters prior_dominates size_undetermined size_without_ceiling": Text(
        "The data do not settle how large or how productive the stock is, so the advice leans on assumptions.",
        "Los datos no determinan el tamaño o la productividad del stock: la recomendación se apoya en supuestos.",
    ),
    "at_bound replicates_at_bound variance_at_zero parameter_on_ridge": Text(
        "Some estimates stop at limits set by the analyst; other limits would give other figures.",
        "Algunas estimaciones llegan a cotas fijadas por el analista; otras cotas darían otras cifras.",
    ),
    "not_converged better_optimum low_effective_sample hessian_not_positive_definite": Text(
        "The calculation did not settle on one answer, so its figures may be wrong.",
        "El cálculo no convergió a una única solución, por lo que sus cifras pueden ser erróneas.",
    ),
    "retrospective_pattern": Text(
        "Past estimates of the stock were revised as data came in; this one may be revised too.",
        "Las estimaciones anteriores del stock se corrigieron al sumar datos; esta también puede corregirse.",
    ),
    "index_misfit residual_runs residuals_patterned index_unexplained residuals_exceed_cv poor_prediction": Text(
        "The model does not follow or predict the abundance indices well, so it may misjudge the trend.",
        "El modelo no reproduce o no predice bien los índices de abundancia: puede errar la tendencia.",
    ),
    "index_influence heavy_weight": Text(
        "The result leans heavily on one index or a few observations.",
        "El resultado depende mucho de un solo índice o de pocas observaciones.",
    ),
    "self_test_bias replicates_shifted estimate_outside_interval": Text(
        "With data like these the method tends to err to one side, so the best estimate may be off.",
        "Con datos como estos el método tiende a errar hacia un lado: la estimación puede estar sesgada.",
    ),
    "sources_left_out no_estimation_error": Text(
        "The true risk is probably higher than stated, since some uncertainty is left out.",
        "El riesgo real probablemente supera al indicado, porque se omite parte de la incertidumbre.",
    ),
    "no_uncertainty": Text(
        "No uncertainty was simulated, so the CBA has no safety margin.",
        "No se simuló incertidumbre, por lo que la CBA no tiene margen de seguridad.",
    ),
    "few_simulations few_draws few_effective_draws": Text(
        "Too few simulations were run to measure the risk well.",
        "Las simulaciones son muy pocas para medir bien el riesgo.",
    ),
    "not_estimated no_index": Text(
        "The stock's size is assumed, not estimated from abundance data.",
        "El tamaño del stock es un supuesto: no se estimó con datos de abundancia.",
    ),
    "unfished_start_doubtful": Text(
        "The stock is taken as unfished when the data begin; if it was not, it is more depleted than shown.",
        "Se supone un stock virgen al inicio de los datos; si no lo era, está más reducido de lo indicado.",
    ),
    "curve_at_edge few_recruitments no_msy no_replacement draws_without_yield reference_missing": Text(
        "The reference points are poorly known, and so is the long-term outlook.",
        "Los puntos de referencia son poco conocidos, y también la perspectiva a largo plazo.",
    ),
    "catch_not_taken catch_above_biomass": Text(
        "The estimated stock could hardly have given the reported catches; one of the two is in doubt.",
        "El stock estimado difícilmente habría dado las capturas declaradas; uno de los dos es dudoso.",
    ),
    "sum_of_products": Text(
        "The catch at age does not add up to the reported catch, which puts the tonnages in doubt.",
        "La captura por edad no suma la captura declarada, lo que pone en duda los tonelajes.",
    ),
    "cba_above_recent_catch": Text(
        "The CBA is well above recent catches: the stock's response to so much fishing has not been seen lately.",
        "La CBA supera mucho las capturas recientes: no se ha visto últimamente cómo responde el stock a tanta pesca.",
    ),
    "target_unreachable": Text(
        "Closing the fishery would not be enough to meet every target in time.",
        "Cerrar la pesquería no bastaría para cumplir a tiempo todos los objetivos.",
    ),
    "draws_failed replicates_failed replicates_not_converged undefined_draws": Text(
        "Part of the calculation of uncertainty failed, so the stated risk may be too low.",
        "Falló parte del cálculo de la incertidumbre, por lo que el riesgo indicado puede ser bajo.",
    ),
    "default_settings shrinkage_ages f_shrinkage shrinkage_alone cohort_without_information power_slope": Text(
        "The estimate of the present stock depends on the analyst's settings, and not on the surveys alone.",
        "La estimación del stock actual depende de la configuración elegida, y no solo de las campañas.",
    ),
    "b0_extrapolated reference_bases_differ": Text(
        "The unfished level is uncertain, and so is every figure given as a share of it.",
        "El nivel virgen es incierto, y también toda cifra expresada como proporción de él.",
    ),
    "doubtful_input units_implausible weights_decline maturity_implausible closure_as_gap": Text(
        "Some of the input looks mistaken, and should be checked before these figures are used.",
        "Algunos datos parecen erróneos: deben revisarse antes de usar estas cifras.",
    ),
    "prior_conflict": Text(
        "The data disagree with what was assumed about the species beforehand.",
        "Los datos contradicen lo que se supuso de antemano sobre la especie.",
    ),
    "ages_correlated": Text(
        "The model treats related errors as independent, so it may be surer than it should be.",
        "El modelo trata como independientes errores que no lo son, y puede exagerar su precisión.",
    ),
    "betas_mismatch": Text(
        "The sustainability limits assume another level of recruitment than this model finds.",
        "Los límites de sostenibilidad suponen un nivel de reclutamiento distinto del que estima este modelo.",
    ),
    "index_unused": Text(
        "Some abundance data in the stock file could not be used by this model.",
        "Este modelo no pudo usar parte de los datos de abundancia del archivo.",
    ),
    "cba_skewed": Text(
        "The catch that this fishing mortality would give is very uncertain.",
        "La captura que daría esta mortalidad por pesca es muy incierta.",
    ),
}
MEANING_OF = {code: words for codes, words in _MEANINGS.items() for code in codes.split()}
_TECHNICAL = Text(
    "A technical check failed; the technical report explains it.",
    "Falló una verificación técnica; se explica en el informe técnico.",
)


def decision_caveats(model: ModelResults) -> list[Words]:
    """Each meaning once, the gravest first."""
    severities = {check.code: check.severity for check in reversed(model.checks)}
    found = [(severities.get(code, "caution"), words) for code, words in _in_figures(model)]
    found += [
        (check.severity, _meaning(check))
        for check in model.checks
        if check.severity != "note" and check.code not in _TOLD_IN_FIGURES
    ]
    order: list[Severity] = ["unreliable", "caution", "note"]
    return list({str(words): words for _, words in sorted(found, key=lambda each: order.index(each[0]))}.values())


def _meaning(check: Check) -> Words:
    return MEANING_OF.get(check.code) or (_TECHNICAL if "`" in str(check.finding) else check.finding)


def _in_figures(model: ModelResults) -> Iterator[tuple[str, Words]]:
    fit, answers = model.fit, model.advice.advice if model.advice else []
    if (year := last_index_year(fit)) is not None and fit.model.years[-1] - year >= _STALE_YEARS:
        yield (
            "index_ends_early",
            Text(
                "Abundance was last measured in {year}: the stock since then is inferred from the catches alone.",
                "La abundancia se midió por última vez en {year}: desde entonces se infiere solo de las capturas.",
                year=year,
            ),
        )
    sustainable = estimate_of(fit, "MSY") or 0.0
    if sustainable > 0 and (
        ratios := [each.cba / sustainable for each in answers if each.cba and each.cba > sustainable]
    ):
        words = Text(
            "{subject} {ratio} times the maximum sustainable yield ({amount} {unit}), and could not be kept up.",
            "{subject} {ratio} veces el rendimiento máximo sostenible ({amount} {unit}), y no podría mantenerse.",
            subject=Text("The CBA is", "La CBA es")
            if len(ratios) == len(answers)
            else Text("In some cases the CBA is", "En algunos casos la CBA es"),
            ratio=span(rounded(min(ratios), 2, apart_from=1), rounded(max(ratios), 2, apart_from=1)),
            amount=amount(fit, sustainable),
            unit=fit.stock.units.biomass_label,
        )
        yield "cba_above_msy", words
    if any(each.outcome == "unbounded" for each in answers):
        words = Text(
            "Where there is no CBA, the target is too low to limit fishing; that does not make any catch safe.",
            "Donde no hay CBA, el objetivo es muy bajo para limitar la pesca; eso no hace segura cualquier captura.",
        )
        yield "target_not_limiting", words
