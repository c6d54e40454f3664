"""What a folder holds that a study could use: grids, documents and tables."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from flowledger.errors import InputError
from flowledger.formats.model import Document
from flowledger.formats.reading import is_document, read_document
from flowledger.study.areas import known_areas

MOST_FILES = 10_000
_GRID = re.compile(r".*\.(uct|xiidm|iidm|mat|zip)(\.(gz|bz2|xz|zst))?", re.IGNORECASE)
_CGMES_PART = re.compile(r"_(EQ|SSH|TP)[_.]")
_TABLE = re.compile(r"(.*)\.(csv|tsv|txt|xlsx|xls|ods|parquet)", re.IGNORECASE)
_UCTE_TIME = re.compile(r"([0-9]{8})_([0-9B])([0-9]{3})_")
_CGMES_TIME = re.compile(r"([0-9]{8}T[0-9]{4})Z")


@dataclass
class Contents:
    """Each file is known by its path in the folder. `others` says why a file is not used."""

    grids: dict[str, datetime | None] = field(default_factory=dict)
    documents: list[Document] = field(default_factory=list)
    tables: dict[str, list[str]] = field(default_factory=dict)
    others: dict[str, str] = field(default_factory=dict)


def look_at(folder: Path, table_names: Collection[str]) -> Contents:
    found = Contents()
    for path in _files(folder):
        label, table = path.relative_to(folder).as_posix(), _TABLE.fullmatch(path.name)
        name = re.sub(r"[ -]", "_", table[1].lower()) if table else ""
        if _is_grid(path):
            found.grids[label] = _time_in_name(path)
        elif is_document(path):
            try:
                found.documents.append(read_document(path, label))
            except InputError as error:
                found.others[label] = error.cause
        elif name in table_names:
            found.tables.setdefault(name, []).append(label)
        else:
            found.others[label] = "its name is no table's." if table else "it is of no known kind."
    return found


def _is_grid(path: Path) -> bool:
    if path.suffix.lower() != ".zip":
        return bool(_GRID.fullmatch(path.name))
    try:
        with zipfile.ZipFile(path) as archive:
            return any(_GRID.fullmatch(n) or _CGMES_PART.search(n) for n in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def _files(folder: Path) -> Iterator[Path]:
    """Hidden files and the folders of earlier runs are passed over."""
    count = 0
    for parent, folders, names in os.walk(folder):
        if "manifest.json" in names and Path(parent) != folder:
            folders[:], names = [], []
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        if (count := count + len(names)) > MOST_FILES:
            cause = f"the folder has more than {MOST_FILES:,} files."
            raise InputError(str(folder), cause, "Give a folder with the files of one study.")
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$")))
        yield from (path for path in paths if path.is_file())


def _time_in_name(path: Path) -> datetime | None:
    """In the repeated hour, B2 is the second pass, and 02 the first if a B2 stands beside it."""
    name = path.name
    try:
        if match := _CGMES_TIME.match(name):
            return datetime.strptime(match[1], "%Y%m%dT%H%M").replace(tzinfo=UTC)
        if match := _UCTE_TIME.match(name):
            zone = ZoneInfo(known_areas()["ucte"]["time_zone"])
            again = match[2] == "B"
            written = match[1] + ("0" if again else match[2]) + match[3]
            first = datetime.strptime(written, "%Y%m%d%H%M").replace(tzinfo=zone)
            second = first.replace(fold=1)
            if first.timestamp() == second.timestamp():
                return None if again else first
            if first.timestamp() < second.timestamp() and any(path.parent.glob(f"{match[1]}_B*")):
                return second if again else first
    except ValueError:
        pass
    return None
