"""What the draws of a production model hold and assume, in words: sources, checks and a table."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Cell, Table
from fishassess.common.sources import Source
from fishassess.common.text import Share, Text, Words
from fishassess.engines.labels import Label
from fishassess.engines.parameter_listing import prior_words
from fishassess.engines.parameters import Parameter
from fishassess.engines.production.state_space.priors import YIELD_PRIOR
from fishassess.engines.production.state_space.sampling import Sampled
from fishassess.engines.results import Draws
from fishassess.stock.risk import Scenario

METHOD = Text(
    "By default, intervals and risk come from the posterior of the same dynamics with process error and "
    "autocorrelated index errors (Laplace approximation and importance sampling).",
    "Por defecto, los intervalos y el riesgo salen de la distribución posterior de la misma dinámica con error de "
    "proceso y errores de los índices autocorrelacionados (aproximación de Laplace y muestreo por importancia).",
)
LABELS = {
    "process_sd": Label(Text("Process error s.d.", "D.e. del error de proceso")),
    "index_autocorrelation": Label(Text("Autocorrelation of index errors", "Autocorrelación del error de los índices")),
}
_FEW_EFFECTIVE, _TOO_FEW_EFFECTIVE = 150, 30
_LOWEST_SURVIVAL = 0.5
# Parameters trade off along a ridge and often disagree; it is a caution only when the state of the stock does.
_STATUS = {"B_last", "depletion", "B_over_Bmsy", "F_over_Fmsy"}


def _described(name: Text, parameter: Parameter, values: dict[str, Array]) -> Words:
    if parameter.fixed == 0 or parameter.name not in values:
        return name
    if parameter.fixed is not None:
        return Text("{name} ({value}, stated)", "{name} ({value}, indicado)", name=name, value=parameter.fixed)
    median = round(float(np.median(values[parameter.name])), 2)
    return Text("{name} (estimated at {value})", "{name} (estimación: {value})", name=name, value=median)


def fit_sources(process: Parameter, correlation: Parameter, values: dict[str, Array]) -> list[Source]:
    """`values` holds the draws of whichever of the two parameters the fit's draws allow for."""
    names = (
        ("past_process", process, Text("past process error", "error de proceso pasado")),
        ("index_autocorrelation", correlation, Text("autocorrelated index errors", "autocorrelación de los índices")),
    )
    return [
        Source("parameters", Text("error in the parameters", "error de los parámetros")),
        *(
            Source(key, _described(name, each, values), held=each.fixed != 0 and each.name in values)
            for key, each, name in names
        ),
        Source("catch_error", Text("error in the catches", "error en las capturas"), held=False, needed=False),
    ]


def future_sources(point: Draws, scenario: Scenario) -> list[Source]:
    name = Text("future process error", "error de proceso futuro")
    own = (point.estimates | point.state).get("process_sd", np.zeros(1))[0]
    sd = float(own if scenario.process_sd is None else scenario.process_sd)
    words = Text("{name} (log s.d. {sd})", "{name} (d.e. log {sd})", name=name, sd=float(f"{sd:.2g}"))
    return [Source("future_process", words if sd else name, held=sd > 0)]


def sampling_checks(sampled: Sampled | None) -> Iterator[Check]:
    if sampled is None:
        finding = Text(
            "With natural variability, no stock within the priors and bounds could have yielded the catches. "
            "Intervals and risk come from the model of the point estimate instead.",
            "Con variabilidad natural, ningún stock dentro de las previas y las cotas pudo haber rendido las "
            "capturas. En su lugar, los intervalos y el riesgo salen del modelo de la estimación puntual.",
        )
        next_step = Text("Check the catches, and any fixed value.", "Revise las capturas y los valores fijos.")
        yield Check("draws_failed", "unreliable", finding, next_step)
        return
    if sampled.effective_size < _FEW_EFFECTIVE:
        finding = Text(
            "Intervals and risk rest on draws worth only {size} independent ones.",
            "Los intervalos y el riesgo se basan en muestras que equivalen a solo {size} independientes.",
            size=round(sampled.effective_size),
        )
        next_step = Text(
            "Ask for more replicates, or fix a parameter that the data say little of.",
            "Pida más réplicas, o fije un parámetro sobre el que los datos digan poco.",
        )
        is_grave = sampled.effective_size < _TOO_FEW_EFFECTIVE
        yield Check("few_effective_draws", "unreliable" if is_grave else "caution", finding, next_step)
    yield from survival_checks(sampled.survival)


