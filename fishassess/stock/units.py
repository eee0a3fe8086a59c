"""The units a stock is stated in. Biomass is always in the unit of the catch."""

from typing import Any, Literal

from fishassess.common.text import Text, Words
from fishassess.reading.headers import plain
from fishassess.stock.section import Section

KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "kt": 1e6}
_INDIVIDUALS = {"individuals": 1.0, "thousands": 1e3, "millions": 1e6}
_SPELLINGS = {
    "t": ("ton", "tons", "tn", "tonne", "tonnes", "toneladas"),
    "kt": ("thousand t", "1000 t", "thousand tonnes", "miles t", "miles de t", "miles de toneladas"),
    "kg": ("kilos", "kilograms", "kilogramos"),
    "g": ("grams", "gramos"),
    "individuals": ("individuos", "animals", "numbers"),
    "thousands": ("miles", "thousand"),
    "millions": ("millones", "million"),
}
_COUNT_WORDS = {
    "individuals": Text("individuals", "individuos"),
    "thousands": Text("thousands", "miles"),
    "millions": Text("millions", "millones"),
}


def unit_named(text: str) -> str | None:
    """The unit that `text` spells, if any."""
    return next((unit for unit, others in _SPELLINGS.items() if plain(text) in (unit, *others)), None)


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

    @property
    def individuals(self) -> float:
        """Animals in one unit of numbers."""
        return _INDIVIDUALS[self.numbers]

    @property
    def biomass_factor(self) -> float:
        """Multiplies numbers × weight to give biomass in the unit of the catch, which must be a mass."""
        return self.individuals * KILOGRAMS[self.weight] / KILOGRAMS[self.catch]
