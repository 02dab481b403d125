"""``feas-select reach``, and the search by which it knows a goal to be reachable."""

import json

import numpy as np
import pytest
import shapely
from map_makers import write_map

from feas_select_ros.cli.main import main
from feas_select_ros.tools.reachable import reachable_poses

STICK = np.array([[6.0, 1.0], [-6.0, 1.0], [-6.0, -1.0], [6.0, -1.0]])  # in cells


def hall_and_bend():
    """A corridor 5 cells wide leaves the hall, and then turns a corner."""
    blocked = np.ones((45, 60), bool)
    blocked[1:30, 1:30] = blocked[10:15, 30:55] = blocked[10:44, 50:55] = False
    return blocked


def test_a_stick_reaches_a_corridor_but_not_round_its_bend_and_a_disc_does():
    rows, columns, _ = reachable_poses(hall_and_bend(), STICK, 1.0).T
    assert columns.max() == 47 and set(rows[columns > 40]) == {12}
    rows, columns, _ = reachable_poses(hall_and_bend(), np.zeros((1, 2)), 2.0).T
    assert rows[columns == 52].max() == 41


def test_every_pose_keeps_its_gap_and_some_have_hardly_more():
    blocked = hall_and_bend()
    blocked[14:17, 12:14] = True
    y, x = np.nonzero(blocked)
    walls = shapely.union_all(shapely.box(x - 0.5, y - 0.5, x + 0.5, y + 0.5))
    row, column, heading = reachable_poses(blocked, STICK + (3, 0), 1.2).T
    corners = (column + 1j * row)[:, None] + np.exp(1j * heading)[:, None] * (STICK @ [1, 1j] + 3)
    bodies = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    assert 1.2 <= shapely.distance(bodies, walls).min() < 1.25


def test_a_long_body_reaches_a_goal_in_random_rooms(capsys):
    assert main(["reach", "--only", "2", "--json"]) == 0
    run = json.loads(capsys.readouterr().out)
    assert (run["crossing"], run["arrived"], run["zones_touched"]) == ("rooms-long-0-2", True, 0)


@pytest.mark.parametrize(("flags", "cause"), [([], "no place where"), (["--only", "-1"], "--only")])
def test_what_cannot_be_driven_is_refused(tmp_path, capsys, flags, cause):
    assert main(["reach", str(write_map(tmp_path, "### #.# ###", resolution=0.1)), *flags]) == 2
    assert cause in capsys.readouterr().err
