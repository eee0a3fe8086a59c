"""XSA bound to a stock's data: from the iteration's numbers to status, uncertainty and projection."""

from copy import copy
from functools import partial

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import FitError
from fishassess.common.exhibits import Exhibit
from fishassess.common.sources import Source
from fishassess.common.text import Text
from fishassess.engines.age.at_age_exhibits import age_composition, means_by_age, totals_by_year
from fishassess.engines.age.catches import Catches
from fishassess.engines.age.curve_model import CurveFittingModel, curve_source
from fishassess.engines.age.model import RECRUITMENT_NAMES
from fishassess.engines.replicate_checks import replicate_checks
from fishassess.engines.results import Draws, Refits, Replicates, Series, Solution
from fishassess.engines.xsa.diagnostics import XsaDiagnostics
from fishassess.engines.xsa.exhibits import diagnostic_exhibits
from fishassess.engines.xsa.iteration import DataSets, Outcome, Xsa
from fishassess.engines.xsa.later_years import carried_survivors, lengthened_catches
from fishassess.engines.xsa.plus_group import plus_group_checks, with_plus_group
from fishassess.engines.xsa.replicates import centred, refitted_survivors
from fishassess.engines.xsa.sensitivity import Variant, sensitivity_checks, variants_of
from fishassess.engines.xsa.tuning import Tuning
from fishassess.stock.case import Case
from fishassess.stock.models.xsa import XsaSettings
from fishassess.stock.run import Run


