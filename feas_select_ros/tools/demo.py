"""Runs the graph and a simulated robot as processes, and watches until the robot arrives."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from feas_select_ros.control.tick import Tick
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.assembly import TickParts
from feas_select_ros.conversions.maps import LayerStore
from feas_select_ros.conversions.routes import RouteStore
from feas_select_ros.conversions.topics import OUTPUTS
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import ARRIVED
from feas_select_ros.planning.plan import Plan
from feas_select_ros.ros import qos
from feas_select_ros.ros.collector import Collector
from feas_select_ros.ros.messages import message_class
from feas_select_ros.tools.observer import Observer
from feas_select_ros.tools.processes import STAGES, Processes

_START_UP = 180.0  # [s] for the nodes to start and find each other


def live_ticks(
    scenario: Path,
    settings: Settings,
    patience: float,
    bag: Path | None,
    say: Callable[[str], None],
) -> Generator[Tick, None, None]:
    """Each tick from the first with a goal. The environment must already confine DDS."""
    parameters = asdict(settings)
    with Processes() as processes, Observer("demo") as observer:
        for node in (*STAGES, "markers", *["guide"] * settings.guide):
            processes.start(node, parameters)
        if bag:
            processes.start("recorder", {**parameters, "bag": str(bag.absolute())})
        say(f"starting {', '.join(processes.children)} and sim_robot")
        watcher = _Watcher(observer)
        observer.wait(processes.ready, _START_UP, "the nodes to start")
        own = {"scenario": str(scenario.absolute()), "wait_for_recorder": bool(bag)}
        processes.start("sim_robot", {**parameters, **own})
        first, last_heard = None, time.monotonic()
        while time.monotonic() - last_heard < _START_UP:
            processes.check()
            observer.spin(0.1)
            for tick in watcher.take():
                if first is None and (tick.scene is None or tick.scene.goal is None):
                    continue
                first, last_heard = first or tick.rows.stamp, time.monotonic()
                yield tick
                is_over = tick.command.state == ARRIVED or tick.rows.cause is Cause.UNREACHABLE
                if is_over or seconds(tick.rows.stamp - first) >= patience:
                    processes.stop("sim_robot")
                    return
        raise TimeoutError(f"the graph does not run:\n{processes.log('qp_controller')[-2000:]}")


class _Watcher:
    def __init__(self, observer: Observer) -> None:
        self._ticks: list[Tick] = []
        self._plan: Plan | None = None
        topics = "scene", "constraints", "reasoning", "selection", "status", "given_up"
        Collector(observer.node, topics, self._on_tick)
        path = message_class("nav_msgs/msg/Path")
        observer.node.create_subscription(path, "plan", self._on_plan, qos.NEWEST)
        self._layers, zones = LayerStore(), message_class(OUTPUTS["layers"])
        observer.node.create_subscription(
            zones, "layers", self._layers.on_message, qos.LATCHED_QUEUE
        )
        slow = message_class(OUTPUTS["slow_zones"])
        observer.node.create_subscription(
            slow, "slow_zones", self._layers.on_slow_zones, qos.LATCHED
        )
        self._routes, progress = RouteStore(), message_class(OUTPUTS["route_progress"])
        observer.node.create_subscription(
            progress, "route_progress", self._routes.on_message, qos.LATCHED
        )

    def take(self) -> list[Tick]:
        ticks, self._ticks = self._ticks, []
        return ticks

    def _on_plan(self, message: Any) -> None:
        self._plan = wire.read_plan(message)

    def _on_tick(self, parts: TickParts) -> None:
        assert parts.constraints and parts.selection and parts.status and parts.given_up
        if parts.scene:
            self._layers.add_to(parts.scene)
            parts.scene.route = self._routes.route
        decided = parts.constraints, parts.selection, parts.status
        self._ticks.append(Tick(parts.scene, *decided, self._plan, parts.given_up.zones))
        self._plan = None
