"""Holds each published value against its rule, applied to the published values of its inputs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.published.layout import columns, their_names
from flowledger.analysis.published.publication import (
    CNEC,
    KEY,
    LIMIT,
    Publication,
    filled,
    refuse,
    refuse_blanks,
)
from flowledger.analysis.published.ranges import Range
from flowledger.analysis.published.rounding import Rounding
from flowledger.analysis.published.scope import PublishedScope, settings_for
from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.rules.model import RuleSet
from flowledger.study.settings import Overrides, Settings

_FLOAT_NOISE = 1e-9
_RESULT = ["row", "quantity", "published", "recomputed", "difference", "ok", "tolerance", "cause"]
_ANYWAY = "`flowledger import --as-published` takes the RAMs as they stand."


@dataclass(frozen=True)
class Minimum:
    """One minimum. The arrays are over the CNECs; `short` is beyond what rounding explains."""

    name: str
    fields: Mapping[str, str]
    required: Array
    offered: Array
    short: Array


@dataclass(frozen=True)
class Audit:
    """`values` has a row for each value checked, indexed as the publication's rows are.

    Where another usual value explains a deviation, `cause` says so and `explained_by` is it.
    """

    publication: Publication
    rules: RuleSet
    overrides: Overrides
    settings: Settings
    values: Any
    minimums: Sequence[Minimum]
    notes: Sequence[str]

    @property
    def deviations(self) -> Any:
        return self.values[~self.values["ok"]]

    def rams(self) -> tuple[int, int]:
        """How many constraints reproduce their RAM in all their records, and of how many."""
        ok = self.values[self.values["quantity"] == "ram"].groupby("first")["ok"].all()
        return int(ok.sum()), len(ok)

    def table(self) -> Any:
        return self.values[[*_RESULT, *KEY]]

    def margins(self) -> Any:
        """Each CNEC's share of Fmax by each minimum's measure."""
        found = self.publication.of_kind(CNEC).reindex(columns=["row", *KEY, "fmax", "ram"])
        for each in self.minimums:
            found[f"{each.name}_offered"] = each.offered
            found[f"{each.name}_required"] = each.required
            found[f"{each.name}_short"] = each.short
        return found


def audit(publication: Publication, rules: RuleSet, overrides: Overrides = ()) -> Audit:
    spec = publication.kind.fields
    cnecs, limits = publication.of_kind(CNEC), publication.of_kind(LIMIT)
    _refuse_incomplete(publication)
    settings = settings_for(rules, publication.kind.timeframe, overrides)
    scope = PublishedScope(rules, settings, cnecs, "cnec", spec["relations"])
    settings.check_members(scope.labels)
    notes = [*publication.notes, *(finding.message for finding in settings.findings)]
    parts, minimums = [], []
    if len(cnecs):
        parts += [_relation(scope, name, name, how) for name, how in spec["relations"].items()]
        minimums += [_minimum(scope, name, fields) for name, fields in spec["minimums"].items()]
        notes += _assumptions(scope, spec)
    if len(limits):
        of_limits = PublishedScope(rules, settings, limits, "constraint")
        parts.append(_relation(of_limits, spec["limits"]["rule"], "ram", {}))
    values = pd.concat([part for part in parts if len(part)]).sort_index(kind="stable")
    return Audit(publication, rules, overrides, settings, values, minimums, notes)


def _refuse_incomplete(publication: Publication) -> None:
    spec = publication.kind.fields
    cnecs, limits = publication.of_kind(CNEC), publication.of_kind(LIMIT)
    if lacking := publication.lacking():
        raise InputError(
            publication.label,
            f"its RAMs cannot be recomputed: there are no values for {', '.join(lacking)}, "
            f"which {publication.kind.methodology} needs.",
            "Audit JAO's full final computation. `flowledger import` takes this file as it stands.",
        )
    if not len(cnecs) + len(limits):
        raise InputError(publication.label, "it has only balances.", "Give a file with CNECs.")
    refuse_blanks(cnecs, spec["required"], f"Fill it in, or remove the record. {_ANYWAY}")
    refuse_blanks(limits, spec["limits"]["required"], f"Fill it in. {_ANYWAY}")


def _relation(scope: PublishedScope, rule: str, column: str, how: Mapping[str, Any]) -> Any:
    rows = scope.rows
    if scope.rules.quantity(rule).formula is None:
        raise scope.rules.entries[rule].refuse("table", "it has no formula.", "Make it a rule.")
    checked = np.all([filled(rows, name) for name in (column, *how.get("needs", ()))], axis=0)
    if not checked.any():
        return rows[:0]
    published, recomputed = rows[column].to_numpy(), scope.per_row(rule, by_rule=True)
    low, high = _allowed(scope, rule, column)
    if (undefined := checked & ~np.isfinite(recomputed + low + high)).any():
        cause = f"`{rule}` has no value, or no bound within the rounding."
        raise refuse(rows[undefined].iloc[0], cause, "Check its formula and this record.")
    found = rows[["row", "first", *KEY]].assign(
        quantity=column,
        published=published,
        recomputed=recomputed,
        difference=published - recomputed,
        ok=_within(published, low, high),
        tolerance=np.round(
            np.where(published < recomputed, recomputed - low, high - recomputed), 9
        ),
        cause="",
        explained_by=np.nan,
    )
    if "or_with" in how and not found["ok"].all():
        _explain(found, scope, rule, how["or_with"])
    return found[checked]


def _allowed(scope: PublishedScope, rule: str, column: str) -> tuple[Array, Array]:
    """What may be published: the formula's range, and the rounding of the result itself."""
    allowed = Rounding(scope).by_rule(rule) + Range(0.0, slack=columns()[column].step / 2)
    return allowed.low, allowed.high


