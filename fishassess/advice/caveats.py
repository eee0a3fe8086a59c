"""What a reader of the advice must be told, beyond the checks on the fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishassess.advice.outcomes import Recommendation
from fishassess.advice.projection import Projection, replaces_draws
from fishassess.analysis.fit import Fit
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.sources import ESTIMATION, Source
from fishassess.common.text import Share, Text, joined
from fishassess.stock.risk import OPTION_KEYS, Risk, Scenario

# Fewer failing simulations than this make the risk, and so the CBA, mostly noise.
_FEWEST_FAILURES = 10
_TINY_TARGET = 0.01
_GENERAL_KEYS = OPTION_KEYS | {"notes", "control", "interim"}


def projection_caveats(projection: Projection, settings: Risk, unfished_future: Array) -> Iterator[Check]:
    """`unfished_future` is the biomass of each simulation in the last year, without fishing."""
    independent, max_risk, targets = len(np.unique(projection.draw)), settings.max_risk, settings.target
    if np.ptp(unfished_future) == 0:
        finding = Text(
            "The projection has no uncertainty, so each risk is 0 or 1 and the CBA has no safety margin.",
            "La proyección no tiene incertidumbre: cada riesgo es 0 o 1 y la CBA no tiene margen de seguridad.",
        )
        next_step = Text(
            "Use replicates, or state `start: {{cv: ...}}`.", "Use réplicas, o indique `start: {{cv: ...}}`."
        )
        yield Check("no_uncertainty", "caution", finding, next_step)
    elif independent * max_risk < _FEWEST_FAILURES:
        finding = Text(
            "{count} draws are too few to measure a risk of {risk}.",
            "{count} muestras son muy pocas para medir un riesgo de {risk}.",
            count=independent,
            risk=Share(max_risk),
        )
        yield Check(
            "few_simulations",
            "caution",
            finding,
            Text("Use more replicates and simulations.", "Use más réplicas y simulaciones."),
        )
    if len({fit.model.status_series for fit, _ in projection.members}) > 1:
        finding = Text(
            "The pooled models measure the target on different things: total biomass in some, spawning biomass in "
            "others.",
            "Los modelos combinados miden el objetivo sobre cosas distintas: biomasa total en unos, reproductiva en "
            "otros.",
        )
        next_step = Text(
            "Use a relative target such as 0.3B0, never one in tonnes.",
            "Use un objetivo relativo como 0,3B0, nunca en toneladas.",
        )
        absolute = any(target.reference is None for target in targets)
        yield Check("mixed_measures", "unreliable" if absolute else "caution", finding, next_step)
    for (fit, _), scenario in zip(projection.members, projection.assumptions, strict=True):
        stated = scenario.model_fields_set & Scenario.model_fields.keys()
        if fit.draws is None and not replaces_draws(scenario) and np.ptp(unfished_future) > 0:
            finding = Text(
                "The projection starts from the point estimate, so the risk leaves out the error of the fit.",
                "La proyección parte de la estimación puntual, así que el riesgo omite el error del ajuste.",
            )
            yield Check("no_estimation_error", "caution", finding)
        if fit.model.target_note:
            yield Check("target_meaning", "note", fit.model.target_note)
        if unused := sorted(stated - _GENERAL_KEYS - fit.model.scenario_keys):
            finding = Text(
                "These risk settings have no meaning for model {model}: {keys}.",
                "Estas opciones de riesgo no se aplican al modelo {model}: {keys}.",
                model=fit.name,
                keys=unused,
            )
            yield Check("settings_unused", "note", finding)


def source_caveats(by_scenario: dict[str, list[Source]], fits: Sequence[Fit]) -> Iterator[Check]:
    """One caution for all that real stocks have and the risk leaves out. The fit's own error has its own checks."""
    scenarios: dict[str, list[str]] = {}
    names = {}
    for scenario, sources in by_scenario.items():
        for source in sources:
            if source.needed and not source.held and source.key != ESTIMATION:
                names[str(source.name)] = source.name
                scenarios.setdefault(str(source.name), []).append(scenario)
    if not names:
        return
    parts = [
        name
        if len(scenarios[key]) == len(by_scenario)
        else Text("{name} (scenario {where})", "{name} (escenario {where})", name=name, where=scenarios[key])
        for key, name in names.items()
    ]
    finding = Text(
        "The true risk is likely higher than stated, because it leaves out: {sources}.",
        "Es probable que el riesgo real supere al indicado, porque no incluye: {sources}.",
        sources=joined("; ", *parts),
    )
    yield Check("sources_left_out", "caution", finding, _way_to_hold_more(fits))


