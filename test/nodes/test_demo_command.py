"""`feas-select demo`, as a user runs it."""

import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from feas_select_ros.cli.main import main
from feas_select_ros.tools.report import is_report

COMMAND = [sys.executable, "-m", "feas_select_ros.cli", "demo"]


def test_the_first_demo_gives_up_a_zone_and_ends_with_a_picture_and_the_report(ros, tmp_path):
    command = [*COMMAND, "building", "--report", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert summary["arrived"] and summary["hard_rows_broken"] == 0
    assert summary["max_disregarded"] >= 1
    assert summary["given_up"] == ["wet floor"]
    picture, page = (tmp_path / name for name in summary["files"])
    assert picture.read_bytes().startswith(b"\x89PNG") and is_report(page)


def test_the_report_replaces_no_other_page(tmp_path, capsys):
    (tmp_path / "courtyard-demo.html").write_text("mine")
    assert main(["demo", "courtyard", "--report", "--out", str(tmp_path)]) == 2
    assert "is not a report" in capsys.readouterr().err
    assert (tmp_path / "courtyard-demo.html").read_text() == "mine"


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
