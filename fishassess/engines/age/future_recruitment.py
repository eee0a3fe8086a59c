"""Recruitment in a projection: from the curve, around a mean, resampled, or fixed for given years."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input, spans
from fishassess.engines.results import Draws
from fishassess.numerics.distributions import normal_quantile
from fishassess.stock.risk import Recruitment

_PATH = ("risk", "recruitment")


def _history(draws: Draws, years: tuple[int, int] | None) -> Array:
    """Estimated recruits, shape (draws, years)."""
    series = draws.series["recruits"]
    first, last = years or (series.years[0], series.years[-1])
    if first < series.years[0] or last > series.years[-1]:
        cause = f"recruits are estimated for {spans(series.years)}, not for {first}-{last}"
        raise bad_input(cause, "Narrow the years.", *_PATH)
    return series.values[:, first - series.first_year : last + 1 - series.first_year]


def _sigma(settings: Recruitment, draws: Draws, history: Array) -> Array:
    """The log-scale s.d. of each draw. Resampled values vary by themselves, so by default they get no more."""
    source = (
        {"curve": "fit", "mean": "history", "resample": 0.0}[settings.model]
        if settings.sigma is None
        else settings.sigma
    )
    logs = np.log(np.maximum(history, 1e-300))
    if source == "history":
        return logs.std(axis=1, ddof=1) if logs.shape[1] > 1 else np.zeros(len(logs))
    if source == "range":
        # The lowest and highest recruitments are taken as the ends of a 95% interval (Renzi et al. 2008).
        return np.ptp(logs, axis=1) / (2 * normal_quantile(0.975))
    return draws.estimates.get("sigma_R", np.zeros(len(logs))) if source == "fit" else np.full(len(logs), source)


def lognormal_noise(sigma: Array, settings: Recruitment, steps: int, generator: np.random.Generator) -> Array:
    """Factors of shape (steps, draws): a stationary first-order autoregression on the log scale."""
    scores = generator.standard_normal((steps, len(sigma)))
    for step in range(1, steps):
        scores[step] = (
            settings.autocorrelation * scores[step - 1] + np.sqrt(1 - settings.autocorrelation**2) * scores[step]
        )
    return np.exp(sigma * scores - settings.bias_correction * sigma**2 / 2)


def future_recruitment(
    draws: Draws, settings: Recruitment, first_year: int, steps: int, generator: np.random.Generator
) -> tuple[list[Array | None], Array]:
    """For each step, the expected recruits (None where the curve gives them), and the noise, (steps, draws)."""
    history = _history(draws, settings.years)
    for_noise, for_resampling = generator.spawn(2)
    expected: list[Array | None] = [None if settings.model == "curve" else history.mean(axis=1)] * steps
    if settings.model == "resample":
        expected = list(
            history[np.arange(len(draws)), for_resampling.integers(history.shape[1], size=(steps, len(draws)))]
        )
    for year, fixed in settings.fixed.items():
        if year < first_year:
            raise bad_input(
                f"recruitment is fixed for {year}, before the projection", f"Start in {first_year}.", *_PATH
            )
        if year < first_year + steps:
            stated = (
                np.full(len(draws), fixed.value)
                if fixed.mean_of is None
                else _history(draws, fixed.mean_of).mean(axis=1)
            )
            expected[year - first_year] = stated
    return expected, lognormal_noise(_sigma(settings, draws, history), settings, steps, for_noise)
