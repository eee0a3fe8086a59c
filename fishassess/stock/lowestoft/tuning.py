"""Reads a tuning file: fleets of numbers at age, and fleets of biomass."""

from pathlib import Path
from typing import Any

from fishassess.common import limits
from fishassess.common.errors import Problem, spans
from fishassess.common.text import Text, Words
from fishassess.stock.lowestoft.lines import LowestoftFile
from fishassess.stock.lowestoft.parsing import AGE, YEAR, Row, cut_rows, each_in, leads_with_years


def read_tuning(path: Path, warnings: list[Problem]) -> dict[str, dict[str, Any]]:
    """Each fleet as an index of a stock file. All that are there are read, whatever number line 2 gives."""
    file, indices = LowestoftFile(path, warnings), dict[str, dict[str, Any]]()
    declared = file.numbers(1, Text("100 plus the number of fleets", "100 más el número de flotas"))[0] - 100
    if not (declared.is_integer() and (declared > 0 or fleet_follows(file))):
        cause = Text(
            "line 2 of a tuning file is 100 plus the number of fleets",
            "la línea 2 de un archivo de calibración es 100 más el número de flotas",
        )
        raise file.error(cause, Text("Check that this is the tuning file.", "Compruebe que sea ese archivo."))
    while not indices or fleet_follows(file) or (len(indices) < declared and len(file.lines) > 1):
        number = len(indices) + 1
        line = file.take(Text("the name of fleet {number}", "el nombre de la flota {number}", number=number))
        name = " ".join(line.text.split()).strip('",')
        indices[f"{name} ({number})" if name in indices else name] = _read_fleet(file, name)
    if len(indices) != declared:
        cause = Text(
            "line 2 declares {declared} fleet(s), but the file holds {found}; all of those are read",
            "la línea 2 declara {declared} flota(s), pero el archivo tiene {found}; se leen todas",
            declared=max(int(declared), 0),
            found=len(indices),
        )
        file.warn(
            cause, 2, Text("A model's `indices` chooses among them.", "`indices`, en el modelo, elige entre ellas.")
        )
    file.close()
    return indices


def fleet_follows(file: LowestoftFile, skipping: int = 0) -> bool:
    """Whether a name and three lines of header come next."""
    header = [line.values for line in file.lines[skipping + 1 : skipping + 4]]
    if len(header) < 3 or min(map(len, header)) < 2 or len(header[1]) < 4:
        return False
    return 1800 < header[0][0] <= header[0][1] < 2200 and header[1][3] <= 1 and header[2][1] <= limits.AGES


def _read_fleet(file: LowestoftFile, name: str) -> dict[str, Any]:
    years = each_in(file.span(YEAR, limits.YEARS))
    codes = Text("the codes and the period of '{name}'", "los códigos y el período de '{name}'", name=name)
    period = file.numbers(4, codes)[2:]
    is_biomass = bool(file.lines and file.lines[0].values and file.lines[0].values[0] < 0)
    header = file.lines[0].number if file.lines else 0
    if is_biomass:
        file.take("")
    ages = (0, 0) if is_biomass else file.span(AGE, limits.AGES)
    rows = _fleet_rows(file, name, years, len(each_in(ages)) + 1)
    if is_biomass:
        return _biomass_index(file, name, rows, period, header)
    index = {
        "period": period,
        "at_age": {"ages": ages, "decimal": ".", "values": {year: row[1:] for year, row in rows.items()}},
    }
    if any(row[0] != 1 and any(row[1:]) for row in rows.values()):
        index["effort"] = {"decimal": ".", "values": {year: row[0] for year, row in rows.items()}}
    return index


def _fleet_rows(file: LowestoftFile, name: str, years: range, width: int) -> dict[int, Row]:
    """Effort, and then the catch at each age."""

    def about(year: int) -> Words:
        return Text("'{name}' in {year}", "'{name}' en {year}", name=name, year=year)

    rows = {year: file.row(width, about(year)) for year in years}
    if leads_with_years(file, rows, width):
        has_effort = all(len(line.values) > width for line in rows.values())
        rows = {year: line._replace(values=[1.0] * (not has_effort) + line.values[1:]) for year, line in rows.items()}
        cause = Text(
            "the first column of '{name}' is read as the year, not as effort",
            "la primera columna de '{name}' se lee como el año, no como esfuerzo",
            name=name,
        )
        file.warn(cause, rows[years[0]].number)
    surplus = 0
    while surplus < len(file.lines) and len(file.lines[surplus].values) >= width and not fleet_follows(file, surplus):
        surplus += 1
    if surplus:
        cause = Text(
            "'{name}' has {count} row(s) past {last}, the last year that its header declares; they are not read",
            "'{name}' tiene {count} fila(s) después de {last}, el último año de su encabezado; no se leen",
            name=name,
            count=surplus,
            last=years[-1],
        )
        fix = Text("If they are data, correct the header.", "Si son datos, corrija el encabezado.")
        file.warn(cause, file.lines[0].number, fix)
        del file.lines[:surplus]
    return cut_rows(file, rows, width)


def _biomass_index(file: LowestoftFile, name: str, rows: dict[int, Row], period: list[float], line: int) -> Any:
    values = {year: value / effort if value and effort else None for year, (effort, value) in rows.items()}
    if zeros := [year for year, row in rows.items() if row[1] is not None and values[year] is None]:
        cause = Text(
            "'{name}' has a zero, or no effort, in {years}; those years are read as missing",
            "'{name}' tiene un cero, o no tiene esfuerzo, en {years}; esos años se leen como faltantes",
            name=name,
            years=spans(zeros),
        )
        file.warn(cause, line)
    cause = Text(
        "'{name}' has no ages, and is read as an index of spawning biomass, which `sam` can use and `xsa` cannot",
        "'{name}' no tiene edades y se lee como un índice de biomasa reproductiva, que `sam` puede usar y `xsa` no",
        name=name,
    )
    file.warn(cause, line)
    return {"values": {"decimal": ".", "values": values}, "timing": sum(period) / 2, "measures": "spawning"}
