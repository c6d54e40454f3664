"""What the rule sets' `publication` folders say: the columns, the region, and what to audit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from flowledger.bundled import bundled
from flowledger.rules import catalogue
from flowledger.rules.model import as_list
from flowledger.rules.yamlfile import Fields

PTDF = "ptdf_"
# An input that holds a published value of a quantity that the rules also compute.
PUBLISHED = "published_"


@dataclass(frozen=True)
class Column:
    """`kind` is `number`, `text`, `time` or `unread`. `step` is the published rounding."""

    names: Sequence[str]
    kind: str = "number"
    unit: str = ""
    step: float = 0
    label: str = ""
    export: Sequence[str] | None = None
    sum_of: Sequence[str] = ()


@dataclass(frozen=True)
class Kind:
    """A kind of publication, and the rule set that goes with it."""

    methodology: str
    timeframe: str
    fields: Fields
    folder: Path


@cache
def layout() -> Fields:
    (path,) = bundled("methodology").glob("*/publication/layout.yaml")
    return catalogue.head_of(path)


@cache
def columns() -> Mapping[str, Column]:
    return {name: Column(**fields) for name, fields in layout()["columns"].items()}


@cache
def kinds() -> Sequence[Kind]:
    found = []
    for name, head in catalogue.versions().items():
        if (path := head.parent / "publication" / "audit.yaml").is_file():
            (timeframe,) = catalogue.head_of(head)["timeframes"]
            found.append(Kind(name, timeframe, catalogue.head_of(path), path.parent))
    return sorted(found, key=lambda kind: kind.fields["order"])


def known_hubs() -> list[str]:
    ends = [link[end] for link in layout()["links"] for end in ("from_hub", "to_hub")]
    return [*layout()["zones"], *ends]


def their_names(wanted: Iterable[Any]) -> list[str]:
    """Columns as the publisher calls them. An item may be a list of alternatives."""
    return [" or ".join(f"`{columns()[n].names[0]}`" for n in as_list(item)) for item in wanted]
