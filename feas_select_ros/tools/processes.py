"""Nodes as child processes that never outlive their parent. This module imports without ROS."""

from __future__ import annotations

import ctypes
import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import yaml

STAGES = ("constraint_aggregator", "selector", "qp_controller")
_GRACE = 10.0  # [s] for a node to end by itself
_PR_SET_PDEATHSIG = 1


class Processes:
    """A context manager. The children inherit the environment, and log to files."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="feas-select-")
        self.children: dict[str, subprocess.Popen[bytes]] = {}
        self._logs: dict[str, Path] = {}
        self._prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None

    def __enter__(self) -> Processes:
        return self

    def __exit__(self, *_: object) -> None:
        interrupt = signal.signal(
            signal.SIGINT, signal.SIG_IGN
        )  # a second Ctrl-C must not hurry it
        try:
            self.stop(*self.children)
        finally:
            signal.signal(signal.SIGINT, interrupt)
            self._folder.cleanup()

    def start(
        self,
        node: str,
        parameters: Mapping[str, Any] | None = None,
        remaps: Sequence[str] = (),
        key: str = "",
    ) -> subprocess.Popen[bytes]:
        """Run an executable with its flags, or a module by its full name.

        `key` tells apart two of the same.
        """
        key = key or node.split()[0]
        stem = Path(self._folder.name) / key
        node, *flags = node.split()
        module = node if "." in node else f"feas_select_ros.nodes.{node}"
        command = [sys.executable, "-m", module, *flags, "--ros-args"]
        if parameters:
            stem.with_suffix(".yaml").write_text(_parameter_file(parameters), encoding="utf-8")
            command += ["--params-file", str(stem.with_suffix(".yaml"))]
        command += [word for remap in remaps for word in ("-r", remap)]
        return self.run(key, command, ends_itself=True)

    def run(
        self, key: str, command: Sequence[str], ends_itself: bool = False
    ) -> subprocess.Popen[bytes]:
        """Run any ROS program, by a command that ends among its ROS arguments.

        If this process dies, the program is killed, since it might hang while shutting down. One
        that `ends_itself` whatever it is busy with, as our nodes do, gets SIGTERM instead.
        """
        self._logs[key] = Path(self._folder.name, f"{key}.log")
        with self._logs[key].open("wb") as log:
            self.children[key] = subprocess.Popen(
                [*command, "--disable-external-lib-logs"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,  # Ctrl-C reaches the parent alone, which ends them in order
                preexec_fn=partial(self._end_with_parent, ends_itself) if self._prctl else None,
            )
        return self.children[key]

    def log(self, key: str) -> str:
        return self._logs[key].read_text(encoding="utf-8", errors="replace")

    def ready(self) -> bool:
        """Whether every node has started. A ChildProcessError if one has ended."""
        self.check()
        return all("]: ready" in self.log(key) for key in self.children)

    def check(self) -> None:
        for key, child in self.children.items():
            if child.poll() is not None:
                raise ChildProcessError(
                    f"{key} ended with status {child.returncode}:\n{self.log(key)[-2000:]}"
                )

    def stop(self, *keys: str) -> None:
        children = [self.children.pop(key) for key in keys]
        for child in children:
            child.terminate()
        for child in children:
            try:
                child.wait(_GRACE)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()

    def _end_with_parent(self, ends_itself: bool) -> None:
        if self._prctl:
            self._prctl(_PR_SET_PDEATHSIG, signal.SIGTERM if ends_itself else signal.SIGKILL)


def _parameter_file(parameters: Mapping[str, Any]) -> str:
    """Text is always quoted, since rcl would read an unquoted "1e3" or "on" as something else."""
    lines = ["/**:", "  ros__parameters:"]
    for name, value in parameters.items():
        if isinstance(value, (str, tuple, list)):
            text = json.dumps(
                value if isinstance(value, str) else value or [""], ensure_ascii=False
            )
        else:
            text = yaml.safe_dump([value], default_flow_style=True).strip("[]\n")
        lines.append(f"    {name}: {text}")
    return "\n".join(lines) + "\n"
