"""A long drive with a scan, a map and movers: is every tick answered, and does memory stay flat?"""

from __future__ import annotations

import itertools
import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import OUTPUTS
from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import ARRIVED, STOPPED, Pose
from feas_select_ros.obstacles.maps import file_map
from feas_select_ros.ros import cdr, qos
from feas_select_ros.ros.messages import message_class
from feas_select_ros.scenarios.base import REAL_BASE
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.scenarios.tracks import Tracks, read_tracks
from feas_select_ros.tools import barn
from feas_select_ros.tools.bench.graph.soak import MARKS, megabytes
from feas_select_ros.tools.bench.graph.stacks import Journey, Ours, bring_up
from feas_select_ros.tools.bench.maps import write_building
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import Processes

_ROBOT = {**REAL_BASE, "robot_radius": 0.25, "safety_margin": 0.05, "dt": 0.05, "deadline": 0}
_ROUND = ((15.0, 1.5), (15.0, 15.0), (5.0, 18.5), (5.0, 1.5))  # a goal in each of four rooms
_LEG_TIME = 60.0  # [s] after which the next goal is sent anyway
# Each walker goes to and fro between two points, across the robot's way.
_WALKS = (
    ((8.5, 1.0), (8.5, 9.0)),
    ((11.5, 9.0), (11.5, 1.0)),
    ((11.0, 8.5), (19.0, 8.5)),
    ((19.0, 11.5), (11.0, 11.5)),
    ((8.5, 19.0), (8.5, 11.0)),
    ((1.0, 8.5), (7.5, 8.5)),
)
_WALKING_SPEED, _WALKER_RADIUS = 0.8, 0.25  # [m/s], [m]
_LAST_ANSWERS = 10  # ticks that the last answers may take


def long_drive(duration: float) -> dict[str, Any]:
    """The default set-up drives round a building, among walkers, for `duration` seconds."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Processes() as processes,
        Observer("bench") as observer,
    ):
        walls = write_building(Path(folder), 400**2)
        scenario = Scenario(
            "long_drive",
            Pose(*_ROUND[-1]),
            _ROUND[0],
            tracks=_walkers(Path(folder, "walkers.csv"), 2 * duration),
            maps=(file_map(walls.stem, walls, MapOptions(hard=True)),),
            lidar=barn.lidar(0),
        )
        states: dict[int, str] = {}
        with_movers: set[int] = set()

        def on_status(message: Any) -> None:
            states[wire.read_header(message)[0]] = message.state

        def on_movers(message: Any) -> None:
            if len(message.x):
                with_movers.add(wire.read_header(message)[0])

        for topic, callback in (("status", on_status), ("movers", on_movers)):
            cdr.subscribe(observer.node, message_class(OUTPUTS[topic]), topic, callback, qos.STREAM)
        journey = Journey(walls.stem, scenario, make_settings(_ROBOT), duration, walls)
        robot = bring_up(Ours(), processes, observer, journey)
        goals, arrivals, leg_end = itertools.cycle(_ROUND), 0, 0.0
        sent, memory = list[int](), [megabytes(processes)]
        for mark in range(1, MARKS + 1):
            while robot.world.t < duration * mark / MARKS:
                if robot.world.t >= leg_end:
                    robot.send_goal(goal := next(goals))
                    leg_end = robot.world.t + _LEG_TIME
                sent.append(robot.tick())
                near = math.dist(robot.world.truth.pose[:2], goal) < barn.GOAL_RADIUS
                if near and next(reversed(states.values()), "") == ARRIVED:
                    arrivals, leg_end = arrivals + 1, 0.0
            processes.check()
            memory.append(megabytes(processes))
        late = robot.late_ticks
        for _ in range(_LAST_ANSWERS):
            robot.tick()
    return {
        "seconds": duration,
        "ticks": len(sent),
        "late_ticks": late,
        "lost_ticks": sum(stamp not in states for stamp in sent),
        "stopped_ticks": sum(states.get(stamp) == STOPPED for stamp in sent),
        "ticks_with_movers": len(with_movers.intersection(sent)),
        "arrivals": arrivals,
        "megabytes": memory,
    }


def _walkers(file: Path, duration: float) -> Tracks:
    lines = ["t,id,x,y"]
    for index, ends in enumerate(_WALKS):
        lap = math.dist(*ends) / _WALKING_SPEED
        for k in range(math.ceil(duration / lap) + 2):
            lines.append("{},{},{},{}".format(k * lap, index, *ends[k % 2]))
    file.write_text("\n".join(lines))
    return replace(read_tracks(file, _WALKER_RADIUS), hard=True)
