"""Which of a bag's topics is which topic of the graph."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from feas_select_ros.bags.salvage import Topic
from feas_select_ros.conversions import topics

TRANSFORMS = "tf2_msgs/msg/TFMessage"
# A player offers these to late subscribers.
LATCHED = (
    "settings",
    "goal_pose",
    "route",
    "route_requests",
    "route_progress",
    "route_memory",
    "goal_events",
    "maps",
    "layers",
    "tf_static",
    "speed_maps",
    "speed_limit_events",
    "slow_zones",
)
TWISTS = (topics.twist_type(False), topics.twist_type(True))
_KINDS: dict[str, tuple[str, ...]] = {
    **{name: (kind,) for name, kind in {**topics.INPUTS, **topics.OUTPUTS}.items()},
    "cmd_vel": TWISTS,
    "cmd_vel_ref": TWISTS,
    "tf": (TRANSFORMS,),
    "tf_static": (TRANSFORMS,),
}


class Layout:
    """One robot's topics, by their names in the graph. `odom` names its odometry topic."""

    def __init__(self, present: Iterable[Topic], odom: str | None = None) -> None:
        self._present = sorted(present)
        self._odometries = [t for t in self._present if t.kind == topics.INPUTS["odom"]]
        self._chosen = self._named_odometry(odom) if odom else None
        own = {topics.OUTPUTS[name] for name in ("scene", "constraints")}
        graphs = sorted({_parent(topic) for topic in self._present if topic.kind in own})
        self._one_robot = len(self._odometries) <= 1 and len(graphs) <= 1
        if len(graphs) == 1 and (self._chosen is None or self._one_robot):
            self.namespace = graphs[0]
        else:
            home = _parent(self.odometry())
            self.namespace = max((g for g in graphs if _contains(g, home)), key=len, default=home)

    def odometry(self) -> Topic:
        """The odometry topic, or a ValueError that lists the choices."""
        if self._chosen is not None:
            return self._chosen
        if len(self._odometries) == 1:
            return self._odometries[0]
        if self._odometries:
            raise ValueError(
                f"the bag has several odometry topics: {_names(self._odometries)}; "
                "choose one with --odom"
            )
        raise ValueError(
            f"the bag has no nav_msgs/msg/Odometry; its topics are {_names(self._present)}"
        )

    @property
    def other_odometry(self) -> bool:
        """Whether the user has chosen another odometry topic than the graph's own."""
        return (
            not self._one_robot
            and self._chosen is not None
            and (self._chosen.name != f"{self.namespace}/odom")
        )

    def find(self, name: str) -> Topic | None:
        """The topic in the robot's namespace; for an input, also in one above it.

        Where the bag knows only one robot, the only input of that name will do, wherever it is.
        """
        if name in topics.OUTPUTS:
            return self.named(f"{self.namespace}/{name}", _KINDS[name])
        found = self.named(name, _KINDS[name])
        if name == "zones" and not found and self._one_robot:  # whatever its name
            outputs = ("/layers", "/movers") if self.find("scene") else "/layers"
            typed = [t for t in self.of_type(_KINDS[name]) if not t.name.endswith(outputs)]
            return typed[0] if len(typed) == 1 else None
        return found

    def named(self, name: str, kinds: Collection[str]) -> Topic | None:
        """The input that a node of the graph would call `name`, if it is of one of these types."""
        typed = self.of_type(kinds)
        if name.startswith("/"):
            return next((topic for topic in typed if topic.name == name), None)
        named = [topic for topic in typed if f"/{topic.name}".endswith(f"/{name}")]
        if near := [t for t in named if _contains(t.name[: -len(name) - 1], self.namespace)]:
            return max(near, key=lambda topic: len(topic.name))
        return named[0] if self._one_robot and len(named) == 1 else None

    def required(self, name: str, kinds: Collection[str]) -> Topic:
        """The same, or a ValueError that lists the choices."""
        if (topic := self.named(name, kinds)) is None:
            choices = _names(self.of_type(kinds)) or "none"
            raise ValueError(f"the bag has no {' or '.join(kinds)} on {name}; it has {choices}")
        return topic

    def own(self, kinds: Collection[str]) -> list[Topic]:
        """The topics of these types that are this robot's."""
        typed = self.of_type(kinds)
        return [t for t in typed if self._one_robot or _contains(self.namespace, _parent(t))]

    def of_type(self, kinds: Collection[str]) -> list[Topic]:
        return [topic for topic in self._present if topic.kind in kinds]

    def parts(self, *names: str) -> dict[Topic, str]:
        """Those of `names` that the bag has, by their topics."""
        return {topic: name for name in names if (topic := self.find(name))}

    def inputs(self) -> dict[Topic, str]:
        """All that the graph listens to."""
        others = [name for name in topics.INPUTS if name != "odom"]
        return {self.odometry(): "odom", **self.parts(*others, "cmd_vel_ref", "tf", "tf_static")}

    def _named_odometry(self, name: str) -> Topic:
        for topic in self._odometries:
            if topic.name.strip("/") == name.strip("/"):
                return topic
        raise ValueError(
            f"the bag has no odometry on {name}; its odometry topics are "
            f"{_names(self._odometries) or 'none'}"
        )


def _parent(topic: Topic) -> str:
    return topic.name.rpartition("/")[0]


def _contains(outer: str, inner: str) -> bool:
    return f"{inner}/".startswith(f"{outer}/")


def _names(listed: list[Topic]) -> str:
    return ", ".join(topic.name for topic in listed)
