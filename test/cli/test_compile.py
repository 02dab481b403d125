"""After `feas-select compile`, nothing that a robot runs is left to compile."""

import subprocess
import sys

PROGRAM = """
import importlib, pkgutil, sys
from numba.core.dispatcher import Dispatcher
from feas_select_ros.cli.main import main

main(["compile"])
for room in "core models obstacles planning control".split():
    package = importlib.import_module(f"feas_select_ros.{room}")
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        for name, value in vars(importlib.import_module(found.name)).items():
            if isinstance(value, Dispatcher) and value.__module__ == found.name:
                print(f"{found.name}.{name}", len(value.signatures))
"""


def test_compile_reaches_every_kernel():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    kernels = dict(line.split() for line in done.stdout.splitlines() if line.startswith("feas_"))
    assert len(kernels) > 20
    assert [name for name, signatures in kernels.items() if signatures == "0"] == []
