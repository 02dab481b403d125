"""The two ROS tutorials, by their own commands, in the real Gazebo and RViz.

With FEAS_SELECT_PICTURES=docs/images, their screenshots replace the manual's.
"""

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from launches import PATIENCE, require
from screens import RVIZ_VIEW, around, rgb, virtual_screen

from feas_select_ros.core import palette

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not here")

ROOT = Path(__file__).resolve().parents[2]
PICTURES = os.environ.get("FEAS_SELECT_PICTURES")
GAZEBO_WINDOW, GAZEBO_VIEW = (0, 0, 1000, 845), (0, 160, 570, 750)  # [pixels]


class Reader:
    """Somebody who follows a page, with a terminal and a screen."""

    def __init__(self, page, screen, launch, env, folder):
        self.text = (ROOT / "docs" / page).read_text("utf-8")
        self.screen, self._launch, self.folder = screen, launch, folder
        self.env = {**os.environ, **env, "CLONE": str(ROOT), "ROS_LOG_DIR": str(folder / "log")}

    def line(self, words):
        return re.search(rf"^(?:ros2|python3|feas-select) .*{words}.*", self.text, re.M)[0]

    def run(self, words, more=""):
        command = f"{self.line(words)} {more}"
        done = subprocess.run(command, capture_output=True, timeout=PATIENCE, **self._shell)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    @contextlib.contextmanager
    def running(self, words):
        """A command in a terminal of its own, which ends with Ctrl-C."""
        terminal = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, **self._shell}
        with subprocess.Popen(self.line(words), start_new_session=True, **terminal) as process:
            try:
                yield process
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGINT)
                process.communicate(timeout=PATIENCE)

    def launch(self, words, **changes):
        _, _, _, file, *given = shlex.split(self.line(words))
        arguments = dict(argument.split(":=") for argument in given) | changes
        return self._launch(file.partition(".")[0], self.screen.display, **arguments)

    def sees(self, colour, box=RVIZ_VIEW, least=100):
        return len(self.screen.find(rgb(colour), box)) >= least

    def sees_blue(self, box):
        """A mat, whatever the light or the opacity."""
        red, _, blue = np.asarray(self.screen.grab().crop(box), int).T
        return (blue > red + 60).sum() >= 400

    def photograph(self, name, box=None):
        assert f"(images/{name})" in self.text
        picture = self.screen.grab().crop(box).quantize(128)
        picture.save(Path(PICTURES or self.folder, name), optimize=True)

    @property
    def _shell(self):
        return {"shell": True, "text": True, "cwd": self.folder, "env": self.env}


@pytest.fixture
def follow(launch, compiled, tmp_path):
    require("rviz2")
    with virtual_screen() as screen:
        yield lambda page: Reader(page, screen, launch, compiled, tmp_path)


def entered(given_up):
    return [zone.name for zone in given_up[-1].zones if zone.enters_in == 0] if given_up else []


def test_gazebos_window_shows_the_mats(follow):
    require("ros_gz_sim", "ros_gz_bridge")
    reader = follow("tutorial-gazebo.md")
    with reader.launch("gazebo.launch.xml rviz", rviz=False) as gazebo:
        gazebo.wait(lambda: "driving" in gazebo.output)
        gazebo.wait(lambda: reader.sees_blue(GAZEBO_VIEW), lambda: time.sleep(1))
        reader.photograph("gazebo-world.png", GAZEBO_WINDOW)
        gazebo.interrupt_and_outwait()  # the launch gives Gazebo's window only 5 s to close


def test_the_robot_in_gazebo_crosses_the_carpet_and_returns_over_the_paint(follow, look):
    require("ros_gz_sim", "ros_gz_bridge")
    reader = follow("tutorial-gazebo.md")
    with reader.launch("gazebo.launch.xml rviz", gui=False) as gazebo:
        reader.env["ROS_DOMAIN_ID"] = str(gazebo.domain())
        onlooker = look(gazebo.domain())
        status, given_up = map(onlooker.listen, ("status", "given_up"))
        gazebo.wait(lambda: entered(given_up) == ["carpet"], onlooker.spin)
        gazebo.wait(lambda: reader.sees(palette.INSIDE))
        reader.photograph("gazebo.png")
        gazebo.wait(lambda: status[-1].state == "arrived", onlooker.spin)

        reader.run("/zones")
        gazebo.wait(lambda: reader.sees_blue(around(-3.1, 0.35, 0.4)), onlooker.spin)
        reader.photograph("gazebo-zone.png")

        with reader.running("send_goal") as goal:
            gazebo.wait(lambda: entered(given_up) == ["wet_paint"], onlooker.spin)
            gazebo.wait(lambda: reader.sees(palette.INSIDE))
            reader.photograph("gazebo-return.png")
            gazebo.wait(lambda: goal.poll() is not None, onlooker.spin)
            assert "SUCCEEDED" in goal.stdout.read()
    assert {name for message in given_up for name in entered([message])} == {"carpet", "wet_paint"}


def test_the_walkers_are_tracked(follow, look):
    require("ros_gz_sim", "ros_gz_bridge")
    reader = follow("tutorial-gazebo.md")
    with reader.launch("walkers.sdf", gui=False) as gazebo:
        onlooker = look(gazebo.domain())
        movers, scenes = map(onlooker.listen, ("movers", "scene"))

        def under_way():
            return scenes and scenes[-1].pose[0] > 1 and movers and len(movers[-1].x) >= 3

        gazebo.wait(under_way, onlooker.spin)
        gazebo.wait(lambda: reader.sees(palette.ROBOT_ON_DARK, around(0, 0, 1)))
        reader.photograph("gazebo-walkers.png")


def test_the_practice_robot_is_measured_and_reaches_its_first_goal(follow, look):
    reader = follow("tutorial-robot.md")
    listed, printed = re.findall(r"```text\n(.*?)```", reader.text, re.S)
    onlooker = look(int(reader.env["ROS_DOMAIN_ID"]))
    with reader.running("sim_robot") as robot:
        assert any("ready" in line for line in robot.stdout)
        topics = reader.run("topic list", "--no-daemon --spin-time 3")
        assert set(listed.splitlines()) <= set(topics.splitlines())
        with reader.running("recorder") as recorder:
            assert any("ready" in line for line in recorder.stdout)
            reader.run("sudden_steps")
        found, stated = map(yaml.safe_load, (reader.run("identify"), printed))
        assert found.pop("model") == stated.pop("model")
        assert found == pytest.approx(stated, rel=0.2)

        parameters = re.search(r"```yaml\n(.*?)```", reader.text, re.S)[1]
        (reader.folder / "my_robot.yaml").write_text(parameters)
        with reader.launch("robot.launch.xml") as controller:
            controller.wait(lambda: "[guide]: ready" in controller.output)
            controller.wait(lambda: reader.sees(palette.HARD_ON_DARK, least=3000))
            controller.wait(lambda: reader.sees(palette.ROBOT_ON_DARK, around(0.1, 0, 0.5), 300))
            reader.photograph("robot-ready.png")
            scenes = onlooker.listen("scene")
            with reader.running("send_goal") as goal:
                controller.wait(lambda: scenes and scenes[-1].pose[0] > 1.5, onlooker.spin)
                reader.photograph("robot-goal.png")
                controller.wait(lambda: goal.poll() is not None, onlooker.spin)
                assert "SUCCEEDED" in goal.stdout.read()
