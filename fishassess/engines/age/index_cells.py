"""The cells of an index at age that a model can use."""

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.text import Text
from fishassess.stock.indices import Index


def usable_cells(
    name: str, index: Index, years: Integers, ages: Integers
) -> tuple[list[tuple[int, int, float]], list[Check]]:
    """Column, row and log value (per unit of effort) of each usable observation, and notes on the rest."""
    assert index.at_age is not None
    effort = index.effort.values if index.effort else None
    valid, zero_years, other_years, other_ages = [], set(), set(), set()
    for (year, age), value in index.at_age.cells.items():
        if value is None or year is None or age is None or index.excludes(year, age):
            continue
        fished = 1.0 if effort is None else effort.get(year, 0.0)
        if not years[0] <= year <= years[-1]:
            other_years.add(year)
        elif not ages[0] <= age <= ages[-1]:
            other_ages.add(age)
        elif value == 0 or fished == 0:
            zero_years.add(year)
        else:
            valid.append((age - int(ages[0]), year - int(years[0]), float(np.log(value / fished))))
    checks = []
    reasons = [
        (other_years, "in {where}, outside the years of the catch", "en {where}, fuera de los años de la captura"),
        (other_ages, "at age {where}, outside the true ages", "a la edad {where}, fuera de las edades verdaderas"),
        (zero_years, "where it is zero or has no effort ({where})", "donde es cero o no tiene esfuerzo ({where})"),
    ]
    for where, english, spanish in (reason for reason in reasons if reason[0]):
        finding = Text(
            f"Index {{name}} is not used {english}.",
            f"El índice {{name}} no se usa {spanish}.",
            name=name,
            where=spans(where),
        )
        checks.append(Check("index_cells_unused", "note", finding))
    return valid, checks
