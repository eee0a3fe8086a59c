"""The whole analysis: of a stock's limits, and of one fit against them."""

import numpy as np

from fishassess.advice.sustainability.adaptive import accessibility
from fishassess.advice.sustainability.adaptive_findings import adaptive_findings
from fishassess.advice.sustainability.extraction import PatternTest, RecentMortality
from fishassess.advice.sustainability.history import YearlyIndicators
from fishassess.advice.sustainability.indicators import Limits, extreme_survival
from fishassess.advice.sustainability.limits import combined, limit_findings, spawning_findings
from fishassess.advice.sustainability.productivity import (
    BLOCK,
    biology_by_year,
    curve_productivity,
    require_ages_of,
    stated_productivity,
)
from fishassess.analysis.fit import Fit
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.findings import Findings
from fishassess.common.text import Share, Text
from fishassess.engines.age.model import AgeModel
from fishassess.engines.results import Draws
from fishassess.stock.schema import Stock
from fishassess.stock.sustainability import FromCurve, Sustainability

# Fewer failing draws than this make a risk at its maximum mostly noise.
_FEWEST_FAILURES = 10
# A model whose good years are this many times above or below the betas is on another scale than they are.
_MISMATCH = 1.5


def _age_model(fit: Fit) -> AgeModel:
    if not isinstance(fit.model, AgeModel):
        cause = Text(
            "sustainability indicators need an age-based engine",
            "los indicadores de sostenibilidad requieren un modelo por edades",
        )
        raise fit.model.case.error(cause, Text("Choose another --model.", "Elija otro --model."))
    return fit.model


def _limits_of(fit: Fit, settings: Sustainability) -> tuple[Limits, list[Check]]:
    model = _age_model(fit)
    if settings.needs_curve:
        return Limits.of(curve_productivity(fit, model, settings.curve or FromCurve()), settings), []
    productivity = stated_productivity(fit.stock, settings)
    require_ages_of(model, productivity)
    if len(model.ages) == len(productivity.ages):
        return Limits.of(productivity, settings), []
    finding = Text(
        "The betas of ages {ages} are averaged into the model's plus group, weighted as in the stable structure at pm.",
        "Los β de las edades {ages} se promedian en el grupo plus del modelo, según la estructura estable con pm.",
        ages=spans(productivity.ages[len(model.ages) - 1 :]),
    )
    merged = productivity.merged(int(model.ages[-1]), extreme_survival(productivity))
    return Limits.of(merged, settings), [Check("betas_merged", "note", finding)]


def stock_limits(stock: Stock, settings: Sustainability, fit: Fit | None) -> Findings:
    """`fit` is used only if the betas come from a curve."""
    if settings.needs_curve:
        if fit is None:
            cause = Text(
                "without `reproduction` or `betas`, the limits need the curve of a fitted age-based model",
                "sin `reproduction` ni `betas`, los límites requieren la curva de un modelo por edades ajustado",
            )
            fix = Text(
                "State one of them under `sustainability`, or add such a model.",
                "Indique uno de ellos en `sustainability`, o agregue un modelo así.",
            )
            raise bad_input(cause, fix, BLOCK)
        return limit_findings(_limits_of(fit, settings)[0])
    limits = Limits.of(stated_productivity(stock, settings), settings)
    if stock.biology is None or stock.biology.natural_mortality is None:
        return limit_findings(limits)
    mortality = biology_by_year(
        stock.biology.natural_mortality, limits.productivity.ages, ("biology", "natural_mortality")
    )
    return combined(limit_findings(limits), spawning_findings(limits, np.exp(-mortality.mean(axis=0)), settings))


