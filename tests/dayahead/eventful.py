"""Small synthetic days with all that the analyses must cope with."""

from dayahead.test_itcp_ntc import LINES, TABLES
from dayahead.transfer_studies import hours, rows, study
from validation import cases

ZONES = ["CH", "FR", "IT"]
DEFAULTS = rows(
    "cnec,direction,branch,tso,ram,fmax,ptdf_CH,ptdf_FR,ptdf_IT,iva,justification",
    "NORTH,direct,NORTH,T1,900,2000,0,0.8,-0.6,100,Outage BACK,direct,BACK,T1,700,1000,0,-1,0,,",
)
EVERY_DAY = TABLES | {
    "nominations": rows("from,to,mw", "FR,IT,100"),
    "external_constraints": rows("zone,direction,mw", "IT,import,5000"),
    "ramping_constraints": rows("zone,direction,mw", "IT,import,100"),
    "validation": rows(
        "cnec,direction,tso,cva,iva,reason,justification", "SOUTH,direct,T1,10,20,security,Invented"
    ),
}
LTA = {"lta": rows("from,to,mw", "FR,IT,300 IT,FR,200")}
MARKET = {
    "allocated": rows("from,to,mw", "FR,IT,150"),
    "itcp_exchanges": rows("from,to,mw", "FR,CH,30 CH,FR,0 CH,IT,20 IT,CH,0"),
}


def from_flows(folder, units="x9x3", tables=None, **fields):
    """`units` has a character for each hour: `x` has no flows, and a digit sets SOUTH's RAM.

    With these, the first hour has no neighbour before it, and the third is spanned.
    """
    sound = {f"s{at + 1}": int(unit) for at, unit in enumerate(units) if unit != "x"}
    lines = {
        name: ({s: 100 * own if name == "SOUTH" else ram for s, own in sound.items()}, ptdf)
        for name, (ram, ptdf) in LINES.items()
    }
    fields = {"scenarios": hours(len(units)), "time_unit": "1 h"} | fields
    return study(folder, ZONES, "CH,FR CH,IT FR,IT", lines, EVERY_DAY | (tables or {}), **fields)


def on_grids(folder, missing=True, **fields):
    """A switching is chosen, redispatch is validated, and the second hour's grid is missing."""
    grid = cases.loop().line("A1", "B", x=40, name="WEAK")
    actions = cases.ACTIONS + cases.redispatch(240) + "split,open,WEAK,preventive,,,,,T1\n"
    tables = {
        "cnecs": cases.LOOP["cnecs"] + cases.element("SIDE", "WEAK", 100),
        "remedial_actions": actions,
        "lta": rows("from,to,mw", "AT,CZ,100 CZ,AT,100"),
    }
    file = grid.save(folder.mkdir(parents=True, exist_ok=True) or folder).name
    scenarios = [each | {"grid": file} for each in hours(3)]
    scenarios[1]["grid"] = "missing.xiidm" if missing else file
    return cases.study(folder, tables, grid, scenarios=scenarios, time_unit="1 h", **fields)


DAYS = {
    "none": from_flows,
    "lta": lambda folder: from_flows(folder, tables=LTA),
    "default": lambda folder: from_flows(folder, tables={"default_parameters": DEFAULTS}),
    "intraday": lambda folder: from_flows(
        folder, tables=MARKET | {"default_parameters": DEFAULTS}, timeframe="intraday"
    ),
    "grids": on_grids,
}
