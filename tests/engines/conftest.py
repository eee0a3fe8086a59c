import pytest


@pytest.fixture
def without_profiles(monkeypatch):
    """Likelihood profiles take most of a fit's time. Not for a test that leaves a fit in a cache."""
    monkeypatch.setattr("fishassess.engines.likelihood.solver._Fitted.profiles", lambda fitted: ([], []))


@pytest.fixture
def few_starts(monkeypatch):
    """For a test that fits many easy stocks, and is not about the search."""
    monkeypatch.setattr("fishassess.engines.likelihood.starts._POINTS_BY_DIMENSION", (1, 4))
    monkeypatch.setattr("fishassess.engines.likelihood.trajectory.TrajectoryModel.start_depletions", (0.4, 0.8))
    monkeypatch.setattr("fishassess.engines.likelihood.solver._SEARCHES", 3)
