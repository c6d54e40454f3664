"""All that is given to an auction or a settlement: facts, settings and the columns of tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from flowledger.auctions.calendar import calendar_of
from flowledger.auctions.offer import Offer
from flowledger.auctions.tables import MarketTable
from flowledger.errors import InputError, listing, suggest
from flowledger.rules import values
from flowledger.rules.evaluate import Array
from flowledger.rules.model import AUCTION, Entry, Quantity, RuleSet
from flowledger.rules.typecheck import ALL_DIMENSIONS
from flowledger.study.columns import Origin, read_column
from flowledger.study.definition import InputFile, read_period
from flowledger.study.settings import Overrides

BIDS = "bids"


@dataclass(frozen=True)
class Case:
    """One process of a rule set on one product. `study` has its `timeframe` and `period`."""

    rules: RuleSet
    study: Mapping[str, str]
    files: Mapping[str, InputFile]
    overrides: Overrides = ()
    process: str = AUCTION
    month: str = ""
    about_run: Mapping[str, object] = field(default_factory=dict)


class Inputs:
    def __init__(self, case: Case, offer: Offer) -> None:
        self.case, self.rules, self.routes = case, case.rules, offer.routes
        _check_case(case)
        self.process = self.rules.processes[case.process]
        self._layers = _caller_layers(case)
        entries = self.rules.entries
        self.tables = {n: MarketTable(self.rules, entries[n], f) for n, f in case.files.items()}
        self.facts = _offer_facts(offer) | self._bid_facts() | self._time_facts()
        self.facts["participant"] = self._named("participant", every=False)
        self.facts["tso"] = np.union1d(self._named("tso"), self.facts["zone"])
        self.labels = {dim: self.facts[dim] for dim in ALL_DIMENSIONS if dim in self.facts}
        self._grids = {
            name: table.grid(self.labels, self.routes, self._spans.get(name, np.empty(0)))
            for name, table in self.tables.items()
        }
        self._check_members()

    def _named(self, dim: str, every: bool = True) -> Array:
        """The members that the tables name. Without `every`, only the required tables count."""
        found = [
            table.texts(dim, required=True)
            for table in self.tables.values()
            if dim in (*table.dims, *table.entry.fields.get("reads", ()))
            and (every or table.entry.fields.get("required"))
        ]
        return np.unique(np.concatenate([np.empty(0, str), *found]))

    def _bid_facts(self) -> dict[str, Array]:
        """Bids stand in the order of their names, so that of the file never matters."""
        if (table := self.tables.get(BIDS)) is None:
            return {"bid": np.empty(0, str)}
        columns = {"bid": "bid", "bidder": "participant", "bid_from": "from", "bid_to": "to"}
        facts = {fact: table.texts(column, required=True) for fact, column in columns.items()}
        labels = np.array([*(route.label for route in self.routes), ""])
        facts["bid_border"] = labels[table.routes(self.routes)]
        _, order = np.unique(facts["bid"], return_index=True)
        return {fact: texts[order] for fact, texts in facts.items()}

    def _time_facts(self) -> dict[str, Array]:
        study = self.case.study
        period = month = read_period(study["period"], study["timeframe"], "RUN")
        if self.case.month:
            month = read_period(self.case.month, "monthly", "--month")
            if not period.start <= month.start < period.end:
                cause = f"{month.text} is not in the product's period, {period.text}."
                raise InputError("--month", cause, "Give one of its months.")
        options = call_of(self.rules, "calendar").fields["with"]
        zone, origin = self.setting(self.rules.quantity(options.get("time_zone", "time_zone")))
        calendar = calendar_of(period, month, str(zone), str(origin))
        spans = {n: t.spans(calendar) for n, t in self.tables.items() if "interval" in t.dims}
        edges = calendar.edges(instant for each in spans.values() for instant in each.ravel())
        self._spans = {name: np.searchsorted(edges, each) for name, each in spans.items()}
        months = (period.end.year - period.start.year) * 12 + period.end.month - period.start.month
        whole = {"timeframe": np.array(study["timeframe"]), "months": np.array(float(months))}
        return calendar.facts(edges) | whole

    def setting(self, quantity: Quantity) -> tuple[Array, Array]:
        members = self.labels[quantity.type.dims[0]] if quantity.type.dims else np.empty(0)
        return values.as_arrays(quantity, self.final(quantity), members)

    def final(self, quantity: Quantity) -> dict[str, values.Setting]:
        timeframe, timeframes = self.case.study["timeframe"], self.rules.head["timeframes"]
        defaults = values.defaults(quantity, timeframe, timeframes)
        return values.resolve([*defaults, *self._layers.get(quantity.name, ())])

    def _check_members(self) -> None:
        for name, settings in self._layers.items():
            for dim in self.rules.quantities[name].type.dims:
                known = self.labels[dim].tolist()
                for each in settings:
                    if each.member not in ("", values.DEFAULT, *known):
                        cause = f"`{name}` is set for `{each.member}`, which is no {dim}."
                        raise InputError(each.origin, cause, suggest(each.member, known))

    def given(self, quantity: Quantity) -> tuple[Array, Origin]:
        dims = quantity.type.dims
        if quantity.kind == "input":
            return self._column(quantity)
        if quantity.kind != "fact":
            found, origins = self.setting(quantity)
            return found, Origin(dims, origins)
        if quantity.name not in self.facts:
            cause = f"a {self.case.process} has no bids, and its rules use `{quantity.name}`."
            raise InputError(self.process.entry.place, cause, "Use the rights instead.")
        if dims == ("bid",) and BIDS in self.tables:
            return self.facts[quantity.name], self._origin(BIDS)
        where = "the calendar" if dims == ("interval",) else "the run"
        return self.facts[quantity.name], Origin((), np.array(where))

    def _origin(self, name: str) -> Origin:
        table = self.tables[name]
        return Origin(
            table.dims, np.append(table.table.lines, 0)[self._grids[name]], table.table.label
        )

    def _column(self, quantity: Quantity) -> tuple[Array, Origin]:
        fields, dims = quantity.entry.fields, quantity.type.dims
        default = values.blank(quantity)
        if "default" in fields:
            default = values.read(quantity, fields["default"], fields.at("default"))
        if (table := self.tables.get(fields["table"])) is None:
            shape = [len(self.labels[dim]) for dim in dims]
            return np.broadcast_to(default, shape), Origin((), np.array(0))
        column = read_column(table, quantity, str(fields.get("column", quantity.name)))
        column = np.append(column, values.blank(quantity))
        blank = column == "" if quantity.type.kind == "text" else np.isnan(column)
        return np.where(blank, default, column)[self._grids[table.name]], self._origin(table.name)


def call_of(rules: RuleSet, procedure: str) -> Entry:
    calls = [e for e in rules.of_kind("procedure").values() if e.fields["call"] == procedure]
    if len(calls) != 1 or not calls[0].fields.get("with"):
        cause = f"the rules must call `{procedure}` once, with its options."
        raise InputError(rules.head.place, cause, "Keep exactly one such procedure.")
    return calls[0]


def tables_of(rules: RuleSet, process: str) -> list[str]:
    """The tables that a process reads."""
    used = rules.used_by(rules.processes[process]) | ({BIDS} if process == AUCTION else set())
    return [name for name in rules.of_kind("table") if name in used]


def _check_case(case: Case) -> None:
    rules, timeframe = case.rules, case.study["timeframe"]
    if case.process not in rules.processes:
        cause = f"{rules.name} has no {case.process}."
        raise InputError("--methodology", cause, "Give allocation rules, or leave the option out.")
    if timeframe not in rules.head["timeframes"]:
        cause = f"the run is {timeframe}, which {rules.name} does not cover."
        raise InputError(
            "RUN", cause, f"Give a run that is {' or '.join(rules.head['timeframes'])}."
        )
    known = tables_of(rules, case.process)
    for name in case.files:
        if name not in known:
            cause = f"the {case.process} reads no table `{name}`."
            raise InputError(
                "--table", cause, suggest(name, known, f"It reads {listing(known, 20)}.")
            )
    for name in known:
        if rules.entries[name].fields.get("required") and name not in case.files:
            cause = f"the table `{name}` ({rules.entries[name].title}) is not given."
            raise InputError(None, cause, f"Add `--table {name}=FILE`.")


def settable(rules: RuleSet) -> dict[str, Quantity]:
    return {n: q for n, q in rules.quantities.items() if q.kind in ("parameter", "reading")}


def _caller_layers(case: Case) -> dict[str, list[values.Setting]]:
    known = settable(case.rules)
    layers: dict[str, list[values.Setting]] = {}
    for written, value in case.overrides:
        name, _, member = written.partition(".")
        if name not in known:
            otherwise = f"`flowledger rules show {case.rules.name}` lists the names."
            cause = f"{case.rules.name} has no parameter, and no reading with choices, `{name}`."
            raise InputError("--set", cause, suggest(name, known, otherwise))
        given = {member: value} if member else value
        layers.setdefault(name, []).extend(values.settings(known[name], given, f"--set {written}"))
    return layers


def _offer_facts(offer: Offer) -> dict[str, Array]:
    label, exporter, importer, link = np.array(offer.routes, str).reshape(-1, 4).T
    pairs = [route[1:3] for route in offer.routes]
    several = np.array([pairs.count(pair) > 1 for pair in pairs], bool)
    texts = {
        c: offer.rows[c].to_numpy(str) for c in ("constraint", "scenario", "cnec", "direction")
    }
    return texts | {
        "constraint": (offer.rows["constraint"] + " in " + offer.rows["scenario"]).to_numpy(str),
        "constraint_kind": offer.rows["kind"].to_numpy(str),
        "ram_offered": offer.rows["ram_offered"].to_numpy(float),
        "ptdf_z2z": offer.ptdf,
        "domain_is_empty": np.array(float(offer.empty)),
        "zone": np.unique(exporter),
        "border": label,
        "exporter": exporter,
        "importer": importer,
        "route": np.where(several, link, ""),
    }
