"""Nav2's own Python client and RViz panel give goals to this package."""

import math
import os
import subprocess
import sys

from launches import require
from nav2_manual import examples
from screens import virtual_screen

from feas_select_ros.conversions import wire

ROBOT = ("feas_select_ros", "robot.launch.xml")
# As Nav2's examples are written: with AMCL, and in the map's frame.
WITH_AMCL = """
import rclpy
from geometry_msgs.msg import PoseStamped
from nav2_simple_commander.robot_navigator import BasicNavigator

def pose(x):
    pose = PoseStamped()
    pose.header.frame_id, pose.pose.position.x = "map", x
    return pose

rclpy.init()
navigator = BasicNavigator()
navigator.setInitialPose(pose(0.0))
navigator.waitUntilNav2Active()
navigator.goToPose(pose(4.0))
while not navigator.isTaskComplete():
    if (feedback := navigator.getFeedback()) and feedback.distance_remaining < 3.5:
        navigator.cancelTask()
print(navigator.getResult())
navigator.goToPose(pose(1.5))
while not navigator.isTaskComplete():
    pass
print(navigator.getResult())
"""
# As Nav2's security and inspection examples are written. (2, 3.5) lies outside the room.
PATROL = """
import rclpy
from geometry_msgs.msg import PoseStamped
from nav2_simple_commander.robot_navigator import BasicNavigator

def poses(*points):
    for x, y in points:
        pose = PoseStamped()
        pose.header.frame_id, pose.header.stamp = "odom", navigator.get_clock().now().to_msg()
        pose.pose.position.x, pose.pose.position.y = x, y
        yield pose

def follow(field, cancel_at=None):
    seen, navigator.feedback = [], None
    while not navigator.isTaskComplete():
        if hasattr(navigator.getFeedback(), field):
            seen.append(getattr(navigator.getFeedback(), field))
            if seen[-1] == cancel_at:
                navigator.cancelTask()
    print(*dict.fromkeys(seen), navigator.getResult().name)
    return navigator.result_future.result().result

rclpy.init()
navigator = BasicNavigator()
navigator.waitUntilNav2Active(localizer="bt_navigator")
navigator.goThroughPoses([*poses((1.0, 0.0), (1.0, 1.0), (0.0, 1.0))])
follow("number_of_poses_remaining")
navigator.goThroughPoses([*poses((0.0, 0.0), (4.0, 0.0))])
follow("number_of_poses_remaining", cancel_at=1)
navigator.followWaypoints([*poses((1.0, 0.0), (1.5, 0.0), (2.0, 3.5), (2.0, -0.5))])
missed = follow("current_waypoint").missed_waypoints
print(*(getattr(m, "index", getattr(m, "waypoint_index", m)) for m in missed))
navigator.goThroughPoses([*poses((2.0, 3.5), (0.0, 0.0))])
follow("number_of_poses_remaining")
"""
PANEL = """
Panels: [{Class: nav2_rviz_plugins/Navigation 2, Name: Navigation 2}]
Visualization Manager:
  Global Options: {Fixed Frame: odom, Frame Rate: 5}
  Tools: [{Class: rviz_default_plugins/MoveCamera}, {Class: nav2_rviz_plugins/GoalTool}]
  Views: {Current: {Class: rviz_default_plugins/TopDownOrtho, Scale: 100}}
Window Geometry: {X: 0, Y: 0, Width: 1200, Height: 800}
"""
GREEN_TEXT, PANEL_TOP, GOAL_TOOL = (0, 128, 0), (0, 90, 330, 300), (180, 42)


def run(script, world, robot):
    """What the script prints, and where the robot then stands."""
    odom = world.onlooker.listen("odom")
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            robot.wait(lambda: child.poll() is not None, world.onlooker.spin)
        finally:
            child.kill()
        assert child.returncode == 0
        return child.stdout.read().split(), wire.read_odometry(odom[-1]).pose[:2]


def test_the_manuals_script_arrives_and_the_managers_commands_pause_and_cancel(room):
    from nav2_msgs.srv import ManageLifecycleNodes

    world = room()
    robot = world.launch(*ROBOT, params_file=world.parameters, markers=False)
    printed, position = run(examples("python")[0], world, robot)
    assert printed == ["TaskResult.SUCCEEDED"] and math.dist(position, (2, 0)) < 0.2

    node, spin, status = world.onlooker.node, world.onlooker.spin, world.onlooker.listen("status")
    manager = node.create_client(ManageLifecycleNodes, "lifecycle_manager_navigation/manage_nodes")
    absent = node.create_client(ManageLifecycleNodes, "lifecycle_manager_localization/manage_nodes")
    robot.wait(lambda: manager.service_is_ready() and absent.service_is_ready() and status, spin)

    def obeys(command, client=manager):
        request = ManageLifecycleNodes.Request(command=command)
        return robot.wait(client.call_async(request).result, spin).success

    commands = ManageLifecycleNodes.Request
    for command, state in [
        (commands.PAUSE, "stopped"),
        (commands.RESUME, "arrived"),
        (commands.PAUSE, "stopped"),
        (commands.STARTUP, "arrived"),
        (commands.RESET, "idle"),
    ]:
        assert obeys(command)
        robot.wait(lambda state=state: status[-1].state == state, spin)
    assert not obeys(99)
    assert not obeys(commands.PAUSE, absent)


def test_a_script_waits_for_amcl_reads_feedback_cancels_and_arrives(room):
    world = room()
    world.launch("nav2_bringup", "localization_launch.py", map=world.map)
    robot = world.launch(*ROBOT, params_file=world.parameters, markers=False)
    printed, position = run(WITH_AMCL, world, robot)
    assert printed == ["TaskResult.CANCELED", "TaskResult.SUCCEEDED"]
    assert math.dist(position, (1.5, 0)) < 0.4  # AMCL's error is part of it


def test_a_patrol_script_passes_poses_follows_waypoints_and_hears_of_one_that_is_missed(room):
    world = room(max_speed=0.5, abort_timeout=4.0)
    robot = world.launch(*ROBOT, params_file=world.parameters, markers=False)
    printed, _ = run(PATROL, world, robot)
    assert " ".join(printed) == "3 2 1 SUCCEEDED 2 1 CANCELED 0 1 2 3 SUCCEEDED 2 2 FAILED"


def test_the_panel_shows_navigation_as_active_and_its_tool_sends_a_goal(room, tmp_path):
    require("rviz2", "nav2_rviz_plugins")
    world = room(max_speed=0.5)
    robot = world.launch(*ROBOT, params_file=world.parameters, markers=False)
    odom, status = map(world.onlooker.listen, ("odom", "status"))
    (tmp_path / "panel.rviz").write_text(PANEL)

    def wait(condition):
        return robot.wait(condition, world.onlooker.spin)

    with virtual_screen() as screen:
        env = {**os.environ, "DISPLAY": screen.display, "QT_QPA_PLATFORM": "xcb"}
        with subprocess.Popen(["rviz2", "-d", tmp_path / "panel.rviz"], env=env) as rviz:
            try:
                wait(lambda: len(screen.find(GREEN_TEXT, PANEL_TOP)) > 10)
                screen.click(*GOAL_TOOL)
                screen.click(900, 400)  # about a metre ahead of the robot
                wait(lambda: status and status[-1].state == "arrived")
            finally:
                rviz.kill()
    assert odom[-1].pose.pose.position.x > 0.3
