"""Writes files so that an interruption or a full disk leaves the earlier ones whole."""

import contextlib
import errno
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from fishassess.common.errors import InputError, Problem

_STAGING = ".staging-"
_ABANDONED_SECONDS = 600


def write_files(folder: Path, contents: Mapping[str, bytes], remove: Iterable[str] = ()) -> None:
    """Write every file or none, then remove outdated ones. Names are relative to `folder`.

    All are first written in full beside their destination; only renames, in the order given, touch the old ones.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder)
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
            staged = {}
            for number, (name, content) in enumerate(contents.items()):
                staged[Path(staging, str(number))] = folder / name
                Path(staging, str(number)).write_bytes(content)
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with _signals_held():
                for source, destination in staged.items():
                    source.replace(destination)
                for name in remove:
                    _remove(folder, name)
    except OSError as error:
        cause = f"the results cannot be written ({error.strerror or error})"
        usual = "Free some space" if error.errno == errno.ENOSPC else "Close any of these files that is open"
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        fix = (
            "A file is in the way of this folder: choose another --out."
            if in_the_way
            else f"{usual}, or choose another --out."
        )
        raise InputError(Problem(cause, fix, file=str(folder))) from None


def write_new_file(path: Path, content: bytes, overwrite: bool = False) -> None:
    """For files that a user goes on to edit, which are not replaced unasked."""
    write_new_files(path.parent, {path.name: content}, overwrite)


def write_new_files(folder: Path, contents: Mapping[str, bytes], overwrite: bool = False) -> None:
    for name, content in contents.items():
        path = folder / name
        if path.is_dir() or (path.exists() and not overwrite and path.read_bytes() != content):
            raise InputError(Problem("this already exists", "Choose another name, or add --force.", file=str(path)))
    write_files(folder, contents)


def _remove(folder: Path, name: str) -> None:
    path = folder / name
    if path.is_file() and path.resolve().is_relative_to(folder.resolve()):
        path.unlink()
        if not any(path.parent.iterdir()):
            path.parent.rmdir()


def _clear_abandoned(folder: Path) -> None:
    for staging in folder.glob(f"{_STAGING}*"):
        with contextlib.suppress(OSError):
            if time.time() - staging.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(staging)


@contextlib.contextmanager
def _signals_held() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill until the renames are done."""
    caught: list[int] = []
    held = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda received, _: caught.append(received)) for number in held}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            os.kill(os.getpid(), caught[0])
