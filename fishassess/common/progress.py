"""How long work tells a listener, such as a progress bar, how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fishassess.common.text import Text

Listener = Callable[[Text, float], None]
_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def report_progress(task: Text, fraction_done: float) -> None:
    listener = _listener.get()
    if listener is not None:
        listener(task, fraction_done)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
