"""The bootstrap: index values simulated around the fit, each set refitted to convergence."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.progress import report_progress
from fishassess.common.text import Share, Text
from fishassess.engines.replicate_checks import replicate_checks
from fishassess.engines.results import Draws, IndexFit, Replicates, Solution

_CHUNK = 1000
# The share of the observations left over by the parameters; at 0.8 a 90% interval covers about 82%.
_FEW_SPARE = 0.85
_FEWEST_FOR_SHIFT = 100
_TASK = Text("Bootstrap", "Bootstrap")


def pseudo_observations(
    indices: list[IndexFit], method: str, count: int, generator: np.random.Generator, inflation: float = 1.0
) -> list[Array]:
    """Log values of shape (count, observations) for each index.

    `parametric` draws normal errors. `residual` resamples the index's own standardised residuals;
    they are not centred, so that a lasting misfit (as above XSA's q plateau) stays in the replicates.
    """
    simulated = []
    for index in indices:
        sd = index.log_sd[index.used]
        if method == "parametric":
            scores = generator.standard_normal((count, len(sd)))
        else:
            pool = (index.residuals / index.log_sd)[index.observed > 0]
            scores = generator.choice(pool, (count, len(sd)))
        simulated.append(np.log(index.predicted[index.used]) + inflation * sd * scores)
    return simulated


def bootstrap(
    solution: Solution, method: str, count: int, generator: np.random.Generator, inflate: bool = False
) -> Replicates:
    """With `inflate`, errors grow by √(n / (n − k)) to undo the downward bias of the fitted σ."""
    assert solution.refit is not None
    observations = sum(int(index.used.sum()) for index in solution.indices)
    spare = observations - (solution.parameter_count or 0) + len(solution.indices)
    inflation = float(np.sqrt(observations / spare)) if inflate and 0 < spare < observations else 1.0
    parts = []
    for done in range(0, count, _CHUNK):
        report_progress(_TASK, done / count)
        simulated = pseudo_observations(solution.indices, method, min(_CHUNK, count - done), generator, inflation)
        parts.append(solution.refit(simulated, generator))
    report_progress(_TASK, 1.0)
    failed = np.concatenate([part.failed for part in parts])
    at_bound = int(sum((part.at_bound & ~part.failed).sum() for part in parts))
    not_converged = int(sum((~part.converged & ~part.failed).sum() for part in parts))
    draws = Draws.concatenate([part.draws for part in parts]).take(np.flatnonzero(~failed))
    checks = replicate_checks(count, at_bound, not_converged, int(failed.sum()))
    if not inflate and solution.nll is not None and 0 < spare < _FEW_SPARE * observations:
        finding = Text(
            "With only {count} observations the intervals are narrower than they should be.",
            "Con solo {count} observaciones los intervalos son más estrechos de lo que deberían.",
            count=observations,
        )
        next_step = Text(
            "`run: {{inflate_residuals: true}}` widens them.", "`run: {{inflate_residuals: true}}` los amplía."
        )
        checks.append(Check("short_series", "note", finding, next_step))
    return Replicates(method, count, draws if len(draws) else None, at_bound, not_converged, int(failed.sum()), checks)


def shift_checks(point: Draws, draws: Draws, series: str) -> list[Check]:
    """Replicates that do not centre on the estimate carry their bias into the risk."""
    estimate, replicated = point.series[series].values[0, -1], draws.series[series].values[:, -1]
    lower, median, upper = np.quantile(replicated, [0.16, 0.5, 0.84])
    shift = abs(median - estimate) / max((upper - lower) / 2, 1e-6 * estimate, 1e-300)
    finding = Text(
        "The median of the replicates differs from the estimate of present stock size by {share}; risk computed "
        "from them shares that shift.",
        "La mediana de las réplicas difiere en un {share} de la estimación del tamaño actual; el riesgo calculado "
        "con ellas hereda ese sesgo.",
        share=Share(median / max(estimate, 1e-300) - 1),
    )
    is_shifted = len(replicated) >= _FEWEST_FOR_SHIFT and shift > 0.5
    return [Check("replicates_shifted", "caution" if shift > 1 else "note", finding)] if is_shifted else []
