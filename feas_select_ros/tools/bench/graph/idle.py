"""What the nodes of robot.launch.xml take while they wait for a goal, beside empty nodes.

All groups run at once, each in a namespace, and hear the same odometry.
"""

from __future__ import annotations

import time
from typing import NamedTuple

from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import OUTPUTS
from feas_select_ros.core.values import IDLE, Pose, Twist
from feas_select_ros.resources import share_path
from feas_select_ros.ros import qos
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import Publisher
from feas_select_ros.scenarios.parameter_files import load_settings
from feas_select_ros.tools.bench.graph.latency import START_UP
from feas_select_ros.tools.bench.graph.usage import cpu_time, total_pss, with_children
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import STAGES, Processes

SET_UPS = {"default": (*STAGES, "guide", "markers"), "lightest": ("pipeline --with-guide",)}
_EMPTY_NODE = "feas_select_ros.tools.empty_node"
_PERIOD = 0.05  # [s]
_WINDOW = 1.0  # [s] of each sample


class Usage(NamedTuple):
    processes: int
    memory: int  # [B]
    cpu: list[float]  # [s] in each second


def idle_usage(windows: int) -> dict[str, tuple[Usage, Usage]]:
    """For each set-up: ours, and that of as many empty nodes."""
    parameters = load_settings(share_path("config", "robot.yaml"))
    with Processes() as processes, Observer("bench") as observer:
        shared = ["odom:=/odom", "zones:=/zones"]
        groups = {
            name: [
                processes.start(node, parameters, [f"__ns:=/{name}", *shared], f"{name}{i}").pid
                for i, node in enumerate(nodes)
            ]
            for name, nodes in SET_UPS.items()
        }
        empty = [
            processes.start(_EMPTY_NODE, None, [f"__node:=empty{i}"], f"empty{i}").pid
            for i in range(max(map(len, groups.values())))
        ]
        observer.wait(processes.ready, START_UP, "the nodes to start")
        _stand_still(observer)
        for name in SET_UPS:
            _wait_until_idle(observer, name)
            groups[name] = with_children(groups[name])
            groups[f"empty {name}"] = empty[: len(groups[name])]
        guide = "lightest.guide]: ready"
        observer.wait(lambda: guide in processes.log("lightest0"), START_UP, "the guide to start")
        cpu: dict[str, list[float]] = {name: [] for name in groups}
        for _ in range(windows + 1):
            before, start = (
                {name: cpu_time(pids) for name, pids in groups.items()},
                time.monotonic(),
            )
            while time.monotonic() < start + _WINDOW:
                observer.spin(_PERIOD)
            elapsed = time.monotonic() - start
            for name, pids in groups.items():
                cpu[name].append((cpu_time(pids) - before[name]) / elapsed)
        processes.check()
        usage = {
            name: Usage(len(pids), total_pss(pids), cpu[name][1:]) for name, pids in groups.items()
        }
    return {name: (usage[name], usage[f"empty {name}"]) for name in SET_UPS}


def _stand_still(observer: Observer) -> None:
    node = observer.node
    odom, zones = Publisher(node, "odom"), Publisher(node, "zones", profile=qos.LATCHED)
    zones.send({"source": "bench"})
    fields = wire.odometry_fields(Odometry(0, "odom", Pose(0.0, 0.0)), Twist())
    node.create_timer(_PERIOD, lambda: odom.send(fields))


def _wait_until_idle(observer: Observer, namespace: str) -> None:
    states: list[str] = []
    subscription = observer.node.create_subscription(
        message_class(OUTPUTS["status"]),
        f"{namespace}/status",
        lambda status: states.append(status.state),
        qos.NEWEST,
    )
    observer.wait(lambda: IDLE in states, START_UP, f"the {namespace} set-up to idle")
    observer.node.destroy_subscription(subscription)
