"""How a result shows itself in a notebook. The drawing is done by a presenter, which the public API attaches."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Protocol

from fishassess.common.errors import bad_input
from fishassess.common.text import Language, Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Presenter(Protocol):
    def html(self, result: Any) -> str: ...

    def tables(self, result: Any, name: str | None, language: Language | None) -> dict[str, Any]: ...

    def plots(self, result: Any, name: str | None, language: Language | None) -> dict[str, "Figure"]: ...


class Presentable(ABC):
    """Names are those of the files that the command line writes. `lang` is by default that of the run profile."""

    @abstractmethod
    def _presenter(self) -> Presenter | None: ...

    def _required_presenter(self) -> Presenter:
        if (presenter := self._presenter()) is None:
            cause = Text(
                "this result was not made by `fishassess.fit`", "este resultado no proviene de `fishassess.fit`"
            )
            raise bad_input(cause)
        return presenter

    def tables(self, lang: Language | None = None) -> dict[str, Any]:
        """Every table by name: a pandas data frame, or without pandas a list of rows keyed by heading."""
        return self._required_presenter().tables(self, None, lang)

    def table(self, name: str, lang: Language | None = None) -> Any:
        return self._required_presenter().tables(self, name, lang)[name]

    def plots(self, lang: Language | None = None) -> dict[str, "Figure"]:
        """Every plot by name, as a matplotlib figure."""
        return self._required_presenter().plots(self, None, lang)

    def plot(self, name: str, lang: Language | None = None) -> "Figure":
        return self._required_presenter().plots(self, name, lang)[name]

    def _repr_html_(self) -> str | None:
        presenter = self._presenter()
        return None if presenter is None else presenter.html(self)
