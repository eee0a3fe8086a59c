"""Writes a set of files as one change: after any failure or interruption, all are old or all are new."""

import contextlib
import errno
import json
import os
import secrets
import shutil
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from fishassess.common.errors import InputError, Problem
from fishassess.common.text import Text

_STAGING, _JOURNAL, _LOCK = ".staging-", "journal", ".lock"
_ABANDONED_SECONDS = 600
_LOCK_SECONDS = 60


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder while it is read and rewritten. The system frees the lock of a killed run."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK, timeout=_LOCK_SECONDS)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        cause = Text("another run is writing these results", "otra corrida está escribiendo estos resultados")
        fix = Text("Wait for it to end, or choose another --out.", "Espere a que termine, o elija otro --out.")
        raise InputError(Problem(cause, fix, file=str(folder))) from None
    except OSError as error:
        raise _unwritable(error, folder) from None
    try:
        _undo_abandoned(folder, 0)
        yield
    finally:
        lock.release()


def write_files(folder: Path, contents: Mapping[str, bytes], remove: Iterable[str] = ()) -> None:
    """Write every file and remove the outdated ones, or change nothing. Names are relative to `folder`.

    All are first written in full beside their destination, and the old ones are kept until the last rename. A
    journal lets the next run put them back if this one is killed in between.
    """
    # Not a temporary directory, whose owner-only rights would travel with the files on Windows.
    staging, at = folder / f"{_STAGING}{secrets.token_hex(4)}", folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _undo_abandoned(folder, _ABANDONED_SECONDS)
        staging.mkdir()
        names = [*contents, *(name for name in remove if _is_inside(folder, name) and (folder / name).is_file())]
        for number, name in enumerate(names):
            at = folder / name
            if name in contents:
                (staging / f"new-{number}").write_bytes(contents[name])
            if at.exists():
                _keep_copy(at, staging / f"old-{number}")
        (staging / _JOURNAL).write_text(json.dumps(names), encoding="utf-8")
        with _signals_held():
            for number, name in enumerate(names):
                at = folder / name
                if name in contents:
                    at.parent.mkdir(parents=True, exist_ok=True)
                    (staging / f"new-{number}").replace(at)
                else:
                    _remove(folder, at)
            (staging / _JOURNAL).unlink()
            _undo(folder, staging)
    except OSError as error:
        raise _unwritable(error, at) from None
    finally:
        with _signals_held():
            _undo(folder, staging)


def write_new_file(path: Path, content: bytes, overwrite: bool = False) -> None:
    """For files that a user goes on to edit, which are not replaced unasked."""
    write_new_files(path.parent, {path.name: content}, overwrite)


def write_new_files(folder: Path, contents: Mapping[str, bytes], overwrite: bool = False) -> None:
    for name, content in contents.items():
        path = folder / name
        try:
            is_taken = path.is_dir() or (path.exists() and not overwrite and path.read_bytes() != content)
        except OSError as error:
            raise _unwritable(error, path) from None
        if is_taken:
            fix = Text("Choose another name, or add --force.", "Elija otro nombre, o agregue --force.")
            raise InputError(Problem(Text("this already exists", "esto ya existe"), fix, file=str(path)))
    write_files(folder, contents)


def _unwritable(error: OSError, path: Path) -> InputError:
    cause = Text(
        "the results cannot be written ({why}), and the earlier ones are left as they were",
        "no se pueden escribir los resultados ({why}), y los anteriores quedan como estaban",
        why=error.strerror or str(error),
    )
    if error.errno == errno.ENOSPC:
        fix = Text("Free some space, or choose another --out.", "Libere espacio, o elija otro --out.")
    elif error.errno == errno.ENAMETOOLONG:
        fix = Text("Choose a shorter name.", "Elija un nombre más corto.")
    elif isinstance(error, FileExistsError | NotADirectoryError | IsADirectoryError):
        fix = Text(
            "Something is in the way: move it, or choose another --out.", "Algo estorba: muévalo, o elija otro --out."
        )
    else:
        fix = Text(
            "If it is open in another program, close it. Or check its permissions, or choose another --out.",
            "Si está abierto en otro programa, ciérrelo. O revise sus permisos, o elija otro --out.",
        )
    return InputError(Problem(cause, fix, file=str(path)))


def _is_inside(folder: Path, name: object) -> bool:
    """Names read back from a ledger or journal are not trusted."""
    with contextlib.suppress(OSError, ValueError):
        return isinstance(name, str) and (folder / name).parent.resolve().is_relative_to(folder.resolve())
    return False


def _keep_copy(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)
    except OSError:
        shutil.copy2(path, copy)


def _remove(folder: Path, path: Path) -> None:
    path.unlink()
    if path.parent != folder:
        with contextlib.suppress(OSError):
            path.parent.rmdir()


def _undo(folder: Path, staging: Path) -> None:
    """Put back what an unfinished change replaced or removed, and clear its staging folder.

    If that fails, the staging folder stays, so that the old files are not lost and a later run can try again.
    """
    try:
        names = json.loads((staging / _JOURNAL).read_bytes())
    except (OSError, ValueError):
        names = []
    with contextlib.suppress(OSError):
        for number, name in enumerate(names if isinstance(names, list) else []):
            if not _is_inside(folder, name) or (staging / f"new-{number}").exists():
                continue
            path, old = folder / name, staging / f"old-{number}"
            if not old.exists():
                if path.exists():
                    _remove(folder, path)
            elif not (path.exists() and path.read_bytes() == old.read_bytes()):
                path.parent.mkdir(exist_ok=True)
                # By way of a copy, so that undoing twice does no harm.
                _keep_copy(old, staging / "restored")
                (staging / "restored").replace(path)
        (staging / _JOURNAL).unlink(missing_ok=True)
        shutil.rmtree(staging)


def _undo_abandoned(folder: Path, seconds: float) -> None:
    for staging in folder.glob(f"{_STAGING}*"):
        with contextlib.suppress(OSError):
            if not seconds or time.time() - staging.stat().st_mtime > seconds:
                _undo(folder, staging)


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
