"""Checks on how a stock file was read, and on what a model leaves unused."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fishassess.common.checks import Check
from fishassess.common.errors import Problem
from fishassess.common.text import Language, Text
from fishassess.stock.case import Case
from fishassess.stock.consistency import serious_doubts
from fishassess.stock.schema import Stock
from fishassess.stock.usage import unusable_indices, unused_inputs, used_indices

_LANGUAGES: tuple[Language, ...] = ("en", "es")


def input_checks(stock: Stock) -> list[Check]:
    """Readings of the stock file that are valid, but may not be what was meant."""
    serious = serious_doubts(stock)
    return [
        *(Check("doubtful_input", "caution", _worded(doubt), doubt.fix) for doubt in serious),
        *(
            Check("doubtful_numbers", "note", _worded(doubt), doubt.fix)
            for doubt in stock.doubts()
            if doubt not in serious
        ),
    ]


def _worded(doubt: Problem) -> Text:
    english, spanish = (replace(doubt, fix="").render(language) for language in _LANGUAGES)
    return Text("Check the input: {english}.", "Revise los datos: {spanish}.", english=english, spanish=spanish)


def case_checks(case: Case) -> list[Check]:
    """The checks on the input that belong with every fit of this model."""
    return [*input_checks(case.stock), *usage_checks([case])]


def usage_checks(cases: Sequence[Case]) -> Iterator[Check]:
    """Names what these models leave unused, those that leave the same together."""
    models_by_keys = defaultdict(list)
    for case in cases:
        lost = _lost_indices(case)
        yield from (_lost_index_check(case, name) for name in lost)
        told = [("indices", name) for name in lost]
        if keys := tuple(".".join(map(str, path)) for path in unused_inputs(case) if path not in told):
            models_by_keys[keys].append(case.name)
    for keys, models in models_by_keys.items():
        finding = Text(
            "Not used in fitting {models}: {keys}.", "No se usa al ajustar {models}: {keys}.", models=models, keys=keys
        )
        yield Check("input_unused", "note", finding)


def _lost_indices(case: Case) -> list[str]:
    """An index that no model fits, though this one does not leave it out by name, was surely meant to count."""
    fitted = {name for model in case.stock.models for name in used_indices(Case(case.stock, model))}
    return [name for name in unusable_indices(case) if name not in fitted] if case.settings.indices is None else []


def _lost_index_check(case: Case, name: str) -> Check:
    by_age = case.stock.indices[name].at_age is not None
    finding = Text(
        "Index {name} is not used: engine {engine} cannot fit an index {kind}.",
        "El índice {name} no se usa: el motor {engine} no puede ajustar un índice {kind}.",
        name=name,
        engine=case.settings.engine,
        kind=Text("at age", "por edad") if by_age else Text("without ages", "sin edades"),
    )
    step = Text(
        "Add a model that can, or list the indices to fit in `indices` under model '{model}'.",
        "Agregue un modelo que pueda, o enumere los índices a ajustar en `indices`, en el modelo '{model}'.",
        model=case.name,
    )
    return Check("index_unused", "caution", finding, step)
