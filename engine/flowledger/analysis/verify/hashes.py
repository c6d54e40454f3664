"""The seal: every file against its hash, and the manifest against its digest and its run."""

from __future__ import annotations

import json
import os
import re
import stat
from collections.abc import Iterator, Mapping
from typing import Any

from flowledger.analysis.verify import wording
from flowledger.analysis.verify.differences import Differences, contrast, shown
from flowledger.errors import InputError
from flowledger.runs.folder import (
    MANIFEST,
    WITHHELD,
    Folder,
    digest_of,
    layout_of,
    named_in,
    refuse_special,
)
from flowledger.runs.record import Record, UnsafeFolderError
from flowledger.study.definition import sha256

# They say what made the run, which no recomputation can confirm.
MADE_WITH = ("product", "libraries")
_MOST_LEVELS = 100
_ABSENT = object()


def read_digest(text: str) -> str:
    digest = text.strip().lower().removeprefix("sha256:")
    if not re.fullmatch("[0-9a-f]{64}", digest):
        remedy = "Give all 64 hexadecimal digits, as `flowledger run` printed them."
        raise InputError("--digest", f"{shown(text)} is not a digest.", remedy)
    return digest


def withheld_files(folder: Folder) -> dict[str, str]:
    return dict(folder.manifest.get(WITHHELD, {}).get("files", {}))


def check_files(folder: Folder, found: Differences) -> set[str]:
    """Gives the files that are intact. What is unsafe is refused before any file is opened."""
    listed, withheld = folder.manifest["files"], withheld_files(folder)
    named = set(named_in(folder.layout))
    for name in sorted({*listed, *withheld, *named}):
        folder.inside(name)
    present, intact = set(_walk(folder)) - {MANIFEST}, set()
    for name in sorted({*present, *listed, *(named - set(withheld))}):
        if name not in present:
            found.add(name, "the file is missing")
        elif name not in named or name in withheld:
            found.add(name, "the file is no part of the run")
        elif name not in listed:
            found.add(name, "the manifest has no hash for the file")
        elif sha256(folder.inside(name), name) != listed[name]:
            found.add(name, "the file does not match its hash")
        else:
            intact.add(name)
    return intact


def _walk(folder: Folder, below: str = "") -> Iterator[str]:
    if below.count("/") > _MOST_LEVELS:
        raise UnsafeFolderError(below.split("/")[0], f"it has over {_MOST_LEVELS} levels.")
    try:
        with os.scandir(folder.path / below) as entries:
            modes = {below + e.name: e.stat(follow_symlinks=False).st_mode for e in entries}
    except OSError as error:
        cause = f"the folder cannot be listed: {error.strerror}."
        raise InputError(below or str(folder.path), cause, "Check its permissions.") from error
    for name, mode in sorted(modes.items()):
        refuse_special(name, mode)
        yield from _walk(folder, f"{name}/") if stat.S_ISDIR(mode) else [name]


def check_digests(folder: Folder, published: str | None, found: Differences) -> None:
    """A run without its grids answers to its own digest, and to that of the whole run."""
    manifest = folder.manifest
    digests = [digest_of(manifest)]
    if digests[0] != manifest["digest"]:
        found.add(MANIFEST, contrast("digest", manifest["digest"], digests[0]))
    if WITHHELD in manifest:
        whole = {key: value for key, value in manifest.items() if key != WITHHELD}
        digests.append(digest_of(whole | {"files": manifest["files"] | withheld_files(folder)}))
        if digests[1] != (claimed := manifest[WITHHELD]["digest"]):
            found.add(MANIFEST, contrast("the whole run's digest", claimed, digests[1]))
    if published and published not in digests:
        found.add(MANIFEST, f"the digest is {digests[-1]}, and `--digest` gives {published}")


def check_account(folder: Folder, again: Record, found: Differences) -> None:
    """What the manifest says of the run must follow from the inputs."""
    stored = {**folder.about, "layout": folder.layout}
    due = json.loads(json.dumps({**again.about, "layout": layout_of(again)}))
    for key in sorted({*stored, *due} - set(MADE_WITH)):
        own = found.words if found.words is not None and key in wording.IN_MANIFEST else found
        for text in _compare(key, stored.get(key, _ABSENT), due.get(key, _ABSENT)):
            own.add(MANIFEST, text)


def _compare(name: str, stored: Any, due: Any) -> Iterator[str]:
    if stored is _ABSENT:
        yield f"{name} is missing"
    elif due is _ABSENT:
        yield f"{name} does not follow from the inputs"
    elif isinstance(stored, Mapping) and isinstance(due, Mapping):
        for key in sorted({*stored, *due}):
            yield from _compare(f"{name}.{key}", stored.get(key, _ABSENT), due.get(key, _ABSENT))
    elif isinstance(stored, list) and isinstance(due, list) and len(stored) == len(due):
        for position, pair in enumerate(zip(stored, due, strict=True)):
            yield from _compare(f"{name}[{position}]", *pair)
    elif stored != due or isinstance(stored, bool) != isinstance(due, bool):
        yield contrast(name, stored, due)
