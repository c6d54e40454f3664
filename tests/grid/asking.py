"""Short ways to ask the solver."""

from flowledger.errors import Place
from flowledger.grid.request import Cascade, Case, Contingency, Named, ShiftKey, Switching, Watch
from flowledger.grid.solver import Solver

HERE = Place("table.csv", 7)
FULL = Cascade(
    base=("ac", "ac_no_q_limits"),
    contingency=("ac", "ac_no_q_limits", "dc_with_losses"),
    mismatch="generators",
    last_resort="dc",
    last_resort_mismatch="area_loads",
)


def only(method, mismatch="generators"):
    return Cascade((method,), (method,), mismatch)


def named(name):
    return Named(name, HERE)


def action(kind, element, value=None):
    return Switching(kind, named(element), value)


def solver(path, slacks, branches=(), lost=None, switching=(), curative=None, watches=None):
    """Watches every branch in the base case and under every contingency, state by state."""
    lost = lost or {}
    pairs = watches or [(branch, name) for name in ("", *lost) for branch in branches]
    contingencies = {
        name: Contingency(tuple(map(named, elements)), tuple((curative or {}).get(name, ())))
        for name, elements in lost.items()
    }
    return Solver(
        Case(
            path=path,
            label=path.name,
            switching=tuple(switching),
            contingencies=contingencies,
            watches=tuple(Watch(named(branch), name) for branch, name in pairs),
            slacks=tuple(map(named, [slacks] if isinstance(slacks, str) else slacks)),
        )
    )


def sensitivities(of, keys):
    """`keys` is {hub: {node: factor}}."""
    rows = [ShiftKey(hub, named(node), f) for hub, key in keys.items() for node, f in key.items()]
    return of.sensitivities(list(keys), rows)
