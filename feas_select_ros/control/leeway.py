"""A long body that stands side-on to a wall cannot turn away without swinging its tail closer."""

from __future__ import annotations

import math

from feas_select_ros.core.body import gaps
from feas_select_ros.core.motion import Motion
from feas_select_ros.planning.collision import WALL_BUFFER
from feas_select_ros.planning.scales import TREMBLE


class Leeway:
    """Lends such a body a little of its margin: once it has stalled, and until it is clear."""

    def __init__(self) -> None:
        self._margin = math.inf

    def margin(self, motion: Motion, stalled: bool) -> float:
        """The gap that rows and the stop check are to keep at this tick."""
        if stalled or self._margin < math.inf:
            gap = float(gaps(motion.body, motion.pose, motion.nearby).min(initial=math.inf))
            if gap > motion.margin + TREMBLE:
                self._margin = math.inf
            elif stalled and gap > 0 and self._is_pinned(gap, motion.margin):
                self._margin = max(gap / 2, gap - TREMBLE)
        return min(self._margin, motion.margin)

    def _is_pinned(self, gap: float, margin: float) -> bool:
        """What was lent is lent once, unless something other than a command has used it up."""
        if self._margin < math.inf:
            return gap < self._margin - WALL_BUFFER / 2
        return gap < margin + WALL_BUFFER / 2
