import numpy as np
import pytest

from fishassess.analysis.bootstrap import bootstrap, shift_checks
from fishassess.engines.replicate_checks import replicate_checks
from fishassess.engines.results import Draws, IndexFit, Refits, Series, Solution
from tests.support import codes


def echoing(observations, failing=0):
    """A solution of three parameters and one σ, whose refit hands back the first pseudo-observation."""

    def refit(logs, generator):
        rows = np.arange(len(logs[0]))
        return Refits(Draws({"first": logs[0][:, 0]}), rows >= 2 * failing, rows < 4 * failing, rows < failing)

    ones = np.ones(observations)
    index = IndexFit("cpue", np.arange(observations), np.exp(0.1 * (-1) ** np.arange(observations)), ones, 0.2 * ones)
    return Solution(Draws({"first": np.zeros(1)}), [index], nll=0.0, parameter_count=4, refit=refit)


@pytest.mark.parametrize(("method", "sd"), [("parametric", 0.2), ("residual", 0.1)])
def test_inflating_scales_errors_by_the_root_of_n_over_n_less_k(method, sd):
    plain, inflated = (bootstrap(echoing(12), method, 2500, np.random.default_rng(1), flag) for flag in (False, True))
    assert len(plain.draws) == 2500 and plain.draws.estimates["first"].std() == pytest.approx(sd, rel=0.04)
    assert inflated.draws.estimates["first"] == pytest.approx(np.sqrt(12 / 9) * plain.draws.estimates["first"])
    assert (codes(plain), codes(inflated)) == ({"short_series"}, set())


def test_a_long_series_gets_no_note_and_failed_replicates_are_counted_apart():
    replicates = bootstrap(echoing(20, failing=3), "parametric", 100, np.random.default_rng(1))
    assert replicates.counts == {"requested": 100, "at_bound": 9, "not_converged": 3, "failed": 3}
    assert len(replicates.draws) == 97
    assert codes(replicates) == {"replicates_at_bound", "replicates_not_converged", "replicates_failed"}


@pytest.mark.parametrize(
    ("number", "severities"),
    [(0, []), (10, ["note"] * 3), (11, ["caution"] * 3), (51, ["caution", "unreliable", "unreliable"])],
)
def test_the_share_of_troubled_replicates_sets_the_severity(number, severities):
    assert [check.severity for check in replicate_checks(100, number, number, number)] == severities


@pytest.mark.parametrize(("estimate", "severities"), [(116.0, []), (118.0, ["note"]), (65.0, ["caution"])])
def test_replicates_that_do_not_centre_on_the_estimate(estimate, severities):
    point, draws = (Draws({}, {"B": Series(0, each[:, None])}) for each in (np.array([estimate]), np.arange(50.0, 151)))
    found = shift_checks(point, draws, "B")
    assert [(check.code, check.severity) for check in found] == [("replicates_shifted", each) for each in severities]
