"""The world of the first demo, judged by the simulator's truth."""

import numpy as np
import pytest

from feas_select_ros.resources import find_scenario
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.summary import Summary

BUILDING = load_scenario(find_scenario("building"))


@pytest.fixture(scope="module")
def steps():
    return list(simulate(BUILDING, BUILDING.settings({})))


def test_the_robot_touches_nothing_and_gives_up_only_the_wet_floor(steps):
    summary = Summary()
    for step in steps:
        summary.add(step.tick, step.truth)
    result = summary.as_dict()
    assert result["on_time"] and result["zones_entered"] == 1 and result["least_clearance"] > 0.05
    (zone,) = summary.given_up
    assert zone.text == "wet floor: the lightest way through; the others cross keepout"


def test_the_robot_never_reverses_or_doubles_back_and_takes_a_short_way(steps):
    poses = np.array([step.truth.pose for step in steps])
    assert min(step.truth.twist.forward for step in steps) > -0.01
    assert np.abs(poses[:, 2]).max() < np.pi / 2
    way = np.linalg.norm(np.diff(poses[:, :2], axis=0), axis=1).sum()
    assert way < 1.1 * np.linalg.norm(poses[-1, :2] - poses[0, :2])


def test_the_lidar_finds_the_people_of_whom_the_robot_is_not_told(steps):
    told = {name for step in steps for update in step.updates for name in update.zones.name}
    assert told == {"keepout", "wet floor"}
    moving = [step.tick.scene.zones.velocity.any(axis=1).sum() for step in steps]
    assert max(moving) == len(BUILDING.tracks.names)
