"""Synthetic meshes as studies, with a naive DC solver and a brute-force search beside them."""

import itertools
import math

import numpy as np
import pandas as pd

from grid.synthetic import Sketch
from studies import SMALL, small_study

ZONES = ["BE", "DE", "FR"]
PAIRS = list(itertools.combinations(range(3), 2))
TAPS = range(-2, 3)
ANGLES = dict(zip(TAPS, (-4.1, -1.9, 0.0, 2.2, 3.9), strict=True))  # unevenly spaced
HEAD = "action,kind,element,when,contingency,value,min,max,min_change,max_change,group,tso,to_node"


def amperes(mw):
    return mw / (math.sqrt(3) * 0.4)


class Mesh:
    """A ring of nine buses in three zones, with chords. N0-N1 and N4-N5 have shifters beside them.

    `stretch` is the percentage by which a shifter's reactance grows, times its tap squared.
    """

    def __init__(self, seed, stretch=0.0):
        random = self.random = np.random.default_rng(seed)
        ends = {f"L{n}": (n, (n + 1) % 9) for n in range(9)}
        ends |= {"C0": (0, 4), "C1": (2, 6), "C2": (3, 8), "C3": (1, 7), "SPARE": (2, 5)}
        self.ends = ends | {"P0": (0, 1), "P1": (4, 5)}
        self.x = {name: float(random.uniform(15, 45)) for name in self.ends}
        self.power = random.uniform(-500, 500, 9).round()
        self.power[8] -= self.power.sum()
        self.stretch = stretch
        self.keys = np.kron(np.eye(3), [[0.5], [0.3], [0.2]])
        self.lost = ["L2", "L6"]
        self.rows = []  # branch, contingency, sign, role, Fmax, instant

    def solve(self, opened=(), taps=None, extra=0):
        """Flows, PTDFs and loop flows by branch. None if the grid falls apart."""
        across, shift = np.zeros((len(self.ends), 9)), np.zeros(len(self.ends))
        b = np.zeros(len(self.ends))
        for at, (name, (one, other)) in enumerate(self.ends.items()):
            tap = (taps or {}).get(name, 0)
            across[at, [one, other]], shift[at] = (1, -1), math.radians(ANGLES[tap])
            b[at] = (name not in opened) * 400**2 / self.x[name] / (1 + self.stretch * tap**2 / 100)
        matrix = (across.T @ (b[:, None] * across))[1:, 1:]
        if np.linalg.cond(matrix) > 1e9:
            return None
        nodal = np.c_[np.zeros(len(b)), b[:, None] * across[:, 1:] @ np.linalg.inv(matrix)]
        flow = nodal @ (self.power + extra - across.T @ (b * shift)) + b * shift
        ptdf = nodal @ self.keys
        loop = flow - ptdf @ self.power.reshape(3, 3).sum(axis=1)
        return {name: (flow[at], ptdf[at], loop[at]) for at, name in enumerate(self.ends)}

    def start(self, contingency=""):
        return self.solve({"SPARE", contingency})

    def watch(self, branch, contingency="", margin=100.0, role="cnec", instant=""):
        """In both directions, with that RAM in the loaded one."""
        fmax = max(abs(self.start(contingency)[branch][0]) + margin, 80)
        self.rows += [(branch, contingency, sign, role, fmax, instant) for sign in (1, -1)]
        return self

    def is_cross_zonal(self, branch):
        one, other = self.ends[branch]
        return one // 3 != other // 3

    def sketch(self):
        grid = Sketch()
        for node, power in enumerate(self.power):
            grid.bus(f"N{node}", country=ZONES[node // 3]).load(f"N{node}", 2000 - power)
            grid.generator(f"N{node}", 2000, max_p=4000)
        for name, (one, other) in self.ends.items():
            if not name.startswith("P"):
                grid.line(f"N{one}", f"N{other}", x=self.x[name], name=name)
                continue
            grid.transformer(name, f"N{one}", f"N{other}", x=self.x[name])
            steps = {"alpha": [*ANGLES.values()], "x": [self.stretch * tap**2 for tap in TAPS]}
            steps |= {"id": name, "r": 0.0, "g": 0.0, "b": 0.0, "rho": 1.0}
            changer = {"id": name, "low_tap": -2, "tap": 0, "regulation_mode": "CURRENT_LIMITER"}
            frames = (pd.DataFrame(each).set_index("id") for each in ([changer], steps))
            grid.network.create_phase_tap_changers(*frames)
        grid.network.update_lines(id="SPARE", connected1=False, connected2=False)
        return grid

    def study(self, folder, actions, sketch=None, tables=None, **parameters):
        """`actions` are rows under `HEAD`, and may end early."""
        folder.mkdir(parents=True, exist_ok=True)
        (sketch or self.sketch()).save(folder, "grid.xiidm")
        cnecs = ["cnec,branch,contingency,direction,role,imax,instant,tso,u_ref,frm"] + [
            f"{cnec_name(row)},{row[0]},{row[1]},{'direct' if row[2] > 0 else 'opposite'},"
            f"{row[3]},{amperes(row[4])},{row[5]},T1,400,0"
            for row in self.rows
        ]
        lines = {
            "borders": ["from,to", *(f"{ZONES[a]},{ZONES[b]}" for a, b in PAIRS)],
            "cnecs": cnecs,
            "contingencies": ["contingency,element", *(f"{name},{name}" for name in self.lost)],
            "gsk": ["zone,node,factor"]
            + [f"{ZONES[n // 3]},N{n},{self.keys[n, n // 3]}" for n in range(9)],
            "remedial_actions": [HEAD]
            + [row + "," * (HEAD.count(",") - row.count(",")) for row in actions],
        }
        texts = {name: "\n".join(own) + "\n" for name, own in lines.items()}
        return small_study(
            folder,
            dict.fromkeys(SMALL) | texts | (tables or {}),
            methodology="ce-da-2026",
            timeframe="day-ahead",
            period="2027-03-03",
            zones=ZONES,
            slack="N0",
            scenarios=[{"id": "s", "time": "2027-03-03T10:00+01:00", "grid": "grid.xiidm"}],
            parameters={"ptdf_threshold": 0, **parameters},
        )

    def margin(self, rows, found, start, relative=True, loop_flows=True):
        """The smallest of some rows of one state, by the text; -inf if a constraint fails."""
        worst = math.inf
        for branch, _, sign, role, fmax, _ in rows if found else ():
            flow, ptdf, loop = found[branch]
            ram, first_ram = fmax - sign * flow, fmax - sign * start[branch][0]
            if role == "mnec":
                if ram - first_ram + max(first_ram, 50) < -1e-6:
                    return -math.inf
                continue
            most = max(sign * start[branch][2], 0.3 * fmax)
            if loop_flows and self.is_cross_zonal(branch) and sign * loop > most + 1e-6:
                return -math.inf
            total = max(sum(abs(ptdf[a] - ptdf[b]) for a, b in PAIRS), 0.01)
            worst = min(worst, ram / total if relative and ram >= 0 else ram)
        return worst if found else -math.inf


def loaded():
    """L0 lies beside P0 and carries much. Each tap of P0 moves it by more than 50 MW."""
    mesh = Mesh(0)
    mesh.power[:2] += 1500, -1500
    return mesh


def cnec_name(row):
    return " ".join(filter(None, (row[0], row[1], row[5])))


def subsets(names):
    return [set(c) for size in range(len(names) + 1) for c in itertools.combinations(names, size)]


def brute_force(mesh, preventive, curative, settings, cures, cap=math.inf, **reading):
    """The best smallest margin. Switchings toggle a branch; `cures(taps)` gives the taps after."""
    starts = {name: mesh.start(name) for name in ("", *mesh.lost)}

    def margin(name, late, opened, taps):
        rows = [r for r in mesh.rows if r[1] == name and (bool(name) and not r[5]) == late]
        return mesh.margin(rows, mesh.solve(opened | {name}, taps), starts[name], **reading)

    best = -math.inf
    for toggled, taps in itertools.product(subsets(preventive), settings):
        opened = toggled ^ {"SPARE"}
        worst = min(margin(name, False, opened, taps) for name in starts)
        for name in mesh.lost:
            if worst > best:
                options = itertools.product(subsets(curative), cures(taps))
                cured = (
                    margin(name, True, opened | more, after)
                    for more, after in options
                    if len(more) + sum(after[p] != taps[p] for p in taps) <= cap
                )
                worst = min(worst, max(cured))
        best = max(best, worst)
    return best
