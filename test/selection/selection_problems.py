"""Seeded problems for the selection tests, and oracles that share no code with the product."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

KINDS = ("random", "lattice", "pencil", "scaled", "unbounded", "flat")


def boxed(A, B):
    """Soft rows, then the hard rows of the unit box."""
    A = np.asarray(A, float)
    m = A.shape[1]
    hard = np.arange(len(A) + 2 * m) >= len(A)
    return np.vstack([A, np.eye(m), -np.eye(m)]), np.append(B, np.ones(2 * m)), hard


def problem(kind, m, soft, seed):
    """Rows of which several conflict. All kinds but "random" are degenerate on purpose."""
    rng = np.random.default_rng([KINDS.index(kind), m, soft, seed])
    if kind == "random":
        return boxed(rng.normal(size=(soft, m)), rng.normal(size=soft) - 0.1 * m)
    if kind == "pencil":  # many lines through each of two points, some with their opposites
        A = rng.normal(size=(soft, m))
        B = (A * rng.uniform(-1, 1, (2, m))[rng.integers(0, 2, soft)]).sum(axis=1)
        third = soft // 3
        A[:third], B[:third] = -3 * A[third : 2 * third], -3 * B[third : 2 * third]
        return boxed(A, B)
    A = rng.integers(-1, 2, (soft, m)).astype(float)  # zero rows, duplicates and opposites
    B = rng.integers(-3, 2, soft) / 2
    if kind == "flat":  # rank-deficient, and turned so that no row lies along an axis
        A[:, -1] = 0.0
        A = A @ np.linalg.qr(rng.normal(size=(m, m)))[0]
    if kind in ("unbounded", "flat"):
        return A, B, np.zeros(soft, bool)
    A, B, hard = boxed(A, B)
    scale = 10.0 ** rng.uniform(-6, 6, len(B)) if kind == "scaled" else np.ones(len(B))
    return A * scale[:, None], B * scale, hard


def unit(A, B):
    A, B = np.asarray(A, float), np.asarray(B, float)
    lengths = np.linalg.norm(A, axis=1)
    lengths[lengths == 0] = 1.0
    return A / lengths[:, None], B / lengths


def worst(A, B, u, P=slice(None)):
    """The most by which u breaks a row of P, along its normal."""
    a, b = unit(A, B)
    return (a @ u - b)[P].max(initial=0.0)


def feasible(A, B, P=slice(None)):
    a, b = unit(A, B)
    a, b = a[P], b[P]
    if not len(b):
        return True
    return linprog(np.zeros(a.shape[1]), A_ub=a, b_ub=b, bounds=(None, None)).status == 0


def score(P, hard, weights=None, priorities=None):
    """The weight kept at each priority, highest first. No row is worth nothing at all."""
    weights = np.ones(len(P)) if weights is None else np.maximum(weights, 1e-6)
    priorities = np.zeros(len(P)) if priorities is None else priorities
    levels = sorted(set(priorities[~hard]), reverse=True)
    return [round(float(weights[P & ~hard & (priorities == p)].sum()), 9) for p in levels]


def brute_force(A, B, hard, weights=None, priorities=None):
    """The best score. Each feasible set has a least face, where independent rows are tight."""
    a, b = unit(A, B)
    points = [np.zeros(a.shape[1])]
    for size in range(1, a.shape[1] + 1):
        rows = np.array(list(itertools.combinations(range(len(b)), size)), int).reshape(-1, size)
        points += list((np.linalg.pinv(a[rows], rcond=1e-10) @ b[rows][:, :, None])[:, :, 0])
    met = np.unique(np.array(points) @ a.T <= b + 1e-9, axis=0)
    return max(score(P, hard, weights, priorities) for P in met if P[hard].all())


def milp_weight(A, B, hard, weights):
    """The greatest weight of soft rows, for rows that include the unit box."""
    a, b = unit(A, B)
    m, soft = a.shape[1], np.flatnonzero(~hard)
    relief = np.diag(np.abs(a).sum(axis=1) + np.abs(b))[:, soft]
    found = milp(
        np.append(np.zeros(m), weights[soft]),
        constraints=LinearConstraint(np.hstack([a, -relief]), -np.inf, b),
        integrality=np.append(np.zeros(m), np.ones(len(soft))),
        bounds=Bounds(np.append(-np.ones(m), np.zeros(len(soft))), 1),
        options={"mip_rel_gap": 0},
    )
    return weights[soft].sum() - found.fun
