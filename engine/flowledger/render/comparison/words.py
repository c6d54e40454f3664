"""A comparison's finding in plain words: what changes, through which article, and for whom."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from flowledger.analysis.compare import measures
from flowledger.analysis.compare.attribution import NOISE
from flowledger.analysis.compare.causes import AMENDMENT, JOINT, STRUCTURE, Cause
from flowledger.analysis.compare.comparison import Comparison
from flowledger.analysis.compare.standins import fallbacks
from flowledger.analysis.compare.totals import coupled_borders, on_both_lists
from flowledger.errors import listing
from flowledger.render.pages import count, mw
from flowledger.rules.catalogue import parsed
from flowledger.rules.model import RuleSet
from flowledger.runs.record import Record

VISIBLE = 1e-6  # MW; the domain's own tolerance is no finer


def rules_name(rules: RuleSet) -> str:
    """The version, and how its amendments differ from those that it comes with."""
    listed = [n for head in rules.sources.versions for n in parsed(head).get("amendments", ())]
    applied = {n for each in rules.amendments for n in (each.name, each.fields.place.file)}
    added = [a.label for a in rules.amendments if not {a.name, a.fields.place.file} & {*listed}]
    left_out = [name for name in listed if name not in applied]
    parts = [("", [rules.label]), (" with ", added), (" without ", left_out)]
    return "".join(word + listing(names, 3) for word, names in parts if names)


def run_names(records: Sequence[Record], folders: Sequence[str]) -> list[str]:
    """As short as tells the runs apart."""
    names = [rules_name(record.rules) for record in records]
    timeframes = [record.about["study"]["timeframe"] for record in records]
    if len({record.about["process"] for record in records}) > 1 < len(set(timeframes)):
        names = [f"{name}, {own}" for name, own in zip(names, timeframes, strict=True)]
    settings = [[f"{n}={value}" for n, value in r.about["overrides"]] for r in records]
    own = [
        [each for each in mine if not all(each in other for other in settings)] for mine in settings
    ]
    names = [
        f"{name} at {listing(mine, 3)}" if mine else name
        for name, mine in zip(names, own, strict=True)
    ]
    for extras in (folders, [str(at) for at in range(1, len(names) + 1)]):
        if len(set(names)) < len(names):
            names = [f"{name} [{extra}]" for name, extra in zip(names, extras, strict=True)]
    return names


def finding(comparison: Comparison, names: Sequence[str]) -> list[str]:
    parts = (_what, _why, _for_whom, _trade, _capacities, _fallbacks, _lists, _legality)
    return [text for part in parts if (text := " ".join(part(comparison, names)))]


def _what(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    rows, start = on_both_lists(comparison.rows), f"From {names[0]} to {names[1]}"
    falls, rises = (int((sign * rows["delta"] > NOISE).sum()) for sign in (-1, 1))
    total = count(len(rows), "row")
    if not len(rows):
        yield f"{start}, no RAM can be compared: the two final lists have no row in common."
    elif not falls + rises:
        yield f"{start}, the RAM changes on none of the {total} on both final lists."
    else:
        moves = [f"{verb} on {n:,}" for verb, n in (("falls", falls), ("rises", rises)) if n]
        yield (
            f"{start}, the capacity left for trade (RAM) {' and '.join(moves)} of {total}. "
            f"On average it goes from {mw(rows['ram_a'].mean())} to {mw(rows['ram_b'].mean())} MW."
        )


def _why(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    found = comparison.tables["causes"]
    found = found[found["rows"] > 0]
    if not len(found):
        return
    cause = comparison.causes[found["cause"].iloc[0]]
    if len(found) == 1:
        yield f"The only cause is {_described(cause)}."
    else:
        mean = mw(found["mean"].iloc[0], sign=True)
        yield f"The largest of {len(found)} causes, at {mean} MW a row, is {_described(cause)}."
        # The largest is the one that moves the most MW, whichever way.
        net = found.iloc[int(found["mean"].abs().argmax())]
        if abs(net["mean"]) > abs(found["mean"].iloc[0]) + NOISE:
            yield (
                f"Its rises and falls partly cancel, and {comparison.causes[net['cause']].label} "
                f"moves the mean most: by {mw(net['mean'], sign=True)} MW."
            )


def _described(cause: Cause) -> str:
    if cause.kind == JOINT:
        return f"{cause.label}, which cannot be told apart"
    kind = "input" if cause.kind == STRUCTURE else cause.kind
    name = cause.label if kind == AMENDMENT else cause.name
    about = "; ".join(filter(None, [cause.title and f"“{cause.title}”", cause.articles]))
    return (f"the {kind}" if name == kind else f"the {kind} {name}") + (
        f": {about}" if about else ""
    )


def _for_whom(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    tsos = comparison.tables["by_tso"].set_index("tso")["mean_delta"].drop("", errors="ignore")
    for sign, verb in ((-1, "lose"), (1, "gain")):
        if len(own := (sign * tsos)[sign * tsos > NOISE]):
            among = f"Of the {len(own)} TSOs whose rows {verb} on average, " * (len(own) > 1)
            subject = (
                f"{own.idxmax()} {verb}s most"
                if among
                else f"Only {own.idxmax()} {verb}s on average"
            )
            yield f"{among}{subject}: {mw(own.max())} MW a row."


def _trade(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    records = comparison.a, comparison.b
    frames = [record.frames.get("maxbex") for record in records]
    table = measures.maxbex(frames, coupled_borders(records))
    mean = "mean of the " * any(
        len(set(f.get("scenario", ()))) > 1 for f in frames if f is not None
    )
    yield from _by_border(f"The {mean}largest possible exchange (MaxBex)", table)


def _capacities(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    if (rows := comparison.tables.get("capacities")) is None:
        return
    moved = set(rows["file"][rows["delta"].abs() > VISIBLE])
    means = measures.capacity_means([*map(measures.capacities, (comparison.a, comparison.b))])
    for name in (name for name in means if name in moved):
        yield from _by_border(f"The mean capacity in {name}.csv", means[name])
        own = rows.loc[(rows["file"] == name) & (rows["causes"] != ""), "causes"]
        if len(own):
            ranked = own.str.split("; ").explode().value_counts().index
            yield f"It changes through {listing(ranked, 3)}."
    if still := [f"{name}.csv" for name in means if name not in moved]:
        yield f"No capacity that both runs give changes in {listing(still)}."


def _fallbacks(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    own = [fallbacks(comparison.a), fallbacks(comparison.b)]
    for name, methods, other in zip(names, own, own[::-1], strict=True):
        if only := [f"{s} ({way})" for s, way in methods.items() if other.get(s) != way]:
            yield f"These fallbacks are those of {name} alone: {listing(only, 3)}."
    if both := [f"{s} ({way})" for s, way in own[0].items() if own[1].get(s) == way]:
        yield f"Both have a fallback in {listing(both, 3)}."


def _by_border(subject: str, table: Any) -> Iterator[str]:
    old, new = table[0], table[1]
    delta = (new - old).where(new != old, 0).dropna()
    moves = [
        f"{verb} on {n}"
        for verb, sign in (("falls", -1), ("rises", 1))
        if (n := int((sign * delta > VISIBLE).sum()))
    ]
    among = count(len(delta), "oriented border")
    if moves:
        most = delta.abs().idxmax()
        yield (
            f"{subject} {' and '.join(moves)} of {among}. "
            f"It moves most from {most.replace('>', ' to ')}, "
            f"where {power(old[most])} becomes {power(new[most])}."
        )
    elif len(delta):
        yield f"{subject} changes on none of {among}."


def power(value: float) -> str:
    return f"{mw(value, 0)} MW" if np.isfinite(value) else "no limit"


def _lists(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    rows = comparison.rows
    enter, leave = (
        int((rows[f"selected_{x}"] & ~rows[f"selected_{y}"]).sum()) for x, y in ("ba", "ab")
    )
    if enter or leave:
        yield f"The final list gains {count(enter, 'row')} and loses {leave:,}."
    for own, other, name in (
        (comparison.a, comparison.b, names[0]),
        (comparison.b, comparison.a, names[1]),
    ):
        if only := [scenario for scenario in own.traces if scenario not in other.traces]:
            yield f"Only {name} has {listing(only, 3)}."
    if len(moved := changed_limits(comparison)):
        yield f"These limits change: {listing(moved['constraint'].unique(), 4)}."


def changed_limits(comparison: Comparison) -> Any:
    """Those that differ, or that only one run has, in the scenarios where both have rows."""
    if (limits := comparison.tables.get("limits")) is None:
        return ()
    own = (
        set(record.frames["cnecs"]["scenario"].unique()) for record in (comparison.a, comparison.b)
    )
    shared = limits["scenario"].isin(set.intersection(*own))
    return limits[shared & ~(limits["delta"].abs() <= NOISE)]


def _legality(comparison: Comparison, names: Sequence[str]) -> Iterator[str]:
    for record, name in zip((comparison.a, comparison.b), names, strict=True):
        failed = measures.failed_checks(record)
        if "empty_domain" in failed:
            rows = record.frames["findings"].query("check == 'empty_domain' and scenario != ''")
            where = f" in {listing(rows['scenario'], 3)}" * bool(len(rows))
            yield f"The domain of {name} is empty{where}."
        if len(failed := failed.drop("empty_domain", errors="ignore")):
            checks = [_check(record.rules, check, times) for check, times in failed.items()]
            yield f"Under {name}, these legal checks fail: {listing(checks, 3)}."


def _check(rules: RuleSet, name: str, times: int) -> str:
    entry = rules.entries.get(name)
    article = f" (Article {entry.article})" if entry and entry.article else ""
    return f"{name}{article} {'once' if times == 1 else count(times, 'time')}"
