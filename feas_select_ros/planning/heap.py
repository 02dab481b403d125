"""A binary heap of items by least key, in two arrays that the caller owns."""

from __future__ import annotations

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.zones import Array


@inlined
def push(keys: Array, items: Array, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    place = size
    while place > 0 and keys[(place - 1) >> 1] > key:
        parent = (place - 1) >> 1
        keys[place], items[place], place = keys[parent], items[parent], parent
    keys[place], items[place] = key, item
    return size + 1


@inlined
def pop(keys: Array, items: Array, size: int) -> int:
    """Remove the item at index 0, and return the new size."""
    size -= 1
    key, item, place = keys[size], items[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[place], items[place], place = keys[child], items[child], child
    keys[place], items[place] = key, item
    return size
