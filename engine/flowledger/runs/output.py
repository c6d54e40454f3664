"""An output folder appears whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from flowledger.errors import InputError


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
    inputs, scratch = list(inputs), None
    try:
        check_target(target, force, inputs)
        final = target.resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".flowledger-", dir=final.parent))
        (scratch / "new").mkdir()
        yield scratch / "new"
        check_target(target, force, inputs)
        if final.exists():
            final.rename(scratch / "old")
        try:
            (scratch / "new").rename(final)
        except BaseException:
            if (scratch / "old").exists():
                (scratch / "old").rename(final)
            raise
    except OSError as error:
        cause = f"the folder cannot be written: {error.strerror or error}."
        raise InputError(
            str(target), cause, "Check the path, its permissions and free space."
        ) from error
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
