"""Finds versions and amendments by name or by path, and reads their files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from flowledger.bundled import bundled
from flowledger.errors import InputError, Place, listing, suggest
from flowledger.rules import schema, yamlfile
from flowledger.rules.model import File, Sources, as_list
from flowledger.rules.yamlfile import Fields

HEAD = "methodology.yaml"
_SUFFIXES = (".yaml", ".yml")


@dataclass(frozen=True)
class Wanted:
    """A name, or a path relative to `folder`, and where the user asked for it."""

    text: str
    folder: Path = field(default_factory=Path)
    place: Place | str | None = None


@cache
def parsed(file: File) -> Fields:
    return yamlfile.parse(file.content, file.label)


def versions() -> dict[str, Path]:
    return {head.parent.name: head for head in sorted(bundled("methodology").glob(f"*/{HEAD}"))}


def amendments() -> dict[str, Path]:
    folder = bundled("amendments")
    paths = sorted(folder.rglob("*.yaml"))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def vocabulary(name: str = "") -> File:
    """That of capacity calculation, or the one that a version's head names."""
    path = f"vocabularies/{name}.yaml" if name else "vocabulary.yaml"
    return _read(bundled("methodology") / path, f"methodology/{path}")


def gather(
    methodology: Wanted, added: Sequence[Wanted] = (), without: Sequence[Wanted] = ()
) -> Sources:
    """A version's files and its own amendments, then the `added` ones, less those left out."""
    sources = _version(methodology, ())
    files = [*sources.amendments, *map(find_amendment, added)]
    names = {file: str(parsed(file)["amendment"]) for file in files}
    for wanted in without:
        is_path = wanted.text not in names.values() and (wanted.folder / wanted.text).is_file()
        name = parsed(find_amendment(wanted))["amendment"] if is_path else wanted.text
        if name not in names.values():
            applied = f"Applied are: {listing(names.values(), 20) or 'none'}."
            cause = f"`{name}` is not among the amendments applied, so it cannot be left out."
            raise InputError(wanted.place, cause, suggest(name, names.values(), applied))
        files = [file for file in files if names[file] != name]
    # A study may list an amendment that the version it is run under already has.
    once = {file.content: file for file in reversed(files)}
    unique = tuple(dict.fromkeys(once[file.content] for file in files))
    return Sources(sources.base, sources.versions, unique)


def find_amendment(wanted: Wanted) -> File:
    known = amendments()
    if wanted.text in known:
        file = _read(known[wanted.text], f"amendments/{wanted.text}.yaml")
    elif (path := wanted.folder / wanted.text).is_file():
        file = _read(path, path.name if Path(wanted.text).is_absolute() else wanted.text)
    else:
        remedy = "Give the path of a YAML file, or a name from `flowledger rules list`."
        if wanted.text in versions():
            remedy = "That is a version: give it as the methodology."
        elif not wanted.text.endswith(_SUFFIXES):
            short = [name for name in known if name.endswith(f"/{wanted.text}")]
            remedy = suggest(short[0] if short else wanted.text, known, remedy)
        raise InputError(wanted.place, f"there is no amendment `{wanted.text}`.", remedy)
    schema.validate(parsed(file), "amendment.json")
    return file


def is_amendment(wanted: Wanted) -> bool:
    path = wanted.folder / wanted.text
    if wanted.text in amendments():
        return True
    return path.is_file() and "amendment" in parsed(_read(path, wanted.text))


def base_of(amendment: Wanted) -> tuple[str, Wanted, list[Wanted]]:
    """An amendment's name, the version that it amends, and the installed ones that it requires."""
    fields = parsed(find_amendment(amendment))
    base = Wanted(as_list(fields["amends"])[0], amendment.folder, fields.at("amends"))
    needed = [Wanted(name) for name in as_list(fields.get("requires")) if name in amendments()]
    return fields["amendment"], base, needed


def head_of(path: Path) -> Fields:
    return parsed(_read(path, path.name))


def _version(wanted: Wanted, seen: tuple[Path, ...]) -> Sources:
    head, prefix = _head(wanted)
    if head.resolve() in seen:
        raise InputError(wanted.place, f"`{wanted.text}` extends itself.", "Extend another one.")
    file = _read(head, prefix + head.name)
    fields = parsed(file)
    if "amendment" in fields:
        raise InputError(
            wanted.place or file.label,
            f"`{wanted.text}` is an amendment, not a version.",
            "Give it with `--amendment`, or under `amendments` in the study.",
        )
    schema.validate(fields, "methodology.json")
    if "extends" not in fields:
        beside = sorted(head.parent.iterdir()) if head.name == HEAD else []
        paths = [path for path in beside if path.suffix in _SUFFIXES and path != head]
        return Sources((file, *(_read(path, prefix + path.name) for path in paths)))
    base = Wanted(fields["extends"], head.parent, fields.at("extends"))
    below = _version(base, (*seen, head.resolve()))
    place = fields.at("amendments")
    own = [find_amendment(Wanted(n, head.parent, place)) for n in fields.get("amendments", ())]
    return Sources(below.base, (*below.versions, file), (*below.amendments, *own))


def _head(wanted: Wanted) -> tuple[Path, str]:
    """A version's head file, and what its files' labels start with."""
    known = versions()
    if wanted.text in known:
        return known[wanted.text], f"methodology/{wanted.text}/"
    path = wanted.folder / wanted.text
    head = path / HEAD if path.is_dir() else path
    if head.is_file():
        return head, f"{head.resolve().parent.name}/" if head.name == HEAD else ""
    if wanted.text in amendments():
        return amendments()[wanted.text], ""
    remedy = f"Use one of {listing(known, 20)}, or the path of a folder that holds {HEAD}."
    raise InputError(
        wanted.place,
        f"there is no methodology `{wanted.text}`.",
        f"{suggest(wanted.text, known, ' ')} {remedy}".strip(),
    )


def _read(path: Path, label: str) -> File:
    return File(label, yamlfile.read_bytes(path, label))


@cache
def declared_anywhere() -> tuple[set[str], set[str], set[tuple[str, str]]]:
    """The parameters, tables and (table, column) pairs that some installed version reads."""
    paths = [path for head in versions().values() for path in head.parent.glob("*.yaml")]
    files = [head_of(path) for path in [*paths, *amendments().values()]]
    parts = [*files, *(file["add"] for file in files if file.get("add"))]
    settable = {
        n for part in parts for key in ("parameters", "readings") for n in part.get(key, ())
    }
    tables = {name for part in parts for name in part.get("tables", ())}
    inputs = [item for part in parts for item in part.get("inputs", {}).items()]
    return settable, tables, {(f["table"], str(f.get("column", name))) for name, f in inputs}
