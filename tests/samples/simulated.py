"""Trips and fish with known truth, written out apart from the code under test."""

import numpy as np

FORMULA = "log(cpue) ~ year + area + quarter + area:quarter"
YEAR_EFFECTS = {2001: 0.0, 2002: -0.2, 2003: 0.1, 2004: -0.5}


def write_table(path, columns, delimiter=","):
    lines = [delimiter.join(map(str, row)) for row in [list(columns), *zip(*columns.values(), strict=True)]]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def trips(count=400, seed=0):
    """The fleet moves to the better area over the years, so the nominal mean hides the decline."""
    generator = np.random.default_rng(seed)
    year = generator.integers(2001, 2005, count)
    area = generator.binomial(2, 0.3 + 0.13 * (year - 2001))
    quarter = generator.integers(1, 5, count)
    depth, effort = generator.integers(20, 200, count), generator.uniform(2, 30, count).round(1)
    effects = np.array([YEAR_EFFECTS[each] for each in year]) + 0.6 * area + 0.05 * area * quarter + 0.002 * depth
    cpue = np.exp(5 + effects + generator.normal(0, 0.3, count)).round(2)
    columns = {"year": year, "area": np.array(list("ABC"))[area], "quarter": quarter}
    columns |= {"fleet": generator.choice(["F1", "F2"], count), "depth": depth, "effort": effort, "cpue": cpue}
    return {name: values.tolist() for name, values in (columns | {"catch": cpue * effort}).items()}


def without(columns, unwanted):
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return {name: [row[name] for row in rows if not unwanted(row)] for name in columns}


def fish(count=600, seed=0, oldest=15):
    """L∞ 60 cm, k 0.25, t0 −0.5; W = 0.01 L^3 g; half are mature at 35 cm, with a slope of 0.3."""
    generator = np.random.default_rng(seed)
    age = generator.integers(1, oldest + 1, count)
    length = 60 * (1 - np.exp(-0.25 * (age + 0.5))) + generator.normal(0, 2.5, count)
    weight = 0.01 * length**3 * np.exp(generator.normal(0, 0.1, count))
    mature = generator.random(count) < 1 / (1 + np.exp(-0.3 * (length - 35)))
    return {"age": age, "length (cm)": length, "weight (g)": weight, "maturity": mature.astype(int)}


def check_codes(results):
    return {check.code for check in results.findings.checks}


def message(results, code):
    return " ".join(str(check.message) for check in results.findings.checks if check.code == code)
