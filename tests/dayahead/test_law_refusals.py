"""Bad day-ahead input is refused at its place, and nothing is written."""

import pytest

from dayahead.law_studies import OLD, TRIANGLE, day_ahead, with_columns
from studies import amendment

VALIDATION = "cnec,direction,tso,reason,justification,cva,iva\n"
POLISH = "zone,p_cd,p_na,p_er,p_ncd,p_l,p_up_res,p_down_res,p_cd_min\nPL,9,0,0,0,1,0,0,0\n"
SEM = POLISH.replace("p_na,p_er", "p_ug,p_der")
LINK = {
    "hvdc": "id,from,to,from_hub,to_hub,mptc\nK,AT,PL,KA,KP,300\n",
    "flows": with_columns("flows", ptdf_KA=[0, 0], ptdf_KP=[0, 0]),
}
BAD = {
    "no exchanges": ({"exchanges": None}, "`exchanges`"),
    "an exchange and its mirror": (
        {"exchanges": "from,to,mw\nAT,CZ,100\nCZ,AT,-100\n"},
        "exchanges.csv:3",
        "count twice",
    ),
    "no f0_all": ({"flows": TRIANGLE["flows"].replace("f0_all", "remark")}, "f0_all"),
    "blank f0_all": ({"flows": TRIANGLE["flows"].replace(",250,", ",,")}, "flows.csv:3", "f0_all"),
    "negative iva": (
        {"validation": VALIDATION + "L1,direct,T1,security,Why,0,-5\n"},
        "validation.csv:2",
        "`iva`",
        "L1",
    ),
    "negative cva": (
        {"validation": VALIDATION + "L1,direct,T1,security,Why,-5,0\n"},
        "validation.csv:2",
        "`cva`",
        "L1",
    ),
    "another's cnec": (
        {"validation": VALIDATION + "L1,direct,T2,security,Why,0,5\n"},
        "validation.csv:2",
        "belongs to T1",
    ),
    "no amount": (
        {"validation": "cnec,direction,tso,reason,reduction\nL1,direct,T1,security,5\n"},
        "validation.csv:2",
        "no `iva`",
    ),
    "no reason": (
        {"validation": VALIDATION + "L1,direct,T1,,Why,0,5\n"},
        "validation.csv:2",
        "reason",
    ),
    "unknown reason": (
        {"validation": VALIDATION + "L1,direct,T1,weather,Why,0,5\n"},
        "validation.csv:2",
        "weather",
    ),
    "negative nomination": ({"nominations": "from,to,mw\nAT,CZ,-5\n"}, "nominations.csv:2", "mw"),
    "nomination abroad": ({"nominations": "from,to,mw\nAT,HU,5\n"}, "nominations.csv:2", "HU"),
    "unknown role": ({"cnecs": with_columns("cnecs", role=["", "mnek"])}, "cnecs.csv:3", "mnec"),
    "percent as a number": (
        {"cnecs": with_columns("cnecs", r_amr=[70, ""])},
        "cnecs.csv:2",
        "r_amr",
    ),
    "unknown border": (
        {"cnecs": with_columns("cnecs", affected_by=["CH", ""])},
        "cnecs.csv:2",
        "affected_by",
    ),
    "no border": (
        {"cnecs": with_columns("cnecs", affected_element=["", "Sils-Soazza"])},
        "cnecs.csv:3",
        "affected_by",
    ),
    "kiloamperes": (
        {"dynamic_limits": "cnec,direction,imax\nL1,both,1.5\n"},
        "dynamic_limits.csv:2",
        "[kA]",
    ),
    "a term is missing": (
        {"polish_balance": POLISH.replace("PL,9,0", "PL,9,")},
        "polish_balance.csv:2",
        "p_na",
    ),
    "a later term is missing": (
        {"polish_balance": POLISH.replace(",0\n", ",\n")},
        "polish_balance.csv:2",
        "p_cd_min",
    ),
    "two balances": (
        {"polish_balance": POLISH, "sem_balance": SEM},
        "polish_balance.csv:2",
        "both",
    ),
    "set of a third zone": (
        {"interconnector_sets": "from,to,zone\nAT,CZ,PL\n"},
        "interconnector_sets.csv:2",
        "neither end",
    ),
    "limit of a link": (
        LINK | {"external_constraints": "constraint,mw\nK:AT>PL,5\n"},
        "external_constraints.csv:2",
        "mptc",
    ),
    "no limit to reduce": (
        {"limit_validation": "zone,direction,iva,reason\nPL,export,5,contingency\n"},
        "limit_validation.csv:2",
        "PL:export",
    ),
    "unknown kind": ({"zone_kinds": "zone,kind\nPL,hub\n"}, "zone_kinds.csv:2", "external_hub"),
    "hub with two borders": (
        {"zone_kinds": "zone,kind\nPL,external_hub\n"},
        "zone_kinds.csv:2",
        "one route",
    ),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_tables(cli, tmp_path, case):
    tables, *words = BAD[case]
    outcome = cli("run", day_ahead(tmp_path / "study", tables), "--out", tmp_path / "run")
    assert outcome.status == 2
    assert all(word in outcome.err for word in words), outcome.err
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("setting", ["ram_floor=20", "r_amr.T1=-0.1", "other_frm=sometimes"])
def test_bad_settings(cli, tmp_path, setting):
    outcome = cli("run", day_ahead(tmp_path / "study"), "--set", setting, "--out", tmp_path / "run")
    assert outcome.status == 2
    assert setting.split("=")[1] in outcome.err


@pytest.mark.parametrize(
    ("leader", "words"),
    [
        ("r_amz", "r_amr"),
        ("fmax", "no parameter"),
        ("lowest_added_voltage", "same kind and unit"),
        ("share", "cycle"),
    ],
)
def test_a_default_must_come_from_a_like_parameter(cli, tmp_path, leader, words):
    body = f"add: {{parameters: {{share: {{default_from: {leader}}}}}}}"
    outcome = cli("rules", "check", amendment(tmp_path, "share", body, OLD))
    assert outcome.status == 2
    assert words in outcome.err
