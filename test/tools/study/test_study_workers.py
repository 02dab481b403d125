"""Worker processes, a Dask cluster, and studies that are cut off."""

import contextlib
import os
import signal
import subprocess
import time

import psutil
import pytest
from study_tools import COMMAND, SMALL, environment, stored_lines, study, without_times

from feas_select_ros.cli.main import main

GATED = """
import os, pathlib, time
from feas_select_ros import select

def pick(A, B, hard):
    '''Exact selection, but the larger worlds wait while the gate is shut.'''
    here = pathlib.Path(__file__).parent
    while len(B) > 20 and (here / "shut").exists():
        (here / f"waiting-{os.getpid()}").touch()
        time.sleep(0.05)
    return select(A, B, hard, "exact").P
"""


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    assert study(folder, *SMALL) == 0
    return without_times(folder)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_two_workers_give_the_results_of_one_and_show_progress(alone, tmp_path):
    command = [*COMMAND, *SMALL, "--jobs", "2", "--out", tmp_path]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "8/8" in done.stderr
    assert without_times(tmp_path) == alone


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results(alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        flags = ["--scheduler", cluster.scheduler_address, "--out", str(tmp_path)]
        assert main(["study", *SMALL, *flags]) == 0
        assert cluster.scheduler.n_tasks >= 8
    assert without_times(tmp_path) == alone


@pytest.mark.slow
@pytest.mark.parametrize("cut", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "killed"])
def test_a_study_that_is_cut_off_leaves_no_process_and_loses_no_run(tmp_path, monkeypatch, cut):
    name, out = f"gated_{cut.name}", tmp_path / "out"
    (tmp_path / f"{name}.py").write_text(GATED)
    (tmp_path / "shut").touch()
    flags = ["--sizes", "10", "30", "--worlds", "2", "--methods", f"{name}:pick"]
    with open(tmp_path / "log", "w") as log:
        process = subprocess.Popen(
            [*COMMAND, *flags, "--jobs", "2", "--out", out],
            env=environment(tmp_path),
            stderr=log,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        wait_until(
            lambda: (
                process.poll() is not None
                or len(list(tmp_path.glob("waiting-*"))) == len(stored_lines(out)) == 2
            )
        )
        finished, children = stored_lines(out), psutil.Process(process.pid).children()
        workers = [child for child in children if (tmp_path / f"waiting-{child.pid}").exists()]
        assert [worker.environ()["OPENBLAS_NUM_THREADS"] for worker in workers] == ["1", "1"]
        (os.killpg if cut == signal.SIGINT else os.kill)(process.pid, cut)
        assert process.wait(60) == (130 if cut == signal.SIGINT else -cut)
        wait_until(lambda: all(map(has_ended, children)))
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert "Traceback" not in (tmp_path / "log").read_text()
    (tmp_path / "shut").unlink()
    monkeypatch.syspath_prepend(tmp_path)
    assert study(out, *flags) == 0
    assert stored_lines(out)[:2] == finished and len(stored_lines(out)) == 4
