"""Imports point one way, and the package itself imports nothing heavy."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

SOURCES = Path(__file__).resolve().parents[2] / "feas_select_ros"
LAYERS = ["selection", "control", "sim", "bags", "nodes", "cli"]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_none_of_those_below_it(layer):
    forbidden = [f"feas_select_ros.{below}" for below in LAYERS[LAYERS.index(layer) + 1 :]]
    forbidden += [] if layer == "nodes" else ["rclpy"]
    files = list((SOURCES / layer).rglob("*.py"))
    assert files
    for file in files:
        imported = re.findall(r"^\s*(?:from|import) ([\w.]+)", file.read_text("utf-8"), re.M)
        assert not [name for name in imported if name.startswith(tuple(forbidden))], file


def test_the_solvers_are_imported_only_when_the_library_is_used():
    code = (
        "import sys, feas_select_ros as f; print('numba' in sys.modules, f.select.__name__, "
        "'numba' in sys.modules, 'cvxpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=SOURCES.parent, capture_output=True)
    assert done.stdout.split() == [b"False", b"select", b"True", b"False"], done.stderr
