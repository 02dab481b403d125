"""Fixtures for every area."""

import importlib.util
import os
from pathlib import Path
from unittest import mock

import pytest

from feas_select_ros.nodes.environment import ensure_messages, loopback_environment

ROOT = Path(__file__).resolve().parents[1]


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
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"no recorded data in {folder}")
    return folder
