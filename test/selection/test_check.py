import numpy as np
import pytest
from selection_problems import KINDS, feasible, problem, worst

from feas_select_ros.selection import TOLERANCE, CheckStatus, check, explain, select

BOX = [[1, 0], [0, 1], [-1, 0], [0, -1]]
AWKWARD = {
    "no rows": (np.empty((0, 2)), [], True),
    "a zero row that holds": ([[0, 0]], [0], True),
    "a zero row that never holds": ([[1, 0], [0, 0]], [1, -1], False),
    "duplicates": ([[1, 2]] * 3, [-1] * 3, True),
    "parallel rows": ([[1, 2], [2, 4], [3, 6]], [5, -4, 0], True),
    "opposite rows that leave a line": ([[0.1, 0.7], [-0.3, -2.1]], [0.2, -0.6], True),
    "opposite rows just apart": ([[3, 4], [-3, -4]], [1, -1.00001], False),
    "a point": ([[1, 0], [0, 1], [-1, -1]], [0.1, 0.2, -0.3], True),
    "a point just missed": ([[1, 0], [0, 1], [-1, -1]], [0.1, 0.2, -0.300001], False),
    "tiny rows apart": ([[1e-6, 0], [-1e-6, 0]], [0, -1e-11], False),
    "huge rows that touch": ([[1e6, 0], [-1e6, 0]], [1e6, -1e6 - 0.01], True),
    "a set far from the origin": (BOX, [1e6 + 1, 1, -1e6, 1], True),
    "a thin wedge that opens far away": ([[0, 1], [-1e-5, -1]], [0, -1], True),
    "a row that always holds": ([*BOX, [1, 1]], [1, 1, 1, 1, np.inf], True),
}


@pytest.mark.parametrize("backend", ["auto", "nullspace"])
@pytest.mark.parametrize("spare_inputs", [0, 2])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_rows_get_the_right_verdict(name, spare_inputs, backend):
    A, B, expected = AWKWARD[name]
    A = np.pad(np.array(A, float), [(0, 0), (0, spare_inputs)])
    found = check(A, B, backend=backend)
    assert found.feasible is expected and bool(found) is expected
    if expected:
        assert worst(A, B, found.u) <= TOLERANCE
        assert np.allclose(found.nu, B - A @ found.u)
    else:
        assert found.u is None and not feasible(A, B, found.conflict)


@pytest.mark.slow
@pytest.mark.parametrize("m", [1, 2, 3, 5])
@pytest.mark.parametrize("kind", KINDS)
def test_the_tuned_lp_agrees_with_the_printed_one(kind, m):
    verdicts = set()
    for seed in range(3):
        A, B, hard = problem(kind, m, 12, seed)
        some = np.random.default_rng(seed).random(len(B)) < 0.5
        for P in (select(A, B, hard).P, some | hard, np.ones(len(B), bool)):
            ours, printed = check(A, B, P), check(A, B, P, backend="nullspace")
            assert ours.feasible == printed.feasible == feasible(A, B, P)
            verdicts.add(ours.feasible)
            if ours.feasible:
                assert worst(A, B, ours.u, P) <= TOLERANCE
                assert ours.status is printed.status
            if ours.status is CheckStatus.FEASIBLE:
                assert abs((P - 0.5) @ (ours.nu - printed.nu)) <= 1e-8 * (1 + np.abs(A).sum())
    assert verdicts == {True, False}


@pytest.mark.parametrize("backend", ["auto", "nullspace"])
@pytest.mark.parametrize("m", [1, 2, 3])
def test_an_unbounded_lp_is_feasible_and_says_so(m, backend):
    A = np.ones((3, m))
    found = check(A, [-1, 5, 6], [True, False, False], backend=backend)
    assert found.feasible and found.status is CheckStatus.UNBOUNDED and found.nu[0] >= -TOLERANCE
    assert check(A, [-1, 5, 6], backend=backend).status is CheckStatus.FEASIBLE


def assert_irreducible(A, B, rows):
    assert not feasible(A, B, rows)
    assert all(feasible(A, B, rows[rows != row]) for row in rows)


@pytest.mark.parametrize("m", [1, 2, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_conflicts_are_irreducible_and_explanations_carry_their_proof(kind, m):
    A, B, hard = problem(kind, m, 14, 0)
    assert_irreducible(A, B, check(A, B).conflict)
    P = select(A, B, hard).P
    explanations = explain(A, B, P)
    assert [why.row for why in explanations] == np.flatnonzero(~P).tolist() != []
    for row, rows, multipliers in explanations:
        assert rows[~P[rows]].tolist() == [row]
        assert_irreducible(A, B, rows)
        assert multipliers.min() > 0 and multipliers.sum() == pytest.approx(1)
        assert np.abs(multipliers @ A[rows]).max() <= 1e-12 * (multipliers @ np.abs(A[rows])).sum()
        assert multipliers @ B[rows] < 0


def test_a_row_that_could_be_enforced_has_an_empty_explanation():
    (why,) = explain([[1.0], [-1.0]], [1, 1], [True, False])
    assert why.row == 1 and len(why.rows) == len(why.multipliers) == 0


def test_explain_refuses_a_configuration_that_is_not_feasible():
    with pytest.raises(ValueError, match=r"rows \[0, 1\] conflict"):
        explain([[1.0], [-1.0]], [0, -1], [True, True])


def test_a_named_conflict_is_one_on_its_own_even_among_rows_that_are_all_but_parallel():
    conflicts = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        A = rng.normal(size=(3, 6))[np.arange(12) % 3] * rng.choice([-1, 1], (12, 1))
        A += 10.0 ** rng.uniform(-14, -11) * rng.normal(size=A.shape)
        B = A @ rng.uniform(-1, 1, 6) + 1e-6 * rng.normal(size=12)
        rows = check(A, B).conflict
        assert not len(rows) or not check(A[rows], B[rows])
        conflicts += len(rows) > 0
    assert conflicts > 5


def test_the_lp_is_solved_on_columns_of_very_different_scales():
    for seed in range(10):
        A, B, hard = problem("lattice", 6, 10, seed)
        scaled, P = A * 2.0 ** np.array([-8, -9, 7, -2, -3, 10]), select(A, B, hard).P
        value = (P - 0.5) @ check(A, B, P, backend="nullspace").nu
        assert (P - 0.5) @ check(scaled, B, P).nu == pytest.approx(value, abs=1e-5)
