"""Collects a version's entries from its files, and applies amendments to them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from flowledger.errors import InputError, Place, listing, suggest
from flowledger.rules import schema, units
from flowledger.rules.catalogue import parsed, vocabulary
from flowledger.rules.model import SECTIONS, Amendment, Coverage, Entry, Sources, as_list
from flowledger.rules.yamlfile import Fields, Items

ENGINE = "the engine"
_FILE = "file "  # before the name of a result file, which an entry may have too

# The field that tells an entry's kind where an amendment does not name the section.
_MARKS = {
    "formula": "rule",
    "holds": "check",
    "call": "procedure",
    "table": "input",
    "report": "report",
    "reason": "reading",
    "default": "parameter",
    "absent": "table",
    "rows": "table",
}
_COMMON = ("title", "source", "note", "symbol", "unit", "per", "type", "readings")
# What says which rows a report item has. Items that share a file have those of the first.
ROW_FIELDS = ("where", "by", "per", "keys", "result", "rows_of", "repeat")


@dataclass
class Draft:
    """A rule set whose formulas are not yet checked."""

    head: Fields
    entries: dict[str, Entry] = field(default_factory=dict)
    amendments: list[Amendment] = field(default_factory=list)
    coverage: list[Coverage] = field(default_factory=list)
    repealed: dict[str, str] = field(default_factory=dict)  # name: by which amendment
    lapsed: list[tuple[Entry, str]] = field(default_factory=list)  # report items, likewise

    def add(self, entry: Entry) -> None:
        if entry.name in self.entries and not self.entries[entry.name].fields.get("yields"):
            raise InputError(
                entry.place,
                f"`{entry.name}` is already defined, at {self.entries[entry.name].place}.",
                "Choose another name; an amendment changes an entry under `replace`.",
            )
        if units.is_symbol(entry.name) or entry.name in ("true", "false"):
            raise entry.refuse("", "the name is reserved.", "Choose another name.")
        self.entries[entry.name] = entry

    def users(self, name: str) -> list[str]:
        """The formulas and calls that name it."""
        own = (entry for entry in self.entries.values() if entry.kind not in ("result", "report"))
        return sorted(entry.name for entry in own if name in _mentions(entry))


def assemble(sources: Sources) -> Draft:
    base = parsed(sources.base[0])
    draft = Draft(Fields(base.place))
    schema.validate(base, "methodology.json")
    words = parsed(vocabulary(base.get("vocabulary", "")))
    for section, kind in (("facts", "fact"), ("tables", "table")):
        for name, fields in words[section].items():
            draft.add(Entry(name, kind, fields, words[section].at(name), ENGINE))
    document = base.get("document", base["methodology"])
    for position, file in enumerate(sources.base):
        content = parsed(file)
        if position:
            schema.validate(content, "rules.json")
        for entry in _sectioned(content, document):
            _validate(entry)
            draft.add(entry)
    draft.coverage.append(_coverage(document, [parsed(file) for file in sources.base]))
    heads = [base, *map(parsed, sources.versions)]
    for head in heads:
        for key in head:
            draft.head.take(key, head)
    draft.coverage += [_coverage(head.get("document", ""), [head]) for head in heads[1:]]
    _amend(draft, [parsed(file) for file in sources.amendments], heads)
    if own := base.get("vocabulary"):
        draft.entries = {n: replace(entry, vocabulary=own) for n, entry in draft.entries.items()}
    return draft


def _sectioned(content: Fields, document: str) -> Iterator[Entry]:
    for section, kind in SECTIONS.items():
        for name in content.get(section, ()):
            yield Entry(
                name, kind, _body(content[section], name), content[section].at(name), document
            )


def _body(section: Fields, name: str) -> Fields:
    if not isinstance(section[name], Fields):
        raise InputError(
            section.at(name),
            f"`{name}` has no fields.",
            "Give them below it, such as a rule's `formula` or a parameter's `default`.",
        )
    body: Fields = section[name]
    return body


def _validate(entry: Entry) -> None:
    schema.validate(
        entry.fields, f"entries.json#/$defs/{entry.kind}", f"{entry.kind} `{entry.name}`"
    )


def _coverage(document: str, contents: list[Fields]) -> Coverage:
    coverage = Coverage(document, Fields(contents[0].place), Fields(contents[0].place))
    for content in contents:
        _extend(coverage, content)
    return coverage


def _extend(coverage: Coverage, content: Fields) -> None:
    for key, target in (("articles", coverage.articles), ("coverage", coverage.rows)):
        for article in content.get(key, ()):
            target.take(article, content[key])


def _amend(draft: Draft, files: list[Fields], heads: list[Fields]) -> None:
    by_name: dict[str, Fields] = {}
    for fields in files:
        schema.validate(fields, "amendment.json")
        if (name := fields["amendment"]) in by_name:
            raise InputError(
                fields.at("amendment"),
                f"another amendment is called `{name}`, at {by_name[name].place}.",
                "Give each amendment its own name.",
            )
        by_name[name] = fields
    follows = {name: _follows(fields, by_name, heads) for name, fields in by_name.items()}
    try:
        order = list(TopologicalSorter(follows).static_order())
    except CycleError as error:
        raise InputError(
            by_name[error.args[1][0]].at("follows"),
            f"amendments follow each other in a circle: {' -> '.join(error.args[1])}.",
            "Remove one `follows`.",
        ) from error
    for name in order:
        follows[name] += [earlier for each in follows[name] for earlier in follows[each]]
        _apply(draft, by_name[name], set(follows[name]))


def _follows(fields: Fields, applied: dict[str, Fields], heads: list[Fields]) -> list[str]:
    """The applied amendments that this one builds on."""
    name, lineage = fields["amendment"], [head["methodology"] for head in heads]
    bases = [position for position, each in enumerate(lineage) if each in as_list(fields["amends"])]
    if not bases:
        raise InputError(
            fields.at("amends"),
            f"amendment `{name}` amends {listing(as_list(fields['amends']))}, "
            f"and the methodology is {lineage[-1]}.",
            "Run it under the version that it amends, or leave it out.",
        )
    for needed in as_list(fields.get("requires")):
        if needed not in applied:
            raise InputError(
                fields.at("requires"),
                f"amendment `{name}` requires `{needed}`, which is not applied.",
                f"Add `--amendment {needed}`, or leave this one out.",
            )
    earlier = [*as_list(fields.get("follows")), *as_list(fields.get("requires"))]
    for head in heads[1 : bases[-1] + 1]:
        listed = head.get("amendments", ())
        earlier += [n for n, other in applied.items() if n in listed or other.place.file in listed]
    return [each for each in earlier if each in applied and each != name]


def _apply(draft: Draft, fields: Fields, follows: set[str]) -> None:
    name = fields["amendment"]
    changes: dict[str, str] = {}
    files = _result_files(draft)
    for action in ("repeal", "replace", "add"):
        for target, kind, body, place in _changes(fields, action):
            if target in changes:
                cause = f"amendment `{name}` changes `{target}` twice."
                raise InputError(place, cause, "Keep one of the two changes.")
            changes[target] = action
            _refuse_conflict(draft, name, follows, target, place)
            change = Entry(target, kind, body, place, fields.get("document", name), (name,))
            if action == "add":
                entry = replace(change, kind=kind or _kind_of(change))
                _validate(entry)
                draft.add(entry)
                draft.repealed.pop(target, None)
            elif action == "replace":
                draft.entries[target] = _replaced(_existing(draft, change, action), change)
            else:
                _hand_on_rows(draft, _existing(draft, change, action))
                del draft.entries[target]
                draft.repealed[target] = name
    own = {target for target, by in draft.repealed.items() if by == name}
    own |= {_FILE + file for file in files - _result_files(draft)}
    for gone, outranked in ((own, follows), (set(draft.repealed), set[str]())):
        for lapsed in _lapse(draft, gone, outranked):
            changes[lapsed.name], draft.repealed[lapsed.name] = "repeal", name
            draft.lapsed += [(lapsed, name)] * (lapsed.kind == "report")
    _extend(draft.coverage[0], fields)
    draft.amendments.append(Amendment(name, fields.get("title", ""), fields, changes))


def _result_files(draft: Draft) -> set[str]:
    results = (entry for entry in draft.entries.values() if entry.kind == "result")
    return {file for entry in results for file in entry.fields.get("files", ())}


def _table_of(item: Entry) -> tuple[str, str, str]:
    fields = item.fields
    return fields["report"], fields.get("file", item.name), str(fields.get("timeframes"))


def _hand_on_rows(draft: Draft, gone: Entry) -> None:
    """The items that shared the file of a repealed one keep its rows."""
    items = (entry for entry in draft.entries.values() if entry.kind == gone.kind == "report")
    sharing = [item for item in items if _table_of(item) == _table_of(gone)]
    if len(sharing) > 1 and sharing[0] is gone:
        heir = sharing[1]
        fields = Fields(heir.fields.place)
        for key in (key for key in (*ROW_FIELDS, "none", "lacks") if key in gone.fields):
            fields.take(key, gone.fields)
        for key in heir.fields:
            fields.take(key, heir.fields)
        draft.entries[heir.name] = replace(heir, fields=fields)


def _lapse(draft: Draft, gone: set[str], outranked: set[str]) -> Iterator[Entry]:
    """Removes what only checks or reports a repealed quantity, which a drafter need not know of.

    What a result, a refusal or an amendment's own entry needs stays, and so fails to load. The
    entries of `outranked` amendments count as the base's.
    """
    if not gone:
        return
    entries = draft.entries
    mentions = {name: _mentions(entry) for name, entry in entries.items()}
    first: dict[tuple[str, str, str], str] = {}
    for item in (entry for entry in entries.values() if entry.kind == "report"):
        mentions[item.name] |= {first.setdefault(_table_of(item), item.name)}
    needed: set[str] = set()
    waiting = [
        name
        for name, entry in entries.items()
        if entry.kind not in ("rule", "check", "report")
        or entry.fields.get("severity") == "refusal"
        or ({*entry.amended_by} - outranked and entry.kind != "report")
    ]
    while waiting:
        if (name := waiting.pop()) in entries and name not in needed:
            needed.add(name)
            waiting += mentions[name]

    def falls(entry: Entry) -> bool:
        figures = entry.fields.get("figures", ())
        is_hollow = bool(figures) and draft.repealed.keys() >= {*figures}
        return entry.name not in needed and (is_hollow or bool(mentions[entry.name] & gone))

    while gone := {name for name, entry in entries.items() if falls(entry)}:
        yield from map(entries.pop, sorted(gone))


def _mentions(entry: Entry) -> frozenset[str]:
    """The names that an entry cannot do without."""
    keys = ["formula", "holds", "where", "by", "with", "match"]
    if entry.kind == "result":
        keys = [key for key in entry.fields if key not in _COMMON]
    texts = [str(entry.fields[key]) for key in keys if key in entry.fields]
    found = _words(" ".join(texts), str(entry.fields.get("message", "")))
    if entry.kind != "report":
        return found
    named = [entry.fields[key] for key in ("repeat", "rows_of") if key in entry.fields]
    files = [_FILE + file for file in as_list(entry.fields.get("result"))]
    return found.union(named, files, entry.fields.get("keys", {}).values())


@lru_cache(maxsize=4096)
def _words(text: str, message: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", text) + re.findall(r"\{(\w+)\}", message))


def _changes(fields: Fields, action: str) -> Iterator[tuple[str, str, Fields, Place]]:
    """Entries stand right under the action, or under a section's name below it."""
    listed = fields.get(action) or Fields(fields.place)
    groups = [("", listed)]
    if isinstance(listed, Fields):
        groups += [(SECTIONS[key], listed[key]) for key in listed if key in SECTIONS]
    for kind, group in groups:
        if isinstance(group, Items) and action == "repeal":
            yield from (
                (n, kind, Fields(p), p) for n, p in zip(group.written, group.places, strict=True)
            )
            continue
        if not isinstance(group, Fields):
            cause = f"`{action}` must map names to their fields."
            raise InputError(fields.at(action), cause, "Write `name:` with its fields below.")
        schema.validate(group, "entries.json#/$defs/section", f"`{action}`")
        for name in group:
            if kind or name not in SECTIONS:
                body = Fields(group.at(name)) if action == "repeal" else _body(group, name)
                yield name, kind, body, group.at(name)


