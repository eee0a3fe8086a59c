"""Helpers shared by the tests. Simulated stocks are written out here, apart from the code under test."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import fishassess

ROOT = Path(__file__).parent.parent
STOCKS = ROOT / "stocks"
REFERENCE = ROOT.parent / "shared" / "reference"


def reference(*parts):
    """A path under the reference results, which are not distributed with the project."""
    path = REFERENCE.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"the reference results ({'/'.join(parts)}) are not beside this checkout")
    return path


def peer_case(name):
    folder = reference("peers", "cases", name)
    return folder, json.loads((folder / "expected.json").read_text(encoding="utf-8"))


@cache
def shipped(name):
    return fishassess.load_stock(STOCKS / f"{name}.yaml")


@cache
def shipped_fit(name, model, replicates=0):
    return fishassess.fit(shipped(name), model, replicates=replicates)


def run_cli(*arguments, cwd):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    command = [sys.executable, "-m", "fishassess", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", check=False)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def value(fit, name):
    return fit.estimates[name].value


def codes(result):
    return {check.code for check in result.checks}


def by_year(values, first=1980):
    return {first + offset: float(each) for offset, each in enumerate(values)}


# Fishing that rises past Fmsy and eases again: enough contrast to tell r from K.
CONTRAST = np.concatenate([np.linspace(0.02, 0.38, 18), np.linspace(0.36, 0.06, 8), np.full(14, 0.08)])


def schaefer_truth(r=0.4, capacity=100_000.0, rates=CONTRAST):
    """Biomass on 1 January and catch of a Schaefer stock fished at the given rates."""
    biomass = [capacity]
    for rate in rates:
        now = biomass[-1]
        biomass.append(now + r * now * (1 - now / capacity) - rate * now)
    return np.array(biomass), rates * np.array(biomass[:-1])


def production_document(catch, index, **model):
    return {
        "name": "Simulated",
        "provenance": "illustrative",
        "catch": by_year(catch),
        "indices": {"cpue": {"values": by_year(index)}},
        "models": {"model": {"engine": "production", **model}},
        "risk": {"target": "0.3B0"},
    }


def noisy(values, sd, seed):
    return values * np.exp(sd * np.random.default_rng(seed).standard_normal(len(values)))


def simulated_document(sd=0.1, seed=0, **model):
    biomass, catch = schaefer_truth()
    return production_document(catch, noisy(1e-3 * biomass[:-1], sd, seed), **model)


def fit_document(document, replicates=0, **keys):
    return fishassess.fit(fishassess.stock_from(document), replicates=replicates, **keys)
