import ast
from pathlib import Path

import numpy as np
import pytest

import flowledger
from flowledger.analysis.verify import precise
from flowledger.rules import evaluate, units
from studies import amendment
from verify.forging import differences
from verify.samples import flows_study

# Every operation of the language, with blanks where they can be.
FORMULAS = [
    "-abs(fref) / 7 + sqrt(fmax ** 2 + f0 ** 2) + fref ** 3 / fmax ** 2",
    "floor(fref / 7) - ceil(f0 / 7)",
    "imax * u_ref + 2 * GW + 3 * kW",
    "declared_frm + 1 * MW",
    "max(declared_frm, fref, 0)",
    "min(fref, f0, frm)",
    "first(declared_frm, f0) if not given(declared_frm) or fref > 400 else 3",
    "fref if declared_frm >= 50 else f0",
    "fref if declared_frm != 50 and fref < 0 else f0",
    "fref if declared_frm <= 50 or fref == 100 else f0",
    'fref if cnec in ["L1"] and direction not in ["opposite"] else f0',
    'fref if contingency == "x" else f0',
    "fref if (fref > 0) == true and given(flows) and not given(allocated) else f0",
    'fref * ptdf["DE"] * r_amr + fmax * sum(ptdf[exporter] * ptdf[importer], over=border)',
    "fref * first(sum(ptdf[sending_hub], over=border), 2)",
    "fref * count(ptdf > 0, over=hub) + sum(fref, over=cnec, where=fref > 0)",
    "fref * max(ptdf, over=hub, where=ptdf > 0.5, empty=9) + min(f0, over=cnec)",
    "fref * min(ptdf, over=hub, where=ptdf > 0.5)",
    "fref + first(max(declared_frm, over=cnec), sum(fref, over=cnec, where=declared_frm > 0), 1)",
    "fref if any(declared_frm > 0, over=cnec) else f0",
    "fref if all(declared_frm > 0, over=cnec) else f0",
    "fref * (1 / ptdf['DE'] if ptdf['DE'] != 0.1 else 0)",
]


def saved(tmp_path, formulas=(), more=""):
    rules = "".join(
        f"    x{n}:\n      title: Invented\n      source: Invented\n      unit: MW\n"
        f"      optional: true\n      formula: >-\n        {formula}\n"
        for n, formula in enumerate(formulas)
    )
    added = [amendment(tmp_path, "invented", f"add:\n  rules:\n{rules}{more}")] if rules else []
    flowledger.run(flows_study(tmp_path / "study"), amendments=added).save(tmp_path / "run")
    return tmp_path / "run"


def test_every_operation_agrees(tmp_path, cli):
    result = cli("verify", saved(tmp_path, FORMULAS), "--independent")
    assert result.status == 0, result.out
    assert "in sympy, on all " in result.out and "Rounding decides" not in result.out


def test_a_run_on_grids_agrees(grid_run, cli):
    assert cli("verify", grid_run, "--independent").status == 0


def test_it_imports_nothing_that_evaluates():
    tree = ast.parse(Path(precise.__file__).read_text(encoding="utf-8"))
    nodes = list(ast.walk(tree))
    own = [n for n in nodes if isinstance(n, ast.ImportFrom) and "flowledger" in n.module]
    assert {alias.name for node in own for alias in node.names} == {"Node", "Trace"}
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not used & {"sympify", "parse_expr", "S", "lambdify"}


FAULTS = {
    "root": (evaluate._UFUNCS, "sqrt", lambda x: np.sqrt(x) * (1 + 1e-9), "s1 L1 direct: fmax is"),
    "sum": (vars(evaluate), "_running_sum", lambda terms: terms[1:-1].sum(axis=0), ": np_ref is"),
    "unit": (vars(units), "convert", lambda x, by: x * by * (1.0001 if by < 1 else 1), ": fmax is"),
    "check": (vars(evaluate), "_compare", None, "validation_keeps_minimum is true"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_engine_passes_the_replay_and_is_caught(tmp_path, cli, monkeypatch, fault):
    where, name, wrong, said = FAULTS[fault]
    right = where[name]
    lax = lambda op, left, other, tolerance: right(op, left, other, tolerance * 1e9)  # noqa: E731
    monkeypatch.setitem(where, name, wrong or lax)
    run = saved(tmp_path)
    assert cli("verify", run).status == 0
    lines = differences(cli("verify", run, "--independent"))
    assert all(line.startswith("independent: ") for line in lines) and said in "\n".join(lines)


def test_a_row_on_a_threshold_is_named_and_is_no_difference(tmp_path, cli):
    """In doubles 0.1 + 0.4 is 0.5. The exact sum of those two doubles is a little more."""
    run = saved(tmp_path, ["1 if ptdf['DE'] + 0.4 > 0.5 else 0", "floor(fref * 0.1 * 10 / 310.3)"])
    result = cli("verify", run, "--independent")
    assert result.status == 0 and "Rounding decides" in result.out
    assert "s1 L1 direct: x0 is 0, and at high precision 1" in result.out


def test_a_sample_says_so_and_has_every_branch(tmp_path, cli, monkeypatch):
    formula = "floor(fref) if fref == 640 else fref"
    monkeypatch.setitem(evaluate._UFUNCS, "floor", lambda x: x + 1)
    result = cli("verify", saved(tmp_path, [formula]), "--independent", "--sample", 1)
    assert differences(result) == [
        "independent: s1 L1 direct: x0 is 641, and at high precision 640"
    ]
    assert "--sample 0 takes all" in result.out
