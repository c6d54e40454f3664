"""AC contingencies from the base case's solution, on one factorisation of its Jacobian.

Everything here is in per unit of 100 MVA and the nominal voltages. What it cannot solve exactly as
OpenLoadFlow would, it leaves to OpenLoadFlow: it never decides that a state diverges.
"""

MVA = 100.0


class NotModelled(Exception):
    """Why the fast path leaves a grid, or one state of it, to pypowsybl."""
