"""The velocity at which a mover is predicted."""

import math

import numpy as np
import pytest

from feas_select_ros.core.zones import make_zones
from feas_select_ros.planning.course import Courses


@pytest.mark.parametrize("sways", [True, False])
def test_a_sway_is_left_out_of_a_course_but_a_bend_is_not(sways):
    """Both wave about y = 0: the one at a walker's pace, the other slowly, as a road bends."""
    courses, errors = Courses(), []
    rate, size = (5.5, 0.05) if sways else (0.3, 3.0)
    for t in np.arange(0, 20, 0.3):
        across = size * rate * math.cos(rate * t)
        zones = make_zones([t], [size * math.sin(rate * t)], [0.2], vx=[1], vy=[across])
        courses.learn(zones, t)
        true = size * (math.sin(rate * (t + 2)) - math.sin(rate * t)) / 2
        errors.append((abs(courses.of(zones, t)[0, 1] - true), abs(across - true)))
    ours, latest = np.mean(errors[15:], axis=0)
    assert ours < (0.4 if sways else 1.01) * latest
