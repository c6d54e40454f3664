"""Whether a folder's rules are the installed ones whose names they bear."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from flowledger.errors import InputError
from flowledger.rules import catalogue
from flowledger.rules.model import File, Sources

_SAME = "byte for byte as installed"
_OTHER = "DIFFERS from the installed one of that name"
_ABSENT = "not installed, so not compared"


def against_installed(stored: Sources, run: Path) -> str:
    """It is no part of the verdict: an honest run may come from another release."""
    states: dict[str, list[str]] = {}
    try:
        for name, state in (*_versions(stored, run), *_amendments(stored)):
            states.setdefault(state, []).append(name)
    except InputError:
        return "not compared: the installed rules cannot be read"
    return "; ".join(f"{', '.join(names)}: {state}" for state, names in states.items())


def _versions(stored: Sources, run: Path) -> Iterator[tuple[str, str]]:
    for depth, head in enumerate((stored.base[0], *stored.versions)):
        name = str(catalogue.parsed(head)["methodology"])
        if name not in catalogue.versions():
            yield name, _ABSENT
            continue
        own = catalogue.gather(catalogue.Wanted(name))
        if depth:
            same = _bytes(own.versions) == _bytes(stored.versions[:depth])
            where = f"see {run / 'rules/versions'}"
        else:
            same = _bytes(own.base) == _bytes(stored.base) and not own.versions
            where = f"see `flowledger rules diff {name} {run / 'rules/base'}`"
        applied = set(map(_amendment, stored.amendments))
        if not same:
            yield name, f"{_OTHER} ({where})"
        elif lacking := [n for n in map(_amendment, own.amendments) if n not in applied]:
            yield name, f"{_OTHER} (it lacks {', '.join(lacking)})"
        else:
            yield name, _SAME


def _amendments(stored: Sources) -> Iterator[tuple[str, str]]:
    names = catalogue.amendments() if stored.amendments else ()
    installed = [catalogue.find_amendment(catalogue.Wanted(name)) for name in names]
    for file in stored.amendments:
        name = _amendment(file)
        if not (own := _bytes(each for each in installed if _amendment(each) == name)):
            yield name, _ABSENT
        else:
            yield name, _SAME if file.content in own else f"{_OTHER} (see `flowledger rules diff`)"


def _amendment(file: File) -> str:
    return str(catalogue.parsed(file)["amendment"])


def _bytes(files: Iterable[File]) -> list[bytes]:
    return [file.content for file in files]
