"""Verdicts and CPU time of the production engine on 51 real stocks, with the defaults and with each source's priors.

    python benchmarks/real_stocks.py [--method likelihood bayes] [--priors no yes] [--every 5] [--list]

The series are read from ../shared/reference/real-stocks, which is not distributed. The screens that an `ok` must pass
are written out here, apart from the checks that give the verdict.
"""

from measuring import ROOT, Scorecard

# isort: split
import argparse
import csv
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import fishassess

FOLDER = ROOT.parent / "shared" / "reference" / "real-stocks"
Row = dict[str, str]


class Outcome(NamedTuple):
    name: str
    verdict: str
    seconds: float
    codes: list[str]
    faults: list[str]


def read(name: str) -> list[Row]:
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def document(stock: Row, rows: list[Row], method: str, with_priors: bool) -> dict[str, Any]:
    series: dict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        series[row["series"]][int(row["year"])] = float(row["value"])
    timing = {row["series"]: float(row["timing"]) if row["timing"][:1].isdigit() else row["timing"] for row in rows}
    model: dict[str, Any] = {"engine": "production", "method": method}
    if with_priors and stock["resilience"]:
        model["resilience"] = stock["resilience"]
    if with_priors and stock["start_low"]:
        model["parameters"] = {"initial_depletion": [float(stock["start_low"]), float(stock["start_high"])]}
    return {
        "name": stock["name"],
        "catch": series.pop("catch"),
        "indices": {name: {"values": values, "timing": timing[name]} for name, values in series.items()},
        "models": {"model": model},
        "risk": {"target": "0.3B0"},
    }


def faults(stock: Row, fit: fishassess.Fit, advice: fishassess.Advice) -> Iterator[str]:
    for index in fit.solution.indices:
        residuals, logs = index.residuals[index.used], np.log(index.observed[index.used])
        if len(residuals) >= 10 and np.corrcoef(residuals[1:], residuals[:-1])[0, 1] > 0.5:
            yield "patterned residuals"
        if len(fit.solution.indices) == 1 and residuals.var() > 0.8 * logs.var():
            yield "index not explained"
    catch = fit.model.case.catch
    if "initial_depletion" in fit.solution.fixed and (
        float(stock["start_high"] or 1) < 0.7 or catch[:3].mean() > 0.5 * catch.max()
    ):
        yield "unfished start"
    if (advice.advice[0].cba or 0) > (fit.estimates["MSY"].value or 0):
        yield "CBA above MSY"


def assess(stock: Row, rows: list[Row], method: str, with_priors: bool) -> Outcome:
    loaded = fishassess.stock_from(document(stock, rows, method, with_priors))
    began = time.process_time()
    try:
        fit = fishassess.fit(loaded)
    except fishassess.FitError as error:
        return Outcome(stock["name"], "failed", time.process_time() - began, [str(error)], [])
    seconds = time.process_time() - began
    advice = fishassess.risk(fit, catch=0)
    codes = sorted({f"{each.code}:{each.severity}" for each in advice.checks if each.severity != "note"})
    return Outcome(stock["name"], advice.verdict, seconds, codes, sorted(set(faults(stock, fit, advice))))


def score(card: Scorecard, label: str, outcomes: list[Outcome], with_priors: bool) -> None:
    verdicts, seconds = Counter(each.verdict for each in outcomes), [each.seconds for each in outcomes]
    print(f"{label}: {dict(verdicts)}")
    print("   ", ", ".join(f"{code} {n}" for code, n in Counter(c for o in outcomes for c in o.codes).most_common()))
    card.row(f"{label}: ok with a fault", sum(each.verdict == "ok" and bool(each.faults) for each in outcomes), "", 0)
    unusable = 100 * (verdicts["unreliable"] + verdicts["failed"]) / len(outcomes)
    card.row(f"{label}: unreliable", unusable, "%", 35 if with_priors else None)
    card.row(f"{label}: median fit", float(np.median(seconds)), "s")
    card.row(f"{label}: slowest over median", max(seconds) / float(np.median(seconds)), "times", 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--method", nargs="+", choices=["likelihood", "bayes"], default=["likelihood"])
    parser.add_argument("--priors", nargs="+", choices=["no", "yes"], default=["no", "yes"])
    parser.add_argument("--every", type=int, default=1, help="take only every n-th stock")
    parser.add_argument("--list", action="store_true", help="print a line for each stock")
    options = parser.parse_args()
    if not FOLDER.exists():
        sys.exit(f"The real stocks are not beside this checkout: {FOLDER}")
    series, card = read("series.csv"), Scorecard()
    for method in options.method:
        for priors in options.priors:
            outcomes = []
            for stock in read("stocks.csv")[:: options.every]:
                found = assess(stock, [row for row in series if row["id"] == stock["id"]], method, priors == "yes")
                outcomes.append(found)
                if options.list:
                    print(f"{found.name[:20]:20} {found.verdict:10} {found.seconds:5.2f} s", *found.codes, flush=True)
            score(card, f"{method}, {'priors' if priors == 'yes' else 'defaults'}", outcomes, priors == "yes")
    card.finish()


if __name__ == "__main__":
    main()
