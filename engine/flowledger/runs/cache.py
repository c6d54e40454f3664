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


def default_folder() -> Path:
    from platformdirs import user_cache_path

    chosen = os.environ.get("FLOWLEDGER_CACHE")
    return Path(chosen) if chosen else user_cache_path("flowledger")


@cache
def _software() -> str:
    """Any change to the solvers makes the old results strangers."""
    own = [*sorted(Path(grid.__file__).parent.rglob("*.py")), Path(__file__).with_name("grids.py")]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in own))
    return digest.hexdigest() + " ".join(map(metadata.version, ("pypowsybl", "numpy", "scipy")))


class GridCache:
    """With no folder, nothing is kept. A cache that cannot be read or written is only slower."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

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
            contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
            np.load(path, allow_pickle=False) as stored,
        ):
            found = dict(stored)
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
            np.savez(draft, allow_pickle=False, **arrays)
            draft.replace(path)
        room = MOST_BYTES
        for each in sorted(path.parent.glob("*.grid.npz"), key=lambda p: -p.stat().st_mtime):
            if (room := room - each.stat().st_size) < 0:
                each.unlink()
