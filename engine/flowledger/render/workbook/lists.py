"""The sheets with one value in a row: parameters, inputs and steps that no single CNEC owns."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from flowledger.render.workbook.addresses import Address, Addresses, resolve
from flowledger.render.workbook.cells import FIXED, FORMULA, INPUT, TEXT, Cell, Key
from flowledger.render.workbook.formula import is_plain
from flowledger.render.workbook.plan import Plan
from flowledger.render.workbook.sheet import NOTE, Sheet
from flowledger.render.workbook.translate import CHECKED
from flowledger.rules.compile import formula_text
from flowledger.rules.model import RuleSet

PARAMETERS, INPUTS, STEPS = "Parameters", "Inputs", "Steps"
_NAMED = {"quantity": 28, "member": 14, "scenario": 14, "value": 15}
_GIVEN = _NAMED | {"checked": 15, "unit": 7, "title": 62, "origin": 80}
_DERIVED = _NAMED | {"unit": 7, "title": 62, "rule": 120}
_LAYOUTS: dict[str, Any] = {
    heading: {"indent": 1} for heading in ("unit", "title", "origin", "rule")
}
_LAYOUTS |= {heading: {"align": "right"} for heading in ("value", "checked")}
_VALUE, _CHECKED = 3, 4


class Lists:
    """A value that all scenarios take from the same place is one cell, with no scenario."""

    def __init__(self, book: Any, rules: RuleSet, varying: Collection[str]) -> None:
        self._rules, self._varying = rules, varying
        self._sheets = {name: Sheet(book, name) for name in (PARAMETERS, INPUTS, STEPS)}
        self._last = dict.fromkeys(self._sheets, 0)
        self._shared: dict[Key, Address] = {}
        self._waiting: list[int] = []
        for name, sheet in self._sheets.items():
            sheet.headings(_DERIVED if name == STEPS else _GIVEN, 3, _LAYOUTS)

    def place(self, plan: Plan, placed: Addresses) -> Addresses:
        """Addresses for the cells that have none yet."""
        rest = {n: cell for n, cell in plan.cells.items() if n not in placed}
        order = {
            name: at for at, name in enumerate(dict.fromkeys(c.key.name for c in rest.values()))
        }
        found: Addresses = {}
        self._waiting = []
        for number, cell in sorted(rest.items(), key=lambda e: (order[e[1].key.name], e[1].key)):
            if cell.role == FORMULA and cell.key.part == CHECKED:
                found[number] = found[plan.number(cell.key._replace(part=""))]._replace(
                    column=_CHECKED
                )
            elif cell.key in self._shared:
                found[number] = self._shared[cell.key]
            else:
                name = self._sheet_of(cell)
                self._last[name] += 1
                found[number] = Address(name, self._last[name], _VALUE)
                self._waiting.append(number)
                if name != STEPS and cell.key.name not in self._varying:
                    self._shared[cell.key] = found[number]
        return found

    def _sheet_of(self, cell: Cell) -> str:
        if cell.role == FORMULA:
            return STEPS
        is_setting = cell.key.name in self._rules.of_kind("parameter", "reading")
        return PARAMETERS if is_setting else INPUTS

    def write(self, plan: Plan, addresses: Addresses) -> None:
        for number in self._waiting:
            cell, address = plan.cells[number], addresses[number]
            key, sheet, row = cell.key, self._sheets[address.sheet], address.row
            name = key.name if key.name == TEXT else f"{key.name} {key.part}".strip()
            scenario = "" if key in self._shared else plan.trace.scenario
            for column, text in enumerate([name, ", ".join(plan.members(key)), scenario]):
                sheet.text(row, column, text, sheet.style(FIXED))
            self._write_cell(sheet, cell, address, addresses)
            quantity = self._rules.quantities.get(key.name)
            notes = [cell.type.unit, self._title(key.name)]
            if cell.role == FORMULA:
                notes.append(formula_text(quantity.entry) if quantity and quantity.formula else "")
            else:
                notes.append(plan.origin(key))
                if quantity:
                    check = plan.number(key._replace(part=CHECKED))
                    self._write_cell(sheet, plan.cells[check], addresses[check], addresses)
            for column, text in enumerate(notes, _CHECKED + (cell.role != FORMULA)):
                sheet.text(row, column, text, sheet.style(NOTE))

    def _title(self, name: str) -> str:
        if (quantity := self._rules.quantities.get(name)) is None:
            return ""
        return quantity.title or ("Reading; see Articles" if quantity.kind == "reading" else "")

    def _write_cell(self, sheet: Sheet, cell: Cell, at: Address, addresses: Addresses) -> None:
        as_typed = at.sheet != STEPS and cell.type.kind == "number"
        general = {"num_format": "General"} if as_typed else {}
        style = sheet.style(cell.role, cell.type, align="right", **general)
        if cell.values is None:
            sheet.formula(at.row, at.column, resolve(cell.formulas[0], addresses, at), style)
            return
        sheet.value(at.row, at.column, cell.values.tolist(), cell.type.kind, style)
        choices = list(cell.type.choices)
        fits = is_plain(",".join(choices)) and "," not in "".join(choices)
        if cell.role == INPUT and at.sheet == PARAMETERS and fits:
            rule = {"validate": "list", "source": choices}
            sheet.raw.data_validation(at.row, at.column, at.row, at.column, rule)
