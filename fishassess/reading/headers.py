"""What the headings and labels of a table mean, in English or Spanish."""

import re
import unicodedata

_SYNONYMS = {
    "year": ("years", "yr", "ano", "anos", "anio", "anios"),
    "age": ("ages", "edad", "edades"),
    "catch": ("catches", "captura", "capturas"),
    "landings": ("desembarque", "desembarques"),
    "effort": ("esfuerzo",),
    "index": ("indice",),
    "quarter": ("trimestre",),
    "month": ("mes",),
    "fleet": ("flota",),
    "vessel": ("buque", "barco"),
    "length": ("talla", "longitud", "largo"),
    "weight": ("peso",),
    "maturity": ("madurez", "mature", "maduro", "madura"),
    "selectivity": ("seleccion", "selectividad"),
    "notes": ("note", "comments", "source", "nota", "notas", "observaciones", "comentarios", "fuente"),
    "value": ("values", "valor", "valores"),
}
_ENGLISH = {synonym: word for word, synonyms in _SYNONYMS.items() for synonym in synonyms}
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_SUMMARY = re.compile(r"((grand |gran |sub)?total(es|s)?|suma?|promedio|media|mean|average)\b.*")
_AGE = re.compile(r"(?:age|edad|a|e|x)?[ _.]?(\d{1,3})(?:[.,]0+)? ?(\+)?", re.ASCII)
_YEAR = re.compile(r"(\d{1,4})(?:[.,]0{1,2})?\*?", re.ASCII)


def plain(text: str) -> str:
    """Lower case, without accents or outer spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def meaning(heading: str) -> str:
    """A heading in plain English without its unit: 'Captura (t)' is 'catch'."""
    word = _BRACKETED.sub("", plain(heading))
    return _ENGLISH.get(word, word)


def bracketed_unit(heading: str) -> str | None:
    """The unit in 'Captura (t)' or 'Captura en kg'."""
    found = _BRACKETED.search(plain(heading)) or re.search(r" (?:en|in) (.+)$", plain(heading))
    return found[1].strip() if found else None


def matching(name: str, headings: list[str]) -> list[int]:
    """Positions of the headings that are `name` to the letter or, failing that, that mean it."""
    # A name with brackets of its own, like 'Captura (Uruguay)', must not match another's.
    for reading in (plain,) if _BRACKETED.search(name) else (plain, meaning):
        if found := [position for position, text in enumerate(headings) if reading(text) == reading(name)]:
            return found
    return []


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


def as_age(text: str) -> int | None:
    found = _AGE.fullmatch(_without_exponent(plain(text)))
    return int(found[1]) if found else None
