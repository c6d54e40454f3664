"""Clears a large synthetic auction, beside the plain dense programme through scipy's linprog.

Run: python benchmarks/auction.py [--bids 20000] [--rows 500]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linprog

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


def timed(work, repeats):
    """The least processor time, which other programs on the machine disturb least."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        value = work()
        times.append(time.process_time() - start)
    return min(times), value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bids", type=int, default=20_000)
    parser.add_argument("--rows", type=int, default=500)
    size = parser.parse_args()
    book, offer, bids = synthetic(size.bids, size.rows)

    def dense():
        bounds = np.column_stack([0 * book.volume, book.volume])
        return -linprog(-book.price, book.burden[book.border].T, book.capacity, bounds=bounds).fun

    with tempfile.TemporaryDirectory() as scratch:
        bids.to_csv(file := Path(scratch) / "bids.csv", index=False)
        study = {"name": "Synthetic", "timeframe": "yearly", "period": "2027"}
        case = Case(allocation_rules(), study, {"bids": input_file(file)})

        def whole():
            result = conclude(*cleared(case, offer)).frames["bids"]
            return result["price"] @ result["optimal_mw"]

        results = {
            "dense linprog": timed(dense, 1),
            "clearing and prices": timed(lambda: book.price @ clear(book).accepted, 3),
            "from the file to all results": timed(whole, 3),
        }
    peer, optimum = results["dense linprog"]
    print(f"{size.bids:,} bids on {size.rows:,} rows")
    for name, (seconds, value) in results.items():
        print(f"{name:<30}{seconds:8.3f} s {peer / seconds:7.1f} x   {value:,.4f} EUR/h")
        if not np.isclose(value, optimum, rtol=1e-9):
            raise SystemExit("The optima differ.")


if __name__ == "__main__":
    main()
