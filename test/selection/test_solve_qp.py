import cvxpy as cp
import daqp
import numpy as np
import pytest
from scipy.optimize import linprog, nnls
from selection_problems import KINDS, boxed, problem, unit, worst

from feas_select_ros.selection import SOLVERS, TOLERANCE, QPStatus, check, margin, select, solve_qp


def assert_nearest(A, B, P, u_ref, u, accuracy):
    """The KKT conditions: u_ref - u is a positive combination of the tight rows."""
    assert worst(A, B, u, P) <= TOLERANCE
    a, b = unit(A, B)
    tight = np.vstack([a[P & (a @ u >= b - accuracy)], np.zeros(len(u))])
    assert np.linalg.norm(tight.T @ nnls(tight.T, u_ref - u)[0] - (u_ref - u)) <= accuracy


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("m", [1, 2, 4])
def test_each_solver_finds_the_nearest_input_in_a_selected_set(solver, m):
    for kind in KINDS:
        A, B, hard = problem(kind, m, 14, 0)
        P, u_ref = select(A, B, hard, "exact").P, np.random.default_rng(m).normal(size=m) * 2
        found = solve_qp(A, B, u_ref, P, solver)
        assert found.status is QPStatus.SOLVED
        assert kind != "random" or found.solver == solver
        assert_nearest(A, B, P, u_ref, found.u, 1e-8 if solver == "daqp" else 1e-4)
        assert solve_qp(A, B, u_ref, solver=solver)[:2] == (None, QPStatus.INFEASIBLE)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_safe_reference_comes_back_bit_for_bit(solver):
    A, B, _ = boxed([[1, 1]], [0.1 + 1 / 3])
    u_ref = np.array([0.1, 1 / 3])
    u = solve_qp(A, B, u_ref, solver=solver).u
    assert u.tobytes() == u_ref.tobytes() and u is not u_ref
    assert solve_qp(np.empty((0, 2)), [], u_ref, solver=solver).u.tobytes() == u_ref.tobytes()


def sliver(m, seed):
    """Rows that are all but parallel or opposite, and all but pass through one point."""
    rng = np.random.default_rng([m, seed])
    c, angle, gap = (
        rng.integers(2, 12),
        10.0 ** rng.integers(-12, -2),
        10.0 ** rng.integers(-12, -4),
    )
    A = rng.normal(size=(2, m))[rng.integers(0, 2, c)] * rng.choice([-1, 1], (c, 1))
    A += angle * rng.normal(size=(c, m))
    B = A @ rng.uniform(-1, 1, m) + gap * rng.normal(size=c)
    return *boxed(A, B), rng.normal(size=m) * 10.0 ** rng.integers(0, 7)


@pytest.mark.parametrize("m", [1, 2, 3, 8])
def test_what_the_selector_calls_feasible_the_qp_solves_and_nothing_else(m):
    for seed in range(150):
        A, B, hard, u_ref = sliver(m, seed)
        verdict = check(A, B).feasible
        assert (solve_qp(A, B, u_ref).u is not None) == (margin(A, B) >= 0) == verdict
        for method in ("ica", "lcs", "exact"):
            found = select(A, B, hard, method)
            assert worst(A, B, found.u, found.P) <= TOLERANCE
            for soften in (False, True):
                u = solve_qp(A, B, u_ref, found.P, soften=soften).u
                assert worst(A, B, u, found.P) <= TOLERANCE


@pytest.mark.parametrize("solver", ["osqp", "cvxpy"])
def test_the_other_solvers_return_an_input_on_slivers_too(solver):
    for seed in range(15):
        A, B, hard, u_ref = sliver(2, seed)
        P = select(A, B, hard, "exact").P
        assert worst(A, B, solve_qp(A, B, u_ref, P, solver).u, P) <= TOLERANCE


@pytest.mark.parametrize("lie", [5.0, np.nan])
@pytest.mark.parametrize("m", [2, 3])
def test_a_solvers_wrong_answer_is_never_used(monkeypatch, m, lie):
    A, B, _ = boxed(np.ones((1, m)), [0.0])

    def liar(H, f, a, b, *more, **settings):
        return np.full(m, lie), 0.0, 1, {"lam": np.zeros(len(b))}

    monkeypatch.setattr(daqp, "solve", liar)
    found = solve_qp(A, B, np.ones(m))
    assert found.solver == "rescue" and found.u == pytest.approx(np.zeros(m))
    found = solve_qp(A, B, np.ones(m) / 4, H=np.diag([1.0] + [1e9] * (m - 1)))
    assert found.solver == "rescue" and found.u[0] == pytest.approx((1 - m) / 4)


