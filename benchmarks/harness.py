"""What every benchmark shares: its setting, the clock, child processes, and a row of the table."""

from __future__ import annotations

import math
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchmarks.workload import FULL, QUICK, Size, Workload

MB = 2**20


@dataclass(frozen=True)
class Setting:
    quick: bool
    scratch: Path  # an empty folder, removed afterwards
    grid: Path | None = None
    pandapower: Path | None = None  # a Python that has it

    @property
    def size(self) -> Size:
        return QUICK if self.quick else FULL

    @cached_property
    def workload(self) -> Workload:
        return Workload(self.size, self.grid)

    @cached_property
    def grid_file(self) -> Path:
        """The unchanged grid, in a form that pypowsybl reads."""
        return self.workload.grid.save(self.scratch / f"{self.size.case}.mat")

    @cached_property
    def study(self) -> Path:
        return self.workload.write_study(self.scratch / "study")


@dataclass(frozen=True)
class Row:
    """`ours` and `theirs` are in `unit`, and less is better.

    The target is `at_least` for theirs over ours, or `at_most` for ours over theirs,
    which is infinite to show that ratio with no target.
    `agrees` is false if the answers differ by more than is allowed, and `answers` says by how much.
    """

    work: str
    peer: str
    ours: float
    theirs: float
    at_least: float | None = None
    at_most: float | None = None
    answers: str = ""
    agrees: bool = True
    unit: str = "s"

    def cells(self) -> list[str]:
        ours, theirs = max(self.ours, 1e-9), max(self.theirs, 1e-9)
        better = "as fast" if self.unit == "s" else "less"
        ratio, target, met = f"{figure(theirs / ours)} times {better}", "", True
        if self.at_most is not None:
            ratio = f"{figure(ours / theirs)} times as {'long' if self.unit == 's' else 'much'}"
            target = f"at most {self.at_most:g}" * math.isfinite(self.at_most)
            met = ours / theirs <= self.at_most
        elif self.at_least is not None:
            target, met = f"{self.at_least:,g}", theirs / ours >= self.at_least
        return [
            self.work,
            self.peer,
            f"{figure(self.ours)} {self.unit}",
            f"{figure(self.theirs)} {self.unit}",
            ratio,
            target and f"{target}: {'met' if met else '**missed**'}",
            self.answers if self.agrees else f"**DIFFER**: {self.answers}",
        ]


def figure(value: float) -> str:
    """To two significant digits, or three from 100 up."""
    if value <= 0:
        return "0"
    decimals = (2 if value >= 100 else 1) - math.floor(math.log10(value))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def timed(work, repeats: int = 1):
    """The least processor time, which other programs disturb least, and the work's result."""
    least = math.inf
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        least = min(least, time.process_time() - start)
    return least, result


def _memory(field: str) -> float:
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def with_memory(work):
    """The MB by which the work raises the resident memory, and its result. Linux only."""
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = _memory("VmRSS")
    result = work()
    return _memory("VmHWM") - before, result


def _as_installed() -> None:
    """As a peer, pypowsybl has its own settings, not the small heap that the engine gives it."""
    os.environ.setdefault("GRAALVM_OPTIONS", "")


def in_child(function, *arguments):
    """Calls a module's function in a new process, where no earlier work has left memory behind."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _as_installed) as pool:
        return pool.submit(function, *arguments).result()


@dataclass(frozen=True)
class Finished:
    seconds: float  # processor time, with that of the children that it waited for
    megabytes: float  # the peak of its largest process
    output: str


# A process inherits the peak memory of the one that starts it, so a small one stands between.
_WATCHER = """import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[2], sys.argv[2:]), 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, file=open(sys.argv[1], "w"))
sys.exit(os.waitstatus_to_exitcode(status))"""


def python(*arguments, cache: Path | None = None, executable=sys.executable) -> Finished:
    """Runs a new Python, which must succeed, from its start to its exit."""
    environment = os.environ | ({"FLOWLEDGER_CACHE": str(cache)} if cache else {})
    with tempfile.NamedTemporaryFile("r") as usage:
        line = [sys.executable, "-c", _WATCHER, usage.name, *map(str, (executable, *arguments))]
        done = subprocess.run(line, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{' '.join(line[4:])} failed:\n{done.stdout}{done.stderr}")
        return Finished(*map(float, usage.read().split()), done.stdout)


def flowledger(*arguments, cache: Path) -> Finished:
    return python("-m", "flowledger", *arguments, cache=cache)
