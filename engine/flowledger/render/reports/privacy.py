"""Decides whether a report shows real names, and refuses where it could show one by mistake."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from flowledger.errors import InputError, listing
from flowledger.render.pages import count
from flowledger.render.reports.outline import Outline, withholding
from flowledger.render.reports.register import NEW_SECRET, Register, withheld_table
from flowledger.render.reports.run import Run
from flowledger.render.reports.table import Table, key
from flowledger.render.reports.values import Stored
from flowledger.render.reports.veil import Veil


@dataclass(frozen=True)
class Privacy:
    secret: bytes | None = None
    real_names: bool = False


class Withholding:
    """After `settle`, a `veil` replaces the withheld names, or else `exposed` counts them."""

    def __init__(self, outline: Outline, runs: Sequence[Run], privacy: Privacy) -> None:
        if outline.is_public and privacy.real_names:
            cause = f"the {outline.kind} report is for the public."
            raise InputError("--real-names", cause, "Leave it out; `--key` gives the real names.")
        section = withholding(outline.law.rules, *(run.record.rules for run in runs))
        self._register = Register(section) if section else None
        self._outline, self._privacy = outline, privacy
        self._names: Any = pd.DataFrame(columns=["cnec", "tso", "withheld"])
        self.veil: Veil | None = None
        self.exposed = 0

    def add(self, stored: Stored) -> None:
        if self._register:
            self._register.add(stored)

    def settle(self) -> None:
        if self._register is None:
            return
        privacy, register = self._privacy, self._register
        self._names = self._register.frame()
        marked = self._names["cnec"][self._names["withheld"]].nunique()
        if privacy.real_names:
            self.exposed = marked
        elif marked and privacy.secret is None:
            other = "" if self._outline.is_public else " For a regulator, give `--real-names`."
            raise InputError(
                "--secret",
                f"the names of {count(marked, 'CNEC')} are withheld, and their identifiers "
                "need a secret.",
                f"Give its file. {NEW_SECRET}{other}",
            )
        elif marked and privacy.secret:
            self.veil = Veil(self._names, register.names, privacy.secret, register.spanned)

    def veiled(self, table: Table) -> Table:
        return self.veil.table(table) if self.veil else table

    def text(self, text: str) -> str:
        return self.veil.text(text) if self.veil else text

    def listed(self, name: str) -> Table:
        if self.veil is None or self._register is None:
            columns = [*map(key, ("cnec", "tso", "withheld"))]
            return Table(name, columns, self._names.iloc[:0].astype(str))
        table = withheld_table(name, self._names, sorted(self.veil.hidden), [*self._register.names])
        return self.veil.table(table)

    def regulators_key(self) -> Any:
        if self.veil:
            return self.veil.regulators_key()
        names = self._register.names if self._register else {"cnec": "cnec"}
        spanned = self._register.spanned if self._register else {}
        return Veil(self._names.assign(withheld=False), names, b"", spanned).regulators_key()

    def warnings(self) -> list[str]:
        """For the one who writes the report. They name CNECs, so they are never put into it."""
        found = []
        if self.veil and "branch" in self._names and (others := self.veil.neighbours("branch")):
            found.append(
                f"{listing(others)} {'is' if len(others) == 1 else 'are'} on the branch of a "
                "withheld CNEC and not marked as withheld. Like PTDFs can give that branch away."
            )
        return found
