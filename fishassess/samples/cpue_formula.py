"""The formula of a CPUE model. It is parsed by the grammar below, and never evaluated as code.

formula  = log "(" name ["/" name] ["+" constant] ")" "~" sum
sum      = product {"+" product}
product  = crossing {"*" crossing}
crossing = part {":" part}
part     = variable ["^" degree] | I "(" variable "^" degree ")" | poly "(" variable "," degree ")" | "(" sum ")"
variable = name | (factor | number | log) "(" name ")"
"""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal

from fishassess.common.errors import InputError, bad_input
from fishassess.common.text import Text, Words
from fishassess.reading.headers import meaning
from fishassess.reading.spelling import plain

MOST_CHARACTERS = 1000
MOST_TERMS = 40
HIGHEST_POWER = 5
_MOST_BRACKETS = 50
_EXAMPLE = "log(cpue) ~ year + area*quarter + number(depth)"
_NAME = r"`[^`]+`|[^\W\d][\w.]*"
_CONSTANT = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NAME}|{_CONSTANT}|\*\*|\S")

VariableKind = Literal["factor", "number", "log"]
_KINDS: dict[str, VariableKind] = {"factor": "factor", "c": "factor", "number": "number", "log": "log", "ln": "log"}


@dataclass(frozen=True)
class Variable:
    """A column as a factor, or as a continuous covariate: its number, or the logarithm of it, to a power."""

    column: str
    kind: VariableKind
    power: int = 1

    @property
    def base(self) -> "Variable":
        return replace(self, power=1)

    def __str__(self) -> str:
        name = self.column if self.kind == "factor" else f"{self.kind}({self.column})"
        return name if self.power == 1 else f"{name}^{self.power}"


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
        return list(dict.fromkeys(variable.base for term in self.terms for variable in term))

    @property
    def columns(self) -> list[str]:
        names = [self.catch, self.effort, *(variable.column for variable in self.variables)]
        return list(dict.fromkeys(name for name in names if name is not None))


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def parse_formula(text: str, year_column: str = "year") -> Formula:
    if len(text) > MOST_CHARACTERS or text.count("(") > _MOST_BRACKETS:
        cause = Text(
            "the formula is past the limit of {characters} characters or {brackets} brackets",
            "la fórmula supera el límite de {characters} caracteres o {brackets} paréntesis",
            characters=float(MOST_CHARACTERS),
            brackets=_MOST_BRACKETS,
        )
        raise bad_input(cause, Text("Shorten it.", "Acórtela."))
    parser = _Parser(unicodedata.normalize("NFC", text))
    catch, effort, constant = parser.response()
    terms = sorted(parser.sum(), key=len)
    parser.expect("", Text("'+', ':', '*' or the end", "'+', ':', '*' o el final"))
    years = [term[0] for term in terms if len(term) == 1 and meaning(term[0].column) == meaning(year_column)]
    if not years or years[0].kind != "factor":
        fix = Text(
            "Add '{name}' as a term of its own, or name the column of years with --year-column.",
            "Agregue '{name}' como término propio, o indique la columna de años con --year-column.",
            name=year_column,
        )
        cause = Text(
            "the formula has no year factor, so it gives no index",
            "la fórmula no tiene el factor año, y no da un índice",
        )
        raise bad_input(cause, fix)
    formula = Formula(text, catch, effort, constant, terms, years[0])
    _check_terms(formula)
    return formula


def _check_terms(formula: Formula) -> None:
    if any(variable.column == formula.catch for variable in formula.variables):
        cause = Text(
            "'{name}' is on both sides of the formula", "'{name}' está a ambos lados de la fórmula", name=formula.catch
        )
        raise bad_input(cause, Text("Remove it from the right.", "Quítelo de la derecha."))
    present = {frozenset(term) for term in formula.terms}
    for term in formula.terms:
        for covariate in (variable for variable in term if variable.kind != "factor"):
            lower = [replace(covariate, power=covariate.power - 1)] if covariate.power > 1 else []
            rest = (*(variable for variable in term if variable != covariate), *lower)
            # Without it, the fit would depend on where the covariate's scale has its zero.
            if rest and frozenset(rest) not in present:
                cause = Text(
                    "the term {term} needs {rest} too",
                    "el término {term} necesita también {rest}",
                    term=term_name(term),
                    rest=term_name(rest),
                )
                fix = Text(
                    "Add it, or use * for :, or poly(x, 2) for x^2.",
                    "Agréguelo, o use * en vez de :, o poly(x, 2) en vez de x^2.",
                )
                raise bad_input(cause, fix)


