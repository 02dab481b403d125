"""The points of a sensor_msgs/PointCloud2."""

from __future__ import annotations

from typing import Any

import numpy as np

from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.sweep import MAX_POINTS

_TYPES = {7: "f4", 8: "f8"}  # PointField.FLOAT32 and FLOAT64


def read_points(message: Any) -> Array:
    """Rows of x, y and z, whatever else a point holds, and however it is padded or ordered."""
    height, width, size = int(message.height), int(message.width), int(message.point_step)
    if height * width > MAX_POINTS:
        raise ValueError(f"it has {height * width:,} points, but may have {MAX_POINTS:,} at most")
    points = np.empty((height, width, 3), np.float32)
    if not points.size:
        return points.reshape(0, 3)
    data = np.frombuffer(message.data, np.uint8)
    row = int(message.row_step) if height > 1 and message.row_step else width * size
    if row < width * size or len(data) < (height - 1) * row + width * size:
        raise ValueError(
            f"its data has {len(data)} bytes in rows of {row}, "
            f"too few for {height} x {width} points of {size}"
        )
    fields = {field.name: field for field in message.fields}
    for axis, name in enumerate("xyz"):
        if name not in fields:
            raise ValueError(f"it has no field {name!r}, only {list(fields)}")
        field = fields[name]
        if field.datatype not in _TYPES:
            raise ValueError(f"its field {name!r} must be FLOAT32 or FLOAT64")
        kind = np.dtype((">" if message.is_bigendian else "<") + _TYPES[field.datatype])
        if field.offset + kind.itemsize > size:
            raise ValueError(f"its field {name!r} ends beyond the point_step of {size}")
        with np.errstate(over="ignore", invalid="ignore"):
            points[..., axis] = np.ndarray((height, width), kind, data, field.offset, (row, size))
    return points.reshape(-1, 3)
