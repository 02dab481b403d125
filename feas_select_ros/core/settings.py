"""Every setting, declared once.

The ROS parameters, the checking of YAML files and the table in the docs all come from here.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from feas_select_ros.core.declaration import Declaration, setting, unknown
from feas_select_ros.core.footprint import footprint_text
from feas_select_ros.core.map_settings import MapSettings
from feas_select_ros.core.scan_settings import ScanSettings
from feas_select_ros.selection import SOLVERS, check_method

AGGREGATOR = "constraint_aggregator"
SELECTOR = "selector"
CONTROLLER = "qp_controller"
GUIDE = "guide"
SIM_ROBOT = "sim_robot"
_ROBOT = f"{AGGREGATOR} {GUIDE} {SIM_ROBOT}"
_PLANNING = f"{AGGREGATOR} {GUIDE}"
_DEADBAND = f"{AGGREGATOR} {CONTROLLER} {SIM_ROBOT}"

UNSET = -1.0  # where 0 has a meaning of its own; a ROS parameter cannot be None
HEADING_TOLERANCE = 0.2  # [rad] for a heading that is asked for while heading_tolerance is unset
SIDES = {"right": -1.0, "left": 1.0, "any": 0.0}  # of `passing_side`, as the sign of y
DEFAULT_PRESET = "lookahead"
PRESETS: dict[str, dict[str, Any]] = {
    "lookahead": {},  # the defaults below
    "paper": {
        "method": "lcs",
        "barrier": "squared",
        "gain": 0.4,  # the paper gives none: fitted to its share of dropped rows for ICA
        "deadline_row": "rate",
        "escape": False,
        "soften": False,
        "guide": False,
    },
}


@dataclass(frozen=True)
class Settings(ScanSettings, MapSettings):
    """The settings of the whole control law. Make one with `make_settings`."""

    preset: str = setting(
        DEFAULT_PRESET,
        f"{_ROBOT} {SELECTOR} {CONTROLLER}",
        "The defaults of all other settings.",
        choices=tuple(PRESETS),
    )

    # The task
    mode: str = setting(
        "goal",
        f"{AGGREGATOR} {CONTROLLER}",
        "Drive to a goal, or filter the commands on cmd_vel_ref.",
        choices=("goal", "filter"),
    )
    deadline: float = setting(
        30.0,
        _ROBOT,
        "Time allowed for each goal or route; 0 turns the deadline off.",
        unit="s",
        live=True,
        unset=0.0,
    )
    goal_tolerance: float = setting(
        0.1, _PLANNING, "Distance from the goal that counts as arrival.", unit="m", positive=True
    )
    heading_tolerance: float = setting(
        0.0,
        _PLANNING,
        "Above 0, goal_pose's heading counts, to within this.",
        unit="rad",
        high=math.pi,
        unset=0.0,
    )
    waypoint_tolerance: float = setting(
        0.3, AGGREGATOR, "Distance from a route's point that passes it.", unit="m", positive=True
    )
    skip_unreachable: bool = setting(
        False, AGGREGATOR, "A route goes on after a point that cannot be reached.", live=True
    )
    stop_on_failure: bool = setting(
        False, AGGREGATOR, "follow_waypoints ends at a waypoint that cannot be reached.", live=True
    )
    nearest_place_within: float = setting(
        0.0,
        _PLANNING,
        "Where the goal cannot be reached, the nearest place within this counts as arrival.",
        unit="m",
        unset=0.0,
    )
    patience: float = setting(
        UNSET,
        GUIDE,
        "The longest wait before crossing a barring soft zone; -1: until the deadline presses.",
        unit="s",
        low=UNSET,
        unset=UNSET,
    )
    passing_side: str = setting(
        "right",
        GUIDE,
        "The side that the robot keeps to when it meets something head-on.",
        choices=tuple(SIDES),
    )
    filter_action: str = setting(
        "steer",
        CONTROLLER,
        "Whether the filter steers round a zone, or only brakes.",
        choices=("steer", "brake"),
    )
    dt: float = setting(
        0.1,
        f"{_ROBOT} {SELECTOR}",
        "The time between odometry messages. Tick timeouts default to at least 3 dt.",
        unit="s",
        low=1e-4,
    )

    # The robot
    model: str = setting(
        "holonomic", _ROBOT, "holonomic, diff_drive, or your own as package.module:Class."
    )
    max_speed: float = setting(
        1.0, _ROBOT, "Limit on each linear axis of the body.", unit="m/s", positive=True, live=True
    )
    max_turn_rate: float = setting(
        2.0, f"{_ROBOT} {CONTROLLER}", "Limit on angular.z.", unit="rad/s", positive=True, live=True
    )
    max_reverse_speed: float = setting(
        UNSET,
        _ROBOT,
        "Limit backward: 0 forbids reversing; -1 is max_speed.",
        unit="m/s",
        low=UNSET,
        live=True,
        unset=UNSET,
    )
    min_speed: float = setting(
        0.0, _DEADBAND, "The least command on a linear axis that moves the base.", unit="m/s"
    )
    min_turn_rate: float = setting(0.0, _DEADBAND, "The same for angular.z.", unit="rad/s")
    max_acceleration: float = setting(
        0.0,
        _ROBOT,
        "Of each linear axis, speeding up or braking; 0: no inertia.",
        unit="m/s²",
        unset=0.0,
    )
    max_turn_acceleration: float = setting(
        0.0, _ROBOT, "The same for angular.z.", unit="rad/s²", unset=0.0
    )
    command_delay: float = setting(
        0.0,
        _ROBOT,
        "From odometry's stamp until the base acts on the command.",
        unit="s",
        high=10.0,
        unset=0.0,
    )
    axle_offset: float = setting(
        0.2,
        _ROBOT,
        "For diff_drive, how far ahead of the axle the steered point lies.",
        unit="m",
        positive=True,
    )
    robot_radius: float = setting(0.0, _PLANNING, "Radius of the robot's body.", unit="m")
    footprint: str = setting(
        "",
        _ROBOT,
        "A convex polygon, [[x, y], ...], in place of robot_radius.",
        unit="m",
        parse=footprint_text,
        unset="",
    )
    safety_margin: float = setting(
        0.0, _PLANNING, "Extra distance kept from zones.", unit="m", live=True
    )

    # The rows
    barrier: str = setting(
        "distance",
        AGGREGATOR,
        "h = d - r, or the paper's h = d^2 - r^2.",
        choices=("distance", "squared"),
    )
    gain: float = setting(
        5.0,
        _PLANNING,
        "alpha(h) = gain h. Higher brakes later. At most 1 / dt: the default falls as far as 2.",
        unit="1/s",
        positive=True,
        live=True,
    )
    escape: bool = setting(
        True, AGGREGATOR, "Inside a soft zone, ask only for a speed that the robot can reach."
    )
    deadline_row: str = setting(
        "funnel",
        AGGREGATOR,
        "funnel allows waiting while there is time; rate asks for distance / time left.",
        choices=("funnel", "rate"),
    )

    # Selection and the command
    method: str = setting(
        "exact", SELECTOR, "A selection method, or your own as package.module:name.", live=True
    )
    depth: int = setting(5, SELECTOR, "Search depth of lcs.", low=1, high=1000, live=True)
    budget: float = setting(
        0.02,
        SELECTOR,
        "Time for selection in one live tick, and never more than dt / 2.",
        unit="s",
        positive=True,
        live=True,
    )
    solver: str = setting("daqp", CONTROLLER, "The QP back end.", choices=tuple(SOLVERS))
    soften: bool = setting(
        False, CONTROLLER, "Break the disregarded rows as little as the enforced ones allow."
    )
    enable_stamped_cmd_vel: bool = setting(
        False, f"{CONTROLLER} {SIM_ROBOT}", "cmd_vel and cmd_vel_ref are TwistStamped, not Twist."
    )

    # Looking ahead
    guide: bool = setting(True, _ROBOT, "Take u_ref from the guide's plan while it is fresh.")
    plan_period: float = setting(0.5, GUIDE, "Time between plans.", unit="s", positive=True)
    plan_timeout: float = setting(
        2.0, AGGREGATOR, "Age at which a plan is no longer followed.", unit="s", positive=True
    )

    # Zones
    zones_file: str = setting("", AGGREGATOR, "A scenario file whose zones and goal are loaded.")
    required_sources: tuple[str, ...] = setting(
        (), AGGREGATOR, "Zone sources that must be heard before driving; empty: any one."
    )
    fixed_frames: tuple[str, ...] = setting(
        ("map", "world", "earth"),
        AGGREGATOR,
        "Frames looked up anew at each tick. Others are looked up once, at the message's stamp.",
    )
    velocity_smoothing: float = setting(
        0.2, AGGREGATOR, "Time constant of estimated zone velocities.", unit="s"
    )
    max_zone_speed: float = setting(
        10.0,
        AGGREGATOR,
        "A zone that seems faster has jumped: no velocity is estimated from that step.",
        unit="m/s",
        positive=True,
    )
    markers_hard: bool = setting(False, AGGREGATOR, "Zones from zone_markers are hard.")
    clicked_radius: float = setting(
        0.5, AGGREGATOR, "Radius of a zone added on clicked_point.", unit="m", positive=True
    )

    # Stopping when in doubt
    odom_timeout: float = setting(
        0.5, AGGREGATOR, "Silence on odom that stops the robot.", unit="s", positive=True
    )
    zone_timeout: float = setting(
        1.0, AGGREGATOR, "Age of moving zones that stops the robot.", unit="s", positive=True
    )
    watch_streams: bool = setting(
        False, AGGREGATOR, "A source that has been streaming stops the robot when it falls silent."
    )
    transform_timeout: float = setting(
        2.0, AGGREGATOR, "Age of a tf2 transform that stops the robot.", unit="s", positive=True
    )
    reference_timeout: float = setting(
        0.5, CONTROLLER, "Silence on cmd_vel_ref that stops the robot.", unit="s", positive=True
    )
    command_timeout: float = setting(
        0.5, CONTROLLER, "Time without a whole tick that stops the robot.", unit="s", positive=True
    )
    max_clock_skew: float = setting(
        1.0,
        AGGREGATOR,
        "Largest gap between a fresh stamp and the node's clock.",
        unit="s",
        positive=True,
    )
    abort_timeout: float = setting(
        15.0,
        AGGREGATOR,
        "Time stopped or blocked that aborts an action, or blocked that misses a point; 0: never.",
        unit="s",
    )
    stop_duration: float = setting(
        0.0,
        CONTROLLER,
        "Send zeros this long after a stop, then go quiet for a mux; 0: never go quiet.",
        unit="s",
    )


DECLARATIONS: dict[str, Declaration] = {f.name: f.metadata["declaration"] for f in fields(Settings)}
_TICK_TIMEOUTS = ("odom_timeout", "zone_timeout", "command_timeout")
_TICKS_PER_TIMEOUT = 3  # the least that their defaults allow, or a long dt could never drive
_LEAST_DEFAULT_GAIN = 2.0  # [1/s] lower, and far movers would push the robot off its plan


def check_setting(name: object, value: object) -> Any:
    """`value` in the type of the setting `name`, or a ValueError."""
    if not isinstance(name, str) or name not in DECLARATIONS:
        raise unknown("setting", name, DECLARATIONS)
    accepted = DECLARATIONS[name].accept(name, value)
    if DECLARATIONS[name].low == UNSET and UNSET < accepted < 0:
        raise ValueError(f"{name} must be a number from 0, or -1 for unset, not {value!r}")
    return accepted


def _defaults_for(dt: float) -> dict[str, Any]:
    """The defaults that must give way to a long tick."""
    timeouts = {n: max(DECLARATIONS[n].default, _TICKS_PER_TIMEOUT * dt) for n in _TICK_TIMEOUTS}
    return {**timeouts, "gain": min(Settings.gain, max(1 / dt, _LEAST_DEFAULT_GAIN))}


def with_unset(given: Mapping[str, Any]) -> dict[str, Any]:
    """`given`, with the value that leaves a setting unset in place of each None."""
    unset = {name: declaration.unset for name, declaration in DECLARATIONS.items()}
    return {name: unset.get(name) if value is None else value for name, value in given.items()}


def make_settings(*layers: Mapping[str, Any]) -> Settings:
    """Settings from layers of names and values. Later layers win; the preset lies under all."""
    given = {name: check_setting(name, value) for layer in layers for name, value in layer.items()}
    defaults = _defaults_for(given.get("dt", Settings.dt))
    settings = Settings(**{**defaults, **PRESETS[given.get("preset", DEFAULT_PRESET)], **given})
    check_method(settings.method)
    # Over one tick h falls to no less than (1 - gain * dt) h, since h is convex.
    if settings.gain * settings.dt > 1.0 + 1e-12:
        raise ValueError(
            f"gain x dt is {settings.gain:g} x {settings.dt:g}, but the barrier holds between "
            f"ticks only up to 1: set gain to at most {1 / settings.dt:g}, "
            f"or dt to at most {1 / settings.gain:g}"
        )
    _check_deadband(settings)
    return settings


def _check_deadband(settings: Settings) -> None:
    limits = {"min_speed": ("max_speed", "max_reverse_speed"), "min_turn_rate": ("max_turn_rate",)}
    for least, names in limits.items():
        for most in names:
            low, high = getattr(settings, least), getattr(settings, most)
            if 0 < high < low:
                raise ValueError(f"{least} is {low:g}, above {most}, which is {high:g}")


def values_for(settings: Settings, node: str) -> dict[str, Any]:
    """The settings that `node` uses, by name."""
    return {n: getattr(settings, n) for n, d in DECLARATIONS.items() if node in d.nodes}
