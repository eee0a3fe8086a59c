"""Models of a stock, sensitivity runs, or stored results, side by side."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from fishassess.advice.outcomes import Advice
from fishassess.analysis.comparison import ComparedModel, compare_entries
from fishassess.api.arguments import A_PATH, as_list, as_names, as_plain, is_path, required, wrong_kind
from fishassess.api.assessment import assess, can_advise
from fishassess.api.core import ProfileSource, StockSource, as_stock, profile_of, risk
from fishassess.common.errors import FishassessError, bad_input, suggest
from fishassess.common.findings import Findings
from fishassess.common.text import Language, Text
from fishassess.common.version import FORMAT
from fishassess.output.document import Document, advice_document, plain, result_document, stamped
from fishassess.output.files import RESULTS_FILE
from fishassess.output.fit_charts import production_curves
from fishassess.output.results import StockResults, advice_exhibits
from fishassess.reading.decoding import file_error, read_text
from fishassess.stock.case import Case
from fishassess.stock.variation import default_model, varied

_LARGEST_RESULTS = 500_000_000


@dataclass(frozen=True)
class Comparison:
    """`stocks` are the result documents compared; `failures` are the runs that could not be made."""

    findings: Findings
    stocks: list[Document]
    pooled: Advice | None = None
    failures: tuple[FishassessError, ...] = ()

    def __repr__(self) -> str:
        return f"<Comparison of {[each['label'] for each in self.findings.values['models']]}>"

    @property
    def illustrative(self) -> bool:
        return any(stock["provenance"] == "illustrative" for stock in self.stocks)

    def document(self, language: Language = "en") -> Document:
        pooled = self.pooled and advice_document(self.pooled) | {
            "weights": [weight for _, weight in self.pooled.members]
        }
        comparison = self.findings.values | {"checks": self.findings.checks, "pooled_risk": pooled}
        return stamped({"stocks": self.stocks, "comparison": plain(comparison, language)})


def compare(
    stock: StockSource,
    models: Sequence[str] = (),
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    weights: Mapping[str, float] | None = None,
    scenario: str | Sequence[str] | None = None,
    config: ProfileSource = None,
) -> Comparison:
    """Fit the models (by default all) and set them side by side, with their CBA where a target is stated.

    `vary` runs each value of each setting in turn. `weights` pools the risk of the runs that it names.
    """
    stock, profile, models = as_stock(stock), profile_of(config), as_names("models", models)
    vary, weights = _by_name("vary", vary), _by_name("weights", weights)
    for name in models:
        Case(stock, name)
    runs = {name: (stock, name) for name in ([] if vary else models or weights or stock.models)}
    for key, values in vary.items():
        for name in models or [default_model(stock, key)]:
            runs |= {f"{name} {key}={value}": (varied(stock, name, key, value), name) for value in _values(values)}
    results: dict[str, StockResults] = {}
    for label, (variant, name) in runs.items():
        steps = [partial(risk, scenario=scenario, config=profile)] if can_advise(variant, name, profile) else []
        results[label] = assess(variant, [name], steps, config=profile)
    failures = tuple(error for each in results.values() for error in each.failures.values())
    done = {label: each for label, each in results.items() if each.models}
    if not runs:
        raise bad_input(Text("`vary` gives no value to try", "`vary` no indica ningún valor para probar"))
    if not done:
        raise failures[0]
    documents = result_document(done.values(), profile.lang)["stocks"]
    findings = compare_entries(
        [ComparedModel(label, document, runs[label][1]) for label, document in zip(done, documents, strict=True)]
    )
    fits = [model.fit for each in done.values() for model in each.models.values()]
    if not vary and (curves := production_curves(fits)) is not None:
        findings = replace(findings, exhibits=[*findings.exhibits, curves])
    if not vary:
        documents = [
            documents[0] | {"models": {name: model for each in documents for name, model in each["models"].items()}}
        ]
    pooled = None
    if weights:
        for label in weights.keys() - done.keys():
            cause = Text(
                "there is no fitted run '{label}' to weight",
                "no hay una corrida ajustada '{label}' para ponderar",
                label=label,
            )
            raise bad_input(cause, suggest(label, done))
        pooled = risk(
            [(done[label].models[runs[label][1]].fit, weight) for label, weight in weights.items()],
            scenario=scenario,
            config=profile,
        )
        findings = replace(findings, exhibits=[*findings.exhibits, *advice_exhibits(pooled)])
    return Comparison(findings, documents, pooled, failures)


def _by_name(argument: str, given: object) -> dict[str, Any]:
    wanted = Text("a dict keyed by name", "un dict con nombres como claves")
    if given is not None and not isinstance(given, Mapping):
        raise wrong_kind(argument, given, wanted)
    return {required(argument, key, str, wanted): as_plain(value) for key, value in (given or {}).items()}


def _values(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]


def load_results(path: str | Path) -> Document:
    """Read a results.json file, or the one in a folder."""
    if not is_path(path):
        raise wrong_kind("path", path, A_PATH)
    path = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
    fix = Text("Name a results.json written by fishassess.", "Indique un results.json escrito por fishassess.")
    try:
        document = json.loads(read_text(path, _LARGEST_RESULTS))
    except (json.JSONDecodeError, RecursionError) as error:
        raise file_error(
            path, Text("this is not JSON", "esto no es JSON"), fix, getattr(error, "lineno", None)
        ) from None
    if not isinstance(document, dict) or not isinstance(document.get("stocks"), list):
        raise file_error(path, Text("this is not a result document", "esto no es un documento de resultados"), fix)
    if document.get("format") != FORMAT:
        cause = Text(
            "this release reads results of format {format} only",
            "esta versión solo lee resultados de formato {format}",
            format=FORMAT,
        )
        raise file_error(path, cause, Text("Upgrade fishassess.", "Actualice fishassess."))
    return document


def compare_results(paths: Sequence[str | Path], models: Sequence[str] = ()) -> Comparison:
    """Set stored results side by side: the named models, or else those that all of them have, or else all."""
    documents, models = [load_results(path) for path in as_list("paths", paths, A_PATH)], as_names("models", models)
    try:
        stocks = [(number, stock) for number, document in enumerate(documents, 1) for stock in document["stocks"]]
        names = [list(stock["models"]) for _, stock in stocks]
        every = [name for each in names for name in each]
        for name in set(models) - set(every):
            cause = Text("no result has a model '{name}'", "ningún resultado tiene un modelo '{name}'", name=name)
            raise bad_input(cause, suggest(name, every))
        chosen = models or [name for name in every if all(name in each for each in names)] or every
        entries = [
            ComparedModel(f"{number}: {name}", stock, name)
            for name in dict.fromkeys(chosen)
            for number, stock in stocks
            if name in stock["models"]
        ]
        return Comparison(compare_entries(entries), [stock for _, stock in stocks])
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        cause = Text(
            "a result document is incomplete ({error})",
            "un documento de resultados está incompleto ({error})",
            error=repr(error),
        )
        fix = Text(
            "Name results.json files as fishassess wrote them.",
            "Indique archivos results.json tal como los escribió fishassess.",
        )
        raise bad_input(cause, fix) from None
