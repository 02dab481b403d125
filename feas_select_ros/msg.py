"""Stands in for the generated messages, and swaps itself for them when it is imported.

In a colcon install the generated package ``msg/`` lies beside this file and is imported instead.
Anywhere else, ``from feas_select_ros.msg import Zones`` comes here.
"""

from typing import TYPE_CHECKING, Any

from feas_select_ros.nodes.interfaces import load_messages

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...


load_messages()
