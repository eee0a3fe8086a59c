"""The parameters and reported quantities of a production model, however it is fitted."""

import math
import re

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.exhibits import Chart, Layer, Line, Panel, Points, Rule
from fishassess.common.text import Text, with_unit
from fishassess.dynamics.production import maximum_sustainable_yield, surplus_production
from fishassess.engines.labels import Label, status_labels
from fishassess.engines.observations import Observations, plausible_biomass
from fishassess.engines.parameters import Parameter
from fishassess.engines.results import Draws, Series
from fishassess.engines.status import status_estimates
from fishassess.stock.case import Case
from fishassess.stock.models.production import ProductionSettings

FORM_NAMES = {"schaefer": "Schaefer", "fox": "Fox", "pella_tomlinson": "Pella-Tomlinson"}
SHAPES = {"schaefer": 1.0, "fox": 0.0}
_DEPLETION_NAME = re.compile(r"depletion_([1-9]\d*|0)")


def depletion_year(name: str) -> int | None:
    """The year in a parameter name like `depletion_1997`."""
    match = _DEPLETION_NAME.fullmatch(name)
    return int(match[1]) if match else None


def default_parameters(case: Case, settings: ProductionSettings, observations: list[Observations]) -> list[Parameter]:
    # Past r = 2 the yearly model oscillates around K instead of settling.
    parameters = [
        Parameter("r", 0.001, 2.0),
        Parameter("K", *plausible_biomass(case, observations, settings.parameters)),
        Parameter("initial_depletion", 0.03, 2.0, fixed=1.0),
    ]
    if settings.form not in SHAPES:
        parameters.insert(2, Parameter("p", -0.9, 10.0, domain=(-1.0, math.inf)))
    return parameters


def production_draws(case: Case, values: dict[str, Array], biomass: Array, catch: Array, form: str) -> Draws:
    """`biomass` is on 1 January, (draws, years + 1), and `catch` is what was taken, (draws, years) or (years,)."""
    r, capacity = values["r"], values["K"]
    shape = values["p"] if "p" in values else np.full(len(r), SHAPES[form])
    reference = dict(zip(("MSY", "Bmsy", "Fmsy"), maximum_sustainable_yield(r, capacity, shape), strict=True))
    rate = catch / biomass[:, :-1]
    estimates = {"r": r, "K": capacity, "p": shape, "initial_depletion": values["initial_depletion"]}
    estimates |= status_estimates(biomass[:, -1], rate[:, -1], capacity, reference)
    estimates["replacement_yield"] = surplus_production(biomass[:, -1], r, capacity, shape)
    for name in case.indices():
        if f"q_{name}" in values:
            index_at_msy = values[f"q_{name}"] * reference["Bmsy"] ** values.get(f"power_{name}", 1.0)
            estimates[f"effort_msy_{name}"] = reference["MSY"] / index_at_msy
    first_year = int(case.years[0])
    by_year = {"biomass": biomass, "F": rate, "catch": np.broadcast_to(catch, rate.shape)}
    return Draws(estimates, {name: Series(first_year, series) for name, series in by_year.items()})


def production_labels(case: Case) -> dict[str, Label]:
    mass, last = case.stock.units.biomass_label, int(case.years[-1])
    return {
        "r": Label(Text("Intrinsic growth rate r", "Tasa intrínseca de crecimiento r"), terms.PER_YEAR),
        "p": Label(Text("Shape p", "Forma p")),
        "F": Label(Text("F, catch / biomass", "F, captura / biomasa"), terms.PER_YEAR),
        "replacement_yield": Label(
            Text("Replacement yield {year}", "Captura de reemplazo {year}", year=last + 1), mass
        ),
        **status_labels("B", "K", last + 1, last, mass),
        **{
            f"effort_msy_{name}": Label(Text("Effort at MSY, {name}", "Esfuerzo en el RMS, {name}", name=name))
            for name in case.indices()
        },
    }


def production_checks(point: Draws) -> list[Check]:
    highest = float(point.series["F"].values.max())
    if highest <= 1:
        return []
    finding = Text(
        "In some year the catch is {ratio} times the biomass on 1 January.",
        "En algún año la captura es {ratio} veces la biomasa al 1 de enero.",
        ratio=highest,
    )
    next_step = Text(
        "That is credible only for a very short-lived species; bound r otherwise.",
        "Eso solo es creíble en una especie de vida muy corta; si no lo es, acote r.",
    )
    return [Check("catch_above_biomass", "caution", finding, next_step)]


def production_chart(case: Case, point: Draws) -> Chart:
    r, capacity, shape, biomass_at_msy = (float(point.estimates[name][0]) for name in ("r", "K", "p", "Bmsy"))
    grid = np.linspace(1e-6, 1, 200) * capacity
    history, mass = point.series["biomass"].values[0, :-1], case.stock.units.biomass_label
    ends = [(0, str(case.years[0])), (len(history) - 1, str(case.years[-1]))]
    layers: list[Layer] = [
        Line(
            grid,
            surplus_production(grid, r, capacity, shape),
            Text("Surplus production", "Producción excedente"),
        ),
        Line(history, case.catch, colour="grey"),
        Points(history, case.catch, terms.CATCH, tags=ends),
        Rule("x", biomass_at_msy, terms.BMSY),
    ]
    panel = Panel(with_unit(terms.BIOMASS, mass), with_unit(Text("Yield a year", "Rendimiento anual"), mass), layers)
    return Chart("production_curve", Text("Production curve", "Curva de producción"), [panel], "reference")
