"""Chooses the slacks when a study names none."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.request import Survey


def choose_slacks(surveys: Iterable[Survey]) -> list[str]:
    """The most connected node that all scenarios share, for each synchronous area, largest first.

    Connections are summed over the scenarios, and ties go by name.
    """
    # Nodes are in one group while they have been in one area in every scenario so far.
    nodes: dict[str, tuple[int, int]] | None = None  # each one's group and connections
    areas_of = [array("q")]
    for table in map(_candidates, surveys):
        split: dict[tuple[int, int], int] = {}
        before = dict.fromkeys(table, (0, 0)) if nodes is None else nodes
        nodes = {
            node: (split.setdefault((group, table[node][0]), len(split)), total + table[node][1])
            for node, (group, total) in before.items()
            if node in table
        }
        areas_of = [areas_of[group] + array("q", [area]) for group, area in split]
    if nodes is None:
        return []
    groups: dict[int, list[tuple[int, str]]] = {}
    for node, (number, total) in nodes.items():
        groups.setdefault(number, []).append((-total, node))
    slacks: list[str] = []
    served: set[tuple[int, int]] = set()
    for number, own in sorted(groups.items(), key=lambda item: (-len(item[1]), min(item[1])[1])):
        # Areas that one scenario joins cannot each have a slack.
        if served.isdisjoint(enumerate(areas_of[number])):
            served.update(enumerate(areas_of[number]))
            slacks.append(min(own)[1])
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
