import codecs

import pytest

from flowledger.tabular import decode_text

TEXT = "name\r\nŁódź–Liège\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("marks", [0, 1, 2])
def test_unicode_with_or_without_a_byte_order_mark(encoding, marks):
    assert decode_text(("\ufeff" * marks + TEXT).encode(encoding), "t") == TEXT


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Dürnrohr – Großgartach, 20 °C", "cp1252"),
        ("Creys–Génissiat", "cp1252"),
        ("Mikułowa – Połaniec", "cp1250"),
        ("Göd, Šoštanj", "cp1250"),
    ],
)
def test_a_code_page_is_read_where_no_other_reading_makes_sense(text, page):
    assert decode_text(text.encode(page), "t") == text


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Liège", "cp1252"),
        ("Győr", "cp1250"),
        ("Přeštice", "cp1250"),
        ("5 m³", "cp1252"),
        ("Варна", "cp1251"),
        ("Αθήνα", "cp1253"),
        ("Röhrsdorf", "cp850"),
        ("Kärnten", "mac-roman"),
    ],
)
def test_a_code_page_that_could_change_a_name_needs_the_option(text, page, refusal):
    data = f"name\n{text}\n".encode(page)
    message = refusal(decode_text, data, "t")
    assert message.startswith("t:2: The file is not UTF-8")
    assert "`encoding: cp1250`" in message
    assert decode_text(data, "t", page) == f"name\n{text}\n"


def test_the_refusal_shows_both_readings(refusal):
    data = "Dürnrohr\nLiège\n".encode("cp1252")
    assert "`Liège` in cp1252 and `Ličge` in cp1250" in refusal(decode_text, data, "t")


def test_a_byte_order_mark_beats_the_option():
    assert decode_text(codecs.BOM_UTF8 + TEXT.encode(), "t", "cp1250") == TEXT


def test_the_end_of_file_mark_of_dos_is_dropped():
    assert decode_text(b"a\r\n\x1a", "t") == "a\r\n"


@pytest.mark.parametrize(
    ("data", "encoding", "start"),
    [
        ("Göd\n".encode() + b"G\xf6d", None, "t:2: This line is not UTF-8"),
        (b"a\rb\rc\0", None, "t:3: This is not plain text"),
        ("a\nb".encode("utf-16")[:-1], None, "t:2: The file is read as utf-16"),
        (b"a\n\x81", "cp1252", "t:2: The file is read as cp1252"),
        (b"a", "klingon", "t: `encoding: klingon` is not a known"),
        (b"a", "unicode_escape", "t: `encoding: unicode_escape` is not a known"),
        (b"a", "zlib", "t: `encoding: zlib` is not a known"),
    ],
)
def test_refusals(data, encoding, start, refusal):
    assert refusal(decode_text, data, "t", encoding).startswith(start)
