import io
from functools import cache

import matplotlib.image
import numpy as np
import pytest
from matplotlib.text import Text

import fishassess
from fishassess.common import exhibits as shapes
from fishassess.common.exhibits import Band, Chart, Line, Panel, Points, Region, Rule
from fishassess.output.plots import draw, figure_of
from fishassess.output.results import ModelResults
from tests.support import fit_document, simulated_document, value

YEARS = np.arange(2000, 2005)
GAPPED = np.array([1.0, np.nan, 3.0, np.nan, 2.0])
EVERY_LAYER = Chart(
    "all",
    "Every kind of layer",
    [
        Panel("x", "y", [Band(YEARS, GAPPED, np.full(5, np.inf), "band"), Line(YEARS, GAPPED, "_a long label " * 5)]),
        Panel("x", "y", [Points(YEARS, 1e6 * GAPPED, "p", lower=1e5 * GAPPED, upper=1e7 * GAPPED)], log_y=True),
        Panel(
            "x",
            "y",
            [shapes.Contours([1.0, 10, 100], [1.0, 2], [[0, 2, np.nan], [1, 3, 5]], [1.5, 9], ["a", "b"])],
            log_x=True,
        ),
        Panel("", "", [shapes.Grid(["one", "two"], ["A", "B"], [[1.5, None], ["x", 2]], [[0, np.nan], [0.5, 1]])]),
        Panel("x", "y", [shapes.Bubbles(YEARS, YEARS % 2, [1, -2, 0, 4, np.nan])], from_zero=False),
        Panel(
            "x", "y", [shapes.Intervals([1.0], [2.0], [0.5], [2.0], [1.0], [3.0], "i"), shapes.Bars([1.0], [np.nan])]
        ),
    ],
)
SIMPLE = Chart("one", "One", [Panel("x", "y", [Line(YEARS, YEARS / 7, "line"), Rule("y", 1, "rule")])] * 2)


def test_a_chart_is_the_same_whatever_was_drawn_before_it_and_as_a_figure():
    first = draw(SIMPLE, "en", ["png", "svg"], 60)
    draw(EVERY_LAYER, "es", ["png", "pdf"], 50, "caption", "warning")
    assert draw(SIMPLE, "en", ["png", "svg"], 60) == first
    saved = io.BytesIO()
    figure_of(SIMPLE).savefig(saved, format="png", dpi=60)
    ours, theirs = (matplotlib.image.imread(io.BytesIO(each)) for each in (first["png"], saved.getvalue()))
    # Text is placed on whole pixels, so the same ink may lie up to one pixel away.
    assert (1 - ours).sum() == pytest.approx((1 - theirs).sum(), rel=0.02)
    assert np.abs(ours - theirs).mean() < 0.01


def test_no_text_leaves_the_figure_and_no_legend_covers_a_panel():
    figure = figure_of(EVERY_LAYER, "es", "caption " * 40, "warning")
    figure.canvas.draw()
    for text in (each for each in figure.findobj(Text) if each.get_text() and each.get_visible()):
        box = text.get_window_extent()
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
        assert text not in figure.texts or not any(box.overlaps(axes.bbox) for axes in figure.axes), text
    assert {"+4", "−4", "band"} <= {text.get_text() for text in figure.texts}
    assert figure.axes[0].lines[0].get_markevery() == [True, False, True, False, True]


@cache
def charts():
    fit = fit_document(simulated_document(), replicates=200)
    advice = fishassess.risk(fit, catch=[4000, 12_000], simulations=200)
    return (
        fit,
        advice,
        {
            each.name: each
            for part in ModelResults(fit, advice).parts
            for each in part.exhibits
            if isinstance(each, Chart)
        },
    )


def layers(name, kind, panel=0):
    return [layer for layer in charts()[2][name].panels[panel].layers if isinstance(layer, kind)]


def test_status_is_each_draw_over_its_own_reference_point():
    fit = charts()[0]
    for panel, name in enumerate(("depletion", "B_over_Bmsy", "F_over_Fmsy")):
        (band,), (line,), estimate = layers("status", Band, panel), layers("status", Line, panel), fit.estimates[name]
        assert (line.y[-1], band.lower[-1], band.upper[-1]) == pytest.approx(
            (estimate.value, estimate.lower, estimate.upper), rel=0.01
        )


def test_kobe_shows_every_draw_and_the_share_in_each_quadrant():
    fit, _, found = charts()
    cloud, panel = layers("kobe", Points)[0], found["kobe"].panels[0]
    assert len(cloud.x) == 200
    assert max(cloud.x) < panel.x_limits[1]
    assert max(cloud.y) < panel.y_limits[1]
    draws = fit.draws
    green = (draws.series["biomass"].values[:, -2] >= draws.estimates["Bmsy"]) & (draws.estimates["F_over_Fmsy"] <= 1)
    share = next(str(each.label) for each in layers("kobe", Region) if each.colour == "green")
    assert float(share.strip("<>%")) == pytest.approx(100 * green.mean(), abs=1)


def test_the_index_is_drawn_over_q_beside_the_biomass_and_with_its_error():
    fit = charts()[0]
    observed, (bars,) = fit.solution.indices[0].observed, layers("index_fit", Points)
    observed = observed[np.isfinite(observed)]
    assert layers("biomass", Points)[0].y == pytest.approx(observed / value(fit, "q_cpue"))
    assert np.log(bars.upper / observed) == pytest.approx(1.644854 * value(fit, "sigma_cpue"))


def test_every_option_is_on_one_plot_in_the_targets_own_terms():
    fit, advice, _ = charts()
    lines = {str(line.label): line.y for line in layers("options", Line)}
    assert list(lines) == ["Estimate", "No fishing", "Catch 4,000", "Catch 12,000", "CBA"]
    assert lines["Estimate"][-1] == pytest.approx(value(fit, "depletion"))
    assert lines["No fishing"][-1] > lines["Catch 4,000"][-1] > lines["CBA"][-1] > 0.3 > lines["Catch 12,000"][-1] / 2
    assert [rule.at for name in ("options", "projection") for rule in layers(name, Rule)] == [0.3, 0.3]
    # At a risk of 10%, the 5% quantile is under the target and the 25% one is not.
    wide, middle = layers("projection", Band)[-2:]
    assert wide.lower[-1] < 0.3 < middle.lower[-1]
    assert advice.advice[0].risk == pytest.approx(0.1)
