"""Day-ahead runs of the triangle of tests/dayahead/law_studies.py, for reports.

With no validation the RAMs are 600 (L1 direct), 1400, 200 (L2 direct) and 1750 MW.
"""

import flowledger
from dayahead.law_studies import day_ahead

DAY = "2027-03-03"


def at(clock, day=DAY):
    return f"{day}T{clock}+01:00"


def saved_run(folder, clocks, tables=None, unit="1 h", day=DAY, **fields):
    """One time unit at each time of day, named as in `t1000`."""
    scenarios = [{"id": f"t{c.replace(':', '')}", "time": at(c, day)} for c in clocks]
    head = {"scenarios": scenarios, "time_unit": unit, "time_zone": "Europe/Brussels"}
    study = day_ahead(folder.with_name(f"{folder.name}-study"), tables, period=day, **head | fields)
    flowledger.run(study).save(folder)
    return folder


def tables_in(folder, **texts):
    """The options that give a report these tables."""
    options = []
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        options += ["--table", f"{name}={folder / name}.csv"]
    return options


def remarks(written, source):
    contents = written.table("contents").fillna("")
    return " ".join(contents["remarks"][contents["source"].str.contains(source, regex=False)])
