"""The charts of any fit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.exhibits import Band, Bars, Chart, Colour, Layer, Line, Panel, Points, Region, Rule
from fishassess.common.text import Share, Text, Words, joined, with_unit
from fishassess.engines.likelihood.profile import CUTOFF
from fishassess.engines.results import IndexFit, LikelihoodProfile
from fishassess.output.fit_tables import index_label, interval_words, label_of
from fishassess.output.rounding import percent
from fishassess.output.standing import Track, estimate_of, index_over_catchability, track_of

_CLOUD = 500
_MOST_RISE = 6.0
# How far above the estimates an interval, a draw or a reference point may stretch an axis.
_MOST_STRETCH = 3.0


def fit_charts(fit: Fit) -> Iterator[Chart]:
    series = fit.solution.point.series
    if "catch" in series:
        yield Chart("catch", terms.CATCH, [catch_panel(fit)], "data")
    if fit.solution.indices:
        yield _indices(fit)
    for name in (name for name in series if name != "catch"):
        yield Chart(name, label_of(fit, name).name, [series_panel(fit, name)])
    if {"biomass", "ssb", "catch"} <= series.keys():
        yield _biomass_and_catch(fit)
    if panels := [panel for each in ("B0", "Bmsy", "Fmsy") if (panel := ratio_panel(fit, each))]:
        title = Text("Status against the reference points", "Estado respecto de los puntos de referencia")
        yield Chart("status", title, panels, "reference", len(panels))
    biomass, rate = track_of(fit, fit.model.status_series, "Bmsy"), track_of(fit, "F", "Fmsy")
    if biomass and rate:
        yield _kobe(biomass, rate)
    if fit.profiles:
        panels = [_profile_panel(fit, profile) for profile in fit.profiles]
        yield Chart("profiles", Text("Likelihood profiles", "Perfiles de verosimilitud"), panels, "diagnostics")


def _reference(fit: Fit, name: str, label: Words, series: str) -> list[Layer]:
    """Its line, unless it is so far above the series as to flatten it."""
    level, values = estimate_of(fit, name), fit.solution.point.series[series].values
    is_near = level and level <= _MOST_STRETCH * np.nanmax(values, initial=0)
    return [Rule("y", level, label, "black")] if level and is_near else []


def catch_panel(fit: Fit) -> Panel:
    catch = fit.solution.point.series["catch"]
    layers: list[Layer] = [Bars(catch.years, catch.values[0])]
    if landed := fit.solution.point.series.get("landings"):
        discards = Text("Discards", "Descartes")
        layers = [Bars(catch.years, catch.values[0], discards, 4), Bars(landed.years, landed.values[0], terms.LANDINGS)]
    layers += _reference(fit, "MSY", terms.MSY, "catch")
    return Panel(terms.YEAR, label_of(fit, "catch").heading, layers)


def _indices(fit: Fit) -> Chart:
    indices = [index for index in fit.solution.indices if index.used.any()]
    by_age = any(index.age is not None for index in indices)
    panels: list[Panel] = []
    for index in indices:
        used = np.flatnonzero(index.used)
        span = slice(max(used[0] - 1, 0), used[-1] + 2)
        layers: list[Layer] = [
            Line(index.years[span], index.predicted[span], "" if panels else terms.PREDICTED),
            _observations(index, fit.run.interval, labelled=not panels),
        ]
        unit = fit.stock.indices[index.name].unit if index.name in fit.stock.indices else None
        panels.append(Panel(terms.YEAR, with_unit(terms.INDEX, unit or ""), layers, index_label(fit, index)))
        if not by_age:
            residuals: list[Layer] = [Bars(index.years[used], index.residuals[used]), Rule("y", 0, dashes="solid")]
            axis = Text("ln(observed / predicted)", "ln(observado / estimado)")
            panels.append(Panel(terms.YEAR, axis, residuals, index_label(fit, index)))
    return Chart("index_fit", Text("Fit to the indices", "Ajuste a los índices"), panels, columns=3 if by_age else 2)


def _observations(index: IndexFit, interval: float, labelled: bool) -> Points:
    """The bars span the observation error that the model gives each value."""
    observed, spread = index.observed[index.used], np.broadcast_to(index.log_sd, index.years.shape)[index.used]
    factor = np.exp(np.minimum(NormalDist().inv_cdf((1 + interval) / 2) * spread, 50))
    label = Text("Observed, {share} bars", "Observado, barras del {share}", share=Share(interval)) if labelled else ""
    return Points(index.years[index.used], observed, label, lower=observed / factor, upper=observed * factor)


def track_layers(fit: Fit, track: Track, label: Words = terms.ESTIMATE, colour: Colour = 0) -> list[Layer]:
    line = Line(track.years, track.point, label, colour)
    if track.band is None:
        return [line]
    return [Band(track.years, track.band[0], track.band[1], interval_words(fit) if label else "", colour), line]


def series_panel(fit: Fit, name: str, with_indices: bool = True) -> Panel:
    track = track_of(fit, name)
    layers = track_layers(fit, track) if track else []
    if track and name == fit.model.status_series:
        layers += _reference(fit, "Bmsy", terms.BMSY, name)
    if name == "F":
        layers += _reference(fit, "Fmsy", terms.FMSY, name)
    if with_indices and name == "biomass" == fit.model.status_series:
        layers += [
            Points(years, values, joined(" / ", fit.stock.words(index), "q"), colour)
            for colour, (index, (years, values)) in enumerate(index_over_catchability(fit).items(), 1)
        ]
    return Panel(terms.YEAR, label_of(fit, name).heading, layers)


def _biomass_and_catch(fit: Fit) -> Chart:
    series = fit.solution.point.series
    layers: list[Layer] = [Bars(series["catch"].years, series["catch"].values[0], terms.CATCH, "grey")]
    layers += [
        Line(series[name].years, series[name].values[0], label, colour)
        for colour, (name, label) in enumerate((("biomass", terms.TOTAL_BIOMASS), ("ssb", terms.SPAWNING_BIOMASS)))
    ]
    title = Text("Total biomass, spawning biomass and catch", "Biomasa total, biomasa reproductiva y captura")
    return Chart(
        "biomass_and_catch", title, [Panel(terms.YEAR, with_unit(terms.BIOMASS, fit.stock.units.biomass_label), layers)]
    )


def ratio_label(fit: Fit, reference: str) -> Words:
    if reference == "Fmsy":
        return terms.F_OVER_FMSY
    size = Text("SSB", "BR") if fit.model.status_series == "ssb" else "B"
    return joined("/", size, terms.BMSY if reference == "Bmsy" else "B0")


def ratio_panel(fit: Fit, reference: str) -> Panel | None:
    """Biomass over "B0" or "Bmsy", or F over "Fmsy", by year."""
    track = track_of(fit, "F" if reference == "Fmsy" else fit.model.status_series, reference)
    if track is None:
        return None
    layers = track_layers(fit, track) + ([] if reference == "B0" else [Rule("y", 1, colour="black")])
    ceiling = _MOST_STRETCH * max(np.nanmax(track.point), 1)
    is_cut = track.band is not None and bool(np.any(track.band[1] > ceiling))
    return Panel(terms.YEAR, ratio_label(fit, reference), layers, y_limits=(0, ceiling) if is_cut else None)


def _kobe(biomass: Track, rate: Track) -> Chart:
    """Each year's biomass against that same year's F. The cloud and the shares are the last year in each draw."""
    last = rate.last
    years, x, y = rate.years[: last + 1], biomass.point[: last + 1], rate.point[: last + 1]
    right, top = 1.1 * max(2.0, np.nanmax(x)), 1.15 * max(2.0, np.nanmax(y))
    shares: list[Words] = [""] * 4
    cloud: list[Layer] = []
    if biomass.draws is not None and rate.draws is not None and len(biomass.draws) == len(rate.draws):
        drawn_x, drawn_y = biomass.draws[:, last], rate.draws[:, last]
        right, top = (
            float(np.clip(1.05 * np.nanquantile(drawn, 0.99), edge, _MOST_STRETCH * edge / 1.1))
            for drawn, edge in ((drawn_x, right), (drawn_y, top))
        )
        low, heavy = drawn_x < 1, drawn_y > 1
        shares = [percent(float(np.mean(each))) for each in (low & heavy, ~low & heavy, low & ~heavy, ~low & ~heavy)]
        step = -(-len(drawn_x) // _CLOUD)
        drawn_x, drawn_y = drawn_x[::step], drawn_y[::step]
        label = Text("{year} in {count} draws", "{year} en {count} réplicas", year=int(years[-1]), count=len(drawn_x))
        if beyond := int(np.sum((drawn_x > right) | (drawn_y > top))):
            edge = Text(
                "({count} beyond the edge, drawn on it)", "({count} fuera de escala, en el borde)", count=beyond
            )
            label = joined(" ", label, edge)
        cloud = [Points(np.minimum(drawn_x, 0.995 * right), np.minimum(drawn_y, 0.99 * top), label, "grey", faint=True)]
    layers: list[Layer] = [
        Region((0, 1), (1, top), "red", shares[0]),
        Region((1, right), (1, top), "orange", shares[1]),
        Region((0, 1), (0, 1), "yellow", shares[2]),
        Region((1, right), (0, 1), "green", shares[3]),
        *cloud,
        Line(x, y, colour="black"),
        Points(x, y, terms.ESTIMATE, tags=[(0, str(years[0])), (last, str(years[-1]))]),
    ]
    panel = Panel(terms.B_OVER_BMSY, terms.F_OVER_FMSY, layers, x_limits=(0, right), y_limits=(0, top))
    return Chart("kobe", Text("Kobe plot", "Diagrama de Kobe"), [panel], "reference")


def _profile_panel(fit: Fit, profile: LikelihoodProfile) -> Panel:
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


def production_curves(fits: Sequence[Fit]) -> Chart | None:
    """The curves of those fits that have one, on one pair of axes. None unless there are two."""
    found = [
        (fit.name, exhibit.panels[0])
        for fit in fits
        for exhibit in fit.solution.exhibits()
        if isinstance(exhibit, Chart) and exhibit.name == "production_curve"
    ]
    if len(found) < 2:
        return None
    layers = [
        replace(next(layer for layer in panel.layers if isinstance(layer, Line)), label=name, colour=colour)
        for colour, (name, panel) in enumerate(found)
    ]
    title = Text("Production curves", "Curvas de producción")
    return Chart("production_curves", title, [replace(found[0][1], layers=layers)], "reference")
