"""Users' own code, named by import path."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable
from typing import Any

from .inputs import as_mask
from .results import Floats, Mask


def import_object(path: str) -> Any:
    """Return the object that "package.module:name" names, or raise a ValueError that says why."""
    module, _, name = path.partition(":") if isinstance(path, str) else ("", "", "")
    if not all(part.isidentifier() for part in (*module.split("."), *name.split("."))):
        raise ValueError(f"{path!r} is not an import path of the form 'package.module:name'")
    try:
        found = importlib.import_module(module)
    except Exception as error:  # importing runs the user's code, which may raise anything
        hint = "; is its folder on PYTHONPATH?" if isinstance(error, ModuleNotFoundError) else ""
        raise ValueError(
            f"cannot import {path!r}: {type(error).__name__}: {error}{hint}"
        ) from error
    for part in name.split("."):
        if not hasattr(found, part):
            raise ValueError(f"cannot import {path!r}: {module} has no {name!r}")
        found = getattr(found, part)
    return found


class UserMethod:
    """A user's selector `f(A, B, hard) -> P`, which is given only the extras that it takes."""

    def __init__(self, method: str | Callable[..., Any]) -> None:
        self.function = import_object(method) if isinstance(method, str) else method
        self.name = method if isinstance(method, str) else getattr(method, "__name__", repr(method))
        if not callable(self.function):
            raise ValueError(f"method {self.name!r} is not callable")
        try:
            parameters = dict(inspect.signature(self.function).parameters)
        except (TypeError, ValueError):  # some compiled functions have no signature
            parameters = {}
        self._names = set(parameters)
        self._takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters.values())

    def __call__(self, A: Floats, B: Floats, hard: Mask, **extras: Any) -> Mask:
        """Return the user's P, which has the right shape and keeps the hard rows."""
        taken = {key: x for key, x in extras.items() if self._takes_all or key in self._names}
        try:
            answer = self.function(A.copy(), B.copy(), hard.copy(), **taken)
        except Exception as error:
            raise ValueError(
                f"method {self.name!r} raised {type(error).__name__}: {error}"
            ) from error
        P = as_mask(getattr(answer, "P", answer), len(B), f"the answer of method {self.name!r}")
        if (hard & ~P).any():
            raise ValueError(f"method {self.name!r} disregarded hard row {(hard & ~P).argmax()}")
        return P.copy()
