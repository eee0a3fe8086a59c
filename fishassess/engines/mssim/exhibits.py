"""MSSIM's own tables and charts: the sampling, and the posterior beside the prior."""

import numpy as np

from fishassess.common import terms
from fishassess.common.exhibits import Band, Cell, Chart, Exhibit, Layer, Line, Panel, Table
from fishassess.common.text import Share, Text, Words, joined
from fishassess.engines.labels import Label
from fishassess.engines.mssim.diagnostics import PERCENTILES, Diagnostics

_PRIOR = Text("Prior", "Previa")
_POSTERIOR = Text("Posterior", "Posterior")
_MEDIAN = PERCENTILES.index(50)
_PRIOR_MEANS = Text(
    "The prior is the draws that meet the criteria, before any index.",
    "La previa son las muestras que cumplen los criterios, antes de todo índice.",
)


def posterior_exhibits(diagnostics: Diagnostics, labels: dict[str, Label]) -> list[Exhibit]:
    year = int(diagnostics.years[-1])
    headings: dict[str, Words] = {
        name: joined(", ", labels[name].name, year) for name in ("survival", "natural_deaths")
    }
    headings["mortality"] = Text("M in all years (per year)", "M de todos los años (por año)")
    return [
        _sampling(diagnostics),
        *(_beside_prior(diagnostics, name, heading) for name, heading in headings.items()),
        _anchor_points(diagnostics),
        _densities(diagnostics, headings["survival"]),
        _by_age(diagnostics, headings),
    ]


def _sampling(diagnostics: Diagnostics) -> Table:
    sample = diagnostics.sample
    screening, tempered = sample.screening, sample.tempered
    rows: list[list[Cell]] = [[Text("Prior draws", "Muestras de la previa"), float(screening.drawn)]]
    rows += [
        [joined(": ", Text("Left after", "Quedan tras"), criterion.label), float(count)]
        for criterion, count in zip(diagnostics.target.criteria, screening.passed, strict=True)
    ]
    size, weight = Text("effective sample", "muestra efectiva"), Text("largest weight", "peso mayor")
    rows += [
        [Text("Acceptance (%)", "Aceptación (%)"), 100 * screening.acceptance],
        [joined(": ", "SIR", size), screening.reservoir.effective_size],
        [joined(": ", "SIR", weight), Share(screening.reservoir.largest_weight)],
    ]
    notes = [
        Text(
            "Only draws with p + δ < 1 in the last year are made. They are {percent}% of the uniform priors.",
            "Solo se generan muestras con p + δ < 1 en el último año. Son el {percent}% de las previas uniformes.",
            percent=100 * screening.feasible,
        )
    ]
    if tempered is not None:
        name = Text("Tempering", "Templado")
        rows += [
            [joined(": ", name, Text("stages", "etapas")), len(tempered.temperatures) - 1],
            [joined(": ", name, Text("particles", "partículas")), float(sample.particles.shape[-1])],
            [joined(": ", name, size), float(round(tempered.effective_size))],
            [joined(": ", name, weight), Share(tempered.largest_weight)],
        ]
        notes.append(
            Text(
                "Its effective sample is that of the worst-sampled number at age, from separate groups of particles.",
                "Su muestra efectiva es la del número por edad peor muestreado, según grupos separados de partículas.",
            )
        )
    return Table("sampling", Text("Sampling", "Muestreo"), [terms.QUANTITY, terms.VALUE], rows, notes, "diagnostics")


def _beside_prior(diagnostics: Diagnostics, name: str, heading: Words) -> Table:
    sides = ((_PRIOR, diagnostics.prior), (_POSTERIOR, diagnostics.posterior))
    values = np.hstack([diagnostics.percentiles(state, name)[:, ::2] for _, state in sides]).round(3)
    headers = [terms.AGE, *(joined(" ", side, f"{percent}%") for side, _ in sides for percent in PERCENTILES[::2])]
    rows: list[list[Cell]] = [[age, *row] for age, row in zip(diagnostics.ages.tolist(), values.tolist(), strict=True)]
    title = Text("{heading}: percentiles", "{heading}: percentiles", heading=heading)
    return Table(f"posterior_{name}", title, headers, rows, [_PRIOR_MEANS], "diagnostics", detail=name != "survival")


def _anchor_points(diagnostics: Diagnostics) -> Table:
    rows: list[list[Cell]] = [
        [int(year), int(age), int(diagnostics.observed[row, column])]
        + [Share(values[row, column]) for values in diagnostics.overlaps.values()]
        for row, year in enumerate(diagnostics.years)
        for column, age in enumerate(diagnostics.ages)
    ]
    overlap = Text("Overlap with the prior", "Coincidencia con la previa")
    headers = [terms.YEAR, terms.AGE, Text("Indices", "Índices"), *(joined(": ", overlap, each) for each in "Npδ")]
    note = Text(
        "An anchor point is an age and year whose data inform N and p: the lower the overlap, the more they do.",
        "Un punto de anclaje es una edad y un año cuyos datos informan N y p: más cuanto menor es la coincidencia.",
    )
    title = Text("Anchor points", "Puntos de anclaje")
    return Table("anchor_points", title, headers, rows, [note, _PRIOR_MEANS], "diagnostics", detail=True)


def _densities(diagnostics: Diagnostics, heading: Words) -> Chart:
    """The plus group shares the survival of the age before it, and gets no panel."""
    edges = np.linspace(*diagnostics.target.priors.survival, 15)
    panels: list[Panel] = []
    for column, age in enumerate(diagnostics.ages[:-1].tolist()):
        layers: list[Layer] = []
        for side, state in ((_PRIOR, diagnostics.prior), (_POSTERIOR, diagnostics.posterior)):
            density = np.histogram(state["survival"][:, -1, column], edges, density=True)[0]
            outline = np.repeat(edges, 2)[1:-1], np.repeat(density, 2), "" if panels else side
            layers.append(Line(*outline, "grey", "dashed") if side is _PRIOR else Line(*outline))
        panels.append(Panel("p", Text("Density", "Densidad"), layers, joined(" ", terms.AGE, age)))
    return Chart("prior_posterior", heading, panels, "diagnostics", columns=3)


def _by_age(diagnostics: Diagnostics, headings: dict[str, Words]) -> Chart:
    ages, panels = diagnostics.ages, list[Panel]()
    for name, heading in headings.items():
        prior, posterior = (
            diagnostics.percentiles(state, name) for state in (diagnostics.prior, diagnostics.posterior)
        )
        layers: list[Layer] = [
            Band(ages, prior[:, 0], prior[:, -1], colour="grey"),
            Band(ages, posterior[:, 0], posterior[:, -1]),
            Line(ages, prior[:, _MEDIAN], "" if panels else _PRIOR, "grey", "dashed"),
            Line(ages, posterior[:, _MEDIAN], "" if panels else _POSTERIOR),
        ]
        panels.append(Panel(terms.AGE, "", layers, heading))
    title = Text("Prior and posterior: medians and 90% intervals", "Previa y posterior: medianas e intervalos del 90%")
    return Chart("prior_posterior_by_age", title, panels, "diagnostics", columns=3)
