"""The whole rule language: worked values, and random formulas against the engine."""

import random

import yaml

from studies import amendment, small_study
from workbook.books import differences, edited, record_of, setting, written

# Four rows: L1 and L2, each direct and opposite. Each input is blank in one of them.
TABLES = {
    "extras": (
        "cnec,direction,x,y,p,q,word,place,twin\n"
        "L1,direct,2.5,,true,,ab,CZ,L2\n"
        "L1,opposite,-1.5,4,false,true,AB,cz,l2\n"
        "L2,direct,,0,,false,a*,,L1\n"
        "L2,opposite,0,-2,true,true,,DE,\n"
    ),
    "tolls": "from,to,toll\nAT,CZ,3\nCZ,AT,-1\nAT,DE,0\n",
    "hvdc": "id,from,to,from_hub,to_hub,mptc\nK,CZ,DE,KCZ,KDE,500\n",
    "borders": "from,to\nAT,CZ\nAT,DE\nCZ,DE\n",
    "flows": (
        "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE,ptdf_KCZ,ptdf_KDE\n"
        "L1,direct,640,0,-0.5,0.125,-0.25,0.25\nL2,direct,100,0,0.125,0.75,0,0.5\n"
    ),
}
INPUTS = {
    "x": {},
    "y": {},
    "p": {"type": "flag"},
    "q": {"type": "flag"},
    "word": {"type": "text"},
    "place": {"names": "hub"},
    "twin": {"names": "cnec"},
    "toll": {"table": "tolls"},
}
PARAMETERS = {
    "k": {"per": "tso", "default": {"T1": 2, "T2": -3}},
    "unset": {"optional": True},
    "switch": {"default": True},
    "home_zone": {"type": "text", "default": "CZ"},
    "words": {"default": ["ab", "c"]},
    "big": {"unit": "GW", "default": 0.5},
}


def run_with(folder, formulas, **settings):
    def entries(fields, **common):
        return {n: {"title": n, "source": "Invented"} | common | f for n, f in fields.items()}

    rules = {f"r{at}": {"formula": formula} for at, formula in enumerate(formulas)}
    home = {"home": {"formula": "home_zone", "names": "zone"}}
    added = {
        "tables": entries({"extras": {"per": "cnec"}, "tolls": {"per": "border"}}),
        "inputs": entries(INPUTS, table="extras", optional=True),
        "parameters": entries(PARAMETERS),
        "rules": entries(rules, per="cnec", optional=True) | entries(home),
    }
    study = small_study(folder / "study", TABLES)
    draft = amendment(folder, "language", yaml.safe_dump({"add": added}))
    return record_of(study, amendments=[draft], **settings)


_ = None
WORKED = {
    "-x ** 2": [-6.25, -2.25, _, 0],
    "(-x) ** 3": [-15.625, 3.375, _, 0],
    "1 - (x - 1) - -1": [0.5, 4.5, _, 3],
    "8 / (2 * 2) / (4 / 2)": [1] * 4,
    "floor(x) * 10 + ceil(x)": [23, -21, _, 0],
    "max(x, y)": [_, 4, _, 0],
    "first(y, x, 9)": [2.5, 4, 0, -2],
    "first(x + y, unset)": [_, 2.5, _, -2],
    "given(x * y)": [False, True, False, True],
    "x == 0": [False, False, _, True],
    "p and q": [_, False, False, True],
    "q and p": [_, False, False, True],
    "p or q": [True, True, _, True],
    "not p": [False, True, _, False],
    "p == q": [_, False, _, True],
    "1 if p else 2": [1, 2, _, 1],
    '"yes" if p else "no"': ["yes", "no", _, "yes"],
    "y != 0 and 8 / y > 1": [_, True, False, False],
    'word == "ab"': [True, False, False, False],
    'word != "a*"': [True, True, False, True],
    "word in words": [True, False, False, _],
    'word not in ["AB", "a?"]': [True, False, True, True],
    "first(word, '=1+1 \"FILTER(\" {s1} _x0041_')": [
        "ab",
        "AB",
        "a*",
        '=1+1 "FILTER(" {s1} _x0041_',
    ],
    "ptdf[place]": [-0.5, _, _, -0.75],
    "ptdf[home]": [-0.5, 0.5, 0.125, -0.125],
    'toll["CZ>AT"] + first(toll["DE>AT"], toll["nowhere"], 10)': [9] * 4,
    "y[twin]": [0, _, _, _],
    "word[twin]": ["a*", _, "ab", _],
    "k * 2": [4, 4, -6, -6],
    "sum(k, over=tso)": [-1] * 4,
    "(big + 100 * MW) / MW": [600] * 4,
    "sum(toll, over=border)": [_] * 4,
    "sum(toll, over=border, where=given(toll))": [2] * 4,
    "count(toll > x, over=border, where=given(toll))": [1, 3, _, 1],
    "max(toll, over=border, where=given(toll) and toll < x)": [0, _, _, -1],
    "min(ptdf, over=hub, where=ptdf > 0.5, empty=7)": [7, 7, 0.75, 7],
    "any(toll > y, over=border)": [_, _, True, True],
    "all(toll < y, over=border)": [_, _, False, False],
    "sum(x, over=cnec)": [_] * 4,
    "x - sum(x, over=cnec, where=given(x))": [1.5, -2.5, _, -1],
    "sum(x, over=cnec) if given(x) else 5": [_, _, 5, _],
    "max(x, over=cnec, where=given(x) and x < 0)": [-1.5] * 4,
    "min(x, over=cnec, where=given(x) and x > 9, empty=3)": [3] * 4,
    "any(p, over=cnec)": [True] * 4,
    "all(p or q, over=cnec)": [_] * 4,
    "count(given(word), over=cnec)": [3] * 4,
}


