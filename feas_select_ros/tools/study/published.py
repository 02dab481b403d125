"""The figures that the paper gives for 100 zones and 50 worlds.

From the comparison table of Rousseas, Lee, Dimarogonas and Panagou, "Feasibility Analysis and
Constraint Selection in Optimization-Based Controllers", arXiv 2505.05502.
"""

from __future__ import annotations

from typing import NamedTuple

from feas_select_ros.tools.study.contenders import PAPER, Contender

CAVEAT = (
    "The paper's figures are from Rousseas, Lee, Dimarogonas and Panagou (arXiv 2505.05502). It "
    "gives no gain: ours was fitted to its figure for ICA. The baselines are our "
    "readings of them. The paper's times come from another machine and another implementation."
)


class Published(NamedTuple):
    name: str
    mean_drop_percent: float
    max_drop_percent: float
    mean_time: float  # [s]
    max_time: float  # [s]


_PLACE = "100 zones"
_TABLE = {
    ("chinneck", None): Published("Baseline 1, LP", 2.245, 29, 0.036, 0.175),
    ("chinneck-qp", None): Published("Baseline 1, QP", 2.245, 29, 0.598, 1.372),
    ("lagrange", None): Published("Baseline 2, LP", 13.580, 51, 0.048, 0.091),
    ("lagrange-qp", None): Published("Baseline 2, QP", 13.580, 51, 0.286, 0.403),
    ("ica", None): Published("Algorithm 2", 2.144, 14, 0.038, 0.050),
    ("lcs", 1): Published("Algorithm 3", 2.024, 15, 0.048, 0.067),
    ("lcs", 5): Published("Algorithm 3", 2.024, 15, 0.048, 0.073),
    ("lcs", 10): Published("Algorithm 3", 2.024, 15, 0.049, 0.075),
}


def published(place: str, contender: Contender) -> Published | None:
    """The paper's row for this contender here, if it has one."""
    if place == _PLACE and contender.preset == PAPER:
        return _TABLE.get((contender.method.removesuffix("-printed"), contender.depth))
    return None
