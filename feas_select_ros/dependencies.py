"""Names a dependency that fails to import, with its own error and what to do about it.

Such a failure need not be an ImportError, and its traceback seldom shows the remedy.
"""

from __future__ import annotations

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

_PACKAGE = __name__.partition(".")[0]
_BAD_INPUT = 2  # a launch file does not restart a node that ends so
_PIP_NAMES = {"PIL": "pillow", "yaml": "pyyaml", "backports": "backports.zstd"}
_OF_ROS = re.compile(r"rclpy|rosidl_\w+|tf2_\w+|turtlesim|\w+_(msgs|srvs|interfaces)")
_OTHER_NUMPY = re.compile(r"numpy|_ARRAY_API", re.IGNORECASE)


class DependencyError(ImportError):
    """A package that we need is missing or broken. `name` is that package."""


@contextmanager
def naming_dependencies() -> Iterator[None]:
    """Turn a dependency's failure to import into a DependencyError."""
    try:
        yield
    except Exception as error:
        if (named := _diagnose(error)) is None or named is error:
            raise
        raise named from error


@contextmanager
def hiding(package: str) -> Iterator[None]:
    """Let a dependency's optional import of `package` fail, unless that is loaded already."""
    if package in sys.modules:
        yield
        return
    sys.modules[package] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[package]


def exit_on_dependency_errors() -> None:
    """Let a dependency that ends this program do so with its diagnosis, and not a traceback."""
    previous = sys.excepthook

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, Exception) and (named := _diagnose(error)):
            print(f"{_PACKAGE}: {named}", file=sys.stderr)
            sys.exit(_BAD_INPUT)
        previous(kind, error, trace)

    sys.excepthook = hook


def _diagnose(error: Exception) -> DependencyError | None:
    if isinstance(error, DependencyError):
        return error
    if not (name := _failed_import(error)):
        return None
    own_error = f"{type(error).__name__}: {str(error).strip()}"
    return DependencyError(
        f"{name} cannot be imported ({own_error}). {_remedy(name, error)}", name=name
    )


def _failed_import(error: Exception) -> str:
    """The package that our code was importing when `error` arose, if it was importing one."""
    frames = [
        (str(frame.f_globals.get("__package__") or frame.f_globals.get("__name__")), frame.f_code)
        for frame, _ in traceback.walk_tb(error.__traceback__)
    ]
    owners = [(module.partition(".")[0], code.co_name) for module, code in frames]
    ours = [index for index, (package, _) in enumerate(owners) if package == _PACKAGE]
    if not ours:
        return ""
    beyond = [each for each in owners[ours[-1] + 1 :] if each[0] not in sys.stdlib_module_names]
    if beyond:
        name, function = beyond[0]
        return name if function == "<module>" else ""
    name = (error.name or "").partition(".")[0] if isinstance(error, ImportError) else ""
    return "" if name == _PACKAGE else name


def _remedy(name: str, error: Exception) -> str:
    missing = (error.name or "").partition(".")[0] if isinstance(error, ModuleNotFoundError) else ""
    if _OF_ROS.fullmatch(name):
        return (
            f"Source a ROS 2 install that was built for Python {sys.version.split()[0]}, "
            "and install what it lacks with rosdep."
        )
    # Without the pin, pip may replace the numpy that ROS and the distribution are built for.
    numpy = getattr(sys.modules.get("numpy"), "__version__", None)
    pip = f"{sys.executable} -m pip install" + (f" numpy=={numpy}" if numpy else "")
    wanted = _PIP_NAMES.get(name, name)
    if name == "numba" and "coverage" in str(error):
        return f'numba needs a newer coverage than this one. Run: {pip} "coverage>=7.6.1"'
    if missing == name:
        return f"Install it: {pip} {wanted}"
    if numpy and _OTHER_NUMPY.search(str(error)):
        return f"It may not fit numpy {numpy}. Get one that does: {pip} --upgrade {wanted}"
    return f"It is too old or damaged. Replace it: {pip} --upgrade --force-reinstall {wanted}"
