"""What a procedure may look at: one scenario's inputs and its grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry
from flowledger.runs.network.grids import Grids, ScenarioGrid
from flowledger.study.findings import Finding, note
from flowledger.study.inputs import ScenarioInputs

Options = Mapping[str, Any]
Outputs = Mapping[str, Array]


class Context:
    """`progress` is told how many load flows are done, of how many."""

    entry: Entry  # the call that is being answered

    def __init__(
        self, grids: Grids, inputs: ScenarioInputs, progress: Callable[[int, int], None]
    ) -> None:
        self.grids = grids
        self.inputs = inputs
        self.progress = progress
        self._by_actions: dict[tuple[str, ...], ScenarioGrid] = {}
        self._findings: list[Finding] = []

    @property
    def findings(self) -> list[Finding]:
        return [*self._findings, *(f for grid in self._by_actions.values() for f in grid.findings)]

    @property
    def reused(self) -> list[bool]:
        """For each question put to a grid, whether its answer came from the cache."""
        return [each for grid in self._by_actions.values() for each in grid.reused]

    def grid(self, kinds: Iterable[str] = ()) -> ScenarioGrid:
        """The scenario's grid, with the declared remedial actions of these kinds."""
        if (key := tuple(map(str, kinds))) not in self._by_actions:
            self._by_actions[key] = ScenarioGrid(self.grids, self.inputs, key)
        return self._by_actions[key]

    def note(self, severity: str, check: str, message: str) -> None:
        self._findings.append(note(severity, check, message, self.inputs.scenario.id))
