"""What the study's tests share."""

import csv
import os
import sys
from pathlib import Path

from feas_select_ros.cli.main import main

ROOT = Path(__file__).resolve().parents[3]
COMMAND = [sys.executable, "-m", "feas_select_ros.cli", "study"]
SMALL = ["--sizes", "10", "30", "--worlds", "2", "--methods", "ica", "lagrange"]


def study(out, *flags):
    """Run the command in this process, and return its exit status."""
    return main(["study", "--out", str(out), "--jobs", "1", *map(str, flags)])


def environment(*folders):
    paths = [*map(str, folders), str(ROOT), os.environ.get("PYTHONPATH", "")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def without_times(folder):
    """Both CSV files, less the columns that depend on the machine's speed."""
    rows = read_csv(folder / "runs.csv") + read_csv(folder / "summary.csv")
    times = ("mean_time", "max_time", "cpu_per_second")
    return [{k: v for k, v in row.items() if not k.startswith(times)} for row in rows]


def stored_lines(folder):
    path = folder / "runs.jsonl"
    return path.read_bytes().split(b"\n")[:-1] if path.exists() else []
