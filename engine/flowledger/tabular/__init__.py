"""The one place where tables are read and written. It knows nothing of rules or studies."""

from flowledger.tabular.encoding import decode_text
from flowledger.tabular.reading import read_table
from flowledger.tabular.results import read_csv, read_csv_pieces, write_csv
from flowledger.tabular.table import Table
from flowledger.tabular.times import parse_time

__all__ = [
    "Table",
    "decode_text",
    "parse_time",
    "read_csv",
    "read_csv_pieces",
    "read_table",
    "write_csv",
]
