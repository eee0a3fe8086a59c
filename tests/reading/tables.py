"""Writes a table to a file and reads it as a stock would."""

import openpyxl

import fishassess

MODELS = {"m": {"engine": "production"}}


def stock_with(key, table, **stated):
    placed = {
        "index": {"indices": {"cpue": {"values": table}}},
        "survey": {"indices": {"cpue": {"at_age": table}}},
    }.get(key, {"biology": {key: table}} if "weight" in key else {key: table})
    return fishassess.stock_from({"name": "x", "models": MODELS} | placed | stated)


def table_of(stock):
    return next(table for _, table, _ in stock.tables())


def write(folder, content, name="data.csv"):
    """Text, bytes, or a workbook as {sheet: rows}, in which a sheet named with a leading dot is hidden."""
    if not isinstance(content, dict):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(folder / name)
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in content.items():
        sheet = book.create_sheet(title.lstrip("."))
        sheet.sheet_state = "hidden" if title.startswith(".") else "visible"
        for row in rows:
            sheet.append(row)
    book.save(folder / "data.xlsx")
    return str(folder / "data.xlsx")


def load(folder, content, key="catch", units=None, **keys):
    return stock_with(key, {"file": write(folder, content), **keys}, units=units)


def passed(stock):
    return [(each.reason, str(each.place)) for each in table_of(stock).as_read.account.passed]
