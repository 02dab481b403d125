"""Decorators for the compiled loops of the controller and the guide."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from feas_select_ros.jit import link_into_kernels, make_kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls and that makes no array, and keep the code on disk."""
    return make_kernel(function, _digest(function), makes_arrays=False)


def allocating_kernel(function: Function) -> Function:
    """A kernel that may make arrays, and pays for that with reference counts."""
    return make_kernel(function, _digest(function), makes_arrays=True)


def step(function: Function, inline: bool = False) -> Function:
    """Mark a function that kernels call. Python may call it too, uncompiled."""
    function.digest = _digest(function)  # type: ignore[attr-defined]
    link_into_kernels(function, inline)
    return function


def inlined(function: Function) -> Function:
    """Mark a step of an inner loop, whose arguments would cost more to pass than its work does."""
    return step(function, inline=True)


def one_of(steps: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """A step that takes an index, and calls that one of `steps` with its other arguments."""
    if len(steps) == 1:
        only = steps[0]
        return _joined(lambda index, *arguments: only(*arguments), steps)
    first, rest = steps[0], one_of(steps[1:])

    def call(index: int, *arguments: Any) -> Any:
        return rest(index - 1, *arguments) if index else first(*arguments)

    return _joined(call, steps)


def weighted_sum(steps: Sequence[Callable[..., float]]) -> Callable[..., float]:
    """A step that takes weights, and adds up all of `steps` at its other arguments."""
    if not steps:
        return _joined(lambda weights, *arguments: 0.0, steps)
    rest, last, index = weighted_sum(steps[:-1]), steps[-1], len(steps) - 1

    def call(weights: Any, *arguments: Any) -> float:
        return rest(weights, *arguments) + weights[index] * last(*arguments)

    return _joined(call, steps)


def _joined(function: Function, steps: Sequence[Any]) -> Function:
    inlined(function).digest = zlib.crc32(repr([s.digest for s in steps]).encode())  # type: ignore[attr-defined]
    return function


def _digest(function: Callable[..., Any]) -> int:
    """Changes with the function's file, and with that of any step which the file imports."""
    imported = {
        value.digest
        for value in function.__globals__.values()
        if callable(value) and isinstance(getattr(value, "digest", None), int)
        if value.__module__ != function.__module__
    }
    return zlib.crc32(repr(sorted(imported)).encode(), _file_digest(function.__code__.co_filename))


@cache
def _file_digest(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())
