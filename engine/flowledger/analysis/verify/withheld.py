"""What stands in for the grid models of a run that was sealed without them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from flowledger.analysis.verify.stored import nowhere
from flowledger.errors import InputError, Place
from flowledger.rules.evaluate import Array
from flowledger.rules.model import RuleSet
from flowledger.runs.folder import MANIFEST, WITHHELD, Folder
from flowledger.study.definition import InputFile, Study

_ABOUT_THE_DOMAIN = ("empty_domain", "open_domain", "zero_outside_domain")


class Withheld:
    """The grids are known by their hashes, their zones, and the tables that were read with them."""

    def __init__(self, folder: Folder) -> None:
        said = folder.manifest[WITHHELD]
        label_of = {each["file"]: each["label"] for each in folder.layout["inputs"]}
        self.files = {
            (label := label_of.get(name, name)): InputFile(label, nowhere(folder), known)
            for name, known in said["files"].items()
        }
        self.zones: Sequence[str] = said["zones"]
        self.tables: Sequence[str] = said["tables"]
        self.extracts: Mapping[str, Any] = said.get("extracts", {})
        self._failed = {s["id"] for s in folder.manifest["scenarios"] if "failure" in s}
        self._slacks: Sequence[str] = folder.manifest["slack"]

    def applied_to(self, study: Study) -> Study:
        named = {grid for s in study.scenarios for grid in (s.grid, s.realised_grid)} - {""}
        used = {s.grid for s in study.scenarios if s.id not in self._failed} - {""}
        if not used <= set(self.files) <= named:
            cause = "what is withheld is not the study's grid models."
            raise InputError(MANIFEST, cause, "Get an intact copy.")
        own = {field.name: getattr(study, field.name) for field in fields(study)}
        return _StudyLessGrids(**own, withheld=self.files)

    def slacks(self, study: Study) -> Sequence[str]:
        return study.names("slack") or self._slacks

    def explains(self, error: InputError) -> bool:
        """Whether this is the refusal to open one of the grids."""
        return isinstance(error.place, Place) and error.place.file in self.files


@dataclass(frozen=True, kw_only=True)
class _StudyLessGrids(Study):
    withheld: Mapping[str, InputFile]

    def input_file(self, label: str, place: Place) -> InputFile:
        return self.withheld.get(label) or super().input_file(label, place)


def checkable_without_grids(rules: RuleSet, stored: Any, again: Any) -> Array:
    """Findings, but for those that only the grids could confirm. No legal check is among those."""
    if list(stored) != list(again):
        return np.ones(len(stored), bool)
    recomputed = set(again.itertuples(index=False, name=None))
    known = [row in recomputed for row in stored.itertuples(index=False, name=None)]
    checkable = stored["check"].isin([*rules.checks, *_ABOUT_THE_DOMAIN]).to_numpy()
    return np.asarray(checkable | np.array(known, bool))
