import json
import random

import pandas as pd
import pytest
import yaml

from published.publishing import HOURS, HUBS, cnec, hub_row, publication, read, save
from studies import MONTHLY

FMAX = 3**0.5 * 2000 * 0.4


def same_ranges(run, other, atol=1e-5):
    a, b = (
        read(each / "net_positions.csv").sort_values("hub", kind="stable") for each in (run, other)
    )
    assert a["hub"].tolist() == b["hub"].tolist()
    assert a[["min", "max"]].to_numpy() == pytest.approx(b[["min", "max"]].to_numpy(), abs=atol)


@pytest.mark.parametrize("intraday", [False, True])
def test_a_run_gives_the_published_rams_and_limits(imported, ran, intraday):
    records = publication(intraday)
    run = ran(imported(records))
    cnecs = read(run / "cnecs.csv")
    published = [records[int(each.split("#")[1]) - 1]["ram"] for each in cnecs["record"]]
    assert len(cnecs) == 80
    assert cnecs["ram"].tolist() == pytest.approx(published, abs=2.5)
    assert set(read(run / "domain.csv")["scenario"]) == {"2027-03-27T23:00Z", "2027-03-28T00:00Z"}
    limits = read(run / "limits.csv").head(3).set_index("constraint")
    assert limits["ram"].to_dict() == {"ALEGRO:BE>DE": 940, "ALEGRO:DE>BE": 960, "NL:import": 2990}
    assert limits[["ptdf_ALDE", "ptdf_ALBE", "ptdf_NL"]].values.tolist() == [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, -1],
    ]


def test_what_if_the_minimum_were_eighty_per_cent(imported, ran, cli):
    terms = {"f0": 800, "f0_all": 700, "ltn": 20, "iva": 30}
    study = imported([cnec(**terms), cnec(**terms, factor=40, tso="SOUTH", cneName="South")])

    def rams(*options):
        return read(ran(study, *options) / "cnecs.csv").set_index("tso")["ram"].to_dict()

    def ram(share):
        return pytest.approx(share * FMAX - 100 - 30 - 20)

    assert rams() == {"NORTH": ram(0.7), "SOUTH": ram(0.4)}
    assert rams("--set", "r_amr=0.8") == {"NORTH": ram(0.8), "SOUTH": ram(0.8)}
    assert rams("--set", "r_amr.SOUTH=0.8") == {"NORTH": ram(0.7), "SOUTH": ram(0.8)}
    tree = json.loads(cli("explain", ran(study), "--cnec", "South", "--json").out)
    assert tree["value"] == ram(0.4)
    assert {"fmax", "frm", "amr", "iva"} <= {each["quantity"] for each in tree["inputs"]}


def test_an_intraday_minimum_lifts_only_when_it_is_set(imported, ran):
    study = imported([cnec(True, f0=800, f0_all=700, fref=900)])
    rams = [read(ran(study, *o) / "cnecs.csv")["ram"][0] for o in ([], ["--set", "r_amr=0.8"])]
    assert rams == pytest.approx([0.95 * FMAX - 900, 0.8 * FMAX - 100 - (900 - 800)])


def test_what_the_tso_declares_is_kept_with_a_finding(imported, ran):
    records = [
        cnec(u=220, used=400, cneName="A"),
        cnec(used=390, cneName="B"),
        cnec(frm_share=0.15, cneName="C"),
        cnec(cneName="D", ram=1),
    ]
    run = ran(imported(records))
    expected = [0.9 * FMAX, 0.9 * 1351, FMAX - 208, 0.9 * FMAX]
    assert read(run / "cnecs.csv")["ram"].tolist() == pytest.approx(expected)
    findings = read(run / "findings.csv").dropna(subset="cnec").set_index("cnec")["check"]
    assert findings.to_dict() == {
        "A": "voltage_as_published",
        "B": "fmax_follows",
        "C": "frm_follows",
    }


@pytest.mark.parametrize("intraday", [False, True])
def test_rams_can_be_taken_as_published_and_then_take_no_minimum(
    imported, ran, cli, fresh, intraday
):
    records = [cnec(intraday, f0=1, fref=1, ram=7), hub_row("L", {"FR": 1}, 90, 5, intraday)]
    told = cli("import", save(fresh(".csv"), records), "--out", fresh()).err
    assert "RAM does not follow on 1 " in told
    run = ran(study := imported(records, "--as-published"))
    assert read(run / "domain.csv")["ram"].tolist() == [7, 85]
    outcome = cli("run", study, "--out", fresh(), "--set", "r_amr=0.8")
    assert (outcome.status, "has only RAMs" in outcome.err) == (2, True)


def test_files_and_the_order_of_records_do_not_matter(imported):
    records = publication()
    shuffled = random.Random(1).sample(records, len(records))
    whole, parts = imported(records), imported(shuffled[:60], shuffled[40:])
    for name in ("cnecs.csv", "limits.csv"):
        pd.testing.assert_frame_equal(
            *(read(s / name).drop(columns="record") for s in (whole, parts))
        )
    study = yaml.safe_load((parts / "study.yaml").read_text())
    assert (study["period"], study["zones"]) == ("2027-03-28", ["BE", "DE", "FR", "NL"])


def test_a_tso_is_one_tso_however_it_is_spelt(imported):
    spellings = ["North BV", "NORTHBV", "North BV"]
    study = imported([cnec(tso=tso, cneName=str(at)) for at, tso in enumerate(spellings)])
    assert set(read(study / "cnecs.csv")["tso"]) == {"North BV"}


