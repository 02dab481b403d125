"""Goals and routes as actions: our own, and Nav2's where nobody else serves them."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from feas_select_ros.control.errands import Route, goal_problem, route_problem
from feas_select_ros.control.goals import GoalKeeper, stopped_short
from feas_select_ros.control.route_run import RouteRun
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.goals import CANCEL
from feas_select_ros.core.given_up import GivenUp
from feas_select_ros.core.reasons import Cause
from feas_select_ros.core.route import RouteState
from feas_select_ros.core.stamps import seconds
from feas_select_ros.core.values import STOPPED, Scene
from feas_select_ros.ros import qos
from feas_select_ros.ros.action_types import ActionType, DriveToPose, Outcome, Progress
from feas_select_ros.ros.goal_services import GoalServices
from feas_select_ros.ros.nav2_lifecycle import Nav2Lifecycle
from feas_select_ros.ros.nav2_servers import Nav2Servers
from feas_select_ros.ros.node import ControlNode

_FEEDBACK_PERIOD = 0.09  # [s] at least
_NO_STATUS = "nothing on status: is qp_controller running?"


@dataclass
class _Job:
    """An accepted goal."""

    type: ActionType
    handle: Any
    began: int
    progressed: int  # when the robot last was neither stopped nor blocked
    serial: int = -1  # the GoalKeeper's, for this goal
    run: RouteRun | None = None  # for a route
    obstacle: str = _NO_STATUS
    told: set[tuple[int, str]] = field(default_factory=set)  # the zones and causes in the log
    outcome: Future = field(default_factory=Future)


class GoalActions:
    """One goal at a time. Set `scene` and `cause` at each tick, and call `watch` often."""

    def __init__(self, node: ControlNode, goals: GoalKeeper, services: GoalServices) -> None:
        self._node, self._goals, self._services = node, goals, services
        self.scene: Scene | None = None
        self.cause = Cause.NONE
        self._job: _Job | None = None
        self._outcomes: dict[bytes, Future] = {}  # by goal id, until its task starts
        self._status: Any = None
        self._next_feedback = 0.0
        self._own_server = self._serve(DriveToPose())
        lifecycle = Nav2Lifecycle(node, goals, services.request)
        self._nav2 = Nav2Servers(node, lifecycle, self._serve, self.abort)

    def watch(self) -> None:
        self._nav2.watch()
        job, goals, now = self._job, self._goals, self._node.now()
        if job is None:
            if self._status is not None:
                self._node.destroy_subscription(self._status)
                self._status = None
        elif goals.serial != job.serial:
            cause = "pre-empted by a new goal" if goals.remembered() else "cancelled by a service"
            self._finish(job, "abort", cause)
        elif goals.arrived:
            short = stopped_short(self.scene, self._node.settings).text if self.scene else ""
            self._finish(job, "succeed", short)
        elif job.run and job.run.place.state is RouteState.UNREACHABLE:
            # Nav2's waypoint follower succeeds when it has tried them all.
            has_tried = job.run.route.stops and not self._node.settings.stop_on_failure
            self._finish(job, "succeed" if has_tried else "abort", job.run.place.reason)
        elif goals.paused_since is not None or now < job.progressed:
            job.progressed = now
        elif 0 < self._node.settings.abort_timeout < seconds(now - job.progressed):
            timeout = self._node.settings.abort_timeout
            self.abort(f"{job.obstacle}; no way on for {timeout:g} s (abort_timeout)")

    def abort(self, reason: str, only: ActionType | None = None) -> bool:
        """Give up the goal of any action, or `only` of one, and tell whether there was one."""
        if self._job is None or only not in (None, self._job.type):
            return False
        self._withdraw(self._job, "abort", reason)
        return True

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def on_given_up(self, zones: Sequence[GivenUp]) -> None:
        """Log each zone that the action's goal costs, once."""
        for zone in zones:
            if (job := self._job) and (zone.id, zone.cause) not in job.told:
                job.told.add((zone.id, zone.cause))
                self._node.get_logger().info(f"{job.type.name} gives up {zone.text}")

    def _serve(self, kind: ActionType) -> ActionServer:
        return ActionServer(
            self._node,
            kind.kind,
            kind.name,
            execute_callback=self._execute,
            handle_accepted_callback=partial(self._on_goal, kind),
            cancel_callback=self._on_cancel,
        )

    def _on_goal(self, kind: ActionType, handle: Any) -> None:
        """A goal that cannot be taken is aborted, since a rejection could not say why."""
        now, goal = self._node.now(), kind.goal(handle.request)
        job = _Job(kind, handle, now, now)
        self._outcomes[bytes(handle.goal_id.uuid)] = job.outcome
        handle.execute()
        if self._node.settings.mode != "goal":
            self._finish(job, "abort", "mode is filter, which takes no goals")
        elif problem := route_problem(goal) if isinstance(goal, Route) else goal_problem(goal):
            self._finish(job, "abort", f"goal refused: {problem}")
        else:
            self._services.request_errand(goal)  # this pre-empts the present job
            self._job, job.serial, self.scene = job, self._goals.serial, None
            job.run = self._goals.route if isinstance(goal, Route) else None
            if self._status is None:
                self._status = self._node.subscribe("status", self._on_status, qos.NEWEST)

    async def _execute(self, handle: Any) -> Any:
        ending, result = await self._outcomes.pop(bytes(handle.goal_id.uuid))
        getattr(handle, ending)()
        return result

    def _on_cancel(self, handle: Any) -> CancelResponse:
        if self._job is not None and self._job.handle is handle:
            self._withdraw(self._job, "canceled", "cancelled by the client")
        return CancelResponse.ACCEPT

    def _on_status(self, message: Any) -> None:
        job, scene, now = self._job, self.scene, self._node.now()
        if job is None:
            return
        command = wire.read_status(message)
        # A route has its own answer to being blocked: it misses the point.
        if command.state == STOPPED or (self.cause is Cause.BLOCKED and job.run is None):
            job.obstacle = command.reason
        else:
            job.obstacle, job.progressed = _NO_STATUS, now
        if scene is not None and scene.goal is not None and time.monotonic() >= self._next_feedback:
            self._next_feedback = time.monotonic() + _FEEDBACK_PERIOD
            distance = math.dist(scene.goal.tolist(), scene.pose[:2])
            elapsed, speed = max(0, now - job.began), self._node.settings.max_speed
            progress = Progress(scene, command, distance, elapsed, speed, job.run)
            job.handle.publish_feedback(job.type.feedback(progress))

    def _withdraw(self, job: _Job, ending: str, reason: str) -> None:
        self._finish(job, ending, reason)
        if self._goals.serial == job.serial:
            self._services.request({"kind": CANCEL})

    def _finish(self, job: _Job, ending: str, reason: str) -> None:
        """`ending` names the goal handle's method."""
        late = False
        if job is self._job:
            self._job, late = None, bool(self.scene is not None and self.scene.time_left < 0)
        if ending == "abort":
            self._node.get_logger().warning(f"{job.type.name} aborted: {reason}")
        outcome = Outcome(reason, ending == "abort", late, job.run)
        job.outcome.set_result((ending, job.type.result(outcome)))
        self._node.executor.wake()
