"""The joint normal distribution of the parameters and the states, from the Hessian of the marginal likelihood."""

from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Flags
from fishassess.engines.sam.laplace import LaplacePoint
from fishassess.engines.sam.structure import NO_KEY
from fishassess.numerics.banded import band_places

# A difference is this share of the parameter's standard error were the others known, and at most the next figure.
_DIFFERENCE, _LONGEST_DIFFERENCE = 2e-4, 1e-4
# Unless a variance is near zero the predicted states are closer than this already, and take no Newton step.
_TOLERANCE = 1e-15
# A parameter is on a ridge when its standard error, on its log scale, would be above 10.
_FLAT = 0.01


def centred_directions(optimum: LaplacePoint) -> Array:
    """A column for each parameter, which moves it alone, except that q follows an exponent to keep its mean level.

    Otherwise the two would lie on a ridge whose narrowness depends on the unit of the numbers.
    """
    rows, at, directions = optimum.density.rows, optimum.joint.rows, np.eye(len(optimum.parameters))
    both = np.flatnonzero((rows.level != NO_KEY) & (rows.power != NO_KEY))
    served = np.bincount(rows.level[rows.level != NO_KEY])[rows.level[both]]
    np.subtract.at(directions, (rows.level[both], rows.power[both]), (at.response[0] * at.log_sum)[both] / served)
    return directions


def hessian_at(optimum: LaplacePoint, directions: Array, free: Flags) -> Array:
    """Forward differences of the exact gradient along the `free` directions. Other rows and columns are zero."""
    columns = np.zeros((len(free), len(free)))
    curvature = np.abs(np.diag(directions.T @ optimum.information @ directions))
    steps = np.fmin(_DIFFERENCE / np.sqrt(curvature), _LONGEST_DIFFERENCE)
    for key in np.flatnonzero(free):
        near = optimum.moved(optimum.parameters + steps[key] * directions[:, key], _TOLERANCE)
        columns[key] = np.nan if near is None else free * ((near.gradient - optimum.gradient) @ directions) / steps[key]
    return (columns + columns.T) / 2


def flat_parameters(hessian: Array, free: Flags) -> tuple[Flags, bool]:
    """Which to hold so that the rest are determined, and whether the surface bends down in some direction."""
    flat = free & ~np.isfinite(np.diag(hessian))
    is_saddle = bool(flat.any())
    while len(keys := np.flatnonzero(free & ~flat)):
        values, vectors = np.linalg.eigh(hessian[np.ix_(keys, keys)])
        if values[0] > _FLAT:
            break
        is_saddle |= bool(values[0] < -_FLAT - 1e-5 * values[-1])
        flat[keys[np.argmax(np.abs(vectors[:, 0]))]] = True
    return flat, is_saddle


class JointNormal:
    """Parameters on a bound or a ridge are held where they are. `drift` is du*/dθ."""

    def __init__(self, optimum: LaplacePoint, lower: Array, upper: Array) -> None:
        self.optimum, self.drift = optimum, optimum.drift_and_information[0]
        self.at_bound = (optimum.parameters <= lower) | (optimum.parameters >= upper)
        self._directions = centred_directions(optimum)
        with np.errstate(all="ignore"):
            hessian = hessian_at(optimum, self._directions, ~self.at_bound)
        self.flat, self.is_saddle = flat_parameters(hessian, ~self.at_bound)
        self.free = ~self.at_bound & ~self.flat
        self._hessian = hessian[np.ix_(self.free, self.free)]
        # Its columns are independent directions of error in the parameters, each one standard error long.
        self._root = self._directions[:, self.free] @ np.linalg.inv(np.linalg.cholesky(self._hessian)).T

    @property
    def standard_errors(self) -> Array:
        """NaN for a parameter that is held."""
        return np.where(self.free, np.linalg.norm(self._root, axis=1), np.nan)

    @property
    def remainder(self) -> Array:
        """The Hessian less the average information, which gives searches on like data a head start."""
        along, back = self._directions[:, self.free], np.linalg.inv(self._directions)[self.free]
        return back.T @ (self._hessian - along.T @ self.optimum.information @ along) @ back

    @cached_property
    def _within_years(self) -> Array:
        """The covariance of each year's states, (years, states a year, states a year)."""
        density = self.optimum.density
        states = np.arange(density.size).reshape(len(density.structure.years), -1)
        places = band_places(states[:, :, None], states[:, None, :], density.width)
        moves = (self.drift @ self._root)[states]
        return self.optimum.inverse.ravel()[places] + moves @ moves.transpose(0, 2, 1)

    def yearly_sd(self, slopes: Array) -> Array:
        """The delta method, for a quantity of each year with these `slopes` in its states, (years, states a year)."""
        return np.sqrt(np.einsum("yi,yij,yj->y", slopes, self._within_years, slopes))

    def draw(self, count: int, generator: np.random.Generator) -> tuple[Array, Array]:
        """Parameters and states, each with `count` rows."""
        shifts = generator.standard_normal((count, self._root.shape[1])) @ self._root.T
        noise = self.optimum.factor.correlate(generator.standard_normal((count, len(self.drift))))
        return self.optimum.parameters + shifts, self.optimum.states + shifts @ self.drift.T + noise
