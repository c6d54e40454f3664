import itertools
from math import ceil, floor, hypot

import pytest

from browser import visit
from published.publishing import HUBS, cnec, hub_row, publication, read, save

BOTH = pytest.mark.parametrize("intraday", [False, True], ids=["day-ahead", "intraday"])


def wrong(values):
    return values[~values["ok"]][["row", "quantity"]].values.tolist()


@pytest.mark.parametrize("name", ["core-da-published", "core-id-published"])
def test_the_rule_sets_pass_their_check(cli, name):
    outcome = cli("rules", "check", name)
    assert outcome.status == 0
    assert "unused" not in outcome.out


@BOTH
def test_rounding_alone_raises_no_alarm(audited, intraday):
    records = publication(intraday, size=1500)
    outcome, values = audited(records)
    assert (outcome.status, wrong(values)) == (0, [])
    assert ["core-da-published", "core-id-published"][intraday] in outcome.out
    assert values[values["quantity"] == "ram"]["row"].tolist() == list(range(1, len(records) + 1))
    assert {"fmax", "frm", "f_uaf", "ram"} | ({"amr"} if not intraday else set()) <= {
        *values["quantity"]
    }


@BOTH
@pytest.mark.parametrize("error", [5, -5])
def test_five_megawatts_are_found_in_every_ram(audited, intraday, error):
    records = [each | {"ram": each["ram"] + error} for each in publication(intraday, size=1500)]
    outcome, values = audited(records)
    assert outcome.status == 1
    assert wrong(values) == [[row, "ram"] for row in range(1, len(records) + 1)]


def test_the_columns_of_a_deviation(audited):
    outcome, values = audited([cnec(), cnec(f0=100, ram=1152, cneName="Other")])
    (found,) = values[~values["ok"]].iloc[:, :7].values.tolist()
    assert " ".join(values.columns[:6]) == "row quantity published recomputed difference ok"
    assert found == [2, "ram", 1152, 1386 - 139 - 100, 5, False, 2.5]
    assert "1 of 2 reproduce" in outcome.out


@pytest.mark.parametrize(
    ("quantity", "changes"),
    [
        ("amr", {"amr": 5, "ram": 5}),
        ("frm", {"frm": 5, "amr": 5}),
        ("f_uaf", {"fuaf": 5, "amr": -5, "ram": -5}),
        ("f_total", {"ftotalLtn": 5, "ram": -5}),
        ("fref", {"fref": 5}),
        ("fmax", {"imax": 10}),
    ],
)
def test_an_error_that_later_terms_carry_on_is_reported_once(audited, quantity, changes):
    record = cnec(f0=800, f0_all=700)
    _, values = audited([record | {key: record[key] + by for key, by in changes.items()}])
    assert wrong(values) == [[1, quantity]]


def test_tolerances_are_those_worked_by_hand(audited):
    _, values = audited([cnec(f0=800, f0_all=700), cnec(u=220, cneName="Other")])
    first, second = (v.set_index("quantity")["tolerance"] for _, v in values.groupby("row"))
    assert first.to_dict() == pytest.approx(
        {
            "fmax": 0.5 + 0.5 * 3**0.5 * 0.4,
            "frm": 0.5 + 0.1 * 0.5,
            "fref": 1.5,
            "f_uaf": 1.5,
            "amr": 0.5 + (1 - 0.7) * 0.5 + 3 * 0.5,
            "f_total": 1.5,
            "ram": 2.5,
        }
    )
    assert second["fmax"] == pytest.approx(0.5 + 0.5 * 3**0.5 * 0.225)
    assert second["amr"] == 0.5  # far from the minimum, only its own rounding counts


