"""The common shape of a further analysis, so that the output needs to know none of them by name."""

from dataclasses import dataclass, field
from typing import Any

from fishassess.common.checks import Check
from fishassess.common.exhibits import Exhibit


@dataclass(frozen=True)
class Findings:
    """`values` are plain data, and stand under `key` in the result document. `checks` feed the verdict."""

    key: str
    values: dict[str, Any]
    exhibits: list[Exhibit]
    checks: list[Check] = field(default_factory=list)
