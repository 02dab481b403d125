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
    assert [line["target"] for line in result["comparisons"]] == [1.0, 1.5, None, None]
    assert all(line["ours"]["samples"] > 10 for line in result["comparisons"])
    assert result["soak"]["commands"] > 0 and min(result["soak"]["megabytes"]) > 10
