"""The diagnostics that users of Lowestoft VPA read, from the last iteration of one XSA."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.text import Text, Words
from fishassess.dynamics.vpa import mean_survival
from fishassess.engines.results import IndexFit
from fishassess.engines.xsa.calibration import power_series, regression, tapered_sum
from fishassess.engines.xsa.iteration import Outcome, Xsa

# A calibration slope outside this range turns small changes in an index into large ones in abundance.
_SENSIBLE_SLOPES = (0.2, 5.0)
_F_SHRINKAGE = Text("F shrinkage", "Contracción hacia F")
_P_SHRINKAGE = Text("P shrinkage", "Contracción hacia N")
_COMBINED = Text("Combined", "Combinado")


@dataclass(frozen=True)
class SurvivorEstimate:
    """Survivors to the end of the last year of the cohort then of this age. Errors are on the log scale."""

    age: int
    source: Words
    survivors: float
    internal_se: float
    external_se: float
    points: int
    weight: float


def _combined(values: Array, weights: Array, later_fishing: Array) -> tuple[float, float, float]:
    """The weighted mean of log estimates, with its internal and external standard errors."""
    total = weights.sum()
    mean = weights @ values / total
    scatter = weights @ (values - mean) ** 2 / (total * (len(values) - 1)) if len(values) > 1 else np.nan
    return float(np.exp(mean)), float(np.sqrt(weights @ np.exp(-later_fishing)) / total), float(np.sqrt(scatter))


class XsaDiagnostics:
    def __init__(self, xsa: Xsa, outcome: Outcome) -> None:
        self.xsa, self.tuning, self.outcome, self.last = xsa, xsa.tuning, outcome, outcome.last
        self.is_power = power_series(self.tuning) & (self.last.calibration.slope[0] != 1)
        with np.errstate(all="ignore"):
            # Lowestoft's log-catchability residual.
            self.residuals = (self.last.calibration.predicted - self.last.log_numbers)[0]
            self.regression = regression(self.tuning, self.last.log_index, self.last.log_numbers)
            self.mean_log_q = (
                tapered_sum(self.tuning, self.last.log_index - self.last.log_numbers)[0] / self.tuning.taper_sum
            )

    def _predicted(self, series: int | np.integer) -> Array:
        """The index in every year, by inverting its calibration; NaN for a cohort without fish."""
        tuning, line = self.tuning, self.last.calibration
        column, first = tuning.age_column[series], tuning.first_of_series[series]
        total = self.last.fishing[0, :, column] + self.xsa.mortality[:, column]
        numbers = self.last.numbers[0, :, column]
        log_index = (np.log(np.where(numbers > 0, numbers, np.nan)) - line.intercept[0, series]) / line.slope[0, series]
        with np.errstate(over="ignore"):
            return np.exp(log_index) * mean_survival(total, tuning.start[[first]], tuning.end[[first]])

    def index_fits(self) -> list[IndexFit]:
        """Each series that counts, on the scale of its index."""
        tuning, fits = self.tuning, []
        for series in np.flatnonzero(tuning.usable):
            own = tuning.counted & (tuning.series == series)
            residuals = self.residuals[own] / self.last.calibration.slope[0, series]
            observed, predicted = np.full(len(tuning.years), np.nan), self._predicted(series)
            observed[tuning.row[own]] = np.exp(tuning.log_index[own])
            sd = np.full(len(tuning.years), max(float(np.sqrt(np.mean(residuals**2))), 1e-12))
            name, age = self.tuning.name_of(series)
            fits.append(IndexFit(name, tuning.years, observed, predicted, sd, age))
        return fits

    def regressions(self) -> list[dict[str, Any]]:
        """Printed for every series, whether or not the power model is in use there."""
        fitted, tuning = self.regression, self.tuning
        return [
            dict(zip(("fleet", "age"), self.tuning.name_of(series), strict=True))
            | {
                "model": "unused" if not tuning.usable[series] else "power" if self.is_power[series] else "constant",
                "points": int(tuning.points[series]),
                "mean_log_q": float(self.mean_log_q[series]),
                **{
                    name: float(getattr(fitted, name)[0, series])
                    for name in ("slope", "t_value", "intercept", "r_square", "error")
                },
            }
            for series in range(len(tuning.fleet))
        ]

    def survivor_estimates(self) -> list[SurvivorEstimate]:
        last, tuning, found = self.last, self.tuning, []
        final = np.flatnonzero(self.xsa.terminal_row == len(tuning.years) - 1)
        for cohort in final[np.argsort(self.xsa.terminal_column[final])]:
            sources: list[tuple[Words, Array]] = []
            for fleet, name in enumerate(tuning.fleets):
                own = (self.xsa.cohort == cohort) & (tuning.fleet[tuning.series] == fleet)
                sources.append(
                    (
                        name,
                        np.array(
                            [last.by_index.values[0, own], last.by_index.weights[0, own], last.later_fishing[0, own]]
                        ),
                    )
                )
            for label, shrinkage in ((_F_SHRINKAGE, last.by_f_shrinkage), (_P_SHRINKAGE, last.by_p_shrinkage)):
                sources.append(
                    (label, np.array([[shrinkage.values[0, cohort]], [shrinkage.weights[0, cohort]], [0.0]]))
                )
            everything = np.concatenate([columns for _, columns in sources], axis=1)
            for source, columns in [*sources, (_COMBINED, everything)]:
                if (weighted := columns[:, columns[1] > 0]).size:
                    age, share = (
                        int(tuning.ages[self.xsa.terminal_column[cohort]]),
                        weighted[1].sum() / everything[1].sum(),
                    )
                    found.append(SurvivorEstimate(age, source, *_combined(*weighted), weighted.shape[1], float(share)))
        return found

    def values(self) -> dict[str, object]:
        tuning = self.tuning
        residuals: dict[str, dict[int, dict[int, float]]] = {}
        for series, row, residual in zip(tuning.series, tuning.row, self.residuals.tolist(), strict=True):
            fleet, age = self.tuning.name_of(series)
            residuals.setdefault(fleet, {}).setdefault(int(tuning.years[row]), {})[age] = residual
        return {
            "iterations": self.outcome.iterations,
            "converged": bool(self.outcome.converged[0]),
            "residuals": residuals,
            "regressions": self.regressions(),
            "survivors": [vars(estimate) for estimate in self.survivor_estimates()],
        }

    def _cells(self, cohorts: Flags) -> Words:
        """Where these cohorts end."""
        rows, columns = self.xsa.terminal_row[cohorts], self.xsa.terminal_column[cohorts]
        return Text(
            "age {ages} in {years}",
            "edad {ages} en {years}",
            ages=spans(set(self.tuning.ages[columns])),
            years=spans(set(self.tuning.years[rows])),
        )

    def breakdown(self) -> Text:
        """Why there is no answer, as far as can be told."""
        broken = ~np.isfinite(self.last.by_index.values[0] + self.last.by_index.weights[0])
        suspects = [
            Text("{name} at age {age}", "{name} a la edad {age}", name=name, age=age)
            for name, age in map(self.tuning.name_of, np.unique(self.tuning.series[broken])[:5])
        ]
        return Text(
            "XSA broke down at iteration {count}; look at {suspects}, and try without the power model or with a "
            "younger `plus_group`",
            "el XSA falló en la iteración {count}; revise {suspects}, y pruebe sin el modelo potencial o con un "
            "`plus_group` más joven",
            count=self.outcome.iterations,
            suspects=suspects or Text("the indices", "los índices"),
        )

    def checks(self) -> list[Check]:
        checks = []
        if not self.outcome.converged[0]:
            finding = Text(
                "XSA had not converged after {count} iterations.",
                "El XSA no convergió en {count} iteraciones.",
                count=self.outcome.iterations,
            )
            checks.append(
                Check(
                    "not_converged", "unreliable", finding, Text("Raise `max_iterations`.", "Aumente `max_iterations`.")
                )
            )
        if (lost := self.outcome.survivors[0] == 0).any():
            finding = Text(
                "Neither an index nor shrinkage tells the survivors of {cells}. They are set to zero, which "
                "distorts N and F along those cohorts.",
                "Ningún índice ni contracción informa los sobrevivientes de {cells}. Se toman como cero, lo que "
                "distorsiona N y F en esas cohortes.",
                cells=self._cells(lost),
            )
            next_step = Text(
                "Where old ages have no catch, use a younger `plus_group`; otherwise turn on `f_shrinkage`.",
                "Si las edades mayores no tienen captura, use un `plus_group` más joven; si no, active `f_shrinkage`.",
            )
            checks.append(Check("cohort_without_information", "unreliable", finding, next_step))
        slopes = self.last.calibration.slope[0]
        for series in np.flatnonzero(
            self.tuning.usable & ((slopes < _SENSIBLE_SLOPES[0]) | (slopes > _SENSIBLE_SLOPES[1]))
        ):
            name, age = self.tuning.name_of(series)
            finding = Text(
                "The power model of {name} at age {age} has a slope of {slope}.",
                "El modelo potencial de {name} a la edad {age} tiene una pendiente de {slope}.",
                name=name,
                age=age,
                slope=float(slopes[series]),
            )
            checks.append(
                Check(
                    "power_slope",
                    "caution",
                    finding,
                    Text("Exclude that age, or lower `power_max_age`.", "Excluya esa edad, o reduzca `power_max_age`."),
                )
            )
        return checks
