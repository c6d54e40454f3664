"""Causes are held to Shapley values over real runs of every mix, and to the reference cases."""

import shutil
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

from flowledger.analysis.compare.comparison import compare
from flowledger.bundled import bundled
from flowledger.render.comparison.runs import write_comparison
from flowledger.runs.folder import Folder
from studies import MONTHLY, SMALL, VERSIONS, YEARLY, amendment, copy_case, small_study

KEYS = ["scenario", "cnec", "direction"]
FMAX = 3**0.5 * 400
L1_MARGIN = FMAX - 50 - 570  # less FRM and F0
ROUNDED = 1.1e-5  # the reference has nine digits, so each of two RAMs may be off by 5e-6
HALF_AAC = """replace:
  ram_bv: {source: "Draft, Article 3", formula: fmax - frm - f0 - 0.5 * f_aac + amr}
"""
ALLOCATED = {"allocated": "from,to,mw\nAT,CZ,100\nDE,AT,300\n"}


def causes(a, b):
    """A column for each cause, by its name. They sum to the change, and a swap flips them."""
    files, swapped = dict(compare(a, b).files()), dict(compare(b, a).files())
    found, back = files["attribution"], swapped["attribution"]
    pd.testing.assert_frame_equal(found, back.assign(delta=-back["delta"]), check_exact=True)
    delta = files["differences"].set_index(KEYS)["delta"].dropna()
    names = [" + ".join(p.split(" (")[0] for p in label.split(" + ")) for label in found["cause"]]
    table = found.assign(cause=names).pivot(index=KEYS, columns="cause", values="delta")
    table = table.reindex(delta.index).fillna(0)
    assert table.sum(axis=1).to_numpy(float) == pytest.approx(delta.to_numpy(), abs=1e-8)
    return table


def ram(record):
    return record.frames["cnecs"].set_index(KEYS)["ram"]


def assert_as_real_runs(names, run_with):
    """`run_with` runs the study with some of the named changes."""
    subsets = [frozenset(c) for size in range(len(names) + 1) for c in combinations(names, size)]
    runs = {subset: run_with(subset) for subset in subsets}
    rams = {subset: ram(record) for subset, record in runs.items()}
    orders = list(permutations(names))
    found = causes(runs[subsets[0]], runs[subsets[-1]])
    assert set(found) == set(names)
    for name in names:
        before = [frozenset(order[: order.index(name)]) for order in orders]
        expected = sum(rams[each | {name}] - rams[each] for each in before) / len(orders)
        assert found[name].to_numpy() == pytest.approx(expected[found.index].to_numpy(), abs=1e-8)


def expected(case, version):
    return pd.read_csv(case / "expected" / version / "cnecs.csv").set_index(KEYS)


@pytest.mark.parametrize(("first", "second"), list(combinations(VERSIONS, 2)))
def test_causes_sum_to_the_reference_change(monthly_runs, first, second):
    found = causes(*(Folder(monthly_runs[each]).record() for each in (first, second)))
    change = expected(MONTHLY, second)["ram"] - expected(MONTHLY, first)["ram"]
    assert found.sum(axis=1)[change.index].to_numpy() == pytest.approx(
        change.to_numpy(), abs=ROUNDED
    )
    if first == "core-lt-2021":
        assert list(found) == ["core-lt-2025/benchmark"]


def test_two_full_versions_differ_by_voltage_allocation_and_minimum(monthly_runs):
    """The margin of both texts, written out, with each of the four inputs from either."""
    found = causes(*(Folder(monthly_runs[each]).record() for each in VERSIONS[:2]))
    old, new = (expected(MONTHLY, each).loc[found.index] for each in VERSIONS[:2])
    listed = pd.read_csv(MONTHLY / "cnecs.csv").drop_duplicates("cnec").set_index("cnec")
    tso = listed["tso"][found.index.get_level_values("cnec")]
    minimum = tso.map({"TSO-FR": 0.15, "TSO-CZ": 0.2}).fillna(0.1).to_numpy()
    sides = {name: (old[name], new[name]) for name in ("u", "cos_phi", "f_aac")}
    sides["r_amr / min_ram_factor"] = (0.2, minimum)
    declared = (old["frm"] - old["fmax"] / 10).abs() > 1e-5

    def margin(on):
        u, cos_phi, f_aac, share = (pair[name in on] for name, pair in sides.items())
        fmax = old["fmax"] * u / old["u"] * cos_phi
        frm = old["frm"].where(declared, fmax / 10)
        return np.maximum(fmax - frm - old["f0"] - f_aac, share * fmax)

    assert set(found) == set(sides)
    unvalidated = (old["validation_adjustment"] == 0) & (new["validation_adjustment"] == 0)
    for name in sides:
        before = [set(order[: order.index(name)]) for order in permutations(sides)]
        share = sum(margin(each | {name}) - margin(each) for each in before) / len(before)
        assert (found[name] - share)[unvalidated].abs().max() < 2e-3  # cos φ has six decimals


