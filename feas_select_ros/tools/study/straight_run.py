"""Whether a world can be crossed on time at all: the time of a run that ignores every zone."""

from __future__ import annotations

import math

from feas_select_ros.core.settings import Settings
from feas_select_ros.models.robot import make_model
from feas_select_ros.scenarios.base import base_parameters
from feas_select_ros.scenarios.scenario import Scenario


def straight_run_time(scenario: Scenario, settings: Settings) -> float:
    """From rest to rest within the goal's tolerance [s].

    A base that cannot move sideways first turns on the spot to face the goal.
    """
    (x, y, heading), goal = scenario.task()
    base = base_parameters(settings, scenario.base)
    way = math.dist((x, y), goal) - settings.goal_tolerance
    if way <= 0:
        return 0.0
    bearing = abs(math.remainder(math.atan2(goal[1] - y, goal[0] - x) - heading, math.tau))
    if make_model(settings).twist_map[1].any():  # the limits hold for each axis
        way, bearing = way * max(abs(math.cos(bearing)), math.sin(bearing)), 0.0
    speed = min(settings.max_speed, base.max_speed or math.inf)
    turn_rate = min(settings.max_turn_rate, base.max_turn_rate or math.inf)
    turning = _rest_to_rest(bearing, turn_rate, base.max_turn_acceleration)
    return base.command_delay + turning + _rest_to_rest(way, speed, base.max_acceleration)


def _rest_to_rest(way: float, speed: float, acceleration: float) -> float:
    if acceleration and way * acceleration < speed**2:
        return 2 * math.sqrt(way / acceleration)
    return way / speed + (speed / acceleration if acceleration else 0.0)
