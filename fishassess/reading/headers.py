"""What the headings and labels of a table mean, in English or Spanish."""

import re
from functools import lru_cache

from fishassess.reading.spelling import plain
from fishassess.reading.unit_names import is_unit, without_unit

_SYNONYMS = {
    "year": ("years", "yr", "ano", "anos", "anio", "anios", "ano calendario", "calendar year"),
    "age": ("ages", "edad", "edades"),
    "catch": ("catches", "captura", "capturas"),
    "landings": ("desembarque", "desembarques"),
    "effort": ("esfuerzo",),
    "index": ("indice",),
    "quarter": ("trimestre",),
    "month": ("mes",),
    "date": ("fecha",),
    "discards": ("discard", "descarte", "descartes"),
    "unit": ("units", "unidad", "unidades"),
    "fleet": ("flota",),
    "vessel": ("buque", "barco"),
    "length": ("talla", "longitud", "largo"),
    "weight": ("weights", "peso", "pesos"),
    "maturity": ("madurez", "mature", "maduro", "madura"),
    "selectivity": ("seleccion", "selectividad"),
    "notes": ("note", "comments", "source", "nota", "notas", "observaciones", "comentarios", "fuente"),
    "value": ("values", "valor", "valores"),
}
_ENGLISH = {synonym: word for word, synonyms in _SYNONYMS.items() for synonym in synonyms}
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_SUMMARY = re.compile(r"((grand |gran |sub)?total(es|s)?|suma?|prom(edio)?|media|mean|average)\b.*|\d{4} total")
_NOTE = re.compile(r"(fuentes?|sources?|notas?|notes?|obs|observaci\w+|comentarios?|comments?|elaborad\w+)\b.*")
_AGE = re.compile(
    r"(?P<before>\+|>=|≥)? ?"
    r"(?:(?:[a-z]?[ _.]?|[a-z]+[ _.]|grupo de )(?:age|edad|idade)-?|grupo|group|ed\.?|[aexn])?[ _.]?(?P<inside>\+)?"
    r"(?P<age>\d{1,3})(?:[.,]0+)?(?: ?(?:anos?|years?|yrs?))?"
    r"(?P<after> ?\+|[ _.]?(?:plus|mas)| [yo] (?:mas|mayores|\+)| (?:and|or) (?:over|older))?(?: anos| years)?",
    re.ASCII,
)
_YEAR = re.compile(r"(\d{1,4})(?:[.,]0{1,2})?\*?", re.ASCII)
_MONTHS = (
    "ene jan|feb|mar|abr apr|may|jun|jul|ago aug|sep set|oct|nov|dic dec|enero january|febrero february|marzo march"
    "|abril april|mayo|junio june|julio july|agosto august|septiembre setiembre sept september|octubre october"
    "|noviembre november|diciembre december"
)
_MONTH_NUMBERS = {name: at % 12 + 1 for at, names in enumerate(_MONTHS.split("|")) for name in names.split()}
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)(?:[-/]\d\d?(?:[ t][\d:.]+)?)?")
_YEAR_LAST = re.compile(r"(?P<day>\d\d?[-/. ])?(?P<month>\d\d?|[a-z]+)\.?[-/. ](?:de )?(?P<year>\d{4})(?: [\d:]+)?")
_SUPERSCRIPT = re.compile("[⁰¹²³⁴-⁹]")
_WHOLE = re.compile(r"(\d{1,15})(?:[.,]0{1,2})?", re.ASCII)


@lru_cache(maxsize=4096)
def meaning(heading: str) -> str:
    """A heading in plain English without its unit: 'Captura (t)' is 'catch'."""
    word = _BRACKETED.sub("", plain(heading))
    word = word.rstrip(" .*_") or word
    return _ENGLISH.get(word, word)


def bracketed_unit(heading: str) -> str | None:
    """The unit in 'Captura (t)' or 'Captura en kg'."""
    found = _BRACKETED.search(plain(heading)) or re.search(r" (?:en|in) (.+)$", plain(heading))
    return found[1].strip() if found else None


@lru_cache(maxsize=4096)
def subject(heading: str) -> str:
    """What a heading means without a unit however it is joined on: 'Captura_kg' is 'catch'."""
    return meaning(without_unit(plain(_BRACKETED.sub("", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)))))


def meanings_in(text: str) -> set[str]:
    """The words of a title or note, in plain English where they are known."""
    return {_ENGLISH.get(word, word) for word in re.findall("[a-z]+", plain(text))}


def matching(name: str, headings: list[str]) -> list[int]:
    """Positions of the headings that are `name` to the letter or, failing that, that mean it."""
    # A name with brackets of its own, like 'Captura (Uruguay)', must not match another's.
    readings = [(plain, plain(name))]
    readings += [] if _BRACKETED.search(name) else [(meaning, meaning(name)), (subject, meaning(name))]
    for reading, wanted in readings:
        if found := [position for position, text in enumerate(headings) if reading(text) == wanted]:
            return found
    return []


def whole_label(text: str) -> str:
    """1, 01 and 1.0 are one label, as a spreadsheet may write any of them."""
    whole = _WHOLE.fullmatch(text)
    return str(int(whole[1])) if whole else text


def is_note(label: str) -> bool:
    """Whether a label opens a note, like 'Fuente: INIDEP'."""
    return _NOTE.fullmatch(plain(label).lstrip("*#( ")) is not None


def is_summary(label: str) -> bool:
    """Whether a label marks a total or a mean rather than data."""
    return _SUMMARY.fullmatch(plain(label)) is not None


def _without_exponent(text: str) -> str:
    """A sheet formatted as scientific has its years and ages that way too."""
    return f"{float(text.replace(',', '.')):.10g}" if re.fullmatch(r"\d([.,]\d*)?[eE]\+?0*\d", text, re.ASCII) else text


def as_year(text: str) -> int | None:
    found = _YEAR.fullmatch(_without_exponent(text.strip()))
    if found:
        return int(found[1])
    # Spreadsheets give years a thousands mark when a whole sheet is formatted at once.
    return int(text[0] + text[2:]) if re.fullmatch(r"[12][., ]\d{3}", text, re.ASCII) else None


def age_label(heading: str) -> str:
    """A heading without its unit: 'Edad 1 (miles)' is 'Edad 1'."""
    found = re.fullmatch(r"(.+?) ?[(\[](.+)[)\]]", heading)
    return found[1] if found and is_unit(found[2]) else heading


def as_age(text: str) -> int | None:
    found = _age_parts(text)
    return int(found["age"]) if found else None


def is_plus_age(text: str) -> bool:
    """Whether a label stands for an age and all older ones: 7+, +7, '7 y más'."""
    found = _age_parts(text)
    return found is not None and any(found.group("before", "inside", "after"))


def _age_parts(text: str) -> re.Match[str] | None:
    # A raised footnote mark would become one more digit.
    return None if _SUPERSCRIPT.search(text) else _AGE.fullmatch(_without_exponent(plain(text)))


def as_month(text: str) -> int | None:
    """The number of a month that is written by name."""
    return _MONTH_NUMBERS.get(plain(text).rstrip("."))


def as_date(text: str) -> tuple[int, int | None] | None:
    """The year of a date, and its month unless that cannot be told from the day."""
    if found := _YEAR_FIRST.fullmatch(plain(text)) or _YEAR_LAST.fullmatch(plain(text)):
        month = int(found["month"]) if found["month"].isdigit() else as_month(found["month"])
        if found.groupdict().get("day") and found["month"].isdigit():
            return int(found["year"]), None
        if month is not None and 1 <= month <= 12:
            return int(found["year"]), month
    return None
