"""The account of a file as a table, as a note, and as plain values for the result document."""

from collections.abc import Iterable
from typing import Any

from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text, Words, as_string, joined
from fishassess.reading.account import REASONS, Account, Passed


def account_values(account: Account) -> dict[str, Any]:
    return {
        "file": account.path.name,
        "sheet": account.sheet,
        "read": as_string(account.read),
        "assumed": [as_string(each) for each in account.assumed],
        "passed_over": [
            {"reason": each.reason, "cells": as_string(each.place), "text": each.example} for each in account.passed
        ],
    }


def account_note(account: Account) -> Text:
    read = Text(
        "Read: {cells}.", "Se leyó: {cells}.", cells=joined("; ", account.sheet or "", account.read, *account.assumed)
    )
    passed = [
        joined(" ", each.place, _quoted(each), joined("", "(", REASONS[each.reason], ")")) for each in account.passed
    ]
    return joined(
        " ", read, Text("Passed over: {cells}.", "Se omitió: {cells}.", cells=joined("; ", *passed)) if passed else ""
    )


def _quoted(passed: Passed) -> str:
    return f"'{passed.example}'" if passed.example else ""


def account_table(accounts: Iterable[tuple[Words, Account]]) -> Table:
    """`accounts` pairs each with what its file was read for."""
    rows: list[list[Cell]] = []
    for purpose, account in accounts:
        source = joined(", ", purpose, account.path.name, account.sheet or "")
        rows.append([source, account.read, joined("; ", Text("read", "leídas"), *account.assumed)])
        for each in account.passed:
            outcome = Text("passed over: {reason}", "omitidas: {reason}", reason=REASONS[each.reason])
            rows.append(["", each.place, joined(", ", outcome, _quoted(each))])
    headers = [Text("Table", "Tabla"), Text("Cells", "Celdas"), Text("What became of them", "Qué se hizo con ellas")]
    title = Text("Cells read and passed over", "Celdas leídas y omitidas")
    return Table("cells_read", title, headers, rows, (), "data")
