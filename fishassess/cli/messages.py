"""Errors and notes as plain text, in the language of the command."""

import shutil
import sys
import textwrap
from contextvars import ContextVar

from fishassess.common.errors import FishassessError, InputError
from fishassess.common.text import Language, Text, Words, render
from fishassess.output.names import printable

_MOST_PROBLEMS = 50
_language: ContextVar[Language] = ContextVar("language", default="en")


def speak(language: Language) -> None:
    """Set once the flags or the run profile are read, so that even an error that ends the command follows it."""
    _language.set(language)


def print_note(text: Words, to_stderr: bool = False) -> None:
    """Wrapped for a person, but left on one line for a log or a program that searches it."""
    stream = sys.stderr if to_stderr else sys.stdout
    for line in printable(render(text, _language.get())).split("\n"):
        if stream.isatty():
            width = shutil.get_terminal_size().columns
            line = textwrap.fill(line, width, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
        print(line, file=stream)


def print_error(error: FishassessError) -> None:
    problems = error.problems if isinstance(error, InputError) else (error,)
    for problem in problems[:_MOST_PROBLEMS]:
        print_note(f"Error: {problem.render(_language.get())}", to_stderr=True)
    if (rest := len(problems) - _MOST_PROBLEMS) > 0:
        print_note(Text("... and {rest} more errors.", "... y {rest} errores más.", rest=rest), to_stderr=True)
