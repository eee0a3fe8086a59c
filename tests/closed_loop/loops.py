"""Invented stocks for closed loops, simulated here apart from the code under test."""

import copy

import numpy as np

import fishassess
from fishassess.advice.closed_loop.contenders import contenders_of
from fishassess.advice.closed_loop.study import operating_settings, study_of
from tests.support import by_year, noisy, schaefer_truth

RULE = {"f": "0.9Fmsy", "trigger": "0.4B0", "limit": "0.1B0", "max_change": 0.2}
EXACT = {"sd": 0}
AGES = np.arange(1, 7)
WEIGHT, MATURITY = np.array([0.1, 0.4, 0.8, 1.2, 1.6, 2.0]), np.array([0, 0.3, 0.8, 1, 1, 1])
SELECTIVITY = np.array([0.1, 0.5, 1, 1, 1, 1])
BIOLOGY = {"ages": [1, 6], "natural_mortality": 0.25, "weight": WEIGHT.tolist(), "maturity": MATURITY.tolist()}
AGE_RATES = np.interp(np.arange(20), [0, 8, 14, 19], [0.05, 0.55, 0.15, 0.2])


def schaefer_document(sd=0.1, unit=1e-3, timing="start", **block):
    """1980-2019, with r = 0.4 and K = 100,000."""
    biomass, catch = schaefer_truth()
    seen = biomass[:-1] if timing == "start" else (biomass[:-1] + biomass[1:]) / 2
    return {
        "name": "Simulated",
        "provenance": "illustrative",
        "catch": by_year(catch),
        "indices": {"cpue": {"timing": timing, "values": by_year(noisy(unit * seen, sd, 0))}},
        "models": {
            "truth": {"engine": "production", "parameters": {"r": 0.4, "K": 1e5, "q": unit, "sigma": 0.1}},
            "fitted": {"engine": "production"},
        },
        "mse": {"target": "0.3B0", "horizon": 2027, "simulations": 10} | copy.deepcopy(block),
    }


def age_history(recruits_of):
    """Numbers on 1 January, catch at age and total mortality for 1980-1999, from an unfished start."""
    now = 1000 * np.exp(-0.25 * np.arange(6)) / [1, 1, 1, 1, 1, 1 - np.exp(-0.25)]
    unfished, numbers, total = now @ (WEIGHT * MATURITY), [], 0.25 + AGE_RATES[:, None] * SELECTIVITY
    for mortality in total:
        numbers.append(now)
        alive = now * np.exp(-mortality)
        now = np.array([recruits_of(now @ (WEIGHT * MATURITY) / unfished), *alive[:-2], alive[-2:].sum()])
    numbers = np.array(numbers)
    return numbers, numbers * (total - 0.25) / total * (1 - np.exp(-total)), total


def beverton_holt(depletion):
    return 1000 * 4 * 0.7 * depletion / (0.3 + 2.5 * depletion)


def age_document(recruits_of=beverton_holt, unit=1.0, sd=0.0, **block):
    """A survey at age in mid-year, and a CPUE of exploitable biomass on 1 January. Steepness is 0.7."""
    numbers, catch, total = age_history(recruits_of)
    survey = unit * (numbers * np.exp(-total / 2))[:, :5] * np.random.default_rng(1).lognormal(0, sd, (20, 5))
    catch = catch * np.random.default_rng(2).lognormal(0, sd / 2, catch.shape)

    def table(rows):
        return {"ages": [1, rows.shape[1]], "values": dict(enumerate(rows.tolist(), 1980))}

    plain = {"f_shrinkage": False, "p_shrinkage": False, "exact_vpa": True, "q_plateau_age": 3, "tolerance": 1e-16}
    return {
        "name": "Simulated",
        "provenance": "illustrative",
        "units": {"catch": "t", "weight": "kg", "numbers": "thousands"},
        "catch": by_year(catch @ WEIGHT),
        "catch_at_age": table(catch),
        "biology": BIOLOGY | {"selectivity": SELECTIVITY.tolist()},
        "indices": {
            "cpue": {"values": by_year(noisy(unit * numbers @ (WEIGHT * SELECTIVITY), sd, 3))},
            "survey": {"timing": 0.5, "at_age": table(survey)},
        },
        "models": {
            "aspm": {"engine": "aspm", "indices": "cpue", "parameters": {"h": 0.7, "R0": 1000}},
            "xsa": {"engine": "xsa", "indices": "survey", "fbar_ages": [3, 5], "recruitment": "beverton_holt"} | plain,
            "sam": {"engine": "sam", "indices": "survey", "fbar_ages": [3, 5]},
        },
        "mse": {"target": "0.3B0", "horizon": 2004, "simulations": 2} | copy.deepcopy(block),
    }


def run(document, **arguments):
    return fishassess.mse(fishassess.stock_from(document), **({"replicates": 0} | arguments))


def paths_of(findings, procedure, column):
    """Shape (simulations, years), from the table of single simulations."""
    table = next(each for each in findings.exhibits if each.name == "paths")
    rows = [row for row in table.rows if row[0] == procedure]
    return np.array([row[table.headers.index(column)] for row in rows]).reshape(rows[-1][2], -1)


def statistic(findings, procedure, name, model=None):
    found = findings.values["procedures"][procedure]
    return (found["operating_models"][model] if model else found["reference_set"])[name]["value"]


def set_up(document, replicates=0):
    """The study, and its contenders by name."""
    stock = fishassess.stock_from(document)
    cases = operating_settings(stock, stock.mse)
    fits = {each.model: fishassess.fit(stock, each.model, replicates=replicates) for each in cases.values()}
    study = study_of(stock.mse, cases, fits)
    return study, {each.name: each for each in contenders_of(study, stock.mse.procedures)}
