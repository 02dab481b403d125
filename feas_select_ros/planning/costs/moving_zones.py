"""Zone-seconds in and near the movers, as they are predicted, and in those yet to come."""

import math

from feas_select_ros.core.compiled import inlined
from feas_select_ros.core.geometry import core_distance
from feas_select_ros.planning.movers import FAR, INDEX, X, Y, exposure, listed_risk
from feas_select_ros.planning.problem import Move, Problem

_IN_REVERSE = 1.6  # times the cost of those to come: few sensors look back


@inlined
def cost(problem: Problem, move: Move) -> float:
    movers, pieces, path, duration = problem.movers, problem.movers.pieces, move.path, move.duration
    h, total = duration / move.substeps, movers.newcomers * duration
    if path[move.substeps, 3] < 0.0 and not problem.slides:
        total *= _IN_REVERSE
    for i in range(len(move.near)):
        cx, cy = move.near[i, X], move.near[i, Y]
        x, y = path[0, 0] - cx, path[0, 1] - cy
        if x * x + y * y > move.near[i, FAR] ** 2:
            continue
        n, risk = int(move.near[i, INDEX]), listed_risk(move.near[i])
        vx, vy = pieces.velocity[n, 0], pieces.velocity[n, 1]
        # The closest approach, which samples might miss where the zone is small and quick.
        dx = path[move.substeps, 0] - path[0, 0] - duration * vx
        dy = path[move.substeps, 1] - path[0, 1] - duration * vy
        share = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)
        squared = (x + share * dx) ** 2 + (y + share * dy) ** 2
        if squared > (movers.extent[n] + risk.range) ** 2:
            continue
        core, paid = pieces.vertices[pieces.ends[n] : pieces.ends[n + 1]], 0.0
        for k in range(1, move.substeps + 1):
            px, py = path[k, 0] - cx - k * h * vx, path[k, 1] - cy - k * h * vy
            distance = core_distance(px, py, core)[0] if len(core) else math.sqrt(px * px + py * py)
            paid += exposure(distance - pieces.radius[n], risk)
        if 0.0 < share < 1.0 and not len(core):
            paid = max(paid, exposure(math.sqrt(squared) - pieces.radius[n], risk))
        if movers.blame[n]:
            mx, my = path[move.substeps, 0] - path[0, 0], path[move.substeps, 1] - path[0, 1]
            x, y = x + dx / 2, y + dy / 2
            toward = max(-(mx * x + my * y), 0.0) / (duration * math.sqrt(x * x + y * y) + 1e-12)
            paid *= 1.0 + movers.blame[n] * toward
        total += h * paid
    return total
