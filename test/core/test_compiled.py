"""Kernels are translated, linked and loaded in our own way, and must still do as Python does."""

import importlib.util
import sys

import numpy as np
import pytest

SOURCE = """
from typing import NamedTuple
import numpy as np
from feas_select_ros.core.compiled import kernel, step

class Sheet(NamedTuple):
    values: np.ndarray
    marks: np.ndarray
    scale: float

@step
def stir(sheet, i, k):
    sheet.values[i, k] += sheet.values[-1 - i, k - 1] * sheet.scale + (i - 3) // 2 + (k - 2) % 3
    sheet.marks[-k] = sheet.values[i][k] ** 2 > i
    return sheet.marks[k] != (i > k)

@kernel
def inner(sheet, counts):
    total = 0
    for i in range(sheet.values.shape[0]):
        for k in range(len(sheet.marks)):
            total += stir(sheet, i, k)
            counts[k, -i] = sheet.values[i, -k]
    return total

@kernel
def outer(sheet, counts):
    return inner(sheet, counts) - inner(sheet, counts) * 2
"""


def load(file, monkeypatch):
    spec = importlib.util.spec_from_file_location(file.stem, file)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, file.stem, module)
    spec.loader.exec_module(module)
    return module


def outcome(module, function):
    """With arrays that are strided and in Fortran's order, and of three types."""
    values = np.random.default_rng(0).normal(size=(8, 9))[::2, ::-3]
    sheet, counts = module.Sheet(values, np.zeros(3, bool), 0.5), np.zeros((4, 3), np.int32).T
    return function(sheet, counts), values.tolist(), sheet.marks.tolist(), counts.tolist()


@pytest.mark.slow
def test_a_kernel_does_as_python_also_when_it_calls_one_from_the_disk(tmp_path, monkeypatch):
    file = tmp_path / "feas_select_ros.stirring.py"  # so that its tuple counts as one of ours
    file.write_text(SOURCE)
    first = load(file, monkeypatch)
    assert outcome(first, first.inner) == outcome(first, first.inner.py_func)

    second = load(file, monkeypatch)
    compiled = outcome(second, second.outer)
    assert sum(second.inner.stats.cache_hits.values()) == 1
    second.inner = second.inner.py_func
    assert compiled == outcome(second, second.outer.py_func)
