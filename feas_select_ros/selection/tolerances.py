"""Every tolerance and size limit of the selection mathematics, each with its reason.

Distances are measured along a row's unit normal, so scaling a row changes no verdict.
"""

TOLERANCE = 1e-7
"""The promise: no answer breaks an enforced row by more than this."""

GIVE = 0.8 * TOLERANCE
"""Rows are feasible when they share a point after each has moved outward by this much. That
gives a line or a point an interior, which rounding cannot destroy."""

SWEEP_GIVE = 0.999 * GIVE
"""Rows are chosen with a little less give than the check allows, so the check accepts them."""

QP_GIVE = 0.9 * TOLERANCE
"""cvxpy's last attempt has a little more give than the check, so it solves what that accepts."""

HAIR = 1e-12
"""The give tried first on a set with no interior, so that its answer is still sharp."""

SOLVER_TOLERANCE = 1e-10
"""What other solvers are asked for: small beside the steps between the gives above."""

PARALLEL = 4e-15
"""Unit normals whose cross product is below this differ only by rounding."""

ROUNDING = 1e-14
"""The rounding error of a residual, relative to the size of the point."""

DEPENDENT = 1e-14
"""For m > 2, a unit normal this near the span of some others is a combination of them."""

HUGE = 1e150
"""The largest entry of A, u_ref or weights: squares must not overflow."""

WEIGHT_DIGITS = 13
"""Weights become integers of this many digits, so that 0.1 + 0.2 ties with 0.3 and a sum of
MAX_ROWS of them fits in 64 bits."""

PENALTY = 1e8
"""The cost of a squared slack beside that of a squared distance from u_ref: stiff enough that a
row which can hold is bent by less than the tolerance."""

MAX_ROWS = 200_000
MAX_INPUTS = 64

MAX_NULLSPACE_ROWS = 2_000
"""The nullspace basis is a dense matrix with about c * c entries."""

MAX_CONE_SUBSETS = 200_000
"""The exact distance to the cone's boundary looks at every subset of up to m + 1 rows."""
