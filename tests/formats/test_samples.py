"""The public samples: each is read and held to an outside result, or refused with its cause."""

from datetime import datetime
from xml.etree import ElementTree

import pandas as pd
import pytest
from pytest import approx

import flowledger
from flowledger.errors import InputError
from flowledger.formats.reading import read_document
from flowledger.study.problems import each_of
from formats.made import BE, DE, FR, key_of, read, study
from grid.synthetic import pp
from studies import amendment

NL = "10YNL----------L"
FOUR = ["BE", "DE", "FR", "NL"]
DAYS = {"ucte": "2016-07-29T12:00Z", "cim": "2018-08-29T12:00Z", "cse": "2020-09-16T22:30Z"}


def sample(folder, grid, time, zones, **tables):
    """A study of files that are read where they are. Its other tables are empty."""
    files = {"borders.csv": "from,to\n", "exchanges.csv": "from,to,mw\n"}
    plain = {"borders": "borders.csv", "exchanges": "exchanges.csv", "hvdc": None}
    scenarios = [{"id": "s1", "time": time, "grid": str(grid)}]
    return study(
        folder, files, plain | tables, zones=zones, scenarios=scenarios, slack=None, period=time[:7]
    )


def named(path, **options):
    return {"file": str(path), **options}


def causes(read_it):
    with pytest.raises(InputError) as refusal:
        read_it()
    return " | ".join(error.cause for error in each_of(refusal.value))


def test_every_document_is_recognised(shared_data):
    refused, count = {}, 0
    for folder in (
        "glsk",
        "core-formats",
        "openrao-flowbased",
        "openrao-rao/cracs",
        "openrao-rao/glsks",
    ):
        for path in sorted((shared_data / folder).rglob("*")):
            try:
                count += path.suffix in (".xml", ".json") and bool(read_document(path, path.name))
            except InputError as error:
                refused[path.name] = error.cause
    assert refused == {
        "refProg_noInterval.xml": "`PublicationDocument` has no `PublicationTimeInterval`."
    }
    assert count == 58


def their_key(path, network, area, time):
    document = pp.glsk.load(path)
    units = document.get_points_for_country(network, area, time)
    return dict(zip(units, document.get_glsk_factors(network, area, time), strict=True))


def by_node(key):
    nodes = {}
    for name, factor in key.items():
        node = next((part for part in name.split() if part.startswith("X")), name[:7])
        nodes[node] = nodes.get(node, 0) + factor
    return nodes


@pytest.mark.parametrize(
    ("name", "grid"),
    [
        ("20170322_1844_SN3_FR2_GLSK_test.xml", "testCase.xiidm"),
        ("TestMultiGskSeries.xml", "testCase.xiidm"),
        ("GlskWithDanglingLines.xml", "testCaseWithDanglingLines.xiidm"),
    ],
)
def test_ucte_keys_are_pypowsybls(shared_data, tmp_path, name, grid):
    path, grid = shared_data / "glsk/ucte" / name, shared_data / "glsk/ucte" / grid
    theirs = their_key(path, pp.network.load(grid), FR, datetime(2016, 7, 29, 10))
    ours = key_of(sample(tmp_path, grid, DAYS["ucte"], ["FR"], gsk=named(path)), "FR")
    assert by_node(ours) == approx(by_node(theirs), abs=1e-6)


# The French generators make 2000, 2000 and 3000 MW, and the loads take 1000, 3500 and 1500 MW.
OUTPUT = [2 / 7, 2 / 7, 3 / 7]


