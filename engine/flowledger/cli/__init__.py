"""The command line. Each command imports its work when it runs, so that `--help` is quick."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from flowledger._version import __version__
from flowledger.cli import (
    auction,
    audit,
    calculate,
    compare,
    explain,
    history,
    prepare,
    report,
    rules,
    verify,
    versions,
)
from flowledger.cli.console import tell
from flowledger.errors import InputError

BAD_INPUT, OWN_FAULT = 2, 3

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in (
    calculate,
    history,
    explain,
    prepare,
    versions,
    compare,
    report,
    verify,
    audit,
    auction,
):
    for _command in _module.COMMANDS:
        app.command(_command.__name__.rstrip("_"))(_command)
app.add_typer(rules.app, name="rules")


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"flowledger {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the release.")
    ] = False,
) -> None:
    """Flow-based capacity calculation with the law as data.

    Start with `flowledger example study`, then `flowledger run study --out run`.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")
    if arguments is None:
        # Looking for cycles takes a fifth of a short command, most of it in imports and at exit.
        atexit.register(gc.freeze)
        if sys.argv[1:2] == ["explain"]:
            gc.disable()
        # And a tenth of a large run, whose rows' names and findings hold no cycles.
        gc.set_threshold(20_000, 2, 2)
    try:
        app(arguments, prog_name="flowledger")
    except InputError as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("FLOWLEDGER_DEBUG"):
            raise
        tell(f"error: flowledger itself failed ({type(error).__name__}: {error}).")
        tell("Nothing was written. Please report it; FLOWLEDGER_DEBUG=1 shows where it happened.")
        sys.exit(OWN_FAULT)
