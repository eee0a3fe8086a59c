"""The sources of uncertainty that an interval or a risk holds, or leaves out."""

from typing import NamedTuple

from fishassess.common.text import Words


class Source(NamedTuple):
    """`name` is a noun phrase for a reader, such as "future recruitment (log s.d. 0.5, assumed)".

    `needed` marks one that real stocks have, so that leaving it out understates the risk. One that the engine
    never holds and no setting adds, such as error in the catches, is listed but not `needed`.
    """

    key: str
    name: Words
    held: bool = True
    needed: bool = True
