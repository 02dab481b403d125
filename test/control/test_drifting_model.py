"""A user's own model that floats in a current, with and without the limits of a real base."""

import math

import numpy as np
import pytest
from true_base import REAL, Drive, zone

from feas_select_ros.control import RobotModel

CURRENT = np.array([0.0, 0.4, 0.0])
IDEAL = {"model": f"{__name__}:Raft", "robot_radius": 0.2, "deadline": 0}
BASES = [IDEAL, {**REAL, **IDEAL}]


class Raft(RobotModel):
    lower, upper, twist_map = -np.ones(3), np.ones(3), np.eye(3)

    def drift(self, pose):
        return CURRENT


class Afloat(Drive):
    def _advance(self, end):
        carried = CURRENT * (end - self.t)
        super()._advance(end)
        self.pose += carried


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("heading", [None, 1.0])
def test_it_arrives_though_it_must_keep_driving_to_hold_still(base, heading):
    drive = Afloat(goal=(2, 0, heading), **base)
    while drive.t < 12 and drive.run(drive.dt).status.state != "arrived":
        pass
    assert drive.status.state == "arrived"
    assert math.dist(drive.pose[:2], (2, 0)) < 0.15
    assert heading is None or abs(drive.pose[2] - heading) < 0.25


@pytest.mark.parametrize("base", BASES)
def test_the_filter_holds_it_off_a_wall_that_it_drifts_toward(base):
    drive = Afloat([zone((-9, 1), (9, 1))], mode="filter", safety_margin=0.02, **base)
    assert 0 < drive.run(6, (0, 0, 0)).clearance() < 0.1
    assert drive.pose[1] == pytest.approx(0.78, abs=0.005)
