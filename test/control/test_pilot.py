"""Pilot in a caller's own loop."""

import math

import numpy as np
import pytest

from feas_select_ros import Pilot
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import make_zones
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.sim.loop import simulate

ZONES = {"x": [2.0, 4.0], "y": [0.1, -3.0], "radius": [0.8, 1.0], "vx": [0, 0], "vy": [0, 1.0]}


@pytest.mark.parametrize("origin", [0.0, -7.0, 4096.0])
@pytest.mark.parametrize("values", [{}, {"preset": "paper"}, {"model": "diff_drive"}])
def test_it_commands_what_the_simulator_does_from_any_origin_of_time(values, origin):
    world = Scenario("", Pose(0.0, 0.0), (5.0, 0.0), make_zones(**ZONES), values=values)
    pilot = Pilot(**values)
    pilot.set_goal(5, 0)
    for step in simulate(world, world.settings()):
        pilot.set_zones(**{**ZONES, "y": world.zones.after(step.t).center[:, 1]})
        status = pilot.step(origin + step.t, step.odometry.pose, step.odometry.velocity)
        assert status.twist == pytest.approx(step.tick.command.twist, abs=1e-6)
        assert status.state == step.tick.command.state
    assert status.state == "arrived"


def test_it_stands_still_without_zones_and_after_a_cancel():
    pilot = Pilot()
    pilot.set_goal(5, 0)
    assert "nothing has come on zones" in pilot.step(0.0, (0, 0, 0)).reason
    pilot.set_zones(x=[], y=(), radius=np.zeros(0), hard=[], name=[])
    assert pilot.step(0.1, [0, 0, 0]).twist.forward > 0
    pilot.cancel_goal()
    status = pilot.step(0.2, np.zeros(3))
    assert (status.state, status.twist) == ("idle", (0, 0, 0))


def test_sources_add_up_and_the_status_names_their_zones():
    pilot = Pilot(guide=False)
    pilot.set_goal(5, 0)
    pilot.set_zones(x=[0], y=[0.1], radius=[1], id=[7])
    pilot.set_zones(x=[0], y=[-0.1], radius=[1], id=[3], weight=[2], source="other")
    status = pilot.step(0, (0, 0, 0))
    assert status.inside == (7, 2**32 + 3)
    assert status.disregarded == (7,)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"radius": [-1]}, "radius is -1"),
        ({"radius": 1}, "radius must be a list of numbers"),
        ({"radius": [1], "hard": ["false"]}, "hard must be a list of true or false"),
        ({"radius": [1], "id": [0.5]}, "id must be a list of integers"),
        ({"radius": [1], "colour": [1]}, "no array 'colour'"),
    ],
)
def test_refused_zones_raise_and_stop_the_robot_until_valid_ones_come(arrays, cause):
    pilot = Pilot()
    pilot.set_goal(5, 0)
    with pytest.raises(ValueError, match=cause):
        pilot.set_zones(x=[9], y=[9], **arrays)
    status = pilot.step(0, (0, 0, 0))
    assert status.state == "stopped" and cause in status.reason
    pilot.set_zones(x=[9], y=[9], radius=[1])
    assert pilot.step(0.1, (0, 0, 0)).state == "active"


def test_bad_arguments_are_named_and_a_pose_in_doubt_stops_the_robot():
    with pytest.raises(ValueError, match="nearest valid name is 'max_speed'"):
        Pilot(maxspeed=1)
    pilot = Pilot()
    pilot.set_zones()
    with pytest.raises(ValueError, match="pose must be 3 numbers"):
        pilot.step(0, (0, 0))
    with pytest.raises(ValueError, match="the goal must be 2 finite"):
        pilot.set_goal(math.nan, 0)
    assert pilot.step(0, (math.nan, 0, 0)).state == "stopped"
