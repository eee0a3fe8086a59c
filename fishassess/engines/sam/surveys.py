"""A stock's indices as fleets of the state-space model."""

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.engines.sam.catches import IncompleteCatches
from fishassess.engines.sam.structure import FleetData
from fishassess.numerics.distributions import log_sd_from_cv
from fishassess.stock.case import Case
from fishassess.stock.indices import Index


def indices_of(case: Case) -> dict[str, Index]:
    """Those that the model names, or else all, of either kind."""
    named = case.settings.indices
    return {name: index for name, index in case.stock.indices.items() if named is None or name in named}


class Surveys:
    """`fleets` are the indices that have something to fit, and `checks` tell of every value that is left out."""

    def __init__(self, case: Case, catches: IncompleteCatches) -> None:
        self._catches, self._years, self._ages = catches, catches.state_years, catches.ages
        self.checks: list[Check] = []
        read = (
            self._biomass(name, index) if index.at_age is None else self._at_age(name, index)
            for name, index in indices_of(case).items()
        )
        self.fleets = [fleet for fleet in read if np.isfinite(fleet.log_values).any()]
        if not self.fleets:
            cause = Text(
                "SAM needs an index with values in the model's years and ages",
                "SAM requiere un índice con valores en los años y edades del modelo",
            )
            raise case.error(cause, Text("Add one under `indices`.", "Agregue uno en `indices`."))

    def _unused(self, name: str, reason: Text) -> None:
        finding = Text(
            "Index {name} is not used {reason}.", "El índice {name} no se usa {reason}.", name=name, reason=reason
        )
        self.checks.append(Check("index_cells_unused", "note", finding))

    def _logs(self, name: str, index: Index, values: Array) -> Array:
        if other_years := set(index.table.years) - set(self._years.tolist()):
            reason = Text(
                "in {years}, outside the years of the model or of its biology",
                "en {years}, fuera de los años del modelo o de su biología",
                years=spans(other_years),
            )
            self._unused(name, reason)
        if (zero := values == 0).any():
            reason = Text(
                "in {count} cell(s) where it is zero or has no effort ({years})",
                "en {count} celda(s) donde es cero o no tiene esfuerzo ({years})",
                count=int(zero.sum()),
                years=spans(self._years[zero.any(axis=1)]),
            )
            self._unused(name, reason)
        return np.log(np.where(zero, np.nan, values))

    def _at_age(self, name: str, index: Index) -> FleetData:
        assert index.at_age is not None
        years, stated = self._years.tolist(), np.arange(index.at_age.ages[0], index.at_age.ages[-1] + 1)
        values = index.at_age.array(years, stated.tolist())
        if index.exclude:
            values[[[index.excludes(year, age) for age in stated.tolist()] for year in years]] = np.nan
        if index.effort:
            effort = index.effort.array(years)
            values = values / np.where(effort > 0, effort, np.inf)[:, None]
        oldest, has_plus = self._ages[-1], self._catches.life.plus_group
        kept = (self._ages[0] <= stated) & (stated <= oldest)
        is_merged = has_plus and stated[0] <= oldest < stated[-1]
        if is_merged:
            self._merge(name, values, stated)
        if (outside := ~kept & ~(is_merged & (stated > oldest)) & np.isfinite(values).any(axis=0)).any():
            reason = Text(
                "at age {ages}, outside the ages of the model",
                "a la edad {ages}, fuera de las edades del modelo",
                ages=spans(stated[outside]),
            )
            self._unused(name, reason)
        logs, time = self._logs(name, index, values[:, kept]), sum(index.fishing_period) / 2
        return FleetData(name, logs, stated[kept], time, index.plus_group)

    def _merge(self, name: str, values: Array, stated: Integers) -> None:
        """Sum the ages of the model's plus group into its column. Ages that the index never has add nothing."""
        old = values[:, (stated >= self._ages[-1]) & np.isfinite(values).any(axis=0)]
        if (partial := np.isnan(old).any(axis=1) & np.isfinite(old).any(axis=1)).any():
            reason = Text(
                "for the plus group in {years}, where some of its ages are blank",
                "para el grupo plus en {years}, donde alguna de sus edades está en blanco",
                years=spans(self._years[partial]),
            )
            self._unused(name, reason)
        values[:, self._ages[-1] - stated[0]] = old.sum(axis=1) if old.size else np.nan

    def _biomass(self, name: str, index: Index) -> FleetData:
        assert index.values is not None
        years = self._years.tolist()
        values = np.where([index.excludes(year) for year in years], np.nan, index.values.array(years))
        logs, cv, power = self._logs(name, index, values[:, None]), index.cv, index.power
        if power is not None and power.model_fields_set - {"fixed"}:
            cause = Text(
                "SAM takes no prior, start or bounds here", "SAM no admite aquí previa, valor inicial ni cotas"
            )
            fix = Text("Give a number, or `estimated`.", "Indique un número, o `estimated`.")
            raise bad_input(cause, fix, "indices", name, "power")
        estimates_sd = cv is None or bool(cv.years and index.scale_cv)
        known_log_sd = None if cv is None else np.log(log_sd_from_cv(cv.array(years)))
        if known_log_sd is not None and np.isfinite(logs).any():
            typical = known_log_sd[np.isfinite(logs[:, 0])].mean()
            known_log_sd = np.nan_to_num(known_log_sd, nan=typical) - estimates_sd * typical
        return FleetData(
            name,
            logs,
            None,
            None if index.measures == "spawning" else index.year_fraction,
            weights=self._weights(name, index),
            known_log_q=None if index.q is None else float(np.log(index.q)),
            known_power=1.0 if power is None or power.fixed is None else power.fixed,
            estimates_power=power is not None and power.fixed is None,
            known_log_sd=known_log_sd,
            estimates_sd=estimates_sd,
        )

    def _weights(self, name: str, index: Index) -> Array:
        if index.measures == "exploitable":
            cause = Text(
                "SAM fits an index of spawning or total biomass, not of exploitable biomass",
                "SAM ajusta un índice de biomasa reproductiva o total, no de biomasa explotable",
            )
            fix = Text(
                "State `measures: total` with its `ages`, or leave it out with the model's `indices`.",
                "Indique `measures: total` con sus `ages`, u omítalo con `indices` en el modelo.",
            )
            raise bad_input(cause, fix, "indices", name, "measures")
        if index.measures is None and index.ages is None:
            finding = Text(
                "Index {name} is taken to measure the biomass of all ages.",
                "Se supone que el índice {name} mide la biomasa de todas las edades.",
                name=name,
            )
            next_step = Text(
                "If it does not, state `measures` or `ages`.", "Si no es así, indique `measures` o `ages`."
            )
            self.checks.append(Check("index_taken_as_total", "note", finding, next_step))
        if index.measures == "spawning":
            weights = self._catches.state_life.fecundity
        else:
            weights = self._catches.biology.weight_at(index.year_fraction)[: len(self._years)]
        first, last = index.ages or (self._ages[0], self._ages[-1])
        weights = weights * ((first <= self._ages) & (self._ages <= last))
        if not (weights.sum(axis=1) > 0).all():
            cause = Text(
                "the index measures no fish of ages {ages}",
                "el índice no mide peces de las edades {ages}",
                ages=spans(self._ages),
            )
            raise bad_input(cause, Text("Check its `ages`.", "Revise sus `ages`."), "indices", name)
        return weights
