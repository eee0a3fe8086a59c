"""Charts that show how a closed loop worked: its rules, its assessments, its simulated data and its tuning."""

from collections.abc import Iterator

import numpy as np

from fishassess.advice.closed_loop import wording
from fishassess.advice.closed_loop.charts import thinned
from fishassess.advice.closed_loop.evaluation import Evaluation, Trial
from fishassess.advice.closed_loop.index_setup import index_history, usable_indices
from fishassess.advice.closed_loop.operating import estimate_behind
from fishassess.advice.closed_loop.strategies import PerfectKnowledge, RefitStrategy
from fishassess.advice.closed_loop.study import Study
from fishassess.advice.policies import hockey_stick
from fishassess.common import terms
from fishassess.common.exhibits import Band, Chart, Layer, Line, Panel, Points, Rule
from fishassess.common.text import Text, joined, with_unit

_TRUE = Text("True", "Verdadero")


def rule_charts(evaluation: Evaluation) -> Iterator[Chart]:
    study, trials = evaluation.study, evaluation.trials
    charts = {
        "mse_rules": (
            Text(
                "Each rule, and the F that it really gave in operating model {name}",
                "Cada regla, y la F que dio realmente en el modelo operativo {name}",
                name=study.main.name,
            ),
            [panel for trial in trials for panel in _rule(study, trial)],
        ),
        "mse_assessment_error": (
            Text("What the refits made of the stock", "Lo que los reajustes vieron del stock"),
            [panel for trial in trials for panel in _perception(study, trial)],
        ),
        "mse_indices": (
            Text(
                "Real indices, followed by three simulations under procedure {name}",
                "Índices reales, seguidos de tres simulaciones con el procedimiento {name}",
                name=trials[0].name,
            ),
            list(_indices(study, trials[0])),
        ),
        "mse_tuning": (
            Text("Risk at each level tried in tuning", "Riesgo de cada nivel probado en la calibración"),
            [panel for trial in trials for panel in _tuning(study, trial)],
        ),
    }
    return (Chart(name, title, panels, "mse") for name, (title, panels) in charts.items() if panels)


def _rule(study: Study, trial: Trial) -> Iterator[Panel]:
    """An axis is relative to each simulation's own reference point where the rule is stated in one."""
    strategy, stated = trial.contender.strategies[study.main.name], trial.contender.settings.rule
    if stated is None or not isinstance(strategy, RefitStrategy | PerfectKnowledge):
        return
    main, performance, labels = study.main, trial.by_model[study.main.name], study.main.model.labels
    truths, years = performance.truths, performance.advised
    size = {"B0": truths.unfished, "Bmsy": truths.biomass_at_msy}.get(stated.trigger.reference or "")
    is_relative = stated.f.reference == "Fmsy"
    biomass = (performance.paths["biomass"][:, years] / (1 if size is None else size[:, None])).ravel()
    rate = (performance.paths["rate"][:, years] / (truths.rate_at_msy[:, None] if is_relative else 1)).ravel()
    if not np.isfinite(biomass + rate).any():
        return
    unit = 1.0 if size is None else main.point.estimates[estimate_behind(stated.trigger.reference or "", main.model)][0]
    trigger, limit = (main.amount(each) / unit if each else 0.0 for each in (stated.trigger, stated.limit))
    plateau = strategy.level * (1.0 if is_relative else strategy.rule.rate.value)
    right, top = max(np.nanquantile(biomass, 0.99), 1.3 * trigger), max(np.nanquantile(rate, 0.99), 1.3 * plateau)
    grid, some = np.array([0, limit, trigger, right]), np.random.default_rng(0).permutation(len(rate))[:1500]
    layers: list[Layer] = [
        Points(biomass[some], rate[some], Text("Simulated years", "Años simulados"), 0, faint=True),
        Line(grid, hockey_stick(grid, plateau, trigger, limit), Text("Rule", "Regla"), "black"),
    ]
    relative = terms.B_OVER_BMSY if stated.trigger.reference == "Bmsy" else "B/B0"
    yield Panel(
        joined(": ", _TRUE, labels[main.model.status_series].heading if size is None else relative),
        joined(": ", _TRUE, terms.F_OVER_FMSY if is_relative else "F"),
        layers,
        wording.name_of(trial),
        x_limits=(0, right),
        y_limits=(0, top or 1),
    )


def _perception(study: Study, trial: Trial) -> Iterator[Panel]:
    paths = trial.pooled.paths
    if "perceived" not in paths.measures:
        return
    band = trial.pooled.yearly_quantiles(paths["perceived"])
    seen = np.isfinite(band["median"])
    years, ratio = study.years[seen], Text("Estimated / true biomass", "Biomasa estimada / verdadera")
    layers: list[Layer] = [
        Band(years, band["p05"][seen], band["p95"][seen], "90%"),
        Line(years, band["median"][seen], wording.MEDIAN),
        Rule("y", 1.0),
    ]
    yield Panel(terms.YEAR, ratio, layers, trial.name)
    some = thinned(len(paths["perceived"]))
    true, perceived = trial.pooled.over_limit[some][:, seen][:, -1], paths["perceived"][some][:, seen][:, -1]
    if np.isfinite(true * perceived).any():
        reach = float(np.nanquantile([true, true * perceived], 0.99)) or 1.0
        yield Panel(
            Text("True biomass / limit", "Biomasa verdadera / límite"),
            Text("Estimated biomass / limit", "Biomasa estimada / límite"),
            [Points(true, true * perceived, colour=0, faint=True), Line([0, reach], [0, reach], "", "grey", "dashed")],
            joined(", ", trial.name, int(years[-1])),
            x_limits=(0, reach),
            y_limits=(0, reach),
        )


def _indices(study: Study, trial: Trial) -> Iterator[Panel]:
    simulated = trial.by_model[study.main.name].paths.indices
    for survey in usable_indices(study):
        history = index_history(study, survey)
        paths = np.sum([weight * simulated[name] for name, weight in history.weights.items()], axis=0)
        real, taken = np.isfinite(history.real), np.isfinite(paths[0])
        years = study.main.model.years[real]
        layers: list[Layer] = [
            Line(years, history.real[real], colour="black", faint=True),
            Points(years, history.real[real], terms.OBSERVED),
            *(Line(study.years[taken], path[taken], colour=colour) for colour, path in enumerate(paths)),
        ]
        summed = Text("Index, ages summed by weight", "Índice, edades sumadas en peso")
        yield Panel(terms.YEAR, terms.INDEX if study.stock.indices[survey].at_age is None else summed, layers, survey)


def _tuning(study: Study, trial: Trial) -> Iterator[Panel]:
    if trial.tuned is None:
        return
    levels, risks = np.array(list(trial.tuned.curve.items())).T
    settings = trial.contender.settings
    unit = study.stock.units.biomass_label if settings.catch else ""
    if settings.rule and settings.rule.f.reference:
        unit = f"× {settings.rule.f.reference}"
    layers: list[Layer] = [
        Line(levels, 100 * risks),
        Points(levels, 100 * risks, colour=0),
        Rule("y", 100 * study.goal.max_risk, terms.ALLOWED_RISK),
        Rule("x", trial.tuned.level, Text("Tuned", "Calibrado"), "black", "dotted"),
    ]
    yield Panel(with_unit(settings.tunable, unit), with_unit(terms.RISK, "%"), layers, trial.name)
