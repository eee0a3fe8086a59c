"""One model's view of its stock: the years, indices and biology that it uses."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.errors import InputError, KeyPath, bad_input, spans, suggest
from fishassess.common.text import Text, Words
from fishassess.stock.biology import Biology
from fishassess.stock.indices import Index
from fishassess.stock.models.base import ModelSettings
from fishassess.stock.risk import Risk
from fishassess.stock.schema import Stock
from fishassess.stock.tables import YearSeries


@dataclass(frozen=True)
class Case:
    stock: Stock
    name: str

    def __post_init__(self) -> None:
        if self.name not in self.stock.models:
            cause = Text("there is no model '{name}'", "no hay un modelo '{name}'", name=self.name)
            raise self.stock.origin.locate(bad_input(cause, suggest(self.name, self.stock.models), "models"))

    @property
    def settings(self) -> ModelSettings:
        return self.stock.models[self.name]

    def error(self, cause: Words, fix: Words, *path: str | int) -> InputError:
        """An error at a key of this model."""
        return bad_input(cause, fix, "models", self.name, *path)

    @cached_property
    def catches(self) -> dict[str, YearSeries | None]:
        """By fleet. A catch stated for the whole stock belongs to the first fleet."""
        by_fleet = {name: fleet.catch for name, fleet in self.stock.fleets.items()}
        return by_fleet | {next(iter(by_fleet), ""): self.stock.catch} if self.stock.catch else by_fleet

    @cached_property
    def years(self) -> Integers:
        """The years with catch that the model covers."""
        catch = next((catch for catch in self.catches.values() if catch is not None), None)
        if catch is None:
            cause = Text(
                "this engine needs catches, and the stock has none",
                "este motor necesita capturas, y el stock no las tiene",
            )
            raise self.error(cause, Text("Add `catch`.", "Agregue `catch`."))
        return self.narrowed(catch.years)

    def narrowed(self, available: list[int]) -> Integers:
        first, last = self.settings.years or (available[0], available[-1])
        if first < available[0] or last > available[-1]:
            cause = Text(
                "the model covers {first}-{last}, but the catches cover {years}",
                "el modelo abarca {first}-{last}, pero las capturas abarcan {years}",
                first=first,
                last=last,
                years=spans(available),
            )
            raise self.error(cause, Text("Narrow the years.", "Acote los años."), "years")
        return np.arange(first, last + 1)

    @cached_property
    def catch_by_fleet(self) -> Array:
        """Shape (years, fleets)."""
        none = np.zeros(len(self.years))
        return np.column_stack([catch.array(self.years) if catch else none for catch in self.catches.values()])

    @property
    def catch(self) -> Array:
        return self.catch_by_fleet.sum(axis=1)

    def indices(self, at_age: bool = False) -> dict[str, Index]:
        """The indices of one kind: those the model names, or else all."""
        usable = {name: index for name, index in self.stock.indices.items() if (index.at_age is not None) == at_age}
        for name in self.settings.indices or ():
            if name not in usable:
                cause = Text(
                    "this engine needs indices with `{kind}`; '{name}' has none",
                    "este motor necesita índices con `{kind}`; '{name}' no lo tiene",
                    kind="at_age" if at_age else "values",
                    name=name,
                )
                raise self.error(cause, Text("Remove it.", "Quítelo."), "indices")
        return usable if self.settings.indices is None else {name: usable[name] for name in self.settings.indices}

    @cached_property
    def biology(self) -> Biology:
        return (self.stock.biology or Biology()).overridden(self.settings.biology)

    def biology_path(self, key: str) -> KeyPath:
        """Where a key of the biology is stated: under the model, or for the whole stock."""
        overridden = self.settings.biology is not None and key in self.settings.biology.model_fields_set
        return ("models", self.name, "biology", key) if overridden else ("biology", key)

    @property
    def risk(self) -> Risk:
        return (self.stock.risk or Risk()).overridden(self.settings.risk)

    def with_settings(self, **changes: object) -> "Case":
        """The same case with other model settings, which are taken as valid."""
        models = self.stock.models | {self.name: self.settings.model_copy(update=changes)}
        return replace(self, stock=self.stock.model_copy(update={"models": models}))

    def with_indices(self, changed: dict[str, Index]) -> "Case":
        return replace(self, stock=self.stock.model_copy(update={"indices": self.stock.indices | changed}))
