"""Charts that compare the procedures of a closed loop."""

from collections.abc import Iterator

import numpy as np

from fishassess.advice.closed_loop import wording
from fishassess.advice.closed_loop.evaluation import Evaluation, Trial
from fishassess.advice.closed_loop.loop import SHOWN_PATHS
from fishassess.advice.closed_loop.performance import Performance
from fishassess.advice.closed_loop.study import Study
from fishassess.common import terms
from fishassess.common.arrays import Array, Values
from fishassess.common.exhibits import (
    Band,
    Bars,
    Cell,
    Chart,
    Colour,
    Grid,
    Intervals,
    Layer,
    Line,
    Panel,
    Points,
    Region,
    Rule,
)
from fishassess.common.text import Share, Text, Words, joined, with_unit

# Half the width of a 95% interval, in Monte Carlo errors.
_REACH = 1.96
_MOST_POINTS = 400
_RISK_PERCENT = with_unit(terms.RISK, "%")
_QUADRANTS: tuple[Colour, ...] = ("green", "yellow", "orange", "red")


def charts_of(evaluation: Evaluation) -> Iterator[Chart]:
    fished = [trial for trial in evaluation.trials if not (trial.contender.added and not trial.contender.follows)]
    yield from (_trade_offs(evaluation.study, fished), _scorecard(evaluation), _risk_by_year(evaluation))
    yield _trajectories(evaluation.study, fished)
    if np.isfinite(fished[0].pooled.kobe["green"]).any():
        yield from (_kobe_by_year(evaluation.study, fished), _last_kobe(evaluation.study, fished))


def _trajectories(study: Study, trials: list[Trial]) -> Chart:
    """Under a relative target each simulation's biomass is shown over its own reference point, as it is judged."""
    main, target, years = study.main, study.target, study.years
    limit = main.truths(target).limit
    size = limit[:, None] / target.value if target.reference else 1.0
    relative = terms.B_OVER_BMSY if target.reference == "Bmsy" else "B/B0"
    status, labels = main.model.status_series, main.model.labels
    columns: list[tuple[str, str, Words, Values]] = [
        ("biomass", status, relative if target.reference else labels[status].heading, size),
        ("rate", "F", "F", 1.0),
        ("catch", "catch", labels["catch"].heading, 1.0),
    ]
    rows: list[list[Panel]] = [[] for _ in trials]
    for measure, name, heading, unit in columns:
        series = main.draws.series[name]
        real = series.years < years[0]
        past = np.nanmedian(series.values[main.rows][:, real] / unit, axis=0)
        paths = [trial.by_model[main.name].paths[measure] / unit for trial in trials]
        bands = [trials[0].by_model[main.name].yearly_quantiles(each) for each in paths]
        top = 1.08 * max(past.max(), *(band["p95"].max() for band in bands))
        for colour, (trial, path, band) in enumerate(zip(trials, paths, bands, strict=True)):
            layers: list[Layer] = [
                Band(years, band["p05"], band["p95"], colour=colour),
                Band(years, band["p25"], band["p75"], colour=colour),
                *(Line(years, each, colour="black", faint=True) for each in path[:SHOWN_PATHS]),
                Line(np.append(series.years[real], years[0]), np.append(past, band["median"][0]), colour="grey"),
                Line(years, band["median"], colour=colour),
            ]
            if measure == "biomass":
                layers.append(Rule("y", target.value if target.reference else float(limit[0])))
            label = wording.name_of(trial) if measure == "biomass" else ""
            rows[colour].append(Panel("", heading, layers, label, y_limits=(0, top or 1)))
    panels = [panel for row in rows for panel in row]
    title = Text(
        "Operating model {name}: median, 50% and 90% bands, the same three simulations, and the limit (dashed)",
        "Modelo operativo {name}: mediana, bandas del 50% y 90%, las mismas tres simulaciones y el límite (a trazos)",
        name=main.name,
    )
    return Chart("mse_trajectories", title, panels, "mse", 3)


def _trade_offs(study: Study, trials: list[Trial]) -> Chart:
    def ranges(performances: list[Performance], name: str, factor: float) -> tuple[Array, Array, Array]:
        value, error = factor * np.array([each.statistics[name] for each in performances]).T
        return value, np.maximum(value - _REACH * error, 0), value + _REACH * error

    panels = []
    for name, label in (("risk", _RISK_PERCENT), ("aav", with_unit(wording.AAV_IN_FULL, "%"))):
        layers: list[Layer] = [Rule("x", 100 * study.goal.max_risk)] if name == "risk" else []
        for colour, trial in enumerate(trials):
            x, left, right = ranges([trial.pooled], name, 100)
            y, low, high = ranges([trial.pooled], "mean_catch", 1)
            layers.append(
                Intervals(x, y, left, right, low, high, wording.name_of(trial) if name == "aav" else "", colour)
            )
            if len(trial.by_model) > 1:
                each = list(trial.by_model.values())
                others = ranges(each, name, 100)[0], ranges(each, "mean_catch", 1)[0]
                layers += [
                    Line([x[0], at], [y[0], height], colour=colour, faint=True)
                    for at, height in zip(*others, strict=True)
                ]
                layers.append(Points(*others, colour=colour, faint=True))
        panels.append(Panel(label, wording.mean_catch(study), layers))
    title = Text(
        "Catch against risk and stability, with 95% Monte Carlo intervals",
        "Captura frente a riesgo y estabilidad, con intervalos de Monte Carlo del 95%",
    )
    apart = Text("Thin lines lead to each operating model", "Las líneas finas llevan a cada modelo operativo")
    return Chart("mse_trade_offs", joined(". ", title, apart if len(study.operating_models) > 1 else ""), panels, "mse")


