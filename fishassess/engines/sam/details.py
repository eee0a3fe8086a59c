"""A state-space fit as plain values, for the result document."""

import numpy as np

from fishassess.common.arrays import Array
from fishassess.engines.sam.estimates import Estimates
from fishassess.engines.sam.naming import SAM_NAMES, name_of, natural_scale
from fishassess.engines.sam.rows import F_STEPS, N_STEPS

# SAM's limits lie this many standard errors from the estimate.
_SAM_LIMITS = 2


def _by_year(estimates: Estimates, table: Array) -> dict[int, list[float]]:
    rows = np.flatnonzero(np.isfinite(table).any(axis=1))
    return dict(zip(estimates.structure.years[rows].tolist(), table[rows].tolist(), strict=True))


def details_of(estimates: Estimates, catch_years: int) -> dict[str, object]:
    structure, optimum, errors = estimates.structure, estimates.optimum, estimates.normal.standard_errors
    parameters = [
        {
            "name": str(name_of(unknown)),
            "kind": unknown.kind,
            "sam_name": SAM_NAMES[unknown.kind],
            "value": float(natural_scale(unknown.kind, optimum.parameters[key : key + 1])[0]),
            "estimate": float(optimum.parameters[key]),
            "se": float(errors[key]) if estimates.normal.free[key] else None,
        }
        for key, unknown in enumerate(structure.unknowns)
    ]
    series = {}
    for name, (values, log_sd) in estimates.series.items():
        kept, reach = slice(catch_years if name == "catch" else None), np.exp(np.minimum(_SAM_LIMITS * log_sd, 100))
        columns = {"estimate": values, "log_se": log_sd, "low": values / reach, "high": values * reach}
        series[name] = {key: each[kept].tolist() for key, each in ({"years": structure.years} | columns).items()}
    residuals = [
        {
            "index": fleet.name or None,
            "ages": None if fleet.ages is None else fleet.ages.tolist(),
            "residuals": _by_year(estimates, table),
        }
        for fleet, table in zip(structure.fleets, estimates.one_step_ahead, strict=True)
    ]
    return {
        "converged": estimates.found.converged,
        "iterations": estimates.found.iterations,
        "aic": 2 * optimum.value + 2 * len(parameters),
        "hessian_positive_definite": not estimates.normal.is_saddle,
        "parameters": parameters,
        "series": series,
        "one_step_ahead": residuals,
        "process_residuals": {
            name: _by_year(estimates, estimates.by_year_and_age(process, estimates.process_residuals))
            for name, process in (("N", N_STEPS), ("F", F_STEPS))
        },
    }
