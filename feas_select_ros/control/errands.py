"""What the robot may be asked to do: to drive to a goal, or along a route."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from feas_select_ros.core.frames import Transform
from feas_select_ros.core.zones import MAX_LENGTH


@dataclass(frozen=True)
class Goal:
    stamp: int
    frame: str
    position: tuple[float, float]
    heading: float | None = None  # None: any will do
    deadline: float | None = None  # [s] None: the setting; 0: none

    def moved(self, frame: str, transform: Transform | None) -> Goal:
        """The same goal in `frame`."""
        if transform is None:
            return replace(self, frame=frame)
        x, y = (transform.rotation @ self.position + transform.translation).tolist()
        heading = self.heading
        if heading is not None:
            ahead = transform.rotation @ (math.cos(heading), math.sin(heading))
            heading = math.atan2(ahead[1], ahead[0])
        return replace(self, frame=frame, position=(x, y), heading=heading)


@dataclass(frozen=True)
class Route:
    """Points to pass in order. See msg/Route.msg."""

    goals: tuple[Goal, ...]
    first: int | None = None  # the point to start with; None: where this route was left, or 0
    stops: bool = False  # at each point, which is then a goal with a deadline of its own
    loops: int = 0  # how often the route is driven again

    def has_points_of(self, other: Route) -> bool:
        """Whether both lead to the same places in the same way, whenever they were sent."""
        mine, theirs = ([(g.frame, g.position) for g in route.goals] for route in (self, other))
        return mine == theirs and (self.stops, self.loops) == (other.stops, other.loops)


def goal_problem(goal: Goal) -> str:
    """Why `goal` cannot be pursued, or nothing."""
    numbers = (*goal.position, *([] if goal.heading is None else [goal.heading]))
    if not all(abs(value) < MAX_LENGTH for value in numbers):
        return f"{numbers} is not finite"
    return "the deadline is not a number" if math.isnan(goal.deadline or 0.0) else ""


def route_problem(route: Route) -> str:
    """Why `route` cannot be driven, or nothing."""
    if not route.goals:
        return "it has no points"
    if not 0 <= (route.first or 0) < len(route.goals):
        return f"it has no point {route.first} to start with, but only 0 to {len(route.goals) - 1}"
    problems = ((index, goal_problem(goal)) for index, goal in enumerate(route.goals))
    return next((f"point {index}: {problem}" for index, problem in problems if problem), "")
