"""Our own result files: CSV that reads back to the same values, bit for bit."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas


def write_csv(path: Path, frame: pandas.DataFrame, append: bool = False) -> None:
    """Write UTF-8 with commas and LF, without the index. The bytes depend on the values alone."""
    from flowledger.tabular.result_writer import write

    write(path, frame, append)


def read_csv(
    path: Path,
    text_columns: Collection[str],
    flag_columns: Collection[str] = (),
    keep: Callable[[str], bool] | None = None,
) -> pandas.DataFrame:
    """The inverse of `write_csv`. Columns that are not named are float64.

    A blank is "" in a text column. A flag column is bool, or nullable `boolean` if it has blanks.
    Columns that `keep` turns down are checked, and take no memory.
    """
    from flowledger.tabular.result_reader import read

    return read(path, text_columns, flag_columns, keep)


def read_csv_pieces(
    path: Path, text_columns: Collection[str], flag_columns: Collection[str] = ()
) -> Iterator[pandas.DataFrame]:
    """As `read_csv`, some rows at a time, so that any size will do. There is at least one piece."""
    from flowledger.tabular.result_reader import pieces

    return pieces(path, text_columns, flag_columns)
