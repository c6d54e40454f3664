"""Several faults that were found together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flowledger.errors import InputError


class Problems(InputError):
    """Reads as the first of them, and says that there are more."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        first, count = errors[0], len(errors)
        more = f"\nThis is the first of {count} problems. `flowledger check` lists them."
        super().__init__(first.place, first.cause, first.remedy + more * (count > 1))
        self.errors = list(errors)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problems, (self.errors,)


def each_of(error: InputError) -> list[InputError]:
    return error.errors if isinstance(error, Problems) else [error]
