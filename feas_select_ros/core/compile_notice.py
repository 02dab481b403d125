"""Tells when numba compiles, which would otherwise look like a hang."""

from __future__ import annotations

from collections.abc import Callable

from numba.core import event


class _Notice(event.Listener):
    def __init__(self, say: Callable[[], object]) -> None:
        self._say, self._said = say, False

    def on_start(self, _: event.Event) -> None:
        if not self._said:
            self._said = True
            self._say()

    def on_end(self, _: event.Event) -> None:
        """numba requires this method."""


def announce_compilation(say: Callable[[], object]) -> None:
    """Call `say` once, if a kernel is compiled rather than loaded from the cache."""
    event.register("numba:compile", _Notice(say))
