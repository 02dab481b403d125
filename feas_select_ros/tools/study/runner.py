"""Many runs through joblib: on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import cache

from joblib import Parallel, cpu_count, delayed, parallel_config
from tqdm import tqdm

from feas_select_ros.tools.study.design import Run, code_digest
from feas_select_ros.tools.study.measure import measure
from feas_select_ros.tools.study.records import Result
from feas_select_ros.tools.study.store import Store

_CONNECT_TIMEOUT = 10.0  # [s]
_QUIET_INTERVAL = 10.0  # [s] between lines of progress in a log


def run_all(
    runs: Sequence[Run], store: Store, done: int, jobs: int | None, scheduler: str | None
) -> None:
    """Do `runs`, and store each as it ends. `done` more were finished earlier."""
    if not runs:
        return
    parent = None if scheduler else os.getpid()
    interval = 0.1 if sys.stderr.isatty() else _QUIET_INTERVAL
    with (
        _cluster(scheduler) if scheduler else _cores(min(jobs or cpu_count(), len(runs))),
        tqdm(total=done + len(runs), initial=done, unit="run", mininterval=interval) as bar,
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*adjusting the input task iterator")  # on Ctrl-C
        parallel = Parallel(return_as="generator_unordered", batch_size=1, max_nbytes=None)
        with _children_ignore_ctrl_c():
            results = parallel(delayed(_work)(i, run, parent) for i, run in enumerate(runs))
        try:
            for index, result in results:
                store.add(runs[index], result)
                bar.update()
        except BrokenExecutor as error:
            raise OSError(f"a worker died, but finished runs are kept: {error}") from error
        finally:
            results.close()


def _work(index: int, run: Run, parent: int | None) -> tuple[int, Result]:
    if parent not in (None, os.getpid()):
        _end_with_parent(parent)
    return index, measure(run)


@cache
def _end_with_parent(parent: int) -> None:
    """A worker would outlive a study that was killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    if sys.platform != "win32":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """Processes started in here leave Ctrl-C to this one, which ends them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def _cores(jobs: int) -> Iterator[None]:
    with parallel_config("loky", n_jobs=jobs, inner_max_num_threads=1):
        yield


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install the [cluster] extra") from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT)
        try:
            digests = client.run(code_digest)
        except ImportError as error:
            raise ValueError(f"install feas-select-ros on every Dask worker: {error}") from error
        for worker, digest in digests.items():
            if digest != code_digest():
                raise ValueError(f"Dask worker {worker} has another version of feas_select_ros")
        with parallel_config("dask", n_jobs=-1):
            yield
