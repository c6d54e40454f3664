"""The names of every CNEC of a report's runs, and which of them the TSOs withhold."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.render.reports.given import StoredTables
from flowledger.render.reports.listed import as_trace, inputs_of
from flowledger.render.reports.outline import Section
from flowledger.render.reports.picking import Rows, column_name
from flowledger.render.reports.run import AbsentError, Run
from flowledger.render.reports.table import Table, key
from flowledger.render.reports.values import Stored, Values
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
        self.names = {column_name(section, name, ("cnec",), texts): name for name in texts}
        self._unmarked: set[str] = set()  # periods of runs that mark nothing
        self._listed: set[str] = set()  # periods of runs whose own tables have been read
        self._rows: dict[tuple[Any, ...], None] = {}
        self.spanned: dict[str, tuple[str, str]] = {}
        if not section.conditions or any(n.type.dims not in _FITS for n in section.conditions):
            cause = "it must say which CNECs are withheld."
            raise section.items[0].refuse("where", cause, "Give a condition on a CNEC or its TSO.")

    def add(self, stored: Stored) -> None:
        if stored.is_spanned:
            self.spanned |= dict(zip(stored.labels["cnec"].tolist(), stored.sources, strict=True))
        if stored.stand_in is None:
            self._add(stored)
        elif stored.run.period not in self._listed:
            self._listed.add(stored.run.period)
            self._add_tables(stored)

    def _add_tables(self, stored: Stored) -> None:
        """A scenario that failed has not read its marks, and its fallback may name any CNEC."""
        record = stored.run.record
        names = inputs_of(record.rules, "cnecs", sorted(self._section.needs))
        tables = StoredTables(record)
        for name in dict.fromkeys(["cnecs", *(each.rows for each in record.process.stand_ins)]):
            if (table := tables.get(name, documents=name != "cnecs")) is not None:
                self._add(Stored(stored.run, as_trace(record.rules, table, names, stored.trace)))

    def _add(self, stored: Stored) -> None:
        values, count = Values(self._section.law, stored), len(stored.labels["cnec"])
        rows = Rows(values, ("cnec",), np.arange(count))
        cells = {"tso": stored.trace.values[OWNER]} if count else {"tso": np.empty(0, str)}
        for column, name in self.names.items():
            try:
                cells[column] = values.value(name)
            except AbsentError:
                cells[column] = np.full(count, "")
        withheld = np.ones(count, bool)
        try:
            for node in self._section.conditions if count else ():
                withheld &= rows.take(values.evaluate(node), node.type.dims)[0] == 1
        except AbsentError:
            self._refuse_unread_marks(stored.run)
            withheld[:] = False
        columns = [*(cells[name] for name in (*self.names, "tso")), withheld]
        self._rows |= dict.fromkeys(zip(*(each.tolist() for each in columns), strict=True))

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
        found = pd.DataFrame(list(self._rows), columns=[*self.names, "tso", "withheld"])
        return found.astype(dict.fromkeys(found, str) | {"withheld": bool})


def withheld_table(name: str, register: Any, hidden: Sequence[str], names: Sequence[str]) -> Table:
    """Which information is withheld: for each CNEC, the columns that had a name."""
    own = register[register["cnec"].isin(hidden)]
    filled = (own[list(names)] != "").groupby([own["cnec"], own["tso"]]).any()
    listed = [", ".join(row.index[row]) for _, row in filled.iterrows()]
    frame = pd.DataFrame({"withheld": pd.Series(listed, filled.index, str)}).reset_index()
    return Table(name, [key("cnec"), key("tso"), key("withheld")], frame)
