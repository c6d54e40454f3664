"""The tables that the engine adds to a report, beside those of quantities."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import pandas as pd

from flowledger.render.reports.run import Run
from flowledger.render.reports.standing import MISSING, PARTLY, Standing
from flowledger.render.reports.table import COUNT, Column, Table, key

_KEYS = {
    "period": "Period of the calculation",
    "scenario": "Name of the time unit",
    "time": "Start of the time that the row is for, with its offset from UTC",
    "cnec": "Identifier of the CNEC; in a spanned time unit, with the one that it is from",
    "direction": "Monitored direction",
    "from": "Exporting zone",
    "to": "Importing zone",
    "link": "HVDC link of the route, if any",
}


def findings(runs: Sequence[Run], only_counted: bool) -> Table:
    """Their messages can name any element of the grid, so a veiled report only counts them."""
    names = ("severity", "check", "source")
    if only_counted:
        counts = Counter[tuple[str, ...]]()
        for run in runs:
            for part in run.results.parts("findings", names):
                own = zip(*(part[name].tolist() for name in names), strict=True)
                counts.update((run.period, *each) for each in own)
        rows = [(*each, number) for each, number in counts.items()]
        frame = pd.DataFrame(rows, columns=["period", *names, "findings"])
        columns = [*map(key, ["period", *names]), Column("findings", kind=COUNT)]
    else:
        frame = runs[0].record.frames["findings"].assign(period=runs[0].period)
        places = map(key, ["period", *names[:2], "scenario", "cnec", "direction"])
        columns = [*places, Column("message"), Column("source", may_be_blank=True)]
    return Table("findings", columns, frame, title="Findings of the calculation")


def gaps(kind: str, standings: Iterable[tuple[Run, list[Standing]]]) -> Table:
    """For each run, the items of another report that its study leaves incomplete."""
    rows = [
        (run.period, each.item.citation, each.item.title, each.status, " ".join(each.remarks))
        for run, own in standings
        for each in own
        if each.status in (MISSING, PARTLY)
    ]
    names = ["period", "source", "item", "status", "remarks"]
    frame = pd.DataFrame(rows, columns=names, dtype=str)
    title = f"Items of the {kind} report that lack data"
    return Table(f"{kind}_gaps", [*map(key, names)], frame, title=title)


def handbook(tables: Iterable[Table]) -> Table:
    """Each column of each data file."""
    rows = [
        (f"{table.name}.csv", each.name, each.unit, each.title or _KEYS.get(each.name, ""))
        for table in tables
        for each in table.columns
    ]
    names = ["file", "column", "unit", "meaning"]
    return Table("handbook", [*map(key, names)], pd.DataFrame(rows, columns=names, dtype=str))
