"""The engines. Each name has its settings here, and its code in the package `fishassess.engines.<name>`."""

from typing import Annotated, Any

from pydantic import PlainValidator, SerializeAsAny, ValidationInfo

from fishassess.common.errors import bad_input, suggest
from fishassess.common.text import Text
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.models.aspm import AspmSettings
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.models.leslie import LeslieSettings
from fishassess.stock.models.mssim import MssimSettings
from fishassess.stock.models.production import ProductionSettings
from fishassess.stock.models.sam import SamSettings
from fishassess.stock.models.xsa import XsaSettings

SETTINGS: dict[str, type[ModelSettings]] = {
    "production": ProductionSettings,
    "aspm": AspmSettings,
    "xsa": XsaSettings,
    "sam": SamSettings,
    "mssim": MssimSettings,
    "leslie": LeslieSettings,
}
AGE_BASED_ENGINES = [name for name, settings in SETTINGS.items() if issubclass(settings, AgeBasedSettings)]


def _read_model(written: Any, info: ValidationInfo) -> ModelSettings:
    if isinstance(written, ModelSettings):
        return written
    engine = written.get("engine") if isinstance(written, dict) else None
    if engine is None:
        fix = Text("Add `engine:` with one of: {names}.", "Agregue `engine:` con uno de: {names}.", names=[*SETTINGS])
        raise bad_input(Text("the model names no engine", "el modelo no indica su motor"), fix)
    if not isinstance(engine, str) or engine not in SETTINGS:
        cause = Text("there is no engine '{engine}'", "no existe el motor '{engine}'", engine=str(engine))
        raise bad_input(cause, suggest(engine, SETTINGS), "engine")
    return SETTINGS[engine].read(written, info.context)


AnyModel = Annotated[
    ModelSettings,
    PlainValidator(_read_model),
    SerializeAsAny(),
]


def with_inheritance(models: dict[Any, Any]) -> dict[Any, Any]:
    """Fill each model that says `like: other` with the settings of that earlier model."""
    filled: dict[Any, Any] = {}
    for name, written in models.items():
        parent = written.get("like") if isinstance(written, dict) else None
        if parent is not None:
            earlier = {str(key): value for key, value in filled.items() if isinstance(value, dict)}
            if str(parent) not in earlier:
                cause = Text(
                    "there is no model '{name}' above this one",
                    "no hay un modelo '{name}' antes de este",
                    name=str(parent),
                )
                raise bad_input(cause, suggest(parent, earlier), "models", name, "like")
            inherited = {key: value for key, value in earlier[str(parent)].items() if key != "notes"}
            blocks = [key for key in ("parameters", "biology", "risk") if isinstance(written.get(key), dict)]
            merged = {key: inherited[key] | written[key] for key in blocks if isinstance(inherited.get(key), dict)}
            written = inherited | written | merged
            del written["like"]
        filled[name] = written
    return filled
