"""The rule language, on a rule set of a few lines."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowledger import InputError
from flowledger.rules.compile import build
from flowledger.rules.evaluate import Evaluation, UndefinedError
from flowledger.rules.expression import FormulaError, parse
from flowledger.rules.model import File, Sources
from flowledger.rules.notation import write

HEAD = """methodology: tiny
timeframes: [yearly, monthly]
results: {calculation: {cnecs: [x]}}
inputs:
  a: {table: cnecs, unit: MW, optional: true}
  b: {table: cnecs, unit: MW, optional: true}
  current: {table: cnecs, unit: A}
  volts: {table: cnecs, unit: kV}
  share: {table: cnecs, unit: "%"}
  factor: {table: cnecs, column: "factor_{hub}"}
parameters:
  own: {per: tso, default: 1}
rules:
  x:
"""
VALUES = {
    "a": [1.0, 4.0, math.nan],
    "b": [2.0, 0.0, 5.0],
    "current": [1000.0, 2000.0, 500.0],
    "volts": [400.0, 200.0, 100.0],
    "share": [10.0, 20.0, 50.0],
    "factor": [[1.0, 2.0, 3.0], [10.0, -20.0, 30.0]],
    "own": [0.5, 2.0],
    "cnec_owner": ["T2", "T1", "T2"],
    "hub": ["P", "Q"],
    "tso": ["T1", "T2"],
    "exporter": ["Q", "P"],
}


class Scope:
    def __init__(self, **values):
        self.values = VALUES | values
        sizes = {"cnec": [""] * len(self.values["a"]), "border": ["Q>P", "P>Q"]}
        self.labels = {k: np.array(v) for k, v in (sizes | VALUES | values).items()}

    def value(self, name):
        return np.array(self.values[name])


def compiled(formula, unit=None):
    text = f"{HEAD}    formula: >-\n      {formula}\n" + (
        f"    unit: '{unit}'\n" if unit is not None else ""
    )
    return build(Sources((File("tiny.yaml", text.encode()),))).quantities["x"]


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("current * volts", "MW", [400, 400, 50]),
        ("current * volts + b", "GW", [0.402, 0.4, 0.055]),
        ("floor(current * volts / 3)", "MW", [133, 133, 16]),
        ("2 × b\xa0− 1 if b ≥ 2 else 0", "MW", [3, 0, 9]),
        ("b + 50", "MW", [52, 50, 55]),
        ("b + 0.5 * GW", "MW", [502, 500, 505]),
        ("(1 - share) * b", "MW", [1.8, 0, 2.5]),
        ("b / (10 * MW)", "%", [20, 0, 50]),
        ("first(a, b)", "MW", [1, 4, 5]),
        ("max(a, b)", "MW", [2, 4, math.nan]),
        ("1 if a > 2 else 0", "", [0, 1, math.nan]),
        ("1 if a > 2 or b > 4 else 0", "", [0, 1, 1]),
        ("1 if a > 2 and b < 4 else 0", "", [0, 1, 0]),
        ("1 if 0 < b < 3 else 0", "", [1, 0, 0]),
        ("a / b if b != 0 else 7", "", [0.5, 7, math.nan]),
        ("own * b", "MW", [4, 0, 10]),
        ('b if tso == "T1" else -b', "MW", [-2, 0, -5]),
        ("sum(factor, over=hub)", "", [11, -18, 33]),
        ("max(factor, over=hub, where=factor < 3, empty=-1)", "", [1, 2, -1]),
        ("count(factor > 1, over=hub)", "", [1, 1, 2]),
        ('factor["Q"]', "", [10, -20, 30]),
        ("sum(factor[exporter], over=border)", "", [11, -18, 33]),
        ("b - sum(b, over=cnec)", "MW", [-5, -7, -2]),
        ("sqrt(b ** 2 + b ** 2 * 3)", "MW", [4, 0, 10]),
    ],
)
def test_values(formula, unit, expected):
    np.testing.assert_allclose(
        Evaluation(compiled(formula, unit).formula, Scope()).result, expected
    )


def test_a_division_by_zero_that_counts_is_an_error_even_where_min_would_hide_it():
    with pytest.raises(UndefinedError) as error:
        Evaluation(compiled("min(a / b, 1)").formula, Scope())
    assert error.value.index == {"cnec": 1}


def test_the_winner_of_each_max_is_recorded():
    node = compiled("max(b, 2)").formula
    assert Evaluation(node, Scope()).branches[node].tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("formula", "unit", "said"),
    [
        ("curent * volts", "MW", "Did you mean `current`?"),
        ("current - b", "MW", "`current` is in A and `b` is in MW"),
        ("current", "MW", "the formula is in A, and its result must be in MW"),
        ("current * volts / 1000", "MW", "converts its unit by hand"),
        ("x + b", "MW", "cycle: x -> x"),
        ("sum(b, over=hub)", "MW", "does not vary over hub"),
        ("sum(factor, over=hubs)", "", "Did you mean `hub`?"),
        ("b[exporter]", "MW", "does not name one of those"),
        ("(a > b) * b", "MW", "is true or false, where a number is needed"),
        ('1 if timeframe == "yearli" else 0', "", "Did you mean `yearly`?"),
        ("maks(a, b)", "MW", "`maks` is not a function"),
        ("a ^ 2", "MW", "is not a power"),
        ("a +", "MW", "cannot be read"),
        ("__import__('os').getcwd()", "", "not in the rule language"),
        ("(lambda: 1)()", "", "not in the rule language"),
        ("a.real", "MW", "not in the rule language"),
        ("9 ** 9 ** 9", "", "is not a power"),
        ("+".join("a" * 200), "MW", "levels"),
    ],
)
def test_faults_are_found_at_load_with_file_line_and_expression(formula, unit, said):
    with pytest.raises(InputError) as error:
        compiled(formula, unit)
    assert str(error.value).startswith("tiny.yaml:15: rule `x`")
    assert formula[:100] in str(error.value)
    assert said in str(error.value)


def trees():
    """A formula's text, with a plain Python function of one row that must give the same bits."""
    leaves = st.sampled_from([("a", lambda a, b: a), ("b", lambda a, b: b)])
    forms = {
        "({} + {})": lambda x, y: x + y,
        "({} - {})": lambda x, y: x - y,
        "max({}, {})": max,
        "min({}, 0.1 * {})": lambda x, y: min(x, 0.1 * y),
        "(-{} / 3 + abs({}))": lambda x, y: -x / 3 + abs(y),
        "({0} if {0} > 2 * {1} else {1})": lambda x, y: x if x > 2 * y else y,
    }

    def join(form, left, right):
        return form.format(left[0], right[0]), lambda a, b: forms[form](
            left[1](a, b), right[1](a, b)
        )

    return st.recursive(
        leaves, lambda t: st.builds(join, st.sampled_from(list(forms)), t, t), max_leaves=6
    )


