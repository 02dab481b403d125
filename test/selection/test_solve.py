import cvxpy as cp
import numpy as np
import pytest
from selection_problems import KINDS, boxed, brute_force, feasible, problem, score, unit, worst

from feas_select_ros import Selector, select, solve, solve_batch, solve_qp
from feas_select_ros.selection import METHODS, TOLERANCE, Status


def assert_kkt(A, B, u_ref, found, H=None, equal=None):
    """The conditions that make u the minimum over the enforced rows."""
    H = np.eye(len(u_ref)) if H is None else H
    equal = np.zeros(len(B), bool) if equal is None else equal
    a, b = unit(A, B)
    assert worst(A, B, found.u, found.P) <= TOLERANCE
    assert worst(-A, -B, found.u, found.P & equal) <= TOLERANCE
    assert found.nu == pytest.approx(B - A @ found.u, abs=1e-8)
    assert H @ (u_ref - found.u) == pytest.approx(found.multipliers @ A, abs=1e-6)
    assert (found.multipliers[~equal] >= 0).all() and not found.multipliers[~found.P].any()
    assert np.abs(a @ found.u - b)[found.multipliers != 0].max(initial=0) <= TOLERANCE


@pytest.mark.parametrize("m", [1, 2, 4])
@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_solve_is_select_and_then_the_qp(method, m):
    for seed, kind in enumerate(KINDS):
        A, B, hard = problem(kind, m, 14, seed)
        u_ref = 2 * np.random.default_rng(seed).normal(size=m)
        found = solve(A, B, hard, u_ref, method=method)
        chosen = select(A, B, hard, method, u_ref=u_ref)
        assert np.array_equal(found.P, chosen.P)
        assert (found.status, found.optimal) == (chosen.status, chosen.optimal)
        assert found.u == pytest.approx(solve_qp(A, B, u_ref, found.P).u, abs=1e-8)
        assert_kkt(A, B, u_ref, found)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_auto_is_exact_in_the_plane_and_beyond_it_with_a_budget(m):
    A, B, hard = problem("random", m, 12, 0)
    assert solve(A, B, hard, np.zeros(m)).optimal == (m <= 2)
    found = solve(A, B, hard, np.zeros(m), budget=60)
    assert found.optimal and found.gap == 0 and score(found.P, hard) == brute_force(A, B, hard)


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("H", [None, "given"])
def test_a_safe_reference_comes_back_bit_for_bit(m, H):
    u_ref = np.full(m, 1 / 3)
    found = solve(*boxed([np.ones(m)], [u_ref.sum()]), u_ref, H=H and np.eye(m) + 0.3)
    assert found.u.tobytes() == u_ref.tobytes() and found.u is not u_ref
    assert found.status is Status.FEASIBLE and not found.multipliers.any()
    assert solve([], [], [], u_ref).u.tobytes() == u_ref.tobytes()


@pytest.mark.parametrize("m", [1, 2, 5])
@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e3])
def test_the_cost_matrix_moves_the_command_and_not_the_set(m, scale):
    A, B, hard = problem("random", m, 14, 1)
    rng, u = np.random.default_rng(m), cp.Variable(m)
    root, u_ref = rng.normal(size=(m, m)) + 2 * np.eye(m), 2 * rng.normal(size=m)
    found = solve(A, B, hard, u_ref, H=scale * root.T @ root)
    assert np.array_equal(found.P, solve(A, B, hard, u_ref).P)
    cost = cp.Minimize(cp.sum_squares(root @ (u - u_ref)))
    cp.Problem(cost, [A[found.P] @ u <= B[found.P]]).solve(cp.CLARABEL)
    assert found.u == pytest.approx(u.value, abs=1e-5)
    assert_kkt(A, B, u_ref, found, scale * root.T @ root)


def holds(A, B, equal, P):
    return feasible(np.vstack([A[P], -A[P & equal]]), np.append(B[P], -B[P & equal]))


@pytest.mark.parametrize("m", [2, 3])
def test_a_soft_equality_is_kept_or_dropped_whole_and_counts_once(m):
    subsets = (np.arange(2**7)[:, None] >> np.arange(7) & 1).astype(bool)
    for seed in range(4):
        A, B, hard = problem("random", m, 7, seed)
        equal, u_ref = np.arange(len(B)) < 4, np.ones(m)
        weights = np.random.default_rng(seed).integers(1, 4, len(B))
        ranked = sorted(subsets, key=lambda soft: -weights[:7] @ soft)
        best = next(soft for soft in ranked if holds(A, B, equal, np.append(soft, hard[7:])))
        found = solve(A, B, hard, u_ref, method="exact", weights=weights, equal=equal)
        assert weights[:7] @ found.P[:7] == weights[:7] @ best
        assert_kkt(A, B, u_ref, found, equal=equal)
        again = solve(A, B, hard, u_ref, method="lcs", previous=found, weights=weights, equal=equal)
        assert np.array_equal(again.P, found.P)
        P = solve(A, B, hard, u_ref, method="lcs", equal=equal).P
        assert not any(holds(A, B, equal, P | (np.arange(len(B)) == i)) for i in np.flatnonzero(~P))


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("budget", [None, 0.0])
def test_hard_rows_that_conflict_are_a_status_that_names_them(m, budget):
    A, B, hard = boxed(np.eye(m)[:1], [2.0])
    found = solve(A, B, np.ones_like(hard), np.zeros(m), equal=~hard, budget=budget)
    assert found.status is Status.HARD_INFEASIBLE and found.u is found.multipliers is None
    assert found.conflict.tolist() == [0, 1]
    found = solve(-A, B - 4 * ~hard, np.ones_like(hard), np.zeros(m), budget=budget)
    assert found.u is None and found.conflict.tolist() == [0, 1 + m]


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"u_ref": [0, np.nan]}, "u_ref must be finite"),
        ({"u_ref": [0]}, "u_ref must have shape"),
        ({"H": np.eye(3)}, r"H must have shape \(2, 2\)"),
        ({"H": [[1, 0], [0, np.nan]]}, "H must be finite"),
        ({"H": [[1, 1], [0, 1]]}, "symmetric"),
        ({"H": [[1, 0], [0, -1]]}, "positive definite"),
        ({"H": [[0.1, 0.3], [0.3, 0.9]]}, "positive definite"),
        ({"equal": [0, 1]}, "one boolean per row"),
        ({"equal": [1], "B": [np.inf]}, "row 0 of B is inf"),
        ({"equal": [1], "A": [[np.nan, 0]]}, "row 0 of A"),
        ({"method": "aut"}, "did you mean 'auto'"),
        ({"budget": -1}, "budget"),
    ],
)
def test_bad_options_are_refused(extra, words):
    with pytest.raises(ValueError, match=words):
        solve(**{"A": [[1, 0]], "B": [0], "hard": [False], "u_ref": [1, 1], **extra})


