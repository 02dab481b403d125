"""A bag -> the graph's inputs and /clock. It publishes no output of the bag, and so no cmd_vel."""

from __future__ import annotations

import json
import math
import time
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from feas_select_ros.bags.layout import LATCHED, Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.recorded_settings import RecordedSettings, SettingsInForce
from feas_select_ros.bags.timeline import Input, Timeline
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.scans import CLOUD_TYPE, SCAN_TYPE
from feas_select_ros.conversions.topics import (
    GIVEN_MAPS,
    GIVEN_SPEED_MAPS,
    GRID_TYPE,
    OUTPUTS,
    UPDATE_TYPE,
    UPDATES,
)
from feas_select_ros.core.map_settings import map_entries
from feas_select_ros.core.scan_settings import sensors
from feas_select_ros.core.settings import DECLARATIONS
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Twist
from feas_select_ros.ros import qos
from feas_select_ros.ros.health import OK, WARN
from feas_select_ros.ros.messages import message_class
from feas_select_ros.ros.node import ControlNode, Publisher, run
from feas_select_ros.ros.sim_transforms import SimTransforms
from feas_select_ros.scenarios import lidar

_STEP = 0.005  # [s] between looks at what is due, and between messages on /clock
_LEAD_IN = 0.5  # [s] of real time in which the clock runs before the first input
_LINGER = 0.3  # [s] of real time after the last
_LONGEST_WAIT = nanoseconds(5.0)  # a longer gap in the stamps is cut to this
_GUIDE_TIMEOUT = 20.0  # [s] the graph runs without a guide, so it is not awaited for ever
_MAX_LAG = nanoseconds(0.1)  # of an input behind the clock: well within the timeouts
_DEPTH = 100
_TARGETS = {
    "tf": "/tf",
    "tf_static": "/tf_static",
    "maps": GIVEN_MAPS,
    "speed_maps": GIVEN_SPEED_MAPS,
}
_AWAITED = (
    "odom",
    "zones",
    "zone_markers",
    "maps",
    "speed_maps",
    "speed_limit_events",
    "goal_pose",
    "goal_events",
    "route",
    "route_requests",
    "clock",
)


class ChangedSettings:
    """Repeats the bag's live changes, except of settings that the user has given other values."""

    def __init__(self, node: ControlNode, recorded: RecordedSettings) -> None:
        self._node, self._recorded = node, recorded
        self._first = {
            name: value
            for name, value in recorded.values.items()
            if DECLARATIONS[name].live and value == getattr(node.settings, name)
        }
        self._made: dict[str, tuple[int, Any]] = {}  # as LiveSettings keeps them
        self._publisher = Publisher(node, "settings_changes", OUTPUTS["settings"], qos.LATCHED)

    def rewind(self) -> None:
        self._in_force = SettingsInForce(self._recorded, {})
        self._send({name: self._first[name] for name in self._made})

    def advance(self, odometry: Input) -> None:
        for change in self._in_force.advance(odometry.now, odometry.record.time):
            self._send({n: v for n, v in change.values.items() if n in self._first})

    def _send(self, values: dict[str, Any]) -> None:
        if values:
            self._made |= {name: (time.time_ns(), value) for name, value in values.items()}
            self._publisher.send({"node": self._node.role, "json": json.dumps(self._made)})


