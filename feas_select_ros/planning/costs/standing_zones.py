"""Zone-seconds in the soft zones that stand, and a little for passing close to any."""

from feas_select_ros.core.compiled import inlined
from feas_select_ros.planning.grid import sample
from feas_select_ros.planning.problem import Move, Problem


@inlined
def cost(problem: Problem, move: Move) -> float:
    grid, path, total = problem.exposure, move.path, 0.0
    for k in range(1, move.substeps + 1 if grid.values.size else 0):
        dx, dy = path[k, 0] - path[k - 1, 0], path[k, 1] - path[k - 1, 1]
        count = int(max(abs(dx), abs(dy)) / grid.cell - 1e-6) + 1  # so that no thin zone is missed
        share = 1.0 / count
        for n in range(count):
            total += share * sample(grid, path[k, 0] - dx * n * share, path[k, 1] - dy * n * share)
    return total * move.duration / move.substeps
