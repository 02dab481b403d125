"""The benchmark's lines for maps: how reading one grows with its size."""

from __future__ import annotations

import math
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from PIL import Image

from feas_select_ros.core.frames import Frames
from feas_select_ros.core.map_settings import MapOptions
from feas_select_ros.core.values import Pose, Scene
from feas_select_ros.core.zones import make_zones
from feas_select_ros.obstacles.map_source import MapSource
from feas_select_ros.obstacles.maps import file_map
from feas_select_ros.tools.bench.comparison import Comparison

_GROWTH, _TARGET = 10, 12.0
_ROOM = 200  # [cells] of 5 cm
_YAML = "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196"


def map_comparisons(quick: bool) -> list[Comparison]:
    """From the file to the first tick's zones, for a building and one ten times as large."""
    cells = 10**5 if quick else 10**7
    with tempfile.TemporaryDirectory() as folder:
        files = [write_building(Path(folder), count) for count in (cells * _GROWTH, cells)]
        _first_view(files[1])  # imports and compiles
        rounds = [[_timed(file) for file in files] for _ in range(2 if quick else 7)]
        large, small = zip(*rounds, strict=True)
        most, least = ([_peak_memory(file)] for file in files)
    name, peer = f"a map of {cells * _GROWTH:,} cells", "a tenth of the cells"
    return [
        Comparison(f"reading {name}", peer, large, small, _TARGET),
        Comparison(f"peak memory, reading {name}", peer, most, least, _TARGET, "B"),
    ]


def write_building(folder: Path, cells: int) -> Path:
    """A square map of 10 m rooms with doors and racks, whose walls are as ragged as SLAM's."""
    room = np.zeros((_ROOM, _ROOM), bool)
    room[:3], room[:, :3], room[60:140, 60:80], room[60:140, 120:140] = True, True, True, True
    room &= np.random.default_rng(0).random(room.shape) < np.where(np.arange(_ROOM) < 3, 0.7, 0.99)
    room[:3, 90:120], room[90:120, :3] = False, False
    side = math.isqrt(cells)
    greys = np.tile(np.where(room, 0, 254).astype(np.uint8), (side // _ROOM + 1,) * 2)
    path = folder / f"building-{cells}.yaml"
    Image.fromarray(greys[:side, :side]).save(path.with_suffix(".pgm"))
    path.write_text(f"image: {path.stem}.pgm\n{_YAML}\n")
    return path


def _first_view(path: Path) -> None:
    source = MapSource(file_map(path.stem, path, MapOptions(hard=True)), Frames((), None))
    source.view(Scene(0, "", 1, 0.1, Pose(5.0, 5.0), make_zones()), 0, 2.0)


def _timed(path: Path) -> float:
    start = time.process_time()
    _first_view(path)
    return time.process_time() - start


def _peak_memory(path: Path) -> float:
    tracemalloc.start()
    try:
        _first_view(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
