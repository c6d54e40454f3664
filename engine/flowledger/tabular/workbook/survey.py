"""What must be known of a sheet besides the values that calamine gives.

calamine gives a blank for an error and for a formula that was never computed. It also ends the
process if it cannot allocate a sheet's rectangle. So each sheet is surveyed before it is loaded.
"""

from __future__ import annotations

import re
from collections import defaultdict

from flowledger.errors import Place
from flowledger.tabular import limits
from flowledger.tabular.cells import Fault, spreadsheet_error

NOT_COMPUTED = Fault(
    "The cell has a formula, but the file does not hold its computed value.",
    "Open the workbook in a spreadsheet program, recalculate it and save it, or type the value.",
)
PERCENT = "%"
# The built-in number formats of xls and xlsx that show a percentage.
BUILT_IN_FORMATS = {9: PERCENT, 10: PERCENT}


def telling_format(code: str) -> str:
    """`%` or zeros such as `000`, for a number format that changes what a reader sees; else ""."""
    if PERCENT in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code[:255]):
        return PERCENT
    return code if re.fullmatch("0{2,32}", code) else ""


class Survey:
    """Rows and columns are counted from 0."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.height = 0
        self.width = 0
        self.characters = 0
        self.faults: dict[tuple[int, int], Fault] = {}
        # The rows of a column that have a telling format.
        self.formats: dict[tuple[int, str], list[int]] = defaultdict(list)
        # First row, first column, last row, last column.
        self.merges: list[tuple[int, int, int, int]] = []

    def reach(self, row: int, column: int) -> None:
        if row < self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > limits.SHEET_CELLS:
            what = f"cells in a sheet whose values reach row {self.height} and column {self.width}"
            limits.check(Place(self.label), self.height * self.width, limits.SHEET_CELLS, what)

    def add_text(self, characters: int) -> None:
        """A file stores a repeated text once, but it is loaded once for each cell."""
        self.characters += characters
        if self.characters > limits.EXPANDED_BYTES:
            limits.check_expanded(self.label, self.characters)

    def add_fault(self, row: int, column: int, fault: Fault) -> None:
        self.reach(row, column)
        self.faults[row, column] = fault

    def add_error(self, row: int, column: int, shown: str) -> None:
        self.add_fault(row, column, spreadsheet_error(shown))
