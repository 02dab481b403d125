"""`feas-select patrol` finds each fault that it looks for."""

import json
from dataclasses import replace

import pytest
from route_makers import routed_scenario

from feas_select_ros.cli.main import main
from feas_select_ros.core.map_settings import PERCENT
from feas_select_ros.core.values import Pose
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.maps import Map
from feas_select_ros.sim.loop import simulate
from feas_select_ros.tools.patrol import Patrol

LAP = "start: [0, 0]\nroute: [[2, 0], [2, 2], [0, 0]]\ndeadline: 0\nsettings: {guide: false}\n"


def patrol(capsys, path, *flags):
    status = main(["patrol", str(path), "--json", *map(str, flags)])
    return status, json.loads(capsys.readouterr().out)


def test_laps_go_on_among_tracks_that_repeat(tmp_path, capsys):
    (tmp_path / "walker.csv").write_text("t,id,x,y\n0,1,9,9\n1,1,9,8\n")
    (tmp_path / "lap.yaml").write_text(LAP + "tracks: {file: walker.csv, radius: 0.2}\n")
    status, result = patrol(capsys, tmp_path / "lap.yaml", "--hours", 0.005)
    assert (status, result["duration"], result["faults"]) == (0, 18, [])
    assert result["points_passed"] > 6


def test_a_missed_point_and_a_stop_are_faults(tmp_path, capsys):
    routed_scenario(tmp_path)
    flags = "--picture", tmp_path / "run.png", "--set", "abort_timeout=2"
    status, result = patrol(capsys, tmp_path / "routed.yaml", *flags)
    assert status == 1 and result["points_passed"] == 1 and (tmp_path / "run.png").exists()
    assert result["faults"] == ["it left out a point", "it stopped between points"]


def test_contacts_blockages_and_speeding_are_judged_by_the_poses_alone(tmp_path):
    scenario = routed_scenario(tmp_path)
    mask = Map("slow", make_zones([2.0], [0.0], [0.1], weight=[50]), "", unit=PERCENT)
    scenario, settings = replace(scenario, speed_maps=(mask,)), scenario.settings()
    judge, tick = Patrol(scenario, settings), next(simulate(scenario, settings)).tick
    for t, x in enumerate([0.0] * 70 + [2.6, 2.7, 2.0, 2.6]):
        judge.add(t, Pose(x, 0.0), tick)
    assert (judge.as_dict()["contacts"], judge.as_dict()["longest_blocked"]) == (2, 69)
    assert judge.speeding == pytest.approx(0.7 / 0.5 - 1)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("start: [0, 0]\ngoal: [1, 0]", [], "has no route"),
        (LAP, ["--hours", "0"], "--hours must be"),
        ("start: [0, 0]\nroute: [[1, 0], [1, 0.1]]", ["--hours", "1"], "too close"),
        ("route: [[1, 0]]\ngoal: [1, 0]", [], "line 1: give either goal or route"),
        ("start: [0, 0]\nroute: []", [], "line 2: route must list points"),
        ("route: [[1, 0], [2]]", [], "point 1 of route must be [x, y]"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, capsys, text, flags, cause):
    (tmp_path / "bad.yaml").write_text(text)
    assert main(["patrol", str(tmp_path / "bad.yaml"), *flags]) == 2
    assert cause in capsys.readouterr().err
