"""After warming up, no tick or plan compiles a kernel or loads one from the cache."""

import subprocess
import sys

import pytest

RUN = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from feas_select_ros import Pilot

def loaded():
    kernels = (k for k in gc.get_objects() if isinstance(k, Dispatcher))
    return {f"{k.py_func.__name__}{signature}" for k in kernels for signature in k.signatures}

pilot = Pilot(**eval(sys.argv[1]))
before = loaded()
pilot.set_zones(
    x=[1, 2, 2, 3], y=[0.2, 1, -1, 0], radius=[0.2, 0.9, 0.9, 0], hard=[1, 0, 0, 1],
    vertex_count=[0, 0, 0, 3], vertex_x=[0, 1, 0], vertex_y=[0, 0, 1],
)
pilot.set_goal(5, 0, 1.0)
for k in range(40):
    pilot.set_zones(x=[4 - k / 10], y=[0], radius=[0.4], vx=[-1], vy=[0], source="people")
    if k == 10:
        pilot.set_map([[0, 100], [0, 0]], resolution=0.5, origin=(1, 3, 0))
        pilot.set_fence([[-9, -9], [9, -9], [9, 9], [-9, 9]])
    if k >= 15:  # sensors that were not announced, one of which sees something come nearer
        pilot.set_scan([8] * 170 + [7 - k / 8] * 10 + [8] * 180, -3.14, 6.28 / 360)
        pilot.set_cloud([[6, 4, 0.5], [6, 4.1, 0.5]])
    pilot.step(k / 10, pose=(k / 20, 0, 0), velocity=(0.5, 0, 0), reference=(1, 0, 0))
print(*loaded() - before, sep="\\n", end="")
"""
BASE = {"model": "diff_drive", "max_acceleration": 1, "command_delay": 0.1, "deadline": 6}
SQUARE = [[0.2, 0.1], [-0.2, 0.1], [-0.2, -0.1], [0.2, -0.1]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"preset": "paper"}, {**BASE, "footprint": SQUARE}, {**BASE, "mode": "filter"}]
)
def test_nothing_is_compiled_in_a_tick(settings):
    done = subprocess.run(
        [sys.executable, "-c", RUN, repr(settings)], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


UNUSED = """
import gc, importlib, pkgutil
from numba.core.dispatcher import Dispatcher
from feas_select_ros import Pilot

Pilot(model="diff_drive", max_acceleration=1)
ROOMS = "core models obstacles planning giving_up control".split()
ROOMS = tuple(f"feas_select_ros.{room}" for room in ROOMS)
for room in ROOMS:
    for found in pkgutil.walk_packages(importlib.import_module(room).__path__, f"{room}."):
        importlib.import_module(found.name)
for kernel in gc.get_objects():
    if isinstance(kernel, Dispatcher) and kernel.__module__.startswith(ROOMS):
        print(kernel.__module__, kernel.__name__, len(kernel.signatures))
"""


def test_a_new_pilot_has_loaded_every_kernel_whatever_it_will_be_given():
    done = subprocess.run([sys.executable, "-c", UNUSED], capture_output=True, text=True)
    kernels = done.stdout.splitlines()
    assert len(kernels) > 30, done.stderr
    assert [kernel for kernel in kernels if kernel.endswith(" 0")] == []
