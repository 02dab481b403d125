"""scene, constraints, explanation, status -> markers, while someone subscribes to those.

Until then it loads none of the geometry, so that it costs a robot with no screen little.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from feas_select_ros.ros.base_node import BaseNode, Publisher
from feas_select_ros.ros.process import run

if TYPE_CHECKING:
    from feas_select_ros.ros.marker_drawing import MarkerDrawing


class MarkerNode(BaseNode):
    watch_period = 0.25

    def __init__(self) -> None:
        super().__init__("markers")
        self._markers = Publisher(self, "markers")
        self._drawing: MarkerDrawing | None = None
        self._viewers = 0

    def watch(self) -> None:
        viewers = self._markers.publisher.get_subscription_count()
        if not viewers:
            self.close()
        elif self._drawing is None:
            from feas_select_ros.ros.marker_drawing import MarkerDrawing

            self._drawing = MarkerDrawing(self, self._markers)
        elif viewers > self._viewers:
            self._drawing.start_afresh()
        self._viewers = viewers

    def close(self) -> None:
        if self._drawing is not None:
            self._drawing.close()
            self._drawing = None


def main() -> None:
    os.nice(10)  # where cores are few, ticks come first
    run(MarkerNode)


if __name__ == "__main__":
    main()
