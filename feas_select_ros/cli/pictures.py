"""Saving the picture or the animation of a run, for the commands that drive."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from feas_select_ros.control.tick import Tick
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.textfile import drafted
from feas_select_ros.sim.loop import Step


def draw(ticks: Sequence[Tick], path: Path, title: str, settings: Settings) -> Path:
    """Save an animation if `path` ends in .gif, and otherwise a picture."""
    from feas_select_ros.tools import plots  # matplotlib is slow to import

    save = plots.save_animation if path.suffix == ".gif" else plots.save_picture
    with drafted(path) as draft:
        save(ticks, draft, title, settings)
    return path


def save_run(steps: list[Step], folder: Path, name: str, settings: Settings) -> None:
    """For the ``--pictures`` flag of the commands that drive many runs."""
    folder.mkdir(parents=True, exist_ok=True)
    draw([step.tick for step in steps], folder / f"{name}.png", name, settings)
