"""Serves `pip install`; colcon builds with CMakeLists.txt. The rest is declared in setup.cfg."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup

SHARE = "share/feas_select_ros"


def shared_files(*folders: str) -> list[tuple[str, list[str]]]:
    """Lay these folders out under the install prefix as colcon does."""
    files = (path for folder in folders for path in sorted(Path(folder).rglob("*.*")))
    return [(f"{SHARE}/{path.parent}", [str(path)]) for path in files if path.suffix != ".pyc"]


setup(
    version=ElementTree.parse("package.xml").findtext("version"),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/feas_select_ros"]),
        (SHARE, ["package.xml", "CMakeLists.txt"]),
        *shared_files("action", "config", "launch", "msg"),
    ],
)
