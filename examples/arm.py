"""A planar arm of five joints reaches for a point, while three balls fly at it.

The inputs are joint speeds. Each point of the arm and each ball make one soft row, a control
barrier function: dh/dt >= -GAIN * h, with h their clearance. The balls are too fast to dodge them
all, so some rows must go. The hand's rows have the higher priority.

    python examples/arm.py
"""

import numpy as np

from feas_select_ros import Selector, warm_up

JOINTS, LINK, SPEED_LIMIT = 5, 0.2, 1.0  # [m], [rad/s]
RADIUS, GAIN, DT = 0.08, 5.0, 0.01  # [m], [1/s], [s]
TARGET = np.array([0.55, 0.5])
BALLS = np.array([[0.25, 1.3], [0.9, -0.9], [1.9, 0.45]])
VELOCITIES = np.array([[0.0, -0.9], [-0.3, 0.8], [-1.0, 0.0]])


def kinematics(angles):
    """The end of each link (5, 2), and its Jacobian (5, 2, 5)."""
    headings = np.cumsum(angles)
    links = LINK * np.column_stack([np.cos(headings), np.sin(headings)])
    ends = np.cumsum(links, axis=0)
    levers = (ends[:, None] - (ends - links)) * np.tri(JOINTS)[:, :, None]
    return ends, np.stack([-levers[:, :, 1], levers[:, :, 0]], axis=1)


def barrier_rows(ends, jacobians, balls):
    """A row for each link's end and each ball, and their clearances."""
    apart = ends[:, None] - balls
    clearance = np.linalg.norm(apart, axis=2) - RADIUS
    away = apart / (clearance + RADIUS)[:, :, None]
    A, B = -away @ jacobians, GAIN * clearance - (away * VELOCITIES).sum(axis=2)
    return A.reshape(-1, JOINTS), B.ravel(), clearance


def main():
    warm_up()
    selector = Selector("auto", budget=DT / 2)
    soft = JOINTS * len(BALLS)
    hard = np.arange(soft + 2 * JOINTS) >= soft
    of_the_hand = np.arange(len(hard)) // len(BALLS) == JOINTS - 1
    H = np.diag(np.arange(JOINTS, 0, -1))  # the joints near the base are the heaviest to move
    angles, conflicts, hand_clearance = np.full(JOINTS, 0.15), 0, np.inf
    for t in np.arange(0.0, 6.0, DT):
        ends, jacobians = kinematics(angles)
        A, B, clearance = barrier_rows(ends, jacobians, BALLS + t * VELOCITIES)
        A = np.vstack([A, np.eye(JOINTS), -np.eye(JOINTS)])
        B = np.append(B, np.full(2 * JOINTS, SPEED_LIMIT))
        u_ref = 8.0 * (TARGET - ends[-1]) @ jacobians[-1]
        solution = selector.solve(A, B, hard, u_ref, priorities=of_the_hand, H=H)
        angles += DT * solution.u
        conflicts += not solution.P.all()
        hand_clearance = min(hand_clearance, clearance[-1].min())
    print(f"ticks on which the rows conflicted: {conflicts}")
    print(f"least clearance of the hand: {hand_clearance:.3f} m")
    print(f"distance to the target at the end: {np.linalg.norm(TARGET - ends[-1]):.3f} m")


if __name__ == "__main__":
    main()
