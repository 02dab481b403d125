"""Replay from the raw inputs, through the SceneBuilder and the guide, on the odometry's stamps."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from feas_select_ros.bags.agreement import Agreement, Gaps
from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.missing_inputs import missing_from_bag
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.recorded_maps import RecordedMaps
from feas_select_ros.bags.recorded_settings import RecordedSettings, SettingsInForce
from feas_select_ros.bags.recorded_ticks import WINDOW, recorded_ticks
from feas_select_ros.bags.salvage import Topic
from feas_select_ros.bags.timeline import Timeline
from feas_select_ros.bags.transforms import Transforms
from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.control.tick import Tick
from feas_select_ros.conversions import topics, wire
from feas_select_ros.conversions.assembly import TickParts
from feas_select_ros.conversions.inputs import Inputs
from feas_select_ros.conversions.memory import restore_route
from feas_select_ros.conversions.routes import read_route
from feas_select_ros.conversions.scans import CLOUD_TYPE, SCAN_TYPE, ScanInputs
from feas_select_ros.core.settings import AGGREGATOR, CONTROLLER, DECLARATIONS, Settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.scenarios.scenario import Scenario

_MAX_WARNINGS = 10


class FromInputs:
    """One pass over a bag. Each odometry message is a tick."""

    def __init__(
        self,
        bag: Bag,
        layout: Layout,
        recorded: RecordedSettings,
        asked: Mapping[str, Any],
        scenario: Scenario | None,
    ) -> None:
        self._settings = settings = recorded.settings(asked)
        self._in_force = SettingsInForce(recorded, asked)
        self._bag, self._layout = bag, layout
        self._timeline = Timeline(bag, layout)
        self._parts = self._timeline.parts
        self._parts |= layout.parts("route_memory")
        self._has_place = False  # in a route that may have begun before the recording
        in_bag = layout.find("maps") is not None
        self._maps = RecordedMaps(recorded.as_recorded(), settings, asked, in_bag)
        self._parts |= {layout.required(n, [topics.GRID_TYPE]): n for n in self._maps.topics}
        for name in self._maps.topics:
            if updates := layout.named(name + topics.UPDATES, [topics.UPDATE_TYPE]):
                self._parts[updates] = name
        supplied, self._notes = missing_from_bag(bag, layout, scenario, settings)
        self._unloaded: Scenario | None = supplied
        self._notes += self._timeline.notes
        if any(change.needs_restart for change in recorded.changes):
            self._notes.append(
                "nodes were restarted with other settings; only live ones were followed"
            )
        self._warnings: list[str] = []
        self._parts |= (commands := layout.parts("cmd_vel"))
        self._filters_cmd_vel = settings.mode == "filter" and not layout.find("cmd_vel_ref")
        for topic in commands if self._filters_cmd_vel else ():
            self._notes.append(f"the bag has no cmd_vel_ref, so {topic.name} was filtered")
        self._sent: Twist | None = None  # the last command that the recorded base got
        self._transforms = Transforms(settings.transform_timeout)
        self._loop = ControlLoop(settings, self._transforms.lookup)
        self._scans = ScanInputs(self._loop.scene_builder, settings, self._sensor_pose)
        self._parts |= {layout.required(n, [kind]): n for n, kind in self._scans.topics.items()}
        self._inputs = Inputs(self._loop.scene_builder, settings, self._warn)
        self._inputs.map_inputs.load_files(self._maps.files)
        self.agreement = Agreement()
        self.gaps = Gaps(layout.odometry().name, settings.odom_timeout)
        self.pose: Pose | None = None

    def ticks(self) -> Iterator[Tick]:
        recording = _Recording(self._bag, self._layout)
        for now, name, record in self._timeline:
            if (message := self._bag.decode(record)) is None:
                continue
            self._transforms.now = now
            if self._unloaded is not None:
                self._inputs.load(self._unloaded, now)
                self._unloaded = None
            if name != "odom":
                self._on_message(name, record.topic, message, now)
                continue
            self._scans.on_odometry(message)
            odometry = wire.read_odometry(message)
            if self._in_force.advance(odometry.stamp or now, record.time):
                self._loop.configure(self._live_settings(AGGREGATOR))
                self._loop.controller.configure(self._live_settings(CONTROLLER))
            tick = self._tick(odometry, now)
            if recorded := recording.tick_at(tick.rows.stamp, record.time):
                self.agreement.add(tick, recorded)
            sent = recorded.status.twist if recorded and recorded.status else self._sent
            if sent is not None and sent != tick.command.twist and all(map(math.isfinite, sent)):
                # The base moved by that command, and not by the one chosen here.
                self._loop.scene_builder.motion.on_command(tick.command.stamp, sent)
            yield tick

    def notes(self) -> list[str]:
        return [*self._notes, *self._warnings]

    def _live_settings(self, node: str) -> Settings:
        values = vars(self._in_force.of(node))
        return replace(self._settings, **{n: v for n, v in values.items() if DECLARATIONS[n].live})

    def _tick(self, odometry: Odometry, now: int) -> Tick:
        if not odometry.stamp:
            self._warn("odometry with a stamp of 0 was given the time of its recording")
        self.pose = odometry.pose
        self.gaps.add(odometry.stamp or now)
        self._inputs.advance(now)
        return self._loop.tick(odometry, now)

    def _on_message(self, name: str, topic: Topic, message: Any, now: int) -> None:
        if topic.kind == topics.GRID_TYPE:
            self._inputs.map_inputs.on_grid(message, now, name)
        elif topic.kind == topics.UPDATE_TYPE:
            self._inputs.map_inputs.on_update(message, name)
        elif topic.kind in (SCAN_TYPE, CLOUD_TYPE):
            self._scans.on_message(message, now, name)
        elif name == "maps":
            self._inputs.map_inputs.on_maps(message, self._maps.replaced)
        elif name == "speed_maps":
            self._inputs.map_inputs.on_speed_maps(message, self._maps.replaced)
        elif name == "route_memory":
            if message.state and not self._has_place:
                self._inputs.expect_echo(read_route(message.asked), now)
                restore_route(self._loop.scene_builder, self._inputs, message, now, restarted=False)
            self._has_place = True
        elif name in ("tf", "tf_static"):
            self._transforms.on_transforms(message, static=name == "tf_static")
        elif name == "cmd_vel":
            self._sent = wire.read_twist(message)
            if self._filters_cmd_vel:
                self._loop.controller.on_reference(self._sent, now)
        elif name == "cmd_vel_ref":
            self._loop.controller.on_reference(wire.read_twist(message), now)
        else:
            getattr(self._inputs, name)(message, now)

    def _sensor_pose(self, body: str, sensor: str, stamp: int) -> tuple[float, ...]:
        if {"tf", "tf_static"} & set(self._parts.values()):
            return self._transforms.pose(body, sensor, stamp)
        self._warn(
            f"the bag has no tf, so {sensor!r} was taken to lie at the body's origin, facing "
            'forward; give its mount as in --set scan_topics="scan x=0.1 yaw=0"'
        )
        return 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0

    def _warn(self, text: str) -> None:
        if text not in self._warnings and len(self._warnings) < _MAX_WARNINGS:
            self._warnings.append(text)


class _Recording:
    """What the bag's own nodes decided, read alongside the inputs and found by stamp."""

    def __init__(self, bag: Bag, layout: Layout) -> None:
        self._ticks = recorded_ticks(bag, layout, Counter(), ("selection", "status"))
        self._near: deque[TickParts] = deque()

    def tick_at(self, stamp: int, recorded_at: int) -> TickParts | None:
        near = self._near
        while not near or near[-1].time <= recorded_at + WINDOW:
            if (tick := next(self._ticks, None)) is None:
                break
            near.append(tick)
            if near[0].time < recorded_at - WINDOW:
                near.popleft()
        alike = (tick for tick in near if tick.stamp == stamp)
        return min(alike, key=lambda tick: abs(tick.time - recorded_at), default=None)
