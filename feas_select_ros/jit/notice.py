"""Tells when numba compiles, which would otherwise look like a hang."""

from __future__ import annotations

from collections.abc import Callable

from numba.core import event


class _Notice(event.Listener):
    def __init__(self, tell: Callable[[], object]) -> None:
        self._tell = tell

    def on_start(self, _: event.Event) -> None:
        self._tell()

    def on_end(self, _: event.Event) -> None:
        """numba requires this method."""


def on_compilation(tell: Callable[[], object]) -> None:
    """Call `tell` whenever a function is about to be compiled, not loaded from the cache."""
    event.register("numba:compile", _Notice(tell))
