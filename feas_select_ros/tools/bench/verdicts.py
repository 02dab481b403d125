"""Seeded degenerate and rescaled problems, each verdict checked by its own witness or certificate.

    python -m feas_select_ros.tools.bench.verdicts --count 1000000

The checks are plain numpy, and share no code with the library.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np

from feas_select_ros.core.zones import Array
from feas_select_ros.selection import TOLERANCE, check, explain, solve

KINDS = ("random", "lattice", "pencil", "flat", "sliver")
INPUTS = (1, 2, 2, 3, 3, 4, 6, 10)
METHODS = ("exact", "lcs", "ica")

_ROUNDING = 2e-14  # of the size of u, as docs/library.md allows
_DEPENDENT = 1e-13  # what may be left of a conflict's unit normals, when they are added up


def problem(seed: int) -> tuple[Array, Array, Array, Array]:
    """A, B, hard and u_ref. The seed picks the kind, the size, and what is rescaled."""
    rng = np.random.default_rng(seed)
    kind, m = KINDS[seed % len(KINDS)], INPUTS[seed // len(KINDS) % len(INPUTS)]
    boxed, by_row, by_column, as_a_whole = rng.random(4) < (0.5, 0.5, 0.25, 0.25)
    c = rng.integers(2, m + 12)
    A, B = rng.normal(size=(c, m)), rng.normal(size=c) - 0.3
    if kind in ("lattice", "flat"):  # zero rows, duplicates and opposites
        A, B = rng.integers(-1, 2, (c, m)).astype(float), rng.integers(-3, 3, c) / 2
    if kind == "flat":  # of low rank, and turned so that no row lies along an axis
        A[:, -1] = 0.0
        A = A @ np.linalg.qr(rng.normal(size=(m, m)))[0]
    if kind == "pencil":  # many rows through each of two points
        B = (A * rng.uniform(-1, 1, (2, m))[rng.integers(0, 2, c)]).sum(axis=1)
    if kind == "sliver":  # all but parallel or opposite, and all but through one point
        angle, gap = 10.0 ** rng.uniform((-14, -12), (-3, -4))
        A = rng.normal(size=(3, m))[rng.integers(0, 3, c)] * rng.choice([-1, 1], (c, 1)) + angle * A
        B = A @ rng.uniform(-1, 1, m) + gap * B
    hard = rng.random(c) < 0.1
    if boxed:
        A, B = np.vstack([A, np.eye(m), -np.eye(m)]), np.append(B, np.ones(2 * m))
        hard = np.append(hard, np.ones(2 * m, bool))
    rows = 10.0 ** rng.uniform(-6, 6, len(B)) if by_row else np.ones(len(B))
    columns = 2.0 ** rng.integers(-10, 11, m) if by_column else np.ones(m)
    size = 10.0 ** rng.uniform(-3, 6) if as_a_whole else 1.0
    return (
        A * rows[:, None] * columns,
        B * rows * size,
        hard,
        2 * size * rng.normal(size=m) / columns,
    )


class Judge:
    """Checks what is claimed of one problem's rows."""

    def __init__(self, A: Array, B: Array) -> None:
        self.A, self.B, self.lengths = A, B, np.linalg.norm(A, axis=1)
        self.lengths[self.lengths == 0.0] = 1.0
        self.a, self.b = A / self.lengths[:, None], B / self.lengths

    def meets(self, u: Array, rows: Array | slice) -> bool:
        """Whether a witness meets some rows."""
        allowed = TOLERANCE + _ROUNDING * np.abs(u).sum()
        return bool((self.a @ u - self.b)[rows].max(initial=0.0) <= allowed)

    def conflicts(self, rows: Array, multipliers: Array | None = None) -> bool:
        """Whether rows add up to `0 <= a negative number`, and are refused when they are alone."""
        if not len(rows):
            return False
        if multipliers is None:
            y = np.linalg.svd(self.a[rows])[0][:, -1]
            y = np.maximum(y * np.sign(y.sum()), 0.0)
        else:
            y = multipliers * self.lengths[rows]
        adds_up = np.abs(y @ self.a[rows]).max() <= _DEPENDENT * y.sum() and y @ self.b[rows] < 0.0
        return bool(adds_up and y.min() >= 0.0 and not check(self.A[rows], self.B[rows]))

    def is_nearest(self, u: Array, u_ref: Array, P: Array, multipliers: Array) -> bool:
        """Whether the multipliers show that no point of P is nearer to u_ref."""
        y, size = multipliers * self.lengths, np.abs(u).sum() + np.abs(u_ref).sum()
        balanced = np.abs(u - u_ref + y @ self.a).max() <= 1e-6 * (1.0 + size) + 1e-12 * y.sum()
        tight = np.abs(self.b - self.a @ u)[y > 0.0].max(initial=0.0) <= TOLERANCE + 1e-12 * size
        return bool(balanced and tight and y.min() >= 0.0 and not y[~P].any())


def verdicts(seed: int) -> Iterator[tuple[str, bool]]:
    """Each claim that the library makes of one problem, and whether its proof holds."""
    A, B, hard, u_ref = problem(seed)
    judge, whole = Judge(A, B), check(A, B)
    if whole.u is not None:
        yield "feasible", judge.meets(whole.u, slice(None))
    else:
        yield "infeasible", judge.conflicts(whole.conflict)
    method = METHODS[seed % len(METHODS)]
    found = solve(A, B, hard, u_ref, method=method)
    if found.u is None or found.multipliers is None:
        yield "hard rows conflict", all(hard[found.conflict]) and judge.conflicts(found.conflict)
        return
    yield "command meets P", all(found.P[hard]) and judge.meets(found.u, found.P)
    yield "command is nearest", judge.is_nearest(found.u, u_ref, found.P, found.multipliers)
    if method != "ica" and not found.P.all():
        try:
            for row, rows, multipliers in explain(A, B, found.P):
                yield "row cannot join", row in rows and judge.conflicts(rows, multipliers)
        except ValueError:  # it says that P is infeasible
            yield "row cannot join", False


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=10_000, help="of problems; default: 10000")
    parser.add_argument("--first", type=int, default=0, help="the first seed; default: 0")
    arguments = parser.parse_args(argv)
    made: Counter[str] = Counter()
    failed: dict[str, list[int]] = {}
    for seed in range(arguments.first, arguments.first + arguments.count):
        for claim, holds in verdicts(seed):
            made[claim] += 1
            if not holds:
                failed.setdefault(claim, []).append(seed)
    print("| Verdict | Checked | Unproven | Their kinds | Some of their seeds |")
    print("|---|---|---|---|---|")
    for claim, count in sorted(made.items()):
        seeds = failed.get(claim, [])
        kinds = Counter(KINDS[seed % len(KINDS)] for seed in seeds).most_common()
        named, some = ", ".join(f"{n} {kind}" for kind, n in kinds), " ".join(map(str, seeds[:5]))
        print(f"| {claim} | {count:,} | {len(seeds)} | {named} | {some} |")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
