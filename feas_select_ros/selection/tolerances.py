"""Every tolerance and size limit of the selection mathematics, each with its reason.

Distances are measured along a row's unit normal, so scaling a row changes no verdict.
"""

TOLERANCE = 1e-7
"""The promise: no answer breaks an enforced row by more than this."""

RELAXATION = 0.8 * TOLERANCE
"""Rows are feasible when they share a point after each has moved outward by this much. That
gives a line or a point an interior, which rounding cannot destroy."""

SEARCH_RELAXATION = 0.999 * RELAXATION
"""Rows are chosen with a little less than the check allows, so the check accepts them."""

QP_RELAXATION = 0.9 * TOLERANCE
"""cvxpy's last attempt relaxes a little more than the check, so it solves what that accepts."""

EPSILON = 1e-12
"""The relaxation tried first on a set with no interior, so that its answer is still sharp."""

SOLVER_TOLERANCE = 1e-10
"""What other solvers are asked for: small beside the steps between the relaxations above."""

PARALLEL = 4e-15
"""Unit normals whose cross product is below this differ only by rounding."""

ROUNDING = 1e-14
"""The rounding error of a residual, relative to the size of the point."""

DEPENDENT = 1e-14
"""For m > 2, a unit normal this near the span of some others is a combination of them."""

FAR_STEP = 1e8
"""One that is ten times nearer still counts as new, if a step this long along it mends its row."""

LEAST_PIVOT = 1e-9
"""The simplex method takes no row into its basis at a smaller angle than this to the others."""

FAR = 1e6
"""Beyond this size of u, rounding nears the tolerance, and the simplex method gives no verdict."""

HORIZON = 1e10
"""Where the hard rows bound no input, a conflict must be proven for inputs up to this size."""

HUGE = 1e150
"""The largest entry of A, u_ref or weights: squares must not overflow."""

WEIGHT_DIGITS = 13
"""Weights become integers of this many digits, so that 0.1 + 0.2 ties with 0.3 and a sum of
MAX_ROWS of them fits in 64 bits."""

PENALTY = 1e8
"""The cost of a squared slack beside that of a squared distance from u_ref: stiff enough that a
row which can hold is broken by less than the tolerance."""

MAX_ROWS = 200_000
MAX_INPUTS = 64

MAX_NULLSPACE_ROWS = 2_000
"""The nullspace basis is a dense matrix with about c * c entries."""

MAX_CONE_SUBSETS = 200_000
"""The exact distance to the cone's boundary looks at every subset of up to m + 1 rows."""
