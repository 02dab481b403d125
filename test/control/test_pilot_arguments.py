"""What a caller of Pilot may well pass: numpy's types, None, and a goal at every tick."""

import math

import numpy as np
import pytest
from true_base import BOX, REAL, Drive, zone

from feas_select_ros import Pilot


def test_numpy_values_do_as_plain_ones():
    plain = {"max_speed": 0.5, "max_acceleration": 1, "footprint": BOX, "guide": False}
    typed = {name: np.array(value)[()] for name, value in plain.items()}
    typed["max_speed"] = np.float32(0.5)
    runs = [Drive(goal=(3, 0), **settings).run(1).commands for settings in (plain, typed)]
    assert runs[0].any() and (runs[0] == runs[1]).all()


def test_none_leaves_a_setting_unset():
    names = "max_acceleration max_turn_acceleration command_delay max_reverse_speed footprint"
    pilot = Pilot(**dict.fromkeys([*names.split(), "heading_tolerance", "patience", "deadline"]))
    pilot.set_zones()
    pilot.set_goal(-100, 0)
    status = pilot.step(0, (0, 0, 0))
    assert status.twist == pytest.approx((-1, 0, 0)) and not status.late
    with pytest.raises(ValueError, match="max_speed must be .* not None"):
        Pilot(max_speed=None)


def follow(zones, seconds):
    """Toward a goal that is given anew at each tick, a centimetre further on."""
    drive = Drive(zones, robot_radius=0.2, deadline=0, **REAL)
    return drive.run(seconds, lambda run: run.pilot.set_goal(4 + 0.1 * run.t, 0))


def test_a_creeping_goal_is_still_planned_for():
    pocket = [zone((2, -1), (2, 1)), zone((1, 1), (2, 1)), zone((1, -1), (2, -1))]
    drive = follow(pocket, 9)
    assert math.dist(drive.pose[:2], (4 + 0.1 * drive.t, 0)) < 0.5


def test_a_creeping_goal_that_is_barred_is_said_to_be():
    cell = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    drive = follow([zone(cell[i - 1], cell[i]) for i in range(4)], 7)
    assert "blocked by the hard zone" in drive.status.reason
