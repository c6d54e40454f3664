"""What every scenario needs to know of other scenarios' grids, for workers that lack them.

The zones outside the region come from the first grid, and a document is read against them all.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from flowledger.errors import InputError
from flowledger.runs.cache import Arrays, GridCache
from flowledger.runs.plan import Plan
from flowledger.runs.scenario import Calculation

Answers = Mapping[str, bytes]  # packed arrays, by the `repr` of their question


def common_answers(plan: Plan, slacks: Sequence[str]) -> tuple[Answers, list[str]]:
    """And the grids that gave none. A worker needs those themselves, to meet the same fault."""
    noted = _Noting(plan.cache)
    calculation = Calculation(plan, slacks, noted)
    tables, grids = calculation.inputs.tables, calculation.grids
    with suppress(InputError):
        grids.known_zones()
    for name in tables.names:
        if any(given.is_document for given in tables.given(name)):
            with suppress(InputError):
                tables.get(name)
    faults = " ".join(noted.unanswered)
    return noted.answers, [label for label, file in grids.files.items() if file.sha256 in faults]


class _Noting(GridCache):
    def __init__(self, folder: Path | None) -> None:
        super().__init__(folder)
        self.answers: dict[str, bytes] = {}
        self.unanswered: set[str] = set()

    def fetch(self, question: object, compute: Callable[[], Arrays]) -> tuple[Arrays, bool]:
        self.unanswered.add(key := repr(question))
        arrays, reused = super().fetch(question, compute)
        self.unanswered.discard(key)
        if key not in self.answers:
            np.savez_compressed(packed := io.BytesIO(), allow_pickle=False, **arrays)
            self.answers[key] = packed.getvalue()
        return arrays, reused


class Answered(GridCache):
    def __init__(self, folder: Path | None, answers: Answers) -> None:
        super().__init__(folder)
        self._answers = answers

    def fetch(self, question: object, compute: Callable[[], Arrays]) -> tuple[Arrays, bool]:
        if (packed := self._answers.get(repr(question))) is None:
            return super().fetch(question, compute)
        with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
            return dict(arrays), True
