import numpy as np
import pandas as pd
import pytest

import flowledger
from flowledger import InputError
from studies import MONTHLY, SMALL, amendment, findings, row, small_study

HALF = """replace:
  ram_bv:
    source: Draft of 12 May, Article 3
    formula: fmax - frm - f0 - 0.5 * f_aac + amr
"""
WEAR = """add:
  wear_share: {title: Share of the wear that counts, source: "Draft, Article 1", default: 0.5}
  wear: {table: cnecs, unit: MW, default: 0}
  wear_margin:
    source: Draft, Article 2
    unit: MW
    formula: wear_share * wear
    examples: [{given: {wear: 10, wear_share: 0.5}, expect: 5}]
replace:
  ram_bv:
    source: Draft, Article 3
    formula: fmax - frm - f0 + amr - f_aac - wear_margin
"""
WORN = (
    SMALL["cnecs"]
    .replace("frm\n", "frm,wear\n")
    .replace("50\n", "50,\n")
    .replace("400,\n", "400,,80\n")
)


def expected(version):
    return pd.read_csv(MONTHLY / "expected" / version / "cnecs.csv")


def test_the_smallest_amendment_inherits_unit_and_title(tmp_path):
    run = flowledger.run(MONTHLY, amendments=[amendment(tmp_path, "half", HALF)])
    base = expected("core-lt-2021")
    np.testing.assert_allclose(run.cnecs["ram_bv"], base["ram_bv"] + base["f_aac"] / 2, atol=1e-3)
    tree = run.explain("C0000", quantity="ram_bv")
    assert (tree["unit"], tree["title"]) == ("MW", "RAM before validation")
    assert tree["source"].startswith("Draft of 12 May, Article 3; amendment half; half.yaml:7")


def test_an_invented_amendment_adds_a_parameter_a_column_and_a_rule(tmp_path, cli):
    patch = amendment(tmp_path, "ageing", WEAR)
    study = small_study(tmp_path / "s", {"cnecs": WORN}, parameters={"ageing.wear_share": 0.25})
    plain = flowledger.run(study)
    assert "ageing" in findings(plain, "unused_parameter")["message"].item()
    assert cli("run", study, "--amendment", patch, "--out", tmp_path / "run").status == 0
    patch.unlink()  # the run folder has its own copy
    amended = flowledger.open_run(tmp_path / "run")
    assert row(amended, "L2")["ram"] == pytest.approx(row(plain, "L2")["ram"] - 20)
    assert (row(amended, "L2")["wear_margin"], row(amended, "L1")["wear_margin"]) == (20, 0)
    text = cli("explain", tmp_path / "run", "--cnec", "L2").out
    for cited in (
        "Draft, Article 2; amendment ageing",
        "= 0.25 * 80",
        "wear = 80 MW  (cnecs.csv:3",
    ):
        assert cited in text


def test_an_amendment_can_add_a_table_and_a_check_under_sections(tmp_path):
    body = """add:
  tables: {caps: {per: tso, absent: No cap.}}
  inputs: {cap: {table: caps, column: mw, unit: MW, optional: true}}
  checks: {under_cap: {where: given(cap), holds: ram <= cap, message: "{ram} is over {cap}"}}
"""
    study = small_study(tmp_path / "s", {"caps": "tso,mw [GW]\nT2,0.6\n"})
    run = flowledger.run(study, amendments=[amendment(tmp_path, "caps", body)])
    found = findings(run, "under_cap")
    assert found[["cnec", "direction", "message"]].values.tolist() == [
        ["L2", "direct", "633.5383 MW is over 600 MW"],
        ["L2", "opposite", "613.5383 MW is over 600 MW"],
    ]


def test_an_input_can_become_a_rule_and_a_default_can_change(tmp_path):
    body = "replace:\n  u_ref: {formula: 200}\n  r_amr: {default: 0.9}\n"
    run = flowledger.run(small_study(tmp_path / "s"), amendments=[amendment(tmp_path, "a", body)])
    assert row(run, "L1")["ram"] == pytest.approx(0.9 * 3**0.5 * 200)


