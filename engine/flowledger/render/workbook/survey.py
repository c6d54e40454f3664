"""A first pass over the scenarios, for what must be known before the first row is written."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from flowledger.render.workbook.cells import FORMULA, INPUT, ROWS, Cell, Key
from flowledger.render.workbook.plan import VALID, Plan, Row
from flowledger.render.workbook.translate import PICKED
from flowledger.rules.expression import Type


@dataclass(frozen=True)
class Column:
    heading: str
    role: str
    type: Type
    width: int = 0  # of its longest text, in the first scenario that has it


@dataclass
class Survey:
    """`results` are each file's own columns, and `columns` all that vary from CNEC to CNEC.

    `varying` names the given quantities that need a cell for each scenario.
    """

    rows: Counter[str] = field(default_factory=Counter)
    results: dict[str, dict[str, Column]] = field(default_factory=dict)
    homes: dict[Key, str] = field(default_factory=dict)  # the CNECs' cells in result columns
    columns: dict[Key, Column] = field(default_factory=dict)
    inputs: dict[Key, None] = field(default_factory=dict)  # those that some scenario is given
    varying: set[str] = field(default_factory=set)
    _first: dict[Key, tuple[str, str]] = field(default_factory=dict)

    def add(self, plan: Plan) -> None:
        for file, rows in plan.rows.items():
            if rows:
                by_row = plan.files[file].dim == ROWS
                self.rows[file] += len(plan.trace.labels[ROWS]) if by_row else len(rows)
                self._add_results(plan, file, rows[0])
                self.homes |= {key: heading for heading, key in rows[0].items() if by_row}
        for cell in plan.cells.values():
            key = cell.key
            if key.by_row and cell.role == INPUT:
                self.inputs[key] = None
            if key.by_row and key not in self.columns:
                width = _width(cell, cell.values)
                self.columns[key] = Column(_heading(plan, key), cell.role, cell.type, width)
            elif not key.by_row and cell.role != FORMULA and not key.part:
                found = (
                    repr(cell.values.tolist() if cell.values is not None else ""),
                    plan.origin(key),
                )
                is_found = plan.record.rules.quantities[key.name].kind in ("output", "rule")
                if is_found or self._first.setdefault(key, found) != found:
                    self.varying.add(key.name)

    def _add_results(self, plan: Plan, file: str, row: Row) -> None:
        """A scenario with a fallback lacks some, and has values where the others have formulas."""
        known = self.results.setdefault(file, {})
        for heading, key in row.items():
            cell, shown = plan.cell(key), plan.published[file].get(heading)
            if heading not in known or (known[heading].role, cell.role) == (INPUT, FORMULA):
                known[heading] = Column(heading, cell.role, cell.type, _width(cell, shown))
        if plan.record.process.failing:
            order = [*plan.published[file]]
            self.results[file] = {h: known[h] for h in [*order, *known] if h in known}

    def workings(self) -> dict[Key, Column]:
        """The columns that are no result: inputs first, and each quantity's side by side."""
        keys = [key for key in self.columns if key not in self.homes]
        names = {name: at for at, name in enumerate(dict.fromkeys(key.name for key in keys))}
        names[VALID.name] = -1
        keys.sort(key=lambda key: (self.columns[key].role != INPUT, names[key.name], key.at))
        return {key: self.columns[key] for key in keys}


def _width(cell: Cell, shown: Any) -> int:
    if cell.type.kind != "text" or shown is None:
        return 0
    return max((len(text) for text in shown if isinstance(text, str)), default=0)


def _heading(plan: Plan, key: Key) -> str:
    part = "" if key.part in (PICKED, VALID.part) else key.part
    return "_".join([key.name, *plan.members(key), *part.split()])
