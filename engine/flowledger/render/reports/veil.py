"""Replaces withheld names by identifiers that only the keeper of a secret can work out."""

from __future__ import annotations

import hmac
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from flowledger.render.reports.table import Table
from flowledger.render.reports.timeline import CALENDAR
from flowledger.render.reports.values import SPANNED_FROM

WITHHELD = "[withheld]"
_WORD = re.compile(r"[^\W_]+")
_DIGITS = 16
# Keys in which a user may have written any name. The others are zones, borders and the like.
_OWN_KEYS = ("scenario", "cnec", "action", "remedy", "circumstance", "model_area")
_DATES = ("scenario_time", "first_time", "last_time", *CALENDAR)
_WAYS = ("direct", "opposite")


def identifier(secret: bytes, name: str) -> str:
    message = unicodedata.normalize("NFC", name).encode()
    return "W-" + hmac.new(secret, message, "sha256").hexdigest()[:_DIGITS]


class Names:
    """Finds names in a text as runs of whole words, whatever their case and punctuation."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names) - {""}
        self._phrases = {tuple(map(str.casefold, _WORD.findall(_plain(n)))) for n in self._exact}
        self._lengths: dict[str, list[int]] = {}
        for first, length in sorted({(p[0], len(p)) for p in self._phrases if p}, reverse=True):
            self._lengths.setdefault(first, []).append(length)

    def removed(self, text: str) -> str:
        if text in self._exact:
            return WITHHELD
        plain = _plain(text)
        matches = list(_WORD.finditer(plain))
        words = [match[0].casefold() for match in matches]
        pieces, end = [], 0
        for at, word in enumerate(words):
            for length in self._lengths.get(word, ()):
                if at + length <= len(words) and tuple(words[at : at + length]) in self._phrases:
                    if matches[at].start() >= end:  # or else it overlaps the name before it
                        pieces += [plain[end : matches[at].start()], WITHHELD]
                    end = max(end, matches[at + length - 1].end())
                    break
        return "".join([*pieces, plain[end:]]) if pieces else text


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


class Veil:
    """`register` has a row for each CNEC: its `tso`, its `names`, and whether it is `withheld`.

    `names` maps the register's columns that identify a CNEC to their quantities. `spanned` has
    the CNEC and the scenario behind the name of each row that was carried over.
    """

    def __init__(
        self,
        register: Any,
        names: dict[str, str],
        secret: bytes,
        spanned: Mapping[str, tuple[str, str]],
    ) -> None:
        self._spanned = spanned
        self._register, self._names, self._secret = register, names, secret
        self._tsos = set(register["tso"])
        marked = register["cnec"].isin(set(register["cnec"][register["withheld"]]))
        self._marked = set(register["cnec"][marked])
        known = [name for column in names for name in register[column][marked].unique()]
        self._known = Names(known)
        self._worded = Names(name for name in known if any(map(str.isalpha, name)))
        # An ID that spells out a withheld name cannot be shown either.
        self.hidden = {cnec for cnec in register["cnec"].unique() if self.text(cnec) != cnec}
        self.hidden |= self._marked
        self._covered = self.hidden | {n for n, (cnec, _) in spanned.items() if cnec in self.hidden}

    def text(self, text: str) -> str:
        return text if text in self._tsos else self._known.removed(text)

    def working(self, text: str) -> str:
        """For formulas and citations, in which a CNEC called 14 must not blot out every 14."""
        return self._worded.removed(text)

    def key(self, text: str) -> str:
        """Unlike `text`, this keeps different names apart."""
        return identifier(self._secret, text) if self.text(text) != text else text

    def cnec(self, name: str) -> str:
        if name in self._spanned:
            cnec, scenario = self._spanned[name]
            return f"{self.cnec(cnec)}{SPANNED_FROM}{self.key(scenario)}"
        return identifier(self._secret, name) if name in self.hidden else self.key(name)

    def _cell(self, text: str) -> str:
        """A cell that names a CNEC's row, as what limits a border does, keeps pointing to it."""
        name, _, way = text.rpartition(" ")
        return (
            f"{self.cnec(name)} {way}"
            if way in _WAYS and name in self._covered
            else self.text(text)
        )

    def table(self, table: Table) -> Table:
        return table.changed(lambda frame: self._frame(table, frame.copy(deep=False)))

    def _frame(self, table: Table, frame: Any) -> Any:
        hidden = frame["cnec"].isin(self._covered) if "cnec" in frame else None
        for column in sorted(table.columns, key=lambda each: each.name != "cnec"):
            cells = frame[column.name]
            if column.name in _OWN_KEYS and column.kind == "text":
                frame[column.name] = _each(cells, self.cnec if column.name == "cnec" else self.key)
            elif column.kind == "text" and column.role != "key" and column.name not in _DATES:
                frame[column.name] = _each(cells, self._cell)
                if hidden is not None and column.is_free:
                    # Its own words can give a place away without naming it.
                    other = frame["cnec"] if column.quantity in self._names.values() else WITHHELD
                    covered = hidden & (cells != "") & ~cells.isin(self._tsos)
                    frame[column.name] = frame[column.name].mask(covered, other)
        # The order of the real names would show where each withheld one belongs.
        order = [
            name
            for name in ("period", "scenario", "time", *_OWN_KEYS[1:], "direction")
            if name in frame
        ]
        return frame.sort_values(order, kind="stable", ignore_index=True)

    def regulators_key(self) -> Any:
        """Joins the published files on `published_as`, which is their `cnec`."""
        key = self._register.assign(withheld=self._register["cnec"].isin(self.hidden))
        carried = pd.DataFrame(
            [(n, c) for n, (c, _) in self._spanned.items()], columns=["_row", "cnec"]
        )
        if len(carried):
            own = carried.merge(key, on="cnec")
            key = pd.concat([key, own.assign(cnec=own["_row"])[key.columns]], ignore_index=True)
        key.insert(0, "published_as", _each(key["cnec"], self.cnec))
        return key.drop_duplicates().sort_values(list(key.columns), ignore_index=True)

    def neighbours(self, column: str) -> list[str]:
        """The CNECs that are published by name, and share this with a withheld one."""
        register, marked = self._register, self._register["cnec"].isin(self._marked)
        shared = register[column].isin(set(register[column][marked]) - {""})
        return sorted(set(register["cnec"][shared]) - self.hidden)


def _each(cells: Any, change: Callable[[str], str]) -> Any:
    codes, distinct = pd.factorize(cells)
    changed = pd.Series([change(text) for text in distinct], dtype=str)
    return changed.take(codes).set_axis(cells.index)
