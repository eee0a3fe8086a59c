"""A matrix model without counts: its long-run properties alone."""

from functools import partial
from typing import NoReturn

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.common.text import Text
from fishassess.engines.labels import Label
from fishassess.engines.leslie import analysis
from fishassess.engines.leslie.life_cycle import LifeCycle
from fishassess.engines.model import Model
from fishassess.engines.parameters import ParameterSpace, with_settings
from fishassess.engines.results import Draws, Solution
from fishassess.stock.case import Case
from fishassess.stock.models.leslie import LeslieSettings
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run


class StaticLeslie(Model):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        assert isinstance(case.settings, LeslieSettings)
        cycle = LifeCycle(case, case.settings)
        space = ParameterSpace(with_settings(cycle.parameters(), case.settings.parameters, case))
        if space.free:
            raise case.error(
                Text("without an index nothing can be estimated", "sin un índice no se puede estimar nada"),
                Text("Fix it.", "Fíjelo."),
                "parameters",
                space.free[0].name,
            )
        self._matrices = cycle.matrices(cycle.rates(space.values(np.empty((1, 0)))))

    def _undated(self) -> NoReturn:
        cause = Text(
            "this matrix model has no dates or numbers, so it can only be fitted",
            "este modelo matricial no tiene fechas ni abundancias, así que solo se puede ajustar",
        )
        raise self.case.stock.origin.locate(
            self.case.error(
                cause,
                Text(
                    "Add an index of counts, or `years` and `parameters: {{pups: ...}}`.",
                    "Agregue un índice de conteos, o `years` y `parameters: {{pups: ...}}`.",
                ),
            )
        )

    @property
    def years(self) -> Integers:
        self._undated()

    @property
    def labels(self) -> dict[str, Label]:
        return analysis.LABELS

    @property
    def method(self) -> Text:
        return Text(
            "Eigen-analysis of a population matrix with constant rates and no density dependence.",
            "Análisis de autovalores de una matriz poblacional con tasas constantes y sin densodependencia.",
        )

    def solve(self, run: Run) -> Solution:
        matrix = self._matrices[0]
        return Solution(
            Draws(analysis.matrix_estimates(self._matrices)),
            checks=analysis.matrix_checks(matrix),
            exhibits=partial(analysis.matrix_exhibits, matrix),
            details={"matrix": analysis.matrix_details(matrix)},
        )

    def population(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> NoReturn:
        self._undated()
