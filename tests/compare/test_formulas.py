import json
from xml.etree import ElementTree

import pytest

from flowledger.cli.rules import load
from flowledger.render.formulas import mathml
from flowledger.rules import catalogue
from studies import amendment

MATHML = {"math", "mrow", "mi", "mn", "mo", "mtext", "msub", "msup", "msubsup", "mfrac", "msqrt"}
MATHML |= {"mover", "munder", "mtable", "mtr", "mtd"}


def tree(markup):
    root = ElementTree.fromstring(markup)
    assert {each.tag for each in root.iter()} <= MATHML
    attributes = {name for each in root.iter() for name in each.attrib}
    assert attributes <= {"displaystyle", "style", "stretchy", "lspace", "rspace"}
    return root


def typeset(tmp_path, formula, symbol="X"):
    rule = f"{{source: Draft, formula: {json.dumps(formula)}, symbol: {json.dumps(symbol)}}}"
    path = amendment(tmp_path, "draft", f"add:\n  rules:\n    x: {rule}\n")
    return tree(mathml(load(str(path), None, None)[0], "x"))


@pytest.mark.parametrize("version", catalogue.versions())
def test_every_installed_entry_is_well_formed(version):
    rules = load(version, None, None)[0]
    for name in [*rules.quantities, *rules.checks]:
        assert "".join(tree(mathml(rules, name)).itertext())


@pytest.mark.parametrize(
    ("formula", "reads"),
    [
        ("frm - fmax + amr", "X=FRM−Fmax+AMR"),
        ("fmax - (frm - amr)", "X=Fmax−(FRM−AMR)"),
        ("(fmax - frm) * 2", "X=(Fmax−FRM)·2"),
        ("fmax * -2", "X=Fmax·(−2)"),
        ("sum(ptdf, over=hub) * 2", "X=(∑hubPTDF)·2"),
        ("max(frm, 0)", "X=max(FRM,0)"),
    ],
)
def test_order_and_brackets_are_as_written(tmp_path, formula, reads):
    assert "".join(typeset(tmp_path, formula).itertext()) == reads


@pytest.mark.parametrize(
    "symbol",
    [
        r"\text{<script>x</script>}",
        r"\href{x.html}{y}",
        r"\style{color:red}{y}",
        r"\def\a{\a}\a",
        "{",
    ],
)
def test_an_odd_symbol_is_never_markup(tmp_path, symbol):
    assert "".join(typeset(tmp_path, "frm", symbol).itertext()).endswith("=FRM")


def test_a_text_literal_stays_text(tmp_path):
    assert "<b>&amp;" in "".join(typeset(tmp_path, 'cnec == "<b>&amp;"').itertext())
