"""Stands in for the generated actions, as `msg` does for the messages."""

import importlib
from typing import TYPE_CHECKING, Any

from feas_select_ros.ros.generated import load_actions

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...


load_actions(importlib.import_module("feas_select_ros.msg"))
