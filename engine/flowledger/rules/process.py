"""Works out what each kind of run evaluates and which columns it writes."""

from __future__ import annotations

from collections.abc import Mapping

from flowledger.errors import InputError, suggest
from flowledger.rules import units
from flowledger.rules.draft import Draft
from flowledger.rules.expression import Type
from flowledger.rules.model import AUCTION, CALCULATION, Check, Entry, Process, Quantity, as_list
from flowledger.rules.typecheck import OWNER, ordered, per

# Each result file, and the dimension of its rows.
FILES = {"cnecs": "cnec", "limits": "constraint", "ntc": "border"}

_POWER, _SHARE = Type(unit="MW"), Type(dims=("hub",))
_DOMAIN_COLUMNS = {
    "cnecs": {"selected": Type("flag"), "ram": _POWER, "ptdf": _SHARE},
    "limits": {"kind": Type("text"), "limit": _POWER, "ram": _POWER, "ptdf": _SHARE},
}
_DOMAIN_OPTIONS = {
    "tolerance": _POWER,
    "hub_area": Type("text", ("hub",)),
    "maxbex_links": Type("text"),
}
_WRITTEN_BY_ENGINE = ("scenario", "cnec", "direction", "constraint", "presolved", "from", "to")


def build_processes(
    draft: Draft, quantities: Mapping[str, Quantity], checks: Mapping[str, Check]
) -> dict[str, Process]:
    entries = {name: entry for name, entry in draft.entries.items() if entry.kind == "result"}
    main = AUCTION if "vocabulary" in draft.head else CALCULATION
    if main not in entries:
        cause = f"the rule set does not say what its `{main}` writes."
        raise InputError(draft.head.place, cause, f"Add `{main}` under `results`.")
    for check in checks.values():
        for name in _applies_to(check.entry):
            if name not in entries:
                raise check.entry.refuse(
                    "during", f"`{name}` is no process.", suggest(name, entries)
                )
    added = [
        quantities[name]
        for amendment in sorted(draft.amendments, key=lambda each: each.name)
        for name, action in amendment.changes.items()
        if action == "add" and name in quantities and quantities[name].kind == "rule"
    ]
    build = _tabled_process if main == AUCTION else _process
    return {
        name: build(
            entry,
            draft,
            quantities,
            tuple(check for check in checks.values() if name in _applies_to(check.entry)),
            added if name == main else [],
        )
        for name, entry in entries.items()
    }


def _applies_to(entry: Entry) -> list[str]:
    return as_list(entry.fields.get("during", AUCTION if entry.vocabulary else CALCULATION))


def _process(
    entry: Entry,
    draft: Draft,
    quantities: Mapping[str, Quantity],
    checks: tuple[Check, ...],
    added: list[Quantity],
) -> Process:
    if "files" in entry.fields:
        cause = "a capacity calculation has no `files` of its own."
        raise entry.refuse("files", cause, f"List columns under {', '.join(FILES)}.")
    files = {
        file: _columns(entry, file, draft, quantities) for file in FILES if file in entry.fields
    }
    for file, columns in files.items():
        columns |= {
            rule.name: rule.name
            for rule in added
            if rule.type.dims == (FILES[file],) and rule.name not in (*columns, *_WRITTEN_BY_ENGINE)
        }
    domain = dict(entry.fields.get("domain", {}))
    options = [name for option, name in domain.items() if option in _DOMAIN_OPTIONS]
    if domain:
        for option, wanted in _DOMAIN_OPTIONS.items():
            _expect(entry, "domain", quantities, domain[option], wanted, option)
        for file, needed in _DOMAIN_COLUMNS.items():
            for column, wanted in needed.items():
                _expect(entry, file, quantities, files.get(file, {}).get(column), wanted, column)
    written = [name for columns in files.values() for name in columns.values()]
    # An added rule that nothing uses is still evaluated, so that it can be explained.
    used = {name for quantity in quantities.values() for name in quantity.needs}
    loose = [rule.name for rule in added if rule.name not in used]
    owner = [OWNER] if "cnecs" in files else []
    return Process(
        entry, files, domain, checks, (*dict.fromkeys([*owner, *written, *options, *loose]),)
    )


