import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from selection_problems import boxed, problem, worst

from feas_select_ros.selection import (
    MAX_INPUTS,
    MAX_ROWS,
    METHODS,
    TOLERANCE,
    check,
    check_method,
    explain,
    import_object,
    margin,
    select,
    solve,
    solve_qp,
    warm_up,
)
from feas_select_ros.selection.kernels import KERNELS

CALLS = {
    "check": lambda A, B, P: check(A, B, P),
    "nullspace": lambda A, B, P: check(A, B, P, backend="nullspace"),
    "lcs": lambda A, B, P: select(A, B, P),
    "exact": lambda A, B, P: select(A, B, P, "exact"),
    "solve": lambda A, B, P: solve(A, B, P, np.zeros(np.shape(A)[-1])),
    "solve_qp": lambda A, B, P: solve_qp(A, B, np.zeros(np.shape(A)[-1]), P),
    "margin": margin,
    "explain": explain,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("m", [2, 3])
def test_bad_values_are_refused_by_row_even_where_the_row_is_disregarded(call, m):
    for name, value in [("A", np.nan), ("A", np.inf), ("A", 1e200), ("B", np.nan), ("B", -np.inf)]:
        A, B, hard = problem("random", m, 5, 0)
        (A if name == "A" else B)[3] = value
        with pytest.raises(ValueError, match=f"row 3 of {name}"):
            call(A, B, hard)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("A", "B", "P", "words"),
    [
        (np.ones((2, 5)), np.ones(5), [1] * 5, "transposed"),
        (np.ones((4, 2)), np.ones(5), [1] * 5, r"\(4, 2\) but B has shape \(5,\)"),
        (np.ones(3), np.ones(3), [1] * 3, r"shape \(c, m\)"),
        (np.ones((3, 2)), np.ones((3, 2)), [1] * 3, r"B must have shape"),
        (np.ones((3, 2)), np.ones(3), [1] * 2, "one boolean per row"),
        (np.ones((3, 2)), np.ones(3), [0, 1, 2], "not indices"),
        (np.ones((1, 2)), ["1"], [1], "real numbers"),
        (np.ones((1, 2)), [None], [1], "row 0 of B"),
        (np.ones((1, 2)) * 1j, [1], [1], "real numbers"),
        (sparse.eye(2), [1, 1], [1, 1], "toarray"),
        (np.ones((1, 0)), [1], [1], "0 inputs"),
        (np.ones((1, MAX_INPUTS + 1)), [1], [1], f"limit is 1 to {MAX_INPUTS}"),
        (np.broadcast_to(1.0, (10**9, 2)), np.broadcast_to(1.0, 10**9), [], f"is {MAX_ROWS}"),
    ],
)
def test_bad_shapes_are_refused_with_the_cause(call, A, B, P, words):
    with pytest.raises(ValueError, match=words):
        call(A, B, P)


@pytest.mark.parametrize("method", ["ica", "exact"])
@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"weights": [1, -1, 1]}, "row 1 of weights"),
        ({"weights": [1, 1, np.nan]}, "row 2 of weights"),
        ({"weights": [1]}, "weights must have shape"),
        ({"priorities": [0, 0.5, 0]}, "row 1 of priorities"),
        ({"priorities": [2**60, 0, 0]}, "row 0 of priorities"),
        ({"depth": 0}, "depth"),
        ({"depth": 1.5}, "depth"),
        ({"budget": float("nan")}, "budget"),
        ({"backend": "nulspace"}, "did you mean 'nullspace'"),
        ({"previous": [True] * 3}, "result of select"),
    ],
)
def test_bad_options_are_refused(method, extra, words):
    with pytest.raises(ValueError, match=words):
        select(*boxed([[1]], [0]), method, **extra)


def test_empty_lists_are_no_rows():
    assert check([], []).feasible and select([], [], []).optimal and margin([], []) == np.inf
    assert solve_qp([], [], [1, 2]).u.tolist() == [1, 2]


