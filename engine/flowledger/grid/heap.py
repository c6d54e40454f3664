"""Keeps pypowsybl's Java heap near the size of what is in use.

Left alone, it fills a quarter of the machine's memory with the grids of earlier scenarios.
"""

from __future__ import annotations

import mmap
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

VARIABLE = "GRAALVM_OPTIONS"
# These make the collector start sooner. They set no limit, so a larger grid still loads.
OPTIONS = (
    "-Xmn256m -XX:GCTimeRatio=1 -XX:MinHeapFreeRatio=20 "
    "-XX:InitiatingHeapOccupancyPercent=20 -XX:-G1UseAdaptiveIHOP"
)


@contextmanager
def frugal_heap() -> Iterator[None]:
    """For the import of pypowsybl, which reads the variable. A user's own value prevails."""
    if VARIABLE in os.environ or not _has_g1():
        yield
        return
    os.environ[VARIABLE] = OPTIONS
    try:
        yield
    finally:
        del os.environ[VARIABLE]


def _has_g1() -> bool:
    """Only some builds have this collector, and an option that it does not know ends a build."""
    package = find_spec("pypowsybl")
    if package and package.origin:
        library = Path(package.origin).with_name("libpypowsybl-java.so")
        with (
            suppress(OSError, ValueError),
            library.open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            return content.find(b"G1 Evacuation Pause") >= 0
    return False
