"""A speed mask from Nav2's own map and info servers, and Nav2's speed_limit topic."""

import math
import shutil
import subprocess

import pytest
from PIL import Image

pytest.importorskip("nav2_msgs", reason="Nav2 is not installed")

_MASK = "image: mask.pgm\nmode: raw\nresolution: 20\norigin: [-10, -10, 0]\nnegate: 0\n"


@pytest.fixture
def serve(ros, tmp_path):
    """Starts one of nav2_map_server's lifecycle nodes beside a graph, and activates it."""
    if not shutil.which("ros2"):
        pytest.skip("the ros2 command is not installed")
    from ament_index_python.packages import get_package_prefix
    from lifecycle_msgs.msg import Transition
    from lifecycle_msgs.srv import ChangeState

    started = []

    def start(g, name, **parameters):
        program = f"{get_package_prefix('nav2_map_server')}/lib/nav2_map_server/{name}"
        given = [word for key, value in parameters.items() for word in ("-p", f"{key}:={value}")]
        started.append(
            subprocess.Popen([program, "--ros-args", "-r", f"__ns:={g.namespace}", *given])
        )
        for step in (Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE):
            assert g.call(
                f"{name}/change_state", ChangeState, transition=Transition(id=step)
            ).success

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize("entry", ["mask", "mask info=speed_info"])
def test_the_filter_info_gives_the_unit_and_speed_limit_holds_everywhere(
    graph, serve, tmp_path, entry
):
    Image.new("L", (1, 1), 30).save(tmp_path / "mask.pgm")
    (tmp_path / "mask.yaml").write_text(f"{_MASK}occupied_thresh: 1.0\nfree_thresh: 0.0\n")
    g = graph(deadline=0, guide=False, max_speed=2.0, speed_maps=[entry])
    g.send_goal(9.0, 0.0)

    def held_to(speed):
        status = g.until(lambda s: f"slowed to {speed:.2f} m/s" in s.reason, speed)
        assert math.hypot(*status.twist[:2]) == pytest.approx(speed)

    serve(g, "map_server", yaml_filename=tmp_path / "mask.yaml", topic_name="mask", frame_id="odom")
    if "info" in entry:
        g.stops("no filter info has come from 'speed_info'")
    else:
        held_to(1.4)
    info = {"filter_info_topic": "speed_info", "mask_topic": "mask", "type": 2}
    serve(g, "costmap_filter_info_server", **info, base=0.2, multiplier=0.01)
    held_to(0.5)
    for percentage, limit, speed in [(True, 10.0, 0.2), (False, 0.3, 0.3), (False, 0.0, 0.5)]:
        fields = {"percentage": percentage, "speed_limit": limit}
        g.send("speed_limit", fields, "nav2_msgs/msg/SpeedLimit")
        held_to(speed)
