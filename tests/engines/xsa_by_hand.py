"""XSA cell by cell in plain loops, after Darby & Flatman (1994), and a small stock in which nothing is constant."""

from collections import defaultdict
from itertools import product
from math import exp, log, sqrt
from types import SimpleNamespace

import numpy as np

import fishassess
from fishassess.engines.dispatcher import prepare
from fishassess.stock.case import Case

FIRST_YEAR, FIRST_AGE, YEARS, AGES = 2000, 2, 9, 5
PERIODS = {"trawl": (0.25, 0.5), "sonar": (0.6, 0.9)}
SETTINGS = {"q_plateau_age": 4, "f_shrink_years": 3, "f_shrink_ages": 2, "f_shrink_se": 0.7, "min_se": 0.2}


def by_year(table):
    return {FIRST_YEAR + row: [None if np.isnan(x) else float(x) for x in each] for row, each in enumerate(table)}


class SmallStock:
    """`AGES` true ages and a plus group. The sonar starts late, and sees neither the youngest nor the oldest."""

    def __init__(self, level=0.4, noise=0.25):
        generator, shape = np.random.default_rng(5), (YEARS, AGES + 1)
        self.mortality, self.weight = generator.uniform(0.15, 0.3, shape), generator.uniform(0.5, 2, shape)
        rates = level * np.array([0.3, 0.7, 1, 1, 1, 1]) * generator.lognormal(0, 0.2, shape)
        total, numbers = rates + self.mortality, 1000 * generator.lognormal(-0.5 * np.arange(AGES + 1), 0.7, shape)
        for row in range(1, YEARS):
            numbers[row, 1:] = (numbers * np.exp(-total))[row - 1, :-1]
        self.catch = numbers * rates / total * -np.expm1(-total)
        self.indices = {
            name: (0.03 * numbers * np.exp(-total * sum(period) / 2) * generator.lognormal(0, noise, shape))[:, :-1]
            for name, period in PERIODS.items()
        }
        self.indices["sonar"][:3] = self.indices["sonar"][:, [0, -1]] = self.indices["trawl"][6, 1] = np.nan

    def document(self, **settings):
        def table(values):
            return {"ages": [FIRST_AGE, FIRST_AGE + values.shape[1] - 1], "values": by_year(values)}

        return {
            "name": "Simulated",
            "provenance": "illustrative",
            "catch_at_age": table(self.catch),
            "biology": {
                "natural_mortality": table(self.mortality),
                "weight": table(self.weight),
                "maturity": [0, 0.3, 0.8, 1, 1, 1],
            },
            "indices": {name: {"period": PERIODS[name], "at_age": table(each)} for name, each in self.indices.items()},
            "models": {"xsa": {"engine": "xsa"} | SETTINGS | settings},
        }

    def model(self, **settings):
        return xsa_model(self.document(**settings))


def xsa_model(document):
    return prepare(Case(fishassess.stock_from(document), "xsa"))


def _terminal(year, age):
    ahead = min(YEARS - 1 - year, AGES - 1 - age)
    return year + ahead, age + ahead


def _cohorts(stock, survivors):
    numbers, rates = np.empty((2, YEARS, AGES))
    for year, age in product(reversed(range(YEARS)), range(AGES)):
        left = survivors[year, age] if (year, age) in survivors else numbers[year + 1, age + 1]
        numbers[year, age] = left * exp(stock.mortality[year, age])
        numbers[year, age] += stock.catch[year, age] * exp(stock.mortality[year, age] / 2)
        rates[year, age] = log(numbers[year, age] / left) - stock.mortality[year, age]
    return numbers, rates