@pytest.mark.parametrize("m", [2, 4])
@pytest.mark.parametrize("method", [None, "lcs", "lagrange"])
def test_a_selector_is_solve_with_the_last_result(method, m):
    selector, previous = Selector(method), None
    A, B, hard = problem("random", m, 14, 0)
    for seed in range(6):
        rng = np.random.default_rng(seed)
        B, u_ref = B + 0.1 * ~hard * rng.normal(size=len(B)), np.ones(m)
        previous = solve(A, B, hard, u_ref, method=method or "auto", previous=previous)
        found = selector.solve(A, B, hard, u_ref)
        assert np.array_equal(found.P, previous.P) and np.array_equal(found.u, previous.u)


@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_selectors_command_does_not_change_sides_when_rows_change_places(m, side):
    A, B, hard = boxed(np.outer([side, -side], np.eye(m)[0]), [-0.5, 0.9])
    selector, ids = Selector(), np.arange(len(B))
    selector.solve(A[ids != 1], B[ids != 1], hard[ids != 1], np.zeros(m), ids[ids != 1])
    B[1] = -0.5
    found = selector.solve(A[::-1], B[::-1], hard[::-1], np.zeros(m), ids[::-1])
    assert found.u[0] == pytest.approx(-0.5 * side)


def stack(m, n):
    A, B, hard = map(np.array, zip(*(problem("random", m, 14, seed) for seed in range(n))))
    hard[1], B[2] = True, np.abs(B[2])
    B[3, :5] = np.inf
    return A, B, hard, np.random.default_rng(m).normal(size=(n, m))


@pytest.mark.parametrize(
    ("m", "extra"),
    [
        (1, {}),
        (2, {}),
        (2, {"weights": np.arange(18.0), "priorities": np.arange(18) % 2}),
        (2, {"H": [[2, 1], [1, 2]], "equal": np.arange(18) == 6}),
        (2, {"method": "ica"}),
        (4, {}),
    ],
)
def test_a_batch_gives_what_a_loop_gives(m, extra, monkeypatch):
    monkeypatch.setattr("feas_select_ros.selection.batch._ROWS_A_TASK", 200)
    given = stack(m, 30)
    batch = solve_batch(*given, **extra, workers=3)
    assert set(batch.status) >= {Status.RELAXED, Status.HARD_INFEASIBLE}
    for i, rows in enumerate(zip(*given)):
        for field, value in zip(batch, solve(*rows, **extra)):
            assert np.isnan(field[i]).all() if value is None else np.array_equal(field[i], value)


def test_a_batch_shares_what_has_no_first_axis_and_takes_any_array_type():
    A, B, hard, u_ref = stack(2, 5)
    A = A.astype(np.float32)
    shared = solve_batch(A, B.tolist(), hard[0].astype(int), u_ref[0])
    assert np.array_equal(shared.u[4], solve(A[4], B[4], hard[0], u_ref[0]).u)
    assert solve_batch(A[:0], B[:0], hard[0], u_ref[0]).u.shape == (0, 2)
    assert np.array_equal(solve_batch(A[:, :0], B[:, :0], [], u_ref).u, u_ref)


@pytest.mark.parametrize("m", [2, 3])
def test_a_batch_names_the_problem_at_fault(m):
    A, B, hard, u_ref = stack(m, 6)
    for given, words in (
        ((A[0], B, hard, u_ref), r"A must have shape \(n, c, m\)"),
        ((A, B[:4], hard, u_ref), "B must have shape"),
        ((A, B, 2 * hard, u_ref), "problem 0: hard must hold booleans"),
        (
            (A, np.where(np.arange(6)[:, None] == 4, np.nan, B), hard, u_ref),
            "problem 4: row 0 of B",
        ),
    ):
        with pytest.raises(ValueError, match=words):
            solve_batch(*given)
    with pytest.raises(ValueError, match="workers"):
        solve_batch(A, B, hard, u_ref, workers=0)
