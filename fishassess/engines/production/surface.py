"""The joint likelihood of r and K, which shows the ridge between a small, fast stock and a large, slow one."""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.exhibits import Chart, Contours, Layer, Panel, Points
from fishassess.common.text import Share, Text
from fishassess.engines.likelihood.objective import IndexObjective
from fishassess.engines.likelihood.trajectory import TrajectoryModel
from fishassess.engines.results import Draws

_SHARES = np.array([0.5, 0.8, 0.95])
# Half of chi-square's quantiles with two degrees of freedom.
_LEVELS = -np.log1p(-_SHARES)
_GRIDS = (50, 110)
# A ridge that covers fewer cells than this is too narrow for the grid to follow.
_FEWEST_CELLS = 60


class Surface(NamedTuple):
    """`rise`, shape (K, r), is the objective less its optimum, with the other parameters held at their estimates."""

    r: Array
    capacity: Array
    rise: Array


def joint_surface(model: TrajectoryModel, point: Draws) -> Surface | None:
    """A coarse grid finds the 95% region, and a fine one covers it. None unless both are free and it can be drawn."""
    space, objective = model.space, IndexObjective.of(model)
    if not {"r", "K"} <= space.position.keys():
        return None
    at = [space.position["r"], space.position["K"]]
    optimum = np.array([each.to_search(point.estimates[each.name][0]) for each in space.free])
    low, high = np.maximum(space.lower[at], optimum[at] - [8, 3]), np.minimum(space.upper[at], optimum[at] + [8, 3])
    for size in _GRIDS:
        axes = np.linspace(low, high, size).T
        points = np.tile(optimum, (size**2 + 1, 1))
        points[1:, at] = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        with np.errstate(all="ignore"):
            values = objective.score(objective.predict(points), np.zeros(len(points), dtype=np.int64))[0]
        rise = np.fmin(values - values[0], 4 * _LEVELS[-1])
        inside, margin = points[rise < 2 * _LEVELS[-1]][:, at], 2 * (high - low) / size
        low, high = np.maximum(inside.min(axis=0) - margin, low), np.minimum(inside.max(axis=0) + margin, high)
    if np.sum(rise < _LEVELS[-1]) < _FEWEST_CELLS:
        return None
    return Surface(np.exp(axes[0]), np.exp(axes[1]), rise[1:].reshape(size, size))


def surface_chart(model: TrajectoryModel, point: Draws, surface: Surface) -> Chart:
    names = [Text("{share} region", "Región del {share}", share=Share(share)) for share in _SHARES]
    layers: list[Layer] = [
        Contours(*surface, _LEVELS.tolist(), names),
        Points(point.estimates["r"], point.estimates["K"], Text("Estimate", "Estimación"), colour="black"),
    ]
    is_wide = [bool(axis[-1] > 10 * axis[0]) for axis in surface[:2]]
    panel = Panel(model.labels["r"].heading, model.labels["K"].heading, layers, log_x=is_wide[0], log_y=is_wide[1])
    title = Text("Joint likelihood of r and K", "Verosimilitud conjunta de r y K")
    return Chart("joint_likelihood", title, [panel], "diagnostics")
