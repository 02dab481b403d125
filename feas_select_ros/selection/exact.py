"""The feasible subset of greatest merit, in plain Python. kernels/branching.py is its twin."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .backends import Backend
from .merit import Merit
from .results import Mask

_REMEMBERED_CONFLICTS = 2_000


def _bits(members: int) -> Iterator[int]:
    while members:
        lowest = members & -members
        yield lowest.bit_length() - 1
        members ^= lowest


class ConflictSearch:
    """Branch and bound. Every conflict has at most m + 1 rows, and one of them must go.

    Sets of contested rows are the bits of an integer. The cost of dropping a row is an integer
    too, with the digits of higher priorities above those of lower ones, and the tie rule last.
    """

    def __init__(self, lp: Backend, merit: Merit, before: Mask | None) -> None:
        self._lp = lp
        self._rows = lp.contested
        self._place = {row: j for j, row in enumerate(self._rows.tolist())}
        self._known: list[int] = []
        self._levels = merit.level[self._rows]
        self._level = self._levels.tolist()
        self._weight = merit.weight[self._rows].tolist()
        self._tie = [0] * len(self._rows) if before is None else before[self._rows].tolist()
        self._lowest = max(self._level, default=0)

    def improve(self, P: Mask) -> Mask:
        """Return the best configuration, or the best found within the budget, given a good P."""
        best = self._members(~P[self._rows])
        limit = sum(map(self._cost, _bits(best)))
        troubled = sorted({self._level[j] for j in _bits(best)} | {self._lowest})
        stack = [(0, 0, 0)]  # rows dropped, rows that must stay, and the cost so far
        while stack and not self._lp.timed_out():
            dropped, kept, cost = stack.pop()
            if cost >= limit:
                continue
            branch, bound = self._pack(dropped, kept, limit - cost, troubled)
            if cost + bound >= limit or self._lp.out_of_time:
                continue
            if branch is None:
                best, limit = dropped, cost
                continue
            children = []
            for j in sorted(_bits(branch), key=self._cost):
                children.append((dropped | 1 << j, kept, cost + self._cost(j)))
                kept |= 1 << j
            stack += reversed(children)
        return self._without(best)

    def _cost(self, j: int) -> int:
        return int((self._weight[j] << (64 * (self._lowest - self._level[j]) + 20)) + self._tie[j])

    def _pack(
        self, dropped: int, kept: int, enough: int, levels: list[int]
    ) -> tuple[int | None, int]:
        """Gather conflicts with no droppable row in common: each costs at least its cheapest.

        Those among higher priorities cost more, so lower rows are hidden at first. Return the
        conflict to branch on (None if there is none) and the total cost, or `enough` of it.
        """
        branch, gone, bound = None, dropped, 0
        for level in levels:
            if self._lp.out_of_time:
                break
            hidden = 0 if level == self._lowest else self._members(self._levels > level)
            found = []
            for conflict in self._disjoint_conflicts(gone | hidden, kept):
                found.append(conflict)
                gone |= conflict
                bound += min(map(self._cost, _bits(conflict)), default=enough)
                if bound >= enough:
                    return conflict, bound
            if branch is None and found:
                branch = min(found, key=int.bit_count)
        return branch, bound

    def _disjoint_conflicts(self, gone: int, kept: int) -> Iterator[int]:
        """Yield the droppable part of conflicts among the rows not gone, known ones first."""
        del self._known[:-_REMEMBERED_CONFLICTS]
        for conflict in sorted((c & ~kept for c in self._known if not c & gone), key=int.bit_count):
            if not conflict & gone:
                gone |= conflict
                yield conflict
        while not self._lp.timed_out() and (found := self._lp.conflict(self._without(gone))):
            self._known.append(sum(1 << self._place[r] for r in set(found) if r in self._place))
            gone |= self._known[-1] & ~kept
            yield self._known[-1] & ~kept

    def _members(self, flags: Mask) -> int:
        return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")

    def _without(self, members: int) -> Mask:
        n = len(self._rows)
        packed = np.frombuffer(members.to_bytes(n // 8 + 1, "little"), np.uint8)
        P = np.ones(len(self._lp.B), np.bool_)
        P[self._rows] = np.unpackbits(packed, count=n, bitorder="little") == 0
        return P
