"""Maps that are sent again or updated. Work is counted in cells here: the benchmark times it."""

from types import SimpleNamespace as Message

import numpy as np
import pytest

from feas_select_ros import Pilot
from feas_select_ros.control.scene_builder import Odometry, SceneBuilder
from feas_select_ros.conversions.map_inputs import MapInputs
from feas_select_ros.core.reasons import StopRequired
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.values import Pose
from feas_select_ros.obstacles import map_grid

SIDE, DT = 1200, 0.01  # a tick's share of work is half a million cells
TURNED = {"resolution": 0.1, "origin": (60, -60, np.pi / 2)}  # cell (600, 600) is at the origin


@pytest.fixture
def cut(monkeypatch):
    """The number of cells in each block that has been cut."""
    counts, look_up = [], map_grid.look_up
    monkeypatch.setattr(map_grid, "look_up", lambda t, c: counts.append(c.size) or look_up(t, c))
    return counts


class Robot:
    def __init__(self):
        self.pilot, self.t = Pilot(mode="filter", filter_action="brake", dt=DT), 0.0
        self.cells = np.zeros((SIDE, SIDE), np.int8)
        self.cells[0, 0] = 100
        self.send()

    def send(self):
        self.pilot.set_map(self.cells, hard=True, **TURNED)

    def step(self):
        self.t += DT
        return self.pilot.step(self.t, (-0.05, 0.05, np.pi), reference=(1, 0, 0)).twist.forward

    def pieces(self):
        return len(self.pilot._scene.layers[0].zones)


def test_a_large_map_is_cut_over_several_steps_yet_its_new_wall_counts_at_once(cut):
    robot = Robot()
    assert robot.step() == 1
    robot.cells[602, 590:610] = 100  # 0.15 m ahead
    cut.clear()
    robot.send()
    work = []
    while robot.pieces() == 1 and len(work) < 20:
        assert robot.step() == pytest.approx(5 * 0.15, abs=0.01)  # gain times the gap
        work.append(sum(cut))
        cut.clear()
    assert robot.pieces() == 2 and sum(work) >= SIDE**2 > 2 * max(work)
    assert len(robot.pilot._scene.zones) == 1


def test_a_new_speed_limit_counts_at_once_too():
    robot, mask = Robot(), np.zeros((SIDE, SIDE), np.int8)
    robot.pilot.set_speed_map(mask, **TURNED)
    robot.pilot.set_speed_map(mask + 60, **TURNED)
    assert robot.step() == pytest.approx(0.4) and not len(robot.pilot._scene.slow.pieces)


def test_the_same_map_again_is_not_cut(cut):
    robot = Robot()
    robot.step()
    layer = robot.pilot._scene.layers[0]
    cut.clear()
    robot.send()
    robot.step()
    assert not cut and robot.pilot._scene.layers[0] is layer


def test_maps_that_come_faster_than_they_are_cut_still_get_through_and_the_last_one_stays():
    robot, seen = Robot(), set()
    for tick in range(30):
        if tick < 15:
            robot.cells[0, 2 * tick + 2] = 100
            robot.send()
        robot.step()
        seen.add((tick < 15, robot.pieces()))
    assert max(count for sending, count in seen if sending) > 5 and robot.pieces() == 16


def test_a_successor_that_is_too_detailed_stops_the_robot_and_says_why(monkeypatch):
    robot = Robot()
    monkeypatch.setattr(map_grid, "MAX_PIECES", 3)
    robot.cells[0, ::2] = 100
    robot.send()
    assert [robot.step() for _ in range(10)][-1] == 0
    assert "too detailed" in robot.pilot.step(1, (0, 0, 0), reference=(1, 0, 0)).reason


def header(second, frame="odom"):
    return Message(stamp=Message(sec=second, nanosec=0), frame_id=frame)


def update(second, x, y, rows, frame="odom", **wrong):
    height, width = np.shape(rows)
    fields = {"x": x, "y": y, "width": width, "height": height, "data": np.ravel(rows), **wrong}
    return Message(header=header(second, frame), **fields)


class Topic:
    """A map of 4 x 3 cells of 1 m, as the aggregator and replay take it."""

    def __init__(self):
        settings = make_settings({"hard_maps": ["map"]})
        self._builder = SceneBuilder(settings)
        self._inputs = MapInputs(self._builder, settings)

    def whole(self, second):
        origin = Message(position=Message(x=0.0, y=0.0), orientation=Message(x=0, y=0, z=0, w=1))
        info = Message(width=4, height=3, resolution=1.0, origin=origin)
        cells = np.frombuffer(bytes(12), np.int8)  # read-only, as from a bag
        self._inputs.on_grid(Message(header=header(second), info=info, data=cells), 1, "map")
        return self

    def part(self, *arguments, **keywords):
        self._inputs.on_update(update(*arguments, **keywords), "map")
        return self

    def occupied(self):
        self._inputs.advance()
        scene = self._builder.tick(Odometry(1, "odom", Pose(-1.0, -1.0)), 1)
        return sorted(map(tuple, scene.layers[0].zones.center.tolist()))


def test_an_update_replaces_its_part_until_the_next_whole_map():
    topic = Topic().whole(5).part(6, 1, 1, [[100, 0, 0], [0, 0, 100]])
    assert topic.occupied() == [(1.5, 1.5), (3.5, 2.5)]
    assert topic.part(0, 3, 2, [[0]]).occupied() == [(1.5, 1.5)]
    assert topic.whole(7).occupied() == []


def test_an_update_that_overtakes_its_map_is_kept_and_one_for_an_older_map_is_not():
    topic = Topic().part(6, 0, 0, [[100]]).whole(5).part(4, 9, 9, [[100]])
    assert topic.occupied() == [(0.5, 0.5)]


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"x": 3}, r"2 x 1 cells at \(3, 0\) lies outside its 4 x 3"),
        ({"y": -1}, "lies outside"),
        ({"height": 2}, "has 2 cells, but says 2 x 2"),
        ({"frame": "map"}, "in the frame 'map', and the map in 'odom'"),
    ],
)
def test_an_update_that_does_not_fit_stops_the_robot_until_the_next_whole_map(wrong, words):
    topic = Topic().whole(5).part(6, **{"x": 0, "y": 0, "rows": [[100, 100]], **wrong})
    with pytest.raises(StopRequired, match=words):
        topic.part(7, 0, 0, [[0]]).occupied()
    assert topic.whole(8).occupied() == []
