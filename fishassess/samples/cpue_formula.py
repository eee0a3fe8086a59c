"""The formula of a CPUE model. It is parsed by the grammar below, and never evaluated as code.

formula  = log "(" name ["/" name] ["+" constant] ")" "~" sum
sum      = product {"+" product}
product  = crossing {"*" crossing}
crossing = part {":" part}
part     = name | (factor | number | log) "(" name ")" | "(" sum ")"
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from fishassess.common.errors import InputError, bad_input
from fishassess.reading.headers import meaning, plain

MOST_CHARACTERS = 1000
MOST_TERMS = 40
_MOST_BRACKETS = 50
_EXAMPLE = "log(cpue) ~ year + area*quarter + number(depth)"
_NAME = r"`[^`]+`|[^\W\d][\w.]*"
_CONSTANT = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NAME}|{_CONSTANT}|\S")

Kind = Literal["factor", "number", "log"]
_KINDS: dict[str, Kind] = {"factor": "factor", "c": "factor", "number": "number", "log": "log", "ln": "log"}


@dataclass(frozen=True)
class Variable:
    """A column as a factor, or as a continuous covariate: its number, or the logarithm of it."""

    column: str
    kind: Kind

    def __str__(self) -> str:
        return self.column if self.kind == "factor" else f"{self.kind}({self.column})"


Term = tuple[Variable, ...]


@dataclass(frozen=True)
class Formula:
    """log(`catch` / `effort` + `constant`) ~ `terms`, which run from main effects to higher interactions."""

    text: str
    catch: str
    effort: str | None
    constant: float
    terms: list[Term]
    year: Variable

    @property
    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))

    @property
    def columns(self) -> list[str]:
        names = [self.catch, self.effort, *(variable.column for variable in self.variables)]
        return list(dict.fromkeys(name for name in names if name is not None))


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def parse_formula(text: str, year_column: str = "year") -> Formula:
    if len(text) > MOST_CHARACTERS or text.count("(") > _MOST_BRACKETS:
        cause = f"the formula is past the limit of {MOST_CHARACTERS:,} characters or {_MOST_BRACKETS} brackets"
        raise bad_input(cause, "Shorten it.")
    parser = _Parser(unicodedata.normalize("NFC", text))
    catch, effort, constant = parser.response()
    terms = sorted(parser.sum(), key=len)
    parser.expect("", "'+', ':', '*' or the end")
    years = [term[0] for term in terms if len(term) == 1 and meaning(term[0].column) == meaning(year_column)]
    if not years or years[0].kind != "factor":
        fix = f"Add '{year_column}' as a term of its own, or name the column of years with --year-column."
        raise bad_input("the formula has no year factor, so it gives no index", fix)
    formula = Formula(text, catch, effort, constant, terms, years[0])
    _check_terms(formula)
    return formula


def _check_terms(formula: Formula) -> None:
    if any(variable.column == formula.catch for variable in formula.variables):
        raise bad_input(f"'{formula.catch}' is on both sides of the formula", "Remove it from the right.")
    present = {frozenset(term) for term in formula.terms}
    for term in formula.terms:
        for covariate in (variable for variable in term if variable.kind != "factor"):
            rest = tuple(variable for variable in term if variable != covariate)
            # Without it, the fit would depend on where the covariate's scale has its zero.
            if rest and frozenset(rest) not in present:
                raise bad_input(f"the term {term_name(term)} needs {term_name(rest)} too", "Add it, or use * for :.")


def _distinct(terms: list[Term]) -> list[Term]:
    first: dict[frozenset[Variable], Term] = {}
    for term in terms:
        first.setdefault(frozenset(term), term)
    if len(first) > MOST_TERMS:
        raise bad_input(f"the formula has more than the limit of {MOST_TERMS} terms", "Use fewer interactions.")
    return list(first.values())


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return _distinct([tuple(dict.fromkeys(one + other)) for one in left for other in right])


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [(found[0], found.start()) for found in _TOKEN.finditer(text)] + [("", len(text))]
        self._at = 0
        self._spellings: dict[str, str] = {}

    @property
    def _next(self) -> str:
        return self._tokens[self._at][0]

    def _take(self, token: str) -> bool:
        found = self._next.lower() == token
        self._at += found
        return found

    def _unexpected(self, wanted: str) -> InputError:
        token, position = self._tokens[self._at]
        found = f"'{token}'" if token else "nothing more"
        fix = f'Write it like "{_EXAMPLE}". Put a heading that has spaces between backticks.'
        return bad_input(f"the formula has {found} at character {position + 1}, where it needs {wanted}", fix)

    def expect(self, token: str, wanted: str = "") -> None:
        if not self._take(token):
            raise self._unexpected(wanted or f"'{token}'")

    def _name(self) -> str:
        if not re.fullmatch(_NAME, self._next):
            raise self._unexpected("the name of a column")
        name = self._next.strip("`")
        self._at += 1
        return self._spellings.setdefault(plain(name), name)

    def response(self) -> tuple[str, str | None, float]:
        if not self._take("ln"):
            self.expect("log", "log(cpue), log(catch/effort) or log(cpue + 1)")
        self.expect("(")
        catch = self._name()
        effort = self._name() if self._take("/") else None
        constant = 0.0
        if self._take("+"):
            if not re.fullmatch(_CONSTANT, self._next) or not math.isfinite(constant := float(self._next)):
                raise self._unexpected("a number, with a decimal point")
            self._at += 1
        self.expect(")")
        self.expect("~")
        return catch, effort, constant

    def sum(self) -> list[Term]:
        terms = self._product()
        while self._take("+"):
            terms = _distinct(terms + self._product())
        return terms

    def _product(self) -> list[Term]:
        terms = self._crossing()
        while self._take("*"):
            other = self._crossing()
            terms = _distinct(terms + other + _crossed(terms, other))
        return terms

    def _crossing(self) -> list[Term]:
        terms = self._part()
        while self._take(":"):
            terms = _crossed(terms, self._part())
        return terms

    def _part(self) -> list[Term]:
        if self._take("("):
            terms = self.sum()
            self.expect(")")
            return terms
        name = self._name()
        if not self._take("("):
            return [(Variable(name, "factor"),)]
        if name.lower() not in _KINDS:
            raise bad_input(f"the formula has no function '{name}'", "Use factor(...), number(...) or log(...).")
        variable = Variable(self._name(), _KINDS[name.lower()])
        self.expect(")")
        return [(variable,)]
