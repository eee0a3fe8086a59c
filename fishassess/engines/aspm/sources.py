"""In words, the uncertainty that the draws of an age-structured production model hold and leave out."""

import numpy as np

from fishassess.common.checks import Check, Severity
from fishassess.common.sources import Source
from fishassess.common.text import Share, Text, Words
from fishassess.engines import sources
from fishassess.engines.aspm.priors import VariabilityPriors
from fishassess.stock.models.aspm import AspmSettings
from fishassess.stock.run import Run

_MANY = 0.1


def recruitment_origin(priors: VariabilityPriors) -> Words | None:
    """Where recruitment's σ comes from; None if it is fixed at zero."""
    prior = priors.recruitment_sd
    if (fixed := prior.parameter.fixed) is not None:
        return Text("log s.d. {sd}, as stated", "desvío logarítmico {sd}, indicado", sd=fixed) if fixed else None
    lower, upper = np.round(prior.value(np.array([-1.645, 1.645])), 2).tolist()
    return Text(
        "log s.d. with a prior 90% range of {lower} to {upper}",
        "desvío logarítmico con un rango previo del 90% de {lower} a {upper}",
        lower=lower,
        upper=upper,
    )


def past_sources(priors: VariabilityPriors, is_full: bool, settings: AspmSettings) -> list[Source]:
    recruitment = Text("variation in past recruitment", "variación del reclutamiento pasado")
    how = recruitment_origin(priors) if is_full else None
    return [
        sources.PARAMETERS,
        sources.INDEX_ERROR,
        sources.INDEX_AUTOCORRELATION._replace(held=is_full and priors.index_autocorrelation.parameter.fixed != 0),
        Source(
            "past_recruitment",
            Text("{name} ({how})", "{name} ({how})", name=recruitment, how=how) if how else recruitment,
            held=how is not None or (not is_full and settings.deviations is not None),
        ),
        sources.CATCH_ERROR,
        sources.FIXED_BIOLOGY,
    ]


def bootstrap_checks(run: Run) -> list[Check]:
    """For a model whose draws do not come from the bootstrap."""
    finding = Text(
        "The draws of this model come from a posterior, so `bootstrap` and `inflate_residuals` do not act on them.",
        "Las muestras de este modelo provienen de una posterior: `bootstrap` e `inflate_residuals` no las afectan.",
    )
    next_step = Text("`uncertainty: narrow` uses the bootstrap.", "`uncertainty: narrow` usa el bootstrap.")
    return [Check("bootstrap_unused", "note", finding, next_step)] if run.bootstrap or run.inflate_residuals else []


def draw_checks(failed: int, count: int, sizeless: float, scale: str) -> list[Check]:
    """`sizeless` is the share of histories that no size of the stock could match."""
    checks = []
    if failed:
        finding = Text(
            "{number} of {count} histories of recruitment ({share}) fit the catches and indices at no size that the "
            "parameters allow, and are missing from intervals and risk.",
            "{number} de {count} historias de reclutamiento ({share}) no concuerdan con las capturas y los índices con "
            "ningún tamaño que admitan los parámetros, y faltan en los intervalos y el riesgo.",
            number=failed,
            count=count,
            share=Share(failed / count),
        )
        severity: Severity = "caution" if failed > _MANY * count else "note"
        checks.append(Check("replicates_failed", "unreliable" if failed > count / 2 else severity, finding))
    if sizeless:
        finding = Text(
            "In {share} of the histories of recruitment the indices show no effect of fishing, and so put no ceiling "
            "on the stock's size. Others were drawn in their place, which errs towards a smaller stock.",
            "En el {share} de las historias de reclutamiento los índices no muestran efecto de la pesca, y no ponen "
            "techo al tamaño del stock. Se las reemplazó por otras, lo que inclina el resultado hacia un stock menor.",
            share=Share(sizeless),
        )
        next_step = Text(
            "A prior on {scale} or on an index's q would settle it.",
            "Una previa para {scale} o para la q de un índice lo resolvería.",
            scale=scale,
        )
        checks.append(Check("size_without_ceiling", "caution" if sizeless > _MANY else "note", finding, next_step))
    return checks
