"""The fast path's door: solves the states that it can, and keeps why it leaves the others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from flowledger.grid.ac import AcSolver
from flowledger.grid.acstate import Solution
from flowledger.grid.balance import Balance
from flowledger.grid.fastac import NotModelled, batch
from flowledger.grid.fastac.circuit import Circuit
from flowledger.grid.fastac.equipment import Equipment, read_equipment
from flowledger.grid.fastac.lane import Lane
from flowledger.grid.fastac.model import Model
from flowledger.grid.fastac.outage import Outage
from flowledger.grid.prepared import Prepared
from flowledger.grid.states import State


class FastAc:
    def __init__(self, case: Prepared, reference: AcSolver, balance: Balance) -> None:
        self._case, self._reference, self._balance = case, reference, balance
        self._equipment: Equipment | NotModelled | None = None
        self.left: dict[str, str] = {}  # by the name of the state
        self.notes: list[str] = []
        self.takes_ballast: dict[bool, bool] = {}  # with reactive limits and without

    def read(self, network: Any) -> None:
        """From pypowsybl's network, while it is in the base case's position."""
        try:
            self._equipment = self._equipment or read_equipment(network, self._case.base)
        except NotModelled as reason:
            self._equipment = reason

    def solve(
        self, base: Solution, limited: bool, states: Sequence[State]
    ) -> Iterator[tuple[State, Solution]]:
        try:
            with np.errstate(all="ignore"):  # what is not finite fails a check
                model = self._model(base, limited)
        except NotModelled as reason:
            self.left |= {state.name: str(reason) for state in states}
            if self._reference.is_large:
                self.notes.append(f"The fast AC path is not used, which takes longer: {reason}.")
            return
        self.takes_ballast[limited] = self._takes_ballast(model)
        results = batch.solve(model, self._lanes(model, states))
        while ended := np.errstate(all="ignore")(next)(results, None):
            state, result = ended[0].outage.state, ended[1]
            if isinstance(result, Solution):
                yield state, result
            else:
                self.left[state.name] = str(result)

    def _model(self, solution: Solution, limited: bool) -> Model:
        base, equipment = self._case.base, self._equipment
        assert equipment is not None
        if isinstance(equipment, NotModelled):
            raise equipment
        areas = self._reference.areas(base)
        circuit = Circuit(base, areas, self._case.impedances(base), equipment)
        return Model(base, circuit, equipment, self._balance, solution, limited)

    def _takes_ballast(self, model: Model) -> bool:
        """Whether pypowsybl ends in the same state with ballast as it does from scratch."""
        controls = model.controls
        return (
            self._balance.mismatch == "generators"
            and len(model.shared) == 1
            and not (model.blocked or model.sensors)
            and np.array_equal(controls.held, controls.bus)
        )

    def _lanes(self, model: Model, states: Sequence[State]) -> Iterator[Lane]:
        for state in states:
            watched = self._case.edges[state.name]
            try:
                outage = Outage(model, state, self._case.impedances(state), watched)
                from_base = bool(self._reference.batchable(state, watched))
                yield Lane(model, outage, from_base)
            except NotModelled as reason:
                self.left[state.name] = str(reason)
