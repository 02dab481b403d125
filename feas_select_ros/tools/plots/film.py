"""Frames to a GIF, or to an MP4 through ffmpeg."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from feas_select_ros.tools.plots.canvas import check_suffix, settle

FILMS = (".gif", ".mp4")
_MOST_FRAMES = {".gif": 100, ".mp4": 900}
_RATE = {".gif": 10, ".mp4": 20}  # frames a second
_COLOURS = 48  # few colours and no dithering keep a GIF small
_OCTREE = getattr(Image, "Quantize", Image).FASTOCTREE  # Pillow has these enums from 9.1 on
_NO_DITHER = getattr(Image, "Dither", Image).NONE
_LAST_FRAME = 1500  # [ms] the pause before a GIF starts again

Show = Callable[[float], Sequence[Artist]]  # sets the moving artists to a time, and returns them


def check_film_path(path: Path | str) -> Path:
    """Refuse, before a long run, a name that no animation can be saved under."""
    path = check_suffix(path, FILMS)
    if path.suffix.lower() == ".mp4" and shutil.which("ffmpeg") is None:
        raise ValueError(f"{path}: an MP4 needs ffmpeg on the PATH; a .gif needs nothing")
    return path


def save_film(figure: Figure, show: Show, duration: float, ticks: int, path: Path | str) -> None:
    """Save evenly spaced moments from 0 to `duration`: one for each tick, unless that is many."""
    path = check_film_path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    kind = path.suffix.lower()
    stride = max(1, -(-(ticks - 1) // _MOST_FRAMES[kind]))
    shares = np.append(np.arange(0, ticks - 1, stride) / max(1, ticks - 1), 1.0)
    write = _write_gif if kind == ".gif" else _write_mp4
    write(_frames(figure, show, (duration * shares).tolist()), _RATE[kind], path)


def _frames(figure: Figure, show: Show, times: list[float]) -> Iterator[Image.Image]:
    """Draw what stands still once, and over it what moves."""
    canvas = cast(FigureCanvasAgg, figure.canvas)
    for artist in show(times[-1]):
        artist.set_animated(True)
    settle(figure)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for t in times:
        canvas.restore_region(background)
        for artist in sorted(show(t), key=lambda artist: artist.get_zorder()):
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _write_gif(frames: Iterator[Image.Image], rate: int, path: Path) -> None:
    """With one palette for all frames, pixels that do not change are not stored again."""
    images = list(frames)
    sample = Image.fromarray(np.vstack(list(map(np.asarray, images[:: -(-len(images) // 4)]))))
    palette = sample.quantize(_COLOURS, _OCTREE)
    first, *rest = (image.quantize(palette=palette, dither=_NO_DITHER) for image in images)
    pauses = [1000 // rate] * len(rest) + [_LAST_FRAME]
    first.save(
        path,
        save_all=True,
        append_images=rest,
        duration=pauses if rest else _LAST_FRAME,
        loop=0,
        optimize=True,
    )


def _write_mp4(frames: Iterator[Image.Image], rate: int, path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for number, frame in enumerate(frames):
            frame.save(Path(folder, f"{number}.png"), compress_level=1)
        command = [
            *("ffmpeg", "-nostdin", "-loglevel", "error", "-y", "-framerate", str(rate)),
            *("-i", "%d.png", "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p"),
            str(path.resolve()),
        ]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise OSError(f"ffmpeg could not write {path}: {done.stderr.strip()}")