def test_the_benchmark_is_not_counted_again_as_validation(monthly_runs):
    found = causes(*(Folder(monthly_runs[each]).record() for each in VERSIONS[::2]))
    asked = pd.read_csv(MONTHLY / "validation.csv")["reduction"].max()
    whole = expected(MONTHLY, VERSIONS[2]).loc[found.index].query("ram > 0").index
    assert asked > 0 and not found.loc[whole].filter(like="valid").to_numpy().any()


def test_an_amendment_a_parameter_and_two_inputs(tmp_path, run):
    draft = amendment(tmp_path, "half", HALF_AAC)

    def run_with(on):
        tables = dict(ALLOCATED)
        if "cnecs.imax" in on:
            tables["cnecs"] = SMALL["cnecs"].replace("T1,both,1000", "T1,both,1300")
        if "exchanges.mw" in on:
            tables["exchanges"] = SMALL["exchanges"].replace("200", "900")
        study = small_study(tmp_path / "-".join(["s", *sorted(on)]), tables)
        return run(study, None, [draft] * ("half" in on), **{"r_amr": 0.3} if "r_amr" in on else {})

    assert_as_real_runs(["half", "r_amr", "cnecs.imax", "exchanges.mw"], run_with)


def test_amendments_that_follow_each_other_and_change_a_default(tmp_path, run):
    drafts = {
        "half": HALF_AAC,
        "flat": "follows: half\nreplace:\n  ram_bv: {formula: fmax - frm - f0 + amr - 9 * MW}\n",
        "floor": "replace:\n  r_amr: {default: 0.35}\n",
    }
    paths = {name: amendment(tmp_path, name, body) for name, body in drafts.items()}
    study = small_study(tmp_path / "s", ALLOCATED)
    assert_as_real_runs(list(drafts), lambda on: run(study, None, [paths[n] for n in sorted(on)]))


def test_a_reading_and_a_season(tmp_path, run):
    def run_with(on):
        season = "summer" if "season" in on else "winter1"
        study = small_study(tmp_path / season, scenarios=[{"id": "s1", "season": season}])
        reading = {"f_correction": "twice"} if "f_correction" in on else {}
        return run(study, "core-lt-2025", **reading)

    assert_as_real_runs(["season", "f_correction"], run_with)


def test_an_amendment_that_makes_a_parameter_differ_by_tso(tmp_path, run):
    draft = amendment(tmp_path, "own", "replace:\n  new_element_frm: {per: tso, default: 0.3}\n")
    study = small_study(tmp_path / "s")
    assert_as_real_runs(
        ["own", "r_amr"],
        lambda on: run(study, None, [draft] * ("own" in on), r_amr=0.6 if "r_amr" in on else 0.1),
    )


def test_a_value_set_by_hand_is_not_blamed_on_the_amendment(tmp_path, run):
    draft = amendment(tmp_path, "floor", "replace:\n  r_amr: {default: 0.35}\n")
    study = small_study(tmp_path / "s")
    assert list(causes(run(study), run(study, None, [draft], r_amr=0.5))) == ["r_amr"]


def test_rival_drafts_are_each_measured_against_the_base(tmp_path, run):
    study = small_study(tmp_path / "s", ALLOCATED)
    none = HALF_AAC.replace("0.5 *", "0 *")
    runs = [run(study, None, [amendment(tmp_path, *e)]) for e in (("x", HALF_AAC), ("y", none))]
    found, base = causes(*runs), ram(run(study))
    assert found["x"].tolist() == pytest.approx((base - ram(runs[0])).tolist())
    assert found["y"].tolist() == pytest.approx((ram(runs[1]) - base).tolist())


