"""Synthetic grids, built with pypowsybl and saved as XIIDM."""

import numpy as np
import pandas as pd

from flowledger.grid.powsybl import pypowsybl

pp = pypowsybl()


class Sketch:
    """A bus-breaker grid. A bus has a voltage level of its own unless it is put `beside` one."""

    def __init__(self):
        self.network = pp.network.create_empty()
        self.level, self.kv, self.substation = {}, {}, {}

    def bus(self, *names, kv=400, country="FR", beside=None):
        for name in names:
            self.kv[name] = kv
            self.level[name] = self.level[beside] if beside else f"VL-{name}"
            if country not in self.substation:
                self.substation[country] = f"S-{country}"
                self.network.create_substations(id=f"S-{country}", country=country)
            if not beside:
                self.network.create_voltage_levels(
                    id=self.level[name],
                    substation_id=self.substation[country],
                    topology_kind="BUS_BREAKER",
                    nominal_v=kv,
                )
            self.network.create_buses(id=name, voltage_level_id=self.level[name])
        return self

    def at(self, bus, side=""):
        return {f"voltage_level{side}_id": self.level[bus], f"bus{side}_id": bus}

    def line(self, one, other, x=10.0, r=0.0, b=0.0, name=None):
        ends = self.at(one, 1) | self.at(other, 2)
        self.network.create_lines(
            id=name or f"{one}-{other}", r=r, x=x, g1=0, g2=0, b1=b, b2=b, **ends
        )
        return self

    def lines(self, text):
        for name in text.split():
            self.line(*name.split("-"))
        return self

    def coupler(self, one, other, name=None, is_open=False):
        self.network.create_switches(
            id=name or f"{one}={other}",
            voltage_level_id=self.level[one],
            bus1_id=one,
            bus2_id=other,
            kind="BREAKER",
            open=is_open,
        )
        return self

    def generator(self, bus, p, max_p=1000.0, min_p=0.0, max_q=None, name=None, regulates=True):
        name = name or f"G{bus}"
        self.network.create_generators(
            id=name,
            target_p=p,
            min_p=min_p,
            max_p=max_p,
            target_v=self.kv[bus],
            target_q=0,
            voltage_regulator_on=regulates,
            **self.at(bus),
        )
        if max_q is not None:
            self.network.create_minmax_reactive_limits(id=name, min_q=-max_q, max_q=max_q)
        return self

    def load(self, bus, p, q=0.0):
        self.network.create_loads(id=f"L{bus}", p0=p, q0=q, **self.at(bus))
        return self

    def transformer(self, name, one, other, x=20.0, ratio=1.0):
        self.network.create_2_windings_transformers(
            id=name,
            rated_u1=self.kv[one],
            rated_u2=self.kv[other] * ratio,
            r=0.02 * x,
            x=x,
            g=1e-6,
            b=-1e-5,
            **self.at(one, 1) | self.at(other, 2),
        )
        return self

    def three_windings(self, name, *buses):
        legs = {}
        for side, (bus, x) in enumerate(zip(buses, (25.0, -2.0, 40.0), strict=True), 1):
            legs |= self.at(bus, side) | {f"rated_u{side}": self.kv[bus] * (1 + side / 200)}
            legs |= {f"r{side}": 0.5, f"x{side}": x, f"g{side}": 1e-6, f"b{side}": -1e-5}
        self.network.create_3_windings_transformers(id=name, rated_u0=390.0, **legs)
        return self

    def taps(self, name, kind, side=None, tap=1):
        """Positions -2 to 2."""
        position = np.arange(-2, 3)
        changer = {"id": name, "low_tap": -2, "tap": tap} | ({"side": side} if side else {})
        steps = pd.DataFrame(
            {"id": name, "r": 0.0, "x": 3.0 * position**2, "g": 0.0, "b": 0.0, "rho": 1.0}
            | ({"alpha": 2.0 * position} if kind == "pst" else {"rho": 1 + 0.01 * position})
        ).set_index("id")
        if kind == "pst":
            changer["regulation_mode"] = "CURRENT_LIMITER"
            self.network.create_phase_tap_changers(pd.DataFrame([changer]).set_index("id"), steps)
        else:
            changer["oltc"] = False
            self.network.create_ratio_tap_changers(pd.DataFrame([changer]).set_index("id"), steps)
        return self

    def half(self, name, bus, x_node, x=8.0, p0=0.0):
        self.network.create_boundary_lines(
            id=name, r=x / 10, x=x, g=1e-6, b=6e-5, p0=p0, q0=0, pairing_key=x_node, **self.at(bus)
        )
        return self

    def tie(self, name, one, other):
        self.half(f"{name}.1", one, f"X{name}", 7.0, 30).half(f"{name}.2", other, f"X{name}", 12.0)
        self.network.create_tie_lines(
            id=name, boundary_line1_id=f"{name}.1", boundary_line2_id=f"{name}.2"
        )
        return self

    def hvdc(self, name, one, other, p, droop=None, max_p=1000.0, lcc=False):
        for side, bus in enumerate((one, other), 1):
            common = {"id": f"{name}.{side}", "loss_factor": 0.5 * side, **self.at(bus)}
            if lcc:
                self.network.create_lcc_converter_stations(power_factor=0.95, **common)
            else:
                self.network.create_vsc_converter_stations(
                    voltage_regulator_on=False, target_q=0, **common
                )
        self.network.create_hvdc_lines(
            id=name,
            converter_station1_id=f"{name}.1",
            converter_station2_id=f"{name}.2",
            r=4.0,
            nominal_v=320.0,
            max_p=max_p,
            target_p=abs(p),
            converters_mode="SIDE_1_RECTIFIER_SIDE_2_INVERTER"
            if p >= 0
            else "SIDE_1_INVERTER_SIDE_2_RECTIFIER",
        )
        if droop:
            self.network.create_extensions(
                "hvdcAngleDroopActivePowerControl", id=name, droop=droop, p0=p, enabled=True
            )
        return self

    def save(self, folder, name="synthetic.xiidm"):
        self.network.save(folder / name)
        return folder / name


