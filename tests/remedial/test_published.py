"""OpenRAO's published cases, as studies under the rules of the day-ahead text."""

import json
import math

import pandas as pd
import pytest
import yaml

from flowledger.grid.powsybl import pypowsybl
from remedial.results import Results

CASES = [
    *("5.3.2.1.1.1", "5.2.1.1", "5.2.1.2", "5.2.1.4", "1.3.6.8", "3.3.1.1", "3.3.1.2"),
    *("3.3.2.1", "3.3.3.1", "5.1.2.4.1", "5.1.2.4.2", "1.3.7.3", "1.3.7.4"),
]
BORDERS = "from,to\nFR,BE\nFR,DE\nBE,NL\nNL,DE\n"
ALEGRO = "id,from,to,from_hub,to_hub,mptc\nALEGRO,BE,DE,ALBE,ALDE,1000\n"
EVEN_KEYS = "zone,node,factor\n" + "".join(
    f"{zone},{zone[0]}{zone}{n}AA1,1\n" for zone in ("BE", "DE", "FR", "NL") for n in "123"
)


def with_loop_flow_limits(path, share):
    """The publisher's test step gives every tie line a share of its limit as the threshold."""
    crac = json.loads(path.read_text())
    for cnec in crac["flowCnecs"]:
        limit = {"inputThreshold": share * cnec["thresholds"][0]["max"]}
        cnec["extensions"] = {"LoopFlowThreshold": limit | {"inputThresholdUnit": "megawatt"}}
    return json.dumps(crac)


def at_400_kv(path, folder):
    """The publisher's preprocessing. It changes what a phase shifter does."""
    network = pypowsybl().network.load(path)
    levels = network.get_voltage_levels().index.tolist()
    network.update_voltage_levels(id=levels, nominal_v=[400.0] * len(levels))
    network.save(folder / "grid.xiidm")
    return folder / "grid.xiidm"


def study_of(data, name, folder, **parameters):
    case = pd.read_csv(data / "cases.csv", dtype={"case": str}).set_index("case").loc[name]
    options = json.loads((data / case["parameters_file"]).read_text())
    crac, grid = data / case["crac_file"], data / case["network_file"]
    if not math.isnan(percent := case["default_loop_flow_limit_percent"]):
        (folder / "crac.json").write_text(with_loop_flow_limits(crac, percent / 100))
        crac = folder / "crac.json"
    texts = {"borders": BORDERS} | ({} if pd.notna(case["glsk_file"]) else {"gsk": EVEN_KEYS})
    if "Hvdc" in case["network_file"]:
        texts |= {"borders": BORDERS + "BE,DE\n", "hvdc": ALEGRO}
    grid = at_400_kv(grid, folder) if case["core_preprocessing"] else grid
    tables = {
        "gsk": str(data / str(case["glsk_file"])),
        "cnecs": {"file": str(crac), "tso": "all", "limit": "both"},
        "remedial_actions": str(crac),
    }
    own = {
        "ptdf_threshold": 0,
        "nrao_margin": "relative" if "RELATIVE" in case["objective"] else "absolute",
        "limit_loop_flows": "loop-flow-parameters" in options,
        "mnec_minimum_ram": options["mnec-parameters"]["acceptable-margin-decrease"],
    }
    for table, text in texts.items():
        (folder / f"{table}.csv").write_text(text)
    fields = {
        "format": 1,
        "name": name,
        "tables": tables | {table: f"{table}.csv" for table in texts},
        "methodology": "ce-da-2026",
        "timeframe": "day-ahead",
        "period": "2019-01-08",
        "zones": ["BE", "DE", "FR", "NL"],
        "scenarios": [{"id": "s", "time": "2019-01-08T12:00+01:00", "grid": str(grid)}],
        "parameters": own | parameters,
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(fields))
    return folder


@pytest.fixture
def published(shared_data, tmp_path):
    """Runs a case. Gives its results, and the published rows."""
    data = shared_data / "openrao-rao"

    def run(name, **parameters):
        expected = pd.read_csv(data / "expected.csv", dtype={"case": str}).query("case == @name")
        return Results(study_of(data, name, tmp_path, **parameters)), expected

    return run


def goal_of(expected):
    """The objective is a cost: minus the worst margin."""
    costs = expected.query("quantity == 'objective' and stage == 'after_cra'")
    row = (costs if len(costs) else expected.query("quantity == 'worst_margin'")).iloc[0]
    return row["value"] * (-1 if len(costs) else 1), row["tolerance"]


def published_sums(expected, found):
    """By the run's names of the CNECs."""
    own = {tuple(cnec.split()[:3]): cnec for cnec in found.rows.index}
    sums = expected.query("quantity == 'ptdf_sum'")
    return sums["value"].set_axis([own[tuple(name.split()[:3])] for name in sums["element"]])


@pytest.mark.parametrize("name", CASES)
def test_the_published_objective_is_reached(published, name):
    found, expected = published(name)
    goal, tolerance = goal_of(expected)
    assert found.objective >= goal - tolerance
    assert not found.failed
    # The publisher divides by the PTDFs from before the actions, and the text by those after.
    sums = published_sums(expected, found)
    as_published = min(found.rows["ram_nrao"][sums.index] / sums) if len(sums) else found.objective
    assert as_published == pytest.approx(goal, abs=tolerance)


def test_the_published_tap_that_breaks_an_mnec_is_chosen_once_that_is_allowed(published):
    found, expected = published("5.2.1.4", nrao_tolerance=1)
    assert found.chosen == {("PRA_PST_BE", ""): -7}
    assert found.objective == pytest.approx(goal_of(expected)[0], abs=0.5)


@pytest.mark.parametrize("name", ["5.2.1.2", "5.1.2.4.1", "1.3.7.3"])
def test_openrao_alone_reaches_it_where_it_is_told_the_whole_problem(published, name):
    found, expected = published(name, nrao_searches=["openrao"])
    goal, tolerance = goal_of(expected)
    assert found.objective == pytest.approx(goal, abs=tolerance)


@pytest.mark.parametrize("name", ["1.3.7.3", "1.3.7.4"])
def test_each_contingency_on_its_own_has_the_published_margins_and_loop_flows(published, name):
    found, expected = published(name, curative_goal="each_contingency")
    after = expected.query("stage == 'after_cra' and element == '003_FR-DE - curative'")
    after, row = after.set_index("quantity"), found.rows.loc["003_FR-DE"]
    margin = after.loc["margin"]
    assert row["ram_nrao"] >= margin["value"] - margin["tolerance"]
    threshold = expected.query("quantity == 'loop_flow_threshold'")["value"].iloc[-1]
    assert abs(row["f0_all"]) <= threshold + 1
    initial = expected.query("quantity == 'loop_flow' and stage == 'initial'").iloc[-1]
    assert row["f0_all_before_nrao"] == pytest.approx(initial["value"], abs=initial["tolerance"])
    assert not found.failed


def test_sums_of_ptdfs_count_an_hvdc_border(published):
    found, expected = published("3.3.3.1", optimise_actions=False)
    sums = published_sums(expected, found)
    assert found.rows["ptdf_sum"][sums.index].tolist() == pytest.approx(sums.tolist(), abs=0.001)
    assert len(sums) == 4 and found.actions.empty
