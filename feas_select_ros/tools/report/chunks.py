"""The details of a few seconds of ticks, as a block that the page decodes when it gets there."""

from __future__ import annotations

from typing import Any

import numpy as np

from feas_select_ros.control.tick import Tick
from feas_select_ros.conversions.shapes import row_pieces
from feas_select_ros.core.pieces import take
from feas_select_ros.core.route import RouteProgress
from feas_select_ros.core.values import Easing, Kind
from feas_select_ros.core.zones import Array, Zones, make_zones
from feas_select_ros.planning.plan import Plan
from feas_select_ros.selection import Status, check, explain
from feas_select_ros.tools.report import packing
from feas_select_ros.tools.report.overview import enforced, inside
from feas_select_ros.tools.report.packing import number
from feas_select_ros.tools.report.shapes import Placed

_MOST_TICKS = 128
_MOST_ROWS = 16_000  # in all of a chunk's ticks: this bounds the time to decode it
_ENFORCED, _HARD, _INSIDE, _ZONE = 1, 2, 4, 8
_ZONE_COLUMNS = ("x", "y", "vx", "vy", "radius")


class Chunk:
    """Add ticks until it is `full`, then `pack` it.

    The page works out a round robot's clearances itself. Those of a footprint are stored.
    """

    def __init__(self, has_footprint: bool) -> None:
        self._has_footprint = has_footprint
        self._ticks: list[Tick] = []
        self._slots: list[Array] = []
        self._plans: list[Plan] = []
        self._plan_indices: list[int | None] = []
        self._shapes: list[list[Placed]] = []
        self._rows = 0

    def __len__(self) -> int:
        return len(self._ticks)

    @property
    def full(self) -> bool:
        return len(self) >= _MOST_TICKS or self._rows >= _MOST_ROWS

    def add(self, tick: Tick, slots: Array, plan: Plan | None, shapes: list[Placed]) -> None:
        """`plan` is the one to draw at this tick, however long ago it was made."""
        if plan is not None and not (self._plans and self._plans[-1] is plan):
            self._plans.append(plan)
        self._plan_indices.append(None if plan is None else len(self._plans) - 1)
        self._ticks.append(tick)
        self._slots.append(slots)
        self._shapes.append(shapes)
        self._rows += len(slots)

    def pack(self) -> str:
        scenes = [tick.scene for tick in self._ticks if tick.scene]
        # Places are stored relative to the robot, so that they stay sharp in a UTM frame.
        origin = np.array(scenes[0].pose[:2] if scenes else (0.0, 0.0), float)
        pieces = [_pieces(tick) for tick in self._ticks]
        vertices = np.concatenate([zones.vertices for _, zones in pieces])
        path = np.concatenate([np.zeros((0, 2)), *(plan.points - origin for plan in self._plans)])
        routes = list(dict.fromkeys(scene.route for scene in scenes if scene.route))
        fields = {
            "routes": [_route(route) for route in routes],
            "origin": origin.tolist(),
            "ticks": [
                {**_describe(tick), "plan": plan, "shapes": shapes, **_route_of(tick, routes)}
                for tick, plan, shapes in zip(self._ticks, self._plan_indices, self._shapes)
            ],
            "planSizes": [len(plan.points) for plan in self._plans],
        }
        columns = {
            **self._row_columns(origin, pieces),
            "vertexX": packing.single(vertices[:, 0]),
            "vertexY": packing.single(vertices[:, 1]),
            "planX": packing.short(path[:, 0]),
            "planY": packing.short(path[:, 1]),
        }
        return packing.pack(fields, columns)

    def _row_columns(
        self, origin: Array, pieces: list[tuple[Array, Zones]]
    ) -> dict[str, packing.Column]:
        """Sorted by slot, so that each row's history is a smooth series. `place` undoes that."""
        inputs = max(tick.rows.A.shape[1] for tick in self._ticks)
        slots = np.concatenate(self._slots)
        order = np.argsort(slots, kind="stable")
        tables = [_table(tick, *own, origin, inputs) for tick, own in zip(self._ticks, pieces)]
        table = np.concatenate(tables)[order]
        codings = {
            **dict.fromkeys((*_ZONE_COLUMNS, "weight"), packing.single),
            **dict.fromkeys(("corners", "priority", "flags"), packing.whole),
            **dict.fromkeys(("clearance", "b", *(f"a{k}" for k in range(inputs))), packing.short),
        }
        columns = {name: code(values) for (name, code), values in zip(codings.items(), table.T)}
        if not self._has_footprint:
            del columns["clearance"]
        return {
            "place": packing.whole(np.argsort(order)),
            "slot": packing.whole(slots[order]),
            **columns,
        }


