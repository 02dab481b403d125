"""Children never outlive their parent."""

import os
import select
import signal
import subprocess
import sys

import pytest

PARENT = """
import sys, time
from feas_select_ros.tools.processes import Processes
processes = Processes()
child = processes.run("hung", ["sh", "-c", "trap '' TERM; echo deaf; exec sleep 60"])
while not processes.log("hung"):
    time.sleep(0.01)
print(child.pid, flush=True)
sys.stdin.read()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux signals a parent's death")
def test_a_program_that_hangs_on_sigterm_ends_with_a_killed_parent(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    env = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", PARENT], env=env, **pipes) as parent:
        child = os.pidfd_open(int(parent.stdout.readline()))
        parent.send_signal(signal.SIGKILL)
        parent.wait()
    ended = select.select([child], [], [], 10)[0]
    os.close(child)
    assert ended
