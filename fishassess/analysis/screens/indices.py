"""Whether the indices bear the fit out: their residuals, and how long ago they end."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fishassess.analysis.diagnostics.statistics import runs_test
from fishassess.analysis.screens.measures import autocorrelation, excess_scatter, explained_share
from fishassess.common.arrays import Array
from fishassess.common.checks import Check
from fishassess.common.text import Share, Text, joined
from fishassess.engines.results import IndexFit

_FEWEST_POINTS = 6
# Residuals smaller than this are rounding, whatever their pattern.
_ROUNDING = 1e-3
# Either a strong autocorrelation, or a moderate one that is two standard errors from zero.
_STRONG, _MODERATE = 0.5, 0.3
_SIGNIFICANCE = 0.01
_LEAST_EXPLAINED = 0.2
_EXCESS, _GROSS_EXCESS = 1.4, 3.0
_LONG_GAP, _BLIND_GAP = 3, 10


def index_checks(indices: Sequence[IndexFit], last_year: int) -> Iterator[Check]:
    by_name: dict[str, list[IndexFit]] = {}
    for index in indices:
        by_name.setdefault(index.name, []).append(index)
    yield from _patterned(by_name)
    yield from _unexplained(by_name)
    for name, ages in by_name.items():
        yield from _over_stated_error(name, ages)
    yield from _ended_early(indices, last_year)


def independent_residuals(index: IndexFit) -> Array:
    """The residuals that are independent if the model is right."""
    return index.residuals if index.one_step_ahead is None else index.one_step_ahead


def _is_testable(ages: Sequence[IndexFit]) -> bool:
    return max(int(np.sum(index.observed > 0)) for index in ages) >= _FEWEST_POINTS


def _patterned(by_name: dict[str, list[IndexFit]]) -> Iterator[Check]:
    found = []
    for name, ages in by_name.items():
        if not _is_testable(ages) or max(np.nanmax(np.abs(index.residuals), initial=0) for index in ages) < _ROUNDING:
            continue
        series = [independent_residuals(index) for index in ages]
        correlation, count = autocorrelation(series), sum(int(np.isfinite(each).sum()) for each in series)
        in_runs = len(series) == 1 and count > 3 and runs_test(series[0]).p < _SIGNIFICANCE / len(by_name)
        if in_runs or correlation > min(_STRONG, max(_MODERATE, 2 / math.sqrt(count))):
            found.append(
                Text(
                    "{name} (autocorrelation {value})",
                    "{name} (autocorrelación {value})",
                    name=name,
                    value=round(correlation, 2),
                )
            )
    if found:
        finding = Text(
            "The model runs above or below the index for years on end, so it misses something: {indices}.",
            "El modelo queda por encima o por debajo del índice durante años seguidos, así que omite algo: {indices}.",
            indices=found,
        )
        next_step = Text(
            "Look at the residuals for a change in catchability or productivity; split the index if its gear changed.",
            "Busque en los residuos un cambio de capturabilidad o de productividad; divida el índice si cambió el "
            "arte de pesca.",
        )
        yield Check("residuals_patterned", "caution", finding, next_step)


def _unexplained(by_name: dict[str, list[IndexFit]]) -> Iterator[Check]:
    shares = {
        name: explained_share(
            [index.residuals + np.log(index.predicted) for index in ages], [index.residuals for index in ages]
        )
        for name, ages in by_name.items()
        if _is_testable(ages)
    }
    if poor := {name: share for name, share in shares.items() if share < _LEAST_EXPLAINED}:
        finding = Text(
            "The model explains little of the variation in: {indices}.",
            "El modelo explica poco de la variación de: {indices}.",
            indices=[joined("", name, " (", Share(round(max(share, 0), 2)), ")") for name, share in poor.items()],
        )
        rests = Text(
            "So the result rests on the catches and the assumptions.",
            "Por eso el resultado depende de las capturas y de los supuestos.",
        )
        next_step = Text(
            "Check that the index follows this stock, and how the stock is assumed to start.",
            "Revise si el índice sigue a este stock, y el estado inicial supuesto.",
        )
        yield Check(
            "index_unexplained", "caution", joined(" ", finding, rests if len(poor) == len(by_name) else ""), next_step
        )


def _over_stated_error(name: str, ages: Sequence[IndexFit]) -> Iterator[Check]:
    """An error that the model estimates has a ratio near 1, so only a stated one can fail."""
    scores = np.concatenate([(index.residuals / index.log_sd)[index.observed > 0] for index in ages])
    scores = scores[np.isfinite(scores)]
    if len(scores) < 2:
        return
    ratio, chance = excess_scatter(scores)
    if ratio > _EXCESS and chance < _SIGNIFICANCE:
        finding = Text(
            "The residuals of index {name} are {ratio} times its stated error, so it is trusted more than it deserves.",
            "Los residuos del índice {name} son {ratio} veces su error indicado: se le da más confianza de la que "
            "merece.",
            name=name,
            ratio=round(ratio, 1),
        )
        next_step = Text(
            "A sampling CV leaves out changes in catchability: raise the stated `cv` or σ, or remove it so that it is "
            "estimated.",
            "Un CV de muestreo omite los cambios de capturabilidad: aumente el `cv` o σ indicado, o quítelo para que "
            "se estime.",
        )
        yield Check("residuals_exceed_cv", "unreliable" if ratio > _GROSS_EXCESS else "caution", finding, next_step)


def _ended_early(indices: Sequence[IndexFit], last_year: int) -> Iterator[Check]:
    latest = max((int(index.years[index.used].max()) for index in indices if index.used.any()), default=last_year)
    if (gap := last_year - latest) >= _LONG_GAP:
        finding = Text(
            "The last index value is from {year}: the present status rests on {gap} years of catches alone.",
            "El último dato de índice es de {year}: el estado actual se apoya en {gap} años de capturas solamente.",
            year=latest,
            gap=gap,
        )
        next_step = Text(
            "Add a recent survey or CPUE. Until then, no recovery that the model shows has been observed.",
            "Agregue una campaña o una CPUE reciente. Hasta entonces, ninguna recuperación del modelo fue observada.",
        )
        yield Check("index_ends_early", "unreliable" if gap >= _BLIND_GAP else "caution", finding, next_step)