def survival_checks(survival: float) -> Iterator[Check]:
    if survival < _LOWEST_SURVIVAL:
        finding = Text(
            "Only {share} of the stocks that fit the indices could have yielded the later catches; results rest "
            "on those.",
            "Solo el {share} de los stocks que ajustan a los índices pudo haber rendido las capturas posteriores; "
            "los resultados se basan en ellos.",
            share=Share(survival),
        )
        next_step = Text(
            "Check the last catches, or add a recent index.",
            "Revise las últimas capturas o agregue un índice reciente.",
        )
        yield Check("catch_not_taken", "caution", finding, next_step)


def interval_checks(point: Draws, draws: Draws, interval: float, next_step: Words) -> Iterator[Check]:
    """The point estimate and the draws come from models that differ in their errors, so they can disagree."""
    outside = []
    for name, (value,) in point.estimates.items():
        lower, upper = np.quantile(draws.estimates[name], [(1 - interval) / 2, (1 + interval) / 2])
        if value < lower - 1e-9 * abs(lower) or value > upper + 1e-9 * abs(upper):
            outside.append(name)
    if outside and len(draws) > 1:
        finding = Text(
            "The estimate lies outside its interval for {names}. Intervals and risk allow for natural variability "
            "and weak priors, which the estimate leaves out; trust the intervals.",
            "La estimación queda fuera de su intervalo en {names}. Los intervalos y el riesgo admiten variabilidad "
            "natural y previas débiles, que la estimación omite; confíe en los intervalos.",
            names=outside,
        )
        matters = not _STATUS.isdisjoint(outside)
        yield Check(
            "estimate_outside_interval", "caution" if matters else "note", finding, next_step if matters else ""
        )


def variability_table(
    parameters: Sequence[Parameter], sampled: Sampled, labels: dict[str, Label], interval: float, by_yield: bool
) -> Table:
    """`by_yield` says that K's prior is the one on MSY."""
    rows: list[list[Cell]] = []
    for each in parameters:
        if each.fixed is None and each.name in labels | LABELS:
            limits = np.quantile(sampled.values[each.name], [0.5, (1 - interval) / 2, (1 + interval) / 2]).tolist()
            rows.append([(labels | LABELS)[each.name].heading, _prior(each, by_yield), *limits])
    headers: list[Words] = [
        Text("Parameter", "Parámetro"),
        Text("Prior", "Previa"),
        Text("Median", "Mediana"),
        Text("Lower", "Inferior"),
        Text("Upper", "Superior"),
    ]
    note = Text(
        "The draws behind intervals and risk come from a model with process error and autocorrelated index errors, "
        "under these priors. Their effective number is {size}.",
        "Las muestras de los intervalos y del riesgo salen de un modelo con error de proceso y errores de los índices "
        "autocorrelacionados, bajo estas previas. Su número efectivo es {size}.",
        size=round(sampled.effective_size),
    )
    title = Text("Natural variability and the priors of the draws", "Variabilidad natural y previas de las muestras")
    return Table("variability", title, headers, rows, [note], "methods", detail=True)


def _prior(parameter: Parameter, by_yield: bool) -> Text:
    if parameter.prior is not None:
        return prior_words(parameter.prior)
    if parameter.name == "K" and by_yield:
        return Text("MSY / largest catch: {prior}", "RMS / captura máxima: {prior}", prior=prior_words(YIELD_PRIOR))
    return Text("flat in its logarithm", "plana en su logaritmo")


def variability_details(parameters: Sequence[Parameter], sampled: Sampled, by_yield: bool) -> dict[str, object]:
    described = {
        each.name: {"fixed": each.fixed}
        if each.fixed is not None
        else {"prior": str(_prior(each, by_yield)), "median": float(np.median(sampled.values[each.name]))}
        for each in parameters
    }
    return {"variability": {"parameters": described, "effective_size": sampled.effective_size}}
