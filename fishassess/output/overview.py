"""Several models, or a batch, at a glance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fishassess.analysis.fit import Fit
from fishassess.common import terms
from fishassess.common.checks import VERDICT_MEANINGS, VERDICT_WORDS, Check, worst_first
from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text, Words, joined, with_unit
from fishassess.output.fit_tables import label_of
from fishassess.output.results import StockResults
from fishassess.output.standing import estimate_of, track_of


def ratio_of(fit: Fit, name: str) -> float | None:
    """To two decimals, unless little would be left of it."""
    value = estimate_of(fit, name)
    return value and round(value, 2 if value > 0.05 else 4)


def models_table(results: StockResults) -> Table:
    rows: list[list[Cell]] = []
    measures: dict[str, tuple[Words, list[str]]] = {}
    for name, model in results.models.items():
        fit, size = model.fit, None
        if track := track_of(fit, fit.model.status_series):
            size = float(track.point[track.last])
            measure = joined(", ", label_of(fit, fit.model.status_series).name, int(track.years[track.last]))
            measures.setdefault(str(measure), (measure, []))[1].append(name)
        ratios = [ratio_of(fit, each) for each in ("depletion", "F_over_Fmsy")]
        rows.append([name, size, *ratios, estimate_of(fit, "MSY"), VERDICT_WORDS[model.verdict]])
    rows += [[name, None, None, None, None, Text("failed", "falló")] for name in results.failures]
    unit = results.stock.units.biomass_label
    size_heading = with_unit(Text("Stock size", "Tamaño del stock"), unit)
    headers = [terms.MODEL, size_heading, terms.DEPLETION, terms.F_OVER_FMSY, with_unit(terms.MSY, unit), terms.VERDICT]
    sizes = [
        with_unit(measure, joined(", ", *names) if len(measures) > 1 else "") for measure, names in measures.values()
    ]
    notes = [Text("Stock size: {sizes}.", "Tamaño del stock: {sizes}.", sizes=joined("; ", *sizes))] if sizes else []
    if any(model.verdict == "unreliable" for model in results.models.values()):
        notes.append(joined(": ", VERDICT_WORDS["unreliable"], VERDICT_MEANINGS["unreliable"]))
    return Table("models", Text("Models", "Modelos"), headers, rows, notes)


def shared_checks(results: StockResults) -> list[Check]:
    """One check for each code, naming the models that raise it. Where their words differ, the worst case speaks."""
    by_code: dict[str, list[tuple[str, Check]]] = {}
    for name, model in results.models.items():
        for check in model.checks:
            by_code.setdefault(check.code, []).append((name, check))
    return worst_first([*(_shared(found, len(results.models)) for found in by_code.values()), *results.checks])


def _shared(found: list[tuple[str, Check]], model_count: int) -> Check:
    severity = worst_first(check for _, check in found)[0].severity
    worst = [(name, check) for name, check in found if check.severity == severity]
    names, (speaker, example) = list(dict.fromkeys(name for name, _ in worst)), worst[0]
    where: Words = Text("All models", "Todos los modelos") if len(names) == model_count else joined(", ", *names)
    if len(names) > 1 and any(str(check.finding) != str(example.finding) for _, check in worst):
        where = Text("{where}. In {name}", "{where}. En {name}", where=where, name=speaker)
    return replace(example, finding=joined(": ", where, example.finding), next_step="")


def baseline_sentence(baseline: Mapping[str, Sequence[Any]] | None, saving: bool, failed: bool) -> Words:
    """`baseline` is that of a batch's summary."""
    if saving and failed:
        return Text("The baseline was not saved: a stock failed.", "No se guardó la línea de base: falló un stock.")
    if saving:
        return Text("The baseline was saved.", "Se guardó la línea de base.")
    if baseline is None:
        return Text("No baseline was checked.", "No se comparó con una línea de base.")
    if count := len(baseline["differences"]):
        return Text(
            "The baseline did not hold. Differences: {count}.",
            "La línea de base no se cumplió. Diferencias: {count}.",
            count=count,
        )
    return Text(
        "The baseline held: no verdict or figure differs beyond its tolerance.",
        "La línea de base se cumplió: ningún veredicto ni cifra difiere más que su tolerancia.",
    )
