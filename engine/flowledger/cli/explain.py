"""`flowledger explain`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from flowledger.cli.console import say, tell
from flowledger.cli.options import RunPath
from flowledger.errors import InputError

if TYPE_CHECKING:
    from flowledger.runs.record import Record

Text = str | None


def explain(
    run: RunPath,
    cnec: Annotated[Text, Option(metavar="ID", help="A CNEC.")] = None,
    constraint: Annotated[Text, Option(metavar="ID", help="A limit, as in limits.csv.")] = None,
    border: Annotated[
        Text, Option(metavar="FROM:TO", help="A border, for its ATC, its NTC or a quantity.")
    ] = None,
    maxbex: Annotated[Text, Option(metavar="FROM:TO", help="The rows that bound a MaxBex.")] = None,
    net_position: Annotated[Text, Option(metavar="HUB", help="The rows that bound it.")] = None,
    row: Annotated[
        Text, Option(metavar="FILE:LINE", help="A row of any result file, such as atc.csv:2.")
    ] = None,
    at: Annotated[
        list[str] | None,
        Option(metavar="DIM=NAME", help="A zone, hub, tso, action or other member. Repeats."),
    ] = None,
    bid: Annotated[
        Text, Option(metavar="ID", help="A bid, where RUN is an auction folder.")
    ] = None,
    scenario: Annotated[
        Text, Option(metavar="ID", help="Its id or time. By default the first that fits.")
    ] = None,
    direction: Annotated[Text, Option(metavar="WAY", help="direct or opposite.")] = None,
    quantity: Annotated[
        Text, Option(metavar="NAME", help="A column or rule; `ram` by default.")
    ] = None,
    depth: Annotated[int | None, Option(min=1, help="Levels of the tree to print.")] = None,
    whole: Annotated[bool, Option("--all", help="Print every term and condition in full.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print the whole tree as JSON.")] = False,
) -> None:
    """Derive a value down to its inputs."""
    from flowledger.analysis.explain import Question, explain
    from flowledger.render.tree import explanation_text

    members = dict(map(_member, at or ()))
    question = Question(
        cnec, constraint, border, maxbex, net_position, scenario, direction, quantity, row, members
    )
    if bid is None and (record := _opened(run)):
        found = explain(record, question)
        as_data = found.as_json
    elif bid is None or question != Question(quantity=quantity):
        remedy = "Give `--bid ID` and no other subject. A CNEC is explained from the run's folder."
        raise InputError(str(run), "an auction explains its bids.", remedy)
    else:
        from flowledger.auctions.explain import explain_bid
        from flowledger.auctions.folder import AuctionFolder

        found, data = explain_bid(AuctionFolder(run), bid, quantity)
        as_data = data.copy
    say(json.dumps(as_data()) if as_json else explanation_text(found, depth, whole))
    if found.hint:
        tell(found.hint)


def _opened(run: Path) -> Record | None:
    """None for an auction's folder. Its code takes long to load, so a run is tried first."""
    from flowledger.runs.folder import Folder

    try:
        return Folder(run).record()
    except InputError:
        from flowledger.auctions.folder import is_auction

        if not is_auction(run):
            raise
        return None


def _member(text: str) -> tuple[str, str]:
    dim, equals, name = text.partition("=")
    if not equals:
        raise InputError("--at", f"`{text}` names no member.", "Write it as in zone=AT.")
    return dim, name


COMMANDS = [explain]
