"""Priors against posteriors, and the sampler's diagnostics, as tables, charts and plain values."""

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array, Integers
from fishassess.common.exhibits import Band, Cell, Chart, Layer, Line, Panel, Rule, Table
from fishassess.common.text import Share, Text, Words
from fishassess.engines.labels import Label
from fishassess.engines.parameter_listing import prior_words
from fishassess.engines.production.bayes.checks import Marginal
from fishassess.engines.production.bayes.posterior import Posterior
from fishassess.engines.production.bayes.priors import Priors

_PRIOR, _POSTERIOR = Text("Prior", "Previa"), Text("Posterior", "Posterior")
_PARAMETER = Text("Parameter", "Parámetro")
_BINS = 40
# A vague prior is drawn only this many widths of the posterior to each side, or the posterior would be a spike.
_MOST_WIDTHS = 0.5


def _prior_points(marginal: Marginal) -> list[float]:
    """The 2.5%, 50% and 97.5% points of the prior, between its bounds."""
    return marginal.parameter.from_search(marginal.prior.quantile(np.array([0.025, 0.5, 0.975]))).tolist()


def prior_table(priors: Priors, marginals: list[Marginal], labels: dict[str, Label]) -> Table:
    rows: list[list[Cell]] = []
    notes: list[Words] = []
    for marginal in marginals:
        parameter, name = marginal.parameter, marginal.parameter.name
        words = prior_words(marginal.prior.distribution)
        lower, _, upper = _prior_points(marginal)
        is_default = terms.NO if name in priors.sources else terms.YES
        limits = (float(parameter.lower), float(parameter.upper))
        rows.append([name, words, is_default, lower, upper, *limits, Share(round(marginal.overlap, 2))])
        if source := priors.sources.get(name):
            label = labels[name].name
            notes.append(Text("{label}. Source: {source}", "{label}. Fuente: {source}", label=label, source=source))
    headers: list[Words] = [
        _PARAMETER,
        _PRIOR,
        Text("Default", "Por defecto"),
        Text("2.5%", "2,5%"),
        Text("97.5%", "97,5%"),
        Text("Lower bound", "Cota inferior"),
        Text("Upper bound", "Cota superior"),
        Text("Overlap", "Solapamiento"),
    ]
    meaning = Text(
        "Overlap is the area that prior and posterior share; near 100%, the data added nothing.",
        "El solapamiento es el área común a la previa y la posterior; cerca del 100%, los datos no aportaron nada.",
    )
    return Table("priors", Text("Priors", "Distribuciones previas"), headers, rows, [meaning, *notes], "methods")


def sampler_table(posterior: Posterior) -> Table:
    rows: list[list[Cell]] = [
        [name, each.r_hat, round(each.bulk_size), round(each.tail_size)] for name, each in posterior.mixing.items()
    ]
    headers: list[Words] = [
        terms.QUANTITY,
        "R-hat",
        Text("Effective sample, centre", "Muestra efectiva, centro"),
        Text("Effective sample, tails", "Muestra efectiva, colas"),
    ]
    note = Text(
        "{chains} chains of {iterations} iterations after {warmup} of warm-up; divergent paths {divergences}. "
        "Estimates are posterior medians.",
        "{chains} cadenas de {iterations} iteraciones tras {warmup} de calentamiento; trayectorias divergentes "
        "{divergences}. Las estimaciones son medianas de la distribución posterior.",
        **vars(posterior),
    )
    title = Text("Convergence of the chains", "Convergencia de las cadenas")
    return Table("convergence", title, headers, rows, [note], "diagnostics")


def prior_chart(marginals: list[Marginal], labels: dict[str, Label]) -> Chart:
    panels = [_prior_panel(each, labels[each.parameter.name], number == 0) for number, each in enumerate(marginals)]
    title = Text("Priors and posteriors", "Distribuciones previas y posteriores")
    return Chart("prior_posterior", title, panels, "diagnostics", columns=2 if len(panels) <= 6 else 3)


def _prior_panel(marginal: Marginal, label: Label, has_legend: bool) -> Panel:
    parameter, prior, positions = marginal
    low, high = np.quantile(positions, [0.0005, 0.9995]).tolist()
    margin = _MOST_WIDTHS * (high - low)
    left, right = np.clip(prior.quantile(np.array([0.002, 0.998])), low - margin, high + margin).tolist()
    grid = np.linspace(min(left, low), max(right, high), 300)
    values, curve = parameter.from_search(grid), prior.density(grid)
    # A logarithmic axis has too few ticks to read unless it spans two powers of ten.
    is_logarithmic = parameter.domain[0] == 0 and values[-1] > 100 * values[0]
    counts, edges = np.histogram(positions, _BINS, (low, high))
    steps = parameter.from_search(edges)
    heights = counts / len(positions) / np.diff(edges if is_logarithmic else steps)
    if not is_logarithmic:
        curve = curve / np.exp(grid)
    tallest = max(heights.max(), curve.max())
    outline, tops = np.repeat(steps, 2), np.concatenate([[0], np.repeat(heights, 2), [0]]) / tallest
    layers: list[Layer] = [
        Band(outline, 0 * tops, tops),
        Line(outline, tops, _POSTERIOR if has_legend else ""),
        Line(values, curve / tallest, _PRIOR if has_legend else "", "black", "dashed"),
    ]
    return Panel(label.heading, Text("Relative density", "Densidad relativa"), layers, log_x=is_logarithmic)


def process_chart(years: Integers, errors: Array, interval: float) -> Chart:
    """`errors` is ln(biomass / biomass expected from the year before), shape (draws, years)."""
    lower, median, upper = np.quantile(errors, [(1 - interval) / 2, 0.5, (1 + interval) / 2], axis=0)
    layers: list[Layer] = [
        Band(years, lower, upper, Text("{share} interval", "Intervalo del {share}", share=Share(interval))),
        Line(years, median, Text("Median", "Mediana")),
        Rule("y", 0, dashes="solid"),
    ]
    panel = Panel(terms.YEAR, Text("ln(biomass / expected)", "ln(biomasa / esperada)"), layers)
    return Chart("process_error", Text("Process error", "Error de proceso"), [panel], "diagnostics")


def details(priors: Priors, marginals: list[Marginal], posterior: Posterior) -> dict[str, object]:
    parameters: dict[str, object] = {each.name: {"fixed": each.fixed} for each in priors.parameters}
    for marginal in marginals:
        parameter = marginal.parameter
        parameters[parameter.name] = {
            "min": parameter.lower,
            "max": parameter.upper,
            "prior": str(prior_words(marginal.prior.distribution)),
            "default": parameter.name not in priors.sources,
            "source": priors.sources.get(parameter.name),
            "prior_quantiles": dict(zip(("0.025", "0.5", "0.975"), _prior_points(marginal), strict=True)),
            "overlap": marginal.overlap,
        }
    summary = {name: value for name, value in vars(posterior).items() if isinstance(value, int | float)}
    mixing = {name: each._asdict() for name, each in posterior.mixing.items()}
    return {"parameters": parameters, "sampler": summary | {"mixing": mixing}}
