"""Synthetic day-ahead studies from `flows`, small enough to work out by hand."""

import pandas as pd

from studies import CASES, small_study

CASE = CASES / "day-ahead-from-flows"
OLD, NEW = "ce-da-2025", "ce-da-2026"
IMAX = 1000 / (3**0.5 * 0.4)  # the current that carries 1,000 MW at 400 kV

# Three zones in a triangle, with reference net positions of 100, 100 and -200 MW.
#        Fmax  FRM   F0  Fuaf  AMR  RAM
# L1 >   1000  100  500   100  200  600
# L1 <   1000  100 -500  -100    0 1400
# L2 >   1000  100  850   600  150  200
# L2 <   1000  100 -850  -600    0 1750
TRIANGLE = {
    "borders": "from,to\nAT,CZ\nAT,PL\nCZ,PL\n",
    "cnecs": (
        "cnec,branch,tso,direction,imax,u_ref\n"
        f"L1,line 1,T1,both,{IMAX},400\n"
        f"L2,line 2,T2,both,{IMAX},400\n"
    ),
    "exchanges": "from,to,mw\nAT,CZ,100\nCZ,PL,200\n",
    "flows": (
        "cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ,ptdf_PL\n"
        "L1,direct,540,400,0.5,-0.1,0\n"
        "L2,direct,900,250,0.1,0.4,0\n"
    ),
}


def day_ahead(folder, tables=None, **fields):
    """Writes `TRIANGLE` with some tables and fields changed. None leaves one out."""
    head = {
        "methodology": NEW,
        "timeframe": "day-ahead",
        "period": "2027-03-03",
        "zones": ["AT", "CZ", "PL"],
        "scenarios": [{"id": "s1", "time": "2027-03-03T10:00+01:00", "season": "spring"}],
    }
    return small_study(folder, TRIANGLE | (tables or {}), **head | fields)


def with_columns(table, **columns):
    """A table of `TRIANGLE` with further columns, each with a value for L1 and one for L2."""
    lines = TRIANGLE[table].splitlines()
    for name, values in columns.items():
        lines = [f"{line},{cell}" for line, cell in zip(lines, (name, *values), strict=True)]
    return "\n".join(lines) + "\n"


def limit(run, constraint):
    return run.limits.set_index("constraint").loc[constraint]


def reach(run, hub):
    return run.net_positions.set_index("hub").loc[hub, ["min", "max"]].tolist()


def failed(run):
    """The checks that failed with an error or a warning."""
    return set(run.findings.query("severity != 'info'")["check"])


def result_file(run, folder, name):
    if not folder.exists():
        run.save(folder)
    return pd.read_csv(folder / f"{name}.csv")
