"""Checks on a result, and the verdict that follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from fishassess.common.text import Text, Words, joined

Verdict = Literal["ok", "caution", "unreliable"]
Severity = Literal["note", "caution", "unreliable"]


@dataclass(frozen=True)
class Check:
    """A finding about a fit or its advice. A `note` informs without changing the verdict."""

    code: str
    severity: Severity
    finding: Words
    next_step: Words = ""

    @property
    def message(self) -> Text:
        return joined(" ", self.finding, self.next_step)


VERDICT_WORDS = {
    "ok": Text("ok", "correcto"),
    "caution": Text("caution", "precaución"),
    "unreliable": Text("unreliable", "no confiable"),
    "note": Text("note", "nota"),
}
VERDICT_MEANINGS = {
    "ok": Text("No check found a fault.", "Ninguna verificación encontró fallas."),
    "caution": Text("Use these numbers only with their caveats.", "Use estos números solo con sus salvedades."),
    "unreliable": Text("Do not set a quota from these numbers.", "No fije un cupo con estos números."),
}
_RANK = {"unreliable": 0, "caution": 1, "note": 2}


def worst_first(checks: Iterable[Check]) -> list[Check]:
    """Each distinct check once."""
    distinct = {str(check.message): check for check in checks}
    return sorted(distinct.values(), key=lambda check: _RANK[check.severity])


def verdict_of(checks: Iterable[Check]) -> Verdict:
    severities = {check.severity for check in checks}
    return "unreliable" if "unreliable" in severities else "caution" if "caution" in severities else "ok"
