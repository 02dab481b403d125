"""Stands in for the generated messages, and swaps itself for them when it is imported.

In a colcon install the generated package ``msg/`` lies beside this file and is imported instead.
Anywhere else, ``from feas_select_ros.msg import Zones`` comes here.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from feas_select_ros.ros.generated import load_messages

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...


def _generate(prefix: Path) -> None:
    from feas_select_ros.tools.message_build import generate_messages

    generate_messages(prefix)


load_messages(_generate)
