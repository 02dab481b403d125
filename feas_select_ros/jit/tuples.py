"""Passes each of our named tuples to a step as one value.

Numba would take it apart into all the fields of all its arrays at each call, and put it together
again in each step. That is up to half of the code that a search is translated to.
"""

from __future__ import annotations

from typing import Any

from numba import types
from numba.extending import models, register_model

_PACKAGE = __name__.partition(".")[0]


class _Whole(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def pass_tuples_whole() -> None:
    register_model(types.NamedTuple)(_model)


def _model(manager: Any, kind: Any) -> Any:
    """Those of other packages are passed as numba would."""
    ours = kind.instance_class.__module__.partition(".")[0] == _PACKAGE
    return (_Whole if ours else models.TupleModel)(manager, kind)
