"""Messages to and from CDR bytes, with no ROS install.

The definitions are our own and those that rosbags ships. A bag's embedded ones are never used:
rosbags would compile them into Python, and the types read here are alike from Humble to Kilted.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from feas_select_ros.conversions.wire import Fields
from feas_select_ros.resources import PACKAGE, share_path

_Convert = Callable[[Any], Any]
_DTYPES = {"byte": "uint8", "char": "uint8"}  # numpy knows ROS's other names
_CASTS: dict[str, _Convert] = {"string": str, "bool": bool, "float32": float, "float64": float}


class Codec:
    """Our types and the standard ones of one distribution. Get one from `codec`."""

    def __init__(self, distribution: str) -> None:
        known = {store.value: store for store in Stores}
        self.store = get_typestore(known.get(f"ros2_{distribution}", Stores.LATEST))
        own: dict[str, Any] = {}
        for file in sorted(share_path("msg").glob("*.msg")):
            own.update(get_types_from_msg(file.read_text("utf-8"), f"{PACKAGE}/msg/{file.stem}"))
        self.store.register(own)
        self._field_rules: dict[str, tuple[Fields, dict[str, _Convert]]] = {}

    def encode(self, kind: str, fields: Fields) -> bytes:
        """A message of the type `kind`, from fields as `wire` gives them."""
        return bytes(self.store.serialize_cdr(self._build(kind, fields), kind))

    def decode(self, kind: str, data: bytes) -> Any:
        """The message in `data`, or a ValueError.

        Bytes after its end are passed over, where rosbags would refuse them: Fast DDS leaves
        some in the messages that rclpy's `serialize_message` makes.
        """
        layout: Any = self.store.get_msgdef(kind)
        readers = {b"\0\0": layout.deserialize_cdr_be, b"\0\1": layout.deserialize_cdr_le}
        try:
            message, end = readers[data[:2]](data[4:], 0, layout.cls, self.store)
        except Exception as error:  # the decoder is generated code, and fails in many ways
            raise ValueError(f"it is not a valid {kind}") from error
        if end + 4 > len(data):
            raise ValueError(f"it is too short for a {kind}")
        return message

    def _build(self, kind: str, fields: Fields) -> Any:
        defaults, converters = self._field_rules.get(kind) or self._make_field_rules(kind)
        given = {name: converters[name](value) for name, value in fields.items()}
        return self.store.types[kind](**{**defaults, **given})

    def _make_field_rules(self, kind: str) -> tuple[Fields, dict[str, _Convert]]:
        """Each field's default value, and the function that gives a value its type."""
        names = [field.name for field in dataclasses.fields(self.store.types[kind])]  # type: ignore[arg-type]
        defaults, converters = {}, {}
        for name, (_, shape) in zip(names, self.store.fielddefs[kind][1], strict=False):
            converters[name], blank = self._converter(*shape)
            defaults[name] = converters[name](blank)
        self._field_rules[kind] = defaults, converters
        return defaults, converters

    def _converter(self, node: Nodetype, detail: Any) -> tuple[_Convert, Any]:
        if node == Nodetype.NAME:
            return partial(self._build, detail), {}
        if node == Nodetype.BASE:
            cast = _CASTS.get(detail[0], int)
            return cast, "" if cast is str else 0
        (inner_node, inner), length = detail
        each, blank = self._converter(inner_node, inner)
        blanks = [blank] * length if node == Nodetype.ARRAY else []
        if inner_node == Nodetype.NAME or inner[0] == "string":
            return lambda values: [each(value) for value in values], blanks
        return partial(np.ascontiguousarray, dtype=_DTYPES.get(inner[0], inner[0])), blanks


@cache
def codec(distribution: str = "jazzy") -> Codec:
    """The codec of a ROS 2 distribution; the newest known, for a name that is not."""
    return Codec(distribution)
