"""A random synthetic grid of three zones, with a dense DC model that shares no code with ours."""

import itertools

import numpy as np
from scipy.optimize import linprog

from grid.synthetic import Sketch
from validation.cases import ACTIONS, CNECS, element

ZONES = ["AT", "CZ", "PL"]
BUSES = [f"{zone}{number}" for zone in ZONES for number in range(3)]


class Meshed:
    """Each zone's key is at its first two buses, and its third can be redispatched."""

    def __init__(self, seed, curative=False, switchable=0):
        random = np.random.default_rng(seed)
        pairs = [(n, (n + 1) % 9) for n in range(9)] + [(0, 4), (2, 6), (3, 8), (1, 7), (0, 2)]
        self.lines = {f"L{a}{b}": (a, b, random.uniform(10, 30)) for a, b in pairs}
        self.power = random.uniform(-350, 350, 9)
        self.power -= self.power.mean()
        self.keys = np.zeros((9, 3))
        for zone, share in enumerate(random.uniform(0.2, 0.8, 3)):
            self.keys[3 * zone : 3 * zone + 2, zone] = share, 1 - share
        self.reference = self.power.reshape(3, 3).sum(axis=1)
        self.units, self.room = [2, 5, 8], random.uniform(10, 120, 3).round(3)
        self.curative, self.switchable = curative, ["L04", "L26", "L38"][:switchable]
        self.lost = {"": "", "N1": "L17", "N2": "L02"}
        self.fmax = dict(zip(self.lines, random.uniform(350, 600, len(pairs)), strict=True))
        self.rows = [
            (line, contingency, sign)
            for line, (contingency, out), sign in itertools.product(
                self.lines, self.lost.items(), (1, -1)
            )
            if line != out
        ]
        self.limit = np.array([self.fmax[line] for line, _, _ in self.rows])

    def grid(self):
        grid = Sketch()
        for bus, power in zip(BUSES, self.power, strict=True):
            grid.bus(bus, country=bus[:2]).generator(bus, 4000 + power, 9000).load(bus, 4000)
        for name, (a, b, x) in self.lines.items():
            grid.line(BUSES[a], BUSES[b], x, name=name)
        return grid

    def tables(self):
        """Lines inside a zone are no CNECs."""
        cnecs = [
            element(
                f"{line}{after}",
                line,
                self.fmax[line],
                after,
                role="validation" * (a // 3 == b // 3),
            )
            for (line, (a, b, _)), (after, out) in itertools.product(
                self.lines.items(), self.lost.items()
            )
            if line != out
        ]
        when = "curative" if self.curative else "preventive"
        middle = (4000 + self.power[self.units]).tolist()
        actions = [
            f"R{unit},redispatch,G{BUSES[unit]},{when},,{mw - room!r},{mw + room!r},,T1\n"
            for unit, mw, room in zip(self.units, middle, self.room.tolist(), strict=True)
        ]
        actions += [f"{line},open,{line},preventive,,,,,T1\n" for line in self.switchable]
        keys = [
            f"{bus[:2]},G{bus},{key!r}\n"
            for bus, key in zip(BUSES, self.keys.sum(axis=1).tolist(), strict=True)
        ]
        return {
            "borders": "from,to\nAT,CZ\nAT,PL\nCZ,PL\n",
            "cnecs": CNECS + "".join(cnecs),
            "contingencies": "contingency,element\nN1,L17\nN2,L02\n",
            "gsk": "zone,node,factor\n" + "".join(keys),
            "remedial_actions": ACTIONS + "".join(actions),
        }

    def ptdf(self, opened=()):
        """Row by bus."""
        by_state = {}
        for contingency, out in self.lost.items():
            incidence, susceptance = np.zeros((len(self.lines), 9)), []
            for row, (name, (a, b, x)) in enumerate(self.lines.items()):
                incidence[row, [a, b]] = 1, -1
                susceptance.append(0 if name in (out, *opened) else 1 / x)
            branch = np.diag(susceptance) @ incidence
            flows = branch @ np.linalg.pinv(incidence.T @ branch)
            by_state[contingency] = dict(zip(self.lines, flows, strict=True))
        return np.array([sign * by_state[after][line] for line, after, sign in self.rows])

    def parts(self, opened=()):
        """Flows at zero net positions, by hub, and by redispatch; and the redispatch's balances."""
        ptdf = self.ptdf(opened)
        stages = ["N1", "N2"] if self.curative else [None]
        blocks = [
            ptdf[:, self.units] * np.array([[stage in (None, after)] for _, after, _ in self.rows])
            for stage in stages
        ]
        f0 = ptdf @ (self.power - self.keys @ self.reference)
        return f0, ptdf @ self.keys, np.hstack(blocks), np.kron(np.eye(len(stages)), np.ones(3))

    def topologies(self):
        counts = range(len(self.switchable) + 1)
        return [each for n in counts for each in itertools.combinations(self.switchable, n)]

    def least_overload(self, positions, opened=()):
        f0, by_hub, by_unit, balance = self.parts(opened)
        units, rows = by_unit.shape[1], len(f0)
        return linprog(
            np.r_[np.zeros(units), np.ones(rows)],
            A_ub=np.hstack([by_unit, -np.eye(rows)]),
            b_ub=self.limit - f0 - by_hub @ positions,
            A_eq=np.hstack([balance, np.zeros((len(balance), rows))]),
            b_eq=np.zeros(len(balance)),
            bounds=[(-room, room) for room in np.resize(self.room, units)] + [(0, None)] * rows,
        ).fun

    def least_distance(self, positions, ptdf, ram, opened=()):
        """To a secure point of the domain; infinite if it has none."""
        f0, by_hub, by_unit, balance = self.parts(opened)
        units = by_unit.shape[1]
        found = linprog(
            np.r_[np.zeros(units), np.ones(6)],
            A_ub=np.block([[by_unit, by_hub, -by_hub], [np.zeros((len(ram), units)), ptdf, -ptdf]]),
            b_ub=np.r_[self.limit - f0 - by_hub @ positions, ram - ptdf @ positions + 1e-7],
            A_eq=np.block(
                [[balance, np.zeros((len(balance), 6))], [np.zeros(units), np.repeat([1, -1], 3)]]
            ),
            b_eq=np.zeros(len(balance) + 1),
            bounds=[(-room, room) for room in np.resize(self.room, units)] + [(0, None)] * 6,
        )
        return found.fun if found.success else np.inf


def highest(direction, ptdf, ram):
    balance = np.ones((1, len(direction)))
    return -linprog(-direction, ptdf, ram, balance, [0], (None, None)).fun
