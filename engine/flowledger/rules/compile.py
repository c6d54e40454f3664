"""Turns a draft into a rule set: names, cycles, dimensions and units are all checked here."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property, lru_cache

from flowledger.errors import InputError, listing, suggest
from flowledger.rules import afterrun, units, values
from flowledger.rules.catalogue import parsed, vocabulary
from flowledger.rules.draft import Draft, assemble
from flowledger.rules.expression import ALWAYS, FormulaError, Node, Type, parse
from flowledger.rules.items import Vocabulary
from flowledger.rules.model import Check, Entry, Quantity, RuleSet, Sources, as_list
from flowledger.rules.process import build_processes
from flowledger.rules.typecheck import OPEN_DIMENSIONS, OWNER, Checker, ordered, per
from flowledger.rules.yamlfile import Fields

MOST_CHAINED = 150
PLACEHOLDER = re.compile(r"\{(\w+)\}")


@lru_cache(maxsize=64)  # a comparison builds one for each amendment of each run
def build(sources: Sources) -> RuleSet:
    draft = assemble(sources)
    _check_dimensions(draft)
    compiler = _Compiler(draft)
    try:
        quantities = {name: compiler.quantity(name) for name in compiler.homes}
    except RecursionError as error:
        cause = "the formulas are nested too deeply."
        raise InputError(draft.head.place, cause, "Use fewer levels of rules.") from error
    checks = {n: compiler.check(e) for n, e in draft.entries.items() if e.kind == "check"}
    for entry in draft.entries.values():
        compiler.check_references(entry)
    processes = build_processes(draft, quantities, checks)
    afterrun.check_use(quantities, draft.entries, processes.values())
    _check_items(draft, quantities)
    return RuleSet(
        name=draft.head["methodology"],
        head=draft.head,
        sources=sources,
        amendments=tuple(draft.amendments),
        entries=draft.entries,
        quantities=quantities,
        checks=checks,
        processes=processes,
        coverage=tuple(draft.coverage),
    )


def _check_items(draft: Draft, quantities: dict[str, Quantity]) -> None:
    """A run keeps its rules, so a fault that only its report found would cost the whole run."""
    tables = {name: entry for name, entry in draft.entries.items() if entry.kind == "table"}
    words = Vocabulary(quantities, tables, afterrun.of_groups(quantities))
    for entry in draft.entries.values():
        if entry.kind == "report":
            words.check(entry, draft.repealed)


def _check_dimensions(draft: Draft) -> None:
    """The schemas allow the dimensions of every vocabulary."""
    facts = [e for e in draft.entries.values() if e.kind == "fact"]
    known = [fact.name for fact in facts if fact.fields.get("per") == fact.name]
    calls = [e for e in draft.entries.values() if e.kind == "procedure"]
    known += [name for call in calls for name in outputs(call) if name in OPEN_DIMENSIONS]
    for entry in draft.entries.values():
        dims = as_list(entry.fields.get("per"))
        if unknown := [dim for dim in dims if dim not in (*known, "scenario")]:
            cause = f"this rule set has no dimension `{unknown[0]}`."
            raise entry.refuse("per", cause, suggest(unknown[0], known))
        if (
            entry.kind == "table"
            and isinstance(entry.fields.get("per"), list)
            and not entry.vocabulary
        ):
            raise entry.refuse("per", "a study's table has one dimension.", "Name just one.")
        if entry.kind in ("table", "parameter") and (found := set(dims) & set(OPEN_DIMENSIONS)):
            cause = f"the members of `{found.pop()}` come from a procedure, not from the study."
            raise entry.refuse("per", cause, "Let the procedure read the table.")


@cache
def _procedures(name: str) -> Fields:
    found: Fields = parsed(vocabulary(name))["procedures"]
    return found


def signature(entry: Entry) -> Fields:
    """The inputs, tables and outputs of the procedure that an entry calls."""
    known = _procedures(entry.vocabulary)
    if (name := entry.fields["call"]) not in known:
        raise entry.refuse("call", f"the engine has no procedure `{name}`.", suggest(name, known))
    found: Fields = known[name]
    return found


def outputs(entry: Entry) -> dict[str, str]:
    """The quantities that a procedure call defines, and the output behind each."""
    gives = entry.fields["gives"]
    return dict(gives) if isinstance(gives, dict) else {name: name for name in gives}


def formula_text(entry: Entry, field: str = "formula") -> str:
    return " ".join(entry.fields.written[field].split())


class _Compiler:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._tables = {name: e for name, e in draft.entries.items() if e.kind == "table"}
        self._checker = Checker(self._type_of, self._tables)
        self._done: dict[str, Quantity] = {}
        self._depth: dict[str, int] = {}
        self._open: list[str] = []
        self.homes: dict[str, Entry] = {}
        for entry in draft.entries.values():
            if entry.kind == "procedure":
                for name in outputs(entry):
                    if name in draft.entries or name in self.homes:
                        other = (draft.entries | self.homes)[name].place
                        cause = f"`{name}` is also defined at {other}."
                        raise entry.refuse("gives", cause, "Rename one of the two.")
                    self.homes[name] = entry
            elif entry.kind in ("fact", "input", "parameter", "rule") or "choices" in entry.fields:
                self.homes[entry.name] = entry

    def quantity(self, name: str) -> Quantity:
        if name not in self._done:
            entry = self.homes[name]
            if name in self._open:
                raise self._cycle(self._open[self._open.index(name) :])
            self._open.append(name)
            makers = {"rule": self._rule, "input": self._input, "procedure": self._output}
            quantity = makers.get(entry.kind, self._given)(name, entry)
            self._open.pop()
            self._depth[name] = 1 + max((self._depth.get(n, 0) for n in quantity.needs), default=0)
            if self._depth[name] > MOST_CHAINED:
                cause = f"it ends a chain of more than {MOST_CHAINED} rules."
                raise entry.refuse("formula", cause, "Merge some of them.")
            self._done[name] = quantity
        return self._done[name]

    def _cycle(self, names: list[str]) -> InputError:
        # Blame the amended rule: the base had no cycle without it.
        start = max(range(len(names)), key=lambda at: len(self.homes[names[at]].amended_by))
        names = names[start:] + names[: start + 1]
        entry = self.homes[names[0]]
        shown = f"\n    {formula_text(entry)}" if "formula" in entry.fields else ""
        return entry.refuse(
            "formula",
            f"it depends on itself, in a cycle: {' -> '.join(names)}.{shown}",
            "Write the formula from quantities that come before it.",
        )

    def _type_of(self, name: str) -> Type:
        if name in self.homes:
            return self.quantity(name).type
        if name in self._draft.repealed:
            users = listing(self._draft.users(name), 20)
            raise FormulaError(
                f"`{name}` is repealed by `{self._draft.repealed[name]}`.",
                f"Replace every entry that uses it in the same amendment{users and ': '}{users}.",
            )
        if name in self._draft.entries:
            kind = self._draft.entries[name].kind
            raise FormulaError(f"`{name}` is a {kind}, with no value.", "Use a quantity's name.")
        otherwise = "Define it, or see `flowledger rules show` for the names."
        raise FormulaError(f"`{name}` is not defined.", suggest(name, self.homes, otherwise))

    @contextmanager
    def _blaming(self, entry: Entry, field: str) -> Iterator[None]:
        try:
            yield
        except FormulaError as error:
            text = formula_text(entry, field)[:300] if entry.fields.written.get(field) else ""
            shown = f"\n    {text}" if text else ""
            raise entry.refuse(field, error.cause + shown, error.remedy) from error

    def _formula(self, entry: Entry, field: str) -> Node:
        return self._checker.check(self._spelt_out(parse(entry.fields.written[field])))

    def _spelt_out(self, node: Node) -> Node:
        """Lets a formula name a result column such as `ptdf_AT`, or test for a blank text."""
        if node.op == "name" and node.value not in self.homes:
            stems = [name for name in self.homes if node.value.startswith(f"{name}_")]
            stem = max(stems, key=len, default="")
            if stem and (hub := node.value[len(stem) + 1 :]) != hub.lower():
                return Node("lookup", (Node("name", value=stem), Node("text", value=hub)))
        if not node.args:
            return node
        node = replace(node, args=tuple(map(self._spelt_out, node.args)))
        if node.op not in ("==", "!=", "in", "not in"):
            return node
        text, literal = node.args
        if literal.op not in ("text", "list") or text.op != "name" or text.value not in self.homes:
            return node
        if not self.quantity(text.value).optional:
            return node
        # A blank text is no other text, where a blank number would leave the comparison open.
        given, equal = Node("given", (text,)), node.op in ("==", "in")
        blank = Node("not", (given,))
        if literal.value == "":
            return blank if equal else given
        return Node("and", (given, node)) if equal else Node("or", (blank, node))

    def _declared(self, entry: Entry, fields: Fields, kind: str = "number") -> Type:
        unit = units.read(fields.text("unit"))
        if unit is None:
            cause = f"`{fields['unit']}` is not a unit."
            raise entry.refuse("unit", cause, f"Use one such as {units.EXAMPLES}.")
        choices = tuple(map(str, fields.get("choices", ())))
        kind = fields.get("type", "text" if choices or "names" in fields else kind)
        return Type(
            kind, ordered(as_list(fields.get("per"))), unit, choices, fields.get("names", "")
        )

    def _given(self, name: str, entry: Entry) -> Quantity:
        """A fact, a parameter or a reading."""
        default = entry.fields.get("default")
        while isinstance(default, Fields) and default:
            default = next(iter(default.values()))
        kind = "flag" if isinstance(default, bool) else "number"
        declared = self._declared(
            entry, entry.fields, "list" if isinstance(default, list) else kind
        )
        if isinstance(default, list):
            declared = replace(declared, kind="list")
        if entry.fields.get("choices_from"):
            declared = replace(
                declared, choices=tuple(self._draft.head[entry.fields["choices_from"]])
            )
        if declared.kind == "list" and declared.dims:
            raise entry.refuse("per", "a list is one value for the whole run.", "Remove `per`.")
        if "default_from" in entry.fields:
            self._check_leader(entry, declared)
        optional = entry.fields.get("optional", False)
        quantity = Quantity(name, entry.kind, declared, entry, entry.title, optional=optional)
        for timeframe in self._draft.head["timeframes"]:
            values.defaults(quantity, timeframe, self._draft.head["timeframes"])
        return quantity

    def _check_leader(self, entry: Entry, declared: Type) -> None:
        name = entry.fields["default_from"]
        with self._blaming(entry, "default_from"):
            found, leader = self._type_of(name), self.homes[name]
            if leader.kind != "parameter" or replace(found, dims=declared.dims) != declared:
                cause = f"`{name}` is no parameter of the same kind and unit."
                raise FormulaError(cause, "Name one that is, or give a `default`.")

    def _rule(self, name: str, entry: Entry) -> Quantity:
        fields = entry.fields
        with self._blaming(entry, "formula"):
            node = self._formula(entry, "formula")
            if afterrun.OVER_TIME in fields:
                own = afterrun.gathered_type(entry, node)
                return Quantity(name, "rule", own, entry, entry.title, (*node.names(),), node, True)
            wanted = self._declared(entry, fields, "number" if "unit" in fields else node.type.kind)
            if "unit" not in fields:
                wanted = replace(wanted, unit=units.simplest(node.type.unit))
            if "per" not in fields:
                wanted = replace(wanted, dims=node.type.dims)
            if not wanted.names:
                wanted = replace(wanted, names=node.type.names)
            node = self._checker.fit(node, wanted)
        optional = fields.get("optional", False)
        return Quantity(name, "rule", wanted, entry, entry.title, (*node.names(),), node, optional)

    def _input(self, name: str, entry: Entry) -> Quantity:
        fields, table = entry.fields, self._tables.get(entry.fields["table"])
        if table is None or "per" not in table.fields:
            keyed = [n for n, each in self._tables.items() if "per" in each.fields]
            cause = f"`{fields['table']}` is not a table that inputs can be read from."
            raise entry.refuse("table", cause, suggest(fields["table"], keyed))
        column = fields.get("column", name)
        selectors = [*fields.get("match", {}).values()]
        selectors += [column["named_by"]] if isinstance(column, dict) else []
        with self._blaming(entry, "match" if "match" in fields else "column"):
            for selector in selectors:
                if (found := self._type_of(selector)).kind != "text" or found.dims:
                    raise FormulaError(f"`{selector}` is not a single text.", "Name one that is.")
        dims = {*as_list(table.fields["per"])} - {"scenario"}
        dims |= {"hub"} if "{hub}" in column else set()
        kind = "flag" if isinstance(fields.get("default"), bool) else "number"
        declared = self._declared(entry, fields, kind)
        if "per" in fields and declared.dims != ordered(dims):
            cause = f"table `{table.name}` gives {per(ordered(dims))}."
            raise entry.refuse("per", cause, "Remove `per`; it follows from the table.")
        quantity = Quantity(
            name,
            "input",
            replace(declared, dims=ordered(dims)),
            entry,
            entry.title,
            needs=(table.name, *selectors),
            optional=fields.get("optional", False),
        )
        if "default" in fields:
            values.read(quantity, fields["default"], fields.at("default"))
        return quantity

    def _output(self, name: str, entry: Entry) -> Quantity:
        declared, given = signature(entry), entry.fields.get("with", {})
        if (output := outputs(entry)[name]) not in declared["gives"]:
            cause = f"`{entry.fields['call']}` gives no `{output}`."
            raise entry.refuse("gives", cause, suggest(output, declared["gives"]))
        options = declared.get("with", {})
        for option in given:
            if option not in options:
                cause = f"`{entry.fields['call']}` has no option `{option}`."
                raise entry.refuse("with", cause, suggest(option, options))
        for option, fields in options.items():
            if option in given:
                self._option(entry, option, self._declared(entry, fields))
            elif not fields.get("optional"):
                cause = f"the option `{option}` is not given."
                raise entry.refuse("with", cause, f"Add it under `with`: {fields['title']}.")
        fields = declared["gives"][output]
        tables = [table for table in declared.get("tables", ()) if table in self._draft.entries]
        needs = (*given.values(), *tables)
        result = self._declared(entry, fields)
        return Quantity(name, "output", result, entry, fields["title"], needs, None, True, output)

    def _option(self, entry: Entry, option: str, wanted: Type) -> None:
        name = entry.fields["with"][option]
        with self._blaming(entry, "with"):
            found = self._type_of(name)
            if (found.kind, found.dims, found.unit) != (wanted.kind, wanted.dims, wanted.unit):
                raise FormulaError(
                    f"`{name}` does not fit the option `{option}`.",
                    f"Name a {wanted.kind} {wanted.unit} that is {per(wanted.dims)}.",
                )
            if wanted.choices and (not found.choices or set(found.choices) - set(wanted.choices)):
                raise FormulaError(
                    f"`{name}` may take values that the option `{option}` does not know.",
                    f"Give it `choices` among: {listing(wanted.choices, 20)}.",
                )

    def check(self, entry: Entry) -> Check:
        nodes = {"where": ALWAYS}
        for field in ("holds", "where"):
            if field in entry.fields:
                with self._blaming(entry, field):
                    node = self._formula(entry, field)
                    nodes[field] = self._checker.fit(node, Type("flag", node.type.dims))
        dims = ordered({dim for node in nodes.values() for dim in node.type.dims})
        if "cnec" in dims:
            dims = tuple(dim for dim in dims if dim != "tso")
            nodes = {key: self._checker.fit(n, Type("flag", dims)) for key, n in nodes.items()}
        needs = [name for node in nodes.values() for name in node.names()]
        for field in ("message", "remedy"):
            for name in PLACEHOLDER.findall(entry.fields.get(field, "")):
                with self._blaming(entry, field):
                    self._checker.fit(
                        self._checker.check(Node("name", value=name)),
                        replace(self._type_of(name), dims=dims),
                    )
                needs += [name, OWNER] if "cnec" in dims else [name]
        return Check(entry, nodes["holds"], nodes["where"], dims, tuple(dict.fromkeys(needs)))

    @cached_property
    def _nameable(self) -> dict[str, dict[str, Entry]]:
        readings = {name: e for name, e in self._draft.entries.items() if e.kind == "reading"}
        return {"readings": readings, "figures": self.homes, "data": self.homes | self._tables}

    def check_references(self, entry: Entry) -> None:
        """Names that an entry gives outside any formula."""
        for field, known in self._nameable.items():
            for name in entry.fields.get(field, ()):
                if name not in known and name not in self._draft.repealed:
                    cause = f"`{name}` under `{field}` is not defined."
                    raise entry.refuse(field, cause, suggest(name, known))
