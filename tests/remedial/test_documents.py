"""What the optimisation needs of F301 documents and JSON CRACs."""

import math

import pytest

from flowledger.runs.calculation import Calculation, plan_for
from formats.made import crac, critical, f301, flow_cnec, study, variant

SHIFTER, LINE = "BNORD11  BPUMP11  1", "BNORD11  BSUD_11  1"
DAY_AHEAD = {"methodology": "ce-da-2026", "timeframe": "day-ahead", "period": "2027-03-03"}
OUTAGES = [{"id": "CO", "networkElementsIds": [LINE]}]
RANGE = ("min", "max", "min_change", "max_change")
ALWAYS = {"onInstantUsageRules": [{"instant": "preventive"}, {"instant": "curative"}]}


def rows_of(folder, name, texts, numbers):
    tables = Calculation(plan_for(folder)).inputs.tables
    table = tables.get(name)
    figures = (table.table.numbers(column).tolist() for column in numbers)
    columns = [table.texts(column).tolist() for column in texts]
    columns += [[None if math.isnan(n) else round(n, 3) for n in own] for own in figures]
    return list(zip(*columns, strict=True)), " ".join(each.message for each in tables.findings)


def test_ranges_of_a_crac(tmp_path):
    ranges = [
        {"min": -9, "max": 16, "rangeType": "absolute"},
        {"min": -20, "max": 6, "rangeType": "relativeToInitialNetwork"},
        {"min": -3, "max": 4, "rangeType": "relativeToPreviousInstant"},
    ]
    earlier = [{"min": -1, "max": 1, "rangeType": "relativeToPreviousTimeStep"}]
    taps = {"networkElementId": SHIFTER, **ALWAYS}
    link = {"id": "dc", "networkElementId": LINE, "ranges": [{"min": -800, "max": 500}], **ALWAYS}
    text = crac(
        [flow_cnec("C", LINE)],
        contingencies=OUTAGES,
        pstRangeActions=[
            taps | {"id": "pst", "ranges": ranges},
            taps | {"id": "x", "ranges": earlier},
        ],
        hvdcRangeActions=[link],
    )
    study(tmp_path, {"crac.json": text}, {"remedial_actions": "crac.json"}, **DAY_AHEAD)
    rows, said = rows_of(tmp_path, "remedial_actions", ("kind", "when"), RANGE)
    # The tap stands at 2.
    assert rows == [
        ("pst", "preventive", -1, 6, None, None),
        ("pst", "curative", -9, 8, -3, 4),
        ("hvdc", "preventive", -800, 500, None, None),
        ("hvdc", "curative", -800, 500, None, None),
    ]
    assert "x of crac.json is left out: its range depends on the time step before" in said


def test_loop_flow_thresholds_and_the_cap_of_a_crac(tmp_path):
    def limited(name, value, unit):
        threshold = {"LoopFlowThreshold": {"inputThreshold": value, "inputThresholdUnit": unit}}
        own = {"iMax": [2000], "nominalV": [400], "reliabilityMargin": 10}
        return flow_cnec(name, LINE, extensions=threshold, **own)

    listed = [limited("mw", 150, "megawatt"), limited("share", 0.25, "percent_imax")]
    limits = [{"instant": "curative", "max-ra": 2, "max-tso": 1, "max-ra-per-tso": {}}]
    text = crac([*listed, flow_cnec("none", LINE)], **{"ra-usage-limits-per-instant": limits})
    study(tmp_path, {"crac.json": text}, {"cnecs": "crac.json"}, **DAY_AHEAD)
    rows, said = rows_of(
        tmp_path, "cnecs", ["cnec"], ("loop_flow_threshold", "max_curative_actions")
    )
    assert rows == [("mw", 140, 2), ("share", pytest.approx(346.410 - 10), 2), ("none", None, 2)]
    assert "max-tso" in said and "max-ra" not in said


