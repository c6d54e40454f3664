"""Iterates many contingencies side by side, a column each, until each has converged.

Voltages are the real parts of all buses above their imaginary parts: real arithmetic rounds the
same way in every place of an array, which complex arithmetic need not.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from itertools import islice

import numpy as np

from flowledger.grid.acstate import Solution
from flowledger.grid.fastac import NotModelled
from flowledger.grid.fastac.iteration import Iteration
from flowledger.grid.fastac.lane import Lane
from flowledger.grid.fastac.linear import Step, Steps
from flowledger.grid.fastac.model import Model
from flowledger.grid.request import Floats, Ints

WIDTH = 32  # states side by side; more no longer fit the processor's cache
IN_CACHE = 16_384  # numbers of one array that are worked on at a time

Result = tuple[Lane, Solution | NotModelled]


def solve(model: Model, lanes: Iterator[Lane]) -> Iterator[Result]:
    """A state that waits takes over the column of one that has ended."""
    start = np.concatenate([model.voltages.real, model.voltages.imag])[:, None]
    in_base = model.admittance @ start
    going = [Iteration(lane) for lane in islice(lanes, WIDTH)]
    voltages, currents = (np.repeat(each, len(going), axis=1) for each in (start, in_base))
    while going:
        mismatch = _mismatch(model, voltages, currents, [each.lane for each in going])
        free = yield from _judged(going, voltages, mismatch, range(len(going)))
        while new := [Iteration(lane) for lane in islice(lanes, len(free))]:
            taken, free = free[: len(new)], free[len(new) :]
            own = (np.repeat(each, len(new), axis=1) for each in (start, in_base))
            mismatch[:, taken] = _mismatch(model, next(own), next(own), [n.lane for n in new])
            voltages[:, taken] = start
            for column, each in zip(taken, new, strict=True):
                going[column] = each
            free += yield from _judged(going, voltages, mismatch, taken)
        if free:
            kept = np.setdiff1d(np.arange(len(going)), free)
            voltages, mismatch = voltages.take(kept, axis=1), mismatch.take(kept, axis=1)
            going = [going[column] for column in kept]
        if going:
            _move(voltages, _steps(model, mismatch, going))
            currents = model.admittance @ voltages


def _judged(
    going: list[Iteration], voltages: Floats, mismatch: Steps, columns: Sequence[int]
) -> Generator[Result, None, list[int]]:
    """The results of those of the columns that have ended, and then which these are."""
    sizes, ended = _largest(mismatch), []
    for column in columns:
        each = going[column]
        try:
            if not each.is_solved(mismatch[:, column], sizes[column]):
                continue
            yield each.lane, each.solution(voltages[:, column].copy())
        except NotModelled as reason:
            yield each.lane, reason
        ended.append(column)
    return ended


def _mismatch(model: Model, voltages: Floats, currents: Floats, lanes: list[Lane]) -> Steps:
    """What each bus draws beyond what it is given. `currents` are those of the intact grid."""
    count, controls = model.count, model.controls
    for column, lane in enumerate(lanes):
        rows = lane.outage.rows
        currents[rows, column] += np.einsum("ij,j->i", lane.outage.currents, voltages[rows, column])
    mismatch = _as_power(voltages, currents, model.fixed_at_bus)
    e, f = voltages[:count], voltages[count:]
    for column, lane in enumerate(lanes):
        mismatch[lane.outage.rows, column] += lane.outage.lost_power
        mismatch[lane.outage.dead_rows, column] = 0
        for link in model.links:
            ends = list(link.buses)
            mismatch[ends, column] += link.drawn(*map(complex, e[ends, column], f[ends, column]))
    mismatch[model.takers.buses] -= np.array([lane.dispatch() for lane in lanes]).T

    def size(buses: Ints) -> Floats:
        return np.sqrt(e.take(buses, axis=0) ** 2 + f.take(buses, axis=0) ** 2).T.copy()

    rows, held = count + controls.bus, size(controls.held)
    own = size(controls.bus) if controls.limits_vary else held
    outputs = mismatch.take(rows, axis=0).T.copy()
    for lane, *seen in zip(lanes, outputs, held, own, strict=True):
        lane.observe(*seen)
    mismatch[rows] = np.array([lane.control_mismatch() for lane in lanes]).T
    return mismatch.astype(Step)


def _in_parts(*arrays: np.ndarray) -> Iterator[list[np.ndarray]]:
    """The upper and lower half of each array, some buses at a time."""
    count, width = len(arrays[0]) // 2, arrays[0].shape[1]
    halves = [half for array in arrays for half in (array[:count], array[count:])]
    for start in range(0, count, IN_CACHE // width):
        yield [half[start : start + IN_CACHE // width] for half in halves]


def _as_power(voltages: Floats, currents: Floats, given: Floats) -> Floats:
    """In the place of `currents`."""
    for e, f, a, b, p, q in _in_parts(voltages, currents, given[:, None]):
        active = e * a
        active += f * b
        a *= f
        b *= e
        np.subtract(a, b, out=b)
        np.subtract(active, p, out=a)
        b -= q
    return currents


def _largest(mismatch: Steps) -> Steps:
    """In each column. Folding the rows first spares numpy a short loop for each of them."""
    sizes = np.abs(mismatch)
    while len(sizes) > 16:
        half = len(sizes) // 2
        np.maximum(sizes[:half], sizes[-half:], out=sizes[:half])
        sizes = sizes[:-half]
    return np.asarray(sizes.max(axis=0))


def _steps(model: Model, mismatch: Steps, going: list[Iteration]) -> Steps:
    steps = _transposed(model.factor.solve(mismatch, [each.correction for each in going]))
    for each, step in zip(going, steps, strict=True):
        each.take(step)
    return steps.T


def _transposed(columns: Steps) -> Steps:
    rows, part = np.empty(columns.shape[::-1], Step), IN_CACHE // columns.shape[1]
    for start in range(0, len(columns), part):
        rows[:, start : start + part] = columns[start : start + part].T
    return rows


def _move(voltages: Floats, steps: Steps) -> None:
    """Back by each step. Cayley's formula turns a voltage with no need of a sine."""
    for e, f, *step in _in_parts(voltages, steps):
        angle, size = map(np.ascontiguousarray, step)
        turn = angle * angle / 4
        scale = (1 - size) / (1 + turn)
        along, across = (size + 2 * turn * scale).astype(float), (angle * scale).astype(float)
        change = f * across
        change -= e * along
        along *= f
        across *= e
        along += across
        f -= along
        e += change
