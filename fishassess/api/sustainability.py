"""Biological sustainability: the limits of a stock, and the risk of passing them."""

from collections.abc import Sequence
from functools import partial

from fishassess.advice.sustainability.analysis import judge_fit, stock_limits
from fishassess.analysis.fit import Fit
from fishassess.api.assessment import age_based_models, assess
from fishassess.api.core import ProfileSource, StockSource, as_stock, profile_of, run_of
from fishassess.common.findings import Findings
from fishassess.output.results import StockResults
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.schema import Stock
from fishassess.stock.sustainability import Sustainability

Shares = float | Sequence[float] | None


def _settings(stock: Stock, pattern: Shares = None, target_survival: Shares = None) -> Sustainability:
    pattern, target = (
        each if each is None or isinstance(each, int | float) else [float(share) for share in each]
        for each in (pattern, target_survival)
    )
    overrides = Sustainability.read({"pattern": pattern, "adaptive": {"target_survival": target}})
    return (stock.sustainability or Sustainability()).overridden(overrides)


def sustainability(fit: Fit, *, pattern: Shares = None, target_survival: Shares = None) -> Findings:
    """Indicators and risks by year, the test of an extraction pattern, and next year's accessibility.

    The fit must be age-based. Each argument is one value for all ages or one for each, and overrides the stock file.
    """
    settings = _settings(fit.stock, pattern, target_survival)
    with fit.stock.origin.locating():
        return judge_fit(fit, settings)


def sustainability_limits(subject: Fit | StockSource) -> Findings:
    """The limits of the indicators, the minimum SPR and bounds on steepness.

    A stock is enough if it states reproductive biology or betas; betas from a curve need an age-based fit.
    """
    stock, fit = (subject.stock, subject) if isinstance(subject, Fit) else (as_stock(subject), None)
    with stock.origin.locating():
        return stock_limits(stock, _settings(stock), fit)


def assess_sustainability(
    stock: StockSource,
    models: Sequence[str] = (),
    *,
    pattern: Shares = None,
    target_survival: Shares = None,
    config: ProfileSource = None,
) -> StockResults:
    """The stock's limits, and `sustainability` of the named models, by default all that are age-based."""
    stock = as_stock(stock)
    needs_curve = _settings(stock, pattern, target_survival).needs_curve
    # Limits that need no fit come first, so that a fault in them is told before the slow part.
    limits = [] if needs_curve else [sustainability_limits(stock)]
    if models or needs_curve or any(isinstance(each, AgeBasedSettings) for each in stock.models.values()):
        step = partial(sustainability, pattern=pattern, target_survival=target_survival)
        results = assess(stock, models or age_based_models(stock), [step], config=config)
    else:
        results = StockResults(stock, run_of(stock, profile_of(config)))
    results.findings += limits or [sustainability_limits(each.fit) for each in list(results.models.values())[:1]]
    return results
