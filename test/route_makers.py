"""A short run along a route, of which one point is missed."""

from feas_select_ros.scenarios.scenario import load_scenario

ROUTED = """
start: [0, 0]
route: [[1.5, 0], [3, 0], [1.5, 1.5], [0, 1.5]]
deadline: 9
zones: [{center: [3, 0], radius: 0.5, hard: true, name: crate}]
settings: {skip_unreachable: true, abort_timeout: 0.5}
"""


def routed_scenario(folder):
    (folder / "routed.yaml").write_text(ROUTED)
    return load_scenario(folder / "routed.yaml")
