"""From the nested dicts of `conversions.wire` to rclpy messages."""

from __future__ import annotations

import array
import importlib
from functools import cache
from typing import Any

import numpy as np

Fields = dict[str, Any]


@cache
def message_class(name: str) -> Any:
    """The class of "package/msg/Name" or "package/Name"."""
    package, *_, kind = name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), kind)


def fill(message: Any, fields: Fields) -> Any:
    """Set `fields` on `message`, and return it."""
    for key, value in fields.items():
        kind = type(value)
        if kind is dict:
            fill(getattr(message, key), value)
        elif kind is np.ndarray:
            setattr(message, key, _sequence(getattr(message, key), value))
        elif kind is list and value and type(value[0]) is dict:
            declared = message.get_fields_and_field_types()[key]
            element = message_class(declared.removeprefix("sequence<").removesuffix(">"))
            setattr(message, key, [fill(element(), entry) for entry in value])
        else:
            setattr(message, key, value.item() if isinstance(value, np.generic) else value)
    return message


def _sequence(current: Any, values: Any) -> Any:
    """`values` in the container that rclpy takes without looking at each element."""
    if isinstance(current, array.array):
        return array.array(current.typecode, np.asarray(values, current.typecode).tobytes())
    return values.astype(current.dtype) if isinstance(current, np.ndarray) else values.tolist()
