"""What a loaded rule set is made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from flowledger.errors import InputError, Place, suggest
from flowledger.rules.expression import Node, Type
from flowledger.rules.yamlfile import Fields

SECTIONS = {
    "parameters": "parameter",
    "readings": "reading",
    "tables": "table",
    "inputs": "input",
    "procedures": "procedure",
    "rules": "rule",
    "checks": "check",
    "reports": "report",
    "results": "result",
}
CALCULATION = "calculation"
AUCTION = "auction"


@dataclass(frozen=True)
class File:
    """A YAML file's bytes, and the name that messages and explanations give it."""

    label: str
    content: bytes


@dataclass(frozen=True)
class Sources:
    """All the text that a rule set is built from. A run stores it, and builds the same again.

    `versions` are the heads of the versions that extend the base, outermost last.
    """

    base: tuple[File, ...]
    versions: tuple[File, ...] = ()
    amendments: tuple[File, ...] = ()


@dataclass(frozen=True)
class Amendment:
    name: str
    title: str
    fields: Fields
    changes: Mapping[str, str]  # each name that it touches: add, replace or repeal

    @property
    def label(self) -> str:
        status = self.fields.get("status")
        return f"{self.name} ({status})" if status else self.name


@dataclass(frozen=True)
class Entry:
    """One named thing in the YAML, after all amendments."""

    name: str
    kind: str
    fields: Fields
    place: Place
    document: str = ""
    amended_by: tuple[str, ...] = ()
    vocabulary: str = ""  # where a procedure's call is declared

    @property
    def title(self) -> str:
        return str(self.fields.get("title", ""))

    @property
    def article(self) -> str:
        source = self.fields.get("source")
        return source.text("article") if isinstance(source, Fields) else ""

    @property
    def citation(self) -> str:
        """The article and equation, and the text that they are in."""
        source = self.fields.get("source", "")
        if not isinstance(source, Fields):
            return str(source)
        parts = [source.get("document", self.document)]
        parts += [f"{key.title()} {source.text(key)}" for key in _CITED if key in source]
        return ", ".join(filter(None, parts))

    def refuse(self, field: str, cause: str, remedy: str) -> InputError:
        place = self.fields.places.get(field, self.place)
        return InputError(place, f"{self.kind} `{self.name}`: {cause}", remedy)


_CITED = ("article", "annex", "equation")


@dataclass(frozen=True)
class Quantity:
    """Something with a value: a `fact`, `input`, `parameter`, `reading`, `rule` or `output`.

    An output's entry is the procedure that gives it, under the name `output`.
    """

    name: str
    kind: str
    type: Type
    entry: Entry
    title: str
    needs: tuple[str, ...] = ()  # quantities and tables
    formula: Node | None = None
    optional: bool = False
    output: str = ""


@dataclass(frozen=True)
class Check:
    entry: Entry
    holds: Node
    where: Node
    dims: tuple[str, ...]
    needs: tuple[str, ...]

    @property
    def severity(self) -> str:
        return str(self.entry.fields.get("severity", "error"))

    @property
    def tolerance(self) -> float:
        return float(self.entry.fields.get("tolerance", 0))


@dataclass(frozen=True)
class Listing:
    """A further result file. `when` says whether a scenario has rows, and `where` which."""

    dims: tuple[str, ...]
    columns: Mapping[str, str]
    when: str | None = None
    where: str | None = None
    keys: Mapping[str, str] | None = None  # in place of the key columns of its dimensions
    timeless: bool = False  # it has no column `scenario`

    @property
    def needs(self) -> tuple[str, ...]:
        named = (self.when, self.where, *(self.keys or {}).values(), *self.columns.values())
        return tuple(filter(None, named))


