"""Builders of small synthetic workbooks and Parquet files."""

import io
import struct
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter


def parquet(columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file)
    return file.getvalue()


def xlsx(edit=None, **sheets):
    """`edit(book, sheet)` is applied to the last sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        if edit:
            edit(book, sheet)
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def parts_of(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {name: archive.read(name) for name in archive.namelist()}


def replaced(data, old, new):
    parts = parts_of(data)
    assert any(old in content for content in parts.values())
    return zipped({name: content.replace(old, new) for name, content in parts.items()})


def ods_cell(attributes, shown=None):
    text = "" if shown is None else f"<text:p>{shown}</text:p>"
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"


def ods_row(*cells, repeated=1):
    def cell(value):
        if not isinstance(value, str):
            return ods_cell(f'office:value-type="float" office:value="{value}"', value)
        return value if value.startswith("<") else ods_cell('office:value-type="string"', value)

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    return start + "".join(map(cell, cells)) + "</table:table-row>"


def ods(*rows):
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text"))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>',
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def record(kind, layout, *values):
    body = struct.pack("<" + layout, *values)
    return struct.pack("<HH", kind, len(body)) + body


def xls(rows, *records, book=b""):
    """One sheet, with `records` after its cells. Style 1 is a percentage."""
    texts = [value for row in rows for value in row if isinstance(value, str)]
    cells = [
        record(0xFD, "3HI", r, c, 0, texts.index(value))
        if isinstance(value, str)
        else record(0x203, "3Hd", r, c, 0, value)
        for r, row in enumerate(rows)
        for c, value in enumerate(row)
    ]
    shared = b"".join(struct.pack("<HB", len(t), 1) + t.encode("utf-16-le") for t in texts)
    start = record(0x809, "HH12x", 0x600, 5) + book + record(0x42, "H", 1200)
    start += record(0xE0, "HH16x", 0, 0) + record(0xE0, "HH16x", 0, 9)
    # The table of texts is split inside its last text, which goes on in one-byte letters.
    start += record(0xFC, f"II{len(shared) - 2}s", len(texts), len(texts), shared[:-2])
    start += record(0x3C, "Bc", 0, shared[-2:-1])
    end = record(0x0A, "")
    start += record(0x85, "IHBBc", len(start) + 17, 0, 1, 0, b"S") + end
    sheet = record(0x809, "HH12x", 0x600, 16) + b"".join([*cells, *records]) + end
    return compound("Workbook", start + sheet)


def compound(name, stream):
    """Sector 0 is the allocation table, 1 the directory, and the stream follows."""
    last, free = 0xFFFFFFFE, 0xFFFFFFFF
    count = max(8, -(-len(stream) // 512))
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x9I109I", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, last, 0, last, 0, 0, *[free] * 108
    )
    table = [0xFFFFFFFD, last, *range(3, count + 2), last] + [free] * (126 - count)

    def entry(name, kind, child, start, size):
        spelt = name.encode("utf-16-le")
        fields = (spelt, len(spelt) + 2, kind, 1, free, free, child, start, size)
        return struct.pack("<64sHBB3I36xIQ", *fields)

    directory = entry("Root Entry", 5, 1, last, 0) + entry(name, 2, free, 2, 512 * count)
    sectors = struct.pack("<128I", *table) + directory.ljust(512, b"\0")
    return header + sectors + stream.ljust(512 * count, b"\0")
