"""MSSIM bound to a stock's data: from sampled cohorts to rates, status and projection."""

from dataclasses import replace
from functools import partial

import numpy as np

from fishassess.common import terms
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.exhibits import Chart, Exhibit
from fishassess.common.sources import Source
from fishassess.common.text import Share, Text
from fishassess.dynamics.cohort import a_year_older, spawning_biomass
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.dynamics.sequential import (
    backward_recursion,
    for_every_age,
    instantaneous_rates,
    survival_at_extraction,
)
from fishassess.engines import sources
from fishassess.engines.age.biology import table_by_age
from fishassess.engines.age.catches import Catches
from fishassess.engines.age.model import RECRUITMENT_NAMES
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.age.stock_recruit import fit_curve
from fishassess.engines.labels import Label
from fishassess.engines.mssim.cohorts import CohortLayout
from fishassess.engines.mssim.criteria import Criteria
from fishassess.engines.mssim.diagnostics import Diagnostics
from fishassess.engines.mssim.exhibits import posterior_exhibits
from fishassess.engines.mssim.observations import SurveyGroups
from fishassess.engines.mssim.sampling import sample
from fishassess.engines.mssim.target import CohortPosterior
from fishassess.engines.results import Draws, Series, Solution
from fishassess.stock.case import Case
from fishassess.stock.models.mssim import MssimSettings
from fishassess.stock.risk import Scenario
from fishassess.stock.run import Run

# What is left alive where a stated extraction asks for more fish than there are.
_LOWEST_SURVIVAL = 0.01
_FEW_PAIRS = 15
_SOURCES = (
    Source(
        "parameters",
        Text(
            "numbers and natural deaths at every age and year, under the priors and anchors",
            "abundancia y muertes naturales en cada edad y año, según las previas y los anclajes",
        ),
    ),
    Source("past_recruitment", Text("variation in past recruitment", "variación del reclutamiento pasado")),
    Source("index_error", Text("error in the indices, as stated", "error de los índices, el indicado")),
    sources.INDEX_AUTOCORRELATION._replace(held=False, needed=False),
    sources.CATCH_ERROR,
)


