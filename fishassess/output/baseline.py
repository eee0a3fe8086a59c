"""The headline figures of a batch, and how they differ from a stored baseline."""

import math
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from fishassess.common import terms
from fishassess.common.checks import VERDICT_WORDS
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text, Words, joined
from fishassess.output.results import ModelResults
from fishassess.stock.manifest import Tolerance

_HEADLINE_ESTIMATES = ("K", "SSB0", "MSY", "B_last", "depletion", "F_last", "lambda", "present")


def headline(model: ModelResults) -> dict[str, Any]:
    estimates = model.fit.estimates
    return {
        "verdict": model.verdict,
        "sampled": model.fit.model.samples_posterior,
        "estimates": {name: estimates[name].value for name in _HEADLINE_ESTIMATES if name in estimates},
        "cba": {
            f"{each.scenario}, {each.target.text}, {each.horizon}": each.cba
            for each in (model.advice.advice if model.advice else ())
        },
    }


def baseline_of(stocks: list[dict[str, Any]]) -> dict[str, Any]:
    """Headline figures by stock file and model."""
    return {stock["file"]: stock["models"] for stock in stocks}


def differences(now: dict[str, Any], stored: dict[str, Any], tolerance: Tolerance) -> Iterator[str]:
    """The figures of a fit that is unreliable in both are not compared: they need not repeat between machines."""
    runs = [
        {f"{file}, {name}": model for file, models in each.items() for name, model in models.items()}
        for each in (now, stored)
    ]
    for label in runs[0] | runs[1]:
        model, before = runs[0].get(label), runs[1].get(label)
        if model is None or before is None:
            yield f"{label}: " + ("no result now" if model is None else "not in the baseline")
            continue
        if model["verdict"] != before["verdict"]:
            yield f"{label}: the verdict was {before['verdict']} and is {model['verdict']}"
        if model["verdict"] == before["verdict"] == "unreliable":
            continue
        for kind in ("estimates", "cba"):
            allowed = tolerance.sampled if model["sampled"] else getattr(tolerance, kind)
            for name in model[kind] | before[kind]:
                value, earlier = model[kind].get(name), before[kind].get(name)
                same = (
                    value == earlier
                    if value is None or earlier is None
                    else math.isclose(value, earlier, rel_tol=allowed)
                )
                if not same:
                    yield f"{label}: {'CBA ' if kind == 'cba' else ''}{name} was {earlier} and is {value}"


def summary_table(stocks: list[dict[str, Any]]) -> Table:
    """Narrow enough for 80 columns: a model's CBAs are one cell, from the lowest to the highest."""
    rows: list[list[Cell]] = []
    for stock in stocks:
        name = PurePath(stock["file"]).stem + (" *" if stock["notice"] else "")
        for model_name, model in stock["models"].items():
            amounts = sorted({float(amount) for amount in model["cba"].values() if amount is not None})
            span = joined(" ", joined("-", *amounts[:1], *amounts[1:][-1:]), stock["unit"]) if amounts else None
            depletion = model["estimates"].get("depletion")
            rows.append([name, model_name, VERDICT_WORDS[model["verdict"]], depletion and round(depletion, 2), span])
        if stock["errors"]:
            rows.append([name, "", Text("failed", "falló"), None, None])
    headers: list[Words] = ["Stock", terms.MODEL, terms.VERDICT, terms.DEPLETION, "CBA"]
    notes = [joined(" ", "*", terms.ILLUSTRATIVE)] if any(stock["notice"] for stock in stocks) else []
    return Table("summary", Text("Batch of assessments", "Lote de evaluaciones"), headers, rows, notes)
