"""Opens a file that a user named, and says why when that cannot be done."""

from __future__ import annotations

import stat
from pathlib import Path

from flowledger.errors import InputError, Place
from flowledger.tabular import limits


def read_bytes(path: Path, label: str, limit: int) -> bytes:
    place = Place(label)
    try:
        status = path.stat()
        # A pipe or a device could be read for ever.
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise InputError(place, f"This is {kind}, not a file.", "Name the table's file.")
        limits.check(place, status.st_size, limit, "bytes")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(place, "There is no such file.", "Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            place, f"The file cannot be opened: {reason}.", "Check its name and permissions."
        ) from None
    if not data:
        raise empty(label)
    return data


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
