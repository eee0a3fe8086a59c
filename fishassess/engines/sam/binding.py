"""The state-space model bound to a stock's data: from parameters and states to everything that is reported."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import spans
from fishassess.common.sources import Source
from fishassess.common.text import Text
from fishassess.dynamics.cohort import a_year_older, spawning_biomass
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.dynamics.state_space import log_crowding_loss
from fishassess.engines.age.curve_model import CurveFittingModel, curve_source
from fishassess.engines.age.stock_recruit import CurveFit
from fishassess.engines.results import Draws
from fishassess.engines.sam.catches import IncompleteCatches
from fishassess.engines.sam.laplace import LaplacePoint
from fishassess.engines.sam.sharing import Sharing
from fishassess.engines.sam.structure import NO_KEY
from fishassess.engines.sam.surveys import Surveys, indices_of
from fishassess.stock.case import Case
from fishassess.stock.models.sam import SamSettings


class BoundStateSpace(CurveFittingModel):
    """Besides what every age-based engine's draws hold, `state` has `process_sd`, (draws, ages)."""

    catches: IncompleteCatches

    def __init__(self, case: Case) -> None:
        assert isinstance(case.settings, SamSettings)
        self.settings = settings = case.settings
        catches = IncompleteCatches.reaching(case, settings, [index.table for index in indices_of(case).values()])
        super().__init__(case, catches, settings.fbar_ages)
        surveys = Surveys(case, catches)
        self.structure = Sharing(case, settings, catches).structure(surveys.fleets)
        self.form, fished = settings.recruitment, np.flatnonzero(self.structure.f_state != NO_KEY)
        if (self.structure.f_state[self._fbar] == NO_KEY).all():
            cause = Text(
                "only ages {ages} are fished", "solo se pescan las edades {ages}", ages=spans(self.ages[fished])
            )
            raise case.error(cause, Text("Choose ages among them.", "Elija edades entre ellas."), "fbar_ages")
        self.data_checks = [*catches.checks(), *catches.gap_checks(fished), *surveys.checks]

    @property
    def is_full(self) -> bool:
        return self.settings.uncertainty == "full"

    @property
    def sees_next_recruits(self) -> bool:
        """Whether a survey has counted the recruits of the year after the last catch."""
        seen = (
            np.isfinite(fleet.log_values[len(self.years) : len(self.years) + 1, 0]).any()
            for fleet in self.structure.fleets
            if fleet.ages is not None and fleet.ages[0] == self.ages[0]
        )
        return any(seen)

    @property
    def sources(self) -> list[Source]:
        return [
            Source("index_error", Text("error in the indices", "el error de los índices")),
            Source("catch_error", Text("error in the catch at age", "el error de la captura por edad")),
            Source(
                "process_error",
                Text(
                    "past variation in survival, recruitment and selectivity",
                    "la variación pasada de la supervivencia, el reclutamiento y la selectividad",
                ),
            ),
            curve_source(self.is_full or self.structure.curve is not None),
            Source("level_of_m", Text("the level of M", "el nivel de M"), held=False, needed=False),
        ]

    def inner_curve(self, parameters: Array, states: Array, optimum: LaplacePoint | None) -> CurveFit | None:
        """The curve of each set where it is part of the likelihood. Sets may be draws about an `optimum`."""
        structure = self.structure
        if structure.curve is None:
            return None
        numbers, rates = structure.numbers_and_rates(states)
        spawners = spawning_biomass(numbers, structure.life, self.fishery, rates)[:, : len(self.years) - self.lag]
        alpha, beta = (parameters[:, structure.key_of(kind)] for kind in ("alpha", "beta"))
        if optimum is not None:
            # The data pin recruitment at the usual SSB, which bends in β. A normal draw follows only its tangent.
            centre, usual = optimum.parameters[structure.key_of("beta")], np.log(spawners).mean(axis=1)
            loss, slope = log_crowding_loss(self.form, centre + usual)[:2]
            alpha = alpha + log_crowding_loss(self.form, beta + usual)[0] - loss - slope * (beta - centre)
        curve = RecruitmentCurve(self.form, np.exp(alpha), np.exp(beta))
        expected = RecruitmentCurve(self.form, curve.slope[:, None], curve.crowding[:, None]).recruits(spawners)
        gaps = np.log(numbers[:, self.lag : len(self.years), 0] / np.maximum(expected, 1e-300))
        return CurveFit(curve, np.sum(gaps**2, axis=1), np.exp(parameters[:, structure.n_sd[0]]))

    def _draws(
        self, states: Array, process_sd: Array, curve: CurveFit | None, generator: np.random.Generator | None
    ) -> Draws:
        """With a `generator`, the sets are draws, and what the states do not hold is drawn too."""
        years = len(self.years)
        numbers, rates = self.structure.numbers_and_rates(states)
        numbers, rates = numbers[:, : years + 1], rates[:, :years]
        exposure, survival = self.fishery.exposure(self.life.mortality[:-1], rates)
        if numbers.shape[1] == years:
            following = a_year_older(numbers[:, -1] * survival[:, -1], self.life.plus_group)
            if generator is not None:
                following *= np.exp(process_sd * generator.standard_normal(following.shape))
            following[:, 0] = np.exp(np.log(numbers[:, :, 0]).mean(axis=1))
            numbers = np.concatenate([numbers, following[:, None]], axis=1)
        caught = numbers[:, :-1] * rates * exposure
        draws = self.described(numbers, rates, generator if self.is_full else None, caught, curve)
        return Draws(draws.estimates, draws.series, draws.state | {"process_sd": process_sd})

    def at_optima(self, optima: list[LaplacePoint]) -> Draws:
        parameters, states = np.array([each.parameters for each in optima]), np.array([each.states for each in optima])
        with np.errstate(all="ignore"):
            curve = self.inner_curve(parameters, states, None)
            return self._draws(states, np.exp(parameters[:, self.structure.n_sd]), curve, None)

    def around(self, optimum: LaplacePoint, parameters: Array, states: Array, generator: np.random.Generator) -> Draws:
        """Draws of the joint normal. They keep the fitted s.d. of survival, whose log is far from normal near zero."""
        process_sd = np.tile(np.exp(optimum.parameters[self.structure.n_sd]), (len(states), 1))
        with np.errstate(all="ignore"):
            return self._draws(states, process_sd, self.inner_curve(parameters, states, optimum), generator)
