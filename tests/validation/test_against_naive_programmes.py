"""Random studies through the product, against dense programmes with every row in them."""

import numpy as np
import pytest
from pytest import approx

from validation.cases import validate
from validation.meshed import ZONES, Meshed, highest

HUBS = [f"ptdf_{zone}" for zone in ZONES]
SEEDS = range(3)


def run(folder, case, **parameters):
    parameters = {
        "circumstance_count": 4,
        "cva_floor": 0,
        "effectiveness_threshold": 1e-6,
    } | parameters
    found = validate(folder, case.tables(), case.grid(), parameters, zones=ZONES, slack="AT0")
    rows = found.run.cnecs.query("selected")
    return found, rows[HUBS].to_numpy(), rows["ram_bv"].to_numpy(), rows["cva"].to_numpy()


def points(found, column="mw"):
    return {name: own[column].to_numpy() for name, own in found.positions.groupby("circumstance")}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("curative", [False, True])
def test_circumstances_violations_alternatives_and_cva(tmp_path, seed, curative):
    case = Meshed(seed, curative)
    found, ptdf, ram, cva = run(tmp_path, case)
    f0, by_hub, by_unit, _ = case.parts()
    row_of = {
        f"{line}{after} {'direct' if sign > 0 else 'opposite'}": row
        for row, (line, after, sign) in enumerate(case.rows)
    }
    tops = np.array([highest(row, ptdf, ram) for row in by_hub])
    most_loaded = ((f0 + tops) / case.limit).max()
    chosen = {name: row_of[name.removeprefix("max ")] for name in found.circumstances.index}
    assert max((f0 + tops)[row] / case.limit[row] for row in chosen.values()) == approx(most_loaded)
    assert not found.circumstances["realised"].all()

    for name, positions in points(found).items():
        own = found.circumstances.loc[name]
        assert by_hub[chosen[name]] @ positions == approx(tops[chosen[name]], abs=1e-5)
        assert own["violation"] == approx(case.least_overload(positions), abs=1e-3)
        if np.isfinite(distance := case.least_distance(positions, ptdf, ram)):
            assert own["alternative_distance"] == approx(distance, rel=1e-4, abs=1e-3)
        else:
            assert any(name in message for message in found.said("alternative_is_secure"))
        # No CVA of this circumstance reaches into its alternative.
        asked = found.file("circumstance_cva").query(
            "circumstance == @name and guarded_element.isna()"
        )
        for row in asked.itertuples():
            flow = (
                by_hub[row_of[f"{row.cnec} {row.direction}"]]
                @ points(found, "alternative_mw")[name]
            )
            assert row.ram_bv - row.needed_cva >= flow - 1e-5

    # What is left on each cause anywhere in the reduced domain, under the alternative's redispatch.
    for (name, cnec, direction), cause in found.violations.query("cause").iterrows():
        row, moved = row_of[f"{cnec} {direction}"], np.zeros(by_unit.shape[1])
        for action in found.actions.query("circumstance == @name").fillna(0).itertuples():
            column = case.units.index(int(action.action[1:])) + 3 * (action.contingency == "N2")
            moved[column] = action.alternative_setting
        worst = f0[row] + highest(by_hub[row], ptdf, ram - cva) + by_unit[row] @ moved
        if cause["alternative_flow"] <= case.limit[row] + 1e-4:
            assert cause["remaining_violation"] == approx(max(worst - case.limit[row], 0), abs=1e-3)
        if not found.said("cva_within_floor") and not found.said("alternative_is_secure"):
            assert worst <= case.limit[row] + 0.01
            assert not found.circumstances.loc[name, "possible_after_cva"]


@pytest.mark.parametrize("seed", SEEDS)
def test_switchings_equal_a_search_of_every_set(tmp_path, seed):
    case = Meshed(seed + 100, switchable=3)
    found, ptdf, ram, _ = run(tmp_path, case, circumstance_count=2)
    for name, positions in points(found).items():
        own = found.circumstances.loc[name]
        overload = min(case.least_overload(positions, each) for each in case.topologies())
        distance = min(case.least_distance(positions, ptdf, ram, e) for e in case.topologies())
        assert own["violation"] == approx(overload, abs=1e-3)
        assert np.isinf(distance) or own["alternative_distance"] == approx(distance, 1e-4, 1e-3)


def worst_overload_under_switchings(case, found, ptdf, ram):
    """Of any cause, anywhere in the domain, under its circumstance's alternative remedies."""
    worst = 0
    for (name, cnec, direction), _ in found.violations.query("cause").iterrows():
        used = found.actions[found.actions["circumstance"] == name].fillna(0)
        setting = dict(zip(used["action"], used["alternative_setting"], strict=True))
        f0, by_hub, by_unit, _ = case.parts([line for line in case.switchable if setting.get(line)])
        row = case.rows.index((cnec[:3], cnec[3:], 1 if direction == "direct" else -1))
        moved = by_unit[row] @ [setting.get(f"R{unit}", 0) for unit in case.units]
        worst = max(worst, f0[row] + highest(by_hub[row], ptdf, ram) + moved - case.limit[row])
    return worst


@pytest.mark.parametrize("seed", [101, 106])
def test_what_its_own_cva_leaves_on_a_cnec_is_reported_or_guarded(tmp_path, seed):
    case, left = Meshed(seed, switchable=3), {}
    for reading in ("reported", "guarded"):
        settings = {"circumstance_count": 2, "optimise_actions": False, "beyond_own_cva": reading}
        found, ptdf, ram, cva = run(tmp_path / reading, case, **settings)
        left[reading] = worst_overload_under_switchings(case, found, ptdf, ram - cva)
        assert found.violations["remaining_violation"].max() == approx(left[reading], abs=0.01)
    assert left["reported"] > 50 and left["guarded"] < 0.01
