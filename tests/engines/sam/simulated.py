"""Stocks simulated from the state-space model, and its joint density, written out apart from the code under test."""

import numpy as np
from scipy.stats import multivariate_normal, norm

import fishassess
from fishassess.engines.dispatcher import prepare
from fishassess.engines.sam.joint import JointDensity
from fishassess.stock.case import Case

FIRST_YEAR = 1990
MORTALITY = 0.25


def rows(table, first=FIRST_YEAR):
    return {first + at: [None if np.isnan(each) else float(each) for each in row] for at, row in enumerate(table)}


class Truth:
    """Ages from 1. The two oldest share an F, and the survey sees all but the plus group."""

    def __init__(
        self, seed=0, years=25, ages=5, rate=0.35, survival_sd=0.15, catch_sd=0.15, survey_sd=0.25, year_effect=0.0
    ):
        generator, age = np.random.default_rng(seed), np.arange(1, ages + 1)
        self.weight, self.maturity = 0.2 * age, np.minimum(0.3 * (age - 1), 1)
        steps = 0.12 * generator.standard_normal((years + 1, 1)) + 0.1 * generator.standard_normal((years + 1, ages))
        self.rates = rate * np.minimum(age / 3, 1) * np.exp(np.cumsum(steps, axis=0))
        self.rates[:, -1] = self.rates[:, -2]
        total = self.rates + MORTALITY
        self.numbers = np.tile(1e5 * np.exp(-0.45 * (age - 1)), (years + 1, 1))
        for year in range(years):
            survivors = self.numbers[year] * np.exp(-total[year])
            older = np.append(survivors[:-2], survivors[-2:].sum())
            self.numbers[year + 1, 1:] = older * np.exp(survival_sd * generator.standard_normal(ages - 1))
            self.numbers[year + 1, 0] = 1e5 * np.exp(0.4 * generator.standard_normal())
        self.spawners = self.numbers @ (self.weight * self.maturity)
        noise = generator.standard_normal((2, years + 1, ages))
        self.catch = (self.numbers * self.rates / total * -np.expm1(-total) * np.exp(catch_sd * noise[0]))[:-1]
        errors = survey_sd * noise[1] + year_effect * generator.standard_normal((years + 1, 1))
        self.survey = (0.01 * self.numbers * np.exp(-0.5 * total + errors))[:, :-1]
        self.eggs = 0.002 * self.spawners * np.exp(0.2 * generator.standard_normal(years + 1))

    def document(self, ahead=False, **model):
        """`ahead` adds the survey of the year after the last catch."""
        ages = len(self.weight)
        survey = {"ages": [1, ages - 1], "values": rows(self.survey[: None if ahead else -1])}
        return {
            "name": "Simulated",
            "provenance": "illustrative",
            "catch_at_age": {"ages": [1, ages], "values": rows(self.catch)},
            "biology": {
                "ages": [1, ages],
                "natural_mortality": MORTALITY,
                "weight": self.weight.tolist(),
                "maturity": self.maturity.tolist(),
            },
            "indices": {"survey": {"period": [0.4, 0.6], "at_age": survey}},
            "models": {"sam": {"engine": "sam", "fbar_ages": [2, ages - 1], **model}},
            "risk": {"target": "0.3B0"},
        }

    def egg_index(self, **keys):
        return {"values": {FIRST_YEAR + at: float(each) for at, each in enumerate(self.eggs[:-1])}, **keys}


def model_of(document):
    return prepare(Case(fishassess.stock_from(document), "sam"))


def density_of(document):
    return JointDensity(model_of(document).structure)


def every_feature(curve="ricker", f_correlation="by_distance"):
    """Four years of four ages, a fifth year of survey, and one of each kind of row and parameter."""
    truth = Truth(3, years=4, ages=4)
    truth.catch[2, 1] = truth.survey[1, 1] = np.nan
    document = truth.document(
        ahead=True,
        f_correlation=f_correlation,
        f_sd=[1, "2+"],
        recruitment=curve,
        recruitment_process="curve",
        catch={"scaling": {1991: "all"}},
        surveys={"survey": {"q": "all", "power": "all", "correlation": "each"}},
    )
    document["indices"]["survey"]["plus_group"] = True
    document["indices"]["eggs"] = truth.egg_index(measures="spawning", cv=0.3)
    document["indices"]["total"] = truth.egg_index(measures="total", timing=0.25, q=0.001)
    document["biology"] |= {"f_before_spawning": 0.2, "m_before_spawning": 0.3}
    return truth, document


def every_feature_density(truth, curve, f_correlation, parameters, states):
    """Minus the log joint density of `every_feature`, for `states` of shape (sets, 35)."""
    q, egg_q, power, *sds, gap_1, gap_2, alpha, beta, rho, scaling = parameters
    young_f_sd, old_f_sd, recruit_sd, survival_sd, catch_sd, survey_sd, total_sd = np.exp(sds)
    states = states.reshape(-1, 5, 7)
    numbers, rates = np.exp(states[..., :4]), np.exp(states[..., [4, 5, 6, 6]])
    total = rates + MORTALITY
    spawners = (numbers * np.exp(-0.2 * rates - 0.3 * MORTALITY)) @ (truth.weight * truth.maturity)
    apart, sd = np.abs(np.subtract.outer(range(3), range(3))), np.array([young_f_sd, old_f_sd, old_f_sd])
    correlation = np.tanh(rho) ** (np.minimum(apart, 1) if f_correlation == "equal" else apart)
    logs = multivariate_normal(cov=np.outer(sd, sd) * correlation).logpdf(np.diff(states[..., 4:], axis=1))
    logs = logs.reshape(-1, 4).sum(axis=1)

    survivors, crowding = (numbers * np.exp(-total))[:, :-1], np.exp(beta) * spawners[:, :-1]
    older = np.stack([survivors[..., 0], survivors[..., 1], survivors[..., 2] + survivors[..., 3]], axis=2)
    recruits = np.exp(alpha) * spawners[:, :-1] * (np.exp(-crowding) if curve == "ricker" else 1 / (1 + crowding))
    logs += norm.logpdf(states[:, 1:, 1:4], np.log(older), survival_sd).sum(axis=(1, 2))
    logs += norm.logpdf(states[:, 1:, 0], np.log(recruits), recruit_sd).sum(axis=1)

    caught = np.log(numbers * rates / total * (1 - np.exp(-total)))[:, :4] - scaling * (np.arange(4) == 1)[:, None]
    logs += np.nansum(norm.logpdf(np.log(truth.catch), caught, catch_sd), axis=(1, 2))
    midyear = numbers * np.exp(-total / 2)
    counted = np.stack([midyear[..., 0], midyear[..., 1], midyear[..., 2] + midyear[..., 3]], axis=2)
    errors = np.log(truth.survey) - q - np.exp(power) * np.log(counted)
    places = np.cumsum([0, np.exp(gap_1), np.exp(gap_2)])
    covariance = survey_sd**2 * 0.5 ** np.abs(np.subtract.outer(places, places))
    for year, seen in enumerate(np.isfinite(truth.survey)):
        logs += multivariate_normal(cov=covariance[np.ix_(seen, seen)]).logpdf(errors[:, year, seen])
    index, biomass = np.log(truth.eggs[:4]), (numbers * np.exp(-total / 4)) @ truth.weight
    logs += norm.logpdf(index, egg_q + np.log(spawners[:, :4]), np.sqrt(np.log(1.09))).sum(axis=1)
    return -logs - norm.logpdf(index, np.log(0.001 * biomass[:, :4]), total_sd).sum(axis=1)
