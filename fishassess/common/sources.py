"""The sources of uncertainty that an interval or a risk holds, or leaves out."""

from typing import NamedTuple

from fishassess.common.text import Words

# The key of the error of a fit as a whole, where its engine names no parts of it.
ESTIMATION = "estimation"


class Source(NamedTuple):
    """`name` is a noun phrase for a reader, such as "future recruitment (log s.d. 0.5, assumed)".

    `needed` marks one that real stocks have, so that leaving it out understates the risk. One that the engine
    never holds and no setting adds, such as error in the catches, is listed but not `needed`.
    """

    key: str
    name: Words
    held: bool = True
    needed: bool = True
