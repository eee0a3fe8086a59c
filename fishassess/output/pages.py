"""Fills the HTML templates. Everything put into a page is escaped."""

from functools import partial
from typing import Any

import jinja2

from fishassess.common.exhibits import Table
from fishassess.common.text import Language, Text, render
from fishassess.output.blocks import printed_parts
from fishassess.output.names import printable
from fishassess.output.rounding import shown_rows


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
    environment.globals |= {"language": language, "Text": Text}
    environment.globals["shown_rows"] = partial(shown_rows, language=language)
    environment.globals["printed_parts"] = partial(printed_parts, language=language)
    return environment
