"""Which rows of the domain bound a MaxBex, a net position or a redundant row."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from flowledger import domain as layer
from flowledger.analysis.derivation import Step
from flowledger.errors import InputError, suggest
from flowledger.rules.evaluate import Array
from flowledger.rules.expression import Type
from flowledger.rules.notation import number
from flowledger.runs.record import Record
from flowledger.runs.results.frames import row_name
from flowledger.runs.results.geometry import Market

_POWER = Type(unit="MW")


class Bounds:
    """The domain that a scenario's rows belong to."""

    def __init__(self, record: Record, scenario: str) -> None:
        if "domain" not in record.about:
            raise InputError(
                None, "this run has no flow-based domain.", "Explain its NTCs instead."
            )
        self._market = Market(**record.about["domain"]["market"])
        self._source = f"procedure presolve; {record.process.entry.citation}"
        own = {"scenario": scenario} if record.about["domain"]["scope"] == "scenario" else {}
        self._positions, self._rows = record.rows("domain").where(own)
        self._domain = self._market.domain(self._rows)
        self._empty = ""
        if not len(self._positions):
            findings = record.rows("findings").where({"check": "empty_domain"})[1]
            said = findings["message"][np.isin(findings["scenario"], ["", scenario])]
            self._empty = next(iter(said), "")

    def standing(self, key: dict[str, str], ptdf: Array, ram: float) -> Step:
        """Whether a row is presolved, and if not, the rows that keep its flow within its RAM."""
        kept = bool(np.all([self._rows[name] == text for name, text in key.items()], axis=0).any())
        inputs: tuple[Step, ...] = ()
        if self._empty or kept:
            title = self._empty or "The row is not redundant: it bounds the domain."
        else:
            inputs = (self._bound("largest_flow", layer.implied_by(self._domain, ptdf)),)
            title = (
                f"The row is redundant: the other rows hold its flow to {inputs[0].shown}, "
                f"and its RAM is {number(ram)} MW."
            )
        return Step(
            "presolved",
            "output",
            float(kept),
            Type("flag"),
            title=title,
            source=self._source,
            inputs=inputs,
        )

    def maxbex(self, exporter: str, importer: str) -> Step:
        for hub in (hub for hub in (exporter, importer) if hub in self._market.held):
            cause = f"the domain holds the net position of `{hub}` at zero, so it has no MaxBex."
            raise InputError("--maxbex", cause, "`--border` explains the capacity of its borders.")
        pair = [self._hub(zone, self._market.zones, "--maxbex") for zone in (exporter, importer)]
        if exporter == importer:
            raise InputError("--maxbex", "both ends are one zone.", "Name two zones.")
        optimum = layer.max_exchange(
            self._domain, pair[0], pair[1], self._market.free_hubs(exporter, importer)
        )
        title = f"Largest exchange from {exporter} to {importer}, with all other zones at zero"
        return self._bound("maxbex", optimum, title)

    def net_position(self, hub: str) -> Step:
        position = self._hub(hub, list(self._market.hubs), "--net-position")
        low, high = layer.net_position_ranges(self._domain)[position]
        ends = self._bound("min", low, sign=-1), self._bound("max", high)
        title = f"Width of the range of the net position of {hub}"
        width = ends[1].value - ends[0].value
        if hub in self._market.held and not self._empty:
            why = (f"The domain holds {hub} at zero; its borders have capacities of their own.",)
            held = [replace(end, formula="", numbers="", choices=why, inputs=()) for end in ends]
            ends = held[0], held[1]
        return Step(
            "range",
            "output",
            width,
            _POWER,
            title=title,
            formula="max - min",
            source=self._source,
            inputs=ends,
        )

    def _hub(self, name: str, known: list[str], option: str) -> int:
        if name not in known:
            raise InputError(option, f"`{name}` is not in the run's domain.", suggest(name, known))
        return self._market.hubs.index(name)

    def _bound(self, name: str, optimum: layer.Optimum, title: str = "", sign: int = 1) -> Step:
        """A bound is a weighted sum of RAMs; the weights are the programme's dual values."""
        if self._empty or not math.isfinite(optimum.value):
            value = math.nan if self._empty else optimum.value
            why = self._empty or (
                "No row bounds it." if math.isinf(value) else "The domain has no such point."
            )
            return Step(
                name, "output", value, _POWER, title=title, choices=(why,), source=self._source
            )
        order = np.argsort(optimum.rows)
        columns = self._rows | {"line": self._positions + 2}
        rows = [{name: columns[name][at] for name in columns} for at in optimum.rows[order]]
        weights = [sign * float(weight) for weight in optimum.weights[order]]
        terms = (
            f"{number(w)} * {number(row['ram'])}" for w, row in zip(weights, rows, strict=True)
        )
        inputs = tuple(
            Step(
                "ram",
                "input",
                float(row["ram"]),
                _POWER,
                {"row": row_name(row)},
                source=f"domain.csv:{row['line']}; weight {number(weight)}",
            )
            for row, weight in zip(rows, weights, strict=True)
        )
        formula, numbers = "sum(weight * ram) over the binding rows", " + ".join(terms) or "0"
        return Step(
            name,
            "output",
            optimum.value,
            _POWER,
            {},
            title,
            formula,
            numbers,
            source=self._source,
            inputs=inputs,
        )
