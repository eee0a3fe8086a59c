"""The units a stock is stated in. Biomass is always in the unit of the catch."""

from typing import Any, Literal

from fishassess.common.text import Text, Words
from fishassess.reading.spelling import plain
from fishassess.reading.unit_names import Dimension, Unit, is_unit, units_in_heading
from fishassess.stock.section import Section

KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "kt": 1e6}
_INDIVIDUALS = {"individuals": 1.0, "thousands": 1e3, "millions": 1e6}
_COUNT_WORDS = {
    "individuals": Text("individuals", "individuos"),
    "thousands": Text("thousands", "miles"),
    "millions": Text("millions", "millones"),
}


def unit_named(text: str) -> str | None:
    """The unit that `text` spells, if any."""
    if plain(text) in ("numbers", "numeros"):
        return "individuals"
    units = units_in_heading(text) if is_unit(text) else []
    return name_of(units[0]) if len(units) == 1 else None


def name_of(unit: Unit) -> str | None:
    """The name that a stock file has for a unit, if it has one. A bare multiplier counts animals."""
    sizes = {"mass": KILOGRAMS, "count": _INDIVIDUALS, None: _INDIVIDUALS}.get(unit.dimension, {})
    return next((name for name, size in sizes.items() if unit.size and unit.has_size(size)), None)


class Units(Section):
    """`catch` is the unit of catch and biomass, `weight` of one animal, and `numbers` of numbers at age."""

    catch: Literal["t", "kt", "kg", "g", "individuals"] = "t"
    weight: Literal["kg", "g", "t"] = "kg"
    numbers: Literal["individuals", "thousands", "millions"] = "thousands"

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        return {key: unit and (unit_named(str(unit)) or unit) for key, unit in written.items()}

    @property
    def biomass_label(self) -> Words:
        return _COUNT_WORDS.get(self.catch, self.catch)

    @property
    def numbers_label(self) -> Words:
        return _COUNT_WORDS[self.numbers]

    def size_of(self, kind: str) -> tuple[Dimension, float]:
        """The unit of `catch`, `weight` or `numbers`, in kg or in individuals."""
        name = getattr(self, kind)
        return ("mass", KILOGRAMS[name]) if name in KILOGRAMS else ("count", _INDIVIDUALS[name])

    @property
    def individuals(self) -> float:
        """Animals in one unit of numbers."""
        return _INDIVIDUALS[self.numbers]

    @property
    def biomass_factor(self) -> float:
        """Multiplies numbers × weight to give biomass in the unit of the catch, which must be a mass."""
        return self.individuals * KILOGRAMS[self.weight] / KILOGRAMS[self.catch]