@pytest.mark.parametrize(
    ("name", "zone", "options", "expected"),
    [
        ("cim/GlskB42CountryIIDM", "FR", {}, OUTPUT),
        ("cim/GlskB42ExplicitGskLsk", "FR", {}, [0.3, 0.3 + 0.4 * 0.7, 0.4 * 0.3]),
        ("cim/GlskB43ParticipationFactorIIDM", "FR", {}, "no node or unit `NULL_generator`"),
        (
            "cim/GlskB43ParticipationFactorIIDM",
            "FR",
            {"unknown": "leave_out"},
            [0.618 / 1.618] * 2 + [0.382 / 1.618],
        ),
        ("cim/GlskB45test", "FR", {}, "merit order block"),
        ("cim/GlskB45test", "FR", {"linearise": "proportional"}, OUTPUT),
        ("cse/testGlskOnlyLinear", "FR_MANUAL", {}, [0.7, 0, 0.3]),
        ("cse/testGlskOnlyLinear", "FR_PROPGSK", {}, OUTPUT),
        ("cse/testGlsk", "FR_PROPGLSK", {}, [0.2 + 0.3 / 4.5, 0.2 + 0.3 * 3.5 / 4.5, 0.3]),
        ("cse/testGlsk", "FR_RESERVE", {}, "reserve block"),
        ("cse/testGlsk", "FR_MERITORDER", {}, "merit order block"),
        ("cse/testGlskMerged", "AT", {}, "second key, for export"),
        ("cse/testGlskMerged", "SI", {}, "no node or unit `SI01AA01`"),
        ("ucte/TestZeroGsk", "FR", {}, "add up to 0"),
        ("ucte/20160729_0000_GSK_allday_full", "FR", {}, OUTPUT),
        ("ucte/20160729_0000_GSK_allday_full", "BE", {}, "no node or unit `IJ71F5XG`"),
    ],
)
def test_other_keys(shared_data, tmp_path, name, zone, options, expected):
    path = shared_data / "glsk" / f"{name}.xml"
    time = "2017-04-12T02:30Z" if "B45" in name else DAYS[path.parent.name]
    sample(tmp_path, path.with_name("testCase.xiidm"), time, [zone], gsk=named(path, **options))
    if isinstance(expected, str):
        assert expected in causes(lambda: key_of(tmp_path, zone))
    else:
        nodes = by_node(key_of(tmp_path, zone))
        assert [nodes.get(f"FFR{n}AA1", 0) for n in (1, 2, 3)] == approx(expected)


X_NODES, LEVELS = (
    "networks/TestCase12Nodes_with_Xnodes.uct",
    "networks/TestCase_severalVoltageLevels_Xnodes.uct",
)
D, O = "direct", "opposite"  # noqa: E741


@pytest.mark.parametrize(
    ("name", "grid", "expected"),
    [
        ("cbcora/MNEC_test", X_NODES, [(D, 5000)] * 2),
        ("cbcora/halflines", X_NODES, [(D, 5000)] * 2),
        ("cbcora/with_RA", X_NODES, [(D, 5000), (O, 5000), (D, 800), (O, 5000)]),
        (
            "cbcora/without_RA",
            X_NODES,
            [(D, 5000), (O, 5000), (D, 800), (O, 5000), (D, 5000), (O, 5000)],
        ),
        ("cbcora/with_crosszonal_branches", X_NODES, [(D, 5000)] * 3 + [(O, 5000)]),
        ("cbcora/with_zero_limits", X_NODES, [(D, 10), (D, 20), (O, 200_000), (O, 5000)]),
        ("cbcora/wrong_ts", X_NODES, [(O, 5000)]),
        ("cbcora/with_xsd_v11", X_NODES, "has no CNEC"),
        ("cbcora/transformers", LEVELS, [(O, 1000), (O, 100)]),
        ("cbcora/complex_variants", LEVELS, [(D, 5000), (O, 5000), (D, 800), (O, 5000)]),
        ("cbcora/complex_variants_invert", LEVELS, [(D, 5000), (O, 5000), (D, 800), (O, 5000)]),
        ("cbcora/critical_branches", LEVELS, "no branch `FFR1AA1  FFR3AA1  DO_NOT_EXIST`"),
        ("cbcora/hvdcvh-outage", "networks/TestCase12NodesHvdc.uct", [(D, 4750)]),
        (
            "cbcora/thresholds_test",
            "networks/TestCase12Nodes_for_thresholds_test.uct",
            [
                (D, imax)
                for imax in (470, 200, 0.8 * 2117, 300, 1.2 * 488, 714, 937, 300, 0.8 * 488)
            ],
        ),
        ("hvdc/crac", "hvdc/network.uct", [(D, 3150)] * 3),
    ],
)
def test_constraint_documents(shared_data, tmp_path, name, grid, expected):
    folder = shared_data / "core-formats"
    time = "2026-01-27T15:00Z" if "hvdc/" in name else "2019-01-08T10:30Z"
    sample(tmp_path, folder / grid, time, FOUR, cnecs=named(folder / f"{name}.xml"))
    if isinstance(expected, str):
        assert expected in causes(lambda: read(tmp_path, "cnecs", "imax"))
    else:
        assert read(tmp_path, "cnecs", "direction", "imax")[0] == expected
        named_by_cnecs = set(read(tmp_path, "cnecs", "contingency")[0]) - {("",)}
        assert named_by_cnecs <= set(read(tmp_path, "contingencies", "contingency")[0])


