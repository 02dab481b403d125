"""Turn what callers pass into the one array type that the kernels are compiled for.

Shapes are checked here. Values are checked by the kernels as they read them, and `refuse_values`
then finds the words.
"""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .results import Floats, Mask, Status, pack
from .tolerances import HUGE, MAX_INPUTS, MAX_ROWS

_FLOAT = np.dtype(np.float64)
_ARRAY = np.ndarray
_HARD_INFEASIBLE = Status.HARD_INFEASIBLE  # read at every tick, and an enum is slow to look into

ABSENT: Floats = np.empty(0)
"""Stands for weights or priorities that were not given."""


class Problem(NamedTuple):
    """One tick's rows, and what is known of the last tick."""

    A: Floats
    B: Floats
    hard: Mask
    weights: Floats
    priorities: Floats
    before: Mask | None  # the rows that were enforced
    previous: Any  # the result that says so, for `recall`


def as_problem(
    A: Any, B: Any, hard: Any, weights: Any, priorities: Any, previous: Any, u_ref: Any
) -> Problem:
    """Convert what `select` and `solve` are given."""
    A, B = as_rows(A, B, u_ref)
    c, before = len(B), None
    hard = as_mask(hard, c, "hard")
    weights = ABSENT if weights is None else as_vector(weights, c, "weights")
    priorities = ABSENT if priorities is None else as_vector(priorities, c, "priorities")
    if previous is not None and getattr(previous, "status", None) is not _HARD_INFEASIBLE:
        try:
            before = as_mask(previous.P, c, "previous.P")
        except AttributeError:
            message = f"previous must be a result of select or solve, got {previous!r:.80}"
            raise ValueError(message) from None
        except ValueError as error:
            raise ValueError(f"{error}; use a Selector where rows come and go") from None
    return pack(Problem, (A, B, hard, weights, priorities, before, previous))


def recall(previous: Any, field: str, c: int) -> Floats | None:
    """Return one number for each row from the last tick's result, if it has that field."""
    value = getattr(previous, field, None)
    return None if value is None else as_vector(value, c, "previous." + field)


def _numbers(value: Any, name: str) -> np.ndarray:
    if hasattr(value, "toarray"):
        raise ValueError(f"{name} is a sparse matrix; pass {name}.toarray()")
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill or remove them")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and value is not None:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a regular array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, got {value!r:.80}")
    return array


def _floats(array: np.ndarray) -> Floats:
    return np.array(array, dtype=np.float64, order="C")


def as_rows(A: Any, B: Any, like: Any = None) -> tuple[Floats, Floats]:
    """Return A as (c, m) and B as (c,). An empty list has as many inputs as `like`, or one."""
    if (
        type(A) is _ARRAY
        and type(B) is _ARRAY
        and (A.dtype is B.dtype is _FLOAT or A.dtype == B.dtype == _FLOAT)
        and A.ndim == 2
        and B.ndim == 1
        and A.flags.carray
        and B.flags.carray
    ):
        c, m = A.shape
        if len(B) == c <= MAX_ROWS and 0 < m <= MAX_INPUTS:
            return A, B
    A, B = _numbers(A, "A"), _numbers(B, "B")
    if A.shape == (0,):
        A = A.reshape(0, np.size(like))
    if B.ndim == 2 and B.shape[1] == 1:
        B = B[:, 0]
    _check_shapes(A.shape, B.shape)
    return _floats(A), _floats(B)


def _check_shapes(of_A: tuple[int, ...], of_B: tuple[int, ...]) -> None:
    if len(of_A) != 2:
        raise ValueError(f"A must have shape (c, m), one row per constraint, got {of_A}")
    if len(of_B) != 1:
        raise ValueError(f"B must have shape (c,), got {of_B}")
    c, m = of_A
    if c != of_B[0]:
        hint = "; A looks transposed: it needs one row per constraint" if m == of_B[0] else ""
        raise ValueError(f"A has shape {of_A} but B has shape {of_B}{hint}")
    if c > MAX_ROWS:
        raise ValueError(f"A has {c} rows; the limit is {MAX_ROWS}")
    if not 0 < m <= MAX_INPUTS:
        raise ValueError(f"A has shape {of_A}, so {m} inputs; the limit is 1 to {MAX_INPUTS}")


