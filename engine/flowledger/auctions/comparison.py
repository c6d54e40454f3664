"""Two auctions side by side, border by border."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from flowledger.auctions.auction import case_for, hold_auction
from flowledger.auctions.folder import PAGE, AuctionFolder, is_auction
from flowledger.auctions.pages import comparison_page
from flowledger.errors import InputError
from flowledger.runs.output import check_target, whole_folder
from flowledger.runs.record import Record
from flowledger.tabular import write_csv

__all__ = ["auction_overview", "compare_auctions", "is_auction"]

_MEASURES = ["allocated_mw", "clearing_price", "surplus", "congestion_income"]
_COLUMNS = ["border", "from", "to", "requested_mw", *_MEASURES, "starved"]


def auction_overview(record: Record, bids: Path) -> Any:
    """One row a border, with `link` where one has several routes. Money is EUR for the period."""
    market = hold_auction(record, case_for(record, bids)).frames["market"]
    return market[[c for c in ("from", "to", "link", *_MEASURES) if c in market]]


def compare_auctions(a: Path, b: Path, out: Path, force: bool = False) -> None:
    """Writes `borders.csv`, where each `_delta` is B minus A, and the page."""
    check_target(out, force, [a, b])
    folders = [AuctionFolder(path).need_auction() for path in (a, b)]
    markets = [folder.columns("market", *_COLUMNS) for folder in folders]
    if differ := sorted(set(markets[0]["border"]) ^ set(markets[1]["border"])):
        cause = f"the two auctions are of different regions: only one has the border {differ[0]}."
        raise InputError(str(b), cause, "Give auctions with the same borders.")
    keys = [column for column in ("border", "from", "to", "link") if column in markets[0]]
    table = markets[0][keys].copy()
    second = markets[1].set_index("border").loc[table["border"]].reset_index()
    for column in _COLUMNS[3:]:
        table[f"{column}_a"], table[f"{column}_b"] = markets[0][column], second[column]
        if column != "starved":
            digits = 9 if column == "clearing_price" else 2
            table[f"{column}_delta"] = (second[column] - markets[0][column]).round(digits)
    page = comparison_page(table, [folder.manifest for folder in folders])
    with whole_folder(out, force, [a, b]) as folder:
        write_csv(folder / "borders.csv", table)
        (folder / PAGE).write_bytes(page.encode())