def test_cvxpy_minimises_any_convex_cost():
    A, B, _ = boxed([[-1, -2]], [-1])
    assert solve_qp(A, B, None, solver="cvxpy", cost=cp.norm1).u == pytest.approx(
        [0, 0.5], abs=1e-7
    )
    point = solve_qp([[1], [-1]], [0.3, -0.3 - 1e-7], [0], solver="cvxpy", cost=cp.log_sum_exp)
    assert point.u == pytest.approx([0.3], abs=2e-7)
    assert solve_qp([[1]], [0], [0], solver="cvxpy", cost=cp.sum)[:2] == (None, QPStatus.UNBOUNDED)


@pytest.mark.parametrize(
    ("solver", "cost", "words"),
    [
        ("daqp", cp.norm1, "solver='cvxpy'"),
        ("cvxpy", lambda u: -cp.norm1(u), "convex"),
        ("cvxpy", lambda u: u, "scalar"),
    ],
)
def test_a_cost_that_cannot_be_used_is_refused(solver, cost, words):
    with pytest.raises(ValueError, match=words):
        solve_qp([[1, 0]], [1], [0, 0], solver=solver, cost=cost)


@pytest.mark.parametrize("solver", SOLVERS)
def test_soften_gives_up_only_what_it_must(solver):
    A, B, _ = boxed([[1, 0], [-10, 0], [0, 0]], [0.2, -8, -1])
    P = np.array([True, False, False, True, True, True, True])
    assert solve_qp(A, B, [-1, 0.5], P, solver).u.tolist() == [-1, 0.5]
    assert solve_qp(A, B, [-1, 0.5], P, solver, soften=True).u == pytest.approx(
        [0.2, 0.5], abs=1e-6
    )
    P[0] = False
    shared = solve_qp(A, B, [-1, 0.5], P, solver, soften=True, weights=[1, 2, 1, 1, 1, 1, 1])
    assert shared.u == pytest.approx([0.6, 0.5], abs=1e-6)


@pytest.mark.parametrize("m", [2, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_soften_reaches_the_least_sum_of_squares(kind, m):
    A, B, hard = problem(kind, m, 25, 1)
    P = select(A, B, hard, "ica").P & (hard | (np.arange(len(B)) % 2 == 0))
    (a, b), u = unit(A, B), cp.Variable(m)
    squares = cp.sum_squares(cp.pos(a[~P] @ u - b[~P]))
    least = cp.Problem(cp.Minimize(squares), [a[P] @ u <= b[P]]).solve(cp.CLARABEL)
    u.value = solve_qp(A, B, np.ones(m), P, soften=True).u
    assert worst(A, B, u.value, P) <= TOLERANCE and squares.value == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("m", [1, 2, 5])
def test_a_cost_matrix_and_equalities_give_what_cvxpy_gives(solver, m):
    rng = np.random.default_rng(m)
    A, B, _ = boxed(rng.normal(size=(8, m)), rng.uniform(0, 1, 8))
    B[0], equal, u_ref = 0.0, np.arange(len(B)) < (m > 1), 3 * rng.normal(size=m)
    root, u = rng.normal(size=(m, m)) + 3 * np.eye(m), cp.Variable(m)
    rows = [A @ u <= B, -A[0] @ u <= (0 if m > 1 else 9)]
    cp.Problem(cp.Minimize(cp.sum_squares(root @ (u - u_ref))), rows).solve(cp.CLARABEL)
    found = solve_qp(A, B, u_ref, None, solver, H=root.T @ root, equal=equal)
    assert found.u == pytest.approx(u.value, abs=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
def test_under_soften_the_cost_matrix_decides_what_is_left(solver):
    A, B, hard = boxed([[1, 0]], [2.0])  # x = 2 is out of reach, so x = 1
    found = solve_qp(A, B, [0, 0], hard, solver, soften=True, H=[[2, 1], [1, 2]], equal=~hard)
    assert found.u == pytest.approx([1, -0.5], abs=1e-6)


def test_a_users_cost_is_minimised_at_a_large_scale():
    A, B = [[-1.2], [0.64], [1], [-1]], [1.5e5, 1.2e6, 2**21, 2**21]
    found = solve_qp(A, B, None, None, "cvxpy", cost=lambda u: cp.sum_squares(u + 9e7))
    assert found.u == pytest.approx([-1.25e5], rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_a_users_cost_is_minimised_on_rows_with_no_interior(seed):
    rng = np.random.default_rng(seed)
    E, point = rng.normal(size=(8, 30)) * (rng.random((8, 30)) < 0.3), 300 * rng.random(30)
    A = np.vstack([E, -E, -np.eye(30), np.ones(30)])
    B, q = np.concatenate([E @ point, -E @ point, np.zeros(30), [1e4]]), rng.normal(size=30)
    found = solve_qp(A, B, None, None, "cvxpy", cost=lambda u: q @ u)
    assert q @ found.u == pytest.approx(linprog(q, A, B).fun, rel=1e-6)
