"""The robot of world.xml. MuJoCo moves it, measures its ranges and reports its contacts."""

from __future__ import annotations

import math
from pathlib import Path

import mujoco
import numpy as np

FOLDER = Path(__file__).parent
GOAL = (6.2, 0.3)
PERIOD = 0.05  # [s] of control
RANGE_MIN, RANGE_MAX = 0.02, 8.0  # [m]
WHEEL_RADIUS, HALF_TRACK = 0.06, 0.14  # [m]


class Robot:
    def __init__(self) -> None:
        self.model = mujoco.MjModel.from_xml_path(str(FOLDER / "world.xml"))
        self.data = mujoco.MjData(self.model)
        self.contacts = 0  # steps of the physics in which it touched an obstacle
        mujoco.mj_forward(self.model, self.data)

    @property
    def pose(self) -> tuple[float, float, float]:
        x, y, _, w, i, j, k = self.data.qpos[:7].tolist()
        return x, y, math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k))

    @property
    def velocity(self) -> tuple[float, float, float]:
        """From the wheels, as encoders would give it."""
        left, right = (WHEEL_RADIUS * self.data.qvel[6:8]).tolist()
        return (left + right) / 2, 0.0, (right - left) / (2 * HALF_TRACK)

    @property
    def ranges(self) -> np.ndarray:
        """A full turn from straight ahead. MuJoCo gives -1 for no return, and a LaserScan inf."""
        return np.where(self.data.sensordata < 0, np.inf, self.data.sensordata)

    def drive(self, forward: float, turn: float) -> None:
        """Follow this command for one period."""
        model, data = self.model, self.data
        data.ctrl[:] = (forward + np.array([-turn, turn]) * HALF_TRACK) / WHEEL_RADIUS
        obstacles, end = model.body("obstacles").id, data.time + PERIOD
        model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_SENSOR)  # one scan a period
        while data.time < end - model.opt.timestep / 2:
            mujoco.mj_step(model, data)
            self.contacts += obstacles in model.geom_bodyid[data.contact.geom]
        model.opt.disableflags &= ~int(mujoco.mjtDisableBit.mjDSBL_SENSOR)
        mujoco.mj_forward(model, data)

    def report(self, arrived: bool) -> int:
        """Print how it went, and return an exit status."""
        ending = "arrived" if arrived else "did not arrive"
        distance = math.dist(self.pose[:2], GOAL)
        print(f"{ending} after {self.data.time:.1f} s, {distance:.2f} m from the goal")
        print(f"contacts with obstacles: {self.contacts}")
        return 0 if arrived and not self.contacts else 1
