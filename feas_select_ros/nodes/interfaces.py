"""Finds the generated messages, or generates them once into a cache, and loads them."""

import ctypes
import fcntl
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import numpy as np

from feas_select_ros.resources import PACKAGE, install_prefix, share_path

# Each comes after those that it links to.
_LIBRARIES = (
    "generator_c",
    "typesupport_introspection_c",
    "typesupport_fastrtps_cpp",
    "typesupport_fastrtps_c",
    "typesupport_c",
    "generator_py",
)


class RosUnavailableError(ImportError, ValueError):
    """ROS or a build tool is missing. An import fails with it; a command calls it bad input."""


def load_messages() -> None:
    """Put the generated package in ``sys.modules`` as ``feas_select_ros.msg``."""
    rclpy = importlib.util.find_spec("rclpy")
    if rclpy is None or rclpy.origin is None:
        raise RosUnavailableError(
            "this needs ROS 2, and rclpy is not installed: source a ROS 2 install, or install "
            'the [ros] extra (pip install ".[ros]" in a clone)'
        )
    folder = _built_by_colcon() or _cached(Path(rclpy.origin))
    _load_libraries(folder)
    # rclpy imports the type support as a module of the package itself.
    sys.modules[PACKAGE].__path__.append(str(folder))
    spec = importlib.util.spec_from_file_location(f"{PACKAGE}.msg", folder / "msg/__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)


def _definitions(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(folder.glob("*.msg"))}


def _built_by_colcon() -> Path | None:
    """Return a sourced build's Python folder, unless it was built from other definitions."""
    for entry in sys.path:
        folder = Path(entry, PACKAGE).absolute()
        prefix = install_prefix(folder) if (folder / "msg/__init__.py").is_file() else None
        if prefix and _definitions(prefix / "share" / PACKAGE / "msg") == _definitions(
            share_path("msg")
        ):
            return folder
    return None


def _load_libraries(folder: Path) -> None:
    """Load by path what ROS will ask for by name: a running process cannot extend its search."""
    prefix = install_prefix(folder)
    assert prefix is not None
    for name in _LIBRARIES:
        for library in (prefix / "lib").glob(f"lib{PACKAGE}__rosidl_{name}.*"):
            ctypes.CDLL(str(library))


def _cached(rclpy_file: Path) -> Path:
    """Return the cache's Python folder for these definitions, this Python and this ROS."""
    environment = (sys.version, np.__version__, str(rclpy_file), rclpy_file.stat().st_mtime_ns)
    key = hashlib.sha256(repr((_definitions(share_path("msg")), environment)).encode())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", PACKAGE).absolute()
    prefix = cache / f"messages-{key.hexdigest()[:16]}"
    if not prefix.is_dir():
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
    return prefix / "python" / PACKAGE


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
