"""Which ages share a parameter, as a person writes it: `[1, 2, 3-6]`, `each`, `all`, or `[1, {adults: 2+}]`."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator, WithJsonSchema

from fishassess.common.errors import bad_input
from fishassess.common.text import Text

EACH, ALL, NONE = "each", "all", "none"
_OLDEST = 9999
_RANGE = re.compile(r"(\d{1,4})\s*(?:(\+)|-\s*(\d{1,4}))?")


class AgeGroup(NamedTuple):
    """Groups of one `name` share a parameter, across fleets too. `ages` is None for all of a fleet's."""

    ages: range | None
    name: str | None = None


def read_range(written: object) -> range:
    """`3`, `3-6` or `3+`, of ages or of years."""
    found = _RANGE.fullmatch(str(written).strip())
    if found and (last := _OLDEST if found[2] else int(found[3] or found[1])) >= int(found[1]):
        return range(int(found[1]), last + 1)
    raise bad_input(
        Text("'{written}' is not a range", "'{written}' no es un rango", written=str(written)[:60]),
        Text("Write it like 3, 3-6 or 3+.", "Escríbalo como 3, 3-6 o 3+."),
    )


def read_groups(written: Any) -> list[AgeGroup]:
    if isinstance(written, str) and written[:1].isalpha():
        return [AgeGroup(None, None if written == ALL else written)]
    groups = []
    for item in written if isinstance(written, list | tuple) else [written]:
        for name, ages in item.items() if isinstance(item, dict) else [(None, item)]:
            groups.append(AgeGroup(read_range(ages), None if name in (None, ALL) else str(name)))
    starts = sorted((group.ages.start, group.ages.stop) for group in groups if group.ages)
    for (_, end), (start, _) in pairwise(starts):
        if start < end:
            raise bad_input(
                Text("age {age} is in two groups", "la edad {age} está en dos grupos", age=start),
                Text("Name each age once.", "Indique cada edad una sola vez."),
            )
    return groups


def written_range(first: int, last: int) -> int | str:
    return first if first == last else f"{first}-{last}"


def written_groups(ages: Sequence[int], labels: Sequence[int | str]) -> Any:
    """The shortest way to write a label for each age. Words are kept as names, and numbers only tell runs apart."""
    runs: list[list[Any]] = []
    for age, label in zip(ages, labels, strict=True):
        if runs and runs[-1][0] == label:
            runs[-1][2] = age
        else:
            runs.append([label, age, age])
    if len(runs) == 1:
        return runs[0][0] if isinstance(runs[0][0], str) else ALL
    if len(runs) == len(ages) and not any(isinstance(label, str) for label in labels):
        return EACH
    return [{label: written_range(*ends)} if isinstance(label, str) else written_range(*ends) for label, *ends in runs]


def _checked(written: Any) -> Any:
    read_groups(written)
    return written


# Kept as written, so that a stored stock reads back unchanged.
AgeGroups = Annotated[Any, PlainValidator(_checked), WithJsonSchema({"type": ["string", "integer", "array", "object"]})]
