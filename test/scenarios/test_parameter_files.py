"""Parameter files give the commands what they would give the nodes."""

import json
import subprocess
import sys

import pytest

from feas_select_ros.cli.main import main
from feas_select_ros.scenarios.parameter_files import load_settings


def section(node, **values):
    return f"{node}:\n  ros__parameters: {json.dumps(values)}\n"


@pytest.fixture
def file(tmp_path):
    def write(*sections):
        (tmp_path / "robot.yaml").write_text("".join(sections))
        return tmp_path / "robot.yaml"

    return write


def test_the_sections_of_other_nodes_are_passed_over(file, caplog):
    nav2 = "local_costmap:\n  local_costmap:\n    ros__parameters: {robot_radius: 1, a: 1, a: 2}\n"
    ours = section("/**", max_speed=0.3, use_sim_time=True, method="")
    others = section("joystick_driver", max_speed=2.0) + section("recorder", bag="run")
    assert load_settings(file(nav2, ours, others)) == {"max_speed": 0.3}
    assert not caplog.text


@pytest.mark.parametrize(
    "name", ["constraint_agregator", "aggregator", "/r1/Constraint_Aggregator"]
)
def test_a_misspelt_node_is_not_applied_and_the_nearest_is_named(file, caplog, name):
    assert load_settings(file(section("/**", dt=0.2), section(name, max_speed=0.3))) == {"dt": 0.2}
    assert "line 4" in caplog.text and "the nearest is constraint_aggregator" in caplog.text


def test_a_file_of_two_robots_is_read_for_one_and_says_which(file, caplog):
    path = file(section("/a/selector", depth=2), section("/b/selector", depth=3))
    assert load_settings(path) == {"depth": 2} and "in the namespace /a" in caplog.text
    assert load_settings(path, "b") == {"depth": 3}


def test_a_setting_counts_under_a_node_that_uses_it(file, caplog):
    assert load_settings(file(section("/**", depth=2), section("guide", depth=9))) == {"depth": 2}
    assert load_settings(file(section("guide", depth=9))) == {"depth": 9}
    assert "depth has no effect under guide" in caplog.text


def test_merged_keys_yield_to_a_sections_own(file):
    text = "other:\n  ros__parameters: &common {gain: 1, dt: 0.2}\n"
    path = file(text, "/**:\n  ros__parameters: {<<: *common, gain: 2}\n")
    assert load_settings(path) == {"gain": 2, "dt": 0.2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (section("selector", dpeth=1), "line 2: unknown setting 'dpeth'"),
        ("gain: 1\ngain: 2\n", "line 2: 'gain' is repeated"),
    ],
)
def test_a_fault_in_one_of_our_sections_is_refused(file, text, cause):
    with pytest.raises(ValueError, match=cause):
        load_settings(file(text))


def test_sections_are_matched_as_rclpy_matches_them(ros, file):
    nested = "r:\n  constraint_aggregator:\n    ros__parameters: {max_speed: 0.5}\n"
    path = file(
        section("/**", max_speed=0.1, gain=1.0),
        section("constraint_aggregator", max_speed=0.2),
        section("/*", dt=0.05),
        section("/*/constraint_aggregator", deadline=9.0),
        section("/**/constraint_aggregator", gain=2.0),
        section("/r/**", robot_radius=0.3),
        nested,
    )
    spaces = ["/", "/r", "/s", "/r/deep"]
    program = f"""
import json, rclpy
rclpy.init(args=["--ros-args", "--params-file", {str(path)!r}])
for space in {spaces}:
    node = rclpy.create_node("constraint_aggregator", namespace=space,
                             automatically_declare_parameters_from_overrides=True)
    values = {{n: p.value for n, p in node.get_parameters_by_prefix("").items()}}
    print(json.dumps({{n: v for n, v in values.items() if isinstance(v, float)}}))
"""
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert [load_settings(path, space) for space in spaces] == list(map(json.loads, lines))


def test_set_takes_several_settings_and_leaves_what_follows_them(file, tmp_path, capsys):
    config = file(section("selecter", method="ica"))
    words = ["--set", "preset=paper", "method:=exact", "deadline=off", "dead_ahead", "--json"]
    main(["sim", *words, "--config", str(config), "--out", str(tmp_path)])
    out, err = capsys.readouterr()
    assert list(json.loads(out).values())[:3] == ["dead_ahead", "paper", "exact"]
    assert err.startswith("feas-select: warning: ") and "the nearest is selector" in err