def test_two_texts_of_one_amendment_are_one_cause(tmp_path, run):
    study = small_study(tmp_path / "s", ALLOCATED)
    first = run(study, None, [amendment(tmp_path, "x", HALF_AAC)])
    second = run(study, None, [amendment(tmp_path, "x", HALF_AAC.replace("0.5", "0.1"))])
    assert list(causes(first, second)) == ["x"]


def test_an_amendment_that_requires_another(tmp_path, run):
    study = small_study(tmp_path / "s")
    first = "add:\n  cut: {source: Draft, unit: MW, default: 20}\n"
    first += "replace:\n  ram: {formula: ram_bv - cut}\n"
    second = "requires: x\nreplace:\n  frm: {formula: 'first(declared_frm, 2 * cut)'}\n"
    drafts = [amendment(tmp_path, "x", first), amendment(tmp_path, "y", second)]
    found = causes(run(study), run(study, None, drafts))
    assert found.loc["s1", "L2", "direct"].to_dict() == pytest.approx(
        {"x": -20, "y": FMAX / 10 - 40}
    )


def test_an_amendment_that_turns_an_input_into_a_rule(tmp_path, run):
    study = small_study(tmp_path / "s")
    draft = amendment(tmp_path, "x", "replace:\n  imax: {formula: 1.2 * kA}\n")
    assert_as_real_runs(
        ["x", "r_amr"],
        lambda on: run(study, None, [draft] * ("x" in on), r_amr=0.6 if "r_amr" in on else 0.1),
    )


def test_a_rewording_is_no_cause(tmp_path, run):
    study = small_study(tmp_path / "s", ALLOCATED)
    draft = amendment(
        tmp_path, "x", "replace:\n  ram_bv: {formula: amr - f_aac - f0 + fmax - frm}\n"
    )
    assert list(causes(run(study), run(study, None, [draft], r_amr=0.3))) == ["r_amr"]


def test_a_mix_with_no_value_is_passed_by(tmp_path, run):
    body = "add:\n  p: {source: D, default: 1}\n  q: {source: D, default: 2}\n"
    body += "replace:\n  ram: {formula: ram_bv + 6 * MW / (p - q)}\n"
    study, draft = small_study(tmp_path / "s"), [amendment(tmp_path, "x", body)]
    found = causes(run(study, None, draft), run(study, None, draft, p=2, q=4))
    assert found.iloc[0].to_dict() == pytest.approx({"q": -2 + 6, "p": -3 + 2})
    found = causes(run(study, None, draft), run(study, None, draft, p=2, q=1))
    assert found.iloc[0].to_dict() == pytest.approx({"p + q": 12})


@pytest.mark.parametrize("count", [10, 13])
def test_many_causes_are_never_merged(tmp_path, run, count):
    names = [f"p{at}" for at in range(count)]
    body = "add:\n" + "".join(f"  {n}: {{source: D, unit: MW, default: 0}}\n" for n in names)
    body += f"replace:\n  ram: {{formula: ram_bv + {' + '.join(names)}}}\n"
    study, draft = small_study(tmp_path / "s"), [amendment(tmp_path, "x", body)]
    values = {name: at + 1 for at, name in enumerate(names)}
    runs = run(study, None, draft), run(study, None, draft, **values)
    assert causes(*runs).iloc[0].to_dict() == pytest.approx(values)
    write_comparison(tmp_path / "c", compare(*runs), ["A", "B"])
    assert ("is an estimate" in (tmp_path / "c" / "index.html").read_text()) == (count > 10)


def test_a_table_that_only_one_study_has(tmp_path, run):
    validation = "cnec,direction,tso,reduction,reason,justification\nL2,direct,T2,25,security,Why\n"
    empty = {"validation": validation.splitlines()[0] + "\n"}
    for version in VERSIONS[:2]:
        runs = [run(small_study(tmp_path / n, t), version) for n, t in
                (("a", {}), ("b", {"validation": validation}), ("c", empty))]  # fmt: skip
        assert causes(*runs[:2]).sum().to_dict() == pytest.approx({"validation": -25})
        assert causes(*runs[1:]).sum().to_dict() == pytest.approx({"validation.reduction": 25})


