"""The procedures that `methodology/vocabulary.yaml` declares."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from flowledger.errors import listing
from flowledger.grid.request import Cascade
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry
from flowledger.runs.areas import infer_areas
from flowledger.runs.grids import Grids, ScenarioGrid
from flowledger.study.findings import Finding, note
from flowledger.study.inputs import ScenarioInputs

Options = Mapping[str, Any]
Outputs = Mapping[str, Array]


class ScenarioProcedures:
    """`progress` is told how many load flows are done, of how many."""

    def __init__(
        self, grids: Grids, inputs: ScenarioInputs, progress: Callable[[int, int], None]
    ) -> None:
        self._grids = grids
        self._inputs = inputs
        self._progress = progress
        self._by_actions: dict[tuple[str, ...], ScenarioGrid] = {}
        self._findings: list[Finding] = []

    @property
    def findings(self) -> list[Finding]:
        return [*self._findings, *(f for grid in self._by_actions.values() for f in grid.findings)]

    @property
    def reused(self) -> list[bool]:
        """For each question put to a grid, whether its answer came from the cache."""
        return [each for grid in self._by_actions.values() for each in grid.reused]

    def call(self, entry: Entry, options: Options) -> Outputs:
        procedures = {
            "sensitivities": self._sensitivities,
            "load_flow": self._load_flow,
            "infer_areas": self._infer_areas,
            "link_outages": self._link_outages,
        }
        return procedures[entry.fields["call"]](options)

    def _grid(self, options: Options) -> ScenarioGrid:
        if (kinds := tuple(options["actions"].tolist())) not in self._by_actions:
            self._by_actions[kinds] = ScenarioGrid(self._grids, self._inputs, kinds)
        return self._by_actions[kinds]

    def _sensitivities(self, options: Options) -> Outputs:
        return self._grid(options).sensitivities()

    def _load_flow(self, options: Options) -> Outputs:
        plain = {name: value.tolist() for name, value in options.items()}
        cascade = Cascade(
            base=tuple(plain["base"]),
            contingency=tuple(plain["contingency"]),
            mismatch=plain["mismatch"],
            last_resort=plain.get("last_resort"),
            last_resort_mismatch=plain.get("last_resort_mismatch"),
        )
        return self._grid(options).flows(cascade, self._progress)

    def _infer_areas(self, options: Options) -> Outputs:
        shared = self._inputs.shared
        hub_area, cnec_area, spanning = infer_areas(
            shared.region, options["ptdf"], len(shared.study.names("slack"))
        )
        if len(names := sorted(set(hub_area.tolist()))) > 1:
            hubs = self._inputs.labels["hub"]
            areas = "; ".join(", ".join(hubs[hub_area == name]) for name in names)
            self._note(
                "info", "synchronous_areas", f"These are taken as synchronous areas: {areas}."
            )
        if spanning.any():
            cnecs = listing(np.unique(self._inputs.labels["cnec"][spanning]))
            message = (
                f"Only HVDC links join the synchronous areas, yet {cnecs} have PTDFs in several. "
                "If the zones are one area, name its one `slack`."
            )
            self._note("warning", "ptdfs_across_areas", message)
        return {"hub_area": hub_area, "cnec_area": cnec_area}

    def _link_outages(self, options: Options) -> Outputs:
        switching, links = self._grids.outages(self._inputs.scenario)
        if switching and "flows" in self._inputs.shared.tables.names:
            names = ", ".join(change.element.name for change in switching)
            message = f"With no grid model, `flows` must already allow for the outages of {names}."
            self._note("warning", "outages_not_applied", message)
        for link, node in self._grids.links_out_in_grid(self._inputs.scenario).items():
            if link not in links:
                message = (
                    f"{link} counts as in outage, since the grid model has its end at {node} out "
                    "of service. The reference programme should have no exchange over it."
                )
                self._note("warning", "link_out_in_grid", message)
            links = links | {link}
        return {"in_outage": np.isin(self._inputs.labels["link"], sorted(links)).astype(float)}

    def _note(self, severity: str, check: str, message: str) -> None:
        self._findings.append(note(severity, check, message, self._inputs.scenario.id))
