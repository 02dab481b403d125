"""A base that ignores small commands arrives, and keeps the guarantee."""

import math

import numpy as np
import pytest
from test_stop_guarantee import careless_driver, random_base, random_zones
from true_base import BOX, REAL, Drive

from feas_select_ros import Pilot

BAND = {"min_speed": 0.13, "min_turn_rate": 0.85}
TIGHT = {"goal_tolerance": 0.05, "heading_tolerance": 0.05, "deadline": 0, "footprint": BOX}


class Stiff(Drive):
    """Its base takes each part of a command that is below `band` for zero."""

    def __init__(self, *arguments, band=(0.13, 0.13, 0.85), **settings):
        super().__init__(*arguments, **settings)
        self.band = np.array(band)

    def _advance(self, end):
        self._pending = [(t, u * (np.abs(u) >= self.band)) for t, u in self._pending]
        super()._advance(end)

    def sent_nothing_in_the_band(self):
        return not ((self.commands != 0) & (np.abs(self.commands) < self.band)).any()


@pytest.mark.parametrize("model", ["diff_drive", "holonomic"])
@pytest.mark.parametrize(("base", "weaker"), [(REAL, 0.0), (REAL, 0.2), ({}, 0.0)])
def test_it_arrives_at_the_goals_heading(model, base, weaker):
    settings = {**base, **TIGHT, **BAND, "model": model, "max_speed": 0.5}
    drive = Stiff(goal=(3, 1, 1.57), weaker=weaker, **settings).run(15)
    assert drive.status.state == "arrived" and drive.sent_nothing_in_the_band()
    assert math.dist(drive.pose[:2], (3, 1)) < 0.05
    assert abs(drive.pose[2] - 1.57) < (0.1 if weaker else 0.05)  # it coasts on, deadband or not


def test_without_the_settings_it_stalls():
    assert Stiff(goal=(3, 1, 1.57), **REAL, **TIGHT).run(15).status.state == "active"


@pytest.mark.parametrize("base", [REAL, {"model": "diff_drive"}])
def test_a_small_reference_is_followed_on_average_and_a_large_one_passes(base):
    drive = Stiff(mode="filter", **base, **BAND).run(10, (0.05, 0, 0.2))
    distance = np.hypot(*np.diff(drive.path[:, :2], axis=0).T).sum()
    assert (distance, drive.pose[2]) == pytest.approx((0.5, 2.0), rel=0.2)
    assert drive.run(2, (0.4, 0, -0.9)).status.twist == (0.4, 0, -0.9)
    assert drive.run(2, (0, 0, 0)).status.twist == (0, 0, 0)


@pytest.mark.parametrize("seed", range(200, 208))
def test_the_command_that_is_really_sent_touches_nothing(seed):
    rng = np.random.default_rng(seed)
    base, zones = random_base(rng), random_zones(rng)
    speed, turn = 0.6 * base["max_speed"], 0.6 * base["max_turn_rate"]
    settings = {**base, "mode": "filter", "min_speed": speed, "min_turn_rate": turn}
    drive = Stiff(zones, band=(speed, speed, turn), **settings).run(10, careless_driver(rng))
    assert drive.clearance() > 0 and drive.sent_nothing_in_the_band()
    assert np.abs(drive.path[:, :2]).max() > 0.2, "a robot that stands proves nothing"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"min_speed": 2}, "min_speed is 2, above max_speed"),
        ({"min_speed": 0.2, "max_reverse_speed": 0.1}, "above max_reverse_speed"),
        ({"min_turn_rate": 3}, "above max_turn_rate"),
    ],
)
def test_a_deadband_beyond_a_limit_is_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        Pilot(**settings)