class ExtendedSurvivors(CurveFittingModel):
    default_bootstrap = "residual"
    default_reference_years = 3

    def __init__(self, case: Case) -> None:
        assert isinstance(case.settings, XsaSettings)
        self.settings = settings = case.settings
        self.form = settings.recruitment
        super().__init__(case, Catches(case, settings), settings.fbar_ages)
        self.tuning = Tuning(case, settings, self.years, self.ages[:-1])
        self.xsa = Xsa(self.catches.numbers[:, :-1], self.life.mortality[:-1, :-1], self.tuning, settings)

    @property
    def method(self) -> Text:
        return Text(
            "Extended survivors analysis (XSA) of catch at ages {first} to {last}+, taken as exact. Reference "
            "points use a {curve} curve fitted to its results. Biomass in {year} is the survivors plus the "
            "geometric mean of past recruits.",
            "Análisis extendido de sobrevivientes (XSA) de la captura a las edades {first} a {last}+, tomada como "
            "exacta. Los puntos de referencia usan una curva ({curve}) ajustada a sus resultados. La biomasa de "
            "{year} suma los sobrevivientes y la media geométrica de los reclutas anteriores.",
            first=int(self.ages[0]),
            last=int(self.ages[-1]),
            curve=RECRUITMENT_NAMES[self.settings.recruitment],
            year=int(self.years[-1]) + 1,
        )

    def _whole(self, outcome: Outcome | tuple[Array, Array, Array], catch: Array | None = None) -> tuple[Array, Array]:
        """`outcome` begins with the true ages' numbers and F, and the survivors."""
        catch = self.catches.numbers[None] if catch is None else catch
        return with_plus_group(*outcome[:3], catch[:, :, -1], self.xsa.mortality[:, -1])

    def _rebuilt(self, survivors: Array) -> tuple[Array, Array]:
        """The numbers and F at every age that these survivors and the catches imply."""
        with np.errstate(all="ignore"):
            numbers, fishing, _ = self.xsa.cohort_analysis(survivors, self.xsa.catch[None])
        return self._whole((numbers, fishing, survivors))

    def _present_spawners(self, survivors: Array) -> Array:
        return self.spawners(*self._rebuilt(survivors))[:, -1]

    def refit_sets(self, catch: Array | None, log_index: Array, previous: Draws | None = None) -> Refits:
        """Point fits of many data sets, each as `solve` would make it.

        `catch` is (sets, years, ages) with the plus group, or None for the stock's own. `log_index` is
        (sets, observations), in the order of `tuning.log_index`. Fits of `previous`, shorter data make it faster.
        """
        true_catch = self.xsa.catch[None] if catch is None else catch[:, :, :-1]
        if previous is None:
            outcome = self.xsa.run(log_index, true_catch)
        else:
            outcome = self.xsa.settle(
                DataSets(log_index, true_catch), carried_survivors(previous, true_catch, self.xsa)
            )
        draws = self.described(*self._whole(outcome, catch), catch=catch)
        finite = np.isfinite(draws.state["numbers"].sum(axis=(1, 2)) + draws.state["slope"])
        return Refits(draws, outcome.converged, np.zeros(len(log_index), dtype=bool), ~finite)

    def reassess(
        self, catch: Array, indices: dict[str, Array], previous: Draws | None = None
    ) -> tuple["ExtendedSurvivors", Refits]:
        """The model as it would stand after some more years, and its fit to each set of their data.

        `catch` and each of `indices` (NaN where not observed) are (sets, new years, ages). The new years have the
        biology of the reference years, and the reference years move along with them.
        """
        later, rows = copy(self), self.reference_rows(None)[1]
        if catch.shape[1]:
            later.case, later.spare_rows = self.case.with_settings(reference_years=None), rows
            later.default_reference_years = rows.stop - rows.start
            later.catches = lengthened_catches(self.catches, catch, rows)
        later.life = later.catches.life
        later.tuning, observed = self.tuning.lengthened(self.settings, later.years, indices, len(catch))
        later.xsa = Xsa(later.catches.numbers[:, :-1], later.life.mortality[:-1, :-1], later.tuning, self.settings)
        past = np.broadcast_to(self.catches.numbers, (len(catch), *self.catches.numbers.shape))
        return later, later.refit_sets(np.concatenate([past, catch], axis=1), observed, previous)

    def _refit(self, log_observed: list[Array], generator: np.random.Generator) -> Refits:
        observed = np.tile(self.tuning.log_index, (len(log_observed[0]), 1))
        observed[:, self.tuning.counted] = np.concatenate(log_observed, axis=1)
        return self.refit_sets(None, observed)

    def _sample(
        self, method: str, estimate: Array, free: Variant, count: int, generator: np.random.Generator
    ) -> Replicates:
        """`estimate` is the fitted survivors, (1, cohorts)."""
        for_indices, for_curve = generator.spawn(2)
        survivors, converged = refitted_survivors(free, method, count, for_indices)
        finite = np.isfinite(self._present_spawners(survivors))
        if not finite.any():
            return Replicates(method, count, None, failed=count, checks=replicate_checks(count, 0, 0, count))
        survivors = centred(survivors[finite], estimate, free.outcome.survivors, self._present_spawners)
        draws = self.described(*self._rebuilt(survivors), for_curve)
        kept = np.flatnonzero(np.isfinite(draws.state["slope"]))
        troubles = 0, int((~converged[finite][kept]).sum()), count - len(kept)
        return Replicates(
            method, count, draws.take(kept) if len(kept) else None, *troubles, replicate_checks(count, *troubles)
        )

    def _sources(self) -> list[Source]:
        full = self.settings.uncertainty == "full"
        patterns = Text(
            "index errors shared among ages and years", "los errores de los índices compartidos entre edades y años"
        )
        shrinkage = Text("the bias of shrinkage", "el sesgo de la contracción")
        inputs = Text("error in the catches and in M", "el error en las capturas y en M")
        return [
            Source("index_error", Text("error in the indices", "el error de los índices")),
            Source("index_autocorrelation", patterns, full),
            Source("shrinkage", shrinkage, full),
            curve_source(full),
            Source("catch_and_mortality", inputs, held=False, needed=False),
        ]

    def _exhibits(self, diagnostics: XsaDiagnostics, point: Draws) -> list[Exhibit]:
        return [
            *diagnostic_exhibits(diagnostics, self.catches, point, self.labels),
            means_by_age(self, point),
            totals_by_year(self, point),
            age_composition(self),
            *self.curve_exhibits(point),
            self.biology_chart(point),
        ]

    def solve(self, run: Run) -> Solution:
        outcome = self.xsa.run(self.tuning.log_index[None])
        diagnostics = XsaDiagnostics(self.xsa, outcome)
        if not (np.isfinite(outcome.numbers).all() and np.isfinite(outcome.survivors).all()):
            raise FitError(diagnostics.breakdown())
        point = self.described(*self._whole(outcome))
        first_year, numbers = int(self.years[0]), point.state["numbers"].copy()
        numbers[:, -1, 0] = np.nan
        indices, sensitivity = (
            diagnostics.index_fits(),
            variants_of(self.case, self.xsa, outcome, self._present_spawners),
        )
        sample = partial(self._sample, run.bootstrap or self.default_bootstrap, outcome.survivors, sensitivity.basis)
        factors = dict(zip(self.years.tolist(), self.catches.factors, strict=True))
        return Solution(
            point=point,
            indices=indices,
            at_age={
                "numbers": Series(first_year, numbers, self.lag),
                "F": Series(first_year, point.state["pressure"], self.lag),
            },
            parameter_count=2 * len(indices) + len(self.ages) - 1,
            checks=[
                *diagnostics.checks(),
                *sensitivity_checks(sensitivity, self.labels["B_last"]),
                *plus_group_checks(point, self.life, int(self.years[-1])),
                *self.catches.checks(),
                *self.tuning.checks,
                *self.curve_checks(point),
                *self.reference_checks(point),
            ],
            exhibits=partial(self._exhibits, diagnostics, point),
            details={"xsa": diagnostics.values() | {"sum_of_products": factors, "sensitivity": sensitivity.values()}},
            refit=self._refit,
            sources=self._sources(),
            sample=sample if self.settings.uncertainty == "full" else None,
        )
