"""Keeps every process that starts after it, in the same group, away from real robots."""

from launch import LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction, SetEnvironmentVariable, UnsetEnvironmentVariable

from feas_select_ros.tools.environment import loopback_environment


def isolate(context: LaunchContext) -> list:
    chosen = context.launch_configurations.get("domain_id", "")
    if chosen and not chosen.isdecimal():
        raise ValueError(f"domain_id must be a whole number, not {chosen!r}")
    env = loopback_environment(int(chosen) if chosen else None)
    changed = "RMW_IMPLEMENTATION"
    names = ["ROS_DOMAIN_ID", *[changed] * (env.get(changed) != context.environment.get(changed))]
    exports = " ".join(f"{name}={env[name]}" for name in names)
    return [
        *(UnsetEnvironmentVariable(name) for name in context.environment if name not in env),
        *(
            SetEnvironmentVariable(name, value)
            for name, value in env.items()
            if context.environment.get(name) != value
        ),
        LogInfo(msg=f"On this host only. To look in: export {exports}"),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([OpaqueFunction(function=isolate)])
