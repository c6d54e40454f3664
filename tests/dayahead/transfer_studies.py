"""Synthetic studies whose RAMs and PTDFs are stated outright, for ATCs and NTCs by hand."""

import flowledger
from dayahead.law_studies import IMAX, NEW, failed
from studies import small_study


def study(folder, zones, borders, lines, tables=None, hubs=(), **fields):
    """`lines` gives each CNEC's RAM before validation, of 200 MW or more, and its PTDFs.

    Fmax is 1,000 MW. A CNEC is monitored in the direct direction alone. A RAM may be one for
    each scenario.
    """
    every, flows = [*zones, *hubs], []
    for name, (ram, ptdf) in lines.items():
        cells = ",".join(str(ptdf.get(hub, 0)) for hub in every)
        for scenario, mw in (ram if isinstance(ram, dict) else {"": ram}).items():
            flows.append(f"{scenario},{name},direct,{900 - mw},{900 - mw},{cells}\n")
    own = {
        "borders": borders if "\n" in borders else rows("from,to", borders),
        "cnecs": "cnec,branch,tso,direction,imax,u_ref\n"
        + "".join(f"{name},{name},T1,direct,{IMAX},400\n" for name in lines),
        "exchanges": "from,to,mw\n",
        "flows": f"scenario,cnec,direction,fref,f0_all,{','.join(f'ptdf_{h}' for h in every)}\n"
        + "".join(flows),
    }
    head = {
        "methodology": NEW,
        "timeframe": "day-ahead",
        "period": "2027-03-03",
        "zones": list(zones),
        "scenarios": hours(1),
    }
    parameters = {"r_amr": 0.2} | fields.pop("parameters", {})
    return small_study(folder, own | (tables or {}), **head | fields, parameters=parameters)


def rows(header, body):
    """A table from rows that blanks separate."""
    return "\n".join([header, *body.split()]) + "\n"


def hours(count):
    return [
        {"id": f"s{n + 1}", "time": f"2027-03-03T{n:02}:00+01:00", "season": "spring"}
        for n in range(count)
    ]


class Result:
    """A run with its result files."""

    def __init__(self, path, **options):
        self.run = flowledger.run(path, **options)
        self.files, self._path = self.run._record.frames, path

    def saved(self):
        self.run.save(folder := self._path / "run", force=True)
        return folder

    def file(self, name):
        return self.files[name]

    def by_border(self, name="atc", column="mw", scenario="s1"):
        frame = self.file(name).query("scenario == @scenario")
        return dict(zip(frame["from"] + ">" + frame["to"], frame[column], strict=True))

    def series(self, border, name="atc", column="mw"):
        frame = self.file(name)
        return frame[frame["from"] + ">" + frame["to"] == border][column].tolist()

    def by_cnec(self, column, name="cnecs"):
        return self.file(name).set_index("cnec")[column].to_dict()

    def failed(self):
        """The checks that fail, besides those that such bare studies do by design."""
        return failed(self.run) - {"programme_has_exchanges", "open_domain"}


def quantities(tree):
    """Every step of an explanation, by the name of its quantity."""
    found = {tree["quantity"]: tree}
    for part in tree["inputs"]:
        found = quantities(part) | found
    return found
