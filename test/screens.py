"""A virtual screen, on which a test sees and clicks as a user does."""

import contextlib
import os
import shutil
import subprocess

import numpy as np
import pytest
from PIL import ImageGrab

from feas_select_ros.core import palette

WIDTH, HEIGHT = 1400, 900
# In RViz's window [pixels]: the view, its middle, where the robot is, and the scale.
RVIZ_VIEW, MIDDLE, METRE = (462, 64, 1382, 868), np.array([922, 466]), 60


def rgb(colour):
    return 255 * np.array(palette.rgb(colour))


def around(x, y, side):
    """The box round a place [m] relative to the robot."""
    middle = MIDDLE + (METRE * x, -METRE * y)
    return tuple(int(v) for v in (*middle - METRE * side / 2, *middle + METRE * side / 2))


class Screen:
    def __init__(self, display):
        self.display = display

    def grab(self):
        return ImageGrab.grab(xdisplay=self.display).convert("RGB")

    def find(self, colour, box=(0, 0, WIDTH, HEIGHT)):
        """The x and y (n, 2) of the pixels in `box` that are near `colour`: red, green and blue."""
        pixels = np.asarray(self.grab().crop(box), int)
        return np.argwhere((np.abs(pixels - colour).max(axis=2) < 30).T) + box[:2]

    def do(self, *words):
        """Run these commands of xdotool."""
        env = {**os.environ, "DISPLAY": self.display}
        subprocess.run(["xdotool", *map(str, words)], env=env, check=True)

    def click(self, x, y):
        self.do("mousemove", int(x), int(y), "click", 1)


@contextlib.contextmanager
def virtual_screen():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not both installed")
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-screen",
        "0",
        f"{WIDTH}x{HEIGHT}x24",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield Screen(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()
