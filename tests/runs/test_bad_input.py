import pytest

import flowledger
from studies import SMALL, YEARLY, copy_case, findings, row, small_study

VALIDATION = "cnec,direction,tso,reduction,reason,justification\n"
HVDC = "id,from,to,from_hub,to_hub,mptc\n"


def changed(name, old, new):
    assert old in SMALL[name]
    return {name: SMALL[name].replace(old, new)}


def refusal(cli, study, *options):
    out = study.parent / "run"
    result = cli("run", study, "--out", out, *options)
    assert (result.status, result.out, out.exists()) == (2, "", False)
    return result.err


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (changed("cnecs", "1000,400,50", "abc,400,50"), ["cnecs.csv:2", "`imax`", "L1"]),
        (changed("cnecs", "1000,400,50", ",400,50"), ["cnecs.csv:2", "`imax`", "missing"]),
        (changed("cnecs", "1000,400,50", "-1000,400,50"), ["cnecs.csv:2", "above 0 A"]),
        (changed("cnecs", "1000,400,50", "2.5,400,50"), ["cnecs.csv:2", "imax [kA]"]),
        (changed("cnecs", "1000,400,50", "1000,400,-5"), ["cnecs.csv:2", "`frm`"]),
        (changed("cnecs", "imax", "imax [kV]"), ["cnecs.csv:1", "must be in A"]),
        (changed("cnecs", "u_ref", "volts"), ["cnecs.csv:1", "`u_ref` is missing"]),
        (changed("cnecs", "frm", "fmr"), ["cnecs.csv:1", "Did you mean `frm`?"]),
        (changed("cnecs", "T2,both", "T2,up"), ["cnecs.csv:3", "direct, opposite, both"]),
        (
            changed("cnecs", "L2,line 2,T2,both", "L1,line 1,T1,direct"),
            ["cnecs.csv:3", "repeats line 2"],
        ),
        (changed("flows", "L2,direct,100,0,0.1,0.6\n", ""), ["flows.csv", "L2 direct", "no row"]),
        (changed("flows", "L2,direct", "L3,direct"), ["flows.csv:3", "not a CNEC"]),
        (changed("flows", "0.1,0.6", ",0.6"), ["flows.csv:3", "`ptdf_cz`", "L2"]),
        (changed("flows", "ptdf_DE", "ptdf_XY"), ["flows.csv:1", "ptdf_de"]),
        (changed("flows", "640", "nan"), ["flows.csv:2", "`fref`"]),
        (changed("exchanges", "DE,AT", "DEE,AT"), ["exchanges.csv:3", "Did you mean `DE`?"]),
        (changed("exchanges", "DE,AT", "DE,CZ"), ["exchanges.csv:3", "have no border"]),
        (changed("exchanges", "DE,AT", "AT,CZ"), ["exchanges.csv:3", "repeats line 2"]),
        (changed("borders", "AT,DE", "CZ,AT"), ["borders.csv:3", "repeats line 2"]),
        ({"exchanges": "scenario,from,to,mw\ns9,AT,CZ,1\n"}, ["exchanges.csv:2", "not a scenario"]),
        ({"exchanges": None}, ["study.yaml", "no table `exchanges`"]),
        ({"flows": None}, ["study.yaml", "no `grid`", "`flows`"]),
        ({"alocated": "from,to,mw\n"}, ["study.yaml", "Did you mean `allocated`?"]),
        (
            {"allocated": "from,to,mw,returned\nAT,CZ,10,20\n"},
            ["allocated.csv:2", "AT>CZ", "More is returned"],
        ),
        ({"allocated": "from,to,mw\nAT,CZ,\n"}, ["allocated.csv:2", "`mw`", "missing"]),
        ({"hvdc": HVDC + "K,CZ,DE,KC,KD,100\n"}, ["hvdc.csv:2", "borders.csv"]),
        ({"hvdc": HVDC + "K,AT,DE,AT,KD,100\n"}, ["hvdc.csv:2", "already the name"]),
        ({"external_constraints": "zone,direction,mw\nPL,export,1\n"}, [".csv:2", "not a zone"]),
        (
            {"validation": VALIDATION + "L1,direct,T1,-5,voltage,x\n"},
            ["validation.csv:2", "`reduction`", "L1", "increase"],
        ),
        (
            {"validation": VALIDATION + "L1,direct,T2,5,voltage,x\n"},
            ["validation.csv:2", "`tso`", "belongs to T1"],
        ),
        (
            {"validation": VALIDATION + "L1,direct,T1,,voltage,x\n"},
            ["validation.csv:2", "no `reduction`"],
        ),
        ({"validation": VALIDATION + "L1,direct,T1,5,whim,x\n"}, ["validation.csv:2", "`reason`"]),
        (
            {
                **changed("cnecs", "T1,both", "T1,direct"),
                "validation": VALIDATION + "L1,opposite,T1,5,voltage,x\n",
            },
            ["validation.csv:2", "not monitored in the opposite direction"],
        ),
        (
            {
                "flows": SMALL["flows"]
                .replace("DE\n", "DE,u_avg\n")
                .replace("0.1\n", "0.1,\n")
                .replace("0.6\n", "0.6,401\n")
            },
            ["flows.csv:3", "L2", "cos_phi_avg"],
        ),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, cli, tables, said):
    message = refusal(cli, small_study(tmp_path / "s", tables))
    assert [text for text in said if text not in message] == [], message


