"""What each file of a set can be, and the companion file for all that they cannot hold."""

from typing import NamedTuple

from fishassess.common.text import Text


class Role(NamedTuple):
    """`key` is its place in a stock file. `names` are usual for it; the first is SAM's, which an export uses too."""

    key: str
    code: int | None
    names: tuple[str, ...]
    title: Text
    required: bool = False

    @property
    def file(self) -> str:
        return f"{self.names[0]}.dat"


# In the order of their codes, which is that of an index file. Beside discards, the first three are of the landings.
ROLES = (
    Role("catch", 1, ("la", "caton", "landings"), Text("Landings", "Desembarques")),
    Role("catch_at_age", 2, ("cn", "canum", "catch_n"), Text("Catch numbers", "Números en la captura"), True),
    Role("catch_weight", 3, ("cw", "weca", "catch_wt"), Text("Catch weights", "Pesos en la captura"), True),
    Role("weight", 4, ("sw", "west", "stock_wt"), Text("Stock weights", "Pesos en el stock"), True),
    Role("natural_mortality", 5, ("nm", "natmor"), Text("Natural mortality", "Mortalidad natural"), True),
    Role("maturity", 6, ("mo", "matprop", "maturity", "mat"), Text("Proportion mature", "Proporción madura"), True),
    Role(
        "f_before_spawning",
        7,
        ("pf", "fprop", "f_prop"),
        Text("Proportion of F before spawning", "Proporción de F antes del desove"),
    ),
    Role(
        "m_before_spawning",
        8,
        ("pm", "mprop", "m_prop"),
        Text("Proportion of M before spawning", "Proporción de M antes del desove"),
    ),
)
DISCARD_ROLES = (
    Role("discards", 21, ("da",), Text("Discards", "Descartes")),
    Role("discards_at_age", 22, ("dn",), Text("Discard numbers", "Números descartados")),
    Role("discard_weight", 23, ("dw",), Text("Discard weights", "Pesos del descarte")),
    Role("total", 24, ("ta",), Text("Total catch", "Captura total")),
    Role("total_at_age", 25, ("tn",), Text("Total catch numbers", "Números en la captura total")),
    Role("total_weight", 26, ("tw",), Text("Total catch weights", "Pesos en la captura total")),
    Role("landed_fraction", None, ("lf",), Text("Landed fraction", "Fracción desembarcada")),
    Role("landings_weight", None, ("lw",), Text("Landings weights", "Pesos del desembarque")),
)
TUNING = Role("indices", None, ("survey", "tuning", "fleet"), Text("Tuning data", "Datos de calibración"))
ALL_ROLES = {role.key: role for role in (*ROLES, *DISCARD_ROLES, TUNING)}
# The total can stand in for the landings.
STAND_INS = {"catch_at_age": "total_at_age", "catch_weight": "total_weight"}

INDEX_FILE = "index.dat"
TUNING_FILE = TUNING.file
COMPANION_FILE = "fishassess.settings"