class PlayerNode(ControlNode):
    """The clock follows the odometry's stamps, so that inputs are as fresh as they were."""

    def __init__(self) -> None:
        options = {"bag": "", "rate": 1.0, "loop": False, "odom": "", "wait_for_recorder": False}
        super().__init__("bag_player", options)
        self._rate = self.options["rate"]
        if not self.options["bag"]:
            raise ValueError("the parameter bag must name the bag to play")
        if not 0 < self._rate < math.inf:
            raise ValueError(f"rate must be a number above 0, not {self._rate!r}")
        self._bag = Bag(self.options["bag"])
        layout = Layout(self._bag.counts, self.options["odom"] or None)
        self._timeline = Timeline(self._bag, layout)
        self._parts = self._timeline.parts
        for entry in map_entries(self.settings):
            for name, kind in ((entry.where, GRID_TYPE), (entry.where + UPDATES, UPDATE_TYPE)):
                if not entry.is_file and (grid := layout.named(name, [kind])):
                    self._parts[grid] = name
        self._sensors = [sensor.topic for sensor in sensors(self.settings)]
        self._parts |= {layout.required(n, [SCAN_TYPE, CLOUD_TYPE]): n for n in self._sensors}
        self._changes = ChangedSettings(self, RecordedSettings(self._bag, layout))
        self._input_publishers = self._advertise()
        self._transforms: SimTransforms | None = None
        if not {"tf", "tf_static"} & self._input_publishers.keys():  # RViz follows the robot by tf
            mounts = {sensor.topic: sensor.mount for sensor in sensors(self.settings)}
            self._transforms = SimTransforms(self, mounts.get(lidar.TOPIC))
        has_zones = {
            "zones",
            "zone_markers",
            "maps",
            *self._sensors,
        } & self._input_publishers.keys()
        self._no_zones = None if has_zones else Publisher(self, "zones")
        self._clock_publisher = Publisher(self, "/clock", "rosgraph_msgs/msg/Clock", qos.NEWEST)
        self._graph_seen: float | None = None
        self._playing = False
        self._rewind()
        for note in (*self._timeline.notes, *self._bag.notes):
            self.get_logger().warning(note)
        self.every(_STEP, self._step)

    def watch(self) -> None:
        if self._playing:
            return
        if missing := self._missing():
            self.health.set(WARN if self._graph_seen is None else OK, f"waiting for {missing}")
            return
        self._playing, self._stepped = True, time.monotonic()
        self.health.set(OK, f"playing {self._bag.path}")
        if self._no_zones is not None:
            self.get_logger().info("the bag has no zones, so an empty list is sent")
            self._no_zones.send({"source": self.role})

    def _advertise(self) -> dict[str, Any]:
        publishers = {}
        for topic, name in list(self._parts.items()):
            try:
                kind = message_class(topic.kind)
            except ImportError:
                self.get_logger().warning(f"{topic.name} is left out: {topic.kind} is missing")
                del self._parts[topic]
                continue
            if name in publishers:
                continue
            profile = QoSProfile(depth=_DEPTH)
            # The listeners to a latched goal would ask the same of RViz, which warns of that.
            if (name in LATCHED and name != "goal_pose") or topic.kind == GRID_TYPE:
                profile.durability = DurabilityPolicy.TRANSIENT_LOCAL
            publishers[name] = self.create_publisher(kind, _TARGETS.get(name, name), profile)
        return publishers

    def _missing(self) -> str:
        """What the graph still lacks. Each node makes these endpoints when it is ready."""
        for name in ("constraints", "selection", "status"):
            if not self.count_publishers(self.resolve_topic_name(name)):
                return f"a publisher of {name}"
        needed = {**self._input_publishers, "clock": self._clock_publisher.publisher}
        if self._no_zones is not None:
            needed["zones"] = self._no_zones.publisher
        for name in (*_AWAITED, *self._sensors):
            if name in needed and not needed[name].get_subscription_count():
                return f"a subscriber to {name}"
        if self.options["wait_for_recorder"] and not self.is_recorded("goal_pose"):
            return "the recorder"
        self._graph_seen = self._graph_seen or time.monotonic()
        patient = self.settings.guide and time.monotonic() - self._graph_seen < _GUIDE_TIMEOUT
        if patient and not self.count_publishers(self.resolve_topic_name("trajectory")):
            return "a publisher of trajectory"
        return ""

    def _rewind(self) -> None:
        self._inputs = iter(self._timeline)
        self._changes.rewind()
        self._next = next(self._inputs, None)
        self._sent = self._next.now if self._next else 0  # the time of the last input
        self._time = self._clock_sent = self._sent - nanoseconds(_LEAD_IN * self._rate)
        self._stepped = time.monotonic()

    def _step(self) -> None:
        if not self._playing:
            return
        before, self._stepped = self._stepped, time.monotonic()
        self._time += nanoseconds((self._stepped - before) * self._rate)
        if self._next is not None and self._next.now - self._sent > _LONGEST_WAIT:
            self._time = max(self._time, self._next.now - _LONGEST_WAIT)
        while self._next is not None and self._next.now <= self._time:
            due, self._next = self._next, next(self._inputs, None)
            self._play(due)
            if due.name == "odom":  # one tick to a step, since the aggregator keeps only the newest
                return
        self._send_clock()
        if self._next is None and self._time - self._sent > nanoseconds(_LINGER * self._rate):
            self._end()

    def _play(self, due: Input) -> None:
        """The clock never runs far ahead of an input: on a slow machine, play slows down."""
        behind = self._time - due.now > min(_MAX_LAG, nanoseconds(2 * _STEP * self._rate))
        if behind:
            self._time = due.now if due.now < self._sent else max(due.now, self._clock_sent)
        if behind or due.name == "odom":
            self._send_clock()
        self._sent = due.now
        if due.name == "odom":
            self._changes.advance(due)
            if self._transforms and (message := self._bag.decode(due.record)):
                self._transforms.send(wire.odometry_fields(wire.read_odometry(message), Twist()))
        self._input_publishers[due.name].publish(due.record.data)

    def _send_clock(self) -> None:
        self._clock_sent = self._time
        self._clock_publisher.send({"clock": wire.time_fields(max(1, self._time))})

    def _end(self) -> None:
        if self.options["loop"]:
            self._rewind()
        else:
            self.health.set(OK, "the bag has ended")
            self.finished = True


def main() -> None:
    run(PlayerNode)


if __name__ == "__main__":
    main()
