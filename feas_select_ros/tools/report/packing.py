"""Blocks: JSON and columns of numbers as compact text. web/blocks.js reads them.

A block is base64(zlib(size of the JSON as uint32, the JSON, each column)), little-endian. Base64
holds no character that means anything to HTML, so no name inside a block can become markup.
"""

from __future__ import annotations

import base64
import json
import math
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from feas_select_ros.core.zones import Array

_SPARE_BITS = 7  # of a float32's 24: the 17 that are left give five digits


class Column(NamedTuple):
    coding: str
    words: Array  # unsigned integers


def whole(values: ArrayLike) -> Column:
    """Integers of 32 bits, unchanged."""
    return Column("whole", _bends(np.asarray(values).astype("<i4")))


def double(values: ArrayLike) -> Column:
    """Floats, unchanged."""
    return Column("double", np.ascontiguousarray(values, "<f8").view("<u8"))


def single(values: ArrayLike) -> Column:
    """Floats to seven digits."""
    return Column("single", _bends(_float_bits(values)))


def short(values: ArrayLike) -> Column:
    """Floats to five digits."""
    rounded = (_float_bits(values) + (1 << _SPARE_BITS - 1)) >> _SPARE_BITS
    return Column("short", _bends(rounded))


def number(value: float, digits: int = 7) -> float | str:
    """A float for JSON, which has no infinities: those become text that JavaScript can parse."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else json.dumps(float(value))


def pack(fields: Mapping[str, Any], columns: Mapping[str, Column]) -> str:
    layout = [(name, column.coding, len(column.words)) for name, column in columns.items()]
    text = json.dumps({**fields, "columns": layout}, separators=(",", ":"), allow_nan=False)
    parts = [len(text).to_bytes(4, "little"), text.encode("ascii")]
    for _, words in columns.values():
        # All the first bytes, then all the second: the high ones are mostly zero.
        parts.append(words.view(np.uint8).reshape(-1, words.itemsize).T.tobytes())
    return base64.b64encode(zlib.compress(b"".join(parts))).decode("ascii")


def _float_bits(values: ArrayLike) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(values).astype("<f4").view("<i4")


def _bends(values: Array) -> Array:
    """Second differences, small for a smooth series, with the sign moved to the lowest bit."""
    bends = np.diff(np.concatenate([np.zeros(2, np.int32), values]), 2)
    return ((bends << 1) ^ (bends >> 31)).astype("<i4").view("<u4")
