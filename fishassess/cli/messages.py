"""Errors and notes as plain text."""

import sys

from fishassess.common.errors import FishassessError, InputError
from fishassess.output.names import printable

_MOST_PROBLEMS = 50


def print_note(text: str, to_stderr: bool = False) -> None:
    print(printable(text), file=sys.stderr if to_stderr else sys.stdout)


def print_error(error: FishassessError) -> None:
    problems = error.problems if isinstance(error, InputError) else (error,)
    for problem in problems[:_MOST_PROBLEMS]:
        print_note(f"Error: {problem}", to_stderr=True)
    if len(problems) > _MOST_PROBLEMS:
        print_note(f"... and {len(problems) - _MOST_PROBLEMS} more errors.", to_stderr=True)
