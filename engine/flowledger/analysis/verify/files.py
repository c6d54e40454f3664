"""All result files against their recomputation, a few scenarios at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from flowledger.analysis.verify import tolerance, wording
from flowledger.analysis.verify.differences import Differences
from flowledger.analysis.verify.domains import EMPTY
from flowledger.analysis.verify.results import RowCheck
from flowledger.analysis.verify.storedrows import StoredRows, joined, stored_pieces
from flowledger.analysis.verify.withheld import checkable_without_grids
from flowledger.runs.folder import WITHHELD, Folder, frame_layout
from flowledger.runs.results.findingsfile import findings_frame
from flowledger.runs.results.frames import keys_of
from flowledger.study.inputs import StudyInputs
from flowledger.tabular import read_csv_pieces, write_csv

# The results whose numbers come from linear programmes.
_SOLVED = ("maxbex", "net_positions")
_NEEDED_FIRST = (EMPTY, "unused_table", "unused_parameter")

_Pieces = Iterable[tuple[str, Any]]
# A check, and which of a piece's rows it is for.
_Checks = list[tuple[RowCheck, Callable[[Any], Any]]]


def recorded_findings(folder: Folder) -> Any:
    """Those that steer the recomputation. A damaged file is reported later, with the others."""
    found = [empty := findings_frame([])]
    for piece in stored_pieces(folder, "findings", empty, Differences()):
        if piece is None or not set(empty) <= set(piece):
            return empty
        found.append(piece[piece["check"].isin(_NEEDED_FIRST)])
    return joined(found)


class Results:
    """`headers` has the columns of each file that was recomputed."""

    def __init__(
        self, folder: Folder, inputs: StudyInputs, found: Differences, scratch: Path
    ) -> None:
        self._folder, self._inputs, self._found, self._scratch = folder, inputs, found, scratch
        self.headers: dict[str, Any] = {}

    def against_stored(self, pieces: _Pieces) -> None:
        def noted() -> _Pieces:
            for name, frame in pieces:
                if name in _SOLVED:
                    write_csv(self._scratch / name, frame, append=name in self.headers)
                self.headers.setdefault(name, frame.iloc[:0].copy())
                yield name, frame

        _compare(noted(), self._stored)

    def against_afresh(self, pieces: _Pieces) -> None:
        """An exchange moves by many times the flow that limits it, so it is held on its own."""

        def checks(name: str, like: Any) -> _Checks:
            layout = frame_layout(name, like)
            rows = StoredRows(read_csv_pieces(self._scratch / name, layout["texts"]))
            return [(RowCheck(name, rows, like, self._found, tolerance.MW), _all)]

        _compare(((name, frame) for name, frame in pieces if name in _SOLVED), checks)

    def _stored(self, name: str, like: Any) -> _Checks:
        if name == "findings":
            return self._findings(like)
        rows = StoredRows(stored_pieces(self._folder, name, like, self._found))
        listing = self._inputs.process.listings.get(name)
        keys = (listing.keys or keys_of(listing.dims)) if listing else ()
        allowed = tolerance.MW if name in _SOLVED else 0
        return [(RowCheck(name, rows, like, self._found, allowed, keys), _all)]

    def _findings(self, like: Any) -> _Checks:
        rules, read = self._inputs.rules, partial(stored_pieces, self._folder, "findings", like)
        is_withheld = WITHHELD in self._folder.manifest
        checkable = partial(checkable_without_grids, rules) if is_withheld else None

        def check(pieces: Iterator[Any], pick: Callable[[Any], Any], found: Differences) -> _Checks:
            rows = StoredRows(None if piece is None else pick(piece) for piece in pieces)
            return [(RowCheck("findings", rows, like, found, checkable=checkable), pick)]

        words = self._found.words
        if words is None or StoredRows(read(Differences())).columns != list(like):
            return check(read(self._found), _all, self._found)
        held, own = (partial(f, rules=rules) for f in (wording.held_findings, wording.own_findings))
        return check(read(self._found), held, self._found) + check(read(Differences()), own, words)


def _all(rows: Any) -> Any:
    return rows


def _compare(pieces: _Pieces, checks_of: Callable[[str, Any], _Checks]) -> None:
    checks: dict[str, _Checks] = {}
    for name, frame in pieces:
        if name not in checks:
            checks[name] = checks_of(name, frame)
        for check, pick in checks[name]:
            check.add(pick(frame))
    for own in checks.values():
        for check, _ in own:
            check.finish()
