"""The benchmark's simulated robot is driven over ROS. No time is asserted."""

import json
import subprocess
import sys

import yaml

from feas_select_ros.resources import share_path
from feas_select_ros.tools import barn


def bench(*flags):
    command = [sys.executable, "-m", "feas_select_ros.cli", "bench", *map(str, flags)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def test_our_nodes_drive_a_world_and_the_truth_judges_them(ros, tmp_path):
    # The second world's cylinder overlaps the body at the start.
    (tmp_path / "cylinders.csv").write_text("world,x,y\n0,-2.25,6\n1,-2.25,3.2\n")
    (tmp_path / "paths.csv").write_text("world,length\n0,10\n1,10\n")
    done = bench("--beside-nav2", tmp_path, "--stacks", "ours")
    assert done.returncode == 0, done.stderr
    assert ": arrived after" in done.stdout.splitlines()[0]
    assert ": collided after" in done.stdout.splitlines()[1]
    (row,) = (line for line in done.stdout.splitlines() if line.startswith(f"| {tmp_path.name} "))
    runs, arrived, contacts, _, load, memory = row.strip("| ").split(" | ")[2:]
    assert (runs, arrived, contacts) == ("2", "1", "1")
    assert load != "0%" and int(memory.removesuffix(" MB")) > 100


def test_the_long_drive_counts_the_ticks_that_were_answered(ros):
    done = bench("--only", "drive", "--quick", "--json")
    assert done.returncode == 0, done.stderr
    drive = json.loads(done.stdout)["drive"]
    assert drive["ticks"] > drive["lost_ticks"] + drive["stopped_ticks"]
    assert len(drive["megabytes"]) == 11 and min(drive["megabytes"]) > 100


def test_nav2_is_given_the_body_and_the_limits_that_we_are():
    file = yaml.safe_load(share_path("config", "bench", "nav2.yaml").read_text())
    mppi = file["controller_server"]["ros__parameters"]["FollowPath"]
    names = "max_speed", "max_turn_rate", "max_acceleration", "max_turn_acceleration", "dt"
    theirs = [abs(mppi[name]) for name in ("vx_max", "wz_max", "ax_min", "az_max", "model_dt")]
    assert theirs == [barn.ROBOT[name] for name in names]
    assert mppi["ax_max"] >= barn.ROBOT["max_acceleration"]  # the base itself enforces this one
    assert json.loads(file["/**"]["ros__parameters"]["footprint"]) == barn.ROBOT["footprint"]
