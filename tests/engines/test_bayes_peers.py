"""The posteriors against long runs of JAGS and JABBA."""

import numpy as np

from benchmarks import bayes as cases
from tests.support import codes, fit_document, peer_case

# With some hundred quantiles compared, chance alone passes 3 errors now and then, but hardly ever 4.
MOST_ERRORS = 4


def worst(comparisons):
    return max(np.abs(each.scores).max() for each in comparisons.values())


def test_albacore_agrees_with_jags():
    folder, case = peer_case(cases.ALBACORE)
    fit = fit_document(cases.albacore(folder), 10_000)
    assert worst(cases.compared(fit, case["expected"])) < MOST_ERRORS
    assert "not_converged" not in codes(fit)


def test_swordfish_agrees_with_jabba_whose_soft_bounds_shape_only_the_first_year():
    folder, case = peer_case(cases.SWORDFISH)
    fit = fit_document(cases.swordfish(folder), 4000)
    assert worst(cases.compared(fit, case["expected"], soft_bounds=True)) < MOST_ERRORS
    as_fitted = cases.compared(fit, case["expected"])
    assert as_fitted.pop("psi").scores[-1] > MOST_ERRORS
    assert worst(as_fitted) < MOST_ERRORS
    assert fit.verdict != "unreliable" and "not_converged" not in codes(fit)


def test_the_benchmark_says_when_the_cases_are_absent(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(cases, "CASES", tmp_path)
    assert cases.main(["speed"]) == 2
    assert "not beside this checkout" in capsys.readouterr().out
