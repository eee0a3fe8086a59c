"""The selectivity of each fleet: a table, or a logistic curve whose parameters may be estimated."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import KeyPath, bad_input
from fishassess.common.text import Text
from fishassess.dynamics.growth import logistic
from fishassess.engines.age.biology import AgeBiology, slope_of
from fishassess.engines.labels import Label
from fishassess.engines.parameters import UNBOUNDED, Parameter
from fishassess.stock.biology import Curve
from fishassess.stock.case import Case


class FleetSelectivity:
    """A fleet's own curve has parameters `a50_<fleet>` and `slope_<fleet>`; the biology's has `a50` and `slope`."""

    def __init__(self, case: Case, fleet: str, biology: AgeBiology, catch_time: float = 0.5) -> None:
        own = case.stock.fleets[fleet].selectivity if fleet in case.stock.fleets else None
        stated = own or case.biology.selectivity
        if stated is None:
            fix = Text(
                "Add it under `biology`, like a list by age or {{a50: 3, slope: 2}}.",
                "Agréguela en `biology`, como una lista por edad o {{a50: 3, slope: 2}}.",
            )
            raise bad_input(
                Text("model '{name}' needs `selectivity`", "el modelo '{name}' necesita `selectivity`", name=case.name),
                fix,
                "biology",
            )
        path: KeyPath = ("fleets", fleet, "selectivity") if own else case.biology_path("selectivity")
        self._table = biology.ogive(stated, path, catch_time)
        if not (self._table.max(axis=1) > 0).all():
            raise bad_input(
                Text("no age is selected", "ninguna edad es seleccionada"),
                Text(
                    "Give at least one age a selectivity above zero.",
                    "Dé al menos a una edad una selectividad mayor que cero.",
                ),
                *path,
            )
        self._ages, self._suffix = biology.ages.astype(float), f"_{fleet}" if own else ""
        self.parameters: list[Parameter] = []
        self.labels: dict[str, Label] = {}
        if isinstance(stated, Curve) and stated.a50 is not None:
            self.parameters = [
                Parameter(f"a50{self._suffix}", self._ages[0] - 1, self._ages[-1], stated.a50, UNBOUNDED),
                Parameter(f"slope{self._suffix}", 0.1, 20.0, slope_of(stated)),
            ]
            whose = f", {fleet}" if own else ""
            self.labels = {
                f"a50{self._suffix}": Label(
                    Text("Age at 50% selection{whose}", "Edad de 50% de selección{whose}", whose=whose)
                ),
                f"slope{self._suffix}": Label(
                    Text("Slope of selection{whose}", "Pendiente de selección{whose}", whose=whose)
                ),
            }

    def by_year(self, values: dict[str, Array]) -> Array:
        """Shape (years + 1, sets or 1, ages)."""
        if not self.parameters:
            return self._table[:, None, :]
        curve = logistic(self._ages, *(values[parameter.name][:, None] for parameter in self.parameters))
        return np.broadcast_to(curve, (len(self._table), *curve.shape))
