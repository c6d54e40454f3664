"""F301 documents and JSON CRACs. Flows are held to pypowsybl's, taken at the named node."""

import json
import math

import pytest
from pytest import approx

import flowledger
from flowledger.errors import InputError
from formats.made import GRID, at, crac, critical, f301, flow_cnec, line_of, read, study, variant
from grid.synthetic import pp
from studies import amendment

LINE, STEP, SHIFTER = "BNORD11 /BSUD_11 /1", "BNORD11 /BLOW_121/1", "BNORD11  BPUMP11  1"
TIE = "FNORD111 XBEFR111 1 + XBEFR111 BSUD_11  1"


def leaving(element, node, lost=(), tap=None):
    """The DC flow that leaves `node` into `element`."""
    network = pp.network.load_from_string("grid.uct", GRID)
    for each in lost:
        assert network.disconnect(each)
    if tap is not None:
        network.update_phase_tap_changers(id=SHIFTER, tap=tap)
    pp.loadflow.run_dc(network)
    row = network.get_branches(all_attributes=True).loc[element]
    assert node in (row.bus_breaker_bus1_id.strip(), row.bus_breaker_bus2_id.strip())
    return row.p1 if row.bus_breaker_bus1_id.strip() == node else row.p2


def test_the_direction_is_that_of_the_documents_own_nodes(tmp_path):
    expected = {
        LINE: leaving("BNORD11  BSUD_11  1", "BNORD11"),
        "BSUD_11 /BNORD11 /NORD-SUD": leaving("BNORD11  BSUD_11  1", "BSUD_11"),
        STEP: 150,  # the load behind it
        "BLOW_121/BNORD11 /STEP": -150,
        "BPUMP11 /BNORD11 /1": leaving(SHIFTER, "BPUMP11"),
        "FNORD111/XBEFR111/1": leaving(TIE, "FNORD111"),
        "XBEFR111/FNORD111/HALF FR": leaving(TIE, "BSUD_11"),
        "XBEFR111/BSUD_11 /1": leaving(TIE, "FNORD111"),
        "BSUD_11 /XBEFR111/1": leaving(TIE, "BSUD_11"),
        "XLINKD11/DIDLE11 /1": 100,  # what the link brings
        "FSUD_11/FNORD11/2": leaving("FNORD111 FSUD_111 2", "FSUD_111"),  # any busbar
    }
    listed = [critical(f"{on} {way}", on, way) for on in expected for way in ("DIRECT", "OPPOSITE")]
    run = flowledger.run(study(tmp_path, {"f301.xml": f301(*listed)}))
    fref = run.cnecs.set_index("cnec")["fref"]
    for on, flow in expected.items():
        assert abs(flow) > 5
        assert (fref[f"{on} DIRECT"], fref[f"{on} OPPOSITE"]) == approx((flow, -flow), abs=1e-6), on


BOTH = "<imaxA>900</imaxA><permanentImaxFactor>0.5</permanentImaxFactor>"
BOTH += "<temporaryImaxA>1200</temporaryImaxA>"


@pytest.mark.parametrize(
    ("on", "limit", "imax", "u_ref"),
    [
        (LINE, "<imaxFactor>0.9</imaxFactor>", 1800, 400),
        (LINE, BOTH, 1000, 400),
        (LINE, "<imaxA>10</imaxA><permanentImaxA>0</permanentImaxA>", 10, 400),
        (LINE, "", 2000, 400),
        ("BSUD_11 /XBEFR111/1", "<imaxFactor>1</imaxFactor>", 1400, 400),
        ("XBEFR111/FNORD111/1", "<imaxFactor>1</imaxFactor>", 1600, 400),
        (STEP, "<imaxFactor>1</imaxFactor>", 800, 400),
        (STEP, "<imaxA>1000</imaxA>", 1000, 225),
    ],
)
def test_imax_and_its_voltage(tmp_path, on, limit, imax, u_ref):
    study(tmp_path, {"f301.xml": f301(critical("C", on, limit=limit))})
    rows, findings = read(tmp_path, "cnecs", "imax", "u_ref", "frm", "tso")
    assert rows == [(imax, u_ref, 25, "BE")]
    assert ("imax_from_grid" in findings) == (not limit)


def test_options_and_what_is_said_without_them(tmp_path):
    listed = critical("C", LINE, limit=BOTH, lost=[STEP]), critical("M", LINE, cnec="false")
    rows, findings = read(
        study(tmp_path, {"f301.xml": f301(*listed)}, {"cnecs": "f301.xml"}),
        "cnecs",
        "cnec",
        "u_ref",
    )
    assert rows == [("C", 380)]
    assert "380 kV" in findings["u_ref_from_grid"] and "M" in findings["not_a_cnec"]
    study(
        tmp_path, {"f301.xml": f301(*listed)}, {"cnecs": {"file": "f301.xml", "limit": "temporary"}}
    )
    assert read(tmp_path, "cnecs", "imax", "instant")[0] == [(1200, "outage")]