def as_mask(value: Any, c: int, name: str) -> Mask:
    """Return one boolean for each of c rows. Zeros and ones will do; indices will not."""
    if type(value) is _ARRAY and value.dtype.kind == "b" and value.ndim == 1 and len(value) == c:
        return value if value.flags.carray else value.copy()
    array = _numbers(value, name)
    if array.shape != (c,):
        raise ValueError(f"{name} must have one boolean per row, shape ({c},), got {array.shape}")
    mask = array.astype(np.bool_)
    if (mask != array).any():
        row = int(np.argmax(mask != array))
        raise ValueError(f"{name} must hold booleans, not indices: row {row} is {array[row]}")
    return mask


def as_enforced(P: Any, c: int) -> Mask:
    """Return the configuration P, in which None enforces every row."""
    return np.ones(c, np.bool_) if P is None else as_mask(P, c, "P")


def as_vector(value: Any, size: int, name: str) -> Floats:
    """Return `size` floats."""
    fits = type(value) is _ARRAY and value.ndim == 1 and len(value) == size
    if fits and (value.dtype is _FLOAT or value.dtype == _FLOAT) and value.flags.carray:
        return value
    if type(value) is not _ARRAY or value.dtype.kind not in "iuf":
        value = _numbers(value, name)
    if value.shape != (size,):
        raise ValueError(f"{name} must have shape ({size},), got {value.shape}")
    return _floats(value)


def as_matrix(value: Any, m: int, name: str) -> Floats:
    """Return m by m floats."""
    array = _numbers(value, name)
    if array.shape != (m, m):
        raise ValueError(f"{name} must have shape ({m}, {m}), got {array.shape}")
    return _floats(array)


def as_stack(value: Any, n: int | None, shape: tuple[int, ...], name: str) -> np.ndarray:
    """Return an array of this shape for each of n problems. Without n, it is their A."""
    array = _numbers(value, name)
    if n is None:
        if array.ndim != 3:
            raise ValueError(f"{name} must have shape (n, c, m), got {array.shape}")
        _check_shapes(array.shape[1:], array.shape[1:2])
        return array
    if array.shape not in (shape, (n, *shape)):
        raise ValueError(f"{name} must have shape {(n, *shape)} or {shape}, got {array.shape}")
    return array if array.ndim > len(shape) else np.broadcast_to(array, (n, *shape))


def as_reference(u_ref: Any, m: int) -> Floats:
    """Return a finite reference input; None stands for zero."""
    if u_ref is None:
        return np.zeros(m)
    vector = as_vector(u_ref, m, "u_ref")
    if not all(abs(x) <= HUGE for x in vector.tolist()):
        raise ValueError(f"u_ref must be finite and at most {HUGE:g}, got {vector.tolist()}")
    return vector


def check_depth(depth: Any) -> int:
    """Return the depth of LCS, which is a whole number from 1 up."""
    if isinstance(depth, bool) or not isinstance(depth, Integral) or int(depth) < 1:
        raise ValueError(f"depth must be an integer of at least 1, got {depth!r}")
    return int(depth)


def check_budget(budget: Any) -> float:
    """Return a time budget in seconds."""
    if type(budget) is float and budget >= 0.0:
        return budget
    if isinstance(budget, bool) or not isinstance(budget, Real) or not float(budget) >= 0:
        raise ValueError(f"budget must be None or at least 0 seconds, got {budget!r}")
    return float(budget)


def refuse_name(kind: str, name: Any, valid: Sequence[str], other: str = "") -> NoReturn:
    """Raise the error for an unknown name, with the nearest valid one."""
    nearest = difflib.get_close_matches(str(name).lower(), valid, n=1, cutoff=0.0)[0]
    raise ValueError(
        f"unknown {kind} {name!r}; did you mean {nearest!r}? Choose from {', '.join(valid)}{other}"
    )


def refuse_values(
    A: Floats, B: Floats, weights: Floats = ABSENT, priorities: Floats = ABSENT
) -> NoReturn:
    """Raise the error for the first value that a kernel would not accept."""
    whole = (np.abs(priorities) < 2.0**53) & (priorities == np.floor(priorities))
    for name, values, good, rule in (
        ("A", A, (np.abs(A) <= HUGE).all(axis=1), f"finite, and at most {HUGE:g} in size"),
        ("B", B, -np.inf < B, "a number, or +inf for a row that always holds"),
        ("weights", weights, (weights >= 0) & (weights <= HUGE), f"from 0 to {HUGE:g}"),
        ("priorities", priorities, whole, "an integer below 2**53 in size"),
    ):
        if not good.all():
            row = int(np.argmin(good))
            raise ValueError(f"row {row} of {name} is {values[row].tolist()}; it must be {rule}")
    raise ValueError("the rows changed while they were being read")
