"""Amounts written as text: targets (0.3B0, 400kt), catches (23400, 0.9MSY) and fishing rates (0.8Fmsy)."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from fishassess.common.errors import bad_input
from fishassess.common.text import Text, Words
from fishassess.reading import numbers
from fishassess.reading.yaml_document import Written
from fishassess.stock.units import KILOGRAMS, Units, unit_named

_AMOUNT = re.compile(r"([-+]?[\d.,][\d., ]*(?:[eE][-+]?\d+)?)? *(%)? *[*x×]? *([A-Za-z]\w*)?")
_TARGET_REFERENCES = {"b0": "B0", "k": "B0", "ssb0": "B0", "brv": "B0", "bmsy": "Bmsy", "brms": "Bmsy"}
_CATCH_REFERENCES = {"msy": "MSY", "rms": "MSY", "last": "last"}
_RATE_REFERENCES = {"fmsy": "Fmsy", "frms": "Fmsy", "last": "last"}
_SPANISH = {"Bmsy": "Brms", "Fmsy": "Frms", "MSY": "RMS"}
# A larger multiple of a reference point is a percentage that lost its sign.
_LARGEST_MULTIPLE = 5


@dataclass(frozen=True)
class Amount:
    """`value` times a reference point, or in a unit of mass, or (with neither) in the stock's own unit."""

    text: str
    value: float
    reference: str | None = None
    unit: str | None = None

    def absolute(self, units: Units) -> float:
        """The amount in the stock's unit; for amounts without a reference."""
        if self.unit is None:
            return self.value
        if units.catch not in KILOGRAMS:
            raise bad_input(f"'{self.text}' is a mass, but the stock is counted in individuals", "Give a number.")
        return self.value * KILOGRAMS[self.unit] / KILOGRAMS[units.catch]

    @property
    def label(self) -> Words:
        if self.reference is None:
            return Text("{value}{unit}", "{value}{unit}", value=self.value, unit=f" {self.unit}" if self.unit else "")
        if self.reference == "last":
            return Text("{value} × last year's", "{value} × la del último año", value=self.value)
        spanish = _SPANISH.get(self.reference, self.reference)
        return Text(f"{{value}} {self.reference}", f"{{value}} {spanish}", value=self.value)


def _parse(written: Any, references: dict[str, str], examples: str, is_mass: bool) -> Amount:
    if isinstance(written, Amount):
        return written
    text = written.text if isinstance(written, Written) else str(written).strip()
    parts = _AMOUNT.fullmatch(text) if len(text) < 60 else None
    digits, percent, word = parts.groups() if parts else (None, None, None)
    reference = references.get((word or "").lower())
    unit = unit_named(word) if word and is_mass else None
    if digits is None and reference:
        digits = "1"
    if digits is None or (word and not reference and unit not in KILOGRAMS) or (percent and not reference):
        raise bad_input(f"'{text[:60]}' is not understood", f"Write it like {examples}.")
    if is_mass and not reference and type(written) is not float and numbers.is_ambiguous(digits):
        cause = f"'{text}' can be read with a decimal mark or a thousands mark"
        raise bad_input(cause, "Leave out thousands marks, or add a zero to the decimals.")
    if re.search(r"\d{3},|,\d{4}", digits) and numbers.parse_number(digits, ".") is None:
        raise bad_input(f"'{text}' looks like a list", "Give one amount each time, with a decimal point.")
    value = numbers.parse_number(digits.replace(",", ".") if numbers.is_ambiguous(digits) else digits, ".")
    value = numbers.parse_number(digits, ",") if value is None else value
    if value is None or not 0 <= value < math.inf:
        raise bad_input(f"'{text}' is not a number of zero or more", f"Write it like {examples}.")
    value /= 100 if percent else 1
    if reference and value > _LARGEST_MULTIPLE:
        raise bad_input(f"'{text}' is {value:g} times {reference}", f"For a percentage write {value:g}%{word}.")
    return Amount(text, value, reference, unit)


def parse_target(written: Any) -> Amount:
    target = _parse(written, _TARGET_REFERENCES, "0.3B0, 30%B0, 0.5Bmsy, 400000t or 400kt", is_mass=True)
    if target.value == 0:
        raise bad_input("a target of zero can never be missed", "Give a biomass above zero.")
    if target.reference is None and target.unit is None and target.value <= 1:
        raise bad_input(f"'{target.text}' does not say what it is a fraction of", f"Write {target.text}B0.")
    return target


def parse_catch(written: Any) -> Amount:
    return _parse(written, _CATCH_REFERENCES, "23400, 23.4kt, 0.9MSY or 1.1last", is_mass=True)


def parse_rate(written: Any) -> Amount:
    return _parse(written, _RATE_REFERENCES, "0.2, 0.8Fmsy or 0.5last", is_mass=False)


_AS_TEXT = PlainSerializer(lambda amount: amount.text)
_SCHEMA = WithJsonSchema({"type": ["number", "string"]})
Target = Annotated[Amount, PlainValidator(parse_target), _AS_TEXT, _SCHEMA]
CatchAmount = Annotated[Amount, PlainValidator(parse_catch), _AS_TEXT, _SCHEMA]
Rate = Annotated[Amount, PlainValidator(parse_rate), _AS_TEXT, _SCHEMA]
