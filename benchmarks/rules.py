"""The formulas from Fmax to the RAM under the 2025 text, beside the same ones written in numpy.

Both sides start from the given values as arrays, and keep every named quantity. flowledger also
keeps the branch of each choice, and checks each quantity for values that are missing or infinite.
"""

import math
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd

from benchmarks.harness import Row, timed
from flowledger.runs.calculation import Calculation, plan_for
from flowledger.runs.procedures import ScenarioProcedures
from flowledger.runs.scope import ScenarioScope
from flowledger.study.inputs import ScenarioInputs

RESULTS = ("selected", "ram_offered")


def write_study(work, folder):
    """One scenario, with its flows as a table and a few validated rows."""
    random, tables = np.random.default_rng(0), work.tables()
    cnecs, (ptdf, flow) = tables["cnecs"], work.dc_rows(work.grid)
    flows = pd.DataFrame(ptdf, columns=[f"ptdf_{zone}" for zone in work.zones]).assign(
        cnec=cnecs["cnec"],
        direction="direct",
        fref=flow,
        load_flow=random.choice(["ac", "ac_no_q_limits"], len(flow), p=[0.98, 0.02]),
        u_avg=cnecs["u_ref"] * random.uniform(0.92, 1.08, len(flow)),
        cos_phi_avg=random.uniform(0.9, 1, len(flow)),
    )
    validation = cnecs[["cnec", "tso"]][::50].assign(
        direction="direct", reduction=100, reason="security", justification="Synthetic"
    )
    del tables["gsk"], tables["contingencies"]
    tables |= {"flows": flows, "validation": validation, "exchanges": work.exchanges(work.grid)}
    return work.write(folder, [{"id": "one", "season": "spring"}], tables)


def scopes(study, copies):
    """The given values with every CNEC row repeated, and a maker of scopes that hold only these."""
    calculation = Calculation(plan_for(study, "core-lt-2025", use_cache=False))
    inputs = ScenarioInputs(calculation.inputs, calculation.plan.study.scenarios[0])
    procedures = ScenarioProcedures(calculation.grids, inputs, lambda done, total: None)
    small = evaluated(ScenarioScope(inputs, procedures))
    given = {
        name: np.tile(values, copies) if "cnec" in small.dims[name] else values
        for name, values in small.values.items()
        if calculation.rules.quantities[name].formula is None
    }

    def scope():
        large = ScenarioScope(inputs, procedures)
        large.labels = large.trace.labels = {**large.labels, "cnec": given["cnec"]}
        large.trace.values |= given
        return large

    return given, scope


def evaluated(scope):
    for name in RESULTS:
        scope.value(name)
    return scope.trace


def total(terms):
    """Left to right, and in place."""
    terms = iter(terms)
    result = np.array(next(terms))
    for term in terms:
        result += term
    return result


def by_hand(given, tuned):
    """For this study only: yearly, with no link and no allocation, under the default readings.

    It is written as the formulas are, on whole arrays. If `tuned`, it goes one border at a time.
    """
    g = SimpleNamespace(**given)
    load_flow = np.where(g.given_load_flow == "", "dc", g.given_load_flow)
    has_ac_voltage = (load_flow == "ac") & ~np.isnan(g.given_u_avg)
    u = np.where(has_ac_voltage, np.maximum(g.given_u_avg, g.voltage_floor * g.u_ref), g.u_ref)
    cos_phi = np.where(has_ac_voltage, np.maximum(g.given_cos_phi_avg, g.cos_phi_floor), 1)
    fmax = np.sqrt(3) * g.imax * u * cos_phi / 1000
    frm = np.where(np.isnan(g.declared_frm), g.new_element_frm * fmax, g.declared_frm)

    ptdf, hub = g.given_ptdf, g.hub.tolist()
    exporters, importers = ([hub.index(zone) for zone in end] for end in (g.exporter, g.importer))
    if tuned:
        ptdf_z2z = np.empty((len(g.border), len(fmax)))
        for row, one, other in zip(ptdf_z2z, exporters, importers, strict=True):
            np.subtract(ptdf[one], ptdf[other], out=row)
    else:
        ptdf_z2z = ptdf[exporters] - ptdf[importers]
    in_spread = (g.inferred_cnec_area != "") & (
        g.inferred_hub_area[:, None] == g.inferred_cnec_area
    )
    highest = ptdf.max(axis=0, where=in_spread, initial=-np.inf)
    zone_spread = highest - ptdf.min(axis=0, where=in_spread, initial=np.inf)
    max_z2z_ptdf = np.maximum(zone_spread, 0)
    selected = max_z2z_ptdf > g.ptdf_threshold + g.ptdf_tolerance

    exports, imports = (
        total(g.reference_exchange[:, None] * (zone[:, None] == g.hub))
        for zone in (g.exporter, g.importer)
    )
    f0 = g.given_fref - total(map(np.multiply, ptdf, exports - imports))
    r_amr = g.r_amr[g.tso.searchsorted(g.cnec_owner)]
    amr = np.maximum(r_amr * fmax - (fmax - frm - f0), 0)
    ram_bv = fmax - frm - f0 + amr

    min_induced_flow, max_induced_flow = (
        total(np.maximum(row, 0) * mw for row, mw in zip(ptdf_z2z, atc, strict=True))
        if tuned
        else total(np.maximum(ptdf_z2z, 0) * atc[:, None])
        for atc in (
            g.own_min_atc / g.splitting_factor * g.correction_factor_down,
            g.own_max_atc / g.splitting_factor * g.correction_factor_up,
        )
    )
    benchmark_adjustment = np.where(
        ram_bv < min_induced_flow,
        min_induced_flow - ram_bv,
        np.where(ram_bv > max_induced_flow, max_induced_flow - ram_bv, 0),
    )
    ram_to_validate = ram_bv + benchmark_adjustment
    allowed = np.minimum(g.asked_reduction, np.maximum(ram_to_validate, 0))
    validation_adjustment = np.where(np.isnan(g.asked_reduction), 0, allowed)
    ram = ram_bv + benchmark_adjustment - validation_adjustment
    ram_offered = ram * g.splitting_factor
    return locals()


def measure(setting):
    study = write_study(setting.workload, setting.scratch / "flows")
    given, scope = scopes(study, 2 if setting.quick else 50)
    sides = [lambda: evaluated(scope()), *(partial(by_hand, given, way) for way in (False, True))]
    # In turns and with nothing kept, since memory that a process has had before comes cheaper.
    ours, *theirs = np.min([[timed(side)[0] for side in sides] for _ in range(4)], axis=0)
    values = sides[0]().values
    work = f"Rules with full trace, {len(given['cnec']):,} rows"
    peers = [("The same formulas in numpy", 1.5), ("Those, tuned by hand", math.inf)]
    for (peer, at_most), seconds, side in zip(peers, theirs, sides[1:], strict=True):
        expected = side()
        shared = [name for name in values if name in expected and name not in given]
        other = [name for name in shared if not np.array_equal(values[name], expected[name])]
        answers = ", ".join(other) or f"{len(shared)} quantities equal to the last bit"
        agrees = not other and set(RESULTS) <= set(shared)
        yield Row(work, peer, ours, seconds, at_most=at_most, answers=answers, agrees=agrees)
        work = "The same"