@dataclass(frozen=True)
class Pool:
    """The rows of `file` in earlier runs, read as `table`, and pooled by their column `member`.

    A time unit counts if `time_units` holds in a row of it, and `where` picks rows of those.
    A time unit may be in one run only, for each value of `apart`.
    """

    file: str
    table: str
    dim: str
    member: str
    months: str
    time_units: str | None = None
    where: str | None = None
    apart: str | None = None

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.months, self.time_units, self.where, self.apart)))


@dataclass(frozen=True)
class Failing:
    """A scenario fails for its grid, `without` rows in these tables, or `when` a flag is set."""

    method: str  # the rule that names what stands in for it
    without: Sequence[str] = ()
    when: str | None = None


@dataclass(frozen=True)
class StandIn:
    """The rows and values that take the place of a failed scenario's. See docs/rules.md."""

    entry: Entry
    method: str
    rows: str = "none"
    files: tuple[str, ...] = ()
    columns: tuple[str, ...] | None = None
    carries: tuple[str, ...] = ()
    afresh: tuple[str, ...] = ()
    lowest: Mapping[str, str] = field(default_factory=dict)
    takes: Mapping[str, str] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.takes.values(), *(name for check in self.checks for name in check.needs))


@dataclass(frozen=True)
class Process:
    """What one kind of run evaluates and writes. Each file maps its columns to quantities.

    `roots` are evaluated in every scenario. `lineage` is its name, after those that it extends.
    """

    entry: Entry
    files: Mapping[str, Mapping[str, str]]
    domain: Mapping[str, str]
    checks: tuple[Check, ...]
    roots: tuple[str, ...]
    listings: Mapping[str, Listing] = field(default_factory=dict)
    lineage: tuple[str, ...] = ()
    failing: Failing | None = None
    stand_ins: tuple[StandIn, ...] = ()

    def stand_in(self, method: str) -> StandIn | None:
        return next((each for each in self.stand_ins if each.method == method), None)

    pool: Pool | None = None

    @property
    def needs(self) -> list[str]:
        parts: list[Check | Listing | StandIn] = [
            *self.checks,
            *self.listings.values(),
            *self.stand_ins,
        ]
        choice = filter(None, [self.failing.method, self.failing.when]) if self.failing else ()
        return [*self.roots, *choice, *(name for part in parts for name in part.needs)]


@dataclass(frozen=True)
class Coverage:
    """A text's articles, with the number of paragraphs of each, and what became of them."""

    document: str
    articles: Fields
    rows: Fields


@dataclass(frozen=True)
class RuleSet:
    name: str
    head: Fields
    sources: Sources
    amendments: tuple[Amendment, ...]
    entries: Mapping[str, Entry]
    quantities: Mapping[str, Quantity]
    checks: Mapping[str, Check]
    processes: Mapping[str, Process]
    coverage: tuple[Coverage, ...]

    @property
    def label(self) -> str:
        """The name, marked where the text is not law."""
        status = self.head.get("status")
        return f"{self.name} ({status})" if status else self.name

    def of_kind(self, *kinds: str) -> dict[str, Entry]:
        return {name: entry for name, entry in self.entries.items() if entry.kind in kinds}

    def amendment(self, name: str) -> Amendment:
        return next(each for each in self.amendments if each.name == name)

    def quantity(self, name: str, place: Place | str | None = None) -> Quantity:
        if name not in self.quantities:
            cause = f"{self.name} has no quantity `{name}`."
            raise InputError(place, cause, suggest(name, self.quantities))
        return self.quantities[name]

    def reach(self, roots: Iterable[str]) -> set[str]:
        """The quantities and tables that `roots` may need, themselves included."""
        return reach(self.quantities, roots)

    def used_by(self, process: Process) -> set[str]:
        return self.reach(process.needs)


def reach(quantities: Mapping[str, Quantity], roots: Iterable[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(roots)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += quantities[name].needs if name in quantities else ()
    return found


def as_list(value: Any) -> list[str]:
    """A field that may be one name or several."""
    return [] if value is None else [value] if isinstance(value, str) else list(value)
