"""Times flowledger and its peers, and prints the table. The exit status is 1 if answers differ."""

import argparse
import importlib
import os
import platform
import re
import sys
import tempfile
import time
from importlib import metadata
from pathlib import Path

from benchmarks.harness import Setting

# Each is a module with `measure(setting)`, which yields rows.
NAMES = ["dc", "ac", "rules", "presolve", "year", "auction"]
ON_REQUEST = ["actions", "validation", "scaling"]
HEADINGS = ["Work", "Peer", "flowledger", "Peer's", "Ratio", "Target", "Answers"]


def hardware() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = (f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "pypowsybl"))
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB; "
        f"Python {platform.python_version()}, {', '.join(versions)}."
    )


def line(cells) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main(arguments=None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES + ON_REQUEST)}"
    )
    parser.add_argument("--quick", action="store_true", help="a small size, to see that it runs")
    parser.add_argument("--grid", type=Path, help="a MATPOWER file, or a folder of PEGASE cases")
    parser.add_argument("--pandapower", type=Path, help="a Python that has it; else it is left out")
    options = parser.parse_args(arguments)
    if unknown := sorted(set(options.names) - {*NAMES, *ON_REQUEST}):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    line(HEADINGS)
    print("|---" * len(HEADINGS) + "|")
    agreed = True
    with tempfile.TemporaryDirectory() as scratch:
        setting = Setting(options.quick, Path(scratch), options.grid, options.pandapower)
        for name in options.names or NAMES:
            start = time.monotonic()
            for row in importlib.import_module(f"benchmarks.{name}").measure(setting):
                line(row.cells())
                agreed &= bool(row.agrees)
            if not sys.stdout.isatty():
                print(f"{name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    print(f"\n{hardware()}" + " At the quick size, the ratios mean nothing." * options.quick)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
