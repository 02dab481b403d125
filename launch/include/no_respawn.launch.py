"""A node of ours that has refused its parameters is not started again."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import EmitEvent, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.events import matches_action
from launch.events.process import ProcessExited, ShutdownProcess

BAD_INPUT = 2


def on_exit(event: ProcessExited, _: LaunchContext) -> list:
    if event.returncode != BAD_INPUT or Path(event.cmd[0]).parent.name != "feas_select_ros":
        return []
    return [EmitEvent(event=ShutdownProcess(process_matcher=matches_action(event.action)))]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([RegisterEventHandler(OnProcessExit(on_exit=on_exit))])
