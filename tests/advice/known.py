"""Schaefer fits with draws made by hand, so that their risk and CBA have closed forms."""

from dataclasses import replace
from functools import cache

import numpy as np

import fishassess
from fishassess.engines.results import Replicates
from tests.support import ROOT, by_year

FAULTS = ROOT / "tests" / "faults" / "advice"
R, K = 0.4, 1000.0
# The catches end in 1999, and the first that is advised is that of 2000.
NEXT = 2001


@cache
def _steady(depletion, uncertainty):
    model = {"engine": "production", "uncertainty": uncertainty}
    model["parameters"] = {"r": R, "K": K, "initial_depletion": depletion}
    catch = by_year(np.full(5, R * K * depletion * (1 - depletion)), 1995)
    document = {"name": "Steady", "provenance": "illustrative", "catch": catch, "models": {"model": model}}
    return fishassess.fit(fishassess.stock_from(document | {"risk": {"target": "0.3B0"}}), replicates=0)


def known_fit(sizes=None, depletion=0.5, uncertainty="narrow", **estimates):
    """A stock at equilibrium, whose draws start the projection at these sizes and have these further estimates."""
    fit = replace(_steady(depletion, uncertainty), checks=[])
    if sizes is None:
        return fit
    draws = fit.solution.point.take(np.zeros(len(sizes), dtype=int))
    draws.series["biomass"].values[:, -1] = sizes
    draws.estimates.update({"B_last": np.array(sizes, dtype=float)} | estimates)
    return replace(fit, replicates=Replicates("posterior", len(sizes), draws))


def grown(biomass):
    return biomass + R * biomass * (1 - biomass / K)


def with_risk(**settings):
    return fishassess.Profile.read({"risk": settings})


def severities(result):
    return {check.code: check.severity for check in result.checks}
