"""What a stock file states that one of its models does not use."""

from collections.abc import Iterator

from fishassess.common.errors import KeyPath
from fishassess.stock.case import Case
from fishassess.stock.section import Section

# What goes unused together with the catch at age.
_WITH_CATCH_AT_AGE = ("landings_at_age", "discards_at_age", "biology.landings_weight", "biology.discard_weight")
_LABELS = {"source", "provenance", "notes"}


def ignored_keys(case: Case) -> set[str]:
    """The engine's `ignores`: keys of the stock file without users' names, like `fleets.selectivity`."""
    ignored = set(case.settings.ignores)
    return ignored | set(_WITH_CATCH_AT_AGE) if "catch_at_age" in ignored else ignored


def unusable_indices(case: Case) -> list[str]:
    """The indices of a kind that the engine cannot fit."""
    ignored = ignored_keys(case)
    return [
        name
        for name, index in case.stock.indices.items()
        if ("indices.values" if index.at_age is None else "indices.at_age") in ignored
    ]


def used_indices(case: Case) -> list[str]:
    named, unusable = case.settings.indices, unusable_indices(case)
    return [name for name in case.stock.indices if name not in unusable and (named is None or name in named)]


def unused_inputs(case: Case) -> list[KeyPath]:
    """The place of each stated table, index, fleet or setting that has no effect on the model."""
    stock, ignored, used = case.stock, ignored_keys(case), used_indices(case)
    paths: list[KeyPath] = [(key,) for key in _stated(stock) if key in ignored and key != "biology"]
    for name, index in stock.indices.items():
        idle = {key.removeprefix("indices.") for key in ignored if key.startswith("indices.")}
        idle |= {"timing"} if index.period else set()
        idle |= set() if index.cv and index.cv.years else {"scale_cv"}
        keys = [("indices", name, key) for key in _stated(index) if key in idle]
        paths += keys if name in used else [("indices", name)]
    for name, fleet in stock.fleets.items():
        keys = [("fleets", name, key) for key in _stated(fleet) if f"fleets.{key}" in ignored]
        paths += [("fleets", name)] if keys and len(keys) == len(_stated(fleet)) else keys
    paths += _unused_biology(case, ignored)
    driving = set(_covariates_named(case.settings))
    return paths + [("covariates", name) for name in stock.covariates if name not in driving]


def _stated(block: Section) -> list[str]:
    return [key for key in type(block).model_fields if key in block.model_fields_set - _LABELS]


def _unused_biology(case: Case, ignored: set[str]) -> list[KeyPath]:
    if "biology" in ignored:
        blocks = {("biology",): case.stock.biology, ("models", case.name, "biology"): case.settings.biology}
        return [path for path, block in blocks.items() if block is not None]
    idle = {key for key in _stated(case.biology) if f"biology.{key}" in ignored}
    if case.stock.fleets and all(fleet.selectivity is not None for fleet in case.stock.fleets.values()):
        idle.add("selectivity")
    if case.biology.weight is None:
        idle.add("interpolate_weight")
    return [case.biology_path(key) for key in _stated(case.biology) if key in idle]


def _covariates_named(block: Section) -> Iterator[str]:
    for key, value in block:
        if key == "covariate":
            yield value
        elif isinstance(value, Section):
            yield from _covariates_named(value)