def _scorecard(evaluation: Evaluation) -> Chart:
    study = evaluation.study
    # Each statistic with its heading, and whether more of it is better.
    columns: dict[str, tuple[Words, bool]] = {
        "risk": (terms.RISK, False),
        "prob2": (Text("Ever under the limit", "Alguna vez bajo el límite"), False),
        "p_green": (wording.GREEN, True),
        "lowest_depletion_p05": (Text("Lowest B/B0, 5%", "Menor B/B0, 5%"), True),
        "mean_catch": (wording.mean_catch(study), True),
        "aav": (wording.AAV, False),
    }
    rows = [(wording.name_of(trial), trial.pooled) for trial in evaluation.trials]
    rows += [
        (joined(" · ", model.name, wording.name_of(trial)), trial.by_model[model.name])
        for model in study.operating_models
        for trial in evaluation.trials
        if not (model.weight or trial.contender.added)
    ]
    values = np.array([[each.statistics[name].value for name in columns] for _, each in rows])
    merit = values * [1 if more else -1 for _, more in columns.values()]
    worst, best = np.fmin.reduce(merit), np.fmax.reduce(merit)
    shade = (merit - worst) / np.where(best > worst, best - worst, np.nan)
    cells: list[list[Cell]] = [
        [value if name == "mean_catch" else Share(value) for name, value in zip(columns, row, strict=True)]
        for row in values.tolist()
    ]
    grid = Grid([label for label, _ in rows], [heading for heading, _ in columns.values()], cells, shade)
    title = Text(
        "Performance on the reference set, then in any robustness case; shaded from worst to best in each column",
        "Desempeño en el conjunto de referencia y en los casos de robustez; sombreado de peor a mejor en cada columna",
    )
    return Chart("mse_scorecard", title, [Panel("", "", [grid])], "mse", 1)


def _risk_by_year(evaluation: Evaluation) -> Chart:
    study = evaluation.study
    layers: list[Layer] = [
        Line(
            study.years,
            100 * trial.pooled.yearly_risk[:, 0],
            wording.name_of(trial),
            "grey" if trial.contender.added and not trial.contender.follows else colour,
            "dotted" if trial.contender.added else "solid",
        )
        for colour, trial in enumerate(evaluation.trials)
    ]
    layers.append(Rule("y", 100 * study.goal.max_risk, terms.ALLOWED_RISK, "black"))
    title = Text(
        "Risk of biomass under {target}, by year",
        "Riesgo anual de biomasa menor que {target}",
        target=study.target.label,
    )
    return Chart("mse_risk_by_year", title, [Panel(terms.YEAR, _RISK_PERCENT, layers)], "mse", 1)


def _kobe_by_year(study: Study, trials: list[Trial]) -> Chart:
    panels = []
    for trial in trials:
        shares = 100 * np.array([trial.pooled.yearly_mean(trial.pooled.kobe[str(each)]) for each in _QUADRANTS])
        bases = np.cumsum(shares, axis=0) - shares
        layers = [Bars(study.years, *each[:1], "", *each[1:]) for each in zip(shares, _QUADRANTS, bases, strict=True)]
        panels.append(Panel("", "%", layers, wording.name_of(trial), y_limits=(0, 100)))
    title = Text(
        "Kobe quadrants by year. Green: B ≥ Bmsy and F ≤ Fmsy; yellow: B too low; orange: F too high; red: both",
        "Cuadrantes de Kobe por año. Verde: B ≥ Brms y F ≤ Frms; amarillo: B baja; naranja: F alta; rojo: ambas",
    )
    return Chart("mse_kobe_by_year", title, panels, "mse", 3)


def thinned(count: int) -> slice:
    """Few enough simulations to draw as points, from all the operating models."""
    return slice(None, None, -(-count // _MOST_POINTS))


def _last_kobe(study: Study, trials: list[Trial]) -> Chart:
    """Points beyond the axes are drawn on their edge."""
    right = top = 3.0
    regions = [
        Region((1, right), (0, 1), "green"),
        Region((0, 1), (0, 1), "yellow"),
        Region((1, right), (1, top), "orange"),
        Region((0, 1), (1, top), "red"),
    ]
    panels = []
    for trial in trials:
        paths, truths = trial.pooled.paths, trial.pooled.truths
        some = thinned(len(truths.limit))
        x, y = paths["biomass"][:, -1] / truths.biomass_at_msy, paths["rate"][:, -1] / truths.rate_at_msy
        points = Points(np.minimum(x[some], 0.99 * right), np.minimum(y[some], 0.99 * top), faint=True)
        panels.append(
            Panel(
                terms.B_OVER_BMSY,
                terms.F_OVER_FMSY,
                [*regions, points],
                wording.name_of(trial),
                x_limits=(0, right),
                y_limits=(0, top),
            )
        )
    title = Text(
        "True status in {year}; values over 3 are drawn at 3",
        "Estado verdadero en {year}; los valores mayores que 3 se dibujan en 3",
        year=int(study.years[-1]),
    )
    return Chart("mse_kobe", title, panels, "mse", 3)