def test_a_file_for_each_day_and_a_table_beside_them(tmp_path):
    later, early = "2027-03-03T23:00Z/2027-03-04T23:00Z", "2027-03-02T23:00Z/2027-03-03T05:00Z"
    files = {
        "f301.xml": f301(critical("A", LINE), critical("early", LINE, when=early)),
        "next.xml": f301(critical("B", LINE, when=later), when=later),
        "own.csv": "cnec;branch;tso;direction;imax [kA];u_ref\n"
        "own;DWEST11  DIDLE11  1;D7;both;1,5;400\n",
        "gsk.csv": "zone,node,factor\n10YBE----------2,BSUD_11,1\nDE,DWEST11,1\nFR,FNORD111,1\n",
        "borders.csv": "from,to\nBE,FR\nBE,DE\n",
        "x.csv": "from,to,mw\n",
    }
    tables = {"cnecs": ["f301.xml", "next.xml", "own.csv"], "gsk": "gsk.csv", "hvdc": None}
    tables |= {"borders": "borders.csv", "exchanges": "x.csv"}
    times = at("2027-03-03T12:00+01:00", "2027-03-04T00:00+01:00")
    run = flowledger.run(study(tmp_path, files, tables, scenarios=times))
    rows = run.cnecs[run.cnecs["direction"] == "direct"][["scenario", "cnec", "imax"]]
    assert rows.to_numpy().tolist() == [
        ["s1", "A", 1000],
        ["s1", "own", 1500],
        ["s2", "B", 1000],
        ["s2", "own", 1500],
    ]
    with pytest.raises(
        InputError, match=r"nothing for scenario `s1`.*03-02T23:00Z/2027-03-04T23:00Z"
    ):
        read(
            study(tmp_path, files, tables, scenarios=at("2027-03-05T00:00+01:00")), "cnecs", "cnec"
        )


@pytest.mark.parametrize(
    ("listed", "cause", "line"),
    [
        (
            [critical("C", "BNORD11 /BSUD_11 /2")],
            "has: `BNORD11  BSUD_11  1` .NORD-SUD",
            'order="2"',
        ),
        ([critical("C", "FNORD11 /FSUD_11 /1")], "no branch", "FNORD11"),
        (
            [critical("C", LINE, lost=["BNORD11 /BGONE11 /1"])],
            "no branch `BNORD11  BGONE11  1`",
            "BGONE",
        ),
        (
            [critical("C", LINE, lost=[LINE]), critical("D", LINE, lost=[STEP])],
            "`CO` has other elements",
            "BLOW",
        ),
        ([critical("C", LINE), critical("C", LINE)], "two rows for one key", 'id="C"'),
        ([critical("C", LINE, "BOTH")], "`BOTH`, which is not known", "BOTH"),
        ([critical("C", LINE, limit="<imaxA>-5</imaxA>")], "negative", "-5"),
        (
            [critical("C", LINE, when="2027-03-02T23:00/2027-03-03T23:00")],
            "not a time interval",
            "23:00",
        ),
    ],
    ids=range(8),
)
def test_a_branch_is_refused_at_its_line(tmp_path, listed, cause, line):
    with pytest.raises(InputError, match=f"(?s){cause}") as refusal:
        flowledger.run(study(tmp_path, {"f301.xml": f301(*listed)}))
    assert line in line_of(tmp_path, refusal.value.place)


def test_unknown_branches_are_left_out_only_on_request(tmp_path):
    listed = critical("C", LINE, lost=[STEP]), critical("D", LINE, lost=["BNORD11 /BGONE11 /1"])
    tables = {"cnecs": {"file": "f301.xml", "unknown": "leave_out"}}
    run = flowledger.run(study(tmp_path, {"f301.xml": f301(*listed)}, tables))
    assert run.cnecs["cnec"].tolist() == ["C"]
    assert run.findings.set_index("check")["message"]["unknown_left_out"].endswith(": D.")


def test_either_half_is_the_same_outage_and_a_link_can_be_lost(tmp_path):
    halves = [
        critical(n, LINE, lost=[h])
        for n, h in (("A", "XBEFR111/BSUD_11 /1"), ("B", "FNORD111/XBEFR111/1"))
    ]
    link = critical("L", "BSUD_11 /BPUMP11 /1", lost=['<hvdcVH from="XLINKB11" to="XLINKD11"/>'])
    text = f301(*halves, link.replace('"CO"', '"LINK"'))
    rows = flowledger.run(study(tmp_path, {"f301.xml": text})).cnecs.set_index("cnec")
    assert rows["fref"][["A", "B"]].tolist() == approx(
        [leaving("BNORD11  BSUD_11  1", "BNORD11", [TIE])] * 2
    )
    lost = ["BPUMP11  XLINKB11 1", "XLINKD11 DIDLE11  1"]
    assert rows["fref"]["L"] == approx(leaving("BSUD_11  BPUMP11  1", "BSUD_11", lost))
    assert rows["ptdf_HB"]["L"] == approx(rows["ptdf_HD"]["L"])  # nothing crosses a lost link