def _way_to_hold_more(fits: Sequence[Fit]) -> Text:
    if any(fit.model.case.settings.uncertainty == "narrow" for fit in fits):
        return Text(
            "Remove `uncertainty: narrow`, and any setting under `risk` that fixes these.",
            "Quite `uncertainty: narrow` y las opciones de `risk` que los fijen.",
        )
    if any(fit.draws is None for fit in fits):
        return Text(
            "Use replicates, with a free parameter, and remove any setting under `risk` that fixes these.",
            "Use réplicas, con algún parámetro libre, y quite las opciones de `risk` que los fijen.",
        )
    if any(fit.run.bootstrap for fit in fits):
        return Text(
            "Remove `bootstrap` from the run settings, and any setting under `risk` that fixes these.",
            "Quite `bootstrap` de las opciones de corrida, y las opciones de `risk` que los fijen.",
        )
    return Text(
        "Remove the settings under `risk` or `parameters` that fix these.",
        "Quite las opciones de `risk` o de `parameters` que los fijan.",
    )


def recommendation_caveats(advice: Recommendation, projection: Projection, named: bool) -> Iterator[Check]:
    """`named` says whether there are several scenarios to tell apart."""
    where = Text(" (scenario {name})", " (escenario {name})", name=advice.scenario) if named else ""
    slots = {"target": advice.target.label, "horizon": advice.horizon, "where": where}
    if advice.outcome == "unreachable":
        finding = Text(
            "Even no fishing misses the target {target} by {horizon}{where}: the risk is {risk}, so the CBA is zero.",
            "Aun sin pesca no se cumple el objetivo {target} en {horizon}{where}: el riesgo es {risk} y la CBA es "
            "cero.",
            risk=Share(advice.risk),
            **slots,
        )
        yield Check(
            "target_unreachable",
            "caution",
            finding,
            Text("Try another horizon or target.", "Pruebe otro horizonte u objetivo."),
        )
    if advice.outcome == "unbounded":
        finding = Text(
            "No level of fishing breaks the target {target} by {horizon}{where}, so it sets no CBA.",
            "Ningún nivel de pesca incumple el objetivo {target} en {horizon}{where}, así que no define una CBA.",
            **slots,
        )
        yield Check(
            "target_not_limiting", "caution", finding, Text("Use a higher target.", "Use un objetivo más alto.")
        )
    if advice.target.reference is None and advice.limit < _TINY_TARGET * advice.future.biomass_quantiles[2, 0]:
        finding = Text(
            "The target is {limit} {unit}, under 1% of the present stock.",
            "El objetivo es {limit} {unit}, menos del 1% del stock actual.",
            limit=advice.limit,
            unit=projection.units.biomass_label,
        )
        yield Check(
            "target_tiny",
            "caution",
            finding,
            Text("For a percentage, write it like 30%B0.", "Un porcentaje se escribe así: 30%B0."),
        )
    if advice.target.reference and (lacking := int(np.sum(~(projection.reference(advice.target.reference) > 0)))):
        finding = Text(
            "{count} simulations have no {name}; they count as missing the target.",
            "{count} simulaciones no tienen {name}; se cuentan como incumplimientos del objetivo.",
            count=lacking,
            name=advice.target.reference,
        )
        yield Check("reference_missing", "caution", finding)
