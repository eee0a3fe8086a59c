"""From the settings to the model's parameters: which ages, fleets and years share each one."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from fishassess.common.arrays import Integers
from fishassess.common.errors import KeyPath, spans, suggest
from fishassess.common.text import Text
from fishassess.engines.sam.catches import IncompleteCatches
from fishassess.engines.sam.structure import NO_KEY, FleetData, FleetKeys, ParameterKind, Structure, Unknown
from fishassess.stock.case import Case
from fishassess.stock.models.age_groups import EACH, NONE, read_groups, read_range
from fishassess.stock.models.sam import FleetErrors, SamSettings, SurveySettings

# For each age, something that ages of one parameter have in common; None where there is no parameter.
Tags = list[Hashable]
# Stands for the one column of a biomass index.
_NO_AGE = -1


class Sharing:
    """Builds the `Structure`. A parameter that no observation would inform is not made."""

    def __init__(self, case: Case, settings: SamSettings, catches: IncompleteCatches) -> None:
        self._case, self._settings, self._catches = case, settings, catches
        self._found: dict[tuple[ParameterKind, Hashable], int] = {}
        self._unknowns: list[Unknown] = []
        for name in settings.surveys:
            if name not in case.stock.indices:
                cause = Text("there is no index '{name}'", "no existe el índice '{name}'", name=name)
                raise case.error(cause, suggest(name, case.stock.indices), "surveys", name)

    def _tags(self, written: Any, ages: list[int], usual: Tags, *path: str, optional: bool = True) -> Tags:
        """Ages that `written` does not name keep their `usual` tag."""
        own: KeyPath = path
        tags: Tags = [None if tag is None else (own, "usual", tag) for tag in usual]
        for number, group in enumerate([] if written is None else read_groups(written)):
            named = [at for at, age in enumerate(ages) if group.ages is None or age in group.ages]
            if group.ages is not None and not named:
                cause = Text(
                    "age {age} is not among those that this setting covers ({ages})",
                    "la edad {age} no está entre las que abarca esta opción ({ages})",
                    age=group.ages.start,
                    ages=spans(age for age in ages if age != _NO_AGE) or Text("none", "ninguna"),
                )
                raise self._case.error(cause, Text("Correct it.", "Corríjala."), *path)
            if group.name == NONE and not optional:
                cause = Text("every age needs a standard deviation", "cada edad requiere un desvío estándar")
                raise self._case.error(cause, Text("Remove `none`.", "Quite `none`."), *path)
            for at in named:
                by_word = {NONE: None, EACH: (own, "age", at), None: (own, "group", number)}
                tags[at] = by_word.get(group.name, group.name)
        return tags

    def _key(
        self, kind: ParameterKind, tag: Hashable, fleet: str = "", year: int | None = None, age: int = _NO_AGE
    ) -> int:
        key = self._found.setdefault((kind, tag), len(self._unknowns))
        if key == len(self._unknowns):
            self._unknowns.append(Unknown(kind, []))
        self._unknowns[key].serves.append((fleet, year, None if age == _NO_AGE else age))
        return key

    def _keys(
        self,
        kind: ParameterKind,
        tags: Tags,
        ages: list[int],
        used: ArrayLike,
        fleet: str = "",
        year: int | None = None,
    ) -> Integers:
        return np.array(
            [
                NO_KEY if tag is None or not is_used else self._key(kind, tag, fleet, year, age)
                for tag, age, is_used in zip(tags, ages, np.asarray(used), strict=True)
            ],
            dtype=int,
        )

    def _f_states(self, ages: list[int]) -> Integers:
        """States run by age, or as they are listed if the list names every age."""
        settings, caught = self._settings, np.asarray((self._catches.numbers > 0).any(axis=0))
        fished = [age for age, is_caught in zip(ages, caught, strict=True) if is_caught]
        if not fished:
            cause = Text("there is no catch at age in these years", "no hay captura por edad en estos años")
            raise self._case.error(cause, Text("Widen them.", "Amplíelos."), "years")
        plateau = fished[-2:][0] if settings.f_plateau_age is None else settings.f_plateau_age
        usual: Tags = [min(age, plateau) if age in fished or age > plateau else None for age in ages]
        tags = self._tags(settings.f_states, ages, usual, "f_states")
        groups = [] if settings.f_states is None else read_groups(settings.f_states)
        listed = [at for group in groups for at, age in enumerate(ages) if group.ages and age in group.ages]
        order = listed if len(listed) == len(ages) else range(len(ages))
        states = list(dict.fromkeys(tags[at] for at in order if tags[at] is not None))
        f_state = np.array([NO_KEY if tag is None else states.index(tag) for tag in tags])
        if not states or (empty := ~np.isin(f_state, [NO_KEY, *f_state[caught]])).any():
            cause = Text(
                "no catch informs the F of age {ages}",
                "ninguna captura informa la F de la edad {ages}",
                ages=spans(np.array(ages)[empty] if states else ages),
            )
            fix = Text("Join it to an age that is caught.", "Únala a una edad que tenga captura.")
            raise self._case.error(cause, fix, "f_plateau_age" if settings.f_states is None else "f_states")
        return f_state

    def _errors(self, fleet: FleetData, settings: FleetErrors, ages: list[int], *path: str) -> tuple[Integers, ...]:
        """Keys of the s.d. of each column, and of the distance from each to the next."""
        seen = np.isfinite(fleet.log_values)
        sd = self._tags(settings.sd, ages, [0] * len(ages), *path, "sd", optional=False)
        used = seen.any(axis=0) & fleet.estimates_sd
        usual: Tags = [None if settings.correlation is None else 0] * len(ages)
        gaps = self._tags(settings.correlation, ages, usual, *path, "correlation")[:-1]
        bridged = (np.cumsum(seen, axis=1) > 0)[:, :-1] & (np.cumsum(seen[:, ::-1], axis=1) > 0)[:, -2::-1]
        return (
            self._keys("sd", sd, ages, used, fleet.name),
            self._keys("distance", gaps, ages[:-1], bridged.any(axis=0), fleet.name),
        )

    def _catch_keys(self, catch: FleetData, ages: list[int]) -> FleetKeys:
        level, years = np.full(catch.log_values.shape, NO_KEY), self._catches.state_years.tolist()
        scaled: set[int] = set()
        for span, written in self._settings.catch.scaling.items():
            path = ("catch", "scaling", span)
            if twice := scaled.intersection(read_range(span)):
                cause = Text("{year} is scaled twice", "{year} se escala dos veces", year=min(twice))
                raise self._case.error(cause, Text("Name each year once.", "Indique cada año una sola vez."), *path)
            scaled.update(read_range(span))
            tags = self._tags(written or "all", ages, [None] * len(ages), *path)
            for row, year in ((row, year) for row, year in enumerate(years) if year in read_range(span)):
                own: Tags = [(year, tag) if isinstance(tag, tuple) else tag for tag in tags]
                level[row] = self._keys("scaling", own, ages, np.isfinite(catch.log_values[row]), year=year)
        return FleetKeys(level, np.full(len(ages), NO_KEY), *self._errors(catch, self._settings.catch, ages, "catch"))

    def _survey_keys(self, fleet: FleetData) -> FleetKeys:
        settings, path = self._settings.surveys.get(fleet.name) or SurveySettings(), ("surveys", fleet.name)
        ages, used = [_NO_AGE] if fleet.ages is None else fleet.ages.tolist(), np.isfinite(fleet.log_values).any(axis=0)
        stated = (age for age in (settings.q_plateau_age, self._settings.q_plateau_age) if age is not None)
        plateau = next(stated, ages[-2:][0])
        usual: Tags = [min(age, plateau) for age in ages]
        q = self._tags(settings.q, ages, usual, *path, "q")
        most = _NO_AGE if self._settings.power_max_age is None else self._settings.power_max_age
        # Ages of one q must share its exponent too, or the fit would depend on the unit of the numbers.
        young = {tag for age, tag in zip(ages, q, strict=True) if 0 <= age <= most or fleet.estimates_power}
        usual = [(tag,) if tag in young else None for tag in q]
        power = self._tags(settings.power, ages, usual, *path, "power")
        level = self._keys("q", q, ages, used & (fleet.known_log_q is None), fleet.name)
        return FleetKeys(
            np.broadcast_to(level, fleet.log_values.shape),
            self._keys("power", power, ages, used, fleet.name),
            *self._errors(fleet, settings, ages, *path),
        )

    def structure(self, surveys: list[FleetData]) -> Structure:
        settings, catches, ages = self._settings, self._catches, self._catches.ages.tolist()
        f_state = self._f_states(ages)
        numbers = np.full((len(catches.state_years), len(ages)), np.nan)
        numbers[: len(catches.years)] = np.where((catches.numbers > 0) & (f_state != NO_KEY), catches.numbers, np.nan)
        fleets = [FleetData("", np.log(numbers), catches.ages), *surveys]
        keys = [self._catch_keys(fleets[0], ages), *map(self._survey_keys, surveys)]

        tags = self._tags(settings.f_sd, ages, [0] * len(ages), "f_sd", optional=False)
        first_ages = [f_state.tolist().index(state) for state in range(f_state.max() + 1)]
        of_states: Tags = [tags[first_ages[state]] for state in f_state]
        f_sd = self._keys("f_sd", of_states, ages, f_state != NO_KEY)[first_ages]
        tags = self._tags(settings.n_sd, ages, [age == ages[0] for age in ages], "n_sd", optional=False)
        n_sd = self._keys("n_sd", tags, ages, np.ones(len(ages), dtype=bool))
        correlation = settings.f_correlation if len(f_sd) > 1 else "none"
        if correlation != "none":
            self._key("f_correlation", 0)
        curve = settings.recruitment if settings.recruitment_process == "curve" else None
        if curve:
            self._key("alpha", 0)
            self._key("beta", 0)
        years, life = catches.state_years, catches.state_life
        return _by_kind(
            Structure(years, catches.ages, life, fleets, keys, f_state, f_sd, n_sd, correlation, curve, self._unknowns)
        )


def _by_kind(structure: Structure) -> Structure:
    """The same structure with its parameters in the order of their kinds."""
    order = np.argsort([get_args(ParameterKind).index(unknown.kind) for unknown in structure.unknowns], kind="stable")
    moved = np.append(np.argsort(order), NO_KEY)
    return replace(
        structure,
        keys=[FleetKeys(*(moved[each] for each in keys)) for keys in structure.keys],
        f_sd=moved[structure.f_sd],
        n_sd=moved[structure.n_sd],
        unknowns=[structure.unknowns[key] for key in order],
    )
