"""Index data simulated around a fitted or fully fixed model, whose estimates are then the known truth."""

from dataclasses import replace

import numpy as np

from fishassess.analysis.bootstrap import pseudo_observations
from fishassess.engines.results import IndexFit
from fishassess.reading.layout import Key
from fishassess.stock.indices import Index

_DIGITS = 6


def simulated_indices(
    fitted: list[IndexFit], indices: dict[str, Index], generator: np.random.Generator, sigma: float | None = None
) -> dict[str, Index]:
    """The indices with lognormal draws in every cell that was fitted. `sigma` replaces each one's own error."""
    if sigma is not None:
        fitted = [replace(each, log_sd=np.full(len(each.years), sigma)) for each in fitted]
    cells: dict[str, dict[Key, float | None]] = {each.name: {} for each in fitted}
    for each, logs in zip(fitted, pseudo_observations(fitted, "parametric", 1, generator), strict=True):
        effort, years = indices[each.name].effort, each.years[each.used].tolist()
        values = np.exp(logs[0]) * (effort.array(years) if effort else 1)
        for year, value in zip(years, (float(f"{value:.{_DIGITS}g}") for value in values), strict=True):
            cells[each.name][year, each.age] = value if value > (each.detection_limit or 0) else 0.0
    return {
        name: indices[name].with_cells(changed).model_copy(update={"provenance": "illustrative"})
        for name, changed in cells.items()
    }
