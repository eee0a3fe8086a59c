"""Stocks with a known truth."""

import math

from fishassess.analysis.fit import solve_case
from fishassess.analysis.simulate import simulated_indices
from fishassess.api.core import StockSource, as_stock, profile_of, run_of
from fishassess.common.errors import bad_input
from fishassess.common.streams import stream
from fishassess.common.text import Text
from fishassess.stock.case import Case
from fishassess.stock.indices import Index
from fishassess.stock.schema import Stock, stock_from

_SUFFIX = " (simulated)"
_NEW_INDEX_CV = 0.2


def simulate(
    stock: StockSource, model: str | None = None, *, seed: int | None = None, sigma: float | None = None
) -> Stock:
    """A copy of the stock, labelled illustrative, with indices drawn around a model and its values under `truth`.

    The model (by default the first) is fitted, or just evaluated if it is fully fixed. `sigma` replaces the
    log-scale error of every index. A stock without indices gets one, named `simulated`, in every year. An
    engine that estimates the error of the catch at age draws that too.
    """
    stock = as_stock(stock)
    if sigma is not None and not 0 <= sigma <= 5:
        cause = Text(
            "a sigma of {sigma} is not a log-scale error",
            "un sigma de {sigma} no es un error en escala logarítmica",
            sigma=f"{sigma:g}",
        )
        raise bad_input(cause, Text("Give one from 0 to 5, like 0.2.", "Indique uno entre 0 y 5, como 0.2."))
    case, run = (
        Case(stock, next(iter(stock.models)) if model is None else model),
        run_of(stock, profile_of(seed=seed, replicates=0)),
    )
    if not stock.indices:
        years = solve_case(case, run)[0].years.tolist()
        case = case.with_indices(
            {"simulated": Index.read({"values": dict.fromkeys(years, 1), "q": 1, "cv": _NEW_INDEX_CV})}
        )
    solution = solve_case(case, run)[1]
    if not solution.indices:
        cause = Text(
            "the model uses no index, so there is nothing to simulate",
            "el modelo no usa ningún índice, así que no hay nada que simular",
        )
        raise stock.origin.locate(case.error(cause, Text("Give it one.", "Asígnele uno.")))
    generator = stream(run.seed, "simulate")
    if solution.simulate is not None:
        document = solution.simulate(generator, sigma).document()
    else:
        drawn = simulated_indices(solution.indices, case.stock.indices, generator, sigma)
        document = case.with_indices(drawn).stock.document()
    truth = {name: float(values[0]) for name, values in solution.point.estimates.items() if math.isfinite(values[0])}
    if sigma is not None:
        for index in dict.fromkeys(each.name for each in solution.indices):
            # The stated CV no longer describes these values.
            document["indices"][index] = {
                key: each for key, each in document["indices"][index].items() if key not in ("cv", "scale_cv")
            }
            truth |= {key: sigma for key in (f"sigma_{index}",) if key in truth}
    name = stock.name.removesuffix(_SUFFIX) + _SUFFIX
    return stock_from(document | {"name": name, "provenance": "illustrative", "truth": truth})
