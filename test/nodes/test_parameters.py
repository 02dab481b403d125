"""Parameters at start-up and while running, and rows from a user's own aggregator."""

import json
import math
import subprocess
import sys
from functools import partial

import pytest

from feas_select_ros.conversions import wire
from feas_select_ros.core.settings import DECLARATIONS
from feas_select_ros.tools.processes import STAGES, Processes


@pytest.mark.parametrize(
    ("node", "parameters", "words"),
    [
        ("constraint_aggregator", {"gain": 8, "dt": 0.25}, "set gain to at most 4"),
        ("qp_controller", {"max_sped": 1.0}, "'max_speed'"),
        ("selector", {"method": "exakt"}, "'exact'"),
        ("constraint_aggregator", {"robot_radius": -1.0}, "robot_radius must be a number from 0"),
    ],
)
def test_a_bad_parameter_is_refused_at_start_up(ros, node, parameters, words):
    with Processes() as processes:
        assert processes.start(node, parameters).wait(120) == 2
        assert words in processes.log(node)
        assert "Traceback" not in processes.log(node)


def refusal(file):
    command = [sys.executable, "-m", "feas_select_ros.nodes.selector", "--ros-args"]
    command += ["--params-file", file, "--disable-external-lib-logs"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_parameter_file_reads_the_same_however_it_was_saved(ros, tmp_path, encoding):
    lines = ["/**:", "  ros__parameters:", "    required_sources: []", "    dt: 4e-1"]
    lines += ["    gain: 5", ""]
    (tmp_path / "robot.yaml").write_bytes("\r\n".join(lines).encode(encoding))
    assert "gain x dt is 5 x 0.4" in refusal(tmp_path / "robot.yaml")


def test_a_parameter_file_that_cannot_be_read_is_named_with_its_line(ros, tmp_path):
    (tmp_path / "robot.yaml").write_text("/**:\n  ros__parameters:\n    max_speed:\n")
    said = refusal(tmp_path / "robot.yaml")
    assert "robot.yaml" in said and "No value at line 3" in said


def set_parameter(g, node, name, value):
    from rcl_interfaces.srv import SetParameters
    from rclpy.parameter import Parameter

    parameters = [Parameter(name, value=value).to_parameter_msg()]
    return g.call(f"{node}/set_parameters", SetParameters, parameters=parameters).results[0]


def test_one_call_changes_every_node_and_outlasts_a_restart(driving):
    g = driving(*STAGES, "guide", guide=False)
    announced = g.listen("settings", profile=g.qos.LATCHED_QUEUE)

    def nodes_with(name, value):
        latest = {message.node: json.loads(message.json) for message in announced}
        return {node for node, values in latest.items() if values.get(name) == value}

    assert set_parameter(g, "constraint_aggregator", "max_speed", 0.25).successful
    assert set_parameter(g, "qp_controller", "max_turn_rate", 1).successful
    for name, value in (("max_speed", 0.25), ("max_turn_rate", 1.0)):
        users = {*DECLARATIONS[name].nodes} - {"sim_robot"}
        g.wait(lambda n=name, v=value, u=users: nodes_with(n, v) == u, f"{name} everywhere")
    g.wait(lambda: g.commands[-1].forward == pytest.approx(0.25), "the lower speed")

    assert "gain x dt" in set_parameter(g, "constraint_aggregator", "gain", 50.0).reason
    answer = set_parameter(g, "selector", "max_speed", 0.5)
    assert not answer.successful and f"{g.namespace}/constraint_aggregator" in answer.reason
    assert "restart" in set_parameter(g, "qp_controller", "mode", "filter").reason
    assert "'max_speed'" in set_parameter(g, "qp_controller", "max_sped", 0.5).reason

    g.processes.children.pop("constraint_aggregator").kill()
    g.stops("is constraint_aggregator running?")
    g.start("constraint_aggregator")
    g.drives()
    assert max(command.forward for command in g.commands) == pytest.approx(0.25)


def test_method_and_depth_change_while_the_selector_runs(driving):
    g = driving()
    selections = g.listen("selection", read=wire.read_selection)
    change = partial(set_parameter, g, "selector")
    assert change("method", "lcs").successful and change("depth", 2).successful
    assert "'ica'" in change("method", "ika").reason
    assert not change("depth", 0).successful
    assert not change("dt", 0.05).successful
    selections.clear()
    latest = g.wait(lambda: selections and selections[-1], "a selection")
    assert (latest.method, latest.depth) == ("lcs", 2)


def test_the_deadline_of_a_files_goal_does_not_run_before_there_is_a_selector(graph, tmp_path):
    (tmp_path / "site.yaml").write_text("goal: [5, 0]\nzones: [{center: [0, 5], radius: 1}]")
    g = graph("constraint_aggregator", "qp_controller", zones_file=str(tmp_path / "site.yaml"))
    scenes = g.listen("scene", read=wire.read_scene)
    g.wait(lambda: len(scenes) > 5, "scenes")
    assert all(scene.goal is None and len(scene.zones) == 1 for scene in scenes)
    g.start("selector")
    g.drives()


def test_a_users_own_aggregator_can_feed_three_inputs(graph):
    g = graph("selector", "qp_controller", soften=False)
    own, ticks = g.publisher("constraints"), iter(range(1, 10**6))
    rows = {
        "inputs": 3,
        "a": [0.0, 0, 1, 0, 0, -1, 1, 0, 0],  # u2 <= 0.2 (hard), u2 >= 0.5, u0 <= 0.3
        "b": [0.2, -0.5, 0.3],
        "hard": [True, False, False],
        "u_ref": [1.0, 0.4, 1.0],
    }
    rows["a"] = [float(value) for value in rows["a"]]
    g.streams["rows"] = lambda: own({"tick": next(ticks), **rows})
    assert g.drives() == pytest.approx((0.3, 0.4, 0.2))
    rows["b"] = [0.2, math.nan, 0.3]
    g.stops("constraints refused", "row 1")
    rows["b"] = [0.2, 0.3]
    g.stops("constraints refused", "a has 9 entries")
