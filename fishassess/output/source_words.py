"""Says which sources of uncertainty a risk or an interval holds, and which it leaves out."""

import re
from collections.abc import Sequence

from fishassess.common.sources import Source
from fishassess.common.text import Text, Words, joined, render

RISK_HOLDS = Text("The risk includes", "El riesgo incluye")
INTERVALS_HOLD = Text("The intervals include", "Los intervalos incluyen")
_LEFT_OUT = Text("Left out", "Se omite")


def sources_sentence(sources: Sequence[Source], opening: Words = RISK_HOLDS, brief: bool = False) -> Words:
    """A `brief` one drops what each name has in brackets: its size, and where that came from."""
    names = [(_bare(each.name) if brief else each.name, each.held) for each in sources]
    held, left_out = ({str(name): name for name, is_held in names if is_held == state} for state in (True, False))
    for key in held.keys() & left_out.keys():
        left_out[key] = Text("{name}, in some cases", "{name}, en algunos casos", name=held.pop(key))
    groups = ((opening, held), (_LEFT_OUT, left_out))
    return joined(" ", *(joined("", lead, ": ", joined("; ", *each.values()), ".") for lead, each in groups if each))


def _bare(name: Words) -> Words:
    english, spanish = (re.sub(r" \(.*\)", "", text) for text in (render(name, "en"), render(name, "es")))
    return Text("{english}", "{spanish}", english=english, spanish=spanish)