def test_each_row_gets_a_name_of_its_own(imported):
    records = [
        cnec(cneName="Tie", contName="Loss"),
        cnec(cneName="Tie", contName="Loss", tso="SOUTH"),
        cnec(cneName="=Line", direction="NA", f0=5),
        cnec(cneName="=Line", direction="NA", f0=-5, ptdf_FR=-0.2),
    ]
    names = read(imported(records) / "cnecs.csv")["cnec"].tolist()
    assert names == ["'=Line", "'=Line #2", "Tie / Loss @ NORTH", "Tie / Loss @ SOUTH"]


def test_a_domain_with_no_terms_is_imported_and_not_audited(imported, ran, audited, tmp_path):
    rows = [
        {"cb": "Line DIRECT", "co": "basecase", "iva": 30, "ram": 130, "DE": 0.5, "FR": 0},
        {"cb": "Line DIRECT", "co": "basecase", "iva": 30, "ram": 100, "DE": 0.5, "FR": 0},
        {"cb": "Line OPPOSITE", "co": "basecase", "iva": 0, "ram": 50, "DE": -0.5, "FR": 0},
        {"cb": "Sum", "co": "basecase", "iva": 0, "ram": 0, "DE": 1, "FR": 1},
    ]
    document = {"mtu_utc": HOURS[0], "zones": ["DE", "FR"], "domain": rows}
    (file := tmp_path / "hour.json").write_text(json.dumps(document))
    run = ran(imported(file))
    assert read(run / "cnecs.csv")[["cnec", "direction", "ram"]].values.tolist() == [
        ["Line", "direct", 100],
        ["Line", "opposite", 50],
    ]
    assert read(run / "maxbex.csv")["mw"].tolist() == pytest.approx([200, 100])
    outcome, _ = audited(file)
    assert (outcome.status, "cannot be recomputed" in outcome.err) == (2, True)


def test_unknown_hubs_keep_their_balance_and_outside_zones_are_left_out(imported, ran):
    extra = {"ptdf_X1": 0.1, "ptdf_X2": 0.2, "ptdf_CH": 0.3}
    none = dict.fromkeys(extra, 0)
    records = [
        cnec(f0=1, **extra),
        hub_row("Up", {}, 500, **none | {"ptdf_X1": 1}),
        hub_row("Down", {}, 300, **none | {"ptdf_X1": -1}),
        *(hub_row(f"Pair {s}", {}, **none | {"ptdf_X1": s, "ptdf_X2": s}) for s in (1, -1)),
    ]
    ranges = read(ran(imported(records)) / "net_positions.csv").set_index("hub")
    assert set(ranges.index) == {*HUBS, "X1", "X2"}
    assert ranges.loc["X2", ["min", "max"]].tolist() == pytest.approx([-500, 300])


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([[cnec(f0=1)], [cnec(True, fref=1)]], "is intraday"),
        ([[cnec(f0=1)], [cnec(f0=2)]], "at this time too, with other values"),
        ([[cnec(C_Number=1), cnec(f0=2, C_Number=2)]], "continues record 1"),
        ([[cnec()], [cnec(dateTimeUtc=HOURS[1], ptdf_X=0.1)]], "`ptdf_X` has no value"),
        ([[{k: v for k, v in cnec().items() if "ptdf" not in k}]], "PTDFs for no hub"),
        ([[{k: v for k, v in cnec().items() if k != "dateTimeUtc"}]], "which time"),
        ([[hub_row("Limit", {"FR": 1}, 10)]], "has no CNEC"),
    ],
)
def test_an_import_is_refused_with_its_cause(cli, fresh, files, cause):
    outcome = cli("import", *(save(fresh(".csv"), each) for each in files), "--out", out := fresh())
    assert (outcome.status, out.exists()) == (2, False)
    assert cause in outcome.err


@pytest.mark.parametrize("intraday", [False, True])
@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_an_export_passes_the_audit_and_reads_back(
    imported, ran, audited, cli, fresh, intraday, suffix
):
    run = ran(imported(publication(intraday, size=20)), *["--set", "r_amr=0.8"] * (not intraday))
    cli("export", run, "--out", out := fresh())
    outcome, values = audited(file := out / f"final-domain.{suffix}")
    assert outcome.status == 0
    assert values["difference"].abs().max() < 1e-9
    again = ran(imported(file))
    for name in ("cnecs.csv", "limits.csv"):
        a, b = (
            read(each / name).drop(columns=["record", "published_ram"]) for each in (run, again)
        )
        pd.testing.assert_frame_equal(a, b, check_dtype=False)


def test_a_long_term_domain_reads_back_as_one_domain(imported, ran, cli, fresh):
    run = ran(MONTHLY)
    cli("export", run, "--out", out := fresh())
    same_ranges(run, ran(imported(out / "final-domain.json")))
    rows, domain = read(out / "final-domain.csv"), read(run / "domain.csv")
    kept = rows[rows["presolved"] & ~rows["cneName"].str.startswith("Equality")]
    assert sorted(kept["ram"]) == pytest.approx(sorted(domain["ram"]))
    first = json.loads((out / "final-domain.json").read_text())["data"][0]
    assert list(first)[:4] == ["id", "dateTimeUtc", "tso", "cneName"]
    assert first["contingencies"][0]["number"] == 1
    assert set(rows["direction"].dropna()) == {"DIRECT", "OPPOSITE"}


def test_an_export_leaves_the_run_and_other_folders_alone(ran, cli):
    run = ran(MONTHLY)
    assert cli("export", run, "--out", run, "--force").status == 2
    assert (run / "manifest.json").is_file()
