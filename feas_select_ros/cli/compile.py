"""``feas-select compile``: fills the cache on disk, so that no node or command has to compile."""

from __future__ import annotations

import argparse
import gc
import multiprocessing
import os
import signal
import sys
from multiprocessing.connection import wait
from typing import Any

import numpy as np
from tqdm import tqdm

from feas_select_ros.control.warm_up import warm_up_stages
from feas_select_ros.core.settings import make_settings
from feas_select_ros.core.zones import make_zones
from feas_select_ros.jit import KERNELS
from feas_select_ros.jit.notice import on_compilation
from feas_select_ros.obstacles.scans import source as scans
from feas_select_ros.planning.guide import Guide
from feas_select_ros.selection.warm import warm_up, warm_up_for
from feas_select_ros.sim import contact, lidar

_REAL_BASE = {"model": "diff_drive", "max_acceleration": 1.0, "command_delay": 0.1}
_ROBOTS: tuple[dict[str, object], ...] = (
    {},
    {"preset": "paper"},
    _REAL_BASE,
    {**_REAL_BASE, "mode": "filter"},
)
_BAR = "{bar:30} {n} of {total} kernels, {elapsed}"


def _many_inputs() -> None:
    warm_up_for("chinneck", "daqp", inputs=3, soften=True)


def _stages() -> None:
    for values in _ROBOTS:
        warm_up_stages(make_settings(values), every_method=True)


def _guide() -> None:
    for values in _ROBOTS:
        Guide(make_settings(values)).warm_up()


def _simulator() -> None:
    lidar.warm_up()
    contact.clearances(np.zeros((1, 2)), 0.0, make_zones())


# They share few kernels. The long ones come first, so that all cores end together.
_PARTS = (_many_inputs, _guide, scans.warm_up, _stages, _simulator)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Run it after each install or update, as the user who will start the nodes."


def run(arguments: argparse.Namespace) -> int:
    next_part, ready = multiprocessing.Value("i"), multiprocessing.Array("b", len(KERNELS))
    compiling = multiprocessing.Event()
    workers = [
        multiprocessing.Process(target=_work, args=(next_part, ready, compiling), daemon=True)
        for _ in range(min(os.cpu_count() or 1, len(_PARTS)))
    ]
    for worker in workers:
        worker.start()
    while _still_work(workers) and not compiling.is_set():
        pass
    if compiling.is_set():
        print("compiling, which takes a minute or so", flush=True)
        refresh = 0.1 if sys.stderr.isatty() else 5.0
        with tqdm(total=len(ready), bar_format=_BAR, mininterval=refresh, miniters=0) as bar:
            while _still_work(workers):
                bar.update(sum(ready[:]) - bar.n)
            bar.update(bar.total - bar.n)
    for part in (*_PARTS, warm_up):  # from the cache; if a worker failed, this says why
        part()
    print("everything is compiled")
    return 0


def _still_work(workers: list[multiprocessing.Process]) -> bool:
    """Answers after a moment."""
    if alive := [worker.sentinel for worker in workers if worker.is_alive()]:
        wait(alive, 0.2)
    return bool(alive)


def _work(next_part: Any, ready: Any, compiling: Any) -> None:
    def report() -> None:
        compiling.set()
        for index, kernel in enumerate(KERNELS[: len(ready)]):
            if kernel.signatures:
                ready[index] = True

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.disable()  # collecting takes a tenth of the time, and the worker soon ends
    on_compilation(report)
    while True:
        with next_part.get_lock():
            index, next_part.value = next_part.value, next_part.value + 1
        if index >= len(_PARTS):
            return
        _PARTS[index]()
