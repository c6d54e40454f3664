"""Validation against the JSON Schemas, with errors that point at a line."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from flowledger.bundled import bundled
from flowledger.errors import InputError, Place, listing, suggest
from flowledger.rules.model import as_list
from flowledger.rules.yamlfile import Fields, Items

_TYPES = {
    "object": "a mapping of names to values",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "null": "nothing",
}
_BASE = "json-schema:///"
_SCALAR = re.compile(r"true|false|-?(0|[1-9][0-9]{0,20})(\.[0-9]+)?([eE][-+]?[0-9]+)?")


@cache
def _schemas() -> dict[str, Any]:
    paths = (bundled("methodology") / "schemas").glob("*.json")
    return {path.name: json.loads(path.read_text(encoding="utf-8")) for path in paths}


@cache
def _quick(reference: str) -> Any:
    from jsonschema_rs import Draft202012Validator, Registry

    registry = Registry([(_BASE + name, schema) for name, schema in _schemas().items()])
    return Draft202012Validator({"$ref": _BASE + reference}, registry=registry, offline=True)


@cache
def _thorough(reference: str) -> Any:
    from jsonschema import Draft202012Validator
    from referencing import Registry, Resource

    schemas = [(name, Resource.from_contents(schema)) for name, schema in _schemas().items()]
    return Draft202012Validator({"$ref": reference}, registry=Registry().with_resources(schemas))


def _errors(value: Any, reference: str) -> Iterator[Any]:
    """Nearly all is valid, which one library sees far sooner. The other says what is wrong."""
    with suppress(ValueError):
        if _quick(reference).is_valid(value):
            return iter(())
    errors: Iterator[Any] = _thorough(reference).iter_errors(value)
    return errors


def validate(fields: Fields, reference: str, subject: str = "") -> None:
    """Refuse `fields` unless they fit the schema that `reference` names."""
    errors = list(_errors(fields, reference))
    if not errors:
        return
    # A misspelt key also shows as a missing one; the misspelling is the useful message.
    error = min(errors, key=lambda each: each.validator != "additionalProperties")
    place, value = fields.place, fields
    for step in error.absolute_path:
        place, value = value.at(step), value[step]
    path = ".".join(str(step) for step in error.absolute_path if isinstance(step, str))
    subject = ", ".join(filter(None, [subject, path and f"`{path}`"])) or "the file"
    raise _refusal(error, place, subject, value)


def first_fault(value: Any, reference: str) -> str:
    """What is wrong with a value that has no lines to point at; empty if nothing is."""
    try:
        json.dumps(value, allow_nan=False)
        errors = _errors(value, reference)
    except ValueError:  # the quick library would take a NaN for a null
        errors = _thorough(reference).iter_errors(value)
    error = next(errors, None)
    return f"at {error.json_path}, {error.message[:200]}" if error else ""


def _refusal(error: Any, place: Place, subject: str, value: Any) -> InputError:
    schema = error.schema
    advice = schema.get("description", "Correct the value.")
    if error.validator == "additionalProperties":
        key = next(key for key in value if key not in schema["properties"])
        remedy = suggest(key, schema["properties"])
        return InputError(value.at(key), f"{subject} has an unknown field `{key}`.", remedy)
    if error.validator == "required":
        key = next(key for key in schema["required"] if key not in value)
        meaning = schema.get("properties", {}).get(key, {}).get("description", "")
        return InputError(place, f"{subject} has no `{key}`.", f"Add it. {meaning}".strip())
    if "propertyNames" in error.absolute_schema_path:
        key = error.instance
        return InputError(value.at(key), f"{subject}: `{key}` is not a valid name.", advice)
    shown = _shown(value)
    if _is_quoted(value, schema):
        return InputError(place, f"{subject} is {shown} in quotes, so it is text.", "Remove them.")
    if error.validator == "enum":
        remedy = suggest(str(value), map(str, schema["enum"]))
        return InputError(place, f"{subject} cannot be {shown}.", remedy)
    if error.validator == "type":
        types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
        wanted = " or ".join(_TYPES[name] for name in types)
        return InputError(place, f"{subject} must be {wanted}, and is {shown}.", advice)
    if error.validator == "uniqueItems":
        twice = [item for position, item in enumerate(value) if item in value[:position]]
        return InputError(place, f"{subject} has {listing(twice)} twice.", "Keep one of each.")
    return InputError(place, f"{subject} cannot be {shown}.", advice)


def _is_quoted(value: Any, schema: Any) -> bool:
    """Whether text fails where the number or flag that it spells would do."""
    if not isinstance(value, str) or not _SCALAR.fullmatch(value):
        return False
    meant = json.loads(value)
    kinds = {bool: {"boolean"}, int: {"integer", "number"}, float: {"number"}}[type(meant)]
    if "type" in schema:
        wanted = set(as_list(schema["type"]))
        return "string" not in wanted and not kinds.isdisjoint(wanted)
    return meant in schema.get("enum", [schema.get("const")])


def _shown(value: Any) -> str:
    if isinstance(value, Fields | Items):
        kind = "mapping" if isinstance(value, Fields) else "list"
        return f"a {kind}" if value else f"an empty {kind}"
    return "empty" if value is None else f"`{value}`"
