"""How well the posterior was sampled, and how much of it comes from the indices rather than the priors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishassess.common.arrays import Array, Integers
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text
from fishassess.engines.mssim.sampling import WANTED_EFFECTIVE_SIZE, Sample
from fishassess.engines.mssim.target import CohortPosterior

PERCENTILES = (5, 25, 50, 75, 95)
_USELESS_SIZE = 100
_HEAVY_WEIGHT = 0.05
_SOME_MEMORY, _MUCH_MEMORY = 0.3, 0.6
_MOSTLY_PRIOR = 0.7
# Of the residuals' spread to the stated one.
_MISFIT = 1.5
_BINS = 10


def overlap(prior: Array, posterior: Array) -> Array:
    """The probability that two samples have in common over the prior's deciles: 1 if alike, 0.1 at the least.

    Draws are the first axis, which the result drops.
    """
    edges = np.quantile(prior, np.arange(1, _BINS) / _BINS, axis=0)
    below = np.array([np.mean(posterior < edge, axis=0) for edge in edges])
    return np.minimum(np.diff(below, axis=0, prepend=0, append=1), 1 / _BINS).sum(axis=0)


@dataclass(frozen=True)
class Diagnostics:
    """`prior` is the state of the draws that met the criteria, before any index; `posterior` that of the particles."""

    target: CohortPosterior
    sample: Sample
    prior: dict[str, Array]
    posterior: dict[str, Array]
    years: Integers
    ages: Integers

    @cached_property
    def overlaps(self) -> dict[str, Array]:
        """Each of shape (years, ages)."""
        return {
            name: overlap(self.prior[name], self.posterior[name])[: len(self.years)]
            for name in ("numbers", "survival", "natural_deaths")
        }

    @property
    def observed(self) -> Integers:
        """How many indices at age see each cell, shape (years, ages)."""
        counts = np.zeros((len(self.years), len(self.ages)), dtype=int)
        for survey in self.target.surveys:
            if survey.age is not None:
                counts[survey.rows, survey.age - self.ages[0]] += 1
        return counts

    @cached_property
    def misfit(self) -> float | None:
        """The root mean square of the standardised residuals; about 1 or less if the stated spread is right."""
        freedom = sum(survey.freedom for survey in self.target.surveys)
        squares = -2 * self.target.log_likelihood(self.sample.particles).mean()
        return float(np.sqrt(squares / freedom)) if freedom else None

    def percentiles(self, state: dict[str, Array], name: str) -> Array:
        """Shape (ages, percentiles): M over all years, or a probability in the last."""
        values = state[name].reshape(-1, len(self.ages)) if name == "mortality" else state[name][:, -1]
        return np.percentile(values, PERCENTILES, axis=0).T

    def values(self) -> dict[str, object]:
        screening, tempered, ages = self.sample.screening, self.sample.tempered, self.ages.tolist()
        summaries = {"survival": "last_survival", "natural_deaths": "last_natural_deaths", "mortality": "M"}
        return {
            "sampler": "sir" if tempered is None else "tempering",
            "particles": self.sample.particles.shape[-1],
            "effective_sample": self.sample.effective_size,
            "largest_weight": self.sample.largest_weight,
            "prior_draws": screening.drawn,
            "feasible_share": screening.feasible,
            "acceptance": screening.acceptance,
            "criteria": [
                {"criterion": each.key, "passed": count}
                for each, count in zip(self.target.criteria, screening.passed, strict=True)
            ],
            "sir": {
                "effective_sample": screening.reservoir.effective_size,
                "largest_weight": screening.reservoir.largest_weight,
            },
            "tempering": tempered and {name: getattr(tempered, name) for name in ("temperatures", "sweeps", "memory")},
            "residual_spread": self.misfit,
            "overlap": {name: values.mean() for name, values in self.overlaps.items()},
            "percentiles": PERCENTILES,
            **{
                side: {
                    key: dict(zip(ages, self.percentiles(state, name), strict=True)) for name, key in summaries.items()
                }
                for side, state in (("prior", self.prior), ("posterior", self.posterior))
            },
        }

    def checks(self) -> list[Check]:
        return [*self._sampling_checks(), *self._evidence_checks()]

    def _sampling_checks(self) -> Iterator[Check]:
        sample, tempered, reservoir = self.sample, self.sample.tempered, self.sample.screening.reservoir
        more = (
            Text("Use `sampler: auto`, or raise `prior_draws`.", "Use `sampler: auto` o aumente `prior_draws`.")
            if tempered is None
            else Text("Raise `particles` and `prior_draws`.", "Aumente `particles` y `prior_draws`.")
        )
        if sample.effective_size < WANTED_EFFECTIVE_SIZE:
            finding = Text(
                "The posterior is worth only {size} independent draws, of the {wanted} wanted, so its medians, "
                "intervals and risks will change with the seed.",
                "La distribución posterior equivale a solo {size} muestras independientes, de las {wanted} buscadas: "
                "sus medianas, intervalos y riesgos cambiarán con la semilla.",
                size=round(sample.effective_size),
                wanted=WANTED_EFFECTIVE_SIZE,
            )
            severe = sample.effective_size < _USELESS_SIZE
            yield Check("low_effective_sample", "unreliable" if severe else "caution", finding, more)
        if sample.largest_weight > _HEAVY_WEIGHT:
            finding = Text(
                "One draw carries {share} of all the weight.",
                "Una sola muestra lleva el {share} de todo el peso.",
                share=Share(sample.largest_weight),
            )
            yield Check("heavy_weight", "caution", finding, more)
        if tempered is None:
            return
        finding = Text(
            "Plain importance resampling left an effective sample of {size}, so the likelihood was tempered in.",
            "El remuestreo por importancia simple dejó una muestra efectiva de {size}, así que la verosimilitud se "
            "incorporó por templado.",
            size=round(reservoir.effective_size, 1),
        )
        yield Check("tempered", "note", finding)
        if tempered.memory > _SOME_MEMORY:
            finding = Text(
                "The particles still have a correlation of {memory} with where they were last resampled.",
                "Las partículas aún tienen una correlación de {memory} con su posición en el último remuestreo.",
                memory=round(tempered.memory, 2),
            )
            next_step = Text(
                "Widen the anchors' tolerances or `index_sd`.", "Amplíe las tolerancias de los anclajes o `index_sd`."
            )
            yield Check(
                "not_converged", "unreliable" if tempered.memory > _MUCH_MEMORY else "caution", finding, next_step
            )

    def _evidence_checks(self) -> Iterator[Check]:
        shared = {name: Share(values.mean()) for name, values in self.overlaps.items()}
        finding = Text(
            "Posterior and prior have {natural_deaths} in common for natural deaths, {survival} for survival and "
            "{numbers} for numbers, on average over ages and years. The higher that is, the more M, biomass and the "
            "risks are assumed rather than estimated.",
            "Las distribuciones posterior y previa coinciden en un {natural_deaths} para las muertes naturales, un "
            "{survival} para la supervivencia y un {numbers} para los números, en promedio de edades y años. Cuanto "
            "más alto, más se suponen, en vez de estimarse, M, la biomasa y los riesgos.",
            **shared,
        )
        if shared["natural_deaths"] > _MOSTLY_PRIOR:
            next_step = Text("Try other `priors` and anchors.", "Pruebe otras `priors` y otros anclajes.")
            yield Check("prior_dominates", "caution", finding, next_step)
        else:
            yield Check("prior_overlap", "note", finding)
        if self.misfit is None:
            finding = Text(
                "No index informs this fit: it is the priors and the criteria alone.",
                "Ningún índice informa este ajuste: resulta solo de las distribuciones previas y los criterios.",
            )
            yield Check("no_index", "caution", finding)
        elif self.misfit > _MISFIT:
            finding = Text(
                "The indices scatter {times} times as widely as stated, so the intervals are too narrow.",
                "Los índices se dispersan {times} veces más que lo indicado: los intervalos son demasiado estrechos.",
                times=round(self.misfit, 1),
            )
            next_step = Text("Raise `index_sd` or their `cv`.", "Aumente `index_sd` o su `cv`.")
            yield Check("index_misfit", "caution", finding, next_step)
