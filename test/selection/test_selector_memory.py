import pickle

import numpy as np
import pytest
from selection_problems import problem

from feas_select_ros.selection import METHODS, Selector, Status, select

# Two soft rows that conflict and are worth the same, then a hard interval.
A, B = np.array([[1.0], [-1.0], [1.0], [-1.0]]), np.array([-0.5, -0.5, 1.0, 1.0])
HARD = np.array([False, False, True, True])
IDS = [np.array([2**40, -7, 0, 2**62]), ["left", ("right", 1), 3, None], np.arange(4, dtype="u1")]


def pick(ids, order):
    return ids[order] if isinstance(ids, np.ndarray) else [ids[i] for i in order]


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("method", ["ica", "lcs", "exact"])
@pytest.mark.parametrize("kept", [0, 1])
def test_the_choice_follows_ids_when_rows_change_places(method, ids, kept):
    selector = Selector(method)
    selector.resume(ids, HARD | (np.arange(4) == kept), np.zeros(4))
    for order in ([1, 0, 2, 3], [3, 1, 0], [0, 1, 3, 2]):
        P = selector.select(A[order], B[order], HARD[order], pick(ids, order)).P
        assert [row for row, on in zip(order, P) if on and row < 2] == [kept]


@pytest.mark.parametrize("method", ["lcs", "exact"])
@pytest.mark.parametrize("old", [0, 1])
def test_a_newcomer_yields_to_an_equal_row_that_is_enforced(method, old):
    selector, rows = Selector(method), [old, 2, 3]
    selector.select(A[rows], B[rows], HARD[rows], np.array(rows))
    assert selector.select(A, B, HARD, np.arange(4)).P[:2].tolist() == [old == 0, old == 1]


@pytest.mark.parametrize("method", METHODS)
def test_a_selector_is_select_with_the_last_result_and_can_be_resumed(method):
    selector, resumed, previous = Selector(method), Selector(method), None
    for seed in range(6):
        rows = problem("random", 2, 14, seed)
        previous = select(*rows, method, previous)
        found = selector.select(*rows)
        assert np.array_equal(found.P, previous.P) and np.array_equal(
            resumed.select(*rows).P, found.P
        )
        resumed = Selector(method)
        resumed.resume(None, found.P, found.nu, found.multipliers)
        found.P[:] = False  # what the caller does to a result is not the selector's business
        selector = pickle.loads(pickle.dumps(selector))


@pytest.mark.parametrize("kept", [0, 1])
def test_a_failed_tick_leaves_the_memory_alone_and_reset_clears_it(kept):
    selector, ids = Selector("exact"), np.arange(4)
    selector.resume(ids, HARD | (ids == kept), np.zeros(4))
    assert selector.select(A, B, np.ones(4, bool), ids + 9).status is Status.HARD_INFEASIBLE
    with pytest.raises(ValueError, match="row 0"):
        selector.select(A * np.nan, B, HARD, ids + 9)
    assert selector.select(A, B, HARD, ids).P[kept]
    selector.reset()
    assert np.array_equal(selector.select(A, B, HARD, ids).P, select(A, B, HARD, "exact").P)


def test_ids_changed_in_place_are_noticed():
    selector, ids = Selector(), np.arange(4)
    before = selector.select(A, B, HARD, ids).P
    ids[:2] = 1, 0
    assert selector.select(A, B, HARD, ids).P[:2].tolist() == before[1::-1].tolist()


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        (np.array([5, 1, 5, 2]), "id 5 is repeated, in rows 0 and 2"),
        (["a", "b", "c", "b"], "id 'b' is repeated"),
        ([1, 2, 3], "4 rows but 3 ids"),
        ([[1], 2, 3, 4], "not hashable"),
        ({1, 2, 3, 4}, "sequence"),
        (7, "sequence"),
    ],
)
def test_bad_ids_are_refused(ids, words):
    with pytest.raises(ValueError, match=words):
        Selector().select(A, B, HARD, ids)


@pytest.mark.parametrize(("name", "value"), [("method", "exakt"), ("depth", 0), ("budget", -1)])
def test_a_bad_setting_is_refused_and_the_old_one_stays(name, value):
    selector = Selector("ica", 3, 0.5)
    with pytest.raises(ValueError, match=name):
        setattr(selector, name, value)
    assert (selector.method, selector.depth, selector.budget) == ("ica", 3, 0.5)
