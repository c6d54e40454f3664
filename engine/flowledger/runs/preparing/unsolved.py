"""What stands in for the procedures while a study is checked, since no grid is solved then."""

from __future__ import annotations

import numpy as np

from flowledger.rules.compile import signature
from flowledger.rules.model import Entry
from flowledger.runs.procedures import ScenarioProcedures
from flowledger.runs.procedures.context import Options, Outputs
from flowledger.study.inputs import ScenarioInputs


class NotSolvedError(Exception):
    """A value depends on a procedure."""


class NoSolving(ScenarioProcedures):
    def call(self, entry: Entry, options: Options) -> Outputs:
        if entry.fields["call"] != "infer_areas":  # it only looks at the borders and the PTDFs
            raise NotSolvedError
        return super().call(entry, options)


class Placeholders:
    """Outputs of the right shape and no meaning, to reach the inputs that are read after them."""

    def __init__(self, inputs: ScenarioInputs) -> None:
        self._inputs = inputs
        self.action_kinds: set[tuple[str, ...]] = set()
        self.called: dict[str, Options] = {}

    def call(self, entry: Entry, options: Options) -> Outputs:
        self.called[entry.fields["call"]] = options
        if signature(entry).get("needs_grid"):
            self.action_kinds.add(tuple(map(str, options.get("actions", ()))))
        outputs = {}
        for quantity in self._inputs.shared.rules.quantities.values():
            if quantity.entry is entry:
                kind = quantity.type
                value = (*kind.choices, "?")[0] if kind.kind == "text" else 1.0
                shape = [len(self._inputs.labels.get(dim, "?")) for dim in kind.dims]
                outputs[quantity.output] = np.full(shape, value)
        return outputs
