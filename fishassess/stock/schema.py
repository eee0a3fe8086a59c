"""The stock: its data, stated once, and the models that share them."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from fishassess.common.errors import KeyPath, Problem, bad_input, raise_if_any
from fishassess.common.text import Language, Text, Words
from fishassess.common.version import FORMAT
from fishassess.reading.yaml_document import Origin, read_yaml
from fishassess.stock.biology import Biology, Fleet
from fishassess.stock.consistency import blank_catch_years, inconsistencies
from fishassess.stock.discards import total_catch
from fishassess.stock.indices import Index
from fishassess.stock.models.registry import AnyModel, with_inheritance
from fishassess.stock.mse import Mse
from fishassess.stock.risk import Risk
from fishassess.stock.run import Run
from fishassess.stock.section import OneOrMore, Section
from fishassess.stock.sustainability import Sustainability
from fishassess.stock.table_fields import AmountsByAge, AmountsByYear, ByYear
from fishassess.stock.tables import DataTable, Provenance
from fishassess.stock.units import Units


class Stock(Section):
    """A fishassess stock file."""

    format: int = FORMAT
    name: str = Field(min_length=1)
    species: str | None = None
    source: str | None = None
    notes: str | None = None
    authors: OneOrMore[str] = []
    institution: str | None = None
    translations: dict[Language, dict[str, str]] = {}
    provenance: Provenance | None = None
    units: Units = Field(default_factory=Units)
    catch: AmountsByYear | None = None
    fleets: dict[str, Fleet] = {}
    catch_at_age: AmountsByAge | None = None
    landings_at_age: AmountsByAge | None = None
    discards_at_age: AmountsByAge | None = None
    indices: dict[str, Index] = {}
    covariates: dict[str, ByYear] = {}
    biology: Biology | None = None
    models: dict[str, AnyModel]
    risk: Risk | None = None
    mse: Mse | None = None
    sustainability: Sustainability | None = None
    run: Run | None = None
    truth: dict[str, float] = {}

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @classmethod
    def expand_shorthand(cls, written: Any) -> Any:
        if isinstance(written, dict) and isinstance(written.get("models"), dict):
            return written | {"models": with_inheritance(written["models"])}
        return written

    @field_validator("format")
    @classmethod
    def _is_known_format(cls, version: int) -> int:
        if version != FORMAT:
            cause = Text(
                "this release reads format {known}, not {version}",
                "esta versión lee el formato {known}, no el {version}",
                known=FORMAT,
                version=version,
            )
            raise bad_input(cause, Text("Upgrade fishassess, or correct it.", "Actualice fishassess, o corríjalo."))
        return version

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        raise_if_any(inconsistencies(self))
        # Past the field's own record, so that a total that was not stated is not written back.
        vars(self)["catch_at_age"] = total_catch(self.catch_at_age, self.landings_at_age, self.discards_at_age)
        return self

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def stem(self) -> str:
        """The name of the stock's file without its suffix, or its own name if it has no file."""
        return self._origin.path.stem if self._origin.path else self.name

    def words(self, text: str) -> Words:
        """A title or note of this file, with the wordings that `translations` gives for it."""
        wanted = " ".join(text.split())
        found = {
            language: translated
            for language, pairs in self.translations.items()
            for original, translated in pairs.items()
            if " ".join(original.split()) == wanted
        }
        return Text("{en}", "{es}", en=found.get("en", text), es=found.get("es", text)) if found else text

    def document(self) -> dict[str, Any]:
        """The stock as plain values with every table inline. `stock_from` reads it back."""
        return self.model_dump(exclude_unset=True, exclude_none=True)

    @property
    def checksum(self) -> str:
        """SHA-256 of everything that was read, the tables in other files included."""
        return hashlib.sha256(json.dumps(self.document()).encode()).hexdigest()

    def tables(self) -> Iterator[tuple[KeyPath, DataTable, Provenance | None]]:
        """Every data table with its key and its provenance, its own or that of the nearest block around it."""
        return _tables_in(self, (), None)

    @property
    def illustrative(self) -> bool:
        """Whether anything in the stock is invented or simulated."""
        return self.provenance == "illustrative" or any(label == "illustrative" for _, _, label in self.tables())

    def doubts(self) -> list[Problem]:
        """Readings that are valid, but may not be what was meant."""
        found = [doubt.under(path) for path, table, _ in self.tables() for doubt in table.doubts]
        return [self._origin.placed(doubt) for doubt in (*found, *blank_catch_years(self))]


def _tables_in(
    value: object, path: KeyPath, provenance: Provenance | None
) -> Iterator[tuple[KeyPath, DataTable, Provenance | None]]:
    provenance = getattr(value, "provenance", None) or provenance
    if isinstance(value, DataTable):
        yield path, value, provenance
    elif isinstance(value, Section | dict):
        for key, item in dict(value).items():
            yield from _tables_in(item, (*path, key), provenance)


def stock_from(document: dict[str, Any], origin: Origin | None = None) -> Stock:
    """Validate a stock given as plain values. Table files are sought beside the file in `origin`."""
    origin = origin or Origin()
    with origin.locating():
        stock = Stock.read(document, {"folder": origin.path.parent if origin.path else Path()})
    stock._origin = origin
    return stock


def load_stock(path: str | Path) -> Stock:
    """Read and validate a stock file. Raises InputError, which lists every fault with its file and line."""
    return stock_from(*read_yaml(Path(path)))