def _refuse_conflict(draft: Draft, name: str, follows: set[str], target: str, place: Place) -> None:
    for earlier in draft.amendments:
        if target in earlier.changes and earlier.name not in follows:
            raise InputError(
                place,
                f"amendments `{earlier.name}` and `{name}` conflict: both change `{target}`.",
                f"Leave one out, or write `follows: {earlier.name}` in `{name}` to let it prevail.",
            )


def _existing(draft: Draft, change: Entry, action: str) -> Entry:
    entry = draft.entries.get(change.name)
    if entry is None and any(each.name == change.name for each in draft.amendments):
        cause = f"`{change.name}` is an amendment, and `{action}` takes entries."
        raise InputError(change.place, cause, f"Leave it out with `--without {change.name}`.")
    if entry is None:
        raise InputError(
            change.place,
            f"there is no `{change.name}` to {action} in {draft.head['methodology']}.",
            suggest(change.name, draft.entries, "A new entry goes under `add`."),
        )
    if entry.document == ENGINE:
        cause = f"`{change.name}` is part of the study's structure, not of the law."
        raise InputError(change.place, cause, "Change the rules that use it.")
    return entry


def _kind_of(entry: Entry) -> str:
    for mark, kind in _MARKS.items():
        if mark in entry.fields:
            return kind
    raise InputError(
        entry.place,
        f"it is not clear what `{entry.name}` is.",
        "Give a rule a `formula`, a parameter a `default`, an input a `table`, a check `holds`; "
        f"or put it under one of: {listing(SECTIONS, 20)}.",
    )


def _replaced(old: Entry, change: Entry) -> Entry:
    """A replacement inherits what it leaves out, except examples of a formula that is gone."""
    new_formula = "formula" in change.fields
    kind = change.kind or (
        "rule" if new_formula and old.kind in ("input", "parameter") else old.kind
    )
    fields, is_new = Fields(change.place), new_formula or "call" in change.fields
    for key in old.fields:
        if (kind == old.kind or key in _COMMON) and not (is_new and key == "examples"):
            fields.take(key, old.fields)
    for key in change.fields:
        fields.take(key, change.fields)
    for key in [key for key, value in fields.items() if value is None]:
        del fields[key]
    document = change.document if "source" in change.fields else old.document
    amended_by = (*old.amended_by, *change.amended_by)
    entry = Entry(old.name, kind, fields, change.place, document, amended_by)
    _validate(entry)
    return entry
