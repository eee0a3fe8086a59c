"""Models of a stock, sensitivity runs, or stored results, side by side."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from fishassess.advice.outcomes import Advice
from fishassess.analysis.comparison import Entry, compare_entries
from fishassess.api.assessment import assess, can_advise
from fishassess.api.core import ProfileSource, StockSource, as_stock, profile_of, risk
from fishassess.common.errors import FishassessError, bad_input, suggest
from fishassess.common.findings import Findings
from fishassess.common.text import Language
from fishassess.common.version import FORMAT
from fishassess.output.document import Document, advice_document, plain, result_document, stamped
from fishassess.output.files import RESULTS_FILE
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
    stock, profile = as_stock(stock), profile_of(config)
    for name in models:
        Case(stock, name)
    runs = {name: (stock, name) for name in ([] if vary else models or weights or stock.models)}
    for key, values in (vary or {}).items():
        for name in models or [default_model(stock, key)]:
            runs |= {f"{name} {key}={value}": (varied(stock, name, key, value), name) for value in values}
    results: dict[str, StockResults] = {}
    for label, (variant, name) in runs.items():
        steps = [partial(risk, scenario=scenario, config=profile)] if can_advise(variant, name, profile) else []
        results[label] = assess(variant, [name], steps, config=profile)
    failures = tuple(error for each in results.values() for error in each.failures.values())
    done = {label: each for label, each in results.items() if each.models}
    if not done:
        raise failures[0]
    documents = result_document(done.values(), profile.lang)["stocks"]
    findings = compare_entries(
        [Entry(label, document, runs[label][1]) for label, document in zip(done, documents, strict=True)]
    )
    if not vary:
        documents = [
            documents[0] | {"models": {name: model for each in documents for name, model in each["models"].items()}}
        ]
    pooled = None
    if weights:
        for label in weights.keys() - done.keys():
            raise bad_input(f"there is no fitted run '{label}' to weight", suggest(label, done))
        pooled = risk(
            [(done[label].models[runs[label][1]].fit, weight) for label, weight in weights.items()],
            scenario=scenario,
            config=profile,
        )
        findings = replace(findings, exhibits=[*findings.exhibits, *advice_exhibits(pooled)])
    return Comparison(findings, documents, pooled, failures)


def load_results(path: str | Path) -> Document:
    """Read a results.json file, or the one in a folder."""
    path = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
    fix = "Name a results.json written by fishassess."
    try:
        document = json.loads(read_text(path, _LARGEST_RESULTS))
    except (json.JSONDecodeError, RecursionError) as error:
        raise file_error(path, "this is not JSON", fix, getattr(error, "lineno", None)) from None
    if not isinstance(document, dict) or not isinstance(document.get("stocks"), list):
        raise file_error(path, "this is not a result document", fix)
    if document.get("format") != FORMAT:
        raise file_error(path, f"this release reads results of format {FORMAT} only", "Upgrade fishassess.")
    return document


def compare_results(paths: Sequence[str | Path], models: Sequence[str] = ()) -> Comparison:
    """Set stored results side by side: the named models, or else those that all of them have, or else all."""
    documents = [load_results(path) for path in paths]
    try:
        stocks = [(number, stock) for number, document in enumerate(documents, 1) for stock in document["stocks"]]
        names = [list(stock["models"]) for _, stock in stocks]
        every = [name for each in names for name in each]
        for name in set(models) - set(every):
            raise bad_input(f"no result has a model '{name}'", suggest(name, every))
        chosen = models or [name for name in every if all(name in each for each in names)] or every
        entries = [
            Entry(f"{number}: {name}", stock, name)
            for name in dict.fromkeys(chosen)
            for number, stock in stocks
            if name in stock["models"]
        ]
        return Comparison(compare_entries(entries), [stock for _, stock in stocks])
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise bad_input(
            f"a result document is incomplete ({error!r})", "Name results.json files as fishassess wrote them."
        ) from None
