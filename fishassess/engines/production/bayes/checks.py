"""What can be wrong with a posterior, in plain words."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array
from fishassess.common.checks import Check, Severity
from fishassess.common.errors import spans
from fishassess.common.text import Share, Text, Words
from fishassess.engines.likelihood.profile import CUTOFF
from fishassess.engines.parameters import Parameter
from fishassess.engines.production.bayes.posterior import MEDIANS_R_HAT, MEDIANS_SIZE, MOST_DIVERGENT, Posterior
from fishassess.engines.production.bayes.priors import Priors
from fishassess.engines.production.quantities import depletion_year
from fishassess.numerics.bounded_priors import BoundedPrior

_UNRELIABLE_R_HAT, _UNRELIABLE_SIZE = 1.1, 100
_UNRELIABLE_DIVERGENT = 0.05
# A posterior that shares this much of its area with the prior has learnt little from the data.
_PRIOR_OVERLAP = 0.75
_CONFLICT_TAIL = 0.01
# The largest stocks fit at least this well, relative to the middle ones, when the data say nothing of size.
_FLAT_SUPPORT = 0.5
# A 95% interval wider than this factor says little. The default prior on r alone gives a factor of 15.
_WIDEST_RATIO = 5
# This share of draws within a tenth of an s.d. of a bound is half the density of a normal's peak.
_CROWDED_BOUND = 0.02
# The parameters that set the advice directly.
_LEADING = ("r", "K", "p", "initial_depletion")
_ADVISED = ("r", "K", "initial_depletion")
_STATE_A_PRIOR = Text(
    "Give it a prior from other knowledge, or add an index with more contrast.",
    "Asígnele una previa a partir de otra información, o agregue un índice con más contraste.",
)
_TRY_ANOTHER = Text(
    "Try another prior to see how much the advice depends on it.",
    "Pruebe otra previa para ver cuánto depende de ella la recomendación.",
)


class Marginal(NamedTuple):
    """One free parameter's prior and its draws, as positions on the prior's scale."""

    parameter: Parameter
    prior: BoundedPrior
    positions: Array

    @property
    def overlap(self) -> float:
        """The area that prior and posterior share, over twenty bins of equal posterior probability."""
        inner = self.prior.below(np.quantile(self.positions, np.arange(1, 20) / 20))
        return float(np.minimum(np.diff(inner, prepend=0, append=1), 1 / 20).sum())


def marginals_of(priors: Priors, posterior: Posterior) -> list[Marginal]:
    return [
        Marginal(each, priors.bounded[each.name], each.to_search(posterior.values[each.name])) for each in priors.free
    ]


def sampler_checks(posterior: Posterior) -> Iterator[Check]:
    r_hat, size = posterior.worst_r_hat, posterior.smallest_size
    if r_hat > MEDIANS_R_HAT or size < MEDIANS_SIZE:
        finding = Text(
            "The chains did not settle: R-hat is up to {r_hat} and the effective sample as low as {size} ({names}).",
            "Las cadenas no se estabilizaron: R-hat llega a {r_hat} y la muestra efectiva baja a {size} ({names}).",
            r_hat=r_hat,
            size=round(size),
            names=[
                name
                for name, each in posterior.mixing.items()
                if each.r_hat > MEDIANS_R_HAT or min(each.bulk_size, each.tail_size) < MEDIANS_SIZE
            ],
        )
        next_step = Text(
            "Raise `warmup` and `max_iterations` under `sampler`, or narrow vague priors.",
            "Aumente `warmup` y `max_iterations` en `sampler`, o acote las previas vagas.",
        )
        is_grave = r_hat > _UNRELIABLE_R_HAT or size < _UNRELIABLE_SIZE
        yield Check("not_converged", "unreliable" if is_grave else "caution", finding, next_step)
    share = posterior.divergences / (posterior.chains * posterior.iterations)
    if share > MOST_DIVERGENT:
        finding = Text(
            "{share} of the sampler's paths diverged, so part of the posterior may be missing.",
            "El {share} de las trayectorias del muestreador divergió: puede faltar parte de la distribución posterior.",
            share=Share(share),
        )
        next_step = Text(
            "Raise `acceptance` under `sampler`, or keep the priors of process_sd and σ away from zero.",
            "Aumente `acceptance` en `sampler`, o aleje de cero las previas de process_sd y σ.",
        )
        yield Check("not_converged", "unreliable" if share > _UNRELIABLE_DIVERGENT else "caution", finding, next_step)


def input_checks(priors: Priors, has_index: bool) -> Iterator[Check]:
    if not has_index:
        finding = Text(
            "No index has a value in the model's years: the results follow from the priors and the catches alone.",
            "Ningún índice tiene valores en los años del modelo: los resultados salen solo de las previas y las "
            "capturas.",
        )
        yield Check("poorly_determined", "caution", finding)
    if priors.set_aside:
        finding = Text(
            "What is stated of depletion in {years} is not used: it is outside the model's years.",
            "Lo indicado sobre la depleción en {years} no se usa: está fuera de los años del modelo.",
            years=spans(priors.set_aside),
        )
        yield Check("prior_unused", "note", finding)


def prior_checks(priors: Priors, marginals: list[Marginal], advice: Words = "") -> Iterator[Check]:
    """`advice` is the next step where the size or productivity of the stock is undetermined."""
    for marginal in marginals:
        name = marginal.parameter.name
        is_stated = name in priors.sources
        yield from _information_checks(marginal, is_stated, (name in _ADVISED and advice) or _STATE_A_PRIOR)
        if is_stated or depletion_year(name) is None:
            yield from _tension_checks(marginal)


def _information_checks(marginal: Marginal, is_stated: bool, remedy: Words) -> Iterator[Check]:
    parameter, name = marginal.parameter, marginal.parameter.name
    next_step = _TRY_ANOTHER if is_stated else remedy
    lower, upper = parameter.from_search(np.quantile(marginal.positions, [0.025, 0.975])).tolist()
    if name == "K" and (support := _support_for_largest(marginal)) > math.exp(-CUTOFF):
        finding = Text(
            "The data hardly limit K from above: its upper 95% limit ({upper}) depends on the prior.",
            "Los datos apenas acotan K por arriba: su límite superior del 95% ({upper}) depende de la previa.",
            upper=upper,
        )
        # If only a default limits the size of the stock, only a default limits the catch advice.
        no_ceiling = not is_stated and support > _FLAT_SUPPORT
        yield Check("poorly_determined", "unreliable" if no_ceiling else "caution", finding, next_step)
    if marginal.overlap > _PRIOR_OVERLAP:
        finding = Text(
            "The posterior of {name} is little more than its {kind} (they overlap by {overlap}).",
            "La distribución posterior de {name} es poco más que su {kind} (se superponen en un {overlap}).",
            name=name,
            kind=Text("prior", "previa") if is_stated else Text("default prior", "previa por defecto"),
            overlap=Share(round(marginal.overlap, 2)),
        )
        if name in _LEADING and not is_stated:
            yield Check("poorly_determined", "caution", finding, next_step)
        else:
            yield Check("prior_dominated", "note", finding, _TRY_ANOTHER)
    elif name in ("r", "K") and upper > _WIDEST_RATIO * lower:
        finding = Text(
            "{name} is poorly determined: its 95% interval runs from {lower} to {upper}.",
            "{name} está mal determinado: su intervalo del 95% va de {lower} a {upper}.",
            name=name,
            lower=lower,
            upper=upper,
        )
        yield Check("poorly_determined", "caution", finding, remedy)


def _support_for_largest(marginal: Marginal) -> float:
    """The mean likelihood of the top 2.5% of draws over that of the middle half; each is posterior over prior mass."""
    low, high, top = marginal.prior.below(np.quantile(marginal.positions, [0.25, 0.75, 0.975])).tolist()
    return 0.025 * (high - low) / (0.5 * (1 - top)) if top < 1 else 0.0


def _tension_checks(marginal: Marginal) -> Iterator[Check]:
    parameter, prior, positions = marginal
    # An index's error far from its prior is common, and does little to the advice.
    severity: Severity = "note" if parameter.name.startswith("sigma_") else "caution"
    median = float(np.median(positions))
    if not prior.distribution.is_flat and not _CONFLICT_TAIL < prior.below(median) < 1 - _CONFLICT_TAIL:
        finding = Text(
            "The data pull {name} to {value}, far into the tail of its prior.",
            "Los datos llevan {name} a {value}, muy hacia la cola de su previa.",
            name=parameter.name,
            value=float(parameter.from_search(np.array(median))),
        )
        next_step = Text("Check that prior, and the data.", "Revise esa previa y los datos.")
        yield Check("prior_conflict", severity, finding, next_step)
    for position, bound in ((prior.lower, parameter.lower), (prior.upper, parameter.upper)):
        if np.mean(np.abs(positions - position) < positions.std() / 10) > _CROWDED_BOUND:
            finding = Text(
                "The posterior of {name} is cut off by its bound ({bound}), which therefore shapes the result.",
                "La distribución posterior de {name} queda cortada por su cota ({bound}), que influye en el resultado.",
                name=parameter.name,
                bound=float(bound),
            )
            next_step = Text("Widen it unless it is known to hold.", "Amplíela, salvo que se sepa que es cierta.")
            yield Check("at_bound", severity, finding, next_step)
