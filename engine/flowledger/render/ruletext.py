"""A rule set or an amendment as plain text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flowledger.errors import InputError, suggest
from flowledger.rules.compile import formula_text, outputs
from flowledger.rules.model import SECTIONS, Amendment, Entry, RuleSet, as_list


def rule_set_text(rules: RuleSet) -> Iterator[str]:
    yield f"{rules.label}: {rules.head.get('title', '')}"
    for amendment in rules.amendments:
        yield f"  with {amendment.name}: {amendment.title}"
    for section, kind in SECTIONS.items():
        if entries := rules.of_kind(kind):
            yield from ("", section.upper())
        for entry in entries.values():
            yield from entry_text(rules, entry)


def amendment_text(rules: RuleSet, amendment: Amendment) -> Iterator[str]:
    yield f"{amendment.label}: {amendment.title}"
    yield f"  amends {', '.join(as_list(amendment.fields['amends']))}"
    for action, heading in (("replace", "REPLACES"), ("add", "ADDS"), ("repeal", "REPEALS")):
        if names := [name for name, own in amendment.changes.items() if own == action]:
            yield from ("", heading)
        for name in names:
            yield from (
                entry_text(rules, rules.entries[name]) if name in rules.entries else [f"  {name}"]
            )


def one_entry_text(rules: RuleSet, name: str) -> Iterator[str]:
    known = {name: quantity.entry for name, quantity in rules.quantities.items()} | dict(
        rules.entries
    )
    if name not in known:
        raise InputError(None, f"{rules.name} has no `{name}`.", suggest(name, known))
    yield from entry_text(rules, known[name])
    yield f"      defined at {known[name].place}"
    if users := [each.name for each in rules.quantities.values() if name in each.needs]:
        yield f"      used by {', '.join(users)}"
    for example in known[name].fields.get("examples", ()):
        given, expected = field_text(example.get("given", {})), field_text(example["expect"])
        yield f"      example: {given} gives {expected}"


def entry_text(rules: RuleSet, entry: Entry) -> Iterator[str]:
    amended = [f"amendment {rules.amendment(name).label}" for name in entry.amended_by]
    cited = "; ".join(filter(None, [entry.citation, *amended]))
    yield f"  {entry.name}{_signature(rules, entry)}"
    described = " ".join(filter(None, [entry.title, cited and f"({cited})"]))
    yield from (f"      {line}" for line in [described, *_body(entry)] if line)


def _signature(rules: RuleSet, entry: Entry) -> str:
    fields, quantity = entry.fields, rules.quantities.get(entry.name)
    dims = quantity.type.dims if quantity else as_list(fields.get("per"))
    traits = [quantity.type.unit if quantity else "", f"per {' and '.join(dims)}" * bool(dims)]
    text = f" [{', '.join(filter(None, traits))}]" if any(traits) else ""
    if "default" in fields:
        return f"{text} = {field_text(fields['default'])}"
    if "default_from" in fields:
        return f"{text} = the common value of {fields['default_from']}"
    if "formula" in fields:
        return f"{text} = {formula_text(entry)}"
    return f"{text}, no default" if entry.kind == "parameter" else text


def _body(entry: Entry) -> Iterator[str]:
    fields = entry.fields
    yield from (fields[key] for key in ("reason", "note") if key in fields)
    if isinstance(choices := fields.get("choices"), dict):
        yield from (f"- {name}: {meaning}" for name, meaning in choices.items())
    elif choices:
        yield f"choices: {', '.join(choices)}"
    if entry.kind == "input":
        yield f"column {field_text(fields.get('column', entry.name))} of table {fields['table']}"
    if entry.kind == "check":
        where = f" where {formula_text(entry, 'where')}" if "where" in fields else ""
        yield f"{fields.get('severity', 'error')} unless {formula_text(entry, 'holds')}{where}"
    if entry.kind == "procedure":
        yield f"{fields['call']}({field_text(fields.get('with', {})).strip('{}')})"
        yield f"gives {', '.join(outputs(entry)) or 'its result to a command'}"
    if entry.kind == "result":
        yield from (f"{key}: {text}" for key, text in result_fields(entry))
    if "absent" in fields:
        yield f"if absent: {fields['absent']}"
    if "rows" in fields:
        yield from (field_text(row) for row in [fields["columns"], *fields["rows"]])


def result_fields(entry: Entry) -> Iterator[tuple[str, str]]:
    """What a result writes and when, with a line for each file and each part of a fallback."""
    for key, value in entry.fields.items():
        if key in ("files", "stand_in"):
            for name, own in value.items():
                label = f"{name}.csv" if key == "files" else f"stand-in {name}"
                yield label, _bare(own)
        elif key not in ("title", "source", "note", "readings"):
            yield key, _bare(value)


def _bare(value: Any) -> str:
    """Columns read `mw = atc`, and the parts of a file stand side by side."""
    if isinstance(value, list):
        return ", ".join(_bare(each).replace(": ", " = ") for each in value)
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_bare(own)}" for key, own in value.items())
    return field_text(value)


def coverage_text(rules: RuleSet) -> Iterator[str]:
    for coverage in rules.coverage:
        yield f"Coverage of the {coverage.document}"
        for article, row in coverage.rows.items():
            how = "; ".join(filter(None, [", ".join(as_list(row.get("by"))), row.get("reason")]))
            yield f"  {article:<12}{row['as'].replace('_', ' '):<16}{how}"


def field_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {field_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(field_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "blank" if value is None else str(value).strip()
