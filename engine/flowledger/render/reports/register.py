"""The names of every CNEC of a report's runs, and which of them the TSOs withhold."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.render.reports.given import StoredTables
from flowledger.render.reports.outline import Section
from flowledger.render.reports.rows import Table, by_row, column_name, key
from flowledger.render.reports.values import AbsentError, Run, Stored, Values
from flowledger.rules.typecheck import OWNER
from flowledger.tabular import decode_text

_FITS = ((), ("tso",), ("cnec",))
_SHORTEST_SECRET = 16
_LONGEST_SECRET = 4096
NEW_SECRET = (
    'Make one once, with `python -c "import secrets; print(secrets.token_hex())" > FILE`, '
    "and keep it: the identifiers stay the same for as long as it does."
)


def read_secret(path: Path) -> bytes:
    """The same secret, however an editor has saved it."""
    try:
        if not path.is_file() or path.stat().st_size > _LONGEST_SECRET:
            raise InputError(str(path), "this is not a small file of text.", NEW_SECRET)
        data = path.read_bytes()
    except OSError as error:
        cause = f"the secret cannot be read: {error.strerror}."
        raise InputError(str(path), cause, "Check its permissions.") from error
    secret = decode_text(data, str(path)).strip() if data else ""
    if len(secret) < _SHORTEST_SECRET or not (secret.isascii() and secret.isprintable()):
        cause = f"a secret is one line of at least {_SHORTEST_SECRET} ASCII characters."
        raise InputError(str(path), cause, NEW_SECRET)
    return secret.encode()


class Register:
    def __init__(self, section: Section) -> None:
        law = section.law
        self._section = section
        texts = [
            name
            for name in dict.fromkeys(["cnec", *section.quantities()])
            if (law.type_of(name).kind, law.type_of(name).dims) == ("text", ("cnec",))
        ]
        self.names = {column_name(law, name, "cnec", texts): name for name in texts}
        self._unmarked: set[str] = set()  # periods of runs that mark nothing
        self._parts: list[Any] = []
        if not section.conditions or any(n.type.dims not in _FITS for n in section.conditions):
            cause = "it must say which CNECs are withheld."
            raise section.items[0].refuse("where", cause, "Give a condition on a CNEC or its TSO.")

    def add(self, stored: Stored) -> None:
        values, count = Values(self._section.law, stored), len(stored.labels["cnec"])
        cells = {"tso": stored.trace.values[OWNER]} if count else {"tso": np.empty(0, str)}
        for column, name in self.names.items():
            try:
                cells[column] = values.value(name)
            except AbsentError:
                cells[column] = np.full(count, "")
        withheld = np.ones(count, bool)
        try:
            for node in self._section.conditions if count else ():
                withheld &= by_row(values, values.evaluate(node), node.type.dims, "cnec") == 1
        except AbsentError:
            self._refuse_unread_marks(stored.run)
            withheld[:] = False
        self._parts.append(pd.DataFrame(cells | {"withheld": withheld}).drop_duplicates())

    def _refuse_unread_marks(self, run: Run) -> None:
        """A study that marks names must never be published as if it did not."""
        if run.period in self._unmarked:
            return
        self._unmarked.add(run.period)
        rules, stored = self._section.law.rules, StoredTables(run.record)
        needed = rules.reach(name for node in self._section.conditions for name in node.names())
        for entry in (e for name, e in rules.of_kind("input").items() if name in needed):
            table, column = (
                stored.get(entry.fields["table"]),
                entry.fields.get("column", entry.name),
            )
            if table is not None and str(column) in table:
                raise InputError(
                    table.table.header_place,
                    f"the run for {run.period} did not read the column `{column}`.",
                    "Run the study again, under a version that withholds names.",
                )

    def frame(self) -> Any:
        found = pd.concat(self._parts, ignore_index=True).drop_duplicates()
        return found[[*self.names, "tso", "withheld"]]


def withheld_table(name: str, register: Any, hidden: Sequence[str], names: Sequence[str]) -> Table:
    """Which information is withheld: for each CNEC, the columns that had a name."""
    own = register[register["cnec"].isin(hidden)]
    filled = (own[list(names)] != "").groupby([own["cnec"], own["tso"]]).any()
    listed = [", ".join(row.index[row]) for _, row in filled.iterrows()]
    frame = pd.DataFrame({"withheld": pd.Series(listed, filled.index, str)}).reset_index()
    return Table(name, [key("cnec"), key("tso"), key("withheld")], frame)
