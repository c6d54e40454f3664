"""Changes a run folder as a forger would, with no help from the code that checks it."""

import csv
import hashlib
import json

import pyarrow as pa
import pyarrow.parquet as pq

WIDE, LONG = "trace/0001.cnecs.parquet", "trace/0001.other.parquet"


def manifest_of(run):
    return json.loads((run / "manifest.json").read_text(encoding="utf-8"))


def reseal(run, change=None):
    """Makes every hash and the digest fit, and gives that digest."""
    manifest = manifest_of(run)
    files = [p for p in sorted(run.rglob("*")) if p.is_file() and p != run / "manifest.json"]
    manifest["files"] = {
        path.relative_to(run).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }
    if change:
        change(manifest)
    del manifest["digest"]
    text = json.dumps(manifest, sort_keys=True, separators=(",", ":"))
    manifest["digest"] = hashlib.sha256(text.encode()).hexdigest()
    (run / "manifest.json").write_text(json.dumps(manifest))
    return manifest["digest"]


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def change_cell(path, row, column, by):
    """Adds a number, or puts a text in."""
    rows = rows_of(path)
    rows[row][column] = by if isinstance(by, str) else repr(float(rows[row][column]) + by)
    write_rows(path, rows)


def change_parquet(path, row, column, by):
    table = pq.read_table(path)
    cells = table[column].to_pylist()
    cells[row] = by if isinstance(by, str) else cells[row] + by
    new = pa.array(cells, table[column].type)
    pq.write_table(table.set_column(table.column_names.index(column), column, new), path)


def replace_text(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def differences(result):
    """The lines above the account."""
    assert result.status == 1, result
    return result.out.split("\n\n")[0].splitlines()
