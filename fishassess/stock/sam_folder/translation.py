"""From the matrices of keys in `model.cfg` to settings by survey name and age. Defaults are left unsaid."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from fishassess.common.errors import spans
from fishassess.common.text import Text
from fishassess.stock.models.age_groups import ALL, NONE, written_groups, written_range
from fishassess.stock.sam_folder.configuration import Configuration, Keys

_CORRELATIONS = ("none", "equal", "by_distance")
_CURVES = {1: "ricker", 2: "beverton_holt"}
Labels = list[int | str]


class StatedFleet(NamedTuple):
    """The catch comes first. A biomass index has no `ages`."""

    name: str
    ages: list[int] | None


def labelled(rows: Mapping[Any, Keys], stem: str) -> dict[Any, Labels]:
    """A key that serves more than one run of ages gets a name, by which they share it."""
    runs = [key for keys in rows.values() for key, _ in groupby(keys)]
    shared = [key for key in dict.fromkeys(runs) if key is not None and runs.count(key) > 1]
    names: dict[Hashable, str] = {None: NONE} | {key: f"{stem}_{at}" for at, key in enumerate(shared, 1)}
    return {row: [names.get(key, key or 0) for key in keys] for row, keys in rows.items()}


def plateau_of(ages: Sequence[int], labels: Labels) -> int | None:
    """The age from which all share a parameter, if each younger age has its own."""
    own = len(set(labels))
    is_plateau = all(isinstance(label, int) for label in labels) and len(set(labels[own - 1 :])) == 1
    return ages[own - 1] if is_plateau else None


class Translation:
    """`caught` are the ages that have any catch."""

    def __init__(self, stated: Configuration, ages: list[int], fleets: list[StatedFleet], caught: list[int]) -> None:
        self._stated, self._ages, self._fleets, self._caught = stated, ages, fleets, caught
        self._settings: dict[str, Any] = {}
        self._by_fleet: list[dict[str, Any]] = [{} for _ in fleets]

    def settings(self) -> dict[str, Any]:
        self._fishing()
        self._population()
        self._catchability()
        self._errors()
        self._scaling()
        surveys = {fleet.name: own for fleet, own in zip(self._fleets[1:], self._by_fleet[1:], strict=True) if own}
        blocks = {"catch": self._by_fleet[0], "surveys": surveys}
        return self._settings | {name: block for name, block in blocks.items() if block}

    def _ages_of(self, fleet: int) -> list[int]:
        """A biomass index reads the first column."""
        return self._fleets[fleet].ages or self._ages[:1]

    def _by_fleets(self, name: str, fleets: Sequence[int], gaps: bool = False) -> dict[int, Keys]:
        """The entries of each fleet's own ages."""
        matrix = self._stated.matrix(name, len(self._fleets), len(self._ages) - gaps)
        return {
            fleet: [matrix[fleet][age - self._ages[0]] for age in self._ages_of(fleet)[: -1 if gaps else None]]
            for fleet in fleets
            if matrix
        }

    def _require(self, name: str, ages: Sequence[int], keys: Keys, needed: Sequence[int], fleet: int = 0) -> Keys:
        """Keys with none lacking: an age that needs none takes its neighbour's."""
        if lacking := [age for age, key in zip(ages, keys, strict=True) if key is None and age in needed]:
            cause = Text(
                "row {row} needs a key at age {ages}",
                "la fila {row} requiere una clave en la edad {ages}",
                row=fleet + 1,
                ages=spans(lacking),
            )
            raise self._stated.error(name, cause)
        known = [(age, key) for age, key in zip(ages, keys, strict=True) if age in needed] or [(0, 0)]
        return [min(known, key=lambda pair: abs(pair[0] - age))[1] for age in ages]

    def _fishing(self) -> None:
        stated, ages, shape = self._stated, self._ages, (len(self._fleets), len(self._ages))
        plateau = self._caught[-2:][0]
        states: Keys = [min(age, plateau) if age in self._caught or age > plateau else None for age in ages]
        if matrix := stated.matrix("keyLogFsta", *shape):
            if any(key is not None for row in matrix[1:] for key in row):
                cause = Text(
                    "F states in more than one row are not supported", "no se admiten estados de F en más de una fila"
                )
                raise stated.error("keyLogFsta", cause, Text("Sum the catches.", "Sume las capturas."))
            states = matrix[0]
            self._f_states(states)
        self._fished = [age for age, state in zip(ages, states, strict=True) if state is not None]
        if matrix := stated.matrix("keyVarF", *shape):
            first_ages = [age for at, age in enumerate(ages) if age in self._fished and states.index(states[at]) == at]
            keys = self._require("keyVarF", ages, matrix[0], first_ages)
            keys = [
                key if state is None else keys[states.index(state)] for key, state in zip(keys, states, strict=True)
            ]
            if len(set(keys)) > 1:
                self._settings["f_sd"] = written_groups(ages, labelled({0: keys}, "sd")[0])
        if (flag := stated.number("corFlag", 2)) != 2:
            self._settings["f_correlation"] = _CORRELATIONS[flag]

    def _f_states(self, states: Keys) -> None:
        ages, labels = self._ages, labelled({0: states}, "state")[0]
        order = list(dict.fromkeys(state for state in states if state is not None))
        if order != sorted(order):
            # Their order sets the distances between them, so the list follows it.
            by_state = sorted(zip(states, ages, strict=True), key=lambda pair: pair[0] or 0)
            self._settings["f_states"] = [{NONE if key is None else f"state_{key}": age} for key, age in by_state]
        elif (plateau := plateau_of(ages, labels)) is not None and set(ages) == set(self._caught):
            self._settings["f_plateau_age"] = plateau
        else:
            self._settings["f_states"] = written_groups(ages, labels)

    def _population(self) -> None:
        if keys := self._stated.keys("keyVarLogN", len(self._ages)):
            labels = labelled({0: self._require("keyVarLogN", self._ages, keys, self._ages)}, "sd")[0]
            if plateau_of(self._ages, labels) != self._ages[1]:
                self._settings["n_sd"] = written_groups(self._ages, labels)
        if code := self._stated.number("stockRecruitmentModelCode", 0):
            self._settings |= {"recruitment": _CURVES[code], "recruitment_process": "curve"}

    def _catchability(self) -> None:
        surveys = range(1, len(self._fleets))
        for fleet, labels in labelled(self._by_fleets("keyLogFpar", surveys), "q").items():
            ages = self._ages_of(fleet)
            plateau = plateau_of(ages, labels)
            if plateau is None or plateau == ages[-1] != ages[0]:
                self._by_fleet[fleet]["q"] = written_groups(ages, labels)
            elif plateau != ages[-2:][0]:
                self._by_fleet[fleet]["q_plateau_age"] = plateau
        # An index of total biomass has no exponent.
        treatments = self._stated.keys("keyBiomassTreat", len(self._fleets)) or [None] * len(self._fleets)
        powered = [fleet for fleet in surveys if self._fleets[fleet].ages or treatments[fleet] != 5]
        for fleet, labels in labelled(self._by_fleets("keyQpow", powered), "power").items():
            if set(labels) != {NONE}:
                self._by_fleet[fleet]["power"] = written_groups(self._ages_of(fleet), labels)

    def _errors(self) -> None:
        fleets = range(len(self._fleets))
        rows = self._by_fleets("keyVarObs", fleets)
        for fleet, keys in rows.items():
            ages = self._ages_of(fleet)
            needed = ages if fleet else [age for age in self._fished if age in self._caught]
            rows[fleet] = self._require("keyVarObs", ages, keys, needed, fleet)
        for fleet, labels in labelled(rows, "sd").items():
            if (written := written_groups(self._ages_of(fleet), labels)) != ALL:
                self._by_fleet[fleet]["sd"] = written
        self._stated.require_count("obsCorStruct", len(fleets))
        kinds = self._stated.words("obsCorStruct")
        correlated = [fleet for fleet, kind in enumerate(kinds) if kind == "AR" and len(self._ages_of(fleet)) > 1]
        rows = self._by_fleets("keyCorObs", correlated, gaps=True)
        for fleet in correlated:
            ages = self._ages_of(fleet)[:-1]
            needed = ages if fleet else [age for age in ages if self._fished[0] <= age < self._fished[-1]]
            rows[fleet] = self._require("keyCorObs", ages, rows.get(fleet, [None] * len(ages)), needed, fleet)
        for fleet, labels in labelled(rows, "correlation").items():
            self._by_fleet[fleet]["correlation"] = written_groups(self._ages_of(fleet)[:-1], labels)

    def _scaling(self) -> None:
        if not (count := self._stated.number("noScaledYears", 0)):
            return
        years = self._stated.keys("keyScaledYears", count) or [None]
        matrix = self._stated.matrix("keyParScaledYA", count, len(self._ages))
        if matrix is None or None in years or len(set(years)) < count:
            cause = Text(
                "each scaled year needs its own entry in keyScaledYears and a row in keyParScaledYA",
                "cada año escalado requiere su propia entrada en keyScaledYears y una fila en keyParScaledYA",
            )
            raise self._stated.error("noScaledYears", cause)
        runs: list[list[Any]] = []
        for year, labels in sorted(labelled(dict(zip(years, matrix, strict=True)), "factor").items()):
            written = written_groups(self._ages, labels)
            if runs and runs[-1][1:] == [year - 1, written]:
                runs[-1][1] = year
            else:
                runs.append([year, year, written])
        self._by_fleet[0]["scaling"] = {written_range(first, last): written for first, last, written in runs}
