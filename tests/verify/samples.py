"""Small synthetic studies with every kind of result."""

from studies import small_study

SCENARIOS = [
    {"id": "s1", "time": "2027-03-03T10:30+01:00", "season": "spring"},
    {"id": "s2", "time": "2027-03-28T03:30+02:00", "season": "spring"},
]
TABLES = {
    "external_constraints": "zone,direction,mw\nDE,export,500\nCZ,import,9000\n",
    "validation": "cnec,direction,tso,reduction,reason,justification\n"
    "L1,direct,T1,7,security,Synthetic\n",
}
FLOWS = """\
scenario,cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE
s1,L1,direct,640,0,-0.5,0.1
s1,L2,direct,100,0,0.1,0.6
s2,L1,direct,310.3,0,-0.47,0.13
s2,L2,direct,-80.1,0,0.12,0.55
"""

# A ring of three zones. The line to the idle node carries next to nothing.
GRID = """\
##C 2007.05.01
Synthetic grid
##N
##ZAT
OWEST_11 West         0 2 405.00   200.0    50.0  -{mw}.0     0.0     0.0 -1500.0   900.0  -900.0
OIDLE_11 Idle         0 0           0.03   0.005     0.0     0.0
##ZCZ
CEAST_11 East         0 2 402.00   700.0   120.0  -300.0     0.0     0.0 -1200.0   900.0  -900.0
##ZDE
DNORTH11 North        0 2 404.00   300.0    80.0  -500.0     0.0     0.0 -1500.0   900.0  -900.0
DSOUTH11 South        0 0          400.0    60.0     0.0     0.0
##L
OWEST_11 CEAST_11 1 0  2.000  25.00   200.00   2000
OWEST_11 DSOUTH11 1 0  1.500  18.00   150.00   2000
DSOUTH11 DNORTH11 1 0  1.000  12.00   100.00   2000
DNORTH11 CEAST_11 1 0  2.500  30.00   240.00   2000
OWEST_11 OIDLE_11 1 0  0.100   1.00     0.00   2000
"""
ON_GRID = {
    "flows": None,
    "borders": "from,to\nAT,CZ\nAT,DE\nCZ,DE\n",
    "cnecs": (
        "cnec,branch,contingency,tso,direction,imax,u_ref,frm\n"
        "L1,OWEST_11 CEAST_11 1,,T1,both,2000,400,100\n"
        "L2,OWEST_11 DSOUTH11 1,,T2,both,2000,400,\n"
        "L3,DNORTH11 CEAST_11 1,lose-L1,T2,both,2000,400,\n"
        "idle,OWEST_11 OIDLE_11 1,,T1,direct,2000,400,\n"
    ),
    "contingencies": "contingency,element\nlose-L1,OWEST_11 CEAST_11 1\n",
    "gsk": "zone,node,factor\nAT,OWEST_11,1\nCZ,CEAST_11,1\nDE,DNORTH11,0.7\nDE,DSOUTH11,0.3\n",
    "exchanges": "from,to,mw\nAT,CZ,400\nAT,DE,200\n",
}


def flows_study(folder, tables=None, **fields):
    fields = {"scenarios": SCENARIOS} | fields
    return small_study(folder, TABLES | {"flows": FLOWS} | (tables or {}), **fields)


def grid_study(folder, tables=None, **fields):
    scenarios = [each | {"grid": f"grids/{each['id']}.uct"} for each in SCENARIOS]
    small_study(folder, TABLES | ON_GRID | (tables or {}), **{"scenarios": scenarios} | fields)
    (folder / "grids").mkdir()
    for name, west in (("s1", 800), ("s2", 650)):
        (folder / "grids" / f"{name}.uct").write_text(GRID.format(mw=west))
    return folder
