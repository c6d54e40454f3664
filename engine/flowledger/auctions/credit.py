"""What other auctions block of each participant's credit while they are open."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from flowledger.auctions.folder import AuctionFolder
from flowledger.auctions.money import to_cents
from flowledger.errors import InputError
from flowledger.tabular import write_csv

BLOCKED = "blocked"


def write_blocked(auctions: Sequence[Path], folder: Path) -> Path:
    """The table `blocked`, from the submissions that those auctions admitted."""
    parts = {}
    for path in auctions:
        other = AuctionFolder(path).need_auction()
        if other.manifest["digest"] in parts:
            raise InputError("--open", f"{path} is given twice.", "Give each auction once.")
        parts[other.manifest["digest"]] = other.columns(
            "participants", "participant", "blocked_here"
        )
    total = pd.concat(parts.values()).groupby("participant")["blocked_here"].sum()
    table = folder / "open-auctions.csv"
    write_csv(
        table, pd.DataFrame({"participant": total.index, "amount": to_cents(total.to_numpy())})
    )
    return table
