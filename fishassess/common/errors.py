"""The errors a user can cause or meet. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace

from fishassess.common.text import Language, Text, Words, as_string, render

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True, init=False)
class Problem:
    """One fault in the input. `path` is its place in the stock file, from which the line is looked up."""

    cause: str
    fix: str = ""
    path: KeyPath = ()
    file: str | None = None
    line: int | None = None

    def __init__(
        self, cause: Words, fix: Words = "", path: KeyPath = (), file: str | None = None, line: int | None = None
    ) -> None:
        vars(self).update(cause=as_string(cause), fix=as_string(fix), path=path, file=file, line=line)

    def under(self, path: KeyPath) -> "Problem":
        """The same problem, seen from the block that holds its value at `path`."""
        return replace(self, path=(*path, *self.path))

    def render(self, language: Language) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        key = ".".join(str(part) for part in self.path)
        statement = ": ".join(part for part in (place, key, render(self.cause, language)) if part)
        fix = Text("Fix: {fix}", "Solución: {fix}", fix=self.fix)
        return f"{statement}\n    {fix.render(language)}" if self.fix else statement

    def __str__(self) -> str:
        return self.render("en")


class FishassessError(Exception):
    """Base of every error this package raises on purpose."""

    exit_code = 1

    def render(self, language: Language) -> str:
        return " ".join(render(part, language) for part in self.args)


class InputError(FishassessError, ValueError):
    """Bad input or usage. It is a ValueError so that pydantic gathers it beside its own findings."""

    exit_code = 2

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def render(self, language: Language) -> str:
        return "\n".join(problem.render(language) for problem in self.problems)

    def __str__(self) -> str:
        return self.render("en")


class FitError(FishassessError):
    """The input is valid, but the model could not be fitted to it."""

    exit_code = 3


def bad_input(cause: Words, fix: Words = "", *path: str | int) -> InputError:
    """An error for one fault. In a validator `path` starts at the value validated; elsewhere, at the top."""
    return InputError(Problem(cause, fix, path))


def unusable_path(error: OSError) -> InputError:
    """For a file or folder that the system refuses."""
    cause = Text("this cannot be opened ({why})", "no se puede abrir ({why})", why=error.strerror)
    fix = Text("Check its name and permissions.", "Revise su nombre y sus permisos.")
    return InputError(Problem(cause, fix, file=str(error.filename)))


def raise_if_any(problems: Iterable[Problem]) -> None:
    found = tuple(problems)
    if found:
        raise InputError(*found)


def suggest(name: object, choices: Iterable[object]) -> str:
    """A fix for a mistyped name: the nearest valid one, or else all of them."""
    by_lower_case = {str(choice).lower(): str(choice) for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        return as_string(Text("Did you mean '{name}'?", "¿Quiso decir '{name}'?", name=by_lower_case[nearest[0]]))
    if not by_lower_case:
        return as_string(Text("Remove it.", "Quítelo."))
    return as_string(Text("Use one of: {names}.", "Use uno de: {names}.", names=list(by_lower_case.values())))


def spans(numbers: Iterable[int]) -> str:
    """Years or ages in short form: 1980-1983, 1990."""
    runs: list[list[int]] = []
    for number in sorted(int(number) for number in numbers):
        if runs and number <= runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