def test_faulty_actions_are_refused_or_left_out_by_name(shared_data, tmp_path):
    folder = shared_data / "core-formats"
    path, setting = (
        folder / "cbcora/complex_variants.xml",
        (folder / LEVELS, "2019-01-08T10:30Z", FOUR),
    )
    sample(tmp_path, *setting, remedial_actions=named(path))
    said = causes(lambda: read(tmp_path, "remedial_actions", "action"))
    assert "no branch `BBE2AA1  BBE3AA1  3`" in said and "outage `UNKNOWN`" in said
    sample(tmp_path, *setting, remedial_actions=named(path, unknown="leave_out"))
    rows, findings = read(tmp_path, "remedial_actions", "action")
    assert {action for (action,) in rows} == {
        "RA_BE_0001",
        "RA_BE_0003",
        *(f"RA_FR_000{n}" for n in (1, 2, 3, 4, 5, 8, 9)),
    }
    assert "RA_BE_0004" in findings["remedial_action_left_out"]


@pytest.mark.parametrize(
    ("name", "time", "exchange"),
    [
        ("refProg_12nodes", "2020-01-06T21:30Z", ("BE", "FR", 500)),
        ("refProg_12nodes_virtual_1", "2019-01-08T20:30Z", ("DE", "FR", -2100)),
        ("large_refProg", "2015-01-11T19:15Z", None),
    ],
)
def test_reference_programmes(shared_data, tmp_path, name, time, exchange):

    path, zones = (
        shared_data / f"core-formats/refprog/{name}.xml",
        dict(zip((BE, DE, FR, NL), FOUR, strict=True)),
    )
    rows, _ = read(
        sample(tmp_path, "grid.uct", time, FOUR, exchanges=named(path)),
        "exchanges",
        "from",
        "to",
        "mw",
    )
    position, expected = str(int(time[11:13]) + 2), []
    for series in ElementTree.parse(path).iter("PublicationTimeSeries"):
        ends = [zones.get(series.find(tag).get("v")) for tag in ("OutArea", "InArea")]
        values = {
            i.find("Pos").get("v"): float(i.find("Qty").get("v")) for i in series.iter("Interval")
        }
        expected += [(*ends, values[position])] if all(ends) else []
    assert rows == expected and len(rows) >= 4 and exchange in (None, *rows)


@pytest.mark.parametrize(
    ("name", "links", "left_out"),
    [
        (
            "virtual-hubs/virtualHubsConfigurationFile",
            [("ES", "EFR_ES11", "FR", "XFR_ES11")],
            "Virtual_Hub_BE_FR",
        ),
        (
            "virtual-hubs/virtualHubsConfigurationFileWithHvdcElements",
            [("ES", "EFR_ES11", "FR", "XFR_ES11")],
            "A1B1_TESTFILE",
        ),
        ("virtual-hubs/conf_virtual_hub_1", [], "VIRT_IN_NL"),
        ("hvdc/virtualhubsconfiguration", [], "D4D7_test"),
    ],
)
def test_hub_configurations(shared_data, tmp_path, name, links, left_out):
    hubs = named(shared_data / f"core-formats/{name}.xml", mptc=1000)
    sample(tmp_path, "grid.uct", "2027-03-03T10:30Z", ["ES", *FOUR], hvdc=hubs)
    (tmp_path / "borders.csv").write_text("from,to\nES,FR\n")
    rows, findings = read(tmp_path, "hvdc", "from", "from_node", "to", "to_node")
    assert rows == links and left_out in findings["hub_left_out"]


