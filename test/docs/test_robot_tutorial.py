"""What the two ROS tutorials do without `ros2`. test/launch_files follows the rest of them."""

import re
import runpy
import signal
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

import pytest

from feas_select_ros.resources import find_scenario, share_path

ROOT = Path(__file__).resolve().parents[2]
PICTURES, STEPS = ROOT / "examples" / "manual_pictures", ROOT / "examples" / "sudden_steps.py"
PAGES = {
    name: (ROOT / f"docs/tutorial-{name}.md").read_text("utf-8") for name in ("gazebo", "robot")
}


@pytest.mark.slow
def test_the_robot_is_measured_as_printed_and_its_rehearsal_arrives(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(PICTURES)
    monkeypatch.setattr("sys.argv", ["robot.py", "--out", str(tmp_path)])
    runpy.run_path(str(PICTURES / "robot.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert re.findall(r"```text\n(.*?)```", PAGES["robot"], re.S)[-1] in printed
    assert "arrived on time" in printed and " 0 touched" in printed
    drawn = [path.name for path in tmp_path.iterdir()]
    assert len(drawn) == 5 and all(f"(images/{name})" in PAGES["robot"] for name in drawn)


@pytest.mark.parametrize("page", PAGES)
def test_each_step_has_a_picture_and_says_what_you_should_see(page):
    steps = re.split(r"^## ", PAGES[page], flags=re.M)[1:-1]
    assert len(steps) >= 6
    assert all("**You should now see**" in step and "](images/" in step for step in steps)


@pytest.mark.parametrize("page", PAGES)
def test_the_launch_commands_name_real_files_arguments_and_scenarios(page):
    def declared(*path):
        return {
            a.get("name") for a in ElementTree.parse(share_path("launch", *path)).findall("arg")
        }

    commands = re.findall(r"^ros2 launch feas_select_ros (\S+) (.*)", PAGES[page], re.M)
    assert commands
    for file, words in commands:
        given = dict(word.split(":=") for word in words.split())
        assert set(given) <= declared(file) | declared("include", "controller.launch.xml")
        assert find_scenario(given.get("scenario", "gazebo")).is_file()
        assert share_path("config", "gazebo", given.get("world", "world.sdf")).is_file()


def test_the_sudden_steps_are_sent_and_ctrl_c_stops_the_base(ros):
    from geometry_msgs.msg import TwistStamped

    from feas_select_ros.tools.observer import Observer

    command = [sys.executable, STEPS, "--speed", "0.3", "--turn", "1", "--hold", "0.3", "--stamped"]
    heard = []

    def steps():
        return [step for step, _ in groupby((m.twist.linear.x, m.twist.angular.z) for m in heard)]

    with Observer("base") as base, subprocess.Popen(command, stdout=subprocess.PIPE) as driver:
        try:
            base.node.create_subscription(TwistStamped, "cmd_vel", heard.append, 200)
            base.wait(lambda: (0, 1) in steps(), 60, "the first turn")
        finally:
            driver.send_signal(signal.SIGINT)
        base.wait(lambda: driver.poll() is not None and steps()[-1] == (0, 0), 60, "the stop")
    assert [step for step in steps() if any(step)][:3] == [(0.3, 0), (-0.3, 0), (0, 1)]
    assert driver.returncode == 0