def test_other_misuse_is_refused():
    with pytest.raises(ValueError, match="use a Selector"):
        select([[1]], [0], [True], previous=select(*boxed([[1]], [0])))
    with pytest.raises(ValueError, match="regular array"):
        check([[1, 2], [1]], [0, 0])
    with pytest.raises(ValueError, match="u_ref must be finite"):
        solve_qp([[1]], [0], [np.nan])
    with pytest.raises(ValueError, match="row 0 of weights"):
        solve_qp([[1]], [0], [0], soften=True, weights=[-1])
    with pytest.raises(ValueError, match="did you mean 'osqp'"):
        solve_qp([[1]], [0], [0], solver="OSQP")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("exakt", "did you mean 'exact'"),
        ("foo", r"did you mean '[a-z-]+'\? .*, or package.module:name"),
        (None, "unknown method"),
        ("math:pi", "not callable"),
        ("math:nothing", "math has no 'nothing'"),
        ("no_such_module_here:f", "PYTHONPATH"),
        ("my/file.py:f", "not an import path"),
    ],
)
def test_a_method_that_cannot_be_found_is_refused(name, words):
    with pytest.raises(ValueError, match=words):
        check_method(name)


def test_an_object_is_imported_by_its_path():
    assert import_object("pathlib:Path.home") == Path.home


def read_only(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def unaligned(array):
    return np.frombuffer(bytearray(b"." + array.tobytes()), array.dtype, offset=1).reshape(
        array.shape
    )


DISGUISES = (
    lambda x: x.tolist(),
    lambda x: x.astype(np.float32),
    lambda x: x.astype(np.int32),
    lambda x: x.astype(">f8"),
    lambda x: x.astype(object),
    lambda x: np.repeat(x, 2, axis=0)[::2],
    np.asfortranarray,
    read_only,
    unaligned,
)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_any_array_type_gives_the_same_answer_and_compiles_nothing_after_warm_up(m):
    warm_up()
    A, B, hard = problem("lattice", m, 12, 0)
    given = A, 2 * B, hard, np.arange(len(B)) % 3 + 1.0, np.arange(len(B)) % 2, np.ones(m)

    def answers(A, B, hard, weights, priorities, u_ref):
        for method in METHODS:
            P = select(A, B, hard, method, None, 5, weights, priorities, u_ref=u_ref).P
            yield P.tolist(), solve_qp(A, B, u_ref, P, soften=True, weights=weights).u.tolist()
        yield solve(A, B, hard, u_ref, weights=weights, priorities=priorities).u.tolist()
        yield margin(A, B, hard), check(A, B).conflict.tolist(), len(explain(A, B, hard))

    expected = list(answers(*given))
    for disguise in DISGUISES:
        assert list(answers(*map(disguise, given))) == expected
    assert {len(kernel.signatures) for kernel in KERNELS} == {1}


def test_importing_compiles_nothing_and_warm_up_compiles_everything():
    warm_up()
    script = """
import sys
from feas_select_ros.selection import solve_qp, warm_up
from feas_select_ros.selection.kernels import KERNELS
assert not any(kernel.signatures for kernel in KERNELS)
assert not {"cvxpy", "osqp", "scipy.optimize"} & set(sys.modules)
warm_up()
assert all(kernel.signatures for kernel in KERNELS)
solve_qp([[1]], [1], [0], solver="osqp")  # a first call imports its solver, needed or not
assert "osqp" in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])


@pytest.mark.parametrize(("c", "m"), [(MAX_ROWS - 4, 2), (100_000, 32), (300, MAX_INPUTS)])
def test_problems_at_the_limits_are_solved(c, m):
    A = np.random.default_rng(0).normal(size=(c, m))
    B = np.abs(A).sum(axis=1) + 1
    A[1], B[:2] = -A[0], -0.1
    A, B, hard = boxed(A, B)
    found = select(A, B, hard, "exact")
    assert found.optimal and (~found.P).sum() == 1
    assert worst(A, B, solve_qp(A, B, np.full(m, 2.0), found.P).u, found.P) <= TOLERANCE
