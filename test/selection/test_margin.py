import math
import pickle

import numpy as np
import pytest
from scipy.optimize import linprog
from selection_problems import KINDS, feasible, problem, unit

from feas_select_ros.selection import margin, select


def chebyshev(A, B):
    a, b = unit(A, B)
    cost, rows = np.append(np.zeros(a.shape[1]), -1), np.column_stack([a, a.any(axis=1)])
    found = linprog(cost, A_ub=rows, b_ub=b, bounds=[(None, None)] * a.shape[1] + [(None, 1e4)])
    if found.status == 2:
        return -math.inf
    return math.inf if found.fun <= -1e4 else -found.fun


@pytest.mark.parametrize("m", [1, 2, 3, 6])
@pytest.mark.parametrize("kind", KINDS)
def test_the_margin_is_the_radius_of_the_largest_ball(kind, m):
    for seed in range(3):
        A, B, hard = problem(kind, m, 16, seed)
        for P in (select(A, B, hard).P, A.any(axis=1), hard | (np.arange(len(B)) < 3)):
            if P.any():
                assert margin(A, B, P) == pytest.approx(chebyshev(A[P], B[P]), abs=1e-8)


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize(
    ("column", "B", "radius"),
    [
        ([], [], math.inf),
        ([1], [-5], math.inf),
        ([1, -1e6], [3, 1e6], 2),
        ([1, -1], [0.1 + 0.2, -0.3], 0),
        ([1, -1], [0, -1], -0.5),
        ([0], [-1], -math.inf),
    ],
)
def test_the_margin_of_simple_sets(column, B, radius, m):
    assert margin(np.outer(column, np.eye(m)[0]), B) == pytest.approx(radius)


def test_the_papers_upper_bound_fails_where_the_docs_say():
    found = margin([[1], [1], [-1], [-1]], [1, 1.01, 1, 1.02])
    assert found.distance == pytest.approx(math.sqrt(2))
    assert 0 < found.lower_bound < 0.02


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("kind", ["random", "lattice", "pencil", "flat"])
def test_the_papers_analysis_is_consistent(kind, m):
    A, B, hard = problem(kind, m, 10, 0)
    P = select(A, B, hard).P
    found = margin(A, B + 0.1, P)
    N = found.nullspace
    assert N.shape == (P.sum(), P.sum() - np.linalg.matrix_rank(A[P]))
    assert np.allclose(N.T @ A[P], 0) and np.allclose(N.T @ N, np.eye(N.shape[1]))
    assert np.allclose(found.B_A, N.T @ (B[P] + 0.1))
    assert found.in_polar_cone and 0 <= found.lower_bound <= found.distance + 1e-9
    whole = margin(A, B - 2)
    assert not whole.in_polar_cone and whole.distance < 0 and whole.lower_bound == -math.inf


def test_no_smaller_change_to_b_than_the_distance_reaches_infeasibility():
    A, B = np.array([[1.0, 0], [0, 2], [-1, -1], [-3, 0]]), np.array([1.0, 1, 1, 9])
    ray = np.array([1, 0.5, 1, 0]) / 1.5
    distance = margin(A, B).distance
    assert distance == pytest.approx(B @ ray)
    assert feasible(A, B - 0.999 * distance * ray) and not feasible(A, B - 1.001 * distance * ray)


def test_the_exact_distance_is_refused_for_large_problems():
    with pytest.raises(ValueError, match="lower_bound"):
        _ = margin(*problem("random", 6, 100, 0)[:2]).distance


def test_a_margin_keeps_its_own_rows_and_survives_pickling():
    A, B = np.array([[1.0], [-1.0]]), np.array([1.0, 1.0])
    found = margin(A, B)
    B[:] = -1
    copy = pickle.loads(pickle.dumps(found))
    assert copy == copy.radius == 1 and copy.distance == pytest.approx(math.sqrt(2))
