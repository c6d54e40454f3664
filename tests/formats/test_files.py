"""Documents as editors save them, damaged ones, and the limits."""

import bz2
import gzip
import random
import zipfile

import pytest

from flowledger.errors import InputError
from flowledger.formats import limits
from flowledger.formats.reading import is_document, read_document
from flowledger.grid import screening
from flowledger.grid.solver import survey
from formats.made import FILES, GRID, crac, critical, f301, flow_cnec

NAMED = f301(critical("Liège &amp; Süd", "A/B/1"))
CRAC = crac([flow_cnec("C", "line")], contingencies=[{"id": "CO", "networkElementsIds": ["x"]}])


def read(folder, content):
    path = folder / "file.any"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_document(path, path.name)


@pytest.mark.parametrize(
    "saved",
    [
        NAMED.encode("utf-8-sig"),
        NAMED.encode("utf-16"),
        NAMED.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        NAMED.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        NAMED.replace("UTF-8", "ISO-8859-1").encode(),
        NAMED.replace("\n", "\r\n").encode(),
        NAMED.replace("\n", "\r").encode(),
        NAMED.replace("Document>", 'Document xmlns="flowbased">', 1).encode(),
        ("\n" + NAMED.partition("\n")[2]).encode(),
    ],
    ids=range(9),
)
def test_any_encoding_and_line_end(tmp_path, saved):
    (cnec,) = read(tmp_path, saved).cnecs
    assert is_document(tmp_path / "file.any")
    assert (cnec.id, cnec.place.line) == ("Liège & Süd", 4)


def test_a_table_under_a_title_in_brackets_is_no_document(tmp_path):
    (tmp_path / "table.xml").write_text("<draft>\nfrom,to\nA,B\n")
    assert not is_document(tmp_path / "table.xml")


def test_lines_are_exact_in_a_long_document(tmp_path):
    text = NAMED.replace("<criticalBranches>", "<criticalBranches>" + "\n" * 70_000)
    assert read(tmp_path, text).cnecs[0].place.line == 70_004


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE d [<!ENTITY e SYSTEM "{}">]>',
        '<!DOCTYPE d SYSTEM "{}">',
        '<!DOCTYPE d [<!ENTITY e "x">]>',
    ],
)
def test_entities_are_never_read(tmp_path, doctype):
    (tmp_path / "other.txt").write_text("private")
    head = doctype.format((tmp_path / "other.txt").as_uri())
    with pytest.raises(InputError, match=r"file\.any:2: .*document type or entities"):
        read(tmp_path, NAMED.replace("?>\n", f"?>\n{head}\n").replace(">25<", ">&e;<"))
    with zipfile.ZipFile(tmp_path / "grid.zip", "w") as archive:
        archive.writestr(
            "grid_EQ.xml", f'<?xml version="1.0"?><!-- a -->{head}<d>&e;</d>'.encode("utf-16")
        )
    with pytest.raises(InputError, match="document type or entities"):
        survey(tmp_path / "grid.zip", "grid.zip", ())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NAMED[:300], "not well-formed|cut short"),
        (NAMED.replace(">25<", ">&e;<"), "not well-formed"),
        ('<?xml version="1.0"?>', "not well-formed|cut short"),
        ('<?xml version="1.0"?><network/>', "of the kind `network`"),
        ("<GSKDocument>" + "<a>" * 50, "40 levels of nesting"),
        ('{"a": ' + "[" * 100_000, "40 levels of nesting"),
        ("<GSKDocument>" + "x" * 200_000, "characters in a value"),
        (CRAC.replace("line", "\\ud800"), "stands for no character"),
        (CRAC[:100], "not valid JSON"),
        ('{"type": "RAO_RESULT"}', 'no `"type": "CRAC"`'),
        (CRAC.replace('"operator"', '"id"'), "`id` is given twice"),
        (CRAC.replace("1000", "Infinity"), "finite"),
        (CRAC.replace('"2.4"', '"3.0"'), "version 3.0"),
    ],
    ids=range(13),
)
def test_a_damaged_document_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize("text", [NAMED, CRAC], ids=["xml", "json"])
@pytest.mark.parametrize("limit", ["FILE_BYTES", "ELEMENTS"])
def test_limits_of_documents(tmp_path, monkeypatch, text, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match="limit"):
        read(tmp_path, text)


@pytest.mark.parametrize("name", ["grid.zip", "grid.uct.gz", "grid.uct.bz2"])
def test_a_packed_grid_is_read_up_to_its_limit(tmp_path, monkeypatch, name):
    path = tmp_path / name
    if name.endswith("zip"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("grid.uct", GRID)
    else:
        path.write_bytes((gzip if name.endswith("gz") else bz2).compress(GRID.encode()))
    assert len(survey(path, name, ()).node) == 8
    monkeypatch.setattr(screening, "EXPANDED_BYTES", len(GRID) - 1)
    with pytest.raises(InputError, match="bytes when unpacked"):
        survey(path, name, ())


def test_archives_inside_archives_and_cut_ones(tmp_path):
    packed = GRID.encode()
    for _ in range(4):
        packed = gzip.compress(packed)
    for content, cause in (
        (packed, "inside one another"),
        (gzip.compress(GRID.encode())[:99], "cut short"),
    ):
        (tmp_path / "grid.uct.gz").write_bytes(content)
        with pytest.raises(InputError, match=cause):
            survey(tmp_path / "grid.uct.gz", "grid.uct.gz", ())


@pytest.mark.parametrize("name", ["glsk.xml", "f301.xml", "f110.xml", "hubs.xml", "crac.json"])
def test_a_mangled_document_is_read_or_refused(tmp_path, name):
    rng, refused = random.Random(name), 0
    pieces = (FILES | {"crac.json": CRAC})[name][: 10**6].split('"')
    odd = [
        "",
        "-1",
        "1e999",
        "9" * 30,
        "PT0M",
        "P9999D",
        "0001-01-01T00:00+23:00/9999-12-31T23:59Z",
        "\\ud800",
        "null",
    ]
    for _ in range(150):
        changed = list(pieces)
        changed[rng.randrange(len(pieces))] = rng.choice([*odd, rng.choice(pieces)])
        try:
            read(tmp_path, '"'.join(changed))
        except InputError as error:
            refused += 1
            assert error.place.file == "file.any"
    assert 0 < refused < 150
