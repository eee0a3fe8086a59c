"""The `sam` engine's model: its fit, its peels, and the process error that its projections carry."""

from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.sources import Source
from fishassess.common.text import Text
from fishassess.engines.age.model import RECRUITMENT_NAMES
from fishassess.engines.age.population import Drivers
from fishassess.engines.labels import Label
from fishassess.engines.results import Draws, Solution
from fishassess.engines.sam.altering import peeled
from fishassess.engines.sam.binding import BoundStateSpace
from fishassess.engines.sam.estimates import Estimates
from fishassess.engines.sam.search import optimum_of
from fishassess.engines.sam.solution import FittedStateSpace
from fishassess.stock.case import Case
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run


class StateSpaceModel(BoundStateSpace):
    default_reference_years = 3
    scenario_keys = BoundStateSpace.scenario_keys | {"process_sd"}

    @property
    def method(self) -> Text:
        inside = Text("estimated with the rest of the model", "estimada junto con el resto del modelo")
        return Text(
            "State-space catch-at-age model (SAM; Nielsen & Berg 2014) of ages {first} to {last}{plus}. Catches and "
            "indices have lognormal errors, F at age follows a random walk, and survival and recruitment vary. The "
            "variances are estimated by maximum marginal likelihood, with the Laplace approximation. Reference points "
            "use a {curve} curve {how}.",
            "Modelo de espacio de estados de captura por edad (SAM; Nielsen y Berg 2014), edades {first} a "
            "{last}{plus}. Las capturas y los índices tienen errores lognormales, la F por edad sigue un paseo "
            "aleatorio, y la supervivencia y el reclutamiento varían. Las varianzas se estiman por máxima "
            "verosimilitud marginal, con la aproximación de Laplace. Los puntos de referencia usan una curva "
            "({curve}) {how}.",
            first=int(self.ages[0]),
            last=int(self.ages[-1]),
            plus="+" if self.life.plus_group else "",
            curve=RECRUITMENT_NAMES[self.form],
            how=inside if self.structure.curve else Text("fitted to its results", "ajustada a sus resultados"),
        )

    @property
    def labels(self) -> dict[str, Label]:
        labels = super().labels
        return labels | {"catch": Label(Text("Estimated catch", "Captura estimada"), labels["catch"].unit)}

    @property
    def last_catch(self) -> float:
        """Where the last year has gaps, the stated catch, or else the estimated one."""
        known = [each for each in (self.catches.weight[-1], self.catches.landings[-1]) if np.isfinite(each)]
        return float(known[0]) if known else self._estimated_last_catch

    @cached_property
    def _estimated_last_catch(self) -> float:
        return float(self.point_fit()[0].series["catch"].values[0, -1])

    def solve(self, run: Run) -> Solution:
        return FittedStateSpace(
            self, Estimates(*optimum_of(self.structure), self._fbar, run.seed), run.interval
        ).solution()

    def point_fit(self) -> tuple[Draws, bool]:
        """The estimates alone, in half the time of `solve`, and whether the search converged."""
        found = optimum_of(self.structure)[1]
        return self.at_optima([found.end]), found.converged

    def ending_in(self, year: int) -> Case:
        return peeled(self.case, self.catches, year, self.settings.peel == "by_fleet")

    def _future_sd(self, draws: Draws, scenario: Scenario) -> Array:
        """The log s.d. of survival into each age, (draws, ages): as the scenario states it, or else as fitted."""
        fitted = draws.state["process_sd"]
        return fitted * self.is_full if scenario.process_sd is None else np.full_like(fitted, scenario.process_sd)

    def drivers(self, draws: Draws, scenario: Scenario, steps: int, generator: np.random.Generator) -> Drivers:
        sd = self._future_sd(draws, scenario)
        return Drivers(
            survival=np.exp(sd * generator.standard_normal((steps, *sd.shape))) if sd.any() else None,
            first_recruits=draws.state["numbers"][:, -1, 0] if self.sees_next_recruits else None,
        )

    def future_sources(self, point: Draws, scenario: Scenario) -> list[Source]:
        sd = float(self._future_sd(point, scenario)[0, 1:].max())
        survival = Text("future variation in survival", "la variación futura de la supervivencia")
        if sd:
            origin = Text("estimated", "estimado") if scenario.process_sd is None else Text("stated", "indicado")
            survival = Text(
                "{name} (log s.d. {sd}, {origin})",
                "{name} (d.e. logarítmico {sd}, {origin})",
                name=survival,
                sd=round(sd, 2),
                origin=origin,
            )
        selectivity = Text("future changes in selectivity", "los cambios futuros de la selectividad")
        return [
            *super().future_sources(point, scenario),
            Source("future_survival", survival, sd > 0),
            Source("future_selectivity", selectivity, held=False, needed=False),
        ]
