"""Makes the settings recorded in `bag` the defaults of the nodes that replay it."""

import json
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import LogInfo, OpaqueFunction, SetLaunchConfiguration
from launch.logging import launch_config

from feas_select_ros.bags.layout import Layout
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.recorded_maps import RecordedMaps
from feas_select_ros.bags.recorded_settings import RecordedSettings
from feas_select_ros.core.map_settings import MAP_SETTINGS
from feas_select_ros.resources import find_scenario
from feas_select_ros.scenarios.parameter_files import load_settings
from feas_select_ros.scenarios.scenario import load_scenario


def asked_for(given: dict[str, str]) -> dict:
    asked = {}
    if "scenario" in given:
        asked |= load_scenario(find_scenario(given["scenario"])).values
    if "params_file" in given:
        asked |= load_settings(given["params_file"], given.get("namespace", ""))
    return asked | {name: given[name] for name in ("preset", "method") if name in given}


def use_recorded_settings(context: LaunchContext) -> list:
    given = {name: value for name, value in context.launch_configurations.items() if value}
    path = Path(given.get("bag", "")).expanduser().absolute()
    bag = Bag(path)
    layout, asked = Layout(bag.counts, given.get("odom")), asked_for(given)
    recorded = RecordedSettings(bag, layout)
    settings = recorded.settings(asked)
    values, notes = dict(vars(settings)), list(recorded.notes)
    has_maps = layout.find("maps") is not None
    RecordedMaps(recorded.as_recorded(), settings, asked, has_maps)  # refuses a file that it names
    for name in {*MAP_SETTINGS, "fence"} - asked.keys() if has_maps else ():
        del values[name]  # the player sends them
    if (zones_file := values.pop("zones_file")) and "scenario" not in given:
        notes.append(f"its zones came from {zones_file}: name that file with scenario:=")
    file = Path(launch_config.log_dir, "recorded_settings.yaml")
    parameters = {name: value for name, value in values.items() if value != ()}
    file.write_text(json.dumps({"/**": {"ros__parameters": parameters}}))
    return [
        *(LogInfo(msg=f"{path.name}: {note}") for note in notes),
        SetLaunchConfiguration("bag", str(path)),
        SetLaunchConfiguration("base_params_file", str(file)),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([OpaqueFunction(function=use_recorded_settings)])
