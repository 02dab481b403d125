"""Maps in recordings, and in other people's bags."""

import shutil

import numpy as np
import pytest
from bag_makers import assert_same, before, odometry, record, scenario_in, with_settings, write
from PIL import Image

from feas_select_ros.bags.replay import Replay
from feas_select_ros.conversions import topics, wire

WORLD = "start: [0, 0]\ngoal: [2, 0]\ndeadline: 3\nsettings: {preset: paper}\n"
RAW = {"zone_timeout": 2.0}


def map_file(folder, name, x, y):
    """A map that is one occupied square of 0.4 m, with its corner at (x, y)."""
    folder.mkdir(exist_ok=True)
    Image.fromarray(np.zeros((4, 4), np.uint8)).save(folder / f"{name}.pgm")
    (folder / f"{name}.yaml").write_text(
        f"image: {name}.pgm\nresolution: 0.1\norigin: [{x}, {y}, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n"
    )
    return str(folder / f"{name}.yaml")


def sources(replay):
    scene = next(replay.ticks()).scene
    return {
        layer.source: layer.zones.center.mean(axis=0).round(6).tolist() for layer in scene.layers
    }


@pytest.fixture
def run(tmp_path):
    """A run among a scenario's map and one of the settings, whose files are then gone."""
    wall, mask = map_file(tmp_path / "m", "wall", 1, 0.3), map_file(tmp_path / "m", "mask", 1, -0.3)
    scenario = scenario_in(tmp_path, f"{WORLD}maps: [{{file: {mask}}}]\n")
    steps = record(tmp_path / "bag", scenario, hard_maps=[wall])
    shutil.rmtree(tmp_path / "m")
    return tmp_path / "bag", [step.tick for step in steps]


@pytest.mark.parametrize(("asked", "source"), [({}, "scenes"), (RAW, "inputs")])
def test_a_run_among_maps_is_reproduced_without_their_files(run, asked, source):
    bag, ticks = run
    assert any(len(tick.command.disregarded) for tick in ticks)
    replay = Replay(bag, asked)
    assert_same(replay.ticks(), ticks)
    assert (replay.source, replay.notes) == (source, [])
    assert sources(replay) == {"maps/wall": [1.2, 0.5], "maps/mask": [1.2, -0.1]}


def test_a_map_that_the_user_names_replaces_the_recorded_one(run, tmp_path):
    moved = map_file(tmp_path / "new", "wall", 1, 1)
    replay = Replay(run[0], {"hard_maps": [f"{moved} frame=odom"]})
    assert sources(replay) == {"maps/wall": [1.2, 1.2], "maps/mask": [1.2, -0.1]}
    assert sources(Replay(run[0], {"hard_maps": []})).keys() == {"maps/mask"}


def test_a_bag_does_not_make_replay_open_a_map_file(paper_run, tmp_path):
    named = with_settings(paper_run.messages, soft_maps=[map_file(tmp_path, "mask", 0, 0)])
    with pytest.raises(ValueError, match="may not open files.*--set soft_maps="):
        Replay(write(tmp_path / "bag", named), RAW)


def test_a_grid_in_somebodys_bag_is_a_map_once_it_is_named(tmp_path):
    info = {"resolution": 0.5, "width": 2, "height": 1, "origin": wire.pose_fields(1, 0)}
    grid = {"header": wire.header_fields(0, "odom"), "info": info, "data": [0, 100]}
    messages = [before(0, "/tb/map", topics.GRID_TYPE, grid), odometry(0, "/tb/odom")]
    bag = write(tmp_path / "bag", messages)
    assert sources(Replay(bag, {"hard_maps": ["map"]})) == {"maps/map": [1.75, 0.25]}
    with pytest.raises(ValueError, match="OccupancyGrid on keepout; it has /tb/map"):
        Replay(bag, {"soft_maps": ["keepout"]})


@pytest.mark.parametrize(("asked", "source"), [({}, "scenes"), (RAW, "inputs")])
def test_a_run_through_a_slow_zone_is_reproduced_without_the_mask(tmp_path, asked, source):
    mask = map_file(tmp_path / "m", "slow", 1.8, -0.2)
    world = "start: [0, 0]\ngoal: [2, 0]\ndeadline: 2.5\nsettings: {max_acceleration: 2}\n"
    scenario = scenario_in(tmp_path, f"{world}speed_maps: [{{file: {mask}, multiplier: -0.8}}]")
    ticks = [step.tick for step in record(tmp_path / "bag", scenario)]
    shutil.rmtree(tmp_path / "m")
    assert min(tick.scene.slowdown.speed for tick in ticks) == pytest.approx(0.2)
    replay = Replay(tmp_path / "bag", asked)
    again = list(replay.ticks())
    assert_same(again, ticks)
    assert [tick.command.reason for tick in again] == [tick.command.reason for tick in ticks]
    assert (replay.source, replay.notes) == (source, [])
    assert again[0].scene.slow.pieces.weight == pytest.approx([0.2])
