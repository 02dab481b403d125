"""Small maps for tests, drawn as text."""

from dataclasses import replace

import numpy as np
from PIL import Image

from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate

GREYS = {"#": 0, ".": 254, "?": 205}
KEYS = {
    "resolution": 0.5,
    "origin": [0.0, 0.0, 0.0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def pixels(picture):
    return np.array([[GREYS[c] for c in line] for line in picture.split()], np.uint8)


def write_map(folder, image, name="site", suffix=".pgm", **keys):
    """The path of a map's YAML file. `image` is a picture in text, an array or a pillow image."""
    image = pixels(image) if isinstance(image, str) else image
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    folder.mkdir(exist_ok=True)
    image.save(folder / f"{name}{suffix}")
    lines = {"image": f"{name}{suffix}", **KEYS, **keys}
    path = folder / f"{name}.yaml"
    path.write_text("".join(f"{k}: {v}\n" for k, v in lines.items() if v is not None))
    return path


# A world with every kind of zone in pieces. The mask is a ring with a hole, across the only way.
WALLS = " ".join(["#" * 20, *["#" + "." * 18 + "#"] * 10, "#" * 20])
RING = " ".join(
    [*["........#####......."] * 7, *["........#...#......."] * 3, *["........#####......."] * 2]
)
PIECES = """
start: [1.5, 1.5]
goal: [8.5, 1.5]
deadline: 12
maps: [{file: walls.yaml, hard: true}, {file: mask.yaml}]
zones: [{polygon: [[1, 3], [3, 3], [3, 4], [2, 4], [2, 5], [1, 5]], name: ell, velocity: [0.01, 0]}]
settings: {footprint: [[0.4, 0.2], [-0.4, 0.2], [-0.4, -0.2], [0.4, -0.2]]}
"""


def run_among_pieces(folder):
    """The settings and the ticks of a run in that world, with no plans to draw over it."""
    write_map(folder, WALLS, "walls")
    write_map(folder, " ".join(RING.split()[::-1]), "mask")
    (folder / "pieces.yaml").write_text(PIECES)
    scenario = load_scenario(folder / "pieces.yaml")
    settings = scenario.settings()
    return settings, [replace(step.tick, plan=None) for step in simulate(scenario, settings)]


def crossing(ticks):
    """The index of a tick at which the robot is in the zone that it disregards."""
    return next(i for i, t in enumerate(ticks) if {*t.command.inside} & {*t.command.disregarded})
