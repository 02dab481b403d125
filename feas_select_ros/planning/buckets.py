"""A queue of nodes by least key, in which a push and a pop take constant time.

Keys that differ by less than 1 may share a bucket, and then come in any order. A ring holds the
nearest buckets, each as a linked list. The few keys beyond it wait in a heap.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array
from feas_select_ros.planning.heap import pop, push

_RING = 256  # buckets: a power of two
_GREATEST = 1e17  # key: beyond it a float could not tell the ring's ends apart


class Buckets(NamedTuple):
    """Nodes count from 1, and each may enter once."""

    first: Array  # (_RING,) the first node of each bucket, or 0
    following: Array  # for each node, the next of its bucket, or 0
    keys: Array  # with `items`, the heap
    items: Array


Fill = tuple[int, int, int]  # the present bucket, and the nodes in the ring and in the heap


def make_buckets(count: int, nodes: Array, keys: Array) -> tuple[Buckets, Fill]:
    """For `count` nodes, of which these have entered."""
    heap, order = (np.empty(count), np.empty(count, np.int64)), np.argsort(keys, kind="stable")
    heap[0][: len(order)], heap[1][: len(order)] = keys[order], nodes[order]
    return Buckets(np.zeros(_RING, np.int32), np.empty(count, np.int32), *heap), (0, 0, len(order))


@inlined
def _link(queue: Buckets, bucket: int, node: int) -> None:
    place = bucket & (_RING - 1)
    queue.following[np.uintp(node)], queue.first[place] = queue.first[place], node


@inlined
def enter(queue: Buckets, fill: Fill, key: float, node: int) -> Fill:
    """It comes after the present bucket, whatever its key."""
    (present, near, far), key = fill, min(key, _GREATEST)
    if key >= present + _RING:
        return present, near, push(queue.keys, queue.items, far, key, node)
    _link(queue, max(int(key), present + 1), node)
    return present, near + 1, far


@inlined
def leave(queue: Buckets, fill: Fill) -> tuple[int, Fill]:
    """A node of the first bucket, which must exist."""
    present, near, far = fill
    while not queue.first[present & (_RING - 1)]:
        present = present + 1 if near else int(queue.keys[0])
        while far and queue.keys[0] < present + _RING:
            _link(queue, int(queue.keys[0]), queue.items[0])
            near, far = near + 1, pop(queue.keys, queue.items, far)
    node = queue.first[present & (_RING - 1)]
    queue.first[present & (_RING - 1)] = queue.following[np.uintp(node)]
    return node, (present, near - 1, far)
