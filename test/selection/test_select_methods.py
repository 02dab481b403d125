import numpy as np
import pytest
from selection_problems import KINDS, boxed, feasible, problem, score, worst

from feas_select_ros.selection import METHODS, TOLERANCE, Status, check, check_method, select

RANKING = [method for method in METHODS if method != "slack"]
# u <= -0.5 against three rows that need u >= 0.2
ONE_AGAINST_THREE = [[1], [-1], [-1], [-1]], [-0.5, -0.2, -0.3, -0.4]


def in_inputs(rows, m):
    return boxed(np.pad(np.array(rows[0], float), [(0, 0), (0, m - 1)]), rows[1])


@pytest.mark.parametrize("m", [1, 2, 4])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_hard_rows_and_returns_a_witness(method, m):
    for kind in KINDS:
        previous = None
        for seed in range(3):
            A, B, hard = problem(kind, m, 14, seed)
            given = A.copy(), B.copy(), hard.copy()
            found = select(A, B, hard, method, previous)
            assert found.P[hard].all() and worst(A, B, found.u, found.P) <= TOLERANCE
            assert np.allclose(found.nu, B - A @ found.u, atol=1e-8)
            assert found.status is (Status.FEASIBLE if found.P.all() else Status.RELAXED)
            assert np.array_equal(found.P, select(A, B, hard, method, previous).P)
            assert all(map(np.array_equal, given, (A, B, hard)))
            assert not np.shares_memory(found.P, hard)
            previous = found


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("method", METHODS)
def test_nothing_is_dropped_once_the_rows_agree_again(method, m):
    A, B, hard = problem("random", m, 14, 0)
    found = select(A, np.abs(B), hard, method, select(A, B, hard, method), u_ref=np.ones(m))
    assert found.P.all() and found.status is Status.FEASIBLE and found.optimal
    nothing = select(np.empty((0, m)), [], [], method)
    assert nothing.status is Status.FEASIBLE and nothing.u.shape == (m,)


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("method", METHODS)
def test_hard_rows_that_conflict_are_a_status_that_names_them(method, m):
    A, B, hard = in_inputs(ONE_AGAINST_THREE, m)
    hard[[0, 2]] = True
    found = select(A, B, hard, method)
    assert found.status is Status.HARD_INFEASIBLE and found.u is None and not found.optimal
    assert found.conflict.tolist() == [0, 2]
    hard[0] = False
    assert select(A, B, hard, method, found).status is Status.RELAXED


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("method", RANKING)
def test_one_row_of_higher_priority_or_greater_weight_beats_three(method, m):
    A, B, hard = in_inputs(ONE_AGAINST_THREE, m)
    first = np.arange(len(B)) == 0
    three = select(A, B, hard, "exact")
    assert np.array_equal(three.P, ~first)
    for previous in (None, three):
        assert select(A, B, hard, method, previous, weights=1 + 3 * first).P[0]
        light = np.where(first, 1e-9, 1e9)
        assert select(A, B, hard, method, previous, weights=light, priorities=1 * first).P[0]


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("method", RANKING)
def test_no_row_is_dropped_for_the_sake_of_lower_ones(method, m):
    for seed in range(4):
        A, B, hard = problem("random", m, 14, seed)
        rng = np.random.default_rng(seed)
        weights, priorities = rng.integers(0, 4, len(B)), rng.integers(-1, 2, len(B))
        P = select(A, B, hard, method, select(A, B, hard), 5, weights, priorities).P
        for row in np.flatnonzero(~P):
            peers = P & (hard | (priorities >= priorities[row]))
            peers[row] = True
            assert not check(A, B, peers).feasible


def printed_ica(A, B, hard):
    """Algorithm 2, word for word, on the printed LP."""
    P = hard
    for _ in B:
        P = check(A, B, P, backend="nullspace").nu >= -1e-9
    return P


@pytest.mark.parametrize("m", [2, 3])
def test_ica_is_the_printed_algorithm_on_either_back_end(m):
    for seed in range(3):
        A, B, hard = problem("random", m, 8, seed)
        if not check(A, B).feasible:
            assert np.array_equal(select(A, B, hard, "ica").P, printed_ica(A, B, hard))
        for method in ("ica", "lcs", "exact"):
            printed = select(A, B, hard, method, backend="nullspace")
            assert printed.P.sum() == select(A, B, hard, method).P.sum()


