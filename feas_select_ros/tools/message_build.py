"""Builds msg/ with CMake, for installs that colcon has not built."""

import fcntl
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from feas_select_ros.resources import share_path
from feas_select_ros.ros.generated import RosUnavailableError


def generate_messages(prefix: Path) -> None:
    """Build into `prefix`, unless another process does so meanwhile."""
    cache = prefix.parent
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with prefix.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not prefix.is_dir():
                _generate(prefix)
    except OSError as error:
        raise RosUnavailableError(
            f"cannot generate the messages in {cache} (XDG_CACHE_HOME moves it): {error}"
        ) from error


def _generate(prefix: Path) -> None:
    """Build msg/ with CMake. `prefix` appears only once it is complete."""
    env = build_environment()
    _require_tools(env)
    print(f"Generating the ROS messages, once, into {prefix}", file=sys.stderr, flush=True)
    log = prefix.with_suffix(".log")
    with tempfile.TemporaryDirectory(dir=prefix.parent) as scratch, log.open("w") as output:
        build, staged = Path(scratch, "build"), Path(scratch, "install")
        configure = [
            *("-S", str(share_path()), "-B", str(build)),
            *(["-GNinja"] if shutil.which("ninja", path=env["PATH"]) else []),
            f"-DCMAKE_INSTALL_PREFIX={staged}",
            f"-DPython3_EXECUTABLE={sys.executable}",
            f"-DPYTHON_EXECUTABLE={sys.executable}",
            "-DPYTHON_INSTALL_DIR=python",
            "-DBUILD_TESTING=OFF",
            "-DCMAKE_C_FLAGS=-O2",
            "-DFEAS_SELECT_MESSAGES_ONLY=ON",
        ]
        jobs = str(min(os.cpu_count() or 1, 8))
        for step in (configure, ["--build", str(build), "--target", "install", "-j", jobs]):
            if subprocess.run(["cmake", *step], env=env, stdout=output, stderr=output).returncode:
                ending = "\n".join(log.read_text(errors="replace").splitlines()[-15:])
                raise RosUnavailableError(f"generating the messages failed; {log} ends:\n{ending}")
        staged.rename(prefix)


def build_environment() -> dict[str, str]:
    """Let CMake see the wheels and their tools, whether or not their environment is activated."""
    env = dict(os.environ)
    first = {"PATH": sysconfig.get_path("scripts")}
    if Path(sys.prefix, "share", "ament_cmake").is_dir():
        first |= {"AMENT_PREFIX_PATH": sys.prefix, "CMAKE_PREFIX_PATH": sys.prefix}
    for name, folder in first.items():
        env[name] = os.pathsep.join(filter(None, (folder, env.get(name))))
    return env


def _require_tools(env: dict[str, str]) -> None:
    tools = {
        "a C compiler": env.get("CC") or "cc",
        "a C++ compiler": env.get("CXX") or "c++",
        "CMake": "cmake",
    }
    missing = [
        f"{what} ({command})"
        for what, command in tools.items()
        if not shutil.which(command.split()[0], path=env["PATH"])
    ]
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing.append("Python's headers (Python.h)")
    if missing:
        raise RosUnavailableError(
            f"generating the messages needs {' and '.join(missing)}; on Debian or Ubuntu: "
            "apt install build-essential cmake python3-dev"
        )