@pytest.mark.parametrize(
    ("fields", "options", "said"),
    [
        ({"format": 2}, [], "reads `format: 1`"),
        ({"timefram": "monthly"}, [], "Did you mean `timeframe`?"),
        ({"period": "2027-13"}, [], "Write it as 2027-03"),
        ({"timeframe": "day-ahead", "period": "2027-03-03"}, [], "does not cover the day-ahead"),
        ({"methodology": "core-lt-2O21"}, [], "Did you mean `core-lt-2021`?"),
        ({"methodology": None}, [], "names no methodology"),
        ({"scenarios": [{"id": "a"}, {"id": "a"}]}, [], "listed twice"),
        ({"parameters": {"r_arm": 0.2}}, [], "Did you mean `r_amr`?"),
        ({"parameters": {"r_amr": 20}}, [], "A share is written 0.2 or 20%"),
        ({"parameters": {"r_amr": "much"}}, [], "Give a number"),
        ({"parameters": {"ptdf_threshold": {"T1": 0.1}}}, [], "one value for the whole run"),
        ({}, ["--set", "r_amr"], "is not NAME=VALUE"),
        ({}, ["--set", "r_amr=nan"], "Give a number"),
        ({}, ["--set", "r_amrr.T1=0.3"], "Did you mean `r_amr`?"),
        ({}, ["--set", "fmax=3"], "is a fixed rule"),
        ({}, ["--set", "voltage_state=both"], "Use one of: contingency, base_case"),
        ({}, ["--amendment", "benchmark"], "Did you mean `core-lt-2025/benchmark`?"),
        ({}, ["--without", "core-lt-2025/slack"], "not among the amendments applied"),
        (
            {"timeframe": "yearly", "period": 2027},
            ["--methodology", "core-lt-2025"],
            "`splitting_factor` is not set",
        ),
        (
            {"scenarios": [{"id": "a"}]},
            ["--methodology", "core-lt-2025"],
            "Give the scenario a `season`",
        ),
        (
            {"scenarios": [{"id": "a", "season": "fall"}]},
            ["--methodology", "core-lt-2025"],
            "cannot be `fall`",
        ),
        (
            {"scenarios": [{"id": "a", "season": "autumn"}]},
            ["--methodology", "core-lt-2025"],
            "Add the table `benchmark`, with `min_atc` for it with season autumn",
        ),
    ],
)
def test_a_bad_study_or_option_is_refused(tmp_path, cli, fields, options, said):
    assert said in refusal(cli, small_study(tmp_path / "s", **fields), *options)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("cnecs.csv", "C0000,ON000311", "C0000,XX000311", ["cnecs.csv:2", "XX000311"]),
        ("cnecs.csv", "1,CO000,", "1,CO999,", ["cnecs.csv:3", "CO999", "contingencies.csv"]),
        (
            "contingencies.csv",
            "CO000,ON000411",
            "CO000,XX000411",
            ["contingencies.csv:2", "XX000411"],
        ),
        ("gsk.csv", "s1,AT,ON000011", "s1,AT,XX000011", ["gsk.csv:2", "XX000011"]),
        ("gsk.csv", "s1,AT,ON000011", "s1,TA,ON000011", ["gsk.csv:2", "`TA` is not a zone"]),
        ("gsk.csv", "s1,AT,ON000111", "s1,AT,ON000011", ["gsk.csv:3", "repeats line 2"]),
        ("gsk_weights.csv", "DE,TSO-DE2,0.3\n", "", ["gsk.csv:", "has no weight"]),
        ("hvdc.csv", "BN000211", "", ["hvdc.csv:2", "ALBE has no node"]),
        ("study.yaml", "slack: DN000011", "slack: XX000011", ["study.yaml:", "XX000011"]),
        ("study.yaml", "s2.uct", "s3.uct", ["study.yaml:", "no file `s3.uct`"]),
    ],
)
def test_a_bad_grid_study_is_refused(tmp_path, cli, file, old, new, said):
    study = copy_case(YEARLY, tmp_path / "s")
    (study / file).write_text((study / file).read_text().replace(old, new))
    message = refusal(cli, study)
    assert [text for text in said if text not in message] == [], message


def test_what_is_harmless_is_a_finding_and_changes_nothing(tmp_path):
    tables = {
        "exchanges": SMALL["exchanges"] + "CH,DE,900\n",
        "benchmark": "from,to,season,min_atc,max_atc\n",
        "borders": "from,to,remark\nAT,CZ,x\nAT,DE,y\n",
    }
    parameters = {"min_ram_factor": 0.5, "r_amr": {"T9": 0.5}, "splitting_factor": 0.5}
    run = flowledger.run(
        small_study(tmp_path / "a", tables, parameters=parameters, outside_zones=["CH"])
    )
    assert run.cnecs.equals(flowledger.run(small_study(tmp_path / "b")).cnecs)
    assert sorted(run.findings["check"]) == [
        "outside_zones",
        "unknown_tso",
        "unused_column",
        "unused_parameter",
        "unused_parameter",
        "unused_table",
    ]


def test_units_in_headers_and_percentages(tmp_path):
    cnecs = SMALL["cnecs"].replace("imax", "Imax [kA]").replace("1000", "1")
    run = flowledger.run(small_study(tmp_path / "s", {"cnecs": cnecs}, parameters={"r_amr": "15%"}))
    assert (row(run, "L1")["imax"], row(run, "L1")["ram"]) == (
        1000,
        pytest.approx(0.15 * 3**0.5 * 400),
    )
    assert findings(run, "r_amr_in_legal_range").empty
