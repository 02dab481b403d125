"""Pictures and animations of runs."""

import shutil
import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.path import Path
from PIL import Image

from feas_select_ros.control.loop import ControlLoop
from feas_select_ros.control.tick import stop_rows
from feas_select_ros.core import palette
from feas_select_ros.core.given_up import only_way
from feas_select_ros.core.reasons import Cause, Reason
from feas_select_ros.core.values import Easing
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate
from feas_select_ros.sim.worlds import paper_world
from feas_select_ros.tools.plots import save_animation, save_comparison, save_picture
from feas_select_ros.tools.plots.canvas import new_figure
from feas_select_ros.tools.plots.history import History
from feas_select_ros.tools.plots.plane import PlaneView, feasible_polygon, planar_rows
from feas_select_ros.tools.plots.world import WorldView, window

SHAPES = r"""
start: [0, 0]
goal: [8, 0]
zones:
  - {center: [4, 0], radius: 1, name: '$\frac$ ahead'}
  - {segment: [[1, 3], [6, 3]], radius: 0.5, hard: true}
  - {polygon: [[2, -2], [6, -2], [4, -4]]}
"""


def run(scenario, **values):
    return [
        step.tick for step in simulate(scenario, scenario.settings({"preset": "paper"}, values))
    ]


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    file = tmp_path_factory.mktemp("plots") / "shapes.yaml"
    file.write_text(SHAPES)
    return load_scenario(file)


@pytest.fixture(scope="module")
def ticks(scenario):
    return run(scenario)


def shows(image, colour):
    pixels = np.asarray(image.convert("RGB")) / 255
    return (np.abs(pixels - palette.rgb(colour)).max(axis=2) < 0.1).sum() > 20


def test_each_zone_is_filled_with_the_colour_of_its_state(ticks):
    history, figure = History(ticks), new_figure(5, 5)
    axes = figure.subplots()
    view = WorldView(axes, history, window([history]))

    def tint(t, x, y):
        view.show(t)
        figure.canvas.draw()
        column, row = axes.transData.transform((x, y)).astype(int)
        ink = 1 - np.asarray(figure.canvas.buffer_rgba())[-row, column, :3] / 255
        return pytest.approx(ink / ink.max(), abs=0.06)

    def hue(colour):
        ink = 1 - np.array(palette.rgb(colour))
        return ink / ink.max()

    assert hue(palette.ENFORCED) == tint(0.0, 4, 0.6)
    assert hue(palette.DISREGARDED) == tint(history.telling_time(), 4, 0.6)
    assert hue(palette.HARD) == tint(0.0, 5.5, 3.2)
    assert hue(palette.ENFORCED) == tint(0.0, 4, -3)


def test_a_zone_that_the_plan_gives_up_is_orange_and_has_its_sentence(ticks):
    scene = ticks[0].scene
    assert not len(ticks[0].command.disregarded)
    first = replace(ticks[0], given_up=[only_way(scene, int(scene.zones.id[0]), [])])
    history, figure = History([first, replace(ticks[1], given_up=())]), new_figure(5, 5)
    axes = figure.subplots()
    view = WorldView(axes, history, window([history]))

    def seen(t):
        view.show(t)
        figure.canvas.draw()
        column, row = axes.transData.transform((4, 0.6)).astype(int)
        red, _, blue, _ = np.asarray(figure.canvas.buffer_rgba())[-row, column]
        return red > blue, [text.get_text() for text in axes.texts if "way" in text.get_text()]

    assert seen(0.0) == (True, [r"\$\frac\$ ahead: the only way through"])
    assert seen(history.time[1]) == (False, [])


def test_the_feasible_polygon_holds_just_the_points_that_meet_the_rows():
    rng = np.random.default_rng(0)
    sizes = set()
    for _ in range(50):
        A, B, points = rng.normal(size=(5, 2)), rng.normal(0.5, 1, 5), rng.uniform(-2, 2, (200, 2))
        corners = feasible_polygon(A, B, np.array([2.0, 2.0]))
        drawn = Path(corners).contains_points(points) if len(corners) else np.zeros(200, bool)
        assert (drawn == (points @ A.T <= B).all(axis=1)).all()
        sizes.add(len(corners))
    assert {0, 3, 4, 5} <= sizes


def test_the_input_plane_shows_u_on_the_feasible_polygon(ticks):
    history = History(ticks)
    t = history.telling_time()
    command = ticks[history.index_at(t)].command
    _, _, polygon, _, u_ref, u = PlaneView(new_figure(4, 4).subplots(), history).show(t)
    assert (u.get_xydata() == command.u).all() and (u_ref.get_xydata() == command.u_ref).all()
    (outline,) = polygon.get_paths()
    assert any(outline.contains_point(command.u, radius=r) for r in (1e-3, -1e-3))


