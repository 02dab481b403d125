"""constraints + selection (+ cmd_vel_ref) -> cmd_vel and status.

Its timeouts run on the steady clock, so they hold while simulated time stands still.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from feas_select_ros.control.controller import Controller
from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.motion import read_motion
from feas_select_ros.conversions.pairing import Pair, Pairing
from feas_select_ros.conversions.topics import twist_type
from feas_select_ros.core.reasons import Cause, Reason, StopRequired
from feas_select_ros.core.settings import CONTROLLER, Settings
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import ACTIVE, STOPPED, Command, Constraints, TickSelection
from feas_select_ros.ros import qos
from feas_select_ros.ros.controller_watch import LAST_ZERO_TIMEOUT, Heartbeat
from feas_select_ros.ros.health import OK, WARN
from feas_select_ros.ros.node import ControlNode, Publisher, run, timeout_margin
from feas_select_ros.ros.restart import keep_copy

_SHUT_DOWN = Reason(Cause.SHUT_DOWN, "qp_controller has shut down")
_WIRING_PERIOD = 2.0  # [s]


class ControllerNode(ControlNode):
    """With `in_process`, ticks come through `control` and not from topics."""

    def __init__(self, in_process: bool = False) -> None:
        super().__init__(CONTROLLER)
        settings = self.settings
        warm_up_stages(settings)
        self._controller = Controller(settings)
        self._pairing = Pairing(settings.command_timeout)
        self._twist_type = twist_type(settings.enable_stamped_cmd_vel)
        self._cmd_vel, self._status = (
            Publisher(self, "cmd_vel", self._twist_type),
            Publisher(self, "status"),
        )
        self.on_sent: Callable[[Command], None] | None = None  # for a stage in this process
        self._last = Command(0, "", 0, STOPPED)
        self._last_active = time.monotonic()
        self._timeout_margin = nanoseconds(
            timeout_margin(min(settings.command_timeout, settings.reference_timeout))
        )
        self.health.details = self._details
        keep_copy(self)
        self._heartbeat = Heartbeat(self, self._cmd_vel)
        self.every(_WIRING_PERIOD, self._check_wiring)
        if settings.mode == "filter":
            self.subscribe("cmd_vel_ref", self._on_reference, qos.SENSOR, self._twist_type)
        if not in_process:
            self.subscribe("constraints", self._on_constraints)
            self.subscribe("motion", self._on_motion)
            self.subscribe("selection", self._on_selection)

    def configure(self, settings: Settings) -> None:
        self._controller.configure(settings)

    def control(self, rows: Constraints, selection: TickSelection) -> None:
        now = time.monotonic_ns()
        self._act(self._pairing.on_constraints(rows, now), now)
        self._act(self._pairing.on_selection(selection, now), now)

    def watch(self) -> None:
        soon = time.monotonic_ns() + self._timeout_margin
        if reason := self._pairing.problem(soon):
            self._stop(reason)
        elif self._last.state == ACTIVE:
            try:
                self._controller.check_reference(soon)
            except StopRequired as stop:
                self._stop(stop.reason)

    def close(self) -> None:
        self._stop(_SHUT_DOWN)
        self._cmd_vel.publisher.wait_for_all_acked(LAST_ZERO_TIMEOUT)
        self._heartbeat.close()

    def _on_reference(self, message: Any) -> None:
        self._controller.on_reference(wire.read_twist(message), time.monotonic_ns())

    def _on_constraints(self, message: Any) -> None:
        now = time.monotonic_ns()
        self._act(self._pairing.on_constraints(wire.read_constraints(message), now), now)

    def _on_motion(self, message: Any) -> None:
        if not message.checked:
            return
        now = time.monotonic_ns()
        try:
            motion = read_motion(message)
        except ValueError as error:  # without it, the tick is not answered
            self.health.warn(str(error))
            return
        self._act(self._pairing.on_motion(motion, now), now)

    def _on_selection(self, message: Any) -> None:
        now = time.monotonic_ns()
        self._act(self._pairing.on_selection(wire.read_selection(message), now), now)

    def _act(self, pair: Pair | None, now: int) -> None:
        if pair is not None:
            self.last_tick_stamp = pair[0].stamp
            self._send(self._controller.command(*pair, now + self._timeout_margin))

    def _stop(self, reason: Reason) -> None:
        frame = self._last.frame
        self._send(Command(self.now(), frame, 0, STOPPED, reason.text, cause=reason.cause))

    def _send(self, command: Command) -> None:
        settings, now = self.settings, time.monotonic()
        if ACTIVE in (command.state, self._last.state):
            self._last_active = now
        if not settings.stop_duration or now - self._last_active <= settings.stop_duration:
            stamped = settings.enable_stamped_cmd_vel
            stamp = self.now() if stamped else 0
            self._cmd_vel.send(wire.cmd_vel_fields(command.twist, stamp, stamped))
        self._last = command
        if self.on_sent:
            self.on_sent(command)
        if self._status.wanted:
            self._status.send(wire.status_fields(command))
        if command.state == STOPPED:
            self.health.stop(Reason(command.cause, f"{STOPPED}: {command.reason}"))
        else:
            self.health.set(*_diagnosis(command))

    def _details(self) -> dict[str, object]:
        last = self._last
        return {
            "state": last.state,
            "disregarded": len(last.disregarded),
            "inside": len(last.inside),
            "late": last.late,
            "goal_gave_way": last.goal_gave_way,
        }

    def _check_wiring(self) -> None:
        self._check_types()
        topic = self.resolve_topic_name("cmd_vel")
        if self.count_publishers(topic) > 1:
            peers = {peer.node_name for peer in self.get_publishers_info_by_topic(topic)}
            ours = {self.get_name(), *self._heartbeat.watchers()}  # a killed controller lingers
            if names := peers - ours:
                self.health.warn(
                    f"{topic} is also published by {', '.join(sorted(names))}, whose commands "
                    "pass this controller by: remap them to cmd_vel_ref, or to a mux"
                )

    def _check_types(self) -> None:
        """DDS connects nothing across types, and says nothing."""
        peers = [
            ("cmd_vel", self.get_subscriptions_info_by_topic),
            ("cmd_vel_ref", self.get_publishers_info_by_topic),
        ]
        for topic, look_up in peers:
            for peer in look_up(self.resolve_topic_name(topic)):
                if peer.topic_type != self._twist_type:
                    flipped = str(not self.settings.enable_stamped_cmd_vel).lower()
                    self.health.warn(
                        f"{peer.node_name} uses {peer.topic_type} on {topic}, but this node uses "
                        f"{self._twist_type}: set enable_stamped_cmd_vel to {flipped}"
                    )


def _diagnosis(command: Command) -> tuple[bytes, str]:
    if command.state != ACTIVE:
        return OK, f"{command.state}: {command.reason}"
    trouble = "" if command.cause is Cause.SLOWED else command.reason
    warnings = {
        trouble: trouble,  # such as "blocked by ...", or by how much it is late
        "late: the deadline cannot be met": command.late and not trouble,
        "the goal gave way to a hard zone": command.goal_gave_way,
        "inside a zone": len(command.inside),
    }
    text = "; ".join(warning for warning, present in warnings.items() if present)
    return (WARN, text) if text else (OK, command.reason or "driving")


def main() -> None:
    run(ControllerNode)


if __name__ == "__main__":
    main()
