"""Draws the picture of docs/concepts.md from the code on that page.

python examples/manual_pictures/concepts.py
"""

import numpy as np
from drawing import arguments, disc, input_plane, mark, panels, run_page

from feas_select_ros.core import palette

CLEAR_WAY = np.array([[0, 0], [1.6, -0.5], [6, 0]])
LABEL_PLACES = [-0.45, 0.95, 0.45, -0.7, 0.45]


def draw_world(axes, page):
    axes.set(xlim=(-1.7, 6.6), ylim=(-3.3, 2.8), aspect="equal", title="The world")
    axes.set(xlabel="x [m]", ylabel="y [m]")
    for name, centre, radius, hard in zip(page.names, page.centres, page.radii, page.hard):
        disc(axes, centre, radius, hard)
        axes.text(*centre, name, ha="center", va="center")
    axes.plot(*CLEAR_WAY.T, ":", color=palette.PLAN, linewidth=2)
    axes.text(3.0, -0.9, "a clear way", color=palette.PLAN)
    mark(axes, CLEAR_WAY[0], "robot", "o", palette.ROBOT, (-22, -3))
    mark(axes, CLEAR_WAY[-1], "goal", "*", palette.GOAL, (0, 9))


def main():
    (folder, _), page = arguments(__doc__), run_page("concepts.md")
    figure, world, before, after = panels(4.6, 3.4, 3.4)
    draw_world(world, page)
    rows, labels = (page.A, page.B, page.hard), dict(enumerate(zip(page.names, LABEL_PLACES)))
    input_plane(before, "All rows: no input is left", *rows, np.ones_like(page.hard), labels)
    mark(before, page.u_ref, "u_ref", "x", palette.ROBOT, (5, 8))
    input_plane(after, "After selection", *rows, page.found.P, labels)
    mark(after, page.found.u, "u", "o", palette.ROBOT, (10, 5))
    figure.savefig(folder / "concepts.png")


if __name__ == "__main__":
    main()
