import numpy as np
import pytest
from selection_problems import KINDS, boxed, brute_force, milp_weight, problem, score

from feas_select_ros.selection import select


def preferences(c, seed):
    """None, weights, priorities or both, by turns."""
    rng = np.random.default_rng(seed)
    weights, priorities = rng.integers(0, 30, c) / 10, rng.integers(-1, 2, c)
    return weights if seed % 2 else None, priorities if seed % 4 > 1 else None


@pytest.mark.parametrize(("m", "soft", "seeds"), [(1, 12, 16), (2, 14, 32), (3, 11, 8), (4, 9, 4)])
@pytest.mark.parametrize("kind", KINDS)
def test_exact_matches_brute_force(kind, m, soft, seeds):
    previous = None
    for seed in range(seeds):
        A, B, hard = problem(kind, m, soft, seed)
        ranks = preferences(len(B), seed)
        found = select(A, B, hard, "exact", previous if seed % 3 else None, 5, *ranks)
        assert found.optimal
        assert score(found.P, hard, *ranks) == brute_force(A, B, hard, *ranks), seed
        previous = found


@pytest.mark.parametrize("m", [5, 6])
@pytest.mark.parametrize("kind", ["unbounded", "flat"])
def test_exact_matches_brute_force_where_nothing_bounds_many_inputs(kind, m):
    for seed in range(4):
        A, B, hard = problem(kind, m, 11, seed)
        A[-3:], B[-3:] = -A[:3], -B[:3] - 0.5
        ranks = preferences(len(B), seed)
        P = select(A, B, hard, "exact", None, 5, *ranks).P
        assert score(P, hard, *ranks) == brute_force(A, B, hard, *ranks)


@pytest.mark.parametrize("m", range(1, 7))
@pytest.mark.parametrize("kind", ["random", "lattice", "pencil", "scaled"])
def test_exact_matches_a_milp(kind, m):
    for seed in range(2):
        A, B, hard = problem(kind, m, 18, seed)
        weights = np.random.default_rng(seed).integers(1, 2 + 8 * seed, len(B)).astype(float)
        P = select(A, B, hard, "exact", weights=weights).P
        assert weights[P & ~hard].sum() == pytest.approx(milp_weight(A, B, hard, weights), abs=1e-3)


@pytest.mark.parametrize("m", [2, 3])
def test_a_priority_for_every_row_gives_the_greedy_set(m):
    A, B, hard = problem("random", m, 90, 0)
    P = select(A, B, hard, "exact", priorities=-np.arange(len(B)) * 10**12).P
    for row in np.flatnonzero(~P):
        above = hard | (P & (np.arange(len(B)) < row))
        above[row] = True
        assert select(A, B, above, "ica").u is None


def test_exact_is_right_among_many_hard_rows():
    A, B, _ = problem("random", 2, 14, 3)
    ring = np.column_stack([np.cos(np.arange(40)), np.sin(np.arange(40))])
    A, B, hard = np.vstack([A, ring]), np.append(B, np.full(40, 0.7)), np.arange(58) >= 14
    assert score(select(A, B, hard, "exact").P, hard) == brute_force(A, B, hard)


@pytest.mark.parametrize("m", [2, 3])
def test_a_single_point_on_many_lines_is_found(m):
    rng = np.random.default_rng(m)
    A, point = rng.normal(size=(40, m)), rng.uniform(-1, 1, m)
    B = A @ point - (np.arange(40) < 2)
    found = select(*boxed(A, B), "exact")
    assert found.P.sum() == len(found.P) - 2 and found.u == pytest.approx(point, abs=1e-9)
