"""Settles what a long run assumes, from a fit and the user's settings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.analysis.long_run.simulation import LongRun
from fishassess.common.arrays import Array
from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.dynamics.recruitment import RecruitmentCurve
from fishassess.engines.age.model import AgeModel
from fishassess.engines.age.schedule import Schedule
from fishassess.engines.age.sequential import CatchAtAgeModel
from fishassess.engines.age.variability import SD_MEDIAN
from fishassess.engines.results import Draws
from fishassess.stock.amounts import Amount
from fishassess.stock.models.age_based import StatedCurve, StochasticPoints
from fishassess.stock.risk import Recruitment

# Bpa = Blim × e^(1.645 σ), with ICES's usual σ of 0.2 for the last estimate of SSB.
BPA_OVER_BLIM = float(np.exp(1.645 * 0.2))
_LARGEST_AUTOCORRELATION = 0.9
_FEWEST_PAIRS = 5


def biomass_of(amount: Amount | None, fit: Fit) -> float | None:
    if amount is None or amount.reference is None:
        return None if amount is None else amount.absolute(fit.stock.units)
    name = fit.model.unfished_estimate if amount.reference == "B0" else amount.reference
    if not 0 < (value := float(fit.solution.point.estimates[name][0])) < np.inf:
        cause = Text(
            "'{amount}' needs {reference}, which this model does not estimate",
            "'{amount}' requiere {reference}, que este modelo no estima",
            amount=amount.text,
            reference=amount.reference,
        )
        raise bad_input(cause, Text("Give an absolute amount instead.", "Indique una cantidad absoluta."))
    return amount.value * value


def curve_of(stated: StatedCurve) -> RecruitmentCurve:
    """The inverse of `RecruitmentCurve.conventional`."""
    alpha, beta = np.array([stated.alpha]), np.array([stated.beta])
    slope, crowding = (1 / alpha, beta / alpha) if stated.form == "beverton_holt" else (alpha, 1 / beta)
    return RecruitmentCurve(stated.form, slope, crowding)


def _schedule(model: AgeModel, draws: Draws, years: tuple[int, int] | None, curve: StatedCurve | None) -> Schedule:
    """Where F at age is estimated, each year's is scaled to its mean before they are averaged, as in eqsim."""
    schedule, rows = model.schedule(draws, years), model.reference_rows(years)[1]
    rates = draws.series["F"].values[:, rows, None]
    if isinstance(model, CatchAtAgeModel) and not model.samples_posterior and (rates > 0).any(axis=1).all():
        scaled = draws.state["pressure"][:, rows] / np.where(rates > 0, rates, np.inf)
        schedule = replace(schedule, selectivities=[scaled.sum(axis=1) / (rates > 0).sum(axis=1)])
    return schedule if curve is None else replace(schedule, curve=curve_of(curve))


def _residuals(point: Draws, schedule: Schedule) -> Array:
    """ln(recruits / curve) by year; NaN where either is zero."""
    recruits = point.series["recruits"].values[0, schedule.lag :]
    expected = schedule.curve.recruits(point.series["ssb"].values[0, : len(recruits)])
    usable = (recruits > 0) & (expected > 0)
    return np.log(np.divide(recruits, expected, out=np.full(len(recruits), np.nan), where=usable))


def sigma_choices(fit: Fit, settings: StochasticPoints) -> Iterator[tuple[str, float]]:
    """Each source of the log s.d. of recruitment that there is, the preferred first."""
    in_risk = (fit.model.case.risk.recruitment or Recruitment()).sigma
    fitted = float(fit.solution.point.estimates.get("sigma_R", [0.0])[0])
    if settings.sigma is not None:
        yield "stated", settings.sigma
    if fitted > 0:
        yield "fit", fitted
    if isinstance(in_risk, float | int):
        yield "risk", in_risk
    yield "assumed", SD_MEDIAN


def _autocorrelation(fit: Fit, residuals: Array) -> float:
    """That of the residuals about the curve, at least zero; the `risk` block's where the model has none."""
    centred = residuals - np.nanmean(residuals) if np.isfinite(residuals).sum() >= _FEWEST_PAIRS else np.zeros(2)
    if "sigma_R" not in fit.solution.point.estimates or (squares := np.nansum(centred**2)) < 1e-12:
        return (fit.model.case.risk.recruitment or Recruitment()).autocorrelation or 0.0
    return float(np.clip(np.nansum(centred[1:] * centred[:-1]) / squares, 0, _LARGEST_AUTOCORRELATION))


def long_run_of(fit: Fit, settings: StochasticPoints, years: tuple[int, int] | None, recruits: float | None) -> LongRun:
    model, point = fit.model, fit.solution.point
    assert isinstance(model, AgeModel)
    schedule = _schedule(model, point, years, settings.curve)
    autocorrelation = settings.autocorrelation
    if autocorrelation is None:
        autocorrelation = _autocorrelation(fit, _residuals(point, schedule))
    if settings.bias_correction is None:
        # A curve fitted to the logs of recruits is their median; one fitted without deviations is their mean.
        is_mean = settings.curve is None and "sigma_R" not in point.estimates
        settings = settings.model_copy(update={"bias_correction": is_mean})
    if settings.draws:
        if fit.draws is None:
            cause = Text("`draws` needs a fit with replicates", "`draws` requiere un ajuste con réplicas")
            raise bad_input(cause, Text("Raise --replicates, or remove it.", "Aumente --replicates, o quítela."))
        draws = fit.draws.take(np.arange(settings.simulations) % len(fit.draws))
        schedule = _schedule(model, draws, years, settings.curve)
    start = recruits or float(point.series["recruits"].values.mean())
    sigma, limit = next(sigma_choices(fit, settings))[1], biomass_of(settings.blim, fit)
    return LongRun(schedule, settings, sigma, autocorrelation, start, limit, fit.run.seed)
