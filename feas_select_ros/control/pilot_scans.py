"""The scans and clouds of a Pilot. Each counts as taken at the next step's time and pose."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from feas_select_ros.control.scene_builder import SceneBuilder
from feas_select_ros.core.arguments import numbers
from feas_select_ros.core.scan_settings import Mount, Sensor, sensor_option, sensors
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.zones import Array
from feas_select_ros.obstacles.scans.cloud import cloud_sweep
from feas_select_ros.obstacles.scans.laser import Scan, scan_sweep
from feas_select_ros.obstacles.scans.source import ScanSource, warm_up
from feas_select_ros.obstacles.scans.sweep import Sweep

Named = dict[str, Any]


class PilotScans:
    """Sensors that the settings name are awaited from the start, and others once they are set."""

    def __init__(self, scene_builder: SceneBuilder, settings: Settings) -> None:
        self._settings, self._source = settings, ScanSource(scene_builder.standing, settings)
        self._configured = {sensor.topic.lstrip("/"): sensor for sensor in sensors(settings)}
        self._sweeps: dict[str, Sweep] = {}
        warm_up(settings.track_movers)  # the first scan may come when the robot is under way
        for name in self._configured:
            self._source.expect(name)

    def set_scan(self, source: str, mount: Any, ranges: Any, fields: Named, stated: Named) -> None:
        def sweep(sensor: Sensor, place: Mount) -> Sweep:
            values = {name: _number(name, value) for name, value in fields.items()}
            scan = Scan(_array("ranges", ranges, "a list of numbers", ()), **values)
            given = {name: sensor_option(name, v) for name, v in stated.items() if v is not None}
            return scan_sweep(scan, place, self._settings, sensor.options._replace(**given))

        self._set(source, mount, sweep)

    def set_cloud(self, source: str, mount: Any, points: Any) -> None:
        def sweep(sensor: Sensor, place: Mount) -> Sweep:
            xyz = _array("points", points, "rows of x, y and z", (3,))
            return cloud_sweep(xyz, place, self._settings, sensor.coverage)

        self._set(source, mount, sweep)

    def hand_over(self, now: int) -> None:
        for name, sweep in self._sweeps.items():
            self._source.put(name, sweep, now, now)
        self._sweeps.clear()

    def _set(self, name: str, mount: Any, sweep: Callable[[Sensor, Mount], Sweep]) -> None:
        name = str(name).lstrip("/")
        self._source.expect(name)
        sensor = self._configured.get(name) or Sensor(name)
        try:
            place = (sensor.mount or Mount()) if mount is None else _mount(mount)
            self._sweeps[name] = sweep(sensor, place)
        except ValueError as error:
            self._sweeps.pop(name, None)
            self._source.refuse(name, str(error))
            raise ValueError(f"{name!r} refused: {error}") from error


def _mount(values: Any) -> Mount:
    if hasattr(values, "__len__") and len(values) == len(Mount._fields):
        return Mount(*numbers("mount", values, len(Mount._fields)))
    x, y, yaw = numbers("mount, unless it is (x, y, z, roll, pitch, yaw),", values, 3)
    return Mount(x, y, yaw=yaw)


def _number(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, not {value!r:.80}") from None


def _array(name: str, values: Any, wanted: str, row: tuple[int, ...]) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":  # None is a missing range
            array = array.astype(float)
    except (TypeError, ValueError):
        array = np.asarray(math.nan)
    if array.shape == (0,) or (row and array.ndim == 3 and array.shape[2:] == row):
        array = array.reshape(-1, *row)  # nothing, or a depth camera's rows and columns
    if not array.ndim or array.shape[1:] != row or array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be {wanted}, not {values!r:.80}")
    return array
