"""Units as people spell them in headings and titles: (kgs), Captura_Tn, (Tn x 1000), ('000 t), en millones."""

import itertools
import math
import re
from dataclasses import dataclass
from typing import Literal

from fishassess.reading.spelling import plain

Dimension = Literal["mass", "count", "length", "time", "percent"]

# Sizes are in kg, individuals, cm and years. 'Number' says what is measured but not on what scale, and has size 0.
_SPELLINGS: dict[tuple[Dimension, float], str] = {
    ("mass", 1e-3): "g gr grs gs gm gram grams gramo gramos grammes",
    ("mass", 1.0): "kg kgs kgr kgrs kgm kgms klg klgs kilogr kilo kilos kilogram kilograms kilogramo kilogramos "
    "kilogrammes quilo quilos quilogramos quilogramas",
    ("mass", 1e3): "t tn tns tm mt ton tons tonne tonnes tonelada toneladas tonel",
    ("mass", 1e6): "kt ktn kton ktons kiloton kilotons kilotones kilotonnes kilotoneladas gg mkg",
    ("mass", 0.45359237): "lb lbs pound pounds libra libras",
    ("mass", 907.18474): "shortton",
    ("mass", 1016.0469088): "longton",
    ("mass", 100.0): "qq quintal quintales",
    # A box has no set weight, so it is the unit of no stock.
    ("mass", math.nan): "cajon cajones cajas boxes bolsas",
    ("count", 1.0): "ind indiv individual individuals individuo individuos ejemplares animals animales piezas",
    ("count", 0.0): "n nro num number numbers numero numeros",
    ("length", 0.1): "mm milimetros millimetres millimeters",
    ("length", 1.0): "cm cms centimetros centimetres centimeters",
    ("length", 100.0): "m metros metres meters",
    ("time", 1.0): "yr yrs year years ano anos anio anios",
    ("time", 1 / 12): "mo mos mth mths month months mes meses",
    ("time", 7 / 365.25): "wk week weeks semana semanas",
    ("time", 1 / 365.25): "d day days dia dias",
    ("percent", 0.01): "% percent pct porcentaje",
}
_BASES = {word: base for base, words in _SPELLINGS.items() for word in words.split()}
_POWER_WORDS = {
    2: "hundreds cientos",
    3: "thousand thousands thou thsd mil miles millar millares milhares",
    6: "million millions millon millones milhoes mill mln mio",
    9: "billion billions",
}
_POWERS = {word: power for power, words in _POWER_WORDS.items() for word in words.split()}
_POWERS |= {f"^{power}": power for power in range(1, 10)}
_FILLERS = {"de", "of", "en", "in", "x", "metric", "metricas", "peso", "vivo", "live", "weight", "entero"}
# A unit per year or per animal is still that unit; per anything else it is a rate.
_RATE = re.compile(r"\b([a-z]+) ?(?:/|per |por ) ?(?!ano|y(?:ea)?r|ind|ejemplar|fish|pez|edad|age|flota|fleet)\S.*")
_SUPERSCRIPTS = str.maketrans({raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")})
# The G of 'G. blacodes' is no gram.
_GENUS = re.compile(r"\b[GMDN]\. ?(?=[a-z]{4})")
_TEN_TO_THE = re.compile(r"(?<![\d.,])(?:10 ?(?:\^|\*\*|e) ?-?|1e\+?0?)(\d)(?!\d)")
# 10³ t once it has lost its formatting, and k t or M t for thousands or millions.
_LOST_POWER = re.compile(r"(?<=[(\[x]) ?10[ -]?([36])(?![\d.,])")
_PREFIX = re.compile(r"\b([km]) (?=t|kg)(?=[a-z]{1,9}[)\]])")
_THOUSANDS = re.compile(r"(?<![\d.,])(?:1[.,' ]?)?(000(?:[.,' ]?000)?)(?:'?s\b)?(?![\d])")


@dataclass(frozen=True)
class Unit:
    """A `size` of None is unstated. Without a dimension it is a bare multiplier, like 'millones'."""

    dimension: Dimension | None
    size: float | None

    def has_size(self, size: float) -> bool:
        return self.size is None or math.isclose(self.size, size)


def _normal(text: str) -> str:
    """Plain text in which each power of ten is ^3, ^6 and so on."""
    text = plain(_GENUS.sub("", text).translate(_SUPERSCRIPTS).replace("º", "°"))
    text = text.replace("t.m", "tm").replace("×", " x ").replace("’", "'")
    text = re.sub(r"\b(short|long) tons?\b", r"\1ton", text)
    # The industrial fleet, and no individuals.
    text = re.sub(r"(flota|pesca|fleet)[ _.]ind\b", r"\1", text)
    text = re.sub(r"(?<!10)\^\d", " ", text)
    text = _TEN_TO_THE.sub(r" ^\1 ", text)
    text = _LOST_POWER.sub(r" ^\1 ", text)
    text = _PREFIX.sub(lambda found: " ^3 " if found[1] == "k" else " ^6 ", text)
    text = re.sub(r"(?<=[a-z]{4})(kgs?)\b", r" \1", text)
    text = re.sub(r"(edad|age)(?=(?:meses|months|dias|days|semanas|weeks)\b)", r"\1 ", text)
    text = _THOUSANDS.sub(lambda found: f" ^{found[1].count('0')} ", text)
    return re.sub(r"x ?100(?!\d)", " ^2 ", text)


def _words(text: str) -> list[str]:
    without_rates = _RATE.sub(lambda found: " rate " if found[1] in _BASES else found[0], text)
    words = re.findall(r"\^\d|[a-z]+|%|\d+", without_rates)
    # The x of 'tx1000'.
    return [word[:-1] if word.endswith("x") and word[:-1] in _BASES else word for word in words]


def _is_unit_word(word: str) -> bool:
    return word in _BASES or word in _POWERS or word in _FILLERS


def _units_of(words: list[str]) -> list[Unit]:
    # 'Miles (x 1000)' says one thing twice.
    factor = 10.0 ** sum({_POWERS[word] for word in words if word in _POWERS})
    bases = list(dict.fromkeys(_BASES[word] for word in words if word in _BASES))
    scaled = [base for base in bases if base[0] in ("mass", "count")]
    units = [
        Unit(
            dimension, ((size or 1.0) * factor if (dimension, size) in scaled else size) if size or factor > 1 else None
        )
        for dimension, size in bases
    ]
    return units if scaled or factor == 1 else [*units, Unit(None, factor)]


def is_unit(text: str) -> bool:
    """Whether a text is a unit and nothing else."""
    words = _words(_normal(text))
    return all(map(_is_unit_word, words)) and bool(_units_of(words))


def units_in_heading(heading: str) -> list[Unit]:
    """Every unit that a heading names, wherever in it."""
    # A capital on its own is a name, as in 'Zona G'; one inside a word starts the next, as in 'CapturaKg'.
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    text = text if text.isupper() else re.sub(r"(?<=\w )(?<![ei]n )(?<!de )[GMDN]\b", "", text)
    return _units_of([word for part in re.split(r"[()\[\]]", _normal(text)) for word in _words(part)])


def units_in_caption(caption: str) -> list[Unit]:
    """The units that a title or note declares: in brackets, after 'in' or 'en', or as a word of its own."""
    units = []
    for phrase in re.split(r"[()\[\],;:–—]| - |\. |(?=\b(?:en|in)\b)", _normal(caption)):
        words = _words(phrase)
        length = next((at for at, word in enumerate(words) if not _is_unit_word(word)), len(words))
        found = _units_of(words[:length])
        if length == len(words):
            units += found
        elif words[0] in ("en", "in"):
            units += [unit for unit in found if unit.dimension]
        else:
            # 'Capturas miles de t' ends in its unit, but 'mayores de 200 g' in an amount.
            start = max(at for at, word in enumerate(words) if not _is_unit_word(word))
            is_amount = any(word.isdigit() and len(word) != 4 for word in words)
            units += [] if is_amount or len("".join(words[start + 1 :])) < 2 else _units_of(words[start + 1 :])
            units += [] if is_amount else _masses_among(words[:start])
    return units


def _masses_among(words: list[str]) -> list[Unit]:
    """'Kilos desembarcados' names a unit anywhere in a title, where a bare t or g may be an initial."""
    runs = [list(run) for is_named, run in itertools.groupby(words, _is_unit_word) if is_named]
    spelt_out = (run for run in runs if any(word in _BASES and (len(word) > 2 or word == "kg") for word in run))
    return [unit for run in spelt_out for unit in _units_of(run) if unit.dimension == "mass"]


def without_unit(heading: str) -> str:
    """A plain heading without the unit that ends it."""
    for gap in re.finditer(r"[ _.,-]+", heading):
        if gap.start() and is_unit(heading[gap.end() :]):
            return heading[: gap.start()]
    return heading
