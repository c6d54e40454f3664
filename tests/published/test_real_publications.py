import json

import pandas as pd
import pytest

from published.publishing import read

FOLDERS = ["jao-core-day-ahead", "jao-core-intraday"]


def published(shared_data, folder):
    (file,) = (shared_data / folder).glob("*.csv")
    return file, read(file).rename(index=lambda at: at + 1)


def test_every_day_ahead_constraint_reproduces(audited, shared_data):
    file, records = published(shared_data, FOLDERS[0])
    outcome, values = audited(file)
    assert outcome.status == 0
    assert values["ok"].all()
    rams = values[values["quantity"] == "ram"]
    assert len(rams) == 3158
    assert rams["row"].tolist() == records.index[records["C_Number"] == 1].tolist()
    assert "less than 70% of Fmax: 0 CNECs" in outcome.out


def test_every_intraday_ram_reproduces_and_the_transformers_are_one_finding(audited, shared_data):
    file, records = published(shared_data, FOLDERS[1])
    outcome, values = audited(file)
    assert outcome.status == 1
    assert "1,518 of 1,518 reproduce" in outcome.out
    assert "Voltage discrepancy on 80 rows" in outcome.out
    wrong, first = values[~values["ok"]], records[records["C_Number"] == 1]
    transformers = first[first["Fmax"] > 1.5 * 3**0.5 * first["Imax"] * first["U"] / 1000]
    assert set(wrong["quantity"]) == {"fmax"}
    assert wrong["row"].tolist() == transformers.index[transformers["U"] > 0].tolist()


@pytest.mark.parametrize("folder", FOLDERS)
@pytest.mark.parametrize("error", [5, -5])
def test_five_megawatts_are_found_in_any_ram(audited, shared_data, tmp_path, folder, error):
    _, records = published(shared_data, folder)
    records.assign(RAM=records["RAM"] + error).to_csv(file := tmp_path / "in.csv", index=False)
    _, values = audited(file)
    rams = values[values["quantity"] == "ram"]
    assert len(rams) == (records["C_Number"] == 1).sum()
    assert not rams["ok"].any()


@pytest.mark.parametrize(("folder", "size"), [(FOLDERS[0], 3156), (FOLDERS[1], 1462)])
def test_a_run_gives_every_published_ram(imported, ran, shared_data, folder, size):
    file, records = published(shared_data, folder)
    cnecs = read(ran(imported(file)) / "cnecs.csv")
    expected = records["RAM"][cnecs["record"].str.split("#").str[1].astype(int)]
    assert len(cnecs) == size
    assert cnecs["ram"].tolist() == pytest.approx(expected.tolist(), abs=1.6)


def test_the_market_cleared_on_the_edge_of_an_imported_domain(imported, ran, shared_data):
    folder = shared_data / "jao-json"
    domain = read(ran(imported(*folder.glob("fb_domain_slice_*"))) / "domain.csv")
    cleared = json.loads(next(folder.glob("net_positions_*")).read_text())["zones"]
    positions = pd.Series({z["key"].replace("hub_", "ptdf_"): z["values"][0] for z in cleared})
    hubs = domain.filter(like="ptdf_")
    spare = domain["ram"] - hubs @ positions[hubs.columns].astype(float)
    assert spare.min() > -0.02
    assert sorted(domain["kind"][spare < 0.05]) == ["cnec", "cnec", "hvdc"]


def test_reshaped_files_are_imported_or_refused_with_their_cause(imported, cli, shared_data, fresh):
    folder = shared_data / "jao-json"
    cnecs = read(imported(*(folder / "hours-2022").glob("*.json")) / "cnecs.csv")
    assert cnecs["scenario"].nunique() == 9
    for name, cause in (("fb_domain_day_*", "two axes"), ("net_positions_*", "net positions")):
        outcome = cli("import", *folder.glob(name), "--out", fresh())
        assert (outcome.status, cause in outcome.err) == (2, True)
