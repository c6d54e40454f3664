"""AC load flows by pypowsybl's OpenLoadFlow: one state at a time, or outages in a batch."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flowledger.grid.acstate import Solution, Tables
from flowledger.grid.balance import Balance, left_on_slack
from flowledger.grid.ballast import ballast
from flowledger.grid.model import Change, EdgeKind
from flowledger.grid.powsybl import pypowsybl
from flowledger.grid.request import Floats, Ints
from flowledger.grid.states import State
from flowledger.grid.variants import Variants

REACTIVE_LIMITS = {"ac": True, "ac_no_q_limits": False}
SLACK_TOLERANCE = 0.005  # MW
BALANCING_ROUNDS = 30
PROVIDER_PARAMETERS = {
    "slackBusPMaxMismatch": str(SLACK_TOLERANCE),
    "newtonRaphsonConvEpsPerEq": "1e-7",
    "maxNewtonRaphsonIterations": "30",
    "maxOuterLoopIterations": "100",
}

Lacking = dict[int, float]  # MW by area


class SlackBus(NamedTuple):
    id: str  # in the bus view; empty if nothing is connected to it
    component: int


Slacks = dict[int, SlackBus]


class Start(NamedTuple):
    voltages: str
    slack: str


# A state diverges only if it does so from each. A weak slack can fail under the mismatch that it
# holds before the sharing, though the solution does not depend on it: hence the last one.
STARTS = (
    Start("UNIFORM_VALUES", "NAME"),
    Start("DC_VALUES", "NAME"),
    Start("UNIFORM_VALUES", "MOST_MESHED"),
)
# With more nodes the DC angles come first: a flat start often fails, and takes long to do so.
LARGE_GRID = 2000


@dataclass(frozen=True)
class Attempt:
    """A solution and notes on it, or why there is none."""

    solution: Solution | None
    failure: str = ""
    start: Start = STARTS[0]
    notes: list[str] = field(default_factory=list)


class AcSolver:
    def __init__(self, base: State, variants: Variants, balance: Balance, watched: Ints) -> None:
        self.base = base
        self.grid = base.topology.grid
        self._variants = variants
        self._balance = balance
        self._watched = watched
        self._tables = Tables(self.grid)
        self.is_large = len(self.grid.nodes.id) > LARGE_GRID
        self._base_voltages: dict[str, Any] = {}  # of a large grid, by method

    @cached_property
    def _owner(self) -> Ints:
        """As a number, which is quicker to look for than a name."""
        return np.unique(self.grid.edges.owner, return_inverse=True)[1]

    def solve(
        self, state: State, method: str, read: Callable[[Any], None] | None = None
    ) -> Attempt:
        """`read` is shown the solved network."""
        failures = []
        keeps = state is self.base and self._balance.mismatch != "generators_unlimited"
        variant = self._variants.kept if keeps else self._variants.changed
        for start in (STARTS[1], STARTS[0], STARTS[2]) if self.is_large else STARTS:
            with variant(_with_links_stopped(state)) as network:
                attempt = self._solve(network, state, method, start)
                if attempt.solution and read:
                    read(network)
                if attempt.solution and self.is_large and state is self.base:
                    voltages = network.get_buses(attributes=["v_mag", "v_angle"])
                    self._base_voltages[method] = voltages.dropna()
            if attempt.solution:
                return attempt
            failures.append(attempt)
        return failures[0]

    def _solve(self, network: Any, state: State, method: str, start: Start) -> Attempt:
        slacks = self._slack_buses(network, state)
        parameters = self._parameters(slacks, method, start, "LEAVE_ON_SLACK_BUS")
        p = self.grid.injections.p.copy()
        for _ in range(BALANCING_ROUNDS):
            left = _run(network, parameters, slacks, start)
            if isinstance(left, str):
                return Attempt(None, left)
            if not self._share_without_limits(network, state, p, left):
                break
        else:
            return Attempt(None, "the mismatch does not settle")
        if start.slack != "NAME" and max(map(abs, left.values())) > SLACK_TOLERANCE:
            return Attempt(None, "the mismatch would stay on another node than the slack")
        mismatch = self._balance.mismatch
        notes = [
            note
            for area, rest in left.items()
            if mismatch != "slack"
            for note in left_on_slack(state, area, mismatch, rest)
        ]
        return Attempt(self._tables.of_network(network), "", start, notes)

    def _share_without_limits(self, network: Any, state: State, p: Floats, left: Lacking) -> bool:
        """OpenLoadFlow has no sharing free of all its rules, so here we move the set points."""
        if self._balance.mismatch != "generators_unlimited":
            return False
        before, area = p.copy(), state.injection_area()
        for index, missing in left.items():
            if abs(missing) > SLACK_TOLERANCE:
                self._balance.share(p, (area == index) & (self._balance.weight > 0), missing)
        moved = p != before
        if moved.any():
            network.update_generators(id=self.grid.injections.id[moved].tolist(), target_p=p[moved])
        return bool(moved.any())

    def areas(self, state: State) -> list[int]:
        """An area with no watched branch cannot change a result, so it may diverge."""
        found = np.unique(state.layout.area[self.grid.edges.node_1[self._watched]])
        return found[found >= 0].tolist() or list(range(len(state.layout.slacks)))

    def _slack_buses(self, network: Any, state: State) -> Slacks:
        """By area. Listing all buses of a large grid would take a tenth of a second."""
        nodes, rows = self.grid.nodes, {}
        for area in self.areas(state):
            node = state.layout.slacks[area]
            buses = network.get_bus_breaker_topology(str(nodes.level[node])).buses
            bus, component = buses["bus_id"][nodes.id[node]], -1
            if bus:
                component = network.get_buses(attributes=["synchronous_component"], id=bus).iat[
                    0, 0
                ]
            rows[area] = SlackBus(bus, int(component))
        return rows

    def _parameters(self, slacks: Slacks, method: str, start: Start, unshared: str) -> Any:
        loadflow, mismatch = pypowsybl().loadflow, self._balance.mismatch
        only_main = [bus.component for bus in slacks.values()] == [0]
        takers = "LOAD" if mismatch == "loads" else "GENERATION_P_MAX"
        return loadflow.Parameters(
            voltage_init_mode=loadflow.VoltageInitMode.__members__[start.voltages],
            use_reactive_limits=REACTIVE_LIMITS[method],
            transformer_voltage_control_on=False,
            phase_shifter_regulation_on=False,
            shunt_compensator_voltage_control_on=False,
            twt_split_shunt_admittance=False,
            read_slack_bus=False,
            write_slack_bus=False,
            distributed_slack=mismatch in ("generators", "loads"),
            balance_type=loadflow.BalanceType.__members__[f"PROPORTIONAL_TO_{takers}"],
            component_mode=loadflow.ComponentMode.__members__[
                "MAIN_SYNCHRONOUS" if only_main else "ALL_CONNECTED"
            ],
            hvdc_ac_emulation=True,
            provider_parameters={
                **PROVIDER_PARAMETERS,
                "slackBusSelectionMode": start.slack,
                "slackBusesIds": ",".join(bus.id for bus in slacks.values()),
                "slackDistributionFailureBehavior": unshared,
                "writeReferenceTerminals": "false",
            },
        )

    def batchable(self, state: State, watched: Ints) -> list[str] | None:
        """The elements to give a security analysis, or None if it would compute another state."""
        # It shares lost power from the base case's dispatch on, under other limits.
        return None if self.loses_power(state) else self.elements(state, watched)

    def loses_power(self, state: State) -> bool:
        if (
            state.layout is self.base.layout
            and max(state.lost, default=0) < 2 * self.grid.edge_count
        ):
            return False
        dropped = (self.base.injection_area() >= 0) & (state.injection_area() < 0)
        return bool(self.grid.injections.p[dropped].any())

    def elements(self, state: State, watched: Ints) -> list[str] | None:
        """What the state loses, if a security analysis can be told that and give its flows."""
        grid, base, count = self.grid, self.base, self.grid.edge_count
        if (
            state.curative
            # It would leave in the grid the reactive power of a unit that holds no voltage.
            or max(state.lost, default=0) >= 2 * count
            or self._balance.mismatch == "generators_unlimited"
            or (state.layout.slacks, state.layout.running)
            != (base.layout.slacks, base.layout.running)
            or (grid.edges.kind[watched] == EdgeKind.SWITCH).any()
        ):
            return None
        if state.plain:
            return sorted(grid.edges.id[list(state.plain)].tolist())
        edges = [terminal % count for terminal in state.lost]
        whole = np.flatnonzero(np.isin(self._owner, self._owner[edges]))
        two_sided = whole[grid.edges.kind[whole] <= EdgeKind.TRANSFORMER]
        if (
            state.topology.closed[np.r_[whole, count + two_sided]].any()
            or (grid.edges.kind[whole] == EdgeKind.SWITCH).any()
        ):
            return None
        return _distinct(grid.edges.owner[edges])

    def batch(
        self,
        lost: Mapping[str, list[str]],
        watched: Mapping[str, Ints],
        method: str,
        base: Attempt,
        from_file: bool = False,
    ) -> dict[str, Solution]:
        """The watched edges of those contingencies that a security analysis solves.

        `from_file` has the generators share from the file's dispatch on.
        """
        assert base.solution
        security, start, loads = pypowsybl().security, base.start, []
        with (
            self._variants.kept(_with_links_stopped(self.base)) as network,
            ExitStack() as added,
        ):
            slacks = self._slack_buses(network, self.base)
            if from_file:
                network.update_buses(self._base_voltages[method])
                start = start._replace(voltages="PREVIOUS_VALUES")
                loads = added.enter_context(
                    ballast(network, self.base, self._balance, base.solution)
                )
            analysis = security.create_analysis()
            for name, elements in lost.items():
                analysis.add_multiple_elements_contingency(elements + loads, name)
                self._monitor(analysis, name, watched[name])
            # A mismatch that cannot be shared must fail here: only a single run tells its size.
            parameters = security.Parameters(
                load_flow_parameters=self._parameters(slacks, method, start, "FAIL"),
                provider_parameters={"contingencyPropagation": "false"},
            )
            try:
                result = analysis.run_ac(network, parameters)
            except pypowsybl().PyPowsyblError:
                return {}
        tables = (
            result.branch_results,
            result.three_windings_transformer_results,
            result.bus_results,
        )
        parts = [_by_contingency(table, list(lost)) for table in tables]
        return {
            name: self._tables.of_tables(*(part[name] for part in parts))
            for name, outcome in result.post_contingency_results.items()
            if outcome.status.name == "CONVERGED"
        }

    def _monitor(self, analysis: Any, contingency: str, watched: Ints) -> None:
        edges = self.grid.edges
        chosen = np.union1d(watched, edges.twin[watched])
        is_leg = edges.kind[chosen] == EdgeKind.LEG
        levels = self.grid.nodes.level[np.r_[edges.node_1[chosen], edges.node_2[chosen]]]
        analysis.add_postcontingency_monitored_elements(
            [contingency],
            branch_ids=_distinct(edges.owner[chosen[~is_leg]]),
            voltage_level_ids=_distinct(levels[levels != ""]),
            three_windings_transformer_ids=_distinct(edges.owner[chosen[is_leg]]),
        )


def _run(network: Any, parameters: Any, slacks: Slacks, start: Start) -> Lacking | str:
    """What is left on the slacks, or why the load flow failed."""
    try:
        results = pypowsybl().loadflow.run_ac(network, parameters)
    except pypowsybl().PyPowsyblError as error:
        return str(error)
    by_component = {result.synchronous_component_num: result for result in results}
    left = {}
    for area, (bus, component) in slacks.items():
        result = by_component.get(component)
        if result is None or result.status.name != "CONVERGED":
            return str(result.status_text) if result else "an area was not computed"
        if start.slack == "NAME" and result.slack_bus_results[0].id != bus:
            return f"it did not take `{bus}` as the slack"
        left[area] = result.slack_bus_results[0].active_power_mismatch
    return left


def _with_links_stopped(state: State) -> Change:
    """OpenLoadFlow would go on feeding a converter whose island holds only lines."""
    grid, connected = state.topology.grid, state.topology.connected
    stopped = [
        link
        for link in grid.links
        if link not in state.layout.running and connected[list(link.converters)].all()
    ]
    dead = [c for link in stopped for c in link.converters if state.injection_area()[c] < 0]
    return state.change.then(Change({grid.terminal_of(converter): False for converter in dead}))


def _distinct(names: Any) -> list[str]:
    return sorted(set(names.tolist()))


def _by_contingency(table: Any, names: Sequence[str]) -> dict[str, Any]:
    rows = table.groupby(level="contingency_id").indices
    by_element = table.set_axis(table.index.get_level_values(-1))
    return {name: by_element.iloc[rows.get(name, [])] for name in names}
