"""Keeps grid results by the content of all that went into them, so that a new rule reuses them."""

from __future__ import annotations

import contextlib
import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

from flowledger import grid
from flowledger.errors import InputError, ScenarioError
from flowledger.rules.evaluate import Array

MOST_BYTES = 2_000_000_000
Arrays = dict[str, Array]
_NO_PART = ("analysis", "auctions", "cli", "render")  # in any result that is kept
_LIBRARIES = ("pypowsybl", "numpy", "scipy", "highspy")
_WORDS = "#words"


def default_folder() -> Path:
    from platformdirs import user_cache_path

    chosen = os.environ.get("FLOWLEDGER_CACHE")
    return Path(chosen) if chosen else user_cache_path("flowledger")


@cache
def _software() -> str:
    """Any change to the solvers makes the old results strangers."""
    package = Path(grid.__file__).parents[1]
    files = sorted(package.rglob("*.py"))
    own = [path for path in files if path.relative_to(package).parts[0] not in _NO_PART]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in own))
    return digest.hexdigest() + " ".join(map(metadata.version, _LIBRARIES))


class GridCache:
    """With no folder, nothing is kept. A cache that cannot be read or written is only slower."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._room = 0  # bytes that may be added before the folder is looked through again

    def fetch(self, question: object, compute: Callable[[], Arrays]) -> tuple[Arrays, bool]:
        """The answer to a question whose `repr` says all of it, and whether it was reused."""
        try:
            return self._fetch(question, compute)
        except InputError as error:
            if type(error) is not InputError:
                raise
            raise ScenarioError(*error.args) from error

    def _fetch(self, question: object, compute: Callable[[], Arrays]) -> tuple[Arrays, bool]:
        if self._folder is None:
            return compute(), False
        name = hashlib.sha256(f"{_software()}{question!r}".encode()).hexdigest()
        path = self._folder / f"{name}.grid.npz"
        with (
            contextlib.suppress(OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile),
            np.load(path, allow_pickle=False) as stored,
        ):
            found = _unpacked(dict(stored))
            path.touch()
            return found, True
        arrays = compute()
        with contextlib.suppress(OSError):
            self._store(path, arrays)
        return arrays, False

    def _store(self, path: Path, arrays: Arrays) -> None:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)  # flows can be confidential
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch) / path.name
            np.savez(draft, allow_pickle=False, **_packed(arrays))
            self._room -= draft.stat().st_size
            draft.replace(path)
        if self._room < 0:
            self._room = MOST_BYTES // 50
            _trim(path.parent, MOST_BYTES - self._room)


def _trim(folder: Path, room: int) -> None:
    """What was used longest ago goes first. Other runs may be doing the same."""
    entries = []
    for path in folder.glob("*.grid.npz"):
        with contextlib.suppress(FileNotFoundError):
            entries.append((path.stat(), path))
    for about, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        if (room := room - about.st_size) < 0:
            path.unlink(missing_ok=True)


def _packed(arrays: Arrays) -> Arrays:
    """Long columns of text repeat a few words, at four bytes a letter."""
    packed = dict(arrays)
    for name, values in arrays.items():
        if (values := np.asarray(values)).dtype.kind == "U" and values.size > 1000:
            words, codes = np.unique(values, return_inverse=True)
            packed[name], packed[name + _WORDS] = codes.astype(np.int32), words
    return packed


def _unpacked(packed: Arrays) -> Arrays:
    for key in [key for key in packed if key.endswith(_WORDS)]:
        name = key.removesuffix(_WORDS)
        packed[name] = packed.pop(key)[packed[name]]
    return packed