@given(
    trees(), st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6)), min_size=1, max_size=4)
)
def test_arrays_give_the_same_bits_as_plain_python_also_after_printing(tree, rows):
    a, b = zip(*rows, strict=True)
    for text in (tree[0], write(parse(tree[0]))):
        found = Evaluation(compiled(text, "MW").formula, Scope(a=a, b=b)).result
        assert found.tolist() == [tree[1](*row) for row in rows]


@pytest.mark.parametrize("rows", [1, 3, 40])
def test_sums_run_left_to_right_whatever_the_shape(rows):
    terms = np.random.default_rng(7).normal(size=(20, rows)) * 10.0 ** np.arange(20)[:, None]
    scope = Scope(a=[0] * rows, factor=terms, hub=[str(n) for n in range(20)])
    expected = np.zeros(rows)
    for term in terms:
        expected = expected + term
    found = Evaluation(compiled("sum(factor, over=hub)").formula, scope).result
    assert found.tolist() == expected.tolist()


WORDS = ["a", "b", "factor", "hub", "exporter", "max", "sum", "first", "given", "if", "else", "not"]
WORDS += ["over=", "where=", "in", "MW", "2", '"P"', *"()[],+-*/<", "**", "==", "and", "cnecs"]


@given(st.text(max_size=30))
def test_any_text_is_parsed_or_refused(text):
    try:
        assert parse(text).op
    except FormulaError as error:
        assert error.cause and error.remedy


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=9).map(" ".join))
def test_any_string_of_words_is_evaluated_or_refused(text):
    try:
        rule = compiled(text)
    except InputError as error:
        assert str(error).startswith("tiny.yaml:")
    else:
        assert set(rule.type.dims) <= {"hub", "cnec"}