def test_a_row_that_changes_hands(tmp_path, run):
    shares = {"r_amr": {"T1": 0.1, "T2": 0.4}}
    moved = {"cnecs": SMALL["cnecs"].replace("T1", "T2")}
    a, b = (
        run(small_study(tmp_path / n, t, parameters=shares)) for n, t in (("a", {}), ("b", moved))
    )
    assert causes(a, b).sum().to_dict() == pytest.approx({"cnecs.tso": 0.4 * FMAX - L1_MARGIN})


def test_rows_and_scenarios_of_one_run_only(tmp_path, run):
    tables = {
        "cnecs": SMALL["cnecs"] + "A0,line 0,T3,direct,900,400,10\n",
        "flows": SMALL["flows"].replace("L2,direct,100", "L2,direct,130") + "A0,direct,5,0,0.3,0\n",
    }
    a = run(small_study(tmp_path / "a"))
    b = run(small_study(tmp_path / "b", tables, scenarios=[{"id": "s1"}, {"id": "s2"}]))
    found = causes(a, b)
    assert list(found) == ["flows.fref"]
    assert found["flows.fref"].tolist() == pytest.approx([0, 0, -30, 30])
    rows = compare(a, b).rows
    assert len(rows) == 10 and rows["ram_a"].isna().sum() == rows["delta"].isna().sum() == 6


def test_a_zone_and_a_border_of_one_run_only(tmp_path, run):
    flows = "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE,ptdf_BE\n"
    flows += "L1,direct,640,0,-0.5,0.1,0\nL2,direct,110,0,0.1,0.6,0.8\n"
    tables = {
        "borders": SMALL["borders"] + "BE,DE\n",
        "exchanges": SMALL["exchanges"] + "BE,DE,50\n",
    }
    a = run(small_study(tmp_path / "a"))
    b = run(small_study(tmp_path / "b", tables | {"flows": flows}, zones=["AT", "BE", "CZ", "DE"]))
    found = causes(a, b).loc["s1", "L2", "direct"].to_dict()
    assert found == pytest.approx({"borders": 50 * (0.8 - 0.6), "flows.fref": -10})


def test_a_procedures_results_are_blamed_on_its_option_or_its_file(tmp_path, run):
    study = copy_case(YEARLY, tmp_path / "a")
    base = run(study, VERSIONS[0])
    assert list(causes(base, run(study, VERSIONS[0], reference_load_flows="ac"))) == [
        "reference_load_flows"
    ]
    header, _, *rest = (study / "gsk.csv").read_text().splitlines()
    (study / "gsk.csv").write_text("\n".join([header, *rest]))
    assert list(causes(base, run(study, VERSIONS[0]))) == ["gsk"]
    (study / "s1.uct").write_bytes((study / "s2.uct").read_bytes())
    found = causes(base, run(study, VERSIONS[0]))
    assert set(found) == {"grid", "grid + gsk"} and not found.loc["s2"].to_numpy().any()


def test_an_amendment_that_fills_the_column_from_another_rule(tmp_path, run):
    body = "add:\n  kept: {source: D, formula: ram - 7 * MW}\n"
    body += "replace:\n  calculation: {cnecs: [tso, selected, fmax, {ram: kept}, ptdf]}\n"
    study = small_study(tmp_path / "s")
    found = causes(run(study), run(study, None, [amendment(tmp_path, "x", body)]))
    assert found.to_dict("list") == {"x": pytest.approx([-7] * 4)}


def test_an_edited_copy_of_a_version(tmp_path, run):
    copy = shutil.copytree(bundled("methodology") / VERSIONS[1], tmp_path / "copy")
    path, study = copy / "04-05-margin-and-fmax.yaml", small_study(tmp_path / "s")
    path.write_text(path.read_text().replace("formula: sqrt(3) *", "formula: 2 *"))
    assert_as_real_runs(
        ["fmax", "r_amr"],
        lambda on: run(study, str(copy) * ("fmax" in on), r_amr=0.6 if "r_amr" in on else 0.1),
    )