def test_repealing_the_minimum_ram_drops_its_column(tmp_path):
    body = "repeal: [amr, minimum_ram_kept]\nreplace:\n  ram_bv: {formula: fmax - frm - f0}\n"
    run = flowledger.run(small_study(tmp_path / "s"), amendments=[amendment(tmp_path, "a", body)])
    assert "amr" not in run.cnecs
    assert row(run, "L1")["ram"] == pytest.approx(3**0.5 * 400 - 50 - 570)


@pytest.mark.parametrize(
    ("version", "repealed", "rule", "formula"),
    [
        ("core-lt-2020", "amr", "ram_bv", "fmax - frm - f0"),
        ("core-lt-2021", "validation_adjustment", "ram", "ram_bv"),
    ],
)
def test_checks_and_reports_lapse_with_what_they_are_about(
    tmp_path, version, repealed, rule, formula
):
    body = f"repeal: [{repealed}]\nreplace:\n  {rule}:\n    formula: {formula}\n"
    rows = flowledger.run(MONTHLY, version, [amendment(tmp_path, "a", body, version)]).cnecs
    np.testing.assert_allclose(rows[rule], expected(version).eval(formula), rtol=0, atol=1e-3)


@pytest.mark.parametrize(("follows", "lapses"), [("follows: b\n", True), ("", False)])
def test_another_amendments_check_lapses_only_if_the_repeal_follows_it(tmp_path, follows, lapses):
    check = "add:\n  never: {source: Draft, holds: amr < 0, message: It fails.}\n"
    repeal = f"{follows}repeal: [amr]\nreplace:\n  ram_bv: {{formula: fmax - frm - f0}}\n"
    both = [amendment(tmp_path, "a", repeal), amendment(tmp_path, "b", check)]
    for given in (both, both[::-1]):
        if lapses:
            assert "never" not in set(flowledger.run(MONTHLY, amendments=given).findings["check"])
        else:
            with pytest.raises(flowledger.InputError, match="`amr` is repealed by `a`"):
                flowledger.run(MONTHLY, amendments=given)


def test_a_repeal_that_leaves_users_names_them_all(tmp_path):
    body = "repeal: [amr]\n"
    with pytest.raises(flowledger.InputError, match=r"same amendment: .*ram_bv.*ram_id_default"):
        flowledger.run(
            MONTHLY.with_name("day-ahead-from-flows"),
            amendments=[amendment(tmp_path, "a", body, "ce-da-2026")],
        )


@pytest.mark.parametrize("field", ['min: "0.5"', 'optional: "true"'])
def test_a_number_or_flag_in_quotes_is_refused_as_such(tmp_path, field):
    body = f"add:\n  share: {{source: Draft, default: 1, {field}}}\n"
    with pytest.raises(flowledger.InputError, match="in quotes, so it is text"):
        flowledger.run(MONTHLY, amendments=[amendment(tmp_path, "a", body)])


def test_a_formula_can_name_a_ptdf_column_and_test_for_a_contingency(tmp_path):
    formula = '100 * MW * ptdf_AT if contingency == "CO000" else 7 if contingency == "" else 9'
    patch = amendment(tmp_path, "a", f"replace:\n  frm:\n    formula: {formula}\n")
    rows = flowledger.run(MONTHLY, amendments=[patch]).cnecs
    others = np.where(rows["contingency"] == "", 7, 9)
    wanted = np.where(rows["contingency"] == "CO000", 100 * rows["ptdf_AT"], others)
    assert rows["frm"].tolist() == wanted.tolist()


def test_2025_is_2021_plus_its_amendments_and_each_can_be_switched():
    only = flowledger.run(MONTHLY, amendments=["core-lt-2025/benchmark"])
    without = flowledger.run(MONTHLY, "core-lt-2025", without=["core-lt-2025/benchmark"])
    twice = flowledger.run(MONTHLY, "core-lt-2025", amendments=["core-lt-2025/benchmark"])
    for run, version in (
        (only, "core-lt-2025"),
        (without, "core-lt-2021"),
        (twice, "core-lt-2025"),
    ):
        np.testing.assert_allclose(run.cnecs["ram"], expected(version)["ram"], atol=1e-3)


