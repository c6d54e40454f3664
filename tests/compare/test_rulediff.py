import json
import random

import pytest

from flowledger.analysis.rulediff import diff
from flowledger.cli.rules import load
from flowledger.rules.counterexample import counterexample
from flowledger.rules.expression import parse
from flowledger.rules.symbolic import meaning, proved
from flowledger.rules.typecheck import Checker
from studies import amendment

RULES = load("core-lt-2021", None, None)[0]
CHECKER = Checker(lambda name: RULES.quantities[name].type, RULES.of_kind("table"))


def tree(text):
    return CHECKER.check(parse(text))


def verdict(left, right):
    both = [(tree(left), tree(right)), (tree(right), tree(left))]
    (found,) = {meaning(RULES, a, RULES, b).verdict for a, b in both}
    return found


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("fmax - frm - f0 + amr", "amr + fmax - (f0 + frm)"),
        ("0.1 * fmax + 0.2 * fmax", "fmax * 3 / 10"),
        ("max(fmax - f0, 0)", "max(f0, fmax) - f0"),
        ("max(fmax - f0, 0)", "-min(f0 - fmax, 0)"),
        ("max(f0, 0)", "(f0 + abs(f0)) / 2"),
        ("r_amr * max(f0, 0)", "r_amr * f0 if f0 > 0 else 0"),
        ("max(max(f0, frm), fmax)", "max(f0, max(fmax, frm))"),
        ("first(declared_frm, f0)", "f0 if not given(declared_frm) else declared_frm"),
        ("sum(ptdf * np_ref * 2, over=hub)", "2 * sum(np_ref * ptdf, over=hub)"),
        ("sum(aac, over=border, where=is_hvdc)", "sum(aac if is_hvdc else 0, over=border)"),
        ('f0 if timeframe == "yearly" else frm', 'frm if timeframe == "monthly" else f0'),
        ("not (f0 > 0 or selected)", "not selected and f0 <= 0"),
        ("sqrt(3) * f0", "3 * f0 / sqrt(3)"),
        ("f0 + 1.5 * GW", "f0 + 1500 * MW"),
        ("ram_bv", "max(fmax - frm - f0 - f_aac, r_amr * fmax)"),
    ],
)
def test_a_rewording_is_proved(left, right):
    assert verdict(left, right) == "same"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("fmax - frm", "fmax + frm"),
        ("max(f0, frm)", "min(f0, frm)"),
        ("sqrt(3) * f0", "1.7320508 * f0"),
        ("imax > 1000", "imax >= 1000"),
        ("first(declared_frm, f0)", "first(f0, declared_frm)"),
        ("0 * declared_frm + f0", "f0"),
        ("sum(max(aac, 0), over=border)", "max(sum(aac, over=border), 0)"),
        ("sum(aac + 1, over=border)", "sum(aac, over=border) + 1"),
        ("ptdf[exporter]", "ptdf[importer]"),
        ('ptdf["PL"]', 'ptdf["CZ"]'),
        ('f0 if cnec_owner == "TSO-PL" else frm', "frm"),
    ],
)
def test_a_change_is_shown_by_an_example(left, right):
    assert verdict(left, right) == "changed"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("floor(f0)", "-ceil(-f0)"),
        ("sum(ptdf * np_ref, over=hub)", "sum(ptdf_z2z * reference_exchange, over=border)"),
        (
            "((((cos_phi + r_amr) ** 4) ** 4) ** 4) ** 4",
            "((((r_amr + cos_phi) ** 4) ** 4) ** 4) ** 4",
        ),
    ],
)
def test_what_is_true_but_beyond_proof_is_undecided(left, right):
    assert verdict(left, right) == "undecided"


def test_nothing_that_is_proved_has_a_counterexample():
    draw = random.Random(0)
    forms = ["({} + {})", "({} - {})", "max({}, {})", "min({}, {})", "first({}, {})", "abs({})"]
    forms += ["({} if {} > {} else {})", "({} if {} >= {} else {})"]

    def formula(depth):
        if not depth:
            return draw.choice(["given_fref", "given_fref", "declared_frm", "(0 * MW)"])
        return draw.choice(forms).format(*(formula(draw.randrange(depth)) for _ in range(4)))

    pairs = [(tree(formula(2)), tree(formula(2))) for _ in range(300)]
    same = [pair for pair in pairs if proved(*pair, RULES.quantities)]
    assert len(same) > 10
    assert not any(counterexample(RULES, left, RULES, right) for left, right in same[:15])


def statuses(tmp_path, body):
    changed = load(str(amendment(tmp_path, "draft", body)), None, None)[0]
    return {change.name: change.status for change in diff(RULES, changed).changes}


def test_each_kind_of_change(tmp_path):
    formula = json.dumps("max(r_amr * fmax - left_over, 0)")
    assert statuses(
        tmp_path,
        "add:\n  left_over: {source: D, formula: fmax - frm - f0 - f_aac}\n"
        f"replace:\n  amr: {{formula: {formula}}}\n  voltage_floor: {{default: 0.9}}\n"
        "  fmax: {source: Elsewhere}\n  minimum_ram_kept: {severity: warning}\n"
        "repeal: [publish_parameters]\n",
    ) == {
        "left_over": "added",
        "amr": "reworded",
        "voltage_floor": "changed",
        "fmax": "editorial",
        "minimum_ram_kept": "changed",
        "publish_parameters": "removed",
    }


def test_the_command_names_formulas_articles_and_amendments(cli):
    done = cli("rules", "diff", "core-lt-2021", "core-lt-2025")
    assert done.status == 0
    assert "ram: rule, changed, by amendment core-lt-2025/benchmark (proposal)" in done.out
    assert "+ formula: ram_bv + benchmark_adjustment - validation_adjustment" in done.out
    assert "Article 14(7)" in done.out and "  fmax:" not in done.out
    assert "nothing differs" in cli("rules", "diff", "core-lt-2021", "core-lt-2021").out
    assert cli("rules", "diff", "core-lt-2021", "core-lt-2201").status == 2


def test_rules_with_other_dimensions(tmp_path):
    base = load("lt-allocation-2021", None, None)[0]
    rule = next(
        each
        for each in base.quantities.values()
        if each.formula and each.type.dims == ("bid",) and each.type.unit == "MW"
    )
    formula = json.dumps(f"({rule.entry.fields['formula']}) + 1 * MW")
    path = amendment(tmp_path, "x", f"replace:\n  {rule.name}: {{formula: {formula}}}\n", base.name)
    (change,) = diff(base, load(str(path), None, None)[0]).changes
    assert (change.name, change.status) == (rule.name, "changed")
