import pandas as pd
import pytest

import flowledger
from studies import small_study

# L1 carries half of AT>CZ and a quarter of AT>DE. L2 carries all of DE>AT. CZ>AT loads nothing.
FLOWS = "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE\nL1,direct,0,0,-0.5,-0.25\nL2,direct,0,0,0,1\n"
CNECS = (
    "cnec,branch,tso,direction,imax,u_ref,frm\nL1,a,T,direct,1000,400,0\nL2,b,T,direct,1000,400,0\n"
)
FIXED = """amendment: fixed
amends: [core-lt-2020, core-lt-2021]
replace:
  ram_bv: {formula: '(%s if cnec == "L1" else %s) * MW'}
"""


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """Makes the folder of a three-zone run, whose two CNECs have the RAMs that are asked for."""

    def make(rams=(100, 200), tables=None, **fields):
        folder = tmp_path_factory.mktemp("small")
        own = {"flows": FLOWS, "cnecs": CNECS, "exchanges": "from,to,mw\nAT,CZ,0\n"}
        small_study(folder / "study", own | (tables or {}), **fields)
        (folder / "fixed.yaml").write_text(FIXED % rams)
        run = flowledger.run(folder / "study", amendments=[str(folder / "fixed.yaml")])
        run.save(folder / "run")
        return folder / "run"

    return make


@pytest.fixture(scope="session")
def march(small_run):
    return small_run()


@pytest.fixture(scope="session")
def year(small_run):
    return small_run(timeframe="yearly", period="2027")


class Result:
    def __init__(self, outcome, path):
        self.status, self.out, self.err = outcome
        self.path = path

    def __getitem__(self, name):
        assert self.status == 0, self.err
        return pd.read_csv(self.path / f"{name}.csv", keep_default_na=False)

    def column(self, name, column, *key):
        frame = self[name]
        keys = [">".join(parts) for parts in frame[list(key or frame.columns[:1])].to_numpy()]
        return dict(zip(keys, frame[column], strict=True))


@pytest.fixture
def command(cli, tmp_path):
    """Runs a command into a new folder. Keywords are tables, given as their text."""
    numbers = iter(range(100))

    def run(*arguments, **tables):
        out = tmp_path / f"out{next(numbers)}"
        for name, text in tables.items():
            (file := tmp_path / f"{name}.csv").write_text(text)
            arguments += (file,) if name == "bids" else ("--table", f"{name}={file}")
        return Result(cli(*arguments, "--out", out), out)

    return run


@pytest.fixture
def auction(command):
    """Bids are lines of `bid,participant,from,to,price,mw`, apart by spaces."""

    def run(folder, bids, *options, header="bid,participant,from,to,price,mw", **tables):
        return command(
            "auction", folder, *options, bids="\n".join([header, *bids.split()]), **tables
        )

    return run


@pytest.fixture(autouse=True)
def no_charts(request, monkeypatch):
    """A chart takes longer than an auction, so only the tests of pages draw one."""
    if "chromium" not in request.fixturenames:
        monkeypatch.setattr("flowledger.auctions.pages._bars", lambda *_: "")
