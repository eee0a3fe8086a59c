"""Known tables, written in many layouts with notes, marks and stray cells, never give other numbers unannounced."""

import csv
import io
import random
from collections import Counter

import fishassess
from fishassess.stock.consistency import serious_doubts
from tests.reading.tables import load, table_of

TABLES = 300
TITLES = ["Tabla 3. Merluza, 1990-2020", "Año: 2024", "Informe técnico n.º 12"]
NOTES = ["Fuente: INIDEP 2021", "* Dato provisional de 2020", "(1) Incluye 3 buques", 'red de 4", nueva']


class Sheet:
    """A table of `truth` as rows of text. Its first column has the years, or in `long` form the years and ages."""

    def __init__(self, chance):
        self.chance, pick = chance, chance.choice
        self.key = pick(["catch", "catch", "index", "catch_at_age"])
        self.decimal, self.thousands = pick([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")])
        years = range(first := chance.randint(1960, 2010), first + chance.randint(4, 9))
        ages = range(pick([0, 1]), chance.randint(3, 6)) if self.key == "catch_at_age" else [None]
        scale, self.places = pick([30, 900, 4000, 60_000]), pick([0, 0, 1, 2])
        self.truth = {(year, age): round(scale * chance.uniform(0.5, 2), self.places) for year in years for age in ages}
        self.keys, self.long = {}, ages[0] is not None and chance.random() < 0.25
        style = pick(["{}", "Edad {}", "age{}"])
        names = [style.format(age) for age in ages] if ages[0] is not None else [pick(["Captura", "Catch (t)"])]
        names = ["CPUE"] if self.key == "index" else names
        self.rows = [[pick(["Año", "year", "AÑO"]), *names]]
        self.rows += [[str(year), *(self.typed(self.truth[year, age]) for age in ages)] for year in years]
        if self.long:
            self.rows = [
                ["Año", "Edad", "N"],
                *([*map(str, key), self.typed(value)] for key, value in self.truth.items()),
            ]
        self.width = len(self.rows[0])

    def typed(self, value, places=None):
        text = f"{value:,.{self.places if places is None else places}f}"
        return text.translate({ord(","): self.thousands, ord("."): self.decimal})

    def column(self, heading, cell):
        for row, text in zip(self.rows, [heading, *(cell() for _ in self.rows[1:])], strict=True):
            row.append(text)

    def dress(self):
        """What people add to a table without changing it."""
        chance = self.chance
        if chance.random() < 0.3:
            self.rows[1:] = self.rows[:0:-1]
        if chance.random() < 0.4:
            self.column("Esfuerzo", lambda: self.typed(chance.uniform(10, 99), 1))
            self.keys = {"column": self.rows[0][self.width - 1]} if self.key == "index" or self.long else {}
        if chance.random() < 0.3:
            self.column("Notas", lambda: chance.choice(["", "", "3 buques", "red nueva, 120 mm"]))

    def damage(self):
        """What people do to a table that a reader could take wrongly."""
        chance, pick = self.chance, self.chance.choice
        row = pick([self.rows[1], self.rows[-1], pick(self.rows[1:])])
        at = chance.randrange(self.width - 1 if self.long else 1, self.width)
        mark = pick(["*", " (1)", "¹", " (prov.)", " a", "†", " t"])
        kind = chance.randrange(9)
        if kind in (0, 1):
            row[0] += mark
        if kind in (1, 2):
            row[1:] = [cell + mark if cell[-1:].isdigit() else cell for cell in row[1:]]
        if kind == 3:
            row[at] = pick(["<", "~", "aprox. ", "="]) + row[at]
        if kind == 4:
            self.rows[0][self.width - 1] = (
                pick(["GP", "Mayores", "Resto", ""]) if self.key == "catch_at_age" else "Dato"
            )
        if kind == 5:
            row[:0] = [""] * pick([1, 2, len(row)])
        if kind == 6:
            row[:] = [pick([" ", " | "]).join(row[: self.width])]
        if kind == 7:
            row += [""] * chance.randrange(3) + [pick(["17", "ver nota 2", "2021"])]
        if kind == 8:
            row[0] = ""

    def frame(self):
        chance, pick = self.chance, self.chance.choice
        if chance.random() < 0.2:
            self.rows.append(["Total", *[""] * self.long, self.typed(sum(self.truth.values()))])
        width = max(map(len, self.rows))
        self.rows = [row + [""] * (width - len(row)) for row in self.rows]
        if not self.long and chance.random() < 0.25:
            self.rows = [list(column) for column in zip(*self.rows, strict=True)]
            self.rows[0][0] = "Edad" if self.key == "catch_at_age" else self.rows[0][0]
        self.rows[:0] = [[pick(TITLES)] for _ in range(chance.randrange(3))]
        self.rows += [pick([[], [pick(NOTES)], ["", pick(NOTES)]]) for _ in range(chance.randrange(3))]

    def content(self, is_damaged):
        chance = self.chance
        if chance.random() < 0.04:
            stored = {self.typed(value): value for value in self.truth.values()}
            return {"Datos": [[stored.get(cell, cell) or None for cell in row] for row in self.rows]}
        text = io.StringIO()
        delimiter = chance.choice(";\t,")
        csv.writer(text, delimiter=delimiter).writerows(self.rows)
        lines = text.getvalue().split("\r\n")
        if is_damaged and chance.random() < 0.15:
            for at in chance.sample(range(len(lines) - 1), chance.choice([1, 2])):
                lines[at] += delimiter + '"'
        return "\r\n".join(lines).encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def outcome(seed, folder):
    """Whether the table was damaged, and whether it was read right, refused, read with a caution, or misread."""
    sheet = Sheet(chance := random.Random(seed))
    sheet.dress()
    if is_damaged := chance.random() < 0.6:
        sheet.damage()
    sheet.frame()
    try:
        stock = load(folder, sheet.content(is_damaged), sheet.key, **sheet.keys)
    except fishassess.InputError as error:
        assert all(problem.cause and problem.fix for problem in error.problems), seed
        return is_damaged, "doubtful mark" if "thousands" in str(error) else "refused"
    if table_of(stock).cells == sheet.truth:
        return is_damaged, "right"
    return is_damaged, "told" if serious_doubts(stock) or stock.doubts() else "misread"


def test_no_layout_gives_other_numbers_without_a_message(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in range(TABLES)}
    assert [seed for seed, (_, result) in outcomes.items() if result == "misread"] == []
    # Refusing everything would pass that, so sound tables must be read, unless their marks can be taken two ways.
    assert [seed for seed, found in outcomes.items() if found == (False, "refused")] == []
    counts = Counter(outcomes.values())
    assert counts[False, "right"] > 0.3 * TABLES
    assert counts[True, "right"] > 0.02 * TABLES
