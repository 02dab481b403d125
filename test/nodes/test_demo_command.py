"""`feas-select demo`, as a user runs it."""

import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "feas_select_ros.cli", "demo"]


def test_the_real_graph_arrives_through_100_zones(ros, tmp_path):
    done = subprocess.run(
        [*COMMAND, "--json"], cwd=tmp_path, capture_output=True, text=True, timeout=400
    )
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert summary["arrived"] and summary["hard_rows_broken"] == 0
    assert (tmp_path / summary["files"][0]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_demo_leaves_no_process_behind(ros, tmp_path, number):
    with subprocess.Popen(COMMAND, cwd=tmp_path, stderr=subprocess.PIPE, bufsize=0) as demo:
        said = b""
        while b"m to go" not in said:
            chunk = demo.stderr.read(4096)
            assert chunk, said
            said += chunk
        children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
        handles = [os.pidfd_open(int(child)) for child in children]
        assert len(children) == 6
        demo.send_signal(number)
        assert b"Traceback" not in demo.stderr.read()
    for handle in handles:
        assert select.select([handle], [], [], 60)[0], "a node outlived the demo"
        os.close(handle)
