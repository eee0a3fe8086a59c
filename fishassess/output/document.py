"""The result document: strict JSON, in the stock's own units, stamped with what produced it."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fishassess.advice.outcomes import Advice, Future
from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import Check, verdict_of
from fishassess.common.errors import FishassessError, bad_input
from fishassess.common.findings import Findings
from fishassess.common.sources import Source
from fishassess.common.text import Language, Text, render
from fishassess.common.version import FORMAT, __version__
from fishassess.engines.results import Series
from fishassess.output.results import ModelResults, StockResults
from fishassess.stock.run import Profile

Document = dict[str, Any]


def plain(value: Any, language: Language = "en") -> Any:
    """`value` with only the types JSON has. Anything that is not a finite number becomes null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item, language) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist(), language)
    if isinstance(value, Source):
        return plain(value._asdict(), language)
    if isinstance(value, list | tuple):
        return [plain(item, language) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, FishassessError):
        return value.render(language)
    if isinstance(value, Check):
        return {"code": value.code, "severity": value.severity, "message": render(value.message, language)}
    return render(value, language) if isinstance(value, Text) else value


def to_json(document: Document) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def stamped(content: Document) -> Document:
    return {"format": FORMAT, "version": __version__} | content


def result_document(results: StockResults | Iterable[StockResults], language: Language = "en") -> Document:
    """What `--json` prints. Only the messages depend on the language."""
    stocks = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(each, StockResults) for each in stocks):
        cause = Text(
            "a result document is made from StockResults", "un documento de resultados se arma con StockResults"
        )
        raise bad_input(
            cause, Text("Pass what `fishassess.assess` returns.", "Pase lo que devuelve `fishassess.assess`.")
        )
    language = Profile.read({"lang": language}).lang
    return stamped({"stocks": [plain(_stock(each), language) for each in stocks]})


def _stock(results: StockResults) -> Document:
    stock = results.stock
    return {
        "name": stock.name,
        "species": stock.species,
        "source": stock.source,
        "provenance": "illustrative" if stock.illustrative else stock.provenance,
        "notice": terms.ILLUSTRATIVE if stock.illustrative else None,
        "file": stock.origin.path and stock.origin.path.name,
        "units": stock.units.model_dump(),
        "version": __version__,
        "seed": results.run.seed,
        "input_checksum": stock.checksum,
        "settings": results.run.model_dump(),
        "models": {name: _model(model) for name, model in results.models.items()},
        "failures": results.failures,
        **_findings(results.findings),
        "inputs": stock.document(),
    }


def _findings(findings: list[Findings]) -> Document:
    return {each.key: each.values | {"checks": each.checks} for each in findings}


def _model(results: ModelResults) -> Document:
    document = fit_document(results.fit) | _findings(results.findings)
    document |= {"verdict": verdict_of(results.model_checks), "checks": results.model_checks}
    if results.advice is not None:
        document["risk"] = advice_document(results.advice) | {"verdict": results.verdict, "checks": results.checks}
    return document


def _by_year(series: Series, values: Any) -> dict[int, Any]:
    return {year: value for year, value in zip(series.years.tolist(), values, strict=True) if np.isfinite(value)}


def fit_document(fit: Fit) -> Document:
    solution, replicates = fit.solution, fit.replicates

    return {
        "engine": fit.engine,
        "verdict": fit.verdict,
        "checks": fit.checks,
        "nll": fit.nll,
        "aicc": fit.aicc,
        "observations": fit.observation_count,
        "parameter_count": solution.parameter_count,
        "settings": fit.model.case.settings.model_dump(exclude_none=True, exclude={"biology", "risk"}),
        "estimates": {
            name: vars(estimate) | ({"unbounded": True} if estimate.unbounded else {})
            for name, estimate in fit.estimates.items()
        },
        "sources": fit.sources,
        "replicates": replicates and {"method": replicates.method} | replicates.counts,
        "series": fit.series,
        "series_intervals": {
            name: {"lower": _by_year(series, band[0]), "upper": _by_year(series, band[1])}
            for name, series in solution.point.series.items()
            if (band := fit.band(name)) is not None
        },
        "at_age": {
            name: {
                year: {age: value for age, value in zip(table.ages.tolist(), row, strict=True) if np.isfinite(value)}
                for year, row in zip(table.years.tolist(), table.values[0], strict=True)
            }
            for name, table in solution.at_age.items()
        },
        "indices": [
            {"name": index.name, "age": index.age}
            | {
                name: dict(zip(index.years[index.used].tolist(), getattr(index, name)[index.used], strict=True))
                for name in ("observed", "predicted", "residuals")
            }
            for index in solution.indices
        ],
        "profiles": {
            each.parameter: {"values": each.values, "rise": each.rise, "shares": each.shares, "interval": each.interval}
            for each in fit.profiles
        },
        **solution.details,
    }


def _future(future: Future) -> Document:
    return {
        "catch_by_year": future.catch,
        "landings_by_year": future.landings,
        "biomass_by_year": future.biomass,
        "total_biomass_by_year": future.total_biomass,
        "F_by_year": future.rate,
        "capped_by_year": future.capped,
        "kobe": future.kobe,
    }


def advice_document(advice: Advice) -> Document:
    def fields(outcome: Any, *left_out: str) -> Document:
        own = {name: value for name, value in vars(outcome).items() if name not in ("future", *left_out)}
        return own | {"target": outcome.target.text} | _future(outcome.future)

    return {
        "verdict": advice.verdict,
        "checks": advice.checks,
        "criterion": advice.settings.criterion,
        "simulations": advice.simulations,
        "measured_on": advice.fit.model.status_series,
        "settings": advice.settings.model_dump(exclude_none=True),
        "sources": advice.sources,
        "sources_by_scenario": advice.sources_by_scenario,
        "options": [fields(option) for option in advice.options],
        "advice": [fields(each, "curve") | {"curve": list(each.curve.items())} for each in advice.advice],
    }
