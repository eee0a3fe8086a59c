"""Routes a model to its engine. Engines are imported when they are first used."""

from importlib import import_module

from fishassess.engines.model import Model
from fishassess.stock.case import Case
from fishassess.stock.models.registry import SETTINGS

# Each module has `prepare(case) -> Model`.
ENGINES = {name: f"fishassess.engines.{name}" for name in SETTINGS}


def prepare(case: Case) -> Model:
    """Bind a case to its engine. Raises InputError, with file and line, if the data cannot feed it."""
    with case.stock.origin.locating():
        return import_module(ENGINES[case.settings.engine]).prepare(case)
