"""A large synthetic auction, beside the plain dense programme through scipy's linprog."""

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from benchmarks.harness import Row, timed
from flowledger.auctions.auction import allocation_rules, cleared, input_file
from flowledger.auctions.inputs import Case
from flowledger.auctions.offer import Offer, Route
from flowledger.auctions.outcome import conclude
from flowledger.domain.clearing import Book, clear

ZONES = 12


def synthetic(bids, rows):
    """A ring of zones with chords: 38 oriented borders, and five times more bids than fit."""
    random = np.random.default_rng(0)
    pairs = [(a, (a + 1) % ZONES) for a in range(ZONES)] + [(a, a + 4) for a in range(7)]
    pairs = sorted([*pairs, *(pair[::-1] for pair in pairs)])
    routes = tuple(Route(f"Z{a:02}>Z{b:02}", f"Z{a:02}", f"Z{b:02}", "") for a, b in pairs)
    to_slack = random.normal(0, 0.1, (ZONES, rows))
    ptdf = np.array([to_slack[a] - to_slack[b] for a, b in pairs])
    border, mw = random.integers(0, len(pairs), bids), random.integers(1, 10, bids) * 1.0
    price = random.lognormal(1, 0.8, bids).round(2)
    ram = random.uniform(0.15, 0.5, rows) * np.median(np.maximum(ptdf, 0)[border].T @ mw)
    names = {"constraint": [f"L{at}" for at in range(rows)], "kind": "cnec", "scenario": "s"}
    frame = pd.DataFrame(names).assign(cnec="", direction="", ram_offered=ram, presolved=True)
    table = {
        "bid": [f"B{at:06}" for at in range(bids)],
        "participant": [f"P{at:02}" for at in random.integers(0, 50, bids)],
        "from": [routes[at].exporter for at in border],
        "to": [routes[at].importer for at in border],
    }
    book = Book(border, price, mw, np.maximum(ptdf, 0), ram)
    return book, Offer(routes, frame, ptdf), pd.DataFrame(table).assign(price=price, mw=mw)


def measure(setting):
    count, rows = (500, 30) if setting.quick else (20_000, 500)
    book, offer, bids = synthetic(count, rows)
    bids.to_csv(file := setting.scratch / "bids.csv", index=False)
    study = {"name": "Synthetic", "timeframe": "yearly", "period": "2027"}
    case = Case(allocation_rules(), study, {"bids": input_file(file)})

    def dense():
        bounds = np.column_stack([0 * book.volume, book.volume])
        return -linprog(-book.price, book.burden[book.border].T, book.capacity, bounds=bounds).fun

    def clearing():
        return book.price @ clear(book).accepted

    def whole():
        result = conclude(*cleared(case, offer)).frames["bids"]
        return result["price"] @ result["optimal_mw"]

    theirs, optimum = timed(dense)
    for work, function in (
        (f"Auction of {count:,} bids on {rows} rows: clearing and prices", clearing),
        ("The same, from the bid file to every result table", whole),
    ):
        ours, value = timed(function, 3)
        gap = abs(value / optimum - 1)
        answers = f"Welfare within {gap:.0e} of itself"
        yield Row(work, "Dense `linprog`", ours, theirs, answers=answers, agrees=gap < 1e-9)
