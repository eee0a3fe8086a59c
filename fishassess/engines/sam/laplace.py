"""The marginal likelihood by Laplace's approximation, with its exact gradient and its average information."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.sam.joint import Joint, JointDensity, Slots
from fishassess.engines.sam.precision import Weights
from fishassess.numerics.banded import BandedCholesky
from fishassess.numerics.scatter import sums_at

_NEWTON_STEPS = 100
_HALVINGS = 25
_LONGEST_STEP = 2.0
# Under this decrement J is too flat for rounding to show whether a step helps, and Newton's is safe.
_NEAR = 1e-6


@dataclass(frozen=True)
class LaplacePoint:
    """The approximation at some parameters, about states at or near the minimum of J.

    `slope` is dJ/du there and `step` the Newton step not taken, for which the value and gradient are corrected.
    """

    density: JointDensity
    parameters: Array
    joint: Joint
    slots: Slots
    factor: BandedCholesky
    slope: Array
    step: Array

    @property
    def states(self) -> Array:
        return self.joint.states + self.step

    @cached_property
    def inverse(self) -> Array:
        """The band of the states' covariance, given the parameters."""
        return self.factor.inverse_band()

    @cached_property
    def value_and_gradient(self) -> tuple[float, Array]:
        density, joint, weights = self.density, self.joint, self.joint.weights
        precision, count = density.precision, len(self.parameters)
        trace = density.trace_slopes(joint, self.slots, self.inverse)
        value = joint.value + weights.constant + self.factor.log_determinant / 2
        value += (density.rows.count - density.size) * np.log(2 * np.pi) / 2
        value += (self.slope / 2 + trace.states) @ self.step

        # The states follow the parameters; one solve carries that into every derivative.
        adjoint = self.factor.solve(trace.states) - self.step
        in_pull = trace.pull - density.to_rows(self.slots.outer, adjoint)
        in_residuals = joint.pull + precision.times(weights, in_pull)
        in_slope = trace.response[0] + joint.pull * density.to_rows(self.slots.inner, adjoint)
        row, key = density.rows.sensitive_row, density.rows.sensitive_key
        level, slope, bend = density.rows.sensitivities(joint.rows)
        means = -in_residuals[row] * level + in_slope[row] * slope + trace.response[1][row] * bend
        residuals = joint.rows.residuals
        in_entries = trace.entries + (residuals / 2 + in_pull)[precision.left] * residuals[precision.right]
        spreads = sums_at(precision.movers, in_entries[precision.moved] * weights.slopes, count)
        return float(value), sums_at(key, means, count) + spreads + weights.constant_slope

    @property
    def value(self) -> float:
        return self.value_and_gradient[0]

    @property
    def gradient(self) -> Array:
        return self.value_and_gradient[1]

    @cached_property
    def drift_and_information(self) -> tuple[Array, Array]:
        """du*/dθ, (states, parameters), and the average information."""
        joint, products, count = self.joint, self.density.information, len(self.parameters)
        cross, square = products.products(joint.rows, joint.weights, joint.pull, *self.slots)
        drift = -self.factor.solve_by_blocks(cross)
        information, spreads = square + cross.T @ drift, products.spreads
        scale = np.ones(count)
        scale[spreads] = np.sqrt(0.5)
        information = (information + information.T) / 2 * np.outer(scale, scale)
        information[spreads, spreads] += np.abs(self.gradient[spreads])
        return drift, information

    @property
    def information(self) -> Array:
        return self.drift_and_information[1]

    def moved(self, parameters: Array, tolerance: float) -> "LaplacePoint | None":
        """The approximation at other parameters, starting from the states that these predict there."""
        change = parameters - self.parameters
        shift = self.drift_and_information[0] @ change
        shift *= _LONGEST_STEP / max(np.abs(shift).max(), _LONGEST_STEP)
        weights = None if change[self.density.information.spreads].any() else self.joint.weights
        return marginal_at(self.density, parameters, self.states + shift, tolerance, weights)


def marginal_at(
    density: JointDensity, parameters: Array, states: Array, tolerance: float, weights: Weights | None = None
) -> LaplacePoint | None:
    """Newton's method from `states`, until the decrement is within `tolerance`. None if it finds no minimum."""
    weights = weights or density.precision.at(parameters)
    joint, previous = density.at(states, parameters, weights), np.inf
    for _ in range(_NEWTON_STEPS):
        slots = density.slots(joint)
        slope = density.to_states(slots, joint.pull)
        exact = BandedCholesky.of(density.hessian(joint, slots))
        factor = exact or BandedCholesky.of(density.hessian(joint, slots, full=False))
        if factor is None:
            return None
        step = -factor.solve(slope)
        decrement = -float(slope @ step)
        if exact and (decrement <= tolerance or _NEAR > decrement > previous / 2):
            return LaplacePoint(density, parameters, joint, slots, exact, slope, step)
        length, previous = min(1.0, _LONGEST_STEP / max(np.abs(step).max(), 1e-300)), decrement
        for _ in range(_HALVINGS):
            trial = density.at(joint.states + length * step, parameters, weights)
            if trial.value < joint.value or (exact and decrement < _NEAR):
                break
            # Tight rows bend the valley. A second step with the same factor returns to its floor.
            back = factor.solve(density.to_states(slots, trial.pull) - (1 - length) * slope)
            trial = density.at(trial.states - back, parameters, weights)
            if trial.value < joint.value:
                break
            length /= 2
        else:
            return None
        joint = trial
    return None
