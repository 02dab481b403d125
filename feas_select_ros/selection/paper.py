"""Algorithms 1 to 3 of Rousseas, Lee, Dimarogonas and Panagou (arXiv 2505.05502), as printed.

`lp` holds A, B and the hard rows. A comment that opens with a number names a line of the paper's
listing. Only the time budget and the unbounded LP are ours; docs/method.md says where the text
needed a decision. What we add to the algorithms is in extensions.py.
"""

from __future__ import annotations

from collections.abc import Callable

from .backends import Backend
from .results import Floats, Indices, Mask, Point

Ranking = Callable[[Indices, Floats], list[int]]
"""Sorts some rows by a key that is given for all rows, smallest first."""


def fc(lp: Backend, P: Mask) -> Point | None:
    """Algorithm 1, Feasibility Check: the LP's solution with its nu, or None for FALSE.

    nullspace.py has the LP as printed, and backends.py the same LP in m variables.
    """
    return lp.solve(P)


def ica(lp: Backend, P: Mask, point: Point | None) -> tuple[Mask, Point | None]:
    """Algorithm 2, Iterative Constraint Addition. `point` is line 2's FC(A, B, P)."""
    if point is None:  # 3
        P = lp.hard.copy()  # 4
        point = fc(lp, P)  # 5
        if point is None:  # the paper assumes that the hard rows agree
            return P, None
    for _ in range(len(P)):
        top = lp.along_ray(P, point) if point.unbounded else point
        wider = P | lp.met(top.nu)  # 9: enforce the rows with nu >= 0
        if wider.tobytes() == P.tobytes():  # 8: no disregarded row has nu >= 0
            break
        if lp.timed_out():
            return wider, top
        solution = fc(lp, wider)  # 10
        if solution is None:  # by rounding alone: Corollary 1 says that these rows agree
            break
        P, point = wider, solution  # 11, 12
    return P, point  # 14


def lcs(lp: Backend, P: Mask, last_nu: Floats | None, depth: int, ranked: Ranking) -> Mask:
    """Algorithm 3, Local Configuration Search. P and `last_nu` are the last tick's."""
    point = fc(lp, P)  # 2
    if point is not None or last_nu is None:  # 4; with no nu to rank by, ICA starts afresh
        P, point = ica(lp, P, point)  # 5
        P = P.copy()  # 6
        for _ in range(depth):  # 7
            if point is None:
                break
            enforced = P.sum()
            for row in ranked((~P).nonzero()[0], -point.nu):  # 8 to 10: nearest to zero first
                if lp.timed_out():
                    return P
                P[row] = True  # 11
                solution = fc(lp, P)  # 12
                if solution is None:  # 13
                    P[row] = False  # 14
                point = solution or point  # 17
            if P.sum() == enforced:  # every further round would be the same
                break
        return P  # 37
    P = P.copy()  # 20
    # 21 to 24: smallest nu first. One round either succeeds or leaves only the hard rows.
    for row in reversed(ranked((P & ~lp.hard).nonzero()[0], -last_nu)):
        if lp.timed_out():
            break
        P[row] = False  # 25
        if fc(lp, P) is not None:  # 26, 27
            return P  # 29, 37
    return ica(lp, P, None)[0]  # 33, 34
