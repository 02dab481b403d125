"""The input plane: each row's line, the feasible polygon, u_ref and u.

With more than two inputs it is the slice through u along the first two. With one, every line is
upright.
"""

from __future__ import annotations

from collections import Counter

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from feas_select_ros.control.tick import Tick
from feas_select_ros.core import palette
from feas_select_ros.core.values import SPEED_ID, Easing, Kind
from feas_select_ros.core.zones import Array
from feas_select_ros.selection import TOLERANCE
from feas_select_ros.tools.plots.history import History

_ROOM = 1.3  # the view, as a multiple of the input limits
_FEASIBLE = to_rgba(palette.GOAL, 0.35)
_MARKS: dict[str, dict] = {
    "u_ref": {"color": palette.REFERENCE, "marker": "D", "mec": "black", "ms": 9, "linestyle": ""},
    "u": {"color": palette.ROBOT, "marker": "o", "mec": "white", "ms": 8, "linestyle": ""},
}


def feasible_polygon(A: Array, B: Array, half: Array) -> Array:
    """The corners (k, 2) of the part of the box ``|u| <= half`` where ``A @ u <= B``."""
    corners = half * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
    for a, b in zip(A, B + TOLERANCE * np.hypot(*A.T), strict=True):
        excess = corners @ a - b
        if (excess > 0).any():
            kept = []
            for i in range(len(corners)):  # along the edge from corner i - 1 to corner i
                if (excess[i - 1] > 0) != (excess[i] > 0):
                    share = excess[i - 1] / (excess[i - 1] - excess[i])
                    kept.append(corners[i - 1] + share * (corners[i] - corners[i - 1]))
                if excess[i] <= 0:
                    kept.append(corners[i])
            corners = np.array(kept).reshape(-1, 2)
    return corners


def planar_rows(tick: Tick) -> tuple[Array, Array]:
    """The tick's rows over the first two inputs, with any others held at u."""
    rows = tick.rows
    A = np.zeros((len(rows.B), 2))
    A[:, : rows.A.shape[1]] = rows.A[:, :2]
    return A, rows.B - rows.A[:, 2:] @ tick.command.u[2:]


def _planar(u: Array) -> Array:
    return np.append(u, [0.0, 0.0])[:2]


def _half_widths(tick: Tick) -> Array:
    A, B = planar_rows(tick)
    limits = ((tick.rows.kind == Kind.LIMIT) & (tick.rows.id > SPEED_ID))[:, None] & (A != 0)
    bounds = np.abs(np.divide(B[:, None], A, out=np.zeros_like(A), where=limits))
    points = np.abs([_planar(tick.command.u), _planar(tick.command.u_ref)])
    return np.vstack([bounds, points]).max(axis=0)


class PlaneView:
    def __init__(self, axes: Axes, history: History) -> None:
        self._history = history
        half = np.max([_half_widths(tick) for tick in history.ticks], axis=0)
        self._half = x, y = _ROOM * np.where(half > 0, half, 1.0)
        m = max(tick.rows.A.shape[1] for tick in history.ticks)
        axes.set(xlim=(-x, x), ylim=(-y, y), box_aspect=1, xlabel="$u_1$")
        if m == 1:
            axes.set_yticks([])
        else:
            axes.set_ylabel("$u_2$")
        axes.set_title("inputs" if m <= 2 else f"inputs: a slice of {m} through u")
        self._polygon = PolyCollection(
            [], facecolors=_FEASIBLE, edgecolors=palette.GOAL, linewidths=2.5, zorder=3
        )
        self._lines = LineCollection([], zorder=2)
        axes.add_collection(self._polygon, autolim=False)
        axes.add_collection(self._lines, autolim=False)
        self._uneased = LineCollection([], linestyles=":", linewidths=1.2, zorder=2)
        axes.add_collection(self._uneased, autolim=False)
        corner: dict = {"transform": axes.transAxes, "va": "top", "fontsize": "small", "zorder": 5}
        self._rules = axes.text(0.02, 0.98, "", bbox={"fc": "white", "lw": 0, "pad": 2}, **corner)
        self._marks = [axes.plot([], [], zorder=4, **style)[0] for style in _MARKS.values()]

    def show(self, t: float) -> list[Artist]:
        tick = self._history.ticks[self._history.index_at(t)]
        rows, command = tick.rows, tick.command
        A, B = planar_rows(tick)
        chosen = len(B) > 0 and len(tick.selection.P) == len(B)
        P = tick.selection.P if chosen else np.ones(len(B), bool)
        corners = feasible_polygon(A[P], B[P], self._half)
        self._polygon.set_verts([corners] if chosen and len(corners) else [])
        seen = np.flatnonzero(np.abs(B) < np.abs(A) @ self._half)
        seen = seen[np.lexsort((rows.hard[seen], ~P[seen]))]
        self._lines.set_segments([self._line(A[i], B[i]) for i in seen])
        goal = (rows.kind == Kind.GOAL) & P
        self._lines.set_color(
            [
                palette.GOAL if goal[i] else palette.zone_colour(rows.hard[i] and P[i], P[i])
                for i in seen
            ]
        )
        self._lines.set_linewidth([0.8 if P[i] and not rows.hard[i] else 1.6 for i in seen] or [1])
        for mark, u in zip(self._marks, (command.u_ref, command.u), strict=True):
            mark.set_data(*(_planar(u)[:, None] if len(u) else ([], [])))
        self._show_easing(tick, A, B)
        return [self._lines, self._uneased, self._polygon, self._rules, *self._marks]

    def _show_easing(self, tick: Tick, A: Array, B: Array) -> None:
        """Where each eased row's line would have been, and the rules that moved them."""
        rows = tick.rows
        eased = [i for i in np.flatnonzero(rows.eased).tolist() if A[i].any()]
        lines = [self._line(A[i], B[i] + rows.barrier[i] - rows.B[i]) for i in eased]
        self._uneased.set_segments(lines)
        self._uneased.set_color(
            [
                palette.GOAL if rows.id[i] < 0 else palette.zone_colour(rows.hard[i], True)
                for i in eased
            ]
        )
        rules = Counter(Easing(rows.eased[i]).name.lower() for i in eased)
        self._rules.set_text("\n".join(f"{count} eased: {rule}" for rule, count in rules.items()))

    def _line(self, a: Array, b: float) -> Array:
        """Two points of ``a @ u = b``, both beyond the view."""
        length = np.hypot(*a)
        along = np.array([-a[1], a[0]]) * (np.hypot(*self._half) / length)
        return a * (b / length**2) + np.array([-along, along])


def plane_key() -> list[Artist]:
    return [
        Line2D([], [], color=palette.HARD, label="hard row"),
        Line2D([], [], color=palette.GOAL, label="goal row"),
        Line2D([], [], color=palette.ENFORCED, linestyle=":", label="before easing"),
        Patch(facecolor=_FEASIBLE, edgecolor=palette.GOAL, label="feasible inputs"),
        *(Line2D([], [], label=name, **style) for name, style in _MARKS.items()),
    ]
