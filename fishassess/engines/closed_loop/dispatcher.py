"""Finds an engine's part in a closed loop, in its module `closed_loop`.

That module has `gauge(model, name)`, and `assessor(model, solution)` if the engine can be refitted in a loop.
Each returns None where it cannot serve.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from fishassess.engines.closed_loop.interface import Assessor, Gauge, SeriesName
from fishassess.engines.model import Model
from fishassess.engines.results import Solution


def _offered(model: Model, function: str) -> Any:
    module = f"fishassess.engines.{model.case.settings.engine}.closed_loop"
    return getattr(import_module(module), function, None) if find_spec(module) else None


def gauge_of(model: Model, name: SeriesName) -> Gauge | None:
    gauge = _offered(model, "gauge")
    return gauge and gauge(model, name)


def can_reassess(model: Model) -> bool:
    """Sampling a posterior for every simulation and year would take hours to days."""
    return _offered(model, "assessor") is not None and not model.samples_posterior


def assessor_of(model: Model, solution: Solution) -> Assessor:
    assessor: Assessor = _offered(model, "assessor")(model, solution)
    return assessor
