"""Follows docs/tutorial-robot.md without ROS, and draws the pictures of its first five steps.

python examples/manual_pictures/robot.py
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import shapely
from drawing import DOCS, arguments, mark, panels
from matplotlib.patches import Circle

from feas_select_ros.bags.writer import BagWriter
from feas_select_ros.cli.main import main as feas_select
from feas_select_ros.conversions import topics, wire
from feas_select_ros.core import palette
from feas_select_ros.core.footprint import footprint_vertices
from feas_select_ros.core.scan_settings import sensors
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.stamps import nanoseconds
from feas_select_ros.core.values import Twist
from feas_select_ros.models.robot import make_model
from feas_select_ros.scenarios.base import base_parameters
from feas_select_ros.scenarios.parameter_files import load_settings
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.base import Base

CLONE, PAGE = DOCS.parent, (DOCS / "tutorial-robot.md").read_text("utf-8")
PRACTICE = CLONE / "examples" / "practice_robot.yaml"


def record_steps():
    """What step 2 records. Returns the time, the commands and the measured velocities."""
    speed, turn = map(float, re.search(r"--speed (\S+) --turn (\S+)", PAGE).groups())
    commands = runpy.run_path(str(CLONE / "examples" / "sudden_steps.py"))["commands"](speed, turn)
    scenario = load_scenario(PRACTICE)
    settings = scenario.settings()
    base = Base(make_model(settings), base_parameters(settings, scenario.base), scenario.start)
    bag, times, measured = BagWriter(Path("steps")), settings.dt * np.arange(len(commands)), []
    for t, (forward, turn) in zip(times, commands):
        stamp, twist = nanoseconds(1 + t), Twist(forward, 0.0, turn)
        odometry = base.odometry(stamp, "odom")
        fields = wire.odometry_fields(odometry, odometry.velocity)
        bag.write("/odom", topics.INPUTS["odom"], stamp, fields)
        bag.write("/cmd_vel", topics.twist_type(False), stamp, wire.cmd_vel_fields(twist, 0, False))
        measured.append(odometry.velocity[::2])
        base.command(twist)
        base.drive(settings.dt)
    bag.close()
    return times, np.array(commands), np.array(measured)


def run_commands():
    """The page's commands that need no ROS, on the page's parameter file."""
    Path("my_robot.yaml").write_text(re.search(r"```yaml\n(.*?)```", PAGE, re.S)[1])
    for line in re.findall(r"^(?:feas-select|cp|echo) .*", PAGE, re.M):
        if not line.startswith("feas-select"):
            subprocess.run(line, shell=True, check=True, env={**os.environ, "CLONE": str(CLONE)})
        elif feas_select(shlex.split(line)[1:]):
            raise SystemExit(f"failed: {line}")


def draw_topics():
    figure, axes = panels(8, height=1.9)
    axes.set(xlim=(0, 10), ylim=(-1, 1))
    axes.set_axis_off()
    for x, name in ((1, "your robot's\ndrivers"), (5.2, "feas_select_ros"), (9.2, "you, or\nRViz")):
        box = {"boxstyle": "round,pad=1.1", "facecolor": "white", "edgecolor": palette.HARD}
        axes.text(x, 0, name, ha="center", va="center", bbox=box)
    arrows = {"odom": (2, 4, 0.45), "scan": (2, 4, 0), "cmd_vel": (4, 2, -0.45)}
    for name, (start, end, y) in {**arrows, "a goal": (8.4, 6.4, 0)}.items():
        arrow = {"arrowstyle": "->", "color": palette.ENFORCED, "linewidth": 1.5}
        axes.annotate("", (end, y), (start, y), arrowprops=arrow)
        axes.text((start + end) / 2, y + 0.08, name, ha="center", color=palette.ENFORCED)
    return figure


def draw_velocity(axes, times, commands, measured, part):
    axes.step(times, commands[:, part], where="post", color=palette.REFERENCE, label="cmd_vel")
    axes.plot(times, measured[:, part], ".", color=palette.ROBOT, markersize=3, label="odom")
    axes.set(xlabel="time [s]", ylabel=("forward [m/s]", "turn [rad/s]")[part])


def draw_steps(recording):
    figure, *both = panels(4.6, 4.6, height=2.8)
    for part, axes in enumerate(both):
        draw_velocity(axes, *recording, part)
    both[0].legend()
    return figure


def draw_fit(recording):
    """The first stop."""
    times, commands, _ = recording
    figure, axes = panels(5.6, height=3)
    draw_velocity(axes, *recording, 0)
    last, true = np.flatnonzero(commands[:, 0] > 0)[-1], load_scenario(PRACTICE).base
    told, speed = times[last + 1], commands[last, 0]
    obeys, braking = told + true["command_delay"], speed / true["max_acceleration"]
    axes.axvspan(told, obeys, color=palette.DISREGARDED, alpha=0.3, label="command_delay")
    axes.plot([obeys, obeys + braking], [speed, 0], color=palette.PLAN, label="max_acceleration")
    axes.set(xlim=(told - 0.4, told + 1.3), ylim=(-0.1 * speed, 1.15 * speed), title="One stop")
    axes.legend()
    return figure


def draw_body():
    settings = make_settings(load_settings(Path("my_robot.yaml")))
    body, (lidar,) = shapely.Polygon(footprint_vertices(settings.footprint)), sensors(settings)
    figure, axes = panels(6, height=3.6)
    axes.set(aspect="equal", xlabel="x [m], ahead", ylabel="y [m], to the left")
    axes.fill(*body.exterior.xy, color=palette.HARD, alpha=0.25, label="footprint")
    margin = body.buffer(settings.safety_margin)
    axes.plot(*margin.exterior.xy, "--", color=palette.HARD, label="safety_margin")
    place = lidar.mount.x, lidar.mount.y
    blind = {"fill": False, "color": palette.INSIDE, "label": "blind_range"}
    axes.add_patch(Circle(place, lidar.options.blind_range, **blind))
    mark(axes, place, "lidar", "o", palette.INSIDE)
    mark(axes, (0, 0), "axle", "+", palette.ROBOT)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def main():
    folder, here = arguments(__doc__)[0].resolve(), Path.cwd()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            recording = record_steps()
            run_commands()
            shutil.copyfile("out/rehearsal.png", folder / "robot-rehearsal.png")
            draw_body().savefig(folder / "robot-body.png")
        finally:
            os.chdir(here)
    draw_topics().savefig(folder / "robot-topics.png")
    draw_steps(recording).savefig(folder / "robot-steps.png")
    draw_fit(recording).savefig(folder / "robot-fit.png")


if __name__ == "__main__":
    main()