def _distinct(terms: list[Term]) -> list[Term]:
    first: dict[frozenset[Variable], Term] = {}
    for term in terms:
        first.setdefault(frozenset(term), term)
    if len(first) > MOST_TERMS:
        cause = Text(
            "the formula has more than the limit of {most} terms",
            "la fórmula supera el límite de {most} términos",
            most=MOST_TERMS,
        )
        raise bad_input(cause, Text("Use fewer interactions.", "Use menos interacciones."))
    return list(first.values())


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return _distinct([_product_of(one + other) for one in left for other in right])


def _product_of(variables: Term) -> Term:
    """A factor crossed with itself is that factor, and a covariate crossed with itself is its square."""
    powers: dict[Variable, int] = {}
    for variable in variables:
        powers[variable.base] = 1 if variable.kind == "factor" else powers.get(variable.base, 0) + variable.power
    return tuple(_raised(base, power) for base, power in powers.items())


def _raised(variable: Variable, power: int) -> Variable:
    if power > HIGHEST_POWER:
        cause = Text(
            "the power of {name} is past the limit of {most}",
            "la potencia de {name} supera el límite de {most}",
            name=str(variable),
            most=HIGHEST_POWER,
        )
        raise bad_input(
            cause, Text("Lower it, or group the values as a factor.", "Bájela, o agrupe los valores en un factor.")
        )
    return replace(variable, power=power)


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

    def _unexpected(self, wanted: Words) -> InputError:
        token, position = self._tokens[self._at]
        cause = Text(
            "the formula has {found} at character {position}, where it needs {wanted}",
            "la fórmula tiene {found} en el carácter {position}, donde necesita {wanted}",
            found=f"'{token}'" if token else Text("nothing more", "su final"),
            position=position + 1,
            wanted=wanted,
        )
        fix = Text(
            'Write it like "{example}". Put a heading that has spaces between backticks.',
            'Escríbala como "{example}". Ponga entre acentos graves (`) los encabezados con espacios.',
            example=_EXAMPLE,
        )
        return bad_input(cause, fix)

    def expect(self, token: str, wanted: Words = "") -> None:
        if not self._take(token):
            raise self._unexpected(wanted or f"'{token}'")

    def _name(self) -> str:
        if not re.fullmatch(_NAME, self._next):
            raise self._unexpected(Text("the name of a column", "el nombre de una columna"))
        name = self._next.strip("`")
        self._at += 1
        return self._spellings.setdefault(plain(name), name)

    def response(self) -> tuple[str, str | None, float]:
        if not self._take("ln"):
            self.expect(
                "log",
                Text(
                    "log(cpue), log(catch/effort) or log(cpue + 1)", "log(cpue), log(captura/esfuerzo) o log(cpue + 1)"
                ),
            )
        self.expect("(")
        catch = self._name()
        effort = self._name() if self._take("/") else None
        constant = 0.0
        if self._take("+"):
            if not re.fullmatch(_CONSTANT, self._next) or not math.isfinite(constant := float(self._next)):
                raise self._unexpected(Text("a number, with a decimal point", "un número, con punto decimal"))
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
        function = self._next.lower() if self._next and self._tokens[self._at + 1][0] == "(" else ""
        if function not in ("i", "poly"):
            variable = self._variable("factor")
            if self._next not in ("^", "**"):
                return [(variable,)]
            if variable.kind == "factor":
                cause = Text(
                    "the factor '{name}' has no powers", "el factor '{name}' no tiene potencias", name=str(variable)
                )
                fix = Text("Write poly({name}, 2).", "Escriba poly({name}, 2).", name=str(variable))
                raise bad_input(cause, fix)
            self._at += 1
            return [(_raised(variable, self._degree()),)]
        self._at += 2
        variable = self._variable("number")
        if variable.kind == "factor" or not (
            self._take(",") if function == "poly" else self._take("^") or self._take("**")
        ):
            raise self._unexpected("poly(x, 2)" if function == "poly" else "I(x^2)")
        degree = _raised(variable, self._degree()).power
        self.expect(")")
        return [(_raised(variable, power),) for power in range(1 if function == "poly" else degree, degree + 1)]

    def _variable(self, bare: VariableKind) -> Variable:
        """A column, which is of kind `bare` unless a function says otherwise."""
        name = self._name()
        if not self._take("("):
            return Variable(name, bare)
        if name.lower() not in _KINDS:
            cause = Text("the formula has no function '{name}'", "la fórmula no tiene la función '{name}'", name=name)
            fix = Text(
                "Use factor(...), number(...), log(...) or poly(..., 2).",
                "Use factor(...), number(...), log(...) o poly(..., 2).",
            )
            raise bad_input(cause, fix)
        variable = Variable(self._name(), _KINDS[name.lower()])
        self.expect(")")
        return variable

    def _degree(self) -> int:
        if not re.fullmatch("[1-9][0-9]?", self._next):
            raise self._unexpected(Text("a whole power, like 2", "una potencia entera, como 2"))
        self._at += 1
        return int(self._tokens[self._at - 1][0])
