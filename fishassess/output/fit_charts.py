"""The charts of any fit."""

from collections.abc import Iterator

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.exhibits import Band, Bars, Chart, Layer, Line, Panel, Points, Region, Rule
from fishassess.common.text import Text, Words
from fishassess.engines.likelihood.profile import CUTOFF
from fishassess.engines.results import IndexFit, Profile
from fishassess.output.fit_tables import interval_words, label_of

_CLOUD = 500
_MOST_RISE = 6.0


def fit_charts(fit: Fit) -> Iterator[Chart]:
    series = fit.solution.point.series
    if "catch" in series:
        yield _catch(fit)
    if fit.solution.indices:
        yield _indices(fit.solution.indices)
    for name in (name for name in series if name != "catch"):
        yield Chart(name, label_of(fit, name).name, [_series_panel(fit, name)])
    if _reference(fit, "Bmsy") and _reference(fit, "Fmsy"):
        yield _kobe(fit)
    if fit.profiles:
        panels = [_profile_panel(fit, profile) for profile in fit.profiles]
        yield Chart("profiles", Text("Likelihood profiles", "Perfiles de verosimilitud"), panels, "diagnostics")


def _reference(fit: Fit, name: str) -> float | None:
    return fit.estimates[name].value if name in fit.estimates else None


def _catch(fit: Fit) -> Chart:
    catch = fit.solution.point.series["catch"]
    layers: list[Layer] = [Bars(catch.years, catch.values[0])]
    if sustainable := _reference(fit, "MSY"):
        layers.append(Rule("y", sustainable, terms.MSY, "black"))
    return Chart("catch", terms.CATCH, [Panel(terms.YEAR, label_of(fit, "catch").heading, layers)], "data")


def _indices(indices: list[IndexFit]) -> Chart:
    by_age = any(index.age is not None for index in indices)
    panels: list[Panel] = []
    for index in indices:
        used = np.flatnonzero(index.used)
        span = slice(max(used[0] - 1, 0), used[-1] + 2)
        layers: list[Layer] = [
            Line(index.years[span], index.predicted[span], "" if panels else terms.PREDICTED),
            Points(index.years[used], index.observed[used], "" if panels else terms.OBSERVED),
        ]
        panels.append(Panel(terms.YEAR, terms.INDEX, layers, index.label))
        if not by_age:
            residuals: list[Layer] = [Bars(index.years[used], index.residuals[used]), Rule("y", 0, dashes="solid")]
            panels.append(
                Panel(terms.YEAR, Text("ln(observed / predicted)", "ln(observado / predicho)"), residuals, index.label)
            )
    return Chart("index_fit", Text("Fit to the indices", "Ajuste a los índices"), panels, columns=3 if by_age else 2)


def history_layers(fit: Fit, name: str, label: Words = terms.ESTIMATE) -> list[Layer]:
    series, band = fit.solution.point.series[name], fit.band(name)
    line = Line(series.years, series.values[0], label)
    return [line] if band is None else [Band(series.years, band[0], band[1], interval_words(fit)), line]


def _series_panel(fit: Fit, name: str) -> Panel:
    layers = history_layers(fit, name)
    if name == fit.model.status_series and (biomass := _reference(fit, "Bmsy")):
        layers.append(Rule("y", biomass, terms.BMSY, "black"))
    if name == "F" and (rate := _reference(fit, "Fmsy")):
        layers.append(Rule("y", rate, terms.FMSY, "black"))
    return Panel(terms.YEAR, label_of(fit, name).heading, layers)


def _kobe(fit: Fit) -> Chart:
    """Each year's biomass against that same year's F; the cloud is the last year in each draw."""
    years = fit.solution.point.series["F"].years
    tracks = [
        (
            draws.series[fit.model.status_series].values[:, : len(years)]
            / np.maximum(draws.estimates["Bmsy"][:, None], 1e-300),
            draws.series["F"].values / np.maximum(draws.estimates["Fmsy"][:, None], 1e-300),
        )
        for draws in (fit.solution.point, fit.draws)
        if draws is not None
    ]
    biomass, rate = tracks[0][0][0], tracks[0][1][0]
    right, top = 1.1 * max(2.0, biomass.max()), 1.15 * max(2.0, rate.max())
    layers: list[Layer] = [
        Region((0, 1), (1, top), "red"),
        Region((1, right), (1, top), "orange"),
        Region((0, 1), (0, 1), "yellow"),
        Region((1, right), (0, 1), "green"),
    ]
    if fit.draws is not None:
        cloud_x, cloud_y = (values[:_CLOUD, -1] for values in tracks[1])
        beyond = int(np.sum(~((cloud_x <= right) & (cloud_y <= top))))
        label = Text(
            "{year} in {count} draws ({beyond} off the chart)",
            "{year} en {count} muestras ({beyond} fuera del gráfico)",
            year=int(years[-1]),
            count=len(cloud_x),
            beyond=beyond,
        )
        layers.append(Points(cloud_x, cloud_y, label, "grey", faint=True))
    ends = [(0, str(years[0])), (len(years) - 1, str(years[-1]))]
    layers += [Line(biomass, rate, colour="black"), Points(biomass, rate, terms.ESTIMATE, tags=ends)]
    panel = Panel(terms.B_OVER_BMSY, terms.F_OVER_FMSY, layers, x_limits=(0, right), y_limits=(0, top))
    return Chart("kobe", Text("Kobe plot", "Diagrama de Kobe"), [panel], "reference")


def _profile_panel(fit: Fit, profile: Profile) -> Panel:
    layers: list[Layer] = [Line(profile.values, profile.rise, "Total", "black")]
    if len(profile.shares) > 1:
        layers += [
            Line(profile.values, share - np.nanmin(share), name, colour)
            for colour, (name, share) in enumerate(profile.shares.items())
        ]
    layers.append(Rule("y", CUTOFF, Text("95% limit", "Límite del 95%")))
    return Panel(
        label_of(fit, profile.parameter).heading,
        Text("Rise in −ln L", "Aumento de −ln L"),
        layers,
        log_x=profile.values[0] > 0 and profile.values[-1] > 20 * profile.values[0],
        y_limits=(-0.1, _MOST_RISE),
    )
