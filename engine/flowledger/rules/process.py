"""Works out what each kind of run evaluates and which columns it writes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from flowledger.errors import InputError, suggest
from flowledger.rules import units
from flowledger.rules.afterrun import for_reports
from flowledger.rules.draft import Draft
from flowledger.rules.expression import Type
from flowledger.rules.listing import listing, named_columns
from flowledger.rules.model import (
    AUCTION,
    CALCULATION,
    Check,
    Entry,
    Listing,
    Process,
    Quantity,
    as_list,
    reach,
)
from flowledger.rules.pool import pool_of
from flowledger.rules.standin import with_stand_ins
from flowledger.rules.typecheck import OWNER, ordered, per

# Each result file, and the dimension of its rows.
FILES = {"cnecs": "cnec", "limits": "constraint", "ntc": "border"}

_POWER, _SHARE = Type(unit="MW"), Type(dims=("hub",))
DOMAIN_COLUMNS = {
    "cnecs": {"selected": Type("flag"), "ram": _POWER, "ptdf": _SHARE},
    "limits": {"kind": Type("text"), "limit": _POWER, "ram": _POWER, "ptdf": _SHARE},
}
_DOMAIN_OPTIONS = {
    "tolerance": _POWER,
    "hub_area": Type("text", ("hub",)),
    "maxbex_links": Type("text"),
    "held": Type("flag", ("hub",)),
}
_OWN_FILES = ("domain", "maxbex", "net_positions", "findings")
_WRITTEN_BY_ENGINE = ("scenario", "cnec", "direction", "constraint", "presolved", "from", "to")


def build_processes(
    draft: Draft, quantities: Mapping[str, Quantity], checks: Mapping[str, Check]
) -> dict[str, Process]:
    results = {name: entry for name, entry in draft.entries.items() if entry.kind == "result"}
    entries = {name: entry for name, entry in results.items() if "part_of" not in entry.fields}
    main = AUCTION if "vocabulary" in draft.head else CALCULATION
    if main not in entries:
        cause = f"the rule set does not say what its `{main}` writes."
        raise InputError(draft.head.place, cause, f"Add `{main}` under `results`.")
    named = [(check.entry, "during") for check in checks.values()]
    named += [(entry, field) for entry in results.values() for field in ("part_of", "extends")]
    for entry, field in named:
        for name in as_list(entry.fields.get(field)):
            stands_in = field == "during" and name in results and "stand_in" in results[name].fields
            if name not in entries and not stands_in:
                raise entry.refuse(field, f"`{name}` is no process.", suggest(name, entries))
    added = [
        quantities[name]
        for amendment in sorted(draft.amendments, key=lambda each: each.name)
        for name, action in amendment.changes.items()
        if action == "add" and name in quantities and quantities[name].kind == "rule"
        if quantities[name].entry.fields.get("column", True)
    ]
    late = for_reports(quantities, draft.entries)
    added = [rule for rule in added if rule.name not in late]
    processes = {}
    for name, entry in entries.items():
        lineage = _lineage(entry, entries)
        own = tuple(check for check in checks.values() if set(lineage) & _applies_to(check.entry))
        if main == AUCTION:
            processes[name] = _tabled_process(entry, draft, quantities, own, added * (name == main))
            continue
        parts = [part for each in lineage for part in _parts(results, each)]
        process = _process(entry, parts, draft, quantities, own, lineage)
        processes[name] = with_stand_ins(process, parts, draft, quantities, checks.values())
    return {
        name: _with_added(process, added, quantities, processes.values())
        if CALCULATION in process.lineage
        else process
        for name, process in processes.items()
    }


def _applies_to(entry: Entry) -> set[str]:
    return {*as_list(entry.fields.get("during", AUCTION if entry.vocabulary else CALCULATION))}


def _lineage(entry: Entry, entries: Mapping[str, Entry]) -> tuple[str, ...]:
    names = [entry.name]
    while (earlier := entries[names[0]].fields.get("extends")) is not None:
        if earlier in names:
            raise entry.refuse("extends", "it extends itself.", "Remove one `extends`.")
        names.insert(0, earlier)
    return tuple(names)


def _parts(results: Mapping[str, Entry], name: str) -> list[Entry]:
    parts = [each for each in results.values() if name in as_list(each.fields.get("part_of"))]
    return [results[name], *parts]


def _process(
    entry: Entry,
    parts: list[Entry],
    draft: Draft,
    quantities: Mapping[str, Quantity],
    checks: tuple[Check, ...],
    lineage: tuple[str, ...],
) -> Process:
    """A later part's column, file or option takes the place of an earlier one's."""
    files: dict[str, dict[str, str]] = {}
    listings: dict[str, Listing] = {}
    domain: dict[str, str] = {}
    for part in parts:
        for file in (file for file in FILES if file in part.fields):
            files[file] = files.get(file, {}) | _columns(part, file, draft, quantities)
        listings |= {f: listing(part, f, draft, quantities) for f in part.fields.get("files", ())}
        domain |= part.fields.get("domain", {})
    if twice := sorted(set(listings) & {*files, "cnecs", "limits", *_OWN_FILES}):
        raise entry.refuse("files", f"{twice[0]}.csv is written anyway.", "Choose another name.")
    options = [name for option, name in domain.items() if option in _DOMAIN_OPTIONS]
    if domain:
        _check_domain(entry, domain, files, quantities)
    written = [name for columns in files.values() for name in columns.values()]
    owner = [OWNER] if "cnecs" in files else []
    pool = pool_of(entry, draft, quantities) if "pool" in entry.fields else None
    roots = (*dict.fromkeys([*owner, *(pool.needs if pool else ()), *written, *options]),)
    return Process(entry, files, domain, checks, roots, listings, lineage, pool=pool)


def _check_domain(
    entry: Entry,
    domain: Mapping[str, str],
    files: Mapping[str, Mapping[str, str]],
    quantities: Mapping[str, Quantity],
) -> None:
    if "scope" not in domain:
        raise entry.refuse("domain", "the domain has no `scope`.", "Write `union` or `scenario`.")
    for option, wanted in _DOMAIN_OPTIONS.items():
        if option in domain or option != "held":
            _expect(entry, "domain", quantities, domain.get(option), wanted, option)
    for file, needed in DOMAIN_COLUMNS.items():
        for column, wanted in needed.items():
            _expect(entry, file, quantities, files.get(file, {}).get(column), wanted, column)


def _with_added(
    process: Process,
    added: list[Quantity],
    quantities: Mapping[str, Quantity],
    everywhere: Iterable[Process],
) -> Process:
    """An amendment's rules become columns, unless only another process or file needs them."""
    own = reach(quantities, [*process.roots, *(n for c in process.checks for n in c.needs)])
    elsewhere = reach(quantities, (name for each in everywhere for name in each.needs)) - own
    added = [rule for rule in added if rule.name not in elsewhere]
    files = {
        file: dict(columns)
        | {
            rule.name: rule.name
            for rule in added
            if rule.type.dims == (FILES[file],) and rule.name not in (*columns, *_WRITTEN_BY_ENGINE)
        }
        for file, columns in process.files.items()
    }
    written = [name for columns in files.values() for name in columns.values()]
    # An added rule that nothing uses is still evaluated, so that it can be explained.
    used = {name for quantity in quantities.values() for name in quantity.needs}
    loose = [rule.name for rule in added if rule.name not in used]
    return replace(
        process, files=files, roots=(*dict.fromkeys([*process.roots, *written, *loose]),)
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
        dims, files[file] = ordered(as_list(fields["per"])), named_columns(fields["columns"], draft)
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
    columns = named_columns(entry.fields[file], draft)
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