def _index_terms(stock, settings, numbers, rates, taper, with_power):
    """Each observation's cohort, and its source, log survivors, weight and F from there on; and its residual."""
    total, plateau = rates + stock.mortality[:, :-1], settings.q_plateau_age - FIRST_AGE
    for name, (start, end) in PERIODS.items():
        moved = np.log(stock.indices[name] * (end - start) * total / (np.exp(-start * total) - np.exp(-end * total)))
        for age in range(AGES):
            if not (years := np.flatnonzero(np.isfinite(moved[:, age]) & (taper > 0))).size:
                continue
            u, x, weights = moved[years, age], np.log(numbers[years, age]), taper[years]
            lent = (moved - np.log(numbers))[:, min(age, plateau)]
            guesses, count = u - np.average(lent[~np.isnan(lent)], weights=taper[~np.isnan(lent)]), weights.sum()
            errors = np.full(len(years), sqrt(weights @ (guesses - x) ** 2 / (count - 1) * (count + 1) / count))
            if with_power and age + FIRST_AGE <= (settings.power_max_age or 0) and len(years) >= 5:
                rise, origin = np.polyfit(x, u, 1, w=np.sqrt(weights))
                guesses, apart = (u - origin) / rise, (u - np.average(u, weights=weights)) ** 2
                errors = np.sqrt(
                    weights @ (guesses - x) ** 2 / (count - 2) * (1 + 1 / count + apart / (weights @ apart))
                )
            for year, guess, error, own in zip(years, guesses, errors, x, strict=True):
                fishing, deaths = (each[year:, age:].trace() for each in (rates, total))
                weight = taper[year] * exp(-fishing) / max(error, settings.min_se) ** 2
                yield (name, year, age), (name, guess - deaths, weight, fishing), guess - own


def _shrinkage_terms(stock, settings, numbers, rates, taper, year, age):
    if age == AGES - 1:
        usual = rates[year, :age][::-1][: settings.f_shrink_ages]
    else:
        usual = rates[:year, age][::-1][: settings.f_shrink_years]
    if settings.f_shrinkage and settings.f_shrink_se and len(usual) and (settings.f_shrink_years or year < YEARS - 1):
        total = usual.mean() + stock.mortality[year, age]
        left = stock.catch[year, age] * total / usual.mean() / (exp(total) - 1)
        yield "F shrinkage", log(left), 1 / settings.f_shrink_se**2, 0
    if settings.p_shrinkage and year == YEARS - 1 and age + FIRST_AGE <= (settings.power_max_age or 0):
        mean = np.average(np.log(numbers[:, age + 1]), weights=taper)
        yield "P shrinkage", mean, (taper.sum() - 1) / (taper @ (np.log(numbers[:, age + 1]) - mean) ** 2), 0


def xsa_by_hand(stock, settings):
    """For catches above zero. `terms` and `survivors` are by terminal (year, age), both counted from 0."""
    span, power = settings.taper_range, settings.taper_power
    taper = np.array([(1 - (back / span) ** power) ** power if back < span else 0 for back in range(YEARS)][::-1])
    ends = {_terminal(*cell) for cell in product(range(YEARS), range(AGES))}
    survivors, history = {end: max(1, stock.catch[end]) for end in ends}, [1, 0]
    for iteration in range(1, settings.max_iterations + 1):
        numbers, rates = _cohorts(stock, survivors)
        terms, residuals = defaultdict(list), {}
        for cell, term, residual in _index_terms(stock, settings, numbers, rates, taper, iteration > 5):
            terms[_terminal(*cell[1:])].append(term)
            residuals[cell] = residual
        for end in ends:
            terms[end] += _shrinkage_terms(stock, settings, numbers, rates, taper, *end)
            survivors[end] = exp(sum(each[1] * each[2] for each in terms[end]) / sum(each[2] for each in terms[end]))
        history.append(rates[-1])
        if converged := np.mean((history[-1] - history[-3]) ** 2) <= settings.tolerance:
            break
    found = {"numbers": numbers, "rates": rates, "survivors": survivors, "terms": terms, "residuals": residuals}
    return SimpleNamespace(**found, iterations=iteration, converged=converged, taper=taper)
