"""Catch at age as landings plus discards. Any two of the three tables give the third."""

from dataclasses import replace

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import InputError, bad_input, spans
from fishassess.common.text import Text, as_string
from fishassess.stock.tables import AgeTable

# Each table is rounded by itself, so sums are held to a share of the total and to one unit.
_ROUNDING_SHARE, _ROUNDING_UNIT = 0.01, 1.0


def beyond_rounding(part: float, total: float) -> bool:
    """Whether `part` is larger than `total` by more than rounding explains."""
    return part - total > _ROUNDING_SHARE * total + _ROUNDING_UNIT


def total_catch(total: AgeTable | None, landings: AgeTable | None, discards: AgeTable | None) -> AgeTable | None:
    """The stated total, or else landings plus discards. A cell missing from either part is missing from the sum."""
    named = {"catch_at_age": total, "landings_at_age": landings, "discards_at_age": discards}
    stated = {key: table for key, table in named.items() if table is not None}
    if len(stated) == 1 and total is None:
        cause = Text(
            "F needs the total catch, and this is only a part", "F requiere la captura total, y esto es solo una parte"
        )
        fix = Text(
            "Give two of `catch_at_age`, `landings_at_age` and `discards_at_age`; with no discards, the first alone.",
            "Indique dos de `catch_at_age`, `landings_at_age` y `discards_at_age`; sin descartes, solo `catch_at_age`.",
        )
        raise bad_input(cause, fix, *stated)
    if len(stated) < 2:
        return total
    _require_same_cells(stated)
    if total is None:
        assert landings is not None and discards is not None
        pairs = {key: (landed, discards.cells[key]) for key, landed in landings.cells.items()}
        sums = {key: None if one is None or other is None else one + other for key, (one, other) in pairs.items()}
        places = {key: replace(place, path=()) for key, place in landings.places.items()}
        return replace(landings, cells=sums, places=places, doubts=())
    _require_parts_within(total, {key: table for key, table in stated.items() if table is not total})
    return total


def landed_share(
    total: AgeTable, landings: AgeTable | None, discards: AgeTable | None, years: list[int], ages: list[int]
) -> Array | None:
    """Of the numbers caught, shape (years, ages); None without discards.

    Where none were caught, or it is not known, it is that age's share over all years.
    """
    if (part := landings or discards) is None:
        return None
    some, whole = (table.starting_at(ages[0]).array(years, ages) for table in (part, total))
    known = (whole > 0) & np.isfinite(some)
    # A part may pass its total by rounding, and by no more.
    some, whole = np.where(known, np.minimum(some, whole), 0), np.where(known, whole, 0)
    landed = some if part is landings else whole - some
    overall = np.divide(landed.sum(axis=0), whole.sum(axis=0), out=np.ones(len(ages)), where=known.any(axis=0))
    return np.divide(landed, whole, out=np.tile(overall, (len(years), 1)), where=known)


def _require_same_cells(stated: dict[str, AgeTable]) -> None:
    (first_key, first), *others = stated.items()
    for key, table in others:
        if table.cells.keys() != first.cells.keys() or table.positional != first.positional:
            cause = Text(
                "this covers years {years} and ages {ages}, but `{key}` covers {its_years} and {its_ages}",
                "esto abarca los años {years} y las edades {ages}, pero `{key}` abarca {its_years} y {its_ages}",
                years=spans(table.years),
                ages=spans(table.ages),
                key=first_key,
                its_years=spans(first.years),
                its_ages=spans(first.ages),
            )
            fix = Text(
                "Give both the same years and ages; write 0 where nothing was discarded.",
                "Dé a ambas los mismos años y edades; escriba 0 donde no hubo descarte.",
            )
            raise bad_input(cause, fix, key)


def _require_parts_within(total: AgeTable, parts: dict[str, AgeTable]) -> None:
    for cell, whole in total.cells.items():
        values = [value for table in parts.values() if (value := table.cells[cell]) is not None]
        summed = sum(values)
        if whole is not None and (
            beyond_rounding(summed, whole) or (len(values) == 2 and beyond_rounding(whole, summed))
        ):
            cause = Text(
                "the total of {year} at age {age} is {whole}, but {parts} give {summed}",
                "el total de {year} en la edad {age} es {whole}, pero {parts} dan {summed}",
                year=cell[0],
                age=cell[1],
                whole=whole,
                parts=" + ".join(parts),
                summed=float(summed),
            )
            fix = Text("`catch_at_age` is landings plus discards.", "`catch_at_age` es desembarques más descartes.")
            raise InputError(total.problem(cell, as_string(cause), as_string(fix)).under(("catch_at_age",)))
