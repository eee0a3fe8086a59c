"""The eight quantity files, in the order of their codes, and the companion file for all that they cannot hold."""

from typing import NamedTuple


class Role(NamedTuple):
    """`key` is its place in a stock file, and `file` its name in a SAM folder, which an export uses too."""

    key: str
    file: str
    title: str
    required: bool = True


ROLES = (
    Role("catch", "la.dat", "Landings", required=False),
    Role("catch_at_age", "cn.dat", "Catch numbers"),
    Role("catch_weight", "cw.dat", "Catch weights"),
    Role("weight", "sw.dat", "Stock weights"),
    Role("natural_mortality", "nm.dat", "Natural mortality"),
    Role("maturity", "mo.dat", "Proportion mature"),
    Role("f_before_spawning", "pf.dat", "Proportion of F before spawning", required=False),
    Role("m_before_spawning", "pm.dat", "Proportion of M before spawning", required=False),
)
INDEX_FILE = "index.dat"
TUNING_FILE = "survey.dat"
COMPANION_FILE = "fishassess.settings"
