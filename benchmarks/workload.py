"""The work that is measured: a PEGASE grid with seeded, synthetic zones, CNECs and scenarios.

    python -m benchmarks.workload FOLDER [--grid PATH] [--quick]

writes it as a yearly study.
"""

from __future__ import annotations

import argparse
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy.sparse.csgraph import connected_components

from benchmarks import pegase
from benchmarks.pegase import BASE_KV, BR_STATUS, PD, PG, PMAX, PMIN, QD, ZONE, Matrices
from flowledger.grid.request import Case, Contingency, Named, ShiftKey, Watch

SEED = 0
HIGH_VOLTAGE = 200  # kV
PLANNED_OUTAGES = 12  # in each scenario
SEASONS = ["winter1"] * 2 + ["spring"] * 3 + ["summer"] * 3 + ["autumn"] * 3 + ["winter2"]


@dataclass(frozen=True)
class Size:
    case: str
    zones: int
    watched: int
    contingencies: int
    splitting: int  # those of the contingencies that cut buses off
    pairs: int
    scenarios: int


FULL = Size("case9241pegase", 14, 800, 500, 2, 10_000, 24)
QUICK = Size("case2869pegase", 5, 40, 12, 1, 120, 2)


class Workload:
    """The lines that trade loads most are watched, each under the outages that load it most.

    The outages are of meshed lines above 200 kV, but for `size.splitting` radial ones.
    `watched`, `lost` and `pairs` hold rows of the case's branch matrix.
    """

    def __init__(self, size: Size = FULL, grid: Path | None = None) -> None:
        self.size = size
        self.grid = grid = pegase.read(pegase.find(size.case, grid))
        self.zone = _merged_zones(grid, size.zones)
        self.zones = [f"Z{number + 1:02}" for number in range(self.zone.max() + 1)]
        self.slack = grid.bus_ids[grid.slack]
        # Whole numbers survive pypowsybl's 32-bit factors.
        self.rating = np.ceil(grid.gen[:, PMAX].clip(min=0))
        self.spread = np.ptp(grid.response(self.key_matrix(self.rating)), axis=1)
        random = np.random.default_rng(SEED)
        lines = np.flatnonzero(grid.is_line & (grid.bus[grid.ends[:, 0], BASE_KV] > HIGH_VOLTAGE))
        lines = lines[np.argsort(-self.spread[lines].round(9), kind="stable")]
        meshed = _where_detour(grid, lines, 0.1, 1, size.watched)
        radial = _where_detour(grid, random.permutation(lines), -1, 1e-9, size.splitting)
        self.watched = np.sort(meshed)
        self.lost = np.sort(
            np.r_[random.permutation(meshed)[: size.contingencies - size.splitting], radial]
        )
        self.pairs = self._pairs()

    def key_matrix(self, weights):
        """Each zone's shift key by bus, given a weight for each generator."""
        at_bus = np.bincount(self.grid.gen_bus, weights, len(self.zone))
        keys = np.eye(len(self.zones))[self.zone] * at_bus[:, None]
        return keys / keys.sum(axis=0)

    def outage_factors(self, grid: Matrices):
        """The share of each lost branch's flow that each watched one takes over."""
        transfer = grid.transfer(self.lost)
        detour = 1 - transfer[self.lost, np.arange(len(self.lost))]
        return transfer[self.watched] / np.where(detour > 1e-9, detour, np.inf)

    def _pairs(self):
        impact = np.abs(self.outage_factors(self.grid)).round(9)
        impact[self.watched[:, None] == self.lost] = -1
        by_branch, by_outage = (
            np.argsort(np.argsort(-impact, axis, kind="stable"), axis) / impact.shape[axis]
            for axis in (1, 0)
        )
        first = np.argsort(np.minimum(by_branch, by_outage), None, kind="stable")
        branch, outage = np.unravel_index(np.sort(first[: self.size.pairs]), impact.shape)
        return np.column_stack([self.watched[branch], self.lost[outage]])

    @cached_property
    def named_pairs(self) -> list[tuple[str, str]]:
        """The ids of the watched branch and of the lost one, which also names the contingency."""
        ids = self.grid.branch_ids
        return [(ids[branch], ids[outage]) for branch, outage in self.pairs.tolist()]

    @cached_property
    def keys(self) -> dict[str, dict[str, float]]:
        """Each zone's generators, with their maximum power."""
        keys = {zone: {} for zone in self.zones}
        for bus, rating in zip(self.grid.gen_bus.tolist(), self.rating.tolist(), strict=True):
            if rating:
                keys[self.zones[self.zone[bus]]]["GEN" + self.grid.bus_ids[bus][3:]] = rating
        return keys

    def shift_keys(self) -> list[ShiftKey]:
        keys = self.keys
        return [ShiftKey(hub, Named(unit), mw) for hub in keys for unit, mw in keys[hub].items()]

    def case(self, file: Path) -> Case:
        """What the grid layer is asked, with one watch for each pair."""
        lost = {outage: Contingency((Named(outage),)) for _, outage in self.named_pairs}
        watches = tuple(Watch(Named(branch), outage) for branch, outage in self.named_pairs)
        return Case(file, file.name, (), lost, watches, (Named(self.slack),))

    @cached_property
    def borders(self):
        ends = np.sort(self.zone[self.grid.ends])
        return np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)

    @cached_property
    def _spare(self):
        """Lines that can be out together: each has a good detour, and none is near another."""
        grid, random = self.grid, np.random.default_rng(SEED)
        near = np.isin(grid.ends, grid.ends[np.r_[self.watched, self.lost]]).any(axis=1)
        lines = np.flatnonzero(grid.is_line & ~near & (self.spread > np.median(self.spread)))
        lines = _where_detour(grid, random.permutation(lines), 0.4, 1, 20 * PLANNED_OUTAGES)
        first = np.unique(grid.ends[lines], return_index=True)[1]
        return lines[np.bincount(first // 2, minlength=len(lines)) == 2]

    def scenario(self, number: int) -> Matrices:
        """A grid with loads, a dispatch and planned outages of its own."""
        random, grid = np.random.default_rng([SEED, number]), self.grid
        bus, gen, branch = grid.bus.copy(), grid.gen.copy(), grid.branch.copy()
        level = random.uniform(0.94, 1.0, len(self.zones))
        bus[:, [PD, QD]] *= (level[self.zone] * random.uniform(0.97, 1.03, len(bus)))[:, None]
        wanted = gen[:, PG] * random.uniform(0.95, 1.05, len(gen))
        home = self.zone[grid.gen_bus]
        surplus = np.bincount(home, wanted - gen[:, PG])
        surplus -= np.bincount(self.zone, bus[:, PD] - grid.bus[:, PD])
        wanted -= np.abs(wanted) * (surplus / np.bincount(home, np.abs(wanted)))[home]
        gen[:, PG] = wanted.clip(gen[:, PMIN], gen[:, PMAX])
        branch[random.permutation(self._spare)[:PLANNED_OUTAGES], BR_STATUS] = 0
        return replace(grid, bus=bus.round(6), gen=gen.round(6), branch=branch)

    def after_outage(self, grid: Matrices, injections):
        """The DC flow on each pair for each column of injections, ignoring what is cut off."""
        branch, outage = self.pairs.T
        factors = self.outage_factors(grid)
        share = factors[self.watched.searchsorted(branch), self.lost.searchsorted(outage)]
        flows = grid.response(injections)
        return flows[branch] + share[:, None] * flows[outage]

    @cached_property
    def fmax(self):
        """Of each pair: a usual rating for its voltage, or more if the line carries more."""
        grid, branch = self.grid, self.pairs[:, 0]
        worst = np.zeros(len(grid.branch))
        np.maximum.at(worst, branch, abs(self.after_outage(grid, grid.injections()[:, None])[:, 0]))
        kv = grid.bus[grid.ends[:, 0], BASE_KV]
        usual = np.sqrt(3) * kv * np.random.default_rng(SEED).uniform(1.3, 3.0, len(kv))
        return np.maximum(usual, 1.05 * worst)[branch]

    @cached_property
    def benchmark_atc(self):
        """For each border and orientation, one value of the size that the legal table has."""
        random = np.random.default_rng(SEED)
        return random.lognormal(np.log(400), 0.6, (len(self.borders), 2)).round(-1)

    def dc_rows(self, grid: Matrices):
        """The PTDFs and the flow of each pair, with keys that follow the scenario's dispatch."""
        keys = self.key_matrix(self.rating + np.abs(grid.gen[:, PG]))
        after = self.after_outage(grid, np.column_stack([keys, grid.injections()]))
        return after[:, :-1], after[:, -1]

    def write_study(self, folder: Path) -> Path:
        """Runs under the versions of 2021 and 2025."""
        (folder / "grids").mkdir(parents=True)
        scenarios, exchanges = [], []
        for number in range(self.size.scenarios):
            month, (kind, hour) = number // 2 % 12, [("peak", 10), ("valley", 3)][number % 2]
            name, grid = f"{number + 1:02}-{kind}", self.scenario(number)
            grid.save(folder / "grids" / f"{name}.mat")
            time = f"2027-{month + 1:02}-{number // 24 % 14 + 15}T{hour:02}:30Z"
            scenarios.append(
                {"id": name, "time": time, "season": SEASONS[month], "grid": f"grids/{name}.mat"}
            )
            exchanges.append(self.exchanges(grid).assign(scenario=name))
        return self.write(folder, scenarios, self.tables() | {"exchanges": pd.concat(exchanges)})

    def write(self, folder: Path, scenarios: list[dict], tables: dict) -> Path:
        folder.mkdir(exist_ok=True)
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        study = {
            "format": 1,
            "name": f"Synthetic year on {self.size.case}",
            "methodology": "core-lt-2021",
            "timeframe": "yearly",
            "period": 2027,
            "zones": self.zones,
            "parameters": {"splitting_factor": 0.8},
            "scenarios": scenarios,
            "tables": {name: f"{name}.csv" for name in tables},
        }
        (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        return folder

    def _between(self, zones):
        return pd.DataFrame(np.array(self.zones)[zones], columns=["from", "to"])

    def exchanges(self, grid: Matrices):
        """The DC flow across each border stands for its commercial exchange."""
        flows, (start, end) = grid.response(grid.injections()), self.zone[grid.ends].T
        across = np.zeros((len(self.zones),) * 2)
        np.add.at(across, (start, end), flows)
        mw = (across - across.T)[tuple(self.borders.T)].round()
        oriented = np.where(mw[:, None] < 0, self.borders[:, ::-1], self.borders)
        return self._between(oriented).assign(mw=np.abs(mw))

    def tables(self):
        start = self.grid.ends[self.pairs[:, 0], 0]
        kv = self.grid.bus[start, BASE_KV]
        cnecs = pd.DataFrame(self.named_pairs, columns=["branch", "contingency"])
        cnecs.insert(0, "cnec", [f"C{number:05}" for number in range(len(cnecs))])
        cnecs["tso"] = [f"TSO-{self.zones[zone]}" for zone in self.zone[start]]
        imax = (1000 * self.fmax / np.sqrt(3) / kv).round()
        lost = cnecs["contingency"].unique()
        keys = [(key.hub, key.node.name, key.factor) for key in self.shift_keys()]
        atc = self.benchmark_atc.T.ravel()
        both_ways = self._between(np.concatenate([self.borders, self.borders[:, ::-1]]))
        return {
            "borders": self._between(self.borders),
            "cnecs": cnecs.assign(direction="both", imax=imax, u_ref=kv),
            "contingencies": pd.DataFrame({"contingency": lost, "element": lost}),
            "gsk": pd.DataFrame(keys, columns=["zone", "node", "factor"]),
            "benchmark": both_ways.assign(season="yearly", min_atc=atc, max_atc=atc),
        }


def _merged_zones(grid: Matrices, count: int):
    """The file's zones, of which the smallest join the neighbour that they have most ties to.

    One of them holds the boundary nodes of all the others, so each connected part counts alone.
    """
    inner = grid.incidence[np.equal(*grid.bus[grid.ends, ZONE].T)]
    zone = connected_components(inner.T @ inner)[1]
    while zone.max() >= count:
        smallest, ends = np.bincount(zone).argmin(), zone[grid.ends]
        ties = ends[(ends == smallest).sum(axis=1) == 1]
        zone[zone == smallest] = np.bincount(ties[ties != smallest]).argmax()
        zone = np.unique(zone, return_inverse=True)[1]
    return zone


def _where_detour(grid: Matrices, lines, low: float, high: float, count: int):
    """The first lines of which a share between `low` and `high` of a transfer goes round."""
    found = lines[:0]
    for start in range(0, len(lines), 100):
        if len(found) >= count:
            break
        some = lines[start : start + 100]
        detour = 1 - grid.transfer(some)[some, np.arange(len(some))]
        found = np.r_[found, some[(low < detour) & (detour < high)]]
    return found[:count]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--grid", type=Path)
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    print(Workload(QUICK if options.quick else FULL, options.grid).write_study(options.folder))
