"""Synthetic earlier runs, for the estimates that are drawn from them."""

import pandas as pd

import flowledger
from dayahead.law_studies import IMAX, day_ahead

ZONES = ["AT", "CZ", "PL"]


def hours(day, count):
    return [
        {"id": f"h{hour:02}", "time": f"{day}T{hour:02}:00+01:00", "season": "spring"}
        for hour in range(count)
    ]


def earlier(folder, day="2027-03-03", count=1, tables=None, **fields):
    """Runs the triangle for the first hours of a day, and gives the run's folder."""
    study = folder.parent.parent / "studies" / folder.name
    day_ahead(study, tables, **{"period": day, "scenarios": hours(day, count)} | fields)
    flowledger.run(study).save(folder)
    return folder


def random_tables(random, count, branches=4, outages=3):
    """Each branch has several CNECs with like PTDFs, which move from hour to hour."""
    names = [(f"B{b}-{c}", f"B{b}") for b in range(branches) for c in range(outages)]
    cnecs = "".join(f"{cnec},{branch},T1,both,{IMAX},400\n" for cnec, branch in names)
    typical = [[0.5, -0.1], [0.1, 0.4], [0.3, 0.3], [-0.25, 0.3]]
    flows = pd.DataFrame(
        [
            (f"h{hour:02}", cnec, "direct", *random.normal(0, 150, 2), *ptdf, 0)
            for hour in range(count)
            for cnec, branch in names
            for ptdf in [random.normal(typical[int(branch[1:])], 0.03)]
        ],
        columns=["scenario", "cnec", "direction", "fref", "f0_all", *(f"ptdf_{z}" for z in ZONES)],
    )
    return {
        "cnecs": "cnec,branch,tso,direction,imax,u_ref\n" + cnecs,
        "flows": flows.to_csv(index=False),
        "nominations": "from,to,mw\nAT,CZ,60\n",
    }


class Estimates:
    """Runs `flowledger history` for April 2027, and reads what it wrote."""

    def __init__(self, cli, folder, name, *options):
        self._cli, self._options = cli, options
        self._name = name
        self.study = day_ahead(folder / "april", period="2027-04", scenarios=[{"id": "any"}])
        self.out = folder / "estimate"

    def __call__(self, *arguments):
        own = ["--out", self.out, "--force", *self._options]
        return self._cli("history", self._name, self.study, *own, *arguments)

    def table(self, name):
        return pd.read_csv(self.out / f"{name}.csv")

    def checks(self):
        return set(self.table("findings")["check"])
