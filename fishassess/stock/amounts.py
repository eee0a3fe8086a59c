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
            cause = Text(
                "'{text}' is a mass, but the stock is counted in individuals",
                "'{text}' es un peso, pero el stock se cuenta en individuos",
                text=self.text,
            )
            raise bad_input(cause, Text("Give a number.", "Indique un número."))
        return self.value * KILOGRAMS[self.unit] / KILOGRAMS[units.catch]

    @property
    def label(self) -> Words:
        if self.reference is None:
            return Text("{value}{unit}", "{value}{unit}", value=self.value, unit=f" {self.unit}" if self.unit else "")
        if self.reference == "last":
            return Text("{value} × last year's", "{value} × la del último año", value=self.value)
        spanish = _SPANISH.get(self.reference, self.reference)
        return Text(f"{{value}} {self.reference}", f"{{value}} {spanish}", value=self.value)


def _parse(written: Any, references: dict[str, str], examples: list[str], is_mass: bool) -> Amount:
    if isinstance(written, Amount):
        return written
    text = written.text if isinstance(written, Written) else str(written).strip()
    parts = _AMOUNT.fullmatch(text) if len(text) < 60 else None
    digits, percent, word = parts.groups() if parts else (None, None, None)
    reference = references.get((word or "").lower())
    unit = unit_named(word) if word and is_mass else None
    like = Text(
        "Write it like {some} or {last}.", "Escríbalo como {some} o {last}.", some=examples[:-1], last=examples[-1]
    )
    if digits is None and reference:
        digits = "1"
    if digits is None or (word and not reference and unit not in KILOGRAMS) or (percent and not reference):
        raise bad_input(Text("'{text}' is not understood", "no se entiende '{text}'", text=text[:60]), like)
    if is_mass and not reference and type(written) is not float and numbers.is_ambiguous(digits):
        cause = Text(
            "'{text}' can be read with a decimal mark or a thousands mark",
            "'{text}' puede leerse con separador decimal o de miles",
            text=text,
        )
        fix = Text(
            "Leave out thousands marks, or add a zero to the decimals.",
            "Omita los separadores de miles, o agregue un cero a los decimales.",
        )
        raise bad_input(cause, fix)
    if re.search(r"\d{3},|,\d{4}", digits) and numbers.parse_number(digits, ".") is None:
        fix = Text(
            "Give one amount each time, with a decimal point.", "Indique una cantidad por vez, con punto decimal."
        )
        raise bad_input(Text("'{text}' looks like a list", "'{text}' parece una lista", text=text), fix)
    value = numbers.parse_number(digits.replace(",", ".") if numbers.is_ambiguous(digits) else digits, ".")
    value = numbers.parse_number(digits, ",") if value is None else value
    if value is None or not 0 <= value < math.inf:
        cause = Text(
            "'{text}' is not a number of zero or more", "'{text}' no es un número mayor o igual que cero", text=text
        )
        raise bad_input(cause, like)
    value /= 100 if percent else 1
    if reference and value > _LARGEST_MULTIPLE:
        slots = {"text": text, "value": f"{value:g}", "word": word, "reference": reference}
        cause = Text("'{text}' is {value} times {reference}", "'{text}' es {value} veces {reference}", **slots)
        fix = Text("For a percentage write {value}%{word}.", "Para un porcentaje escriba {value}%{word}.", **slots)
        raise bad_input(cause, fix)
    return Amount(text, value, reference, unit)


def parse_target(written: Any) -> Amount:
    target = _parse(written, _TARGET_REFERENCES, ["0.3B0", "30%B0", "0.5Bmsy", "400000t", "400kt"], is_mass=True)
    if target.value == 0:
        cause = Text("a target of zero can never be missed", "un objetivo de cero no puede incumplirse")
        raise bad_input(cause, Text("Give a biomass above zero.", "Indique una biomasa mayor que cero."))
    if target.reference is None and target.unit is None and target.value <= 1:
        cause = Text(
            "'{text}' does not say what it is a fraction of",
            "'{text}' no dice de qué es una fracción",
            text=target.text,
        )
        raise bad_input(cause, Text("Write {text}B0.", "Escriba {text}B0.", text=target.text))
    return target


def parse_catch(written: Any) -> Amount:
    return _parse(written, _CATCH_REFERENCES, ["23400", "23.4kt", "0.9MSY", "1.1last"], is_mass=True)


def parse_rate(written: Any) -> Amount:
    return _parse(written, _RATE_REFERENCES, ["0.2", "0.8Fmsy", "0.5last"], is_mass=False)


_AS_TEXT = PlainSerializer(lambda amount: amount.text)
_SCHEMA = WithJsonSchema({"type": ["number", "string"]})
Target = Annotated[Amount, PlainValidator(parse_target), _AS_TEXT, _SCHEMA]
CatchAmount = Annotated[Amount, PlainValidator(parse_catch), _AS_TEXT, _SCHEMA]
Rate = Annotated[Amount, PlainValidator(parse_rate), _AS_TEXT, _SCHEMA]
