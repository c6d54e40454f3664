"""The sheet of a result file: its columns as formulas, beside the engine's value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from flowledger.errors import InputError
from flowledger.render.workbook.addresses import THIS_ROW, Address, Addresses, resolve
from flowledger.render.workbook.cells import FIXED, FORMULA, INPUT, ROWS, Cell, Key
from flowledger.render.workbook.files import SHEETS, result_files
from flowledger.render.workbook.plan import VALID, Plan
from flowledger.render.workbook.sheet import ENGINE, MOST_COLUMNS, MOST_ROWS, NOTE, SMALLER, Sheet
from flowledger.render.workbook.survey import Column, Survey
from flowledger.rules.compile import formula_text
from flowledger.rules.evaluate import Array
from flowledger.rules.expression import Type
from flowledger.runs.record import Record

# A sheet this full takes a quarter of an hour to write, and more memory to open than a desk has.
MOST_CELLS = 50_000_000
_TEXT, _FLAG = Type("text"), Type("flag")
_ENGINE, _DIFFERENCE, _AGREES = (Key("", part=part) for part in ("engine", "difference", "agrees"))
_ORIGIN = "origin"
# The indent leaves room for the filter's button.
_LAYOUTS: dict[str, dict[str, Any]] = {
    "number": {"align": "right", "indent": 2},
    "flag": {"align": "center"},
    "text": {},
}
_KEEP = {
    "validate": "custom",
    "value": "=FALSE",
    "error_title": "This belongs to the study",
    "error_message": "Other cells were made for this value. Change the study and run it again.",
}

Writer = Callable[[int, int], None]  # given the sheet's row, and its place among the scenario's


class ResultSheet:
    """A column's slot is a result's heading, or the key of a cell."""

    def __init__(
        self, book: Any, record: Record, file: str, survey: Survey, tolerance: str
    ) -> None:
        self._own = result_files(record)[file]
        self.sheet = Sheet(book, SHEETS[file])
        self.count = survey.rows[file]
        self.compared = self._own.compared
        self._record, self._file, self._tolerance = record, file, tolerance
        self._by_row = self._own.dim == ROWS
        self._homes = survey.homes if self._by_row else {}
        self._columns = dict(self._lay_out(survey))
        self._places = {slot: at for at, slot in enumerate(self._columns)}
        self._places |= {key: self._places[heading] for key, heading in self._homes.items()}
        self._next = 1
        self._check_size()
        self._write_headings()

    @property
    def differences(self) -> str:
        return f"{self.sheet.name}!{self._column(_DIFFERENCE).span}"

    @property
    def agreements(self) -> str:
        return f"{self.sheet.name}!{self._column(_AGREES).span}"

    def _column(self, slot: str | Key) -> Address:
        return Address(self.sheet.name, 1, self._places[slot], self.count)

    def _lay_out(self, survey: Survey) -> Iterator[tuple[str | Key, Column]]:
        results = {"scenario": Column("scenario", FIXED, _TEXT)} | survey.results[self._file]
        for heading in ("scenario", *self._own.keys):
            yield heading, results.pop(heading)
        if self.compared:
            type_ = results[self.compared].type
            yield self.compared, results.pop(self.compared)
            yield _ENGINE, Column(f"engine_{self.compared}", ENGINE, type_)
            yield _DIFFERENCE, Column("difference", FORMULA, type_)
            yield _AGREES, Column("agrees", FORMULA, _FLAG)
        yield from results.items()
        if self._by_row:
            yield from survey.workings().items()
            for slot in map(self._origin_slot, survey.inputs):
                yield slot, Column(f"{slot.name}_{_ORIGIN}", NOTE, _TEXT, width=40)

    def _origin_slot(self, key: Key) -> Key:
        """One for each input, and one for all the outputs of a procedure."""
        return Key(self._record.rules.quantities[key.name].entry.name, part=_ORIGIN)

    def _check_size(self) -> None:
        width, where = len(self._columns), f"sheet {self.sheet.name}"
        if width > MOST_COLUMNS:
            cause = f"it needs {width:,} columns, and a sheet has {MOST_COLUMNS:,}."
            raise InputError(where, cause, "Use `flowledger explain` or `verify` on this run.")
        if self.count >= (most := min(MOST_ROWS, MOST_CELLS // width)):
            cause = f"the run has {self.count:,} rows, and with {width} columns {most - 1:,} fit."
            raise InputError(where, cause, SMALLER)

    def _write_headings(self) -> None:
        sheet, raw = self.sheet, self.sheet.raw
        taken = {slot for slot in self._columns if isinstance(slot, str)}
        described = set()
        for at, (slot, column) in enumerate(self._columns.items()):
            heading = column.heading
            while not isinstance(slot, str) and heading in taken:
                heading += "_"
            taken.add(heading)
            sheet.heading(0, at, heading, column.role, **_LAYOUTS[column.type.kind])
            raw.set_column(at, at, min(max(len(heading) + 5, column.width + 2, 11), 45))
            if (note := self._note(slot)) and note not in described:
                described.add(note)
                raw.write_comment(0, at, note[:2000], {"width": 360, "height": 70 + len(note) // 3})
            if column.role == FIXED:
                raw.data_validation(1, at, self.count, at, _KEEP)
        raw.freeze_panes(1, 1 + len(self._own.keys) + bool(self.compared))
        if self._by_row:
            raw.autofilter(0, 0, self.count, len(self._columns) - 1)
        if self.compared:
            agrees = self._column(_AGREES)
            both = f"{self._column(_DIFFERENCE).name}:{agrees._replace(row=self.count).name}"
            sheet.mark_wrong(both, f"=NOT(${agrees.name})")

    def _note(self, slot: str | Key) -> str:
        if slot == VALID:
            return "Whether each input of the row has a value that a study could have."
        listed = self._own.listing.columns
        own = (key for key, heading in self._homes.items() if heading == slot)
        key = next(own, None) if isinstance(slot, str) else slot
        name = key.name if key else listed.get(str(slot), "")
        quantity = self._record.rules.quantities.get(name)
        if quantity is None or quantity.kind == "fact" or (key and key.part == _ORIGIN):
            return ""
        unit = f" [{quantity.type.unit}]" if quantity.type.unit else ""
        formula = f"{name} = {formula_text(quantity.entry)}" if quantity.formula else ""
        return "\n".join(filter(None, [quantity.title + unit, formula, quantity.entry.citation]))

    def place(self, plan: Plan) -> Addresses:
        name, count = self.sheet.name, len(plan.trace.labels[ROWS])
        if self._by_row:
            return {
                number: Address(name, self._next, self._places[cell.key], count)
                for number, cell in plan.cells.items()
                if cell.key.by_row
            }
        return {
            plan.number(key): Address(name, self._next + offset, self._places[heading])
            for offset, row in enumerate(plan.rows[self._file])
            for heading, key in row.items()
        }

    def write(self, plan: Plan, addresses: Addresses) -> None:
        if not plan.rows[self._file]:
            return
        published = plan.published[self._file]
        engine = published[self.compared].to_numpy(float) if self.compared else np.empty(0)
        if self._by_row:
            numbers = [number for number, cell in plan.cells.items() if cell.key.by_row]
            writers = [self._writer(plan, number, addresses) for number in numbers]
            inputs = [c.key for n in numbers if (c := plan.cells[n]).role == INPUT]
            origins = {self._origin_slot(key): key for key in inputs}
            writers += [self._origins(plan, slot, key) for slot, key in origins.items()]
            self._write_rows(len(plan.trace.labels[ROWS]), writers + self._comparison(engine))
            return
        for offset, row in enumerate(plan.rows[self._file]):
            writers = [self._writer(plan, plan.number(key), addresses) for key in row.values()]
            writers.append(self._values("scenario", np.array(plan.trace.scenario)))
            self._write_rows(1, writers + self._comparison(engine[offset : offset + 1]))

    def _write_rows(self, count: int, writers: list[Writer]) -> None:
        for offset in range(count):
            for write in writers:
                write(self._next, offset)
            self._next += 1

    def _writer(self, plan: Plan, number: int, addresses: Addresses) -> Writer:
        cell: Cell = plan.cells[number]
        slot = list(self._columns)[addresses[number].column]
        if cell.values is not None:
            return self._values(slot, cell.values, cell.role)
        texts = [resolve(formula, addresses, addresses[number]) for formula in cell.formulas]
        return self._formulas(slot, texts, cell.picks, cell.role)

    def _style(self, slot: str | Key, role: str = "") -> Any:
        column = self._columns[slot]
        more = {"bold": True} if slot == self.compared else {}
        return self.sheet.style(role or column.role, column.type, **more)

    def _values(self, slot: str | Key, values: Array, role: str = "") -> Writer:
        at, kind, style = self._places[slot], self._columns[slot].type.kind, self._style(slot, role)
        column = np.atleast_1d(values)
        return lambda row, offset: self.sheet.value(row, at, column.item(offset), kind, style)

    def _formulas(
        self, slot: str | Key, texts: list[str], picks: Array | None = None, role: str = ""
    ) -> Writer:
        at, style = self._places[slot], self._style(slot, role)

        def write(row: int, offset: int) -> None:
            text = texts[0 if picks is None else picks[offset]]
            self.sheet.formula(row, at, text.replace(THIS_ROW, str(row + 1)), style)

        return write

    def _origins(self, plan: Plan, slot: Key, key: Key) -> Writer:
        at, style = self._places[slot], self._style(slot)
        return lambda row, offset: self.sheet.text(row, at, plan.origin(key, offset), style)

    def _comparison(self, engine: Array) -> list[Writer]:
        if not self.compared:
            return []
        ours, theirs, difference = (
            xl_col_to_name(self._places[slot]) + THIS_ROW
            for slot in (self.compared, _ENGINE, _DIFFERENCE)
        )
        # Where the engine has no value, only a blank agrees with it.
        picks = np.isnan(engine).astype(int)
        agrees = [
            f"=IFERROR(ABS({difference})<={self._tolerance},FALSE)",
            f'=IFERROR({ours}="",FALSE)',
        ]
        return [
            self._values(_ENGINE, engine),
            self._formulas(_DIFFERENCE, [f"={ours}-{theirs}", '=""'], picks),
            self._formulas(_AGREES, agrees, picks),
        ]
