"""Stand-ins whose right answers are known: a generator without chance, and a model that is linear in logarithms."""

import numpy as np

import fishassess
from fishassess.engines.dispatcher import prepare
from fishassess.engines.likelihood.trajectory import Trajectory
from fishassess.engines.production.observation_error import ProductionModel
from fishassess.stock.case import Case
from tests.support import by_year


class Steady:
    """Every normal score is `score`, and every uniform number lies at `share` of its range."""

    def __init__(self, score=0.7, share=0.25):
        self.score, self.share = score, share

    def standard_normal(self, size):
        return np.full(size, self.score)

    def normal(self, mean, sd, size):
        return mean + sd * self.standard_normal(size)

    def lognormal(self, mean, sd, size):
        return np.exp(self.normal(mean, sd, size))

    def random(self, size):
        return np.full(size, self.share)

    def uniform(self, low, high, size):
        return low + (high - low) * self.random(size)

    def standard_exponential(self, size):
        return -np.log(self.random(size))

    def permutation(self, count):
        return np.arange(count)

    def spawn(self, count):
        return [self] * count


def case_of(document):
    return Case(fishassess.stock_from(document), "model")


def prepared(document):
    return prepare(case_of(document))


def batch(**values):
    return {name: np.atleast_1d(np.array(each, dtype=float)) for name, each in values.items()}


def bounds(parameters):
    return {each.name: (each.lower, each.upper) for each in parameters}


def lognormal(median, sd):
    return {"prior": {"distribution": "lognormal", "median": median, "sd": sd}}


def biomass_document(indices, catch=(30, 80, 120, 60, 40, 20), **model):
    models = {"model": {"engine": "production", **model}}
    return {"name": "Simulated", "catch": by_year(catch), "indices": indices, "models": models}


TREND = np.array([-0.5, -0.3, 0.1, 0.2, 0.6, 1.1])
DESIGN = np.column_stack([TREND, np.ones(6)])
LOGS = DESIGN @ np.log([0.3, 2000]) + [0.1, -0.2, 0.05, 0.15, -0.1, 0.02]


class LogLinear(ProductionModel):
    """The index is K r^TREND, so a fit is a regression. Depletion is K / 10,000, and a K under `least` collapses."""

    least = 0.0

    def effect(self, r):
        return np.log(r)

    def simulate(self, values):
        size = values["K"][:, None]
        biomass = size * np.exp(np.outer(self.effect(values["r"]), TREND))
        shortfall = 1e-3 * (size < self.least) * np.array([0, 1, 1, 1, 1, 2])
        return Trajectory({each.name: biomass for each in self.observations}, shortfall, values["K"] / 1e4)


def regression(sd=0.2, kind=LogLinear, logs=LOGS, **parameters):
    indices = {"cpue": {"values": by_year(np.exp(logs))}}
    parameters = {"q": 1, "sigma": sd} | parameters
    return kind(case_of(biomass_document(indices, parameters=parameters, uncertainty="narrow")))
