import pytest

from flowledger import InputError
from flowledger.rules.yamlfile import parse


def load(text):
    return parse(text.encode(), "x.yaml")


def test_only_numbers_and_true_and_false_are_typed():
    fields = load("a: NO\nb: 1e-6\nc: 2027-03-28\nd: 007\ne: True\nf: 1.10\ng: '5'\nh: 1:30\n")
    assert list(fields.values()) == ["NO", 1e-6, "2027-03-28", "007", True, 1.1, "5", "1:30"]
    assert fields.text("f") == "1.10"


def test_keys_and_items_know_their_lines():
    fields = load("# comment\na:\n  - x\n  - y\nb: 1\n")
    assert (fields.at("b").line, fields["a"].at(1).line) == (5, 4)


def test_aliases_and_merges_work():
    assert load("a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}\n")["b"] == {"p": 1, "q": 3}


def test_a_byte_order_mark_and_utf16_are_read():
    assert parse("a: é\r\n".encode("utf-16"), "x") == parse("a: é".encode("utf-8-sig"), "x")


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a: 1\nb: 2\na: 3\n", "x.yaml:3: `a` is given twice, here and on line 1"),
        ("a: !!python/object/apply:os.getcwd []\n", "x.yaml:1: the YAML tag"),
        ("a: [1,\nb: }\n", "x.yaml:2: this is not valid YAML"),
        ("- 1\n", "does not hold one mapping"),
        ("", "does not hold one mapping"),
        ("a: &a [*a]\n", "has no anchor"),
        ("a: " + "[" * 100 + "]" * 100, "levels of nesting"),
        (BOMB, "over 2,000,000 values"),
    ],
)
def test_refusals(text, said):
    with pytest.raises(InputError) as error:
        load(text)
    assert said in str(error.value)
