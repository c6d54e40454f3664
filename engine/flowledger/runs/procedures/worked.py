"""Runs the worked examples of procedures, through the code that a study goes through."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from jsonschema import Draft202012Validator

from flowledger.errors import InputError, listing
from flowledger.grid.request import Case, Named, ShiftKey, Watch
from flowledger.rules.examples import Outcome
from flowledger.rules.model import Entry, RuleSet
from flowledger.rules.notation import number
from flowledger.rules.yamlfile import Fields

Given = Mapping[str, Any]
# Each output as one number, or as a number for each hub.
Found = dict[str, float | dict[str, float]]


def _each(schema: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {"type": "object", "minProperties": 1, "additionalProperties": schema, **more}


def _fields(required: list[str], **properties: Any) -> dict[str, Any]:
    return {"properties": properties, "required": required, "additionalProperties": False}


_NUMBER, _TEXT = {"type": "number"}, {"type": "string"}
_NUMBERS = {"type": "array", "minItems": 1, "items": _NUMBER}
_LINES = _each({**_NUMBER, "exclusiveMinimum": 0}, propertyNames={"pattern": r"^\w+-\w+$"})
_SMALL_GRID = _fields(
    ["reactances", "slack", "gsk", "branch"],
    reactances=_LINES,
    slack=_TEXT,
    gsk=_each(_each(_NUMBER)),
    branch=_TEXT,
)
_ROWS = _fields(
    ["values"],
    values=_NUMBERS,
    vectors=_each(_NUMBERS),
    rank={**_NUMBER, "minimum": 0, "maximum": 1},
    method={"enum": ["linear", "inverted_cdf"]},
)


def _sensitivities(given: Given, folder: Path) -> Found:
    from flowledger.grid.sketch import write_lines
    from flowledger.grid.solver import Solver

    path = write_lines(given["reactances"], folder)
    watches, slacks = (Watch(Named(given["branch"]), ""),), (Named(given["slack"]),)
    solver = Solver(Case(path, "the example's grid", (), {}, watches, slacks))
    gsk = given["gsk"]
    keys = [ShiftKey(hub, Named(node), f) for hub in gsk for node, f in gsk[hub].items()]
    return {"ptdf": dict(zip(gsk, solver.sensitivities([*gsk], keys).ptdf[0], strict=True))}


def _pool(given: Given, folder: Path) -> Found:
    from flowledger.runs.history.piles import Piles, means

    values, vectors = np.array(given["values"], float), given.get("vectors", {})
    if any(len(own) != len(values) for own in vectors.values()):
        raise InputError(None, "`vectors` and `values` differ in length.", "Give one for each row.")
    sums = np.array([sum(own) for own in vectors.values()], float)
    found: Found = {
        "mean_vector": dict(zip(vectors, means(sums, np.array(len(values))), strict=True))
    }
    if "rank" in given:
        piles = Piles(folder / "values")
        piles.add(np.zeros(len(values), int), values)
        found["percentile"] = piles.percentiles(1, given["rank"], given.get("method", "linear"))[0]
    return found


_WORKED: dict[str, tuple[dict[str, Any], Callable[[Given, Path], Found]]] = {
    "sensitivities": (_SMALL_GRID, _sensitivities),
    "pool_by_cnec": (_ROWS, _pool),
}


def procedure_examples(rules: RuleSet) -> Iterator[Outcome]:
    for name, entry in rules.of_kind("procedure").items():
        for example in entry.fields.get("examples", ()):
            yield Outcome(name, example.place, _fault(entry, example))


def _fault(entry: Entry, example: Fields) -> str:
    if entry.fields["call"] not in _WORKED:
        return f"only these procedures have examples: {listing(_WORKED)}."
    schema, work = _WORKED[entry.fields["call"]]
    if error := next(Draft202012Validator(schema).iter_errors(example["given"]), None):
        return f"in `given`, {error.message}."
    try:
        with tempfile.TemporaryDirectory() as scratch:
            found = _flat(work(example["given"], Path(scratch)))
    except InputError as refusal:
        return f"{refusal.cause} {refusal.remedy}"
    for name, expected in _flat(example["expect"]).items():
        if name not in found:
            return f"it expects `{name}`, and the procedure gives {listing(found)}."
        if not abs(found[name] - expected) <= example.get("tolerance", 1e-9):
            shown = number(expected, 12), number(found[name], 12)
            return f"it expects {shown[0]} for `{name}`, and the procedure gives {shown[1]}."
    return ""


def _flat(outputs: Found) -> dict[str, float]:
    flat = {name: float(own) for name, own in outputs.items() if not isinstance(own, dict)}
    by_hub = {name: own for name, own in outputs.items() if isinstance(own, dict)}
    return flat | {
        f"{name}_{hub}": float(v) for name, own in by_hub.items() for hub, v in own.items()
    }
