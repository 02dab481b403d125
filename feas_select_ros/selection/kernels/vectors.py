"""Arithmetic on short, contiguous vectors, four entries at a time.

The compiler's own vector loops pay off only past about 30 entries, and a robot has fewer inputs.
"""

import math
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ..results import Floats
from . import step

_FOUR = ir.VectorType(ir.DoubleType(), 4)


def _blocks(context: Any, builder: Any, kind: Any, array: Any) -> tuple[Any, Any]:
    """Return an array's data as blocks of four, and the number of whole blocks."""
    view = context.make_array(kind)(context, builder, array)
    size = builder.extract_value(view.shape, 0)
    return builder.bitcast(view.data, _FOUR.as_pointer()), builder.lshr(size, size.type(2))


@intrinsic
def _dot_blocks(_typing: Any, x: Any, y: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        xs, count = _blocks(context, builder, x, values[0])
        ys, _ = _blocks(context, builder, y, values[1])
        total = cgutils.alloca_once_value(builder, _FOUR([0.0] * 4))
        with cgutils.for_range(builder, count) as loop:
            pair = [builder.load(builder.gep(data, [loop.index]), align=8) for data in (xs, ys)]
            builder.store(builder.fadd(builder.load(total), builder.fmul(*pair)), total)
        sums = [builder.extract_element(builder.load(total), cgutils.int32_t(k)) for k in range(4)]
        return builder.fadd(builder.fadd(*sums[::2]), builder.fadd(*sums[1::2]))

    return (numba.float64(x, y), generate) if x.layout == y.layout == "C" else None


@intrinsic
def _add_blocks(_typing: Any, target: Any, factor: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        targets, count = _blocks(context, builder, target, values[0])
        sources, _ = _blocks(context, builder, source, values[2])
        factors = _FOUR(ir.Undefined)
        for k in range(4):
            factors = builder.insert_element(factors, values[1], cgutils.int32_t(k))
        with cgutils.for_range(builder, count) as loop:
            place = builder.gep(targets, [loop.index])
            term = builder.fmul(factors, builder.load(builder.gep(sources, [loop.index]), align=8))
            builder.store(builder.fadd(builder.load(place, align=8), term), place, align=8)
        return context.get_dummy_value()

    contiguous = target.layout == source.layout == "C"
    return (numba.void(target, numba.float64, source), generate) if contiguous else None


@step
def dot(x: Floats, y: Floats) -> float:
    """Return x @ y."""
    total: float = _dot_blocks(x, y)  # type: ignore[call-arg]
    for k in range(1, 4):
        if k <= len(x) & 3:
            total += x[len(x) - k] * y[len(x) - k]
    return total


@step
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    """Add `factor * source` to the target."""
    _add_blocks(target, factor, source)  # type: ignore[call-arg]
    for k in range(1, 4):
        if k <= len(target) & 3:
            target[len(target) - k] += factor * source[len(target) - k]


@step
def size_of(x: Floats) -> float:
    """Return the length of a vector."""
    return math.sqrt(dot(x, x))