class SequentialModel(CatchAtAgeModel):
    """Its draws also hold `mortality`, `natural_deaths` and `extraction`, each (draws, years, ages)."""

    samples_posterior = True
    curve_is_median = True

    def __init__(self, case: Case) -> None:
        assert isinstance(case.settings, MssimSettings)
        self.settings = settings = case.settings
        super().__init__(case, Catches(case, settings, estimates_mortality=True), settings.fbar_ages)
        self._require_catches()
        self.layout = CohortLayout(self.catches.numbers)
        self.criteria = Criteria(case, settings, self.catches, self.layout)
        self.observations = SurveyGroups(case, settings, self.catches, self.layout)
        self._pattern = self._stated_pattern()

    def _require_catches(self) -> None:
        """Numbers in the last year, and at the last two ages, are in proportion to their catch."""
        empty = self.catches.numbers <= 0
        if empty[:, -2:].any():
            cause = Text(
                "MSSIM needs a catch at both of its last ages ({ages}) in every year, and one is zero in {years}",
                "MSSIM necesita captura en sus dos últimas edades ({ages}) todos los años, y una es cero en {years}",
                ages=spans(self.ages[-2:]),
                years=spans(self.years[empty[:, -2:].any(axis=1)]),
            )
            raise self.case.error(
                cause, Text("Lower `plus_group`, or narrow `years`.", "Baje `plus_group`, o acote `years`.")
            )
        if empty[-1].any():
            cause = Text(
                "MSSIM needs a catch at every age in {year}, and has none at {ages}",
                "MSSIM necesita captura en todas las edades en {year}, y no la tiene en {ages}",
                year=self.years[-1],
                ages=spans(self.ages[empty[-1]]),
            )
            raise self.case.error(
                cause,
                Text(
                    "End `years` earlier, or start the table at an age that is caught.",
                    "Termine `years` antes, o empiece la tabla en una edad que se capture.",
                ),
            )

    def _stated_pattern(self) -> Array | None:
        if (table := self.settings.extraction_pattern) is None:
            return None
        path = ("models", self.case.name, "extraction_pattern")
        pattern = table_by_age(table, self.years[-1:], self.ages, path, None)[0]
        if not pattern[self._fbar].any():
            cause = Text(
                "the pattern takes nothing at `fbar_ages`, over which F is averaged",
                "el patrón no extrae nada en `fbar_ages`, las edades sobre las que se promedia F",
            )
            raise self.case.error(cause, Text("Change one of the two.", "Cambie uno de los dos."), "extraction_pattern")
        return pattern

    @property
    def labels(self) -> dict[str, Label]:
        return super().labels | {
            "M": Label(Text("Mean M, all ages", "M media, todas las edades"), terms.PER_YEAR),
            "M_mean": Label(Text("Mean M, all ages and years", "M media, todas las edades y años"), terms.PER_YEAR),
            "M_at_age": Label(Text("Natural mortality M", "Mortalidad natural M"), terms.PER_YEAR),
            "survival": Label(Text("Probability of surviving, p", "Probabilidad de supervivencia, p")),
            "natural_deaths": Label(Text("Probability of a natural death, δ", "Probabilidad de muerte natural, δ")),
            "extraction": Label(Text("Extraction, C/N", "Proporción de extracción, C/N")),
        }

    @property
    def method(self) -> Text:
        return Text(
            "Bayesian simplified sequential model (MSSIM; Aubone 2015) of catch at ages {first} to {last}+, taken "
            "as exact. Natural deaths are estimated for every age and year, and F and M derived afterwards. Each "
            "estimate is its own posterior median. Reference points use a {curve} curve fitted to each draw. "
            "Biomass in {year} is the survivors plus the geometric mean of past recruits.",
            "Modelo secuencial simplificado bayesiano (MSSIM; Aubone 2015) de la captura a las edades {first} a "
            "{last}+, tomada como exacta. Las muertes naturales se estiman para cada edad y año, y F y M se calculan "
            "después. Cada estimación es su propia mediana posterior. Los puntos de referencia usan una curva "
            "({curve}) ajustada a cada muestra. La biomasa de {year} suma los sobrevivientes y la media geométrica "
            "de los reclutas anteriores.",
            first=int(self.ages[0]),
            last=int(self.ages[-1]),
            curve=RECRUITMENT_NAMES[self.settings.recruitment],
            year=int(self.years[-1]) + 1,
        )

    def state_of(self, natural_deaths: Array, last_survival: Array) -> dict[str, Array]:
        """Everything by year and age that follows from parameters shaped as for `backward_recursion`."""
        numbers, survival = backward_recursion(self.catches.numbers, natural_deaths, last_survival)
        survival, extraction = for_every_age(survival), self.catches.numbers / numbers
        following = a_year_older(numbers[:, -1] * survival[:, -1], plus_group=True)
        following[:, 0] = np.exp(np.log(numbers[:, :, 0]).mean(axis=1))
        pressure, mortality = instantaneous_rates(survival, extraction)
        return {
            "numbers": np.concatenate([numbers, following[:, None]], axis=1),
            "pressure": pressure,
            "mortality": mortality,
            "survival": survival,
            "natural_deaths": for_every_age(natural_deaths),
            "extraction": extraction,
        }

    def _described(self, grid: Array) -> Draws:
        state = self.state_of(*self.layout.parameters(grid))
        numbers, pressure, mortality = state["numbers"], state["pressure"], state["mortality"]
        a_year_more = [(0, 0), (0, 1), (0, 0)]
        life = self.life.with_mortality(np.pad(mortality, a_year_more, "edge"))
        spawners = spawning_biomass(numbers, life, self.fishery, np.pad(pressure, a_year_more))
        series = self.age_series(numbers, spawners, pressure[:, :, self._fbar].mean(axis=2), self.catches.weight)
        series["M"] = Series(int(self.years[0]), mortality.mean(axis=2))
        parents, recruits = spawners[:, : len(self.years) - self.lag], numbers[:, self.lag : -1, 0]
        curve, _, sigma = fit_curve(self.settings.recruitment, parents, recruits)
        state |= {"slope": curve.slope, "crowding": curve.crowding}
        schedule = self.schedule(Draws({}, series, state))
        unfished = schedule.equilibrium(np.zeros(len(numbers)))
        size = np.where(unfished.spawners > 0, unfished.spawners, np.nan)
        estimates = self.status(series, size, schedule) | {"M_mean": mortality.mean(axis=(1, 2)), "sigma_R": sigma}
        return Draws(
            estimates | {"R0": np.where(size > 0, unfished.numbers[:, 0], np.nan), "SSB0": size}, series, state
        )

    def _future_rates(self, draws: Draws, years: tuple[int, int] | None) -> tuple[Array, Array, float]:
        """F and M at age, (draws, ages), and the share of draws that cannot give the stated extraction in full."""
        rows = self.reference_rows(years)[1]
        fishing, mortality = (draws.state[name][:, rows].mean(axis=1) for name in ("pressure", "mortality"))
        if self._pattern is None:
            return fishing, mortality, 0.0
        natural_deaths = mortality * self.fishery.exposure(mortality, fishing)[0]
        available = np.maximum(1 - natural_deaths - _LOWEST_SURVIVAL, 0)
        extraction = np.minimum(self._pattern, available)
        rates = instantaneous_rates(survival_at_extraction(natural_deaths, extraction), extraction)
        return *rates, float(np.mean((self._pattern > available).any(axis=1)))

    def schedule(self, draws: Draws, years: tuple[int, int] | None = None) -> Schedule:
        """Selectivity is F at age, scaled so that the rate is the mean F over `fbar_ages`."""
        span, rows = self.reference_rows(years)
        fishing, mortality, _ = self._future_rates(draws, years)
        selectivity = fishing / np.maximum(fishing[:, self._fbar].mean(axis=1, keepdims=True), 1e-300)
        curve = RecruitmentCurve(self.settings.recruitment, draws.state["slope"], draws.state["crowding"])
        life, fleet = self.life.averaged(rows).with_mortality(mortality), next(iter(self.case.stock.fleets), "")
        return Schedule(span, life, self.fishery, [fleet], [selectivity], [1.0], [1.0], curve, self.lag)

    def current_rate(self, draws: Draws, scenario: Scenario) -> Array:
        return self._future_rates(draws, scenario.average_years)[0][:, self._fbar].mean(axis=1)

    def solve(self, run: Run) -> Solution:
        surveys = self.observations.surveys
        posterior = CohortPosterior(self.layout, self.settings.priors, self.criteria.all, surveys)
        sampled = sample(posterior, self.settings, run.replicates, run.seed)
        particles = self._described(sampled.particles)
        medians = _medians(particles)
        point = self._with_mean_rates(medians, particles)
        prior = self.state_of(*self.layout.parameters(sampled.screening.accepted))
        diagnostics = Diagnostics(posterior, sampled, prior, particles.state, self.years, self.ages)
        tables = {"F": "pressure", "M": "mortality"} | {
            key: key for key in ("survival", "natural_deaths", "extraction")
        }
        numbers, first_year = point.state["numbers"].copy(), int(self.years[0])
        numbers[:, -1, 0] = np.nan
        return Solution(
            point=point,
            indices=[survey.fit(self.layout.cohorts(sampled.particles), self.years) for survey in surveys],
            at_age={"numbers": Series(first_year, numbers, self.lag)}
            | {name: Series(first_year, medians.state[key], self.lag) for name, key in tables.items()},
            checks=[
                *diagnostics.checks(),
                *self._projection_checks(particles),
                *self.catches.checks(),
                *self.criteria.checks,
                *self.observations.checks,
                *self.reference_checks(point),
            ],
            exhibits=partial(self._exhibits, diagnostics, point),
            details={"mssim": diagnostics.values()},
            posterior=self._described(sampled.draws) if run.replicates else None,
            sources=list(_SOURCES),
        )

    def _exhibits(self, diagnostics: Diagnostics, point: Draws) -> list[Exhibit]:
        return [*posterior_exhibits(diagnostics, self.labels), self._curve_chart(point), self.biology_chart(point)]

    def _with_mean_rates(self, medians: Draws, draws: Draws) -> Draws:
        """F and M are skewed, so their medians averaged over years would understate mortality; their means do not."""
        rates = {name: draws.state[name].mean(axis=0, keepdims=True) for name in ("mortality", "pressure")}
        survival = self.fishery.exposure(rates["mortality"], rates["pressure"])[1]
        return replace(medians, state=medians.state | rates | {"survival": survival})

    def _projection_checks(self, draws: Draws) -> list[Check]:
        pairs = len(self.years) - self.lag
        finding = Text(
            "Unfished biomass, MSY and projections rest on the estimated M, and on a curve ({curve}) fitted to only "
            "{pairs} estimated pairs of spawners and recruits.",
            "La biomasa virgen, el RMS y las proyecciones dependen de la M estimada y de una curva ({curve}) ajustada "
            "a solo {pairs} pares estimados de reproductores y reclutas.",
            curve=RECRUITMENT_NAMES[self.settings.recruitment],
            pairs=pairs,
        )
        next_step = Text("Compare curves with `recruitment`.", "Compare curvas con `recruitment`.")
        checks = [Check("few_recruitments", "caution", finding, next_step)] if pairs < _FEW_PAIRS else []
        finding = Text(
            "The curve is fitted to log recruits, so unfished biomass and MSY are those of median recruitment. Mean "
            "recruitment is {share} higher.",
            "La curva se ajusta al logaritmo de los reclutas: la biomasa virgen y el RMS son los del reclutamiento "
            "mediano. El reclutamiento medio es un {share} mayor.",
            share=Share(np.expm1(np.median(draws.estimates["sigma_R"]) ** 2 / 2)),
        )
        checks.append(Check("median_recruitment", "note", finding))
        lowest = draws.series["ssb"].values[:, :pairs].min(axis=1)
        at_edge = float(np.mean(draws.state["crowding"] * lowest > 0.99))
        if self.settings.recruitment == "hockey_stick" and at_edge > 0.5:
            finding = Text(
                "In {share} of the draws recruitment does not fall within the data, so the hockey stick bends at the "
                "lowest spawning biomass seen. Bmsy and Fmsy then mark the edge of the data, and are cautious.",
                "En el {share} de las muestras el reclutamiento no cae dentro de los datos, y el palo de hockey se "
                "quiebra en la menor biomasa reproductiva vista. Brms y Frms marcan entonces el borde de los datos, y "
                "son precautorios.",
                share=Share(at_edge),
            )
            checks.append(Check("curve_at_edge", "caution", finding))
        if lacking := float(np.mean(np.isnan(draws.estimates["SSB0"]))):
            finding = Text(
                "In {share} of the draws the stock cannot replace itself even unfished. They are projected, and count "
                "as zero in the interval of MSY; they are missing from its median and from unfished biomass.",
                "En el {share} de las muestras el stock no se repone ni sin pesca. Se proyectan, y cuentan como "
                "cero en el intervalo del RMS; faltan en su mediana y en la biomasa virgen.",
                share=Share(lacking),
            )
            checks.append(Check("no_replacement", "caution" if lacking > 0.1 else "note", finding))
        if self._pattern is not None:
            short = self._future_rates(draws, None)[2]
            finding = Text(
                "Present F and a multiplier of 1 stand for the stated extraction pattern, not for past fishing. In "
                "{share} of the draws some age cannot give that much, and is fished down to a survival of {lowest}.",
                "La F actual y el multiplicador 1 representan el patrón de extracción indicado, no la pesca pasada. "
                "En el {share} de las muestras alguna edad no da tanto, y se pesca hasta una supervivencia de "
                "{lowest}.",
                share=Share(short),
                lowest=_LOWEST_SURVIVAL,
            )
            checks.append(Check("extraction_pattern", "caution" if short > 0.1 else "note", finding))
        return checks

    def _curve_chart(self, point: Draws) -> Chart:
        spawners = np.linspace(0, 1.1, 150) * point.series["ssb"].values.max()
        curves = {str(self.settings.recruitment): self.schedule(point).curve.recruits(spawners)}
        return Chart(
            "stock_recruit", terms.STOCK_RECRUIT, [self.stock_recruit_panel(point, curves, spawners)], "reference"
        )


def _medians(draws: Draws) -> Draws:
    """Each quantity's own median, among the draws in which it exists."""

    def median(values: Array) -> Array:
        return np.median(values, axis=0, keepdims=True)

    existing = {name: values[np.isfinite(values)] for name, values in draws.estimates.items()}
    existing |= {name: existing[name][existing[name] > 0] for name in ("MSY", "Bmsy", "Fmsy")}
    return Draws(
        {name: median(values) if len(values) else np.full(1, np.nan) for name, values in existing.items()},
        {name: Series(each.first_year, median(each.values)) for name, each in draws.series.items()},
        {name: median(values) for name, values in draws.state.items()},
    )
