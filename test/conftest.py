"""Fixtures for every area."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from quick import LongTests, is_slow

from feas_select_ros.tools.environment import ensure_messages, loopback_environment
from feas_select_ros.tools.message_build import build_environment

ROOT = Path(__file__).resolve().parents[1]
SLOWEST_FIXTURES = {"clone", "relay"}  # an install, Gazebo


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="leave out the tests that need a graph, an install or a browser, are marked slow, "
        "or took long when they last passed",
    )


def pytest_configure(config):
    config.pluginmanager.register(LongTests(config), "long_tests")


def pytest_collection_modifyitems(config, items):
    slow = [item for item in items if is_slow(item)]
    if config.getoption("--quick"):
        left_out = {item.nodeid for item in slow}
        left_out |= config.pluginmanager.get_plugin("long_tests").names
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in left_out])
        items[:] = [item for item in items if item.nodeid not in left_out]
    elif hasattr(config, "workerinput"):  # long files first, so that the workers end together
        longest = {item.path for item in slow if SLOWEST_FIXTURES & {*item.fixturenames}}
        long = {item.path for item in slow}
        items.sort(key=lambda item: (item.path not in longest, item.path not in long))


@pytest.fixture(scope="session")
def ros():
    """Put this process, and so its children, on a private loopback domain, with messages."""
    if importlib.util.find_spec("rclpy") is None:
        reason = "rclpy is not installed: source ROS 2, or install the [ros] extra"
        if os.environ.get("FEAS_SELECT_REQUIRE_ROS"):
            pytest.fail(reason)
        pytest.skip(reason)
    ensure_messages()
    with mock.patch.dict(os.environ, loopback_environment(), clear=True):
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of recorded bags and crowds, which is not part of the repository."""
    folder = Path(os.environ.get("FEAS_SELECT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no recorded data in {folder} (FEAS_SELECT_DATA)")
    return folder


@pytest.fixture(scope="session")
def clone(tmp_path_factory):
    """A copy of the repository's sources, with nothing built in it."""
    folder = tmp_path_factory.mktemp("sources") / "feas_select_ros"
    built = ("__pycache__", ".*", "*.egg-info", "build", "dist", "install", "log")
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*built))
    return folder


@pytest.fixture(scope="session")
def workspace(ros, clone, tmp_path_factory):
    """The variables that sourcing a plain `colcon build` of the sources changes."""
    if importlib.util.find_spec("colcon_core") is None:
        pytest.skip("colcon is not installed")
    folder = tmp_path_factory.mktemp("workspace")
    env = {**build_environment(), "PYTHONPATH": _without_checkout(os.environ.get("PYTHONPATH", ""))}
    build = [sys.executable, "-m", "colcon", "build", "--base-paths", clone]
    done = subprocess.run(build, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    listing = subprocess.check_output(
        ["bash", "-c", "source install/local_setup.bash && env -0"], cwd=folder, env=env, text=True
    )
    sourced = dict(line.split("=", 1) for line in listing.split("\0") if line)
    return {name: value for name, value in sourced.items() if name.endswith("PATH")}


def _without_checkout(search_path):
    return os.pathsep.join(part for part in search_path.split(os.pathsep) if part != str(ROOT))
