"""The twists that a base can reach within one tick, and from which it can stop in sight."""

from __future__ import annotations

import numpy as np

from feas_select_ros.core.motion import Motion
from feas_select_ros.core.settings import UNSET
from feas_select_ros.core.values import Twist
from feas_select_ros.core.zones import Array
from feas_select_ros.models.robot import RobotModel


class Reach:
    """A box of twists, on the axes that are inputs. It is never empty."""

    def __init__(self, model: RobotModel) -> None:
        self._model = model
        self._axes = np.flatnonzero(model.twist_map.any(axis=1)).tolist()
        self._map = model.twist_map[self._axes]
        self._inverse = np.linalg.pinv(self._map)
        ends = model.twist_map * model.lower, model.twist_map * model.upper
        self._least = np.minimum(*ends).sum(axis=1).tolist()
        self._most = np.maximum(*ends).sum(axis=1).tolist()
        if model.settings.max_reverse_speed != UNSET:
            self._least[0] = max(self._least[0], -model.settings.max_reverse_speed)
        self.A = np.vstack([self._map, -self._map])

    def box(self, motion: Motion) -> tuple[Array, Array]:
        """The least and the greatest twist."""
        ahead, behind, left, right = motion.sight_speeds()
        seen = (-behind, ahead), (-right, left), (-np.inf, np.inf)
        changes, low, high = motion.limits.changes(motion.period), [], []
        for axis in self._axes:
            least, most = (
                max(self._least[axis], seen[axis][0]),
                min(self._most[axis], seen[axis][1]),
            )
            low.append(min(max(motion.command[axis] - changes[axis], least), most))
            high.append(min(max(motion.command[axis] + changes[axis], least), most))
        return np.array(low), np.array(high)

    def nearest(self, u: Array, box: tuple[Array, Array]) -> Array:
        """`u`, moved into the box."""
        twist = self._map @ u
        return u + self._inverse @ (np.minimum(np.maximum(twist, box[0]), box[1]) - twist)

    def input_of(self, twist: Twist, box: tuple[Array, Array]) -> Array:
        return self.nearest(self._inverse @ [twist[axis] for axis in self._axes], box)

    def least(self, A: Array, box: tuple[Array, Array]) -> Array:
        """The least value of each of the rows `A @ u` over the box."""
        rates = A @ self._inverse
        return np.minimum(rates * box[0], rates * box[1]).sum(axis=1)