def test_an_f301_can_be_watched_before_and_after_curative_actions(tmp_path):
    limit = "<permanentImaxA>900</permanentImaxA><temporaryImaxA>1200</temporaryImaxA>"
    on, lost = "BNORD11 /BSUD_11 /1", "BNORD11 /BPUMP11 /1"
    taps = variant(
        "cure", "PSTTAP", lost, "<relativeRange><min>-2</min><max>3</max></relativeRange>", ["CO"]
    )
    files = {"f301.xml": f301(critical("C", on, limit=limit, lost=[on]), variants=[taps])}
    tables = {"cnecs": {"file": "f301.xml", "limit": "both"}, "remedial_actions": "f301.xml"}
    study(tmp_path, files, tables, **DAY_AHEAD)
    rows, _ = rows_of(tmp_path, "cnecs", ("cnec", "instant"), ["imax"])
    assert rows == [("C", "", 900), ("C - outage", "outage", 1200)]
    assert rows_of(tmp_path, "remedial_actions", [], RANGE[2:])[0] == [(-2, 3)]


def converter(name, node, low, high):
    own = variant(
        name, "HVDCSETPOINT", "A/B/1", f"<range><min>{low}</min><max>{high}</max></range>"
    )
    start, end = own.index("<branch"), own.index("<range>")
    return f'{own[:start]}<node code="{node}"/>{own[end:]}'


def test_the_two_converters_of_an_f301_become_one_link(tmp_path):
    ends = [converter("a", "BNORD11", -900, 300), converter("b", "BSUD_11", -100, 1000)]
    hubs = (
        '<Configuration><InternalHVDCs><HVDC Code="DC"><pole><lineList>'
        '<line from="BNORD11" to="BSUD_11"/></lineList></pole></HVDC>'
        "</InternalHVDCs></Configuration>"
    )
    text = f301(
        critical("C", "BNORD11 /BSUD_11 /1"), variants=[*ends, converter("c", "BPUMP11", 0, 1)]
    )
    files = {"f301.xml": text, "hubs.xml": hubs}
    study(tmp_path, files, {"remedial_actions": list(files)}, **DAY_AHEAD)
    rows, said = rows_of(tmp_path, "remedial_actions", ("action", "element", "to_node"), RANGE[:2])
    assert rows == [("a + b", "BNORD11", "BSUD_11", -100, 900)]
    assert "c of f301.xml is left out: no action at the same instant sets the other end" in said


def test_what_a_crac_does_not_freely_offer_is_reported(tmp_path):
    def action(name, **fields):
        opening = [{"networkElementId": LINE, "actionType": "open"}]
        return {"id": name, "topologicalActions": opening, **ALWAYS} | fields

    def used(method):
        return {"onInstantUsageRules": [{"instant": "preventive", "usageMethod": method}]}

    actions = [
        action("free", **used("available")),
        action("forced", **used("forced")),
        action("vague", **used("to_be_evaluated")),
        action("never", **used("unavailable")),
        action("empty", topologicalActions=[]),
        action("auto", onInstantUsageRules=[{"instant": "auto"}]),
    ]
    limits = [{"instant": "curative", "max-ra": 2, "max-ra-per-tso": {"BE": 1}}]
    text = crac(
        [],
        networkActions=actions,
        injectionRangeActions=[{"id": "costly", **ALWAYS}],
        **{"ra-usage-limits-per-instant": limits},
    )
    study(tmp_path, {"crac.json": text}, {"remedial_actions": "crac.json"}, **DAY_AHEAD)
    rows, said = rows_of(tmp_path, "remedial_actions", ["action"], [])
    assert rows == [("free",)]
    for name in ("forced", "vague", "never", "empty", "auto", "costly"):
        assert f"{name} of crac.json is left out" in said
    assert "max-ra, max-ra-per-tso" in said.replace("`", "").replace(" and ", ", ")


def test_an_enforced_action_of_an_f301_is_not_taken_as_offered(tmp_path):
    on = "BNORD11 /BSUD_11 /1"
    free = variant("free", "STATUS", on, "<value>OPEN</value>")
    forced = free.replace("free", "must").replace(
        "</curative>", "</curative><enforced>true</enforced>"
    )
    files = {"f301.xml": f301(critical("C", on), variants=[free, forced])}
    study(tmp_path, files, {"remedial_actions": "f301.xml"}, **DAY_AHEAD)
    rows, said = rows_of(tmp_path, "remedial_actions", ["action"], [])
    assert rows == [("free",)] and "must of f301.xml is left out: it is enforced" in said