def test_a_business_day_runs_from_its_own_files(shared_data, tmp_path, cli):
    source = shared_data / "core-formats/day-20210723"
    for path in source.iterdir():
        (tmp_path / path.name).symlink_to(path)
    assert (
        cli("init", tmp_path, "--methodology", "core-lt-2021", "--timeframe", "monthly").status == 0
    )
    draft = tmp_path / "study.yaml"
    draft.write_text(draft.read_text().replace("ALEGRO: FILL_IN", "ALEGRO: 1000"))
    assert cli("check", tmp_path).status == 0
    (row,) = flowledger.run(tmp_path).cnecs.to_dict("records")

    line, network = "FFR1AA1  FFR2AA1  1", pp.network.load(source / "20210723_0030_2D5_CGM.uct")
    path, analysis = source / "20210723-F226-v1.xml", pp.sensitivity.create_dc_analysis()
    codes = dict(zip(FOUR, (BE, DE, FR, NL), strict=True))
    keys = {z: their_key(path, network, codes[z], datetime(2021, 7, 23, 10)) for z in FOUR}
    keys |= {"ALBE": {"BBE2AA1  XLI_OB1B 1": 1}, "ALDE": {"DDE3AA1  XLI_OB1A 1": 1}}
    analysis.set_zones([pp.sensitivity.Zone(hub, key) for hub, key in keys.items()])
    analysis.add_branch_flow_factor_matrix([line], list(keys))
    ptdf = analysis.run(network).get_sensitivity_matrix()[line]
    ptdf -= ptdf["BE"]
    assert {hub: row[f"ptdf_{hub}"] - row["ptdf_BE"] for hub in keys} == approx(
        ptdf.to_dict(), abs=1e-6
    )
    pp.loadflow.run_ac(network)
    assert row["fref"] == approx(network.get_lines().loc[line, "p1"], abs=0.5)
    # The first hour: DE>NL -300, FR>BE -200, BE>NL 75, FR>DE 150, and 875 over the link.
    positions = {"BE": 1150, "DE": -1325, "FR": -50, "NL": 225, "ALBE": -875, "ALDE": 875}
    assert row["f0"] == approx(
        row["fref"] - sum(ptdf[hub] * mw for hub, mw in positions.items()), abs=1e-2
    )
    assert (row["imax"], row["frm"]) == (4750, 50)


@pytest.mark.parametrize("case", ["FB.1", "FB.2", "FB.3", "FB.5"])
def test_openrao_cases_from_their_own_files(shared_data, tmp_path, case):
    folder = shared_data / "openrao-flowbased"
    expected = pd.read_csv(folder / "expected.csv", keep_default_na=False).query("case == @case")
    first = expected.iloc[0]
    sample(
        *(tmp_path, folder / first.network_file, "2018-08-29T10:30Z", ["BE", "DE", "FR"]),
        gsk=[str(folder / name) for name in first.glsk_files.split(";")],
        cnecs=named(folder / first.crac_file, tso="T"),
        remedial_actions=named(folder / first.crac_file),
    )
    body = "replace:\n  remedial_action_kinds:\n    source: Test\n    default: [open, close, pst]\n"
    run = flowledger.run(
        tmp_path, methodology="core-lt-2021", amendments=[str(amendment(tmp_path, "act", body))]
    )
    rows = run.cnecs.query("direction == 'direct'").set_index("cnec")
    assert set(rows["load_flow"]) == {"ac"} and len(expected) >= 15
    for each in expected.itertuples():
        row = rows.loc[each.cnec]
        value = row[f"ptdf_{each.zone}"] - row[f"ptdf_{each.to_zone}"] if each.zone else row["fref"]
        assert value == approx(each.value, abs=each.tolerance), each
