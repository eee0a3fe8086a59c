"""The cells of an index at age that a model can use."""

import numpy as np

from fishassess.common.arrays import Integers
from fishassess.common.checks import Check
from fishassess.common.errors import spans
from fishassess.common.text import Text
from fishassess.stock.indices import Index


def usable_cells(
    name: str,
    index: Index,
    years: Integers,
    ages: Integers,
    only_true_ages: bool = False,
    keep_plus_group: bool = False,
) -> tuple[list[tuple[int, int, float]], list[Check]]:
    """Column, row and log value (per unit of effort) of each usable observation, and notes on the rest.

    An index's own plus group holds several cohorts, so it is used only if it is the model's plus group too
    (the last of `ages`, unless they are `only_true_ages`), or if the model adds them up and says `keep_plus_group`.
    """
    assert index.at_age is not None
    effort = index.effort.values if index.effort else None
    last_age = index.at_age.ages[-1]
    is_kept = keep_plus_group or (last_age == ages[-1] and not only_true_ages)
    pooled_age = last_age if index.plus_group and not is_kept else None
    valid, zero_years, other_years, other_ages, pooled = [], set(), set(), set(), set()
    for (year, age), value in index.at_age.cells.items():
        if value is None or year is None or age is None or index.excludes(year, age):
            continue
        fished = 1.0 if effort is None else effort.get(year, 0.0)
        if not years[0] <= year <= years[-1]:
            other_years.add(year)
        elif not ages[0] <= age <= ages[-1]:
            other_ages.add(age)
        elif age == pooled_age:
            pooled.add(age)
        elif value == 0 or fished == 0:
            zero_years.add(year)
        else:
            valid.append((age - int(ages[0]), year - int(years[0]), float(np.log(value / fished))))
    checks = []
    reasons = [
        (other_years, "in {where}, outside the years of the catch", "en {where}, fuera de los años de la captura"),
        (other_ages, "at age {where}, outside the true ages", "a la edad {where}, fuera de las edades verdaderas"),
        (pooled, "at age {where}+, its own plus group", "a la edad {where}+, su propio grupo plus"),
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
