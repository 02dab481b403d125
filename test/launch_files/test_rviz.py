"""The shipped configuration in the real RViz, judged by what is on its screen."""

import shutil

import numpy as np
import pytest
from launches import require
from map_makers import write_map
from screens import METRE, MIDDLE, RVIZ_VIEW, around, rgb, virtual_screen

from feas_select_ros.core import palette

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not here")

# Places in RViz's window [pixels].
RESET, GOAL_TOOL, POINT_TOOL, MARKERS_BOX = (28, 886), (265, 42), (380, 42), (228, 151)
STATUSES = (20, 104, 200, 200)  # the names of the displays, which turn orange or red
SCAN, WARNING, ERROR = (255, 40, 40), (192, 128, 0), (192, 32, 32)
WORLD = """
start: [51, 51]
maps: [{file: walls.yaml, hard: true}, {file: mask.yaml}]
lidar: {rate: 5}
settings: {robot_radius: 0.25, max_speed: 0.1, deadline: 0, odom_timeout: 5, command_timeout: 5}
"""


@pytest.fixture
def screen():
    require("rviz2")
    with virtual_screen() as screen:
        yield screen


def test_a_far_robot_in_a_namespace_is_shown_and_takes_clicks(screen, launch, look, tmp_path):
    from std_srvs.srv import Trigger

    write_map(tmp_path, "### ### ###", "walls", resolution=1, origin=[53, 52, 0])
    write_map(tmp_path, "#", "mask", resolution=2, origin=[50, 50, 0])
    (tmp_path / "far.yaml").write_text(WORLD)
    with launch("demo", screen.display, scenario="far.yaml", rviz=True, namespace="bot") as demo:
        onlooker = look(demo.domain())

        def sees(colour, box=RVIZ_VIEW, least=20):
            return len(screen.find(colour, box)) >= least

        def sees_the_map():
            return sees(rgb(palette.HARD_ON_DARK), around(3.5, 2.5, 1), METRE**2)

        demo.wait(lambda: sees(rgb(palette.ROBOT_ON_DARK), around(0, 0, 0.3), 100))
        demo.wait(lambda: sees_the_map() and sees(SCAN))
        demo.wait(lambda: sees(rgb(palette.INSIDE), around(-1, 0, 0.3)))  # the keepout's ring
        demo.wait(lambda: not sees(WARNING, STATUSES) and not sees(ERROR, STATUSES))
        screen.grab().save(tmp_path / "start.png")
        assert "[ERROR]" not in demo.output

        screen.click(*MARKERS_BOX)
        demo.wait(lambda: not sees_the_map())
        screen.click(*MARKERS_BOX)
        demo.wait(sees_the_map)
        screen.click(*RESET)

        # RViz takes clicks in order, so it has been reset by the time that this one is heard.
        scenes = onlooker.listen("bot/scene")
        screen.click(*POINT_TOOL)

        def click_on_the_floor():  # which may not be back yet; the tool ends at its first hit
            screen.click(*MIDDLE + (-4 * METRE, 2 * METRE))
            for _ in range(10):
                onlooker.spin()

        demo.wait(lambda: scenes and "clicked/1" in scenes[-1].sources, click_on_the_floor)
        zones = scenes[-1].zones
        assert np.hypot(np.subtract(zones.x, 47), np.subtract(zones.y, 49)).min() < 0.1
        demo.wait(sees_the_map)

        path = around(-3, 0, 2)
        screen.click(*GOAL_TOOL)
        screen.click(*MIDDLE + (-7 * METRE, 0))
        demo.wait(lambda: sees(rgb(palette.PLAN), path))
        screen.grab().save(tmp_path / "plan.png")
        cancel = onlooker.node.create_client(Trigger, "bot/cancel")
        demo.wait(cancel.service_is_ready, onlooker.spin)
        cancel.call_async(Trigger.Request())
        demo.wait(lambda: not sees(rgb(palette.PLAN), path), onlooker.spin)
        assert "incompatible QoS" not in demo.output


def test_with_no_robot_the_window_says_what_is_missing(screen, launch, tmp_path):
    with launch("robot", screen.display, rviz=True, single_process=True) as robot:
        robot.wait(lambda: "nothing has come on odom" in robot.output)
        robot.wait(
            lambda: len(screen.find(rgb(palette.ROBOT_ON_DARK), RVIZ_VIEW)) > 300
        )  # its edge
        assert len(screen.find((255, 255, 255), RVIZ_VIEW)) > 100
        screen.grab().save(tmp_path / "waiting.png")
