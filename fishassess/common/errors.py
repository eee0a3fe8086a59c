"""The errors a user can cause or meet. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `path` is its place in the stock file, from which the line is looked up."""

    cause: str
    fix: str = ""
    path: KeyPath = ()
    file: str | None = None
    line: int | None = None

    def under(self, path: KeyPath) -> "Problem":
        """The same problem, seen from the block that holds its value at `path`."""
        return replace(self, path=(*path, *self.path))

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        key = ".".join(str(part) for part in self.path)
        statement = ": ".join(part for part in (place, key, self.cause) if part)
        return f"{statement}\n    Fix: {self.fix}" if self.fix else statement


class FishassessError(Exception):
    """Base of every error this package raises on purpose."""

    exit_code = 1


class InputError(FishassessError, ValueError):
    """Bad input or usage. It is a ValueError so that pydantic gathers it beside its own findings."""

    exit_code = 2

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


class FitError(FishassessError):
    """The input is valid, but the model could not be fitted to it."""

    exit_code = 3


def bad_input(cause: str, fix: str = "", *path: str | int) -> InputError:
    """An error for one fault. In a validator `path` starts at the value validated; elsewhere, at the top."""
    return InputError(Problem(cause, fix, path))


def raise_if_any(problems: Iterable[Problem]) -> None:
    found = tuple(problems)
    if found:
        raise InputError(*found)


def suggest(name: object, choices: Iterable[object]) -> str:
    """A fix for a mistyped name: the nearest valid one, or else all of them."""
    by_lower_case = {str(choice).lower(): str(choice) for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Use one of: {', '.join(by_lower_case.values())}." if by_lower_case else "Remove it."


def spans(numbers: Iterable[int]) -> str:
    """Years or ages in short form: 1980-1983, 1990."""
    runs: list[list[int]] = []
    for number in sorted(int(number) for number in numbers):
        if runs and number <= runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