def _tabled_process(
    entry: Entry,
    draft: Draft,
    quantities: Mapping[str, Quantity],
    checks: tuple[Check, ...],
    added: list[Quantity],
) -> Process:
    """One whose `files` each say what their rows are. An added rule joins the last that fits."""
    files: dict[str, dict[str, str]] = {}
    fitting: dict[tuple[str, ...], str] = {}
    roots = []
    for file, fields in entry.fields.get("files", {}).items():
        dims, files[file] = ordered(as_list(fields["per"])), {}
        for item in fields["columns"]:
            files[file] |= item if isinstance(item, dict) else {item: item}
        files[file] = {c: name for c, name in files[file].items() if name not in draft.repealed}
        for name in (*dims, *files[file].values(), *as_list(fields.get("where"))):
            if name not in quantities:
                raise entry.refuse("files", f"`{name}` is not defined.", suggest(name, quantities))
            found = quantities[name].type
            if set(found.dims) - set(dims) or found.kind == "list":
                cause = f"it is {per(found.dims)}, and cannot be a column of {file}.csv."
                raise quantities[name].entry.refuse("formula", cause, f"Make it {per(dims)}.")
            roots.append(name)
        fitting[dims] = file
    # What another process needs may rest on tables that this one does not have.
    used = {name for quantity in quantities.values() for name in quantity.needs}
    for rule in (rule for rule in added if rule.name not in used):
        roots.append(rule.name)
        if rule.type.dims in fitting:
            files[fitting[rule.type.dims]].setdefault(rule.name, rule.name)
    return Process(entry, files, {}, checks, (*dict.fromkeys(roots),))


def _columns(
    entry: Entry, file: str, draft: Draft, quantities: Mapping[str, Quantity]
) -> dict[str, str]:
    """A column is a quantity's name, or `column: quantity`. A repealed one is left out."""
    columns: dict[str, str] = {}
    for item in entry.fields[file]:
        columns |= item if isinstance(item, dict) else {item: item}
    columns = {column: name for column, name in columns.items() if name not in draft.repealed}
    allowed = {FILES[file], "hub", *(["tso"] if file == "cnecs" else [])}
    for column, name in columns.items():
        if column in _WRITTEN_BY_ENGINE:
            raise entry.refuse(file, f"`{column}` is written anyway.", "Remove it from the list.")
        if name not in quantities:
            raise entry.refuse(file, f"`{name}` is not defined.", suggest(name, quantities))
        found = quantities[name].type
        if set(found.dims) - allowed or found.kind == "list":
            cause = f"it is {per(found.dims)}, and cannot be a column of {file}.csv."
            raise quantities[name].entry.refuse("formula", cause, f"Make it per {FILES[file]}.")
    return columns


def _expect(
    entry: Entry,
    field: str,
    quantities: Mapping[str, Quantity],
    name: str | None,
    wanted: Type,
    role: str,
) -> None:
    if name is None or name not in quantities:
        cause = f"the domain needs `{role}`, which is not defined."
        raise entry.refuse(field, cause, "Define it; it can be replaced, and not repealed.")
    quantity = quantities[name]
    found, by_hub = quantity.type, "hub" in wanted.dims
    if (found.kind, found.unit, "hub" in found.dims) != (wanted.kind, wanted.unit, by_hub):
        shape = units.describe(wanted.unit) if wanted.kind == "number" else f"a {wanted.kind}"
        cause = f"the domain takes it as `{role}`, which must be {shape}{', per hub' * by_hub}."
        raise quantity.entry.refuse("unit", cause, "Correct its formula, `unit` or `per`.")
