"""The two stacks that can drive a LiveRobot: our nodes, and an installed Nav2."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol
from xml.etree import ElementTree

from feas_select_ros.core.frames import ODOM
from feas_select_ros.core.settings import Settings
from feas_select_ros.resources import release, share_path
from feas_select_ros.scenarios.scenario import Scenario
from feas_select_ros.tools.bench.graph.idle import SET_UPS
from feas_select_ros.tools.bench.graph.latency import START_UP
from feas_select_ros.tools.bench.graph.live_robot import LiveRobot
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import Processes

_SETTLING = 2.0  # [s] of standing still, for discovery and the first costmaps
_NAV2_FILE = share_path("config", "bench", "nav2.yaml")
_NAV2_MAP_FILE = share_path("config", "bench", "nav2_with_map.yaml")
_NAV2_MOVERS_FILE = share_path("config", "bench", "nav2_among_movers.yaml")
_NAV2_TREE = share_path("config", "bench", "nav2_tree.xml")
# Straight to the collision monitor: the base ramps its own speed, so a smoother would only add lag.
_MONITORED = "cmd_vel:=cmd_vel_smoothed"
# Each node's package, class and remappings, in the order in which they are activated.
_NAV2_NODES = {
    "map_server": ("nav2_map_server", "nav2_map_server::MapServer"),
    "controller_server": ("nav2_controller", "nav2_controller::ControllerServer", _MONITORED),
    "planner_server": ("nav2_planner", "nav2_planner::PlannerServer"),
    "behavior_server": ("nav2_behaviors", "behavior_server::BehaviorServer", _MONITORED),
    "collision_monitor": ("nav2_collision_monitor", "nav2_collision_monitor::CollisionMonitor"),
    "bt_navigator": ("nav2_bt_navigator", "nav2_bt_navigator::BtNavigator"),
    "lifecycle_manager": ("nav2_lifecycle_manager", "nav2_lifecycle_manager::LifecycleManager"),
}

Wait = Callable[[Callable[[], object], str], None]


class Journey(NamedTuple):
    place: str
    scenario: Scenario
    settings: Settings
    time_limit: float
    walls: Path | None = None  # the file of a map, which the stack is given


class Stack(Protocol):
    name: str
    version: str

    def start(self, processes: Processes, node: Any, wait: Wait, journey: Journey) -> None:
        """Return once it has started."""


def bring_up(stack: Stack, processes: Processes, observer: Observer, journey: Journey) -> LiveRobot:
    """Start a stack beside the standing robot, and return when it is ready for a goal."""
    robot = LiveRobot(observer, journey.scenario, journey.settings)

    def wait(condition: Callable[[], object], what: str) -> None:
        end = time.monotonic() + START_UP
        while not condition():
            if time.monotonic() > end:
                logs = "".join(processes.log(key)[-2000:] for key in processes.children)
                raise TimeoutError(f"waited {START_UP:g} s for {what}:\n{logs}")
            processes.check()
            robot.tick()

    stack.start(processes, observer.node, wait, journey)
    wait(lambda: robot.heard, f"{stack.name} to subscribe")
    settled = time.monotonic() + _SETTLING
    wait(lambda: time.monotonic() > settled, "it to settle")
    return robot


class Ours:
    """The five processes that robot.launch.xml starts."""

    name = "ours"
    version = release()

    def start(self, processes: Processes, node: Any, wait: Wait, journey: Journey) -> None:
        lidar = journey.scenario.lidar
        assert lidar is not None
        maps = (f"{journey.walls} frame={ODOM}",) if journey.walls else ()
        settings = replace(journey.settings, scan_topics=(lidar.entry,), hard_maps=maps)
        for executable in SET_UPS["default"]:
            processes.start(executable, asdict(settings))
        wait(processes.ready, "our nodes to start")


class Nav2:
    """Its servers share one process, as nav2_bringup has them, which is their lightest form."""

    name = "nav2"

    def __init__(self, own_file: Path | None = None) -> None:
        manifest = _installed("share/nav2_mppi_controller/package.xml")
        self.version = ElementTree.parse(manifest).findtext("version", "")
        self._container = _installed("lib/rclcpp_components/component_container_isolated")
        self._own_file = own_file

    def start(self, processes: Processes, node: Any, wait: Wait, journey: Journey) -> None:
        from composition_interfaces.srv import LoadNode
        from rclpy.parameter import Parameter

        walls = journey.walls
        names = [name for name in _NAV2_NODES if walls or name != "map_server"]
        movers_file = _NAV2_MOVERS_FILE if journey.scenario.tracks else None
        files = filter(None, (_NAV2_FILE, walls and _NAV2_MAP_FILE, movers_file, self._own_file))
        tree = json.dumps(str(_NAV2_TREE))  # before the files, so that the user's can name another
        arguments = ["-p", f"bt_navigator:default_nav_to_pose_bt_xml:={tree}"]
        arguments += [word for file in files for word in ("--params-file", str(file))]
        arguments += ["-p", f"lifecycle_manager:node_names:={json.dumps(names[:-1])}"]
        arguments += ["-p", f"map_server:yaml_filename:={json.dumps(str(walls))}"]
        processes.run(self.name, [str(self._container), "--ros-args", *arguments])
        loader = node.create_client(LoadNode, "ComponentManager/_container/load_node")
        wait(loader.service_is_ready, "Nav2's container")
        same_files = Parameter("forward_global_arguments", value=True).to_parameter_msg()
        for name in names:
            package, plugin, *remaps = _NAV2_NODES[name]
            request = LoadNode.Request(package_name=package, plugin_name=plugin, node_name=name)
            request.remap_rules, request.extra_arguments = remaps, [same_files]
            answer = loader.call_async(request)
            wait(answer.done, f"Nav2's {name}")
            if not answer.result().success:
                raise ChildProcessError(f"Nav2's {name} failed: {answer.result().error_message}")
        wait(lambda: self._is_active(processes.log(self.name)), "Nav2 to become active")

    @staticmethod
    def _is_active(log: str) -> bool:
        if "Aborting bringup" in log:
            raise ChildProcessError(f"Nav2 did not start:\n{log[-2000:]}")
        return "Managed nodes are active" in log


def _installed(file: str) -> Path:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if (path := Path(prefix, file)).exists():
            return path
    raise ValueError(f"no sourced install has {file}: install Nav2, or give --stacks ours")
