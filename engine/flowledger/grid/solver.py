"""The grid layer's door: PTDFs and flows of one case, and a survey of a grid's nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from flowledger.errors import InputError, listing
from flowledger.grid.balance import zone_of_nodes
from flowledger.grid.cascade import run_cascade
from flowledger.grid.keys import base_keys, dead_half
from flowledger.grid.model import EdgeKind, InjectionKind, NodeKind
from flowledger.grid.prepared import Loaded, Prepared
from flowledger.grid.request import (
    Areas,
    Cascade,
    Case,
    Ends,
    Flags,
    Flows,
    Ints,
    Named,
    Sensitivities,
    ShiftKey,
    Survey,
    Switching,
)
from flowledger.grid.topology import Topology
from flowledger.grid.zonemap import is_node

NO_AREAS = Areas()
SAME_LEVEL = 0.1  # a line from a nominal 380 kV to a nominal 400 kV is no transformer


class Solver:
    """Reads the case's file once, when it is first needed, through `load` if that is given."""

    def __init__(self, case: Case, load: Callable[[], Loaded] | None = None) -> None:
        self.case = case
        self._load = load or partial(Loaded, case.path, case.label)

    @cached_property
    def _loaded(self) -> Loaded:
        return self._load()

    @cached_property
    def _prepared(self) -> Prepared:
        return Prepared(self.case, self._loaded)

    @property
    def prepared(self) -> Prepared:
        return self._prepared

    def load(self) -> None:
        """Reads the file now."""
        _ = self._loaded

    def unknown_names(self, keys: Sequence[ShiftKey]) -> Iterator[InputError]:
        """Every name of the case and the keys that does not fit the grid, each at its first row."""
        case, names = self.case, self._loaded.names
        after = case.contingencies.values()
        changes = [*case.switching, *(change for each in after for change in each.curative)]
        lookups: dict[Callable[[Named], object], list[Named]] = {
            names.branch: [watch.branch for watch in case.watches],
            names.element: [
                *(n for each in after for n in each.lost),
                *(c.element for c in changes),
            ],
            names.site: [*case.slacks, *(key.node for key in keys)],
        }
        for look_up, wanted in lookups.items():
            for named in dict.fromkeys(wanted):
                try:
                    look_up(named)
                except InputError as error:
                    yield error

    def check(self, hubs: Sequence[str], keys: Sequence[ShiftKey]) -> None:
        """Refuses what can be refused without solving anything."""
        base_keys(self._prepared.base, self._prepared.names, hubs, keys)

    def sensitivities(self, hubs: Sequence[str], keys: Sequence[ShiftKey]) -> Sensitivities:
        case = self._prepared
        nodes, edges = case.grid.nodes, case.grid.edges
        states = [case.base, *case.states]
        hub_keys, key_notes = base_keys(case.base, case.names, hubs, keys)
        ptdfs, ptdf_notes = case.dc.ptdfs(states, hub_keys)
        edge, far = case.watched_edge, case.far_terminal
        node_1, node_2 = edges.node_1[edge], case.grid.terminal_node[far]
        nominal_1 = nodes.nominal[node_1]
        at_x_node = nodes.kind[node_2] == NodeKind.BOUNDARY
        nominal_2 = np.where(at_x_node, nominal_1, nodes.nominal[node_2])
        area = case.areas()
        own, in_base = area[case.own_row], area[case.base_row]
        area_names = np.array([*(slack.name for slack in self.case.slacks), ""])
        return Sensitivities(
            ptdf=case.stacked(ptdfs)[case.own_row],
            in_service=own >= 0,
            splits_area=np.array([state.splits for state in states])[case.row_state[case.own_row]],
            area=area_names[np.where(in_base >= 0, in_base, own)],
            hub_area=area_names[[key.area for key in hub_keys]],
            node_1=nodes.name[node_1],
            node_2=nodes.name[node_2],
            nominal_1=nominal_1,
            nominal_2=nominal_2,
            transformer=np.isin(edges.kind[edge], [EdgeKind.TRANSFORMER, EdgeKind.LEG])
            | (np.abs(np.log(nominal_1 / nominal_2)) > SAME_LEVEL),
            reversed_in_file=_reversed_in_file(case, edge, node_2),
            notes=(*case.notes, *key_notes, *sorted(ptdf_notes)),
        )

    def strays(self, keys: Sequence[ShiftKey], homes: Mapping[str, str], areas: Areas) -> list[str]:
        """Notes on keys whose nodes lie in another of the zones that `homes` gives the hubs."""
        case = self._prepared
        known = tuple(pair for pair in areas.zone_of if is_node(case, pair[0]))
        zone_of = zone_of_nodes(case.grid, case.base.topology.bus, case.names, Areas(known))
        hub_keys, zones = base_keys(case.base, case.names, list(homes), keys)[0], [*homes.values()]
        notes = []
        for key in hub_keys:
            found, home = zone_of[key.node], homes[key.hub]
            nodes = key.node[np.isin(found, zones) & (found != home) & (key.factor != 0)]
            if where := sorted({f"{case.grid.nodes.name[n]} in {zone_of[n]}" for n in nodes}):
                notes.append(f"The key of {key.hub} has nodes outside {home}: {listing(where)}.")
        return notes

    def flows(
        self,
        cascade: Cascade,
        areas: Areas = NO_AREAS,
        progress: Callable[[int, int], None] | None = None,
    ) -> Flows:
        """`progress` is told how many states are done, of how many."""
        case = self._prepared
        outcomes, notes = run_cascade(case, cascade, areas, progress or (lambda done, total: None))
        rows = case.stacked({name: outcome.rows for name, outcome in outcomes.items()})
        methods = np.array([outcomes[name].method for name in case.edges])
        solvers = np.array([outcomes[name].solver for name in case.edges])
        state, base = (
            Ends(methods.take(state), solvers.take(state), *rows.T.take(at, axis=1))
            for at in (case.own_row, case.base_row)
            for state in [case.row_state[at]]
        )
        return Flows(state, base, tuple(notes))


