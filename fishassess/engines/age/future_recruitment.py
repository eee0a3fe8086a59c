"""Recruitment in a projection: from the curve, around a mean, resampled, or fixed for given years."""

import numpy as np

from fishassess.common.arrays import Array, Values
from fishassess.common.errors import bad_input, spans
from fishassess.common.text import Text
from fishassess.engines.age.variability import Variability
from fishassess.engines.results import Draws
from fishassess.numerics.distributions import normal_quantile
from fishassess.stock.risk import Recruitment

_PATH = ("risk", "recruitment")


def _history(draws: Draws, years: tuple[int, int] | None) -> Array:
    """Estimated recruits, shape (draws, years)."""
    series = draws.series["recruits"]
    first, last = years or (series.years[0], series.years[-1])
    if first < series.years[0] or last > series.years[-1]:
        cause = Text(
            "recruits are estimated for {known}, not for {first}-{last}",
            "los reclutas están estimados para {known}, no para {first}-{last}",
            known=spans(series.years),
            first=first,
            last=last,
        )
        raise bad_input(cause, Text("Narrow the years.", "Acote los años."), *_PATH)
    return series.values[:, first - series.first_year : last + 1 - series.first_year]


def sigma_source(settings: Recruitment) -> str | float:
    """Resampled values vary by themselves, so by default they get no more."""
    defaults: dict[str, str | float] = {"curve": "fit", "mean": "history", "resample": 0.0}
    return defaults[settings.model] if settings.sigma is None else settings.sigma


def under_settings(fitted: Variability, settings: Recruitment, draws: Draws) -> Variability:
    """The fit's variability with what the scenario states. A σ from elsewhere comes without the fit's ρ."""
    source, logs = sigma_source(settings), np.log(np.maximum(_history(draws, settings.years), 1e-300))
    if source == "history":
        sd = logs.std(axis=1, ddof=1) if logs.shape[1] > 1 else np.zeros(len(logs))
    elif source == "range":
        # The lowest and highest recruitments are taken as the ends of a 95% interval (Renzi et al. 2008).
        sd = np.ptp(logs, axis=1) / (2 * normal_quantile(0.975))
    else:
        sd = fitted.sd if source == "fit" else np.full(len(logs), source)
    chosen = fitted if source == "fit" else Variability(sd, median_share=fitted.median_share)
    if "autocorrelation" in settings.model_fields_set:
        chosen = chosen._replace(autocorrelation=settings.autocorrelation)
    return chosen


def autoregression(shocks: Array, correlation: Values, last: Array | None = None) -> Array:
    """x = ρ x′ + √(1 − ρ²) shock along the first axis, from `last` or else from the stationary distribution."""
    scores = shocks.copy()
    for step in range(len(scores)):
        previous = scores[step - 1] if step else last
        if previous is not None:
            scores[step] = correlation * previous + np.sqrt(1 - np.square(correlation)) * scores[step]
    return scores


def lognormal_noise(sigma: Array, settings: Recruitment, steps: int, generator: np.random.Generator) -> Array:
    """Factors of shape (steps, draws) around a mean: a stationary first-order autoregression on the log scale."""
    return _factors(Variability(sigma, settings.autocorrelation), settings, [False] * steps, generator)


def _factors(
    variability: Variability, settings: Recruitment, from_curve: list[bool], generator: np.random.Generator
) -> Array:
    """σ²/2 comes off whatever is a mean, so that it stays the mean. A stated `bias_correction` rules."""
    sd, correlation, last, median_share = variability
    scores = autoregression(generator.standard_normal((len(from_curve), len(sd))), correlation, last)
    corrected: Values = 1 - np.array(from_curve)[:, None] * median_share
    if "bias_correction" in settings.model_fields_set:
        corrected = float(settings.bias_correction)
    return np.exp(sd * scores - corrected * sd**2 / 2)


def future_recruitment(
    draws: Draws,
    settings: Recruitment,
    first_year: int,
    steps: int,
    generator: np.random.Generator,
    fitted: Variability | None = None,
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
            cause = Text(
                "recruitment is fixed for {year}, before the projection",
                "el reclutamiento está fijado para {year}, antes de la proyección",
                year=year,
            )
            raise bad_input(cause, Text("Start in {year}.", "Comience en {year}.", year=first_year), *_PATH)
        if year < first_year + steps:
            stated = (
                np.full(len(draws), fixed.value)
                if fixed.mean_of is None
                else _history(draws, fixed.mean_of).mean(axis=1)
            )
            expected[year - first_year] = stated
    fitted = fitted or Variability(draws.estimates.get("sigma_R", np.zeros(len(draws))))
    variability = under_settings(fitted, settings, draws)
    return expected, _factors(variability, settings, [each is None for each in expected], for_noise)
