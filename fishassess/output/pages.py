"""Fills the HTML templates. Everything put into a page is escaped."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import jinja2

from fishassess.common.exhibits import Table
from fishassess.common.text import Language, Text, render
from fishassess.output.names import printable
from fishassess.output.rounding import shown_rows

# What fits across a printed page.
_MOST_COLUMNS = 9


def _blocks(table: Table) -> Iterator[list[tuple[int, bool]]]:
    """Column positions and whether each holds text. A wide table is cut into blocks that repeat its first column."""
    columns = [(at, table.is_text(at)) for at in range(len(table.headers))]
    blocks = 1 if table.detail else max(-(-(len(columns) - 1) // (_MOST_COLUMNS - 1)), 1)
    width = max(-(-(len(columns) - 1) // blocks), 1)
    for first in range(1, max(len(columns), 2), width):
        yield [columns[0], *columns[first : first + width]]


def table_html(table: Table, language: Language = "en") -> str:
    """One table with its title and notes, as a fragment for a notebook."""
    return str(_environment(language).get_template("table.html").render(table=table))


def page(template: str, language: Language, **content: Any) -> bytes:
    return _environment(language).get_template(template).render(content).encode()


def _environment(language: Language) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fishassess.output"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(render(value, language)),
    )
    environment.globals |= {"language": language, "blocks": _blocks, "Text": Text}
    environment.globals["shown_rows"] = partial(shown_rows, language=language)
    return environment
