"""Draws the pictures of docs/tutorial-library.md from the code on that page.

python examples/manual_pictures/tutorial.py
"""

import numpy as np
from drawing import REACH, arguments, disc, input_plane, mark, panels, run_page

from feas_select_ros.core import palette

LABEL_PLACES = {"forklift": -0.7, "comfort": 0.55, "walkway": 0.4, "bay": -0.65, "-x": -0.7}
BARRIERS = ["forklift", "comfort", "walkway", "bay"]


def draw_lane(axes, title, page, path, tick):
    """The whole of a path, with the robot and the forklift where they are at one tick."""
    axes.set(xlim=(-1.6, 8.7), ylim=(-2, 2), aspect="equal", xlabel="x [m]", ylabel="y [m]")
    t = tick * page.DT
    axes.set_title(f"{title} {t:.2f} s")
    for name, side in (("walkway", 1), ("bay", -1)):
        axes.axhspan(0.6 * side, 2 * side, color=palette.ENFORCED, alpha=0.1, linewidth=0)
        axes.text(4.3, 1.6 * side, name, ha="center", va="center", color=palette.ENFORCED)
    centre = page.forklift(t)
    for name, radius, hard in (("comfort", 1.5, False), ("forklift", 0.5, True)):
        disc(axes, centre, radius, hard)
        axes.text(*centre + [0, 0 if hard else 1], name, ha="center", va="center")
    axes.plot(*np.transpose(path), color=palette.ROBOT, linewidth=1.2)
    mark(axes, path[tick], "robot", "o", palette.ROBOT)
    mark(axes, page.GOAL, "goal", "*", palette.GOAL)


def draw_plane(axes, title, page, tick, shown=BARRIERS, enforced=None, u=None):
    """The rows at one tick of the run that fails."""
    x = page.path[tick]
    A, B = page.rows(x, tick * page.DT)
    in_view = REACH * np.abs(A).sum(axis=1) > B
    labels = {
        row: (name, LABEL_PLACES[name])
        for row, name in enumerate(page.NAMES)
        if name in shown and in_view[row]
    }
    enforced = np.ones_like(page.HARD) if enforced is None else enforced
    input_plane(axes, title, A, B, page.HARD, enforced, labels)
    mark(axes, page.wanted(x), "wanted", "x", palette.ROBOT, (0, 8))
    if u is not None:
        mark(axes, u, "u", "o", palette.ROBOT, (-10, 5))


def pictures(page):
    last = len(page.path) - 1
    for name, tick, title in (("rows", 0, "Allowed inputs"), ("infeasible", last, "None is left")):
        figure, lane, plane = panels(6.6, 3.4, height=3.5)
        draw_lane(lane, "The lane at", page, page.path[: tick + 1], tick)
        draw_plane(plane, title, page, tick)
        yield name, figure

    figure, *planes = panels(3.4, 3.4, 3.4, height=3.5)
    conflict = page.NAMES[page.conflict]
    for plane, tick in zip(planes, (last - 22, last - 11, last)):
        draw_plane(plane, f"{tick * page.DT:.2f} s", page, tick, conflict)
    yield "conflict", figure

    for name, found in (("selected", page.found), ("weights", page.polite)):
        figure, plane = panels(4.2, height=4)
        title = f"Without {page.NAMES[~found.P][0]}"
        draw_plane(plane, title, page, last, enforced=found.P, u=found.u)
        yield name, figure

    figure, *lanes = panels(5.5, 5.5, height=2.8)
    for lane, path, kept in zip(lanes, (page.in_lane, page.in_bay), ("the lane", "its distance")):
        gaps = [np.linalg.norm(page.forklift(tick * page.DT) - x) for tick, x in enumerate(path)]
        draw_lane(lane, f"Keeping {kept}: nearest at", page, path, int(np.argmin(gaps)))
    yield "loop", figure


def main():
    folder, _ = arguments(__doc__)
    for name, figure in pictures(run_page("tutorial-library.md")):
        figure.savefig(folder / f"tutorial-{name}.png")


if __name__ == "__main__":
    main()