def _reversed_in_file(case: Prepared, edge: Ints, node_2: Ints) -> Flags:
    """A UCTE id starts with the node that the file names first. A whole tie line is not in it."""
    grid = case.grid
    if not grid.is_ucte:
        return np.zeros(len(edge), dtype=bool)
    # pypowsybl puts a node of its own between a transformer and an X-node.
    second = np.array([n.removeprefix("YNODE_") for n in grid.nodes.id[node_2].tolist()], dtype=str)
    is_reversed: Flags = np.strings.startswith(grid.edges.id[edge], second)
    is_reversed &= grid.edges.node_2[edge] == node_2
    return is_reversed


def _switched(loaded: Loaded, switching: Sequence[Switching]) -> Topology:
    grid = loaded.grid
    if not switching:
        return Topology(grid, grid.closed)
    return Topology(grid, loaded.board.change(switching, grid.closed).applied_to(grid.closed))


def converters_out(loaded: Loaded, switching: Sequence[Switching], ends: Sequence[Named]) -> Flags:
    """Whether each end of a link is an X-node with no line in service, or a converter off."""
    topology, out = _switched(loaded, switching), []
    for end in ends:
        node, units = loaded.names.site(end).node, list(loaded.names.element(end).injections)
        is_converter = loaded.grid.injections.kind[units] == InjectionKind.CONVERTER
        is_off = (is_converter & ~topology.connected[units]).any()
        out.append(is_off or dead_half(topology, node) is not None)
    return np.array(out, bool)


def survey(path: Path, label: str, switching: tuple[Switching, ...]) -> Survey:
    return survey_of(Loaded(path, label), switching)


def survey_of(loaded: Loaded, switching: tuple[Switching, ...]) -> Survey:
    """The buses of a grid after `switching`, by name."""
    nodes, topology = loaded.grid.nodes, _switched(loaded, switching)
    # A joint's id changes with the switches, so it serves only where an island has no busbar.
    is_bus = nodes.kind == NodeKind.BUS
    listed = np.flatnonzero(
        topology.real & (is_bus | ~np.isin(topology.island, topology.island[is_bus]))
    )
    listed = listed[np.argsort(nodes.name[listed], kind="stable")]
    island = topology.island[listed]
    islands, first, index = np.unique(island, return_index=True, return_inverse=True)
    rank = np.argsort(np.lexsort((first, -topology.size[islands])))
    return Survey(
        node=nodes.name[listed],
        degree=topology.degree[listed],
        area=rank[index],
        countries=nodes.country[listed],
        fragment=topology.fragment[island],
    )
