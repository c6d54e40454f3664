"""Drafts `study.yaml` from the files in a folder. What they do not settle is marked."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any
from zoneinfo import ZoneInfo

from flowledger.errors import InputError
from flowledger.formats.glsk import MANUAL, PROPORTIONAL
from flowledger.formats.model import Constraints, Hubs, Programme, ShiftKeys
from flowledger.rules import catalogue
from flowledger.runs.preparing.contents import Contents, look_at
from flowledger.study import areas
from flowledger.study.definition import FILL_IN, STUDY_FILE
from flowledger.study.documents.market import links_in
from flowledger.study.periods import has_time_units
from flowledger.tabular import read_table

_ANY = ("%Y-%m-%d", "%Y-%m", "%Y-Q", "%Y")
_PERIODS = {"yearly": ("%Y",), "monthly": ("%Y-%m",), "day-ahead": _ANY, "intraday": _ANY}
_ADVICE = {
    "mptc": "the link's capacity in MW",
    "tso": "the TSO of CNECs that name none",
    "linearise": "proportional or equal, for blocks with no linear meaning",
    "series": "import or export",
    "u_ref": "reference voltages for the grid's nominal ones: check them",
}
_Entry = dict[str, Any]


def draft_study(folder: Path, methodology: str = "", timeframe: str = "") -> tuple[str, Contents]:
    """Writes the file, and gives its text."""
    target = folder / STUDY_FILE
    if not folder.is_dir():
        raise InputError(str(folder), "there is no such folder.", "Give the folder of your files.")
    if os.path.lexists(target):
        raise InputError(str(target), "the study already exists.", "Edit it, or move it away.")
    if timeframe not in ("", *_PERIODS):
        cause = f"`{timeframe}` is not a time frame."
        raise InputError("--timeframe", cause, f"Use one of: {', '.join(_PERIODS)}.")
    own = catalogue.parsed(catalogue.vocabulary())["tables"]
    found = look_at(folder, {*own, *catalogue.declared_anywhere()[1]})
    if not (found.grids or found.documents or found.tables):
        reasons = "".join(f"\n{label}: {why}" for label, why in list(found.others.items())[:5])
        remedy = "Put the files there. `flowledger example DIR` writes a whole study."
        raise InputError(str(folder), f"it has no grid, document or table.{reasons}", remedy)
    text = "\n".join(_lines(folder, found, methodology, timeframe)) + "\n"
    _write_new(target, text)
    return text, found


def _write_new(target: Path, text: str) -> None:
    created = False
    try:
        with target.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            created = True
            file.write(text)
    except OSError as error:
        if created:
            target.unlink(missing_ok=True)
        cause = f"the file cannot be written: {error.strerror}."
        raise InputError(str(target), cause, "Check permissions and free space.") from error


def _yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_key(key)}: {_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    plain = re.fullmatch(r"(?i)(?!(true|false|null)$)[a-z][\w./-]*", str(value))
    return str(value) if plain else json.dumps(value, ensure_ascii=not str(value).isprintable())


def _key(key: str) -> str:
    return key if key.isdigit() else _yaml(key)


def _lines(folder: Path, found: Contents, methodology: str, timeframe: str) -> Iterator[str]:
    zones = _zones(folder, found)
    is_short = bool(timeframe) and has_time_units(timeframe)
    zone = areas.known_areas()["ucte"]["time_zone"]
    times = [time for time in found.grids.values() if time]
    times = [time.astimezone(ZoneInfo(zone)) for time in times] if is_short else times
    yield f"# Drafted by `flowledger init`. Replace each {FILL_IN}, then run `flowledger check`."
    yield "format: 1"
    yield f"name: {_yaml(folder.resolve().name)}"
    yield _field("methodology", methodology, "`flowledger rules list` has the names")
    yield _field("timeframe", timeframe, ", ".join(_PERIODS))
    yield _field("period", _period(times, timeframe), "2027, 2027-03 or 2027-03-28")
    if is_short:
        yield f"time_zone: {zone}  # the market's"
        yield "# time_unit: 1 h  # or 15 min; by default the smallest step between scenarios"
    yield f"zones: {_yaml(zones or [FILL_IN])}  # the region: remove any that lie outside it"
    yield "# A time is written as 2027-03-03T10:30+01:00. Some versions need a `season` too."
    yield "scenarios:"
    yield from (f"  - {_yaml(scenario)}" for scenario in _scenarios(folder, found))
    yield "tables:"
    for name, entries in _tables(found, zones, is_short).items():
        yield from (f"  # {k}: {v}" for k, v in _ADVICE.items() if any(k in e for e in entries))
        texts = [_yaml(entry if len(entry) > 1 else entry["file"]) for entry in entries]
        if len(texts) == 1:
            yield f"  {name}: {texts[0]}"
        else:
            yield from (f"  {name}:", *(f"    - {text}" for text in texts))


def _period(times: Sequence[datetime], timeframe: str) -> str:
    """The shortest one that has all the times."""
    for form in _PERIODS.get(timeframe, ()):
        periods = {f"{time:{form}}".replace("Q", f"Q{(time.month + 2) // 3}") for time in times}
        if len(periods) == 1:
            return periods.pop()
    return ""


def _field(name: str, value: str, advice: str) -> str:
    return f"{name}: {_yaml(value)}" if value else f"{name}: {FILL_IN}  # {advice}"


def _column(folder: Path, labels: Sequence[str], *columns: str) -> list[str]:
    """What the tables have in these columns. `flowledger check` will name any fault."""
    values: list[str] = []
    for label in labels:
        with contextlib.suppress(InputError):
            table = read_table(folder / label, label, columns)
            values += [text for column in columns for text in table.texts(column).tolist()]
    return sorted(set(values) - {""})


def _zones(folder: Path, found: Contents) -> list[str]:
    """Those of the borders, or else those that have shift keys."""
    if zones := _column(folder, found.tables.get("borders", ()), "from", "to"):
        return zones
    hubs = [each for each in found.documents if isinstance(each, Hubs)]
    named = areas.Areas((), {eic: code for each in hubs for eic, code in each.areas.items()})
    virtual = {code for each in hubs for hub in each.hubs for code in (hub.eic, hub.code)}
    codes = {b.area for each in found.documents if isinstance(each, ShiftKeys) for b in each.blocks}
    for name in ("gsk", "harmonised_gsk"):
        codes.update(_column(folder, found.tables.get(name, ()), "zone"))
    real = (code for code in codes - virtual if not areas.known_link(code))
    return sorted({named.name(code) or code for code in real})


def _scenarios(folder: Path, found: Contents) -> Iterator[dict[str, str]]:
    stems = [PurePosixPath(label).name.partition(".")[0] for label in found.grids]
    for stem, (label, time) in zip(stems, found.grids.items(), strict=True):
        written = time.isoformat(timespec="minutes") if time else FILL_IN
        yield {"id": stem if stems.count(stem) == 1 else label, "time": written, "grid": label}
    if not found.grids and "flows" in found.tables:
        names = _column(folder, found.tables["flows"], "scenario") or ["s1"]
        yield from ({"id": name, "time": FILL_IN} for name in names)
    elif not found.grids:
        yield {"id": "s1", "time": FILL_IN, "grid": FILL_IN}


def _tables(found: Contents, zones: Sequence[str], is_short: bool) -> dict[str, list[_Entry]]:
    """A table that the user has made goes before what a document would give."""
    tables: dict[str, list[_Entry]] = {}
    has_hubs = any(isinstance(each, Hubs) and links_in(each) for each in found.documents)
    for document in found.documents:
        offers: dict[str, _Entry] = {}
        if isinstance(document, ShiftKeys):
            offers["gsk"] = _key_options(document)
        elif isinstance(document, Constraints):
            offers |= _constraint_options(document, found)
            if is_short and any(cnec.cva or cnec.iva for cnec in document.cnecs):
                offers["validation"] = {}
        elif isinstance(document, Programme):
            offers |= {"borders": {}, "exchanges": {}}
        if isinstance(document, Hubs) or (isinstance(document, Programme) and not has_hubs):
            offers |= _link_options(document, zones)
        taken = [name for name in offers if name not in found.tables]
        for name in taken:
            tables.setdefault(name, []).append({"file": document.label, **offers[name]})
        if not taken:
            found.others[document.label] = f"it is {document.TITLE} that adds no table."
    tables |= {name: [{"file": label} for label in own] for name, own in found.tables.items()}
    needed = ["borders", "cnecs"]
    needed += ["exchanges"] if "flows" in tables or not is_short else []
    needed += [] if {"flows", "harmonised_gsk"} & set(tables) else ["gsk"]
    for name in needed:
        tables.setdefault(name, [{"file": FILL_IN}])
    return dict(sorted(tables.items()))


def _key_options(document: ShiftKeys) -> _Entry:
    open_choices = {
        "linearise": any(block.kind not in (MANUAL, PROPORTIONAL) for block in document.blocks),
        "series": any(block.for_export for block in document.blocks),
    }
    return {option: FILL_IN for option, needed in open_choices.items() if needed}


def _constraint_options(document: Constraints, found: Contents) -> dict[str, _Entry]:
    cnecs = [cnec for cnec in document.cnecs if cnec.is_cnec]
    options: _Entry = {} if all(cnec.tso for cnec in cnecs) else {"tso": FILL_IN}
    if any(".uct" in label.lower() for label in found.grids) and not all(c.voltages for c in cnecs):
        options["u_ref"] = dict(areas.known_areas()["ucte"]["u_ref"])
    offers = {"cnecs": options} if cnecs else {}
    if document.outages and "cnecs" in found.tables:
        offers["contingencies"] = {}
    return offers | ({"remedial_actions": {}} if document.actions else {})


def _link_options(document: Hubs | Programme, zones: Sequence[str]) -> dict[str, _Entry]:
    region = areas.Areas(zones, {})
    links = [n for n, ends in links_in(document).items() if all(region.own(e.zone) for e in ends)]
    return {"hvdc": {"mptc": dict.fromkeys(links, FILL_IN)}} if links else {}
