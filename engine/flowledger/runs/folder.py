"""The run folder: results, inputs, rules and trace, with a manifest that hashes them all."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath
from typing import Any, Generic, TypeVar

from flowledger.errors import InputError
from flowledger.rules import schema, yamlfile
from flowledger.rules.compile import build
from flowledger.rules.model import File, Sources
from flowledger.runs.output import whole_folder
from flowledger.runs.record import FORMAT, Record, Rows, UnsafeFolderError
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import read_trace, trace_files, write_trace
from flowledger.study.definition import STUDY_FILE, InputFile, sha256
from flowledger.tabular import read_csv, write_csv

MANIFEST = "manifest.json"
WITHHELD = "withheld"
_MOST_BYTES = 200_000_000  # of a manifest; a year of quarter-hours takes 30 MB
_ABOUT_FILES = ("layout", "files", WITHHELD, "digest")
_PORTABLE = re.compile(r"[\w+@=,()-][\w+@=,(). -]*")

Value = TypeVar("Value")
# Given the names of a result and of a column, whether to keep that column.
Wanted = Callable[[str, str], bool]


def digest_of(manifest: Mapping[str, Any]) -> str:
    """One hash of the manifest, and through its list of files, of the whole folder."""
    content = {key: value for key, value in manifest.items() if key != "digest"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def write_manifest(folder: Path, content: Mapping[str, Any]) -> str:
    """Adds the digest, and gives it."""
    manifest = json.loads(json.dumps(content))
    manifest["digest"] = digest_of(manifest)
    text = json.dumps(manifest, indent=1, ensure_ascii=False) + "\n"
    (folder / MANIFEST).write_bytes(text.encode())
    return str(manifest["digest"])


def save(record: Record, target: Path, force: bool = False) -> str:
    """Writes the folder, and gives its digest."""
    layout, inputs = layout_of(record), [record.study, *record.inputs.values()]
    with whole_folder(target, force, [file.path for file in inputs]) as folder:
        for name, stored in layout["results"].items():
            write_csv(folder / stored["file"], record.frames[name])
        (folder / "trace").mkdir()
        for scenario, pair in layout["traces"].items():
            write_trace(record.traces[scenario], folder / pair[0], folder / pair[1])
        return complete(record, folder)


def complete(record: Record, folder: Path) -> str:
    """Adds the inputs, the rules and the manifest to the results and traces. Gives the digest."""
    layout = layout_of(record)
    inputs = [record.study, *(record.inputs[each["label"]] for each in layout["inputs"])]
    names = sorted(named_in(layout))
    for parent in {name.rpartition("/")[0] for name in names}:
        (folder / parent).mkdir(parents=True, exist_ok=True)
    for file, stored in zip(inputs, [layout["study"], *layout["inputs"]], strict=True):
        copy_input(file, folder / stored["file"])
    for part, listed in layout["rules"].items():
        for source, stored in zip(getattr(record.rules.sources, part), listed, strict=True):
            (folder / stored["file"]).write_bytes(source.content)
    files = {name: sha256(folder / name, name) for name in names}
    return write_manifest(folder, {**record.about, "layout": layout, "files": files})


def copy_input(file: InputFile, copy: Path) -> None:
    if not file.path.is_file():
        cause = "the file that the run read is not there."
        raise InputError(file.label, cause, "Run the study again, or copy the run's folder.")
    if sha256(shutil.copyfile(file.path, copy), file.label) != file.sha256:
        raise changed(file)


def changed(file: InputFile) -> InputError:
    cause = "the file has changed since the run read it."
    return InputError(file.label, cause, "Run the study again.")


def layout_of(record: Record) -> dict[str, Any]:
    """Where each part of a run goes. It follows from the run, so a folder cannot choose its own."""
    return {
        "results": {name: frame_layout(name, frame) for name, frame in record.frames.items()},
        "study": {"label": record.study.label, "file": f"inputs/{STUDY_FILE}"},
        "inputs": list(_input_layout(record.inputs)),
        "rules": {
            part: list(_rule_layout(part, getattr(record.rules.sources, part)))
            for part in ("base", "versions", "amendments")
        },
        "traces": {
            scenario: list(trace_files(f"trace/{number:04}"))
            for number, scenario in enumerate(record.traces, start=1)
        },
    }


def named_in(layout: Mapping[str, Any]) -> list[str]:
    """The files that a layout gives a role."""
    rules = [stored for part in layout["rules"].values() for stored in part]
    single = [*layout["results"].values(), layout["study"], *layout["inputs"], *rules]
    traces = [name for pair in layout["traces"].values() for name in pair]
    return [*(stored["file"] for stored in single), *traces]


def frame_layout(name: str, frame: Any) -> dict[str, Any]:
    kinds = {column: dtype.kind for column, dtype in frame.dtypes.items()}
    return {
        "file": f"{name}.csv",
        "texts": [column for column, kind in kinds.items() if kind not in "fib"],
        "flags": [column for column, kind in kinds.items() if kind == "b"],
    }


def _input_layout(labels: Iterable[str]) -> Iterator[dict[str, str]]:
    """Each under the path that the study writes, where that is safe on any system."""
    taken = {STUDY_FILE, "elsewhere"}
    for number, label in enumerate(sorted(labels), start=1):
        path = PurePosixPath(label)
        safe = path.parts and all(map(_PORTABLE.fullmatch, path.parts))
        if not safe or {str(path).lower(), path.parts[0].lower()} & taken:
            path = PurePosixPath("elsewhere", str(number), _plain_name(label))
        taken.add(str(path).lower())
        yield {"label": label, "file": f"inputs/{path}"}


def _plain_name(label: str) -> str:
    return re.sub(r"[^\w.+-]", "_", re.split(r"[/\\]", label)[-1]).lstrip(".") or "file"


def _rule_layout(part: str, files: Sequence[File]) -> Iterator[dict[str, str]]:
    for number, file in enumerate(files, start=1):
        name = _plain_name(file.label)
        if part != "base" or name != file.label.split("/")[-1]:
            name = f"{number}-{name}"
        yield {"label": file.label, "file": f"rules/{part}/{name}"}


class _OnDemand(Mapping[str, Value], Generic[Value]):
    def __init__(self, keys: Mapping[str, Any], load: Callable[[str], Value], keep: int) -> None:
        self._keys = keys
        self._load = lru_cache(keep)(load)

    def __getitem__(self, key: str) -> Value:
        if key not in self._keys:
            raise KeyError(key)
        return self._load(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class Folder:
    """A run folder, which may come from a stranger: no path in it leads out of it.

    With `sealed`, a file that does not match its hash is refused when it is read.
    """

    def __init__(self, path: Path, sealed: bool = True) -> None:
        self.path = path
        self._sealed = sealed
        if not self.has(MANIFEST):
            cause = f"this is not a run folder: it has no {MANIFEST}."
            raise InputError(str(path), cause, "Give the folder that `flowledger run --out` wrote.")
        self.manifest = _read_manifest(self.inside(MANIFEST))
        self.layout = self.manifest["layout"]
        self.about = {key: self.manifest[key] for key in self.manifest if key not in _ABOUT_FILES}

    def inside(self, name: str) -> Path:
        """The path of a file, which may be missing. No link or device is ever opened."""
        parts = name.split("/")
        if {"", ".", ".."} & set(parts) or re.search(r"[\\:\0]", name):
            raise UnsafeFolderError(MANIFEST, f"`{name}` leads out of the run folder.")
        path = self.path
        for part in parts:
            path = path / part
            if not (mode := _mode(path)):
                break
            refuse_special(name, mode)
        return self.path / name

    def has(self, name: str) -> bool:
        return stat.S_ISREG(_mode(self.inside(name)))

    def file(self, name: str) -> Path:
        path = self.inside(name)
        if not self.has(name):
            raise InputError(name, "the run folder lacks this file.", "Get a whole copy of it.")
        if self._sealed and sha256(path, name) != self.manifest["files"].get(name):
            remedy = "Get an intact copy of the run folder, or run the study again."
            raise InputError(name, "the file has changed since the run was saved.", remedy)
        return path

    def sources(self) -> Sources:
        def read(each: Mapping[str, str]) -> File:
            return File(each["label"], yamlfile.read_bytes(self.file(each["file"]), each["file"]))

        return Sources(**{part: tuple(map(read, f)) for part, f in self.layout["rules"].items()})

    def frame(self, name: str, wanted: Wanted | None = None) -> Any:
        stored = self.layout["results"][name]
        keep = partial(wanted, name) if wanted else None
        return read_csv(self.file(stored["file"]), stored["texts"], stored["flags"], keep)

    def rows(self, name: str) -> Rows:
        from flowledger.tabular.result_lookup import ResultFile

        stored = self.layout["results"][name]
        texts = [*stored["texts"], *stored["flags"]]
        return ResultFile(self.file(stored["file"]), stored["file"], texts)

    def trace(self, scenario: str) -> Trace:
        return read_trace(*map(self.file, self.layout["traces"][scenario]))

    def _input(self, stored: Mapping[str, str]) -> InputFile:
        name = stored["file"]
        return InputFile(stored["label"], self.inside(name), self.manifest["files"].get(name, ""))

    def record(self, wanted: Wanted | None = None) -> Record:
        rules = build(self.sources())
        if self.manifest["process"] not in rules.processes:
            raise InputError(MANIFEST, "its `process` is not in its rules.", "Get an intact copy.")
        return Record(
            rules=rules,
            about=self.about,
            frames=_OnDemand(self.layout["results"], partial(self.frame, wanted=wanted), keep=20),
            traces=_OnDemand(self.layout["traces"], self.trace, keep=2),
            study=self._input(self.layout["study"]),
            inputs={each["label"]: self._input(each) for each in self.layout["inputs"]},
            stored_rows=self.rows,
        )


def _mode(path: Path) -> int:
    """Zero where there is nothing."""
    try:
        return path.lstat().st_mode
    except (OSError, ValueError):
        return 0


def refuse_special(name: str, mode: int) -> None:
    if stat.S_ISLNK(mode):
        raise UnsafeFolderError(name, "this is a link, which could lead out of the run folder.")
    if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
        raise UnsafeFolderError(name, "this is a pipe, socket or device, not a file.")


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a key given twice, a reader could see one value and the digest cover the other."""
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return fields


def _read_manifest(path: Path) -> dict[str, Any]:
    remedy = "Get an intact copy of the run folder."
    try:
        manifest = json.loads(
            yamlfile.read_bytes(path, MANIFEST, _MOST_BYTES), object_pairs_hook=_once
        )
    except (ValueError, RecursionError) as error:
        raise InputError(MANIFEST, f"this is not valid JSON: {error}.", remedy) from error
    if isinstance(manifest, dict) and manifest.get("format", FORMAT) != FORMAT:
        cause = f"the run has format {manifest['format']}, and this release reads {FORMAT}."
        raise InputError(MANIFEST, cause, "Install a later release of flowledger.")
    if isinstance(manifest, dict) and "kind" in manifest:
        cause = f"this folder is of the kind `{manifest['kind']}`, and is not a run."
        raise InputError(MANIFEST, cause, "Give the folder that `flowledger run --out` wrote.")
    if fault := schema.first_fault(manifest, "manifest.json"):
        raise InputError(MANIFEST, f"the manifest is damaged: {fault}.", remedy)
    return dict(manifest)
