"""Tells a name that this rule set reads from one that another reads, and from a typing error."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Container
from dataclasses import dataclass
from typing import Any, NamedTuple

from flowledger.errors import InputError, Place, suggest
from flowledger.rules import catalogue
from flowledger.rules.model import RuleSet
from flowledger.study.definition import Study
from flowledger.study.findings import Finding, note


class Foreign(NamedTuple):
    """What counts as another version's. A column is a pair of its table and its name."""

    parameters: Container[Any]
    tables: Container[Any]
    columns: Container[Any]


@dataclass(frozen=True)
class _AllBut:
    names: frozenset[str]

    def __contains__(self, name: object) -> bool:
        return name not in self.names


def foreign_to(study: Study) -> Foreign:
    if study.accepted_with is None:
        return Foreign(*catalogue.declared_anywhere())
    every = _AllBut(study.accepted_with)
    return Foreign(every, every, every)


def resolve(
    written: str,
    what: str,
    place: Place | str,
    rules: RuleSet,
    own: Collection[str],
    foreign: Container[Any],
) -> str | Finding:
    """The name without its amendment's prefix, or the finding that it is not used here.

    What follows the name after a dot, such as a TSO, is kept.
    """
    head, _, rest = written.partition(".")
    if head in own:
        return written
    if head in (amendment.name for amendment in rules.amendments):
        if (name := rest.partition(".")[0]) in own:
            return rest
        raise InputError(place, f"`{head}` has no {what} `{name}`.", suggest(name, own))
    if head in foreign:
        return note("warning", f"unused_{what}", f"{rules.name} does not use the {what} `{head}`.")
    if rest and rest.partition(".")[0].islower() and not is_near(head, own):
        message = f"The {what} `{written}` is unused: the amendment `{head}` is not applied."
        return note("warning", f"unused_{what}", message)
    otherwise = (
        f"`flowledger rules show {rules.name}` lists the names. "
        f"One that only a private amendment has is written AMENDMENT.{head}."
    )
    raise InputError(place, f"`{head}` is not a known {what}.", suggest(head, own, otherwise))


def is_near(name: str, known: Collection[str]) -> str:
    """The known name that this one is probably a slip for, if any."""
    name = name.lower()
    near = difflib.get_close_matches(name, known, n=1, cutoff=0.84)
    return next(iter([*near, *(each for each in known if sorted(each) == sorted(name))]), "")
