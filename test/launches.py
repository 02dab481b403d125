"""The real `ros2 launch`, and a node that looks on."""

import contextlib
import os
import re
import signal
import subprocess
import time
from collections import defaultdict

import pytest

from feas_select_ros.conversions.topics import INPUTS, OUTPUTS

PATIENCE = 120.0  # [s]


def require(*packages):
    """Skip the test unless these ROS packages are installed."""
    for package in packages:
        if subprocess.run(["ros2", "pkg", "prefix", package], capture_output=True).returncode:
            pytest.skip(f"{package} is not installed")


class Launch:
    """One `ros2 launch`. Leaving it is a Ctrl-C, after which no process may remain."""

    def __init__(self, target, arguments, env, log):
        """`target` is a package and a file in it, or a path alone."""
        self._log, self.expects_deaths = log, False
        command = ["ros2", "launch", *target]
        command += [f"{key}:={value}" for key, value in arguments.items()]
        with log.open("w") as output:
            self.process = subprocess.Popen(
                command,
                cwd=log.parent,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    def wait(self, condition, step=lambda: time.sleep(0.05)):
        end = time.monotonic() + PATIENCE
        while not (result := condition()):
            died = "process has died" in self.output and not self.expects_deaths
            alive = self.process.poll() is None and not died
            assert alive and time.monotonic() < end, self.output
            step()
        return result

    def domain(self):
        return int(self.wait(lambda: re.search(r"ROS_DOMAIN_ID=(\d+)", self.output))[1])

    def interrupt_and_outwait(self):
        """Press Ctrl-C, and wait for processes that the launch itself does not wait for."""
        os.killpg(self.process.pid, signal.SIGINT)
        self.process.wait(PATIENCE)
        end = time.monotonic() + PATIENCE
        with contextlib.suppress(ProcessLookupError):
            while time.monotonic() < end:
                os.killpg(self.process.pid, 0)
                time.sleep(0.1)

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        try:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGINT)
            self.process.wait(60)
            if failure is None:
                assert "Traceback" not in self.output, self.output
                with pytest.raises(ProcessLookupError):
                    os.killpg(self.process.pid, 0)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)


class Onlooker:
    """A node in a launch's domain that keeps what it hears."""

    def __init__(self, domain):
        import rclpy
        from rclpy.executors import SingleThreadedExecutor

        self.context = rclpy.Context()
        self.context.init(domain_id=domain)
        self.node = rclpy.create_node("onlooker", context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self.heard = defaultdict(list)

    def listen(self, topic, kind=None):
        from feas_select_ros.ros import qos
        from feas_select_ros.ros.messages import message_class

        name = topic.rpartition("/")[2]
        kind = message_class(kind or {**INPUTS, **OUTPUTS}[name])
        latched = type(qos.LATCHED)(depth=20, durability=qos.LATCHED.durability)
        profile = latched if name == "settings" else qos.STREAM
        self.node.create_subscription(kind, topic, self.heard[topic].append, profile)
        return self.heard[topic]

    def spin(self):
        self._executor.spin_once(timeout_sec=0.05)

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