def test_the_input_plane_shows_where_each_eased_row_was_and_counts_the_rules(ticks):
    rows = ticks[0].rows
    eased, barrier = np.zeros(len(rows.B), np.uint8), rows.B.copy()
    eased[:3], barrier[:3] = (Easing.PLAN, Easing.BRAKING, Easing.PLAN), (-0.1, 0.2, 0.3)
    first = replace(ticks[0], rows=replace(rows, eased=eased, barrier=barrier))
    history = History([first, ticks[1]])
    view = PlaneView(new_figure(4, 4).subplots(), history)
    _, dotted, _, rules, *_ = view.show(0.0)
    assert rules.get_text() == "2 eased: plan\n1 eased: braking"
    for ends, a, b in zip(dotted.get_segments(), rows.A[:3], barrier[:3], strict=True):
        assert ends @ a == pytest.approx([b, b]) and (ends[0] != ends[1]).any()
    view.show(history.time[1])
    assert (rules.get_text(), dotted.get_segments()) == ("", [])


def test_a_picture_shows_the_run_whatever_its_title_or_the_users_matplotlibrc(ticks, tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        save_picture(ticks, tmp_path / "new" / "run.png", r"$\nonsense{$ " + "long " * 99)
        assert matplotlib.rcParams["text.usetex"]
    with Image.open(tmp_path / "new" / "run.png") as image:
        assert all(shows(image, c) for c in (palette.INSIDE, palette.GOAL))


def test_an_animation_of_100_zones_fits_a_readme(tmp_path):
    save_animation(run(paper_world(100, 0)), tmp_path / "run.gif", "100 zones")
    assert (tmp_path / "run.gif").stat().st_size < 2.2e6
    with Image.open(tmp_path / "run.gif") as film:
        assert 50 <= film.n_frames <= 101
        film.seek(film.n_frames // 4)
        assert all(shows(film, c) for c in (palette.ENFORCED, palette.DISREGARDED, palette.GOAL))


def test_a_comparison_lasts_as_long_as_its_longest_run(ticks, scenario, tmp_path):
    runs = {"_short": ticks[:3], "$long": run(scenario, preset="lookahead")[:8]}
    for name, frames in (("both.gif", 8), ("both.png", 1)):
        save_comparison(runs, tmp_path / name)
        with Image.open(tmp_path / name) as image:
            assert image.n_frames == frames
            assert np.asarray(image.convert("L"))[:2].min() > 240, "a title is cut off"
            assert shows(image.crop((0, 0, image.width, image.height * 3 // 4)), palette.PLAN)


@pytest.mark.parametrize("m", [1, 3])
def test_other_numbers_of_inputs_are_drawn_as_a_slice_through_u(ticks, tmp_path, m):
    def resized(tick):
        mix = np.ones((2, m)) + np.eye(2, m)
        command = replace(tick.command, u=tick.command.u @ mix, u_ref=tick.command.u_ref @ mix)
        return replace(tick, rows=replace(tick.rows, A=tick.rows.A @ mix), command=command)

    few = [resized(tick) for tick in ticks[:3]]
    (A, B), rows, u = planar_rows(few[0]), few[0].rows, few[0].command.u
    np.testing.assert_allclose(B - A @ np.append(u, 0)[:2], rows.B - rows.A @ u)
    save_animation(few, tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as film:
        assert film.n_frames == 3


def test_ticks_with_no_scene_are_drawn_unless_there_is_no_other(ticks, scenario, tmp_path):
    def stopped(tick):
        stamp = tick.command.stamp
        rows = stop_rows(Reason(Cause.STALE_INPUT, "odom is $tale$"), stamp, "odom", 1)
        return ControlLoop(scenario.settings()).decide(None, rows, stamp)

    mixed = [stopped(ticks[0]), ticks[1], stopped(ticks[2])]
    save_picture(mixed, tmp_path / "run.svg")
    save_animation(mixed, tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as film:
        assert film.n_frames == 3
    with pytest.raises(ValueError, match="odom is"):
        save_picture(mixed[:1], tmp_path / "none.png")


def test_one_tick_with_no_zones_is_drawn(tmp_path):
    only = run(paper_world(0, 0))[:1]
    for save, name in ((save_picture, "run.png"), (save_animation, "run.gif")):
        save(only, tmp_path / name)
        with Image.open(tmp_path / name) as image:
            assert shows(image, palette.GOAL)


def test_a_kind_of_file_that_cannot_be_written_is_refused(ticks, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match=r"\.png"):
        save_picture(ticks, tmp_path / "run")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ValueError, match="ffmpeg"):
        save_animation(ticks, tmp_path / "run.mp4")


@pytest.mark.skipif(shutil.which("ffmpeg") is None, reason="ffmpeg is not installed")
def test_an_mp4_has_a_frame_for_each_tick(ticks, tmp_path):
    save_animation(ticks[:4], tmp_path / "run.mp4")
    subprocess.run(["ffmpeg", "-nostdin", "-i", "run.mp4", "%d.png"], cwd=tmp_path, check=True)
    assert len(list(tmp_path.glob("*.png"))) == 4


def test_pyplot_is_never_imported():
    code = "import sys, feas_select_ros.tools.plots; sys.exit('matplotlib.pyplot' in sys.modules)"
    root = __file__.rpartition("test/tools")[0]
    assert subprocess.run([sys.executable, "-c", code], cwd=root).returncode == 0
