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
    sentences = []
    for lead, state in ((opening, True), (_LEFT_OUT, False)):
        names = [_bare(each.name) if brief else each.name for each in sources if each.held == state]
        if names:
            sentences.append(joined("", lead, ": ", joined("; ", *{str(name): name for name in names}.values()), "."))
    return joined(" ", *sentences)


def _bare(name: Words) -> Words:
    english, spanish = (re.sub(r" \(.*\)", "", text) for text in (render(name, "en"), render(name, "es")))
    return Text("{english}", "{spanish}", english=english, spanish=spanish)
