"""The parameters of a simulated lidar: a scenario's `lidar`."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

from feas_select_ros.core.declaration import setting, unknown
from feas_select_ros.core.scan_settings import Mount
from feas_select_ros.core.textfile import Located

TOPIC, FRAME = "scan", "lidar"


@dataclass(frozen=True)
class LidarParameters:
    """With a lidar, the controller is told only of soft zones: it must see the hard ones."""

    beams: int = setting(360, "", "Evenly spread over the field of view.", low=2, high=100_000)
    fov: float = setting(360.0, "", "About its heading.", unit="°", positive=True, high=360.0)
    range_min: float = setting(0.05, "", "Nearer things give -inf.", unit="m")
    range_max: float = setting(10.0, "", "Farther things give inf.", unit="m", positive=True)
    noise: float = setting(0.0, "", "Standard deviation of a range.", unit="m")
    rate: float = setting(0.0, "", "Scans a second; 0: one at each tick.", unit="Hz")
    x: float = setting(0.0, "", "Its place on the body.", unit="m", low=-100.0, high=100.0)
    y: float = setting(0.0, "", "Its place on the body.", unit="m", low=-100.0, high=100.0)
    yaw: float = setting(0.0, "", "Its heading.", unit="rad", low=-math.tau, high=math.tau)
    hide_maps: bool = setting(False, "", "The controller is not given the hard maps either.")
    seed: int = setting(0, "", "Of the noise.")

    @property
    def mount(self) -> Mount:
        return Mount(self.x, self.y, yaw=self.yaw)

    @property
    def entry(self) -> str:
        """As the scan_topics setting names it."""
        return f"{TOPIC} x={self.x!r} y={self.y!r} yaw={self.yaw!r}"


_DECLARATIONS = {field.name: field.metadata["declaration"] for field in fields(LidarParameters)}


def read_lidar(file: Located) -> LidarParameters | None:
    entry = file.get("lidar", False)
    if entry is False:
        return None
    if entry is True or entry is None:
        return LidarParameters()
    with file.at("lidar"):
        if not isinstance(entry, Located):
            raise ValueError(f"lidar must be true, or hold 'key: value' pairs, not {entry!r}")
    values = {}
    for name, value in entry.items():
        with entry.at(name):
            if name not in _DECLARATIONS:
                raise unknown("lidar key", name, _DECLARATIONS)
            values[name] = _DECLARATIONS[name].accept(f"the lidar's {name}", value)
    lidar = LidarParameters(**values)
    with file.at("lidar"):
        if lidar.range_min >= lidar.range_max:
            raise ValueError("the lidar's range_min must be below its range_max")
    return lidar
