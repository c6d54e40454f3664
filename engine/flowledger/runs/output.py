"""An output folder appears whole or not at all."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from flowledger.errors import InputError, InterruptedRunError

_PREFIX = ".flowledger-"
_LOCK = "lock"
_SETTLED_SECONDS = 60


def check_target(target: Path, force: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse a target that must not be replaced. `inputs` are files that the work reads."""
    if not os.path.lexists(target):
        return
    if not target.is_dir():
        raise InputError(str(target), "this is a file, not a folder.", "Choose another name.")
    if any(target.iterdir()) and not force:
        remedy = "Choose another folder, or give `--force` to replace it."
        raise InputError(str(target), "the folder already exists.", remedy)
    for path in (*inputs, Path.cwd(), Path.home()):
        if path.resolve().is_relative_to(target.resolve()):
            cause = f"replacing this folder would remove {path}."
            raise InputError(str(target), cause, "Choose another folder, such as a new one in it.")


@contextmanager
def whole_folder(target: Path, force: bool = False, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives a folder to fill, which takes the target's name only if all goes well."""
    inputs = list(inputs)
    with refusing_os_errors(target):
        check_target(target, force, inputs)
        final = target.resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        _sweep(final.parent)
        with _scratch(final.parent) as scratch:
            yield scratch / "new"
            check_target(target, force, inputs)
            _put_in_place(scratch, final)


@contextmanager
def refusing_os_errors(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"the folder cannot be written: {error.strerror or error}."
        remedy = "Check the path, its permissions and free space."
        raise InterruptedRunError(str(target), cause, remedy) from error


def _put_in_place(scratch: Path, final: Path) -> None:
    if not (scratch / _LOCK).exists():
        raise OSError("another process removed a part of it")
    try:
        if final.exists():
            final.rename(scratch / "old")
        (scratch / "new").rename(final)
    except BaseException:
        if (scratch / "old").exists() and not final.exists():
            (scratch / "old").rename(final)
        raise


@contextmanager
def _scratch(parent: Path) -> Iterator[Path]:
    """The system frees the lock however the process ends, which shows a leftover for what it is."""
    scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    try:
        with (scratch / _LOCK).open("ab") as lock:
            with suppress(OSError):  # where nothing can be locked, nothing is swept either
                hold(lock)
            (scratch / "new").mkdir()
            yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def hold(lock: BinaryIO) -> None:
    """Windows needs no lock: there an open file cannot be removed."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _sweep(parent: Path) -> None:
    """Removes the scratch folders of processes that were killed."""
    for scratch in parent.glob(_PREFIX + "?" * 8):
        with suppress(OSError):
            if _is_scratch(scratch):
                with (scratch / _LOCK).open("ab") as lock:
                    hold(lock)
                (scratch / _LOCK).unlink()
                shutil.rmtree(scratch)


def _is_scratch(path: Path) -> bool:
    """One of ours, and past the moment between its making and its locking."""
    if path.is_symlink():
        return False
    held = {each.name: each for each in path.iterdir()}
    if set(held) - {_LOCK, "new", "old"} or any(each.is_symlink() for each in held.values()):
        return False
    if _LOCK in held and not held[_LOCK].is_file():
        return False
    return bool(set(held) - {_LOCK}) or time.time() - path.stat().st_mtime > _SETTLED_SECONDS