def test_actions_of_an_f301(tmp_path):
    taps = "<range><min>-16</min><max>5</max></range>"
    taps += "<relativeRange><min>-4</min><max>9</max></relativeRange>"
    variants = [
        variant("open", "STATUS", "BSUD_11 /BNORD11 /NORD-SUD", "<value>OPEN</value>", ["CO"]),
        variant("as filed", "PSTTAP", "BNORD11 /BPUMP11 /1", taps),
        variant("reversed", "PSTTAP", "BPUMP11 /BNORD11 /SHIFTER", taps),
        variant("dc", "HVDCSETPOINT", LINE, ""),
    ]
    study(
        tmp_path,
        {"f301.xml": f301(critical("C", LINE, lost=[STEP]), variants=variants)},
        {"remedial_actions": "f301.xml"},
    )
    rows, findings = read(
        tmp_path, "remedial_actions", "kind", "element", "when", "contingency", "min", "max"
    )
    assert rows[0][:4] == ("open", "BNORD11  BSUD_11  1", "curative", "CO")
    # The tap stands at 2.
    assert rows[1:] == [
        ("pst", SHIFTER, "preventive", "", -2, 5),
        ("pst", SHIFTER, "preventive", "", -5, 6),
    ]
    assert "HVDCSETPOINT" in findings["remedial_action_left_out"]


def test_thresholds_of_a_crac(tmp_path):
    step = "BNORD11  BLOW_121 1"
    listed = [
        flow_cnec(
            "mw", TIE, {"unit": "megawatt", "min": -500, "max": 800, "side": 2}, nominalV=[400]
        ),
        flow_cnec(
            "share", TIE, *({"unit": "percent_imax", "max": 0.5, "side": side} for side in (1, 2))
        ),
        flow_cnec(
            "own",
            step,
            {"unit": "percent_imax", "max": 2, "rule": "onLowVoltageLevel"},
            iMax=[70, math.nan],
        ),
        flow_cnec("watched", TIE, optimized=False),
    ]
    study(tmp_path, {"crac.json": crac(listed)}, {"cnecs": "crac.json"})
    assert read(tmp_path, "cnecs", "cnec", "direction", "imax", "u_ref")[0] == [
        ("mw", "opposite", approx(721.6878), 400),
        ("mw", "direct", approx(1154.7005), 400),
        ("share", "direct", 700, 380),
        ("own", "direct", 140, 220),
    ]


def test_a_cnec_with_no_operator_needs_a_tso_from_the_study(tmp_path):
    files = {"crac.json": crac([flow_cnec("C", TIE, operator=None)])}
    with pytest.raises(InputError, match="tso: NAME"):
        read(study(tmp_path, files, {"cnecs": "crac.json"}), "cnecs", "tso")
    assert read(
        study(tmp_path, files, {"cnecs": {"file": "crac.json", "tso": "T9"}}), "cnecs", "tso"
    )[0] == [("T9",)]


def test_curative_actions_come_after_the_outage_instant(tmp_path, cli):
    line, lost, second = "BNORD11  BSUD_11  1", "FSUD_111 DIDLE11  1", "FNORD111 FSUD_111 2"
    listed = [
        flow_cnec(when, line, instant=when, contingencyId="CO") for when in ("outage", "curative")
    ]
    shift = {
        "phaseTapChangerTapPositionActions": [{"networkElementId": SHIFTER, "tapPosition": -9}]
    }
    opening = {"terminalsConnectionActions": [{"networkElementId": second, "actionType": "open"}]}
    actions = [
        {
            "id": "shift",
            "onContingencyStateUsageRules": [{"instant": "curative", "contingencyId": "CO"}],
            **shift,
        },
        {"id": "open", "onInstantUsageRules": [{"instant": "preventive"}], **opening},
        {"id": "if", "onConstraintUsageRules": [{"instant": "preventive", "cnecId": "x"}], **shift},
    ]
    text = crac(
        listed, contingencies=[{"id": "CO", "networkElementsIds": [lost]}], networkActions=actions
    )
    body = "replace:\n  remedial_action_kinds:\n    source: Test\n    default: [open, pst]\n"
    folder = study(
        tmp_path / "s", {"crac.json": text}, {"cnecs": "crac.json", "remedial_actions": "crac.json"}
    )
    run = flowledger.run(folder, amendments=[str(amendment(tmp_path, "act", body, "core-lt-2020"))])
    before, after = (leaving(line, "BNORD11", [lost, second], tap) for tap in (None, -9))
    assert abs(before - after) > 50
    assert run.cnecs["contingency"].tolist() == ["CO", "CO"]
    assert run.cnecs.set_index("cnec")["fref"].to_dict() == approx(
        {"outage": before, "curative": after}
    )
    assert "if of crac.json is left out: it depends on a condition" in " ".join(
        run.findings["message"]
    )
    run.save(tmp_path / "run")
    tree = json.loads(
        cli("explain", tmp_path / "run", "--cnec", "outage", "--quantity", "imax", "--json").out
    )
    number = int(tree["source"].split(",")[0].removeprefix("crac.json:"))
    assert '"unit": "ampere"' in text.splitlines()[number]  # the line after its brace
