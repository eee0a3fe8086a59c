"""Routes a model to its engine. Engines are imported when they are first used."""

from importlib import import_module

from fishassess.common.errors import InputError
from fishassess.engines.model import Model
from fishassess.stock.case import Case

# Each module has `prepare(case) -> Model`.
ENGINES = {
    "production": "fishassess.engines.production",
}


def prepare(case: Case) -> Model:
    """Bind a case to its engine. Raises InputError, with file and line, if the data cannot feed it."""
    try:
        return import_module(ENGINES[case.settings.engine]).prepare(case)
    except InputError as error:
        raise case.stock.origin.locate(error) from None
