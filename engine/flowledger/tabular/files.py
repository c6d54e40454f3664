"""Opens a file that a user named, and says why when that cannot be done."""

from __future__ import annotations

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from flowledger.errors import InputError, Place
from flowledger.tabular import limits


def read_bytes(path: Path, label: str, limit: int) -> bytes:
    with opened(path, label, limit) as file:
        return file.read()


@contextmanager
def opened(path: Path, label: str, limit: int | None = None) -> Iterator[BinaryIO]:
    place = Place(label)
    try:
        status = path.stat()
        # A pipe or a device could be read for ever.
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise InputError(place, f"This is {kind}, not a file.", "Name the table's file.")
        if limit is not None:
            limits.check(place, status.st_size, limit, "bytes")
        with path.open("rb") as file:
            if not file.peek(1):
                raise empty(label)
            yield file
    except FileNotFoundError:
        raise InputError(place, "There is no such file.", "Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            place, f"The file cannot be opened: {reason}.", "Check its name and permissions."
        ) from None


def empty(label: str, what: str = "file") -> InputError:
    return InputError(
        Place(label), f"The {what} is empty.", "A table needs a header row, even if it has no rows."
    )


def damaged(label: str, kind: str, error: BaseException) -> InputError:
    detail = " ".join(str(error).split())[:200].rstrip(".")
    return InputError(
        Place(label),
        f"The file cannot be read as {kind}: {detail}.",
        "It may be damaged or cut short. Save or copy it again.",
    )
