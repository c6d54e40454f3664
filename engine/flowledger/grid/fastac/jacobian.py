"""The few rows in which a state's Jacobian differs from the base case's."""

from __future__ import annotations

import numpy as np

from flowledger.grid.fastac.linear import Correction, dense_rows
from flowledger.grid.fastac.model import Model
from flowledger.grid.fastac.outage import Outage
from flowledger.grid.request import Flags, Floats, Ints


def correction(model: Model, outage: Outage, on: Flags) -> Correction | None:
    """`on` are the controllers that hold their voltage in the state."""
    members, count = _touched_controllers(model, outage, on), model.count
    rows = np.union1d(outage.rows, count + model.controls.bus[members])
    if not len(rows):
        return None
    near, entries = dense_rows(model.by_power, rows)
    columns = np.unique(np.concatenate([near, rows, count + model.controls.held[members]]))
    old = np.zeros((len(rows), len(columns)))
    old[:, columns.searchsorted(near)] = entries
    new = old.copy()
    new[np.ix_(rows.searchsorted(outage.rows), columns.searchsorted(outage.rows))] += (
        outage.jacobian
    )
    if len(members):
        _put_controls(model, old, (rows, columns), members, model.side == 0)
        _put_controls(model, new, (rows, columns), members, on)
    for row in outage.dead_rows:
        new[rows.searchsorted(row)] = (columns == row) * model.stiffness[row % count]
    change = new - old
    down, across = change.any(axis=1), change.any(axis=0)
    return model.factor.correction(rows[down], columns[across], change[down][:, across])


def _touched_controllers(model: Model, outage: Outage, on: Flags) -> Ints:
    """Whole groups, of which a controller has switched or stands at the outage."""
    group, at = model.controls.group, model.controls.of_bus[outage.buses]
    touched = np.zeros(len(on), bool)
    touched[group[at[at >= 0]]] = touched[group[on != (model.side == 0)]] = True
    return np.flatnonzero(touched[group])


def _put_controls(
    model: Model, block: Floats, places: tuple[Ints, Ints], members: Ints, on: Flags
) -> None:
    """Turns the controllers' rows of reactive power into those of their control."""
    controls = model.controls
    own = places[0].searchsorted(model.count + controls.bus[members])
    held = places[1].searchsorted(model.count + controls.held[members])
    block[own] = np.einsum("ij,jk->ik", controls.mixing_among(members, on), block[own])
    block[own, held] += on[members] * controls.stiffness[members] * controls.target[members]
