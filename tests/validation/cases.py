"""Synthetic studies for coordinated validation, small enough to work out by hand."""

import pandas as pd

import flowledger
from grid.synthetic import Sketch
from studies import small_study

ACTIONS = "action,kind,element,when,contingency,min,max,group,tso\n"
CNECS = "cnec,branch,contingency,tso,direction,imax,u_ref,role,validation,extra_flow\n"


def element(name, branch, fmax, contingency="", direction="both", role="", mode="", extra=""):
    imax = float(fmax) / (3**0.5 * 0.4)
    return f"{name},{branch},{contingency},T1,{direction},{imax!r},400,{role},{mode},{extra}\n"


def loop(max_p=9000):
    """Three equal lines. In AT, A1 feeds 1,500 MW to A2, so 500 MW loop through B in CZ.

    AT's key is at A1, and an export of x gives these flows:

        A1-B  500 + 2x/3        A1-A2  1000 + x/3        A2-B  -500 + x/3

    A1-B can take 1,000 MW, which is x = 750. Its minimum RAM of 700 MW allows x = 1,050, and an
    overload of 200 MW. Each MW of redispatch from A1 to A2 takes 1/3 MW off it.
    """
    grid = Sketch().bus("A1", "A2", country="AT").bus("B", country="CZ").lines("A1-B A1-A2 A2-B")
    grid.generator("A1", 1500, max_p).generator("A2", 500, 9000).load("A2", 2000)
    return grid.generator("B", 4000, 9000).load("B", 4000)


LOOP = {
    "borders": "from,to\nAT,CZ\n",
    "cnecs": CNECS + element("TIE", "A1-B", 1000),
    "gsk": "zone,node,factor\nAT,GA1,1\nCZ,GB,1\n",
    "exchanges": None,
    "flows": None,
}


def redispatch(most, when="preventive", contingency=""):
    return (
        f"down,redispatch,GA1,{when},{contingency},0,9000,,T1\n"
        f"up,redispatch,GA2,{when},{contingency},500,{500 + most},,T1\n"
    )


def study(folder, tables=None, grid=None, parameters=None, **fields):
    """Writes `LOOP` with some tables, parameters and fields changed."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (grid or loop()).save(folder)
    head = {
        "methodology": "ce-da-2026",
        "timeframe": "day-ahead",
        "period": "2027-03-03",
        "zones": ["AT", "CZ"],
        "slack": "B",
        "parameters": {"coordinated_validation": "computed"} | (parameters or {}),
        "scenarios": [{"id": "s1", "time": "2027-03-03T10:00+01:00", "grid": file.name}],
    }
    return small_study(folder, LOOP | (tables or {}), **head | fields)


class Results:
    """A saved run. Its checks of the optimiser's work must all hold."""

    def __init__(self, folder):
        self.folder = folder.with_name(f"{folder.name}-run")
        self.run = flowledger.run(folder)
        self.run.save(self.folder)
        found = self.run.findings
        own = found[found["source"].fillna("").str.contains(r"Article 20\(")]
        self.errors = own[own["severity"] == "error"]["check"].tolist()

    def file(self, name, *index):
        frame = pd.read_csv(self.folder / f"{name}.csv")
        return frame.set_index(list(index)) if index else frame

    @property
    def circumstances(self):
        return self.file("circumstances", "circumstance")

    @property
    def positions(self):
        return self.file("circumstance_positions", "circumstance", "hub")

    @property
    def actions(self):
        return self.file("circumstance_actions")

    @property
    def violations(self):
        return self.file("circumstance_violations", "circumstance", "cnec", "direction")

    @property
    def cva(self):
        rows = self.run.cnecs.query("cva > 0")
        return dict(zip(rows["cnec"] + " " + rows["direction"], rows["cva"], strict=True))

    def reach(self, hub="AT"):
        return self.run.net_positions.set_index("hub").loc[hub, "max"]

    def said(self, check):
        return self.run.findings.query("check == @check")["message"].tolist()


def validate(folder, *arguments, **fields):
    results = Results(study(folder / "study", *arguments, **fields))
    assert not results.errors, results.errors
    return results
