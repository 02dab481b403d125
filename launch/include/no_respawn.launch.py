"""The nodes of ours that are not started again."""

import math
import time
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import EmitEvent, LogInfo, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.events import matches_action
from launch.events.process import ProcessExited, ShutdownProcess

BAD_INPUT = 2
KEEPERS = {"constraint_aggregator": "qp_controller", "qp_controller": "constraint_aggregator"}
HANDOVER = 30.0  # [s] for a restarted node to get its copy from the other
LOST = (
    "constraint_aggregator and qp_controller have both died, and with them any pause, cancellation "
    "and zones sent once: the robot stays stopped until you launch again"
)


def generate_launch_description() -> LaunchDescription:
    deaths: dict[tuple[str, str], float] = {}

    def on_exit(event: ProcessExited, context: LaunchContext) -> list:
        """One that refused its parameters, and one that would come back having forgotten."""
        program = Path(event.cmd[0])
        if program.parent.name != "feas_select_ros" or context.is_shutdown:
            return []
        end = EmitEvent(event=ShutdownProcess(process_matcher=matches_action(event.action)))
        if event.returncode == BAD_INPUT:
            return [end]
        namespace = next((word for word in event.cmd if word.startswith("__ns:=")), "")
        deaths[namespace, program.name] = now = time.monotonic()
        other = deaths.get((namespace, KEEPERS.get(program.name, "")), -math.inf)
        return [LogInfo(msg=LOST), end] if now - other < HANDOVER else []

    return LaunchDescription([RegisterEventHandler(OnProcessExit(on_exit=on_exit))])
