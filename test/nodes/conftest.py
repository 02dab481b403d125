"""The real nodes, each a process, and a probe that plays the robot and its sensors."""

import itertools
import time
from contextlib import ExitStack

import pytest

from feas_select_ros.control.errands import Goal
from feas_select_ros.control.scene_builder import Odometry
from feas_select_ros.conversions import wire
from feas_select_ros.conversions.topics import INPUTS, OUTPUTS, twist_type
from feas_select_ros.core.settings import DECLARATIONS, make_settings
from feas_select_ros.core.values import Pose, Twist
from feas_select_ros.models.robot import make_model
from feas_select_ros.tools.processes import STAGES, Processes

PATIENCE = 60.0
_NAMES = (f"/robot{n}" for n in itertools.count())


class Graph:
    """The robot stands where `pose` says, unless `moves` is set."""

    def __init__(self, stack, nodes, parameters):
        from feas_select_ros.ros import qos
        from feas_select_ros.tools.observer import Observer

        self.qos, self.namespace, self.parameters = qos, next(_NAMES), parameters
        self.processes = stack.enter_context(Processes())
        self.observer = stack.enter_context(Observer("probe", self.namespace))
        self.node = self.observer.node
        self.pose, self.moves = Pose(0.0, 0.0), False
        self.sends_odometry = parameters.pop("sends_odometry", True)
        self.clock, self.clock_runs, self.stamp_shift = None, True, 0
        self.streams, self._publishers = {}, {}
        known = {k: v for k, v in parameters.items() if k in DECLARATIONS}
        self._model = make_model(make_settings(known))
        self.twist_type = twist_type(parameters.get("enable_stamped_cmd_vel", False))
        self.commands = self.listen("cmd_vel", self.twist_type, wire.read_twist)
        self.statuses = self.listen("status", read=wire.read_status)
        self._diagnostics = self.listen("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
        self._odom = self.publisher("odom", profile=qos.SENSOR)  # best effort, as many bases are
        for node in nodes:
            self.start(node)
        self.wait(self.processes.ready, "the nodes to start")
        self.node.create_timer(0.05, self._step)

    def start(self, node):
        return self.processes.start(node, self.parameters, [f"__ns:={self.namespace}"])

    def now(self):
        return self.clock or time.time_ns()

    def listen(self, topic, kind="", read=lambda message: message, profile=None):
        from feas_select_ros.ros.messages import message_class

        heard = []
        self.node.create_subscription(
            message_class(kind or OUTPUTS[topic]),
            topic,
            lambda message: heard.append(read(message)),
            profile or 100,
        )
        return heard

    def publisher(self, topic, kind="", profile=None):
        """A new publisher, as a function of fields."""
        from feas_select_ros.ros.messages import fill, message_class

        message = message_class(kind or {**INPUTS, **OUTPUTS}[topic])
        publisher = self.node.create_publisher(message, topic, profile or 10)

        def send(fields):
            publisher.publish(fill(message(), fields))

        send.publisher = publisher
        return send

    def send(self, topic, fields, kind=""):
        """Publish once, not latched, as soon as someone listens."""
        if topic not in self._publishers:
            self._publishers[topic] = self.publisher(topic, kind)
        send = self._publishers[topic]
        self.wait(lambda: self.hears(send), f"a subscriber to {topic}")
        send(fields)

    def hears(self, send):
        """Whether both ends have found each other: ticks flow, so the nodes know this probe."""
        return send.publisher.get_subscription_count() and self.ticks(2)

    def send_goal(self, x, y, frame="odom"):
        self.send("goal_pose", wire.goal_fields(Goal(0, frame, (x, y))))

    def wait(self, condition, what):
        try:
            return self.observer.wait(condition, PATIENCE, what)
        except TimeoutError as error:
            logs = "\n".join(self.processes.log(key) for key in self.processes.children)
            raise AssertionError(f"{error}; last status {self.statuses[-1:]}\n{logs}") from None

    def answer(self, future):
        self.wait(future.done, "an answer")
        return future.result()

    def call(self, service, kind=None, **fields):
        """The answer of a service, by default a Trigger."""
        from std_srvs.srv import Trigger

        client = self.node.create_client(kind or Trigger, service)
        self.wait(client.service_is_ready, service)
        self.ticks(2)  # the server finds the client a moment later
        return self.answer(client.call_async(client.srv_type.Request(**fields)))

    def ticks(self, count):
        """The next `count` statuses."""
        self.statuses.clear()
        self.wait(lambda: len(self.statuses) >= count, f"{count} ticks")
        return list(self.statuses)

    def until(self, condition, what):
        """The next status that meets `condition`."""
        self.statuses.clear()
        return self.wait(lambda: next(filter(condition, self.statuses), None), what)

    def drives(self):
        self.commands.clear()
        self.wait(lambda: self.commands and any(self.commands[-1]), "a command that moves")
        return self.commands[-1]

    def diagnoses(self, *words):
        def said():
            statuses = (status for array in self._diagnostics for status in array.status)
            mine = (s for s in statuses if s.name.startswith(f"{self.namespace}/"))
            return next((s for s in mine if all(w in s.message for w in words)), None)

        self._diagnostics.clear()
        return self.wait(said, f"{words} on /diagnostics")

    def stops(self, *words, level="ERROR"):
        """A zero command, with the cause in the status, on /diagnostics and in the log."""
        self._diagnostics.clear()
        self.commands.clear()
        self.until(lambda s: s.state == "stopped" and all(w in s.reason for w in words), words)
        self.wait(lambda: Twist() in self.commands, "a zero command")
        self.wait(lambda: self._reported(words, level), f"{words} on /diagnostics")
        self.wait(lambda: all(w in self.processes.log("qp_controller") for w in words), "the log")

    def _reported(self, words, level):
        return any(
            status.level == getattr(status, level) and all(word in status.message for word in words)
            for array in self._diagnostics
            for status in array.status
        )

    def _step(self):
        if self.clock:
            self.clock += 50_000_000 * self.clock_runs
            if "/clock" not in self._publishers:
                self._publishers["/clock"] = self.publisher("/clock", "rosgraph_msgs/msg/Clock")
            self._publishers["/clock"]({"clock": wire.time_fields(self.clock)})
        if self.moves and self.commands:
            self.pose = self._model.advance(self.pose, self.commands[-1], 0.05)
        for stream in list(self.streams.values()):
            stream()
        if self.sends_odometry:
            odometry = Odometry(self.now() + self.stamp_shift, "odom", self.pose)
            self._odom(wire.odometry_fields(odometry, Twist()))


@pytest.fixture
def graph(ros):
    """Start nodes, by default the three stages, with parameters."""
    with ExitStack() as stack:
        yield lambda *nodes, **parameters: Graph(stack, nodes or STAGES, parameters)


@pytest.fixture
def driving(graph):
    """A graph that has been told, once, of a far zone and a far goal, and is driving."""

    def start(*nodes, **parameters):
        g = graph(*nodes, **{"deadline": 0, **parameters})
        g.send("zones", {"source": "map", "x": [-9.0], "y": [9.0], "radius": [1.0]})
        g.send_goal(20.0, 0.0)
        g.drives()
        return g

    return start
