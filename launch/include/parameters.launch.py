"""Turns launch arguments into parameters of every node that follows in the same group.

An empty argument sets nothing, and a file that is missing is refused: launch_ros would skip it,
and the robot would drive on default limits.
"""

import json
import time
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction, SetLaunchConfiguration
from launch.conditions import IfCondition
from launch_ros.actions import SetParameter, SetParametersFromFile
from launch_ros.parameter_descriptions import ParameterValue

PARAMETER_FILES = ("base_params_file", "params_file")  # later ones win
TEXT_PARAMETERS = ("preset", "method")
FILE_PARAMETERS = ("scenario", "zones_file")


def existing_file(argument: str, value: str) -> str:
    path = Path(value).expanduser().absolute()
    if not path.is_file():
        raise ValueError(f"{argument}:={value} names no file ({path})")
    return str(path)


def new_bag(given: dict[str, str]) -> str:
    robot = given.get("namespace", "").strip("/").replace("/", "_") or "feas_select"
    name = given.get("record_to") or f"{robot}_{time.strftime('%Y_%m_%d-%H_%M_%S')}"
    return str(Path(name).expanduser().absolute())


def set_parameters(context: LaunchContext) -> list:
    given = {name: value for name, value in context.launch_configurations.items() if value}
    # launch_ros extends this list in place, which would reach the nodes of a second robot.
    context.launch_configurations["global_params"] = list(given.get("global_params", ()))

    files = [existing_file(name, given[name]) for name in PARAMETER_FILES if name in given]
    texts = {name: given[name] for name in TEXT_PARAMETERS if name in given}
    texts |= {name: existing_file(name, given[name]) for name in FILE_PARAMETERS if name in given}
    actions = [SetParametersFromFile(file) for file in files]
    for name, text in texts.items():
        quoted = json.dumps(text, ensure_ascii=False)  # the node reads its arguments as YAML
        actions.append(SetParameter(name, ParameterValue(quoted, value_type=str)))
    if "use_sim_time" in given:
        simulated = IfCondition(given["use_sim_time"]).evaluate(context)
        actions.append(SetParameter("use_sim_time", simulated))
    return [*actions, SetLaunchConfiguration("new_bag", new_bag(given))]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([OpaqueFunction(function=set_parameters)])
