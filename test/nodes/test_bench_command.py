"""The benchmark of the guide and the graph runs, and gives samples. No time is asserted."""

import json
import subprocess
import sys


def test_bench_measures_the_guide_the_graph_and_its_memory(ros):
    command = [
        "-m",
        "feas_select_ros.cli",
        "bench",
        "--quick",
        "--json",
        "--only",
        "guide",
        "graph",
    ]
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    lines = result["comparisons"]
    assert [line["target"] for line in lines] == [1, 1, 1.5, None, None, 1.4, 2, 2, None, 2, 1]
    assert all(line["ours"]["samples"] > 10 for line in (*lines[:2], *lines[3:6]))
    default, lightest = (line for line in lines[6:10] if line["unit"] == "B")
    assert (
        default["ours"]["median"] > lightest["ours"]["median"] > lightest["theirs"]["median"] > 1e7
    )
    assert result["soak"]["commands"] > 0 and min(result["soak"]["megabytes"]) > 10