def test_worked_values(recalculate, tmp_path):
    (book,) = recalculate(written(run_with(tmp_path, WORKED), tmp_path / "book.xlsx"))
    sheet = book["CNECs"]
    assert {formula: sheet[f"r{at}"].tolist() for at, formula in enumerate(WORKED)} == WORKED


def test_worked_values_when_nearly_every_formula_is_split(recalculate, tmp_path, monkeypatch):
    for limit, value in {"MOST_CHARACTERS": 330, "MOST_LEVELS": 6, "MOST_ARGUMENTS": 2}.items():
        monkeypatch.setattr(f"flowledger.render.workbook.formula.{limit}", value)
    (book,) = recalculate(written(run_with(tmp_path, WORKED), tmp_path / "book.xlsx"))
    sheet = book["CNECs"]
    assert sum("_part_" in heading for heading in sheet) > 50
    assert {formula: sheet[f"r{at}"].tolist() for at, formula in enumerate(WORKED)} == WORKED
    assert book.verdict == "6 of 6 rows agree with the engine"


class Author:
    """Random formulas. Their numbers are exact in binary, so that no comparison is a near tie."""

    def __init__(self, seed):
        self._random = random.Random(seed)

    def formula(self, kind, depth, dims=("cnec",)):
        leaves = [leaf for dim in ("", *dims) for leaf in LEAVES[kind].get(dim, ())]
        if not depth:
            return self._random.choice(leaves)
        text = self._random.choice(FORMS[kind])
        if "{over}" in text:
            dim = self._random.choice(["hub", "border", "cnec"])
            dims = (dim,) if dim == "cnec" else (*dims, dim)
            text = text.replace("{over}", dim).replace("{each}", self._random.choice(EACH[dim]))
        for mark, part in (("N", "number"), ("F", "flag"), ("T", "text")):
            while f"<{mark}>" in text:
                below = self.formula(part, self._random.randrange(depth), dims)
                text = text.replace(f"<{mark}>", f"({below})", 1)
        return text


LEAVES = {
    "number": {
        "": ["0", "1.5", "-2", "unset", 'toll["AT>CZ"]'],
        "cnec": ["x", "y", "x", "y", "k + y", "ptdf[place]", "ptdf[home]", "x[twin]"],
        "border": ["toll"],
    },
    "flag": {
        "": ["true", "false", "switch", "given(tolls)"],
        "cnec": ["p", "q", "p", "q", 'direction == "direct"', "q[twin]"],
        "hub": ["is_zone", "hub == home"],
        "border": ["is_hvdc", 'sending_hub == "KCZ"', "given(toll)"],
    },
    "text": {
        "": ['"ab"', '"AB"', '""', '"a*"', "home"],
        "cnec": ["word", "place", "contingency"],
        "border": ["exporter", "border_link"],
    },
}
EACH = {"hub": ["np_ref / MW"], "border": ["toll", "first(toll, 1)"], "cnec": ["x", "first(y, 1)"]}
FORMS = {
    "number": [
        *("<N> + <N>", "<N> - <N>", "<N> * <N>", "<N> / 4", "-<N>", "<N> ** 2", "abs(<N>)"),
        *("floor(<N>)", "ceil(<N>)", "max(<N>, <N>)", "min(<N>, <N>, <N>)", "first(<N>, <N>)"),
        *("first(<N>, <N>, <N>)", "<N> if <F> else <N>", "<N> if given(x) else <N>"),
        "sum({each} * <N>, over={over}, where=<F>)",
        "max({each} + <N>, over={over}, where=<F>)",
        "min({each} - <N>, over={over}, where=<F>, empty=5)",
        "count({each} > <N>, over={over}, where=<F>)",
    ],
    "flag": [
        *("<N> < <N>", "<N> >= <N>", "<N> == <N>", "<N> != <N>", "<T> == <T>", "<T> != <T>"),
        *("<F> and <F>", "<F> or <F> or <F>", "not <F>", "<F> == <F>", "<F> if <F> else <F>"),
        *("given(<N>)", "given(<F>)", "given(<T>)", "first(<F>, <F>)", "<T> in words"),
        "any({each} > <N>, over={over}, where=<F>)",
        "all({each} <= <N> or <F>, over={over})",
    ],
    "text": ["<T> if <F> else <T>", "first(<T>, <T>)"],
}


def test_random_formulas_follow_the_engine_before_and_after_a_change(recalculate, tmp_path):
    author = Author(seed=1)
    formulas = [author.formula(kind, 4) for kind in ("number", "flag", "number", "text") * 40]
    formulas += ["switch", "home", "unset", "word in words"]  # so that the run reads them all
    record = run_with(tmp_path, formulas)
    path = written(record, tmp_path / "book.xlsx")
    settings = {"switch": False, "home_zone": "DE", "unset": 0.5}
    changed = edited(path, "changed", *(setting(*each) for each in settings.items()))
    before, after = recalculate(path, changed)
    assert not differences(before["CNECs"], record.frames["cnecs"])
    assert not differences(after["CNECs"], run_with(tmp_path, formulas, **settings).frames["cnecs"])
    assert "#N/A" not in before.errors() | after.errors()
