"""Settings of the `production` engine."""

from typing import Literal

from fishassess.stock.models.base import ModelSettings
from fishassess.stock.parameters import ParameterSetting


class ProductionSettings(ModelSettings):
    """A surplus-production model."""

    engine: Literal["production"]
    form: Literal["schaefer", "fox", "pella_tomlinson"] = "schaefer"
    parameters: dict[str, ParameterSetting] = {}
