"""The account of a file as a table, as a note, and as plain values for the result document."""

from collections.abc import Mapping
from typing import Any

from fishassess.common.exhibits import Cell, Table
from fishassess.common.text import Text, as_string, joined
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


def account_table(accounts: Mapping[str, Account]) -> Table:
    """`accounts` are by the key that each was read for. A sheet that none of them reads is listed once, at the end."""
    rows: list[list[Cell]] = []
    read = {(account.path, account.sheet) for account in accounts.values()}
    idle = {}
    for key, account in accounts.items():
        source = joined(", ", key, account.path.name, account.sheet or "")
        rows.append([source, account.read, joined("; ", Text("read", "leídas"), *account.assumed)])
        for each in account.passed:
            reason = Text("passed over: {reason}", "omitidas: {reason}", reason=REASONS[each.reason])
            if each.reason not in ("other_sheet", "hidden_sheet"):
                rows.append(["", each.place, joined(", ", reason, _quoted(each))])
            elif (account.path, each.place) not in read:
                idle[f"{account.path.name}, {each.place}"] = reason
    rows += [[sheet, Text("all", "todas"), reason] for sheet, reason in idle.items()]
    headers = [Text("Table", "Tabla"), Text("Cells", "Celdas"), Text("What became of them", "Qué se hizo con ellas")]
    title = Text("Cells read and passed over", "Celdas leídas y omitidas")
    return Table("cells_read", title, headers, rows, (), "data")
