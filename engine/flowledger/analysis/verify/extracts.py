"""The little of a grid model that a document of CNECs cannot be read without.

It is the names, nodes and ratings of the branches that the document itself lists. A run that is
sealed without its grids keeps this much of them, and no impedance, generator or load.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, get_type_hints

import numpy as np

from flowledger.errors import InputError
from flowledger.formats.inventory import Branch, Inventory, Unit
from flowledger.formats.model import Element
from flowledger.runs.folder import MANIFEST
from flowledger.study.definition import Scenario
from flowledger.study.inputs import StudyInputs


def extracts_of(inputs: StudyInputs) -> dict[str, Any]:
    """By grid model, as JSON. Empty where the CNECs are a table."""
    if not (elements := list(_elements(inputs))):
        return {}
    scenarios = {scenario.grid: scenario for scenario in inputs.study.scenarios}
    return {
        label: _extract(inputs.tables.library.inventory(scenario), elements)
        for label, scenario in scenarios.items()
    }


def _elements(inputs: StudyInputs) -> Iterator[Element]:
    for source in inputs.tables.library.sources(inputs.tables.given("cnecs")):
        for cnec in source.document.cnecs:
            yield from (cnec.branch, *(cnec.outage.elements if cnec.outage else ()))


def _extract(grid: Inventory, elements: list[Element]) -> dict[str, Any]:
    branches = {}
    for element in elements:
        with suppress(InputError):  # no branch, or one that the run left out
            branch = grid.branch(element).branch
            branches[branch.id] = {k: v if v == v else None for k, v in branch._asdict().items()}
    names = {each.name for each in elements if isinstance(each.name, str) and grid.knows(each.name)}
    return {"branches": [branches[name] for name in sorted(branches)], "names": sorted(names)}


def read_cnecs(inputs: StudyInputs, extracts: Mapping[str, Any]) -> None:
    """Every other document is read only for the procedures, which a withheld grid stops."""
    library, whole = inputs.tables.library, inputs.tables.library.inventory
    grids = {label: _inventory(label, extract) for label, extract in extracts.items()}

    def inventory(scenario: Scenario) -> Inventory:
        return grids.get(scenario.grid) or whole(scenario)

    library.inventory = inventory
    try:
        inputs.cnecs  # noqa: B018 (it is read on first use)
    finally:
        library.inventory = whole


def _inventory(label: str, extract: Mapping[str, Any]) -> Inventory:
    names = np.array(extract["names"], str)
    columns = {"elements": names, "bus_name": names, "bus_node": np.arange(len(names))}
    columns |= {"node_name": names, "converter_node": np.empty(0, int)}
    columns |= {f"unit_{name}": np.empty(0) for name in Unit._fields}
    try:
        for name, kind in get_type_hints(Branch).items():
            columns[f"branch_{name}"] = np.array([row[name] for row in extract["branches"]], kind)
    except (KeyError, ValueError, OverflowError) as error:
        cause = f"what it keeps of {label} is damaged."
        raise InputError(MANIFEST, cause, "Get an intact copy.") from error
    return Inventory(label, columns)