def _pieces(tick: Tick) -> tuple[Array, Zones]:
    """The rows that stand for zones, and for each its zone's nearest piece."""
    if tick.scene is None:
        return np.zeros(0, int), make_zones()
    pieces = row_pieces(tick.scene, tick.rows)
    return np.flatnonzero(pieces >= 0), take(tick.scene.zones, pieces[pieces >= 0])


def _table(tick: Tick, own: Array, zones: Zones, origin: Array, inputs: int) -> Array:
    """For each row: x, y, vx, vy, radius, weight, corners, priority, flags, clearance, B, A."""
    rows = tick.rows
    table = np.zeros((len(rows.B), 11 + inputs))
    table[own, 0:2], table[own, 2:4] = zones.center - origin, zones.velocity
    table[own, 4], table[own, 6], table[own, 8] = zones.radius, zones.vertex_count, _ZONE
    table[:, 5], table[:, 7] = rows.weight, rows.priority
    table[:, 8] += _ENFORCED * enforced(tick) + _HARD * rows.hard + _INSIDE * inside(tick)
    table[own, 9] = rows.clearance[own]
    table[:, 10], table[:, 11 : 11 + rows.A.shape[1]] = rows.B, rows.A
    return table


def _describe(tick: Tick) -> dict[str, Any]:
    scene, rows, selection, command = tick.scene, tick.rows, tick.selection, tick.command
    fields = {
        "number": int(rows.tick),
        "stamp": str(rows.stamp),
        "rowCount": len(rows.B),
        "inputs": rows.A.shape[1],
        "state": command.state,
        "reason": command.reason,
        "status": selection.status,
        "method": selection.method,
        "optimal": bool(selection.optimal),
        "late": bool(command.late),
        "gaveWay": bool(command.goal_gave_way),
        "u": _numbers(command.u),
        "uRef": _numbers(command.u_ref),
        "uSelection": _numbers(selection.u),
        "twist": _numbers(np.array(command.twist[:2]), 3),
        "selected": len(selection.P) == len(rows.B),
        "droppedNu": _dropped_nu(tick),
        "conflicts": _conflicts(tick),
        "behaviour": rows.advice.behaviour.value,
        "eased": [
            (row, Easing(rows.eased[row]).name.lower(), number(rows.barrier[row], 5))
            for row in np.flatnonzero(rows.eased).tolist()
        ],
        "givenUp": [(str(z.id), z.text, z.cause, number(z.enters_in, 2)) for z in tick.given_up],
        "hardConflict": _hard_conflict(tick),
    }
    if scene is not None:
        fields["scene"] = {
            "frame": scene.frame,
            "goal": None if scene.goal is None else [float(value) for value in scene.goal],
            "timeLeft": number(scene.time_left, 5),
        }
    return fields


def _route(route: RouteProgress) -> dict[str, Any]:
    shown = route.shown()
    return {
        "state": route.state.value,
        "index": route.index,
        "count": len(route.points),
        "missed": list(route.missed),
        "shown": list(zip(shown, route.points[shown].round(3).tolist())),
    }


def _route_of(tick: Tick, routes: list[RouteProgress]) -> dict[str, int]:
    return {"route": routes.index(tick.scene.route)} if tick.scene and tick.scene.route else {}


def _dropped_nu(tick: Tick) -> list[tuple[int, float | str]]:
    """The page works out the other slacks from the rounded rows. These deserve all their digits."""
    nu = tick.selection.nu
    return [(i, number(nu[i], 4)) for i in np.flatnonzero(~enforced(tick)).tolist() if i < len(nu)]


def _conflicts(tick: Tick) -> list[list[Any]]:
    """For each disregarded row: it, its conflict's rows, their multipliers, and their sum of B."""
    rows, P = tick.rows, enforced(tick)
    if P.all():
        return []
    try:
        explanations = explain(rows.A, rows.B, P)
    except (
        ValueError
    ):  # someone else's selector recorded a P that is not feasible; the page says so
        return []
    return [
        [
            why.row,
            why.rows.tolist(),
            _numbers(why.multipliers, 4),
            number(float(why.multipliers @ rows.B[why.rows]), 4),
        ]
        for why in explanations
    ]


def _hard_conflict(tick: Tick) -> list[int]:
    """The hard rows that stopped the robot, even with the goal given up."""
    rows = tick.rows
    if tick.selection.status != Status.HARD_INFEASIBLE.value:
        return []
    return check(rows.A, rows.B, rows.hard & (rows.kind != Kind.GOAL)).conflict.tolist()


def _numbers(values: Array, digits: int = 7) -> list[float | str]:
    return [number(value, digits) for value in values.tolist()]
