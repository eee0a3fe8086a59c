"""JSON Schema of the stock file, including the short ways of writing a block."""

from typing import Any

from pydantic.json_schema import models_json_schema

from fishassess.stock.models.registry import SETTINGS
from fishassess.stock.schema import Stock
from fishassess.stock.section import Section

_TEXT, _NUMBER = {"type": "string"}, {"type": "number"}
_OPEN_BLOCK = {"type": "object"}
# What each block may be instead of its own keys and values.
_SHORTHANDS: dict[str, list[dict[str, Any]]] = {
    "ParameterSetting": [_NUMBER, {"const": "estimated"}],
    "Exclusion": [{"type": "integer"}, _TEXT],
    "FixedRecruitment": [_NUMBER],
    "CovariateFuture": [
        _NUMBER,
        {"const": "resample"},
        _OPEN_BLOCK | {"propertyNames": {"pattern": r"^(\d.*|file|column)$"}},
    ],
    "Index": [_OPEN_BLOCK | {"required": ["file"]}, _OPEN_BLOCK | {"propertyNames": {"pattern": r"^\d+$"}}],
}


def _with_short_lists(node: Any) -> Any:
    """A list may be its one item, and a range like [3, 6] may be "3-6"."""
    if isinstance(node, list):
        return [_with_short_lists(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _with_short_lists(value) for key, value in node.items()}
    if node.get("type") == "array" and ("items" in node or "prefixItems" in node):
        return {"anyOf": [node, node.get("items", _TEXT)]}
    return node


def stock_json_schema() -> dict[str, Any]:
    # The stock does not list the engines' settings itself, since building them all would slow every start.
    blocks: list[type[Section]] = [Stock, *SETTINGS.values()]
    references, shared = models_json_schema([(block, "validation") for block in blocks])
    definitions = _with_short_lists(shared["$defs"])
    schema = definitions.pop("Stock") | {"$defs": definitions}
    definitions["Index"]["properties"]["missing"] = {"type": ["number", "string", "array"]}
    for key in ("years", "ages"):
        properties = definitions["Exclusion"]["properties"]
        properties[key] = {"anyOf": [properties[key], _TEXT, {"type": "array"}]}
    for name, others in _SHORTHANDS.items():
        definitions[name] = {"anyOf": [definitions[name], *others]}
    for key in ("catch", "extra_catch"):
        properties = definitions["Option"]["properties"]
        properties[key] = {"anyOf": [properties[key], _NUMBER, _TEXT, _OPEN_BLOCK]}
    engines = [references[settings, "validation"] for settings in SETTINGS.values()]
    schema["properties"]["models"]["additionalProperties"] = {"anyOf": [*engines, _OPEN_BLOCK | {"required": ["like"]}]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
