"""How large a document may be. Each limit is far above real use."""

from __future__ import annotations

from flowledger.errors import InputError, Place

FILE_BYTES = 2**29
ELEMENTS = 10_000_000
DEPTH = 40
TEXT_CHARACTERS = 100_000


def check(place: Place, count: int, limit: int, what: str) -> None:
    if count > limit:
        cause = f"the document has more than {limit:,} {what}, which is the limit."
        raise InputError(place, cause, "Check that this is the right file, or split it by day.")