def triangle():
    """Equal lines. A sends 300 MW to C: 200 MW directly and 100 MW through B."""
    return Sketch().bus("A", "B", "C").lines("A-B B-C A-C").generator("A", 300).load("C", 300)


def everything(seed):
    """A random ring with chords and spurs, and one of each kind of element. The slack is N0."""
    random, grid = np.random.default_rng(seed), Sketch()
    ring = [f"N{index}" for index in range(12)]

    def some(count=2):
        return random.choice(ring, count, replace=False).tolist()

    grid.bus(*ring, "SPUR", "TIP").bus("LOW", "LOW2", kv=225).bus("TER", kv=20)
    grid.bus("OFF", kv=380, country="BE").bus("TWIN", beside="N5").bus("STIFF")
    for one, other in zip(ring, np.roll(ring, 1).tolist(), strict=True):
        grid.line(one, other, x=random.uniform(10, 30), r=random.uniform(1, 3), b=1e-4)
        grid.load(one, random.uniform(50, 200), 20)
    for index in range(4):
        grid.line(*some(), x=random.uniform(20, 40), r=2, name=f"CHORD{index}")
    grid.line(*some(1), "SPUR", r=1, name="STALK").line("SPUR", "TIP", r=1).load("TIP", 40)
    grid.generator("SPUR", 90, max_p=300)
    grid.line("N8", "OFF", r=1).line("OFF", "N2", x=-3.0).load("OFF", -25)
    grid.coupler("N5", "TWIN").line("TWIN", "N9", x=25, r=2).load("TWIN", 60)
    grid.line("N7", "STIFF", x=0.0).line("STIFF", "N11", x=30, r=2).load("STIFF", 35)
    grid.transformer("PST", *some(), x=40).taps("PST", "pst").taps("PST", "tap", tap=-1)
    grid.transformer("TR", *some(1), "LOW", ratio=1.02).taps("TR", "tap")
    grid.three_windings("T3", *some(1), "LOW2", "TER").taps("T3", "pst", "TWO")
    grid.taps("T3", "tap", "ONE").line("LOW", "LOW2", r=1).load("LOW", 80).load("TER", 10, 2)
    grid.tie("TIE", *some()).tie("TIE2", "N4", "OFF").half("HALF", *some(1), "XOUT", p0=70)
    grid.hvdc("VSC", *some(), 120).hvdc("LCC", *some(), -60, lcc=True)
    grid.hvdc("EMU", *some(), 20, droop=90, max_p=float(random.choice([45, 1000])))
    for bus in ring[::3]:
        grid.generator(bus, random.uniform(300, 450), max_p=random.uniform(700, 1500), max_q=150)
    odd_units = {
        "FULL": (199, 200, 0),
        "NEARLY_OFF": (1, 900, 0),
        "AT_MIN": (51, 500, 50),
        "OVER": (120, 100, 0),
        "UNDER": (10, 400, 20),
        "PUMP": (-3, 300, -100),
        "ONLY_PUMPS": (-50, -20, -200),
        "IDLE": (0, 500, 0),
        "HUGE": (30, 20_000, 0),
        "STEEP": (60, 300, 0),
        "OPTED_OUT": (40, 300, 0),
    }
    for name, (p, max_p, min_p) in odd_units.items():
        grid.generator(*some(1), p, max_p, min_p, name=name, regulates=False)
    network = grid.network
    network.create_extensions(
        "activePowerControl",
        id=["STEEP", "OPTED_OUT"],
        participate=[True, False],
        droop=[2.0, 4.0],
        max_target_p=[70.0, 300.0],
    )
    network.create_batteries(
        id="BATTERY", min_p=-80, max_p=80, target_p=20, target_q=0, **grid.at(*some(1))
    )
    shunt = {"id": "SHUNT", "model_type": "LINEAR", "section_count": 1, **grid.at(*some(1))}
    model = {"id": "SHUNT", "g_per_section": 1e-5, "b_per_section": 4e-4, "max_section_count": 1}
    network.create_shunt_compensators(*(pd.DataFrame([t]).set_index("id") for t in (shunt, model)))
    network.update_buses(id=["VL-N1_0"], fictitious_p0=[7.0])
    return grid
