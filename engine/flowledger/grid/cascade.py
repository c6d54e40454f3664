"""Tries the load-flow methods in order, for the base case and then for each contingency."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flowledger.errors import InputError, Place, listing, suggest
from flowledger.grid.ac import REACTIVE_LIMITS, AcSolver, Attempt
from flowledger.grid.acstate import Solution, at_ends, losses_at_senders
from flowledger.grid.balance import MISMATCHES, make_balance
from flowledger.grid.fastac.solver import FastAc
from flowledger.grid.prepared import Prepared
from flowledger.grid.request import Areas, Cascade, Floats
from flowledger.grid.states import State

METHODS = (*REACTIVE_LIMITS, "dc_with_losses", "dc")
SOLVERS = ("fast", "reference")
OURS, REFERENCE = "flowledger", "pypowsybl"
BATCH = 100  # states in one security analysis, each of which solves the base case again


class Outcome(NamedTuple):
    """A row of p1, p2, q1, q2, u1, u2 for each branch that is watched in a state."""

    method: str
    solver: str
    rows: Floats
    notes: Sequence[str] = ()


class Methods:
    """The load-flow methods under one way of sharing the mismatch."""

    def __init__(self, case: Prepared, cascade: Cascade, mismatch: str, areas: Areas) -> None:
        self.case = case
        self.balance = make_balance(case.base, case.names, mismatch, areas)
        self.failures: dict[tuple[str, str], str] = {}
        self._ac = AcSolver(case.base, case.variants, self.balance, case.edges[""])
        self._give_losses = [m for m in cascade.base if m in REACTIVE_LIMITS] or [*REACTIVE_LIMITS]
        self.fast = FastAc(case, self._ac, self.balance) if cascade.solver == "fast" else None
        self._base_attempts: dict[str, Attempt] = {}

    def solve(self, method: str, states: Sequence[State]) -> Iterator[tuple[State, Outcome]]:
        """The states that the method solves; `failures` says why it did not solve the others."""
        if method in REACTIVE_LIMITS:
            solved = set()
            for state, rows in self._solve_fast(method, [state for state in states if state.name]):
                solved.add(state.name)
                yield state, Outcome(method, OURS, rows)
            states = [state for state in states if state.name not in solved]
            for start in range(0, len(states), BATCH):
                yield from self._solve_ac(method, states[start : start + BATCH])
        elif states:
            yield from self._solve_dc(method, states)

    def _solve_dc(self, method: str, states: Sequence[State]) -> Iterator[tuple[State, Outcome]]:
        losses = np.zeros(len(self.case.grid.nodes.id)) if method == "dc" else self._losses()
        if losses is None:
            why = "no AC load flow of the base case gives the losses"
            self.failures.update({(state.name, method): why for state in states})
            return
        dispatch = self.case.dc.dispatch(self.balance, losses)
        flows, notes = [], []
        for state in states:
            injection, remarks = dispatch(state)
            flows.append(self.case.dc.flows(state, injection))
            notes.append(remarks)
        ends = np.cumsum([0, *map(len, flows)]).tolist()
        rows = np.full((ends[-1], 6), np.nan)
        rows[:, 0] = np.concatenate(flows)
        rows[:, 1] = 0.0 - rows[:, 0]
        for state, span, remarks in zip(states, map(slice, ends, ends[1:]), notes, strict=True):
            yield state, Outcome(method, OURS, rows[span], remarks)

    def _losses(self) -> Floats | None:
        """From the first AC method that solves the base case."""
        base = self.case.base
        for method in self._give_losses:
            if solution := self._base_attempt(method).solution:
                return losses_at_senders(base, self.case.impedances(base), solution)
        return None

    def _base_attempt(self, method: str) -> Attempt:
        if method not in self._base_attempts:
            read = self.fast.read if self.fast and self.case.states else None
            self._base_attempts[method] = self._ac.solve(self.case.base, method, read)
        return self._base_attempts[method]

    def _solve_fast(self, method: str, states: Sequence[State]) -> Iterator[tuple[State, Floats]]:
        """It adds no failure: what it does not solve goes to pypowsybl."""
        if self.fast and states and (base := self._base_attempt(method).solution):
            for state, solution in self.fast.solve(base, REACTIVE_LIMITS[method], states):
                if (rows := self._rows(state, solution)) is not None:
                    yield state, rows

    def _solve_ac(self, method: str, states: Sequence[State]) -> Iterator[tuple[State, Outcome]]:
        case, batched = self.case, self._batched(method, states)
        for state in states:
            if state.name in batched:
                yield state, Outcome(method, REFERENCE, batched[state.name])
                continue
            case.require_determined_flows(state)
            attempt = self._ac.solve(state, method) if state.name else self._base_attempt(method)
            if attempt.solution is None:
                self.failures[state.name, method] = attempt.failure
            elif (rows := self._rows(state, attempt.solution)) is not None:
                yield state, Outcome(method, REFERENCE, rows, attempt.notes)
            else:
                self.failures[state.name, method] = "it gave no value for a watched branch"

    def _batched(self, method: str, states: Sequence[State]) -> dict[str, Floats]:
        """What a security analysis solves. Whatever it does not is then run on its own."""
        case = self.case
        groups: dict[bool, dict[str, list[str]]] = {}
        for state in (state for state in states if state.name):
            if ids := self._ac.elements(state, case.edges[state.name]):
                from_file = self._shares_from_file(method, state, ids)
                if from_file or not self._ac.loses_power(state):
                    groups.setdefault(from_file, {})[state.name] = ids
        if not groups or not (base := self._base_attempt(method)).solution:
            return {}
        solutions: dict[str, Solution] = {}
        for from_file, lost in groups.items():
            solutions |= self._ac.batch(lost, case.edges, method, base, from_file)
        found = {s.name: self._rows(s, solutions[s.name]) for s in states if s.name in solutions}
        return {name: rows for name, rows in found.items() if rows is not None}

    def _shares_from_file(self, method: str, state: State, lost: list[str]) -> bool:
        """On a large grid, splits share one analysis in place of a load flow each.

        One branch to an island with no power leaves next to nothing to share, in either way.
        """
        return (
            state.splits
            and self._ac.is_large
            and (
                self.fast is not None
                and self.fast.takes_ballast.get(REACTIVE_LIMITS[method], False)
            )
            and (len(lost) == 1 or self._ac.loses_power(state))
        )

    def _rows(self, state: State, solution: Solution) -> Floats | None:
        """None if a branch in service has no value."""
        case, edges = self.case, self.case.edges[state.name]
        rows = at_ends(state, case.impedances(state), solution, edges, case.far_terminals(state))
        return rows if np.isfinite(rows[state.in_service(edges)]).all() else None


def run_cascade(
    case: Prepared, cascade: Cascade, areas: Areas, progress: Callable[[int, int], None]
) -> tuple[dict[str, Outcome], list[str]]:
    """The outcome of each state by its name, and notes."""
    _check(cascade)
    outcomes: dict[str, Outcome] = {}
    total = len(case.states) + 1

    def attempt(methods: Methods, order: Sequence[str], states: Sequence[State]) -> list[State]:
        for method in order:
            for state, outcome in methods.solve(method, states):
                outcomes[state.name] = outcome
                progress(len(outcomes), total)
            states = [state for state in states if state.name not in outcomes]
        return list(states)

    progress(0, total)
    usual = Methods(case, cascade, cascade.mismatch, areas)
    if attempt(usual, cascade.base, [case.base]):
        unsolved = [case.base, *case.states]
    else:
        unsolved = attempt(usual, cascade.contingency, case.states)
    failures = usual.failures
    if unsolved and cascade.last_resort:
        last = Methods(case, cascade, cascade.last_resort_mismatch or cascade.mismatch, areas)
        unsolved = attempt(last, [cascade.last_resort], unsolved)
        failures = failures | last.failures
    if unsolved:
        raise InputError(
            Place(case.grid.label),
            f"No load flow solves {unsolved[0].title}: {_reasons(failures, unsolved[0].name)}.",
            "Correct the grid model, or allow a fallback load flow.",
        )
    notes = _fallback_notes(case, outcomes, failures)
    notes += usual.fast.notes if usual.fast else []
    notes += [note for name in sorted(outcomes) for note in outcomes[name].notes]
    return outcomes, list(dict.fromkeys(notes))


def _reasons(failures: dict[tuple[str, str], str], name: str) -> str:
    reasons = [f"`{method}` fails ({why})" for (at, method), why in failures.items() if at == name]
    return ", ".join(reasons) or "no method is given"


def _fallback_notes(
    case: Prepared, outcomes: dict[str, Outcome], failures: dict[tuple[str, str], str]
) -> list[str]:
    failed = {name for name, _ in failures}
    return [
        f"In {state.title}, {_reasons(failures, state.name)}, so `{outcomes[state.name].method}` "
        "is used."
        for state in (case.base, *case.states)
        if state.name in failed
    ]


def _check(cascade: Cascade) -> None:
    if cascade.solver not in SOLVERS:
        raise InputError(
            None, f"`{cascade.solver}` is no solver.", suggest(cascade.solver, SOLVERS)
        )
    uses = [(method, cascade.mismatch) for method in (*cascade.base, *cascade.contingency)]
    if cascade.last_resort:
        uses.append((cascade.last_resort, cascade.last_resort_mismatch or cascade.mismatch))
    for method, mismatch in uses:
        if method not in METHODS:
            raise InputError(None, f"`{method}` is no load-flow method.", suggest(method, METHODS))
        if mismatch not in MISMATCHES:
            raise InputError(
                None, f"`{mismatch}` is no way to share a mismatch.", suggest(mismatch, MISMATCHES)
            )
        if mismatch == "area_loads" and method != "dc":
            raise InputError(
                None,
                f"The mismatch `area_loads` needs a lossless DC flow, not `{method}`.",
                f"Use `dc`, or one of: {listing(MISMATCHES[:-1])}.",
            )
