"""The run folder: results, inputs, rules and trace, with a manifest that hashes them all."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, Generic, TypeVar

from flowledger.errors import InputError
from flowledger.rules import schema, yamlfile
from flowledger.rules.compile import build
from flowledger.rules.model import File, Sources
from flowledger.runs.output import whole_folder
from flowledger.runs.record import FORMAT, Record
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import read_trace, trace_files, write_trace
from flowledger.study.definition import STUDY_FILE, InputFile, sha256
from flowledger.tabular import read_csv, write_csv

MANIFEST = "manifest.json"
_ABOUT_FILES = ("layout", "files", "digest")
_PORTABLE = re.compile(r"[\w+@=,()-][\w+@=,(). -]*")

Value = TypeVar("Value")


def digest_of(manifest: Mapping[str, Any]) -> str:
    """One hash of the manifest, and through its list of files, of the whole folder."""
    content = {key: value for key, value in manifest.items() if key != "digest"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def save(record: Record, target: Path, force: bool = False) -> str:
    """Writes the folder, and gives its digest."""
    sources = [record.study.path, *(file.path for file in record.inputs.values())]
    with whole_folder(target, force, sources) as folder:
        layout = {
            "results": {name: _write_frame(folder, name, f) for name, f in record.frames.items()},
            "study": _copy(record.study, folder, f"inputs/{STUDY_FILE}"),
            "inputs": _copy_inputs(record, folder),
            "rules": _write_rules(record.rules.sources, folder),
            "traces": _write_traces(record, folder),
        }
        paths = sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
        files = {name: sha256(folder / name, name) for name in paths}
        manifest = json.loads(json.dumps({**record.about, "layout": layout, "files": files}))
        manifest["digest"] = digest_of(manifest)
        text = json.dumps(manifest, indent=1, ensure_ascii=False) + "\n"
        (folder / MANIFEST).write_bytes(text.encode())
    return str(manifest["digest"])


def _write_frame(folder: Path, name: str, frame: Any) -> dict[str, Any]:
    write_csv(folder / f"{name}.csv", frame)
    kinds = {column: dtype.kind for column, dtype in frame.dtypes.items()}
    return {
        "file": f"{name}.csv",
        "texts": [column for column, kind in kinds.items() if kind not in "fib"],
        "flags": [column for column, kind in kinds.items() if kind == "b"],
    }


def _copy(file: InputFile, folder: Path, stored: str) -> dict[str, str]:
    (folder / stored).parent.mkdir(parents=True, exist_ok=True)
    if (
        not file.path.is_file()
        or sha256(shutil.copyfile(file.path, folder / stored), file.label) != file.sha256
    ):
        cause = "the file has changed since the run read it."
        raise InputError(file.label, cause, "Run the study again.")
    return {"label": file.label, "file": stored}


def _copy_inputs(record: Record, folder: Path) -> list[dict[str, str]]:
    """Each under the path that the study writes, where that is safe on any system."""
    taken, copies = {STUDY_FILE, "elsewhere"}, []
    for number, label in enumerate(sorted(record.inputs), start=1):
        path = PurePosixPath(label)
        safe = all(map(_PORTABLE.fullmatch, path.parts))
        if not safe or {str(path).lower(), path.parts[0].lower()} & taken:
            path = PurePosixPath("elsewhere", str(number), _plain_name(label))
        taken.add(str(path).lower())
        copies.append(_copy(record.inputs[label], folder, f"inputs/{path}"))
    return copies


def _plain_name(label: str) -> str:
    return re.sub(r"[^\w.+-]", "_", re.split(r"[/\\]", label)[-1]).lstrip(".") or "file"


def _write_rules(sources: Sources, folder: Path) -> dict[str, list[dict[str, str]]]:
    layout: dict[str, list[dict[str, str]]] = {}
    for part in ("base", "versions", "amendments"):
        layout[part] = []
        for number, file in enumerate(getattr(sources, part), start=1):
            name = _plain_name(file.label)
            stored = (
                f"rules/{part}/{name}"
                if part == "base" and name == file.label.split("/")[-1]
                else f"rules/{part}/{number}-{name}"
            )
            (folder / stored).parent.mkdir(parents=True, exist_ok=True)
            (folder / stored).write_bytes(file.content)
            layout[part].append({"label": file.label, "file": stored})
    return layout


def _write_traces(record: Record, folder: Path) -> dict[str, list[str]]:
    (folder / "trace").mkdir()
    stems = {name: f"trace/{number:04}" for number, name in enumerate(record.traces, start=1)}
    for name, stem in stems.items():
        write_trace(record.traces[name], folder, stem)
    return {name: list(trace_files(stem)) for name, stem in stems.items()}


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
        if not (path / MANIFEST).is_file():
            cause = f"this is not a run folder: it has no {MANIFEST}."
            raise InputError(str(path), cause, "Give the folder that `flowledger run --out` wrote.")
        self.manifest = _read_manifest(self.inside(MANIFEST))
        self.layout = self.manifest["layout"]

    def inside(self, name: str) -> Path:
        path = self.path / name
        if "\0" in name or not path.resolve().is_relative_to(self.path.resolve()):
            cause = f"`{name}` leads out of the run folder."
            raise InputError(MANIFEST, cause, "Get an intact copy of the run folder.")
        return path

    def file(self, name: str) -> Path:
        path = self.inside(name)
        if not path.is_file():
            raise InputError(name, "the run folder lacks this file.", "Get a whole copy of it.")
        if self._sealed and sha256(path, name) != self.manifest["files"].get(name):
            remedy = "Get an intact copy of the run folder, or run the study again."
            raise InputError(name, "the file has changed since the run was saved.", remedy)
        return path

    def sources(self) -> Sources:
        def read(each: Mapping[str, str]) -> File:
            return File(each["label"], yamlfile.read_bytes(self.file(each["file"]), each["file"]))

        return Sources(**{part: tuple(map(read, f)) for part, f in self.layout["rules"].items()})

    def frame(self, name: str) -> Any:
        stored = self.layout["results"][name]
        return read_csv(self.file(stored["file"]), stored["texts"], stored["flags"])

    def trace(self, scenario: str) -> Trace:
        return read_trace(*map(self.file, self.layout["traces"][scenario]))

    def _input(self, stored: Mapping[str, str]) -> InputFile:
        name = stored["file"]
        return InputFile(stored["label"], self.inside(name), self.manifest["files"].get(name, ""))

    def record(self) -> Record:
        rules = build(self.sources())
        if self.manifest["process"] not in rules.processes:
            raise InputError(MANIFEST, "its `process` is not in its rules.", "Get an intact copy.")
        return Record(
            rules=rules,
            about={key: value for key, value in self.manifest.items() if key not in _ABOUT_FILES},
            frames=_OnDemand(self.layout["results"], self.frame, keep=20),
            traces=_OnDemand(self.layout["traces"], self.trace, keep=2),
            study=self._input(self.layout["study"]),
            inputs={each["label"]: self._input(each) for each in self.layout["inputs"]},
        )


def _read_manifest(path: Path) -> dict[str, Any]:
    remedy = "Get an intact copy of the run folder."
    try:
        manifest = json.loads(yamlfile.read_bytes(path, MANIFEST))
    except (ValueError, RecursionError) as error:
        raise InputError(MANIFEST, f"this is not valid JSON: {error}.", remedy) from error
    if isinstance(manifest, dict) and manifest.get("format", FORMAT) != FORMAT:
        cause = f"the run has format {manifest['format']}, and this release reads {FORMAT}."
        raise InputError(MANIFEST, cause, "Install a later release of flowledger.")
    if fault := schema.first_fault(manifest, "manifest.json"):
        raise InputError(MANIFEST, f"the manifest is damaged: {fault}.", remedy)
    return dict(manifest)
