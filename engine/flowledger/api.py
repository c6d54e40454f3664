"""The Python interface. Heavy libraries load on the first call, not on import."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

    from flowledger.runs.record import Record

StrPath = str | PathLike[str]


class Explanation(dict[str, Any]):
    """The tree that `flowledger explain --json` prints. Printing it gives the text."""

    def __init__(self, tree: Mapping[str, Any], text: str) -> None:
        super().__init__(tree)
        self._text = text

    def __str__(self) -> str:
        return self._text


class Run:
    """A finished run, from `run` or `open_run`. Each frame is a copy of a result file's rows."""

    def __init__(self, record: Record) -> None:
        self._record = record

    def __repr__(self) -> str:
        study = self._record.about["study"]
        return f"<flowledger run of {study['period']} under {self._record.rules.label}>"

    def __getattr__(self, name: str) -> DataFrame:
        """Any further result file, by its name: `run.atc` is atc.csv."""
        if name.startswith("_"):  # as when it is copied, and has no record yet
            raise AttributeError(name)
        return self._frame(name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._record.frames})

    def _frame(self, name: str) -> DataFrame:
        if name not in self._record.frames:
            raise AttributeError(
                f"This run has no `{name}`. It has: {', '.join(self._record.frames)}."
            )
        return self._record.frames[name].copy()

    @property
    def cnecs(self) -> DataFrame:
        return self._frame("cnecs")

    @property
    def limits(self) -> DataFrame:
        return self._frame("limits")

    @property
    def domain(self) -> DataFrame:
        return self._frame("domain")

    @property
    def maxbex(self) -> DataFrame:
        return self._frame("maxbex")

    @property
    def net_positions(self) -> DataFrame:
        return self._frame("net_positions")

    @property
    def findings(self) -> DataFrame:
        return self._frame("findings")

    def explain(
        self,
        cnec: str | None = None,
        *,
        scenario: str | None = None,
        direction: str | None = None,
        quantity: str | None = None,
        constraint: str | None = None,
        border: str | None = None,
        maxbex: str | None = None,
        net_position: str | None = None,
        row: str | None = None,
        at: Mapping[str, str] | None = None,
    ) -> Explanation:
        """Derives a value down to its inputs, with the options of `flowledger explain`."""
        from flowledger.analysis.explain import Question, explain
        from flowledger.render.tree import explanation_text

        question = Question(
            cnec,
            constraint,
            border,
            maxbex,
            net_position,
            scenario,
            direction,
            quantity,
            row,
            at or {},
        )
        found = explain(self._record, question)
        return Explanation(found.as_json(), explanation_text(found))

    def save(self, path: StrPath, *, force: bool = False) -> None:
        """Writes the run folder. An existing one is replaced only with `force`."""
        from flowledger.runs.folder import save

        save(self._record, Path(path), force)


def run(
    study: StrPath,
    methodology: StrPath | None = None,
    amendments: Sequence[StrPath] | StrPath | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    without: Sequence[StrPath] | StrPath | None = None,
    jobs: int = 1,
    cache: bool = True,
) -> Run:
    """Computes a study, given as its folder or its YAML file. Bad input raises `InputError`.

    `methodology` replaces the study's, `amendments` come after the study's, and `parameters`
    prevail over the study's. With `cache`, grid results of earlier runs are reused by content.
    """
    from flowledger.runs.calculation import calculate, plan_for

    overrides = [(str(name), _plain(value)) for name, value in (parameters or {}).items()]
    version = None if methodology is None else fspath(methodology)
    plan = plan_for(Path(study), version, _texts(amendments), _texts(without), overrides, cache)
    return Run(calculate(plan, jobs))


def open_run(path: StrPath) -> Run:
    """Opens a run folder. Each file is read when it is needed, and must match its hash."""
    from flowledger.runs.folder import Folder

    return Run(Folder(Path(path)).record())


def _texts(given: Sequence[StrPath] | StrPath | None) -> list[str]:
    return [
        fspath(each) for each in ([given] if isinstance(given, str | PathLike) else given or ())
    ]


def _plain(value: Any) -> Any:
    """numpy's numbers and any mapping, as what a manifest can hold."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return value.tolist() if hasattr(value, "tolist") else value