def judge_fit(fit: Fit, settings: Sustainability) -> Findings:
    model, (limits, checks) = _age_model(fit), _limits_of(fit, settings)
    draws, first, last = fit.draws or fit.solution.point, int(model.years[0]), int(model.years[-1])
    years = settings.years or (last, last)
    if years[0] < first or years[1] > last:
        cause = Text(
            "the years {years} are not all among those of model '{model}' ({own})",
            "los años {years} no están todos entre los del modelo '{model}' ({own})",
            years=f"{years[0]}-{years[1]}",
            model=fit.name,
            own=f"{first}-{last}",
        )
        raise bad_input(cause, Text("Narrow them.", "Acótelos."), BLOCK, "years")
    conditions, latest = (
        RecentMortality.of(draws, model.fishery, *model.reference_rows(each)) for each in (years, (last, last))
    )
    proposed = None if settings.pattern is None else limits.productivity.for_its_ages(settings.pattern, "pattern")
    if proposed is not None and not proposed.any():
        cause = Text("the pattern takes nothing at any age", "el patrón no extrae nada a ninguna edad")
        fix = Text("Give the share of each age to catch.", "Indique la proporción a capturar de cada edad.")
        raise bad_input(cause, fix, BLOCK, "pattern")
    test = PatternTest(conditions, limits, settings.max_risk, proposed)
    schedule = model.schedule(fit.solution.point)
    return combined(
        limit_findings(limits, detail=True),
        YearlyIndicators(fit, draws, limits, settings.max_risk).findings(),
        _betas_against_recruits(draws, limits, schedule.lag),
        test.findings(),
        adaptive_findings(accessibility(latest, test, settings.adaptive), settings.adaptive),
        spawning_findings(
            limits, np.exp(-np.ravel(schedule.life.mortality)), settings, schedule, fit.stock.units.biomass_label
        ),
        Findings(BLOCK, {}, [], [*checks, *_draw_checks(len(draws), settings)]),
    )


def _betas_against_recruits(draws: Draws, limits: Limits, lag: int) -> Findings:
    """Aubone (2015, 5.5) sets egg survival so that the 75th percentile of recruits over Σ β N is 1.

    Betas set from one model's recruits need not suit another, whose M puts the recruits on a different scale.
    """
    numbers = draws.state["numbers"][:, :-1]
    best = numbers[:, : max(numbers.shape[1] - lag, 0)] @ limits.productivity.betas
    if not best.any():
        return Findings(BLOCK, {"recruits_over_betas": None}, [])
    ratio, checks = float(np.percentile(numbers[:, lag:, 0][best > 0] / best[best > 0], 75)), []
    if limits.productivity.origin != "curve":
        finding = Text(
            "This model's recruitment in good years (75th percentile) is {ratio} times what the betas allow.",
            "El reclutamiento de este modelo en años buenos (percentil 75) es {ratio} veces el que permiten los β.",
            ratio=round(ratio, 2),
        )
        meaning = (
            Text(
                "Unless the stock would do that much better when scarcer, its risks of unsustainability are too low.",
                "Si el reclutamiento por desovante no aumenta en esa medida a baja abundancia, sus riesgos de no "
                "sostenibilidad están subestimados.",
            )
            if ratio < 1
            else Text(
                "So they are no upper bound, and its risks of unsustainability are too high.",
                "Por lo tanto no son una cota superior, y sus riesgos de no sostenibilidad se sobrestiman.",
            )
        )
        checks.append(
            Check("recruits_over_betas", "note", finding)
            if 1 / _MISMATCH <= ratio <= _MISMATCH
            else Check("betas_mismatch", "caution", finding, meaning)
        )
    return Findings(BLOCK, {"recruits_over_betas": ratio}, [], checks)


def _draw_checks(count: int, settings: Sustainability) -> list[Check]:
    smallest = min(settings.max_risk.model_dump().values())
    if count * smallest >= _FEWEST_FAILURES:
        return []
    finding = (
        Text(
            "The fit has no replicates, so each risk of unsustainability is 0 or 1, and leaves out the error of the "
            "fit.",
            "El ajuste no tiene réplicas: cada riesgo de no sostenibilidad es 0 o 1, y omite el error del ajuste.",
        )
        if count == 1
        else Text(
            "{count} draws are too few to measure a risk of {risk}.",
            "{count} muestras son muy pocas para medir un riesgo de {risk}.",
            count=count,
            risk=Share(smallest),
        )
    )
    next_step = Text("Use more replicates.", "Use más réplicas.") if count > 1 else ""
    return [Check("few_draws", "caution", finding, next_step)]
