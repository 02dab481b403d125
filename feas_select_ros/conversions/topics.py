"""The graph's topics, relative to its namespace, and their types."""

from __future__ import annotations

_OWN = "feas_select_ros/msg"

INPUTS = {
    "odom": "nav_msgs/msg/Odometry",
    "zones": f"{_OWN}/Zones",
    "zone_markers": "visualization_msgs/msg/MarkerArray",
    "goal_pose": "geometry_msgs/msg/PoseStamped",
    "route": "nav_msgs/msg/Path",
    "clicked_point": "geometry_msgs/msg/PointStamped",
    "goal_events": f"{_OWN}/GoalEvent",
    "route_requests": f"{_OWN}/Route",
    "maps": f"{_OWN}/Maps",  # the aggregator's own account of its files and grids
    "speed_maps": f"{_OWN}/SpeedMaps",  # likewise
    "speed_limit_events": f"{_OWN}/SpeedLimit",  # and of Nav2's speed_limit
}
OUTPUTS = {
    "scene": f"{_OWN}/Scene",
    "layers": f"{_OWN}/Zones",
    "slow_zones": f"{_OWN}/SlowZones",
    "slowdown": f"{_OWN}/Slowdown",
    "plan_slowdown": f"{_OWN}/Slowdown",
    "movers": f"{_OWN}/Zones",
    "motion": f"{_OWN}/Motion",
    "trajectory": f"{_OWN}/Trajectory",
    "plan": "nav_msgs/msg/Path",
    "guide_plan": "nav_msgs/msg/Path",
    "constraints": f"{_OWN}/Constraints",
    "selection": f"{_OWN}/Selection",
    "explanation": f"{_OWN}/Selection",
    "reasoning": f"{_OWN}/Reasoning",
    "given_up": f"{_OWN}/GivenUp",
    "plan_given_up": f"{_OWN}/GivenUp",
    "route_progress": f"{_OWN}/RouteProgress",
    "route_memory": f"{_OWN}/RouteMemory",
    "status": f"{_OWN}/Status",
    "settings": f"{_OWN}/Settings",
    "markers": "visualization_msgs/msg/MarkerArray",
}
GRID_TYPE = "nav_msgs/msg/OccupancyGrid"  # of the topics in hard_maps, soft_maps and speed_maps
UPDATE_TYPE = "map_msgs/msg/OccupancyGridUpdate"  # of the same topics, with this ending:
UPDATES = "_updates"
GIVEN_MAPS = "given_maps"  # Maps from a bag or the simulated robot, for the aggregator to hold
GIVEN_SPEED_MAPS = "given_speed_maps"  # likewise


def twist_type(stamped: bool) -> str:
    """The type of cmd_vel and cmd_vel_ref."""
    return "geometry_msgs/msg/TwistStamped" if stamped else "geometry_msgs/msg/Twist"