def _within(published: Array, low: Array, high: Array) -> Array:
    return np.asarray((published >= low - _FLOAT_NOISE) & (published <= high + _FLOAT_NOISE))


def _explain(found: Any, scope: PublishedScope, rule: str, other: Mapping[str, Any]) -> None:
    """Notes the first of the other usual values with which a deviating value does follow."""
    for value in other["values"]:
        allowed = _allowed(scope.assuming(other["quantity"], value), rule, rule)
        open_ = ~found["ok"] & found["explained_by"].isna()
        if (fits := open_ & _within(found["published"].to_numpy(), *allowed)).any():
            records = scope.rows[fits].to_dict("records")
            found.loc[fits, "cause"] = [other["cause"].format(value=value, **r) for r in records]
            found.loc[fits, "explained_by"] = value


def _minimum(scope: PublishedScope, name: str, fields: Mapping[str, str]) -> Minimum:
    offered, share, fmax = (scope.per_row(n) for n in (fields["offered"], fields["share"], "fmax"))
    rounding = Rounding(scope)
    surplus = rounding.of(fields["offered"]) - rounding.of(fields["share"]) * rounding.of("fmax")
    short = np.broadcast_to(surplus.high < -_FLOAT_NOISE, offered.shape)
    return Minimum(name, fields, share, offered / np.where(fmax > 0, fmax, np.nan), short)


def _assumptions(scope: PublishedScope, spec: Mapping[str, Any]) -> Iterator[str]:
    """What the file leaves out, and what is done without it."""
    taken = {
        name: f"It is taken as {entry.fields.text('default')} {entry.fields.text('unit')}."
        for name, entry in scope.rules.of_kind("input").items()
        if name in columns() and "default" in entry.fields
    }
    taken |= {name: "It is not checked there." for name in spec["relations"] if name in scope.rows}
    for name, text in (spec.get("absent", {}) | taken).items():
        if blank := int((~filled(scope.rows, name)).sum()):
            where = f"on {blank:,} of {len(scope.rows):,} CNECs"
            yield f"{their_names([name])[0]} has no value {where}. {text}"