FORMULAS = {
    "max(f0 - 0.5 * fmax, 0.2 * f0_all, 0)": lambda a, b, top: max(a - top / 2, b / 5, 0),
    "min(abs(f0), abs(f0_all - f0))": lambda a, b, top: min(abs(a), abs(b - a)),
    "f0 * f0_all / fmax": lambda a, b, top: a * b / top,
    "sqrt(f0 ** 2 + f0_all ** 2)": lambda a, b, top: hypot(a, b),
    "floor(-f0) + ceil(f0_all)": lambda a, b, top: floor(-a) + ceil(b),
    "f0 if f0 > f0_all and not f0 > fmax else 3 * f0_all + 100": (
        lambda a, b, top: a if b < a <= top else 3 * b + 100
    ),
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_rounding_is_carried_through_any_amended_formula(audited, tmp_path, formula):
    """Every corner of the rounding passes, and a value that is well outside does not."""
    amendment = tmp_path / "other.yaml"
    amendment.write_text(
        "amendment: other\ntitle: Invented\namends: core-id-published\n"
        f"replace:\n  f_uaf: {{formula: '{formula}', examples: []}}\n"
    )
    true = FORMULAS[formula]
    records = [
        cnec(
            True,
            f0=f0 + a,
            f0_all=f0_all + b,
            fref=1,
            fuaf=round(true(f0 + a, f0_all + b, 1385.64)),
        )
        for f0, f0_all in [(0, 0), (693, -200), (400, 400), (-900, 700), (1200, 30)]
        for a, b in itertools.product([-0.49, 0, 0.49], repeat=2)
    ]
    records.append(records[-5] | {"fuaf": records[-5]["fuaf"] + 6})
    records = [each | {"cneName": str(number)} for number, each in enumerate(records)]
    _, values = audited(records, "--amendment", amendment)
    assert wrong(values) == [[len(records), "f_uaf"]]


def test_rounding_is_not_dropped_in_a_formula_that_it_cannot_pass(audited, tmp_path):
    amendment = tmp_path / "other.yaml"
    amendment.write_text(
        "amendment: other\ntitle: Invented\namends: core-da-published\n"
        "replace:\n  f_uaf: {formula: 'f0 - max(f0_all, over=cnec)', examples: []}\n"
    )
    outcome, _ = audited([cnec(f0=1)], "--amendment", amendment)
    assert outcome.status == 2
    assert "rounding of `f0_all` cannot be carried" in outcome.err


@BOTH
def test_another_voltage_is_one_finding_and_leaves_the_ram_alone(audited, intraday):
    records = [cnec(intraday, u=220, used=400, fref=9, contName=f"Loss {n}") for n in range(3)]
    outcome, values = audited([cnec(intraday), *records, cnec(intraday, used=390, cneName="X")])
    assert outcome.status == 1
    assert wrong(values) == [[2, "fmax"], [3, "fmax"], [4, "fmax"], [5, "fmax"]]
    assert "5 of 5 reproduce" in outcome.out
    assert "Voltage discrepancy on 3 rows: Fmax was computed at 400 kV" in outcome.out
    assert "Fmax deviates on 1 row (record 5)" in outcome.out


def test_another_share_for_frm_is_named_and_can_be_set(audited):
    records = [cnec(), cnec(frm_share=0.15, tso="SOUTH")]
    outcome, values = audited(records)
    assert wrong(values) == [[2, "frm"]]
    assert "FRM is 15% of Fmax" in outcome.out
    assert audited(records, "--set", "frm_share.SOUTH=0.15")[0].status == 0


def test_rows_count_records_and_a_constraint_is_checked_in_each_that_differs(audited):
    one, two = cnec(contName="Double"), cnec(f0=50, contName="Triple")
    parts = [(one, 1), (one, 2), (two, 1), (two, 2), (two | {"ram": two["ram"] + 5}, 3)]
    records = [record | {"C_Number": number} for record, number in parts]
    outcome, values = audited(records)
    assert sorted(set(values["row"])) == [1, 3, 5]
    assert wrong(values) == [[5, "ram"]]
    assert "1 of 2 reproduce" in outcome.out
    assert wrong(audited(records[::-1])[1]) == [[1, "ram"]]


@BOTH
def test_a_file_of_limits_alone_is_held_to_its_own_rules(audited, intraday):
    limit = hub_row("Limit", {"FR": 1}, 1000, 0, intraday)
    outcome, values = audited([limit | {"fref": 900, "ram": 100 if intraday else 1000}])
    assert (outcome.status, values["quantity"].tolist()) == (0, ["ram"])


def test_balances_are_no_constraints(audited):
    outcome, values = audited([hub_row("Sum", dict.fromkeys(HUBS, -1)), cnec(f0=1)])
    assert (outcome.status, set(values["row"])) == (0, {2})


def test_absent_adjustments_are_assumed_aloud(audited):
    absent = ("cva", "minRamFactor", "fltn", "fuaf", "frefInit")
    record = {k: v for k, v in cnec(f0=800, f0_all=700, ltn=30).items() if k not in absent}
    outcome, values = audited([record])
    assert outcome.status == 0
    assert values["quantity"].tolist() == ["fmax", "frm", "amr", "ram"]
    assert "`cva` has no value on 1 of 1 CNECs. It is taken as 0 MW." in outcome.err
    assert "`minRamFactor` has no value" in outcome.err


def test_a_value_that_is_not_published_is_said_to_be_unchecked(audited):
    outcome, values = audited([cnec(f0=1), cnec(cneName="Other", fuaf="")])
    assert values[values["quantity"] == "f_uaf"]["row"].tolist() == [1]
    assert "`fuaf` has no value on 1 of 2 CNECs. It is not checked there." in outcome.err


def test_the_page_leads_with_rams_and_minimums(cli, tmp_path, chromium):
    hostile = "<img src=x onerror=alert(1)>"
    records = [
        cnec(f0=800, f0_all=800, ltn=50),  # lifted to just 70%, of which nominations take a part
        cnec(f0=800, f0_all=800, factor=40, tso="SOUTH"),
        cnec(f0=800, f0_all=800, iva=800, tso=hostile),
        cnec(cneName=hostile, ram=2000),
    ]
    outcome = cli("audit", save(tmp_path / "in.csv", records), "--out", out := tmp_path / "out")
    assert outcome.status == 1
    margins = read(out / "margins.csv")
    assert margins["target_short"].tolist() == [False, True, True, False]
    assert margins["own_short"].tolist() == margins["floor_short"].tolist() == [0, 0, 1, 0]
    assert margins["target_offered"][1] == pytest.approx(0.4, abs=1e-3)
    with visit(out / "index.html", chromium) as seen:
        lead = " ".join(seen.page.inner_text("#finding").split())
        assert seen.page.locator("#lowest tbody tr").count() == 2
        assert seen.page.locator("figure svg").count() == 1
    assert lead.startswith("3 of 4 RAMs reproduce")
    assert "RAM deviates on 1 row, by up to 753.0 MW: record 4." in lead
    assert f"2 of 4 CNECs offer less than 70% of Fmax: {hostile} 1, SOUTH 1." in lead
    assert "1 of 4 CNECs offers less than 20% of Fmax" in lead
    assert (seen.errors, seen.requests) == ([], [])


def test_a_shortfall_is_a_result_and_no_deviation(audited):
    outcome, _ = audited([cnec(True, fref=1200, f0=100, f0_all=50)])
    assert outcome.status == 0
    offered = [line.rsplit(": ", 1)[1] for line in outcome.out.splitlines() if "less than" in line]
    assert offered == ["1 CNEC", "0 CNECs", "1 CNEC"]
