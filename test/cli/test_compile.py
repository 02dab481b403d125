"""After `feas-select compile`, nothing that a robot runs is left to compile."""

import subprocess
import sys

import pytest

PROGRAM = """
import gc, importlib, pkgutil, sys
from numba.core.dispatcher import Dispatcher
from feas_select_ros.cli.main import main

main(["compile"])
for room in "selection core models obstacles planning giving_up control conversions sim".split():
    package = importlib.import_module(f"feas_select_ros.{room}")
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(found.name)
for kernel in gc.get_objects():
    if isinstance(kernel, Dispatcher) and kernel.__module__.startswith("feas_select_ros."):
        print(f"{kernel.__module__}.{kernel.__name__}", len(kernel.signatures))
"""


def test_compile_reaches_every_kernel():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    kernels = dict(line.split() for line in done.stdout.splitlines() if line.startswith("feas_"))
    assert len(kernels) > 50
    assert [name for name, signatures in kernels.items() if signatures == "0"] == []


AFTERWARDS = """
import sys
from dataclasses import replace
from pathlib import Path
from feas_select_ros import warm_up
from feas_select_ros.core.settings import make_settings
from feas_select_ros.jit.notice import on_compilation
from feas_select_ros.resources import share_path
from feas_select_ros.scenarios.scenario import load_scenario
from feas_select_ros.sim.loop import simulate
from feas_select_ros.tools import barn

on_compilation(lambda: sys.exit("it compiles"))
warm_up()
world = replace(load_scenario(share_path("config/scenarios/courtyard.yaml")), lidar=barn.lidar(0))
for values in ({}, {"preset": "paper"}, barn.ROBOT):
    assert len(list(simulate(world, make_settings(values), 1.5))) > 10
print({"numba.np.linalg", "numba.np.arrayobj", "coverage"} & {*sys.modules})
"""


def test_afterwards_a_new_process_compiles_nothing_and_does_not_load_the_compiler():
    subprocess.run([sys.executable, "-m", "feas_select_ros.cli", "compile"], check=True)
    done = subprocess.run([sys.executable, "-c", AFTERWARDS], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "set()\n"), done.stderr


ONLY_IN_A_WORKER = """
import multiprocessing, sys, numba
from feas_select_ros.cli import compile, main

def part():
    if multiprocessing.parent_process():
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    elif sys.argv[1] == "fails":
        raise ValueError("the cause")

multiprocessing.set_start_method("fork")
compile.warm_up, compile._PARTS = lambda: None, (part, part)
sys.exit(main.main(["compile"]))
"""


@pytest.mark.parametrize("ending", ["succeeds", "fails"])
def test_compile_says_so_once_shows_its_progress_and_tells_how_it_ended(ending):
    command = [sys.executable, "-c", ONLY_IN_A_WORKER, ending]
    done = subprocess.run(command, capture_output=True, text=True)
    said = ["compiling, which takes a minute or so", "everything is compiled"]
    assert " kernels, " in done.stderr
    if ending == "fails":
        assert (done.returncode, done.stdout.splitlines()) == (2, said[:1])
        assert "the cause" in done.stderr
    else:
        assert (done.returncode, done.stdout.splitlines()) == (0, said), done.stderr
