"""Puts pypowsybl's network into a given position, on a variant beside that of the file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from flowledger.grid.model import Change, EdgeKind, Grid, Impedances, InjectionKind, TapChanger
from flowledger.grid.reader import read_impedances

SCRATCH, KEPT = "flowledger", "flowledger, kept"
TAP_COLUMNS = {"tap": "ratio_tap_position", "pst": "phase_tap_position"}


class Variants:
    def __init__(self, network: Any, grid: Grid) -> None:
        self._network = network
        self._grid = grid
        self._kept: Change | None = None
        self._at_taps: dict[frozenset[tuple[TapChanger, int]], Impedances] = {
            frozenset(): grid.impedances
        }

    def impedances(self, change: Change) -> Impedances:
        taps = frozenset(change.taps.items())
        if taps not in self._at_taps:
            with self.changed(Change(taps=change.taps)) as network:
                self._at_taps[taps] = read_impedances(network)
        return self._at_taps[taps]

    @contextmanager
    def changed(self, change: Change) -> Iterator[Any]:
        self._network.clone_variant(self._network.get_working_variant_id(), SCRATCH)
        try:
            with self._working(SCRATCH):
                self._apply(change)
                yield self._network
        finally:
            self._network.remove_variant(SCRATCH)

    @contextmanager
    def kept(self, change: Change) -> Iterator[Any]:
        """For load flows, which write only results. They find its buses already worked out."""
        variant = original = self._network.get_working_variant_id()
        if change.terminals or change.taps:
            variant = KEPT
            if change != self._kept:
                self._kept = None
                self._network.clone_variant(original, KEPT, may_overwrite=True)
                with self._working(KEPT):
                    self._apply(change)
                self._kept = change
        with self._working(variant):
            yield self._network

    @contextmanager
    def _working(self, variant: str) -> Iterator[None]:
        original = self._network.get_working_variant_id()
        self._network.set_working_variant(variant)
        try:
            yield
        finally:
            self._network.set_working_variant(original)

    def _apply(self, change: Change) -> None:
        for terminal, closed in change.terminals.items():
            if closed != self._grid.closed[terminal]:
                self._set_terminal(terminal, closed)
        for changer, tap in change.taps.items():
            self._set_tap(changer, tap)

    def _set_terminal(self, terminal: int, closed: bool) -> None:
        grid, network = self._grid, self._network
        side, edge = divmod(terminal, grid.edge_count)
        if side >= 2:
            injection = terminal - 2 * grid.edge_count
            # Other injections have no terminal; they go with their node.
            if grid.injections.kind[injection] < InjectionKind.BOUNDARY:
                network.update_injections(id=str(grid.injections.id[injection]), connected=closed)
            return
        kind, name = grid.edges.kind[edge], str(grid.edges.id[edge])
        if kind == EdgeKind.SWITCH:
            network.update_switches(id=name, open=not closed)
        elif kind == EdgeKind.HALF:
            network.update_boundary_lines(id=name, connected=closed)
        elif kind == EdgeKind.LEG:
            self._set_leg(edge, "connected", closed)
        else:
            network.update_branches(id=name, **{f"connected{side + 1}": closed})

    def _set_tap(self, changer: TapChanger, tap: int) -> None:
        name = str(self._grid.edges.id[changer.edge])
        if self._grid.edges.kind[changer.edge] == EdgeKind.LEG:
            self._set_leg(changer.edge, TAP_COLUMNS[changer.kind], np.int32(tap))
        elif changer.kind == "pst":
            self._network.update_phase_tap_changers(id=name, tap=tap)
        else:
            self._network.update_ratio_tap_changers(id=name, tap=tap)

    def _set_leg(self, edge: int, column: str, value: object) -> None:
        edges = self._grid.edges
        self._network.update_3_windings_transformers(
            id=str(edges.owner[edge]), **{f"{column}{edges.side[edge]}": value}
        )
