"""A safety filter for the QP that CBFpy builds, which drops whole barriers in place of slacks.

CBFpy's `cbf.qp_data(z, u_des)` returns (P, q, A, b, G, h), of the problem

    minimise u P u / 2 + q u   subject to   A u = b,   G u <= h

G has a row for each barrier and then, if the config has `u_min` and `u_max`, 2 m input limits.
With CBFpy, replace `cbf.safety_filter(z, u_des)` by

    safety_filter(selector, cbf.qp_data(z, u_des), cbf.control_constrained).u

This file needs no CBFpy: it runs on data of that form.

    python examples/cbfpy_filter.py
"""

import numpy as np

from feas_select_ros import Selector


def safety_filter(selector, qp_data, has_input_limits=True):
    """Solve CBFpy's QP. The barriers are soft; input limits and equalities are hard."""
    P, q, A, b, G, h = (np.asarray(part, dtype=float) for part in qp_data)
    barriers = len(h) - (2 * len(q) if has_input_limits else 0)
    row = np.arange(len(h) + len(b))
    rows, bounds, u_ref = np.vstack([G, A]), np.append(h, b), -np.linalg.solve(P, q)
    return selector.solve(rows, bounds, row >= barriers, u_ref, H=P, equal=row >= len(h))


def main():
    # A point in space: one barrier needs u[0] <= -0.5, and two need u[0] >= 0.2 and 0.4.
    u_des, limits = np.array([0.0, 0.5, 2.0]), np.vstack([np.eye(3), -np.eye(3)])
    G = np.vstack([[[1, 0, 0], [-1, 0, 0], [-1, 0, 0]], limits])
    h = np.append([-0.5, -0.2, -0.4], np.ones(6))
    qp_data = (2 * np.eye(3), -2 * u_des, np.zeros((0, 3)), np.zeros(0), G, h)
    solution = safety_filter(Selector(), qp_data)
    print(f"command: {solution.u.round(6)}")
    print(f"barriers dropped: {np.flatnonzero(~solution.P)}")


if __name__ == "__main__":
    main()
