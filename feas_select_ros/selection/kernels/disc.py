"""The largest disc inside some rows of the plane."""

import numpy as np

from ..results import Floats, Mask
from ..tolerances import EPSILON
from . import kernel, step
from .plane import ANYWHERE, INFEASIBLE, line_of, meet, most_broken, optimum
from .rows import put_rows, rows_are_valid


@step
def inscribed(a: Floats, b: Floats, i: int, j: int, k: int) -> float:
    """Return how far the rows of a conflict can move inward and still share a point."""
    wi = abs(a[j, 0] * a[k, 1] - a[j, 1] * a[k, 0])
    wj = abs(a[k, 0] * a[i, 1] - a[k, 1] * a[i, 0])
    wk = abs(a[i, 0] * a[j, 1] - a[i, 1] * a[j, 0])
    if j == k:
        wi, wj, wk = 1.0, 1.0, 0.0
    line = line_of(a, b, i, 0.0)  # measured from a point of row i, a large offset costs no digits
    return (wj * meet(a, b, j, line, 0.0)[1] + wk * meet(a, b, k, line, 0.0)[1]) / (wi + wj + wk)


@kernel
def largest_disc(A: Floats, B: Floats, P: Mask) -> float:
    """Return the radius of the largest disc inside the rows of P, or NaN for a bad value.

    Rows moved inward by too much conflict, and the conflict gives a smaller radius to try. The
    first try is an infinite radius, beside which every b is zero. A few working rows are enough.
    """
    if not rows_are_valid(A, B):
        return np.nan
    a, b = np.empty((len(B), 2)), np.empty(len(B))
    n = put_rows(A, B, P, a, b, np.empty(len(B), np.int64))
    use, offsets = np.empty(n, np.int64), np.empty(n)
    for j in range(n):
        use[j], offsets[j] = j, 0.0
        if a[j, 0] == 0.0 and a[j, 1] == 0.0:
            return -np.inf
    radius, relaxation, excess, working = np.inf, -1.0, EPSILON, 0
    for _ in range(4 * n + 64):
        verdict, x, y, i, j, k = optimum(a, offsets, use, working, ANYWHERE, relaxation)
        if verdict == INFEASIBLE:
            smaller = inscribed(a, b, i, j, k)
            radius, excess = (smaller, excess) if smaller < radius else (radius, 10.0 * excess)
            offsets, relaxation = b, excess * (1.0 + abs(radius)) - radius
            continue
        s = most_broken(a, offsets, use, working, n, (x, y, 0.0, 0.0), relaxation)
        if s < 0:
            break
        use[s], use[working], working = use[working], use[s], working + 1
    return radius
