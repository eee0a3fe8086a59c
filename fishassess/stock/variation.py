"""Copies of a stock with one setting changed, for sensitivity runs."""

from typing import Any

from fishassess.common.errors import bad_input
from fishassess.common.text import Text
from fishassess.stock.biology import Biology
from fishassess.stock.models.age_based import AgeBasedSettings
from fishassess.stock.risk import Risk
from fishassess.stock.schema import Stock, stock_from


def _path(stock: Stock, model: str, key: str) -> list[Any]:
    """A key names a setting of the model, of its biology or of its risk, a block of the stock, or a parameter."""
    parts = [int(part) if part.isascii() and part.isdigit() else part for part in key.split(".")]
    settings, own = stock.models[model], ["models", model]
    if parts[0] == "indices" and len(parts) > 1:
        return parts
    if parts[0] in type(settings).model_fields:
        return [*own, *parts]
    if parts[0] in Biology.model_fields:
        if not isinstance(settings, AgeBasedSettings):
            cause = Text(
                "model '{model}' does not use `{key}`, so varying it would change nothing",
                "el modelo '{model}' no usa `{key}`, así que variarlo no cambiaría nada",
                model=model,
                key=key,
            )
            raise bad_input(cause, Text("Name an age-based --model.", "Indique en --model uno estructurado por edad."))
        return [*own, "biology", *parts]
    if parts[0] in Risk.model_fields and parts[0] != "catch":
        return [*own, "risk", *parts]
    return parts if parts[0] in Stock.model_fields else [*own, "parameters", *parts]


def default_model(stock: Stock, key: str) -> str:
    """The first model, or for a key of the biology the first that has ages."""
    with_ages = [name for name, settings in stock.models.items() if isinstance(settings, AgeBasedSettings)]
    needs_ages = key.removeprefix("biology.").split(".")[0] in Biology.model_fields
    return (with_ages if needs_ages and with_ages else list(stock.models))[0]


def varied(stock: Stock, model: str, key: str, value: Any) -> Stock:
    document = stock.document()
    *outer, last = _path(stock, model, key)
    block: Any = document
    for depth, part in enumerate(outer):
        if depth == 3 and outer[2] == "biology" and part not in block:
            # Changing one value of the stock's growth curve, say, starts from that curve.
            block[part] = (
                dict(inherited) if isinstance(inherited := document.get("biology", {}).get(part), dict) else {}
            )
        block = block.setdefault(part, {})
        if not isinstance(block, dict):
            cause = Text(
                "`{key}` cannot be varied: `{part}` has no keys",
                "`{key}` no se puede variar: `{part}` no tiene claves",
                key=key,
                part=part,
            )
            raise bad_input(cause, Text("Vary `{part}` as a whole.", "Varíe `{part}` por entero.", part=part))
    block[last] = value
    return stock_from(document, stock.origin)
