"""All that a run depends on: a study, a rule set and the caller's settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from flowledger.errors import InputError
from flowledger.rules import catalogue
from flowledger.rules.catalogue import Wanted
from flowledger.rules.model import Sources
from flowledger.runs.cache import default_folder
from flowledger.study.definition import Study, load_study
from flowledger.study.settings import Overrides


@dataclass(frozen=True)
class Plan:
    """`cache` is the folder of earlier grid results, if any."""

    study: Study
    sources: Sources
    overrides: Overrides = ()
    cache: Path | None = None


def plan_for(
    path: Path,
    methodology: str | None = None,
    amendments: Sequence[str] = (),
    without: Sequence[str] = (),
    overrides: Overrides = (),
    use_cache: bool = True,
) -> Plan:
    study = load_study(path)
    sources = _choose_rules(study, methodology, amendments, without)
    return Plan(study, sources, overrides, default_folder() if use_cache else None)


def _choose_rules(
    study: Study, methodology: str | None, amendments: Sequence[str], without: Sequence[str]
) -> Sources:
    """The study's own version and amendments, with the caller's changes."""
    version = (
        [Wanted(methodology, place="--methodology")] if methodology else study.wanted("methodology")
    )
    if not version:
        remedy = (
            "Add `methodology`, or give `--methodology`. `flowledger rules list` has the names."
        )
        raise InputError(study.fields.place, "the study names no methodology.", remedy)
    own = study.wanted("amendments")
    added = [*own, *(Wanted(text, place="--amendment") for text in amendments)]
    # An amendment can be left out by the path that the study writes for it.
    as_written = {each.text: each for each in own}
    left_out = [as_written.get(text, Wanted(text, place="--without")) for text in without]
    return catalogue.gather(version[0], added, left_out)
