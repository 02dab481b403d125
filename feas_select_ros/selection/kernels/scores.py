"""The merit of a set of rows, in integers, so that sums are exact."""

import math

import numpy as np

from ..results import Floats, Indices
from ..tolerances import HUGE, WEIGHT_DIGITS
from . import lean_kernel, routine, step
from .rows import BAD_VALUE

LEVEL, WEIGHT, TIE = 0, 1, 2  # the lines of `value`, which has a column for each row


@step
def preferences_are_valid(weights: Floats, priorities: Floats) -> bool:
    """Tell whether weights are finite and not negative, and priorities are whole."""
    valid = True
    for i in range(len(weights)):
        valid &= (weights[i] >= 0.0) & (weights[i] <= HUGE)
    for i in range(len(priorities)):
        valid &= (abs(priorities[i]) < 2.0**53) & (priorities[i] == np.floor(priorities[i]))
    return valid


@step
def sort_pairs(keys: Floats, items: Indices, n: int) -> None:
    """Sort the first n keys upward, and their items with them (Shell's method)."""
    gap = 1
    while gap < n // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, n):
            key, item = keys[i], items[i]
            j = i
            while j >= gap and keys[j - gap] > key:
                keys[j], items[j] = keys[j - gap], items[j - gap]
                j -= gap
            keys[j], items[j] = key, item
        gap //= 3


@routine
def put_ranks(
    weights: Floats, priorities: Floats, rows: Indices, value: Indices, keys: Floats, order: Indices
) -> int:
    """Give each of `rows` a level, 0 for the highest priority, and an integer weight, in `value`.

    Empty weights or priorities are all alike, and a weight of zero is the least there is.
    `keys` and `order` are room to work in. Return the number of levels.
    """
    n = len(rows)
    if len(weights) == 0 and len(priorities) == 0:
        for j in range(n):
            value[LEVEL, j], value[WEIGHT, j] = 0, 1
        return min(n, 1)
    for j in range(n):
        keys[j], order[j] = -priorities[rows[j]] if len(priorities) else 0.0, j
    sort_pairs(keys, order, n)
    levels = start = 0
    while start < n:
        stop, heaviest = start, 1e-280
        while stop < n and keys[stop] == keys[start]:
            heaviest = max(heaviest, weights[rows[order[stop]]] if len(weights) else 1.0)
            stop += 1
        scale = 10.0 ** (WEIGHT_DIGITS - np.ceil(math.log10(heaviest))) if len(weights) else 1.0
        for s in range(start, stop):
            weight = weights[rows[order[s]]] if len(weights) else 1.0
            value[LEVEL, order[s]] = levels
            value[WEIGHT, order[s]] = max(int(weight * scale + 0.5), 1)
        levels, start = levels + 1, stop
    return levels


@step
def credit(score: Indices, value: Indices, j: int, times: int) -> None:
    """Add row j's value to a score: an integer for each level, and a last one that breaks ties."""
    score[value[LEVEL, j]] += times * value[WEIGHT, j]
    score[len(score) - 1] += times * value[TIE, j]


@step
def beats(score: Indices, other: Indices) -> bool:
    """Compare two scores, highest level first."""
    for k in range(len(score)):
        if score[k] != other[k]:
            return score[k] > other[k]
    return False


@step
def cheaper(value: Indices, i: int, j: int) -> bool:
    """Tell whether it costs less to disregard row i than row j."""
    if value[LEVEL, i] != value[LEVEL, j]:
        return value[LEVEL, i] > value[LEVEL, j]
    if value[WEIGHT, i] != value[WEIGHT, j]:
        return value[WEIGHT, i] < value[WEIGHT, j]
    return value[TIE, i] < value[TIE, j]


@step
def assign(target: np.ndarray, source: np.ndarray) -> None:
    """Copy a vector."""
    for k in range(len(target)):
        target[k] = source[k]


@lean_kernel
def rank(weights: Floats, priorities: Floats, rows: Indices, value: Indices, keys: Floats) -> int:
    """Check the preferences, and return `put_ranks` or BAD_VALUE."""
    if not preferences_are_valid(weights, priorities):
        return BAD_VALUE
    return put_ranks(weights, priorities, rows, value, keys, value[TIE])
