"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from flowledger.errors import InputError

if TYPE_CHECKING:
    from flowledger.runs.calculation import Plan

StudyPath = Annotated[Path, Argument(metavar="STUDY", help="A study's folder or its YAML file.")]
RunPath = Annotated[Path, Argument(metavar="RUN", help="A run folder.")]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write.")]
Force = Annotated[bool, Option("--force", help="Replace the folder if it exists.")]
Methodology = Annotated[
    str | None, Option("--methodology", metavar="M", help="A version's name or path.")
]
Amendments = Annotated[
    list[str] | None, Option("--amendment", metavar="A", help="Add an amendment. Repeats.")
]
Without = Annotated[
    list[str] | None, Option("--without", metavar="A", help="Leave an amendment out. Repeats.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Set a parameter or a reading. Repeats."),
]
Jobs = Annotated[int, Option("--jobs", min=1, help="Scenarios to compute at once.")]
Cache = Annotated[bool, Option("--cache/--no-cache", help="Reuse grid results of earlier runs.")]


def plan(
    study: Path,
    methodology: str | None,
    amendments: list[str] | None,
    without: list[str] | None,
    settings: list[str] | None,
    cache: bool = True,
) -> Plan:
    from flowledger.runs.calculation import plan_for

    overrides = pairs(settings, "--set")
    return plan_for(study, methodology, amendments or (), without or (), overrides, cache)


def pairs(texts: list[str] | None, option: str) -> list[tuple[str, str]]:
    found = []
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(option, f"`{text}` is not NAME=VALUE.", "Write it with an `=`.")
        found.append((name.strip(), value.strip()))
    return found
