"""One reason why two runs differ."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from flowledger.rules.model import Amendment, Entry

AMENDMENT, RULE, STRUCTURE, JOINT = "amendment", "rule", "structure", "joint"
SIDES = (0, 1)


@dataclass(frozen=True, order=True)
class Cause:
    """`source` is an article, or an amendment's status. `sides` is what each run has for it."""

    name: str
    kind: str
    source: str = ""
    title: str = field(default="", compare=False)
    articles: str = field(default="", compare=False)
    sides: tuple[str, str] = field(default=("", ""), compare=False)
    parts: tuple[Cause, ...] = field(default=(), compare=False)  # of a joint one

    @property
    def label(self) -> str:
        return f"{self.name} ({self.source})" if self.source else self.name

    def swapped(self) -> Cause:
        return replace(self, sides=(self.sides[1], self.sides[0]))


def of_entry(name: str, kind: str, entry: Entry, sides: tuple[str, str] = ("", "")) -> Cause:
    return Cause(name, kind, entry.citation, entry.title, entry.citation, sides)


def of_processes(first: Entry, second: Entry) -> Cause:
    """Runs of two kinds fill one column from different steps."""
    title, articles = "The runs are of different kinds", f"{first.citation}; {second.citation}"
    name = " / ".join(sorted([first.name, second.name]))
    return Cause(name, "process", "", title, articles, (first.title, second.title))


def of_amendment(amendment: Amendment, entries: Iterable[Entry], sides: tuple[str, str]) -> Cause:
    """`entries` are those of its changes that bear on the result."""
    cited: dict[str, list[str]] = {}
    for entry in entries:
        if entry.article:
            known = cited.setdefault(entry.citation.partition(", Article")[0], [])
            known += entry.article.split(", ")
        elif isinstance(entry.fields.get("source"), str):
            cited.setdefault(entry.citation, [])
    articles = "; ".join(_cite(document, numbers) for document, numbers in cited.items())
    status = str(amendment.fields.get("status", ""))
    return Cause(amendment.name, AMENDMENT, status, amendment.title, articles, sides)


def _cite(document: str, numbers: list[str]) -> str:
    """Several paragraphs of one article are cited as that article."""
    by_article: dict[str, set[str]] = {}
    for each in sorted(numbers):
        by_article.setdefault(each.partition("(")[0], set()).add(each)
    short = [min(own) if len(own) == 1 else article for article, own in by_article.items()]
    return f"{document}, Article{'s' * (len(short) > 1)} {', '.join(short)}" if short else document


def together(causes: Iterable[Cause], why: str) -> Cause:
    single = {part for cause in causes for part in cause.parts or [cause]}
    parts = sorted(single, key=lambda cause: (cause.kind != AMENDMENT, cause))
    if len(parts) == 1:
        return parts[0]
    articles = "; ".join(dict.fromkeys(part.articles for part in parts if part.articles))
    return Cause(
        " + ".join(part.label for part in parts), JOINT, "", why, articles, parts=(*parts,)
    )
