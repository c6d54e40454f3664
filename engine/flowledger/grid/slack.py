"""Chooses the slacks when a study names none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.request import Survey


def choose_slacks(surveys: Sequence[Survey]) -> list[str]:
    """The most connected node that all scenarios share, for each synchronous area, largest first.

    Connections are summed over the scenarios, and ties go by name.
    """
    if not surveys:
        return []
    tables = [_candidates(survey) for survey in surveys]
    groups: dict[tuple[int, ...], list[tuple[int, str]]] = {}
    for node in set(tables[0]).intersection(*tables[1:]):
        areas, degrees = zip(*(table[node] for table in tables), strict=True)
        groups.setdefault(areas, []).append((-sum(degrees), node))
    slacks: list[str] = []
    served: set[tuple[int, int]] = set()
    for areas, group in sorted(groups.items(), key=lambda item: (-len(item[1]), min(item[1])[1])):
        # Areas that one scenario joins cannot each have a slack.
        if served.isdisjoint(enumerate(areas)):
            served.update(enumerate(areas))
            slacks.append(min(group)[1])
    if not slacks:
        raise InputError(
            None,
            "The scenarios' grids share no connected node that could be the slack.",
            "Use grids that name their nodes alike.",
        )
    return slacks


def _candidates(survey: Survey) -> dict[str, tuple[int, int]]:
    """The area and degree of each node that could be a slack."""
    size = Counter(survey.area.tolist())
    fragment = np.zeros(len(survey.node), bool) if survey.fragment is None else survey.fragment
    rows = zip(
        survey.node.tolist(), survey.area.tolist(), survey.degree.tolist(), fragment, strict=True
    )
    return {
        node: (area, degree)
        for node, area, degree, is_fragment in rows
        if degree > 0 and not is_fragment and (size[area] > 1 or area == 0)
    }
