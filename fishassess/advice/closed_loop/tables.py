"""The tables of a closed-loop evaluation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fishassess.advice.closed_loop import wording
from fishassess.advice.closed_loop.comparisons import by_year, paired_differences
from fishassess.advice.closed_loop.evaluation import Evaluation, Trial
from fishassess.advice.closed_loop.performance import Performance
from fishassess.advice.closed_loop.sampling import ABSENT, Statistic
from fishassess.common import terms
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Share, Text, Words, joined

_PATH_COLUMNS = {
    "biomass": "biomass",
    "rate": "F",
    "quota": "quota",
    "catch": "catch",
    "perceived": "perceived_over_true",
}


def tables_of(evaluation: Evaluation) -> Iterator[Table]:
    yield _summary(evaluation)
    if len(evaluation.study.operating_models) > 1:
        yield _risk_by_model(evaluation)
    yield from (_differences(evaluation), _performance(evaluation), _by_year(evaluation))


def _with_error(statistic: Statistic, as_share: bool = False) -> Words:
    value, error = (Share(each) if as_share else each for each in statistic)
    return Text(
        "{value} ± {error}", "{value} ± {error}", value=value, error=error if as_share else float(f"{error:.2g}")
    )


def _tuned(trial: Trial) -> Cell:
    if trial.tuned is None:
        return None
    settings, level = trial.contender.settings, trial.tuned.level
    if settings.rule is not None:
        return joined(" ", "F", replace(settings.rule.f, value=float(f"{level:.3g}")).label)
    return level if settings.catch is not None else joined(" ", "×", float(f"{level:.3g}"))


def _summary(evaluation: Evaluation) -> Table:
    study, cba = evaluation.study, evaluation.cba
    rows: list[list[Cell]] = []
    for trial in evaluation.trials:
        found = trial.pooled.statistics
        failed = found.get("p_refit_failed")
        rows.append(
            [
                wording.name_of(trial),
                _tuned(trial),
                _with_error(found["risk"], as_share=True),
                Share(found["p_green"].value),
                found["mean_catch"].value,
                Share(found["aav"].value),
                failed and Share(failed.value),
                trial.pooled.first_quota.value,
            ]
        )
    notes: list[Words] = [
        wording.risk_meaning(study),
        Text(
            "{count} simulations on {models}; quotas use data up to {lag} year(s) before. Catches in {unit}; ± is one "
            "Monte Carlo error. Green is B ≥ Bmsy with F ≤ Fmsy, and AAV the yearly change in catch.",
            "{count} simulaciones con {models}; los cupos usan datos de hasta {lag} año(s) antes. Capturas en {unit}; "
            "± es un error de Monte Carlo. Verde es B ≥ Brms con F ≤ Frms, y VAC la variación anual de la captura.",
            count=study.main.simulations,
            models=[each.name for each in study.reference_set],
            lag=study.timetable.data_lag,
            unit=study.stock.units.biomass_label,
        ),
    ]
    if any(trial.tuned for trial in evaluation.trials):
        notes.append(
            Text(
                "Tuned procedures are shown on fresh random numbers, so their risk scatters around the goal.",
                "Los procedimientos calibrados se muestran con otros números aleatorios: su riesgo oscila en torno a "
                "la meta.",
            )
        )
    if cba is not None:
        rows.append(["CBA", *[None] * 6, cba.cba])
        notes.append(
            Text(
                "The CBA is that of {model} for the same question, if fishing is then never adjusted.",
                "La CBA es la de {model} para la misma pregunta, si luego la pesca nunca se ajusta.",
                model=study.main.name,
            )
        )
    headers: list[Words] = [
        wording.PROCEDURE,
        Text("Tuned", "Calibrado"),
        terms.RISK,
        wording.GREEN,
        Text("Mean catch", "Captura media"),
        wording.AAV,
        Text("Failed refits", "Reajustes fallidos"),
        Text("Quota {year}", "Cupo {year}", year=study.first_advice_year),
    ]
    title = Text("Management procedures in closed loop", "Procedimientos de manejo en ciclo cerrado")
    return Table("procedures", title, headers, rows, notes, "mse")


def _risk_by_model(evaluation: Evaluation) -> Table:
    study = evaluation.study
    names = [each.name for each in study.operating_models]
    rows: list[list[Cell]] = [
        [wording.name_of(trial), *(_with_error(trial.by_model[name].statistics["risk"], True) for name in names)]
        for trial in evaluation.trials
    ]
    headers: list[Words] = [wording.PROCEDURE, *(wording.model_name(study, name) for name in names)]
    title = Text("Risk under each operating model", "Riesgo con cada modelo operativo")
    return Table("risk_by_operating_model", title, headers, rows, (), "mse")


def _differences(evaluation: Evaluation) -> Table:
    """Each procedure against the first, and each refit against its rule with perfect knowledge."""
    first, *others = evaluation.trials
    named = {trial.name: trial for trial in evaluation.trials}
    pairs = [(named[each.contender.follows], each) if each.contender.follows else (each, first) for each in others]
    rows: list[list[Cell]] = [
        [
            wording.name_of(trial),
            wording.name_of(other),
            *(_with_error(each, name != "mean_catch") for name, each in paired_differences(trial, other).items()),
        ]
        for trial, other in pairs
    ]
    headers: list[Words] = [wording.PROCEDURE, Text("Less", "Menos"), terms.RISK, wording.GREEN]
    title = Text("Differences on the same futures", "Diferencias con los mismos futuros")
    return Table(
        "differences", title, [*headers, wording.mean_catch(evaluation.study), wording.AAV], rows, (), "mse", True, 2
    )


def _performance(evaluation: Evaluation) -> Table:
    """Columns have the names of the result document."""
    names = list(dict.fromkeys(name for trial in evaluation.trials for name in trial.pooled.statistics))
    rows: list[list[Cell]] = []
    for trial in evaluation.trials:
        pooled: list[tuple[Words, Performance]] = (
            [(wording.REFERENCE_SET, trial.pooled)] if len(evaluation.study.reference_set) > 1 else []
        )
        for model, performance in pooled + list(trial.by_model.items()):
            cells = [part for name in names for part in performance.statistics.get(name, ABSENT)]
            rows.append([trial.name, model, *cells])
    headers: list[Words] = [
        wording.PROCEDURE,
        wording.OPERATING_MODEL,
        *(each for name in names for each in (name, f"{name}_se")),
    ]
    title = Text("Every statistic with its Monte Carlo error", "Cada indicador con su error de Monte Carlo")
    return Table("performance", title, headers, rows, (), "mse", True, 2)


def _by_year(evaluation: Evaluation) -> Table:
    found = [
        (trial.name, model, by_year(each)) for trial in evaluation.trials for model, each in trial.by_model.items()
    ]
    names = list(dict.fromkeys(name for _, _, columns in found for name in columns))
    rows: list[list[Cell]] = [
        [procedure, model, year, *(columns[name][at].item() if name in columns else None for name in names)]
        for procedure, model, columns in found
        for at, year in enumerate(evaluation.study.years.tolist())
    ]
    headers: list[Words] = [wording.PROCEDURE, wording.OPERATING_MODEL, terms.YEAR, *names]
    return Table("by_year", Text("Performance by year", "Desempeño por año"), headers, rows, (), "mse", True, 3)


def paths_table(evaluation: Evaluation, count: int) -> Table:
    years = evaluation.study.years.tolist()
    rows: list[list[Cell]] = []
    for trial in evaluation.trials:
        for model, performance in trial.by_model.items():
            absent = np.full(performance.paths["biomass"].shape, np.nan)
            cells = np.stack([performance.paths.measures.get(name, absent)[:count] for name in _PATH_COLUMNS], axis=2)
            for number, path in enumerate(cells.tolist(), 1):
                rows += [[trial.name, model, number, year, *each] for year, each in zip(years, path, strict=True)]
    headers: list[Words] = [wording.PROCEDURE, wording.OPERATING_MODEL, Text("Simulation", "Simulación"), terms.YEAR]
    title = Text("Single simulations", "Simulaciones individuales")
    return Table("paths", title, [*headers, *_PATH_COLUMNS.values()], rows, (), "mse", True, 4)
