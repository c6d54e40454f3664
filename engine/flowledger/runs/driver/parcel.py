"""A study as bytes, for a worker that shares no disk with the client."""

from __future__ import annotations

import hashlib
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from flowledger.errors import Place
from flowledger.rules.model import Sources
from flowledger.runs.cache import default_folder
from flowledger.runs.driver.answers import Answered, Answers, common_answers
from flowledger.runs.driver.parts import carry_out
from flowledger.runs.folder import changed
from flowledger.runs.plan import Plan
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Outcome, Task
from flowledger.study.definition import InputFile, Study, load_study
from flowledger.study.settings import Overrides

Contents = Mapping[str, bytes]  # by the path that the study writes


@dataclass(frozen=True)
class Parcel:
    """What every scenario needs. A grid comes with its task; `grids` has the hashes of all."""

    study: tuple[str, bytes]
    files: Contents
    grids: Mapping[str, str]
    sources: Sources
    overrides: Overrides
    slacks: Sequence[str]
    answers: Answers
    use_cache: bool


def parcel_of(calculation: Calculation) -> Parcel:
    plan, tables, grids = calculation.plan, calculation.inputs.tables, calculation.grids
    slacks = grids.slacks() if grids.files else ()
    answers, faulty = common_answers(plan, slacks) if grids.files else ({}, [])
    files = tables.files | {label: grids.files[label] for label in faulty}
    return Parcel(
        study=(plan.study.file.label, content_of(plan.study.file)),
        files={label: content_of(file) for label, file in files.items()},
        grids={label: file.sha256 for label, file in grids.files.items()},
        sources=plan.sources,
        overrides=plan.overrides,
        slacks=slacks,
        answers=answers,
        use_cache=plan.cache is not None,
    )


def content_of(file: InputFile) -> bytes:
    try:
        content = file.path.read_bytes()
    except OSError:
        content = b""
    if hashlib.sha256(content).hexdigest() != file.sha256:
        raise changed(file)
    return content


class Unpacked:
    """The parcel in a private folder, which goes when this does."""

    def __init__(self, parcel: Parcel) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="flowledger-")
        self._numbers = {label: at for at, label in enumerate([*parcel.files, *parcel.grids])}
        for label, content in parcel.files.items():
            self._write(label, content)
        (path := Path(self._scratch.name, "study")).write_bytes(parcel.study[1])
        study = load_study(path, self._path, parcel.study[0])
        grids = {n: InputFile(n, self._path(n), digest) for n, digest in parcel.grids.items()}
        own = {field.name: getattr(study, field.name) for field in fields(study)}
        cache = default_folder() if parcel.use_cache else None
        plan = Plan(_StudyAhead(**own, coming=grids), parcel.sources, parcel.overrides, cache)
        self._calculation = Calculation(plan, parcel.slacks, Answered(cache, parcel.answers))

    def _path(self, label: str) -> Path:
        """Only the file's own name is kept, since it tells the format."""
        name = label.replace("\\", "/").rpartition("/")[2] if label in self._numbers else "none"
        return Path(self._scratch.name, str(self._numbers.get(label, "none")), name)

    def _write(self, label: str, content: bytes) -> None:
        self._path(label).parent.mkdir(exist_ok=True)
        self._path(label).write_bytes(content)

    def carry_out(self, task: Task, grids: Contents) -> Outcome:
        try:
            for label, content in grids.items():
                self._write(label, content)
            return carry_out(self._calculation, task, packed=True)
        finally:
            for label in grids:
                self._path(label).unlink(missing_ok=True)

    def close(self) -> None:
        self._scratch.cleanup()


@dataclass(frozen=True, kw_only=True)
class _StudyAhead(Study):
    """It knows of files that have not come yet."""

    coming: Mapping[str, InputFile]

    def input_file(self, label: str, place: Place) -> InputFile:
        return self.coming.get(label) or super().input_file(label, place)
