import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog
from selection_problems import boxed, feasible, problem, unit

from feas_select_ros.selection import Selector, select


def elastic(A, B, hard, P):
    """The least sum of slacks over the soft rows of P, and the rows with a non-zero dual."""
    m, soft = A.shape[1], np.flatnonzero(P & ~hard)
    found = linprog(
        np.append(np.zeros(m), np.ones(len(soft))),
        A_ub=np.hstack([A, -np.eye(len(B))[:, soft]])[P],
        b_ub=B[P],
        bounds=[(None, None)] * m + [(0, None)] * len(soft),
    )
    return found.fun, np.intersect1d(np.flatnonzero(P)[found.ineqlin.marginals < -1e-9], soft)


def chinneck_on_highs(A, B, hard):
    P, rows = np.ones(len(B), bool), np.arange(len(B))
    while not feasible(A, B, P):
        candidates = elastic(A, B, hard, P)[1]
        sums = [round(elastic(A, B, hard, P & (rows != row))[0], 9) for row in candidates]
        P[candidates[np.argmin(sums)]] = False
    return P


@pytest.mark.parametrize(("m", "soft", "seeds"), [(1, 8, 2), (2, 12, 4), (3, 12, 2)])
def test_chinneck_drops_as_many_rows_as_a_plain_reading_on_highs(m, soft, seeds):
    for seed in range(seeds):
        A, B, hard = problem("random", m, soft, seed)
        P, plain = select(A, B, hard, "chinneck").P, chinneck_on_highs(A, B, hard)
        assert P.sum() == plain.sum() and (plain != P).sum() <= 2  # the last drop may be a tie


def test_chinneck_handles_more_slacks_than_the_dense_solver_is_given():
    A, B, hard = problem("random", 3, 80, 0)
    B[2:80] = 0.3
    B[:2] = -0.9 * np.linalg.norm(A[:2], axis=1)
    assert np.flatnonzero(~select(A, B, hard, "chinneck").P).tolist() == [0, 1]


@pytest.mark.parametrize("method", ["chinneck", "lagrange"])
@pytest.mark.parametrize("m", [2, 3])
def test_the_qp_check_chooses_the_same_rows_as_the_lp_check(method, m):
    by_lp, by_qp = Selector(method), Selector(f"{method}-qp")
    for seed in range(10):
        rows = problem("random", m, 14, seed)
        assert np.array_equal(by_lp.select(*rows).P, by_qp.select(*rows).P)


def test_lagrange_drops_the_row_that_pressed_hardest_last_tick():
    A, B, hard = boxed([[2, 0], [0, 1], [-1, -1]], [0.0, 0.0, 1.5])
    last = select(A, B, hard, "lagrange", u_ref=[0.5, 0.75])
    assert last.multipliers == pytest.approx([0.25, 0.75, 0, 0, 0, 0, 0], abs=1e-6)
    B[2] = -0.5
    now = select(A, B, hard, "lagrange", last, u_ref=[0.9, 0.1])
    assert np.flatnonzero(~now.P).tolist() == [1] and now.multipliers[1] == 0
    cold = select(A, B, hard, "lagrange", u_ref=[0.9, 0.1])
    assert np.flatnonzero(~cold.P).tolist() == [0]  # the row that u_ref breaks most


@pytest.mark.parametrize("m", [1, 2, 4])
def test_slack_minimises_the_weighted_squares(m):
    for seed in range(3):
        A, B, hard = problem("random", m, 20, seed)
        weights = np.random.default_rng(seed).uniform(0.5, 2, len(B))
        (a, b), u = unit(A, B), cp.Variable(m)
        squares = weights[~hard] @ cp.square(cp.pos(a[~hard] @ u - b[~hard]))
        cp.Problem(cp.Minimize(squares), [a[hard] @ u <= b[hard]]).solve(cp.CLARABEL)
        found = select(A, B, hard, "slack", weights=weights, u_ref=np.ones(m))
        assert found.u == pytest.approx(u.value, abs=1e-4)
        assert np.array_equal(found.P, a @ found.u <= b + 1e-8)
