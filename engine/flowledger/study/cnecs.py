"""The rows of each scenario: one for each CNEC and monitored direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flowledger.errors import InputError
from flowledger.rules.evaluate import Array, positions
from flowledger.study.definition import Scenario
from flowledger.study.tables import StudyTable

DIRECTIONS = np.array(["direct", "opposite"])
_WRITTEN = ("direct", "opposite", "both")


@dataclass(frozen=True)
class Rows:
    """Sorted codes, each twice the CNEC's number plus its direction, and their table rows."""

    codes: Array
    table_rows: Array


@dataclass(frozen=True)
class Keys:
    """What each row of a table is about: a CNEC's number, and a direction or `both`."""

    numbers: Array
    directions: Array

    def expand(self, rows: Array) -> tuple[Array, Array]:
        """The rows, with `both` twice, and the code of each."""
        direct = rows[self.directions[rows] != "opposite"]
        opposite = rows[self.directions[rows] != "direct"]
        codes = np.concatenate([2 * self.numbers[direct], 2 * self.numbers[opposite] + 1])
        return np.concatenate([direct, opposite]), codes


class CnecList:
    def __init__(self, table: StudyTable) -> None:
        self.table = table
        if not len(table):
            raise InputError(table.table.header_place, "the table has no rows.", "List a CNEC.")
        self.ids = np.unique(table.texts("cnec", required=True))
        self._keys = self.keys(table)
        self.branch = table.texts("branch", required=True)
        self.contingency = table.texts("contingency")
        instants = table.texts("instant", choices=("preventive", "outage", "curative"))
        if (
            odd := (instants != "") & ((instants == "preventive") != (self.contingency == ""))
        ).any():
            cause = "only a CNEC with no contingency is `preventive`, and it is nothing else."
            raise table.refuse(odd.argmax(), "instant", cause, "Correct it, or the contingency.")
        self.before_actions = instants == "outage"
        self.tso = table.texts("tso", required=True)
        self.all_codes = np.unique(self._keys.expand(np.arange(len(table)))[1])

    def keys(self, table: StudyTable, one_direction: bool = False, others: bool = False) -> Keys:
        """With `others`, a CNEC that the study does not have gets the number -1."""
        ids = table.texts("cnec", required=True)
        if ((numbers := positions(self.ids, ids)) < 0).any() and not others:
            table.refuse_unknown("cnec", ids, self.ids, f"a CNEC in {self.table.table.label}")
        choices = _WRITTEN[:2] if one_direction else _WRITTEN
        return Keys(numbers, table.texts("direction", required=True, choices=choices))

    def rows(self, scenario: Scenario) -> Rows:
        table = self.table
        rows, codes = self._keys.expand(table.rows(scenario))
        table.refuse_repeats(rows, codes, "cnec")
        every_season, wanted = self._keys.expand(table.rows(scenario, any_season=True))
        if (left := ~np.isin(wanted, codes)).any():
            raise table.refuse(
                every_season[left.argmax()],
                "season",
                f"the CNEC has no row for {scenario.season}, the season of `{scenario.id}`.",
                "Add that row. To watch a CNEC in some scenarios only, use a `scenario` column.",
            )
        if not len(rows):
            cause = f"{table.table.label} has no row for scenario `{scenario.id}`."
            raise InputError(
                scenario.fields.place, cause, "List its CNECs, or remove the scenario."
            )
        order = np.argsort(codes)
        self._check_pairs(rows[order], codes[order])
        return Rows(codes[order], rows[order])

    def _check_pairs(self, rows: Array, codes: Array) -> None:
        pairs = np.flatnonzero(codes[1:] // 2 == codes[:-1] // 2)
        for column, texts in (("branch", self.branch), ("contingency", self.contingency)):
            if (differs := texts[rows[pairs]] != texts[rows[pairs + 1]]).any():
                first, second = rows[pairs[differs][0]], rows[pairs[differs][0] + 1]
                raise self.table.refuse(
                    second,
                    column,
                    f"the other direction, on {self.table.where(first)}, has `{texts[first]}`.",
                    "Give both directions the same, or give them two CNEC names.",
                )