def test_a_2021_amendment_applies_under_2025(tmp_path):
    run = flowledger.run(MONTHLY, "core-lt-2025", [amendment(tmp_path, "half", HALF)])
    base = expected("core-lt-2025")
    ram = (base["ram_bv"] + base["f_aac"] / 2).clip(
        base["min_induced_flow"], base["max_induced_flow"]
    )
    np.testing.assert_allclose(
        run.cnecs["ram"] + run.cnecs["validation_adjustment"], ram, atol=1e-3
    )


def test_two_amendments_of_one_rule_conflict_unless_one_follows(tmp_path):
    study = small_study(tmp_path / "s")
    first = amendment(tmp_path, "first", "replace: {frm: {formula: 11}}")
    second = amendment(tmp_path, "second", "replace: {frm: {formula: 22}}")
    with pytest.raises(InputError, match=r"second.yaml:4: .*`first` and `second` conflict.*`frm`"):
        flowledger.run(study, amendments=[first, second])
    second = amendment(tmp_path, "second", "follows: first\nreplace: {frm: {formula: 22}}")
    for order in ([first, second], [second, first]):
        assert set(flowledger.run(study, amendments=order).cnecs["frm"]) == {22}


def test_an_amendment_of_2025_follows_its_amendments(tmp_path):
    body = "replace: {ram: {formula: ram_bv}}"
    with pytest.raises(InputError, match="conflict"):
        flowledger.run(MONTHLY, "core-lt-2025", [amendment(tmp_path, "a", body)])
    run = flowledger.run(MONTHLY, "core-lt-2025", [amendment(tmp_path, "a", body, "core-lt-2025")])
    assert run.cnecs["ram"].equals(run.cnecs["ram_bv"])


@pytest.mark.parametrize(
    ("body", "amends", "said"),
    [
        (
            HALF,
            "core-lt-2020",
            "a.yaml:3: amendment `a` amends core-lt-2020, and the methodology is",
        ),
        ("replace: {ram_vb: {formula: fmax}}", "core-lt-2021", "Did you mean `ram_bv`?"),
        ("replace: {ram_bv: {fromula: fmax}}", "core-lt-2021", "Did you mean `formula`?"),
        ("replaces: {ram_bv: {formula: fmax}}", "core-lt-2021", "Did you mean `replace`?"),
        ("add: {fmax: {formula: 1}}", "core-lt-2021", "`fmax` is already defined"),
        ("add: {extra: {unit: MW}}", "core-lt-2021", "it is not clear what `extra` is"),
        ("replace: {frm: {formula: fmax * ptdf_XY}}", "core-lt-2021", "there is no hub `XY`"),
        ("repeal: [amr]", "core-lt-2021", "`amr` is repealed by `a`"),
        ("repeal: [selected, removal_reason]", "core-lt-2021", "the domain needs `selected`"),
        (
            "replace: {fmax: {formula: ram}}",
            "core-lt-2021",
            "a.yaml:4: rule `fmax`: it depends on itself",
        ),
        ("replace: {frm: {formula: ptdf * fmax}}", "core-lt-2021", "for each hub and cnec, where"),
        ("replace: {r_amr: {default: 20}}", "core-lt-2021", "A share is written 0.2 or 20%"),
        (
            "replace: {frm: {formula: fmax / f_aac * MW}}",
            "core-lt-2021",
            "divides by zero for cnec L1",
        ),
        ("requires: other", "core-lt-2021", "requires `other`, which is not applied"),
        (
            "add: {cap: {table: cnecs, unit: MW}}\nreplace: {frm: {formula: cap}}",
            "core-lt-2021",
            "`cap` is missing",
        ),
    ],
)
def test_bad_amendments_are_refused(tmp_path, cli, body, amends, said):
    patch = amendment(tmp_path, "a", body, amends)
    result = cli(
        "run", small_study(tmp_path / "s"), "--amendment", patch, "--out", tmp_path / "run"
    )
    assert (result.status, (tmp_path / "run").exists()) == (2, False)
    assert said in result.err
