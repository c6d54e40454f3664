"""Results go to standard output; progress and warnings to standard error."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

# A name in a stranger's study must not be able to steer the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    typer.echo(_CONTROL.sub("?", text))


def tell(text: str) -> None:
    typer.echo(_CONTROL.sub("?", text), err=True)


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and a line for each stage elsewhere."""
    if not sys.stderr.isatty():
        told: set[str] = set()

        def line(doing: str, share: float) -> None:
            if doing not in told:
                told.add(doing)
                tell(f"[{share:4.0%}] {doing}")

        yield line
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns = text, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading the study", total=1)
        yield lambda doing, share: bar.update(
            task, description=_CONTROL.sub("?", doing), completed=share
        )