@pytest.mark.parametrize("m", [2, 3])
def test_lcs_is_maximal_and_gains_from_depth(m):
    gains = 0
    for seed in range(25):
        A, B, hard = problem("random", m, 16, seed)
        previous = select(*problem("random", m, 16, seed + 100))
        kept = []
        for method, depth in (("lcs-printed", 5), ("lcs", 1), ("lcs", 5), ("exact", 5)):
            P = select(A, B, hard, method, previous, depth).P
            kept.append(P.sum())
            for row in np.flatnonzero(~P) if method == "lcs" else ():
                assert not check(A, B, P | (np.arange(len(B)) == row)).feasible
        assert kept == sorted(kept)
        gains += kept[2] > kept[1]
    assert gains > 0


def test_lcs_as_printed_drops_bystanders_and_lcs_restores_them():
    A, B, hard = boxed([[0, 1], [1, 0], [-1, 0]], [0.0, 0.5, 0.5])
    last = select(A, B, hard)._replace(nu=np.arange(7.0))
    B[1] = -0.6
    assert select(A, B, hard, "lcs-printed", last).P[:3].tolist() == [False, False, True]
    assert select(A, B, hard, "lcs", last).P[:3].tolist() == [True, False, True]


@pytest.mark.parametrize("m", [1, 2, 3])
@pytest.mark.parametrize("method", ["ica", "lcs", "exact"])
def test_between_equal_sets_the_last_tick_is_kept(method, m):
    A, B, hard = in_inputs(([[1], [1], [-1]], [-0.5, -0.4, -0.5]), m)
    weights = np.append([0.1, 0.2, 0.3], np.ones(2 * m))
    for side in ([True, True, False], [False, False, True]):
        last = select(A, B, hard)._replace(P=np.append(side, hard[3:]))
        assert select(A, B, hard, method, last, weights=weights).P[:3].tolist() == side


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rows", [problem("random", 2, 3000, 0), problem("random", 4, 300, 0)])
def test_with_no_time_a_feasible_set_still_comes_back(rows, method):
    A, B, hard = rows
    for previous in (None, select(A, np.abs(B), hard)):
        found = select(A, B, hard, method, previous, budget=0)
        assert found.status is Status.OUT_OF_TIME and not found.optimal
        assert found.P[hard].all() and found.P[~hard].any()
        assert worst(A, B, found.u, found.P) <= TOLERANCE


@pytest.mark.parametrize("method", ["ica", "lcs", "exact"])
def test_running_out_of_time_does_not_lose_last_ticks_set(method):
    A, B, hard = problem("random", 2, 600, 0)
    best = select(A, B, hard, "exact")
    assert np.array_equal(select(A, B, hard, method, best, budget=0).P, best.P)


def test_an_ample_budget_changes_nothing():
    A, B, hard = problem("random", 2, 600, 0)
    timed = select(A, B, hard, "exact", budget=1e6)
    assert timed.optimal and np.array_equal(timed.P, select(A, B, hard, "exact").P)


@pytest.mark.parametrize("m", [2, 3])
def test_screening_follows_hard_rows_that_are_no_box(m):
    A, B, _ = problem("random", m, 400, 1)
    A, B = A[:400], np.where(np.arange(400) < 6, B[:400] - 1, B[:400] + 6)
    simplex = np.vstack([np.eye(m) + 0.3, -np.ones(m)])
    A, B, hard = np.vstack([A, simplex]), np.append(B, np.ones(m + 1)), np.arange(401 + m) >= 400
    found = select(A, B, hard)
    assert found.status is Status.RELAXED and worst(A, B, found.u, found.P) <= TOLERANCE
    assert not any(
        feasible(A, B, found.P | (np.arange(len(B)) == i)) for i in np.flatnonzero(~found.P)
    )


def keep_hard_and_heaviest(A, B, hard, weights):
    A[:] = np.nan  # a careless selector must not harm the caller's rows
    return hard | (weights == weights.max())


@pytest.mark.parametrize("method", [keep_hard_and_heaviest, f"{__name__}:keep_hard_and_heaviest"])
def test_a_users_selector_is_given_the_extras_that_it_takes(method):
    A, B, hard = in_inputs(ONE_AGAINST_THREE, 2)
    check_method(method)
    found = select(A, B, hard, method, weights=np.where(np.arange(8) == 2, 2, 1))
    assert score(found.P, hard) == [1] and found.P[2] and worst(A, B, found.u, found.P) <= TOLERANCE


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda hard: np.ones_like(hard), "conflict"),
        (lambda hard: np.zeros_like(hard), "disregarded hard row 4"),
        (lambda hard: hard[1:], "shape"),
        (lambda hard: None, "real numbers"),
        (lambda hard: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_users_wrong_answer_is_refused_by_name(answer, words):
    def mine(A, B, hard):
        return answer(hard)

    with pytest.raises(ValueError, match=f"'mine'.*{words}"):
        select(*in_inputs(ONE_AGAINST_THREE, 2), mine)
