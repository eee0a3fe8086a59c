"""Whether the first catches agree with a stock that is assumed to start unfished."""

from collections.abc import Iterator

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text
from fishassess.engines.model import Model
from fishassess.engines.results import Solution

_NEARLY_UNFISHED = 0.95
_FIRST_YEARS = 3
# A fishery that is new starts well below both its peak and its average.
_OF_LARGEST, _OF_MEAN = 1 / 3, 0.8
# Catches under this share of MSY, however long they last, leave a Schaefer stock above 0.95 K.
_HARMLESS = 0.19


def starts_developed(catch: Array) -> bool:
    """Whether catches of shape (years,) begin at the level of a fishery that was already under way."""
    return bool(catch[0] > _OF_LARGEST * catch.max() or catch[:_FIRST_YEARS].mean() > _OF_MEAN * catch.mean())


def start_checks(model: Model, solution: Solution) -> Iterator[Check]:
    estimates = solution.point.estimates
    if "initial_depletion" not in solution.fixed or estimates["initial_depletion"][0] < _NEARLY_UNFISHED:
        return
    catch = model.case.catch
    if not starts_developed(catch) or catch[:_FIRST_YEARS].max() < _HARMLESS * estimates["MSY"][0]:
        return
    finding = Text(
        "The stock is assumed unfished in {year}, but the catches of its first years already reach {share} of the "
        "largest. If it was fished before, it is more depleted than shown.",
        "Se supone un stock virgen en {year}, pero las capturas de sus primeros años ya llegan al {share} de la "
        "máxima. Si se explotó antes, está más reducido de lo que se muestra.",
        year=int(model.years[0]),
        share=Share(round(catch[:_FIRST_YEARS].max() / catch.max(), 2)),
    )
    next_step = Text(
        "Add the earlier catches, or give the model the range that it may have started in, such as "
        "`parameters: {{initial_depletion: [0.2, 0.6]}}`.",
        "Agregue las capturas anteriores, o indique en el modelo el rango en que pudo haber comenzado, como "
        "`parameters: {{initial_depletion: [0.2, 0.6]}}`.",
    )
    yield Check("unfished_start_doubtful", "caution", finding, next_step)
