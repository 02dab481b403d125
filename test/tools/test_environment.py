"""Private domains, and what a user is told when ROS or a tool is missing."""

import os
import socket
import subprocess
import sys

import pytest

from feas_select_ros.resources import share_path
from feas_select_ros.ros import generated
from feas_select_ros.tools import environment
from feas_select_ros.tools.environment import RosUnavailableError, loopback_environment
from feas_select_ros.tools.message_build import generate_messages


def domain(**arguments):
    return int(loopback_environment(**arguments)["ROS_DOMAIN_ID"])


def test_inherited_routes_to_other_hosts_are_removed(monkeypatch):
    inherited = {
        "ROS_DISCOVERY_SERVER": "127.0.0.1:11811",
        "ROS_STATIC_PEERS": "127.0.0.2",
        "FASTRTPS_DEFAULT_PROFILES_FILE": "profile.xml",
        "CYCLONEDDS_URI": "cyclone.xml",
    }
    for name, value in {**inherited, "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}.items():
        monkeypatch.setenv(name, value)
    env = loopback_environment(17)
    assert not inherited.keys() & env.keys()
    assert (env["ROS_DOMAIN_ID"], env["ROS_AUTOMATIC_DISCOVERY_RANGE"]) == ("17", "LOCALHOST")
    assert env["PATH"] == os.environ["PATH"]


def test_zenoh_gives_way_to_a_middleware_that_can_be_confined(monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")
    assert loopback_environment(17)["RMW_IMPLEMENTATION"] == "rmw_fastrtps_cpp"


def test_a_domain_is_held_against_other_calls_and_other_processes():
    ours = {domain(), domain()}
    code = f"import {environment.__name__} as e; print(e.loopback_environment()['ROS_DOMAIN_ID'])"
    theirs = int(subprocess.check_output([sys.executable, "-c", code], cwd=share_path()))
    assert len(ours | {theirs}) == 3


@pytest.fixture
def free_domain(monkeypatch):
    """The only domain on offer, and nothing holds it."""
    number = domain()
    environment._reservations.pop().close()
    monkeypatch.setattr(environment, "_PRIVATE_DOMAINS", (number,))
    return number


def test_the_domain_of_the_shell_is_never_taken(free_domain, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(free_domain))
    with pytest.raises(RosUnavailableError, match="in use"):
        domain()


def test_a_domain_with_a_participant_on_this_host_is_never_taken(free_domain):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as participant:
        participant.bind(("127.0.0.1", 7400 + 250 * free_domain + 12))
        with pytest.raises(RosUnavailableError, match="in use"):
            domain()


@pytest.mark.parametrize("number", [-1, 233])
def test_a_domain_that_dds_cannot_use_is_refused(number):
    with pytest.raises(ValueError, match=f"from 0 to 232, not {number}"):
        domain(domain_id=number)


def test_without_rclpy_the_error_names_the_extra(monkeypatch):
    monkeypatch.delitem(sys.modules, "rclpy", raising=False)
    monkeypatch.setattr(sys, "path", [])
    with pytest.raises(RosUnavailableError, match=r"\[ros\] extra"):
        generated.load_messages(generate_messages)


@pytest.fixture
def nothing_built(ros, monkeypatch, tmp_path):
    monkeypatch.setattr(generated, "_built_by_colcon", lambda: None)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def test_a_missing_compiler_is_named(nothing_built, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(RosUnavailableError, match=r"C\+\+ compiler \(no-such-compiler\)"):
        generated.load_messages(generate_messages)


def test_a_failed_build_names_its_log_and_leaves_no_cache(nothing_built, monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "false")
    with pytest.raises(RosUnavailableError, match=r"failed; .*\.log ends"):
        generated.load_messages(generate_messages)
    assert not [path for path in (tmp_path / "feas_select_ros").iterdir() if path.is_dir()]
