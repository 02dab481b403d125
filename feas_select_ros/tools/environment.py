"""What a process needs before it starts nodes: the messages, and a DDS domain of its own.

This module imports without ROS.
"""

import importlib.util
import os
import socket
from pathlib import Path

from feas_select_ros.resources import PACKAGE, share_path
from feas_select_ros.ros.generated import RosUnavailableError

__all__ = ["RosUnavailableError", "ensure_messages", "loopback_environment"]

# The domains whose ports avoid Linux's ephemeral range, the ones that people seldom pick first.
_PRIVATE_DOMAINS = (*range(215, 233), *range(101, 0, -1))
_LAST_DOMAIN = 232

# Each of these can name another host, or overrule the discovery range.
_NETWORK_VARIABLES = (
    "CYCLONEDDS_URI",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "NDDS_DISCOVERY_PEERS",
    "NDDS_QOS_PROFILES",
    "RMW_CONNEXT_INITIAL_PEERS",
    "RMW_FASTRTPS_USE_QOS_FROM_XML",
    "ROS2_EASY_MODE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "ROS_SUPER_CLIENT",
    "ZENOH_CONFIG_OVERRIDE",
    "ZENOH_SESSION_CONFIG_URI",
)

_reservations: list[socket.socket] = []


def ensure_messages() -> None:
    """Make ``feas_select_ros.msg`` importable here, and at once in every child process.

    The first call on a machine where colcon has not built them generates them, which takes a
    while. Raises RosUnavailableError, naming what to install.
    """
    importlib.import_module(f"{PACKAGE}.msg")
    if share_path(PACKAGE).is_dir():  # a checkout, which a child in another folder would not find
        _put_first("PYTHONPATH", share_path())


def loopback_environment(domain_id: int | None = None) -> dict[str, str]:
    """Return this process's environment, changed so that DDS stays on this host.

    With no `domain_id`, each call takes a new domain that nothing here uses, and holds it against
    other runs until this process ends.
    """
    if domain_id is None:
        domain_id = _reserve_domain()
    elif not 0 <= domain_id <= _LAST_DOMAIN:
        raise ValueError(f"domain_id must be from 0 to {_LAST_DOMAIN}, not {domain_id}")
    env = {name: value for name, value in os.environ.items() if name not in _NETWORK_VARIABLES}
    if "zenoh" in env.get("RMW_IMPLEMENTATION", ""):  # it ignores the discovery range
        env["RMW_IMPLEMENTATION"] = "rmw_fastrtps_cpp"
    env["ROS_DOMAIN_ID"] = str(domain_id)
    env["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    env["SKIP_DEFAULT_XML_FILE"] = "1"  # Fast DDS would read a profile in the working folder
    if not _has_discovery_range():
        env["ROS_LOCALHOST_ONLY"] = "1"
    return env


def _has_discovery_range() -> bool:
    """Tell whether this ROS is Iron or later, where ROS_LOCALHOST_ONLY earns a warning."""
    spec = importlib.util.find_spec("rclpy")
    # rclpy gained this module in the release that brought ROS_AUTOMATIC_DISCOVERY_RANGE.
    return bool(spec and spec.origin and Path(spec.origin).with_name("event_handler.py").exists())


def _put_first(variable: str, folder: Path) -> None:
    others = [part for part in os.environ.get(variable, "").split(os.pathsep) if part]
    os.environ[variable] = os.pathsep.join(dict.fromkeys([str(folder), *others]))


def _reserve_domain() -> int:
    """Take the first free domain.

    The lock is the TCP twin of the domain's first UDP port: it never listens, it is shared by all
    users of this host, and the kernel frees it however the process ends.
    """
    for domain in _PRIVATE_DOMAINS:
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        first_port = 7400 + 250 * domain
        lock = _bind(socket.SOCK_STREAM, first_port)
        if lock is None:
            continue
        if not _has_participants(first_port):
            _reservations.append(lock)
            return domain
        lock.close()
    raise RosUnavailableError("every private ROS domain on this host is in use")


def _has_participants(first_port: int) -> bool:
    """Tell whether a DDS participant on this host holds one of a domain's discovery ports."""
    for port in (first_port, *range(first_port + 10, first_port + 74, 2)):
        probe = _bind(socket.SOCK_DGRAM, port)
        if probe is None:
            return True
        probe.close()
    return False


def _bind(kind: socket.SocketKind, port: int) -> socket.socket | None:
    bound = socket.socket(socket.AF_INET, kind)
    try:
        bound.bind(("127.0.0.1", port))
    except OSError:
        bound.close()
        return None
    return bound
