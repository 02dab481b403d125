"""A user's program, written to the documentation of release 0.1.0. It runs on that release too."""

import cvxpy
import numpy as np

from feas_select_ros import Selector, check, explain, margin, select, selection, solve_qp, warm_up
from feas_select_ros.control import RobotModel

A = np.array([[1, 0], [-1, 0], [-1, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
B = np.array([-0.5, -0.2, -0.4, 1, 1, 1, 1])
HARD = np.arange(7) >= 3
FIRST = np.arange(7) == 0
BEST = ~FIRST


class Omni(RobotModel):
    lower = np.array([-0.5, -0.5, -1.0])
    upper = np.array([1.0, 0.5, 1.0])
    twist_map = np.eye(3)
    offset = 0.3

    def drift(self, pose):
        return np.array([0.0, 0.05 * np.cos(0.1 * (pose.x + pose.y + pose.heading)), 0.0])

    def input_matrix(self, pose):
        c, s = np.cos(pose.heading), np.sin(pose.heading)
        return self.settings.max_speed * np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])

    def barrier(self, distance, radius):
        h = np.tanh(distance - radius)
        return h, 1.0 - h**2 + 1e-9


def first_come(A, B, hard, previous, weights, priorities, u_ref):
    P = hard.copy()
    for row in np.flatnonzero(~hard):
        P[row] = True
        P[row] = check(A, B, P).feasible
    return P


def uses_check():
    for backend in ("auto", "nullspace"):
        conflicting, fine = check(A, B, backend=backend), check(A, B, P=BEST, backend=backend)
        assert not conflicting and conflicting.status == "infeasible" and conflicting.u is None
        assert conflicting.conflict.tolist() in ([0, 1], [0, 2])
        assert fine.feasible and fine.status == "feasible" and np.allclose(fine.nu, B - A @ fine.u)
    assert check([[1, 0]], [1]).status in ("feasible", "unbounded")


def uses_select():
    methods = "exact lcs ica lcs-printed chinneck lagrange chinneck-qp lagrange-qp slack"
    for method in methods.split():
        selection.check_method(method)
        chosen = select(A, B, HARD, method, None, 5, None, None, budget=None, u_ref=[0, 0])
        assert chosen.status == "relaxed" and chosen.P[3:].all() and check(A, B, chosen.P)
    chosen = select(A=A, B=B, hard=HARD, method="exact", depth=5, budget=60.0, backend="auto")
    assert (chosen.P == BEST).all() and chosen.optimal and not chosen.unbounded
    assert np.allclose(chosen.nu, B - A @ chosen.u)
    assert (select(A, B, HARD, previous=chosen).P == BEST).all()
    assert len(select(A, B, HARD, "lagrange").multipliers) == 7
    for options in ({"weights": np.where(FIRST, 3, 1)}, {"priorities": FIRST}):
        assert select(A, B, HARD, "exact", **options).P[:3].tolist() == [True, False, False]
    hopeless = select(A, B, np.ones(7))
    assert hopeless.status == "hard_infeasible" and hopeless.u is None and 0 in hopeless.conflict
    assert select(A, B, HARD, first_come).P[:3].tolist() == [True, False, False]
    assert selection.import_object("numpy:sum") is np.sum
    assert selection.TOLERANCE == 1e-7
    assert selection.MAX_ROWS >= 200_000 and selection.MAX_INPUTS >= 64


def uses_selector():
    selector = Selector(method="lcs", depth=5, budget=None)
    selector.method, selector.depth, selector.budget = "exact", 3, 60.0
    ids = ["door", "desk", "chair", "x+", "x-", "y+", "y-"]
    chosen = selector.select(A, B, HARD, ids=ids, weights=None, priorities=None, u_ref=None)
    assert (chosen.P == BEST).all()
    selector.reset()
    selector.resume(ids=ids, P=chosen.P, nu=chosen.nu, multipliers=None)
    assert selector.select(A[:2], B[:2], HARD[:2], ids[:2]).P.tolist() == [False, True]


def uses_solve_qp():
    for solver in ("daqp", "osqp", "cvxpy"):
        solved = solve_qp(A, B, [0, 0.5], BEST, solver)
        assert solved.status == "solved" and solved.solver in (solver, "daqp")
        assert np.allclose(solved.u, [0.4, 0.5], atol=1e-4)
    assert solve_qp(A, B, u_ref=[0, 0]).status == "infeasible"
    assert abs(solve_qp(A, B, None, BEST, solver="cvxpy", cost=cvxpy.norm1).u[0] - 0.4) < 1e-4
    softened = solve_qp(A, B, [0.9, 0.5], P=BEST, soften=True, weights=np.ones(7))
    assert np.allclose(softened.u, [0.4, 0.5], atol=1e-6)


def uses_explain_and_margin():
    ((row, rows, y),) = explain(A, B, P=BEST)
    assert (row, rows.tolist()) == (0, [0, 2]) and np.allclose(y @ A[rows], 0) and y @ B[rows] < 0
    room = margin(A, B, P=BEST)
    assert np.allclose([room, room.distance], [0.3, 0.3 * 2**0.5]) and room.in_polar_cone
    assert room.lower_bound <= room.distance and np.allclose(room.B_A, room.nullspace.T @ B[BEST])


def main():
    warm_up()
    uses_check()
    uses_select()
    uses_selector()
    uses_solve_qp()
    uses_explain_and_margin()


if __name__ == "__main__":
    main()
